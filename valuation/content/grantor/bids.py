"""Rival bids, ranked by what each costs the public."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation.checks import Floats
from valuation.content.answer.road_map import whole_chance
from valuation.content.contract.items import ITEMS
from valuation.content.elements.blocks import Block, Table, Text
from valuation.content.elements.charts import GREY, MINT, PURPLE, Bars, BarSet
from valuation.content.elements.figures import Money, exact_percent, joined, number
from valuation.content.elements.names import DRIVER_NAMES, METRIC_NAMES, level_text
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.financing.bid import tariff_text
from valuation.content.grantor.cost import USERS_PAY
from valuation.content.grantor.signing import left_out
from valuation.content.grantor.value_for_money import comparison_words
from valuation.model.contract.bid_cost import BidCosts
from valuation.model.contract.government import PAID
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.bids import (
    BID_TERMS,
    DEMAND_TESTS,
    Bid,
    RankedBid,
    bid_cases,
    cheapest,
    rank_bids,
)
from valuation.workspace.cases import Scenario

NO_BIDS = Text(
    "No bids are entered",
    ["Add a row for each bid. It starts with the plan's own terms, and takes the plan's costs."],
)
COST = METRIC_NAMES["public_cost"]
RECEIPTS = "Government receives"
OTHER_YEARS = "Difference in length"
_WOULD_NOT_PAY = "would not pay"
_BUILDS_LESS = "builds less"


@dataclass(frozen=True)
class BidBlocks:
    """Without a bid that can be valued, there are only the ``cautions``."""

    chart: Bars | None
    costs: Table | None
    terms: Table | None
    cautions: Sequence[Text]


def cost_meaning(plan: Project) -> str:
    """What the cost of a bid is, wherever it is shown."""
    return (
        "The cost is what users and the government pay, less what the government receives, with "
        f"every phase built, in today's money at {comparison_words(plan)}. The public bears the "
        "costs of the years by which a concession is shorter than the plan, and saves those by "
        "which it is longer."
    )


def cost_unit(plan: Project) -> str:
    """For a table of such costs, which are not those of the brief."""
    return f"{Money.of(plan).unit}, for the whole project, at {comparison_words(plan)}"


def bids_left_out(plan: Project) -> Text | None:
    """Why a running concession ranks no bids. None for any other project."""
    return left_out(plan, "The ranking of bids")


def bid_blocks(workspace: Workspace) -> BidBlocks:
    """The workspace's bids, each as the plan on that bid's terms. No what-if applies."""
    plan = workspace.project
    if workspace.bids and (reason := bids_left_out(plan)):
        return BidBlocks(None, None, None, [reason])
    usable, faults = bid_cases(plan, workspace.bids)
    cautions = [
        Text(f"The bid “{name}” does not fit the plan, and is not ranked", [reason], caution=True)
        for name, reason in faults.items()
    ]
    if not usable:
        return BidBlocks(None, None, None, cautions)
    ranked = rank_bids(usable, plan)
    valued = [bid for bid in workspace.bids if bid.name not in faults]
    return BidBlocks(
        chart=_chart("bids", ranked, plan),
        costs=_costs_table(ranked, plan),
        terms=_terms_table(valued, plan),
        cautions=cautions,
    )


def bids_slide(workspace: Workspace) -> list[Block]:
    """The ranking, if there is a bid to rank."""
    chart = bid_blocks(workspace).chart
    return [chart] if chart else []


def copies_chart(copies: Sequence[Scenario], plan: Project) -> Bars | None:
    """The same ranking, of saved scenarios that stand for bids. None once the plan is running."""
    if plan.is_running:
        return None
    return _chart("scenario-costs", rank_bids(copies, plan), plan)


def _parts(costs: BidCosts) -> dict[str, tuple[str, Floats]]:
    """By its name, the colour of each part of the cost and what it adds."""
    return {
        USERS_PAY: (GREY, costs.users_pay),
        **{ITEMS[item].name: (ITEMS[item].colour, costs.items[item]) for item in PAID},
        OTHER_YEARS: (PURPLE, costs.other_years),
        RECEIPTS: (MINT, -costs.government_receives),
    }


def _shown_parts(ranked: Sequence[RankedBid], money: Money) -> dict[str, tuple[str, Floats]]:
    """The parts that any bid has, with an amount for each bid."""
    by_bid = [_parts(bid.costs) for bid in ranked]
    shown = {}
    for name, (colour, _) in by_bid[0].items():
        amounts = np.array([parts[name][1][0] for parts in by_bid])
        if any(map(money.shows, amounts)):
            shown[name] = colour, amounts
    return shown


def _chart(key: str, ranked: Sequence[RankedBid], plan: Project) -> Bars:
    money = Money.of(plan)
    above, below = np.zeros((2, len(ranked)))
    sets = []
    for name, (colour, amounts) in _shown_parts(ranked, money).items():
        starts = np.where(amounts < 0, below, above)
        sets.append(BarSet(name, colour, np.where(amounts, starts + amounts, np.nan), starts))
        above = above + np.maximum(amounts, 0)
        below = below + np.minimum(amounts, 0)
    has_credits = "The part of a bar that lies below zero is taken off." if below.any() else ""
    costs = money.apart(*(bid.cost for bid in ranked))
    at_other_demand = _demand_sentence(ranked, plan)
    return Bars(
        key=key,
        title=_title(ranked, money),
        note=paragraph(
            at_other_demand and f"{at_other_demand}.",
            f"Costs are at {comparison_words(plan)}, with every phase built. The chance is that "
            "of the bidder choosing to build them all.",
            has_credits,
            _marks_sentences(ranked),
        ),
        rows=[f"{bid.rank}. {bid.name}" for bid in ranked],
        scale=Scale.money(COST, money),
        sets=sets or [BarSet(USERS_PAY, GREY, above)],
        labels=[
            ", ".join([cost, f"{whole_chance(bid.chance)} chance of all phases", *_marks(bid)])
            for cost, bid in zip(costs, ranked, strict=True)
        ],
    )


def _quoted(names: Sequence[str]) -> str:
    return joined([f"“{name}”" for name in names])


def _title(ranked: Sequence[RankedBid], money: Money) -> str:
    best, *others = ranked
    if not others:
        return f"“{best.name}” costs the public {money.short(best.cost)}"
    leaders = cheapest(ranked)
    if len(leaders) > 1:
        who = "All the bids" if len(leaders) == len(ranked) else _quoted(leaders)
        return f"{who} tie for the lowest cost to the public, at {money.short(best.cost)}"
    lead = others[0].cost - best.cost
    title = f"“{best.name}” costs the public least"
    if money.shows(lead):
        title += f", by {money.short(lead)}"
    return f"{title}, but would not pay on the plan's costs" if best.would_not_pay else title


def _demand_sentence(ranked: Sequence[RankedBid], plan: Project) -> str:
    """Whether the winner holds. It has no full stop, and is empty if demand cannot matter."""
    if len(ranked) < 2 or not has_lines_for(plan, "demand"):
        return ""
    leaders = cheapest(ranked)
    turns = [
        f"if demand is {_demand_words(demand)}, the cheapest is {_quoted(winners)}"
        for demand in DEMAND_TESTS[1:]
        if not set(leaders) <= set(winners := cheapest(ranked, demand))
    ]
    if turns:
        return f"The winner changes: {', and '.join(turns)}"
    return f"The winner is the same if demand is {exact_percent(DEMAND_TESTS[-1])} higher or lower"


def _demand_words(change: float) -> str:
    return f"{exact_percent(abs(change))} {'higher' if change > 0 else 'lower'}"


def _marks(bid: RankedBid) -> list[str]:
    return [_WOULD_NOT_PAY] * bid.would_not_pay or [_BUILDS_LESS] * bid.builds_less


def _marks_sentences(ranked: Sequence[RankedBid]) -> str:
    meanings = {
        _WOULD_NOT_PAY: "on the plan's costs is still ranked, since its bidder may build for less",
        _BUILDS_LESS: "has a chance that is over ten points below the highest",
    }
    marks = {mark for bid in ranked for mark in _marks(bid)}
    return paragraph(
        *(f"A bid that {mark} {meanings[mark]}." for mark in meanings if mark in marks)
    )


def _costs_table(ranked: Sequence[RankedBid], plan: Project) -> Table:
    money = Money.of(plan)
    rows: list[list[str]] = [
        [name, *(money(amount, signed=name == OTHER_YEARS) for amount in amounts)]
        for name, (_, amounts) in _shown_parts(ranked, money).items()
    ]
    total = len(rows)
    rows.append([COST, *(money(bid.cost) for bid in ranked)])
    if has_lines_for(plan, "demand"):
        rows += [
            [
                f"With demand {_demand_words(demand)}",
                *(money(bid.costs.total[test]) for bid in ranked),
            ]
            for test, demand in enumerate(DEMAND_TESTS)
            if demand
        ]
    rows.append(["Chance of building every phase", *(whole_chance(bid.chance) for bid in ranked)])
    return Table(
        title=_demand_sentence(ranked, plan) or "The cost of each bid, item by item",
        note=f"{cost_meaning(plan)} Each bid is the plan on that bid's terms, with no what-if.",
        headings=["Item", *(bid.name for bid in ranked)],
        rows=rows,
        strong=[total],
        unit=cost_unit(plan),
    )


def _terms_table(bids: Sequence[Bid], plan: Project) -> Table:
    terms = [term for term in BID_TERMS if any(getattr(bid, term) for bid in bids)]
    return Table(
        title="The terms of each bid",
        note="Everything else, including the details of the floor and cap, is as in the plan.",
        headings=["Bid", "Price", *(DRIVER_NAMES[term] for term in terms), "Years"],
        rows=[
            [
                bid.name,
                capitalised(tariff_text(plan, bid.tariff_change(plan))),
                *(
                    "none" if getattr(bid, term) is None else level_text(term, getattr(bid, term))
                    for term in terms
                ),
                number(bid.length),
            ]
            for bid in bids
        ],
    )
