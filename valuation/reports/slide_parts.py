"""Text boxes and tables on a slide. Lengths are in inches, type sizes in points."""

from collections.abc import Sequence
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from valuation.content.charts import INK

LEFT, TOP, WIDTH, HEIGHT = 0.6, 1.85, 12.13, 5.1
NAVY = "#174e80"


def rgb(colour: str) -> Any:
    return RGBColor.from_string(colour.removeprefix("#"))


def fill_text(
    frame: Any,
    paragraphs: Sequence[str],
    size: int,
    colour: str,
    *,
    bold: bool = False,
    align: PP_ALIGN = PP_ALIGN.LEFT,
) -> None:
    frame.word_wrap = True
    for number, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment, paragraph.space_before = align, Pt(10 * bool(number))
        run = paragraph.add_run()
        run.text = text or " "  # an empty run would take the default size, and stretch its row
        run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, rgb(colour)


def add_text(
    slide: Any, top: float, height: float, paragraphs: Sequence[str], size: int, colour: str
) -> None:
    box = slide.shapes.add_textbox(*map(Inches, (LEFT, top, WIDTH, height)))
    fill_text(box.text_frame, paragraphs, size, colour)


def add_grid(slide: Any, top: float, widths: Sequence[float], heights: Sequence[float]) -> Any:
    frame = map(Inches, (LEFT, top, sum(widths), sum(heights)))
    grid = slide.shapes.add_table(len(heights), len(widths), *frame).table
    for column, size in zip(grid.columns, widths, strict=True):
        column.width = Inches(size)
    for row, size in zip(grid.rows, heights, strict=True):
        row.height = Inches(size)
    return grid


def fill_cell(
    cell: Any, text: str, size: int, fill: str, *, colour: str = INK, **style: Any
) -> None:
    cell.fill.solid()
    cell.fill.fore_color.rgb, cell.vertical_anchor = rgb(fill), MSO_ANCHOR.MIDDLE
    fill_text(cell.text_frame, [text], size, colour, **style)
