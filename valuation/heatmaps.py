"""Any measure over two drivers: the whole grid, or the cells of a map with their verdicts."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, cast

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding
from valuation.financing.funding import check_funding
from valuation.financing.lenders import FundedCases
from valuation.grantor.decision import Decisions, GrantorAnswer
from valuation.model.decisions.verdict import Answer, verdicts
from valuation.model.engine.cases import Cases, cases_at_once
from valuation.model.engine.interruption import checkpoint
from valuation.model.inputs.drivers import MARKET_DRIVERS, Driver
from valuation.model.inputs.market import HEADLINE_YEARS
from valuation.model.inputs.measures import MAP_MEASURES, MEASURES, GrantorMeasure, MapMeasure
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.axes import (
    PUBLISHED_RATES,
    PUBLISHED_VOLATILITIES,
    Axis,
    check_different,
)

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd

_Answer = TypeVar("_Answer")


def measured(cases: Cases, measure: MapMeasure, funding: Funding | None) -> Floats:
    """For each case. It is NaN in a case that has no such figure."""
    checks.one_of("measure", measure, MAP_MEASURES)
    if measure == "least_dscr":
        if funding is None:
            raise InputError("The least DSCR needs a funding plan whose loans fit the concession.")
        return FundedCases(cases, funding).least_on_plan
    if measure in MEASURES:
        return cases.measure(measure)
    return Decisions(cases, funding).measure(cast(GrantorMeasure, measure))


@dataclass(frozen=True, eq=False)
class Grid:
    """Each array has a row for each level of ``rows`` and a column for each of ``columns``."""

    rows: Axis
    columns: Axis
    measure: MapMeasure
    values: Floats
    npv: Floats
    wacc: Floats


def value_grid(
    project: Project,
    rows: Axis = PUBLISHED_RATES,
    columns: Axis = PUBLISHED_VOLATILITIES,
    *,
    measure: MapMeasure = "compound",
    delay_from: int = 0,
    delay: int = 0,
    progress: Callable[[float], object] | None = None,
    funding: Funding | None = None,
) -> Grid:
    """A project's value at every pair of two drivers' levels.

    Parameters
    ----------
    project : Project
    rows, columns : Axis
        By default the rates and the volatilities of the published tables.
    measure : str
        One of the concessionaire's values: "npv", "staged", "compound", "linked", "flexibility" or
        "contract". Or one of the grantor's figures: the "saving" against public delivery, the
        "public_cost", or the payments of the "dearest_year". Where the verdict is not to go ahead,
        the saving is NaN and the other two have every phase built. Or "least_dscr", the lenders'
        test on plan, which is NaN with no debt.
    delay_from : int
        The index of the first phase that a delay moves, from zero.
    delay : int
        The years by which that phase is late, unless an axis sets them.
    progress : callable or None
        Is told the share that is done, from 0 to 1, as a long grid goes on.
    funding : Funding or None
        The loans, which are sized anew in each case. The least DSCR needs them, and their interest
        lowers the tax in the grantor's figures.

    Returns
    -------
    Grid
        The measure's ``values`` and the ``npv`` in the project's unit, and the ten-year ``wacc``.
        Each has a row for each level of ``rows``, and a column for each level of ``columns``.

    Raises
    ------
    InputError
        If the axes share a driver, the measure is unknown, a floor passes the cap, the project has
        no tax to vary, the least DSCR has no funding, or the WACC falls below -50%.
    """
    check_funding(funding, optional=True)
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
        parts.append(_part(project, rows, columns, measure, funding, delay_from, delay, start))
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
    measure: MapMeasure,
    funding: Funding | None,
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
    return np.array([measured(cases, measure, funding), cases.npv, wacc])


@dataclass(frozen=True)
class Cells:
    """``rows`` has the levels ``ys``, and ``columns`` the levels ``xs``."""

    project: Project
    rows: Driver
    columns: Driver
    ys: tuple[float, ...]
    xs: tuple[float, ...]
    delay_from: int = 0
    delay: int = 0
    funding: Funding | None = None


class CellValues(NamedTuple):
    """Each has a row for each of the cells' ``ys``."""

    values: Floats
    npv: Floats


@cached(16)
def cell_values(cells: Cells, measure: MapMeasure) -> CellValues:
    """The measure and the NPV in each cell."""
    parts = [[measured(cases, measure, cells.funding), cases.npv] for cases in _cases(cells)]
    values, npv = np.hstack(parts).reshape(-1, len(cells.ys), len(cells.xs))
    return CellValues(values, npv)


@cached(16)
def cell_verdicts(cells: Cells) -> list[list[Answer]]:
    """Far dearer than the values."""
    return _in_rows([answer for cases in _cases(cells) for answer in verdicts(cases)], cells)


@cached(16)
def cell_answers(cells: Cells) -> list[list[GrantorAnswer]]:
    """The grantor's, in place of the concessionaire's verdicts."""
    by_part = (Decisions(cases, cells.funding).answers() for cases in _cases(cells))
    return _in_rows([answer for part in by_part for answer in part], cells)


def _in_rows(answers: list[_Answer], cells: Cells) -> list[list[_Answer]]:
    count = len(cells.xs)
    return [answers[start : start + count] for start in range(0, len(answers), count)]


def _cases(cells: Cells) -> Iterator[Cases]:
    pairs = np.reshape(np.meshgrid(cells.ys, cells.xs, indexing="ij"), (2, -1))
    parts = math.ceil(pairs.shape[1] / cases_at_once(cells.project))
    for ys, xs in np.array_split(pairs, parts, axis=1):
        checkpoint()
        changes = {cells.rows: ys, cells.columns: xs}
        yield Cases(cells.project, changes, delay_from=cells.delay_from, delay=cells.delay)
