"""What the pages say and draw of windows, triggers, obligations and one demand."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import airport, staged_project, two_phase_deal, with_market, with_timing
from valuation import Contract, build_rules
from valuation.content.answer.road_map import road_map
from valuation.content.answer.summary import headline_cards
from valuation.content.answer.verdict import verdict_block, verdict_in_full
from valuation.content.contract.negotiation import obligations_text, worth_blocks
from valuation.content.value.bridge import bridge_steps
from valuation.content.value.decisions import phases_table, plan_dates_note, yearly_rule_table
from valuation.content.value.fan import fan_chart
from valuation.content.value.thresholds import volume_figure
from valuation.drawing.markup import heading_html
from valuation.model.editing.demand import change_demand
from valuation.model.editing.edits import shift_calendar
from valuation.model.engine.interruption import reporting_to
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.break_evens import verdict_break_evens
from valuation.reports.contents import Report
from valuation.workspace import Workspace

FIXED = shift_calendar(change_demand(airport(), unit="million passengers"), 2030)
WINDOWS = with_timing(FIXED, latest_year=[2050, 2054])
BOUND = with_timing(WINDOWS, trigger=[6.75, None], obliged=[False, True])
DEAL = shift_calendar(two_phase_deal(), 2030)


def sentence(project):
    return verdict_block(Workspace(project)).sentence


def steps(project):
    return {step.name: step.amount for step in bridge_steps(project)}


def series(project):
    return {each.name: each for each in fan_chart(project).series}


def test_the_answer_is_a_rule_for_the_contract():
    assert sentence(WINDOWS) == (
        "It is worth 148: commit 360 in 2030, and build Second pier once demand reaches 7.92 "
        "million passengers; if so, half the time that is by 2041."
    )


def test_an_obliged_phase_is_not_said_to_be_in_doubt():
    waiting = with_timing(DEAL, latest_year=[2040], obliged=[True])
    assert sentence(waiting).endswith(
        "reaches 78.8% of plan, and in 2040 at the latest; half the time that is by 2035."
    )
    on_its_date = Workspace(with_timing(DEAL, obliged=[True]))
    assert sentence(on_its_date.project).endswith("which obliges 500 more.")
    assert "none waits" in verdict_in_full(on_its_date)
    assert road_map(on_its_date).lanes[1].caption == "2035: obliged"


def test_with_certain_demand_the_year_is_not_hedged():
    certain = with_market(WINDOWS, volatility=0, forecast_error=0)
    [year] = [year for year, chance in build_rules(certain)[1].chances.items() if chance]
    assert sentence(certain).endswith(f"; that is in {year}.")


def test_a_phase_that_no_demand_pays_for_is_not_waited_for():
    project = with_timing(two_phase_deal(revenue=(150, 0)), latest_year=[9], unavoidable=[False])
    assert sentence(project).endswith("and do not build Phase 2.")
    lane = road_map(Workspace(project)).lanes[1]
    assert lane.caption == "5–9: do not build"
    assert [span.kind.name for span in lane.window] == ["Window"]


def test_the_road_map_draws_each_window_and_the_likely_dates():
    first, second, _ = road_map(Workspace(WINDOWS)).lanes
    assert not first.window
    window, likely = second.window
    assert (window.start, window.end) == (2037.5, 2050.5)
    so_far = np.cumsum(list(build_rules(WINDOWS)[1].chances.values()))
    quartiles = 2038 + np.searchsorted(so_far / so_far[-1], [0.25, 0.75])
    assert [likely.start + 0.5, likely.end - 0.5] == quartiles.tolist()
    assert second.gate == 2041
    assert [(span.start, span.end) for span in second.spans] == [(2042, 2044), (2044, 2061)]
    assert second.caption == "2038–2050: once demand ≥ 7.92 million passengers"


def test_the_fan_is_in_volumes_with_a_line_for_each_window():
    drawn = series(WINDOWS)
    assert fan_chart(WINDOWS).y.title == "Demand (million passengers)"
    assert (drawn["Plan"].x[0], drawn["Plan"].y[0]) == (2034, 6)
    line = drawn["Build Second pier"]
    assert dict(zip(line.x, line.y, strict=True)) == pytest.approx(
        build_rules(WINDOWS)[1].thresholds
    )


def test_thresholds_stay_on_the_signed_plan_under_a_what_if():
    slump = Workspace(BOUND, WhatIfs(demand=-0.1)).case
    drawn = series(slump)
    # The third pier is obliged, so the second is built in its latest year at any demand.
    assert list(drawn["Build Second pier"].y) == pytest.approx([6.75] * 12 + [0])
    assert drawn["Plan"].y[0] == 6
    assert drawn["Middle path"].y[0] == pytest.approx(0.9 * series(BOUND)["Middle path"].y[0])


def test_many_windows_get_one_diamond_each():
    project = staged_project(6)
    project = with_timing(project, latest_year=[p.decision_year + 4 for p in project.phases[1:]])
    assert len(series(project)["Wait or stop below"].x) == 6


def test_the_tables_give_volumes_and_the_obligations():
    table = phases_table(Workspace(BOUND))
    first, second, third = (dict(zip(table.headings, row, strict=True)) for row in table.rows)
    rule = "Build if demand is at least (million passengers)"
    assert first[rule].endswith("% of plan")
    assert (second["Decided in"], second[rule]) == ("2038–2050", "6.75")
    assert second["Obliged"] == "from 6.75 million passengers and by 2050"
    assert third["Obliged"] == "by 2054"
    yearly = yearly_rule_table(WINDOWS).rows
    assert len(yearly) == 13 + 10
    assert (yearly[0][2], yearly[12][2], yearly[12][4]) == ("7.91", "8.28", "83.3%")


def test_the_terms_show_each_window_s_first_threshold():
    table = worth_blocks(replace(WINDOWS, contract=Contract(royalty=0.05))).table
    column = table.headings.index("Second pier: in 2038, wait below (million passengers)")
    assert table.rows[0][column] == "7.91"


def test_the_bridge_shows_what_a_trigger_costs():
    found = steps(with_timing(WINDOWS, trigger=[6.75, 9.45]))
    assert list(found)[1:-1] == ["Capacity", "Right to stop", "Right to wait", "Triggers"]
    assert found["Triggers"] == pytest.approx(141.4814 - 147.6366, abs=1e-4)
    assert "Triggers and obligations" in steps(BOUND)


def test_a_positive_npv_that_the_capacity_undoes_is_explained():
    dear = Workspace(replace(FIXED, phases=FIXED.phases[:1]), WhatIfs(capital=0.4))
    assert verdict_block(dear).answer == "stop"
    assert "The NPV is positive, but good years are capped" in verdict_in_full(dear)
    assert headline_cards(Workspace(FIXED)).cards[1].caption == "27.0 below the NPV"


@pytest.mark.parametrize(("project", "trigger"), [(DEAL, 90), (FIXED, 6_750_000)])
def test_a_trigger_in_the_wrong_unit_is_flagged(project, trigger):
    def labels(level):
        triggered = with_timing(project, trigger=[level, None])
        return [flag.label for flag in verdict_block(Workspace(triggered)).flags]

    assert labels(trigger) == ["A trigger may be in the wrong unit"]
    assert labels(1.2) == []


def test_the_contract_page_says_what_a_trigger_costs():
    triggered = with_timing(WINDOWS, trigger=[6.75, 9.45])
    assert obligations_text(triggered).title == "Triggers cost the concessionaire 6.16"
    assert obligations_text(WINDOWS) is None


def test_the_fan_does_not_say_to_build_what_never_starts():
    assert "Build" not in fan_chart(Workspace(BOUND, WhatIfs(demand=-0.6)).case).title


def test_an_unnamed_volume_keeps_its_multiple_as_in_the_inputs():
    unnamed = replace(change_demand(WINDOWS, unit=""), unit="million")
    assert "once demand reaches 7.92 million units;" in sentence(unnamed)
    assert fan_chart(unnamed).y.title == "Demand (million units)"


def test_a_trigger_is_named_as_the_reason_to_stop_at_high_demand():
    ruinous = with_timing(two_phase_deal(revenue=(120, 10)), trigger=[1.1], unavoidable=[False])
    ruinous = with_market(ruinous, volatility=0.02)
    note = phases_table(Workspace(ruinous)).note
    assert "triggers a phase that loses money" in note
    assert "variable costs" not in note


def test_the_plan_s_dates_are_mentioned_once():
    assert verdict_in_full(Workspace(WINDOWS)).count(plan_dates_note(WINDOWS)) == 1


def test_a_project_with_none_of_this_sees_none_of_it():
    workspace = Workspace(DEAL)
    assert list(steps(DEAL)) == ["NPV", "Right to stop", "Staged value"]
    assert (yearly_rule_table(DEAL), plan_dates_note(DEAL)) == (None, "")
    assert not any(lane.window for lane in road_map(workspace).lanes)
    assert "capacity" not in [chart.key for chart in Report(workspace, with_appendix=False).charts]


def test_a_report_draws_the_capacity():
    assert "capacity" in [
        chart.key for chart in Report(Workspace(FIXED), with_appendix=False).charts
    ]


@pytest.mark.parametrize(
    ("volume", "text"), [(7.914, "7.91"), (0.04567, "0.0457"), (45_210.4, "45,210"), (12.0, "12.0")]
)
def test_a_volume_has_three_digits(volume, text):
    assert volume_figure(volume) == text


def test_a_long_search_reports_its_progress():
    shares = []
    with reporting_to(shares.append):
        verdict_break_evens(replace(DEAL, name="Not yet searched"))
    assert shares == pytest.approx(np.arange(7) / 7)


def test_a_heading_keeps_a_minus_with_its_amount():
    assert '<span class="whole">−€38.1m</span>' in heading_html("It falls to −€38.1m", "")
