"""Keeps the phases' revenue and variable costs in step with their one demand."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from valuation.checks import Floats
from valuation.model.inputs.assumptions import Formula, Prices
from valuation.model.inputs.capacities import check_openings, opening_years, served_volumes
from valuation.model.inputs.demand import SharedDemand
from valuation.model.inputs.phase import REVENUE, CostLine, Phase
from valuation.model.inputs.project import Project

# These use a phase's own volume. With one demand it has none.
VOLUME_FORMULAS: tuple[Formula, ...] = ("sales", "per_unit", "running")
_VARIABLE_NAMES = ("Variable", "Variable cost", "Cost of the volume served")


def rebuilt(project: Project, **fields: Any) -> Project:
    """As ``dataclasses.replace``. With one demand, the lines that follow it are written again."""
    changed = {**vars(project), **fields}
    demand: SharedDemand | None = changed["shared_demand"]
    phases: Sequence[Phase] = changed["phases"]
    if demand is None or not phases:
        return replace(project, **fields)
    years = range(changed["first_year"], changed["first_year"] + len(phases[0].revenue))
    check_openings(phases, years)
    prices = changed["prices"] or Prices(min(changed["valuation_year"], project.signing_year))
    demand = _recomputed(demand, prices, years, opening=int(opening_years(phases)[0]))
    served = served_volumes(phases, years, np.array(demand.volumes))
    serving = [_serving(phase, own, demand) for phase, own in zip(phases, served, strict=True)]
    return replace(project, **{**fields, "phases": serving, "shared_demand": demand})


def _recomputed(demand: SharedDemand, prices: Prices, years: range, opening: int) -> SharedDemand:
    if demand.assumed is None:
        return demand.checked(years)
    assumed = demand.assumed.opening_in(opening)
    return replace(
        demand,
        volumes=assumed.volumes(years).tolist(),
        tariffs=(assumed.tariff * assumed.index("sales", prices, years)).tolist(),
        unit_costs=(assumed.cost_per_unit * assumed.index("per_unit", prices, years)).tolist(),
    )


def _serving(phase: Phase, served: Floats, demand: SharedDemand) -> Phase:
    """Its first variable line takes all of the cost, and any others go.

    Another line that followed the phase's own volume keeps its amounts, as typed ones.
    """
    variable = [line.name for line in phase.costs if line.kind == "variable"]
    amounts = (served * demand.unit_costs).tolist()
    costs = [
        replace(line, amounts=amounts) if line.kind == "variable" else line
        for line in phase.costs
        if line.name not in variable[1:]
    ]
    if any(demand.unit_costs) and not variable:
        taken = {name.casefold() for name in phase.lines}
        name = next((name for name in _VARIABLE_NAMES if name.casefold() not in taken), "Per unit")
        costs.append(CostLine(name, amounts, "variable"))
    written = {REVENUE, *variable}
    links = [link for link in phase.computed if link.formula not in VOLUME_FORMULAS]
    return replace(
        phase,
        revenue=(served * demand.tariffs).tolist(),
        costs=costs,
        computed=[link for link in links if link.line not in written],
        end_ties=[tie for tie in phase.end_ties if tie.line not in written],
    )
