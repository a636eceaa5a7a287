"""Switching values: how far each assumption must move, alone, to change the verdict."""

from collections.abc import Callable, Mapping, Sequence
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
)
from valuation.model.engine.cases import Cases
from valuation.model.engine.interruption import checkpoint
from valuation.model.inputs.drivers import DRIVERS, PROPORTIONAL_WHAT_IFS, Driver
from valuation.model.inputs.levels import Move, current_level, has_lines_for
from valuation.model.inputs.project import Project
from valuation.roots import find_roots

MARGINAL_CHANGE = 0.05  # a verdict that turns within this change in one driver is marginal
_MARGINAL_DRIVERS: tuple[Driver, ...] = ("demand", "tariff", "capital", "operating")

# The levels that are scanned for a turn.
_LATEST_OPENING = 10  # years
_CHANGES = np.array([-0.9, -0.6, -0.4, -0.2, -MARGINAL_CHANGE, 0, MARGINAL_CHANGE, 0.2, 0.5, 1, 2])
_FEWER_CHANGES = np.array([-0.9, -0.4, -MARGINAL_CHANGE, 0, MARGINAL_CHANGE, 0.4, 1])
_WACC_MOVES = np.array([-0.05, -0.03, -0.01, 0, 0.01, 0.03, 0.05])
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
    """The moves of 5% in demand, the tariff, capital or operating cost that change the verdict."""
    changes = (-MARGINAL_CHANGE, MARGINAL_CHANGE)
    moves = [Move(driver, change) for driver in _MARGINAL_DRIVERS for change in changes]
    to_start = _margins(project, start_margin)(moves)
    to_complete = _margins(project, completion_margin)(moves)
    answers = map(answer, to_start, to_complete)
    return tuple(
        SwitchingValue(move.driver, move.level, said)
        for move, said in zip(moves, answers, strict=True)
        if said != verdict(project)
    )


@cached(64)
def switching_values(project: Project) -> tuple[SwitchingValue, ...]:
    """Each driver's nearest level that turns the start, and that which turns the staging."""
    starts = _roots(_margins(project, start_margin), _scans(project, _CHANGES), _START_PRECISION)
    if verdict(project) == "stop":
        margins = _margins(project, completion_margin)(starts)
        return tuple(
            SwitchingValue(move.driver, move.level, answer(0, margin))
            for move, margin in zip(starts, margins, strict=True)
        )
    stops = [SwitchingValue(move.driver, move.level, "stop") for move in starts]
    return (*stops, *_staging_turns(project, dict(starts)))


def _staging_turns(project: Project, stops_at: Mapping[Driver, float]) -> list[SwitchingValue]:
    """Where one kind of going ahead turns into the other."""
    # The chance of completing is dear to compute, above all for each year of lateness.
    scans = _scans(project, _FEWER_CHANGES)
    scans.pop("late_opening", None)
    for driver in scans.keys() & stops_at.keys():
        scans[driver] = _short_of(scans[driver], stops_at[driver], current_level(project, driver))
    moves = _roots(_margins(project, completion_margin), scans, _STAGING_PRECISION)
    other: Answer = "go" if verdict(project) == "stages" else "stages"

    turns = []
    for move, margin in zip(moves, _margins(project, start_margin)(moves), strict=True):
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


def _scans(project: Project, changes: Floats) -> dict[Driver, Floats]:
    """The levels to try for each driver that has something to act on. Demand leads."""
    scans: dict[Driver, Floats] = {"demand": changes}
    scans |= dict.fromkeys(PROPORTIONAL_WHAT_IFS, changes)
    scans["late_opening"] = np.arange(_LATEST_OPENING + 1.0)
    wacc = current_level(project, "wacc")
    highest = max(wacc, DRIVERS["wacc"].limits.high)
    scans["wacc"] = np.unique(np.clip(wacc + _WACC_MOVES, min(wacc, 0), highest))
    scans["volatility"] = np.union1d(_VOLATILITIES, [current_level(project, "volatility")])
    if project.market.forecast_error:
        scans["forecast_error"] = np.union1d(_FORECAST_ERRORS, [project.market.forecast_error])
    return {
        driver: scan
        for driver, scan in scans.items()
        if has_lines_for(project, driver) or driver == "wacc"
    }


class _Margins:
    """The margin that is left after each move of one driver. New moves are valued together."""

    def __init__(self, project: Project, margin: Callable[[Cases], Floats]) -> None:
        self.project = project
        self._margin = margin
        self._known: dict[Move, float] = {}

    def __call__(self, moves: Sequence[Move]) -> Floats:
        new = [move for move in moves if move not in self._known]
        if new:
            checkpoint()
            changes = {move.driver: np.full(len(new), np.nan) for move in new}
            for case, move in enumerate(new):
                changes[move.driver][case] = move.level
            self._known |= zip(new, self._margin(Cases(self.project, changes)), strict=True)
        return np.array([self._known[move] for move in moves])


@cached(8)
def _margins(project: Project, margin: Callable[[Cases], Floats]) -> _Margins:
    return _Margins(project, margin)


def _roots(margins: _Margins, scans: Mapping[Driver, Floats], precision: float) -> list[Move]:
    """All drivers are solved together, since a few more cases cost next to nothing."""
    moves = {
        driver: [Move(driver, level) for level in scan.tolist()] for driver, scan in scans.items()
    }
    margins([move for own in moves.values() for move in own])
    brackets = {}
    for driver, scan in scans.items():
        now = current_level(margins.project, driver)
        bracket = nearest_bracket(scan, margins(moves[driver]), now, noise=0.0)
        if bracket:
            brackets[driver] = bracket
    # A driver in whole years turns at the far end of its bracket.
    levels = {driver: high for driver, (_, high) in brackets.items()}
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
