"""What moves the value, one driver at a time: swings, responses and break-evens."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq

from valuation import checks
from valuation.checks import MAX_YEARS, Floats
from valuation.model.cases import (
    DRIVERS,
    MARKET_DRIVERS,
    YEAR_DRIVERS,
    Cases,
    Driver,
    Measure,
    current_level,
)
from valuation.model.market import market_limits
from valuation.model.project import Project


@dataclass(frozen=True)
class Swings:
    """How far the tornado moves each driver, either way. Delay and length are in years."""

    rate: float = 0.01
    wacc: float = 0.01
    volatility: float = 0.05
    payout: float = 0.01
    revenue: float = 0.10
    cost: float = 0.10
    delay: int = 2
    length: int = 5

    def __post_init__(self) -> None:
        for driver in DRIVERS:
            name, size = f"The {driver} swing", getattr(self, driver)
            if driver in YEAR_DRIVERS:
                checks.settle(self, **{driver: checks.whole(name, size, 0, 50)})
            else:
                checks.fraction(name, size, 0, 1)


@dataclass(frozen=True)
class Swing:
    """The change in value with one driver at a low and at a high level."""

    driver: Driver
    low: float
    high: float
    change_at_low: float
    change_at_high: float


@dataclass(frozen=True)
class Responses:
    """The change in value for one more point of volatility, of rate, and 1% more revenue."""

    volatility: float
    rate: float
    revenue: float


@dataclass(frozen=True)
class BreakEvens:
    """None means that there is no such level.

    ``volatility`` makes the compound value equal the NPV. ``tariff_change`` (a fraction of all
    revenue) and ``length`` (years, interpolated, the nearest to today's) make the NPV zero.
    """

    volatility: float | None
    tariff_change: float | None
    length: float | None


@lru_cache(maxsize=64)
def tornado(
    project: Project,
    *,
    measure: Measure = "compound",
    swings: Swings | None = None,
    delay_from: int = 0,
) -> tuple[Swing, ...]:
    """Each driver's swing, widest first. Levels stop at what is possible, such as no delay."""
    delay_from = checks.whole("delay_from", delay_from, 0, len(project.phases) - 1)
    moves = []
    for driver in DRIVERS:
        limits = {"delay": (0, MAX_YEARS), "length": (1, MAX_YEARS)}.get(driver, (-1, 1))
        low, high = market_limits(driver) if driver in MARKET_DRIVERS else limits
        now, size = current_level(project, driver), getattr(swings or Swings(), driver)
        if driver == "payout":  # a negative payout is valid, but no natural what-if
            low = min(now, 0)
        moves += [(driver, max(now - size, low)), (driver, min(now + size, high))]
    changes = _changes(project, moves, measure, delay_from).reshape(-1, 2).tolist()
    bars = [
        Swing(driver, moves[2 * i][1], moves[2 * i + 1][1], *changes[i])
        for i, driver in enumerate(DRIVERS)
    ]
    return tuple(sorted(bars, key=lambda b: -np.ptp([b.change_at_low, b.change_at_high, 0])))


@lru_cache(maxsize=64)
def responses(project: Project, *, measure: Measure = "compound") -> Responses:
    drivers: tuple[Driver, ...] = ("volatility", "rate", "revenue")
    moves = [(driver, current_level(project, driver) + 0.01) for driver in drivers]
    return Responses(*_changes(project, moves, measure, 0).tolist())


@lru_cache(maxsize=64)
def break_evens(project: Project) -> BreakEvens:
    case = Cases(project)
    revenue, cost = float(case.revenue_pv.sum()), float(case.cost_pv.sum())
    return BreakEvens(
        volatility=_volatility_break_even(project, float(case.npv[0]), 1e-9 * max(revenue, cost)),
        tariff_change=cost / revenue - 1 if revenue else None,
        length=_length_break_even(project),
    )


def _changes(
    project: Project, moves: Sequence[tuple[Driver, float]], measure: Measure, delay_from: int
) -> Floats:
    levels = {driver: np.full(len(moves) + 1, np.nan) for driver in DRIVERS}
    for row, (driver, level) in enumerate(moves, start=1):
        levels[driver][row] = level
    values = Cases(project, levels, delay_from=delay_from).measure(measure)
    return np.asarray(values[1:] - values[0])


def _volatility_break_even(project: Project, npv: float, noise: float) -> float | None:
    # The compound value never falls as volatility rises, so it crosses the NPV at most once.
    levels = np.concatenate([np.linspace(0, 1, 21), [1.5, 2, market_limits("volatility")[1]]])
    gaps = Cases(project, {"volatility": levels}).compound - npv
    if gaps[0] >= -noise or gaps[-1] <= noise:
        return None
    above = int(np.argmax(gaps > noise))
    below = int(np.flatnonzero(gaps < -noise)[-1])

    def gap(level: float) -> float:
        return float(Cases(project, {"volatility": level}).compound[0] - npv)

    return float(brentq(gap, levels[below], levels[above], xtol=1e-9))


def _length_break_even(project: Project) -> float | None:
    lengths = np.arange(1, MAX_YEARS + 1)
    npv = Cases(project, {"length": lengths}).npv
    before, after = npv[:-1], npv[1:]
    crosses = ((before < 0) & (after >= 0)) | ((before > 0) & (after <= 0))
    roots = lengths[:-1][crosses] + before[crosses] / (before - after)[crosses]
    return float(roots[np.abs(roots - len(project.years)).argmin()]) if len(roots) else None
