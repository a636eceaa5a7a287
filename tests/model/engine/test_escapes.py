"""Dropping a phase is no way out of an obligation, a penalty or a closing cost."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import (
    deal_with_works,
    path_average,
    timed_deal,
    two_phase_deal,
    with_market,
    without_timing,
)
from tests.model import reference, staged_reference
from tests.model.staged_plan import Plan
from valuation import (
    Axis,
    CostLine,
    InputError,
    Phase,
    PreInvestment,
    build_rules,
    government_side,
    linked_gates,
    outcomes,
    phase_chain,
    simulate_policy,
    value_grid,
    value_project,
)
from valuation.financing import Funding, funding_plan
from valuation.model.decisions.rules import decision_years
from valuation.model.editing import edits
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.staging import open_questions, staging_of
from valuation.model.inputs.what_ifs import WhatIfs

YEARS = np.arange(1, 21)
each_deal = pytest.mark.parametrize(
    "project", [deal_with_works(seed) for seed in range(18)], ids=lambda project: project.name
)
each_seed = pytest.mark.parametrize("seed", range(12))


def staged(project):
    return value_project(project).staged_value


def size(project):
    result = value_project(project)
    return max(result.revenue_pv, result.cost_pv)


def three_phases(**terms):
    running = YEARS > 10
    costs = [CostLine("Capital", 300.0 * (YEARS == 10), "capital"), CostLine("Staff", 15 * running)]
    deal = two_phase_deal()
    return replace(deal, phases=[*deal.phases, Phase("Phase 3", 40 * running, costs, 9, **terms)])


def costs_only(name, year, amount, gate, revenue=0.0, **terms):
    spent = year == YEARS
    return Phase(name, revenue * spent, [CostLine(name, amount * spent, "capital")], gate, **terms)


@pytest.mark.parametrize(
    ("terms", "value"),
    [({}, 192.3525), ({"obliged": True}, 122.2716), ({"stop_penalty": 100}, 157.8497)],
)
def test_values_from_an_independent_fine_grid(terms, value):
    assert staged(three_phases(**terms)) == pytest.approx(value, abs=5e-5)


def test_the_contract_value_keeps_the_published_rule_for_penalties():
    project = three_phases(stop_penalty=100)
    expected = reference.contract_value(project)
    assert value_project(project).contract_value == pytest.approx(expected, abs=1e-5)


def test_an_obliged_phase_keeps_its_latest_year_and_cuts_the_windows_ahead():
    project = edits.change_phase(three_phases(obliged=True), 1, latest_year=12)
    assert [decision_years(project, k) for k in (1, 2)] == [range(5, 10), range(9, 10)]
    assert [rule.thresholds[9] for rule in build_rules(project)[1:]] == [0, 0]


@each_deal
def test_random_deals_match_the_fine_grid(project):
    expected = staged_reference.solve(project)
    assert staged(project) == pytest.approx(expected.value, abs=1e-6 * size(project))
    assert value_project(project).npv == pytest.approx(Plan(project).npv())
    chances = [rule.chance for rule in build_rules(project)]
    assert chances == pytest.approx([rule.chance for rule in expected.rules], abs=2e-3)


@each_deal
def test_a_what_if_keeps_the_plan_s_gates_and_matches_the_fine_grid(project):
    what_ifs = WhatIfs(tariff=-0.1, demand=-0.7, delay=1, late_opening=2)
    expected = staged_reference.staged_value(project, 0.3, tariff=0.9, delay=1, late_opening=2)
    case = apply_what_ifs(project, what_ifs)
    assert staging_of(case).gated == staging_of(project).gated
    assert staged(case) == pytest.approx(expected, abs=1e-6 * size(project))
    axes = Axis("late_opening", 2, 2, 1), Axis("demand", -0.7, -0.7, 1)
    rest = apply_what_ifs(project, WhatIfs(tariff=-0.1))
    [[on_axes]] = value_grid(rest, *axes, measure="staged", delay=1).values
    assert on_axes == pytest.approx(expected, abs=1e-6 * size(project))


@each_deal
def test_the_outcomes_and_the_government_s_side_are_those_of_plain_paths(project):
    project, paths = with_market(project, capital_error=0.3), 4000
    followed = staged_reference.follow(project, build_rules(project), paths)
    error = 4 / paths**0.5
    found = outcomes(project)
    assert found.mean == pytest.approx(followed.npvs.mean(), abs=error * followed.npvs.std() + 1e-6)
    assert path_average(found) == pytest.approx(
        followed.npvs.mean(), abs=error * followed.npvs.std() + 1e-6
    )
    assert found.chance_of_loss == pytest.approx((followed.npvs < -1e-6).mean(), abs=0.04)
    yearly = government_side(project, paths=1000).yearly
    for item in ("grant", "penalties"):
        amounts = followed.amounts[item]
        # The last term allows for payments that are too rare to be seen on so few paths.
        allowed = error * amounts.std(axis=0) + 0.3
        assert (abs(yearly[item] - amounts.mean(axis=0)) <= allowed).all()


@pytest.mark.parametrize("seed", range(1, 30, 3))
def test_the_published_values_match_a_fine_grid_and_a_simulation(seed):
    project = deal_with_works(seed)
    result = value_project(project)
    expected = reference.contract_value(project)
    assert result.contract_value == pytest.approx(expected, abs=1e-6 * size(project))
    run = simulate_policy(project, paths=20_000)
    assert run.value == pytest.approx(expected, abs=run.high - run.low + 1e-3 * size(project))
    assert run.passed == pytest.approx([gate.chance for gate in linked_gates(project)], abs=0.02)


@each_deal
def test_obliging_a_phase_or_raising_a_penalty_never_raises_the_value(project):
    staging = staging_of(project)
    highest = staged(project) + 1e-8 * size(project)
    for index, phase in enumerate(project.phases):
        dearer = edits.change_phase(project, index, stop_penalty=phase.stop_penalty + 90)
        assert staged(dearer) <= highest
        if index > staging.first_earning:
            assert staged(edits.change_phase(project, index, obliged=True)) <= highest
            if staging.roles[index] == "costs" and not project.tax:
                assert staged(edits.change_phase(project, index, unavoidable=True)) <= highest


@each_seed
@pytest.mark.parametrize("terms", [{"obliged": True}, {"stop_penalty": 400}])
def test_a_tiny_free_phase_ahead_of_an_obligation_changes_next_to_nothing(seed, terms):
    deal = replace(timed_deal(seed), tax=None)
    first, second = deal.phases[:2]
    bound = replace(second, **terms)
    running = np.array(deal.years) > 2045  # the first phase earns by then
    tiny = Phase("Depot", 1e-3 * running, [CostLine("Cost", 1e-3 * running)], bound.decision_year)
    if "stop_penalty" in terms:  # a fixed date would also fix when the penalty is risked
        tiny = replace(tiny, latest_year=bound.latest_year)
    without = replace(deal, phases=[first, bound])
    with_depot = replace(deal, phases=[first, tiny, bound])
    assert staged(with_depot) == pytest.approx(staged(without), abs=1e-3 * running.sum())


@each_seed
def test_an_unavoidable_phase_is_worth_what_it_is_as_a_line_of_the_first(seed):
    deal = timed_deal(seed) if seed % 2 else without_timing(timed_deal(seed))
    years = np.array(deal.years)
    clearing = CostLine("Clearing", 300.0 * np.isin(years, (2046, 2060)), "capital")
    ignored = {"stop_penalty": 50, "obliged": True, "trigger": 1.5}
    closing = Phase("Closing", 0 * years, [clearing], 2059, **ignored)
    apart = replace(deal, phases=[*deal.phases, closing])
    joined = edits.change_phase(deal, 0, costs=[*deal.phases[0].costs, clearing])
    for field in ("npv", "staged_value", "compound_value", "linked_value", "contract_value"):
        values = [getattr(value_project(each), field) for each in (apart, joined)]
        assert values[0] == pytest.approx(values[1], abs=1e-6 * size(deal))
    chains = [phase_chain(apart, len(deal.phases)), phase_chain(joined, 0)]
    assert chains[0][0].critical_value == pytest.approx(chains[1][0].critical_value)
    funding = Funding(0.7, 0.06, 12, repayment=("annuity", "sculpted")[seed % 2])
    plans = [funding_plan(each, funding) for each in (apart, joined)]
    assert plans[0].table.to_numpy() == pytest.approx(plans[1].table.to_numpy(), nan_ok=True)
    llcrs = [[loan.llcr for loan in plan.loans] for plan in plans]
    assert llcrs[0] == pytest.approx(llcrs[1])


def test_works_for_the_next_phase_are_its_pre_investment():
    main, extension = two_phase_deal().phases
    works = costs_only("Works", 5, 200, gate=4, revenue=3)
    unanswered = replace(two_phase_deal(), phases=[main, works, extension])
    assert open_questions(unanswered) == [1]
    entered = edits.change_phase(unanswered, 1, pre_investments=[PreInvestment("Phase 2", 1)])
    for project in (unanswered, edits.change_phase(unanswered, 1, unavoidable=False)):
        assert value_project(project).compound_value == value_project(entered).compound_value
    partly = edits.change_phase(unanswered, 1, pre_investments=[PreInvestment("Phase 2", 0.5)])
    assert value_project(partly).compound_value > value_project(entered).compound_value + 1


def test_stopping_before_the_concession_opens_costs_only_that_gate_s_penalty():
    deal = two_phase_deal(revenue=(60, 60))
    main, extension = deal.phases
    bound = replace(extension, obliged=True, stop_penalty=500)
    project = replace(
        deal, phases=[costs_only("Permits", 1, 5, gate=0, stop_penalty=2), main, bound]
    )
    assert staged(project) == pytest.approx(-2)


@pytest.mark.parametrize(("revenue", "is_unavoidable"), [(24.9, True), (25, False)])
def test_a_closing_cost_earns_under_a_quarter_of_its_costs(revenue, is_unavoidable):
    deal = two_phase_deal()
    project = replace(deal, phases=[*deal.phases, costs_only("End", 20, 100, 19, revenue)])
    assert staging_of(project).unavoidable.tolist() == [False, False, is_unavoidable]


def test_phases_that_grants_pay_for_keep_their_gates():
    deal = two_phase_deal(revenue=(12, 9))
    project = replace(deal, phases=[*deal.phases, costs_only("End", 20, 100, 19, revenue=1)])
    assert staging_of(project).gated == [0, 1]


def test_only_a_phase_after_the_first_to_earn_can_be_unavoidable():
    with pytest.raises(InputError, match="Phase 1 cannot be unavoidable: only phases after"):
        edits.change_phase(two_phase_deal(), 0, unavoidable=True)
    with pytest.raises(InputError, match="unavoidable must be one of"):
        edits.change_phase(two_phase_deal(), 1, unavoidable="yes")
    marked = edits.change_phase(two_phase_deal(), 1, unavoidable=True)
    assert edits.remove_phase(marked, 0).phases[0].unavoidable is None
