"""The pieces that pages and reports are made of. All their text is plain, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from valuation.content.elements.charts import Chart, Rows, raw
from valuation.content.elements.figures import Figure, Money
from valuation.model.decisions.verdict import Answer

_LONGEST_STAND_IN = 5  # letters in a word such as "never", which may stand among figures


@dataclass(frozen=True)
class Text:
    """On a screen, the paragraphs of a ``folded`` text are one click behind its title.

    ``key`` is never shown. It lets code tell which text this is, whatever its words.
    """

    title: str
    paragraphs: Sequence[str]
    caution: bool = False
    folded: bool = False
    key: str = ""


@dataclass(frozen=True)
class Flag:
    """A few words beside the verdict, which name the ``notes`` behind them or count them."""

    label: str
    notes: Sequence[Text]
    warns: bool = False
    counts: bool = False


@dataclass(frozen=True)
class Verdict:
    """The answer and one sentence, with its ``reasons`` behind them. None is no answer."""

    title: str
    sentence: str
    answer: Answer | None = None
    reasons: Sequence[str] = ()
    flags: Sequence[Flag] = ()


@dataclass(frozen=True)
class Card:
    """Behind the figure and its ``caption`` are its ``meaning`` and, for an amount, all digits."""

    label: str
    figure: str
    caption: str
    meaning: str = ""
    in_full: str = ""
    leads: bool = False

    @classmethod
    def amount(
        cls, label: str, money: Money, amount: float, caption: str, meaning: str = ""
    ) -> "Card":
        """A card that shows a short amount, and has all its digits behind it."""
        return cls(label, money.short(amount), caption, meaning, in_full=money.words(amount))


@dataclass(frozen=True)
class Cards:
    """Cards that stand in one row, over a ``note`` of one line."""

    cards: Sequence[Card]
    note: str = ""


@dataclass(frozen=True)
class Table:
    """``strong`` rows are totals. A ``detail`` table is left out of slides.

    ``unit`` is that of its amounts, unless the headings say it. The first ``label_columns`` name
    each row, and stay in view when a long table scrolls.
    """

    title: str
    note: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    strong: Sequence[int] = ()
    detail: bool = False
    unit: str = ""
    label_columns: int = 1

    @property
    def small_print(self) -> str:
        """The unit, if there is one, and then the note."""
        return f"In {self.unit}. {self.note}".strip() if self.unit else self.note

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so are aligned right. The first names the rows."""
        return [column > 0 and self._holds_figures(column) for column in range(len(self.headings))]

    def _holds_figures(self, column: int) -> bool:
        cells = [row[column] for row in self.rows]
        figure_count = sum(isinstance(cell, Figure) for cell in cells)
        long_count = sum(len(cell) > _LONGEST_STAND_IN for cell in cells)
        return figure_count > 0 and figure_count >= long_count / 2

    def data(self) -> Rows:
        """The headings and then the rows, with each figure as its number."""
        return raw([self.headings, *self.rows])

    def with_columns(self, start: int, stop: int) -> "Table":
        """The first column, which names the rows, and those from ``start`` up to ``stop``."""
        headings, *rows = ([row[0], *row[start:stop]] for row in (self.headings, *self.rows))
        return replace(self, headings=headings, rows=rows)

    def narrowed(self, most: int) -> list["Table"]:
        """Tables of at most this many columns, each repeating the first."""
        width = most - 1
        starts = range(1, len(self.headings), width)
        return [self.with_columns(start, start + width) for start in starts]


Words: TypeAlias = Text | Verdict | Cards | Table
Block: TypeAlias = Words | Chart


@dataclass(frozen=True)
class Section:
    """A part of a report."""

    heading: str
    blocks: Sequence[Block]
