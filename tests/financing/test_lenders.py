"""Ramp-up and maintenance years, the lenders' two tests, and payments on termination."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from tests.builders import deal_with_works, ramping_road, random_deal, with_timing
from tests.test_deals import DEALS
from valuation import Contract, Grantor, InputError, load_project, npv
from valuation.content.answer.flags import lenders_flag
from valuation.files.saved.examples import example
from valuation.files.saved.project_file import read_workspace
from valuation.files.sheets.source import Source
from valuation.financing import Funding, funding_plan, lenders_cover, termination_payments
from valuation.financing.bids import covering_tariff
from valuation.financing.borrowing import longest_term, usual_funding
from valuation.model.editing.starters import new_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

ROAD = ramping_road()
RICH_ROAD = ramping_road(1.5, renewal=30)
LOAN = Funding(0.7, 0.06, 20, cover_basis="pre_tax", ramp_up_years=2)
RESERVED = replace(LOAN, reserve_months=6)


def test_the_check_values_of_the_ramp_up():
    plan = funding_plan(ROAD, RESERVED)
    assert (plan.debt, plan.table.debt_balance.max()) == pytest.approx((222.852, 232.223), abs=5e-4)
    cover = lenders_cover(ROAD, RESERVED)
    found = plan.min_dscr, cover.on_plan, cover.low_case, plan.equity_irr
    assert found == pytest.approx((1.6785, 1.6785, 0.7219, 0.10375), abs=5e-5)
    assert (cover.is_met, cover.meets_on_plan, cover.low_case_year) == (False, True, 23)
    with_grace = replace(RESERVED, ramp_up_years=0, grace_years=2)
    assert funding_plan(ROAD, with_grace).min_dscr == pytest.approx(0.2992, abs=5e-5)


def test_the_check_values_of_the_maintenance_years():
    saved = replace(LOAN, maintenance_years=5)
    without, cover = (lenders_cover(RICH_ROAD, funding) for funding in (LOAN, saved))
    found = without.on_plan, without.low_case, cover.on_plan, cover.low_case
    assert found == pytest.approx((1.4487, 0.0544, 2.6559, 1.2616), abs=5e-5)
    assert funding_plan(RICH_ROAD, saved).equity_irr == pytest.approx(0.21721, abs=5e-6)
    assert (without.is_met, cover.is_met) == (False, True)


def test_savings_do_not_start_before_the_opening_and_leave_the_tax_alone():
    loan = replace(LOAN, ramp_up_years=0)  # in a ramp-up, savings would defer more interest
    plain, saved = (funding_plan(RICH_ROAD, replace(loan, maintenance_years=n)) for n in (0, 20))
    assert saved.table.maintenance_savings.loc[:16].tolist() == [0] * 3 + [2.5] * 12 + [0]
    assert saved.table.maintenance_balance.loc[14:15].tolist() == [27.5, 0]
    assert saved.tax == pytest.approx(plain.tax)


def test_the_check_values_of_termination():
    table = termination_payments(ROAD, RESERVED)
    expected = {
        "grantor_default": ([207.31, 322.51, 302.86, 147.89, 26.09], 348.52, 5),
        "force_majeure": ([204.20, 312.85, 205.88, 0, 0], 322.22, 4),
        "concessionaire_default": ([115.36, 176.68, 143.31, 0, 0], 180.21, 4),
    }
    assert list(table) == list(expected)
    for cause, (amounts, peak, year) in expected.items():
        assert table[cause].loc[[2, 3, 10, 23, 29]].tolist() == pytest.approx(amounts, abs=0.005)
        assert (table[cause].max(), table[cause].idxmax()) == pytest.approx((peak, year), abs=0.005)
    assert not table.loc[30].any()


def test_each_share_of_a_termination_payment_is_an_input():
    def owed(**shares):
        return termination_payments(replace(ROAD, grantor=Grantor(**shares)), RESERVED)

    usual = owed()
    debt = usual.concessionaire_default / 0.8
    changed = owed(
        grantor_default_equity=0,
        force_majeure_debt=0.5,
        concessionaire_default_debt=1,
        concessionaire_default_equity=1,
    )
    assert changed.grantor_default.tolist() == pytest.approx(debt.tolist())
    assert changed.force_majeure.tolist() == pytest.approx(
        (usual.force_majeure - debt / 2).tolist()
    )
    assert changed.concessionaire_default.tolist() == pytest.approx(usual.force_majeure.tolist())


def test_with_no_funding_all_is_equity_and_with_no_irr_it_earns_the_wacc():
    table = termination_payments(ROAD)
    assert (table.force_majeure[3], table.concessionaire_default.any()) == (300, False)
    never_earns = termination_payments(ramping_road(0))
    assert never_earns.grantor_default[3] == pytest.approx(100 * (1 + 1.08 + 1.08**2))


def test_the_maintenance_savings_come_off_the_debt():
    saved = replace(LOAN, maintenance_years=5)
    plain, saving = (termination_payments(RICH_ROAD, own) for own in (LOAN, saved))
    less = plain.concessionaire_default - saving.concessionaire_default
    assert less.loc[9:15].tolist() == pytest.approx([0, 4, 8, 12, 16, 20, 0])


def test_lenders_do_not_count_on_a_phase_that_may_be_dropped():
    workspace = read_workspace(Source.open(DEALS / "lenders.concession.json"))
    project, funding = workspace.project, workspace.funding
    cover = lenders_cover(project, funding)
    assert funding_plan(project, funding).min_dscr == pytest.approx(1.32, abs=0.005)
    assert (cover.on_plan, cover.is_met) == (pytest.approx(1.26, abs=0.005), False)
    flag = lenders_flag(workspace)
    assert flag.warns
    assert flag.label.startswith(f"Lenders' cover fails on plan in {cover.on_plan_year}")
    assert f"If building stops after {cover.stops_after}," in flag.notes[0].paragraphs[0]
    obliged = with_timing(project, obliged=[True] * len(project.phases))
    assert lenders_cover(obliged, funding).on_plan == pytest.approx(1.32, abs=0.005)


@pytest.mark.parametrize("seed", range(11))
def test_the_test_on_plan_is_the_least_of_the_projects_that_stop_early(seed):
    project = random_deal(seed)
    funding = Funding(0.8, 0.06, 12, grace_years=seed % 2, ramp_up_years=2, maintenance_years=3)
    project = replace(project, phases=[phase for phase in project.phases if any(phase.revenue)])
    counts = range(1, len(project.phases) + 1)
    plans = [funding_plan(replace(project, phases=project.phases[:n]), funding) for n in counts]
    assert lenders_cover(project, funding).on_plan == pytest.approx(min(p.min_dscr for p in plans))


def test_the_low_case_of_one_demand_has_the_floor_and_the_capacity():
    """The terminal is full from 2038 on plan, so a lower demand then costs it less."""
    airport = replace(example("airport").project, tax=None, contract=Contract(0.8, band_years=6))
    funding = Funding(0.6, 0.05, 25)
    demand = airport.shared_demand
    terminal = airport.phases[0]
    alone = funding_plan(replace(airport, phases=[terminal]), funding).table
    variances = 0.05**2 * airport.periods + np.log(1 + 0.2**2)
    low = np.exp(NormalDist().inv_cdf(0.1) * variances**0.5 - variances / 2)
    paid = np.where(np.array(airport.years) < 2037, np.maximum(low, 0.8), low)
    served, paid_for = (np.minimum(own * demand.volumes, terminal.capacity) for own in (low, paid))
    cash = paid_for * demand.tariffs - served * demand.unit_costs - airport.flows.operating[0]
    dscr = (cash / (alone.interest + alone.principal).loc[2031:2055].reindex(alone.index)).min()
    assert lenders_cover(airport, funding).low_case == pytest.approx(dscr)


def test_a_floor_can_pass_the_low_case_and_so_can_the_covering_tariff():
    assert lenders_cover(replace(ROAD, contract=Contract(0.8034)), LOAN).is_met
    dearer = apply_what_ifs(ROAD, WhatIfs(tariff=covering_tariff(ROAD, LOAN)))
    assert covering_tariff(ROAD, LOAN) == pytest.approx(0.2059, abs=5e-4)
    assert lenders_cover(dearer, LOAN).low_case == pytest.approx(1)


def test_with_nothing_borrowed_there_is_nothing_to_fail():
    cover = lenders_cover(ROAD, replace(LOAN, gearing=0))
    assert (cover.on_plan, cover.low_case, cover.is_met) == (None, None, True)


@pytest.mark.parametrize("seed", range(18))
def test_loans_with_a_ramp_up_keep_their_books_and_a_sculpted_one_passes_on_plan(seed):
    project = deal_with_works(seed)
    funding = Funding(
        gearing=0.9,
        rate=0.06,
        years=min(longest_term(project), 16),
        repayment=("sculpted", "annuity", "sculpted", "equal_principal")[seed % 4],
        grace_years=seed % 2,
        cover_basis=("after_tax", "pre_tax")[seed % 5 == 0],
        ramp_up_years=seed % 4 + seed % 3,
        maintenance_years=4,
    )
    plan = funding_plan(project, funding)
    for loan in plan.schedules:
        assert npv(0.06, loan.service - loan.drawn) == pytest.approx(0, abs=1e-8)
        ramp_up = slice(loan.opening, loan.opening + loan.ramp_up_years)
        due = (loan.interest + loan.deferred_interest)[ramp_up]
        own_cash = plan.waterfall.cash[loan.phase, ramp_up]
        assert loan.service[ramp_up] == pytest.approx(np.clip(own_cash, 0, due))
    table = plan.table
    assert table.maintenance_savings.sum() == pytest.approx(table.later_capital.sum())
    assert table.debt_balance.iloc[-1] == 0
    if funding.repayment == "sculpted":
        assert lenders_cover(project, funding).meets_on_plan


def test_a_ramp_up_lets_a_sculpted_loan_be_as_large_as_the_later_cash_allows():
    sculpted = replace(LOAN, repayment="sculpted", gearing=1, years=12)
    after_ramp_up = npv(0.06, [36 / 1.3] * 10, first_period=1)
    # The first year's cash of 4 leaves interest unpaid, and the second year's 20 pays all of it.
    assert funding_plan(ROAD, sculpted).debt == pytest.approx((after_ramp_up + 4) / 1.06)
    assert funding_plan(ROAD, replace(sculpted, ramp_up_years=0)).debt == pytest.approx(
        4 / 1.3 / 0.06
    )


@pytest.mark.parametrize(
    ("project", "years"),
    [
        (new_project("city sewer", 2028), 4),
        (new_project("availability", 2028), 0),
        (new_project("airport", 2028), 0),
        (ROAD, 2),  # its lines are typed, and show the ramp-up
        (load_project(DEALS / "capital-grant.csv"), 0),
    ],
)
def test_added_funding_starts_with_the_first_phase_s_ramp_up(project, years):
    funding = usual_funding(project)
    assert (funding.ramp_up_years, funding.maintenance_years) == (years, 4)


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"ramp_up_years": 20}, "The ramp-up years, 20, leave no year"),
        ({"ramp_up_years": 10, "grace_years": 10}, "ramp-up years, 10, and the grace years, 10,"),
        ({"ramp_up_years": 1.5}, "ramp-up years must be a whole number"),
        ({"maintenance_years": -1}, "maintenance years cannot be negative"),
    ],
)
def test_impossible_years_are_named(terms, message):
    with pytest.raises(InputError, match=message):
        replace(LOAN, **terms)
