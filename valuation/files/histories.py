"""Price and yield histories from tables."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from valuation.checks import InputError
from valuation.files.cells import (
    Percentage,
    Row,
    Table,
    as_text,
    check_width,
    listed,
    quoted,
    rows_named,
    with_units,
)
from valuation.files.dates import looks_like_date, read_dates
from valuation.files.numbers import NumberReader, looks_numeric, parse_number
from valuation.files.source import Source
from valuation.files.table import ReadOptions, read_table
from valuation.files.units import bare_words
from valuation.files.vocabulary import is_total
from valuation.model.history import PriceHistory, YieldHistory

_DATE_HEADING = (
    r"(.* )?(dates?|day|week|month|quarter|year|time|period|datum)( .*)?|.*(日期|年月|[時时][間间])"
)
_PRICE_HEADINGS = (
    r"adj(usted)? clos(e|ing)( price)?",
    r"clos(e|ing)( price|/last)?|last( price)?|收[盤盘][價价]?",
    r"(share |stock )?price|股[價价]|[價价]格|value|level|index|income|revenue|rent",
)
_MISSING = r"|-+|–|—|\.|#?n/?a|nan|null|none|nd"
_MATURITY = (
    r"(?:[a-z_ ]*?)(\d+(?:[.,]\d+)?)[ -]?"
    r"(?:(?P<months>m|mo|mths?|months?|[個个]?月期?)|(?P<weeks>w|wk|weeks?)|y|yrs?|years?|年期?)?"
)


@dataclass(frozen=True)
class _Dated:
    """A table with a date in each row of its body."""

    table: Table
    header: Row
    date_column: int
    body: tuple[Row, ...]
    notes: tuple[str, ...]

    @property
    def headings(self) -> dict[int, str]:
        return {
            index: as_text(cell) or f"Column {index + 1}"
            for index, cell in enumerate(self.header.cells)
            if index != self.date_column and any(looks_numeric(row[index]) for row in self.body)
        }


def price_columns(source: Source, options: ReadOptions) -> list[str]:
    return list(_dated(source, options).headings.values())


def read_prices(source: Source, options: ReadOptions) -> PriceHistory:
    dated = _dated(source, options)
    headings, notes = dated.headings, list(dated.notes)
    matches = [[i for i, heading in headings.items() if heading == options.price_column]]
    if options.price_column is None:
        for pattern in _PRICE_HEADINGS:
            matches.append([i for i, h in headings.items() if re.fullmatch(pattern, bare_words(h))])
        matches.append(list(headings))
    found = next(filter(None, matches), [])
    if len(found) != 1:
        choices = listed(map(quoted, headings.values())) or "no column of numbers"
        raise InputError(f"Choose the column that holds the price. The table has {choices}.")
    if len(headings) > 1:
        notes.append(f"Prices were taken from {quoted(headings[found[0]])}.")
    observations = _observations(dated, found, options, notes)
    for row, (price,) in observations.values():
        if price <= 0 or isinstance(price, Percentage):
            raise InputError(f"Row {row}: the price must be an amount above zero.")
    prices = [price for _, (price,) in observations.values()]
    return PriceHistory(source.title, list(observations), prices, notes)


def read_yields(source: Source, options: ReadOptions) -> YieldHistory:
    dated = _dated(source, options)
    notes, columns = list(dated.notes), dict[float, int]()
    for index, heading in dated.headings.items():
        maturity = _maturity(as_text(dated.header[index]))
        if maturity is None and not dated.header[index] and index < dated.date_column:
            notes.append(f"Not used: {heading}, which has no heading.")
        elif maturity is None or columns.setdefault(maturity, index) != index:
            raise InputError(
                f"Row {dated.header.number}: {quoted(heading)} is not a maturity of its own. Head "
                "each column like 6M, 1Y or 10."
            )
    if len(columns) < 2:
        raise InputError("A yield history needs a column of yields for two or more maturities.")
    maturities = sorted(columns)
    empty = [
        quoted(cell)
        for index, cell in enumerate(dated.header.cells)
        if cell != "" and index not in (dated.date_column, *dated.headings)
    ]
    if empty:
        notes.append(f"Not used, for want of figures: {listed(empty)}.")
    used = [columns[maturity] for maturity in maturities]
    if options.decimal is None:  # no yield runs into thousands, so 3,024 can mean only one thing
        commas = any("," in as_text(row[column]) for row in dated.body for column in used)
        options = replace(options, decimal="," if commas else ".")
    observations = _observations(dated, used, options, notes)
    rows = [values for _, values in observations.values()]
    bare = [abs(value) for values in rows for value in values if not isinstance(value, Percentage)]
    percent = options.yields_in_percent
    if bare and percent is None:
        marked = any(re.search("%|percent", as_text(cell), re.I) for cell in dated.header.cells)
        if not marked and 0.25 < max(bare) <= 1:
            raise InputError(
                f"The yields reach {max(bare):g}, which could be a percentage or a fraction. "
                "Choose which they are."
            )
        percent = marked or max(bare) > 1
        notes.append(
            f"Yields were read as {'percentages' if percent else 'fractions (0.04 is 4%)'}."
        )
    rates = [[v / 100 if percent and not isinstance(v, Percentage) else v for v in r] for r in rows]
    return YieldHistory(
        source.title, list(observations), maturities, np.round(rates, 14).tolist(), notes
    )


def _maturity(heading: str) -> float | None:
    text = unicodedata.normalize("NFKC", heading).casefold()
    text = re.sub(r"\(.*?\)|\[.*?\]|%|yield|rate", "", text).strip(" _")
    if not (match := re.fullmatch(_MATURITY, text)):
        return None
    count = parse_number(match[1].replace(",", ".")) or 0.0
    return count / (12 if match["months"] else 52 if match["weeks"] else 1)


def _first_dated_row(table: Table) -> tuple[int, int] | None:
    """The position of the first row of data, and its date column."""
    for position, row in enumerate(table.rows[:50]):
        below = table.rows[position : position + 3]
        named = [
            index
            for index, cell in enumerate(table.rows[position - 1].cells if position else ())
            if re.fullmatch(_DATE_HEADING, bare_words(as_text(cell)))
        ]
        for column in dict.fromkeys([*named, *range(min(len(row.cells), 12))]):
            figures = any(
                looks_numeric(c) for r in below for i, c in enumerate(r.cells) if i != column
            )
            dated = [looks_like_date(r[column]) for r in below]
            if figures and len(row.cells) > 1 and dated[0] and (column in named or all(dated)):
                return position, column
    return None


def _dated(source: Source, options: ReadOptions) -> _Dated:
    table = read_table(source, options, lambda table: _first_dated_row(table) is not None)
    if (start := _first_dated_row(table)) is None:
        raise InputError(f"{source.name} has no column of dates with numbers beside it.")
    position, column = start
    # A row of figures just above is data with a bad date, not the heading.
    while position > 1 and _is_undated_data(
        table.rows[position - 1], table.rows[position - 2], column
    ):
        position -= 1
    blank = Row(0, ("",) * len(table.rows[position].cells))
    header = table.rows[position - 1] if position else blank
    if len(header.cells) < 2:
        header = blank
    above = table.rows[: position - (header is not blank)]
    if above and _states_units(header, above[-1], column):
        above, header = above[:-1], with_units(above[-1], header)
    body, skipped = [], [row.number for row in above]
    for row in table.rows[position:]:
        remark = len(row.filled) == 1 and not looks_like_date(row.filled[0])
        remark = remark and not looks_numeric(row.filled[0])
        if remark or row.cells == header.cells or is_total(as_text(row.filled[0])):
            skipped.append(row.number)
        else:
            check_width(row, header)
            body.append(row)
    notes = [f"Skipped as titles, totals or text: {rows_named(skipped)}."] if skipped else []
    return _Dated(table, header, column, tuple(body), (*table.notes, *notes))


def _states_units(row: Row, above: Row, date_column: int) -> bool:
    """Whether this is a row such as “, %, %” under the real headings."""
    return row[date_column] == "" and len(set(row.filled)) == 1 < len(row.filled) < len(
        above.filled
    )


def _is_undated_data(row: Row, above: Row, column: int) -> bool:
    heading = re.fullmatch(_DATE_HEADING, bare_words(as_text(row[column])))
    return not heading and len(above.filled) >= len(row.cells) and looks_numeric(row.cells[-1])


def _observations(
    dated: _Dated, columns: Sequence[int], options: ReadOptions, notes: list[str]
) -> dict[date, tuple[int, list[float]]]:
    """Each date's row number and figures, in date order."""
    days = read_dates([(r.number, r[dated.date_column]) for r in dated.body], options.day_first)
    cells = ((row.number, row[column]) for row in dated.body for column in columns)
    read = NumberReader(cells, dated.table.delimiter, options.decimal)
    missing_figure = re.compile(_MISSING, re.I).fullmatch
    observations: dict[date, tuple[int, list[float]]] = {}
    missing, repeated = [], []
    for day, row in zip(days, dated.body, strict=True):
        if any(missing_figure(as_text(row[column])) for column in columns):
            missing.append(row.number)
            continue
        figures = [read(row[column], f"Row {row.number}") for column in columns]
        first, earlier = observations.setdefault(day, (row.number, figures))
        if earlier != figures:
            raise InputError(
                f"Row {row.number} duplicates the date of row {first}, {day}, with another "
                "figure. Remove one."
            )
        if first != row.number:
            repeated.append(row.number)
    notes += read.notes
    if missing:
        notes.append(f"Left out for a missing figure: {rows_named(missing)}.")
    if repeated:
        notes.append(f"Left out as duplicates of an earlier row: {rows_named(repeated)}.")
    return dict(sorted(observations.items()))
