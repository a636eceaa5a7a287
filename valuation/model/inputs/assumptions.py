"""What an analyst assumes about a phase, and the yearly amounts that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from valuation import checks
from valuation.checks import MAX_YEARS, Floats, InputError, settle

Formula: TypeAlias = Literal["sales", "payment", "capital", "operating", "per_unit", "running"]
FORMULAS: tuple[Formula, ...] = get_args(Formula)
GROWTH_LIMITS = (-0.5, 0.5)


@dataclass(frozen=True)
class Prices:
    """How a project's prices rise. A flow that moves to a later year takes that year's prices.

    Parameters
    ----------
    year : int
        The calendar year at whose prices the dashboard's assumptions are entered, and in which the
        indexed shares are measured. Lines of yearly amounts are in the money of their own years.
    inflation : float, -0.1 to 0.5
        The yearly rise of costs and of grants.
    indexation : float, -0.1 to 0.5
        The yearly rise of tariffs and of fixed revenue.
    tariff_indexed, payment_indexed : float, 0 to 1
        The share of the tariff, and of fixed revenue, that rises by the indexation. The rest stays
        as it is in ``year``.

    Raises
    ------
    InputError
        If the year, a rate or a share is outside its limits.

    Notes
    -----
    With an indexed share s, a price that is 1 in ``year`` becomes, t years later::

        1 - s + s × (1 + indexation)^t
    """

    year: int
    inflation: float = 0.0
    indexation: float = 0.0
    tariff_indexed: float = 1.0
    payment_indexed: float = 1.0

    def __post_init__(self) -> None:
        settle(self, year=checks.year("The year of the prices", self.year))
        _check_rise("Inflation", self.inflation)
        _check_rise("Tariff indexation", self.indexation)
        checks.fraction("The indexed share of the tariff", self.tariff_indexed, 0, 1)
        checks.fraction("The indexed share of the payment", self.payment_indexed, 0, 1)

    def indexed_share(self, formula: Formula) -> float:
        """The share of a formula's price that rises. All of a cost does."""
        return {"sales": self.tariff_indexed, "payment": self.payment_indexed}.get(formula, 1.0)


@dataclass(frozen=True)
class Assumptions:
    """Money is in the project's unit, and volume × tariff is revenue in that unit.

    Capital is spread evenly over the building years. Volume then climbs in equal steps to its full
    level in the last ramp-up year, and grows from there. ``own_inflation`` stands in for both of
    the project's rates: version 1 files had one for each phase.
    """

    start_year: int
    capital_cost: float = 0.0
    build_years: int = 1
    volume: float = 0.0
    ramp_up_years: int = 1
    growth: float = 0.0
    tariff: float = 0.0
    payment: float = 0.0
    operating_cost: float = 0.0
    cost_per_unit: float = 0.0
    own_inflation: float | None = None

    def __post_init__(self) -> None:
        settle(
            self,
            start_year=checks.whole("The first building year", self.start_year, -(2**53), 2**53),
            build_years=checks.whole("The building time", self.build_years, 1, MAX_YEARS),
            ramp_up_years=checks.whole("The ramp-up", self.ramp_up_years, 0, MAX_YEARS),
        )
        checks.number("The capital cost", self.capital_cost, 0)
        checks.number("The volume", self.volume, 0)
        checks.fraction("Growth", self.growth, *GROWTH_LIMITS)
        checks.number("The tariff", self.tariff, 0)
        checks.number("The availability payment", self.payment, 0)
        checks.number("The operating cost", self.operating_cost, 0)
        checks.number("The cost per unit", self.cost_per_unit, 0)
        if self.own_inflation is not None:
            _check_rise("Inflation", self.own_inflation)

    @property
    def opening_year(self) -> int:
        return self.start_year + self.build_years

    def check_fits(self, phase: str, years: range) -> None:
        """Refuse building years outside the concession's."""
        last = self.start_year + self.build_years - 1
        if self.start_year < years[0] or last > years[-1]:
            raise InputError(
                f"{phase} would be built from {self.start_year} to {last}, outside the concession, "
                f"{years[0]} to {years[-1]}. Change its dates or the concession's."
            )

    def volumes(self, years: range) -> Floats:
        """The volume in each of the years."""
        operating_year = self._operating_years(years)
        ramp = max(self.ramp_up_years, 1)
        grown = (1 + self.growth) ** np.clip(operating_year - ramp, 0, MAX_YEARS)
        return np.asarray(self.volume * np.clip(operating_year / ramp, 0, 1) * grown)

    def rise(self, formula: Formula, prices: Prices) -> float:
        """The yearly rise of the prices that a formula follows."""
        if self.own_inflation is not None:
            return self.own_inflation
        return prices.indexation if formula in ("sales", "payment") else prices.inflation

    def index(self, formula: Formula, prices: Prices, years: range) -> Floats:
        """Those prices in each of the years, where they are 1 in the year of the prices."""
        if abs(years[0] - prices.year) > MAX_YEARS:
            raise InputError(f"The year of the prices, {prices.year}, is too far from {years[0]}.")
        since = np.array(years, dtype=float) - prices.year
        indexed = prices.indexed_share(formula)
        return np.asarray(1 - indexed + indexed * (1 + self.rise(formula, prices)) ** since)

    def amounts(self, prices: Prices, years: range) -> dict[Formula, Floats]:
        """Each formula's amount in each of the years, in that year's prices."""
        operating = self._operating_years(years) > 0
        building = (np.array(years) >= self.start_year) & ~operating
        volume = self.volumes(years)
        costs = self.index("operating", prices, years)
        fixed = operating * self.operating_cost
        per_unit = volume * self.cost_per_unit
        return {
            "sales": volume * self.tariff * self.index("sales", prices, years),
            "payment": operating * self.payment * self.index("payment", prices, years),
            "capital": building * self.capital_cost / self.build_years * costs,
            "operating": fixed * costs,
            "per_unit": per_unit * costs,
            "running": (fixed + per_unit) * costs,
        }

    def _operating_years(self, years: range) -> Floats:
        """Counted from the opening year, which is 1."""
        return np.asarray(np.array(years, dtype=float) - self.opening_year + 1)


@dataclass(frozen=True)
class Computed:
    """A line that follows its phase's assumptions, except in the years that were typed over."""

    line: str
    formula: Formula
    typed_years: Sequence[int] = ()

    def __post_init__(self) -> None:
        checks.one_of(f"The formula of “{self.line}”", self.formula, FORMULAS)
        settle(self, typed_years=tuple(sorted(set(self.typed_years))))


def _check_rise(name: str, rate: float) -> None:
    checks.fraction(name, rate, -0.1, 0.5)
