"""What moves the value, one driver at a time: swings, responses and break-evens."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
from scipy.optimize import brentq

from valuation import checks
from valuation.checks import MAX_YEARS, Floats
from valuation.model.cases import (
    DRIVERS,
    MARKET_DRIVERS,
    SCALED_KINDS,
    YEAR_DRIVERS,
    Cases,
    Driver,
    Measure,
    current_level,
)
from valuation.model.market import market_limits
from valuation.model.project import LINE_KINDS, Project


@dataclass(frozen=True)
class Swings:
    """How far the tornado moves each driver, either way. Delay and length are in years.

    Unless given, tariff and demand move as far as revenue, and capital and operating as cost.
    """

    rate: float = 0.01
    wacc: float = 0.01
    volatility: float = 0.05
    payout: float = 0.01
    revenue: float = 0.10
    cost: float = 0.10
    delay: int = 2
    length: int = 5
    tariff: float | None = None
    demand: float | None = None
    capital: float | None = None
    operating: float | None = None

    def size(self, driver: Driver) -> float:
        size: float | None = getattr(self, driver)
        if size is None:
            return self.revenue if driver in ("tariff", "demand") else self.cost
        return size

    def __post_init__(self) -> None:
        for driver in DRIVERS:
            name, size = f"The {driver} swing", self.size(driver)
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

    ``volatility`` makes the compound value equal the NPV. Each of the others alone makes the NPV
    zero: a proportional change, or a ``length`` or ``delay`` in years, interpolated and the nearest
    to today's.
    """

    volatility: float | None
    tariff_change: float | None
    length: float | None
    demand_change: float | None = None
    capital_change: float | None = None
    operating_change: float | None = None
    delay: float | None = None


def tornado(
    project: Project,
    *,
    measure: Measure = "compound",
    swings: Swings | None = None,
    delay_from: int = 0,
    delay: int = 0,
    drivers: Sequence[Driver] = DRIVERS[:8],
) -> tuple[Swing, ...]:
    """Each driver's swing, widest first. Levels stop at what is possible, such as no delay."""
    for driver in drivers:
        checks.one_of("Each of drivers", driver, DRIVERS)
    return _tornado(project, measure, swings or Swings(), delay_from, delay, tuple(drivers))


@lru_cache(maxsize=64)
def _tornado(
    project: Project,
    measure: Measure,
    swings: Swings,
    delay_from: int,
    delay: int,
    drivers: Sequence[Driver],
) -> tuple[Swing, ...]:
    moves = []
    for driver in drivers:
        limits = {"delay": (0, MAX_YEARS), "length": (1, MAX_YEARS)}.get(driver, (-1, 1))
        low, high = market_limits(driver) if driver in MARKET_DRIVERS else limits
        now, size = current_level(project, driver), swings.size(driver)
        now += delay * (driver == "delay")
        if driver == "payout":  # a negative payout is valid, but no natural what-if
            low = min(now, 0)
        moves += [(driver, max(now - size, low)), (driver, min(now + size, high))]
    changes = _changes(project, moves, measure, delay_from, delay).reshape(-1, 2).tolist()
    bars = [
        Swing(driver, moves[2 * i][1], moves[2 * i + 1][1], *changes[i])
        for i, driver in enumerate(drivers)
    ]
    return tuple(sorted(bars, key=lambda b: -np.ptp([b.change_at_low, b.change_at_high, 0])))


@lru_cache(maxsize=64)
def responses(project: Project, *, measure: Measure = "compound") -> Responses:
    drivers: tuple[Driver, ...] = ("volatility", "rate", "revenue")
    moves = [(driver, current_level(project, driver) + 0.01) for driver in drivers]
    return Responses(*_changes(project, moves, measure, 0, 0).tolist())


@lru_cache(maxsize=64)
def break_evens(project: Project, *, delay_from: int = 0, delay: int = 0) -> BreakEvens:
    cases = partial(Cases, project, delay_from=delay_from, delay=delay)
    case = cases()
    npv, noise = float(case.npv[0]), 1e-9 * max(case.revenue_pv.sum(), case.cost_pv.sum())
    signed = dict(
        zip(LINE_KINDS, case.present_values.sum((1, 2)) * [1, 1, -1, -1, -1], strict=True)
    )

    def change(driver: Driver) -> float | None:
        moving = float(sum(signed[kind] for kind in SCALED_KINDS[driver]))
        return -npv / moving if abs(moving) > noise and npv / moving <= 1 + 1e-12 else None

    years = len(project.years)
    lengths, delays = np.arange(1.0, MAX_YEARS + 1), np.arange(years + 1.0)
    return BreakEvens(
        volatility=_volatility_break_even(cases, npv, noise),
        tariff_change=change("tariff"),
        length=_nearest_zero(lengths, cases({"length": lengths}).npv, years),
        demand_change=change("demand"),
        capital_change=change("capital"),
        operating_change=change("operating"),
        delay=_nearest_zero(delays, cases({"delay": delays}).npv, delay),
    )


def _changes(
    project: Project,
    moves: Sequence[tuple[Driver, float]],
    measure: Measure,
    delay_from: int,
    delay: int,
) -> Floats:
    levels = {driver: np.full(len(moves) + 1, np.nan) for driver in DRIVERS}
    for row, (driver, level) in enumerate(moves, start=1):
        levels[driver][row] = level
    values = Cases(project, levels, delay_from=delay_from, delay=delay).measure(measure)
    return np.asarray(values[1:] - values[0])


def _volatility_break_even(cases: Callable[..., Cases], npv: float, noise: float) -> float | None:
    # The compound value never falls as volatility rises, so it crosses the NPV at most once.
    levels = np.concatenate([np.linspace(0, 1, 21), [1.5, 2, market_limits("volatility")[1]]])
    gaps = cases({"volatility": levels}).compound - npv
    if gaps[0] >= -noise or gaps[-1] <= noise:
        return None
    above = int(np.argmax(gaps > noise))
    below = int(np.flatnonzero(gaps < -noise)[-1])

    def gap(level: float) -> float:
        return float(cases({"volatility": level}).compound[0] - npv)

    return float(brentq(gap, levels[below], levels[above], xtol=1e-9))


def _nearest_zero(years: Floats, npv: Floats, now: int) -> float | None:
    before, after = npv[:-1], npv[1:]
    crosses = ((before < 0) & (after >= 0)) | ((before > 0) & (after <= 0))
    # An NPV that only reaches zero because no flow is left has not broken even.
    crosses &= (after != 0) | (np.append(after[1:], 0) != 0)
    roots = years[:-1][crosses] + before[crosses] / (before - after)[crosses]
    return float(roots[np.abs(roots - now).argmin()]) if len(roots) else None
