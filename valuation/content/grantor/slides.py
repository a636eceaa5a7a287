"""What a grantor's committee is shown after the brief, on the stage and in every report."""

from collections.abc import Callable

from valuation.content.elements.blocks import Block, Cards
from valuation.content.financing.lenders import cover_cards, cover_chart
from valuation.content.grantor import cost, payments
from valuation.content.grantor.deal import deal_table
from valuation.content.grantor.termination import termination_blocks
from valuation.content.grantor.value_for_money import value_blocks
from valuation.content.sensitivity.heatmaps import leading_map, map_slide
from valuation.content.value.fan import fan_slide
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace


def _deal(workspace: Workspace) -> list[Block]:
    return [deal_table(workspace)]


def _cost(workspace: Workspace) -> list[Block]:
    chart = cost.cost_chart(workspace)
    return [cost.cost_cards(workspace), chart] if chart else []


def _budget(workspace: Workspace) -> list[Block]:
    if workspace.decision.dearest_year is None:
        return []
    return [payments.budget_cards(workspace), payments.payments_chart(workspace)]


def _overrun(workspace: Workspace) -> list[Block]:
    value = value_blocks(workspace.decision)
    return [value.overruns] if value else []


def _two_ways(workspace: Workspace) -> list[Block]:
    value = value_blocks(workspace.decision)
    return [value.ways] if value else []


def _lenders(workspace: Workspace) -> list[Block]:
    funding = workspace.workable_funding
    if funding and (chart := cover_chart(workspace.case, funding)):
        return [Cards(cover_cards(workspace.case, funding)), chart]
    return []


def _termination(workspace: Workspace) -> list[Block]:
    owed = termination_blocks(workspace.decision)
    return [owed.cards, owed.chart] if owed else []


def _later_phases(workspace: Workspace) -> list[Block]:
    has_later_phases = len(staging_of(workspace.case).gated) > 1
    chart = fan_slide(workspace.case) if has_later_phases else None
    return [chart] if chart else []


def _heatmap(workspace: Workspace) -> list[Block]:
    chart = map_slide(leading_map(workspace))
    return [chart] if chart else []


# By its heading, the blocks of each slide. There are none if it would have nothing to show.
GRANTOR_SLIDES: dict[str, Callable[[Workspace], list[Block]]] = {
    "The deal": _deal,
    "Cost": _cost,
    "Budget": _budget,
    "Value for money": _overrun,
    "Two ways": _two_ways,
    "Lenders": _lenders,
    "Termination": _termination,
    "Later phases": _later_phases,
    "Heatmap": _heatmap,
}
