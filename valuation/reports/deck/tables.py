"""A table as a native PowerPoint table, across the width of a slide."""

from collections.abc import Sequence
from typing import Any

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches

from valuation.content.elements.blocks import Table
from valuation.drawing.labels import column_sizes
from valuation.drawing.scene import POINTS_PER_INCH, ems
from valuation.reports.deck.shapes import (
    LEFT,
    WIDTH,
    Area,
    fill_text,
    set_fill,
    text_height,
)

PADDING = 0.035  # inches above and below a cell's text
_SIDE_PADDING = 2 * PADDING
_TYPE_SIZES = range(20, 7, -1)  # points
_WRAPPED_NAMES = 28  # characters
_HEADINGS_FILL = "#dbe7f3"
_TOTAL_FILL = "#eceff2"
_STRIPES = "#ffffff", "#f7f8f9"


class Grid:
    """A table, measured for the width of a slide."""

    def __init__(self, table: Table, *, largest: int, wraps_names: bool = False) -> None:
        """``largest`` is the size of its type in points, unless its columns need a smaller one.

        With ``wraps_names``, a long first column takes more lines, which lets the type be larger.
        """
        self._table = table
        self._numeric = table.numeric
        sizes = column_sizes(table)
        if wraps_names:
            sizes[0] = min(sizes[0], _WRAPPED_NAMES)
        self._widths = [WIDTH * size / sum(sizes) for size in sizes]
        self._type_size = min(largest, int(WIDTH * POINTS_PER_INCH / ems("0") / sum(sizes)))
        self.headings_height = self._row_height(table.headings, bold=True)
        self.row_heights = [
            self._row_height(cells, bold=row in table.strong)
            for row, cells in enumerate(table.rows)
        ]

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


def add_table(slide: Any, table: Table, area: Area) -> None:
    """Whole, without its title and its note, in the largest type that fits."""
    for size in _TYPE_SIZES:
        grid = Grid(table, largest=size, wraps_names=True)
        if grid.headings_height + sum(grid.row_heights) <= area.height:
            break
    grid.add(slide, range(len(table.rows)), top=area.top)
