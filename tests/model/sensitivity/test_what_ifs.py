"""Grids, the tornado and the break-evens, against projects that are really edited."""

from dataclasses import replace
from itertools import combinations

import pytest

from valuation import (
    Axis,
    InputError,
    Swings,
    ZeroCurve,
    break_evens,
    load_project,
    responses,
    tornado,
    value_grid,
    value_project,
)
from valuation.model.editing import edits
from valuation.model.editing.computed import set_assumptions
from valuation.model.editing.starters import new_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

ROAD = load_project("toll-road")
FIELDS = {
    "npv": "npv",
    "compound": "compound_value",
    "linked": "linked_value",
    "flexibility": "flexibility",
}
KINDS = {
    "revenue": ("revenue", "fixed_revenue"),
    "tariff": ("revenue", "fixed_revenue"),
    "cost": ("capital", "operating", "variable"),
    "demand": ("revenue", "variable"),
    "capital": ("capital",),
    "operating": ("operating",),
}
WATER = new_project("water", 2030)
EVERY_KIND = set_assumptions(WATER, {0: replace(WATER.phases[0].assumptions, payment=2)})


def postponed(project, phase, line, years, plan_years):
    """Each year's amount at its new year's prices. Those of the plan's last year hold on."""
    prices = project.prices
    rise = prices.indexation if line in phase.revenues else prices.inflation
    index = [(1 + rise) ** min(year, plan_years - 1) for year in range(len(project.years))]
    real = [amount / price for amount, price in zip(phase.lines[line], index, strict=True)]
    return [amount * price for amount, price in zip([0] * years + real, index, strict=False)]


def edited(project, driver, level, delay_from=0, plan=ROAD):
    if driver in ("rate", "wacc", "volatility", "payout"):
        return replace(project, market=replace(project.market, **{driver: level}))
    before = project
    if driver == "length":
        project = edits.set_years(project, project.first_year, project.first_year + int(level) - 1)
    for index in reversed(range(len(project.phases))):
        lines, phase = {}, before.phases[index]
        for name, amounts in phase.lines.items():
            if driver == "length":
                amounts = [*amounts, *[amounts[-1]] * 100][: int(level)]
            elif driver == "delay" and index >= delay_from:
                amounts = postponed(project, phase, name, int(level), len(plan.years))
            elif phase.kinds[name] in KINDS.get(driver, ()):
                amounts = [amount * (1 + level) for amount in amounts]
            lines[name] = amounts
        project = edits.set_lines(project, index, lines)
        if driver == "delay" and index >= delay_from:
            project = edits.change_phase(
                project, index, decision_year=phase.decision_year + int(level)
            )
    return project


@pytest.mark.parametrize("measure", FIELDS)
@pytest.mark.parametrize(
    ("rows", "columns"),
    [
        (Axis("rate", 0.01, 0.07, 0.06), Axis("volatility", 0, 0.5, 0.5)),
        (Axis("wacc", 0.05, 0.09, 0.04), Axis("rate", 0.02, 0.06, 0.04)),
        (Axis("payout", 0, 0.03, 0.03), Axis("revenue", -0.2, 0.3, 0.5)),
        (Axis("cost", -0.1, 0.4, 0.5), Axis("delay", 0, 3, 3)),
        (Axis("length", 25, 55, 30), Axis("delay", 1, 4, 3)),
    ],
)
def test_each_cell_is_the_edited_project(rows, columns, measure):
    grid = value_grid(ROAD, rows, columns, measure=measure, delay_from=1)
    for row, first in enumerate(rows.levels):
        for column, second in enumerate(columns.levels):
            project = edited(edited(ROAD, rows.driver, first), columns.driver, second, 1)
            expected = getattr(value_project(project), FIELDS[measure])
            assert grid.values[row, column] == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("measure", ["npv", "compound"])
