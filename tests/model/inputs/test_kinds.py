"""Fixed revenue and variable costs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from tests.builders import random_project
from tests.builders import two_phase_deal as deal
from tests.pricing.reference import linked_by_lattice
from valuation import (
    Axis,
    CostLine,
    InputError,
    linked_gates,
    simulate_policy,
    value_grid,
    value_project,
)
from valuation.content.answer.verdict import verdict_in_full
from valuation.content.value import decisions
from valuation.financing import Layers, LoanTerms, debt_layers
from valuation.model.editing import edits
from valuation.pricing.gates import gate_values
from valuation.pricing.solvers import general
from valuation.pricing.solvers.gains import Gains
from valuation.workspace import Workspace

YEARS = np.arange(1, 21)


@pytest.mark.parametrize(
    ("project", "npv", "linked", "stops"),
    [
        (deal(variable=(10, 10)), 145.6099, 126.9644, [0.8526, 0.9456]),
        (deal(fixed=(30, 30)), 542.5144, 468.5735, [0.6108, 0.6183]),
    ],
)
def test_values_from_an_independent_fine_grid(project, npv, linked, stops):
    result = value_project(project)
    assert (result.npv, result.linked_value) == pytest.approx((npv, linked), abs=5e-5)
    assert [gate.stop_below for gate in linked_gates(project)] == pytest.approx(stops, abs=5e-5)
    steps = result.cost_carry + result.timing + result.payout
    assert result.npv + steps == pytest.approx(result.committed_value)


SIGNED = {
    "a later phase is all income": deal(fixed=(0, 120), revenue=(70, 10)),
    "the first phase is all income": deal(fixed=(130, 0)),
    "availability with variable costs": deal((40, 30), (125, 90), (0, 0)),
    "low and high demand both pay": deal((60, 0), (105, 0), (0, 130)),
    "gates on one date": deal((40, 0), (110, 0), (0, 90), gates=(3, 3)),
    "a gate today": deal((0, 50), (0, 105), (120, 0), gates=(0, 5)),
}


@pytest.mark.parametrize("name", SIGNED)
def test_negative_outlays_and_receipts_match_a_lattice_and_a_simulation(name):
    project = SIGNED[name]
    times = [phase.decision_year for phase in project.phases]
    earned, fixed, variable, capital, operating, _ = project.flows_by_kind @ 1.08**-YEARS
    costs = capital + operating
    outlays = (costs - fixed) * 1.08 ** np.array(times)
    expected = linked_by_lattice(earned - variable, outlays, times, 0.04, 0.12, 2000)
    result, run = value_project(project), simulate_policy(project, paths=400_000)
    assert result.linked_value == pytest.approx(expected, abs=0.005)
    assert result.compound_value >= result.linked_value >= max(result.committed_value, 0) - 1e-9
    assert run.value == pytest.approx(result.linked_value, abs=run.high - run.low + 1e-9)
    assert run.passed == pytest.approx([g.chance for g in linked_gates(project)], abs=0.003)


@pytest.mark.parametrize(("seed", "free"), [(43, 2), (143, 1)])
def test_rounding_makes_no_reason_to_stop_at_a_gate_that_costs_nothing(seed, free):
    project, amounts = random_project(seed), [float(seed)] * 30
    costs = [*project.phases[0].costs, CostLine("Power", amounts, "variable")]
    project = edits.change_phase(project, 0, costs=costs, fixed_revenue=amounts)
    assert not project.active_years(project.phases[free])
    assert not linked_gates(project)[free].stops


def test_the_rule_is_worded_for_the_side_that_stops():
    falling = verdict_in_full(Workspace(SIGNED["availability with variable costs"]))
    assert "unless demand at the gate is above" in falling
    both = decisions.phases_table(Workspace(SIGNED["low and high demand both pay"]))
    assert both.rows[0][3].startswith("not between")


@pytest.mark.parametrize("variance", [1e-4, 0.09, 4, 200])
def test_one_negative_receipt_is_a_put(variance):
    upper = np.log(100 / 110) / variance**0.5 + variance**0.5 / 2
    put = 110 * norm.cdf(variance**0.5 - upper) - 100 * norm.cdf(-upper)
    case = np.array([[[-100.0]], [[-110.0]], [[variance]]])
    assert gate_values(*case)[0] == pytest.approx(put, abs=1e-9 * 100)


@pytest.mark.parametrize("seed", range(12))
def test_the_solver_for_any_gain_agrees_with_the_one_sided_ones(seed):
    random = np.random.default_rng(seed)
    times = np.sort(random.integers(0, 9, 5))
    case = random.uniform(0, 100, (6, 5)), random.uniform(-40, 130, (6, 5))
    variances = random.uniform(0.05, 0.9, (6, 1)) ** 2 * times
    assert general.values(Gains(*case), np.arange(6), variances) == pytest.approx(
        gate_values(*case, variances), abs=1e-9 * 250
    )


@pytest.mark.parametrize("seed", range(6))
def test_what_ifs_scale_every_kind(seed):
    project = random_project(seed)
    first = project.phases[0]
    costs = [*first.costs, CostLine("Power", [20.0 * seed] * 30, "variable")]
    project = edits.change_phase(project, 0, costs=costs, fixed_revenue=[25.0 * seed] * 30)
    grid = value_grid(project, Axis("revenue", 0.1, 0.1, 1), Axis("cost", -0.2, -0.2, 1))
    phases = [
        p.with_amounts(lambda name, a, p=p: np.multiply(a, 1.1 if name in p.revenues else 0.8))
        for p in project.phases
    ]
    scaled = value_project(replace(project, phases=phases))
    assert (grid.values[0, 0], grid.npv[0, 0]) == pytest.approx((scaled.compound_value, scaled.npv))


def test_edits_keep_kinds_and_the_npv():
    project = deal((10, 10), (30, 0))
    longer = edits.set_years(project, 1, 22)
    assert [line.kind for line in longer.phases[0].costs] == ["capital", "operating", "variable"]
    assert longer.phases[0].fixed_revenue[-3:] == (30, 0, 0)
    fixed, free = edits.fix_revenue(project, 0), edits.unfix_revenue(project, 0)
    assert (fixed.phases[0].fixed_revenue[-1], free.phases[0].revenue[-1]) == (150, 150)
    assert value_project(fixed).npv == pytest.approx(value_project(free).npv)


def test_fixed_revenue_is_safe_for_lenders_and_leaves_the_npv_as_it_is():
    project = deal(fixed=(120, 90), revenue=(0, 0))
    risk = debt_layers(project, LoanTerms(8, 12, Layers(0.6, 0.05, 0.2, 0.08))).risk
    assert risk.mezzanine_default[-1] == 0
    assert value_project(project).staged_value == pytest.approx(value_project(project).npv)


def test_bad_kinds_are_named():
    with pytest.raises(InputError, match="kind of “Power”"):
        CostLine("Power", [1], "fixed")
    with pytest.raises(InputError, match="Fixed revenue has 1 amounts for 20 years"):
        edits.change_phase(deal(), 0, fixed_revenue=[1])
