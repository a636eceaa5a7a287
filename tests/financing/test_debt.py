from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.stats import binom, lognorm

from tests.builders import staged_project, two_phase_deal, with_market
from valuation import Contract, InputError, Market, Tax, load_project, npv
from valuation.content.financing.debt import debt_blocks
from valuation.files.samples import example_prices
from valuation.files.saved.examples import EXAMPLES, example
from valuation.financing import (
    Layers,
    LoanTerms,
    TreeFactors,
    debt_layers,
    default_loan_terms,
    estimate_tree_factors,
    funding_plan,
    layer_risk,
)
from valuation.financing.loans import factors_from_history, yield_grid
from valuation.financing.office_case import office_case
from valuation.workspace import Workspace

ROAD = load_project("toll-road")
LAYERS = Layers(0.6, 0.05, 0.2, 0.09)


@pytest.mark.parametrize(
    ("share", "published", "by_the_rules"),
    [
        (0.45, 5.84, 5.836),
        (0.5, 5.70, 5.680),
        (0.55, 5.47, 5.433),
        (0.6, 5.04, 4.998),
        (0.65, 4.67, 4.588),
    ],
)
def test_the_office_case(share, published, by_the_rules):
    found = office_case(share).mezzanine_yield * 100
    assert found == pytest.approx(by_the_rules, abs=5e-4)
    assert found == pytest.approx(published, abs=0.1)


def test_the_office_case_s_default_rents_and_last_flow():
    risk = office_case(0.65)
    rents = [(income / 12 + 1) / 0.81 for income in (risk.total_interest, risk.senior_interest)]
    assert rents == pytest.approx([9.84, 7.12], abs=0.005)
    assert risk.expected_flows[-1] == pytest.approx(422, abs=0.5)
    assert risk.mezzanine_default[2] == pytest.approx((5 / 12) ** 3)


def test_the_chance_of_ever_defaulting_counts_every_path():
    revenue = np.linspace(100, 120, 10)
    risk = layer_risk(
        LAYERS,
        TreeFactors(1.2, 1.1, 0.55),
        asset_value=1000,
        revenue=revenue,
        costs=[25] * 10,
        periods_per_year=1,
    )
    moves = np.array(list(product([-1, 1], repeat=10)))
    chances = np.where(moves > 0, 0.55, 0.45).prod(axis=1)
    worst = (revenue * 1.2 ** moves.cumsum(axis=1) - 25).min(axis=1)
    assert risk.senior_default[-1] == pytest.approx(chances @ (worst < 30))
    assert risk.mezzanine_default[-1] == pytest.approx(chances @ (worst < 48))


def test_factors_from_a_history():
    factors = estimate_tree_factors(100 * np.cumprod([1, 1.1, 0.9, 1.3, 0.7, 1.2]))
    assert (factors.income_up, factors.up_probability) == pytest.approx(
        (1.2 / (1.2 * 0.8) ** 0.5, 0.6)
    )
    with pytest.raises(InputError, match="too short"):
        factors_from_history(example_prices(), 1)


def test_the_asset_is_the_value_of_the_flows_to_come():
    debt = debt_layers(ROAD, LoanTerms(2045, 2050, LAYERS))
    assert debt.asset_value == pytest.approx(npv(0.066, ROAD.net_flows[18:], first_period=1))
    assert debt.factors.income_up == pytest.approx(np.exp(0.25 / 2))


@pytest.mark.parametrize(
    ("project", "first_year"),
    # The sewers' first years of operation barely pay their running costs.
    [
        *zip(map(load_project, EXAMPLES), (2014, 2014, 2031, 2031, 2031, 2032), strict=True),
        (staged_project(10), 2034),
    ],
)
def test_the_default_loans_start_with_operations_and_a_lender_would_sign(project, first_year):
    debt = debt_layers(project)
    assert debt.terms == default_loan_terms(project)
    assert debt.terms.first_year == first_year
    assert debt.terms.layers.senior_share >= 0.05
    assert debt.cover(debt.risk.total_interest).min() >= 1.6
    assert debt.risk.senior_default[-1] <= 0.05
    assert (np.diff(yield_grid(debt).yields, axis=0) <= 1e-9).all()


