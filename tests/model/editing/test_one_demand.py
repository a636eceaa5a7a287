"""Edits to projects that have one demand or a choice of date."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import airport, two_phase_deal, with_timing
from valuation import CostLine, InputError, load_project, share_demand, value_project
from valuation.model.editing import computed, demand, edits
from valuation.model.editing.areas import join_areas, part_areas
from valuation.model.editing.starters import new_project
from valuation.model.inputs.assumptions import Prices
from valuation.model.inputs.formulas import assumptions_of

TYPED = with_timing(airport(), latest_year=[20, 24], trigger=[6.75, None])
COMPUTED = new_project("airport", 2030)
WATER = new_project("water", 2030)


def npv(project):
    return value_project(project).npv


def assume(project, index, **changes):
    assumed = assumptions_of(project, project.phases[index])
    return computed.set_assumptions(project, {index: replace(assumed, **changes)})


def test_a_computed_forecast_follows_its_assumptions_and_the_prices():
    changed = computed.set_prices(demand.assume(COMPUTED, tariff=10), Prices(2029, 0.01, 0.03))
    in_2034 = 6 * 1.035
    assert changed.flows.revenue[0, 4] == pytest.approx(in_2034 * 10 * 1.03**5)
    assert changed.flows.variable[0, 4] == pytest.approx(in_2034 * 2 * 1.01**5)


def test_a_computed_phase_opens_when_it_is_built_and_keeps_its_latest_year():
    moved = assume(COMPUTED, 1, start_year=2041, build_years=3)
    pier = moved.phases[1]
    assert (pier.decision_year, pier.opening_year, pier.latest_year) == (2040, 2044, 2049)
    assert np.flatnonzero(pier.revenue)[0] == 2044 - 2030
    later = assume(COMPUTED, 0, build_years=4)
    assert later.shared_demand.volumes[3:5] == (0, 6)


def test_joining_typed_phases_keeps_each_year_s_total_and_the_trigger_s_meaning():
    deal = with_timing(two_phase_deal(), trigger=[0.9])
    joined = join_areas(deal)
    assert joined.net_flows == pytest.approx(deal.net_flows)
    gate = deal.phases[1].decision_year - deal.first_year
    assert joined.phases[1].trigger == pytest.approx(0.9 * deal.flows.revenue[:, gate].sum())
    parted = part_areas(joined)
    assert parted.phases[1].trigger == pytest.approx(0.9)
    assert parted.net_flows == pytest.approx(deal.net_flows)


def test_joining_computed_phases_reaches_their_volume_and_parting_restores_them():
    joined = join_areas(WATER)
    assert joined.shared_demand.assumed.volume == 18
    assert joined.flows.revenue[:, -1] == pytest.approx(WATER.flows.revenue[:, -1], rel=0.05)
    assert part_areas(joined).flows_by_kind == pytest.approx(WATER.flows_by_kind)


def test_a_single_phase_is_worth_the_same_either_way():
    alone = edits.remove_phase(WATER, 1)
    dearer = demand.assume(join_areas(alone), tariff=2)
    assert npv(join_areas(alone)) == pytest.approx(npv(alone))
    assert npv(part_areas(dearer)) == pytest.approx(npv(assume(alone, 0, tariff=2)))


def test_joining_keeps_what_was_typed_over_a_computed_line():
    typed_over = edits.set_amounts(WATER, 0, {("Revenue", 2040): 5.0})
    assert join_areas(typed_over).net_flows == pytest.approx(typed_over.net_flows)


def test_joining_does_not_count_a_cost_per_unit_twice():
    running = edits.remove_cost_line(edits.remove_phase(WATER, 1), 0, 2)
    running = computed.set_formula(running, 0, "Operating", "running")
    assert npv(join_areas(running)) == pytest.approx(npv(running))


def test_joining_refuses_what_it_would_lose():
    with pytest.raises(InputError, match="no capacity to add"):
        join_areas(edits.fix_revenue(two_phase_deal(), 1))
    deal = two_phase_deal()
    early = CostLine("Chemicals", [1.0] * len(deal.years), "variable")
    with pytest.raises(InputError, match="would lose that cost"):
        join_areas(edits.change_phase(deal, 0, costs=[early]))


def test_parting_gives_each_computed_phase_about_what_it_served():
    parted = part_areas(COMPUTED)
    assert parted.revenues.sum(axis=1) == pytest.approx(COMPUTED.revenues.sum(axis=1), rel=0.1)
    assert [phase.latest_year for phase in parted.phases] == [None, 2049, 2055]
    assert assume(parted, 1, tariff=24).revenues[1] == pytest.approx(2 * parted.revenues[1])


def test_a_typed_forecast_finds_its_assumptions():
    assumed = demand.compute_demand(TYPED).shared_demand.assumed
    assert (assumed.volume, assumed.growth, assumed.tariff) == (6, 0.04, 12)
    assert demand.compute_demand(demand.change_demand(COMPUTED, assumed=None)) == COMPUTED


@pytest.mark.parametrize("project", [TYPED, COMPUTED], ids=["typed", "computed"])
def test_edits_that_change_no_amount_keep_the_value_and_the_windows(project):
    shifted = edits.shift_calendar(project, 7)
    assert shifted.phases[2].latest_year == project.phases[2].latest_year + 7
    assert edits.shift_calendar(shifted, -7) == project
    renamed = edits.rename_cost_line(edits.rename_phase(project, 1, "East"), 1, 2, "Handling")
    for changed in (computed.recomputed(shifted), computed.recomputed(renamed)):
        assert npv(changed) == pytest.approx(npv(project))
    assert edits.remove_phase(edits.add_phase(project), 3).phases == project.phases


def test_removing_a_phase_passes_its_demand_on():
    without = edits.remove_phase(TYPED, 1)
    assert without.revenues[1, 17] == pytest.approx(12 * (6 * 1.04**14 - 7.5))
    assert without.phases[1].latest_year == 24
    assert not edits.remove_phase(TYPED, 0).phases[0].timing_terms


def test_a_phase_that_becomes_the_first_to_earn_loses_its_choice_of_date():
    land_first = edits.fix_revenue(load_project("water-supply"), 0)
    timed = edits.change_phase(land_first, 2, latest_year=2045)
    assert not edits.remove_phase(timed, 1).has_timing


def test_a_computed_forecast_runs_on_and_a_window_bounds_the_end():
    longer = edits.set_years(COMPUTED, 2030, 2069)
    assert longer.shared_demand.volumes[-1] == pytest.approx(6 * 1.035**36)
    assert edits.set_years(longer, 2030, 2064).flows_by_kind == pytest.approx(
        COMPUTED.flows_by_kind
    )
    with pytest.raises(InputError, match="Third pier: a latest year of 2055 leaves no year"):
        edits.set_years(COMPUTED, 2030, 2056)


def test_a_jump_in_the_forecast_does_not_move_with_the_end():
    jumping = demand.type_demand(COMPUTED, {("tariffs", 2064): 100.0})
    longer = edits.set_years(jumping, 2030, 2066)
    assert longer.revenues[:, :-2] == pytest.approx(jumping.revenues)


def test_no_line_follows_a_volume_of_its_own():
    with pytest.raises(InputError, match="“Revenue” follows the forecast"):
        computed.set_formula(COMPUTED, 0, "Revenue", "payment")
    with pytest.raises(InputError, match="no volume of its own"):
        computed.set_formula(COMPUTED, 0, "Operating", "running")


def test_a_script_s_forecast_replaces_computed_revenue_for_good():
    shared = share_demand(WATER, [20] * 30, [1] * 30, [15, 9], [2033, 2041])
    assert assume(shared, 1, capital_cost=70).revenues == pytest.approx(shared.revenues)


def test_new_flows_end_one_demand_and_keep_the_windows():
    idle = demand.type_demand(TYPED, {("volumes", year): 7.0 for year in range(4, 28)})
    updated = edits.replace_flows(idle, demand.own_areas(airport()))
    assert updated.shared_demand is None
    assert updated.revenues == pytest.approx(TYPED.revenues)
    assert (updated.phases[1].latest_year, updated.phases[1].trigger) == (20, 6.75 / 7)
