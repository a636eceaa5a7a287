"""A concession that is valued after its signing."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import ndtr

import valuation
from tests.builders import (
    airport,
    running_deal,
    timed_deal,
    two_phase_deal,
    with_market,
    years_on,
)
from tests.model import staged_reference
from tests.model.check_values import WINDOWS as AIRPORT
from tests.model.engine.test_staged import SIGNED_UNSURE
from tests.model.running_reference import RunningPlan
from valuation import Actuals, InputError, Tax, build_rules, rebalance, value_project
from valuation.financing import Funding, funding_plan, lenders_cover, termination_payments
from valuation.grantor.side import accounts_of
from valuation.model.decisions.verdict import staged_steps, value_split, verdict, verdicts
from valuation.model.editing.actuals import with_actual_demand
from valuation.model.editing.edits import remove_phase, rename_phase, shift_calendar
from valuation.model.engine.cases import Cases
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

LOW = {3: 0.8, 4: 0.83, 5: 0.85}


def deal(window=False, terms=False, **second):
    project = SIGNED_UNSURE if terms else two_phase_deal()
    if window:
        second["latest_year"] = 10
    project = project.with_phase(1, replace(project.phases[1], **second))
    return with_market(project, forecast_error=0.25)


@pytest.mark.parametrize(
    ("project", "npv", "staged", "answer", "threshold"),
    [
        (years_on(deal(), 2), 169.8393, 225.5684, "wait", 0.952),
        (years_on(deal(), 4), 917.3806, 934.1951, "wait", 0.952),
        (years_on(deal(), 5), 893.5710, 893.5710, "build", 0.952),
        (years_on(deal(), 5, LOW), 618.4475, 688.2825, "drop", 0.952),
        (years_on(deal(True), 6), 844.7086, 862.9250, "wait", 1.052),
        (years_on(deal(True), 6, LOW), 579.5151, 671.8916, "wait", 1.052),
        (years_on(deal(True), 6, {3: 1.1, 5: 1.2}), 1198.2999, 1198.2999, "build", 1.052),
        (years_on(deal(True), 9, LOW, {"Phase 2": 7}), 1005.1621, 1005.1621, "running", 0),
        (years_on(deal(True, True), 6), 719.4726, 711.3201, "build", 0.862),
        (years_on(deal(True, True), 6, LOW), 521.0586, 541.5764, "wait", 0.877),
        (years_on(deal(True, True), 6, {3: 0.6}), 273.2305, 362.7322, "wait", 0.889),
    ],
)
def test_the_check_values_of_an_independent_grid(project, npv, staged, answer, threshold):
    result = value_project(project)
    assert (result.npv, result.staged_value) == pytest.approx((npv, staged), abs=1e-4)
    assert verdict(project) == answer
    assert verdicts(Cases(project, {"tariff": [0, 0]})) == [answer] * 2
    first, *_ = build_rules(project)[1].thresholds.values()
    assert first == pytest.approx(threshold, abs=6e-4)


@pytest.mark.parametrize("at_gate", [False, True])
@pytest.mark.parametrize("seed", range(48))
def test_random_deals_agree_with_the_fine_grid(seed, at_gate):
    project = running_deal(seed, at_gate)
    plan = RunningPlan(project)
    result = value_project(project)
    size = max(result.revenue_pv, result.cost_pv)
    assert result.npv == pytest.approx(plan.npv(), abs=1e-10 * size)
    assert result.staged_value == pytest.approx(plan.staged_value(), abs=1e-6 * size)
    assert sum(value_split(project)) == pytest.approx(result.staged_value, abs=1e-9 * size)
    steps = sum(vars(staged_steps(as_it_stands(project))).values())
    assert result.npv + steps == pytest.approx(result.staged_value, abs=1e-6 * size)
    published = result.cost_carry + result.timing + result.payout + result.band_payments
    assert result.npv + published == pytest.approx(result.committed_value, abs=1e-9 * size)


@pytest.mark.parametrize("seed", range(12))
def test_a_what_if_is_the_same_written_out_or_among_many_cases(seed):
    project = running_deal(seed, at_gate=seed > 2)
    what_ifs = WhatIfs(tariff=0.1, demand=-0.2, capital=0.3, operating=0.1, delay=1, late_opening=1)
    written = apply_what_ifs(project, what_ifs)
    cases = Cases(project, {driver: [level] for driver, level in what_ifs.levels.items()})
    result = value_project(written)
    for measure in ("npv", "staged", "compound", "contract"):
        assert result.measure(measure) == pytest.approx(cases.measure(measure)[0], rel=1e-7)
    past = np.s_[..., : project.past_years]
    assert (written.flows_by_kind[past] == as_it_stands(project).flows_by_kind[past]).all()
    assert (ledger_of(written).tax[past] == ledger_of(as_it_stands(project)).tax[past]).all()


@pytest.mark.parametrize(
    "signed", [replace(deal(True, True), tax=None), airport(), replace(timed_deal(5), tax=None)]
)
def test_it_agrees_with_itself_over_time(signed):
    """Along the paths, the flows so far and the value then average to today's staged value."""
    signed = with_market(signed, capital_error=0, wacc=0.08, volatility=0.1)
    rules = build_rules(signed)
    count = 150
    seed = 3
    paths = staged_reference.follow(signed, rules, count, seed)
    demand = staged_reference.demand_paths(signed, count, np.random.default_rng(seed))
    start = signed.valuation_year
    today = min(rules[1].thresholds) + 2
    discounts = 1.08 ** -np.arange(demand.shape[1])
    net = paths.net

    gaps = []
    for path, years in enumerate(paths.years_built.T.tolist()):
        past = slice(today - start)
        then = 0.0
        if years[0] != staged_reference.NEVER:
            names = [phase.name for phase in signed.phases]
            decided = {name: year for name, year in zip(names, years, strict=True) if year < today}
            lapsed = [
                rule.phase
                for rule in rules
                if rule.phase not in decided and max(rule.thresholds) < today
            ]
            actual = dict(enumerate(demand[path, : today - start + 1].tolist(), start))
            project = years_on(signed, today, actual, decided, min(lapsed, default=None))
            then = value_project(project).staged_value * discounts[today - start]
        # The path's own NPV averages to the staged value too, and takes out most of the noise.
        gaps.append(net[path, past] @ discounts[past] + then - paths.npvs[path])
    error = np.std(gaps) / count**0.5
    assert abs(np.mean(gaps)) < 3 * error
    assert error < 0.02 * value_project(signed).revenue_pv


