"""Loans secured on a project's own cash flows."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import groupby

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.financing.debt_tree import (
    LayerRisk,
    Layers,
    TreeFactors,
    estimate_tree_factors,
    factors_from_volatility,
    layer_risk,
)
from valuation.financing.saccr import Trade
from valuation.model.cases import base_case
from valuation.model.history import PriceHistory, detect_frequency
from valuation.model.ledger import ledger_of, net_after_terms
from valuation.model.project import Project

STEPS_A_YEAR = (1, 2, 4, 12)
_MAX_TERM = 50
_USUAL_TERM = 5
_USUAL_COVER = 1.6


@dataclass(frozen=True)
class LoanTerms:
    """Both loans are drawn just before ``first_year`` and repaid at the end of ``last_year``."""

    first_year: int
    last_year: int
    layers: Layers
    periods_per_year: int = 4

    def __post_init__(self) -> None:
        first = checks.whole("The loans' first year", self.first_year, 0, 9999)
        last = checks.whole("The loans' last year", self.last_year, 0, 9999)
        checks.settle(self, first_year=first, last_year=last)
        if last < first:
            raise InputError(f"The loans end in {last}, before they start in {first}.")
        if last - first >= _MAX_TERM:
            raise InputError(f"The loans can run for at most {_MAX_TERM} years.")
        checks.one_of("periods_per_year", self.periods_per_year, STEPS_A_YEAR)

    @property
    def years(self) -> range:
        return range(self.first_year, self.last_year + 1)


@dataclass(frozen=True, eq=False)
class DebtLayers:
    """The plan for each year of the loans.

    ``revenue`` moves with demand, and is net of variable costs. ``costs`` are fixed, and net of
    fixed revenue. Both are after the project's terms and tax.
    """

    terms: LoanTerms
    factors: TreeFactors
    asset_value: float
    final_asset_value: float
    revenue: Floats
    costs: Floats

    @property
    def risk(self) -> LayerRisk:
        return self.risk_of(self.terms.layers)

    @property
    def income(self) -> Floats:
        return self.revenue - self.costs

    def risk_of(self, layers: Layers) -> LayerRisk:
        steps = self.terms.periods_per_year
        return layer_risk(
            layers,
            self.factors,
            asset_value=self.asset_value,
            final_asset_value=self.final_asset_value,
            revenue=self.revenue.repeat(steps),
            costs=self.costs.repeat(steps),
            periods_per_year=steps,
        )

    def cover(self, interest: float) -> Floats:
        """Planned income over a year's interest; NaN if there is no interest to cover."""
        return self.income / (interest or np.nan)

    def default_revenue(self, interest: float) -> Floats:
        """The share of planned demand that just pays costs and this interest."""
        needed = np.maximum(self.costs + interest, 0)
        return needed / np.where(self.revenue > 0, self.revenue, np.nan)


@lru_cache(maxsize=32)
def default_loan_terms(project: Project) -> LoanTerms:
    """Up to five years within the longest run of surpluses, leaving a tail as security.

    Loans of 50% and 15% of the asset's value pay 1.5 and 4.5 points over the risk-free rate. They
    shrink together until planned income covers their interest 1.6 times in the leanest year, and
    start as early as they can without shrinking much more than they must.
    """
    surplus = dict(zip(project.years, net_after_terms(project) > 0, strict=True))
    runs = [list(years) for good, years in groupby(surplus, key=surplus.__getitem__) if good]
    if not runs:
        raise InputError("No year has more revenue than cost, so there is no income to lend on.")
    run = max(runs, key=len)
    term = min(_USUAL_TERM, max(len(run) // 2, 1))
    rate = max(round(project.market.headline("rate"), 4), 0)
    layers = Layers(0.5, round(rate + 0.015, 4), 0.15, round(rate + 0.045, 4))
    interest = 0.5 * layers.senior_coupon + 0.15 * layers.mezzanine_coupon
    sizes = {}
    for first in run[: len(run) - term - term // 2 + 1]:
        terms = LoanTerms(first, first + term - 1, layers)
        with suppress(InputError):  # later costs may outweigh all that these years earn
            debt = debt_layers(project, terms)
            sizes[terms] = min(
                float(debt.cover(interest * debt.asset_value).min()) / _USUAL_COVER, 1.0
            )
    if not sizes:
        raise InputError(
            "Later costs outweigh the surpluses, so there is no asset to lend against."
        )
    terms = next(terms for terms, size in sizes.items() if size >= 0.8 * max(sizes.values()))
    senior, mezzanine = (max(int(share * sizes[terms]) / 100, 0.01) for share in (50, 15))
    return replace(terms, layers=replace(layers, senior_share=senior, mezzanine_share=mezzanine))


@lru_cache(maxsize=32)
def debt_layers(
    project: Project, terms: LoanTerms | None = None, factors: TreeFactors | None = None
) -> DebtLayers:
    """The asset is the value, at the WACC, of all the net flows still to come."""
    terms = terms or default_loan_terms(project)
    if terms.first_year not in project.years or terms.last_year not in project.years:
        raise InputError(
            f"The loans run from {terms.first_year} to {terms.last_year}, outside the concession's "
            f"years, {project.first_year} to {project.years[-1]}."
        )
    case = base_case(project)
    start, end = terms.first_year - project.first_year, terms.last_year - project.first_year + 1
    discounts = case.discounts(project.periods[:1, None] + np.arange(-1, len(project.years)))[0]
    net = net_after_terms(project)
    present = net * discounts[1:]
    asset_value = float(present[start:].sum() / discounts[start])
    if asset_value <= 0:
        raise InputError(
            f"The flows from {terms.first_year} on are worth nothing net of costs, so there is no "
            "asset to lend against. Start the loans after the building years."
        )
    if factors is None:
        span = np.maximum(project.periods[[start, end - 1]] - [1, 0], 0)
        variance = np.diff(project.market.variances(span))[0] / max(span[1] - span[0], 1)
        factors = factors_from_volatility(float(np.sqrt(variance)), terms.periods_per_year)
    moving = ledger_of(project).moving.sum(axis=0)[start:end]
    return DebtLayers(
        terms,
        factors,
        asset_value,
        max(float(present[end:].sum() / discounts[end]), 0.0),
        moving,
        moving - net[start:end],
    )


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


@lru_cache(maxsize=16)
def yield_grid(debt: DebtLayers) -> tuple[Floats, Floats, Floats]:
    """Senior shares, mezzanine coupons, and the mezzanine's yield with a row for each share."""
    layers = debt.terms.layers
    shares = (layers.senior_share + 0.05 * np.arange(-5, 6)).round(10)
    shares = shares[(shares >= 0) & (shares + layers.mezzanine_share <= 1 + 1e-12)]
    coupons = (layers.mezzanine_coupon + 0.01 * np.arange(-4, 5)).round(10)
    coupons = coupons[(coupons >= 0) & (coupons <= 1)]
    yields = [
        debt.risk_of(replace(layers, senior_share=share, mezzanine_coupon=coupon)).mezzanine_yield
        for share in shares
        for coupon in coupons
    ]
    return shares, coupons, np.reshape(yields, (len(shares), len(coupons)))


def matching_swap(project: Project, debt: DebtLayers) -> Trade:
    """A swap at today's market in which the bank receives the senior loan's fixed rate."""
    return Trade(
        name="Senior loan swap",
        kind="rate",
        currency=project.currency or "Local",
        notional=round(debt.risk.senior_principal, 2),
        start=max(debt.terms.first_year - 1 - project.valuation_year, 0),
        end=max(debt.terms.last_year - project.valuation_year, 1),
        long=False,
    )
