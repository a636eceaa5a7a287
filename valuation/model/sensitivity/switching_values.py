"""Switching values: the level at which each assumption, moved alone, changes the verdict.

A case is a plan with its what-ifs. Levels are those of the sliders, so a change is measured from
the plan, and takes the place of that driver's what-if.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from valuation.brackets import nearest_bracket
from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.decisions.outcomes import loses_on_average
from valuation.model.decisions.verdict import (
    Answer,
    answer,
    completion_margin,
    start_margin,
    verdict,
    verdicts,
)
from valuation.model.engine.cases import Cases
from valuation.model.engine.interruption import checkpoint
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.definitions import Limits
from valuation.model.inputs.drivers import DRIVERS, PROPORTIONAL_WHAT_IFS, Driver
from valuation.model.inputs.levels import Move, current_level, has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.roots import find_roots

MARGINAL_CHANGE = 0.05  # a verdict that turns within this change in one driver is marginal
_MARGINAL_DRIVERS: tuple[Driver, ...] = ("demand", "tariff", "capital", "operating")
_AS_PLANNED = WhatIfs()

# The levels that are scanned for a turn.
_LATEST_OPENING = 10  # years
_CHANGES = np.array([-0.9, -0.6, -0.4, -0.2, 0, 0.2, 0.5, 1, 2])
_FEWER_CHANGES = np.array([-0.9, -0.4, 0, 0.4, 1])
_WACC_MOVES = np.array([-0.05, -0.03, -0.01, 0, 0.01, 0.03, 0.05])
_FAR_WACCS = np.array([0, 0.5])
_VOLATILITIES = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6])
_FORECAST_ERRORS = np.array([0, 0.2, 0.6])

_START_PRECISION = 1e-6
_STAGING_PRECISION = 1e-4


@dataclass(frozen=True)
class SwitchingValue:
    """From ``level`` of the driver on, as ``Cases`` takes it, the verdict is ``answer``."""

    driver: Driver
    level: float
    answer: Answer


def is_marginal(project: Project) -> bool:
    """Whether a small change turns the verdict, or it goes ahead at a loss on average."""
    return bool(marginal_moves(project)) or loses_on_average(project)


@cached(64)
def marginal_moves(project: Project) -> tuple[SwitchingValue, ...]:
    """The moves of 5% in demand, the tariff, capital or operating cost that change the verdict.

    They are measured from the project that is given, which may be a what-if's.
    """
    changes = (-MARGINAL_CHANGE, MARGINAL_CHANGE)
    moves = [Move(driver, change) for driver in _MARGINAL_DRIVERS for change in changes]
    answers: Iterable[Answer]
    if staging_of(project).built:
        answers = verdicts(_cases(project, _AS_PLANNED, moves))
    else:
        to_start = _margins(project, _AS_PLANNED, start_margin)(moves)
        to_complete = _margins(project, _AS_PLANNED, completion_margin)(moves)
        answers = map(answer, to_start, to_complete)
    return tuple(
        SwitchingValue(move.driver, move.level, said)
        for move, said in zip(moves, answers, strict=True)
        if said != verdict(project)
    )


@cached(64)
def switching_values(plan: Project, what_ifs: WhatIfs = _AS_PLANNED) -> tuple[SwitchingValue, ...]:
    """Each driver's nearest level that turns the start, and that which turns the staging.

    Once a phase is built there is no start to turn, and there are none.
    """
    if staging_of(as_it_stands(plan)).built:
        return ()
    to_start = _margins(plan, what_ifs, start_margin)
    starts = _roots(to_start, _start_scans(plan, what_ifs), _START_PRECISION)
    if verdict(apply_what_ifs(plan, what_ifs)) == "stop":
        margins = _margins(plan, what_ifs, completion_margin)(starts)
        return tuple(
            SwitchingValue(move.driver, move.level, answer(0, margin))
            for move, margin in zip(starts, margins, strict=True)
        )
    stops = [SwitchingValue(move.driver, move.level, "stop") for move in starts]
    return (*stops, *_staging_turns(plan, what_ifs, dict(starts)))


def searched_ranges(plan: Project, what_ifs: WhatIfs) -> dict[Driver, Limits]:
    """For each driver, the levels within which a turn between going ahead and not is sought."""
    scans = _start_scans(plan, what_ifs)
    return {driver: Limits(float(scan[0]), float(scan[-1])) for driver, scan in scans.items()}


def marginal_levels(now: float) -> tuple[float, float]:
    """The changes from plan that lie 5% below and above a what-if's change of ``now``."""
    change = (1 + now) * MARGINAL_CHANGE
    return now - change, now + change


