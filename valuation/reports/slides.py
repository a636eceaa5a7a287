"""The PowerPoint deck: a slide for each finding."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from valuation.content.blocks import Cards, Section, Table, Text
from valuation.content.charts import INK, MUTED
from valuation.content.summary import basis_line
from valuation.drawing.labels import column_sizes, width, wrapped
from valuation.reports.contents import Report
from valuation.reports.slide_charts import add_chart
from valuation.reports.slide_file import finish, widescreen_deck
from valuation.reports.slide_parts import (
    HEIGHT,
    LEFT,
    NAVY,
    TOP,
    WIDTH,
    add_grid,
    add_text,
    fill_cell,
    fill_text,
)

_TITLE_ONLY = 5
_TEXT_END = 6.7
_MOST_COLUMNS = 9


def write(report: Report) -> bytes:
    deck = _Deck(report.stamp)
    brief, *others = report.sections
    verdict, headlines, *rest = brief.blocks
    deck.opening(report, cast(Text, verdict), cast(Cards, headlines))
    for section in (Section(brief.heading, rest), *others):
        cards = None
        for block in section.blocks:
            if isinstance(block, Cards):
                cards = block  # shown above the text that follows
            elif isinstance(block, Text):
                deck.text(block, section.heading, cards)
                cards = None
            elif not isinstance(block, Table):
                add_chart(deck.slide(block.title, section.heading, block.note), block)
            elif not block.detail:
                for part in block.narrowed(_MOST_COLUMNS):
                    deck.table(part, section.heading)
    deck.text(report.reproduction("in the notes of this slide"), "", None)
    deck.file.slides[-1].notes_slide.notes_text_frame.text = report.project_file
    finish(deck.file, report)
    file = io.BytesIO()
    deck.file.save(file)
    return file.getvalue()


class _Deck:
    def __init__(self, stamp: str) -> None:
        self.file = widescreen_deck()
        self._stamp, self._layout = stamp, self.file.slide_layouts[_TITLE_ONLY]
        title = self._layout.placeholders[0]
        title.left, title.top, title.width, title.height = map(Inches, (LEFT, 0.3, WIDTH, 0.95))

    def slide(self, title: str, section: str, note: str = "") -> Any:
        slide = self.file.slides.add_slide(self._layout)
        frame = slide.shapes.title.text_frame
        fill_text(frame, [title], 26 if width(title) < 130 else 20, NAVY, bold=True)
        frame.vertical_anchor = MSO_ANCHOR.BOTTOM
        if note:
            add_text(slide, 1.2, 0.6, [note], 14 if width(note) < 210 else 11, MUTED)
        footer = [section, self._stamp, str(len(self.file.slides))]
        add_text(slide, 7.05, 0.3, ["  ·  ".join(filter(None, footer))], 10, MUTED)
        return slide

    def opening(self, report: Report, verdict: Text, cards: Cards) -> None:
        slide = self.slide(verdict.title, "")
        title, day = slide.shapes.title, report.made_on
        title.left, title.top, title.width, title.height = map(Inches, (LEFT, 0.85, WIDTH, 0.7))
        on_one_line = min(32, 1500 // width(verdict.title))
        title.text_frame.paragraphs[0].runs[0].font.size = Pt(on_one_line)
        name = f"{wrapped(report.title, 100, lines=1)[0]}  ·  {day.day} {day:%B %Y}"
        add_text(slide, 0.2, 0.4, [name], 18, INK)
        add_text(slide, 0.55, 0.4, [basis_line(report.workspace)], 11, MUTED)
        fits = (s for s in range(20, 8, -1) if sum(_heights(verdict, s)) <= 3.7)
        add_text(slide, 1.5, 3.7, verdict.paragraphs, next(fits, 8), INK)
        _add_cards(slide, cards, 5.25)

    def text(self, block: Text, section: str, cards: Cards | None) -> None:
        top, size = (3.3, 16) if cards else (1.5, 20)
        left, title = list(block.paragraphs), block.title
        while True:
            page = next(_pages(_heights(replace(block, paragraphs=left), size), _TEXT_END - top))
            slide = self.slide(title, section)
            add_text(slide, top, _TEXT_END - top, left[: page.stop], size, INK)
            if cards:
                _add_cards(slide, cards, 1.4)
            if not (left := left[page.stop :]):
                return
            top, cards, title = 1.5, None, f"{block.title} (continued)"

    def table(self, table: Table, section: str) -> None:
        sizes = column_sizes(table)
        largest = min(16, int(1550 / sum(sizes)))
        widths = [WIDTH * part / sum(sizes) for part in sizes]

        def height(row: Sequence[str], size: int) -> float:
            rooms = (max(int((inches - 0.2) * 135 / size), 4) for inches in widths)
            return 0.12 + size / 60 * max(map(len, map(wrapped, row, rooms)))

        def pages(size: int) -> list[range]:
            heights = [height(row, size) for row in table.rows]
            return list(_pages(heights, HEIGHT - height(table.headings, size)))

        # Smaller type is better than a slide for the last row or two.
        size = min(range(largest, min(largest, 13) - 1, -1), key=lambda size: len(pages(size)))
        for number, page in enumerate(pages(size)):
            slide = self.slide(table.title + " (continued)" * bool(number), section, table.note)
            rows = [table.headings, *(table.rows[i] for i in page)]
            grid = add_grid(slide, TOP, widths, [height(row, size) for row in rows])
            for line, source in enumerate([None, *page]):
                cells = table.headings if source is None else table.rows[source]
                strong = source is None or source in table.strong
                fill = (
                    "#dbe7f3"
                    if source is None
                    else "#eceff2"
                    if strong
                    else ("#ffffff", "#f7f8f9")[line % 2]
                )
                for column, (text, numeric) in enumerate(zip(cells, table.numeric, strict=True)):
                    align = PP_ALIGN.RIGHT if numeric else PP_ALIGN.LEFT
                    fill_cell(grid.cell(line, column), text, size, fill, bold=strong, align=align)


def _heights(block: Text, size: int) -> list[float]:
    return [size / 60 * len(wrapped(p, 1900 // size)) + 0.14 for p in block.paragraphs]


def _add_cards(slide: Any, block: Cards, top: float) -> None:
    count = len(block.cards)
    grid = add_grid(slide, top, [WIDTH / count] * count, [0.35, 0.6, 0.55])
    size = min(30, 350 // max(len(card.figure) for card in block.cards))
    small = 13 if max(len(card.meaning) for card in block.cards) < 120 else 11
    for column, card in enumerate(block.cards):
        heading = ", ".join(filter(None, [card.label, card.unit]))
        fill_cell(grid.cell(0, column), heading, 13, "#eef4fa", bold=True)
        fill_cell(grid.cell(1, column), card.figure, size, "#eef4fa", bold=True, colour=NAVY)
        fill_cell(grid.cell(2, column), card.meaning, small, "#eef4fa")


def _pages(heights: Sequence[float], room: float) -> Iterator[range]:
    start = 0
    for end in range(1, len(heights)):
        if sum(heights[start : end + 1]) > room:
            yield range(start, end)
            start = end
    yield range(start, len(heights))
