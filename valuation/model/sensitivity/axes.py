"""A heatmap's axes: each driver's levels, and those few of them that a map shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError, Whole
from valuation.model.inputs.definitions import Range
from valuation.model.inputs.drivers import DRIVERS, Driver, key_in_words
from valuation.model.inputs.levels import canonical, check_level, level_limits
from valuation.model.inputs.project import Project

MAX_POINTS = 201
_MOST_LEVELS = 11
_FEWEST_LEVELS = 5
_SAME_LABEL = 5e-5  # levels are shown to a hundredth of a point


@dataclass(frozen=True)
class Axis:
    """One driver's levels, in equal steps.

    Parameters
    ----------
    driver : str
        "rate", "wacc", "volatility", "payout" and "forecast_error" set that level of the market,
        and a curve's ten-year level. "tariff", "demand", "capital", "operating", "revenue", "cost",
        "grant" and "stop_penalty" are changes in proportion to the plan. "late_opening", "delay"
        and "length" are in years. The fields of ``Contract``, "tax_rate", "depreciation_years" and
        "holiday" set that term. "fee_share", "payment_share", "tax_share", "grantor_rate",
        "comparison_rate", "capital_overrun" and "running_overrun" set that input of the grantor.
    start, stop : float
        The first level and the last, as fractions or whole years.
    step : float
        Above zero. An axis has at most 201 levels.

    Raises
    ------
    InputError
        If the driver is unknown, an end is outside its limits, or there are too many levels.
    """

    driver: Driver
    start: float
    stop: float
    step: float

    def __post_init__(self) -> None:
        check_level(self.driver, self.start)
        check_level(self.driver, self.stop)
        step = f"The step of the {self.name}"
        if DRIVERS[self.driver].in_years:
            checks.whole(step, self.step, 1, checks.MAX_YEARS)
        else:
            checks.positive(step, self.step, in_percent=True)
        steps = (self.stop - self.start) / self.step
        if steps < 0:
            raise InputError(f"The {self.name} cannot end below its start.")
        if steps >= MAX_POINTS - 1e-9:
            raise InputError(
                f"The {self.name} has more than {MAX_POINTS} points. Use a larger step."
            )

    @property
    def name(self) -> str:
        """For messages."""
        return f"{key_in_words(self.driver)} range"

    @property
    def levels(self) -> Floats:
        """Rounded, so that steps such as 0.1 land on round figures, and with no -0."""
        count = int((self.stop - self.start) / self.step + 1e-9) + 1
        return np.asarray((self.start + self.step * np.arange(count, dtype=float)).round(12) + 0.0)


PUBLISHED_RATES = Axis("rate", *DRIVERS["rate"].usual)
PUBLISHED_VOLATILITIES = Axis("volatility", *DRIVERS["volatility"].usual)
_STEADY_DEMAND = Range(0.0, 0.2, 0.01)  # volatilities, for a project below the published ones


def spanning(count: int, most: int) -> Whole:
    """Positions spread evenly along an axis, with both of its ends."""
    return np.unique(np.linspace(0, count - 1, most).round().astype(np.intp))


def check_different(rows: Driver, columns: Driver) -> None:
    """Refuse the same driver on both axes."""
    if canonical(rows) == canonical(columns):
        raise InputError(f"Both axes are {rows}. Choose two different drivers.")


def default_axis(project: Project, driver: Driver, now: float) -> Axis:
    """The usual range of a driver, moved if need be so that it holds the level ``now``."""
    start, stop, step = DRIVERS[driver].usual
    if driver == "volatility" and now < start:
        start, stop, step = _STEADY_DEMAND
    if not start <= now <= stop and now < np.inf:
        beyond = now - (start if now < start else stop)
        shift = float(np.sign(beyond) * np.ceil(abs(beyond) / step - 1e-9) * step)
        start = round(start + shift, 12)
        stop = round(stop + shift, 12)
    if driver in ("floor", "cap"):  # the one cannot pass the other
        low, high = level_limits(project, driver)
        span = stop - start
        start = max(min(start, high - span), low)
        stop = min(start + span, high)
        step = min(step, stop - start) or step
    return Axis(driver, start, stop, step)


def shown_levels(axis: Axis, wanted: Sequence[float]) -> tuple[float, ...]:
    """Round levels of the axis, its ends, and the ``wanted`` ones that lie between those."""
    every = axis.levels
    levels = np.union1d(_round_levels(axis), every[[0, -1]])
    for level in wanted:
        if every[0] - 1e-9 <= level <= every[-1] + 1e-9:
            levels = np.union1d(levels[np.abs(levels - level) > _SAME_LABEL], [level])
    return tuple(levels.tolist())


def _round_levels(axis: Axis) -> Floats:
    every = axis.levels
    if len(every) <= _MOST_LEVELS:
        return every
    power = 10.0 ** math.floor(math.log10(axis.step))
    for size in (2, 2.5, 5, 10, 20, 25, 50, 100, 200):
        multiples = every / (size * power)
        on_step = every[np.abs(multiples - multiples.round()) < 1e-6]
        if _FEWEST_LEVELS <= len(on_step) <= _MOST_LEVELS:
            return np.asarray(on_step)
    return every[spanning(len(every), _MOST_LEVELS)]
