"""One demand and choices of date, in charts, tables and comparisons."""

from dataclasses import replace

import pytest

from tests.builders import airport, two_phase_deal, with_timing
from valuation import share_demand
from valuation.content.inputs.assumptions import assumptions_tables
from valuation.content.inputs.demand import capacity_chart
from valuation.content.scenarios.descriptions import kinds_table
from valuation.content.scenarios.input_differences import inputs_table
from valuation.model.editing import demand
from valuation.model.editing.starters import new_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario

AIRPORT = new_project("airport", 2030)


def with_volumes(volumes):
    return share_demand(airport(), [0] * 3 + volumes, [12] * 30, [7.5, 3, 3], [4, 11, 18])


@pytest.mark.parametrize(
    ("project", "title"),
    [
        (AIRPORT, "Demand exceeds the capacity from 2060 on"),
        (airport(), "Demand exceeds the capacity in 10 and from 25 on"),
        (with_volumes([8] * 27), "Demand exceeds the capacity from 4 to 10"),
        (with_volumes([6] * 27), "Demand stays within the capacity, at 80% of it at most"),
        (with_volumes([20, 1, 1] * 9), "Demand exceeds the capacity in 9 years, first in 4"),
        (with_volumes([0] * 27), "There is no demand to serve"),
    ],
)
def test_the_chart_says_when_demand_exceeds_the_capacity(project, title):
    assert capacity_chart(project).title == title


def test_capacity_steps_up_as_each_phase_opens():
    chart = capacity_chart(with_volumes([8] * 27))
    steps = chart.series[0]
    assert list(steps.x) == sorted([*range(1, 31), 4, 11, 18])
    assert list(steps.y) == [0] * 4 + [7.5] * 8 + [10.5] * 8 + [13.5] * 13
    assert chart.note.startswith("1.6% of all demand goes unserved")  # 7 × 0.5 of 27 × 8


def test_the_chart_follows_a_what_if():
    case = apply_what_ifs(airport(), WhatIfs(demand=-0.5, late_opening=13))
    steps, lower, planned = capacity_chart(case).series
    assert (lower.y[0], planned.y[0]) == (3, 6)
    assert (list(steps.x), steps.y[-1]) == (sorted([*range(1, 31), 17, 24]), 10.5)
    assert capacity_chart(case).title == "Demand exceeds the capacity from 4 to 16"


def test_the_tables_give_the_forecast_once_and_each_phase_s_terms():
    timed = with_timing(AIRPORT, trigger=[7, None], obliged=[False, True])
    forecast, phases, building = assumptions_tables(timed)
    assert ["Full volume a year (million passengers)", "6"] in forecast.rows
    assert not [row for row in phases.rows if row[0].startswith(("Tariff", "Full volume"))]
    assert phases.rows[-1] == ["Typed, not computed", *["nothing"] * 3]
    assert "up to its capacity" in phases.note
    pier = dict(zip(building.headings, building.rows[1], strict=True))
    assert (pier["Latest year"], pier["Trigger"]) == ("2049", "7 million passengers")
    assert (pier["Opening year"], pier["Capacity"]) == ("2040", "3.5 million passengers")
    assert assumptions_tables(two_phase_deal()) == []


DEAL = two_phase_deal()
SECOND = DEAL.phases[1].name


@pytest.mark.parametrize(
    ("plan", "other", "row", "words"),
    [
        (DEAL, with_timing(DEAL, trigger=[0.9]), f"{SECOND}: trigger", f"the trigger of {SECOND}"),
        (DEAL, with_timing(DEAL, obliged=[True]), f"{SECOND}: obligation", "the obligation of"),
        (DEAL, with_timing(DEAL, latest_year=[9]), f"{SECOND}: latest year", "the latest year of"),
        (AIRPORT, demand.assume(AIRPORT, growth=0.03), "Forecast: growth", "the forecast of"),
        (  # beyond the capacity, so that no cash flow shows it
            airport(),
            demand.type_demand(airport(), {("volumes", 28): 20.0}),
            "Forecast: volume",
            "the forecast of demand",
        ),
        (airport(), demand.own_areas(airport()), "Demand", "the capacity of every phase"),
    ],
)
def test_scenarios_name_the_input_that_differs(plan, other, row, words):
    copy = Scenario("Other", other)
    assert inputs_table([Scenario("Plan", plan), copy]).rows[0][0].startswith(row)
    [[_, _, differences]] = kinds_table(replace(Workspace(plan), scenarios=[copy])).rows
    assert words in differences
