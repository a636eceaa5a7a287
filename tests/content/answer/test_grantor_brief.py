import io
from dataclasses import replace
from math import exp, expm1

import openpyxl
import pytest
from pptx import Presentation

from tests.builders import (
    LONG_NAMES,
    ramping_road,
    staged_project,
    two_phase_deal,
    with_market,
)
from valuation import Contract, Grantor, Tax
from valuation.content.answer.brief import brief_of
from valuation.content.grantor.deal import deal_table
from valuation.content.grantor.value_for_money import overrun_card, value_blocks
from valuation.files.saved.examples import example
from valuation.financing import Funding
from valuation.grantor.decision import Decision
from valuation.model.editing.starters import new_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.workspace import Workspace

SEWER = example("city-sewer")
LOAN = Funding(0.7, 0.06, 20, cover_basis="pre_tax", ramp_up_years=2)


def road(scale, funding=None, budget=None):
    project = ramping_road(scale, grantor=Grantor(fee_share=1, budget=budget))
    return Workspace(project, funding=funding, side="grantor")


@pytest.mark.parametrize(
    ("workspace", "title", "sentence"),
    [
        (road(1, LOAN, budget=10), "No bidder would sign", "At planned demand it does not pay"),
        (road(1.1, LOAN, budget=10), "Lenders would not lend", "one-in-ten low, the cash in 23"),
        (road(1.5, replace(LOAN, cover=3)), "Lenders would not lend", "lenders ask for 3.00"),
        (road(1.5, replace(LOAN, years=40)), "Lenders would not lend", "outlives the concession"),
        # The fee is 72 a year from year 6.
        (road(1.5, LOAN, budget=70), "It is over budget", "25 years, first in 6, by up to 2.00"),
        (road(1.5, LOAN, budget=72), "The terms work", "lenders would lend and the expected"),
        (road(1.5), "The terms work", "A bidder would sign."),
    ],
)
def test_the_heading_is_the_first_fault_that_applies(workspace, title, sentence):
    verdict = brief_of(workspace).verdict
    assert verdict.title == title
    assert sentence in verdict.sentence


def test_what_the_heading_does_not_say_is_flagged():
    def flags(workspace):
        return [flag.label for flag in brief_of(workspace).verdict.flags]

    assert flags(road(1.5)) == ["No budget is set", "No loan is tested"]
    assert flags(road(1.1, LOAN, 10)) == ["Over budget too"]
    assert "Users pay the tariff" in flags(replace(example("toll-road"), side="grantor"))


def test_the_brief_has_four_figures_one_line_and_two_pictures():
    brief = brief_of(SEWER)
    labels = ["Cost to the public", "Dearest year", "Break-even overrun", "Every phase is built"]
    assert [card.label for card in brief.cards.cards] == labels
    assert all(name in brief.cards.note for name in ("NPV", "staged value", "compound value"))
    assert [picture.key for picture in brief.pictures] == ["payments", "road-map"]
    names = [series.name for series in brief.pictures[0].series]
    assert names == [
        "Fees",
        "Capital grant",
        "Guarantee",
        "Every phase built",
        "Bad case",
        "Budget",
    ]
    assert "concessionaire's money" in brief_of(replace(SEWER, side="concessionaire")).cards.note


def test_with_no_bidder_the_figures_have_every_phase_and_no_value_for_money():
    workspace = road(1)
    cost, dearest, overrun, _ = brief_of(workspace).cards.cards
    assert dearest.figure.value == pytest.approx(48)
    assert all("every phase built" in card.caption for card in (cost, dearest))
    assert (overrun.figure, value_blocks(workspace.decision)) == ("–", None)
    assert "Value for money" not in [finding.heading for finding in Report(workspace).findings]


def test_a_what_if_never_passes_for_the_plan():
    verdict = brief_of(replace(SEWER, what_ifs=WhatIfs(tariff=0.3))).verdict
    assert verdict.title == "In this what-if: it is over budget"


def test_the_concessionaire_s_brief_counts_what_the_government_pays():
    facility = Workspace(new_project("availability", 2028))
    [flag, *_] = [own for own in brief_of(facility).verdict.flags if "Government" in own.label]
    paid = sum(24 * 1.02**year * exp(-0.04 * year) for year in range(3, 28))
    assert flag.label == f"Government pays {paid:.0f}m net"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({}, "better value if the public would overrun its capital by more than 20%, or by 50% if"),
        ({"running_overrun": 0.9}, "even if the public would keep to its capital, but with no"),
        ({"running_overrun": 3}, "whether or not risk is given a price"),
        (
            {"rate": 0.3, "comparison_rate": expm1(0.04)},
            "more than 50%, or with no overrun if risk",
        ),
    ],
)
def test_the_break_even_overrun_is_put_in_words_whatever_its_signs(changes, said):
    deal = two_phase_deal(
        penalty=60, contract=Contract(0.7, 1.2, 0.5, 10, 0.05, 0.2), tax=Tax(0.2, 5)
    )
    project = replace(with_market(deal, forecast_error=0.25), grantor=Grantor(1, **changes))
    assert said in overrun_card(Decision(project, None)).meaning


def test_one_slide_says_what_the_deal_is():
    rows = dict(deal_table(SEWER).rows)
    assert rows["Term"] == "35 years, from 2028 to 2062"
    assert rows["Eastern districts"].endswith("decided in 2033, planned to open in 2036")
    assert rows["Tariff"] == (
        "€\xa01.55 a unit at 2027 prices, 60% of it indexed at 2% a year. The government pays it."
    )
    assert rows["Capital grant"] == "15% of capital"
    assert "6 more phases" in dict(deal_table(Workspace(staged_project(10, LONG_NAMES))).rows)


def test_the_deck_has_at_most_twelve_main_slides_and_none_is_empty():
    def titles(workspace):
        deck = render(Report(replace(workspace, side="grantor"), with_appendix=False), ".pptx")
        return [slide.shapes.title.text for slide in Presentation(io.BytesIO(deck)).slides]

    airport = replace(example("airport").project, grantor=Grantor(fee_share=0.5, budget=90))
    fullest = titles(Workspace(airport, funding=Funding(0.5, 0.05, 15)).with_scenario("Copy"))
    assert len(fullest) == 12
    assert fullest[1].startswith("The deal is 3 phases")
    toll_road = " ".join(titles(example("toll-road")))
    assert not any(word in toll_road for word in ("budget", "Lenders", "costs the public"))


def test_the_concessionaire_s_findings_leave_out_what_has_nothing_to_show():
    headings = [
        own.heading for own in Report(Workspace(new_project("availability", 2028))).findings
    ]
    assert not {"The right to stop", "Decisions", "Risk", "Contract"} & set(headings)
    assert "The government's side" in headings
    assert "The right to stop" in [own.heading for own in Report(example("water-supply")).findings]


def test_the_workbook_opens_on_the_grantor_s_figures():
    book = openpyxl.load_workbook(io.BytesIO(render(Report(SEWER), ".xlsx")), data_only=True)
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert "The terms work" in summary
    assert summary["Cost to the public"] == pytest.approx(SEWER.decision.public_cost)
    assert summary["Least DSCR"] == pytest.approx(SEWER.decision.cover.on_plan)
