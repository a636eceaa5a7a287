"""The staged value, against a fine grid, a simulation and the properties that it must keep."""

import weakref
from dataclasses import replace
from functools import partial
from math import inf

import numpy as np
import pytest

from tests.builders import (
    HOSPITAL,
    RISKY_ROAD,
    SURE_PROFIT,
    random_project,
    uncertain_deal,
    with_market,
)
from tests.builders import two_phase_deal as deal
from tests.model import reference, staged_reference
from tests.model.engine.test_ledger import BAND, TAX, worth
from tests.model.inputs.test_kinds import SIGNED
from tests.model.staged_plan import Plan
from valuation import (
    Axis,
    Contract,
    InputError,
    Market,
    WaccLine,
    break_evens,
    build_rules,
    government_side,
    linked_gates,
    load_project,
    responses,
    sensitivity_table,
    simulate_policy,
    tariff_trades,
    term_values,
    tornado,
    value_grid,
    value_project,
)
from valuation.financing import curve_shifts
from valuation.model.contract.negotiation import terms_set, without_terms
from valuation.model.decisions.verdict import staged_steps, verdict
from valuation.model.editing import edits
from valuation.model.engine.cases import Cases
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

UNSURE = Market(0.04, 0.08, 0.12, forecast_error=0.25)
SIGNED_UNSURE = deal(
    penalty=60, contract=replace(BAND, royalty=0.05, capital_grant=0.2), tax=TAX, market=UNSURE
)


def staged(project, **what_ifs):
    return worth(project, **what_ifs).staged_value


def thresholds(project):
    return [level for rule in build_rules(project) for level in rule.thresholds.values()]


def size(project):
    result = value_project(project)
    return max(result.revenue_pv, result.cost_pv)


@pytest.mark.parametrize(
    ("project", "value", "bars", "chances"),
    [
        (deal(), 188.8383, [0.851, 0.952], [0.90, 0.50]),
        (deal(penalty=60), 170.0568, [0.827, 0.864], [0.94, 0.64]),
        (deal(contract=Contract(0.7)), 213.8507, [0.799, 0.924], [0.96, 0.56]),
        (deal(market=UNSURE), 204.6332, [0.837, 0.952], [0.92, 0.46]),
        (SIGNED_UNSURE, 167.3652, [0.697, 0.721], [1.00, 0.76]),
        (deal(market=replace(UNSURE, capital_error=0.3)), 204.6332, [0.837, 0.952], [0.92, 0.46]),
        (edits.change_phase(deal(), 1, decision_year=9), 188.8383, [0.851, 0.952], [0.90, 0.50]),
    ],
)
def test_values_from_an_independent_fine_grid(project, value, bars, chances):
    assert staged(project) == pytest.approx(value, abs=5e-5)
    rules = build_rules(project)
    assert [list(rule.thresholds) for rule in rules] == [[1], [5]]
    assert thresholds(project) == pytest.approx(bars, abs=6e-4)
    assert [rule.chance for rule in rules] == pytest.approx(chances, abs=5e-3)


@pytest.mark.parametrize(
    ("name", "value", "digits"),
    [
        ("sewer-two-phase", 1_161_552, 0),
        ("sewer-three-phase", 4_172_841, 0),
        ("toll-road", 138_731, 0),
        ("water-supply", 28.0178, 4),
    ],
)
def test_the_examples(name, value, digits):
    assert round(staged(load_project(name)), digits) == value


def test_deals_that_the_contract_value_misjudges():
    assert (round(staged(SURE_PROFIT), 1), verdict(SURE_PROFIT)) == (23.1, "go")
    assert (round(staged(HOSPITAL), 1), verdict(HOSPITAL)) == (0, "stop")
    assert value_project(HOSPITAL).npv == pytest.approx(-6.2, abs=0.05)
    assert staged(RISKY_ROAD) == pytest.approx(45.17, abs=0.005)


@pytest.mark.parametrize("seed", range(24))
def test_random_deals_match_a_fine_grid(seed):
    project, demand = uncertain_deal(seed), (1, 0.8, 1.15)[seed % 3]
    expected = staged_reference.staged_value(project, demand, points=80_001)
    assert staged(project, demand=demand - 1) == pytest.approx(expected, abs=2e-9 * size(project))


