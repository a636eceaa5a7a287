"""The verdict, against the rule followed along random paths and against revalued projects."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import random_project, two_phase_deal, uncertain_deal
from tests.model import staged_reference
from tests.model.inputs.test_kinds import SIGNED
from valuation import (
    Contract,
    CostLine,
    Market,
    Phase,
    Project,
    build_rules,
    demand_fan,
    linked_gates,
    phase_chain,
    value_project,
)
from valuation.model.decisions.rules import best_gates
from valuation.model.decisions.verdict import completion_margin, outlook, verdict
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.break_evens import verdict_break_evens
from valuation.model.sensitivity.switching_values import marginal_moves, switching_values

PROJECTS = [*map(random_project, range(30)), *map(uncertain_deal, range(12)), *SIGNED.values()]
each_project = pytest.mark.parametrize("project", PROJECTS, ids=lambda project: project.name)
PATHS = 100_000


def followed(project, centre=1.0):
    """The share of paths that build each phase, from nothing but the published thresholds."""
    demand = centre * staged_reference.demand_paths(project, PATHS, np.random.default_rng(7))
    return staged_reference.builds(build_rules(project), project, demand).mean(axis=1)


def moved(project, driver, level):
    if driver in ("wacc", "volatility", "forecast_error"):
        if driver == "wacc" and project.market.varies("rate"):
            return None  # typing a WACC flattens its curve, where the driver shifts it
        return replace(project, market=project.market.with_headline(driver, level))
    return apply_what_ifs(project, WhatIfs(**{driver: level}))


@each_project
def test_the_verdict_follows_the_rule(project):
    shares = followed(project)
    assert outlook(project).from_today == pytest.approx(shares, abs=4.5 * 0.5 / PATHS**0.5)
    [first_stops] = build_rules(project)[0].stops.values()
    stops = any(low <= 1 <= high for low, high in first_stops)
    stops |= value_project(project).staged_value < 0
    assert (verdict(project) == "stop") == stops
    if not stops:
        dropped = 1 - min(shares) / shares[0]
        assert abs(dropped - 0.1) < 0.005 or (verdict(project) == "stages") == (dropped >= 0.1)
        exact = max(outlook(project).dropped)
        assert completion_margin(base_case(project))[0] == pytest.approx(0.1 - exact, abs=1e-7)


@each_project
def test_each_switching_value_turns_the_revalued_project(project):
    now, found = verdict(project), switching_values(project)
    for turn in found:
        in_years = turn.driver == "late_opening"
        near = 1 if in_years else 1e-5 if "stop" in (now, turn.answer) else 5e-4
        sides = [turn.level - near, turn.level + near * (not in_years)]
        if all(cases := [moved(project, turn.driver, level) for level in sides]):
            answers = set(map(verdict, cases))
            assert len(answers) == 2
            assert turn.answer in answers - {now}
    drivers = ("demand", "tariff", "capital", "operating")
    nudges = [(driver, level) for driver in drivers for level in (-0.05, 0.05)]
    flips = {nudge for nudge in nudges if verdict(moved(project, *nudge)) != now}
    assert {(turn.driver, turn.level) for turn in marginal_moves(project)} == flips


@pytest.mark.parametrize("contract", [None, Contract(0.7, 1.2)])
def test_many_cases_get_the_chances_that_each_gets_alone(contract):
    deal = two_phase_deal(contract=contract)
    volatilities, demands = [0.0, 0.02, 0.12, 0.6, 0.3], [0.1, 0.05, 0, 0.3, 1]
    rooms = completion_margin(Cases(deal, {"volatility": volatilities, "demand": demands}))
    alone = [
        moved(replace(deal, market=Market(0.04, 0.08, volatility)), "demand", demand)
        for volatility, demand in zip(volatilities, demands, strict=True)
    ]
    assert rooms == pytest.approx([0.1 - outlook(each).dropped[-1] for each in alone], abs=1e-7)


def test_a_what_if_moves_the_forecast_and_leaves_the_thresholds_as_shares_of_the_plan():
    plan = two_phase_deal()
    slump = moved(plan, "demand", -0.2)
    bars = [[gate.stop_below for gate in best_gates(each, "staged")] for each in (plan, slump)]
    assert bars[1] == pytest.approx(bars[0])
    assert outlook(slump).from_today == pytest.approx(followed(plan, 0.8), abs=0.007)


def test_with_a_payout_every_threshold_is_a_share_of_the_plan():
    plain = two_phase_deal(gates=(3, 5), market=Market(0.04, 0.08, 0.12, 0.05))
    # At the last gate, demand must pay the costs.
    assert build_rules(plain)[1].thresholds[5] == pytest.approx(0.9516, abs=5e-5)
    assert linked_gates(plain)[1].stop_below == pytest.approx(0.9516, abs=5e-5)
    assert phase_chain(plain, 1)[1].stop_below == pytest.approx(0.9516, abs=5e-5)
    [[middle]] = demand_fan(plain, np.array([5.0]), [0.5])
    assert middle == pytest.approx(np.exp((0.04 - 0.05 - 0.12**2 / 2) * 5) / 1.08**5)


def test_it_never_goes_ahead_only_to_beat_a_penalty():
    trap = two_phase_deal(revenue=(100, 60), penalty=600)
    assert build_rules(trap)[0].chance > 0.99
    assert value_project(trap).staged_value < 0
    assert verdict(trap) == "stop"


@pytest.mark.parametrize("penalty", [0, 5, 600])
def test_the_break_evens_on_the_page_are_where_the_verdict_turns(penalty):
    deal = two_phase_deal(penalty=penalty)
    turn = verdict_break_evens(deal)["tariff"]
    sides = [verdict(moved(deal, "tariff", turn + nudge)) == "stop" for nudge in (-1e-6, 1e-6)]
    assert sides == [True, False]


def test_a_tie_goes_ahead_and_turns_on_the_right_side():
    phase = Phase("A", [0, 110], [CostLine("Capital", [100, 0], "capital")], 0)
    even = Project("Even", 0, 1, [phase], Market(0.04, 0.10, 0.2))
    assert (verdict(even), outlook(even).from_today) == ("go", pytest.approx([1]))
    levels = {turn.driver: turn.level for turn in switching_values(even)}
    assert levels["demand"] < 0 < levels["capital"]
    assert levels["wacc"] > 0.10


def test_a_case_with_nothing_left_does_not_go_ahead():
    assert verdict(moved(two_phase_deal(), "delay", 19)) == "stop"


def test_no_staging_is_named_where_the_answer_goes_straight_to_stop():
    deal = two_phase_deal(gates=(0, 0))
    twins = replace(deal, phases=[replace(deal.phases[0], name=name) for name in "AB"])
    assert verdict(twins) == "go"
    assert {each.answer for each in switching_values(twins)} == {"stop"}
