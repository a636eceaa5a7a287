"""The range of outcomes, against 400,000 independent paths and a plain simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import lognorm

from tests.builders import (
    HOSPITAL,
    RISKY_ROAD,
    SURE_PROFIT,
    path_average,
    uncertain_deal,
    with_market,
)
from tests.builders import two_phase_deal as deal
from tests.model import staged_reference
from tests.model.engine.test_staged import SIGNED_UNSURE, UNSURE, staged
from valuation import Contract, InputError, build_rules, load_project, outcomes, value_project
from valuation.model.decisions.outcomes import risk
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs


@pytest.mark.parametrize(
    ("project", "committed", "chance", "cases"),
    [
        (deal(), False, 0.36, [-208, 39, 766]),
        (deal(), True, 0.44, [-393, 64, 786]),
        (deal(penalty=60), False, 0.47, [-267, 31, 778]),
        (deal(contract=Contract(0.7)), False, 0.39, [-139, 60, 776]),
        (deal(market=UNSURE), False, 0.42, [-286, 7, 930]),
        (SIGNED_UNSURE, False, 0.43, [-189, 71, 647]),
        (deal(market=replace(UNSURE, capital_error=0.3)), False, 0.39, [-347, 34, 960]),
    ],
)
def test_the_figures_of_an_independent_simulation(project, committed, chance, cases):
    found = outcomes(project, paths=100_000, committed=committed)
    assert found.chance_of_loss == pytest.approx(chance, abs=0.006)
    assert [found.quantile(share) for share in (0.1, 0.5, 0.9)] == pytest.approx(cases, abs=4)
    assert outcomes(project, committed=committed).chance_of_loss == pytest.approx(chance, abs=0.01)


def test_the_mean_lacks_only_the_tax_that_the_value_refunds():
    for project, mean in ((deal(), 188.8383), (SIGNED_UNSURE, 164.4)):
        found = outcomes(project, paths=100_000)
        assert found.mean == pytest.approx(mean, abs=0.5)
        assert path_average(found) == pytest.approx(mean, abs=0.5)
    assert risk(SIGNED_UNSURE).tax_gap == pytest.approx(164.4 - 167.4, abs=0.3)
    assert risk(deal()).tax_gap == 0


@pytest.mark.parametrize("seed", range(8))
def test_random_deals_match_a_plain_simulation(seed):
    project = with_market(uncertain_deal(seed), volatility=0.12, capital_error=0.1 * (seed % 3))
    committed, paths = seed % 4 == 3, 4000
    plain = staged_reference.path_npvs(project, () if committed else build_rules(project), paths)
    found, error = outcomes(project, paths=20_000, committed=committed), 4 / paths**0.5
    assert found.mean == pytest.approx(plain.mean(), abs=error * plain.std() + 1e-9)
    assert path_average(found) == pytest.approx(plain.mean(), abs=error * plain.std() + 1e-9)
    assert found.chance_of_loss == pytest.approx((plain < -1e-9).mean(), abs=error / 2)
    for share in (0.1, 0.5, 0.9):
        low, high = np.quantile(plain, [share - error / 2, share + error / 2])
        assert low - 1e-9 <= found.quantile(share) <= high + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_with_nothing_uncertain_every_path_has_the_npv_of_its_what_if(seed):
    plan = with_market(uncertain_deal(seed), volatility=0, forecast_error=0)
    project = apply_what_ifs(plan, WhatIfs(demand=(0, -0.5, 0.6)[seed % 3]))
    found = outcomes(project, committed=True)
    assert [found.quantile(0), found.quantile(1)] == pytest.approx([value_project(project).npv] * 2)
    assert outcomes(project).mean == pytest.approx(staged(project), abs=1e-9)
    assert path_average(outcomes(project)) == pytest.approx(staged(project), abs=1e-9)


def test_one_phase_has_outcomes_too():
    assert outcomes(RISKY_ROAD).chance_of_loss == pytest.approx(0.55, abs=0.01)


def test_the_capital_error_alone_is_lognormal():
    project = with_market(RISKY_ROAD, volatility=0, capital_error=0.3)
    capital, npv = 150 / 1.08 + 150 / 1.08**2, value_project(project).npv
    overrun = lognorm(np.log(1.09) ** 0.5, scale=1.09**-0.5)
    found = outcomes(project)
    assert found.chance_of_loss == pytest.approx(overrun.sf(1 + npv / capital), abs=1e-3)
    assert found.quantile(0.1) == pytest.approx(npv - capital * (overrun.ppf(0.9) - 1), abs=0.3)


def test_never_starting_is_no_loss_so_the_chance_shown_is_that_of_starting_anyway():
    assert outcomes(HOSPITAL).chance_of_loss == 0
    assert risk(HOSPITAL).anyway
    assert risk(HOSPITAL).in_stages.chance_of_loss > 0.9
    assert not risk(SURE_PROFIT).anyway


@pytest.mark.parametrize("name", ["water-supply", "toll-road"])
def test_the_pages_few_paths_are_good_to_a_point(name):
    project = load_project(name)
    exact = outcomes(project, paths=200_000, seed=99).chance_of_loss
    chances = [outcomes(project, seed=seed).chance_of_loss for seed in range(10)]
    assert chances == pytest.approx([exact] * 10, abs=0.01)
    assert len(set(chances)) > 1
    assert risk(project).in_stages.mean == outcomes(project).mean


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: outcomes(deal(), paths=10), "number of paths must be at least 1000"),
        (lambda: outcomes(deal(), paths=[1000]), "number of paths must be a number"),
        (lambda: outcomes(deal(), seed=-1), "seed cannot be negative"),
        (lambda: outcomes(deal(), committed="yes"), "committed must be one of"),
        (lambda: outcomes(deal()).quantile(10), "share must be at most 1"),
    ],
)
def test_impossible_inputs_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
