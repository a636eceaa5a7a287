"""The contract value, against a fine grid and the identities that it must keep."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from tests.builders import random_deal
from tests.builders import two_phase_deal as deal
from tests.model import reference
from valuation import (
    Axis,
    Contract,
    CostLine,
    InputError,
    Market,
    Phase,
    StepCurve,
    Tax,
    break_evens,
    linked_gates,
    load_project,
    save_project,
    simulate_policy,
    tariff_trades,
    term_values,
    tornado,
    value_grid,
    value_project,
)
from valuation.model.editing import edits
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.tax import assess
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

BAND, TAX = Contract(0.7, 1.2, 0.5, 10), Tax(0.2, 5)
WHOLE = deal((10, 10), penalty=60, contract=replace(BAND, royalty=0.05, capital_grant=0.2), tax=TAX)
RISK_FREE = Market(0.04, 0.08, 0.12, cost_growth="risk_free")


def worth(project, **what_ifs):
    return value_project(apply_what_ifs(project, WhatIfs(**what_ifs)))


def with_contract(project, **terms):
    return replace(project, contract=replace(project.contract, **terms))


@pytest.mark.parametrize(
    ("project", "npv", "value", "stops"),
    [
        (deal(), 145.6099, 128.9552, [0.8634, 0.9516]),
        (deal(penalty=60), 145.6099, 93.2181, [0.8485, 0.8643]),
        (deal(penalty=2000), 145.6099, 23.6160, [0, 0]),
        (deal(contract=Contract(0.7)), 145.6099, 154.0430, [0.8116, 0.9241]),
        (deal(contract=BAND), 145.6099, 116.5492, [0.8491, 0.9519]),
        (deal(contract=Contract(1, 1)), 145.6099, 154.8302, [0, 0]),
        (
            deal(contract=Contract(royalty=0.05, capital_grant=0.2)),
            257.0663,
            210.2493,
            [0.7792, 0.8599],
        ),
        (deal(tax=TAX), 67.7177, 73.5503, [0.9056, 0.9933]),
        (deal(tax=replace(TAX, holiday=3)), 96.8186, 90.0606, [0.8873, 0.9622]),
        (deal(tax=replace(TAX, loss_years=2)), 52.7423, 63.7077, [0.9228, 0.9946]),
        (WHOLE, 170.9556, 112.2851, [0.7221, 0.6537]),
        (deal(penalty=60, contract=BAND, market=RISK_FREE), 145.6099, 146.5823, [0.7784, 0.7013]),
    ],
)
def test_values_from_an_independent_fine_grid(project, npv, value, stops):
    result = value_project(project)
    assert (result.npv, result.contract_value) == pytest.approx((npv, value), abs=5e-5)
    assert [gate.stop_below for gate in linked_gates(project)] == pytest.approx(stops, abs=5e-5)


@pytest.mark.parametrize("seed", range(16))
def test_random_deals_match_plain_loops_a_grid_and_a_simulation(seed):
    plan, demand = random_deal(seed), (1, 0.6, 1, 1.5, 1)[seed % 5]
    project = apply_what_ifs(plan, WhatIfs(demand=demand - 1))
    result, run = value_project(project), simulate_policy(project)
    size = max(result.revenue_pv, result.cost_pv)
    assert result.npv == pytest.approx(reference.npv(plan, demand), abs=1e-12 * size)
    expected = reference.contract_value(plan, demand, 60_001)
    assert result.contract_value == pytest.approx(expected, abs=2e-9 * size)
    steps = result.cost_carry + result.timing + result.payout + result.band_payments
    assert result.npv + steps == pytest.approx(result.committed_value)
    assert run.value == pytest.approx(result.contract_value, abs=run.high - run.low + 1e-9 * size)
    assert run.passed == pytest.approx([gate.chance for gate in linked_gates(project)], abs=0.006)


@pytest.mark.parametrize(
    "volatility",
    [
        StepCurve([5, 7, 30], [0.3, 0.004, 0.3]),
        StepCurve([5, 7, 30], [0.3, 0, 0.3]),
        StepCurve([5, 30], [0, 0.2]),
        StepCurve([1, 5, 30], [0.2, 0.002, 0.2]),
        StepCurve([1, 30], [0.2, 0]),
        0.0,
    ],
)
def test_kinks_that_little_or_no_volatility_leaves_sharp(volatility):
    project = deal(
        (20, 10),
        penalty=20,
        contract=Contract(0.8, 1.2, 0.7),
        market=Market(0.04, 0.08, volatility),
    )
    expected = reference.contract_value(project, points=60_001)
    assert value_project(project).contract_value == pytest.approx(expected, abs=1e-9 * 1400)


def test_a_band_with_variable_costs_can_stop_on_two_ranges():
    market = Market(0.04, 0.08, 0.0)
    project = deal((0, 25), contract=Contract(0.1, 1.3), market=market)
    # With no volatility, the last gate's gain is a straight line in each part of the band.
    annuity = sum(1.08**-year for year in range(7, 21))
    capital = 500 * 1.08**-6 / annuity
    stops = [(0, capital / 65), ((90 * 1.3 - capital) / 25, inf)]
    assert np.array(linked_gates(project)[1].stops) == pytest.approx(np.array(stops))


@pytest.mark.parametrize("seed", range(8))
def test_identities(seed):
    signed = random_deal(seed)
    phases = [replace(phase, stop_penalty=0) for phase in signed.phases]
    free = replace(with_contract(signed, floor=0, cap=None), phases=phases)
    result = value_project(free)
    assert result.contract_value == result.linked_value
    # A band that never pays takes the other solver to the same value.
    remote = value_project(with_contract(free, floor=1e-60))
    assert remote.contract_value == pytest.approx(result.linked_value, abs=1e-9 * result.revenue_pv)
    bound = replace(free, phases=[replace(phase, stop_penalty=1e9) for phase in phases])
    assert value_project(bound).contract_value == pytest.approx(result.committed_value, abs=1e-4)

    banded = fixed = replace(
        with_contract(signed, floor=1, cap=1, shared_above_cap=1, band_years=None, royalty=0),
        phases=[replace(phase, cost_year=None) for phase in signed.phases],
    )
    for index in range(len(phases)):
        fixed = edits.fix_revenue(fixed, index)
    assert value_project(banded).contract_value == pytest.approx(
        value_project(fixed).contract_value, abs=1e-6
    )


def test_with_a_payout_thresholds_are_on_the_scale_of_the_band():
    project = deal(contract=Contract(cap=9), market=Market(0.04, 0.08, 0.12, 0.03))
    # At the last gate, demand must pay the costs, whatever it took to get there.
    assert linked_gates(project)[1].stop_below == pytest.approx(0.9516, abs=5e-5)
    assert term_values(project).stops[1][0][1] == pytest.approx(0.9516, abs=5e-5)


def test_demand_leaves_the_band_where_it_was_signed_and_the_tariff_moves_it():
    floored = deal(contract=Contract(0.7), tax=TAX)
    expected = worth(deal(tax=TAX), demand=-0.3).npv
    assert [worth(floored, demand=d).npv for d in (-0.4, -1)] == pytest.approx([expected] * 2)
    lean = apply_what_ifs(deal(contract=Contract(0.7)), WhatIfs(demand=-0.1))
    assert [gate.stop_below for gate in linked_gates(lean)] == pytest.approx(
        [0.8116, 0.9241], abs=5e-5
    )
    twice = worth(apply_what_ifs(floored, WhatIfs(demand=-0.2)), demand=-0.25)
    assert twice.contract_value == pytest.approx(worth(floored, demand=-0.4).contract_value)
    dearer = deal(revenue=(132, 99), contract=Contract(0.7), tax=TAX)
    assert worth(floored, tariff=0.1).contract_value == pytest.approx(worth(dearer).contract_value)


EDITS = {
    "floor": (0.9, lambda p: with_contract(p, floor=0.9)),
    "cap": (0.95, lambda p: with_contract(p, cap=0.95)),
    "shared_above_cap": (1, lambda p: with_contract(p, shared_above_cap=1)),
    "band_years": (0, lambda p: with_contract(p, band_years=0)),
    "royalty": (0.2, lambda p: with_contract(p, royalty=0.2)),
    "capital_grant": (1, lambda p: with_contract(p, capital_grant=1)),
    "stop_penalty": (
        -0.5,
        lambda p: replace(p, phases=[replace(q, stop_penalty=30) for q in p.phases]),
    ),
    "tax_rate": (0.4, lambda p: replace(p, tax=Tax(0.4, 5))),
    "depreciation_years": (30, lambda p: replace(p, tax=Tax(0.2, 30))),
    "holiday": (4, lambda p: replace(p, tax=replace(TAX, holiday=4))),
    "length": (9, lambda p: edits.set_years(p, 1, 9)),
    "volatility": (0.4, lambda p: replace(p, market=Market(0.04, 0.08, 0.4))),
    "tariff": (0.2, lambda p: apply_what_ifs(p, WhatIfs(tariff=0.2))),
    "capital": (0.2, lambda p: apply_what_ifs(p, WhatIfs(capital=0.2))),
    "delay": (3, lambda p: apply_what_ifs(p, WhatIfs(delay=3))),
}


@pytest.mark.parametrize("driver", EDITS)
def test_a_heatmap_cell_is_the_project_edited_so(driver):
    level, edit = EDITS[driver]
    demands = Axis("demand", -1, 0.5, 0.5)
    grid = value_grid(WHOLE, Axis(driver, level, level, 1), demands, measure="contract")
    expected = [worth(edit(WHOLE), demand=demand) for demand in demands.levels]
    assert grid.values[0] == pytest.approx([each.contract_value for each in expected], abs=1e-6)
    assert grid.npv[0] == pytest.approx([each.npv for each in expected])


def test_the_tornado_keeps_the_floor_below_the_cap():
    tight = deal(contract=Contract(0.98, 1.0))
    bars = {s.driver: s for s in tornado(tight, measure="contract", drivers=["floor", "cap"])}
    assert (bars["floor"].high, bars["cap"].low) == (1.0, 0.98)
    assert bars["floor"].change_at_high == pytest.approx(
        154.8302 - worth(tight).contract_value, abs=5e-5
    )


@pytest.mark.parametrize("measure", ["npv", "contract"])
def test_break_evens_with_terms_come_back_to_zero(measure):
    found = break_evens(WHOLE, measure=measure)
    for driver in ("tariff", "demand", "capital", "operating"):
        there = worth(WHOLE, **{driver: getattr(found, f"{driver}_change")})
        assert there.measure(measure) == pytest.approx(0, abs=1e-6)


def test_when_stopping_is_free_the_break_even_is_where_the_first_gate_needs_the_plan():
    project = deal(contract=BAND)
    cut = break_evens(project, measure="contract").tariff_change
    assert linked_gates(apply_what_ifs(project, WhatIfs(cut)))[0].stop_below == pytest.approx(1)


def test_the_terms_add_up_together_but_not_alone():
    found = term_values(deal(penalty=60, contract=Contract(0.7)), measure="contract")
    floor, penalties = found.terms
    assert (found.value, floor.added) == pytest.approx((128.9552, 154.0430 - 128.9552), abs=1e-4)
    assert penalties.alone == pytest.approx(93.2181 - 128.9552, abs=1e-4)
    assert (penalties.last, floor.last) == pytest.approx(
        (penalties.added, found.value + floor.added + penalties.added - 93.2181), abs=1e-4
    )
    assert penalties.added > penalties.alone + 1  # a guarantee makes stopping rarer
    whole = term_values(WHOLE, measure="contract")
    assert whole.value + sum(term.added for term in whole.terms) == pytest.approx(
        112.2851, abs=5e-5
    )
    assert [stops[0][1] for stops in whole.terms[-1].stops] == pytest.approx(
        [0.7221, 0.6537], abs=5e-5
    )


def test_each_trade_restores_the_value():
    trades = tariff_trades(WHOLE, 0.05, measure="contract")
    for term in ("floor", "capital_grant"):
        traded = with_contract(WHOLE, **{term: getattr(trades, term)})
        assert worth(traded, tariff=-0.05).contract_value == pytest.approx(112.2851, abs=5e-5)

    def extended(years):
        phases = [p.with_amounts(lambda _, a: [*a, *[a[-1]] * (years - 20)]) for p in WHOLE.phases]
        return worth(replace(WHOLE, phases=phases), tariff=-0.05).contract_value

    assert extended(trades.length - 1) < trades.value <= extended(trades.length)
    hopeless = tariff_trades(WHOLE, 0.9)
    assert (hopeless.floor, hopeless.capital_grant, hopeless.length) == (None, None, None)


@pytest.mark.parametrize("seed", range(6))
def test_losses_and_holidays_match_a_queue_of_losses(seed):
    profits = np.random.default_rng(seed).normal(5, 30, (4, 25))
    tax = Tax(0.3, 1, seed, seed % 4)
    expected = np.array([reference.taxes(row, tax)[0] for row in profits])
    assert assess(profits, 0.3, tax.loss_years, tax.holiday).tax == pytest.approx(expected)
    assert assess(profits[:1], 0.3, tax.loss_years, tax.holiday).tax == pytest.approx(expected[:1])


def test_depreciation_waits_for_revenue_and_ends_with_the_concession():
    def spending(name, amounts, revenue=(0,) * 6):
        return Phase(name, revenue, [CostLine("Capital", amounts, "capital")], 0)

    phases = [
        spending("Design", [30, 0, 0, 0, 0, 0]),
        spending("Works", [0, 90, 0, 40, 0, 7], [0, 0, *[99] * 4]),
    ]
    project = replace(deal(), phases=phases, tax=Tax(0.2, 3))
    expected = [[0, 0, 10, 10, 10, 0], [0, 0, 30, 30, 50, 27]]
    assert ledger_of(project).depreciation == pytest.approx(np.array(expected))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Contract(1.3, 1.2), "floor, 130% of plan, is above the cap, 120%"),
        (lambda: Contract(70), "revenue floor must be between 0% and 200%"),
        (lambda: Contract(royalty=float("nan")), "royalty must be a number"),
        (lambda: Contract(band_years=2.5), "floor and cap must be a whole number"),
        (lambda: Tax(0.2, 0), "depreciation period in years must be at least 1"),
        (lambda: deal(penalty=-1), "Phase 1: the penalty for stopping cannot be negative"),
        (lambda: replace(deal().phases[0], fixed_revenue=30), "one amount a year"),
        (lambda: deal(tax=0.2), "tax must be a Tax"),
        (lambda: value_grid(WHOLE, Axis("floor", 1, 1.5, 0.1)), "150% of plan, is above the cap"),
        (lambda: value_grid(deal(), Axis("holiday", 0, 5, 1)), "no income tax"),
        (lambda: tornado(deal(), drivers=["cap"]), "no revenue cap"),
        (lambda: tariff_trades(WHOLE, 5), "cut in the tariff must be between"),
    ],
)
def test_impossible_terms_are_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_terms_are_saved(tmp_path):
    save_project(WHOLE, tmp_path / "deal.json")
    assert load_project(tmp_path / "deal.json") == WHOLE


def test_each_payment_is_a_share_of_its_own_kind_of_line():
    ledger = ledger_of(deal(contract=Contract(royalty=0.05, capital_grant=0.25)))
    assert ledger.paid_on("revenue").sum() == pytest.approx(0.05 * (18 * 120 + 14 * 90))
    assert ledger.paid_on("capital").sum() == pytest.approx(-0.25 * (700 + 500))
    assert not ledger.paid_on("operating", "variable", "fixed_revenue").any()


def test_a_deduction_in_a_year_of_profit_saves_its_own_phase_the_tax_on_it():
    ledger = ledger_of(deal(tax=Tax(0.25, depreciation_years=20)))
    deductions = np.zeros_like(ledger.signed)
    deductions[:, 10] = [8, 4]
    assert ledger.relief(deductions) == pytest.approx(0.25 * deductions, abs=1e-12)
