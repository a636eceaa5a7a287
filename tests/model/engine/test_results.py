from dataclasses import replace

import numpy as np
import pytest

from tests.builders import random_project, staged_project
from tests.pricing.reference import by_formula, by_quadrature, linked_by_lattice
from valuation import (
    CostLine,
    Market,
    Phase,
    Project,
    StepCurve,
    WaccBuildUp,
    ZeroCurve,
    demand_fan,
    linked_gates,
    load_project,
    phase_chain,
    simulate_policy,
    value_project,
)
from valuation.model.editing.edits import change_phase
from valuation.model.engine.cases import Cases
from valuation.pricing.gates import gate_values


def in_market(project, **changes):
    return replace(project, market=replace(project.market, **changes))


@pytest.mark.parametrize("seed", range(40))
def test_the_values_are_ordered_and_the_bridge_adds_up(seed):
    project = random_project(seed)
    result = value_project(project)
    noise = 1e-9 * max(result.revenue_pv, result.cost_pv)
    options = sum(phase.option_value for phase in result.phases)
    # The model clamps rounding away, so the order is checked on the solver's own output.
    gates = Cases(project).published
    linked = gate_values(gates.receipts, gates.outlays, gates.variances)[0]
    assert max(result.committed_value, 0) - noise <= linked <= options + noise
    assert (result.linked_value, result.compound_value) == pytest.approx(
        (linked, options), abs=noise
    )
    steps = result.cost_carry + result.timing + result.payout
    assert result.npv + steps == pytest.approx(result.committed_value, abs=noise)
    assert result.committed_value + result.flexibility == pytest.approx(options, abs=noise)


def test_a_phase_with_a_curve_and_changing_volatility_by_hand():
    curve = ZeroCurve([1, 10], [0.02, 0.05])
    project = in_market(
        staged_project(3), rate=curve, volatility=StepCurve([2, 9], [0.4, 0.2]), payout=0.01
    )

    def accrued(t):
        return 0.02 + (t - 1) * (0.5 - 0.02) / 9

    def discount(t):
        return (1 + 0.03 + 0.8 * accrued(t) / t) ** -t

    times, factors = np.array([1, 4, 7]), discount(project.periods)
    gate_costs = project.costs @ factors / discount(times)
    variances = 0.16 * np.minimum(times, 2) + 0.04 * np.maximum(times - 2, 0)
    strikes, revenue = gate_costs * [0.01, 0.01, 1], project.revenues[2] @ factors
    integrals = accrued(times), 0.01 * times, variances
    expected, critical = by_quadrature(revenue, strikes, *integrals)
    assert value_project(project).phases[2].option_value == pytest.approx(
        expected, abs=1e-9 * revenue
    )
    chain = phase_chain(project, 2)
    assert [gate.critical_value for gate in chain] == pytest.approx(critical, rel=1e-7)
    chances = by_formula(revenue, strikes, critical, *integrals)[1]
    assert [gate.chance for gate in chain] == pytest.approx(chances, abs=5e-6)


def test_a_flat_curve_gives_the_flat_result():
    project = load_project("sewer-three-phase")
    curved = in_market(project, rate=ZeroCurve([1, 7], [np.expm1(0.0419)] * 2, "annual"))
    assert value_project(curved).compound_value == pytest.approx(4_214_901.1, abs=0.05)


def test_costs_that_grow_at_the_risk_free_rate_have_no_carry():
    result = value_project(in_market(load_project("toll-road"), cost_growth="risk_free"))
    assert result.cost_carry == pytest.approx(0, abs=1e-6)
    assert result.committed_value == pytest.approx(result.npv, abs=1e-6)


def test_a_built_up_wacc():
    project = in_market(staged_project(1), wacc=WaccBuildUp(0.6, 0.02, 0.25, 1.1, 0.06))
    assert value_project(project).wacc == pytest.approx(0.6 * 0.06 * 0.75 + 0.4 * (0.04 + 0.066))


@pytest.mark.parametrize("design_phase", [False, True])
def test_the_linked_value_agrees_with_a_lattice(design_phase):
    project = staged_project(4)
    if design_phase:
        project = change_phase(project, 0, revenue=[0] * len(project.years))
    result = value_project(project)
    revenues, costs = zip(*((p.revenue_pv, p.gate_cost) for p in result.phases), strict=True)
    expected = linked_by_lattice(revenues, costs, [1, 4, 7, 10], 0.04, 0.25)
    assert result.linked_value == pytest.approx(expected, abs=1e-4 * result.revenue_pv)
    assert result.prefer_linked or not design_phase


def test_the_last_threshold_is_where_revenue_on_plan_just_pays_the_cost():
    project = load_project("toll-road")
    last = value_project(project).phases[-1]
    assert linked_gates(project)[-1].stop_below == pytest.approx(last.cost_pv / last.revenue_pv)


def test_the_fan_and_the_first_threshold_give_the_first_chance():
    project = load_project("toll-road")
    gate = linked_gates(project)[0]
    assert demand_fan(project, np.array([1.0]), [1 - gate.chance])[0, 0] == pytest.approx(
        gate.stop_below
    )


@pytest.mark.parametrize("seed", range(12))
def test_following_the_rule_earns_the_linked_value(seed):
    project = random_project(seed)
    result, run = value_project(project), simulate_policy(project, paths=200_000, seed=seed)
    assert run.value == pytest.approx(
        result.linked_value, abs=run.high - run.low + 10 * result.negligible
    )
    assert run.passed == pytest.approx([gate.chance for gate in linked_gates(project)], abs=0.005)


def test_a_simulation_depends_only_on_its_seed():
    project, simulate = load_project("toll-road"), simulate_policy.__wrapped__
    assert simulate(project, seed=5) == simulate(project, seed=5) != simulate(project, seed=6)


def test_peak_funding_is_the_deepest_running_total_and_is_not_discounted():
    costs = [CostLine("Capital", [100, 60, 0, 90, 0], "capital")]
    phase = Phase("Works", [0, 10, 70, 10, 400], costs, 2030)
    result = value_project(Project("Peak", 2030, 2031, [phase], Market(wacc=0.2)))
    assert result.peak_funding == result.phases[0].peak_funding == 160  # -100, -150, -80, -160