def test_with_certain_demand_it_agrees_with_itself_exactly():
    signed = with_market(deal(True, True), volatility=0, forecast_error=0)
    rule = build_rules(signed)[1]
    [year] = [year for year, chance in rule.chances.items() if chance]
    net = RunningPlan(years_on(signed, 20, decided={"Phase 2": year})).net_flows()
    for today in range(2, 21):
        then = value_project(years_on(signed, today, decided={"Phase 2": year})).staged_value
        so_far = net[: today - 1] @ 1.08 ** -np.arange(1, today)
        assert so_far + then / 1.08**today == pytest.approx(value_project(signed).staged_value)


def test_moving_the_year_back_gives_the_original_answer():
    signed = deal(True, True)
    back = replace(years_on(signed, 9, LOW, {"Phase 2": 7}), valuation_year=0)
    assert replace(value_project(back), project=signed) == value_project(signed)
    assert verdict(back) == verdict(signed)


def test_actuals_of_later_years_are_ignored():
    later = years_on(deal(True), 6, LOW | {7: 2.0}, {"Phase 2": 8})
    plain = years_on(deal(True), 6, LOW)
    assert value_project(later).staged_value == value_project(plain).staged_value


def black_scholes(asset, strike, rate, deviation):
    """A call that expires in one year."""
    upper = (np.log(asset / strike) + rate) / deviation + deviation / 2
    return asset * ndtr(upper) - strike * np.exp(-rate) * ndtr(upper - deviation)


