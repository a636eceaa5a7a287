"""Loans secured on a project's own cash flows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import scipy
from numpy.typing import NDArray

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.financing.debt_tree import (
    LARGEST_LOG_LEVEL,
    MOST_LENT,
    LayerRisk,
    Layers,
    Tree,
    TreeFactors,
)
from valuation.financing.tree_factors import estimate_tree_factors
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.terms import Terms
from valuation.model.history.series import PriceHistory, detect_frequency
from valuation.model.inputs.project import Project

Security: TypeAlias = Literal["all_phases", "open_phases"]

STEPS_A_YEAR = (1, 2, 4, 12)
_MAX_TERM = 50
_FAR_ABOVE_PLAN = 1e3  # times planned demand
_SEARCHED_DEMAND = np.append(np.linspace(0, 1, 2001), np.geomspace(1, _FAR_ABOVE_PLAN, 2001))
_STARTS = 1000  # equally likely levels of demand, which give a chance to 0.05 point
_MOST_STEPS_OF_ALL_STARTS = 100_000  # so a long tree has fewer starts


@dataclass(frozen=True)
class LoanTerms:
    """When a project's senior and mezzanine loans run, and what secures them.

    Parameters
    ----------
    first_year : int
        The calendar year just before which both loans are drawn, from 0 to 9999.
    last_year : int
        The calendar year at whose end both are repaid. They run for 1 to 50 years.
    layers : Layers
        Their sizes and coupons.
    periods_per_year : {1, 2, 4, 12}, default 4
        Steps of the tree, and payments of interest, in a year.
    secured_on : {"all_phases", "open_phases"}, default "all_phases"
        Whose flows pay them: every phase's, or those of the phases that are open when they start.
        If none is open by then, that is the first to open.

    Raises
    ------
    InputError
        If a year is not a whole number within its limits, the loans end before they start or run
        for too long, or another field is not one of its choices.
    """

    first_year: int
    last_year: int
    layers: Layers
    periods_per_year: int = 4
    secured_on: Security = "all_phases"

    def __post_init__(self) -> None:
        first = checks.year("The loans' first year", self.first_year)
        last = checks.year("The loans' last year", self.last_year)
        checks.settle(self, first_year=first, last_year=last)
        if last < first:
            raise InputError(f"The loans end in {last}, before they start in {first}.")
        if last - first >= _MAX_TERM:
            raise InputError(f"The loans can run for at most {_MAX_TERM} years.")
        checks.one_of("periods_per_year", self.periods_per_year, STEPS_A_YEAR)
        checks.one_of("secured_on", self.secured_on, get_args(Security))

    @property
    def years(self) -> range:
        """The calendar years in which interest is paid."""
        return range(self.first_year, self.last_year + 1)


class IncomeBeforeTax(NamedTuple):
    """For each year: planned income, its part that follows demand, and what a band covers."""

    planned: Floats
    moving: Floats
    banded: Floats


class YieldGrid(NamedTuple):
    """The mezzanine's ``yields``, with a row for each senior share and a column for each coupon."""

    senior_shares: Floats
    mezzanine_coupons: Floats
    yields: Floats


