"""Windows, triggers, obligations and one demand, against check values and a fine grid."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from tests.builders import (
    airport,
    capacity_deal,
    path_average,
    timed_deal,
    two_phase_deal,
    with_market,
    with_timing,
)
from tests.model import staged_reference
from tests.model.check_values import AIRPORTS, DATES, ROUNDED_CHANCE, SIGNED, TRIGGERED, WINDOWS
from tests.model.staged_plan import Plan
from valuation import (
    Contract,
    CostLine,
    InputError,
    Tax,
    break_evens,
    build_rules,
    government_side,
    outcomes,
    share_demand,
    tariff_trades,
    term_values,
    value_project,
)
from valuation.model.decisions.rules import best_windows
from valuation.model.decisions.verdict import (
    answer,
    completion_margin,
    staged_steps,
    start_margin,
    verdict,
)
from valuation.model.editing.computed import set_assumptions, set_prices
from valuation.model.editing.demand import change_demand, own_areas
from valuation.model.editing.edits import set_lines, set_years
from valuation.model.editing.serving import rebuilt
from valuation.model.editing.starters import new_project
from valuation.model.engine.cases import Cases
from valuation.model.engine.what_ifs import apply_what_ifs, as_plan
from valuation.model.inputs.demand import SERIES
from valuation.model.inputs.what_ifs import WhatIfs

DEALS = [*map(timed_deal, range(8)), *map(capacity_deal, range(8))]
POINTS = 6001
WHAT_IF = WhatIfs(demand=-0.1, tariff=0.1, delay=2, late_opening=1)

each_deal = pytest.mark.parametrize("project", DEALS, ids=lambda project: project.name)


def staged(project):
    return value_project(project).staged_value


def size(project):
    return value_project(project).revenue_pv


@pytest.mark.parametrize(("terms", "value", "thresholds", "chances"), DATES)
def test_a_choice_of_date(terms, value, thresholds, chances):
    project = with_timing(two_phase_deal(), **terms)
    rules = build_rules(project)
    assert staged(project) == pytest.approx(value, abs=5e-5)
    assert list(rules[1].thresholds) == list(range(5, max(thresholds) + 1))
    for year, level in thresholds.items():
        assert rules[1].thresholds[year] == pytest.approx(level, abs=5e-4)
    assert [rule.chance for rule in rules] == pytest.approx(chances, abs=ROUNDED_CHANCE)


@pytest.mark.parametrize(("project", "npv", "value", "chances", "chance_of_loss"), AIRPORTS)
def test_the_airport(project, npv, value, chances, chance_of_loss):
    assert value_project(project).npv == pytest.approx(npv, abs=5e-5)
    assert staged(project) == pytest.approx(value, abs=5e-5)
    found = [rule.chance for rule in build_rules(project)]
    assert found == pytest.approx([1, *chances], abs=ROUNDED_CHANCE)
    assert outcomes(project).chance_of_loss == pytest.approx(chance_of_loss, abs=0.01)


def test_the_airport_s_thresholds_are_volumes():
    rule = build_rules(WINDOWS)[1]
    assert rule.thresholds[8] == pytest.approx(7.91, abs=5e-3)
    assert rule.thresholds[20] == pytest.approx(8.28, abs=5e-3)
    assert best_windows(WINDOWS)[1].reached(0.5).year == 11
    assert set(np.round(list(build_rules(TRIGGERED)[1].thresholds.values()), 9)) == {6.75}


def test_the_bridge_s_steps_lead_through_the_check_values():
    steps = staged_steps(TRIGGERED)
    changes = [steps.capacity, steps.stopping, steps.waiting, steps.obligations]
    totals = value_project(TRIGGERED).npv + np.cumsum(changes)
    assert totals == pytest.approx([120.9850, 139.8042, 147.6366, 141.4814], abs=5e-5)
    assert (steps.band, steps.penalties) == pytest.approx((0, 0), abs=1e-9)


def test_committed_outcomes_build_on_the_plan_s_dates():
    found = outcomes(TRIGGERED, paths=50_000, committed=True)
    assert found.mean == pytest.approx(120.9850, abs=0.5)
    assert path_average(found) == pytest.approx(120.9850, abs=0.5)
    assert found.chance_of_loss == pytest.approx(0.18, abs=0.01)


@each_deal
def test_the_value_and_the_rule_are_the_fine_grid_s(project):
    grid = staged_reference.solve(project, points=POINTS)
    assert value_project(project).npv == pytest.approx(
        Plan(project).npv(), abs=1e-9 * size(project)
    )
    assert staged(project) == pytest.approx(grid.value, abs=1e-6 * size(project))
    for rule, expected in zip(build_rules(project), grid.rules, strict=True):
        assert rule.chances == pytest.approx(expected.chances, abs=3e-3)
        for year, chance in expected.chances.items():
            if 0.01 < chance < 0.99 and expected.thresholds[year] > 0:
                assert rule.thresholds[year] == pytest.approx(expected.thresholds[year], rel=1e-3)


@each_deal
def test_a_what_if_is_the_fine_grid_s_whether_or_not_it_is_written_out(project):
    first = len(project.phases) // 2
    expected = staged_reference.staged_value(
        project, 0.9, POINTS, tariff=1.1, delay=2, delay_from=first, late_opening=1
    )
    changes = {driver: [np.nan, level] for driver, level in WHAT_IF.levels.items()}
    cases = Cases(project, changes, delay_from=first)
    written = apply_what_ifs(project, replace(WHAT_IF, delay_from=project.phases[first].name))
    assert cases.staged[1] == pytest.approx(expected, abs=1e-6 * size(project))
    assert cases.staged == pytest.approx(
        [staged(project), staged(written)], abs=1e-8 * size(project)
    )
    assert cases.npv[1] == pytest.approx(value_project(written).npv, abs=1e-9 * size(project))
    answers = list(map(answer, start_margin(cases), completion_margin(cases)))
    assert answers == [verdict(project), verdict(written)]


@each_deal
def test_the_rule_earns_the_value_along_paths(project):
    """Without tax, which the value and a path reckon differently."""
    project = replace(project, tax=None)
    npvs = staged_reference.path_npvs(project, build_rules(project), 20_000)
    error = 4 * npvs.std() / len(npvs) ** 0.5 + 1e-8 * size(project)
    assert npvs.mean() == pytest.approx(staged(project), abs=error)
    found = outcomes(project, paths=20_000)
    assert found.mean == pytest.approx(staged(project), abs=error)
    assert path_average(found) == pytest.approx(staged(project), abs=error)


@pytest.mark.parametrize("project", [SIGNED, *DEALS[::3]], ids=lambda project: project.name)
def test_the_outcomes_and_the_government_s_side_are_those_of_plain_paths(project):
    paths = staged_reference.follow(project, build_rules(project), 6000)
    count = len(paths.npvs)
    error = 5 * paths.npvs.std() / count**0.5 + 1e-8 * size(project)
    assert outcomes(project).mean == pytest.approx(paths.npvs.mean(), abs=error)
    assert path_average(outcomes(project)) == pytest.approx(paths.npvs.mean(), abs=error)
    expected = government_side(project, paths=1000).yearly
    for item in ("guarantee", "shared_revenue", "royalty", "grant", "penalties"):
        amounts = paths.amounts[item.removesuffix("_revenue")]
        errors = 5 * amounts.std(axis=0) / count**0.5 + 3e-5 * size(project)
        assert (np.abs(expected[item] - amounts.mean(axis=0)) <= errors).all(), item
    calls = (paths.amounts["guarantee"].sum(axis=1) > 1e-9).mean()
    side = government_side(project, paths=20_000, measure="staged")
    assert side.chance_of_call == pytest.approx(calls, abs=0.03)
    assert side.chances == pytest.approx([rule.chance for rule in build_rules(project)])


@each_deal
def test_a_window_never_costs_and_an_obligation_never_pays(project):
    steps = staged_steps(project)
    noise = 1e-8 * size(project)
    free = with_timing(project, trigger=[None] * 3, obliged=[False] * 3)
    assert staged(project) <= staged(free) + noise
    assert staged(with_timing(free, latest_year=[None] * 3)) <= staged(free) + noise
    total = value_project(project).npv + sum(vars(steps).values())
    assert total == pytest.approx(staged(project), abs=noise)


def test_the_published_values_stay_on_the_plan_s_dates():
    plain = value_project(two_phase_deal(contract=Contract(0.7)))
    timed = with_timing(plain.project, latest_year=[10], trigger=[0.9], obliged=[True])
    for measure in ("npv", "compound", "linked", "contract"):
        assert value_project(timed).measure(measure) == plain.measure(measure)


def test_a_window_of_one_year_changes_nothing():
    project = two_phase_deal(penalty=60, contract=Contract(0.7, 1.2), tax=Tax(0.2, 5))
    timed = with_timing(project, latest_year=[5])
    assert staged(timed) == pytest.approx(staged(project), abs=1e-8)
    assert build_rules(timed)[1].chance == pytest.approx(build_rules(project)[1].chance, abs=1e-8)


def test_a_capacity_that_never_binds_changes_nothing():
    alone = replace(airport(contract=Contract(0.8, 1.2, 0.5, 10), tax=Tax(0.25, 20)))
    alone = replace(alone, phases=alone.phases[:1])
    vast = rebuilt(alone, phases=[replace(alone.phases[0], capacity=1e4)])
    assert staged(vast) == pytest.approx(staged(own_areas(vast)), abs=1e-8)
    assert staged(alone) < staged(vast) - 50


def test_with_certain_demand_a_phase_takes_its_best_year():
    """A computed phase that is decided later is the same phase with a later start."""
    plan = with_market(new_project("toll road", 2030), volatility=0, forecast_error=0)
    plan = set_prices(plan, replace(plan.prices, inflation=0.01, indexation=0.04))
    spur = plan.phases[1]
    spur = replace(spur, assumptions=replace(spur.assumptions, capital_cost=330))
    plan = set_assumptions(plan, {1: spur.assumptions})
    npvs = []
    for wait in range(11):
        later = replace(spur.assumptions, start_year=spur.assumptions.start_year + wait)
        npvs.append(value_project(set_assumptions(plan, {1: later})).phases[1].npv)
    best = int(np.argmax(npvs))
    assert 0 < best < 10
    project = with_timing(plan, latest_year=[spur.decision_year + 10], obliged=[True])
    first_phase = value_project(plan).phases[0].npv
    assert Cases(project).stages.first_gain[0] == pytest.approx(first_phase + npvs[best])
    assert build_rules(project)[1].thresholds[spur.decision_year + best] < 1


def test_a_trigger_on_the_plan_fires_when_demand_is_certain():
    poor = with_market(two_phase_deal(revenue=(150, 60)), volatility=0)
    project = with_timing(poor, latest_year=[10], trigger=[1.0])
    assert staged(project) == pytest.approx(value_project(project).npv)
    assert build_rules(project)[1].chances[5] == 1
    assert build_rules(with_timing(project, trigger=[1.001]))[1].chance == 0


@pytest.mark.parametrize("volatility", [0.05, 0.1, 0.12, 0.2, 0.25])
@pytest.mark.parametrize("latest_year", [None, 9])
def test_a_trigger_and_a_floor_exactly_on_plan(volatility, latest_year):
    """They can fall on the very edge of a panel."""
    deal = with_market(two_phase_deal(contract=Contract(1.0, band_years=3)), volatility=volatility)
    project = with_timing(deal, trigger=[1.0], latest_year=[latest_year])
    expected = staged_reference.staged_value(project, points=POINTS)
    both = [staged(project), Cases(project, {"wacc": [np.nan, 0.05]}).staged[0]]
    assert both == pytest.approx([expected] * 2, abs=1e-6 * size(project))


def test_a_trigger_on_the_plan_can_be_the_reason_not_to_start():
    ruinous = with_market(two_phase_deal(revenue=(120, 10)), volatility=0)
    project = with_timing(ruinous, trigger=[1.0])
    assert (staged(project), verdict(project)) == (0, "stop")
    assert [rule.chance for rule in build_rules(project)] == [0, 0]


def test_years_that_tie_everywhere_are_no_trouble():
    """Above the floor nothing is earned or spent, so building and waiting differ by rounding."""
    flat = share_demand(airport(), [10] * 30, [12] * 30, [5, 5, 5], [4, 11, 18], [12] * 30)
    flat = replace(flat, contract=Contract(1.0, 1.25, 0.0))
    free = [replace(phase, costs=[CostLine("Cost", [0] * 30)]) for phase in flat.phases]
    project = with_market(rebuilt(flat, phases=free), volatility=0, wacc=0.0)
    project = with_timing(project, latest_year=[27, 27])
    expected = staged_reference.staged_value(project, points=POINTS)
    assert staged(project) == pytest.approx(expected, abs=1e-6 * size(project))


def test_a_phase_that_costs_nothing_is_built_at_any_demand():
    free = [replace(line, amounts=[0.0] * 30) for line in WINDOWS.phases[2].costs[:2]]
    last = replace(WINDOWS.phases[2], costs=free)
    project = rebuilt(WINDOWS, phases=[*WINDOWS.phases[:2], last])
    assert not any(build_rules(project)[2].stops.values())


def test_a_phase_that_never_pays_has_infinite_thresholds():
    project = with_timing(two_phase_deal(revenue=(150, 0)), latest_year=[8], unavoidable=[False])
    assert build_rules(project)[1].thresholds == dict.fromkeys(range(5, 9), inf)


def test_a_handback_stays_at_the_end_when_its_phase_waits():
    deal = with_market(two_phase_deal(revenue=(150, 60)), volatility=0)
    handback = CostLine("Handback", [0] * 19 + [100])
    later = replace(deal.phases[1], costs=[*deal.phases[1].costs, handback])
    terms = {"latest_year": [10], "obliged": [True]}
    paying = with_timing(deal.with_phase(1, later), **terms)
    assert staged(paying) == pytest.approx(staged(with_timing(deal, **terms)) - 100 / 1.08**20)


def test_break_evens_allow_for_the_capacity():
    for measure in ("npv", "staged"):
        fall = break_evens(WINDOWS, measure=measure).demand_change
        cases = Cases(WINDOWS, {"demand": fall})
        left = cases.npv if measure == "npv" else cases.stages.first_gain
        assert left[0] == pytest.approx(0, abs=1e-5)


def test_terms_and_trades_follow_the_best_rule():
    worth = term_values(SIGNED, measure="staged")
    assert worth.value == pytest.approx(147.6366, abs=5e-5)
    assert worth.value + sum(each.added for each in worth.terms) == pytest.approx(39.1260, abs=5e-5)
    assert len(worth.stops) == 3
    grant = tariff_trades(SIGNED, 0.02, measure="staged").capital_grant
    restored = replace(SIGNED, contract=replace(SIGNED.contract, capital_grant=grant))
    expected = staged_reference.staged_value(restored, points=POINTS, tariff=0.98)
    assert expected == pytest.approx(39.1260, abs=1e-3)


def test_a_longer_concession_repeats_the_last_year_s_volume():
    demand = WINDOWS.shared_demand
    longer = set_years(WINDOWS, 1, 33)
    repeated = {name: [*getattr(demand, name), *[getattr(demand, name)[-1]] * 3] for name in SERIES}
    longer = change_demand(longer, **repeated)
    for index, phase in enumerate(WINDOWS.phases):
        operating = phase.lines["Operating"]
        longer = set_lines(longer, index, {"Operating": [*operating, *[operating[-1]] * 3]})
    found = Cases(WINDOWS, {"length": [30, 33]}).staged
    assert found == pytest.approx([staged(WINDOWS), staged(longer)], abs=1e-6)


@pytest.mark.parametrize("what_ifs", [WhatIfs(demand=-1), WhatIfs(tariff=-1), WhatIfs(delay=14)])
def test_what_ifs_at_their_limits_have_a_value(what_ifs):
    project = with_timing(SIGNED, trigger=[6.75, None], obliged=[False, True])
    case = apply_what_ifs(project, what_ifs)
    assert staged(case) == pytest.approx(Cases(project, what_ifs.levels).staged[0], abs=1e-6)
    assert np.isfinite(outcomes(case).mean)


def test_a_what_if_becomes_a_plan_with_the_same_flows():
    case = apply_what_ifs(WINDOWS, WhatIfs(demand=-0.1, tariff=0.05, late_opening=1))
    assert staged(as_plan(case, None)) == pytest.approx(staged(case))


def test_a_little_volatility_beside_a_forecast_error_is_priced_too():
    project = with_market(WINDOWS, volatility=0.01)
    grid = staged_reference.solve(project, points=POINTS)
    assert staged(project) == pytest.approx(grid.value, abs=1e-6 * size(project))
    assert build_rules(project)[0].thresholds == pytest.approx(grid.rules[0].thresholds, rel=1e-4)


def test_with_next_to_no_volatility_there_is_a_value_but_no_rule():
    certain = with_market(WINDOWS, volatility=0, forecast_error=0)
    nearly = with_market(certain, volatility=1e-6)
    assert staged(nearly) == pytest.approx(staged(certain), abs=1e-3)
    with pytest.raises(InputError, match=r"too little volatility .* a choice of date"):
        build_rules(nearly)
