"""What ``concession value`` prints for a person."""

from collections.abc import Sequence

from valuation.content.answer import summary
from valuation.content.answer.brief import brief_of
from valuation.content.contract import negotiation
from valuation.content.elements.blocks import Text, Words
from valuation.content.elements.charts import Lanes
from valuation.content.financing.funding import funding_summary
from valuation.content.grantor import cost, payments
from valuation.content.grantor.deal import deal_table
from valuation.content.grantor.termination import termination_blocks
from valuation.content.grantor.value_for_money import value_blocks
from valuation.content.value import bridge, decisions, outcomes, phases
from valuation.drawing.terminal import block_text
from valuation.financing.funding import FundingPlan
from valuation.workspace import Workspace


def value_text(workspace: Workspace, plan: FundingPlan | None, remarks: Sequence[Words]) -> str:
    """The brief, the ``remarks``, the reasons and the side's tables, and then any funding."""
    brief = brief_of(workspace)
    blocks: list[Words | Lanes | None] = [
        Text(workspace.project.name, []),
        brief.verdict,
        brief.cards,
        *(picture for picture in brief.pictures if isinstance(picture, Lanes)),
        *remarks,
        Text("Why", brief.verdict.reasons) if brief.verdict.reasons else None,
        Text("Basis", [summary.basis_line(workspace)]),
    ]
    is_grantor = workspace.side == "grantor" and brief.verdict.answer
    blocks += _grantor_blocks(workspace) if is_grantor else _concessionaire_blocks(workspace)
    if plan:
        funding = funding_summary(workspace, plan.funding)
        blocks += [funding.cards, funding.finding]
    return "\n\n".join(block_text(block) for block in blocks if block)


def _concessionaire_blocks(workspace: Workspace) -> list[Words | None]:
    project = workspace.case
    blocks: list[Words | None] = [
        decisions.phases_table(workspace),
        bridge.bridge_table(project),
        outcomes.outcome_table(project),
        phases.values_table(project),
    ]
    if project.has_terms:
        worth = negotiation.worth_blocks(project)
        blocks += [worth.table, worth.caveat, negotiation.trades(workspace)]
    return blocks + _cost_blocks(workspace) if project.involves_government else blocks


def _grantor_blocks(workspace: Workspace) -> list[Words | None]:
    decision = workspace.decision
    blocks: list[Words | None] = [deal_table(workspace), *_cost_blocks(workspace)]
    if decision.dearest_year is not None:
        blocks.append(payments.budget_cards(workspace))
    if value := value_blocks(decision):
        blocks += [
            Text("Value for money", [f"{value.overruns.title}.", value.overruns.note]),
            value.table,
        ]
    if owed := termination_blocks(decision):
        blocks += [Text(owed.chart.title, [owed.chart.note]), owed.cards]
    return blocks


def _cost_blocks(workspace: Workspace) -> list[Words | None]:
    support = cost.support_cards(workspace.case)
    return [cost.cost_table(workspace), support, cost.guarantee_text(workspace)]
