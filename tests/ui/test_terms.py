"""The Contract and Funding pages."""

from dataclasses import replace

from tests.builders import two_phase_deal
from tests.model.engine.test_ledger import WHOLE
from tests.model.engine.test_staged import staged
from tests.ui.dashboard import TABS, Dashboard
from valuation import Contract, government_side
from valuation.files.saved.examples import example
from valuation.workspace import Workspace

PLAIN = Workspace(two_phase_deal((10, 10)))
ENTRIES = {
    "Revenue floor": "70",
    "Revenue cap": "120",
    "Share above the cap": "50",
    "Floor and cap period": "10",
    "Royalty": "5",
    "Capital grant": "20",
    "Income tax rate": "20",
    "Depreciation period": "5",
    "Penalty for stopping at Phase 1": "60",
    "Penalty for stopping at Phase 2": "60",
}


def test_terms_are_entered_cleared_and_undone():
    board = Dashboard("contract", PLAIN)
    for label, text in ENTRIES.items():
        board.set(label, text)
    assert board.session.project == WHOLE
    assert (
        f"take the staged value from {staged(PLAIN.project):.0f} to {staged(WHOLE):.0f}"
        in board.text()
    )
    assert "The staged value runs from" in board.go("sensitivity").text()
    assert "Revenue floor" in board.control("Down the side")["options"]
    assert board.go("contract").click("Clear all terms").session.workspace == PLAIN
    assert board.click("Undo").session.project == WHOLE
    emptied = (
        board.set("Revenue cap", "").set("Floor and cap period", " ").set("Income tax rate", "")
    )
    contract = replace(WHOLE.contract, cap=None, band_years=None)
    assert emptied.session.project == replace(WHOLE, contract=contract, tax=None)


def test_a_floor_above_the_cap_waits_for_the_cap():
    board = Dashboard("contract", PLAIN).set("Revenue cap", "90").set("Revenue floor", "95")
    assert "floor, 95% of plan, is above the cap, 90%" in board.problems
    assert board.set("Revenue cap", "110").session.project.contract == Contract(0.95, 1.1)
    assert "For 70%, type 70" in board.set("Revenue floor", "0.7").control("Revenue floor")["note"]


def test_a_project_with_no_terms_sees_none_of_them():
    board = Dashboard("overview", PLAIN.with_scenario("Base"))
    for page in (
        "overview",
        "sensitivity",
        "decisions",
        "compare",
        "present",
        "rate_risk",
        "compound",
    ):
        for tab in (None, *TABS.get(page, ())):
            board.go(page, tab)
            shown = board.text() + str(board.components("form") + board.components("grid"))
            assert not any(word in shown.lower() for word in ("contract", "royalty", "floor"))


def test_the_government_s_side_keeps_three_figures_apart():
    floored = Workspace(two_phase_deal(contract=Contract(0.7)))
    said = Dashboard("grantor", floored).text()
    side = government_side(floored.project, measure="staged")
    cost = side.present_values["guarantee"]
    price = side.guarantee_price
    for part in (f"costs {cost:.0f} on", f"ask {price:.0f}", "floor adds 25"):
        assert part in " ".join(said.split())


def test_funding_is_added_edited_and_removed():
    board = Dashboard("funding", PLAIN).click("Add funding")
    assert "Loans pay 70% of the 1,200 needed to open" in " ".join(board.text().split())
    assert "cut for Phase 2 to 14 years" in board.set("Term in years", "15").text()
    assert "outlives the concession: Phase 1" in board.set("Term in years", "19").problems
    board.click("Undo").click("Undo").set("Repayment", "Sculpted to the cover").set(
        "Lenders' least DSCR", "2"
    )
    assert "holds the loan of Phase 1" in board.text()
    assert "No tariff gives" in board.set("Target equity IRR", "900").set("Gearing", "10").text()
    assert board.session.project == PLAIN.project
    assert board.click("Remove funding").session.workspace.funding is None


def test_the_published_cases_are_no_base_for_tax():
    board = Dashboard("contract", example("sewer-two-phase")).set("Income tax rate", "20")
    for page in ("contract", "overview"):
        assert "There are no capital lines" in board.go(page).text()
        assert "“O&M and depreciation” would count as cash" in board.text()


def test_turning_tax_off_keeps_its_terms_and_frees_its_axis():
    board = Dashboard("sensitivity", example("water-supply")).set("Along the bottom", "Tax holiday")
    board.go("contract").set("Income tax rate", "")
    assert not board.go("sensitivity").problems
    assert "Across: volatility" in board.set("Whole tables", True).text()
    assert (
        board.go("contract").set("Income tax rate", "20").session.project
        == example("water-supply").project
    )


def test_a_scenario_keeps_its_funding():
    board = Dashboard("compare", example("water-supply")).click("Save a copy")
    board.go("funding").set("Gearing", "100")
    assert "make up the debt payments in 2032, 2033, 2036 and 2037" in board.text()
    shown = " ".join(board.go("compare").click("Save a copy").text().split())
    assert all(part in shown for part in ("Funding: gearing 70% 100%", "Debt 156.8 224.0"))
    assert board.click("Make it the current case").session.workspace.funding.gearing == 0.7


def test_a_late_opening_cuts_the_term_and_says_so():
    board = Dashboard("funding", example("water-supply")).set("Late opening", "3")
    assert "cut for Coastal towns to 17 years" in board.text()
    assert (board.problems, board.session.workspace.funding.years) == ("", 18)


def test_no_trade_is_offered_for_a_deal_that_would_not_start():
    board = Dashboard("contract", example("water-supply"), "The least terms that work")
    assert "restores it" not in board.text()
    board.set("Trade a tariff cut", True)
    assert "Any one of these restores it" in board.text()
    assert "unlikely to start at either tariff" in board.set("Demand", "-40").text()


def test_the_government_s_tax_follows_the_funding():
    board = Dashboard("overview", example("water-supply"))
    assert "Government pays €1.77m net" in board.text()
    board.go("funding").click("Remove funding").go("overview")
    assert "Government receives €7.7" in board.text()
