"""sam-funding.csv holds the yearly results of NREL's System Advisor Model (PySAM 7.1.1)."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from tests.builders import random_deal, two_phase_deal, with_market
from tests.model import reference
from valuation import Contract, CostLine, InputError, Phase, Project, Tax, npv
from valuation.financing import Funding, bid_tariff, funding_plan
from valuation.financing.bids import covering_tariff, demand_fall
from valuation.financing.borrowing import longest_term
from valuation.model.editing import edits
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

SAM = pd.read_csv(Path(__file__).with_name("sam-funding.csv"))
ANNUITY = Funding(0.7, 0.06, 18, cover_basis="pre_tax")
SCULPTED = replace(ANNUITY, gearing=1, repayment="sculpted", cover=1.4)


def plant(capital=(100,), revenue=None, tax=None):
    """The System Advisor Model's plant, or one that earns ``revenue`` with no running costs."""
    idle = [0] * len(capital)
    ages = np.arange(25)
    running = np.zeros(25)
    if revenue is None:
        revenue = 12 * 1.02**ages
        running = 3 * 1.03**ages
    costs = [
        CostLine("Capital", [*capital, *np.zeros(25)], "capital"),
        CostLine("Operating", [*idle, *running]),
    ]
    earned = [*idle, *revenue]
    return Project("Plant", 0, 0, [Phase("Plant", earned, costs, 0)], tax=tax)


TAXED = plant(tax=Tax(0.25, 25))


@pytest.mark.parametrize(
    ("case", "funding", "debt", "least", "rate", "bid"),
    [
        ("all_equity", replace(ANNUITY, gearing=0), 0, None, 0.072780, 0.402921),
        ("annuity", ANNUITY, 70, 1.39212, 0.106064, 0.047339),
        (
            "equal_principal",
            replace(ANNUITY, repayment="equal_principal"),
            70,
            1.11264,
            0.098823,
            0.081585,
        ),
        ("grace", replace(ANNUITY, grace_years=2), 70, 1.34294, 0.111008, 0.027953),
        ("sculpted", SCULPTED, 78.236088, 1.4, 0.124743, -0.007518),
        ("reserve", replace(SCULPTED, reserve_months=6), 78.236088, 1.4, 0.110925, 0.017087),
    ],
)
def test_the_system_advisor_model_is_reproduced(case, funding, debt, least, rate, bid):
    plan = funding_plan(TAXED, funding)
    theirs = SAM[SAM.case == case]
    for column in (
        "interest",
        "principal",
        "reserve_balance",
        "depreciation",
        "tax",
        "equity_flow",
    ):
        assert plan.table[column].tolist() == pytest.approx(theirs[column].tolist(), abs=1e-7)
    assert plan.min_dscr == pytest.approx(least, abs=5e-6)
    assert (plan.debt, plan.equity_irr, bid_tariff(TAXED, funding)) == pytest.approx(
        (debt, rate, bid), abs=5e-7
    )


def test_interest_is_added_while_building():
    project = plant((30, 40, 30), tax=Tax(0.25, 25))
    plan = funding_plan(project, ANNUITY)
    assert plan.debt == pytest.approx(21 * 1.06**2 + 28 * 1.06 + 21)
    assert plan.min_dscr == pytest.approx(1.31198, abs=5e-6)
    assert (plan.equity_irr, bid_tariff(project, ANNUITY)) == pytest.approx(
        (0.090558, 0.119943), abs=5e-7
    )
    assert funding_plan(TAXED, ANNUITY).llcr == pytest.approx(1.56472, abs=5e-6)


@pytest.mark.parametrize(
    ("cash", "cover", "debt"),
    [
        ([1000] * 25, 1.3, 9833.35),
        ([1000] * 25, 1.15, 11_115.96),
        (10 * 1.04 ** np.arange(25), 1.3, 128.21),
    ],
)
def test_what_cash_can_carry(cash, cover, debt):
    plan = funding_plan(plant((1e5,), cash), Funding(1, 0.06, 25, "sculpted", cover))
    assert (plan.debt, plan.min_dscr) == pytest.approx((debt, cover), abs=0.005)
    assert plan.table.principal.iloc[-1] > 0


def test_the_sources_and_uses():
    """A grant pays 20% of 50 and 50. The loan pays 70% of the rest, and a year's interest on 28."""
    project = replace(plant((50, 50)), contract=Contract(capital_grant=0.2))
    sources, uses = funding_plan(project, replace(ANNUITY, reserve_months=6)).sources_and_uses
    debt = 28 * 1.06 + 28
    reserve = debt * 0.06 / (1 - 1.06**-18) / 2
    assert sources == pytest.approx({"grant": 20, "debt": debt, "equity": 24 + reserve})
    assert uses == pytest.approx({"capital": 100, "added_interest": 1.68, "reserve": reserve})


def test_when_the_gearing_binds_the_cover_rises_until_the_loan_just_repays():
    plan = funding_plan(TAXED, replace(SCULPTED, gearing=0.6))
    assert plan.table.dscr.loc[1:18].tolist() == pytest.approx([1.4 * 78.236088 / 60] * 18)