def _staging_turns(
    plan: Project, what_ifs: WhatIfs, stops_at: Mapping[Driver, float]
) -> list[SwitchingValue]:
    """Where one kind of going ahead turns into the other."""
    # The chance of completing is dear to compute, so it is tried at fewer levels.
    scans = _scans(plan, what_ifs, _FEWER_CHANGES)
    scans.pop("late_opening", None)
    for driver in scans.keys() & stops_at.keys():
        now = what_ifs.level(plan, driver)
        scans[driver] = _short_of(scans[driver], stops_at[driver], now)
    moves = _roots(_margins(plan, what_ifs, completion_margin), scans, _STAGING_PRECISION)
    other: Answer = "go" if verdict(apply_what_ifs(plan, what_ifs)) == "stages" else "stages"

    turns = []
    for move, margin in zip(moves, _margins(plan, what_ifs, start_margin)(moves), strict=True):
        # Where the start turns at the same level, there is no staging in between.
        gap = abs(move.level - stops_at.get(move.driver, np.inf))
        if margin >= 0 and gap > 2 * _STAGING_PRECISION:
            turns.append(SwitchingValue(move.driver, move.level, other))
    return turns


def _short_of(scan: Floats, turn: float, now: float) -> Floats:
    """Beyond the level at which it no longer starts, there is no staging to turn."""
    if turn > now:
        return np.unique(np.minimum(scan, max(turn - _STAGING_PRECISION, now)))
    return np.unique(np.maximum(scan, min(turn + _STAGING_PRECISION, now)))


def _start_scans(plan: Project, what_ifs: WhatIfs) -> dict[Driver, Floats]:
    scans = _scans(plan, what_ifs, _CHANGES)
    scans["wacc"] = np.union1d(scans["wacc"], _FAR_WACCS)
    return scans


def _scans(plan: Project, what_ifs: WhatIfs, changes: Floats) -> dict[Driver, Floats]:
    """The levels to try for each driver that has something to act on. Demand leads."""
    scans: dict[Driver, Floats] = {"demand": changes}
    for driver in PROPORTIONAL_WHAT_IFS:
        now = what_ifs.level(plan, driver)
        scans[driver] = np.union1d(changes, [now, *marginal_levels(now)])
    scans["late_opening"] = np.arange(max(_LATEST_OPENING, what_ifs.late_opening) + 1.0)
    wacc = current_level(plan, "wacc")
    highest = max(wacc, DRIVERS["wacc"].limits.high)
    scans["wacc"] = np.unique(np.clip(wacc + _WACC_MOVES, min(wacc, 0), highest))
    scans["volatility"] = np.union1d(_VOLATILITIES, [current_level(plan, "volatility")])
    if plan.market.forecast_error:
        scans["forecast_error"] = np.union1d(_FORECAST_ERRORS, [plan.market.forecast_error])
    return {
        driver: scan
        for driver, scan in scans.items()
        if has_lines_for(plan, driver) or driver == "wacc"
    }


class _Margins:
    """The margin that is left after each move of one driver. New moves are valued together."""

    def __init__(self, plan: Project, what_ifs: WhatIfs, margin: Callable[[Cases], Floats]) -> None:
        self.plan = plan
        self.what_ifs = what_ifs
        self._margin = margin
        self._known: dict[Move, float] = {}

    def __call__(self, moves: Sequence[Move]) -> Floats:
        new = [move for move in moves if move not in self._known]
        if new:
            checkpoint()
            self._known |= zip(
                new, self._margin(_cases(self.plan, self.what_ifs, new)), strict=True
            )
        return np.array([self._known[move] for move in moves])


def _cases(plan: Project, what_ifs: WhatIfs, moves: Sequence[Move]) -> Cases:
    levels = {move.driver: np.nan for move in moves} | what_ifs.levels
    changes = {driver: np.full(len(moves), float(level)) for driver, level in levels.items()}
    for case, move in enumerate(moves):
        changes[move.driver][case] = move.level
    return Cases(plan, changes, delay_from=what_ifs.first_delayed(plan))


@cached(8)
def _margins(plan: Project, what_ifs: WhatIfs, margin: Callable[[Cases], Floats]) -> _Margins:
    return _Margins(plan, what_ifs, margin)


def _roots(margins: _Margins, scans: Mapping[Driver, Floats], precision: float) -> list[Move]:
    """All drivers are solved together, since a few more cases cost next to nothing."""
    moves = {
        driver: [Move(driver, level) for level in scan.tolist()] for driver, scan in scans.items()
    }
    margins([move for own in moves.values() for move in own])
    brackets = {}
    levels = {}
    for driver, scan in scans.items():
        now = margins.what_ifs.level(margins.plan, driver)
        bracket = nearest_bracket(scan, margins(moves[driver]), now, noise=0.0)
        if bracket:
            brackets[driver] = bracket
            # A driver in whole years turns at the end of its bracket that is farther from now.
            low, high = bracket
            levels[driver] = high if high > now else low
    smooth = [driver for driver in brackets if not DRIVERS[driver].in_years]

    def margins_at(places: Sequence[int], tried: Sequence[float]) -> Floats:
        drivers = [smooth[place] for place in places]
        left = margins(list(map(Move, drivers, tried)))
        return np.where(np.abs(left) > precision / 10, left, 0.0)

    found = find_roots(margins_at, [brackets[driver] for driver in smooth], precision)
    for driver, level in zip(smooth, found, strict=True):
        # A root at today's level must still lie on the side that changes the verdict.
        low, high = brackets[driver]
        levels[driver] = min(max(level, low + _START_PRECISION), high - _START_PRECISION)
    return [Move(driver, level) for driver, level in levels.items()]
