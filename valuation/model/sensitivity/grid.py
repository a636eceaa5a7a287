"""A project's value over a grid of two drivers."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, InputError, Whole
from valuation.model.engine.cases import Cases, cases_at_once
from valuation.model.inputs.definitions import Range
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, Driver, key_in_words
from valuation.model.inputs.levels import canonical, check_level, level_limits
from valuation.model.inputs.market import HEADLINE_YEARS
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd

MAX_POINTS = 201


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
        "holiday" set that term.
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
        checks.positive(step, self.step)
        if DRIVERS[self.driver].in_years:
            checks.whole(step, self.step, 1, checks.MAX_YEARS)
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


@dataclass(frozen=True, eq=False)
class Grid:
    """Each array has a row for each level of ``rows`` and a column for each of ``columns``."""

    rows: Axis
    columns: Axis
    measure: Measure
    values: Floats
    npv: Floats
    wacc: Floats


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


def value_grid(
    project: Project,
    rows: Axis = PUBLISHED_RATES,
    columns: Axis = PUBLISHED_VOLATILITIES,
    *,
    measure: Measure = "compound",
    delay_from: int = 0,
    delay: int = 0,
    progress: Callable[[float], object] | None = None,
) -> Grid:
    """A project's value at every pair of two drivers' levels.

    Parameters
    ----------
    project : Project
    rows, columns : Axis
        By default the rates and the volatilities of the published tables.
    measure : {"npv", "staged", "compound", "linked", "flexibility", "contract"}
    delay_from : int
        The index of the first phase that a delay moves, from zero.
    delay : int
        The years by which that phase is late, unless an axis sets them.
    progress : callable or None
        Is told the share that is done, from 0 to 1, as a long grid goes on.

    Returns
    -------
    Grid
        The measure's ``values`` and the ``npv`` in the project's unit, and the ten-year ``wacc``.
        Each has a row for each level of ``rows``, and a column for each level of ``columns``.

    Raises
    ------
    InputError
        If the axes share a driver, the measure is unknown, a floor passes the cap, the project has
        no tax to vary, or the WACC falls below -50%.
    """
    check_different(rows.driver, columns.driver)
    # A flat level that an axis overrides has no effect, so it should not spoil the cache.
    overridden: dict[str, Any] = {
        driver: 0.0
        for driver in (rows.driver, columns.driver)
        if driver in MARKET_DRIVERS and isinstance(getattr(project.market, driver), float)
    }
    project = replace(project, market=replace(project.market, **overridden))
    shape = (len(rows.levels), len(columns.levels))
    starts = range(0, math.prod(shape), cases_at_once(project))
    parts = []
    for done, start in enumerate(starts):
        if progress and done:
            progress(done / len(starts))
        parts.append(_part(project, rows, columns, measure, delay_from, delay, start))
    values, npv, wacc = np.hstack(parts).reshape(-1, *shape)
    return Grid(rows, columns, measure, values=values, npv=npv, wacc=wacc)


def sensitivity_table(
    project: Project,
    rates: Axis = PUBLISHED_RATES,
    volatilities: Axis = PUBLISHED_VOLATILITIES,
    *,
    measure: Literal["compound", "contract", "staged"] = "compound",
) -> "pd.DataFrame":
    """The NPV and an option value by rate and volatility, as in the tables of Pi (2008).

    Parameters
    ----------
    project : Project
    rates, volatilities : Axis
        By default 1% to 7% in steps of 0.2 point, and 10% to 60% in steps of one.
    measure : {"compound", "contract", "staged"}

    Returns
    -------
    pandas.DataFrame
        A row for each pair, with the columns ``rate`` and ``volatility`` as fractions, and ``npv``
        and the measure's, such as ``compound_value``, in the project's unit.

    Raises
    ------
    InputError
        As ``value_grid`` does.
    """
    import pandas as pd

    checks.one_of("measure", measure, ("compound", "contract", "staged"))
    grid = value_grid(project, rates, volatilities, measure=measure)
    first, second = np.meshgrid(rates.levels, volatilities.levels, indexing="ij")
    return pd.DataFrame(
        {
            rates.driver: first.ravel(),
            volatilities.driver: second.ravel(),
            "npv": grid.npv.ravel(),
            f"{measure}_value": grid.values.ravel(),
        }
    )


@cached(256)
def _part(
    project: Project,
    rows: Axis,
    columns: Axis,
    measure: Measure,
    delay_from: int,
    delay: int,
    start: int,
) -> Floats:
    """The values, NPVs and WACCs of as many cases from ``start`` as are valued at once."""
    part = slice(start, start + cases_at_once(project))
    by_row, by_column = np.meshgrid(rows.levels, columns.levels, indexing="ij")
    changes = {rows.driver: by_row.ravel()[part], columns.driver: by_column.ravel()[part]}
    cases = Cases(project, changes, delay_from=delay_from, delay=delay)
    wacc = cases.rates.wacc(np.full((1, 1), HEADLINE_YEARS))[:, 0]
    return np.array([cases.measure(measure), cases.npv, wacc])
