"""Switching values, against the verdicts of projects that are revalued one by one."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import built_in_two_years
from valuation.files.saved.examples import example
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.switching_values import switching_values


@pytest.mark.parametrize(
    "deal",
    [
        built_in_two_years((2027, 100, 22, 5), (2032, 100, 24, 5), volatility=0.08),
        built_in_two_years((2030, 100, 19, 5), (2032, 100, 21, 5), volatility=0.05),
    ],
)
def test_falling_demand_first_makes_it_staged_and_then_stops_it(deal):
    changes = np.arange(0, -0.5, -0.005)
    answers = [verdict(apply_what_ifs(deal, WhatIfs(demand=change))) for change in changes]
    turns = {turn.answer: turn.level for turn in switching_values(deal) if turn.driver == "demand"}
    expected = {answer: changes[answers.index(answer)] for answer in ("stages", "stop")}
    assert turns == pytest.approx(expected, abs=0.005)


@pytest.mark.parametrize("name", ["toll-road", "water-supply", "airport"])
@pytest.mark.parametrize(
    "what_ifs",
    [
        WhatIfs(demand=-0.3),
        WhatIfs(late_opening=7),
        WhatIfs(tariff=0.2, capital=0.3, operating=-0.1, delay=1, late_opening=1),
    ],
    ids=["slump", "late", "all"],
)
def test_under_a_what_if_each_level_is_where_the_slider_turns_the_answer(name, what_ifs):
    plan = example(name).project
    what_ifs = replace(what_ifs, delay_from=plan.phases[1].name)
    now = verdict(apply_what_ifs(plan, what_ifs))
    turns = [turn for turn in switching_values(plan, what_ifs) if hasattr(what_ifs, turn.driver)]
    assert what_ifs.levels.keys() & {turn.driver for turn in turns}
    for turn in turns:
        away = 1 if turn.level > getattr(what_ifs, turn.driver) else -1
        sides = [turn.level - 5e-4 * away, turn.level + 5e-4 * away]
        if turn.driver == "late_opening":
            sides = [turn.level - away, turn.level]
        cases = [apply_what_ifs(plan, what_ifs.with_level(turn.driver, side)) for side in sides]
        before, after = map(verdict, cases)
        assert before != after == turn.answer != now


@pytest.mark.parametrize("wacc", [0.005, 0.14, 0.3])
def test_the_wacc_that_turns_the_answer_is_found_from_far_away(wacc):
    road = example("toll-road").project

    def at(level):
        return replace(road, market=road.market.with_headline("wacc", level))

    turns = [turn for turn in switching_values(at(wacc)) if turn.driver == "wacc"]
    assert [verdict(at(turns[0].level + nudge)) for nudge in (-1e-5, 1e-5)] == ["stages", "stop"]
