"""An edit leaves alone what it is not about."""

from dataclasses import replace
from warnings import catch_warnings

import numpy as np
import pytest

from valuation import load_project, value_project
from valuation.about import APP_FOLDER
from valuation.model.editing import computed, demand, edits
from valuation.model.editing.starters import new_project
from valuation.model.inputs.assumptions import Prices
from valuation.workspace import Workspace
from valuation.workspace.set_aside import SetAside, switched


def imported():
    with catch_warnings(action="ignore"):  # the reader's notes
        return load_project(APP_FOLDER / "data" / "toll-road-model.xlsx")


def switch(workspace, choice="serving"):
    project, set_aside, _ = switched(workspace.project, workspace.set_aside, choice)
    return replace(workspace, project=project, set_aside=set_aside)


def reassumed(project, index=0, **changes):
    assumed = replace(project.phases[index].assumptions, **changes)
    return computed.set_assumptions(project, {index: assumed})


def capital(project, index=0):
    by_year = zip(project.years, project.phases[index].lines["Capital"], strict=True)
    return {year: amount for year, amount in by_year if amount}


@pytest.mark.parametrize("name", ["imported", "toll road", "water", "airport"])
def test_each_way_of_serving_demand_keeps_its_figures_through_other_edits(name):
    plan = imported() if name == "imported" else new_project(name, 2030)

    def edited(workspace):
        workspace = workspace.with_market(replace(workspace.project.market, volatility=0.11))
        return workspace.with_phase_named(1, "Renamed").with_calendar_from(2040)

    back = switch(edited(switch(Workspace(plan)))).project
    expected = edited(Workspace(plan)).project
    assert back.phases == expected.phases
    assert back.shared_demand == expected.shared_demand
    assert value_project(back).staged_value == value_project(expected).staged_value


def test_one_demand_s_own_figures_come_back_too():
    shared = switch(Workspace(imported()))
    assert shared.set_aside.serving == imported()
    typed = demand.type_demand(shared.project, {("volumes", shared.project.years[9]): 7.0})
    again = switch(switch(replace(shared, project=typed)))
    assert again.project == typed


def test_a_typed_forecast_comes_back_after_assumptions_were_tried():
    airport = Workspace(new_project("airport", 2030))
    typed = switch(airport, "forecast")
    typed = replace(typed, project=demand.type_demand(typed.project, {("volumes", 2040): 1.0}))
    assumed = switch(typed, "forecast")
    assert assumed.project == airport.project
    assert switch(assumed, "forecast").project == typed.project


def test_a_report_holds_nothing_that_is_set_aside():
    assert switch(Workspace(imported())).with_scenarios_named([]).set_aside == SetAside()


@pytest.fixture
def typed_capital():
    """It is built in 2030 to 2032 for 10, 50 and 20, and has a renewal and a grant."""
    plan = computed.set_prices(new_project("blank", 2030), Prices(2029))
    plan = reassumed(plan, start_year=2030, build_years=3, capital_cost=30, volume=5, tariff=2)
    cells = {("Capital", 2031): 50, ("Capital", 2032): 20, ("Capital", 2045): 7}
    cells |= {("Grant", 2030): 4, ("Revenue", 2033): 1}
    return edits.set_amounts(edits.add_grant(plan, 0), 0, cells)


def test_typed_capital_moves_with_the_building_years(typed_capital):
    later = reassumed(typed_capital, start_year=2034)
    assert capital(later) == {2034: 10, 2035: 50, 2036: 20, 2045: 7}
    assert later.phases[0].grant[4] == 4 == sum(later.phases[0].grant)
    assert later.phases[0].revenue[:9] == (0, 0, 0, 0, 0, 0, 0, 1, 10)
    assert reassumed(later, start_year=2030) == typed_capital


@pytest.mark.parametrize("years", [1, 2, 4])
def test_typed_capital_keeps_its_total_over_other_building_years(typed_capital, years):
    spread = capital(reassumed(typed_capital, build_years=years))
    assert spread == pytest.approx(dict.fromkeys(range(2030, 2030 + years), 80 / years) | {2045: 7})


@pytest.mark.parametrize("source", ["imported", "airport"])
def test_a_later_last_year_extends_a_typed_forecast_with_its_costs(source):
    if source == "imported":
        plan = switch(Workspace(imported())).project
    else:
        plan = demand.change_demand(new_project("airport", 2030), assumed=None)
    longer = edits.set_years(plan, plan.first_year, plan.years[-1] + 2)
    rise = 1.02 if source == "airport" else 1
    for kind in ("revenue", "operating", "variable"):
        last = getattr(plan.flows, kind).sum(axis=0)[-1]
        added = getattr(longer.flows, kind).sum(axis=0)[-2:]
        assert added == pytest.approx(last * rise ** np.array([1, 2]))
    assert longer.flows.revenue[:, -1].sum() > 0
    assert longer.flows.capital.sum() == pytest.approx(plan.flows.capital.sum())


@pytest.mark.parametrize("extended_with_one_demand", [True, False])
def test_added_years_have_both_revenue_and_costs_after_a_switch_or_neither(
    extended_with_one_demand,
):
    workspace = switch(Workspace(imported()))
    if not extended_with_one_demand:
        typed = demand.type_demand(workspace.project, {("volumes", imported().years[9]): 7.0})
        workspace = switch(replace(workspace, project=typed))
    plan = workspace.project
    longer = edits.set_years(plan, plan.first_year, plan.years[-1] + 1)
    flows = switch(replace(workspace, project=longer)).project.flows
    for amounts in (flows.revenue.sum(axis=0), flows.operating.sum(axis=0)):
        assert amounts[-2] > 0
        assert amounts[-1] == pytest.approx(amounts[-2] * extended_with_one_demand)
