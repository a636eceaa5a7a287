"""One demand for all phases: turning it on and off, and changing its forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from valuation import checks
from valuation.checks import InputError
from valuation.model.editing.computed import prices_of, set_formula
from valuation.model.editing.serving import rebuilt, rebuilt_with
from valuation.model.inputs.demand import SERIES, DemandAssumptions, SharedDemand
from valuation.model.inputs.phase import REVENUE, Phase
from valuation.model.inputs.project import Project

_Entry = TypeVar("_Entry")
_ASSUMED = [field.name for field in fields(DemandAssumptions)]


def share_demand(
    project: Project,
    volumes: Sequence[float],
    tariffs: Sequence[float],
    capacities: Sequence[float],
    opening_years: Sequence[int],
    unit_costs: Sequence[float] | None = None,
) -> Project:
    """The project with one demand, to which each phase adds capacity.

    Parameters
    ----------
    project : Project
    volumes : sequence of float
        The planned demand in each of the project's years, in any unit.
    tariffs : sequence of float
        For each year. Volume × tariff is in the project's unit.
    capacities : sequence of float
        The volume that each phase adds. Each is above zero.
    opening_years : sequence of int
        The calendar year from which each phase serves, if it is decided on plan.
    unit_costs : sequence of float or None
        The variable cost of a unit of volume in each year. None is no such cost.

    Returns
    -------
    Project
        What each phase serves replaces its revenue that follows demand, and its variable costs.
        Triggers and thresholds are then volumes. A trigger that was a share of plan is converted at
        its phase's decision year.

    Raises
    ------
    InputError
        If a list has the wrong length, an entry is negative, a capacity is zero, or a phase opens
        outside the concession or before the one ahead.

    Notes
    -----
    With demand D as a share of the planned volume q, and C(k) the capacity of the first k phases::

        phase k serves min(D q, C(k)) - min(D q, C(k - 1))
    """
    if unit_costs is None:
        unit_costs = [0.0] * len(project.years)
    unit = project.shared_demand.unit if project.shared_demand else ""
    demand = SharedDemand(volumes, tariffs, unit_costs, unit)
    return with_one_demand(project, demand, capacities, opening_years)


def with_one_demand(
    project: Project, demand: SharedDemand, capacities: Sequence[float], openings: Sequence[int]
) -> Project:
    """``share_demand``, for a forecast that may be computed."""
    demand = demand.checked(project.years)
    phases = []
    for phase, capacity, opening in zip(
        project.phases,
        _for_each_phase("capacities", capacities, project),
        _for_each_phase("opening_years", openings, project),
        strict=True,
    ):
        trigger = phase.trigger
        if trigger is not None and project.shared_demand is None:
            trigger *= demand.yardstick(phase.decision_year, project.first_year)
        phases.append(replace(phase, capacity=capacity, opening_year=opening, trigger=trigger))
    return rebuilt(project, phases=phases, shared_demand=demand)


def _for_each_phase(name: str, given: Sequence[_Entry], project: Project) -> Sequence[_Entry]:
    entries = checks.entries(name, given)
    if len(entries) != len(project.phases):
        raise InputError(f"{name} has {len(entries)} entries for {len(project.phases)} phases.")
    return entries


def join_areas(project: Project) -> Project:
    """Turn one demand on, with first figures that are taken from the phases' own.

    If they are computed, the forecast is the first phase's, and each capacity the phase's volume.
    If they are typed, the volume is all their revenue at a tariff of 1, and a capacity its peak.
    """
    if project.shared_demand:
        return project
    assumed = [
        phase.assumptions for phase in project.phases if phase.computed and phase.assumptions
    ]
    if len(assumed) < len(project.phases):
        return _join_typed(project)
    first = DemandAssumptions(**{name: getattr(assumed[0], name) for name in _ASSUMED})
    volumes = first.opening_in(assumed[0].opening_year).volumes(project.years).tolist()
    zeros = [0.0] * len(project.years)
    demand = SharedDemand(volumes, zeros, zeros, f"{project.unit} units".strip(), assumed=first)
    return with_one_demand(
        replace(project, prices=prices_of(project)),
        demand,
        capacities=[own.volume or first.volume or 1.0 for own in assumed],
        openings=[own.opening_year for own in assumed],
    )


def _join_typed(project: Project) -> Project:
    flows = project.flows
    volumes = flows.revenue.sum(axis=0)
    unit_costs = flows.variable.sum(axis=0) / np.where(volumes > 0, volumes, np.inf)
    openings = []
    for phase, revenue in zip(project.phases, flows.revenue, strict=True):
        if not revenue.any():
            raise InputError(
                f"{phase.name} has no revenue that follows demand, so it has no capacity to add."
            )
        openings.append(project.first_year + int(np.flatnonzero(revenue)[0]))
    demand = SharedDemand(volumes.tolist(), [1.0] * len(volumes), unit_costs.tolist())
    return with_one_demand(project, demand, flows.revenue.max(axis=1).tolist(), openings)


def own_areas(project: Project) -> Project:
    """Turn one demand off. The lines keep their amounts, and triggers become shares of plan."""
    demand = project.shared_demand
    if demand is None:
        return project

    def alone(phase: Phase) -> Phase:
        trigger = phase.trigger
        if trigger is not None:
            trigger /= demand.yardstick(phase.decision_year, project.first_year)
        return replace(phase, capacity=None, opening_year=None, trigger=trigger)

    return replace(project, phases=[alone(phase) for phase in project.phases], shared_demand=None)


def part_areas(project: Project) -> Project:
    """Turn one demand off, and let each computed phase follow a volume of its own.

    One that has never had one takes its capacity, with the forecast's other assumptions.
    """
    demand = project.shared_demand
    parted = own_areas(project)
    if demand is None or demand.assumed is None:
        return parted
    for index, phase in enumerate(project.phases):
        assumed = phase.assumptions
        if not (phase.computed and assumed):
            continue
        if not assumed.volume:
            volume = phase.capacity if demand.assumed.volume else 0.0
            assumed = replace(assumed, **{**vars(demand.assumed), "volume": volume})
        parted = parted.with_phase(index, replace(parted.phases[index], assumptions=assumed))
        parted = set_formula(parted, index, REVENUE, "sales")
        for line in phase.costs:
            if line.kind == "variable":
                parted = set_formula(parted, index, line.name, "per_unit")
    return parted


def change_demand(project: Project, **changes: Any) -> Project:
    """Set some fields of the one demand, such as its ``unit`` or what is ``assumed``."""
    demand = replace(project.one_demand, **changes)
    return rebuilt(project, shared_demand=demand, prices=prices_of(project))


def type_demand(project: Project, cells: Mapping[tuple[str, int], float]) -> Project:
    """Type into cells, each a series and a year. The forecast then follows no assumptions."""
    demand = project.one_demand
    typed = {
        series: [
            cells.get((series, year), entry)
            for year, entry in zip(project.years, getattr(demand, series), strict=True)
        ]
        for series in SERIES
    }
    return change_demand(project, assumed=None, **typed)


def change_capacity(project: Project, index: int, **changes: Any) -> Project:
    """Set a phase's ``capacity`` or its ``opening_year``."""
    return rebuilt_with(project, index, replace(project.phases[index], **changes))
