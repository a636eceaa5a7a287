import pytest

from tests.builders import built_in_two_years
from tests.content.roads import HOPELESS, RICH, road
from valuation import Contract
from valuation.content.contract.negotiation import trades, worth_blocks
from valuation.workspace import Workspace
from valuation.workspace.settings import Targets


@pytest.mark.parametrize(
    ("contract", "sign"), [(Contract(capital_grant=0.3), "+"), (Contract(royalty=0.1), "−")]
)
def test_a_grant_adds_value_and_a_royalty_takes_it(contract, sign):
    table = worth_blocks(road(RICH, contract=contract)).table
    without, added, with_term = (row[1] for row in table.rows)
    assert added.startswith(sign)
    assert table.title.endswith(f"the value would be {without}")
    assert (with_term.value > without.value) == (sign == "+")


def test_a_cut_costs_nothing_to_a_road_that_is_never_built():
    [said] = trades(Workspace(road(HOPELESS))).paragraphs
    assert said.startswith("The concessionaire is unlikely to start")


def test_a_tiny_cut_costs_nothing_to_a_road_that_is_built():
    workspace = Workspace(road(RICH), targets=Targets(tariff_cut=0.0001))
    assert trades(workspace).paragraphs == ["There is no loss to restore."]


@pytest.mark.parametrize(
    ("volatility", "remark"), [(0, "Above 100%, the government pays even on plan."), (0.4, "")]
)
def test_with_steady_demand_only_a_floor_above_the_plan_pays_anything(volatility, remark):
    table = trades(Workspace(built_in_two_years((2027, 100, RICH, 2), volatility=volatility)))
    remarks = {name: said for name, *_, said in table.rows}
    assert remarks["Revenue floor"] == remark


def test_all_of_the_capital_cannot_make_up_for_half_of_a_rich_road_s_revenue():
    table = trades(Workspace(road(RICH), targets=Targets(tariff_cut=0.5)))
    remarks = {name: said for name, *_, said in table.rows}
    assert remarks["Capital grant"] == "Even 100% is not enough."
    assert remarks["Concession length (years)"] == "Even 150 years are not enough."


def test_terms_that_change_nothing_say_so():
    blocks = worth_blocks(road(HOPELESS, contract=Contract(royalty=0.1)))
    assert blocks.chart.title == "The terms leave the staged value at 0"
    assert blocks.table.title == "Giving up any one term would not change the value"
