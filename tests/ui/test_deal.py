"""Building a deal, and asking what if."""

from dataclasses import replace

import pytest

from tests.content.answer.test_cautions import BUILDING, CLEARING, EARNING, project
from tests.model.engine.test_endings import ENDINGS, npv_at
from tests.ui.dashboard import Dashboard
from valuation import Market, Phase, value_project
from valuation.files.saved.examples import example
from valuation.model.editing.starters import STARTERS, new_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

WATER = Workspace(new_project("water", 2030))
WORKS = "Treatment works"


def test_a_new_project_has_nothing_of_the_open_one():
    board = Dashboard("new", example("toll-road")).click("Create")
    assert "Phase 1 has no cash flows" in board.problems
    board.set("First year", "1").set("Years", "20").set("Project name", "Town").click("Add a phase")
    assert board.control("Inflation")["value"] == board.control("Tariff indexation")["value"] == "2"
    board.set("Inflation", "0").set("Tariff indexation", "0")
    # The check case of the contract's rules: gates in years 1 and 5, at a WACC of 8%.
    for phase, terms in (("Phase 2", "6 500 90 25"), ("Phase 1", "2 700 120 30")):
        for row, text in zip(("First", "Capital", "Full", "Operating"), terms.split(), strict=True):
            board.type("Assumptions", row, phase, text)
        board.type("Assumptions", "Tariff", phase, "1")
    assert board.session.example_name == "toll-road"
    created = board.set("Volatility", "12").click("Create").session.workspace
    result = value_project(created.project)
    assert (result.npv, result.linked_value) == pytest.approx((145.6099, 128.9552), abs=5e-5)
    assert (created.project.name, created.project.source) == ("Town", STARTERS["blank"].source)
    market = Market(volatility=0.12, forecast_error=0.2)
    assert created == Workspace(replace(created.project, market=market))


def test_a_form_with_a_refused_entry_is_not_created():
    board = Dashboard("new").set("Start from", "Water supply")
    assert (
        "marked in red"
        in board.type("Assumptions", "Tariff", "Phase 1", "x").click("Create").problems
    )
    assert board.session.example_name


def test_undo_and_scenarios_cover_assumptions():
    board = Dashboard("compare", WATER).click("Save a copy").go("cash_flows", "Assumptions")
    board.type("Assumptions", "Tariff", WORKS, "2").click("Undo")
    assert board.cell("Assumptions", "Tariff", WORKS)["text"] == "1.05"
    after_undo = board.type("Assumptions", "Capital", WORKS, "150").session.project
    fresh = Dashboard("cash_flows", WATER, "Assumptions").type(
        "Assumptions", "Capital", WORKS, "150"
    )
    assert after_undo == fresh.session.project
    board.set("Inflation", "5").go("compare").click("Save a copy")
    assert "Treatment works: capital cost (millions)" in board.text()
    assert board.click("Make it the current").session.project == WATER.project


def test_a_computed_cell_is_typed_over_and_taken_back():
    board = Dashboard("cash_flows", WATER).type("Amounts", "2040", "Revenue", "1.234,5")
    assert board.grid("Amounts")["said"] == "“1.234,5” was read as 1,234.5."
    assert [board.cell("Amounts", year, "Revenue")["mark"] for year in ("2039", "2040")] == [
        "computed",
        "typed",
    ]
    assert board.tell("Amounts", back=[[10, 0]]).session.workspace == WATER


def test_good_cells_count_while_others_wait():
    cells = [[0, 0, "5"], [1, 0, "-6"], [2, 0, "seven"], [3, 0, "8"], [4, 1, ""]]
    board = Dashboard("cash_flows").tell("Amounts", cells=cells)
    phase = board.session.project.phases[0]
    before = example("sewer-two-phase").project.phases[0]
    assert phase.revenue[:4] == (5, *before.revenue[1:3], 8)
    assert phase.costs[0].amounts[4] == 0
    assert "2010: Revenue cannot be negative" in board.problems
    assert board.cell("Amounts", "2011", "Revenue") == {
        "text": "seven",
        "kind": "number",
        "mark": "refused",
    }


def test_undo_takes_back_an_edit_that_was_partly_refused():
    board = Dashboard("cash_flows", WATER).tell("Amounts", cells=[[0, 0, "5"], [1, 0, "-6"]])
    assert (board.click("Undo").session.workspace, board.problems) == (WATER, "")


def test_a_comma_that_could_be_either_stays_in_view_or_is_asked_about():
    board = Dashboard("cash_flows", WATER).type("Amounts", "2040", "Revenue", "1,125")
    assert (
        "was read as 1125"
        in board.type("Amounts", "2041", "Revenue", "0,5").grid("Amounts")["said"]
    )
    assert "could be 2.125 or 2125" in board.type("Amounts", "2042", "Revenue", "2,125").problems


def test_an_entry_for_a_table_that_has_changed_is_not_misplaced():
    board = Dashboard("cash_flows", WATER)
    grid = board.grid("Amounts")
    typed = {"key": grid["key"], "layout": grid["layout"], "cells": [[0, 0, "9"]]}
    removed = (
        board.go("cash_flows", "Lines and kinds")
        .click("Add fixed")
        .go("cash_flows", "Amounts")
        .session.workspace
    )
    assert "enter it again" in board.send(typed).problems
    assert board.session.workspace == removed


def test_what_ifs_leave_the_plan_and_are_kept_or_reset():
    road = example("toll-road")
    plan = value_project(road.project)
    board = Dashboard("overview", road).set("Tariff", "-5")
    assert f"{0.05 * plan.revenue_pv / 1000:.3g}m from plan" in board.text()
    assert "What if: tariff −5%" in board.go("decisions").text()
    board.click("Keep as").click("Reset")
    assert replace(board.session.workspace, variations=()) == road
    assert [s.name for s in board.session.workspace.saved] == ["Tariff −5%"]
    board.go("compare").set("Saved scenario", "Tariff −5%").click("Make it the current")
    assert (board.session.project, board.control("Tariff")["value"]) == (road.project, "−5")


def test_steps_that_arrive_together_add_up():
    board = Dashboard("overview").send(*[{"key": "what_ifs.demand", "steps": -1}] * 3)
    assert board.session.workspace.what_ifs.demand == -0.15


def test_a_what_if_that_cannot_act_says_why():
    board = Dashboard("overview")
    assert board.control("Capital cost")["disabled"]
    assert "kind Capital" in board.control("Capital cost")["help"]
    assert "puts off every cost" in board.set("Late opening", "1").text()
    board = Dashboard("overview", replace(example("sewer-two-phase"), what_ifs=WhatIfs(delay=1)))
    assert "gate of Phase 2 after the concession's" in board.set("Postponement", "27").problems


def test_the_end_is_shown_and_changed():
    board = Dashboard("cash_flows", Workspace(ENDINGS["a line of its own"][0]), "The end")
    assert "Tied to the end: 150 of Other in 2037" in board.text()
    board.type("Flows tied", "Other", "Last years tied", "0")
    assert npv_at(board.session.project, 0, 10) == pytest.approx(91.68, abs=0.005)
    assert (
        "150 of Other"
        in board.click("Infer them").go("sensitivity", "Tornado and break-evens").text()
    )


def test_cautions_are_answered_in_one_click():
    phases = Phase("Works", EARNING, [BUILDING], 2032), Phase("End", [0] * 6, [CLEARING], 2034)
    board = Dashboard("compound", Workspace(project(*phases)))
    works, _ = board.click("Decide before").session.project.phases
    assert works.decision_year == 2029
