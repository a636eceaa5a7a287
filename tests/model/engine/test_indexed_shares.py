"""A tariff or a payment of which only a share is indexed."""

from dataclasses import replace

import numpy as np
import pytest

from valuation import InputError, Prices, value_project
from valuation.model.editing.computed import set_prices
from valuation.model.editing.starters import new_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

PRICES = Prices(2027, inflation=0.02, indexation=0.03, tariff_indexed=0.6, payment_indexed=0.25)


def index(project, share):
    return 1 - share + share * 1.03 ** (np.array(project.years) - 2027)


def test_each_share_applies_to_its_own_line_and_not_to_costs():
    facility = set_prices(new_project("availability", 2028), PRICES)
    assert facility.flows.fixed_revenue[0, 2:] == pytest.approx(24 * index(facility, 0.25)[2:])
    assert facility.flows.operating[0, -1] == pytest.approx(6.5 * 1.02**27)
    sewer = set_prices(new_project("city sewer", 2028), PRICES)
    assert sewer.flows.revenue[0, 7:] == pytest.approx(14 * 1.55 * index(sewer, 0.6)[7:])
    airport = set_prices(new_project("airport", 2028), PRICES)
    assert airport.shared_demand.tariffs == pytest.approx(12 * index(airport, 0.6))


@pytest.mark.parametrize(("starter", "full"), [("availability", 2), ("city sewer", 18)])
def test_revenue_that_opens_late_keeps_the_prices_of_its_new_year(starter, full):
    """Once every phase has reached its full volume, a late opening changes no revenue."""
    plan = set_prices(new_project(starter, 2028), PRICES)
    late = apply_what_ifs(plan, WhatIfs(late_opening=2))
    assert late.revenues[:, full + 2 :] == pytest.approx(plan.revenues[:, full + 2 :])
    assert late.revenues[0, : full + 2].sum() < plan.revenues[0, : full + 2].sum()


def test_the_year_of_the_prices_matters_to_typed_lines_only_if_a_share_is_fixed():
    plan = apply_what_ifs(
        new_project("toll road", 2028), WhatIfs(tariff=0.1)
    )  # its lines are typed

    def late(prices):
        return value_project(apply_what_ifs(replace(plan, prices=prices), WhatIfs(late_opening=2)))

    assert late(Prices(0, 0.02, 0.02)).npv == pytest.approx(late(Prices(2027, 0.02, 0.02)).npv)
    with pytest.raises(InputError, match="year of the prices, 0, is too far"):
        late(Prices(0, 0.02, 0.02, tariff_indexed=0.5))


@pytest.mark.parametrize("what", ["tariff", "payment"])
def test_an_impossible_share_is_named(what):
    with pytest.raises(InputError, match=f"indexed share of the {what} must be between 0%"):
        Prices(2027, **{f"{what}_indexed": 60})
