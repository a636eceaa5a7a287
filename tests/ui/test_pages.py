import re
from dataclasses import replace

import pytest

from tests.builders import awkward_project, deal_with_works, full_workspace, random_project
from tests.model.inputs.test_kinds import SIGNED
from tests.ui.dashboard import TABS, Dashboard
from valuation import StepCurve, WaccBuildUp, WaccLine, ZeroCurve, value_project
from valuation.about import APP_FOLDER
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.sheets.source import Source
from valuation.model.editing.starters import new_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.ui.editors.uploads import Upload
from valuation.ui.menu import MENU
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario
from valuation.workspace.scenarios import saved_cases

PAGES = sorted(path.stem for path in (APP_FOLDER / "pages").glob("*.py"))
WORKSPACES = {name: example(name) for name in EXAMPLES} | {
    "awkward": full_workspace(awkward_project()),
    "kinds": full_workspace(SIGNED["low and high demand both pay"]),
    "what-ifs": Workspace(
        new_project("water", 2030),
        WhatIfs(tariff=-0.1, demand=0.1, capital=0.2, operating=0.1, delay=2, late_opening=1),
    ),
    "curves": full_workspace(random_project(0)),
    "unavoidable phases and grants": full_workspace(deal_with_works(0)),
}


@pytest.mark.parametrize("name", WORKSPACES)
def test_every_page_and_tab_draws(name):
    board = Dashboard("overview", WORKSPACES[name])
    for page in PAGES:
        for tab in board.go(page).tabs() if page in TABS else [None]:
            board.go(page, tab)
            assert board.control("Late opening" if page == "present" else "Volatility")["value"]
            assert not board.problems or name not in EXAMPLES
    assert board.session.workspace == WORKSPACES[name]


def test_the_market_changes_the_figures_and_undo_restores_them():
    board = Dashboard("overview")
    assert "1,112,636" in board.text()
    assert "1,827,440" in board.set("Risk-free rate", "1").text()
    assert "1,160,727" in board.click("Undo").text()
    assert board.control("Risk-free rate")["value"] == "4.19"
    assert "1,827,440" in board.click("Redo").text()


def test_typing_a_wacc_fixes_it_and_the_line_comes_back():
    board = Dashboard("overview").set("WACC", "7")
    assert board.session.project.market.wacc == 0.07
    assert board.set("Follows the rate", True).session.project.market.wacc == WaccLine(
        0.03204463, 0.78316
    )


def test_dates_are_aligned_in_one_click():
    assert "1,079,790" in Dashboard("compound").click("Decide each phase").text()


@pytest.mark.parametrize(
    ("label", "entry", "message"),
    [
        ("Risk-free rate", "500", "it is 500%"),
        ("Volatility", "-5", "it is -5%"),
        ("WACC", "", "WACC (nominal) is empty"),
        ("Forecast error", "-5", "forecast error must be between 0% and 300%"),
        ("Late opening", "-1", "late opening in years cannot be negative"),
    ],
)
def test_a_bad_entry_stays_with_its_reason_and_other_edits_go_on(label, entry, message):
    board = (
        Dashboard("cash_flows", tab="Name and dates").set(label, entry).set("Phase name", "North")
    )
    assert (board.control(label)["value"], board.session.project.phases[0].name) == (entry, "North")
    assert message in board.problems
    assert "1,161,552" in board.text()


def test_a_gate_out_of_order_waits_and_is_flagged_on_other_pages():
    board = Dashboard("cash_flows", tab="Name and dates").set("Decision year", "2020")
    assert "Gates are out of order" in board.problems
    assert "An entry could not be used" in board.go("overview").problems
    assert not board.click("Discard it").problems


def test_an_entry_is_taken_once_the_other_field_allows_it():
    board = Dashboard("debt_layers").set("Senior share", "98")
    assert "cannot exceed 100%" in board.problems
    assert not board.set("Mezzanine share", "2").problems
    assert board.session.workspace.debt.terms.layers.senior_share == 0.98


def test_a_new_phase_is_computed_from_assumptions():
    board = Dashboard("cash_flows", tab="Assumptions").click("Add a phase")
    for row, text in {"Capital": "900", "Building": "2", "Full": "50", "Tariff": "3"}.items():
        board.type("Assumptions", row, "Phase 3", text)
    lines = board.session.project.phases[2].lines
    assert (lines["Capital"][9:13], lines["Revenue"][9:13]) == ((0, 450, 450, 0), (0, 0, 0, 150))
    assert len(board.click("Remove this phase").session.project.phases) == 2


def test_years_and_cost_lines():
    board = Dashboard("cash_flows", tab="Project and years").set("Last year", "2040")
    assert "Undo brings them back" in board.app.toast[0].value
    board.go("cash_flows", "Lines and kinds").click("Add a cost line").set("Cost line 2", "Land")
    assert list(board.session.project.phases[0].lines)[-1] == "Land"
    assert board.session.project.years == range(2009, 2041)


