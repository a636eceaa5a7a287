"""The staged value, its risk and late opening, on the pages."""

from dataclasses import replace

import pytest

from tests.builders import RISKY_ROAD, two_phase_deal
from tests.ui.dashboard import TABS, Dashboard
from valuation import Market
from valuation.files.saved.examples import example
from valuation.model.editing.starters import STARTERS
from valuation.ui.menu import MENU
from valuation.workspace import Workspace

DEAL = Workspace(two_phase_deal())


def words(board):
    return " ".join(board.text().split())


def test_the_two_errors_are_entered_and_undone():
    board = Dashboard("overview", DEAL)
    assert "Staged value 189" in words(board)
    assert "Once it has started, the chance of a loss is 40%" in words(board)
    assert "Staged value 205" in words(board.set("Forecast error", "25"))
    board.go("market", "Forecast and capital errors").set("Capital error", "30")
    assert all(part in words(board) for part in ("Staged value 205", "In stages 42%"))
    assert "capital error must be between" in board.set("Capital error", "-1").problems
    assert board.click("Undo").click("Undo").click("Undo").session.workspace == DEAL


def test_late_opening_is_a_what_if_an_axis_a_bar_and_a_break_even():
    board = Dashboard("overview", Workspace(RISKY_ROAD)).set("Late opening", "2")
    assert all(
        part in words(board) for part in ("What if: opening 2 years late", "do not go ahead")
    )
    board.click("Undo").go("sensitivity").set("Along the bottom", "Late opening")
    assert "Late opening (years)" in board.text()
    board.go("sensitivity", "Tornado and break-evens")
    assert "Late opening: 0 / 2 years" in board.components("chart")[0]["figure"]
    assert "Late opening 1.8 years 1.8 years" in words(board)


def test_postponement_is_an_ordinary_axis_and_what_if():
    board = Dashboard("sensitivity", DEAL).set("Down the side", "Postponement")
    assert board.session.workspace.heatmap_drivers.rows == "delay"
    board.go("sensitivity", "Tornado and break-evens")
    for shown in (board.text(), board.components("form"), board.components("chart")):
        assert "Postponement" in str(shown)


def test_a_fixed_wacc_takes_the_rate_s_place_and_rate_risk_says_why():
    board = Dashboard("sensitivity", DEAL)
    assert board.control("Down the side")["value"] == "WACC"
    assert board.set("Value shown", "Compound value").control("Down")["value"] == "Risk-free rate"
    assert "With a fixed WACC, the curve does not move" in board.go("rate_risk").text()
    board.go("market", "WACC").set("WACC", "A line in the rate", "radio")
    assert "Parallel up hurts most: the staged value falls" in board.go("rate_risk").text()


def test_the_published_workings_stand_in_one_place():
    workings = ("linked value", "contract value", "risk-neutral chance", "but is decided in")
    sewer = example("sewer-three-phase")
    signed = sewer.with_terms(
        replace(sewer.project, contract=example("water-supply").project.contract)
    )
    board = Dashboard("compound", signed.with_scenario("Base"))
    said = " ".join(board.go("compound", tab).text() for tab in (None, *TABS["compound"]))
    assert all(part in said.lower() for part in workings)
    for page in {page for group in MENU.values() for page in group} - {"compound", "method"}:
        for tab in (None, *TABS.get(page, ())):
            said = board.go(page, tab).text().lower()
            assert not [part for part in (*workings, "with the right to stop") if part in said]


@pytest.mark.parametrize("starter", STARTERS.values(), ids=lambda starter: starter.title)
def test_starting_points_take_demand_s_own_uncertainty_and_say_whence(starter):
    board = Dashboard("new").set("Start from", starter.title)
    assert float(board.control("Volatility")["value"]) < 100 * Market().volatility / 2
    assert "illustrative" in board.text()
    has_demand = starter.title != "Availability-paid facility"
    assert (board.control("Forecast error")["value"] != "0") == has_demand


def test_a_volatility_too_slight_beside_the_forecast_error_is_refused():
    board = Dashboard("cash_flows", example("water-supply")).set("Forecast error", "30")
    assert "too little volatility between two gates" in board.set("Volatility", "0.001").problems
    assert board.session.project.market.volatility == 0.07


def test_the_chance_of_never_starting_stands_beside_that_of_a_loss():
    said = words(Dashboard("compare", example("toll-road")))
    assert "Chance of never starting 31.4%" in said
    assert "never starting" not in words(Dashboard("compare", example("airport")))
