"""What a running concession's board is told."""

from dataclasses import replace

import pytest

from tests.builders import running_deal, two_phase_deal, with_market, with_timing, years_on
from tests.model.running_reference import RunningPlan
from valuation.content.answer.brief import brief_of
from valuation.content.answer.cautions import taken_as_built
from valuation.content.answer.next_gate import value_split_chart
from valuation.content.answer.road_map import road_map
from valuation.content.answer.verdict import verdict_block
from valuation.content.contract.negotiation import worth_blocks
from valuation.content.elements.blocks import Text
from valuation.content.sensitivity.what_ifs import why_idle
from valuation.content.value.fan import fan_chart
from valuation.financing import Funding
from valuation.model.editing.edits import remove_phase, rename_phase
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.workspace import Workspace

LOW = {3: 0.8, 4: 0.83, 5: 0.85}
FIXED = rename_phase(with_market(two_phase_deal(), forecast_error=0.25), 1, "Widening")
WINDOW = with_timing(FIXED, latest_year=[10])


@pytest.mark.parametrize(
    ("project", "title", "sentence"),
    [
        (
            years_on(WINDOW, 6, LOW),
            "Wait",
            "Demand is 85% of plan, and Widening pays from 105.2%. The chance of building it by 10",
        ),
        (years_on(FIXED, 4), "Wait", "Demand is on plan, and Widening pays from 95.2% in 5."),
        (years_on(WINDOW, 6, {5: 1.2}), "Build Widening now", "Demand is 120% of plan, and"),
        (years_on(FIXED, 5, LOW), "Drop Widening", "Demand is 85% of plan, and Widening pays from"),
        (
            years_on(with_timing(WINDOW, trigger=[0.8]), 6, {5: 0.9}),
            "Build Widening now",
            "Demand is 90% of plan, and the contract obliges Widening from 80.0%.",
        ),
        (
            years_on(WINDOW, 9, LOW, {"Widening": 7}),
            "Nothing is left to decide",
            "Demand is 85% of plan, and the years from 9 on are worth 1,010.",
        ),
    ],
)
def test_the_answer_is_about_the_next_gate(project, title, sentence):
    verdict = verdict_block(Workspace(project))
    assert verdict.title == title
    assert verdict.sentence.startswith(sentence)


def test_an_answer_that_a_small_change_turns_is_marginal():
    assert verdict_block(Workspace(years_on(FIXED, 5))).title == (
        "Build Widening now, but it is marginal"
    )


def test_the_road_map_marks_today_and_what_is_built():
    chart = road_map(Workspace(years_on(WINDOW, 6, LOW)))
    assert chart.today == 6
    assert (chart.lanes[0].label, chart.lanes[0].caption) == ("Built", "decided in 1")
    assert chart.lanes[1].caption.startswith("6–10: once demand")
    dropped = road_map(Workspace(years_on(WINDOW, 6, dropped="Widening"))).lanes[1]
    assert (dropped.label, dropped.spans) == ("Dropped", [])
    assert road_map(Workspace(WINDOW)).today is None


def test_actual_demand_runs_into_the_fan():
    series = {own.name: own for own in fan_chart(Workspace(years_on(WINDOW, 6, LOW)).case).series}
    assert list(series["Actual"].x) == [3, 4, 5, 6]
    assert list(series["Actual"].y) == [0.8, 0.83, 0.85, 0.85]
    assert (series["Middle path"].x[0], series["Middle path"].y[0]) == (6, 0.85)
    assert series["Plan"].x[0] == 3
    assert series["Build Widening"].y[0] == pytest.approx(1.052, abs=1e-3)


def test_the_value_is_split_between_what_is_built_and_the_choices_left():
    project = years_on(WINDOW, 6, LOW)
    built = RunningPlan(remove_phase(project, 1)).staged_value()
    _, *rows = value_split_chart(Workspace(project).case).data()
    assert [amount for _, amount in rows] == pytest.approx([built, 671.8916 - built, 671.8916])


def test_a_phase_with_no_decision_on_record_is_pointed_out():
    assert "Widening counts as decided in 5" in taken_as_built(years_on(FIXED, 8)).paragraphs[0]
    assert taken_as_built(years_on(FIXED, 8, decided={"Widening": 5})) is None


def test_a_what_if_that_acts_only_on_the_past_says_so():
    finished = years_on(FIXED, 12)
    assert all(why_idle(finished, driver) for driver in ("capital", "delay", "late_opening"))
    assert not any(why_idle(years_on(FIXED, 4), driver) for driver in ("capital", "delay"))


@pytest.mark.parametrize("side", ["concessionaire", "grantor"])
@pytest.mark.parametrize("seed", range(4))
def test_every_part_of_a_report_can_be_computed(seed, side):
    workspace = Workspace(running_deal(seed, at_gate=seed > 0), funding=Funding(0.6, 0.05, 12))
    workspace = replace(workspace, side=side, what_ifs=WhatIfs(demand=-0.1 * (seed % 2)))
    report = Report(workspace.with_heatmap(measure="npv"))
    blocks = [block for section in (*report.findings, *report.appendix) for block in section.blocks]
    assert brief_of(workspace).verdict.answer
    assert not [own for own in blocks if isinstance(own, Text) and "could not" in own.title]


def test_the_table_of_terms_has_the_thresholds_of_the_gates_that_are_left():
    project = Workspace(years_on(WINDOW.with_contract(floor=0.1), 6, LOW)).case
    table = worth_blocks(project).table
    assert (table.headings[-1][:8], table.rows[-1][-1]) == ("Widening", "105.2%")