def test_each_kind_of_market_starts_from_the_same_value():
    board = Dashboard("market").set("Risk-free", "Zero curve", "radio")
    board.go("market", "Volatility and payout")
    board.set("Volatility", "By period", "radio").set("Payout", "By period")
    assert all(value in board.text() for value in ("1,161,552", "1,112,636"))
    board.set("Risk-free rate, 10-year", "5")
    board.go("market", "WACC").set("WACC", "Built up", "radio").set("Beta", "1")
    market = board.session.project.market
    assert (market.rate, market.wacc) == (
        ZeroCurve([1, 2, 5, 10, 20, 30], [0.05] * 6),
        WaccBuildUp(beta=1),
    )
    assert market.volatility == StepCurve([5, 10], [0.16, 0.16])


def test_an_estimate_is_applied_in_one_click():
    board = Dashboard("market", tab="Estimate volatility from prices").click("Use 15.94%")
    assert board.session.project.market.volatility == 0.1594
    assert "Asset volatility" in board.set("Take out the peer", True).text()


def test_the_heatmap_takes_other_drivers_and_ranges():
    board = Dashboard("sensitivity").set("Down the side", "Volatility")
    assert board.control("Along the bottom")["value"] == "Risk-free rate"
    board.set("Along the bottom", "Concession length").set("Value shown", "NPV")
    board.set("Set the ranges", True).set("Concession length from", "35")
    assert "The NPV runs from NT$1.16bn to" in board.text()


def test_scenarios_are_saved_compared_and_brought_back():
    board = Dashboard("compare").click("Save a copy").set("Volatility", "40")
    board.set("Name for", "base").click("Save a copy")
    assert "Two scenarios are named" in board.problems
    said = board.set("Name for", "Stormy").click("Save a copy").text()
    assert "Stormy (current)" in said
    assert not re.search("(ranks|tie for) first", said)
    board.set("Names and score", True)
    assert "Stormy ranks first" in board.click("Take the concessionaire's side").text()
    assert board.click("Make it the current").session.project.market.volatility == 0.16


def test_opening_an_example_keeps_unsaved_work():
    board = Dashboard("open").set("Volatility", "33").set("Open an example", "Toll road")
    assert board.session.example_name == "toll-road"
    next(button for button in board.app.button if button.label == "Reopen").click()
    assert board.run().session.project.market.volatility == 0.33


@pytest.mark.parametrize(
    "data",
    [b'{"format": "concession-lab", "format_version": 9}', b"year,phase,revenue,cost\n2030,A,x,1"],
)
def test_a_bad_file_leaves_the_open_project_alone(data):
    board = Dashboard("open")
    board.session.view["import"] = Upload(Source("bad", data))
    blocked = [button.label for button in board.run().app.button if button.disabled]
    assert "newer" in board.problems or "Open as a new project" in blocked
    assert board.session.example_name == EXAMPLES[0]


def test_hedges_are_added_removed_and_margined():
    board = (
        Dashboard("hedge_exposure")
        .click("Add a trade")
        .set("Margin agreement", True)
        .set("Threshold", "50")
    )
    assert "with a margin agreement" in board.text()
    assert "no exposure" in board.click("Remove it").click("Remove it").text()
    assert board.click("Back to the matching").session.workspace.hedges.trades is None


def test_collateral_is_entered_once_and_saved_as_a_total():
    board = Dashboard("hedge_exposure").set("Variation margin", "100").set("Independent", "30")
    hedges = board.set("Variation margin", "70").session.workspace.hedges
    assert (hedges.collateral, hedges.margin.independent_collateral) == (100, 30)
    assert board.set("Independent", "0").session.workspace.hedges.collateral == 70


def test_a_trade_becomes_a_commodity_swap_and_back():
    board = Dashboard("hedge_exposure")
    assert "Category" not in board.grid("Trades")["columns"]
    board.type("Trades", 0, "Kind", "Commodity swap").type("Trades", 0, "On", "Steel")
    board.type("Trades", 0, "Category", "Metals").type("Trades", 0, "Notional", "1000")
    assert all(part in board.text() for part in ("Steel", f" {1.4 * 180:.0f} thousand"))
    [swap] = board.type("Trades", 0, "Kind", "Rate swap").session.workspace.trades()
    assert (swap.currency, swap.reference) == (board.session.project.currency, None)


def test_an_option_is_entered_from_left_to_right():
    board = Dashboard("hedge_exposure", example("water-supply"))
    typed = {"Kind": "Commodity call", "On": "Steel", "Expiry": "3", "Forward": "650"}
    for column, text in typed.items():
        assert not board.type("Trades", 0, column, text).problems
    call, *_ = board.session.workspace.trades()
    assert (call.reference, call.option, call.expiry, call.forward) == ("Steel", "call", 3, 650)
    board.type("Trades", 0, "Kind", "Rate swap").type("Trades", 0, "On", "eur")
    swap, *_ = board.session.workspace.trades()
    assert (swap.currency, swap.forward) == ("€", None)


