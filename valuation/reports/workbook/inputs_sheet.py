"""The workbook's inputs, each watched for an edit and for a value that cannot be.

Other sheets ask through the defined names below, so that nothing out of date looks current.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from valuation.content.elements.figures import Figure, exact, exact_percent
from valuation.reports.workbook.sheet import Formula, Sheet
from valuation.reports.workbook.yearly_sheet import Names

CHANGED = "Inputs_changed"
IMPOSSIBLE = "Inputs_impossible"  # for any input but the loan's
LOAN_IMPOSSIBLE = "Loan_impossible"  # for any input at all
OUT_OF_DATE = "Inputs have changed: the computed values are out of date"
WARNING = Formula(
    f'IF({LOAN_IMPOSSIBLE},"An input is impossible: see the Inputs sheet",'
    f'IF({CHANGED},"{OUT_OF_DATE}",""))',
    "",
)
_TOLERANCE = 1e-12  # relative; a spreadsheet keeps 15 digits
_STATE_COLUMN = 2  # C, which says that an input has changed or is impossible


@dataclass(frozen=True)
class Rule:
    """``test`` is a formula in which “{this}” is the cell. ``requirement`` follows “must”."""

    test: str
    requirement: str


@dataclass(frozen=True)
class Input:
    """One with no rules was solved for the others, and cannot be edited."""

    label: str
    figure: Figure
    rules: Sequence[Rule] = ()


def share_input(label: str, value: float, limits: Sequence[float], *more: Rule) -> Input:
    """A fraction, shown in percent."""
    low, high = limits
    rule = Rule(_is_within(low, high), f"be from {low:.0%} to {high:.0%}")
    return Input(label, exact_percent(value), [rule, *more])


def whole_input(label: str, figure: Figure, limits: Sequence[float], *more: Rule) -> Input:
    """A whole number, such as a year or a count of years."""
    is_whole = Rule("{this}=INT({this})", "be whole")
    return Input(label, figure, [is_whole, _within(limits), *more])


def fixed_year(label: str, year: float) -> Input:
    """A calendar year that cannot be edited."""
    return Input(label, Figure(f"{year:.0f}", year, "0"))


def number_input(label: str, value: float, limits: Sequence[float]) -> Input:
    """Any number within the limits, such as a beta."""
    return Input(label, exact(value), [_within(limits)])


def _within(limits: Sequence[float]) -> Rule:
    low, high = limits
    return Rule(_is_within(low, high), f"be from {low:g} to {high:g}")


def _is_within(low: float, high: float) -> str:
    return f"AND({{this}}>={low},{{this}}<={high})"


def cell_range(sheet: str, rows: range, columns: range) -> str:
    """Rows are counted from one, and columns from zero."""
    cells = xl_range_abs(rows[0] - 1, columns[0], rows[-1] - 1, columns[-1])
    return f"{quote_sheetname(sheet)}!{cells}"


def only_amounts(cells: str) -> Rule:
    """For a range of cells, in which an empty one counts as zero."""
    return Rule(f"AND(COUNT({cells})=COUNTA({cells}),MIN({cells})>=0)", "be numbers, none negative")


def is_unchanged(sheet: str, rows: range, columns: range, values: Any) -> str:
    """A formula that checks a range of cells by their sum, each with a weight of its own."""
    cells = cell_range(sheet, rows, columns)
    weights = 2 + np.sin(np.add.outer(np.array(rows) * 1000, np.array(columns) + 1))
    weighted = np.asarray(values) * weights
    exported_sum = float(weighted.sum())
    live_sum = f"SUMPRODUCT({cells}*(2+SIN(ROW({cells})*1000+COLUMN({cells}))))"
    tolerance = _TOLERANCE * np.abs(weighted).sum()
    return f"ABS({live_sum}-({exported_sum!r}))<={tolerance:.3E}"


class InputsSheet:
    """What stands beside each input is written on closing, since a rule may name any row."""

    def __init__(self, book: Any, stamp: str, names: Names) -> None:
        self.sheet = Sheet(book, "Inputs", stamp, widths=[44, 14])
        self._book = book
        self._names = names
        self._states: dict[int, str] = {}  # a formula for each row
        self._first_loan_row: int | None = None
        self.sheet.row(["Inputs"], "title")
        note = "Blue cells, here and in the cash flows, can be edited. The WACC is nominal."
        self.sheet.row([note], "note")
        self.sheet.row([WARNING], "warning")

    def add(self, name: str, entry: Input) -> None:
        """Write an input, which formulas can then use as “{name}”."""
        row = self.sheet.row([entry.label, entry.figure], "input" if entry.rules else "computed")
        cell = f"Inputs!$B${row}"
        self._names.inputs[name] = cell

        value = entry.figure.value
        unchanged = f"ABS({cell}-({value!r}))<={_TOLERANCE * max(abs(value), 1):.3E}"
        rules = [Rule("ISNUMBER({this})", "be a number"), *entry.rules]
        if not entry.rules:
            rules.append(Rule(unchanged, f"stay at {entry.figure}"))
        rules = [Rule(rule.test.replace("{this}", cell), rule.requirement) for rule in rules]
        self._states[row] = _state(rules, unchanged, if_changed=f"Changed from {entry.figure}")

    def derive(self, name: str, label: str, formula: Formula) -> None:
        """Write a figure that follows from the inputs above, and is used like one of them."""
        cell = Formula(self._names.resolve(formula.text), formula.value, formula.pattern)
        row = self.sheet.row([label, cell])
        self._names.inputs[name] = f"Inputs!$B${row}"

    def watch(self, label: str, rules: Sequence[Rule], *, unchanged: str) -> None:
        """Write a row for the state of a range of cells that stands elsewhere."""
        row = self.sheet.row([label])
        self._states[row] = _state(rules, unchanged, if_changed="Changed")

    def begin_loan(self) -> None:
        """The inputs from here on are the loan's. The NPV stands if one of them is impossible."""
        self.sheet.skip()
        self._first_loan_row = self.sheet.next_row

    def changed_before_loan(self) -> str:
        """A formula for whether any input but the loan's has changed."""
        rows = [row for row in self._states if row < (self._first_loan_row or self.sheet.next_row)]
        return f"OR({','.join(map(_has_changed, rows))})"

    def define(self, name: str, formula: str) -> None:
        """Name a formula of the inputs, by which other sheets can ask about them."""
        self._book.define_name(name, f"={self._names.resolve(formula)}")

    def close(self) -> None:
        """Write each input's state, and define the names that sum them up."""
        first_loan_row = self._first_loan_row or self.sheet.next_row
        tests: dict[str, list[str]] = {CHANGED: [], IMPOSSIBLE: [], LOAN_IMPOSSIBLE: []}
        for row, state in self._states.items():
            self.sheet.warn(Formula(self._names.resolve(state), ""), row=row, column=_STATE_COLUMN)
            is_impossible = f'LEFT({_state_cell(row)},10)="Impossible"'
            tests[CHANGED].append(_has_changed(row))
            tests[LOAN_IMPOSSIBLE].append(is_impossible)
            if row < first_loan_row:
                tests[IMPOSSIBLE].append(is_impossible)
        for name, any_of in tests.items():
            self.define(name, f"OR({','.join(any_of)})")


def _state_cell(row: int) -> str:
    return f"Inputs!$C${row}"


def _has_changed(row: int) -> str:
    return f'{_state_cell(row)}<>""'


def _state(rules: Sequence[Rule], unchanged: str, *, if_changed: str) -> str:
    """A formula for the first rule that is broken, or else for whether there is a change."""
    state = f'IF({unchanged},"","{if_changed}")'
    for rule in reversed(rules):
        state = f'IF(IFERROR({rule.test},FALSE),{state},"Impossible: must {rule.requirement}")'
    return state
