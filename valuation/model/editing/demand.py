"""One demand for all phases: setting it, and changing its forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_HALF_EVEN, Context
from typing import Any, TypeVar

import numpy as np

from valuation import checks
from valuation.checks import InputError
from valuation.model.editing.serving import rebuilt
from valuation.model.inputs.assumptions import GROWTH_LIMITS
from valuation.model.inputs.capacities import opening_years
from valuation.model.inputs.demand import SERIES, DemandAssumptions, SharedDemand
from valuation.model.inputs.formulas import prices_of
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project

_Entry = TypeVar("_Entry")
_DIGITS = 3  # of a first figure, which the analyst goes on to correct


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


def own_areas(project: Project) -> Project:
    """Turn one demand off. The lines keep their amounts."""
    return replace(project, phases=on_their_own(project), shared_demand=None)


def on_their_own(project: Project) -> Sequence[Phase]:
    """Its phases with no capacity or opening year, and with their triggers as shares of plan."""
    demand = project.shared_demand
    if demand is None:
        return project.phases

    def alone(phase: Phase) -> Phase:
        trigger = phase.trigger
        if trigger is not None:
            trigger /= demand.yardstick(phase.decision_year, project.first_year)
        return replace(phase, capacity=None, opening_year=None, trigger=trigger)

    return [alone(phase) for phase in project.phases]


def change_demand(project: Project, **changes: Any) -> Project:
    """Set some fields of the one demand, such as its ``unit`` or what is ``assumed``."""
    demand = replace(project.one_demand(), **changes)
    return rebuilt(project, shared_demand=demand, prices=prices_of(project))


def type_demand(project: Project, cells: Mapping[tuple[str, int], float]) -> Project:
    """Type into cells, each a series and a year. The forecast then follows no assumptions."""
    demand = project.one_demand()
    typed = {
        series: [
            cells.get((series, year), entry)
            for year, entry in zip(project.years, getattr(demand, series), strict=True)
        ]
        for series in SERIES
    }
    return change_demand(project, assumed=None, **typed)


def assume(project: Project, **changes: Any) -> Project:
    """Set some of the assumptions that the forecast is computed from."""
    assumed = project.one_demand().assumed
    if assumed is None:
        raise InputError("The forecast is typed year by year, and follows no assumptions.")
    return change_demand(project, assumed=replace(assumed, **changes))


def forecast_as(project: Project, earlier: Project) -> Project:
    """Take the forecast, typed or computed, of an earlier version that has the same years."""
    forecast = replace(earlier.one_demand(), unit=project.one_demand().unit)
    return change_demand(project, **vars(forecast))


def compute_demand(project: Project) -> Project:
    """Let a typed forecast follow assumptions, which start from its first and last volumes."""
    demand = project.one_demand()
    if demand.assumed:
        return project
    opening = int(opening_years(project.phases)[0])
    with_volume = [year for year in project.years if demand.volume_in(year, project.first_year)]
    served = [year for year in with_volume if year >= opening] or [opening]
    start = served[0] - project.first_year
    end = served[-1] - project.first_year
    indexed = DemandAssumptions().opening_in(opening)
    prices = prices_of(project)
    tariff_index = indexed.index("sales", prices, project.years)
    cost_index = indexed.index("per_unit", prices, project.years)
    assumed = DemandAssumptions(
        volume=rounded(demand.volumes[start]),
        growth=growth_between(demand.volumes[start], demand.volumes[end], end - start),
        tariff=rounded(demand.tariffs[start] / tariff_index[start]),
        cost_per_unit=rounded(demand.unit_costs[start] / cost_index[start]),
    )
    return change_demand(project, assumed=assumed)


def growth_between(first: float, last: float, years: int) -> float:
    """The yearly rate that leads from one volume to the other, to a tenth of a point."""
    if first <= 0 or years <= 0:
        return 0.0
    rate = (last / first) ** (1 / years) - 1
    return round(float(np.clip(rate, *GROWTH_LIMITS)), 3)


def rounded(figure: float, *, upwards: bool = False) -> float:
    """To three significant digits."""
    digits = Context(prec=_DIGITS, rounding=ROUND_CEILING if upwards else ROUND_HALF_EVEN)
    return float(digits.create_decimal(str(figure)))
