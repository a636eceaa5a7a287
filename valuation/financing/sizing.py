"""How large each phase's loan is: by the gearing, or sculpted to the cash that can serve it."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding, Loan, cash_to_cover, whole_loans
from valuation.financing.repayment import capacity, level_principal, sculpted_principal
from valuation.financing.waterfall import CashWaterfall
from valuation.model.engine.interruption import checkpoint

_SECANT_ROUNDS = 12  # the first rounds, which extrapolate
_FREE_ROUNDS = 60  # after these, the cash may only fall
_MOST_ROUNDS = 200
_SETTLED = 1e-11  # of the largest year's cash
_LEAST_GEARING = 1e-9  # any less is rounding
_ONE_CASE = (-2, -1)  # the axes of its cash


class _Round(NamedTuple):
    """The ``cash`` with one round's loans, and its ``miss`` from what they were sized on."""

    cash: Floats
    miss: Floats


def sized_loans(
    waterfall: CashWaterfall,
    funding: Funding,
    near: list[Loan] | None = None,
    opened: Sequence[Loan] = (),
) -> list[Loan]:
    """The loan of each phase that has building to pay for, in the order that they open.

    ``near`` are loans like the answer, from which sculpting settles sooner. The loans that have
    ``opened`` stay as they are.
    """
    kept = {loan.phase: loan.in_years(waterfall.year_count) for loan in opened}
    whole = whole_loans(waterfall, funding)
    if funding.repayment == "sculpted":
        loans = _settled(waterfall, whole, funding, near or [], kept)
    else:
        loans = [kept.get(loan.phase) or _level(loan, funding) for loan in whole]
    return sorted(loans, key=lambda loan: loan.opening)


def _level(whole: Loan, funding: Funding) -> Loan:
    is_annuity = funding.repayment == "annuity"
    years = whole.years - whole.ramp_up_years
    parts = level_principal(funding.rate, years, whole.grace_years, annuity=is_annuity)
    loan = whole.geared(funding.gearing)
    return loan.repaid(np.multiply.outer(loan.peak, parts))


def _settled(
    waterfall: CashWaterfall,
    whole: list[Loan],
    funding: Funding,
    near: list[Loan],
    kept: dict[int, Loan],
) -> list[Loan]:
    """The loans change the tax and the ramp-up payments, so iterate to a fixed point."""
    lasts = waterfall.ledger.staging.from_first_earning
    assumed = cash_to_cover(waterfall, funding, near, lasts)
    tolerance = _SETTLED * np.abs(waterfall.cash).max(axis=_ONE_CASE, keepdims=True)
    previous: _Round | None = None
    for rounds_done in range(_MOST_ROUNDS):
        checkpoint()
        loans = _sculpted(whole, assumed, lasts, funding, kept)
        cash = cash_to_cover(waterfall, funding, loans, lasts)
        if rounds_done >= _FREE_ROUNDS:  # a holiday can move back and forth; less cash is safe
            cash = np.minimum(cash, assumed)
        latest = _Round(cash=cash, miss=cash - assumed)
        if (np.abs(latest.miss) <= tolerance).all():
            return loans
        assumed = cash
        if previous and rounds_done < _SECANT_ROUNDS:
            assumed = _secant_step(previous, latest)
        previous = latest
    raise InputError("The sculpted loan and its tax do not settle. Take the cover before tax.")


def _sculpted(
    whole: list[Loan], cash: Floats, lasts: list[int], funding: Funding, kept: dict[int, Loan]
) -> list[Loan]:
    """Each phase's loan in turn takes what it can of the cash that the earlier ones leave.

    ``cash`` has a row for the phases up to each of ``lasts``. A loan counts on the least of those
    that include its own phase, so it is covered wherever building stops.
    """
    loans = []
    served = np.zeros(cash.shape[-1])
    for loan in whole:
        least = cash[..., bisect_left(lasts, loan.phase) :, :].min(axis=-2)
        free = np.maximum(least / funding.cover - served, 0)[..., loan.repayment]
        loans.append(kept.get(loan.phase) or _sculpted_to(free, loan, funding))
        served = served + loans[-1].covered_service
    return loans


def _sculpted_to(free: Floats, whole: Loan, funding: Funding) -> Loan:
    terms = funding.rate, whole.grace_years
    largest = whole.debt_for(capacity(free, *terms))
    gearing = np.minimum(largest / np.where(whole.debt > 0, whole.debt, np.inf), funding.gearing)
    loan = whole.geared(gearing * (gearing > _LEAST_GEARING))
    return loan.repaid(*sculpted_principal(loan.peak, free, *terms))


def _secant_step(previous: _Round, latest: _Round) -> Floats:
    """The cash on the line through two rounds at which the miss would be least."""
    change = latest.miss - previous.miss
    size = (change * change).sum(axis=_ONE_CASE, keepdims=True)
    weight = (latest.miss * change).sum(axis=_ONE_CASE, keepdims=True) / np.where(size, size, 1)
    return np.asarray(latest.cash - weight * (latest.cash - previous.cash))
