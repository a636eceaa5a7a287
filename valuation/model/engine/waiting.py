"""A phase that is decided late: its window of years, and when it is forced to be built."""

import numpy as np

from valuation.checks import Floats, Whole
from valuation.model.engine.capacity import TRACE
from valuation.model.engine.departures import Departures
from valuation.model.engine.endings import split_by_kind
from valuation.model.inputs.capacities import opening_years
from valuation.model.inputs.kinds import ByKind
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.intervals import TIE
from valuation.pricing.windows import Windows


def latest_times(departures: Departures, gates: Floats, first_flows: Floats) -> Floats:
    """The last time at which each stage can be decided: cases by stages, from the valuation year.

    ``gates`` are those of the phases, as they are taken, and ``first_flows`` has each kind's. A
    what-if cuts a window so that a year of operation is left.
    """
    project = departures.project
    staging = staging_of(project)
    entered = np.array(
        [-np.inf if p.latest_year is None else p.latest_year for p in project.phases]
    )
    entered[staging.unavoidable] = -np.inf
    moved = entered - project.valuation_year + departures.date_shifts()
    openings = _opening_times(departures, gates, first_flows)
    last = project.periods[0] + split_by_kind(project).span - 1 + departures.move("length")
    fitted = np.maximum(np.minimum(moved, gates + last - openings), gates)
    return staging.window_ends(fitted, project.phases)


def _opening_times(departures: Departures, gates: Floats, first_flows: Floats) -> Floats:
    project = departures.project
    if project.shared_demand:
        return opening_years(project.phases) - project.valuation_year + departures.opening_shifts()
    firsts = ByKind(*first_flows)
    earning = np.minimum(firsts.revenue, firsts.fixed_revenue)
    # A phase that earns nothing serves the others from the year after its first flow.
    starts = first_flows.min(axis=0)
    serving = np.where(np.isinf(starts), gates, starts) + 1
    return np.where(project.revenues.any(axis=1), earning, serving)


def windows_of(project: Project, gates: Floats, latest: Floats, demand: Floats) -> Windows:
    """A gate for each stage and each year of its window.

    ``gates`` and ``latest`` are cases by stages, and ``demand`` is each case's, in a column.
    """
    staging = staging_of(project)
    longest = (latest - gates).max(axis=0).astype(np.intp)
    stages = np.arange(len(longest)).repeat(longest + 1)
    phases = staging.order[stages]
    wanted = gates[:, stages] + waits_of(stages)
    times = np.minimum(wanted, latest[:, stages])

    triggers = np.array([np.inf if p.trigger is None else p.trigger for p in project.phases])
    levels = triggers[phases] / _planned_volumes(project, times) / np.maximum(demand, TRACE)
    with np.errstate(divide="ignore"):  # a trigger of zero is always reached
        forced = np.log(levels)
    # Certain demand reaches a trigger on the plan. No earlier gate may read that as a tie.
    forced[np.abs(forced) < 2 * TIE] = -2 * TIE
    is_due = staging.obliged[phases] & (times == latest[:, stages])
    forced[is_due | staging.unavoidable[phases]] = -np.inf
    return Windows(stages, times, is_open=wanted == times, forced=forced)


def waits_of(stages: Whole) -> Whole:
    """For each gate, the years since the first gate of its stage."""
    return np.asarray(np.arange(len(stages)) - stages.searchsorted(stages))


def _planned_volumes(project: Project, times: Floats) -> Floats:
    """What a trigger is measured in: the plan, which without one demand is 1."""
    if project.shared_demand is None:
        return np.ones_like(times)
    volumes = np.maximum([0.0, *project.shared_demand.volumes], TRACE)
    positions = (times - project.periods[0] + 1).astype(np.intp)
    return np.asarray(volumes.take(positions, mode="clip"))
