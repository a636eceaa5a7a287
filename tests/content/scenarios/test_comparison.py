from dataclasses import replace

import pytest

from tests.builders import built_in_two_years
from tests.content.roads import HOPELESS, RICH, road
from valuation.content.scenarios.comparison import comparison_blocks
from valuation.content.scenarios.descriptions import scenario_name
from valuation.files.saved.examples import example
from valuation.model.editing.computed import set_assumptions
from valuation.model.editing.edits import change_phase
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace
from valuation.workspace.cases import MarketLevel, Scenario, Variation


@pytest.mark.parametrize(
    ("revenue", "share", "answer"),
    [(RICH, "every", "go ahead"), (HOPELESS, "no", "do not go ahead")],
)
def test_no_setback_changes_a_clear_answer(revenue, share, answer):
    blocks = comparison_blocks(Workspace(road(revenue)))
    assert blocks.values.title == f"It goes ahead in {share} scenario"
    assert blocks.results.title == f"The verdict is “{answer}” in every scenario"


def test_the_scenarios_that_stop_are_counted():
    copies = [Scenario("Richer", road(2 * RICH)), Scenario("Hopeless", road(HOPELESS))]
    blocks = comparison_blocks(Workspace(road(RICH), scenarios=copies))
    assert blocks.values.title == "It does not go ahead in 1 of the 3 scenarios"
    assert blocks.results.title == "The verdict depends on the scenario"


@pytest.mark.parametrize(
    ("what_ifs", "driver", "name"),
    [
        (WhatIfs(), "volatility", "Volatility 10%"),
        (WhatIfs(), "wacc", "WACC 10%"),
        (WhatIfs(demand=-0.1), "volatility", "Demand −10%, volatility 10%"),
    ],
)
def test_a_scenario_s_name_has_one_opening_capital(what_ifs, driver, name):
    variation = Variation("New", what_ifs, [MarketLevel(driver, 0.1)])
    assert scenario_name(Workspace(road(RICH)), variation) == name


def differences(plan, copy):
    """What the copy is said to differ in, and the names of the rows of inputs."""
    blocks = comparison_blocks(Workspace(plan, scenarios=[Scenario("Rival", copy)]))
    return blocks.kinds.rows[0][2], [row[0] for row in blocks.inputs.rows]


def with_tariffs(project, indices):
    phases = project.phases
    return set_assumptions(project, {i: replace(phases[i].assumptions, tariff=9) for i in indices})


@pytest.mark.parametrize("name", ["toll-road", "water-supply"])
def test_amounts_that_were_saved_rounded_are_no_difference(name):
    plan = example(name).project
    rival = with_tariffs(plan, [2])  # an edit computes every phase's lines again
    assert rival.phases[0].revenue != plan.phases[0].revenue
    last = plan.phases[2].name
    said, rows = differences(plan, rival)
    assert said == f"the tariff of {last} and the cash flows of {last}"
    assert [row.partition(" (")[0] for row in rows] == [
        f"{last}: tariff",
        f"{last}: Revenue, all years",
    ]


def test_inputs_come_before_the_cash_flows_that_they_cause():
    plan = example("toll-road").project
    said, rows = differences(plan, with_tariffs(plan, range(3)))
    assert said == "the tariff of every phase and the cash flows of every phase"
    assert ["tariff" in row for row in rows] == [True] * 3 + [False] * 3


def test_a_typed_amount_differs_however_little():
    plan = example("toll-road").project
    phase = plan.phases[0]
    revenue = [*phase.revenue[:-1], phase.revenue[-1] + 1]
    said, rows = differences(plan, plan.with_phase(0, replace(phase, revenue=revenue)))
    assert said == "the typed amounts of Main line and the cash flows of Main line"
    assert rows[-1] == "Main line: Revenue, all years"


def test_a_penalty_on_one_phase_is_one_difference():
    plan = example("toll-road").project
    assert differences(plan, change_phase(plan, 1, stop_penalty=9.0)) == (
        "the penalty for stopping of Northern extension",
        ["Northern extension: penalty for stopping"],
    )


def test_a_phase_that_only_one_has_is_one_difference():
    plan = built_in_two_years((2027, 100, 22, 5), (2030, 100, 22, 5), (2033, 100, 22, 5))
    said, _ = differences(plan, replace(plan, phases=plan.phases[:2]))
    assert said == "the list of phases"