def test_kinds_are_set_in_the_editor():
    board = Dashboard("cash_flows", example("toll-road"), tab="Lines and kinds")
    npv = value_project(board.session.project).npv
    board.set("Kind of line 2", "Variable with demand").click("Make all revenue fixed")
    phase = board.session.project.phases[0]
    assert (phase.costs[1].kind, any(phase.revenue), any(phase.fixed_revenue)) == (
        "variable",
        False,
        True,
    )
    assert value_project(board.session.project).npv == pytest.approx(npv)
    assert board.click("Let all revenue follow").session.project.phases[0].fixed_revenue == ()


def test_the_score_ranks_the_cheaper_bid_first_and_says_whose_side_it_takes():
    board = Dashboard("compare").set("Tariff", "10").click("Keep as a scenario")
    assert all(part in board.text() for part in ("plan ranks first", "takes the public's side"))
    board.set("Names and score", True)
    said = board.click("Take the concessionaire's side").text()
    assert all(part in said for part in ("Tariff +10% ranks first", "ranks the dearer bid first"))


def test_compare_and_market_show_results_at_once():
    board = Dashboard("compare", example("toll-road"))
    assert "Plan with capital cost +20%" in board.text()
    assert not board.session.workspace.scenarios
    assert "As the risk-free rate varies" in board.go("market").text()


def test_the_menu_has_every_page_once():
    assert sorted(page for pages in MENU.values() for page in pages) == PAGES


def test_heatmaps_switch_to_their_whole_tables():
    board = Dashboard("sensitivity").set("Whole tables", True)
    shapes = [(len(table["rows"]), len(table["headings"])) for table in board.components("table")]
    assert shapes == [(31, 3 + 51), (31 + 1, 1 + 51)]  # the current rate lies between two steps


def test_defaults_weigh_on_the_verdict_until_they_are_confirmed():
    board = Dashboard("overview", Workspace(new_project("water", 2030)))
    assert "Rests on unconfirmed defaults" in board.text()
    assert "efaults" not in board.click("I have checked these").text()
    assert "unconfirmed defaults" in board.click("Undo").text()


def test_the_stage_follows_what_ifs_and_names_every_departure():
    board = Dashboard("present", example("toll-road"))
    assert "Go ahead in stages" in board.text()
    assert "Not the plan" not in board.text()
    said = board.set("Demand", "-20").set("Market", True).set("Volatility", "20").text()
    assert "Not the plan: demand −20% and volatility 20% in place of 25%" in said
    assert "do not go ahead" in board.set("Show", "Bridge", "tabs").text()
    assert board.session.workspace == example("toll-road")
    assert "Not the plan" in board.go("overview").go("present").text()
    assert not board.click("Keep").session.workspace.scenarios  # it follows the plan
    [kept] = saved_cases(board.session.workspace).usable
    assert (kept.what_ifs.demand, kept.project.market.volatility) == (-0.2, 0.2)
    change = value_project(kept.case).staged_value - 138_731
    assert f"{-change / 1000:.3g}m from plan" in board.text()
    assert "Not the plan" not in board.click("Reset").text()


def test_a_scenario_on_stage_is_named_and_stays_as_saved():
    road = example("toll-road")
    saved = replace(
        road, scenarios=[Scenario("Slump", road.project, what_ifs=WhatIfs(demand=-0.2))]
    )
    board = Dashboard("present", saved).set("Scenario", "1. Slump")
    assert all(part in board.text() for part in ("scenario “Slump”. Not the plan", "if: do not go"))
    assert "if: go ahead in stages" in board.set("Tariff", "30").text()
    assert board.session.workspace == saved
    assert "Not the plan" not in board.set("Scenario", "Current case").text()


def test_the_stage_takes_axes_that_were_chosen_after_it_was_first_shown():
    board = Dashboard("present", example("toll-road"), "Heatmap")
    board.go("sensitivity").set("Along the bottom", "Demand").go("present", "Heatmap")
    assert "Demand (% change from plan)" in board.components("chart")[0]["scene"]


def test_one_drag_is_one_undo():
    board = Dashboard("overview")
    for drag, positions in ((1, ["-3", "-8", "-12"]), (2, ["-20", "-12"]), (3, ["-15"])):
        for position in positions:
            board.send({"key": "what_ifs.tariff", "value": position, "drag": drag})
    assert board.control("Tariff")["slider"]["value"] == -15
    assert board.click("Undo").control("Tariff")["value"] == "−12"
    assert board.click("Undo").session.example_name
    assert board.control("Undo")["disabled"]


def test_a_share_that_follows_the_funding_is_shown_rounded():
    board = Dashboard("debt_layers", example("water-supply"))
    assert board.control("Senior share")["value"] == "57.54"


def test_a_narrow_range_can_be_entered_before_its_step():
    board = Dashboard("sensitivity").set("Along the bottom", "Tariff").set("Set the ranges", True)
    board.set("Tariff from", "-1").set("Tariff to", "1").set("Tariff step", "0.125")
    assert (board.problems, len(board.session.workspace.axis("tariff").levels)) == ("", 17)


def test_a_copy_in_another_currency_can_still_be_presented():
    saved = example("water-supply").with_scenario("Euros")
    dollars = replace(saved, project=replace(saved.project, currency="$"))
    assert "€28.0m" in Dashboard("present", dollars).set("Scenario", "1. Euros").text()
