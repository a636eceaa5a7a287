"""Heatmaps, the table in the published layout, the tornado and the break-evens."""

from collections.abc import Callable

import numpy as np

from valuation.checks import MAX_YEARS, Floats
from valuation.content import figures
from valuation.content.blocks import Table, Text
from valuation.content.charts import BLUE, ORANGE, Bars, BarSet, Heatmap, Scale, thinned
from valuation.content.figures import Money
from valuation.content.terms import (
    DRIVER_MEANINGS,
    DRIVER_NAMES,
    MEASURE_NAMES,
    driver_scale,
    in_sentence,
    level_text,
)
from valuation.model.cases import YEAR_DRIVERS, current_level
from valuation.model.drivers import break_evens, responses, tornado
from valuation.model.grid import Grid, value_grid
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace

Progress = Callable[[float], object] | None


def heatmaps(workspace: Workspace, progress: Progress = None) -> list[Heatmap]:
    """The chosen measure and, for an option value, its difference from the NPV."""
    project, chosen = workspace.project, workspace.sensitivity
    grid = value_grid(
        project,
        workspace.axis(chosen.rows),
        workspace.axis(chosen.columns),
        measure=chosen.measure,
        delay_from=workspace.delay_from,
        progress=progress,
    )
    money, name = Money.of(project), MEASURE_NAMES[chosen.measure]
    title = f"The {in_sentence(name)} runs from {money.words(grid.values.min(), grid.values.max())}"
    maps = [_heatmap(project, grid, "heatmap", title, name, grid.values)]
    if chosen.measure in ("compound", "linked"):
        gaps = grid.values - grid.npv
        above = float((gaps > value_project(project).negligible).mean())
        share = {0.0: "none", 1.0: "all"}.get(above) or f"{min(max(above, 0.01), 0.99):.0%}"
        title = f"The {in_sentence(name)} is above the NPV in {share} of these cases"
        maps.append(_heatmap(project, grid, "heatmap-less-npv", title, f"{name} less NPV", gaps))
    return maps


def published_layout(
    workspace: Workspace, progress: Progress = None, *, whole: bool = True
) -> Table:
    """NPV, WACC and rate, then the compound value at each volatility."""
    project, money = workspace.project, Money.of(workspace.project)
    axes = workspace.axis("rate"), workspace.axis("volatility")
    grid = value_grid(project, *axes, progress=progress)
    rates, volatilities = (axis.levels for axis in axes)
    rows = range(len(rates)) if whole else thinned(len(rates), 11)
    columns = range(len(volatilities)) if whole else thinned(len(volatilities), 6)
    decimals = figures.decimals_needed(rates * 100)
    return Table(
        "The compound value at each risk-free rate and volatility",
        f"In {money.unit}. Each row is one rate, with its WACC and NPV; each further column is one "
        "volatility.",
        ["NPV", "WACC", "Rate", *Scale("", "percent").labels(volatilities[columns])],
        [
            [
                money(grid.npv[row, 0]),
                figures.percent(grid.wacc[row, 0]),
                figures.percent(rates[row], decimals),
                *map(money, grid.values[row, columns].tolist()),
            ]
            for row in rows
        ],
        detail=True,
    )


def tornado_chart(workspace: Workspace) -> Bars:
    project, chosen, money = workspace.project, workspace.sensitivity, Money.of(workspace.project)
    swings = tornado(
        project, measure=chosen.measure, swings=chosen.swings, delay_from=workspace.delay_from
    )
    name = in_sentence(MEASURE_NAMES[chosen.measure])
    return Bars(
        "tornado",
        f"{DRIVER_NAMES[swings[0].driver]} moves the {name} most",
        "Each driver is moved alone, down and then up, to the levels shown.",
        [
            f"{DRIVER_NAMES[s.driver]}: {level_text(s.driver, s.low).split()[0]} / "
            f"{level_text(s.driver, s.high)}"
            for s in swings
        ],
        Scale.money(f"Change in {name}", money),
        [
            BarSet("Driver down", ORANGE, [swing.change_at_low for swing in swings]),
            BarSet("Driver up", BLUE, [swing.change_at_high for swing in swings]),
        ],
        labels=[
            f"{money(s.change_at_low, signed=True)} / {money(s.change_at_high, signed=True)}"
            for s in swings
        ],
        side_by_side=True,
    )


def responses_table(workspace: Workspace) -> Table:
    project, measure = workspace.project, workspace.sensitivity.measure
    moves, money = responses(project, measure=measure), Money.of(project)
    name = in_sentence(MEASURE_NAMES[measure])
    return Table(
        f"1% more revenue changes the {name} by {money.words(moves.revenue)}",
        f"The change in the {name}. A WACC that follows the risk-free rate moves with it.",
        ["Move", money.unit],
        [
            ["One point more volatility", money(moves.volatility, signed=True)],
            ["One point more rate", money(moves.rate, signed=True)],
            ["1% more revenue", money(moves.revenue, signed=True)],
        ],
    )


def break_even_text(project: Project) -> Text:
    found, result = break_evens(project), value_project(project)
    if found.volatility is None:
        below = result.npv - result.compound_value > result.negligible
        verb = "stays" if below else "never falls"
        volatility = f"There is no break-even: the compound value {verb} below the NPV"
    else:
        volatility = f"The compound value equals the NPV at {figures.percent(found.volatility)}"
    if found.tariff_change is None:
        title = tariff = "There is no break-even, since there is no revenue"
    else:
        change = figures.percent(abs(found.tariff_change), 1)
        side = "above" if found.tariff_change > 0 else "below"
        title = f"The NPV is zero with tariffs {change} {side} plan"
        tariff = f"{title} throughout, and demand unchanged"
    if found.length is None:
        length = f"There is no break-even: no length up to {MAX_YEARS} years turns the NPV's sign"
    else:
        length = (
            f"The NPV is zero at {figures.number(found.length, 1)} years, against "
            f"{len(project.years)} now"
        )
    return Text(
        title, [f"Volatility. {volatility}.", f"Tariff. {tariff}.", f"Concession length. {length}."]
    )


def _heatmap(
    project: Project, grid: Grid, key: str, title: str, what: str, values: Floats
) -> Heatmap:
    small = value_project(project).negligible
    crosses = bool(values.min() < -small and values.max() > small)
    axes = grid.columns, grid.rows
    x, y = (current_level(project, axis.driver) for axis in axes)
    inside = all(
        axis.start - 1e-9 <= now <= axis.levels[-1] + 1e-9
        for axis, now in zip(axes, (x, y), strict=True)
    )
    notes = [
        "The ring marks the current case." if inside else "The current case is off this map.",
        "The black line is break-even: blue is above it, orange below." * crosses,
        *(DRIVER_MEANINGS[axis.driver] for axis in axes if axis.driver in YEAR_DRIVERS),
        "A change of rate shifts the whole curve in parallel."
        * (project.market.varies("rate") and any(axis.driver == "rate" for axis in axes)),
    ]
    return Heatmap(
        key,
        title,
        " ".join(filter(None, notes)),
        driver_scale(project, grid.columns.driver),
        driver_scale(project, grid.rows.driver),
        Scale.money(what, Money.of(project)),
        grid.columns.levels,
        grid.rows.levels,
        np.asarray(values),
        diverging=values is not grid.values or bool(values.min() < -small),
        zero_line=crosses,
        current=(x, y) if inside else None,
    )
