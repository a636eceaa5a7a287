from dataclasses import replace

import pytest

from valuation import InputError, value_project
from valuation.content.scenarios import comparison, score
from valuation.content.scenarios.descriptions import kinds_table, scenario_name
from valuation.files.saved.examples import example
from valuation.model.editing import edits
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace.cases import MarketLevel, Scenario, Variation
from valuation.workspace.scenarios import compared, made_current, saved_cases

WATER = example("water-supply")
SLUMP = Variation("Slump", WhatIfs(demand=-0.3))
RIVAL = Scenario("Rival", WATER.project, what_ifs=WhatIfs(tariff=-0.04), funding=WATER.funding)
EDITED = replace(
    WATER,
    project=edits.change_phase(WATER.project, 0, stop_penalty=9.0),
    funding=replace(WATER.funding, rate=0.07),
)


def test_kept_what_ifs_follow_the_plan_and_its_loan_and_a_copy_does_not():
    dear = replace(SLUMP, market=[MarketLevel("wacc", 0.08)])
    slump, rival = saved_cases(replace(EDITED, variations=[dear], scenarios=[RIVAL])).usable
    plan = replace(EDITED.project, market=replace(EDITED.project.market, wacc=0.08))
    assert (slump.case, slump.funding) == (apply_what_ifs(plan, SLUMP.what_ifs), EDITED.funding)
    assert rival == RIVAL


def test_a_copy_says_where_it_differs():
    assert kinds_table(replace(EDITED, variations=[SLUMP], scenarios=[RIVAL])).rows == [
        ["Slump", "Follows the plan", "demand −30%"],
        ["Rival", "A copy", "tariff −4%, the penalty for stopping of Treatment works and the loan"],
    ]


@pytest.mark.parametrize(
    ("what_ifs", "expected"),
    [
        (WhatIfs(), ["Current case", "Slump"]),
        (SLUMP.what_ifs, ["Current plan", "Slump (current)"]),
        (WhatIfs(capital=0.1), ["Current plan", "Current case", "Slump"]),
    ],
)
def test_the_current_case_is_always_compared_and_only_once(what_ifs, expected):
    blocks = comparison.comparison_blocks(replace(WATER, what_ifs=what_ifs, variations=[SLUMP]))
    assert blocks.values.rows == expected


def test_a_renamed_phase_is_still_the_one_postponed():
    late = Variation("Late", WhatIfs(delay=2, delay_from="Coastal towns"))
    before = replace(WATER, variations=[late])
    values = [
        value_project(compared(w)[1].case).npv
        for w in (before, before.with_phase_named(2, "Coast"))
    ]
    assert values[0] == values[1]


def test_a_scenario_that_no_longer_fits_says_why_and_the_rest_stand():
    late = Variation("Late", WhatIfs(delay=27))
    workspace = replace(example("sewer-two-phase"), variations=[late, SLUMP])
    blocks = comparison.comparison_blocks(workspace)
    [caution] = blocks.cautions
    assert blocks.values.rows == ["Current case", "Slump"]
    assert "“Late” no longer fits" in caution.title


@pytest.mark.parametrize(
    "chosen", [SLUMP, RIVAL, replace(SLUMP, market=[MarketLevel("wacc", 0.08)])]
)
@pytest.mark.parametrize("what_ifs", [WhatIfs(), WhatIfs(capital=0.1)])
@pytest.mark.parametrize("plan", [WATER, EDITED], ids=["saved", "edited"])
def test_making_a_scenario_current_keeps_the_case_that_was_open(plan, what_ifs, chosen):
    kind = "variations" if isinstance(chosen, Variation) else "scenarios"
    before = replace(plan, what_ifs=what_ifs, **{kind: [chosen]})
    after = made_current(before, chosen)
    assert after.what_ifs == chosen.what_ifs
    assert any(map(before.as_scenario("Open").is_same_case, compared(after)))
    assert made_current(after, chosen) == after


def test_with_no_room_to_keep_the_open_case_nothing_is_replaced():
    full = replace(EDITED, scenarios=[replace(RIVAL, name=f"Bid {n}") for n in range(12)])
    with pytest.raises(InputError, match="Remove one first"):
        made_current(full, RIVAL)


def test_a_downside_does_not_tie_for_first():
    assert score.ranking(replace(WATER, variations=[SLUMP])) is None
    chart = score.ranking(replace(WATER, variations=[SLUMP], scenarios=[RIVAL])).chart
    assert (chart.title, chart.rows) == ("Rival ranks first", ["1. Rival", "2. Current case"])
    assert "goes ahead: “Slump”" in chart.note


@pytest.mark.parametrize(
    "downside",
    [Variation("Dear", market=[MarketLevel("wacc", 0.08)]), Variation("Cut", WhatIfs(tariff=-0.4))],
)
def test_a_higher_wacc_or_a_bid_that_would_not_be_built_does_not_rank_first(downside):
    assert score.ranking(replace(WATER, variations=[downside])) is None
    chart = score.ranking(replace(WATER, variations=[downside], scenarios=[RIVAL])).chart
    assert chart.rows == ["1. Rival", "2. Current case"]


def test_a_copy_in_another_currency_is_left_out_and_the_rest_stand():
    dollars = replace(WATER, project=replace(WATER.project, currency="$"))
    workspace = replace(dollars, variations=[SLUMP], scenarios=[RIVAL])
    blocks = comparison.comparison_blocks(workspace)
    [caution] = blocks.cautions
    assert blocks.values.rows == ["Current case", "Slump"]
    assert "different currencies" in caution.paragraphs[0]


def test_a_renamed_phase_is_no_difference_in_its_amounts():
    renamed = replace(WATER, scenarios=[RIVAL]).with_phase_named(0, "Plant")
    assert kinds_table(renamed).rows[0][2] == "tariff −4% and the phases' names"


def test_a_name_is_never_cut_short():
    many = WhatIfs(tariff=0.1, demand=0.15, capital=0.3, operating=0.25, late_opening=2)
    assert scenario_name(replace(WATER, what_ifs=many)) == "What-if 1"
