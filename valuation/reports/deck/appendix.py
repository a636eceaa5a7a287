"""The appendix's slides. Tables and text share a slide for as long as they fit."""

from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, assert_never

from valuation.content.elements.blocks import Block, Cards, Table, Text, Verdict
from valuation.content.elements.charts import INK, MUTED, Chart
from valuation.drawing.labels import continued
from valuation.reports.deck.shapes import (
    BOTTOM,
    CARDS_HEIGHT,
    WIDTH,
    across,
    add_cards,
    add_text,
    text_height,
)
from valuation.reports.deck.slides import Deck
from valuation.reports.deck.tables import PADDING, Grid, narrow_tables

_APPENDIX = "Appendix"

# Type sizes, in points.
_HEADING = 15
_BODY = 12
_SMALL = 10

# Lengths, in inches.
_TOP = 0.85
_GAP = 0.18  # after each block
_TITLE = across(top=0.25, bottom=0.75)
_OVER_CHART_TITLE = across(top=0.05, bottom=0.25)

_LONG_LIST = 16  # rows


@dataclass
class _Page:
    slide: Any
    sections: list[str]
    top: float = _TOP  # of what is still free

    def has_room(self, height: float) -> bool:
        return self.top + height <= BOTTOM + 1e-9


class Appendix:
    """Adds its slides at the end of a deck, as the blocks need them."""

    def __init__(self, deck: Deck) -> None:
        self._deck = deck
        self._section = ""
        self._pages: list[_Page] = []
        self._page = _Page(slide=None, sections=[], top=BOTTOM)  # full, until there is a real one

    def add(self, section: str, block: Block) -> None:
        """A chart gets a slide of its own. A ``detail`` table is too long for slides."""
        self._section = section
        if isinstance(block, Chart):
            self._add_chart(block)
        elif isinstance(block, Cards):
            self._add_cards(block)
        elif isinstance(block, Text):
            self._add_paragraphs(block)
        elif isinstance(block, Verdict):
            self._add_paragraphs(Text(block.title, [block.sentence]))
        elif isinstance(block, Table):
            if not block.detail:
                for place, part in enumerate(narrow_tables(_doubled(block))):
                    self._add_table(part, follows=place > 0)
        else:
            assert_never(block)

    def _add_chart(self, chart: Chart) -> None:
        for slide in self._deck.chart_slides(chart, section=f"{_APPENDIX}: {self._section}"):
            add_text(slide, _OVER_CHART_TITLE, _APPENDIX, largest=11, colour=MUTED, bold=True)

    def _add_cards(self, cards: Cards) -> None:
        self._find_room(CARDS_HEIGHT)
        add_cards(self._page.slide, cards, top=self._page.top)
        self._page.top += CARDS_HEIGHT + _GAP

    def _add_paragraphs(self, text: Text) -> None:
        heights = [_height(paragraph, _BODY) for paragraph in text.paragraphs]
        self._find_room(_height(text.title, _HEADING, bold=True) + sum(heights))
        self._write(text.title, _HEADING, bold=True)
        for paragraph in text.paragraphs:
            self._write(paragraph, _BODY)
        self._page.top += _GAP

    def _add_table(self, table: Table, *, follows: bool) -> None:
        """Whole if any slide has room for it, and otherwise continued over new ones.

        One that ``follows`` another part of the same table never goes back to an earlier slide.
        """
        grid = Grid(table, largest=_BODY)
        note_height = _height(table.small_print, _SMALL) if table.small_print else 0
        start = 0
        while start < len(table.rows):
            title = continued(table.title, start)
            around = _height(title, _HEADING, bold=True) + note_height + PADDING
            whole = around + grid.headings_height + sum(grid.row_heights)
            if start == 0 and not follows:
                self._find_room(whole)
            elif start > 0 or not self._page.has_room(whole):
                self._turn_to(self._new_page())
            rows = grid.rows_that_fit(start, BOTTOM - self._page.top - around)

            self._write(title, _HEADING, bold=True)
            grid_height = grid.add(self._page.slide, rows, top=self._page.top)
            self._page.top += grid_height + PADDING
            self._write(table.small_print, _SMALL, colour=MUTED)
            self._page.top += _GAP
            start = rows.stop

    def _write(self, text: str, size: int, *, colour: str = INK, bold: bool = False) -> None:
        if not text:
            return
        height = _height(text, size, bold=bold)
        if not self._page.has_room(height):
            self._turn_to(self._new_page())
        area = across(top=self._page.top, bottom=min(self._page.top + height, BOTTOM))
        add_text(self._page.slide, area, text, largest=size, colour=colour, bold=bold)
        self._page.top += height

    def _find_room(self, height: float) -> None:
        """Turns to the section's first slide that has it, to the last slide, or to a new one."""
        candidates = [page for page in self._pages if self._section in page.sections]
        if self._pages and len(self._pages[-1].sections) == 1:  # a title names at most two
            candidates.append(self._pages[-1])
        for page in candidates:
            if page.has_room(height):
                self._turn_to(page)
                return
        self._turn_to(self._new_page())

    def _new_page(self) -> _Page:
        slide = self._deck.slide(_APPENDIX, section=_APPENDIX, title_area=_TITLE, largest=18)
        page = _Page(slide, sections=[])
        self._pages.append(page)
        return page

    def _turn_to(self, page: _Page) -> None:
        """Its title then names the current section too."""
        if self._section not in page.sections:
            page.sections.append(self._section)
            [paragraph] = page.slide.shapes.title.text_frame.paragraphs
            [title] = paragraph.runs
            title.text = f"{_APPENDIX}: {' · '.join(page.sections)}"
        self._page = page


def _doubled(table: Table) -> Table:
    """A long list of names and values stands in two halves, side by side."""
    if len(table.headings) > 2 or len(table.rows) <= _LONG_LIST or table.strong:
        return table
    half = (len(table.rows) + 1) // 2
    pairs = zip_longest(table.rows[:half], table.rows[half:], fillvalue=("", ""))
    rows = [[*left, *right] for left, right in pairs]
    return replace(table, headings=[*table.headings, *table.headings], rows=rows)


def _height(text: str, size: int, *, bold: bool = False) -> float:
    return text_height(text, WIDTH, size, bold=bold) + PADDING
