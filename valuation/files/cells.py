"""What every kind of table is read into."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from typing import TypeAlias

from valuation.checks import InputError

Cell: TypeAlias = str | float | date  # an empty cell is ""

MAX_ROWS = 60_000
MAX_COLUMNS = 400
MAX_CELLS = 600_000


class Percentage(float):
    """A fraction that its source showed as a percentage."""


class Caution(str):
    """A reader's note about something that may make the values wrong."""


@dataclass(frozen=True)
class Row:
    number: int  # as the user's editor counts it
    cells: tuple[Cell, ...]

    def __getitem__(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


@dataclass(frozen=True)
class Table:
    name: str
    rows: tuple[Row, ...]
    notes: tuple[str, ...] = ()
    delimiter: str = ""
    sheet: str = ""
    sheets: tuple[str, ...] = ()


def collect_rows(numbered: Iterable[tuple[int, Sequence[Cell]]]) -> tuple[Row, ...]:
    """Tidy the cells and drop blank rows, stopping as soon as a limit is passed."""
    rows, size = [], 0
    for number, raw in numbered:
        cells = [_tidy(cell) if isinstance(cell, str) and cell else cell for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        size += len(cells)
        if cells:
            rows.append(Row(number, tuple(cells)))
        if len(rows) > MAX_ROWS or len(cells) > MAX_COLUMNS or size > MAX_CELLS:
            raise InputError(
                f"Row {number:,}: the table is larger than the limit of {MAX_ROWS:,} rows, "
                f"{MAX_COLUMNS} columns or {MAX_CELLS:,} cells."
            )
    return tuple(rows)


def as_text(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quoted(cell: Cell) -> str:
    text = as_text(cell)
    return f"“{text[:40]}…”" if len(text) > 40 else f"“{text}”"


def listed(items: Iterable[object], most: int = 6) -> str:
    unique = [str(item) for item in dict.fromkeys(items)]
    more = f" and {len(unique) - most:,} more" if len(unique) > most else ""
    return ", ".join(unique[:most]) + more


def rows_named(numbers: Iterable[int]) -> str:
    unique = sorted(set(numbers))
    return f"{'row' if len(unique) == 1 else 'rows'} {listed(unique)}"


def check_width(row: Row, header: Row) -> None:
    if len(row.cells) > len(header.cells):
        raise InputError(
            f"Row {row.number} has a cell, {quoted(row.cells[-1])}, beyond the last heading. Give "
            "that column a heading, or put quotes around any number that contains the separator."
        )


def _tidy(text: str) -> str:
    text = " ".join(re.sub("[\u200b\u200e\u200f\ufeff]", "", text).split())
    # Spreadsheets guard text as ="007", and some programs quote with apostrophes.
    wrapped = re.fullmatch(r"""="(.*)"|'(.*)'|'([-+=@\d].*)""", text)
    return (wrapped[1] or wrapped[2] or wrapped[3] or "").strip() if wrapped else text


def unit_text(cell: Cell) -> str:
    return as_text(cell).strip("()[]-–—")


def with_units(header: Row, units: Row) -> Row:
    def joined(heading: Cell, unit: str) -> Cell:
        return f"{as_text(heading)} ({unit})" if heading and unit else heading

    return Row(
        header.number, tuple(joined(c, unit_text(units[i])) for i, c in enumerate(header.cells))
    )
