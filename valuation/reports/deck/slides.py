"""A deck's slides: their titles, footers and notes, and the slide that shows a chart."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from pptx.enum.text import MSO_ANCHOR

from valuation.content.elements.blocks import Cards, Table
from valuation.content.elements.charts import MUTED, Chart
from valuation.drawing.labels import continued
from valuation.drawing.scene import SMALLEST_TYPE
from valuation.reports.deck.charts import add_chart
from valuation.reports.deck.properties import widescreen_deck
from valuation.reports.deck.shapes import (
    BOTTOM,
    CARDS_HEIGHT,
    NAVY,
    WIDTH,
    Area,
    Place,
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

    def chart_slides(
        self, chart: Chart | Table, *, section: str, cards: Cards | None = None
    ) -> list[Any]:
        """Add a chart or a table, under any cards and over its note, and return its slides.

        It has more than one only if it would otherwise need type that is too small.
        """
        note = chart.small_print if isinstance(chart, Table) else chart.note
        note_height = min(text_height(note, WIDTH, _NOTE_SIZE), _TALLEST_NOTE)
        note_top = BOTTOM - max(note_height, text_height(note, WIDTH, SMALLEST_TYPE))
        slides = []

        def places() -> Iterator[Place]:
            for number in count():
                slide = self.slide(continued(chart.title, number), section=section)
                slides.append(slide)
                top = TOP
                if cards and number == 0:
                    add_cards(slide, cards, top=top)
                    top += CARDS_HEIGHT + 0.1
                yield Place(slide, across(top=top, bottom=note_top - 0.05))

        if isinstance(chart, Table):
            add_table(places(), chart)
        else:
            add_chart(places(), chart)
        note_area = across(top=note_top, bottom=BOTTOM + 0.01)
        for slide in slides:
            add_text(slide, note_area, note, largest=_NOTE_SIZE, colour=MUTED)
        return slides