def test_the_compound_value_counts_a_built_phase_at_its_npv():
    project = years_on(deal(), 4, LOW)
    first, second = value_project(project).phases
    assert first.option_value == pytest.approx(first.npv)
    assert valuation.phase_chain(project, 0) == ()
    revenue = 0.83 * 90 * (1.08 ** -np.arange(3, 17)).sum()
    call = black_scholes(revenue, second.gate_cost, rate=0.04, deviation=0.12)
    assert second.option_value == pytest.approx(call)


def test_a_penalty_counts_until_its_year_has_passed():
    signed = deal(True, stop_penalty=100)
    free = value_project(years_on(deal(True), 7, dropped="Phase 2")).staged_value
    due = years_on(signed, 7, dropped="Phase 2")
    assert value_project(due).staged_value == pytest.approx(free - 100 / 1.08**3)
    assert valuation.government_side(due, paths=1000).yearly["penalties"][3] == pytest.approx(100)
    past = years_on(signed, 11, dropped="Phase 2")
    assert value_project(past).staged_value == pytest.approx(value_project(past).npv)
    assert not valuation.government_side(past, paths=1000).yearly["penalties"].any()


@pytest.mark.parametrize(
    ("actuals", "message"),
    [
        ({"demand": {3: 0}}, "actual demand of 3 must be above zero"),
        ({"demand": {3: 85}}, "between 0% and 1000%"),
        ({"demand": [0.8]}, "must be a dictionary"),
        ({"decided": {"Phase 2": 4}}, "it could be decided from 5 to 10"),
        ({"decided": {"Phase 1": 2}}, "its only decision year is 1"),
        ({"decided": {"Bridge": 6}}, "“Bridge”, which is no phase"),
        ({"dropped": "Phase 1"}, "would never open"),
        ({"dropped": "Phase 2", "decided": {"Phase 2": 6}}, "recorded as decided in 6"),
    ],
)
def test_bad_actuals_are_refused_with_their_cause(actuals, message):
    with pytest.raises(InputError, match=message):
        replace(deal(True), valuation_year=8, actuals=Actuals(**actuals))


def test_an_actual_is_entered_only_for_a_year_that_has_come():
    project = years_on(shift_calendar(deal(), 2020), 2026, {2023: 0.8})
    assert with_actual_demand(project, {2024: 0.9, 2023: None}).actuals == Actuals({2024: 0.9})
    with pytest.raises(InputError, match="2027 is after the valuation year, 2026"):
        with_actual_demand(project, {2027: 0.9})
    with pytest.raises(InputError, match="the concession began in 2021"):
        with_actual_demand(project, {2020: 0.9})
    with pytest.raises(InputError, match="the concession began in 2021"):
        years_on(project, 2026, {3: 0.8})


def test_phases_are_decided_in_order_and_obligations_hold():
    second, third = (phase.name for phase in AIRPORT.phases[1:])
    with pytest.raises(InputError, match=f"ahead of {second}. Enter the year"):
        years_on(AIRPORT, 17, decided={third: 16})
    with pytest.raises(InputError, match="which was decided in 17"):
        years_on(AIRPORT, 17, decided={second: 17, third: 16})
    with pytest.raises(InputError, match="the contract obliges it"):
        years_on(deal(True, obliged=True), 8, dropped="Phase 2")


def test_actuals_follow_the_plans_edits():
    project = years_on(deal(True), 9, LOW, {"Phase 2": 7})
    value = value_project(project).staged_value
    assert rename_phase(project, 1, "Widening").actuals.decided == {"Widening": 7}
    assert remove_phase(project, 1).actuals == Actuals(LOW)
    assert value_project(shift_calendar(project, 2020)).staged_value == pytest.approx(value)


@pytest.mark.parametrize(
    ("terms", "shortfall", "tariff", "past_loss"),
    [(False, 166.3963, 0.17647, 73.4676), (True, 110.7719, 0.15029, 69.7943)],
)
def test_the_check_values_of_rebalancing(terms, shortfall, tariff, past_loss):
    found = rebalance(years_on(deal(True, terms), 6, LOW))
    assert (found.shortfall, found.past_loss) == pytest.approx((shortfall, past_loss), abs=1e-4)
    assert found.tariff == pytest.approx(tariff, abs=1e-5)


