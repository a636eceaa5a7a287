"""The pieces that pages and reports are made of. All their text is plain, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from valuation.content.charts import Chart, Rows
from valuation.content.figures import Figure


@dataclass(frozen=True)
class Text:
    """A ``lead`` stands out as the answer that the rest supports."""

    title: str
    paragraphs: Sequence[str]
    caution: bool = False
    lead: bool = False


@dataclass(frozen=True)
class Card:
    label: str
    figure: str
    unit: str
    meaning: str


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True)
class Table:
    """``strong`` rows are totals. A ``detail`` table is left out of slides."""

    title: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    strong: Sequence[int] = ()
    detail: bool = False

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so are aligned right."""
        return [
            column > 0
            and 2 * sum(isinstance(row[column], Figure) for row in self.rows)
            >= max(sum(len(row[column]) > 5 for row in self.rows), 1)
            for column in range(len(self.headings))
        ]

    def data(self) -> Rows:
        rows = [self.headings, *self.rows]
        return [[cell.value if isinstance(cell, Figure) else cell for cell in row] for row in rows]

    def narrowed(self, most: int) -> list["Table"]:
        """Tables of at most this many columns, each repeating the first."""

        def part(cells: Sequence[str], start: int) -> list[str]:
            return [cells[0], *cells[start : start + most - 1]]

        return [
            replace(self, headings=part(self.headings, i), rows=[part(row, i) for row in self.rows])
            for i in range(1, len(self.headings), most - 1)
        ]


Block: TypeAlias = Text | Cards | Table | Chart


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: Sequence[Block]
