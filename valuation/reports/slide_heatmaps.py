"""A heatmap on a slide: a coloured table that can be edited, with its lines drawn over it."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from valuation.checks import Floats, Whole
from valuation.content.charts import INK, MUTED, RING, Heatmap
from valuation.content.names import in_sentence
from valuation.drawing.cells import captions
from valuation.drawing.picture import COLOUR_MAP
from valuation.model.grid import spanning
from valuation.reports.slide_parts import LEFT, TOP, WIDTH, add_grid, fill_cell, fill_text, rgb

# Rows are taller than their text needs, or they would grow and slip from under the lines.
_SIDE, _HEADINGS, _ROW = 2.0, (0.4, 0.52), 0.385
_MOST_CELLS = 11
_CAPTION, _RING = (1.5, 0.17), (0.95, 0.34)


def add_heatmap(slide: Any, chart: Heatmap) -> None:
    # With both ends of each axis, every line lies on the table.
    rows, columns = spanning(len(chart.ys), _MOST_CELLS), spanning(len(chart.xs), _MOST_CELLS)
    cell = (WIDTH - _SIDE) / len(columns)
    _add_table(slide, chart, rows[::-1], columns, cell)

    def place(x: float, y: float) -> tuple[float, float]:
        """In inches. Each figure stands at the centre of its cell."""
        across = np.interp(x, chart.xs[columns], np.arange(len(columns)) + 0.5)
        up = np.interp(y, chart.ys[rows], np.arange(len(rows)) + 0.5)
        return LEFT + _SIDE + cell * across, TOP + sum(_HEADINGS) + _ROW * (len(rows) - up)

    for contour in chart.contours:
        start, *rest = (tuple(map(Inches, place(x, y))) for x, y in contour.points)
        path = slide.shapes.build_freeform(*start).add_line_segments(rest, close=False)
        line = _outline(path.convert_to_shape(), MUTED, 1.25)
        line.dash_style = MSO_LINE.DASH if contour.dashed else MSO_LINE.SOLID
    for x, y, name in captions(chart, chart.ys[rows]):
        box = _centred(slide, MSO_SHAPE.RECTANGLE, place(x, y), _CAPTION)
        _outline(box, INK, 0.25)
        box.fill.solid()
        box.fill.fore_color.rgb, frame = rgb(INK), box.text_frame
        frame.margin_top = frame.margin_bottom = frame.margin_left = frame.margin_right = 0
        frame.vertical_anchor = MSO_ANCHOR.MIDDLE
        fill_text(frame, [name], 10, "#ffffff", align=PP_ALIGN.CENTER)
    if chart.current:
        _outline(_centred(slide, MSO_SHAPE.OVAL, place(*chart.current), _RING), RING, 2)


def _add_table(slide: Any, chart: Heatmap, rows: Whole, columns: Whole, cell: float) -> None:
    grid = add_grid(slide, TOP, [_SIDE, *[cell] * len(columns)], [*_HEADINGS, *[_ROW] * len(rows)])
    grid.cell(0, 1).merge(grid.cell(0, len(columns)))
    grid.cell(0, 0).merge(grid.cell(1, 0))
    headings = {
        (0, 0): chart.y.title,
        (0, 1): f"{chart.scale.title}, by {in_sentence(chart.x.title)}",
    }
    headings |= {(1, c): text for c, text in enumerate(chart.x.labels(chart.xs[columns]), start=1)}
    headings |= {(r, 0): text for r, text in enumerate(chart.y.labels(chart.ys[rows]), start=2)}
    for place, text in headings.items():
        fill_cell(grid.cell(*place), text, 12, "#ffffff", bold=True, align=PP_ALIGN.CENTER)
    low, high = chart.limits
    size = min(13, int((cell - 0.04) * 135 / max(len(chart.scale.text(v)) for v in (low, high))))
    values: Floats = chart.values[np.ix_(rows, columns)]
    for (row, column), value in np.ndenumerate(values):
        own, shade = (
            grid.cell(row + 2, column + 1),
            to_hex(COLOUR_MAP((value - low) / (high - low))),
        )
        own.margin_left = own.margin_right = 0
        fill_cell(own, chart.scale.text(value), size, shade, align=PP_ALIGN.CENTER)


def _centred(
    slide: Any, kind: MSO_SHAPE, centre: tuple[float, float], size: tuple[float, float]
) -> Any:
    corner = (middle - length / 2 for middle, length in zip(centre, size, strict=True))
    return slide.shapes.add_shape(kind, *map(Inches, (*corner, *size)))


def _outline(shape: Any, colour: str, points: float) -> Any:
    shape.fill.background()
    shape.shadow.inherit = False
    shape.line.color.rgb, shape.line.width = rgb(colour), Pt(points)
    return shape.line
