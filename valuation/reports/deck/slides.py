"""A deck's slides: their titles, footers and notes, and the slide that shows a chart."""

from typing import Any

from pptx.enum.text import MSO_ANCHOR

from valuation.content.elements.blocks import Cards, Table
from valuation.content.elements.charts import MUTED, Chart
from valuation.reports.deck.charts import add_chart
from valuation.reports.deck.properties import widescreen_deck
from valuation.reports.deck.shapes import (
    BOTTOM,
    CARDS_HEIGHT,
    NAVY,
    WIDTH,
    Area,
    across,
    add_cards,
    add_text,
    fill_text,
    fitting_size,
    move,
    text_height,
    without_margins,
)
from valuation.reports.deck.tables import add_table

TOP = 1.25  # of what stands under the title
_TITLE_ONLY = 5  # among the layouts of python-pptx's template
_TITLE = across(top=0.25, bottom=1.1)
_FOOTER = across(top=7.08, bottom=7.26)
_NOTE_SIZE = 12  # points
_TALLEST_NOTE = 0.65


class Deck:
    """``file`` is python-pptx's presentation. Every slide's footer ends in the ``stamp``."""

    def __init__(self, stamp: str) -> None:
        self.file = widescreen_deck()
        self._stamp = stamp
        self._layout = self.file.slide_layouts[_TITLE_ONLY]
        title_placeholder = self._layout.placeholders[0]
        move(title_placeholder, _TITLE)

    def slide(
        self, title: str, *, section: str = "", title_area: Area = _TITLE, largest: int = 26
    ) -> Any:
        """Add a slide that has only its title and its footer, and return it."""
        slide = self.file.slides.add_slide(self._layout)
        if title_area != _TITLE:
            move(slide.shapes.title, title_area)
        frame = without_margins(slide.shapes.title.text_frame, MSO_ANCHOR.MIDDLE)
        size = fitting_size(title, title_area, largest, bold=True)
        fill_text(frame, [title], size=size, colour=NAVY, bold=True)

        number = str(len(self.file.slides))
        footer = "  ·  ".join(part for part in (number, section, self._stamp) if part)
        add_text(slide, _FOOTER, footer, largest=10, colour=MUTED)
        return slide

    def chart_slide(self, chart: Chart | Table, *, section: str, cards: Cards | None = None) -> Any:
        """Add a slide with a chart or a table, under any cards and over its note, and return it."""
        slide = self.slide(chart.title, section=section)
        top = TOP
        if cards:
            add_cards(slide, cards, top=top)
            top += CARDS_HEIGHT + 0.1
        note = chart.small_print if isinstance(chart, Table) else chart.note
        note_top = BOTTOM - min(text_height(note, WIDTH, _NOTE_SIZE), _TALLEST_NOTE)
        area = across(top=top, bottom=note_top - 0.05)
        if isinstance(chart, Table):
            add_table(slide, chart, area)
        else:
            add_chart(slide, chart, area)
        note_area = across(top=note_top, bottom=BOTTOM + 0.01)
        add_text(slide, note_area, note, largest=_NOTE_SIZE, colour=MUTED)
        return slide
