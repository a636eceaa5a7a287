"""The reference itself, against values from another fine grid and against plainer projects."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import (
    capacity_deal,
    timed_deal,
    two_phase_deal,
    with_market,
    with_timing,
)
from tests.model.check_values import AIRPORTS, DATES, ROUNDED_CHANCE, WINDOWS
from tests.model.staged_plan import Plan
from tests.model.staged_reference import NEVER, follow, path_npvs, solve, staged_value
from valuation import Contract, CostLine, Tax
from valuation.model.inputs.assumptions import Assumptions, Computed, Prices

POINTS = 8001
PATHS = 20_000
DEALS = [*map(timed_deal, range(4)), *map(capacity_deal, range(4))]


def size(project):
    plan = Plan(project)
    return project.revenues.sum(axis=0) @ plan.discount(plan.years)


@pytest.mark.parametrize(("terms", "value", "thresholds", "chances"), DATES)
def test_a_choice_of_date(terms, value, thresholds, chances):
    found = solve(with_timing(two_phase_deal(), **terms))
    assert found.value == pytest.approx(value, abs=6e-5)
    for year, level in thresholds.items():
        assert found.rules[1].thresholds[year] == pytest.approx(level, abs=5e-4)
    assert [rule.chance for rule in found.rules] == pytest.approx(chances, abs=ROUNDED_CHANCE)


@pytest.mark.parametrize(("project", "npv", "value", "chances", "chance_of_loss"), AIRPORTS)
def test_the_airport(project, npv, value, chances, chance_of_loss):
    assert Plan(project).npv() == pytest.approx(npv, abs=5e-5)
    found = solve(project, points=POINTS)
    assert found.value == pytest.approx(value, abs=1e-4)
    assert [rule.chance for rule in found.rules] == pytest.approx([1, *chances], abs=ROUNDED_CHANCE)
    npvs = path_npvs(project, found.rules, PATHS)
    assert (npvs < 0).mean() == pytest.approx(chance_of_loss, abs=0.01)


def test_when_the_airport_s_second_phase_is_built():
    rule = solve(WINDOWS, points=POINTS).rules[1]
    assert rule.thresholds[8] == pytest.approx(7.91, abs=5e-3)
    assert rule.thresholds[20] == pytest.approx(8.28, abs=5e-3)
    so_far = np.cumsum(list(rule.chances.values()))
    assert list(rule.chances)[np.searchsorted(so_far, rule.chance / 2)] == 11


def test_a_late_opening():
    contract = Contract(0.7, 1.2, 0.5, 10, royalty=0.05, capital_grant=0.2)
    project = two_phase_deal(penalty=60, contract=contract, tax=Tax(0.2, 5))
    project = with_market(project, forecast_error=0.25)
    assert Plan(project, late_opening=2).npv() == pytest.approx(-2.1146, abs=5e-5)
    assert staged_value(project, late_opening=2) == pytest.approx(13.5838, abs=1e-4)


def test_a_delay_moves_a_window_and_cuts_it_but_not_one_that_is_inherited():
    plan = Plan(WINDOWS, delay=5, delay_from="Second pier")
    assert plan.gates == [0, 13, 20]
    assert plan.latest == [0, 25, 27]
    assert Plan(WINDOWS, late_opening=12).latest == [0, 15, 15]
    assert Plan(WINDOWS, late_opening=9).latest == [0, 18, 18]


def test_waiting_takes_typed_and_computed_amounts_to_their_new_years_prices():
    assumed = Assumptions(start_year=6, operating_cost=10)
    prices = Prices(0, inflation=0.1)
    amounts = assumed.amounts(prices, range(1, 21))["operating"]
    amounts[7] = 5.0
    costs = [CostLine("Computed", amounts), CostLine("Typed", amounts, "capital")]
    deal = replace(two_phase_deal(), prices=prices)
    links = [Computed("Computed", "operating", typed_years=[8])]
    phase = replace(deal.phases[1], costs=costs, assumptions=assumed, computed=links)
    flows = Plan(deal.with_phase(1, phase)).flows(1, wait=2)
    for line in (flows.operating, flows.capital):
        assert line[7:11] == pytest.approx([0, 10 * 1.1**9, 5 * 1.1**2, 10 * 1.1**11])


def test_a_trigger_on_the_plan_fires_when_demand_is_certain():
    poor = with_market(two_phase_deal(revenue=(150, 60)), volatility=0)
    project = with_timing(poor, latest_year=[10], trigger=[1.0])
    assert staged_value(project, points=101) == pytest.approx(Plan(project).npv())
    assert staged_value(poor, points=101) > Plan(project).npv()


@pytest.mark.parametrize("project", DEALS, ids=lambda project: project.name)
def test_its_rules_earn_its_value_along_paths(project):
    project = replace(project, tax=None)
    what_ifs = {"demand": 0.9, "tariff": 1.1, "delay": 2, "delay_from": 1, "late_opening": 1}
    found = solve(project, points=2001, **what_ifs)
    paths = follow(project, found.rules, 8000, **what_ifs)
    error = 4 / len(paths.npvs) ** 0.5
    assert paths.npvs.mean() == pytest.approx(found.value, abs=error * paths.npvs.std() + 1e-6)
    for rule, years in zip(found.rules, paths.years_built, strict=True):
        for year, chance in rule.chances.items():
            assert (years == year).mean() == pytest.approx(chance, abs=error / 2)


def test_what_the_government_pays_and_takes_is_what_the_terms_move():
    contract = Contract(0.8, 1.1, 0.5, 15, royalty=0.05, capital_grant=0.2)
    phases = [replace(phase, stop_penalty=5.0) for phase in WINDOWS.phases]
    project = replace(WINDOWS, phases=phases, contract=contract, tax=Tax(0.25, 20))
    rules = solve(project, points=1001).rules
    paths = follow(project, rules, 500)
    means = paths.means
    paid = means["guarantee"] + means["grant"]
    taken = means["shared"] + means["royalty"] + means["penalties"] + means["tax"]
    moved = (paid - taken) @ 1.08 ** -np.arange(31)
    assert paths.npvs.mean() == pytest.approx(path_npvs(WINDOWS, rules, 500).mean() + moved)
    assert all(amounts.any() for name, amounts in means.items() if name != "fixed_revenue")
    assert means["penalties"][20] == pytest.approx(5 * (paths.years_built[1] == NEVER).mean())
