"""The government's tax allows for the funding plan's interest."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import built_in_two_years, two_phase_deal, uncertain_deal
from valuation import Contract, CostLine, Market, Phase, Project, Tax, government_side, load_project
from valuation.financing import Funding, funding_plan
from valuation.workspace.cases import Scenario
from valuation.workspace.metrics import measure_metric

ROAD = built_in_two_years(
    (2027, 300, 51, 15), volatility=0, contract=Contract(capital_grant=0.3), tax=Tax(0.25, 25)
)
LOAN = Funding(0.8, 0.06, 22)


def side(project, funding=None, measure="staged"):
    return government_side(project, paths=1000, measure=measure, funding=funding)


@pytest.mark.parametrize("measure", ["contract", "staged"])
def test_the_check_value(measure):
    assert side(ROAD, None, measure).net_receipts == pytest.approx(22.4, abs=0.05)
    assert side(ROAD, LOAN, measure).net_receipts == pytest.approx(-2.2, abs=0.05)
    paid = funding_plan(ROAD, LOAN).table.tax
    assert side(ROAD, LOAN, measure).table.tax.loc[2027:].tolist() == pytest.approx(paid.tolist())


def test_the_water_example_costs_the_government_money():
    water = load_project("water-supply")
    loan = Funding(0.7, 0.055, 18, grace_years=1)
    assert side(water, None, "contract").net_receipts == pytest.approx(7.8, abs=0.05)
    assert side(water, loan, "contract").net_receipts == pytest.approx(-1.6, abs=0.05)


def test_each_phase_s_relief_counts_by_its_chance():
    deal = two_phase_deal(revenue=(160, 100), tax=Tax(0.2, 20))
    loan = Funding(0.5, 0.06, 10)
    first = funding_plan(replace(deal, phases=deal.phases[:1]), loan)
    both = funding_plan(deal, loan)
    # No year has a loss, so the relief is the tax rate times the interest.
    interest = np.array([first.table.interest, both.table.interest - first.table.interest])
    chances = side(deal).chances
    assert 0.1 < chances[1] < 0.9
    relief = side(deal).yearly["tax"] - side(deal, loan).yearly["tax"]
    assert relief[1:] == pytest.approx(0.2 * np.array(chances) @ interest)


@pytest.mark.parametrize("seed", range(12))
def test_the_relief_is_never_more_than_the_tax(seed):
    deal = replace(uncertain_deal(seed), tax=Tax(0.3, 10, holiday=seed % 3))
    before = side(deal).yearly["tax"]
    after = side(deal, Funding(1, 0.2, 10)).yearly["tax"]
    assert (after <= before + 1e-9).all()
    assert (after >= np.minimum(before, 0) - 1e-9).all()


def test_the_cost_of_a_bid_leaves_out_the_relief():
    bids = Scenario("Equity", ROAD), Scenario("Geared", ROAD, funding=LOAN)
    ungeared, geared = (measure_metric(bid, "public_cost", ROAD) for bid in bids)
    assert geared == ungeared


def test_the_relief_falls_in_its_own_year_however_late_the_flows_start():
    """In year 6: revenue of 300, depreciation of 100, and interest of 10% on 50."""
    phase = Phase("Plant", [0, 300], [CostLine("Capital", [100, 0], "capital")], 4)
    late = Project("Late", 0, 5, [phase], Market(0.04, 0.08, 0), tax=Tax(0.2, 1))
    tax = side(late, Funding(0.5, 0.1, 1)).yearly["tax"]
    assert tax == pytest.approx([0, 0, 0, 0, 0, 0, 0.2 * (300 - 100 - 5)])
