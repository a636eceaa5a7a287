"""Flows that are tied to the concession's end, and how other dates move the rest.

A handback cost or a residual value falls at the end, once, however long the concession is. So do
any closing years in which nothing else flows.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.model.inputs.formulas import forecast_lines, price_index
from valuation.model.inputs.kinds import BUILDING_KINDS, LINE_KINDS
from valuation.model.inputs.phase import EndTie, Phase
from valuation.model.inputs.project import Project

_CLOSING_NAME = re.compile(
    r"hand ?-?(back|over)|decommission|dismantl|demoli|restor|reinstat|closure|abandon"
    r"|移[轉转]|返[還还]|拆除|除役|撤去",
    re.I,
)
# How many of the last operating years a closing flow may take, with such a name and without.
_NAMED_YEARS = 5
_UNNAMED_YEARS = 3
_TREND_YEARS = 6
# A one-off stands this far above the line's trend, and well clear of its usual wobble.
_LEAST_JUMP = 0.2
_WOBBLES = 4


@dataclass(frozen=True, eq=False)
class Flows:
    """Arrays of lines or kinds, by phases, by years. The running years are ``span`` long.

    ``past`` has all the flows of the years before the valuation year, which nothing moves.
    """

    past: Floats
    running: Floats
    closing: Floats
    span: int
    starts: Floats  # each phase's first year with a running flow
    is_building: NDArray[np.bool_]  # for each line or kind and phase: is it capital or a grant?
    prices: Floats  # the index that each flow follows if it moves

    @property
    def closes(self) -> NDArray[np.bool_]:
        """The phases that are wholly tied to the end, so that their gates are too."""
        return np.asarray(np.isinf(self.starts) & self.closing.any(axis=(0, 2)))

    def shifts(self, delays: ArrayLike, added: ArrayLike) -> Floats:
        """How far each phase's dates move, for these delays and so many more years."""
        return np.where(self.closes, added, delays).astype(float)

    def for_rows(self, phases: Whole) -> "Flows":
        """With a row for each of these phases, which may repeat."""
        return replace(
            self,
            past=self.past[:, phases],
            running=self.running[:, phases],
            closing=self.closing[:, phases],
            starts=self.starts[phases],
            is_building=self.is_building[:, phases],
            prices=self.prices[:, phases],
        )

    def moved(self, delays: ArrayLike, late_opening: ArrayLike, length: int) -> Floats:
        """The flows with each phase delayed, in a concession ``length`` years long.

        All but the capital and its grant come a further ``late_opening`` years late. Prices keep
        their years, so a flow that moves rises with them.
        """
        added = length - self.running.shape[-1]
        years = np.arange(length)
        slips = (np.array(delays) + np.where(self.is_building, 0, late_opening))[..., None]
        span = max(self.span + added, 0)
        source = np.clip(years - slips, 0, self.span - 1)
        is_running = (slips <= years) & (years < span)
        flows = np.take_along_axis(self.running, source, -1) * is_running
        # The years that a longer concession adds repeat the last year's prices.
        new_prices = self.prices[..., np.minimum(years, self.span - 1)]
        flows *= new_prices / np.take_along_axis(self.prices, source, -1)
        # A phase that no longer starts has nothing to hand back.
        built = self.starts + np.array(delays) < span
        for year in np.flatnonzero(self.closing.any(axis=(0, 1))):
            flows[..., max(year + added, 0)] += self.closing[..., year] * built
        flows[..., : self.past.shape[-1]] = self.past[..., :length]
        return np.asarray(flows)


@cached(64)
def end_ties(project: Project) -> tuple[dict[str, EndTie], ...]:
    """For each phase, the tie of every line: the analyst's if there is one, otherwise inferred."""
    final = _last_operating_year(project)

    def inferred(phase: Phase, line: str) -> EndTie:
        follows_forecast = line in forecast_lines(project, phase)
        return EndTie(line, 0) if follows_forecast else _inferred(phase, line, final)

    return tuple(
        {name: inferred(phase, name) for name in phase.lines}
        | {tie.line: tie for tie in phase.end_ties}
        for phase in project.phases
    )


def tied_amounts(amounts: Sequence[float], tie: EndTie) -> Floats:
    """The part of a line's amounts that its tie keeps at the end."""
    tied = np.zeros(len(amounts))
    if tie.years and any(amounts):
        stop = np.flatnonzero(amounts)[-1] + 1
        first = max(stop - tie.years, 0)
        tied[first:stop] = amounts[first:stop]
        if tie.amount is not None:
            tied[first] = min(tied[first], tie.amount)
    return tied


