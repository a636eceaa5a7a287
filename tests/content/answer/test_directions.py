"""Each word that a sign or a comparison picks, on both sides, where the direction is evident."""

import re

import pytest

from tests.builders import built_in_two_years
from tests.content.deals import LOSES, LOSES_LATER, PAYS, PAYS_LATER, deal, losing_on_each_sale
from valuation import Contract
from valuation.content.answer.advice import advice, one_sentence
from valuation.content.answer.flags import flags
from valuation.content.answer.road_map import road_map
from valuation.content.answer.room_for_error import marginal_text, room_for_error_chart
from valuation.content.answer.summary import value_cards
from valuation.content.answer.verdict import verdict_in_full
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

# A yearly margin of 1 repays about 11 of capital, so these break even at a revenue of about 43.
JUST_PAYS = deal(revenue=44)
JUST_LOSES = deal(revenue=42)


def without_figures(text):
    return re.sub(r"\d[\d.,]*\d|\d", "#", text)


def room_labels(project):
    lanes = room_for_error_chart(Workspace(project)).lanes
    return {lane.name: without_figures(lane.label) for lane in lanes}


@pytest.mark.parametrize(
    ("name", "to_stop", "to_start"),
    [
        ("Tariff", "#% lower", "#% higher"),
        ("Demand", "#% lower", "#% higher"),
        ("Capital cost", "#% higher", "#% lower"),
        ("Operating cost", "#% higher", "#% lower"),
        ("WACC", "above #%", "below #%"),
    ],
)
def test_it_takes_bad_news_to_stop_it_and_good_news_to_start_it(name, to_stop, to_start):
    assert room_labels(JUST_PAYS)[name] == to_stop
    assert room_labels(JUST_LOSES)[name] == to_start


@pytest.mark.parametrize(
    ("project", "title", "heading"),
    [
        (PAYS, "Tariffs #% lower would stop it", "Room for error before it stops"),
        (LOSES, "Tariffs #% higher would start it", "What it would take to go ahead"),
    ],
    ids=["pays", "loses"],
)
def test_the_room_for_error_leads_to_the_other_answer(project, title, heading):
    chart = room_for_error_chart(Workspace(project))
    assert without_figures(chart.title) == title
    assert chart.headings.names == heading


@pytest.mark.parametrize(("revenue", "effect"), [(60, "stop"), (20, "start")])
def test_a_driver_that_turns_nothing_gives_the_range_that_was_tried(revenue, effect):
    chart = room_for_error_chart(Workspace(deal(revenue=revenue, operating=0.1)))
    assert chart.lanes[-1].name == "Operating cost"
    assert chart.lanes[-1].label == "not between −90% and +200%"
    assert f"do not {effect} it: operating cost between −90% and +200%;" in chart.note


def test_a_hopeless_deal_is_hopeless_only_within_the_search():
    workspace = Workspace(deal(revenue=0.1))
    assert room_for_error_chart(workspace).title == "No single change that was tried would start it"
    assert "late opening up to 10 years; WACC between 0% and 50%" in verdict_in_full(workspace)


def test_a_marginal_answer_names_the_moves_against_it_and_their_base():
    worse = "demand 5% lower, tariffs 5% lower or capital cost 5% higher"
    better = "demand 5% higher, tariffs 5% higher or capital cost 5% lower"
    assert marginal_text(Workspace(JUST_PAYS)).endswith(f"{worse}.")
    assert marginal_text(Workspace(JUST_LOSES)).endswith(f"{better}.")
    slump = Workspace(deal(revenue=88), WhatIfs(demand=-0.5))
    assert marginal_text(slump).endswith(f"{worse} than in this what-if.")


@pytest.mark.parametrize("demand", [-1, -0.5, 0.3])
def test_under_a_what_if_the_level_is_that_of_the_slider(demand):
    def label(workspace):
        lanes = room_for_error_chart(workspace).lanes
        return next(lane.label for lane in lanes if lane.name == "Demand")

    on_plan = label(Workspace(PAYS))
    assert label(Workspace(PAYS, WhatIfs(demand=demand))) == on_plan.replace("lower", "below plan")


@pytest.mark.parametrize(
    ("project", "late", "label"),
    [(JUST_PAYS, 3, "on time"), (PAYS, 9, "only 5 years late"), (PAYS, 2, "6 years late")],
)
def test_a_late_opening_is_counted_from_the_plan(project, late, label):
    # Five years late, a margin of 45 is worth 294 against capital of 289; six years late, 268.
    lanes = room_for_error_chart(Workspace(project, WhatIfs(late_opening=late))).lanes
    assert [lane.label for lane in lanes if lane.name == "Late opening"] == [label]