@dataclass(frozen=True, eq=False)
class DebtLayers:
    """The plan for each year of the loans.

    ``revenue`` moves with demand, and is net of variable costs. ``costs`` are fixed, and net of
    fixed revenue. Both are after the project's terms and tax. ``banded`` is the signed revenue that
    a floor or a cap covers, after tax. ``drift`` and ``variance`` are those of the logarithm of
    demand, from today until the loans start, with a forecast error that comes before their end.
    """

    terms: LoanTerms
    factors: TreeFactors
    asset_value: float
    final_asset_value: float
    revenue: Floats
    costs: Floats
    banded: Floats
    before_tax: IncomeBeforeTax
    contract: Terms
    drift: float
    variance: float

    @property
    def tree(self) -> Tree:
        """Every step of a year has that year's plan."""
        per_year = self.terms.periods_per_year
        return Tree(
            factors=self.factors,
            income=lambda step, demand: self.income_at(step // per_year, demand),
            steps=len(self.revenue) * per_year,
            per_year=per_year,
            asset_value=self.asset_value,
            final_asset_value=self.final_asset_value,
        )

    @cached_property
    def risk(self) -> LayerRisk:
        """If demand is on plan when the loans start."""
        return self.risk_of(self.terms.layers)

    @cached_property
    def default_from_today(self) -> Floats:
        """As in ``risk``, if demand moves from today. Rows: the senior loan, the mezzanine."""
        tree = self.tree
        count = min(_STARTS, _MOST_STEPS_OF_ALL_STARTS // tree.steps) if self.variance else 1
        normal_quantiles = scipy.special.ndtri((np.arange(count) + 0.5) / count)
        deviation = np.sqrt(self.variance)
        starts = np.exp(np.minimum(self.drift + deviation * normal_quantiles, LARGEST_LOG_LEVEL))
        return tree.defaults(tree.hurdles(self.terms.layers), starts)

    @property
    def income(self) -> Floats:
        """On plan, in each year of the loans."""
        return self.revenue - self.costs

    @cached_property
    def has_band(self) -> bool:
        """Whether a floor or a cap covers any revenue in the loans' years."""
        return bool(self.banded.any() and (self.contract.floor or self.contract.cap < np.inf))

    def income_at(self, year: int, demand: Floats) -> Floats:
        """In a year counted from the loans' first, with demand at these shares of the plan."""
        band = self._band(demand) - self._band(1.0) if self.has_band else 0.0
        taxed = self.revenue[year] * demand - self.costs[year] + self.banded[year] * band
        if not self.contract.tax_rate:
            return np.asarray(taxed)
        # A fall in demand saves tax only until there is none left to pay.
        before = self.before_tax
        untaxed = (
            before.planned[year] + before.moving[year] * (demand - 1) + before.banded[year] * band
        )
        return np.asarray(np.minimum(taxed, untaxed))

    @property
    def fails_when_busy(self) -> bool:
        """Whether high demand can bring a default, as under a cap with variable costs."""
        busy = np.array(_FAR_ABOVE_PLAN)
        return any(
            self.income_at(year, busy) < self.risk.total_interest <= planned
            for year, planned in enumerate(self.income)
        )

    def risk_of(self, layers: Layers) -> LayerRisk:
        """As ``risk``, for other loans on the same security."""
        return self.tree.risk(layers)

    def cover(self, interest: float) -> Floats:
        """Planned income over a year's interest; NaN if there is no interest to cover."""
        if not interest:
            return np.full_like(self.income, np.nan)
        return self.income / interest

    def default_revenue(self, interest: float) -> Floats:
        """The share of planned demand, nearest the plan, that just pays costs and this interest.

        It is zero if no fall in demand brings a default, and NaN if no rise prevents one.
        """
        contract = self.contract
        band_edges = np.array([contract.floor, contract.cap]) / max(contract.demand, 1e-9)
        knots = np.union1d(_SEARCHED_DEMAND, band_edges.clip(0, _FAR_ABOVE_PLAN))
        years = range(len(self.revenue))
        return np.array([self._default_demand(year, interest, knots) for year in years])

    def _default_demand(self, year: int, interest: float, knots: Floats) -> float:
        """Walk away from the plan until the cover turns, taking income as linear between knots."""
        is_covered = self.income[year] >= interest
        levels = knots[knots <= 1][::-1] if is_covered else knots[knots >= 1]
        headroom = self.income_at(year, levels) - interest
        has_turned = (headroom >= 0) != is_covered
        after = int(has_turned.argmax())
        if not after:
            return 0.0 if is_covered and self.revenue[year] > 0 else np.nan
        before = after - 1
        part = headroom[before] / (headroom[before] - headroom[after])
        return float(levels[before] + part * (levels[after] - levels[before]))

    def _band(self, demand: Floats | float) -> Floats:
        of_signed = self.contract.demand * demand
        return self.contract.band(of_signed)


def securing_phases(project: Project, terms: LoanTerms) -> NDArray[np.bool_]:
    """Whether each phase pays the loans. If they start before any is open, the first does."""
    ledger = ledger_of(project)
    latest = max(terms.first_year - project.first_year, ledger.first_opening)
    is_open = ledger.opening[ledger.staging.decided_with] <= latest
    return np.asarray(is_open | (terms.secured_on == "all_phases"))


def factors_from_history(history: PriceHistory, periods_per_year: int) -> TreeFactors:
    """Estimate from the last price of each calendar period as long as the tree's step."""
    frequency = detect_frequency(history.dates)
    if frequency.per_year < periods_per_year:
        raise InputError(
            f"The history is {frequency.name}, too coarse for {periods_per_year} steps a year. "
            "Choose fewer steps."
        )
    closes = {
        (day.year, (day.month - 1) * periods_per_year // 12): price
        for day, price in zip(history.dates, history.prices, strict=True)
    }
    return estimate_tree_factors(list(closes.values()))


@cached(16)
def yield_grid(debt: DebtLayers) -> YieldGrid:
    """Around the loans' own terms, in steps of 5 points of senior share and 1 point of coupon."""
    layers = debt.terms.layers
    shares = (round(layers.senior_share, 3) + 0.05 * np.arange(-5, 6)).round(10)
    shares = shares[(shares >= 0) & (shares + layers.mezzanine_share <= MOST_LENT)]
    coupons = (layers.mezzanine_coupon + 0.01 * np.arange(-4, 5)).round(10)
    coupons = coupons[(coupons >= 0) & (coupons <= 1)]
    tree = debt.tree
    yields = [
        tree.mezzanine_yield(replace(layers, senior_share=share, mezzanine_coupon=coupon))
        for share in shares
        for coupon in coupons
    ]
    return YieldGrid(shares, coupons, np.reshape(yields, (len(shares), len(coupons))))
