"""Text and figures on a slide. Lengths are in inches, type sizes in points.

A deck is laid out by whatever font its reader has, so all text is sized to fit in a wide one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml.ns import qn
from pptx.util import Inches, Pt

from valuation.content.elements.blocks import Cards
from valuation.content.elements.charts import INK, MUTED
from valuation.drawing.labels import with_signs_joined
from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE, ems, fitted

# The part of a slide that its content may fill.
LEFT = 0.6
WIDTH = 12.13
BOTTOM = 6.95

NAVY = "#174e80"
CARDS_HEIGHT = 1.25
_CARD_GAP = 0.15  # between cards, and around their text
_LINE_HEIGHT = 1.25  # ems


@dataclass(frozen=True, kw_only=True)
class Area:
    """A rectangle, from the slide's top left."""

    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[int]:
        """Its left, top, width and height, as python-pptx takes them."""
        return [Inches(each) for each in (self.left, self.top, self.width, self.height)]


class Place(NamedTuple):
    """Where a chart or a table goes."""

    slide: Any
    area: Area


def across(*, top: float, bottom: float) -> Area:
    """The area from margin to margin."""
    return Area(left=LEFT, top=top, width=WIDTH, height=bottom - top)


def move(shape: Any, area: Area) -> None:
    """Make a shape fill this area."""
    shape.left, shape.top, shape.width, shape.height = area.lengths


def rgb(colour: str) -> Any:
    """A colour such as "#174e80", as python-pptx takes it."""
    return RGBColor.from_string(colour.removeprefix("#"))


def text_height(text: str, width: float, size: float, *, bold: bool = False) -> float:
    """How tall it is once it has wrapped to this width."""
    lines = fitted(text, width * POINTS_PER_INCH / size, lines=None, bold=bold)
    return len(lines) * size * _LINE_HEIGHT / POINTS_PER_INCH


def fitting_size(text: str, area: Area, largest: int, *, bold: bool = False) -> int:
    """The largest type in which it fits, or else the smallest that can be read."""
    for size in range(largest, SMALLEST_TYPE, -1):
        if text_height(text, area.width, size, bold=bold) <= area.height:
            return size
    return SMALLEST_TYPE


def fill_text(
    frame: Any,
    paragraphs: Sequence[str],
    *,
    size: float,
    colour: str = INK,
    bold: bool = False,
    align: PP_ALIGN = PP_ALIGN.LEFT,
) -> None:
    """Write into a shape's or a cell's text frame, which must be empty."""
    frame.word_wrap = True
    for number, text in enumerate(paragraphs):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment = align
        run = paragraph.add_run()
        # An empty run would take the default size, and stretch its row.
        run.text = with_signs_joined(text) or " "
        run.font.size = Pt(size)
        run.font.bold = bold
        run.font.color.rgb = rgb(colour)


def without_margins(frame: Any, anchor: MSO_ANCHOR = MSO_ANCHOR.TOP) -> Any:
    """The same text frame, which then fills its shape and keeps its size."""
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.vertical_anchor = anchor
    frame.auto_size = MSO_AUTO_SIZE.NONE
    return frame


def add_text(
    slide: Any, area: Area, text: str, *, largest: int, colour: str = INK, bold: bool = False
) -> None:
    """As large as fits, or else in the smallest type and cut short. Empty text adds nothing."""
    if not text:
        return
    frame = without_margins(slide.shapes.add_textbox(*area.lengths).text_frame)
    size = fitting_size(text, area, largest, bold=bold)
    if text_height(text, area.width, size, bold=bold) > area.height + 1e-9:
        most = max(int(area.height * POINTS_PER_INCH / (size * _LINE_HEIGHT)), 1)
        text = " ".join(fitted(text, area.width * POINTS_PER_INCH / size, lines=most, bold=bold))
    fill_text(frame, [text], size=size, colour=colour, bold=bold)


def set_line(line: Any, colour: str, *, weight: float) -> None:
    """Style a line or a shape's outline. ``weight`` is in points."""
    line.color.rgb = rgb(colour)
    line.width = Pt(weight)


def set_fill(fill: Any, colour: str) -> None:
    """Make a fill one solid colour."""
    fill.solid()
    fill.fore_color.rgb = rgb(colour)


def without_shadow(shape: Any) -> None:
    """LibreOffice takes the theme's shadow even if the shape declines to inherit it."""
    shape.shadow.inherit = False
    shape.element.find(f".//{qn('a:effectRef')}").set("idx", "0")


def add_panel(slide: Any, area: Area, *, fill: str = "", outline: str = "") -> Any:
    """A rectangle, which is clear but for the colours that are given."""
    panel = slide.shapes.add_shape(MSO_SHAPE.RECTANGLE, *area.lengths)
    without_shadow(panel)
    panel.fill.background()
    panel.line.fill.background()
    if fill:
        set_fill(panel.fill, fill)
    if outline:
        set_line(panel.line, outline, weight=2.25)
    return panel


def add_cards(slide: Any, block: Cards, *, top: float) -> None:
    """In one row across the slide, with all their figures in one size."""
    count = len(block.cards)
    width = (WIDTH - _CARD_GAP * (count - 1)) / count
    text_width = width - 2 * _CARD_GAP
    widest_figure = max(ems(card.figure, bold=True) for card in block.cards)
    figure_size = int(min(28, text_width * POINTS_PER_INCH / widest_figure))
    for place, card in enumerate(block.cards):
        left = LEFT + place * (width + _CARD_GAP)
        panel = Area(left=left, top=top, width=width, height=CARDS_HEIGHT)
        add_panel(slide, panel, fill="#eef4fa", outline=NAVY if card.leads else "")

        label = Area(left=left + _CARD_GAP, top=top + 0.07, width=text_width, height=0.25)
        figure = replace(label, top=top + 0.31, height=0.5)
        caption = replace(label, top=top + 0.8, height=0.43)
        add_text(slide, label, card.label, largest=14, bold=True)
        add_text(slide, figure, card.figure, largest=figure_size, colour=NAVY, bold=True)
        add_text(slide, caption, card.caption, largest=12, colour=MUTED)
