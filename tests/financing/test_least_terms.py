"""Each answer is written into the project and valued again, with none of the search's code."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import (
    capacity_deal,
    deal_with_works,
    ramping_road,
    timed_deal,
    two_phase_deal,
    uncertain_deal,
)
from valuation import Axis, Contract, InputError, Tax, bid_cost, value_grid, value_project
from valuation.financing import Funding, funding_plan, least_terms, lenders_cover
from valuation.financing.borrowing import fitted_funding, longest_term, usual_funding
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.cases import base_case
from valuation.model.engine.what_ifs import apply_what_ifs, shortest_length
from valuation.model.inputs.what_ifs import WhatIfs

LOAN = Funding(0.7, 0.06, 20, cover_basis="pre_tax", ramp_up_years=2)
SINGLE = ("tariff", "capital_grant", "floor", "royalty", "length")


@pytest.mark.parametrize(
    ("scale", "funding", "expected"),
    [
        (1, None, [(0.049, 361.9), (0.0631, 361.9), (0.8034, 361.9), None, (38, 363.3)]),
        (1, LOAN, [(0.2059, 409.9), (0.2734, 411.8), (0.8034, 361.9), None, None]),
        (1.5, LOAN, [(-0.1961, 409.9), (0, 499.9), (0, 499.9), (0.1961, 409.9), (23, 460.3)]),
    ],
)
def test_the_check_values(scale, funding, expected):
    found = least_terms(ramping_road(scale), funding)
    for name, own in zip(SINGLE, expected, strict=True):
        if own is None:
            assert found[name] is None
        else:
            assert found[name].level == pytest.approx(own[0], abs=5e-5)
            assert found[name].cost == pytest.approx(own[1], abs=0.05)


def test_the_check_values_of_the_mix_and_of_less_debt():
    found = least_terms(ramping_road(), LOAN)
    mix, less_debt = found["mix"], found["less_debt"]
    assert (mix.floor, mix.level, mix.gearing) == pytest.approx((0.7, 0.0259, 0.7), abs=5e-5)
    assert mix.cost == pytest.approx(361.9, abs=0.05)
    assert (less_debt.level, less_debt.gearing) == pytest.approx((0.049, 0.5542), abs=5e-5)
    assert least_terms(ramping_road(), replace(LOAN, gearing=0.5))["less_debt"] is None
    assert least_terms(ramping_road())["less_debt"] is None


def on_terms(project, tariff=0.0, length=None, **terms):
    contract = replace(project.contract or Contract(), **terms)
    return apply_what_ifs(replace(project, contract=contract), WhatIfs(tariff=tariff), length)


def works(project, funding, **terms):
    case = on_terms(project, **terms)
    if base_case(case).stages.committed[0] < -1e-6 or verdict(case) == "stop":
        return False
    return funding is None or lenders_cover(case, fitted_funding(funding, project, case)).is_met


def funded(project, seed):
    if seed % 4 == 0:
        return None
    repayment = "sculpted" if seed % 2 else "annuity"
    gearing = np.random.default_rng(seed).uniform(0.4, 0.9)
    return replace(usual_funding(project), gearing=gearing, repayment=repayment)


@pytest.mark.parametrize("make", [uncertain_deal, timed_deal, capacity_deal, deal_with_works])
@pytest.mark.parametrize("seed", range(6))
def test_each_answer_works_and_a_slightly_less_generous_one_does_not(make, seed):
    project = make(seed)
    entered = funded(project, seed)
    found = least_terms(project, entered)
    cap = (project.contract or Contract()).cap or 1
    holds_loan = len(project.years) - longest_term(project) + entered.years if entered else 0
    # Each has the step to a less generous level, and the two ends of its range.
    ranges = {
        "tariff": (-1e-4, -0.9, 3),
        "capital_grant": (-1e-4, 0, 1),
        "floor": (-1e-4, 0, min(cap, 1)),
        "royalty": (1e-4, 1, 0),
        "length": (-1, max(shortest_length(project), holds_loan), 99),
    }
    for name, answer in found.items():
        term = name if name in SINGLE else "tariff"
        step, meanest, most_generous = ranges[term]
        if answer is None:
            if name in SINGLE and (entered is None or entered.repayment != "sculpted"):
                assert not works(project, entered, **{term: most_generous}), name
            continue
        funding = entered and replace(entered, gearing=answer.gearing)
        terms = {"floor": answer.floor, term: answer.level}
        assert works(project, funding, **terms), name
        axes = [Axis(driver, level, level, 1) for driver, level in terms.items()]
        grid = value_grid(
            project,
            Axis("cost", 0, 0, 1) if term == "floor" else axes[0],
            axes[-1],
            measure="staged",
        )
        assert answer.staged_value == pytest.approx(grid.values.item(), abs=1e-3)
        if abs(answer.level - meanest) >= abs(step):
            lenders = None if name == "less_debt" else funding
            assert not works(project, lenders, **terms | {term: answer.level + step}), name
        if name == "less_debt":
            assert not works(project, replace(funding, gearing=answer.gearing + 1e-4), **terms)


def test_no_floor_with_its_own_least_tariff_is_cheaper_than_the_mix():
    road = ramping_road(tax=Tax(0.2, 25, holiday=4))
    mix = least_terms(road, LOAN)["mix"]
    costs = {}
    for floor in np.arange(0, 21) / 20:
        floored = replace(road, contract=Contract(floor=floor))
        costs[floor] = bid_cost(floored, least_terms(floored, LOAN)["tariff"].level)
    as_cheap = [floor for floor, cost in costs.items() if cost <= 1.005 * min(costs.values())]
    assert (mix.floor, mix.cost) == pytest.approx((as_cheap[0], costs[as_cheap[0]]))


def test_a_sculpted_loan_borrows_no_more_than_it_does_now():
    sculpted = replace(LOAN, repayment="sculpted", gearing=1.0)
    [loan] = funding_plan(ramping_road(), sculpted).schedules
    answer = least_terms(ramping_road(), sculpted)["tariff"]
    assert answer.gearing == pytest.approx(loan.gearing)
    assert not works(ramping_road(), sculpted, tariff=answer.level)


def test_the_fair_tariff_pays_for_every_phase_and_not_only_the_first():
    project = two_phase_deal(revenue=(140, 50))
    level = least_terms(project)["tariff"].level
    assert value_project(on_terms(project, tariff=level)).npv == pytest.approx(0, abs=0.01)
    assert verdict(on_terms(project, tariff=level - 0.05)) != "stop"


def test_with_no_revenue_that_follows_demand_there_is_no_floor_royalty_or_mix():
    found = least_terms(two_phase_deal(revenue=(0, 0), fixed=(120, 90)))
    assert [name for name in found if found[name]] == ["tariff", "capital_grant", "length"]


@pytest.mark.parametrize(
    ("funding", "words"), [(0.7, "must be a Funding"), (replace(LOAN, years=40), "outlives")]
)
def test_funding_that_cannot_be_used_is_refused(funding, words):
    with pytest.raises(InputError, match=words):
        least_terms(ramping_road(), funding)
