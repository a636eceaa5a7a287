from dataclasses import replace

import numpy as np
import pytest

from tests.builders import capacity_deal, deal_with_works, ramping_road, timed_deal, two_phase_deal
from valuation import value_project
from valuation.content.answer.brief import brief_of
from valuation.content.grantor.least_terms import floor_chart, room_sentence, terms_blocks
from valuation.files.saved.examples import example
from valuation.financing import Funding
from valuation.financing.borrowing import usual_funding
from valuation.model.inputs.formulas import quoted_price, unit_tariff
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace
from valuation.workspace.bids import Bid, bid_cases
from valuation.workspace.least_terms import terms_rows, with_offer

LOAN = Funding(0.7, 0.06, 20, cover_basis="pre_tax", ramp_up_years=2)
ROAD = Workspace(ramping_road(), funding=LOAN, side="grantor")
RICH = replace(ROAD, project=ramping_road(1.5))


def funded(project, repayment, **what_ifs):
    funding = replace(usual_funding(project), repayment=repayment)
    return Workspace(project, WhatIfs(**what_ifs), funding=funding)


WORKSPACES = {
    "road": ROAD,
    "rich road": RICH,
    "sculpted road": replace(ROAD, funding=replace(LOAN, repayment="sculpted", gearing=1)),
    "water": example("water-supply"),
    "sewer, late": replace(example("city-sewer"), what_ifs=WhatIfs(tariff=0.1, late_opening=2)),
    "airport": funded(example("airport").project, "sculpted"),
    "windows": funded(timed_deal(3), "annuity", demand=-0.1),
    "one demand": funded(capacity_deal(2), "sculpted", delay=1),
    "works": funded(deal_with_works(1), "annuity", tariff=-0.2),
}


@pytest.mark.parametrize("name", WORKSPACES)
def test_applying_a_row_gives_terms_that_work_with_the_figures_of_that_row(name):
    workspace = WORKSPACES[name]
    _, *rows = terms_rows(workspace)
    assert rows
    assert [row.cost for row in rows] == sorted(row.cost for row in rows)
    for row in rows:
        applied = with_offer(workspace, row.offer)
        assert applied.decision.answer == ("over_budget" if row.is_over_budget else "works")
        if not (row.offer.length and workspace.what_ifs.levels):
            staged = value_project(applied.case).staged_value
            assert staged == pytest.approx(row.staged_value, abs=1e-3)


def test_the_table_lists_the_ways_and_names_the_test_that_no_length_passes():
    blocks = terms_blocks(ROAD)
    assert [row[0] for row in blocks.table.rows][3:] == [
        "Tariff +20.6%",
        "Capital grant 27.34%",
        "The terms as they are",
    ]
    assert set(blocks.instruments.values()) == {
        "floor",
        "mix",
        "less_debt",
        "tariff",
        "capital_grant",
    }
    assert blocks.failures.paragraphs == [
        "Even with a length of 99 years, lenders' cover fails in the low case in 23."
    ]
    assert "Less debt usually raises the WACC" in blocks.table.note


def test_the_government_s_bad_case_agrees_with_plain_paths():
    row = next(row for row in terms_rows(ROAD) if row.instrument == "floor")
    years = np.arange(1, 31)
    variances = 0.05**2 + np.log(1 + 0.3**2) * (years == 4)
    steps = np.random.default_rng(5).normal(-variances / 2, np.sqrt(variances), (200_000, 30))
    short = np.maximum(row.offer.floor - np.exp(steps.cumsum(axis=1)), 0)
    paid = short @ (np.clip(16.0 * (years - 3), 0, 48) / 1.08**years)
    assert row.bad_case == pytest.approx(np.quantile(paid, 0.95), rel=0.03)
    assert row.costs.government_pays[0] == pytest.approx(paid.mean(), rel=0.01)


def test_a_tariff_is_given_and_applied_in_its_own_unit():
    water = example("water-supply")
    row = next(row for row in terms_rows(water) if row.instrument == "tariff")
    assert "Tariff €\xa00.9412 a unit (+2.30%)" in terms_blocks(water).instruments
    assert unit_tariff(with_offer(water, row.offer).project) == 0.9412


def test_a_longer_concession_keeps_its_price_and_a_new_tariff_leaves_the_bids_as_they_were():
    airport = example("airport")
    longer = with_offer(airport, replace(terms_rows(airport)[0].offer, length=45)).project
    assert quoted_price(longer) == quoted_price(airport.project)
    before = replace(ROAD, bids=[Bid("Rival", 30, 0.1)])
    after = with_offer(before, replace(terms_rows(ROAD)[0].offer, tariff=0.2))
    [was], [now] = (bid_cases(own.project, own.bids).usable for own in (before, after))
    assert now.project.revenues == pytest.approx(was.project.revenues)


@pytest.mark.parametrize(
    ("workspace", "sentence"),
    [
        (RICH, "The tariff could fall 19% before lenders would refuse."),
        (
            replace(RICH, funding=None),
            "The tariff could fall 30% before the project would not pay.",
        ),
        (
            replace(RICH, what_ifs=WhatIfs(tariff=-0.1)),
            "The tariff could fall to 19.6% below plan before lenders would refuse.",
        ),
        (
            replace(ROAD, what_ifs=WhatIfs(tariff=-0.2)),
            "A tariff 20.6% above plan would satisfy a bidder and lenders.",
        ),
        (ROAD, "A tariff 20.6% higher would satisfy a bidder and lenders."),
        (replace(ROAD, funding=None), "A tariff 4.9% higher would satisfy a bidder."),
        (replace(ROAD, project=ramping_road(0.2)), "No tariff alone would be enough."),
        (replace(ROAD, funding=replace(LOAN, years=40)), ""),
    ],
)
def test_the_brief_says_how_far_the_tariff_can_move(workspace, sentence):
    assert room_sentence(workspace) == sentence
    assert brief_of(workspace).verdict.sentence.endswith(sentence)


def test_terms_that_would_drop_a_phase_are_told_what_would_pay_for_it():
    workspace = Workspace(two_phase_deal(revenue=(110, 50)), side="grantor")
    assert workspace.decision.answer == "works"
    assert room_sentence(workspace).endswith("higher would pay for every phase.")


def test_the_cost_is_drawn_against_the_floor_only_if_the_floor_matters():
    chart = floor_chart(ROAD)
    assert chart.title == "A floor of 70% costs the public 48.0 less than none"
    assert [own.name for own in chart.series[1:]] == [
        "Tariff that lenders need",
        "Tariff that a bidder needs",
    ]
    assert floor_chart(replace(ROAD, funding=None)) is None
