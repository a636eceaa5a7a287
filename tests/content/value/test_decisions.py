"""Each gate's rule points the right way, and so does the check on it by simulation."""

from dataclasses import replace
from math import inf

import pytest

from tests.content.deals import ALWAYS_PAYS, NEVER_PAYS, PAYS_LATER, losing_on_each_sale
from valuation import simulate_policy, value_project
from valuation.content.method import published_gates
from valuation.content.value.decisions import phases_table
from valuation.content.value.fan import fan_chart
from valuation.content.value.thresholds import least_demand, stop_text
from valuation.model.decisions.rules import best_gates
from valuation.workspace import Workspace


@pytest.mark.parametrize(
    ("project", "title", "to_build", "to_stop"),
    [
        (ALWAYS_PAYS, "Phase 1 always goes ahead", "any demand", "never stop"),
        (NEVER_PAYS, "Phase 1 never goes ahead", "never", "always stop"),
    ],
    ids=["always", "never"],
)
def test_a_gate_that_demand_cannot_turn(project, title, to_build, to_stop):
    [gate] = best_gates(project, "staged")
    assert fan_chart(project).title == title
    assert least_demand(gate) == to_build
    assert stop_text(gate.stops) == to_stop


def test_ranges_of_stopping_are_named_from_low_to_high():
    stops = [(0, 0.4), (0.8, 1.2), (2, inf)]
    assert stop_text(stops) == "below 40.0% or between 80.0% and 120.0% or above 200.0%"


def diamonds(project):
    return [series.name for series in fan_chart(project).series if series.style == "points"]


def test_a_phase_that_gains_on_each_sale_stops_below_its_threshold():
    assert diamonds(PAYS_LATER) == ["Stop below"]
    assert "stops if demand is below a diamond" in fan_chart(PAYS_LATER).note
    assert "Build if demand is at least (% of plan)" in phases_table(Workspace(PAYS_LATER)).headings
    assert "Stop if demand is below (% of plan)" in published_gates.gates_table(PAYS_LATER).headings


def test_a_phase_that_loses_on_each_sale_stops_above_its_threshold():
    project = losing_on_each_sale()
    [gate] = best_gates(project, "staged")
    assert diamonds(project) == ["Stop above"]
    assert fan_chart(project).title == "High demand can be a reason to stop"
    assert least_demand(gate).startswith("not above ")


@pytest.mark.parametrize(
    ("low", "high", "side"), [(-10, 10, "inside"), (10, 30, "outside"), (-30, -10, "outside")]
)
def test_the_exact_value_is_placed_against_the_simulated_interval(monkeypatch, low, high, side):
    exact = value_project(PAYS_LATER).contract_value
    run = replace(simulate_policy(PAYS_LATER, paths=1000), low=exact + low, high=exact + high)
    monkeypatch.setattr(published_gates, "simulate_policy", lambda *_, **__: run)
    assert f"lies {side} the" in published_gates.simulation_table(Workspace(PAYS_LATER)).title
