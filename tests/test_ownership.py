"""A script may change any result that it is given, and no later call sees the change."""

import inspect
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import valuation as v
import valuation.financing as f
from tests.builders import years_on

SAMPLES = Path(__file__).parent / "files" / "samples"
WATER = v.load_project("water-supply")
LOAN = f.Funding(0.7, 0.055, 18)
YIELDS = v.load_yields(SAMPLES / "yields-clean.csv")
PRICES = v.load_prices(SAMPLES / "prices-clean.csv")
SWAPS = [f.Trade("Swap", "rate", "USD", 10_000, 0, 10)]
MARKET = {"rate": 0.04, "volatility": np.array([0.2, 0.3])}
TREE = {"asset_value": 100, "revenue": [9] * 4, "costs": [2] * 4, "periods_per_year": 1}
CALLS = {
    "break_evens": lambda: v.break_evens(WATER),
    "build_rules": lambda: v.build_rules(WATER),
    "compound_call": lambda: v.compound_call(100, [20, 100], [2, 5], **MARKET),
    "critical_values": lambda: v.critical_values([20, 100], [2, 5], **MARKET),
    "demand_fan": lambda: v.demand_fan(WATER, [1, 2], [0.1, 0.9]),
    "estimate_volatility": lambda: v.estimate_volatility(PRICES),
    "government_side": lambda: v.government_side(WATER),
    "irr": lambda: v.irr([-1, 2]),
    "linked_gates": lambda: v.linked_gates(WATER),
    "load_prices": lambda: v.load_prices(SAMPLES / "prices-clean.csv"),
    "load_project": lambda: v.load_project("water-supply"),
    "load_yields": lambda: v.load_yields(SAMPLES / "yields-clean.csv"),
    "outcomes": lambda: v.outcomes(WATER, paths=1000),
    "phase_chain": lambda: v.phase_chain(WATER, 1),
    "responses": lambda: v.responses(WATER),
    "sensitivity_table": lambda: v.sensitivity_table(v.load_project("sewer-two-phase")),
    "share_demand": lambda: v.share_demand(
        WATER, [20] * len(WATER.years), [1] * len(WATER.years), [15, 4, 4], [2031, 2036, 2040]
    ),
    "simulate_policy": lambda: v.simulate_policy(WATER, paths=1000),
    "tariff_trades": lambda: v.tariff_trades(WATER, 0.05),
    "term_values": lambda: v.term_values(WATER),
    "tornado": lambda: v.tornado(WATER),
    "unlever_volatility": lambda: v.unlever_volatility(0.3, equity=4, debt=6, rate=0.03, years=5),
    "value_grid": lambda: v.value_grid(WATER, v.Axis("tariff", 0, 1, 1), v.Axis("cost", 0, 1, 1)),
    "value_project": lambda: v.value_project(WATER),
    "component_risk": lambda: f.component_risk(WATER, YIELDS, draws=1000),
    "curve_shifts": lambda: f.curve_shifts(WATER),
    "debt_layers": lambda: f.debt_layers(WATER),
    "default_loan_terms": lambda: f.default_loan_terms(WATER, LOAN),
    "estimate_tree_factors": lambda: f.estimate_tree_factors([4, 5, 3, 6, 2]),
    "exposure_at_default": lambda: f.exposure_at_default(SWAPS),
    "exposure_run_off": lambda: f.exposure_run_off(SWAPS),
    "funding_plan": lambda: f.funding_plan(WATER, LOAN),
    "layer_risk": lambda: f.layer_risk(
        f.Layers(0.5, 0.05, 0.1, 0.08), f.TreeFactors(1.1, 1.1, 0.5), **TREE
    ),
    "least_terms": lambda: f.least_terms(WATER, LOAN),
    "termination_payments": lambda: f.termination_payments(WATER, LOAN),
    "rebalance": lambda: v.rebalance(
        years_on(WATER, WATER.first_year + 8, {WATER.first_year: 0.8})
    ),
    "principal_components": lambda: f.principal_components(YIELDS),
}
NOTHING_TO_CHANGE = {
    "npv",
    "bid_cost",
    "bid_tariff",
    "save_project",
    "lenders_cover",
    "value_for_money",
}
FUNCTIONS = {
    name: getattr(package, name)
    for package in (v, f)
    for name in package.__all__
    if callable(getattr(package, name)) and not inspect.isclass(getattr(package, name))
}


def parts(result, depth=0):
    """Whatever a script reaches through public names, the innermost first."""
    if isinstance(result, dict | list | tuple):
        inner = result.values() if isinstance(result, dict) else result[:4]
    elif type(result).__module__.startswith("valuation") and depth < 3:
        names = (name for name in dir(result) if not name.startswith("_"))
        inner, depth = [getattr(result, name) for name in names], depth + 1
    else:
        inner = ()
    for part in inner:
        yield from parts(part, depth)
    yield result


def contents(result):
    kinds = np.ndarray, pd.DataFrame, float, str
    return [repr(np.asarray(part).tolist()) for part in parts(result) if isinstance(part, kinds)]


def spoil(result):
    for part in list(parts(result)):
        if isinstance(part, pd.DataFrame):
            del part[part.columns[0]]
        elif isinstance(part, np.ndarray):
            part.fill(7)
        elif isinstance(part, dict | list):
            part.clear()


def test_every_public_function_is_tried():
    assert set(FUNCTIONS) == set(CALLS) | NOTHING_TO_CHANGE


@pytest.mark.parametrize("name", CALLS)
def test_a_changed_result_reaches_no_later_call(name):
    before = contents(CALLS[name]())
    spoil(CALLS[name]())
    assert contents(CALLS[name]()) == before


def test_no_result_is_shared_with_another_function():
    before = {name: contents(call()) for name, call in CALLS.items()}
    for call in CALLS.values():
        spoil(call())
    assert {name: contents(call()) for name, call in CALLS.items()} == before


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_can_be_sent_to_another_process(name):
    assert pickle.loads(pickle.dumps(FUNCTIONS[name])) is FUNCTIONS[name]
