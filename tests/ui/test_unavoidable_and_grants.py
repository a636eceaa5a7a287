"""Saying whether a phase must be paid, typing a grant, and giving an import its prices."""

import pytest

from tests.test_deals import DEALS
from tests.ui.dashboard import Dashboard
from tests.ui.test_timing_and_demand_editors import labels
from valuation import ReadOptions, value_project
from valuation.files.loading import load
from valuation.model.editing.edits import change_phase
from valuation.workspace import Workspace

OVERHAUL = "Mid-life overhaul"
QUESTION = f"Must {OVERHAUL} be paid?"


def imported(name, **options):
    return load(DEALS / name, ReadOptions(**options)).workspace


def unanswered():
    project = imported("overhaul.csv", unavoidable={OVERHAUL: True}).project
    return Workspace(change_phase(project, 1, unavoidable=None))


@pytest.mark.parametrize("page", ["overview", "cash_flows"])
@pytest.mark.parametrize(("answer", "said"), [("It must be paid", True), ("It can be", False)])
def test_an_open_question_is_answered_in_one_click(page, answer, said):
    board = Dashboard(page, unanswered())
    assert QUESTION in board.text()
    board.click(answer)
    assert board.session.project.phases[1].unavoidable is said
    assert QUESTION not in board.text()
    assert ("Do not go ahead" in board.go("overview").text()) == said
    assert QUESTION in board.click("Undo").text()


def test_a_closing_cost_is_unavoidable_until_that_is_cleared():
    board = Dashboard("cash_flows", imported("decommissioning.csv"), "Name and dates")
    assert "Unavoidable" not in labels(board)
    board.set("Phase", board.session.project.phases[-1].name, "select")
    assert board.control("Unavoidable")["value"] is True
    assert not {"Latest year", "Obliged"} & set(labels(board))
    assert value_project(board.session.project).staged_value == pytest.approx(0)
    board.set("Unavoidable", False)
    assert {"Latest year", "Obliged"} <= set(labels(board))
    assert value_project(board.session.project).staged_value > 30


def test_a_grant_is_added_typed_and_removed():
    start = imported("availability-payment.csv")
    board = Dashboard("cash_flows", start, "Lines and kinds").click("Add a grant")
    board.go("cash_flows").type("Amounts", 0, "Grant", "54")
    gained = value_project(board.session.project).npv - value_project(start.project).npv
    assert gained == pytest.approx(54 / 1.08)
    assert "Government pays" in board.go("overview").text()
    assert "Clear all terms" not in labels(board.go("contract"))
    board.go("cash_flows", "Lines and kinds").click("Remove the grant")
    assert board.session.project == start.project


def test_an_import_is_given_its_inflation_and_keeps_its_amounts():
    start = imported("availability-payment.csv")
    board = Dashboard("cash_flows", start, "Project and years")
    project = board.set("Inflation", "3").set("Tariff indexation", "2").session.project
    assert (project.prices.inflation, project.prices.indexation) == (0.03, 0.02)
    assert project.phases == start.project.phases
    assert board.control("WACC")["label"] == "WACC (nominal)"
