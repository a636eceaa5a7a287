"""Entering actuals, and editing the signed plan of a running concession."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import years_on
from valuation.checks import InputError
from valuation.files.saved.examples import example
from valuation.model.editing import areas, computed, edits
from valuation.model.editing.actuals import demand_as, with_actual_demand, with_outcome
from valuation.model.editing.signing import signed
from valuation.model.engine.results import value_project
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.formulas import prices_of
from valuation.workspace.set_aside import SetAside, switched

AIRPORT = example("airport").project
LATE_PIER = years_on(AIRPORT, 2042, {2035: 0.8}, {"Second pier": 2038}, None)
OWN_AREAS = areas.part_areas(LATE_PIER)
TOLL_ROAD = years_on(example("toll-road").project, 2039, {2035: 0.8}, {}, "Port link")


@pytest.mark.parametrize("project", [LATE_PIER, OWN_AREAS, TOLL_ROAD])
def test_a_revenue_that_is_entered_is_the_one_that_is_valued(project):
    year = project.valuation_year - 1
    place = year - project.first_year
    revenue = 0.9 * as_it_stands(project).flows.revenue[:, place].sum()
    entered = as_it_stands(with_actual_demand(project, {year: revenue}, "revenue"))
    assert entered.flows.revenue[:, place].sum() == pytest.approx(revenue, rel=1e-12)


def test_a_volume_is_a_share_of_the_forecast():
    volume = AIRPORT.shared_demand.volume_in(2036, AIRPORT.first_year)
    entered = with_actual_demand(LATE_PIER, {2036: volume / 2}, "volume")
    assert entered.actuals.demand == {2035: 0.8, 2036: 0.5}


def test_a_late_phase_takes_its_own_volume_with_it():
    first, second, _ = (p.assumptions.volumes(AIRPORT.years) for p in OWN_AREAS.phases)
    volumes = demand_as(OWN_AREAS, np.ones(len(first)), "volume")
    place = 2042 - AIRPORT.first_year
    assert second[place - 3] != second[place]
    assert volumes[place] == first[place] + second[place - 3]


def test_a_revenue_at_full_capacity_does_not_show_demand():
    full = demand_as(LATE_PIER, np.full(len(AIRPORT.years), 9.0), "revenue")[8]
    for revenue in (full, 2 * full):
        with pytest.raises(InputError, match="At full capacity"):
            with_actual_demand(LATE_PIER, {2036: revenue}, "revenue")


@pytest.mark.parametrize(
    ("year", "figure", "message"),
    [(2028, 5, "plan has no"), (2043, 5, "after the valuation year"), (2036, 0, "above zero")],
)
@pytest.mark.parametrize("measure", ["volume", "revenue"])
def test_a_figure_that_gives_no_share_is_refused(measure, year, figure, message):
    with pytest.raises(InputError, match=message):
        with_actual_demand(LATE_PIER, {year: figure}, measure)


def test_an_outcome_replaces_the_phase_s_earlier_one():
    dropped = with_outcome(LATE_PIER, "Second pier", "dropped")
    assert (dropped.actuals.decided, dropped.actuals.dropped) == ({}, "Second pier")
    assert with_outcome(dropped, "Second pier", 2038) == LATE_PIER


EDITS = {
    "add a phase": edits.add_phase,
    "longer": lambda p: edits.set_years(p, p.first_year, p.years[-1] + 3),
    "shorter": lambda p: edits.set_years(p, p.first_year, p.years[-1] - 2),
    "cost line": lambda p: edits.add_cost_line(p, 1),
    "amount": lambda p: edits.set_amounts(p, 0, {(p.phases[0].costs[0].name, 2030): 7.0}),
    "prices": lambda p: computed.set_prices(p, replace(prices_of(p), inflation=0.04)),
    "serving": lambda p: switched(p, SetAside(), "serving").project,
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
@pytest.mark.parametrize("project", [LATE_PIER, OWN_AREAS, TOLL_ROAD])
def test_an_edit_changes_the_signed_plan_and_keeps_the_actuals(project, edit):
    plan = replace(project, valuation_year=project.signing_year, actuals=None)
    edited = edit(project)
    today = project.valuation_year
    assert edited == replace(edit(plan), valuation_year=today, actuals=project.actuals)
    value_project(edited)


def test_switching_back_brings_the_figures_and_keeps_later_actuals():
    there = switched(LATE_PIER, SetAside(), "serving")
    later = with_actual_demand(replace(there.project, valuation_year=2044), {2044: 0.7})
    back = switched(later, there.set_aside, "serving").project
    assert back == replace(LATE_PIER, valuation_year=2044, actuals=later.actuals)


def test_actual_demand_is_never_written_into_the_plan():
    assert signed(LATE_PIER) is LATE_PIER
    with pytest.raises(InputError, match="only before signing"):
        signed(LATE_PIER, tariff=0.1)


def test_the_way_back_follows_the_calendar():
    water = example("water-supply")
    running = water.valued_in(2027).valued_in(2037)
    assert (running.project.signing_year, running.original_year) == (2027, 2026)
    assert running.valued_in(running.original_year) == water
    assert running.with_calendar_from(2030).original_year == 2028
    assert running.with_valuation_year(2027).valued_in(2037).original_year == 2027
