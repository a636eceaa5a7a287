"""A phase that is decided late: its window of years, and its flows for each of them."""

from dataclasses import replace

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.model.engine.capacity import TRACE
from valuation.model.engine.departures import Departures
from valuation.model.engine.endings import Flows, split_by_kind, split_by_line
from valuation.model.inputs.capacities import opening_years
from valuation.model.inputs.formulas import assumptions_of, prices_of, typed_over
from valuation.model.inputs.kinds import ByKind
from valuation.model.inputs.phase import Phase, WhatIfPhase
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import TIE
from valuation.pricing.windows import Windows


def latest_times(departures: Departures, gates: Floats, first_flows: Floats) -> Floats:
    """The last time at which each phase can be decided: cases by phases, from the valuation year.

    ``gates`` are as they are taken, and ``first_flows`` has each kind's. A what-if cuts a window so
    that a year of operation is left.
    """
    project = departures.project
    entered = [-np.inf if p.latest_year is None else p.latest_year for p in project.phases]
    moved = np.array(entered) - project.valuation_year + departures.date_shifts()
    openings = _opening_times(departures, gates, first_flows)
    last = project.periods[0] + split_by_kind(project).span - 1 + departures.move("length")
    fitted = np.maximum(np.minimum(moved, gates + last - openings), gates)
    return np.maximum.accumulate(fitted, axis=1)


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
    """A gate for each phase and each year of its window. ``demand`` is each case's, in a column."""
    longest = (latest - gates).max(axis=0).astype(np.intp)
    phases = np.arange(len(longest)).repeat(longest + 1)
    wanted = gates[:, phases] + waits_of(phases)
    times = np.minimum(wanted, latest[:, phases])

    triggers = np.array([np.inf if p.trigger is None else p.trigger for p in project.phases])
    levels = triggers[phases] / _planned_volumes(project, times) / np.maximum(demand, TRACE)
    with np.errstate(divide="ignore"):  # a trigger of zero is always reached
        forced = np.log(levels)
    # Certain demand reaches a trigger on the plan. No earlier gate may read that as a tie.
    forced[np.abs(forced) < 2 * TIE] = -2 * TIE
    is_obliged = np.array([phase.obliged for phase in project.phases])
    forced[is_obliged[phases] & (times == latest[:, phases])] = -np.inf
    return Windows(phases, times, is_open=wanted == times, forced=forced)


def waits_of(phases: Whole) -> Whole:
    """For each gate, the years since its phase's first."""
    return np.asarray(np.arange(len(phases)) - phases.searchsorted(phases))


def _planned_volumes(project: Project, times: Floats) -> Floats:
    """What a trigger is measured in: the plan, which without one demand is 1."""
    if project.shared_demand is None:
        return np.ones_like(times)
    volumes = np.maximum([0.0, *project.shared_demand.volumes], TRACE)
    positions = (times - project.periods[0] + 1).astype(np.intp)
    return np.asarray(volumes.take(positions, mode="clip"))


def flows_by_gate(project: Project, phases: Whole) -> Flows:
    """By kind, with a row for each gate. They are at the prices of waiting, and not yet moved."""
    by_kind = split_by_kind(project)
    running = by_kind.running[:, phases]
    if (rises := yearly_rises(project)).any():
        dearer = (1 + rises[:, phases]) ** waits_of(phases)[:, None]
        lines = split_by_line(project).running[:, phases] * dearer
        running = project.summed_by_kind(lines, [project.phases[index] for index in phases])
    closing = by_kind.closing[:, phases]
    return replace(by_kind, running=running, closing=closing, starts=by_kind.starts[phases])


@cached(64)
def yearly_rises(project: Project) -> Floats:
    """How much dearer each amount is for each year of waiting, as ``Project.flows_by_line``.

    A computed line that starts a year later has the same amounts, at the next year's prices. Typed
    amounts do not rise.
    """
    rises = np.zeros_like(split_by_line(project).running)
    for index, phase in enumerate(project.phases):
        own = phase.rises if isinstance(phase, WhatIfPhase) else _computed_rises(project, phase)
        rises[: len(own), index] = own
    return rises


def _computed_rises(project: Project, phase: Phase) -> Floats:
    rises = np.zeros((len(phase.lines), len(project.years)))
    assumed = assumptions_of(project, phase)
    for link in typed_over(project, phase):
        is_computed = ~np.isin(project.years, link.typed_years)
        rise = assumed.rise(link.formula, prices_of(project))
        rises[list(phase.lines).index(link.line)] = rise * is_computed
    return rises
