"""Numbers as readers see them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project

NONE = "–"
_MULTIPLES = ("", "thousand", "million", "billion")  # each a thousand times the last
_SUFFIXES = ("", "k", "m", "bn", "tn")
_SHORT_DIGITS = 3
_MOST_DIGITS = 7
_MOST_DECIMALS = 4
_LONGEST_ON_AXIS = 100_000  # a project of this size is labelled in the next larger unit
_NOISE = 1e-9


class Figure(str):
    """A number's text that remembers the number, and its Excel format, for spreadsheets."""

    value: float
    pattern: str

    def __new__(cls, text: str, value: float = 0.0, pattern: str = "General") -> "Figure":
        figure = super().__new__(cls, text)
        figure.value = float(value)
        figure.pattern = pattern
        return figure


def number(value: float, decimals: int = 0, *, signed: bool = False) -> Figure:
    """With commas and a true minus sign. If ``signed``, a gain that shows has a plus."""
    text = _with_true_minus(f"{value:z,.{decimals}f}")
    if signed and round(value, decimals) > 0:
        text = f"+{text}"
    pattern = "#,##0"
    if decimals:
        pattern += "." + "0" * decimals
    return Figure(text, value, pattern)


def _with_true_minus(digits: str) -> str:
    return digits.replace("-", "−")


def percent(value: float, decimals: int = 2, *, signed: bool = False) -> Figure:
    """A fraction in percent, so that 0.05 is "5.00%"."""
    shown = number(value * 100, decimals, signed=signed)
    return Figure(f"{shown}%", value, f"{shown.pattern}%")


def exact(value: float) -> Figure:
    """An input, with all the digits that it was given and no more."""
    return Figure(_with_true_minus(f"{value:z,.12g}"), value)


def exact_percent(value: float) -> Figure:
    """A fraction that is an input, in percent with all its digits."""
    return Figure(f"{exact(value * 100)}%", value, "0.0#####%")


def year(value: int | None, otherwise: str = NONE) -> str:
    """A year with no comma, or ``otherwise`` if there is none."""
    return otherwise if value is None else Figure(str(value), value, "0")


def chance(value: float) -> Figure:
    """A probability that rounding never turns into a certainty."""
    shown = percent(value, 1)
    if _NOISE < value < 0.0005:
        return Figure("under 0.1%", value, shown.pattern)
    if 0.9995 <= value < 1 - _NOISE:
        return Figure("over 99.9%", value, shown.pattern)
    return shown


def simulated_chance(value: float) -> Figure:
    """To a whole point. A simulation cannot show a certainty."""
    shown = percent(value, 0)
    points = round(100 * value, 0)
    if points == 0:
        return Figure("under 1%", value, shown.pattern)
    if points == 100:
        return Figure("over 99%", value, shown.pattern)
    return shown


def percent_beside(value: float, mark: float, decimals: int = 1) -> Figure:
    """With enough decimals that rounding does not put it on the mark that decides."""
    for places in range(decimals, _MOST_DECIMALS + 1):
        if round(100 * value, places) != round(100 * mark, places):
            return percent(value, places)
    return percent(value, decimals)


def from_plan(change: float, mark: float = 0.0) -> str:
    """Such as "14.1% below plan". Rounding does not put it on the change ``mark``."""
    return f"{percent_beside(abs(change), abs(mark))} {'above' if change > 0 else 'below'} plan"


def decimals_needed(values: Iterable[float], most: int = _MOST_DECIMALS) -> int:
    """The fewest decimals that show every value exactly, or else ``most``."""
    numbers = list(values)
    for places in range(most):
        if all(abs(value - round(value, places)) < _NOISE for value in numbers):
            return places
    return most


def counted(count: float, noun: str) -> str:
    """Such as "1 phase" or "3 phases"."""
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"


def joined(items: Sequence[str], word: str = "and") -> str:
    """Such as "A, B and C". Empty if there are no items."""
    if not items:
        return ""
    *earlier, last = items
    parts = [", ".join(earlier), last]
    return f" {word} ".join(part for part in parts if part)


