from valuation import Contract, CostLine, Grantor, Phase, Project
from valuation.content.grantor.payments import yearly_table
from valuation.workspace import Workspace


def test_the_table_has_the_budget_when_the_dearest_year_is_year_zero():
    works = Phase("Works", [0, 200], [CostLine("Capital", [100, 0], "capital")], decision_year=0)
    terms = {"contract": Contract(capital_grant=0.5), "grantor": Grantor(budget=40)}
    workspace = Workspace(Project("Deal", 0, 0, [works], **terms))
    assert workspace.decision.dearest_year == 0
    assert "Budget" in yearly_table(workspace).headings
