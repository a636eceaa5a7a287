from dataclasses import replace

import numpy as np
import pytest

from tests.builders import two_phase_deal as deal
from tests.builders import with_market
from tests.model import reference, staged_reference
from tests.model.engine.test_ledger import WHOLE, with_contract
from valuation import (
    Contract,
    Market,
    StepCurve,
    Tax,
    ZeroCurve,
    build_rules,
    government_side,
    value_project,
)
from valuation.model.decisions.rules import best_gates
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs


def test_the_figures_of_an_independent_simulation():
    assert government_side(deal()).chances == pytest.approx([0.90, 0.50], abs=5e-3)
    plain = government_side(deal(), measure="contract")
    assert plain.chances == pytest.approx([0.878, 0.493], abs=5e-4)
    side = government_side(deal(contract=Contract(0.7)), measure="contract")
    assert side.chances == pytest.approx([0.954, 0.555], abs=1e-3)
    assert side.chance_of_call == pytest.approx(0.48, abs=0.01)
    costs = side.present_values["guarantee"], side.guarantee_bad_case, side.guarantee_price
    assert costs == pytest.approx((43.6, 231, 156), rel=0.005)


@pytest.mark.parametrize(
    ("demand", "measure"), [(1, "contract"), (0.85, "contract"), (0.9, "staged")]
)
def test_every_item_matches_a_plain_simulation(demand, measure):
    market = Market(ZeroCurve([2, 10], [0.02, 0.05]), 0.08, StepCurve([4, 9], [0.2, 0.1]), 0.02)
    market = replace(market, forecast_error=0.25)
    # With no loss in any year, a departure from plan is taxed exactly.
    plan = replace(WHOLE, market=market, tax=Tax(0.2, 20))
    project, paths = apply_what_ifs(plan, WhatIfs(demand=demand - 1)), 200_000
    years = np.arange(1, 21)
    steps = np.diff(market.variances(years), prepend=0)
    steps[2] += np.log(1 + 0.25**2) * (measure == "staged")
    shocks = np.random.default_rng(7).normal(-steps / 2, steps**0.5, (paths, 20))
    level, going = np.exp(shocks.cumsum(axis=1)), np.ones(paths, dtype=bool)
    items = dict.fromkeys(
        ["grant", "guarantee", "royalty", "shared_revenue", "tax", "penalties"], 0
    )
    for k, gate in enumerate(best_gates(project, measure)):
        stops = going & (demand * level[:, gate.year - 1] < gate.stop_below)
        going &= ~stops
        planned, _, variable, capital, operating, _ = plan.flows_by_kind[:, k]
        covered, built = planned * (years < gate.year + 12), going[:, None]
        topped = covered * np.maximum(0.7 - demand * level, 0)
        shared = covered * 0.5 * np.maximum(demand * level - 1.2, 0)
        revenue = planned * demand * level + topped - shared
        charges = reference.written_off(0.8 * capital, gate.year + 1, 20)
        profit = 0.95 * revenue - variable * demand * level - operating - charges
        own = (0.2 * capital, topped, 0.05 * revenue, shared, 0.2 * profit)
        for name, amounts in zip(items, own, strict=False):
            items[name] += built * amounts
        items["penalties"] += 60 * stops[:, None] * (years == gate.year)

    side = government_side(project, measure=measure)
    discounts = np.exp(-market.zero_rates(years) * years)
    for name, amounts in items.items():
        values = amounts @ discounts
        assert side.present_values[name] == pytest.approx(
            values.mean(), abs=4 * values.std() / paths**0.5
        )
        errors = np.abs(side.table[name].loc[1:] - amounts.mean(axis=0))
        assert (errors <= 4.5 * amounts.std(axis=0) / paths**0.5 + 1e-9).all()
    calls = items["guarantee"]
    assert side.chance_of_call == pytest.approx(calls.any(axis=1).mean(), abs=0.006)
    assert side.guarantee_bad_case == pytest.approx(np.quantile(calls @ discounts, 0.95), rel=0.02)
    assert side.table.guarantee_bad_case.loc[1:].tolist() == pytest.approx(
        np.quantile(calls, 0.95, axis=0), abs=1
    )


def test_the_price_of_the_guarantee_follows_the_staged_rule_on_risk_neutral_paths():
    project = with_market(deal(contract=Contract(0.7)), forecast_error=0.25)
    paths, years = 200_000, np.arange(21)
    demand = staged_reference.demand_paths(project, paths, np.random.default_rng(7))
    demand *= (np.exp(0.04) / 1.08) ** years
    built = staged_reference.builds(build_rules(project), project, demand)
    paid = (built.T @ project.revenues) * np.maximum(0.7 - demand[:, 1:], 0)
    values = paid @ np.exp(-0.04 * years[1:])
    assert government_side(project, measure="staged").guarantee_price == pytest.approx(
        values.mean(), abs=4 * values.std() / paths**0.5
    )


def test_the_self_liquidating_ratio_is_before_any_support():
    supported = deal(contract=Contract(1.1, capital_grant=0.5, royalty=0.05), tax=Tax(0.2, 5))
    alone = replace(supported, contract=Contract(royalty=0.05))
    inflows = sum(120 / 1.08**y + 90 * (y >= 7) / 1.08**y for y in range(3, 21))
    ratio = government_side(supported).self_liquidating_ratio
    assert ratio == pytest.approx(inflows / (inflows - reference.npv(alone)))


def test_the_grant_that_brings_the_npv_to_zero():
    poor = deal(revenue=(90, 60), contract=Contract(royalty=0.05), tax=Tax(0.2, 5))
    side = government_side(poor)
    granted = with_contract(poor, capital_grant=side.break_even_grant)
    assert value_project(granted).npv == pytest.approx(0, abs=1e-6)
    capital = 700 / 1.08**2 + 500 / 1.08**6
    assert side.break_even_grant_pv == pytest.approx(side.break_even_grant * capital)
    assert government_side(deal()).break_even_grant == 0
    assert government_side(deal(revenue=(20, 20))).break_even_grant is None
