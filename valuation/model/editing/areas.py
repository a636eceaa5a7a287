"""Between phases that serve their own areas and one demand, with first figures for the other."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from valuation.checks import InputError
from valuation.model.editing.computed import opens_as_assumed, recomputed
from valuation.model.editing.demand import (
    growth_between,
    on_their_own,
    own_areas,
    rounded,
    with_one_demand,
)
from valuation.model.editing.serving import VOLUME_FORMULAS
from valuation.model.inputs.assumptions import Assumptions, Computed
from valuation.model.inputs.capacities import capacities, opening_years, served_volumes
from valuation.model.inputs.demand import FORECAST_FIELDS, DemandAssumptions, SharedDemand
from valuation.model.inputs.formulas import prices_of, typed_over
from valuation.model.inputs.phase import REVENUE, Phase
from valuation.model.inputs.project import Project


def join_areas(project: Project) -> Project:
    """Turn one demand on. Each capacity is the most that its phase had in a year.

    If the volumes are computed, the forecast starts as the first phase's and grows to that of all.
    Otherwise it is their revenue at a tariff of 1, so that each year's total stays.
    """
    if project.shared_demand:
        return project
    if not all(_follows_own_volume(project, phase) for phase in project.phases):
        return _join_typed(project)
    assumed = [phase.assumptions for phase in project.phases if phase.assumptions]
    forecast = _joint_forecast(assumed, project.years)
    volumes = forecast.opening_in(assumed[0].opening_year).volumes(project.years).tolist()
    zeros = [0.0] * len(project.years)
    peaks = [rounded(own.volumes(project.years).max(), upwards=True) for own in assumed]
    return with_one_demand(
        replace(project, prices=prices_of(project)),
        SharedDemand(volumes, zeros, zeros, assumed=forecast),
        capacities=[peak or max(peaks) or 1.0 for peak in peaks],
        openings=[own.opening_year for own in assumed],
    )


def _follows_own_volume(project: Project, phase: Phase) -> bool:
    """Whether a forecast from its assumptions would replace nothing that was typed."""
    if not phase.assumptions or phase.assumptions.own_inflation is not None:
        return False
    of_volume = {link for link in typed_over(project, phase) if link.formula in VOLUME_FORMULAS}
    return of_volume == set(_volume_links(phase))


def _volume_links(phase: Phase) -> list[Computed]:
    variable = [line.name for line in phase.costs if line.kind == "variable"]
    return [Computed(REVENUE, "sales"), *(Computed(name, "per_unit") for name in variable)]


def _joint_forecast(assumed: Sequence[Assumptions], years: range) -> DemandAssumptions:
    first = assumed[0]
    forecast = DemandAssumptions(**{name: getattr(first, name) for name in FORECAST_FIELDS})
    if not any(own.volume for own in assumed[1:]):
        return forecast
    final = sum(own.volumes(years)[-1] for own in assumed)
    full_year = first.opening_year + max(first.ramp_up_years, 1) - 1
    return replace(forecast, growth=growth_between(first.volume, final, years[-1] - full_year))


def _join_typed(project: Project) -> Project:
    flows = project.flows
    volumes = flows.revenue.sum(axis=0)
    variable = flows.variable.sum(axis=0)
    openings = []
    for phase, revenue in zip(project.phases, flows.revenue, strict=True):
        if not revenue.any():
            raise InputError(
                f"{phase.name} has no revenue that follows demand, so it has no capacity to add."
            )
        openings.append(project.first_year + int(np.flatnonzero(revenue)[0]))
    for year, volume, cost in zip(project.years, volumes, variable, strict=True):
        if cost and not volume:
            raise InputError(
                f"{year} has a variable cost but no revenue that follows demand, so one demand "
                "would lose that cost. Move it to an operating line first."
            )
    unit_costs = variable / np.where(volumes > 0, volumes, np.inf)
    money = f"{project.currency} {project.unit}".strip()
    unit = f"{money} of revenue" if money else "revenue"
    demand = SharedDemand(volumes.tolist(), [1.0] * len(volumes), unit_costs.tolist(), unit)
    peaks = [rounded(peak, upwards=True) for peak in flows.revenue.max(axis=1)]
    return with_one_demand(project, demand, peaks, openings)


def part_areas(project: Project) -> Project:
    """Turn one demand off. With a typed forecast, the lines keep their amounts.

    With a computed one, each computed phase follows a volume of its own: the one that it had, if
    the forecast is still as joining made it, and otherwise one like what it served.
    """
    demand = project.shared_demand
    if demand is None or demand.assumed is None:
        return own_areas(project)
    earlier = [phase.assumptions for phase in project.phases if phase.assumptions]
    is_as_joined = bool(earlier) and demand.assumed == _joint_forecast(earlier, project.years)
    phases = []
    for index, phase in enumerate(on_their_own(project)):
        assumed = phase.assumptions
        if phase.computed and assumed:
            if not is_as_joined:
                assumed = replace(assumed, **vars(_part_served(project, index, demand.assumed)))
            links = [*typed_over(project, phase), *_volume_links(phase)]
            phase = replace(phase, assumptions=assumed, computed=links)
        phases.append(phase)
    return _with_own_areas(project, phases)


def _with_own_areas(project: Project, phases: Sequence[Phase]) -> Project:
    # A window is checked against the revenue that is computed here, and not against the old.
    undated = [replace(phase, latest_year=None) for phase in phases]
    parted = recomputed(replace(project, phases=undated, shared_demand=None, actuals=None), phases)
    return replace(parted, actuals=project.actuals)


def served_as(project: Project, earlier: Project) -> Project:
    """Switch to the other way of serving demand, with the figures that ``earlier`` had for it.

    Everything that does not depend on how demand is served stays as it is in ``project``. The two
    projects have the same years, and their phases are matched by name.
    """
    known = {phase.name: phase for phase in earlier.phases}
    if earlier.shared_demand is None:
        guessed = part_areas(project)
        phases = [
            _with_area_of(phase, own, earlier) if (own := known.get(phase.name)) else phase
            for phase in guessed.phases
        ]
        return _with_own_areas(guessed, phases)
    added = capacities(earlier.phases)[-1]  # a new phase adds as much again
    sizes = [getattr(known.get(phase.name), "capacity", added) for phase in project.phases]
    openings = [_opening(project, phase, known.get(phase.name)) for phase in project.phases]
    shared = with_one_demand(project, earlier.shared_demand, sizes, openings)
    phases = [_with_volume_of(phase, known.get(phase.name, phase)) for phase in shared.phases]
    return replace(shared, phases=phases)


def _with_volume_of(phase: Phase, own: Phase) -> Phase:
    """The phase with the assumptions about its volume and tariff that ``own`` has."""
    if not (phase.assumptions and own.assumptions):
        return phase
    volume = {name: getattr(own.assumptions, name) for name in FORECAST_FIELDS}
    return replace(phase, assumptions=replace(phase.assumptions, **volume))


def _opening(project: Project, phase: Phase, earlier: Phase | None) -> int:
    """The year from which a phase serves the one demand."""
    if earlier and earlier.opening_year is not None and not opens_as_assumed(earlier):
        return earlier.opening_year
    if phase.computed and phase.assumptions:
        return phase.assumptions.opening_year
    return project.first_year + int(np.argmax(np.array(phase.revenue) > 0))


def _with_area_of(phase: Phase, own: Phase, earlier: Project) -> Phase:
    """The phase with the revenue, variable costs and volume that it had in ``earlier``."""
    costs = [line for line in phase.costs if line.kind != "variable"]
    for place, line in enumerate(own.costs):
        if line.kind == "variable":
            costs.insert(place, line)
    restored = {REVENUE, *(line.name for line in own.costs if line.kind == "variable")}
    links = {link.line: link for link in phase.computed if link.line not in restored}
    for link in typed_over(earlier, own):
        is_untouched = phase.lines.get(link.line) == own.lines[link.line]
        if link.line in restored or (link.formula == "running" and is_untouched):
            links[link.line] = link
    order = [link.line for link in own.computed] + list(links)
    ties = [tie for tie in phase.end_ties if tie.line not in restored]
    return replace(
        _with_volume_of(phase, own),
        revenue=own.revenue,
        costs=costs,
        computed=sorted(links.values(), key=lambda link: order.index(link.line)),
        end_ties=[*ties, *(tie for tie in own.end_ties if tie.line in restored)],
    )


def _part_served(project: Project, index: int, forecast: DemandAssumptions) -> DemandAssumptions:
    """The forecast itself for a first phase that serves all of it, or else its average volume.

    A later phase ramps up to the most that it served, by the year in which it first did.
    """
    volumes = np.array(project.one_demand().volumes)
    served = served_volumes(project.phases, project.years, volumes)[index]
    once_open = served[np.array(project.years) >= opening_years(project.phases)[index]]
    if index > 0:
        years = int(once_open.argmax()) + 1
        return replace(forecast, volume=rounded(once_open.max()), ramp_up_years=years, growth=0.0)
    if np.array_equal(served, volumes):
        return forecast
    return replace(forecast, volume=rounded(once_open.mean()), growth=0.0)