@pytest.mark.parametrize("seed", range(10))
def test_a_sculpted_loan_is_the_largest_by_a_linear_programme(seed):
    random = np.random.default_rng(seed)
    cash = random.uniform(2, 20, 25)
    rate = (0.06, 0, 0.15)[seed % 3]
    grace = seed % 4
    # Each year's service is its principal, and interest on its own and all later principal.
    service = np.eye(12) + rate * np.triu(np.ones((12, 12)))
    bounds = [(0, 0)] * grace + [(0, None)] * (12 - grace)
    best = linprog(-np.ones(12), service, cash[:12] / 1.3, bounds=bounds)
    plan = funding_plan(plant((1e4,), cash), Funding(1, rate, 12, "sculpted", 1.3, grace))
    assert (plan.debt, plan.min_dscr) == pytest.approx((-best.fun, 1.3))


def loan_opening(project, accounts, k):
    """The year in which phase ``k`` starts to serve its loan, by the manual's rule."""
    earning = np.flatnonzero(project.revenues[k])
    if not len(earning):
        others = (j for j in range(len(accounts)) if project.revenues[j].any())
        first = min((loan_opening(project, accounts, j) for j in others), default=0)
        return max(first, reference.opening(project, k))
    cash = accounts[k]["cash"]
    capital = accounts[k]["capital"]
    return next((y for y in earning if not capital[y] or cash[y] >= capital[y]), earning[0])


def staged(*starts, years, revenue, cost, building, early=()):
    """Phases that each spend 100 a year from their start, and then earn."""
    phases = []
    for start in starts:
        ages = np.arange(years) - start
        earned = revenue * (ages >= building) + 2.0 * np.isin(ages, early)
        costs = [
            CostLine("Capital", 100.0 * ((ages >= 0) & (ages < building)), "capital"),
            CostLine("Operating", cost * 1.0 * (ages >= building)),
        ]
        phases.append(Phase(f"From {start + 1}", earned, costs, start))
    return Project("Staged", 0, 1, phases)


@pytest.mark.parametrize("early", [(), (2,), (0, 1, 2)])
def test_a_little_revenue_while_building_does_not_end_the_borrowing(early):
    project = staged(0, years=30, revenue=52, cost=10, building=3, early=early)
    plan = funding_plan(project, Funding(0.7, 0.06, 20, grace_years=1))
    assert (plan.debt, plan.min_dscr) == pytest.approx((222.852, 2.1029), abs=5e-5)
    assert plan.table.equity_flow[:3].tolist() == [-30 + 2 * (age in early) for age in range(3)]


def test_a_phase_with_no_revenue_borrows_until_another_is_in_service():
    project = staged(0, years=30, revenue=99, cost=10, building=3, early=(1, 2))
    trunk = replace(project.phases[0], name="Trunk", revenue=[0] * 30)
    plan = funding_plan(replace(project, phases=[trunk, *project.phases]), Funding(0.7, 0.06, 20))
    assert [loan.debt for loan in plan.loans] == pytest.approx([222.852] * 2)


@pytest.mark.parametrize("early", [(), (0, 1)])
def test_each_loan_has_its_own_life_cover(early):
    project = staged(0, 10, years=35, revenue=28, cost=8, building=2, early=early)
    plan = funding_plan(project, Funding(0.8, 0.06, 12))
    assert [(loan.phase, round(loan.llcr, 2)) for loan in plan.loans] == [
        ("From 1", 1.02),
        ("From 11", 1.82),
    ]
    assert round(plan.llcr, 2) == 1.30


@pytest.mark.parametrize("repayment", ["annuity", "equal_principal", "sculpted"])
@pytest.mark.parametrize("grace", [0, 15])
def test_a_later_loan_is_cut_to_the_years_that_are_left(repayment, grace):
    project = staged(0, 10, years=25, revenue=128, cost=8, building=2)
    plan = funding_plan(project, Funding(0.8, 0.06, 18, repayment, grace_years=grace))
    assert [loan.years for loan in plan.loans] == [18, 13]
    assert (plan.table.principal.sum(), plan.table.debt_balance[25]) == pytest.approx(
        (plan.debt, 0)
    )


def test_a_sculpted_loan_never_counts_on_a_later_phase():
    """Each phase clears 20 a year. The second loan has the first's cash too for its last four."""
    project = staged(0, 4, years=30, revenue=28, cost=8, building=2)
    first, second = funding_plan(project, Funding(1, 0.06, 12, "sculpted", 1.3)).loans
    discounts = 1.06 ** -np.arange(1, 13)
    assert first.debt == pytest.approx(discounts.sum() * 20 / 1.3)
    assert second.debt == pytest.approx(discounts @ ([20] * 8 + [40] * 4) / 1.3)