@cached(64)
def split_by_line(project: Project) -> Flows:
    """Each line's running and closing flows, laid out as ``Project.flows_by_line``."""
    whole = project.flows_by_line
    closing = np.zeros_like(whole)
    is_building = np.zeros(whole.shape[:2], dtype=bool)
    prices = np.ones_like(whole)
    by_kind = _prices_by_kind(project)
    for k, (phase, ties) in enumerate(zip(project.phases, end_ties(project), strict=True)):
        for place, (name, kind) in enumerate(phase.kinds.items()):
            closing[place, k] = tied_amounts(phase.lines[name], ties[name])
            is_building[place, k] = kind in BUILDING_KINDS
            prices[place, k] = by_kind[LINE_KINDS.index(kind), k]
    running = whole - closing
    active = np.asarray(running.any(axis=0))
    span = int(np.flatnonzero(active.any(axis=0))[-1]) + 1 if active.any() else len(project.years)
    starts = np.where(active.any(axis=1), active.argmax(axis=1), -np.inf)
    past = np.s_[..., : project.past_years]
    running[past] = closing[past] = 0
    return Flows(whole[past], running, closing, span, starts, is_building, prices)


@cached(64)
def split_by_kind(project: Project) -> Flows:
    """The same, summed by kind."""
    lines = split_by_line(project)
    running = project.summed_by_kind(lines.running)
    closing = project.summed_by_kind(lines.closing)
    phases = project.phases
    is_building = np.array([[kind in BUILDING_KINDS] * len(phases) for kind in LINE_KINDS])
    past = project.summed_by_kind(lines.past)
    prices = _prices_by_kind(project)
    return Flows(past, running, closing, lines.span, lines.starts, is_building, prices)


@cached(64)
def _prices_by_kind(project: Project) -> Floats:
    phases = project.phases
    return np.array([[price_index(project, p, kind) for p in phases] for kind in LINE_KINDS])


def _last_operating_year(project: Project) -> int | None:
    earning = np.flatnonzero(project.revenues.sum(axis=0))
    if not earning.size:
        return None
    last = int(earning[-1])
    before = range(last - 3, last)
    costs = [line.amounts for phase in project.phases for line in phase.costs]
    running = [line for line in costs if all(year in earning and line[year] for year in before)]
    # Revenue in the year after the running costs stop is a residual value.
    return last - 1 if running and not any(amounts[last] for amounts in running) else last


def _inferred(phase: Phase, line: str, final: int | None) -> EndTie:
    """``final`` is the last operating year. Years are counted from zero."""
    amounts = np.array(phase.lines[line])
    flowing = np.flatnonzero(amounts)
    if final is None or not flowing.size:
        return EndTie(line, 0)
    last = int(flowing[-1])
    resumes = flowing[np.diff(flowing, prepend=-2) > 1].tolist()  # where each unbroken run starts
    earning = np.flatnonzero(np.sum(list(phase.revenues.values()), axis=0))
    opening = earning[0] if earning.size else -np.inf
    closing = earning[-1] if earning.size else np.inf
    named = bool(_CLOSING_NAME.search(line)) or not earning.size

    def is_closing(start: int) -> bool:
        if start >= final:
            return bool(start > opening)
        years = final - start + 1
        if named:
            return bool(years <= _NAMED_YEARS and opening < start and closing >= final)
        unbroken = amounts[start : final + 1].all()
        return bool(years <= _UNNAMED_YEARS and unbroken and start - opening > years)

    starts = [start for start in resumes if is_closing(start)]
    if starts and starts[0] <= final:
        return EndTie(line, last - starts[0] + 1)
    # Otherwise the last operating year may hold a one-off, on top of the line's trend.
    run_start = max(final - _TREND_YEARS, 0, *(start for start in resumes if start <= final))
    run = amounts[run_start : final + 1]
    jump = _jump(run) if run.all() else 0.0
    if jump:
        return EndTie(line, last - final + 1, jump)
    if last > final:
        first_after = int(flowing[flowing > final][0])
        return EndTie(line, last - first_after + 1)
    return EndTie(line, 0)


def _jump(run: Floats) -> float:
    """How much of a run's last amount is a one-off, judged by the trend that has fitted best."""
    if len(run) < 3:
        return 0.0
    earlier = run[:-2]
    latest = run[1:-1]
    # Each year as a flat, a straight and a compounding trend would have foretold it.
    trends = np.array([latest, 2 * latest - earlier, latest**2 / earlier])
    misses = np.median(np.abs(trends - run[2:])[:, :-1], axis=1) if len(run) > 3 else np.zeros(3)
    highest = trends[:, -1].max()
    wobble = misses.min()
    if run[-1] - highest <= max(_LEAST_JUMP * highest, _WOBBLES * wobble):
        return 0.0
    expected = max(trends[misses.argmin(), -1], 0)
    return float(f"{run[-1] - expected:.12g}")
