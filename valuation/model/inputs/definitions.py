"""What is declared of a driver or a term. ``drivers`` has the declarations."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from valuation import checks
from valuation.model.inputs.kinds import LINE_KINDS, LineKind
from valuation.model.inputs.measures import MAP_MEASURES, MapMeasure

# All but years are fractions. A change is in proportion to the plan, so that -0.1 is 10% less.
Unit: TypeAlias = Literal["yearly", "share", "share_of_plan", "change", "years"]
# Where the level is kept: on Market, WhatIfs, Contract, Tax or Grantor. Only an axis or a swing
# moves the others.
Group: TypeAlias = Literal["market", "what_if", "contract", "tax", "grantor", "other"]
Party: TypeAlias = Literal["government", "concessionaire"]

# A yearly rate or a share below these was probably typed as a fraction, and not in percent.
SUSPECT_RATE = 0.002
SUSPECT_SHARE = 0.011


class Limits(NamedTuple):
    low: float
    high: float


class Range(NamedTuple):
    start: float
    stop: float
    step: float


class Lines(NamedTuple):
    """The kinds of line that a driver acts on, and what to say of a project that has none."""

    kinds: tuple[LineKind, ...] = LINE_KINDS
    if_none: str = ""


_HALF_EITHER_WAY = Range(-0.5, 0.5, 0.025)
_ALL_LINES = Lines()


@dataclass(frozen=True)
class Payment:
    """The effect of a term by which one party pays the other a share of one kind of line.

    It falls in the same years as the line, and demand, tax and lenders treat it as they treat the
    line. ``item`` names it in the government's results and in the workbook's formulas.
    """

    item: str
    payer: Party
    share_of: LineKind

    @property
    def sign(self) -> int:
        """1 if it is a cost to the concessionaire, and -1 if it is a gain."""
        return 1 if self.payer == "concessionaire" else -1


@dataclass(frozen=True, kw_only=True)
class Definition:
    """One number that can be varied. Every level here is in its own ``unit``."""

    # Its words.
    name: str
    meaning: str
    subject: str  # opens a refusal, as in "The royalty must be between…"
    plain_name: str = ""  # for a committee, in a sentence, if the name will not do

    # Its levels.
    group: Group
    unit: Unit
    limits: Limits
    unset: str = ""  # the word for None, if it may be None
    usual: Range = _HALF_EITHER_WAY  # of a heatmap's axis
    swings_like: str = ""  # the field of Swings to use if it has none of its own, or that is None
    setback: float | None = None  # the level that Compare tries until scenarios are saved

    # Its entry.
    step: float = 0.05
    slider: Range | None = None
    blank: float | None = 0  # what an empty field means, or with ``unset`` where its steps start
    suspect_below: float = SUSPECT_RATE

    # Its effect.
    acts_on: Lines = _ALL_LINES
    scales: bool = False  # the lines that it acts on are multiplied by 1 + level
    moves_dates: bool = False
    payment: Payment | None = None
    counts_in: tuple[MapMeasure, ...] = MAP_MEASURES
    is_detail: bool = False  # of another term; the tornado leaves it out

    @property
    def in_years(self) -> bool:
        return self.unit == "years"

    def checked(self, level: object, where: str = "") -> float:
        """The level, if it is within the limits. ``where`` follows the subject of a refusal."""
        subject = self.subject + where
        if self.in_years:
            return checks.whole(subject, level, int(self.limits.low), int(self.limits.high))
        return checks.fraction(subject, level, self.limits.low, self.limits.high)

    def settled(self, level: object) -> float | None:
        """The level to store. A share that passes its limit by rounding is put on that limit."""
        if level is None and self.unset:
            return None
        return min(max(self.checked(level), self.limits.low), self.limits.high)