def test_the_bid_tariff_moves_the_opening_with_it():
    project = staged(0, years=30, revenue=80, cost=10, building=3)
    project = edits.set_lines(project, 0, {"Revenue": [0, 0, *[80] * 28]})
    funding = Funding(0.5, 0.06, 20)
    bid = funding_plan(apply_what_ifs(project, WhatIfs(bid_tariff(project, funding, 0.6))), funding)
    assert (bid.equity_irr, bid.debt) == pytest.approx((0.6, 103))


@pytest.mark.parametrize("seed", range(24))
def test_random_plans_keep_their_books(seed):
    project = random_deal(seed)
    demand = 0.6 if seed % 4 == 3 else 1
    repayment = ("sculpted", "annuity", "sculpted", "equal_principal", "sculpted")[seed % 5]
    funding = Funding(
        gearing=0.8,
        rate=0.06,
        years=min(longest_term(project), 22),
        repayment=repayment,
        cover=1.3,
        grace_years=seed % 3,
        reserve_months=6 * (seed % 2),
    )
    case = apply_what_ifs(project, WhatIfs(demand=demand - 1))
    plan = funding_plan(case, funding)
    accounts = reference.accounts(project, demand)
    table = plan.table
    added = 0
    for loan in plan.schedules:
        opens = loan_opening(project, accounts, loan.phase)
        years = min(funding.years, len(project.years) - opens)
        owed = (loan.drawn + loan.added_interest - loan.principal).cumsum()
        assert loan.interest + loan.added_interest == pytest.approx(
            0.06 * np.append(0, owed[:-1]), abs=1e-9
        )
        assert (owed[opens - 1], owed[opens + years - 1]) == pytest.approx((loan.debt, 0), abs=1e-9)
        assert loan.principal.min() >= 0 == loan.principal[: opens + funding.grace_years].max()
        assert loan.drawn.sum() <= 0.8 * accounts[loan.phase]["capital"][:opens].sum() + 1e-9
        life = project.tax.depreciation_years if project.tax else 1
        added += reference.written_off(
            loan.added_interest, reference.opening(project, loan.phase), life
        )
    profit = sum(each["profit"] for each in accounts) - table.interest.to_numpy() - added
    tax, *_ = reference.taxes(profit, project.tax)
    equity = sum(each["cash"] - each["capital"] for each in accounts) - tax + table.drawn
    equity -= table.interest + table.principal + np.diff(table.reserve_balance, prepend=0)
    assert table.equity_flow.tolist() == pytest.approx(equity.tolist(), abs=1e-6)
    sources, uses = plan.sources_and_uses
    assert sum(sources.values()) == pytest.approx(sum(uses.values()))
    if repayment == "sculpted" and plan.debt:
        assert plan.llcr >= plan.min_dscr - 1e-8 >= 1.3 - 2e-8


@pytest.mark.parametrize("repayment", ["annuity", "sculpted"])
def test_the_bid_tariff_gives_the_target_with_several_phases(repayment):
    project = two_phase_deal(
        (10, 10), (5, 0), contract=Contract(0.7, royalty=0.05), tax=Tax(0.2, 15)
    )
    funding = Funding(0.8, 0.06, 12, repayment, reserve_months=6)
    bid = apply_what_ifs(project, WhatIfs(bid_tariff(project, funding, equity_irr=0.15)))
    assert npv(0.15, funding_plan(bid, funding).table.equity_flow) == pytest.approx(0, abs=1e-5)
    assert funding_plan(bid, funding).equity_irr == pytest.approx(0.15)


def test_the_fall_in_demand_that_loses_the_cover():
    service = 70 * 0.06 / (1 - 1.06**-18)
    assert demand_fall(TAXED, ANNUITY, 1.3) == pytest.approx(1 - (1.3 * service + 3) / 12)
    certain = with_market(TAXED, volatility=0)  # the low case then asks for less
    assert covering_tariff(certain, ANNUITY) == pytest.approx((1.3 * service + 3) / 12 - 1)
    assert demand_fall(TAXED, ANNUITY, 1.5) == demand_fall(TAXED, SCULPTED, 1.4) == 0
    assert demand_fall(replace(TAXED, contract=Contract(0.96)), ANNUITY, 1.3) is None


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (
            lambda: funding_plan(TAXED, replace(ANNUITY, years=26)),
            "outlives the concession: Plant.* is 25",
        ),
        (lambda: replace(ANNUITY, grace_years=18), "grace years, 18, leave no year"),
        (lambda: replace(ANNUITY, gearing=70), "gearing must be between 0% and 100%"),
        (lambda: replace(ANNUITY, repayment="bullet"), "repayment must be one of"),
        (lambda: bid_tariff(TAXED, ANNUITY, 9), "No tariff gives the target equity IRR of 900%"),
        (lambda: bid_tariff(TAXED, ANNUITY, -0.6), "must be between -50% and 1000%"),
        (lambda: bid_tariff(plant((0,), [5] * 25), ANNUITY), "equity earns more at any"),
        (
            lambda: bid_tariff(two_phase_deal(), Funding(1, 0.06, 10, grace_years=2)),
            "also have one of 44",
        ),
    ],
)
def test_impossible_funding_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
