from dataclasses import replace

import numpy as np
import pytest

from tests.builders import capacity_deal, deal_with_works, timed_deal, two_phase_deal
from valuation import Contract, Grantor, InputError, Tax, bid_cost, value_project
from valuation.model.editing.signing import signed
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.what_ifs import apply_what_ifs, shortest_length
from valuation.model.inputs.what_ifs import WhatIfs


@pytest.mark.parametrize(
    ("tariff", "length", "terms", "cost", "staged"),
    [
        (0, None, {}, 1431.8, 188.84),
        (-0.03, None, {"floor": 1}, 1595.5, 309.39),
        (0.05, 17, {}, 1388.1, 155.64),
        (-0.1, 25, {}, 1403.4, 165.66),
        (-0.15, None, {"capital_grant": 0.2}, 1400.0, 153.18),
        (-0.5, None, {"capital_grant": 1}, 1631.1, 345.18),
        (-0.25, None, {}, 1073.8, 8.52),
    ],
)
def test_the_check_values(tariff, length, terms, cost, staged):
    project = two_phase_deal(contract=Contract(**terms))
    assert bid_cost(project, tariff, length) == pytest.approx(cost, abs=0.05)
    bid = apply_what_ifs(project, WhatIfs(tariff=tariff), length)
    assert value_project(bid).staged_value == pytest.approx(staged, abs=0.02)


@pytest.mark.parametrize(("length", "sign"), [(17, 1), (20, 0), (24, -1)])
def test_it_is_a_plain_sum_at_the_comparison_rate(length, sign):
    terms = Contract(royalty=0.05, capital_grant=0.2)
    project = two_phase_deal(contract=terms, grantor=Grantor(rate=0.01, comparison_rate=0.06))

    def yearly(amount, first, last):
        return sum(amount / 1.06**year for year in range(first, last + 1))

    revenue = 1.1 * (yearly(120, 3, length) + yearly(90, 7, length))
    grant = 0.2 * (700 / 1.06**2 + 500 / 1.06**6)
    other_years = sign * yearly(55, min(length, 20) + 1, max(length, 20))
    assert bid_cost(project, 0.1, length) == pytest.approx(0.95 * revenue + grant + other_years)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"length": 6}, "at least 7 years"),
        ({"length": 17.5}, "length in years"),
        ({"tariff": -2}, "change in tariff"),
    ],
)
def test_a_bid_that_cannot_be_costed_is_refused(arguments, words):
    with pytest.raises(InputError, match=words):
        bid_cost(two_phase_deal(), **arguments)


@pytest.mark.parametrize("make", [timed_deal, capacity_deal, deal_with_works])
@pytest.mark.parametrize("seed", range(6))
def test_a_tariff_and_a_length_give_the_same_as_a_what_if_when_written_out(make, seed):
    project = make(seed)
    random = np.random.default_rng(seed)
    tariff = random.uniform(-0.1, 0.2)
    for length in (shortest_length(project), len(project.years) - 2, len(project.years) + 7):
        cases = Cases(project, {"tariff": tariff, "length": length})
        written = apply_what_ifs(project, WhatIfs(tariff=tariff), length)
        # A flow that a window moves into the added years takes their prices once they are written.
        if not (project.has_windows and length > len(project.years)):
            assert base_case(written).staged == pytest.approx(cases.staged, abs=1e-3)
        plan = signed(project, tariff, length)
        assert base_case(plan).npv == pytest.approx(cases.npv, abs=1e-8)
        assert base_case(plan).staged == pytest.approx(base_case(written).staged, abs=1e-3)


def test_a_grantor_that_gets_no_tax_finds_the_bid_dearer_by_that_tax():
    taxed = two_phase_deal(tax=Tax(0.2, 10))
    tax = value_project(replace(taxed, tax=None)).npv - value_project(taxed).npv
    city = replace(taxed, grantor=Grantor(tax_share=0))
    assert tax > 0
    assert bid_cost(city) - bid_cost(taxed) == pytest.approx(tax)
