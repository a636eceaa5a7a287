"""What would restore the deal, and the grantor's and lenders' figures of a running concession."""

import json
import re
from dataclasses import replace

import pytest

from tests.builders import running_deal, years_on
from tests.model.engine.test_running import LOW, deal
from valuation import InputError
from valuation.cli.least_terms import terms_json, terms_text
from valuation.content.answer.grantor import grantor_cards, grantor_verdict
from valuation.content.contract.rebalancing import rebalancing_slide, remedies_table
from valuation.content.financing.debt import debt_blocks
from valuation.content.financing.funding import funding_summary
from valuation.content.financing.funding_detail import funding_blocks
from valuation.content.grantor import cost, least_terms, payments
from valuation.content.grantor.bids import bid_blocks
from valuation.content.grantor.deal import deal_table
from valuation.content.grantor.slides import GRANTOR_SLIDES
from valuation.content.grantor.termination import termination_blocks
from valuation.financing import Funding, funding_plan, termination_payments
from valuation.financing.borrowing import usual_funding
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace
from valuation.workspace.bids import Bid

BEHIND = Workspace(years_on(deal(window=True), 6, LOW))
LOAN = Funding(0.5, 0.05, 10)


def test_the_figures_are_those_of_the_independent_grid():
    cards, chart = rebalancing_slide(BEHIND)
    table = remedies_table(BEHIND)
    shortfall, loss = (card.figure.value for card in cards.cards)
    assert (shortfall, loss) == pytest.approx((166.3963, 73.4676), abs=1e-4)
    assert "no entitlement" in chart.note
    assert "Tariff up 17.6%" in chart.rows
    rows = {row[0]: row[1:] for row in table.rows}
    assert rows["Tariff up 17.6%"] == ["166", "0", "166"]
    assert rows["Single payment of 166 today, before any tax"] == ["0", "166", "166"]
    assert "Royalty: there is none to cut" in rows


def test_each_bar_s_parts_add_up_to_its_label():
    _, chart = rebalancing_slide(Workspace(years_on(deal(True, True), 6, LOW)))
    assert len(chart.sets) == 2
    for row, label in enumerate(chart.labels):
        parts = [end - start for start, end in (bars.spans[row] for bars in chart.sets)]
        assert sum(parts) == pytest.approx(label.value)


@pytest.mark.parametrize(("demand", "so_far"), [({}, "Loss so far"), ({3: 1.2}, "Gain so far")])
def test_a_concession_that_is_not_behind_its_plan_needs_no_remedy(demand, so_far):
    workspace = Workspace(years_on(deal(), 6, demand))
    [table] = rebalancing_slide(workspace)
    assert table.title.startswith("There is no shortfall")
    assert table.rows[-1][0] == so_far
    assert least_terms.room_sentence(workspace) == ""


def test_nothing_is_rebalanced_before_a_phase_is_built():
    project = deal()
    waiting = project.with_phase(0, replace(project.phases[0], decision_year=1, cost_year=0))
    unbuilt = Workspace(years_on(waiting, 1))
    assert rebalancing_slide(Workspace(project)) == rebalancing_slide(unbuilt) == []
    assert "bidder" not in grantor_verdict(unbuilt).sentence
    with pytest.raises(InputError, match="No phase is built"):
        terms_text(unbuilt)


def test_the_command_rebalances_a_running_concession():
    found = json.loads(terms_json(BEHIND))["rebalancing"]
    assert (found["shortfall"], found["tariff"]) == pytest.approx((166.3963, 0.17647), abs=1e-4)
    assert found["royalty"] is None
    assert found["costs"]["payment"]["total"] == found["shortfall"]
    assert "Tariff up 17.6%" in terms_text(BEHIND)


def test_the_grantor_s_brief_speaks_of_a_signed_deal():
    workspace = replace(BEHIND, funding=replace(LOAN, gearing=0.2))
    verdict = grantor_verdict(workspace)
    assert verdict.title == "The terms still work"
    assert verdict.sentence.startswith("The loans are still covered")
    assert verdict.sentence.endswith("best choice on Phase 2 is to wait.")
    assert not re.search("bidder|would lend|On plan", " ".join(verdict.reasons))
    assert "17.6% higher" in least_terms.room_sentence(workspace)
    assert grantor_cards(workspace).cards[2].label == "Shortfall against the plan"


def test_what_applies_only_before_signing_is_left_out():
    workspace = replace(BEHIND, bids=[Bid.as_planned("A", deal())])
    assert GRANTOR_SLIDES["Terms"](workspace)[-1].key == "rebalancing"
    for heading in ("Bids", "Value for money", "Two ways"):
        assert GRANTOR_SLIDES[heading](workspace) == []
    assert least_terms.floor_chart(workspace) is cost.support_cards(workspace.case) is None
    reasons = [*bid_blocks(workspace).cautions, *debt_blocks(workspace).details]
    reasons.append(least_terms.terms_blocks(workspace).failures)
    assert [reason.title for reason in reasons] == ["This applies only before signing"] * 3


def test_payments_and_termination_name_the_years_to_come():
    project = BEHIND.project.with_contract(floor=0.8)
    workspace = Workspace(project, funding=LOAN)
    owed = termination_payments(project, LOAN)
    blocks = termination_blocks(workspace.decision)
    assert [row[0].value for row in blocks.yearly.rows] == list(owed.index)
    assert blocks.cards.cards[0].caption.endswith(f"in {owed.grantor_default.idxmax()}")
    worst = 6 + payments.simulated(workspace).yearly_payments.argmax()
    assert payments.budget_cards(workspace).cards[1].caption.endswith(f"in {worst}")


def test_funding_shows_the_debt_that_is_left_and_no_tariff_to_bid():
    cards = funding_summary(BEHIND, LOAN).cards.cards
    assert cards[0].figure.value == funding_plan(BEHIND.case, LOAN).table.debt_balance[5]
    assert "Bid tariff" not in [card.label for card in cards]
    assert funding_blocks(BEHIND.case, LOAN).cover.series[0].x[0] == 6


def test_a_repaid_loan_and_a_dropped_phase_are_said():
    workspace = Workspace(years_on(deal(), 18, LOW, dropped="Phase 2"), funding=LOAN)
    assert funding_summary(workspace, LOAN).finding.title == "No debt is left to repay"
    assert [row[0] for row in funding_blocks(workspace.case, LOAN).loans.rows] == ["Phase 1"]
    assert ["Phase 2", "Dropped"] in deal_table(workspace).rows
    assert GRANTOR_SLIDES["Later phases"](workspace) == []


@pytest.mark.parametrize("seed", range(6))
def test_every_slide_of_a_random_running_deal_can_be_made(seed):
    project = running_deal(seed)
    what_ifs = WhatIfs(demand=(0, -0.2, -1)[seed // 2], late_opening=seed % 2)
    workspace = Workspace(project, what_ifs, funding=usual_funding(project), side="grantor")
    slides = [make for heading, make in GRANTOR_SLIDES.items() if heading != "Heatmap"]
    for make in (*slides, rebalancing_slide):
        assert not any(re.search(r"\bnan\b", getattr(own, "title", "")) for own in make(workspace))
