"""A table as a native PowerPoint table, across the width of a slide."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches

from valuation.content.elements.blocks import Table
from valuation.drawing.columns import column_shares, needed_width, split_table
from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE
from valuation.reports.deck.shapes import (
    LEFT,
    WIDTH,
    Area,
    Place,
    fill_text,
    set_fill,
    text_height,
)

PADDING = 0.035  # inches above and below a cell's text
_SIDE_PADDING = 2 * PADDING
_LARGEST = 20  # points
_COMFORTABLE = 10  # points; a table that would need smaller type for its width is split
_HEADINGS_FILL = "#dbe7f3"
_TOTAL_FILL = "#eceff2"
_STRIPES = "#ffffff", "#f7f8f9"


class Grid:
    """A table, measured for the width of a slide."""

    def __init__(self, table: Table, *, largest: int) -> None:
        """``largest`` is the size of its type in points, unless its columns need a smaller one."""
        self._table = table
        self._numeric = table.numeric
        fitting = int(WIDTH * POINTS_PER_INCH / needed_width(table))
        self._type_size = max(min(largest, fitting), SMALLEST_TYPE)
        shares = column_shares(table, WIDTH * POINTS_PER_INCH / self._type_size)
        self._widths = [WIDTH * share for share in shares]
        self.headings_height = self._row_height(table.headings, bold=True)
        self.row_heights = [
            self._row_height(cells, bold=row in table.strong)
            for row, cells in enumerate(table.rows)
        ]

    def rows_that_fit(self, start: int, height: float) -> range:
        """Under the headings, from this row on. It is at least one, if any is left."""
        used = accumulate(self.row_heights[start:], initial=self.headings_height)
        count = sum(total <= height + 1e-9 for total in used) - 1
        return range(start, min(start + max(count, 1), len(self.row_heights)))

    def add(self, slide: Any, rows: range, *, top: float) -> float:
        """Add these rows under the headings. Returns the height of all that."""
        table = self._table
        heights = [self.headings_height, *(self.row_heights[row] for row in rows)]
        area = Area(left=LEFT, top=top, width=WIDTH, height=sum(heights))
        native = slide.shapes.add_table(len(heights), len(self._widths), *area.lengths).table
        for column, width in zip(native.columns, self._widths, strict=True):
            column.width = Inches(width)
        for native_row, height in zip(native.rows, heights, strict=True):
            native_row.height = Inches(height)

        self._fill_row(native.rows[0], table.headings, fill=_HEADINGS_FILL, bold=True)
        for line, row in enumerate(rows, start=1):
            is_total = row in table.strong
            fill = _TOTAL_FILL if is_total else _STRIPES[line % 2]
            self._fill_row(native.rows[line], table.rows[row], fill=fill, bold=is_total)
        return area.height

    def _row_height(self, cells: Sequence[str], *, bold: bool) -> float:
        tallest = max(
            text_height(cell, width - 2 * _SIDE_PADDING, self._type_size, bold=bold)
            for cell, width in zip(cells, self._widths, strict=True)
        )
        return tallest + 2 * PADDING

    def _fill_row(self, native_row: Any, texts: Sequence[str], *, fill: str, bold: bool) -> None:
        for cell, text, numeric in zip(native_row.cells, texts, self._numeric, strict=True):
            set_fill(cell.fill, fill)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.margin_top = cell.margin_bottom = Inches(PADDING)
            cell.margin_left = cell.margin_right = Inches(_SIDE_PADDING)
            align = PP_ALIGN.RIGHT if numeric else PP_ALIGN.LEFT
            fill_text(cell.text_frame, [text], size=self._type_size, bold=bold, align=align)


def narrow_tables(table: Table) -> list[Table]:
    """The table, or its parts if it is too wide for a slide."""
    return split_table(table, WIDTH * POINTS_PER_INCH / _COMFORTABLE)


def add_table(slides: Iterator[Place], table: Table) -> None:
    """Without its title and its note, in the largest type that fits. It may take several slides."""
    for part in narrow_tables(table):
        slide, area = next(slides)
        for size in range(_LARGEST, _COMFORTABLE - 1, -1):
            grid = Grid(part, largest=size)
            rows = grid.rows_that_fit(0, area.height)
            if grid.headings_height + sum(grid.row_heights) <= area.height:
                break
        grid.add(slide, rows, top=area.top)
        while rows.stop < len(part.rows):
            slide, area = next(slides)
            rows = grid.rows_that_fit(rows.stop, area.height)
            grid.add(slide, rows, top=area.top)
