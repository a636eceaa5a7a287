"""What moves the value, one driver at a time: swings and responses."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import InputError
from valuation.model.engine.cases import Cases
from valuation.model.inputs.definitions import Limits
from valuation.model.inputs.drivers import (
    DRIVERS,
    TERM_DRIVERS,
    VALUE_DRIVERS,
    Driver,
    key_in_words,
)
from valuation.model.inputs.levels import Move, check_level, current_level, level_limits
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project

_DEFAULT_DRIVERS: tuple[Driver, ...] = (
    "rate",
    "wacc",
    "volatility",
    "payout",
    "revenue",
    "cost",
    "delay",
    "length",
)
_LONGEST_SWING = 50  # years
_POINT = 0.01


@dataclass(frozen=True)
class Swings:
    """How far ``tornado`` moves each driver, either way.

    Parameters
    ----------
    rate, wacc, volatility, payout, forecast_error : float, 0 to 1
        Added to the level and taken from it, so that 0.01 is one point.
    revenue, cost : float, 0 to 1
        In proportion to the plan. Penalties and lines of grant move as far as cost.
    tariff, demand : float, 0 to 1, or None
        In proportion to the plan. None is as far as revenue.
    capital, operating : float, 0 to 1, or None
        In proportion to the plan. None is as far as cost.
    delay, length : int, 0 to 50
        In years. Terms that are in years move as far as delay.
    late_opening : int, 0 to 50, or None
        In years. None is as far as delay.
    terms : float, 0 to 1
        Added to and taken from each term that is a share, such as the floor.

    Raises
    ------
    InputError
        If a swing is outside its limits, or one in years is not whole.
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
    terms: float = 0.05
    late_opening: int | None = None
    forecast_error: float = 0.10

    def __post_init__(self) -> None:
        checks.fraction("The swing of the terms", self.terms, 0, 1)
        for driver in VALUE_DRIVERS:
            if hasattr(self, driver):
                self._check(driver)

    def size(self, driver: Driver) -> float:
        """The driver's own swing, or the one that it follows."""
        declared = DRIVERS[driver]
        if driver in TERM_DRIVERS:
            return self.delay if declared.in_years else self.terms
        size: float | None = getattr(self, driver, None)
        followed: float = getattr(self, declared.swings_like) if size is None else size
        return followed

    def _check(self, driver: Driver) -> None:
        size = getattr(self, driver)
        if size is None and DRIVERS[driver].swings_like:
            return
        name = f"The {key_in_words(driver)} swing"
        if DRIVERS[driver].in_years:
            checks.settle(self, **{driver: checks.whole(name, size, 0, _LONGEST_SWING)})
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


def tornado(
    project: Project,
    *,
    measure: Measure = "compound",
    swings: Swings | None = None,
    delay_from: int = 0,
    delay: int = 0,
    drivers: Sequence[Driver] = _DEFAULT_DRIVERS,
) -> tuple[Swing, ...]:
    """How the value changes as each driver moves alone, down and then up.

    Parameters
    ----------
    project : Project
    measure : {"npv", "staged", "compound", "linked", "flexibility", "contract"}
        The value that is watched.
    swings : Swings or None
        How far each driver moves. It stops at what is possible, such as no delay.
    delay_from : int
        The index of the first phase that a delay moves, from zero.
    delay : int
        The years by which that phase is late already.
    drivers : sequence of str
        Any that an ``Axis`` takes, but for the grantor's inputs.

    Returns
    -------
    tuple of Swing
        Widest first. Each has its ``driver``, its ``low`` and ``high`` level, and the
        ``change_at_low`` and ``change_at_high`` in the project's unit.

    Raises
    ------
    InputError
        If a driver or the measure is unknown, a delay is outside its limits, or the project has no
        cap or no tax to move.
    """
    check_level("delay", delay)
    drivers = checks.entries("drivers", drivers)
    for driver in drivers:
        checks.one_of("Each of drivers", driver, VALUE_DRIVERS)
    return _tornado(project, measure, swings or Swings(), delay_from, delay, drivers)


@cached(64)
def _tornado(
    project: Project,
    measure: Measure,
    swings: Swings,
    delay_from: int,
    delay: int,
    drivers: Sequence[Driver],
) -> tuple[Swing, ...]:
    ends = [(driver, _ends(project, driver, swings.size(driver), delay)) for driver in drivers]
    moves = [Move(driver, level) for driver, levels in ends for level in levels]
    changes = iter(_changes(project, moves, measure, delay_from, delay))
    bars = [
        Swing(driver, low, high, change_at_low=next(changes), change_at_high=next(changes))
        for driver, (low, high) in ends
    ]
    return tuple(sorted(bars, key=lambda bar: -np.ptp([bar.change_at_low, bar.change_at_high, 0])))


def _ends(project: Project, driver: Driver, size: float, delay: int) -> Limits:
    low, high = level_limits(project, driver)
    now = current_level(project, driver)
    if driver == "delay":
        now += delay
    if driver == "cap" and now == inf:
        raise InputError("The project has no revenue cap, so the tornado cannot move it.")
    if driver == "band_years":
        now = min(now, len(project.years))
    if driver == "payout":  # a negative payout is valid, but no natural what-if
        low = min(now, 0)
    return Limits(max(now - size, low), min(now + size, high))


@cached(64)
def responses(project: Project, *, measure: Measure = "compound") -> Responses:
    """The change in value for a small rise in volatility, in the rate and in revenue.

    Parameters
    ----------
    project : Project
    measure : {"npv", "staged", "compound", "linked", "flexibility", "contract"}
        The value that is watched.

    Returns
    -------
    Responses
        In the project's unit: the change for one more point of ``volatility``, for one more point
        of ``rate``, which moves a WACC that follows it, and for 1% more ``revenue``.

    Raises
    ------
    InputError
        If the measure is unknown.
    """
    drivers: tuple[Driver, ...] = ("volatility", "rate", "revenue")
    moves = [Move(driver, current_level(project, driver) + _POINT) for driver in drivers]
    volatility, rate, revenue = _changes(project, moves, measure, delay_from=0, delay=0)
    return Responses(volatility, rate, revenue)


def _changes(
    project: Project, moves: Sequence[Move], measure: Measure, delay_from: int, delay: int
) -> list[float]:
    """The first case is the project as it is."""
    levels = {driver: np.full(len(moves) + 1, np.nan) for driver in DRIVERS}
    for case, move in enumerate(moves, start=1):
        levels[move.driver][case] = move.level
    values = Cases(project, levels, delay_from=delay_from, delay=delay).measure(measure)
    changes: list[float] = (values[1:] - values[0]).tolist()
    return changes
