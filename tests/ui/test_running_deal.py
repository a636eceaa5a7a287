"""The contract's, the grantor's and the lenders' pages of a running concession."""

from dataclasses import replace

import pytest

from tests.builders import years_on
from tests.ui.dashboard import Dashboard
from valuation.files.saved.examples import example
from valuation.financing.borrowing import usual_funding
from valuation.workspace.bids import Bid

SIGNED = example("airport")
AIRPORT = replace(
    SIGNED,
    project=years_on(SIGNED.project, 2037, {2033: 0.85}),
    funding=usual_funding(SIGNED.project),
    bids=[Bid.as_planned("Rival", SIGNED.project)],
)


def test_the_remedies_take_the_place_of_the_least_terms():
    page = Dashboard("contract", AIRPORT, "What would restore the deal?")
    assert "The least terms that work" not in page.tabs()
    text = page.text()
    assert "Loss so far" in text
    assert "Royalty: even waiving it is not enough" in text
    assert text.count("no entitlement") == 1
    assert not page.problems


@pytest.mark.parametrize(
    ("route", "tab"), [("debt_layers", None), ("grantor", "Is it better than doing it ourselves?")]
)
def test_a_question_for_before_signing_is_left_out_with_a_sentence(route, tab):
    page = Dashboard(route, AIRPORT, tab)
    assert page.text().count("can be found only before signing") == 1
    assert not page.problems
    assert page.session.workspace.bids == AIRPORT.bids


def test_the_lenders_pages_look_forward():
    page = Dashboard("funding", AIRPORT)
    assert "At the start of 2037" in page.text()
    assert "Exposure at default" in page.go("hedge_exposure").text()
    assert not page.problems
    assert not page.go("rate_risk").problems
