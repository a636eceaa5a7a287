from dataclasses import replace

import pytest

from tests.ui.dashboard import TABS, Dashboard
from valuation import Grantor
from valuation.files.saved.examples import example

SEWER = example("city-sewer")
COST, VALUE, TERMINATION = TABS["grantor"]


def test_the_switch_changes_the_brief_and_the_stage_and_undoes():
    board = Dashboard("overview", example("water-supply"))
    assert "Cost to the public" not in board.text()
    assert "Cost to the public" in board.set("Whose decision", "Grantor").text()
    assert {"The deal", "Budget", "Lenders"} < set(board.go("present").tabs())
    assert board.go("overview").click("Undo").session.workspace == example("water-supply")


def test_the_stage_offers_no_view_of_a_feature_that_the_project_lacks():
    tabs = Dashboard("present", replace(example("toll-road"), side="grantor")).tabs()
    assert not {"Cost", "Budget", "Lenders"} & set(tabs)


@pytest.mark.parametrize(
    ("tab", "label", "text", "field", "value", "wrong"),
    [
        (None, "Budget in 2027", "30", "budget", 30, "-1"),
        (None, "Budget in 2027", "", "budget", None, "much"),
        (None, "Yearly rise of the budget", "3", "budget_growth", 0.03, "90"),
        (None, "Government's share of the tariff", "60", "fee_share", 0.6, "160"),
        (COST, "Government's share of the tax", "25", "tax_share", 0.25, "-5"),
        (COST, "Grantor's discount rate", "3.5", "rate", 0.035, "90"),
        (VALUE, "Comparison rate", "6", "comparison_rate", 0.06, "600"),
        (VALUE, "Public capital overrun", "20", "capital_overrun", 0.2, "-200"),
        (VALUE, "Public running overrun", "10", "running_overrun", 0.1, "-200"),
        (TERMINATION, "Force majeure: equity", "50", "force_majeure_equity", 0.5, "500"),
    ],
)
def test_each_input_changes_the_page_undoes_and_is_guarded(tab, label, text, field, value, wrong):
    board = Dashboard("grantor", SEWER, tab)
    before = board.text()
    assert board.set(label, text).text() != before
    assert board.session.project.grantor == replace(SEWER.project.grantor, **{field: value})
    assert board.click("Undo").session.workspace == SEWER
    assert board.set(label, wrong).problems
    assert board.session.workspace == SEWER


def test_new_asks_who_pays_and_contract_changes_it():
    board = Dashboard("new").set("Start from", "Toll road").set("Who pays the tariff", "Government")
    board.set("Indexed share of the tariff", "40").click("Create the project")
    assert (board.session.project.grantor, board.session.project.prices.tariff_indexed) == (
        Grantor(fee_share=1),
        0.4,
    )
    assert "Government pays" in board.go("overview").text()
    board.go("contract").set("Government's share of the tariff", "0")
    assert "Government pays" not in board.go("overview").text()


def test_the_city_sewer_starts_on_the_grantor_s_side_with_a_loan_that_fits_its_ramp_up():
    board = Dashboard("new").set("Start from", "City sewer").click("Create the project")
    assert "The terms work" in board.go("overview").text()
    assert "Lenders are covered" in board.go("funding").click("Add funding").text()
    assert "cover fails on plan in 2031" in board.set("Ramp-up years", "0").text()


@pytest.mark.parametrize(
    ("measure", "axis", "key"),
    [
        ("Saving by the concession", "Public capital overrun", "Public delivery is cheaper"),
        ("Cost to the public", "Grantor's discount rate", "It is over budget"),
        ("Dearest year", "Government's share of the tariff", "No bidder would sign"),
        ("Least DSCR", "Capital cost", "Below the lenders' cover"),
    ],
)
def test_each_new_measure_is_mapped_over_its_own_axes(measure, axis, key):
    board = Dashboard("sensitivity", SEWER)
    assert "Grantor's discount rate" not in board.control("Along the bottom")["options"]
    board.set("Value shown", measure).set("Along the bottom", axis)
    assert key in board.text()
    assert not board.set("Whole tables", True).problems
    assert "the staged value most" in board.go("sensitivity", "Tornado and break-evens").text()


def test_the_new_measures_are_offered_only_where_they_have_a_use():
    offered = Dashboard("sensitivity", example("toll-road")).control("Value shown")["options"]
    assert not {"Cost to the public", "Least DSCR"} & set(offered)
    board = Dashboard("sensitivity", SEWER).set("Value shown", "Least DSCR")
    board.go("funding").click("Remove funding").go("sensitivity")
    assert (board.control("Value shown")["value"], board.problems) == ("Staged value", "")
