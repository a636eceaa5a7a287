"""Moving the valuation year and entering actuals, on Cash flows and on Open."""

from dataclasses import replace

import pytest

from tests.builders import years_on
from tests.ui.dashboard import TABS, Dashboard
from valuation.content.inputs.assumptions import assumptions_tables
from valuation.content.scenarios.input_differences import inputs_table
from valuation.files.saved.examples import example
from valuation.files.sheets.source import Source
from valuation.model.engine.results import value_project
from valuation.model.inputs.actuals import Actuals
from valuation.ui.editors.opening import importer
from valuation.ui.editors.uploads import Upload
from valuation.workspace import Workspace

TAB = "What has happened"
GRID = "Actual demand"
SHARE = "Share of plan (%)"
AIRPORT = example("airport")
RUNNING = replace(
    AIRPORT, project=years_on(AIRPORT.project, 2037, {2035: 0.8}, {"Second pier": 2036})
)


def test_the_year_moves_on_and_back_and_keeps_the_actuals():
    road = example("toll-road")
    board = Dashboard("cash_flows", road, TAB)
    assert not board.components("grid")
    board.set("Valuation year", "2037").type(GRID, "2035", SHARE, "80").set("Demand expected", "85")
    board.set("Port link", "Dropped")
    actuals = Actuals({2035: 0.8, 2037: 0.85}, dropped="Port link")
    assert board.session.project == replace(road.project, valuation_year=2037, actuals=actuals)
    board.set("Valuation year", "2036")
    assert board.control("Port link")["value"] == "Dropped (ignored in 2036)"
    board.click("Back to 2026")
    assert board.session.workspace == replace(road, project=replace(road.project, actuals=actuals))
    assert value_project(board.session.project).npv == value_project(road.project).npv
    assert board.click("Clear the recorded").session.project.actuals.dropped is None
    assert board.click("Undo").click("Undo").session.project.valuation_year == 2036


def test_a_refused_year_waits_for_a_later_valuation_year():
    board = Dashboard("cash_flows", RUNNING, TAB).type(GRID, "2038", SHARE, "90")
    assert "2038 is after the valuation year" in board.problems
    board.set("Valuation year", "2038")
    assert (board.problems, board.session.project.actuals.demand[2038]) == ("", 0.9)
    assert "above zero" in board.type(GRID, "2036", SHARE, "0").problems


def test_a_paste_of_volumes_fills_the_other_columns():
    board = Dashboard("cash_flows", RUNNING, TAB)
    planned = AIRPORT.project.shared_demand.volume_in
    text = "\n".join(f"{year}\t{planned(year, 2028) / 2:.9f}" for year in (2033, 2034))
    board.tell(GRID, paste=text, top=0, bottom=0, left=1, right=1, own=False)
    board.tell(GRID, way=0)
    assert board.cell(GRID, "2034", SHARE)["text"] == "50.0"


def test_a_decision_ahead_of_an_earlier_phase_is_refused():
    board = Dashboard("cash_flows", AIRPORT.valued_in(2046), TAB)
    assert board.control("Terminal")["value"] == "Decided in 2027, as planned"
    assert "ahead of Second pier" in board.set("Third pier", "Decided in 2045").problems
    board.set("Second pier", "Decided in 2040")
    assert board.session.project.actuals.decided == {"Second pier": 2040, "Third pier": 2045}


def test_a_budget_is_to_be_checked():
    grantor = replace(RUNNING.project.grantor, budget=5.0)
    board = Dashboard("cash_flows", Workspace(replace(RUNNING.project, grantor=grantor)), TAB)
    assert "the budget on Grantor" in board.text()


@pytest.mark.parametrize("page", ["cash_flows", "market"])
def test_every_tab_draws(page):
    board = Dashboard(page, RUNNING)
    for tab in TABS[page]:
        assert not board.set("Show", tab, "tabs").problems


def test_the_plan_s_editors_show_the_signed_plan_and_keep_the_actuals():
    board = Dashboard("cash_flows", RUNNING, "Name and dates").set("Phase", "Second pier")
    assert not board.control("Decision year")["note"]
    assert not board.set("Latest year", "2040").problems
    assert "cannot have been decided in 2036" in board.set("Latest year", "2035").problems
    board.click("Undo").set("Phase name", "Pier B").set("Show", "Project and years", "tabs")
    project = board.set("Move the whole", "2029").session.project
    assert (project.valuation_year, project.actuals) == (
        2038,
        Actuals({2036: 0.8}, {"Pier B": 2037}),
    )
    assert board.click("Remove this phase").session.project.actuals == Actuals({2036: 0.8})


def test_an_earlier_first_year_says_that_the_concession_now_runs():
    board = Dashboard("cash_flows", AIRPORT, "Project and years").set("First year", "2025")
    assert "valued as a running concession" in board.text() + str(
        [t.value for t in board.app.toast]
    )


def test_a_postponement_offers_only_undecided_phases():
    board = Dashboard("cash_flows", AIRPORT.valued_in(2037)).set("Postpone", "1")
    assert board.control("First phase postponed")["options"] == ["Second pier", "Third pier"]


def test_reports_and_compare_list_the_actuals():
    assert assumptions_tables(RUNNING.project)[0].rows[1:] == [
        ["Second pier", "Decided in 2036"],
        ["Third pier", "To be decided from 2045"],
        ["Demand as a share of plan", "80% in 2035"],
    ]
    rows = inputs_table([AIRPORT.as_scenario("Signed"), RUNNING.as_scenario("Now")]).rows
    now = {name: later for name, _, later in rows}
    assert (now["Valuation year"], now["Actual demand in 2035"]) == ("2037", "80% of plan")


def uploaded(board, first, revenue=36):
    rows = [f"{first + k},{revenue * (k > 1)},{150 * (k < 2)},{10 * (k > 1)}" for k in range(35)]
    text = "\n".join(["year,revenue,capex,O&M", *rows])
    board.session.view["import"] = Upload(Source("running.csv", text.encode()))
    return {button.label: button for button in board.run().app.button}


def test_open_offers_this_year_only_for_a_concession_that_is_under_way(monkeypatch):
    monkeypatch.setattr(importer, "this_year", lambda: 2027)
    board = Dashboard("open")
    for first in (0, 1980, 2027):
        assert "Value it from 2027" not in uploaded(board, first)
    offer = uploaded(board, 2012)["Value it from 2027"]
    assert "have an NPV of 27" in board.text()
    offer.click()
    assert value_project(board.run().session.project).npv == pytest.approx(276, abs=0.5)

    board.go("cash_flows", TAB).set("Demand expected", "90").go("open")
    uploaded(board, 2012, revenue=40)["Update the open project"].click()
    project = board.run().session.project
    assert (project.valuation_year, project.actuals) == (2027, Actuals({2027: 0.9}))
    assert max(project.phases[0].revenue) == 40
