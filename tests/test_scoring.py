from dataclasses import replace

import pytest

from valuation import InputError, load_project
from valuation.scoring import Criterion, Scenario, rank_scenarios

TWO, THREE = load_project("sewer-two-phase"), load_project("sewer-three-phase")


def test_the_check_values():
    assert Criterion("npv", 0.6, scale=100).points(2.249, 1.0038) == pytest.approx(
        135.45, abs=0.005
    )
    assert Criterion("npv", 0.441, penalty=True).points(9.039, 1.0038) == pytest.approx(
        -3.986, abs=5e-4
    )


def test_the_score_is_rewards_less_penalties_and_ties_share_a_rank():
    scenarios = [Scenario("Large", THREE, 0.1), Scenario("Small", TWO), Scenario("Twin", TWO)]
    scores = rank_scenarios(
        scenarios, [Criterion("npv", 1), Criterion("compound_value", 0.5, penalty=True)]
    )
    assert [(s.scenario.name, s.rank) for s in scores] == [("Small", 1), ("Twin", 1), ("Large", 3)]
    assert scores[2].total == pytest.approx(0.1 * 4_146_429.6 - 0.5 * 4_214_901.1, abs=0.1)


def test_a_missing_measure_is_not_scored_as_zero():
    never_spends = Scenario("No IRR", replace(TWO, phases=TWO.phases[1:]))
    scores = rank_scenarios([never_spends, Scenario("Base", TWO)], [Criterion("irr", 1)])
    assert [(s.scenario.name, s.rank) for s in scores] == [("Base", 1), ("No IRR", None)]


def test_different_currencies_are_not_compared():
    with pytest.raises(InputError, match="different currencies"):
        rank_scenarios(
            [Scenario("A", TWO), Scenario("B", load_project("toll-road"))], [Criterion("npv", 1)]
        )
