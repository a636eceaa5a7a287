"""One what-if, written out as a project of its own."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.model.engine.capacity import TRACE, capacity_in
from valuation.model.engine.departures import Departures
from valuation.model.engine.endings import end_ties, split_by_kind, split_by_line
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.running import as_it_stands, serving
from valuation.model.inputs.capacities import opening_years
from valuation.model.inputs.contract import Contract, OffPlan
from valuation.model.inputs.demand import SERIES, SharedDemand
from valuation.model.inputs.drivers import DRIVERS
from valuation.model.inputs.kinds import LINE_KINDS, ByKind
from valuation.model.inputs.phase import EndTie, Phase, WhatIfPhase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs


@cached(64)
def apply_what_ifs(project: Project, what_ifs: WhatIfs, length: int | None = None) -> Project:
    """The project as it would then be, with every line typed. Demand stays measured by the plan.

    ``length`` gives the concession so many years, in place of its own. A running concession is
    taken as it stands, and keeps its past years.
    """
    project = as_it_stands(project)
    levels = what_ifs.levels
    if length is not None and DRIVERS["length"].checked(length) != len(project.years):
        _check_length(project, length)
        levels["length"] = length
    if not levels:
        return project
    departures = Departures(project, levels, delay_from=what_ifs.first_delayed(project))
    demand = 1 + what_ifs.demand
    if project.shared_demand or project.has_timing or (project.contract or Contract()).has_floor:
        demand = max(demand, TRACE)  # what was signed is found by dividing by demand
    factors = dict(zip(LINE_KINDS, departures.factors(demand).ravel().tolist(), strict=True))
    [(timing, _)] = departures.timings()
    flows = departures.moved_flows(split_by_line(project), timing)
    [shifts] = departures.date_shifts().astype(int).tolist()

    last_year = project.first_year + timing.length - 1
    phases: list[Phase] = []
    for index, phase in enumerate(project.phases):
        own_flows = flows[:, index]
        if own_flows.any():
            _check_dates_fit(phase, shifts[index], last_year, what_ifs.delay)
        line_factors = {line: factors[kind] for line, kind in phase.kinds.items()}
        changed = _with_flows(phase, own_flows, line_factors, end_ties(project)[index])
        changed = changed.with_dates_moved(shifts[index], until=last_year)
        phases.append(WhatIfPhase(**_fields_of(changed), role=staging_of(project).roles[index]))
    contract = _off_plan(project, demand) if what_ifs.demand else project.contract
    shared_demand = None
    if project.shared_demand:
        phases = _serving(phases, departures, project.demand * demand)
        shared_demand = _repriced(departures)
    if project.past_years:
        phases = [_with_past(project, index, phase) for index, phase in enumerate(phases)]
    return replace(project, phases=phases, contract=contract, shared_demand=shared_demand)


def _with_past(project: Project, index: int, changed: Phase) -> Phase:
    past, lines = project.past_years, project.phases[index].lines
    return changed.with_amounts(lambda line, amounts: [*lines[line][:past], *amounts[past:]])


def shortest_length(project: Project) -> int:
    """The fewest years of concession that leave every phase its gate and a year of operation."""
    flows = split_by_kind(project)
    openings = ledger_of(project).opening
    operating = ~flows.closes & (openings < flows.span)
    closing_years = len(project.years) - flows.span
    dates = [
        max(phase.decision_year, phase.effective_cost_year) - project.first_year
        for phase, closes in zip(project.phases, flows.closes, strict=True)
        if not closes
    ]
    return int(max(project.past_years, *dates, *(openings[operating] + closing_years))) + 1


def _check_length(project: Project, length: int) -> None:
    if length < (shortest := shortest_length(project)):
        raise InputError(
            f"A concession of {length} years would leave a phase no year of operation. It must "
            f"last at least {shortest} years."
        )


def as_plan(case: Project, contract: Contract | None) -> Project:
    """A what-if's project as a plan of its own, whose lines are what is signed."""
    phases = [Phase(**_fields_of(phase)) for phase in case.phases]
    demand = case.shared_demand
    if demand:
        demand = replace(demand, volumes=[volume * case.demand for volume in demand.volumes])
    return replace(case, phases=phases, contract=contract, shared_demand=demand)


def _fields_of(phase: Phase) -> dict[str, Any]:
    return {field.name: getattr(phase, field.name) for field in fields(Phase)}


def _serving(phases: list[Phase], departures: Departures, demand: float) -> list[Phase]:
    """With one demand, volumes and prices keep their years, and the capacity still binds."""
    project = departures.project
    year_count = len(phases[0].revenue)
    capacity = capacity_in(departures, year_count, slice(1)).of_case(0)
    served = capacity.lines(project.flows, demand)
    [openings] = (opening_years(project.phases) + departures.opening_shifts()).astype(int).tolist()
    return [
        replace(serving(phase, revenue, variable), opening_year=opening)
        for phase, revenue, variable, opening in zip(
            phases, served.revenue, served.variable, openings, strict=True
        )
    ]


def _repriced(departures: Departures) -> SharedDemand:
    demand = _resized(departures.project, int(departures.level("length").item()))
    is_past = np.arange(len(demand.volumes)) < departures.project.past_years
    factors = ByKind(*np.where(is_past, 1, departures.factors(demand=1.0)[:, 0]))
    return replace(
        demand,
        tariffs=(factors.revenue * np.array(demand.tariffs)).tolist(),
        unit_costs=(factors.variable * np.array(demand.unit_costs)).tolist(),
        assumed=None,
    )


def _resized(project: Project, length: int) -> SharedDemand:
    """A longer concession repeats the last running year. Nothing is sold in the closing years."""
    demand = project.one_demand()
    added = length - len(project.years)
    if not added:
        return demand
    span = split_by_kind(project).span
    years = np.arange(length)
    series = {name: np.take(getattr(demand, name), years.clip(max=span - 1)) for name in SERIES}
    series["volumes"] *= years < span + added
    return SharedDemand(**{name: own.tolist() for name, own in series.items()}, unit=demand.unit)


def _off_plan(project: Project, demand: float) -> OffPlan:
    signed = OffPlan(**vars(project.contract or Contract()))
    # With no demand and no floor there is no signed revenue to find.
    return replace(signed, demand=project.demand * demand or 1.0)


def _check_dates_fit(phase: Phase, shift: int, last_year: int, delay: int) -> None:
    if max(phase.decision_year, phase.effective_cost_year) + shift > last_year:
        raise InputError(
            f"A postponement of {delay} years would put the gate of {phase.name} "
            f"after the concession's last year, {last_year}."
        )


def _with_flows(
    phase: Phase, flows: Floats, factors: dict[str, float], ties: dict[str, EndTie]
) -> Phase:
    lines = {
        line: (amounts * factors[line]).tolist()
        for line, amounts in zip(phase.lines, flows, strict=False)
    }
    return replace(
        phase.with_amounts(lambda line, _: lines[line]),
        computed=(),
        # Inferring them again from the changed flows could give another answer.
        end_ties=[_scaled(tie, factors[line]) for line, tie in ties.items()],
    )


def _scaled(tie: EndTie, factor: float) -> EndTie:
    return tie if tie.amount is None else replace(tie, amount=tie.amount * factor)
