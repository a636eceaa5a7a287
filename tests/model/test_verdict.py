"""The verdict, against the rule followed along random paths and against revalued projects."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import random_deal, random_project, two_phase_deal
from tests.model.test_kinds import SIGNED
from valuation import Contract, CostLine, Market, Phase, Project, linked_gates, value_project
from valuation.model.cases import Cases, base_case
from valuation.model.overturns import marginal_moves, overturns
from valuation.model.policy import best_gates
from valuation.model.verdict import finish_room, outlook, start_steps, verdict
from valuation.model.what_ifs import WhatIfs, apply_what_ifs

PROJECTS = [*map(random_project, range(30)), *map(random_deal, range(12)), *SIGNED.values()]
each_project = pytest.mark.parametrize("project", PROJECTS, ids=lambda project: project.name)
PATHS = 100_000


def followed(project, centre=1.0):
    """The share of paths that build each phase, from nothing but the published thresholds."""
    gates, random = best_gates(project), np.random.default_rng(7)
    times = np.array([gate.year - project.valuation_year for gate in gates], dtype=float)
    demand, going, shares = np.full(PATHS, centre), np.ones(PATHS, dtype=bool), []
    for gate, step in zip(gates, np.diff(project.market.variances(times), prepend=0), strict=True):
        demand *= np.exp(np.sqrt(step) * random.standard_normal(PATHS) - step / 2)
        for low, high in gate.stops:
            going &= (demand < low) | (demand > high)
        shares.append(going.mean())
    return shares


def moved(project, driver, level):
    if driver in ("wacc", "volatility"):
        if driver == "wacc" and project.market.varies("rate"):
            return None  # typing a WACC flattens its curve, where the driver shifts it
        return replace(project, market=project.market.with_headline(driver, level))
    return apply_what_ifs(project, WhatIfs(**{driver: level}))


@pytest.mark.parametrize(
    ("terms", "chances"), [({}, (0.878, 0.493)), ({"contract": Contract(0.7)}, (0.954, 0.555))]
)
def test_the_chances_of_an_independent_simulation(terms, chances):
    assert outlook(two_phase_deal(**terms)).from_today == pytest.approx(chances, abs=1e-3)
    assert verdict(two_phase_deal(**terms)) == "stages"


@each_project
def test_the_verdict_follows_the_rule(project):
    shares = followed(project)
    assert outlook(project).from_today == pytest.approx(shares, abs=4.5 * 0.5 / PATHS**0.5)
    stops = any(low <= 1 <= high for low, high in best_gates(project)[0].stops)
    assert (verdict(project) == "stop") == stops
    if not stops:
        dropped = 1 - shares[-1] / shares[0]
        assert abs(dropped - 0.1) < 0.005 or (verdict(project) == "stages") == (dropped >= 0.1)
        exact = outlook(project).dropped[-1]
        assert finish_room(base_case(project))[0] == pytest.approx(0.1 - exact, abs=1e-7)


@each_project
def test_each_overturn_turns_the_revalued_project(project):
    now, found = verdict(project), overturns(project)
    for turn in found:
        near = 1 if turn.driver == "delay" else 1e-5 if "stop" in (now, turn.answer) else 5e-4
        sides = [turn.level - near, turn.level + near * (turn.driver != "delay")]
        if all(cases := [moved(project, turn.driver, level) for level in sides]):
            answers = set(map(verdict, cases))
            assert len(answers) == 2
            assert turn.answer in answers - {now}
    nudges = [(driver, level) for driver in ("demand", "capital") for level in (-0.05, 0.05)]
    flips = {nudge for nudge in nudges if verdict(moved(project, *nudge)) != now}
    assert {(turn.driver, turn.level) for turn in marginal_moves(project)} == flips


@each_project
def test_the_steps_lead_from_the_npv_to_the_gain_from_starting(project):
    case, result = base_case(project), value_project(project)
    gain = case.first_gain[0] * case.against_wacc(case.times)[0, 0]
    total = result.npv + sum(start_steps(project).values())
    assert total == pytest.approx(gain, abs=result.negligible)


@pytest.mark.parametrize("contract", [None, Contract(0.7, 1.2)])
def test_many_cases_get_the_chances_that_each_gets_alone(contract):
    deal = two_phase_deal(contract=contract)
    volatilities, demands = [0.0, 0.02, 0.12, 0.6, 0.3], [0.1, 0.05, 0, 0.3, 1]
    rooms = finish_room(Cases(deal, {"volatility": volatilities, "demand": demands}))
    alone = [
        moved(replace(deal, market=Market(0.04, 0.08, volatility)), "demand", demand)
        for volatility, demand in zip(volatilities, demands, strict=True)
    ]
    assert rooms == pytest.approx([0.1 - outlook(each).dropped[-1] for each in alone], abs=1e-7)


def test_a_what_if_moves_the_forecast_and_leaves_the_thresholds_as_shares_of_the_plan():
    plan = two_phase_deal()
    slump = moved(plan, "demand", -0.2)
    bars = [[gate.stop_below for gate in best_gates(each)] for each in (plan, slump)]
    assert bars[1] == pytest.approx(bars[0])
    assert outlook(slump).from_today == pytest.approx(followed(plan, 0.8), abs=0.007)


def test_with_a_payout_a_trifling_term_changes_neither_the_verdict_nor_the_rule():
    plain, signed = (
        two_phase_deal(gates=(3, 5), penalty=penalty, market=Market(0.04, 0.08, 0.12, 0.05))
        for penalty in (0, 1e-6)
    )
    assert verdict(plain) == verdict(signed)
    assert outlook(plain).from_today == pytest.approx(outlook(signed).from_today, abs=1e-6)
    # At the last gate, demand must pay the costs. The released function counts the payout too.
    assert best_gates(plain)[1].stop_below == pytest.approx(0.9516, abs=5e-5)
    assert linked_gates(plain)[1].stop_below == pytest.approx(0.9516 * np.exp(0.25), abs=1e-4)


def test_a_tie_goes_ahead_and_turns_on_the_right_side():
    phase = Phase("A", [0, 110], [CostLine("Capital", [100, 0], "capital")], 0)
    even = Project("Even", 0, 1, [phase], Market(0.04, 0.10, 0.2))
    assert (verdict(even), outlook(even).from_today) == ("go", pytest.approx([1]))
    levels = {turn.driver: turn.level for turn in overturns(even)}
    assert levels["demand"] < 0 < levels["capital"]
    assert levels["wacc"] > 0.10


def test_a_case_with_nothing_left_does_not_go_ahead():
    assert verdict(moved(two_phase_deal(), "delay", 19)) == "stop"


def test_no_staging_is_named_where_the_answer_goes_straight_to_stop():
    deal = two_phase_deal(gates=(0, 0))
    twins = replace(deal, phases=[replace(deal.phases[0], name=name) for name in "AB"])
    assert verdict(twins) == "go"
    assert {each.answer for each in overturns(twins)} == {"stop"}
