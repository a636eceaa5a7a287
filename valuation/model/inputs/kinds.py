"""The six kinds of line. A line's kind says how demand, the terms and tax treat it."""

from typing import Literal, NamedTuple, TypeAlias, get_args

from valuation.checks import Floats

CostKind: TypeAlias = Literal["capital", "operating", "variable"]
LineKind: TypeAlias = Literal[
    "revenue", "fixed_revenue", "variable", "capital", "operating", "grant"
]

COST_KINDS: tuple[CostKind, ...] = get_args(CostKind)
LINE_KINDS: tuple[LineKind, ...] = get_args(LineKind)
REVENUE_KINDS: tuple[LineKind, ...] = ("revenue", "fixed_revenue")
RUNNING_KINDS: tuple[LineKind, ...] = ("variable", "operating")
# These keep their dates when a phase opens late.
BUILDING_KINDS: tuple[LineKind, ...] = ("capital", "grant")


class ByKind(NamedTuple):
    """An array for each kind. Revenue and variable costs follow demand, and the others do not."""

    revenue: Floats
    fixed_revenue: Floats
    variable: Floats
    capital: Floats
    operating: Floats
    grant: Floats

    def of(self, kind: LineKind) -> Floats:
        amounts: Floats = getattr(self, kind)
        return amounts
