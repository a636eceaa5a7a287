"""What a grantor's committee is shown after the brief, on the stage and in every report."""

from collections.abc import Callable
from dataclasses import replace

from valuation.content.answer.road_map import whole_chance
from valuation.content.contract.rebalancing import rebalancing_slide
from valuation.content.elements.blocks import Block
from valuation.content.financing.lenders import cover_chart
from valuation.content.grantor import cost, payments
from valuation.content.grantor.bids import bids_slide
from valuation.content.grantor.deal import deal_table
from valuation.content.grantor.least_terms import terms_slide
from valuation.content.grantor.termination import termination_blocks
from valuation.content.grantor.value_for_money import value_blocks
from valuation.content.sensitivity.heatmaps import leading_map, map_slide
from valuation.content.value.fan import fan_slide
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_WORTH_A_SLIDE = 0.01  # a chance that the last phase is dropped


def _deal(workspace: Workspace) -> list[Block]:
    return [deal_table(workspace)]


def _cost(workspace: Workspace) -> list[Block]:
    chart = cost.cost_chart(workspace)
    return [chart] if chart else []


def _budget(workspace: Workspace) -> list[Block]:
    if workspace.decision.dearest_year is None:
        return []
    cards = payments.budget_cards(workspace)
    chart = payments.payments_chart(workspace)
    return [cards, chart] if len(cards.cards) > 1 else [chart]  # its title has a lone figure


def _overrun(workspace: Workspace) -> list[Block]:
    value = value_blocks(workspace.decision)
    return [value.overruns] if value else []


def _two_ways(workspace: Workspace) -> list[Block]:
    value = value_blocks(workspace.decision)
    return [value.ways] if value else []


def _lenders(workspace: Workspace) -> list[Block]:
    funding = workspace.workable_funding
    chart = cover_chart(workspace.case, funding) if funding else None
    return [chart] if chart else []


def _termination(workspace: Workspace) -> list[Block]:
    owed = termination_blocks(workspace.decision)
    return [owed.cards, owed.chart] if owed else []


def _later_phases(workspace: Workspace) -> list[Block]:
    project = workspace.case
    staging = staging_of(project)
    if not staging.undecided:
        return []
    last = cost.last_open_gate(project)
    is_in_doubt = len(staging.gated) > 1 and last.chance < 1 - _WORTH_A_SLIDE
    chart = fan_slide(project) if is_in_doubt else None
    if chart is None:
        return []
    title = f"The chance that {last.phase} is never built is {whole_chance(1 - last.chance)}"
    return [replace(chart, title=title, note=f"{chart.note} {cost.UNSERVED}")]


def _heatmap(workspace: Workspace) -> list[Block]:
    chart = map_slide(leading_map(workspace))
    return [chart] if chart else []


# By its heading, the blocks of each slide. There are none if it would have nothing to show.
GRANTOR_SLIDES: dict[str, Callable[[Workspace], list[Block]]] = {
    "The deal": _deal,
    "Cost": _cost,
    "Budget": _budget,
    "Terms": lambda workspace: rebalancing_slide(workspace) or terms_slide(workspace),
    "Bids": bids_slide,
    "Value for money": _overrun,
    "Two ways": _two_ways,
    "Lenders": _lenders,
    "Termination": _termination,
    "Later phases": _later_phases,
    "Heatmap": _heatmap,
}
