"""A labelled row or column of figures, and the timeline that it follows."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from valuation.checks import MAX_AMOUNT, Floats
from valuation.files.notation.addresses import Place, Range, address, cell_address, column_letters
from valuation.files.notation.cells import Cell, is_error, is_percentage, quoted
from valuation.files.notation.glossary import PERHAPS_A_RATE
from valuation.files.notation.meanings import Meaning, cost_kind, meaning, receipt_kind
from valuation.files.notation.numbers import parse_number
from valuation.files.notation.periods import Period, yearly_sums
from valuation.files.notation.units import bare_words
from valuation.files.notation.vocabulary import Role, is_generic, is_total
from valuation.files.sheets.sheet import Sheet
from valuation.model.inputs.kinds import CostKind
from valuation.workspace.picks import ONLY_PHASE, RECEIPT_ROLES

_BALANCES = (
    r"balance sheet|financial position|^(non.?)?(current )?(assets|liabilities)$"
    r"|[資资][產产][負负][債债]"
)
_OUTRIGHT = r"cost|revenue|income|expen|pex|o ?& ?m|flow|成本|收入|支出|[費费]用|投[資资]"
_LARGEST_RATE = 2
_FLAG_NAMES = ("construction", "operation", "operations", "operating")


@dataclass(frozen=True, eq=False)
class Timeline:
    """Cells that name periods in order, along a row or down a column."""

    cells: Range
    periods: Sequence[Period]
    down: bool
    label: str = ""
    parted: bool = False  # other cells say which part of its year each step is

    @cached_property
    def steps(self) -> list[int]:
        """The rows, or the columns, that it runs over."""
        return [place[0 if self.down else 1] for place in self.cells.places]

    @property
    def is_calendar(self) -> bool:
        """Whether it has calendar years, and not a count of them."""
        return self.periods[0].year >= 1000

    @cached_property
    def splits_years(self) -> bool:
        """Whether any year has several steps."""
        return len({period.year for period in self.periods}) < len(self.periods)

    @property
    def repeated_year(self) -> int | None:
        """A year that heads several steps, with nothing to say that they are parts of it."""
        counts = Counter(period.year for period in self.periods if period.whole and not self.parted)
        return next((year for year, count in counts.items() if count > 1), None)

    def narrowed(self, steps: Iterable[int]) -> "Timeline":
        """With only those of its steps that are among these."""
        wanted = set(steps)
        kept = [position for position, step in enumerate(self.steps) if step in wanted]
        cells = replace(self.cells, places=tuple(self.cells.places[i] for i in kept))
        return replace(self, cells=cells, periods=[self.periods[i] for i in kept])


@dataclass(frozen=True, eq=False)
class Line:
    """``index`` is its row, or its column if the timeline runs down. ``heading`` is its label as
    the file has it, and ``name`` that label less any phase."""

    sheet: Sheet
    index: int
    timeline: Timeline
    heading: str
    name: str
    unit: str = ""
    phase: str = ONLY_PHASE
    section: str = ""
    chosen: Role | None = None  # what the user says that it is
    decimal: str = "."

    @cached_property
    def range(self) -> Range:
        """Its cells under the timeline."""
        index = self.index
        steps = self.timeline.steps
        places = ((step, index) if self.timeline.down else (index, step) for step in steps)
        return Range(self.sheet.name, tuple(places))

    @cached_property
    def key(self) -> str:
        """The address of its range, which is also the ``cells`` of a pick that counts it."""
        steps = self.timeline.steps
        index = self.index
        if self.timeline.down or len(steps) < 2 or steps != list(range(steps[0], steps[-1] + 1)):
            return str(self.range)
        return f"{address(self.sheet.name, (index, steps[0]))}:{cell_address((index, steps[-1]))}"

    @cached_property
    def cells(self) -> list[Cell]:
        """What it holds at each step of the timeline."""
        if self.timeline.down:
            return [self.sheet[place] for place in self.range.places]
        cells = self.sheet.by_number[self.index].cells
        return [cells[step] if step < len(cells) else "" for step in self.timeline.steps]

    @cached_property
    def amounts(self) -> Floats:
        """Zero where a cell is blank or holds no number."""
        amounts = np.array([c if type(c) is float else self._number(c) for c in self.cells])
        return np.where(np.abs(amounts) <= MAX_AMOUNT, amounts, 0.0)

    @cached_property
    def by_year(self) -> dict[int, float]:
        """Its amounts added up by year, with the signs that the file gives them."""
        return yearly_sums(self.timeline.periods, self.amounts.tolist())

    @cached_property
    def meaning(self) -> Meaning:
        """What the user says that it is, or else its label, section and figures."""
        if self.chosen in RECEIPT_ROLES:
            return "revenue"
        if self.chosen in ("volume", "tariff"):
            return self.chosen
        if self.chosen and self.chosen != "ignore":
            return "cost"
        return self._evident_meaning

    @property
    def kind(self) -> CostKind:
        """A cost that its label does not name, such as “Total”, takes its heading's kind."""
        unnamed = is_generic(self.name) or is_total(self.name) or self.meaning == "unknown"
        both = re.search("revenue|opex|operat|cash|[現现]金", self.section, re.I)
        if unnamed and not both and cost_kind(self.section) == "capital":
            return "capital"
        return cost_kind(self.name)

    @property
    def is_capital(self) -> bool:
        return self.meaning == "cost" and self.kind == "capital"

    @cached_property
    def is_empty(self) -> bool:
        """Whether it holds neither an amount nor an error."""
        return not self.amounts.any() and not any(map(is_error, self.cells))

    @property
    def is_hidden(self) -> bool:
        """Whether all of its cells are."""
        return all(map(self.sheet.hides, self.range.places))

    @property
    def place(self) -> str:
        """Such as “Model, row 5”."""
        side = f"column {column_letters(self.index)}" if self.timeline.down else f"row {self.index}"
        return f"{self.sheet.name}, {side}" if self.sheet.name else side

    @property
    def where(self) -> str:
        """Its label and its place, for a message."""
        label = quoted(self.heading) if self.heading else "the line with no label"
        return f"{label} ({self.place})"

    def at(self, position: int) -> str:
        """Names its cell at that position of the timeline, for the start of a message."""
        year = self.timeline.periods[position].year
        return cell_name(self.sheet.name, self.range.places[position], self.phase, self.name, year)

    def _number(self, cell: Cell) -> float:
        number = parse_number(cell, self.decimal) if isinstance(cell, str) and cell else cell
        return number if isinstance(number, float) else 0.0

    @property
    def _evident_meaning(self) -> Meaning:
        named = meaning(self.name, self.unit)
        above = meaning(self.section)
        if named not in ("unknown", "cost", "revenue", "tax", "net"):
            return named
        if by_figures := self._meaning_by_figures(named):
            return by_figures
        if above == "memo":
            return "memo"
        if named != "net" and re.search(_BALANCES, self.section, re.I):
            return "balance"
        if is_total(self.name) and above in ("revenue", "cost", "financing"):
            return above
        words = bare_words(self.name)
        if {named, above} == {"revenue", "cost"} and not re.search(_OUTRIGHT, words):
            return "unknown"  # such as “Maintenance” under “Revenue”
        if named == "revenue" and words.startswith("net") and self.amounts.min() < 0:
            return "net"  # revenue that is net of every cost
        return named

    def _meaning_by_figures(self, named: Meaning) -> Meaning | None:
        filled = [cell for cell in self.cells if cell not in ("", 0.0)]
        if filled and all(map(is_percentage, filled)):
            return "ratio"
        if filled and all(isinstance(c, date) or c in ("True", "False") for c in filled):
            return "counter"
        used = self.amounts[self.amounts != 0]
        words = bare_words(self.name)
        years = [period.year for period in self.timeline.periods]
        if self.timeline.is_calendar and len(years) > 1 and self.amounts.tolist() == years:
            return "counter"
        if named != "unknown" and words not in _FLAG_NAMES:
            return None
        counts = len(used) > 3 and used[0] == 1 and (np.diff(used) == 1).all()
        if counts or (1 < len(used) < len(self.amounts) and (used == 1).all()):
            return "counter"
        is_small = np.abs(used).max(initial=0) <= _LARGEST_RATE
        return "ratio" if is_small and re.search(PERHAPS_A_RATE, words) else None


def cell_name(sheet: str, place: Place, *about: object, starts_sentence: bool = True) -> str:
    """Such as “Row 3 (cell C3: Phase 1, Revenue, 2031)”."""
    row, _ = place
    word = "Row" if starts_sentence else "row"
    return f"{word} {row} (cell {address(sheet, place)}: {', '.join(map(str, about))})"


def hides_receipts(total: Line, parts: Iterable[Line]) -> bool:
    """Whether counting a total of revenue would let a grant or a fixed payment follow demand."""
    kind = receipt_kind(total.name)
    kinds = {receipt_kind(part.name) for part in parts} - {"revenue", kind}
    return total.meaning == "revenue" and bool(kinds)
