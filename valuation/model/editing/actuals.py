"""Edits to the record of what has happened in a running concession."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.actuals import Actuals, too_early
from valuation.model.inputs.capacities import capacities, served_volumes
from valuation.model.inputs.formulas import typed_over
from valuation.model.inputs.phase import REVENUE
from valuation.model.inputs.project import Project

# What an actual demand is given as. Revenue is that which follows demand, before any band.
DemandMeasure: TypeAlias = Literal["share", "volume", "revenue"]
Outcome: TypeAlias = int | Literal["dropped"] | None

_FULL_WITHIN = 1e-6  # a revenue so close to that of full capacity counts as equal to it


def with_actuals(project: Project, **fields: Any) -> Project:
    """With these fields of its actuals changed. Actuals that record nothing are None."""
    actuals = replace(project.actuals or Actuals(), **fields)
    return replace(project, actuals=None if actuals == Actuals() else actuals)


def with_outcome(project: Project, name: str, outcome: Outcome) -> Project:
    """Record the year in which a phase was decided, or that it was dropped. None clears both."""
    actuals = project.actuals or Actuals()
    decided = {own: year for own, year in actuals.decided.items() if own != name}
    dropped = None if actuals.dropped == name else actuals.dropped
    if outcome == "dropped":
        dropped = name
    elif outcome is not None:
        decided[name] = outcome
    return with_actuals(project, decided=decided, dropped=dropped)


def with_actual_demand(
    project: Project, figures: Mapping[int, float | None], measure: DemandMeasure = "share"
) -> Project:
    """Enter these years' demand. None clears a year, and the others stay.

    A volume or a revenue is kept as a share of the plan, with the phases on their actual dates.
    """
    shares = dict(figures)
    for year, figure in figures.items():
        if figure is None:
            continue
        if year > project.valuation_year:
            raise InputError(
                f"{year} is after the valuation year, {project.valuation_year}, so its demand is "
                "not known yet. Set a later valuation year first."
            )
        if year < project.first_year:
            raise InputError(too_early(project, year))
        shares[year] = _as_share(project, year, figure, measure)
    known = {**(project.actuals or Actuals()).demand, **shares}
    demand = {year: share for year, share in known.items() if share is not None}
    return with_actuals(project, demand=demand)


def demand_measures(project: Project) -> list[DemandMeasure]:
    """The ways in which this project's demand can be given."""
    measures: list[DemandMeasure] = ["share"]
    if _planned_volumes(project).any():
        measures.append("volume")
    if project.flows.revenue.any():
        measures.append("revenue")
    return measures


def demand_as(project: Project, shares: Floats, measure: DemandMeasure) -> Floats:
    """Convert a share of plan for each of the project's years to another measure."""
    if measure == "share":
        return shares
    if measure == "volume":
        return shares * _planned_volumes(project)
    plan = _on_actual_dates(project)
    if demand := plan.shared_demand:
        served = served_volumes(plan.phases, plan.years, shares * demand.volumes)
        return np.asarray(served.sum(axis=0) * demand.tariffs)
    return np.asarray(shares * plan.flows.revenue.sum(axis=0))


def _on_actual_dates(project: Project) -> Project:
    standing = as_it_stands(project).standing
    return standing.plan if standing else project


def _planned_volumes(project: Project) -> Floats:
    """Without one demand, there are volumes only if every phase's revenue is computed from one."""
    if project.shared_demand:
        return np.array(project.shared_demand.volumes)
    total = np.zeros(len(project.years))
    for phase, moved in zip(project.phases, _on_actual_dates(project).phases, strict=True):
        if not any(moved.revenue):
            continue
        formulas = {link.line: link.formula for link in typed_over(project, phase)}
        if not phase.assumptions or formulas.get(REVENUE) != "sales":
            return np.zeros(len(project.years))
        wait = np.flatnonzero(moved.revenue)[0] - np.flatnonzero(phase.revenue)[0]
        total[wait:] += phase.assumptions.volumes(project.years)[: len(total) - wait]
    return total


def _as_share(project: Project, year: int, figure: float, measure: DemandMeasure) -> float:
    figure = checks.number(f"The actual demand of {year}", figure)
    if measure == "share" or figure <= 0:  # Actuals refuses a demand that is not above zero
        return figure
    place = year - project.first_year
    planned = float(demand_as(project, np.ones(len(project.years)), measure)[place])
    if not planned:
        raise InputError(
            f"The plan has no {measure} that follows demand in {year} to compare this with. Leave "
            "the year blank, or enter a share of plan."
        )
    if measure == "revenue" and project.shared_demand:
        return _volume_earning(project, year, figure) / project.shared_demand.volumes[place]
    return figure / planned


def _volume_earning(project: Project, year: int, revenue: float) -> float:
    """The one demand that earns this revenue, which rises in straight lines up to the capacity."""
    plan = _on_actual_dates(project)
    tariff = plan.one_demand().tariffs[year - plan.first_year]
    edges = np.cumsum(np.append(0.0, capacities(plan.phases)))
    earned = tariff * served_volumes(plan.phases, range(year, year + 1), edges).sum(axis=0)
    if revenue >= earned[-1] * (1 - _FULL_WITHIN):
        raise InputError(
            f"At full capacity the plan's tariff earns {earned[-1]:,.6g} in {year}, so a revenue "
            f"of {revenue:,.6g} does not show how high demand was. Enter a volume or a share of "
            "plan, with the demand that was turned away."
        )
    return float(np.interp(revenue, earned, edges))
