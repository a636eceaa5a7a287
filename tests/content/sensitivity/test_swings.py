import pytest

from tests.builders import built_in_two_years, with_market
from tests.content.roads import POOR, RICH, road
from valuation import value_project
from valuation.content.elements.figures import NONE
from valuation.content.sensitivity.swings import break_even_table, tornado_chart
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace


@pytest.mark.parametrize(("revenue", "side"), [(RICH, "below"), (POOR, "above")])
def test_a_rich_road_turns_at_a_lower_tariff_and_a_poor_one_at_a_higher(revenue, side):
    assert break_even_table(Workspace(road(revenue))).title.endswith(f"% {side} plan")


def test_an_option_on_a_losing_road_never_falls_below_its_npv():
    assert "never falls below the NPV" in break_even_table(Workspace(road(POOR))).note


def test_an_option_that_loses_nearly_all_while_it_waits_stays_below_the_npv():
    leaking = with_market(built_in_two_years((2037, 100, RICH, 2)), payout=0.5)
    assert "stays below the NPV" in break_even_table(Workspace(leaking)).note


def test_a_lower_tariff_loses_and_a_higher_one_gains():
    chart = tornado_chart(Workspace(road(RICH)))
    row = chart.rows.index("Tariff: −10% / +10%")
    changes = {bars.name: bars.ends[row] for bars in chart.sets}
    assert changes["Driver down"] < 0 < changes["Driver up"]
    assert chart.labels[row].startswith("−")


def test_a_late_road_is_told_the_earlier_opening_that_turns_it():
    def late_opening(workspace):
        return next(row for row in break_even_table(workspace).rows if row[0] == "Late opening")

    on_time = Workspace(road(RICH))
    too_late = Workspace(road(RICH), WhatIfs(late_opening=20))
    assert value_project(too_late.case).npv < 0
    assert late_opening(too_late) == late_opening(on_time) != ["Late opening", NONE, NONE]
