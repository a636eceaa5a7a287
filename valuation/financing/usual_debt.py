"""The loans and the hedges that a project starts with, until the analyst gives their own."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding, Loan
from valuation.financing.debt_tree import Layers, TreeFactors
from valuation.financing.funding import funding_plan
from valuation.financing.loans import DebtLayers, LoanTerms
from valuation.financing.security import DEBT_LAYERS, secured_loans
from valuation.financing.trades import Trade
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.project import Project

LENDERS_LIMIT = 0.05  # the chance that a senior loan ever defaults
WORTH_LENDING = 0.05  # of the asset
_USUAL_TERM = 5
_SHORT_TERM = 3
_STARTS_TRIED = 10
_USUAL_COVER = 1.6  # of both loans' interest, by the leanest year's planned income
_LEAST_SENIOR = 0.01  # of the asset
_MOST_SENIOR = 0.5
_SENIOR_SHARES = np.arange(1, 51) / 100  # each whole percent from the least to the most
_MEZZANINE_PART = 0.3  # of the senior loan
_LEAST_MEZZANINE = 0.001  # of the asset
_SENIOR_SPREAD = 0.015  # over the risk-free rate
_MEZZANINE_SPREAD = 0.03  # over the senior coupon


class _Fallback(NamedTuple):
    """A period that can carry no senior loan worth lending, with the best that it can.

    ``risk`` is the least loan's chance of default. All within the lenders' limit count the same.
    """

    debt: DebtLayers
    senior_share: float
    risk: float


def debt_layers(
    project: Project, terms: LoanTerms | None = None, factors: TreeFactors | None = None
) -> DebtLayers:
    """Find the risk of a senior and a mezzanine loan that a project's own flows secure.

    Parameters
    ----------
    project : Project
        Its flows are taken after its contract's terms and its tax.
    terms : LoanTerms, optional
        By default, ``default_loan_terms(project)``.
    factors : TreeFactors, optional
        The moves of one step. By default they come from the project's volatility.

    Returns
    -------
    DebtLayers
        The ``terms`` and ``factors`` used, the ``asset_value`` when the loans start and the
        ``final_asset_value`` when they end, and each year's planned ``income``. ``risk`` is as
        ``layer_risk`` gives it, if demand is on plan when the loans start. ``default_from_today``
        has the chances of default by each step if demand moves from today, in a row for the senior
        loan and one for the mezzanine.

    Raises
    ------
    InputError
        If the loans run outside the concession's years, the flows from their start are worth
        nothing, or no terms are given and ``default_loan_terms`` finds none.

    Notes
    -----
    The tree is that of ``layer_risk``. The asset is the value, at the WACC, of the securing phases'
    net flows still to come. Revenue that follows demand, less variable costs, moves around each
    year's plan, within any floor and cap. Tax moves at the plan's marginal rate, and never below
    zero. With k steps a year, and the volatility σ over the loans' years, the default factors keep
    expected demand on plan::

        up = exp(σ / √k)
        up_probability = 1 / (1 + up)

    References
    ----------
    .. [1] Ho and Calero Cuervo (2020), "The Risk-Return Behavior of Real Estate Mezzanine
       Investment", doi:10.22158/jepf.v6n3p65.
    """
    return secured_loans(project, terms or default_loan_terms(project), factors)


@cached(32)
def default_loan_terms(project: Project, funding: Funding | None = None) -> LoanTerms:
    """Propose a senior and a mezzanine loan, for up to five years from the start of operations.

    The mezzanine pays 3 points more than the senior loan. It is up to 30% of that loan and 15% of
    the asset, while planned income covers all interest 1.6 times, and at least 0.1% of the asset.

    Parameters
    ----------
    project : Project
        Its flows are taken after its contract's terms and its tax.
    funding : Funding, optional
        If it borrows, the senior loan is its debt when repayment begins, at its rate. Otherwise
        that loan pays 1.5 points over the risk-free rate, and is the largest whole percent of the
        asset, up to 50%, that has at most a 5% chance of default and leaves room for the full
        mezzanine. If that is under 5% of the asset, shorter terms and later starts are tried, and
        failing those the least risky is taken.

    Returns
    -------
    LoanTerms
        With four steps a year, and secured on the phases that are open.

    Raises
    ------
    InputError
        If there is no income or no asset to lend on, the funding plan's debt leaves no room for a
        mezzanine, or ``funding_plan`` refuses the funding.
    """
    project.check_unsigned(DEBT_LAYERS)
    if funding and (loans := _first_loans(project, funding)):
        return _from_funding(project, funding, loans)
    risk_free = max(round(project.market.headline("rate"), 4), 0)
    rate = round(risk_free + _SENIOR_SPREAD, 4)
    fallbacks = []
    for debt in _periods(project, rate):
        interest = _SENIOR_SHARES * rate * debt.asset_value
        chances = debt.tree.defaults(interest)[:, -1]
        is_safe = chances <= LENDERS_LIMIT
        leaves_room = _mezzanine_room(debt, _SENIOR_SHARES) >= _MEZZANINE_PART * _SENIOR_SHARES
        share = float(_SENIOR_SHARES[is_safe & leaves_room].max(initial=_LEAST_SENIOR))
        if share >= WORTH_LENDING:
            return _sized(debt, share)
        fallbacks.append(_Fallback(debt, share, risk=max(float(chances[0]), LENDERS_LIMIT)))
    if not fallbacks:
        raise InputError(
            "No year of operation has both a surplus and later flows worth more than their costs, "
            "so there is no income to lend on."
        )
    safest = min(fallbacks, key=lambda fallback: fallback.risk)
    return _sized(safest.debt, safest.senior_share)


def is_funding_debt(project: Project, funding: Funding | None, terms: LoanTerms) -> bool:
    """Whether the senior loan on these terms is the funding plan's."""
    try:
        loans = _first_loans(project, funding) if funding else []
        principal = terms.layers.senior_share * secured_loans(project, terms).asset_value
    except InputError:
        return False
    starts = {project.first_year + loan.opening for loan in loans}
    debt = sum(loan.debt for loan in loans)
    return starts == {terms.first_year} and math.isclose(principal, debt)


