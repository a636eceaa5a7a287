import numpy as np
import pytest

from valuation.financing.repayment import capacity, sculpted_principal


@pytest.mark.parametrize("rate", [0, 0.06, 0.5])
@pytest.mark.parametrize("years", [1, 20, 150])
def test_level_cash_is_sculpted_into_an_annuity_however_long_and_dear_the_loan(rate, years):
    cash = np.ones(years)
    annuity = (1 - (1 + rate) ** -years) / rate if rate else years
    assert capacity(cash, rate, 0) == pytest.approx(annuity)
    principal, share = sculpted_principal(annuity / 2, cash, rate, 0)
    assert share == pytest.approx(0.5)
    assert principal == pytest.approx((1 + rate) ** np.arange(-years, 0.0) / 2, abs=1e-12)


def test_each_of_many_loans_is_repaid_within_its_share_of_lumpy_cash():
    cash = np.random.default_rng(1).lognormal(0, 1, (500, 25))
    debts = capacity(cash, 0.08, 2) * np.tile([1, 0.9, 0.5, 0.1, 0], 100)
    principal, shares = sculpted_principal(debts, cash, 0.08, 2)
    interest = 0.08 * (debts[:, None] - principal.cumsum(axis=1) + principal)
    assert principal.sum(axis=1) == pytest.approx(debts)
    assert principal.min() >= 0
    assert not principal[:, :2].any()
    assert (interest + principal <= cash + 1e-9).all()
    assert (principal <= np.maximum(shares[:, None] * cash - interest, 0) + 1e-9).all()
