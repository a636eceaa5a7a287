from dataclasses import replace

import pytest

from tests.builders import two_phase_deal, with_market
from valuation import InputError, bid_cost
from valuation.content.grantor.bids import bid_blocks
from valuation.content.scenarios.score import ranking
from valuation.files.saved.examples import example
from valuation.model.editing.signing import signed
from valuation.workspace import Workspace
from valuation.workspace.bids import Bid, bid_cases, rank_bids

PLAN = two_phase_deal()
BIDS = [
    Bid("As it is", 20),
    Bid("Guaranteed", 20, -0.03, floor=1),
    Bid("Short", 17, 0.05),
    Bid("Long", 25, -0.1),
    Bid("Granted", 20, -0.15, capital_grant=0.2),
    Bid("Lowball", 20, -0.25),
]
SEWER = example("city-sewer").project


def ranked(plan, bids):
    return rank_bids(bid_cases(plan, bids).usable, plan)


def test_bids_rank_by_the_check_values_and_one_that_would_not_pay_is_marked():
    found = ranked(PLAN, BIDS)
    assert [bid.name for bid in found] == [
        "Lowball",
        "Short",
        "Granted",
        "Long",
        "As it is",
        "Guaranteed",
    ]
    costs = [1073.8, 1388.1, 1400.0, 1403.4, 1431.8, 1595.5]
    assert [bid.cost for bid in found] == pytest.approx(costs, abs=0.05)
    assert [bid.name for bid in found if bid.would_not_pay] == ["Lowball"]
    best = max(bid.chance for bid in found)
    assert [bid.builds_less for bid in found] == [bid.chance < best - 0.1 for bid in found]


def test_each_bar_adds_up_to_its_cost():
    chart = bid_blocks(Workspace(PLAN, bids=BIDS)).chart
    for row, bid in enumerate(ranked(PLAN, BIDS)):
        spans = [bars.spans[row] for bars in chart.sets]
        assert sum(end - start for start, end in spans if end == end) == pytest.approx(bid.cost)
    assert chart.title.endswith("but would not pay on the plan's costs")


def test_the_winner_changes_where_low_demand_calls_a_guarantee():
    certain = with_market(PLAN, volatility=0)
    rivals = [Bid("Plain", 20), Bid("Guaranteed", 20, -0.03, floor=1)]
    blocks = bid_blocks(Workspace(certain, bids=rivals))
    assert blocks.chart.title.startswith("“Guaranteed” costs the public least")
    assert (
        blocks.costs.title == "The winner changes: if demand is 20% lower, the cheapest is “Plain”"
    )
    rivals[1] = Bid("Cheaper", 20, -0.03)
    assert "is the same" in bid_blocks(Workspace(certain, bids=rivals)).costs.title


def test_a_bid_follows_the_plan_but_keeps_its_own_price():
    bid = replace(Bid.as_planned("Rival", SEWER), price=1.4)
    [before] = ranked(SEWER, [bid])
    assert before.cost == pytest.approx(bid_cost(SEWER, 1.4 / 1.55 - 1))
    for plan in (signed(SEWER, tariff=0.2), signed(signed(SEWER, length=40), length=35)):
        assert ranked(plan, [bid])[0].cost == pytest.approx(before.cost)
    assert ranked(with_market(SEWER, wacc=0.06), [bid])[0].cost > before.cost


def test_a_level_payment_is_quoted_in_its_own_unit():
    plan = two_phase_deal(revenue=(0, 0), fixed=(120, 90))
    bid = Bid.as_planned("Rival", plan)
    assert (bid.quoted_as, bid.price) == ("payment", 210)
    assert replace(bid, price=189).tariff_change(plan) == pytest.approx(-0.1)


@pytest.mark.parametrize(
    ("bid", "words"),
    [(Bid("X", 5), "at least 7 years"), (Bid("X", 20, 2.5, "tariff"), "no longer has one tariff")],
)
def test_a_bid_that_does_not_fit_is_kept_and_says_why(bid, words):
    blocks = bid_blocks(Workspace(PLAN, bids=[bid, BIDS[0]]))
    assert words in blocks.cautions[0].paragraphs[0]
    assert blocks.chart.rows == ["1. As it is"]


def test_a_floor_above_its_cap_and_a_repeated_name_are_refused():
    with pytest.raises(InputError, match="above the cap"):
        Bid("X", 20, floor=1, cap=0.9)
    with pytest.raises(InputError, match="Short"):
        Workspace(PLAN, bids=[BIDS[2], BIDS[2]])


def test_the_default_score_ranks_the_bids_as_their_cost_does():
    rows = ranking(Workspace(PLAN, bids=BIDS[1:])).chart.rows
    assert rows[:3] == ["1. Lowball (do not go ahead)", "2. Short", "3. Granted"]
    assert rows[-1] == "6. Guaranteed"
