"""Entering a choice of date and one demand."""

import pytest

from tests.builders import airport, two_phase_deal, with_timing
from tests.ui.dashboard import Dashboard
from valuation import ReadOptions
from valuation.about import DATA_FOLDER
from valuation.files.loading import load
from valuation.files.saved.examples import example
from valuation.files.sheets.source import Source
from valuation.model.editing.areas import join_areas
from valuation.ui.editors.uploads import Upload
from valuation.workspace import Workspace

DEAL = Workspace(two_phase_deal())
ONE_DEMAND = "Phases add capacity to one forecast"
OWN_AREAS = "Each phase serves its own area"


def labels(board):
    return [control["label"] for form in board.components("form") for control in form["controls"]]


def paste(board, title, text, row, column):
    row, column = board.place(title, row, column)
    place = {"top": row, "bottom": row, "left": column, "right": column}
    return board.tell(title, paste=text, own=False, **place)


def test_a_later_phase_s_choice_of_date_is_entered_cleared_and_undone():
    board = Dashboard("cash_flows", DEAL, "Name and dates")
    assert "Latest year" not in labels(board)
    board.set("Phase", DEAL.project.phases[1].name, "select")
    board.set("Latest year", "10").set("Trigger", "90").set("Obliged", True)
    timed = with_timing(DEAL.project, latest_year=[10], trigger=[0.9], obliged=[True])
    assert board.session.project == timed
    assert "leaves no year to operate" in board.set("Latest year", "40").problems
    assert (board.session.project, board.control("Latest year")["value"]) == (timed, "40")
    assert "For 90%, type 90" in board.set("Trigger", "0.9").control("Trigger")["note"]
    board.set("Latest year", "").set("Trigger", "").set("Obliged", False)
    assert (board.session.workspace, board.problems) == (DEAL, "")
    assert board.click("Undo").session.project.phases[1].obliged


def test_with_one_demand_a_trigger_is_a_volume():
    board = Dashboard("cash_flows", example("airport"), "Name and dates")
    board.set("Phase", "Second pier", "select").set("Trigger (million passengers)", "7")
    assert board.session.project.phases[1].trigger == 7
    assert board.control("Trigger")["note"] == "102% of the plan for 2035"
    assert "must be a number" in board.set("Trigger", "90%").problems


def test_new_offers_a_choice_of_date_only_with_a_later_phase():
    board = Dashboard("new")
    assert "Give later phases a choice of date" not in labels(board)
    board.set("Start from", "Water supply").click("Give later phases")
    year = int(board.control("First year")["value"]) + 12
    board.set("Network extension: latest year", str(year)).click("Create")
    assert board.session.project.phases[1].latest_year == year


def test_one_demand_is_built_from_a_blank_form():
    board = Dashboard("new").set("First year", "1").set("How demand", ONE_DEMAND)
    board.set("Tariff indexation", "0")
    assert not [label for label in board.grid("Assumptions")["labels"] if "Tariff" in label]
    board.set("Unit of demand", "million tonnes").set("Full volume a year (million tonnes)", "6")
    board.set("Growth", "4").set("Tariff (", "12").set("Variable cost", "2").click("Add a phase")
    board.type("Assumptions", "First", "Phase 2", "9")
    paste(board, "Capacities", "7.5\n3", 0, "Capacity")
    assert "Demand exceeds the capacity from 8 to 9 and from 17 on" in board.text()
    project = board.click("Create").session.project
    assert project.flows.revenue[:, 9] == pytest.approx([90, 12 * (6 * 1.04**8 - 7.5)])


def test_a_typed_forecast_is_pasted_and_then_computed():
    board = Dashboard("cash_flows", Workspace(airport()), "Assumptions")
    paste(board, "Forecast", "5.5\t10\n6.5\t11", "4", "Volume")
    assert board.session.project.phases[0].revenue[3:5] == (55, 71.5)
    assert "cannot be negative" in board.type("Forecast", "4", "Tariff", "-1").problems
    assert "above zero" in board.click("Undo").type("Capacities", 1, "Capacity", "0").problems
    board.click("Undo").type("Capacities", 1, "Opening year", "13")
    assert board.session.project.phases[1].opening_year == 13
    board.set("Forecast comes from", "Assumptions")
    assert (board.control("Full volume")["value"], board.problems) == ("5.5", "")
    assert "first guesses" in board.control("Forecast comes from")["note"]


def test_what_follows_the_forecast_cannot_be_typed_or_changed():
    board = Dashboard("cash_flows", example("airport"))
    before = board.session.project.phases[0]
    paste(board, "Amounts", "1\t2\n3\t4", "2040", "Revenue")
    after = board.session.project.phases[0]
    assert (after.revenue, after.costs[0].amounts[12:14]) == (before.revenue, (2, 4))
    assert "follow the forecast" in board.problems
    assert not board.session.drafts
    board.go("cash_flows", "Assumptions").type("Capacities", 1, "Opening year", "2050")
    assert "opens when its building years end" in board.problems
    board.go("cash_flows", "Lines and kinds")
    assert "Make all revenue fixed" not in labels(board)
    assert board.control("Kind of line 1")["options"] == ["Capital", "Operating"]
    assert board.control("Kind of line 3")["disabled"]
    assert "Revenue" not in board.go("cash_flows", "The end").grid("Flows tied")["labels"]


def test_changing_how_demand_is_served_is_one_step_to_undo():
    water = example("water-supply")
    board = Dashboard("cash_flows", water, "Assumptions").set("How demand", ONE_DEMAND)
    assert "Capacity" in board.components("chart")[0]["figure"]
    assert board.set("How demand", OWN_AREAS).session.project.shared_demand is None
    assert board.click("Undo").click("Undo").session.workspace == water


def test_on_new_a_look_at_the_other_way_loses_nothing():
    board = Dashboard("new").set("Start from", "Airport").set("How demand", OWN_AREAS)
    assert "first guesses" in board.control("How demand")["note"]
    board.set("How demand", ONE_DEMAND)
    assert board.control("Unit of demand")["value"] == "million passengers"
    assert board.cell("Capacities", 0, "Capacity")["text"] == "7.5"


def test_updating_from_a_file_says_that_one_demand_ends():
    file = DATA_FOLDER / "template-long.csv"
    imported = load(file, ReadOptions()).workspace
    board = Dashboard("open", Workspace(join_areas(imported.project)))
    board.session.view["import"] = Upload(Source.open(file))
    assert "Updating drops the open project's one forecast" in board.run().text()
    next(button for button in board.app.button if button.label.startswith("Update")).click()
    assert board.run().session.project.shared_demand is None