@dataclass(frozen=True)
class Money:
    """Amounts in a project's currency and unit: whole, unless that would leave too few digits."""

    currency: str
    multiple: str
    decimals: int
    yearly_decimals: int
    size: float = 0.0  # of the project, as a present value

    @classmethod
    def of(cls, project: Project) -> "Money":
        """The project's own money, with decimals that suit its size."""
        result = value_project(project)
        size = max(result.revenue_pv, result.cost_pv)
        if size >= 100 or size == 0:
            decimals = 0
        elif size >= 1:
            decimals = 2
        else:
            decimals = 4
        is_small = size < 10_000
        if is_small and project.unit in ("million", "billion"):  # a whole one is too coarse
            decimals = max(decimals, 1)
        yearly_decimals = max(decimals, 2) if is_small else decimals
        return cls(project.currency, project.unit, decimals, yearly_decimals, size)

    def __call__(self, amount: float, *, signed: bool = False) -> Figure:
        """The bare figure, for a table that gives the unit elsewhere."""
        return number(amount, self.decimals, signed=signed)

    def shows(self, amount: float) -> bool:
        """Whether it is more than rounding."""
        return round(amount, self.decimals) != 0

    def showing(self, amount: float) -> "Money":
        """With enough decimals that an amount which is singled out does not read as zero."""
        if not amount or self.shows(amount):
            return self
        return replace(self, decimals=1 - math.floor(math.log10(abs(amount))))

    def nonzero(self, amount: float) -> Figure:
        """A short amount that reads as zero only if it is."""
        return self.showing(amount).short(amount)

    def finer(self, amount: float) -> Figure:
        """For one year's amount, which is small beside a present value."""
        return number(amount, self.yearly_decimals)

    @property
    def unit(self) -> str:
        """Such as "NT$ thousand" or, with no currency, "thousands"."""
        if self.currency:
            return f"{self.currency} {self.multiple}".strip()
        return f"{self.multiple}s" if self.multiple else "currency units"

    def words(self, *amounts: float, between: str = "to") -> str:
        """One amount, or a range, with its currency and unit."""
        shown = f" {between} ".join(map(self, amounts))
        return f"{self.currency}\u00a0{shown} {self.multiple}".strip()

    def short(self, amount: float, *, signed: bool = False, digits: int = _SHORT_DIGITS) -> Figure:
        """For a headline: three significant figures and a short unit, such as NT$1.16bn."""
        size = 0.0
        if self.shows(amount):
            size = abs(amount) * 1000 ** _MULTIPLES.index(self.multiple)
        sign = ""
        if size and amount < 0:
            sign = "−"
        elif size and signed:
            sign = "+"
        gap = "\u00a0" if self.currency[-1:].isalpha() else ""  # "USD 28.0k", but "€28.0k"
        text = f"{sign}{self.currency}{gap}{_abridged(size, digits)}"
        return Figure(text, amount, self(amount).pattern)

    def apart(self, *amounts: float) -> list[Figure]:
        """Short amounts, with as many digits as tell them apart."""
        for digits in range(_SHORT_DIGITS, _MOST_DIGITS + 1):
            shown = [self.short(amount, digits=digits) for amount in amounts]
            if len(set(shown)) >= len(set(map(self, amounts))):
                break
        return shown

    def range(self, first: float, second: float, between: str = "to") -> str:
        """Such as "€1.16bn to €1.20bn"."""
        return f" {between} ".join(self.apart(first, second))

    def range_clause(self, lowest: float, highest: float) -> str:
        """What a value does across some cases: "runs from 16.9 to 17.0", or "stays at 16.9"."""
        if self(lowest) == self(highest):
            return f"stays at {self.short(lowest)}"
        return f"runs from {self.range(lowest, highest)}"

    def for_axis(self) -> tuple[str, int]:
        """The unit that keeps an axis's labels short, and how many of its own unit that is."""
        multiple = self.multiple
        divisor = 1
        for larger in _MULTIPLES[_MULTIPLES.index(self.multiple) + 1 :]:
            if self.size >= _LONGEST_ON_AXIS * divisor:
                multiple = larger
                divisor *= 1000
        return replace(self, multiple=multiple).unit, divisor


def _abridged(size: float, digits: int) -> str:
    """Single units to so many significant digits, with a suffix for the thousands."""
    if not size:
        return "0"
    rounded = f"{size:.{digits - 1}e}"  # first, so that 999.6k becomes 1.00m
    _, _, power_of_ten = rounded.partition("e")
    exponent = int(power_of_ten)
    thousands = min(max(exponent // 3, 0), len(_SUFFIXES) - 1)
    if exponent == 3:  # “1,200” is plainer than “1.20k”
        thousands = 0
    whole_digits = exponent + 1 - 3 * thousands
    decimals = max(digits - whole_digits, 0)
    return number(float(rounded) / 1000**thousands, decimals) + _SUFFIXES[thousands]
