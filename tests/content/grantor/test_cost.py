from dataclasses import replace

import pytest

from tests.content.roads import HOPELESS, POOR, RICH, road
from valuation import Contract, Grantor, Tax
from valuation.content.grantor import cost, payments
from valuation.financing import Funding
from valuation.model.editing.starters import new_project
from valuation.workspace import Workspace

WITH_GRANT = Workspace(road(RICH, contract=Contract(capital_grant=0.3)))
WITH_ROYALTY = Workspace(road(RICH, contract=Contract(royalty=0.1)))


def test_with_only_a_grant_the_government_pays():
    assert "in capital grant, and to receive nothing" in cost.government_line(WITH_GRANT)
    labels = [card.label for card in cost.cost_cards(WITH_GRANT).cards]
    assert labels == ["Cost to the public", "Users pay", "The government pays"]
    assert payments.payments_chart(WITH_GRANT).title == "The government pays up to 15.0 a year"
    assert payments.dearest_card(WITH_GRANT).caption.endswith("in 2027")
    assert payments.yearly_table(WITH_GRANT).rows[1] == ["2027", "0.00", "15.00", "15.00"]


def test_with_only_a_royalty_the_government_receives():
    assert "to pay nothing, and to receive" in cost.government_line(WITH_ROYALTY)
    assert cost.cost_card(WITH_ROYALTY).caption.startswith("The government gains")
    assert payments.payments_chart(WITH_ROYALTY).title.startswith("Users alone pay")
    assert payments.yearly_table(WITH_ROYALTY).rows[-1] == ["2056", "30.00", "3.00", "27.00"]


def test_the_default_payer_of_the_tariff_is_named():
    fee = Workspace(replace(WITH_ROYALTY.project, grantor=Grantor(fee_share=1)))
    assert "Users are taken to pay" in cost.government_line(WITH_ROYALTY)
    assert "Users are taken to pay" not in cost.government_line(fee)
    assert " in fees, and to receive" in cost.government_line(fee)


@pytest.mark.parametrize(
    ("revenue", "ratio", "grant", "sentence"),
    [
        (RICH, "It pays its way", "None is needed", "NPV needs no grant"),
        (POOR, "It needs support", "Of capital", "brings the concessionaire's NPV to zero"),
        (HOPELESS, "It needs support", "No grant is enough", "All of the capital is not enough"),
    ],
)
def test_the_poorer_the_road_the_more_support_it_needs(revenue, ratio, grant, sentence):
    ratio_card, grant_card = cost.support_cards(road(revenue)).cards
    assert (ratio_card.caption, grant_card.caption) == (ratio, grant)
    assert sentence in grant_card.meaning


@pytest.mark.parametrize(
    ("project", "by_users"),
    [
        (road(RICH, grantor=Grantor(fee_share=1)), "0.0%"),
        (new_project("availability", 2028), "0.0%"),
        (road(RICH, grantor=Grantor(fee_share=0.5)), "131.5%"),  # 15 a year, against 11.41
    ],
)
def test_nothing_pays_its_way_with_the_government_s_own_money(project, by_users):
    ratio, _ = cost.support_cards(project).cards
    assert ratio.figure.value > 1
    assert "pays its way" not in ratio.caption
    assert f"What users pay covers {by_users}" in ratio.meaning


@pytest.mark.parametrize(
    ("funding", "relief"), [(None, "before any"), (Funding(0.7, 0.06, 15), "after the funding")]
)
def test_tax_is_after_relief_only_if_there_is_interest(funding, relief):
    workspace = Workspace(road(RICH, tax=Tax(0.2, 20)), funding=funding)
    assert f"share, {relief}" in cost.cost_table(workspace).note