def test_the_senior_loan_is_the_funding_plan_s_debt():
    workspace = example("water-supply")
    debt = workspace.loans()
    table = funding_plan(workspace.project, workspace.funding).table
    assert debt.terms.first_year == table.index[table.interest > 0][0]
    assert debt.risk.senior_principal == pytest.approx(table.debt_balance[2030])
    assert debt.risk.senior_interest == pytest.approx(table.interest[2031])


def test_open_phases_alone_secure_the_default_loans():
    debt = debt_layers(ROAD)
    own = (ROAD.revenues - ROAD.costs)[0, 4:]
    assert debt.asset_value == pytest.approx(npv(0.066, own, first_period=1))
    assert debt.income == pytest.approx(own[:5])


@pytest.mark.parametrize("error", [0, 0.6])
def test_the_chance_of_default_from_today_matches_simulated_paths(error):
    road = with_market(ROAD, forecast_error=error)
    debt = debt_layers(road, LoanTerms(2041, 2045, Layers(0.44, 0.06, 0.13, 0.09)))
    assert debt.risk.senior_default[-1] == pytest.approx(0.268, abs=5e-4)
    random = np.random.default_rng(1)
    paths = 400_000
    variance = 14 * 0.25**2 + np.log(1 + error**2)
    start = random.normal(-variance / 2, variance**0.5, (paths, 1))
    moves = np.where(random.random((paths, 20)) < 1 / (1 + np.exp(0.125)), 0.125, -0.125)
    income = np.exp(start + moves.cumsum(axis=1)) * debt.revenue.repeat(4) - debt.costs.repeat(4)
    hurdles = debt.risk.senior_interest, debt.risk.total_interest
    simulated = [(income.min(axis=1) < hurdle).mean() for hurdle in hurdles]
    assert debt.default_from_today[:, -1] == pytest.approx(simulated, abs=0.002)


def test_a_loan_that_starts_at_the_opening_bears_the_whole_forecast_error():
    """Revenue of 120 and costs of 30, with no other uncertainty."""
    terms = LoanTerms(3, 5, Layers(0.5, 0.05, 0.2, 0.09), secured_on="open_phases")
    debt = debt_layers(two_phase_deal(market=Market(0.04, 0.08, 0, forecast_error=0.4)), terms)
    demand = lognorm(np.log(1.16) ** 0.5, scale=1.16**-0.5)
    expected = demand.cdf((30 + debt.risk.senior_interest) / 120)
    assert debt.risk.senior_default[-1] == 0
    assert debt.default_from_today[0, -1] == pytest.approx(expected, abs=1e-3)


def test_given_factors_move_demand_from_today():
    """Fourteen years pass before the loans start, which is 56 steps."""
    factors = TreeFactors(income_up=1.1, asset_up=1.05, up_probability=0.45)
    debt = debt_layers(ROAD, LoanTerms(2041, 2045, LAYERS), factors)
    rises = np.arange(57)
    chances = binom.pmf(rises, 56, 0.45)
    log_demand = np.log(1.1**rises / 1.1 ** (56 - rises))
    mean = chances @ log_demand
    assert debt.drift == pytest.approx(mean)
    assert debt.variance == pytest.approx(chances @ (log_demand - mean) ** 2)


def test_the_yield_grid_is_centred_on_the_loans():
    """With no volatility every coupon is paid, so each yield is its coupon."""
    steady = two_phase_deal(market=Market(0.04, 0.08, 0))
    terms = LoanTerms(3, 4, Layers(0.4, 0.05, 0.2, 0.09), secured_on="open_phases")
    grid = yield_grid(debt_layers(steady, terms))
    coupons = np.linspace(0.05, 0.13, 9)
    assert grid.senior_shares == pytest.approx(np.linspace(0.15, 0.65, 11))
    assert grid.mezzanine_coupons == pytest.approx(coupons)
    assert grid.yields == pytest.approx(np.tile(coupons, (11, 1)))


def test_a_safe_project_gets_the_largest_default_loans():
    """The manual's limits. Income of 90 on an asset of 843 covers their interest 2.65 times."""
    terms = default_loan_terms(two_phase_deal(market=Market(0.04, 0.08, 0)))
    assert terms == LoanTerms(3, 7, Layers(0.5, 0.055, 0.15, 0.085), secured_on="open_phases")


def test_the_default_loans_take_no_more_than_half_of_the_years_left():
    """It earns from year 15 to year 20."""
    terms = default_loan_terms(two_phase_deal(gates=(13, 13), market=Market(0.04, 0.08, 0)))
    assert list(terms.years) == [15, 16, 17]