def matching_swaps(
    project: Project, funding: Funding | None, terms: LoanTerms | None
) -> list[Trade]:
    """Swaps at today's market, in which the bank receives the senior debt's fixed rate."""
    if project.is_running:
        loans = _drawn(project, funding) if funding else []
        return [_amortising_swap(project, loan) for loan in loans if _outstanding(project, loan)]
    if funding and (terms is None or is_funding_debt(project, funding, terms)):
        loans = _drawn(project, funding)
        if loans:
            return [_amortising_swap(project, loan) for loan in loans]
    debt = debt_layers(project, terms)
    return [_swap(project, "Senior loan swap", debt.risk.senior_principal, debt.terms.years)]


def home_currency(project: Project) -> str:
    """A trade needs one even if the project names none."""
    return project.currency or "Local"


def _swap(project: Project, name: str, principal: float, years: range) -> Trade:
    return Trade(
        name=name,
        kind="rate",
        currency=home_currency(project),
        notional=round(principal, 2),
        start=max(years[0] - 1 - project.valuation_year, 0),
        end=max(years[-1] - project.valuation_year, 1),
        long=False,
    )


def _amortising_swap(project: Project, loan: Loan) -> Trade:
    name = f"Swap, phase {loan.phase + 1}"
    swap = _swap(project, name, _outstanding(project, loan), project.years[loan.term])
    return replace(swap, amortising=True)


def _outstanding(project: Project, loan: Loan) -> float:
    """The debt at its opening, or what is left of it at the end of the valuation year."""
    if not project.is_running or loan.opening > project.past_years:
        return float(loan.debt)
    later = slice(project.past_years + 1, None)
    return float((loan.principal - loan.deferred_interest)[later].sum())


def _drawn(project: Project, funding: Funding) -> list[Loan]:
    return [loan for loan in funding_plan(project, funding).schedules if loan.debt > 0]


def _first_loans(project: Project, funding: Funding) -> list[Loan]:
    """The funding plan's debt when its repayment begins."""
    loans = _drawn(project, funding)
    return [loan for loan in loans if loan.opening == loans[0].opening]


def _unsized(project: Project, *, start: int, years: int, rate: float) -> DebtLayers:
    """A period's asset and income, with the usual coupons and next to nothing lent."""
    layers = Layers(
        senior_share=0,
        senior_coupon=rate,
        mezzanine_share=_LEAST_MEZZANINE,
        mezzanine_coupon=round(rate + _MEZZANINE_SPREAD, 10),
    )
    first_year = project.first_year + start
    terms = LoanTerms(first_year, first_year + years - 1, layers, secured_on="open_phases")
    return secured_loans(project, terms)


def _periods(project: Project, rate: float) -> Iterator[DebtLayers]:
    """The earliest and longest first. Each leaves years after it as security, if there are any."""
    year_count = len(project.years)
    starts_tried = 0
    for start in range(ledger_of(project).first_opening, year_count):
        half_of_the_rest = max((year_count - start) // 2, 1)
        longest = min(_USUAL_TERM, half_of_the_rest)
        shortest = min(_SHORT_TERM, longest)
        with suppress(InputError):  # later costs may outweigh all that these years earn
            [first_income] = _unsized(project, start=start, years=1, rate=rate).income
            if first_income > 0:
                for years in range(longest, shortest - 1, -1):
                    yield _unsized(project, start=start, years=years, rate=rate)
                starts_tried += 1
        if starts_tried == _STARTS_TRIED:
            return


def _from_funding(project: Project, funding: Funding, loans: list[Loan]) -> LoanTerms:
    first = loans[0]
    years = min(_USUAL_TERM, first.years)
    debt = _unsized(project, start=first.opening, years=years, rate=funding.rate)
    share = sum(loan.debt for loan in loans) / debt.asset_value
    if share + _LEAST_MEZZANINE > 1:
        raise InputError(
            f"The funding plan's debt in {debt.terms.first_year} is {share:.0%} of the value of "
            "the flows that must repay it, so nothing is left to secure a second loan. Lower the "
            "gearing, or give your own terms."
        )
    return _sized(debt, share)


def _mezzanine_room(debt: DebtLayers, senior_share: Floats | float) -> Floats:
    """The share of the asset that a mezzanine can be while the leanest year covers both loans."""
    layers = debt.terms.layers
    payable = debt.income.min() / _USUAL_COVER / debt.asset_value
    return np.asarray((payable - senior_share * layers.senior_coupon) / layers.mezzanine_coupon)


def _sized(debt: DebtLayers, senior_share: float) -> LoanTerms:
    """With this senior loan, and the largest usual mezzanine in whole tenths of a percent."""
    most = min(
        _MEZZANINE_PART * min(senior_share, _MOST_SENIOR),
        float(_mezzanine_room(debt, senior_share)),
        1 - senior_share,
    )
    rounded_down = math.floor(most * 1000 + 1e-9) / 1000
    mezzanine_share = max(rounded_down, _LEAST_MEZZANINE)
    layers = replace(debt.terms.layers, senior_share=senior_share, mezzanine_share=mezzanine_share)
    return replace(debt.terms, layers=layers)