def test_each_remedy_makes_the_shortfall_good():
    signed = remove_phase(deal(), 1).with_contract(royalty=0.3)
    project = years_on(signed, 6, LOW)
    found = rebalance(project)
    annuity = (1.08 ** -np.arange(15)).sum()
    assert found.shortfall == pytest.approx(0.15 * 120 * 0.7 * annuity)
    assert found.royalty == pytest.approx(1 - 0.7 / 0.85)
    on_plan = value_project(years_on(signed, 6)).staged_value
    floored = RunningPlan(project.with_contract(floor=found.floor))
    assert floored.staged_value() == pytest.approx(on_plan, rel=1e-6)
    added = np.cumsum((0.85 * 120 * 0.7 - 30) * 1.08 ** -np.arange(15, 99))
    assert found.length == 21 + (added >= found.shortfall).argmax()
    # At one rate, what the concessionaire gains is what the public pays.
    for remedy in ("tariff", "floor", "royalty", "payment"):
        assert found.costs[remedy].total == pytest.approx(found.shortfall, rel=1e-6)
    assert found.costs["floor"].users == pytest.approx(0, abs=1e-6)
    assert found.costs["length"].total == pytest.approx(added[found.length - 21])


def test_with_no_shortfall_there_are_no_levels():
    for demand in ({}, {5: 1.1}):
        found = rebalance(years_on(deal(True, True), 6, demand))
        assert (found.tariff, found.floor, found.royalty, found.length) == (None,) * 4
        assert found.shortfall <= 0
    with pytest.raises(InputError, match="no running concession"):
        rebalance(deal())


def test_an_obliged_phase_is_owed_and_a_free_one_is_not():
    free = rebalance(years_on(deal(True), 6, LOW)).shortfall
    obliged = years_on(deal(True, obliged=True), 6, LOW)
    on_plan = RunningPlan(replace(obliged, actuals=None)).staged_value()
    expected = on_plan - RunningPlan(obliged).staged_value()
    assert rebalance(obliged).shortfall == pytest.approx(expected, abs=1e-3)
    assert expected > free


def test_an_extension_writes_off_only_what_is_left():
    project = years_on(replace(deal(), tax=Tax(0.25, 40)), 10, LOW)
    longer = ledger_of(apply_what_ifs(project, WhatIfs(), length=30)).depreciation[0]
    assert longer[2:9] == pytest.approx(700 / 18)
    assert longer[9:] == pytest.approx(700 * 11 / 18 / 21)


@pytest.mark.parametrize("repayment", ["annuity", "sculpted"])
def test_the_loans_are_those_of_the_plan(repayment):
    funding = Funding(0.7, 0.06, 12, repayment, ramp_up_years=1)
    signed = deal(terms=True)
    planned = funding_plan(signed, funding)
    running = funding_plan(years_on(signed, 5, LOW), funding)
    assert running.service == pytest.approx(planned.service)
    assert np.isnan(running.dscr[:4]).all()
    assert running.min_dscr < np.nanmin(planned.dscr[4:])
    dearer = funding_plan(
        apply_what_ifs(years_on(signed, 5), WhatIfs(capital=0.2, tariff=0.3)), funding
    )
    assert dearer.schedules[0].service == pytest.approx(planned.schedules[0].service)
    assert dearer.schedules[1].debt > planned.schedules[1].debt


def test_the_cover_is_tested_on_actual_demand_from_the_valuation_year():
    funding = Funding(0.7, 0.06, 12)
    project = years_on(remove_phase(deal(), 1), 6, {3: 0.3, 5: 0.85})
    payment = 490 * 0.06 / (1 - 1.06**-12)
    cover = lenders_cover(project, funding)
    assert cover.on_plan == pytest.approx((0.85 * 120 - 30) / payment)
    variance = 0.12**2 * 8
    low = 0.85 * np.exp(-1.2815515655 * variance**0.5 - variance / 2)
    assert (cover.low_case, cover.low_case_year) == (pytest.approx((low * 120 - 30) / payment), 14)
    assert funding_plan(project, funding).llcr == pytest.approx(cover.on_plan)
    repaid = replace(project, valuation_year=16)
    assert lenders_cover(repaid, funding).on_plan is funding_plan(repaid, funding).min_dscr is None