def test_the_demand_that_defaults_is_below_the_plan_though_high_demand_defaults_too():
    """Revenue of 120, capped at 144, and costs of 30 that all follow demand."""
    debt = debt_layers(two_phase_deal(variable=(30, 25), contract=Contract(cap=1.2)))
    assert debt.fails_when_busy
    assert debt.default_revenue(36) == pytest.approx(36 / 90)


def test_a_floor_protects_the_lenders():
    """Revenue of 120 and costs of 30: a floor at half leaves an income of 30."""
    terms = LoanTerms(3, 7, Layers(0.5, 0.05, 0.2, 0.09), secured_on="open_phases")
    market = Market(0.04, 0.08, 0.4)
    bare = debt_layers(two_phase_deal(market=market), terms)
    floored = debt_layers(two_phase_deal(market=market, contract=Contract(floor=0.5)), terms)
    senior = floored.risk.senior_interest
    both = floored.risk.total_interest
    assert senior < 30 < both
    assert bare.risk.senior_default[-1] > 0.3
    assert floored.default_from_today[0, -1] == 0
    assert floored.risk.mezzanine_default == pytest.approx(bare.risk.mezzanine_default)
    assert floored.default_revenue(senior) == pytest.approx([0] * 5)
    assert floored.default_revenue(both) == pytest.approx([(30 + both) / 120] * 5)


def said(workspace, terms):
    """The words and cards of the page, for loans on these terms."""
    blocks = debt_blocks(replace(workspace, debt=replace(workspace.debt, terms=terms)))
    return str([blocks.cards, blocks.caution, blocks.finding])


def test_given_terms_keep_their_dates_with_a_caution():
    road = example("toll-road")
    assert "start in 2030, before the concession earns" in said(road, LoanTerms(2030, 2036, LAYERS))
    assert "senior interest in 2038" in said(road, LoanTerms(2038, 2042, LAYERS))
    risky = said(road, LoanTerms(2041, 2045, Layers(0.44, 0.06, 0.13, 0.09)))
    assert all(
        part in risky for part in ("unlikely to sign", "26.8% if it starts on plan", "59.1%")
    )
    assert "caution=True" not in said(road, None)


def test_a_yield_below_minus_100_percent_is_a_total_loss():
    terms = LoanTerms(2065, 2066, Layers(0.8, 0.9, 0.2, 0.09))
    steady = replace(ROAD, market=replace(ROAD.market, volatility=0.05))
    assert debt_layers(steady, terms).risk.mezzanine_yield == -1
    assert "can expect a total loss on" in said(Workspace(steady), terms)


def test_with_no_volatility_the_mezzanine_earns_its_coupon():
    risk = debt_layers(replace(ROAD, market=replace(ROAD.market, volatility=0))).risk
    assert (risk.default_spread, risk.mezzanine_default[-1]) == pytest.approx((0, 0), abs=1e-12)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Layers(0.9, 0.05, 0.2, 0.09), "110% of the asset's value"),
        (lambda: LoanTerms(2050, 2045, LAYERS), "before they start"),
        (lambda: debt_layers(ROAD, LoanTerms(2060, 2070, LAYERS)), "outside the concession"),
        (lambda: debt_layers(ROAD, LoanTerms(2027, 2035, LAYERS)), "no asset"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("demand", [0.3, 0.5, 0.9, 1.3])
def test_the_tree_refunds_no_tax_that_was_not_paid(demand):
    """Revenue of 120, floored at 48; costs of 30; depreciation of 70."""
    debt = debt_layers(two_phase_deal(tax=Tax(0.3, 10), contract=Contract(floor=0.4)))
    cash = max(120 * demand, 48) - 30
    assert debt.income_at(0, np.array(demand)) == pytest.approx(cash - 0.3 * max(cash - 70, 0))


def test_what_the_figures_cannot_show_is_said():
    capped = two_phase_deal(variable=(30, 25), contract=Contract(0.8, 1.2))
    assert "Very high demand" in said(Workspace(capped), None)
    assert "Very high demand" not in said(Workspace(two_phase_deal(variable=(30, 25))), None)
    risky = two_phase_deal(market=Market(0.04, 0.08, 0.38))
    assert "almost no senior debt" in said(Workspace(risky), None)