@pytest.mark.parametrize(
    ("project", "caption"),
    [
        (deal(contract=Contract(floor=1)), "# above the NPV"),
        (deal(contract=Contract(cap=1)), "# below the NPV"),
        (deal(revenue=20, contract=Contract(floor=0.5)), "Stopping avoids the loss"),
        (LOSES, "Stopping avoids the loss"),
        (LOSES_LATER, "The right to stop adds #"),
    ],
    ids=["floor", "cap", "hopeless with terms", "hopeless", "worth waiting"],
)
def test_the_staged_value_says_how_it_stands_to_the_npv(project, caption):
    cards = value_cards(Workspace(project)).cards
    [staged] = (card for card in cards if card.leads)
    assert without_figures(staged.caption) == caption


def test_everything_is_decided_now_only_with_one_gate():
    two_gates = built_in_two_years((2027, 300, 20, 15), (2032, 300, 20, 15))
    first = two_gates.phases[0].name
    assert road_map(Workspace(LOSES)).title == "Everything is decided now"
    assert road_map(Workspace(two_gates)).title == (
        f"{first} is not built, so no later gate is reached"
    )


@pytest.mark.parametrize(
    ("contract", "label"),
    [
        (Contract(royalty=0.1), "Government receives # net"),
        (Contract(capital_grant=0.5), "Government pays # net"),
    ],
)
def test_the_government_receives_a_royalty_and_pays_a_grant(contract, label):
    [flag] = flags(Workspace(deal(contract=contract)))
    assert without_figures(flag.label) == label


@pytest.mark.parametrize(
    ("project", "reason"),
    [
        (
            deal(revenue=44, contract=Contract(cap=1)),
            "The NPV is positive, but the cap takes revenue when demand is high.",
        ),
        (
            deal(revenue=42, contract=Contract(floor=1)),
            "Building every phase on plan loses #, but the floor pays when demand is low.",
        ),
    ],
    ids=["cap", "floor"],
)
def test_a_limit_at_the_plan_overturns_a_small_npv(project, reason):
    said = verdict_in_full(Workspace(project)).replace("\xa0", "")
    assert reason in without_figures(said)


def test_a_negative_npv_is_rescued_by_what_the_deal_has():
    floored = deal(revenue=42, contract=Contract(floor=1))
    with_a_poor_second_phase = built_in_two_years((2027, 300, 50, 15), (2032, 600, 30, 15))
    assert "thanks to the revenue floor" in one_sentence(Workspace(floored))
    assert "thanks to the right to stop" in one_sentence(Workspace(with_a_poor_second_phase))


@pytest.mark.parametrize(
    ("penalty", "said"),
    [
        (1000, "start: that loses less than the penalty"),
        (1, "stop and pay the penalty: at planned demand, that loses less"),
    ],
)
def test_a_signed_loser_takes_the_smaller_loss(penalty, said):
    project = deal(revenue=35, penalty=penalty)  # starting loses about 80
    assert f"If it is already signed, {said}." in advice(Workspace(project))


@pytest.mark.parametrize(
    ("project", "condition"),
    [
        (deal(start=2030, volatility=0.1), "unless demand at the gate is below #% of plan"),
        (LOSES_LATER, "only if demand at the gate is at least #% of plan"),
        (losing_on_each_sale(), "unless demand at the gate is above #% of plan"),
    ],
    ids=["likely", "in doubt", "loses on each sale"],
)
def test_a_gate_s_condition_builds_on_the_side_that_pays(project, condition):
    assert condition in without_figures(advice(Workspace(project)))


def test_the_road_map_builds_on_the_side_that_pays():
    [gaining] = road_map(Workspace(PAYS_LATER)).lanes
    [losing] = road_map(Workspace(losing_on_each_sale())).lanes
    assert without_figures(gaining.caption) == "#: if demand ≥ #% of plan"
    assert without_figures(losing.caption) == "#: unless demand is above #%"


@pytest.mark.parametrize(
    ("revenue", "label", "is_faint"), [(130, ">99%", False), (13, "<1%", True)]
)
def test_the_road_map_does_not_round_a_chance_to_a_certainty(revenue, label, is_faint):
    [lane] = road_map(Workspace(deal(revenue=revenue, start=2030))).lanes
    assert (lane.label, lane.faint) == (label, is_faint)