def test_a_phase_decided_late_borrows_on_its_actual_dates():
    plan = funding_plan(years_on(deal(True), 9, LOW, {"Phase 2": 7}), Funding(0.7, 0.06, 10))
    assert plan.table.drawn[8] == pytest.approx(350)


def test_termination_gives_equity_its_planned_return_on_its_actual_flows():
    funding = Funding(0.7, 0.06, 12)
    project = years_on(deal(), 6, LOW)
    owed = termination_payments(project, funding)
    plan = funding_plan(project, funding)
    irr = funding_plan(deal(), funding).equity_irr
    claim = -plan.equity_flows[:6] @ (1 + irr) ** np.arange(5, -1, -1)
    assert list(owed.index) == list(range(6, 21))
    assert owed.grantor_default[6] == pytest.approx(plan.balance[5] + claim)


@pytest.mark.parametrize("seed", range(12))
def test_the_publics_accounts_and_the_outcomes_look_forward(seed):
    project = replace(running_deal(seed, at_gate=seed > 2), grantor=valuation.Grantor(rate=0.08))
    project = with_market(project, wacc=0.08)
    staged = value_project(project).staged_value
    size = value_project(project).revenue_pv
    side = valuation.government_side(project, paths=1000)
    assert side.years[0] == side.table.index[0] == project.valuation_year
    # What the public pays, less the costs of the service, is what the concessionaire has.
    accounts = accounts_of(as_it_stands(project), None, committed=False)
    costs = accounts.expected.yearly["capital"] + accounts.expected.yearly["running"]
    assert side.public_cost - accounts.present_value(costs)[0] == pytest.approx(
        staged, abs=1e-5 * size
    )
    paths = valuation.outcomes(replace(project, tax=None), paths=20_000)
    assert paths._values.mean() == pytest.approx(paths.mean, abs=0.01 * size)


@pytest.mark.parametrize("seed", range(6))
def test_with_certain_demand_every_outcome_is_the_value(seed):
    project = with_market(running_deal(seed), volatility=0, forecast_error=0, capital_error=0)
    committed = valuation.outcomes(project, paths=1000, committed=True)
    npv = value_project(project).npv + value_split(project).penalty_due
    assert committed.quantile(0.5) == pytest.approx(npv)


@pytest.mark.parametrize(
    "figure",
    [
        lambda p: [rule.thresholds for rule in build_rules(p)],
        lambda p: [gate.stops for gate in valuation.linked_gates(p)],
        lambda p: valuation.phase_chain(p, 1),
        lambda p: valuation.demand_fan(p, np.array([2.0]), [0.5]).tolist(),
        lambda p: valuation.simulate_policy(p, paths=1000),
        lambda p: valuation.outcomes(p, paths=1000).chance_of_loss,
        lambda p: valuation.term_values(p),
        lambda p: valuation.tariff_trades(p, 0.05),
        lambda p: valuation.break_evens(p),
        lambda p: valuation.tornado(p),
        lambda p: valuation.government_side(p, paths=1000).table.to_dict(),
    ],
)
def test_each_public_function_takes_the_project_as_it_stands(figure):
    project = years_on(deal(True, True), 6, {3: 0.6})
    assert figure(project) == figure(as_it_stands(project))


@pytest.mark.parametrize(
    "figure",
    [
        valuation.value_for_money,
        valuation.bid_cost,
        valuation.financing.least_terms,
        valuation.financing.debt_layers,
        lambda project: valuation.financing.bid_tariff(project, Funding(0.7, 0.06, 12)),
    ],
)
def test_figures_for_before_signing_are_refused_with_a_word(figure):
    with pytest.raises(InputError, match="only before signing"):
        figure(years_on(deal(), 6))