def test_what_ifs_axes_and_edits_agree(measure):
    what_ifs = WhatIfs(-0.05, 0.2, 0.3, -0.1, 2, "Network extension")
    project = EVERY_KIND
    for driver, level in what_ifs.levels.items():
        project = edited(project, driver, level, 1, EVERY_KIND)
    expected = getattr(value_project(project), FIELDS[measure])
    for pair in combinations(what_ifs.levels, 2):
        axes = [Axis(driver, *[what_ifs.levels[driver]] * 2, 1) for driver in pair]
        rest = apply_what_ifs(EVERY_KIND, what_ifs.without(*pair))
        grid = value_grid(rest, *axes, measure=measure, delay_from=1)
        assert grid.values[0, 0] == pytest.approx(expected, abs=1e-6)
    case = apply_what_ifs(EVERY_KIND, what_ifs)
    assert getattr(value_project(case), FIELDS[measure]) == pytest.approx(expected, abs=1e-6)


def test_the_finer_drivers_have_bars_and_break_evens():
    drivers = ["tariff", "demand", "capital", "operating"]
    base, found = value_project(EVERY_KIND).npv, break_evens(EVERY_KIND)
    bars = tornado(EVERY_KIND, measure="npv", drivers=drivers, swings=Swings(cost=0.2, demand=0.3))
    assert {bar.driver: bar.high for bar in bars} == dict(
        zip(drivers, [0.1, 0.3, 0.2, 0.2], strict=True)
    )
    for bar in bars:
        high, even = (
            value_project(edited(EVERY_KIND, bar.driver, level)).npv
            for level in (bar.high, getattr(found, f"{bar.driver}_change"))
        )
        assert (high - base, even) == pytest.approx((bar.change_at_high, 0), abs=1e-9)
    sooner, later = (edited(EVERY_KIND, "delay", int(found.delay) + more) for more in (0, 1))
    assert value_project(sooner).npv > 0 > value_project(later).npv


def test_a_cost_cannot_fall_by_more_than_itself_to_break_even():
    assert break_evens(edited(ROAD, "tariff", -0.9)).operating_change is None


def test_with_a_curve_the_rate_axis_is_a_parallel_shift():
    project = edited(ROAD, "rate", ZeroCurve([2, 10], [0.02, 0.04]))
    grid = value_grid(project, Axis("rate", 0.05, 0.05, 1), Axis("volatility", 0.25, 0.25, 1))
    shifted = edited(ROAD, "rate", ZeroCurve([2, 10], [0.03, 0.05]))
    assert grid.values[0, 0] == pytest.approx(value_project(shifted).compound_value)


def test_a_large_grid_reports_its_progress():
    told = []
    value_grid(ROAD, Axis("rate", 0, 0.1, 0.001), measure="npv", progress=told.append)
    assert told == pytest.approx([1 / 3, 2 / 3])


def test_the_tornado_and_the_responses():
    base = value_project(ROAD).compound_value
    swings = tornado(ROAD)
    for swing in swings:
        ends = [
            value_project(edited(ROAD, swing.driver, level)).compound_value - base
            for level in (swing.low, swing.high)
        ]
        assert [swing.change_at_low, swing.change_at_high] == pytest.approx(ends, abs=1e-3)
    assert len(swings) == 8
    for driver, level in (("volatility", 0.26), ("rate", 0.055), ("revenue", 0.01)):
        change = value_project(edited(ROAD, driver, level)).compound_value - base
        assert getattr(responses(ROAD), driver) == pytest.approx(change, abs=1e-3)


def test_break_evens_make_the_npv_zero():
    found = break_evens(ROAD)
    assert value_project(edited(ROAD, "revenue", found.tariff_change)).npv == pytest.approx(
        0, abs=1e-6
    )
    shorter, longer = (
        value_project(edited(ROAD, "length", int(found.length) + more)).npv for more in (0, 1)
    )
    assert shorter < 0 < longer


def test_where_there_is_no_break_even_there_is_none():
    found = break_evens(edited(ROAD, "revenue", -1))
    assert (found.volatility, found.tariff_change, found.length) == (None, None, None)


@pytest.mark.parametrize(
    ("axis", "cause"),
    [
        (("rate", 0.05, 0.01, 0.01), "below its start"),
        (("rate", 0, 0.1, 1e-5), "201 points"),
        (("delay", 0, 5, 1.5), "whole"),
        (("volatility", -0.1, 1, 0.1), "Volatility"),
    ],
)
def test_bad_ranges(axis, cause):
    with pytest.raises(InputError, match=cause):
        Axis(*axis)


def test_break_evens_are_sought_from_a_postponement_far_past_the_end():
    found = break_evens(ROAD, delay=100)
    assert (found.tariff_change, found.capital_change) == (None, None)