@pytest.mark.parametrize(
    "project",
    [
        *(replace(with_market(uncertain_deal(s), volatility=0.15), tax=None) for s in range(10)),
        *(with_market(each, forecast_error=0.2) for each in SIGNED.values()),
    ],
    ids=lambda project: project.name,
)
def test_its_rule_earns_it_along_random_paths(project):
    rules, paths = build_rules(project), 40_000
    values = staged_reference.path_npvs(project, rules, paths)
    assert staged(project) == pytest.approx(values.mean(), abs=4 * values.std() / paths**0.5 + 1e-9)
    demand = staged_reference.demand_paths(project, paths, np.random.default_rng(3))
    shares = staged_reference.builds(rules, project, demand).mean(axis=1)
    assert [rule.chance for rule in rules] == pytest.approx(shares, abs=4 * 0.5 / paths**0.5)


@pytest.mark.parametrize("seed", range(30))
def test_with_no_cap_or_penalty_it_is_at_least_the_npv_and_zero(seed):
    project = without_terms(uncertain_deal(seed), ["cap", "stop_penalty"])
    assert staged(project) >= max(value_project(project).npv, 0) - 1e-9 * size(project)


@pytest.mark.parametrize("seed", range(60))
def test_with_no_uncertainty_it_is_the_best_plain_npv_and_the_verdict_follows(seed):
    plan = with_market(uncertain_deal(seed), volatility=0, forecast_error=0)
    project = apply_what_ifs(plan, WhatIfs(tariff=-0.1 * (seed % 7)))
    discounts = reference.discount(project, project.periods)
    accounts = reference.accounts(project, plan=plan)
    built = np.cumsum([0, *(each["net"] @ discounts for each in accounts)])
    dates = Plan(plan)
    penalties = [amount * dates.discount(year) for amount, year in map(dates.penalty, dates.gated)]
    choices = built - [*penalties, 0]
    assert staged(project) == pytest.approx(choices.max(), abs=1e-9 * size(project))
    assert (verdict(project) == "stop") == (choices[1:].max() < 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_last_threshold_is_where_that_phase_s_own_npv_is_zero(seed):
    project = with_market(random_project(seed), forecast_error=0.1 * (seed % 3))
    project = replace(project, phases=[replace(p, unavoidable=False) for p in project.phases])
    last = value_project(project).phases[-1]
    expected = last.cost_pv / last.revenue_pv if last.revenue_pv else inf if last.cost_pv else 0
    assert thresholds(project)[-1] == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_the_published_method_s_settings_play_no_part(seed):
    project = with_market(uncertain_deal(seed), wacc=0.07)
    phases = [replace(phase, cost_year=2045) for phase in project.phases]
    other = with_market(replace(project, phases=phases), rate=0.11, payout=0.2, cost_growth="wacc")
    assert staged(other) == pytest.approx(staged(project), abs=1e-12 * size(project))


def test_it_is_the_contract_value_if_costs_grow_at_the_risk_free_rate():
    project = with_market(SIGNED_UNSURE, forecast_error=0, cost_growth="risk_free")
    assert staged(project) == pytest.approx(value_project(project).contract_value, abs=1e-9)


def test_the_errors_play_no_part_in_the_published_method():
    plain = with_market(SIGNED_UNSURE, forecast_error=0)
    unsure = with_market(SIGNED_UNSURE, capital_error=0.3)
    released = {"project": plain, "staged_value": 0}
    assert replace(value_project(unsure), **released) == replace(value_project(plain), **released)
    for result in (linked_gates, simulate_policy, partial(term_values, measure="contract")):
        assert result(unsure) == result(plain)
    sides = [government_side(project, measure="contract") for project in (unsure, plain)]
    assert sides[0].present_values == sides[1].present_values


@pytest.mark.parametrize(("gate", "learns"), [(2, False), (3, True)])
def test_only_gates_from_the_first_revenue_on_know_the_forecast_error(gate, learns):
    project = deal(gates=(1, gate), market=replace(UNSURE, volatility=0))
    result = value_project(project)
    assert (result.staged_value > result.npv + 1) == learns


@pytest.mark.parametrize("seed", range(16))
def test_the_bridge_adds_up_through_projects_with_fewer_terms(seed):
    project = apply_what_ifs(uncertain_deal(seed), WhatIfs(demand=-0.1 * (seed % 4)))
    steps, npv, near = staged_steps(project), value_project(project).npv, 1e-8 * size(project)
    obliged = replace(project, phases=[replace(p, stop_penalty=1e7) for p in project.phases])
    free = without_terms(project, ["stop_penalty"])
    if not any(level == inf for level in thresholds(obliged)):
        assert npv + steps.band == pytest.approx(staged(obliged), abs=1e3 * near)
    assert npv + steps.band + steps.stopping == pytest.approx(staged(free), abs=near)
    assert npv + sum(vars(steps).values()) == pytest.approx(staged(project), abs=near)
    assert steps.stopping >= -near
    assert steps.penalties <= near


def test_a_rule_gives_its_ranges_where_high_demand_is_a_reason_to_stop():
    project = deal(variable=(0, 100), fixed=(0, 75))
    last, rule = value_project(project).phases[1], build_rules(project)[1]
    moving = -10 * sum(1.08**-year for year in range(7, 21))
    assert rule.thresholds == {5: 0}
    assert rule.stops[5] == (pytest.approx((1 - last.npv / moving, inf)),)


def test_a_rule_belongs_to_its_caller():
    build_rules(deal())[0].thresholds.clear()
    assert build_rules(deal())[0].thresholds


def test_a_grid_gives_each_case_its_own_value():
    errors, volatilities = Axis("forecast_error", 0, 0.4, 0.2), Axis("volatility", 0, 0.2, 0.1)
    grid = value_grid(SIGNED_UNSURE, errors, volatilities, measure="staged")
    expected = [
        [staged(with_market(SIGNED_UNSURE, forecast_error=e, volatility=v)) for v in (0, 0.1, 0.2)]
        for e in (0, 0.2, 0.4)
    ]
    assert grid.values == pytest.approx(np.array(expected), abs=1e-6)


@pytest.mark.parametrize("measure", ["contract", "staged"])
def test_valued_cases_are_freed_at_once(measure):
    """The dashboard seldom collects cycles, and each part of a large grid holds many megabytes."""
    cases = Cases(SIGNED_UNSURE, {"tariff": [0, 0.1]})
    cases.measure(measure)
    alive = weakref.ref(cases)
    del cases
    assert alive() is None


def test_every_function_that_takes_a_measure_takes_it():
    project, value = SIGNED_UNSURE, staged(SIGNED_UNSURE)
    one = Axis("rate", 0.04, 0.04, 1), Axis("volatility", 0.12, 0.12, 1)
    assert sensitivity_table(project, *one, measure="staged").staged_value[0] == pytest.approx(
        value
    )
    [swing] = tornado(project, measure="staged", drivers=["forecast_error"])
    wider = staged(with_market(project, forecast_error=0.35))
    assert swing.change_at_high == pytest.approx(wider - value)
    moves = responses(project, measure="staged")
    assert (moves.rate, moves.revenue) == pytest.approx((0, staged(project, tariff=0.01) - value))
    tariff = break_evens(project, measure="staged").tariff_change
    assert staged(project, tariff=tariff) == pytest.approx(0, abs=1e-6)
    following = with_market(project, wacc=WaccLine(0.04, 1))
    assert curve_shifts(following, measure="staged")[0].value == pytest.approx(
        staged(with_market(project, wacc=0.09))
    )


def test_terms_are_worth_what_they_add_to_it_and_trades_restore_it():
    project, terms = SIGNED_UNSURE, terms_set(SIGNED_UNSURE)
    found = term_values(project, measure="staged")
    assert found.value == pytest.approx(204.6332, abs=5e-5)
    for each in found.terms:
        assert each.last == pytest.approx(
            staged(project) - staged(without_terms(project, [each.term]))
        )
    assert [each.term for each in found.terms] == terms
    assert [stops[0][1] for stops in found.terms[-1].stops] == pytest.approx(thresholds(project))
    grant = tariff_trades(project, 0.05, measure="staged").capital_grant
    traded = replace(project, contract=replace(project.contract, capital_grant=grant))
    assert staged(traded, tariff=-0.05) == pytest.approx(staged(project))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Market(forecast_error=-0.1), "forecast error must be between 0% and 300%"),
        (lambda: Market(forecast_error=25), "forecast error .* it is 2500%"),
        (lambda: Market(capital_error=float("nan")), "capital error must be a number"),
        (lambda: Axis("forecast_error", -0.1, 0.1, 0.1), "forecast error must be between"),
        (lambda: term_values(deal(), measure="npv"), "measure must be one of 'contract', 'staged'"),
        (lambda: tariff_trades(deal(), 0.05, measure="linked"), "measure must be one of"),
        (lambda: government_side(deal(), measure="compound"), "measure must be one of"),
        (lambda: government_side(deal(), funding=0.7), "funding must be a Funding"),
    ],
)
def test_impossible_inputs_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
