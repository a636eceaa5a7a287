"""Sharing a page's width between a table's columns. Lengths are in ems."""

import math
from dataclasses import replace
from itertools import pairwise

from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import Figure
from valuation.drawing.labels import continued, wrapped
from valuation.drawing.scene import ems

LONGEST_WORD = 22  # characters; a table breaks a longer one
_PADDING = 1.4  # on both sides of a cell's text together
_MOST_COLUMNS = 9
# A column is wide enough for its text on so many lines, unless it would pass the widest needed.
_MOST_LINES = 4
_MOST_NAME_LINES = 1.5  # in the first column, where wrapping would make nearly every row taller
_WIDEST_NEEDED = 14
_WIDEST_WANTED = 34


def split_table(table: Table, room: float) -> list[Table]:
    """As few tables as fit the room, about equally wide. Each repeats the first column."""
    first, *others = _needed(table)
    return [
        replace(table.with_columns(1 + start, 1 + stop), title=continued(table.title, start))
        for start, stop in pairwise(_cuts(others, room - first))
    ]


def _cuts(widths: list[float], room: float) -> list[int]:
    """The ends of the runs of columns. A run has at least one column."""

    def fits(start: int, stop: int) -> bool:
        return stop - start < _MOST_COLUMNS and sum(widths[start:stop]) <= room

    starts = [0]
    for column in range(1, len(widths)):
        if not fits(starts[-1], column + 1):
            starts.append(column)
    even = [math.ceil(run * len(widths) / len(starts)) for run in range(len(starts) + 1)]
    return even if all(fits(*run) for run in pairwise(even)) else [*starts, len(widths)]


def needed_width(table: Table) -> float:
    """The least width at which no word or figure is broken."""
    return sum(_needed(table))


def column_shares(table: Table, room: float) -> list[float]:
    """Each column's share of the room. What is to spare goes first to those that would wrap."""
    needed = _needed(table)
    wanted = list(map(max, needed, _wanted(table)))
    widths = wanted
    if sum(needed) >= room:
        widths = needed
    elif sum(wanted) > room:
        met = (room - sum(needed)) / (sum(wanted) - sum(needed))
        widths = [low + met * (high - low) for low, high in zip(needed, wanted, strict=True)]
    return [width / sum(widths) for width in widths]


def _needed(table: Table) -> list[float]:
    def least(cell: str, bold: bool, lines: float) -> float:
        if isinstance(cell, Figure):
            return ems(cell, bold=bold)
        words = (piece for word in cell.split(" ") for piece in wrapped(word, LONGEST_WORD))
        longest = max(ems(word, bold=bold) for word in words)
        return max(longest, min(ems(cell, bold=bold) / lines, _WIDEST_NEEDED))

    return [
        max(least(*cell, _MOST_LINES if place else _MOST_NAME_LINES) for cell in column) + _PADDING
        for place, column in enumerate(_columns(table))
    ]


def _wanted(table: Table) -> list[float]:
    """With each heading on two lines, and each cell on one unless it is long."""
    widths = []
    for (heading, _), *cells in _columns(table):
        longest = max((ems(cell, bold=bold) for cell, bold in cells), default=0)
        width = max(longest, 0.6 * ems(heading, bold=True))
        widths.append(min(width, _WIDEST_WANTED) + _PADDING)
    return widths


def _columns(table: Table) -> list[list[tuple[str, bool]]]:
    """Each column's heading and cells, with whether they are bold."""
    bold = [True, *(row in table.strong for row in range(len(table.rows)))]
    columns = zip(table.headings, *table.rows, strict=True)
    return [list(zip(column, bold, strict=True)) for column in columns]
