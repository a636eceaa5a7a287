from dataclasses import replace

import pytest

from tests.builders import two_phase_deal, with_market
from valuation import Contract, InputError, load_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace.cases import Scenario
from valuation.workspace.metrics import measure_metric
from valuation.workspace.scoring import SIDES, Criterion, rank_scenarios, sides_taken

TWO = load_project("sewer-two-phase")
THREE = load_project("sewer-three-phase")


def test_the_check_values():
    assert Criterion("npv", 0.6, scale=100).points(2.249, 1.0038) == pytest.approx(
        135.45, abs=0.005
    )
    assert Criterion("npv", 0.441, penalty=True).points(9.039, 1.0038) == pytest.approx(
        -3.986, abs=5e-4
    )


def test_the_score_is_rewards_less_penalties_and_ties_share_a_rank():
    scenarios = [
        Scenario("Large", THREE, factor=0.1),
        Scenario("Small", TWO),
        Scenario("Twin", TWO),
    ]
    scores = rank_scenarios(
        scenarios, [Criterion("npv", 1), Criterion("compound_value", 0.5, penalty=True)], TWO
    )
    assert [(s.scenario.name, s.rank) for s in scores] == [("Small", 1), ("Twin", 1), ("Large", 3)]
    assert scores[2].total == pytest.approx(0.1 * 4_146_429.6 - 0.5 * 4_214_901.1, abs=0.1)


def test_a_missing_measure_is_not_scored_as_zero():
    never_spends = Scenario("No IRR", replace(TWO, phases=TWO.phases[1:]))
    scores = rank_scenarios([never_spends, Scenario("Base", TWO)], [Criterion("irr", 1)], TWO)
    assert [(s.scenario.name, s.rank) for s in scores] == [("Base", 1), ("No IRR", None)]


def test_different_currencies_are_not_compared():
    with pytest.raises(InputError, match="different currencies"):
        rank_scenarios(
            [Scenario("A", TWO), Scenario("B", load_project("toll-road"))],
            [Criterion("npv", 1)],
            TWO,
        )


def test_the_public_pays_tariffs_and_the_grant_and_gets_the_royalty_back():
    deal = two_phase_deal(contract=Contract(royalty=0.05, capital_grant=0.2))
    revenue = sum(120 / 1.08**t for t in range(3, 21)) + sum(90 / 1.08**t for t in range(7, 21))
    grant = 0.2 * (700 / 1.08**2 + 500 / 1.08**6)
    dearer = Scenario("Dearer", deal, what_ifs=WhatIfs(tariff=0.1, demand=-0.3, delay=2))
    assert measure_metric(dearer, "public_cost", deal) == pytest.approx(
        1.1 * 0.95 * revenue + grant
    )


@pytest.mark.parametrize(("side", "first"), [("public", "Cheap"), ("concessionaire", "Dear")])
def test_each_side_ranks_its_own_bid_first(side, first):
    bids = [Scenario("Dear", TWO, what_ifs=WhatIfs(tariff=0.1)), Scenario("Cheap", TWO)]
    assert rank_scenarios(bids, SIDES[side], TWO)[0].scenario.name == first
    assert sides_taken(SIDES[side]) == {side}


def test_a_line_s_side_follows_its_direction_and_its_weight():
    assert sides_taken([Criterion("npv", 1, penalty=True), Criterion("irr", 0)]) == {"public"}
    assert len(sides_taken([*SIDES["public"], Criterion("irr", 1)])) == 2


def test_neither_a_guarantee_nor_a_higher_wacc_makes_a_saved_bid_look_cheap():
    plan = two_phase_deal()
    copies = [
        Scenario("Guaranteed", replace(plan, contract=Contract(floor=1)), what_ifs=WhatIfs(-0.03)),
        Scenario("Dear money", with_market(plan, wacc=0.11), what_ifs=WhatIfs(tariff=0.1)),
        Scenario("Plain", plan),
    ]
    scores = rank_scenarios(copies, SIDES["public"], plan)
    assert [score.scenario.name for score in scores] == ["Plain", "Dear money", "Guaranteed"]
    costs = [-score.total for score in scores]
    assert costs == pytest.approx([1431.8, 1.1 * 1431.76, 1595.5], abs=0.05)
