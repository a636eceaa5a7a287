"""What ``concession terms`` prints. Scripts rely on the keys of its JSON."""

import json
from dataclasses import replace
from typing import Any

from valuation.content.contract.rebalancing import rebalancing_table, shortfall_cards
from valuation.content.elements.blocks import Table, Text, Words
from valuation.content.grantor.bids import bid_blocks
from valuation.content.grantor.least_terms import terms_blocks
from valuation.drawing.terminal import block_text
from valuation.financing.workable import valued_answers
from valuation.model.contract.rebalancing import rebalance
from valuation.workspace import Workspace
from valuation.workspace.bids import DEMAND_TESTS, RankedBid, bid_cases, rank_bids
from valuation.workspace.least_terms import deal_in


def terms_text(workspace: Workspace) -> str:
    """The table of the least terms, and then the bids, or what would restore a running deal."""
    blocks: list[Words | None] = [Text(workspace.project.name, [])]
    terms = terms_blocks(workspace)
    if terms.table:
        blocks += [*_in_narrow_parts(terms.table), terms.failures]
    else:
        blocks += [shortfall_cards(workspace), rebalancing_table(workspace)]
    bids = bid_blocks(workspace)
    if chart := bids.chart:
        rows = [[name, label] for name, label in zip(chart.rows, chart.labels, strict=True)]
        blocks += [Table(chart.title, chart.note, ["Bid", "Cost"], rows), bids.terms, bids.costs]
    return "\n\n".join(block_text(block) for block in (*blocks, *bids.cautions) if block)


def _in_narrow_parts(table: Table) -> list[Table]:
    """Tables that each fit a terminal, with one title over them and one note under them."""
    parts = [replace(part, title="", note="", unit="") for part in table.narrowed(5)]
    parts[0] = replace(parts[0], title=table.title)
    parts[-1] = replace(parts[-1], note=table.note, unit=table.unit)
    return parts


def terms_json(workspace: Workspace) -> str:
    """The levels are those of ``least_terms`` or of ``rebalance``, and are not rounded."""
    plan = workspace.project
    fields = _rebalancing_fields if plan.is_running else _least_terms_fields
    document = {"name": plan.name, "currency": plan.currency, "unit": plan.unit} | fields(workspace)
    return json.dumps(document, default=vars, indent=2, ensure_ascii=False)


def _rebalancing_fields(workspace: Workspace) -> dict[str, Any]:
    found = rebalance(workspace.case)
    costs = {name: own._asdict() | {"total": own.total} for name, own in found.costs.items()}
    return {
        "valuation_year": workspace.project.valuation_year,
        "rebalancing": vars(found) | {"costs": costs},
    }


def _least_terms_fields(workspace: Workspace) -> dict[str, Any]:
    deal = deal_in(workspace)
    plan = workspace.project
    usable, faults = bid_cases(plan, workspace.bids)
    return {
        "works": deal.fails is None,
        "least_terms": valued_answers(deal),
        "fails": {name: own.requirement for name, own in deal.answers.items() if not own.works},
        "bids": [_bid_fields(bid) for bid in rank_bids(usable, plan)],
        "unranked_bids": faults,
    }


def _bid_fields(bid: RankedBid) -> dict[str, Any]:
    costs = bid.costs
    by_demand = dict(zip(DEMAND_TESTS, costs.total.tolist(), strict=True))
    return {
        "name": bid.name,
        "rank": bid.rank,
        "cost": bid.cost,
        "users_pay": costs.users_pay[0],
        "present_values": {item: amounts[0] for item, amounts in costs.items.items()},
        "other_years": costs.other_years[0],
        "cost_at_lower_demand": by_demand[min(DEMAND_TESTS)],
        "cost_at_higher_demand": by_demand[max(DEMAND_TESTS)],
        "chance_all_built": bid.chance,
        "would_not_pay": bid.would_not_pay,
        "builds_less": bid.builds_less,
    }
