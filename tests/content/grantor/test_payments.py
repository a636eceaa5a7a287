import pytest

from tests.content.deals import deal
from valuation import Contract, CostLine, Grantor, Phase, Project
from valuation.content.grantor.cost import government_line
from valuation.content.grantor.payments import budget_cards, payments_chart, yearly_table
from valuation.workspace import Workspace


def test_the_table_has_the_budget_when_the_dearest_year_is_year_zero():
    works = Phase("Works", [0, 200], [CostLine("Capital", [100, 0], "capital")], decision_year=0)
    terms = {"contract": Contract(capital_grant=0.5), "grantor": Grantor(budget=40)}
    workspace = Workspace(Project("Deal", 0, 0, [works], **terms))
    assert workspace.decision.dearest_year == 0
    assert "Budget" in yearly_table(workspace).headings


def test_a_tiny_payment_does_not_read_as_zero():
    workspace = Workspace(deal(contract=Contract(capital_grant=0.00001)))
    [dearest] = budget_cards(workspace).cards
    assert dearest.figure == "0.00150"  # of 150 in each of the two building years
    assert payments_chart(workspace).title == "The government pays up to 0.00150 a year"
    assert "expect to pay next to nothing, and to receive nothing" in government_line(workspace)


@pytest.mark.parametrize(("floor", "is_paid"), [(0.5, False), (0.9, True)])
def test_a_year_in_which_nothing_is_paid_is_not_the_dearest_bad_case(floor, is_paid):
    workspace = Workspace(deal(volatility=0.05, contract=Contract(floor=floor)))
    _, bad_case = budget_cards(workspace).cards
    assert bad_case.caption.startswith("Exceeded") == is_paid
    assert (bad_case.figure != "–") == is_paid
    assert payments_chart(workspace).title.startswith("Expected government payments reach")
