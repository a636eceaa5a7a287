"""Sheets with a column for each year, whose formulas refer to rows by name.

A formula is written once for all years, as in "{revenue0}-{costs0}". A phase's rows end in its
index, so in an f-string that reads f"{{revenue{k}}}-{{costs{k}}}". ``Names`` finds the cells.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isnan
from typing import Any, NamedTuple

from xlsxwriter.utility import quote_sheetname, xl_col_to_name

from valuation.content.elements.figures import Figure
from valuation.reports.workbook.sheet import Cell, Formula, Reference, Sheet, Style

# The same on every sheet, so that a year keeps its column letter.
_TOTAL_COLUMN = 1
FIRST_YEAR_COLUMN = 2
IS_PAST = "{year}<{valuation_year}"
_HEADING_ROWS = 3  # the title, the note and the years


class RowAddress(NamedTuple):
    sheet: str
    number: int


@dataclass(frozen=True)
class _RowView:
    """A row as a formula in ``column`` sees it. ``prefix`` names its sheet, if that is another."""

    prefix: str
    number: int
    column: int
    last_column: int

    def __format__(self, _: str) -> str:
        return self._cell(self.column)

    @property
    def before(self) -> str:
        if self.column == FIRST_YEAR_COLUMN:
            return "0"
        return self._cell(self.column - 1)

    @property
    def after(self) -> str:
        if self.column == self.last_column:
            return "0"
        return self._cell(self.column + 1)

    @property
    def final(self) -> str:
        return self._fixed_cell(self.last_column)

    @property
    def total(self) -> str:
        return self._fixed_cell(_TOTAL_COLUMN)

    @property
    def all(self) -> str:
        first = self._fixed_cell(FIRST_YEAR_COLUMN)
        return f"{first}:${xl_col_to_name(self.last_column)}{self.number}"

    @property
    def so_far(self) -> str:
        first = self._fixed_cell(FIRST_YEAR_COLUMN)
        return f"{first}:{xl_col_to_name(self.column)}{self.number}"

    def _cell(self, column: int) -> str:
        return f"{self.prefix}{xl_col_to_name(column)}{self.number}"

    def _fixed_cell(self, column: int) -> str:
        return f"{self.prefix}${xl_col_to_name(column)}{self.number}"


@dataclass
class Names:
    """What “{name}” means in a formula: an input's cell, or that year's cell of a row.

    A row also has:

    - “{name.before}” and “.after”: the neighbouring years, which are 0 beyond the ends
    - “.final”: the last year
    - “.so_far” and “.all”: the ranges up to that year and of every year
    - “.total”: column B
    """

    year_count: int
    inputs: dict[str, str] = field(default_factory=dict)
    rows: dict[str, RowAddress] = field(default_factory=dict)

    def resolve(self, formula: str, *, sheet: str = "", column: int = FIRST_YEAR_COLUMN) -> str:
        """With cells in place of names, as it must read in this year's column of this sheet."""
        last_column = FIRST_YEAR_COLUMN + self.year_count - 1
        views = {}
        for name, row in self.rows.items():
            if "{" + name in formula:
                prefix = "" if row.sheet == sheet else f"{quote_sheetname(row.sheet)}!"
                views[name] = _RowView(prefix, row.number, column, last_column)
        return formula.format_map(self.inputs | views)


def year_columns(years: range) -> range:
    """The columns of these years, counted from zero."""
    return range(FIRST_YEAR_COLUMN, FIRST_YEAR_COLUMN + len(years))


def sum_of(names: Iterable[str]) -> str:
    """A formula for the sum of these rows, which may be none."""
    terms = [f"{{{name}}}" for name in names]
    if not terms:
        return "0"
    total = "+".join(terms)
    return total if len(terms) == 1 else f"({total})"


class _PendingRow(NamedTuple):
    cells: list[Cell]
    style: Style


class YearlySheet:
    """Rows are written on closing, so that a formula can refer to one below it."""

    def __init__(self, book: Any, name: str, stamp: str, *, names: Names, pattern: str) -> None:
        """``pattern`` is the number format of its amounts."""
        self._sheet = Sheet(book, name, stamp, widths=[46, 16, 12])
        self._name = name
        self._names = names
        self._pattern = pattern
        self._rows: list[_PendingRow] = []

    def begin(self, title: str, *, note: str, years: range, total_heading: str = "") -> None:
        """Add the rows that stay in view at the top."""
        self._rows.append(_PendingRow([title], "title"))
        self._rows.append(_PendingRow([note], "note"))
        name = f"{self._name}_year"
        self.line(name, "Year", "{year}", years, total=total_heading, pattern="0", style="heading")

    def heading(self, text: str) -> None:
        """Start a group of rows, after an empty one."""
        self._rows.append(_PendingRow([], "plain"))
        self._rows.append(_PendingRow([text], "strong"))

    def single(self, name: str, label: str, cell: Formula, *, style: Style = "plain") -> None:
        """Add a row of one figure, which is its total."""
        self._add(name, _PendingRow([label, cell], style))

    def line(
        self,
        name: str,
        label: str,
        formula: str,
        values: Iterable[float],
        *,
        total: Cell = "",
        pattern: str = "",
        style: Style = "plain",
    ) -> None:
        """Add a row with this formula in every year.

        ``values`` are the engine's own results for it, among which NaN is an empty result.
        """
        pattern = pattern or self._pattern
        cells = [Formula(formula, "" if isnan(each) else float(each), pattern) for each in values]
        self._add(name, _PendingRow([label, total, *cells], style))

    def entries(self, name: str, label: str, values: Iterable[float]) -> int:
        """Add a row of figures that can be edited, and return its number."""
        return self._add_figures(name, label, values, self._pattern, "input")

    def constants(self, name: str, label: str, values: Iterable[float], pattern: str = "") -> int:
        """Add a row of the engine's figures, which cannot be edited, and return its number."""
        return self._add_figures(name, label, values, pattern or self._pattern, "computed")

    def reference(self, name: str, *, value: float | str, pattern: str) -> Reference:
        """Points from another sheet to the total of this row."""
        cell = self._names.resolve(f"{{{name}.total}}")
        return Reference(cell, value, pattern, sheet=self._name)

    def close(self, *, void_if: str) -> None:
        """Write the rows. Their figures are crossed out while the formula ``void_if`` is true."""
        for row in self._rows:
            cells = [self._resolved(cell, column) for column, cell in enumerate(row.cells)]
            self._sheet.row(cells, row.style, numeric=[False, True])
        self._sheet.freeze(rows=_HEADING_ROWS, columns=FIRST_YEAR_COLUMN)
        self._sheet.strike(void_if, first_row=_HEADING_ROWS + 1)

    def _add_figures(
        self, name: str, label: str, values: Iterable[float], pattern: str, style: Style
    ) -> int:
        cells = [Figure(str(each), each, pattern) for each in values]
        self._add(name, _PendingRow([label, "", *cells], style))
        return len(self._rows)

    def _add(self, name: str, row: _PendingRow) -> None:
        self._rows.append(row)
        self._names.rows[name] = RowAddress(self._name, len(self._rows))

    def _resolved(self, cell: Cell, column: int) -> Cell:
        if not isinstance(cell, Formula):
            return cell
        column = max(column, FIRST_YEAR_COLUMN)  # a total sees the first year
        text = self._names.resolve(cell.text, sheet=self._name, column=column)
        return Formula(text, cell.value, cell.pattern)
