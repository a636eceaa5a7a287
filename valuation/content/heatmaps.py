"""A value over two drivers: as a map on which the verdict turns, and as a whole table."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from contourpy import contour_generator
from scipy.interpolate import RegularGridInterpolator

from valuation.checks import Floats, InputError
from valuation.content import figures
from valuation.content.blocks import Table
from valuation.content.charts import Contour, Heatmap, Scale, thinned
from valuation.content.figures import Money
from valuation.content.names import (
    ANSWER_NAMES,
    DRIVER_MEANINGS,
    DRIVER_NAMES,
    MEASURE_NAMES,
    driver_scale,
    in_sentence,
)
from valuation.content.sensitivity import delayed_note, is_ignored
from valuation.content.what_ifs import late_opening_note, why_idle
from valuation.model.grid import Grid, value_grid
from valuation.model.levels import TIME_DRIVERS, Measure, canonical
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import answer
from valuation.model.verdict_map import verdict_map
from valuation.workspace import Workspace

Progress = Callable[[float], object] | None

_PUBLISHED = ("compound", "contract")


def heatmaps(workspace: Workspace, progress: Progress = None) -> list[Heatmap]:
    """The chosen measure and, for an option value, its difference from the NPV."""
    project, chosen = workspace.case, workspace.sensitivity
    rows, columns = workspace.heatmap_drivers
    axes = workspace.axis(rows), workspace.axis(columns)
    grid = value_grid(
        _moved(workspace), *axes, measure=chosen.measure, **workspace.delay, progress=progress
    )
    result, money, name = value_project(project), Money.of(project), MEASURE_NAMES[chosen.measure]
    small, is_option = (
        result.negligible,
        chosen.measure not in ("npv", "flexibility"),
    )
    gaps = grid.values - grid.npv * is_option
    ys, xs = (axis.levels for axis in axes)
    crosses = gaps.min() < -small and gaps.max() > small
    even = [Contour(path, dashed=True) for path in _zero_lines(xs, ys, gaps)] if crosses else []
    turns, regions, turning = _verdicts(workspace, grid)
    y, x = (workspace.level(axis.driver) for axis in axes)
    inside = ys[0] - 1e-9 <= y <= ys[-1] + 1e-9 and xs[0] - 1e-9 <= x <= xs[-1] + 1e-9
    level = "equals the NPV" if is_option else "is zero"
    notes = [
        "Blue is above zero, orange below.",
        turning,
        f"On the dashed line the {in_sentence(name)} {level}." * bool(even),
        *_axis_notes(workspace, grid),
    ]

    def note(now: float) -> str:
        where = "The ring marks the current case" if inside else "The current case is off this map"
        return " ".join(filter(None, [f"{where}, at {money(now)}.", *notes]))

    values = Heatmap(
        "heatmap",
        f"The {in_sentence(name)} {money.spread(grid.values.min(), grid.values.max())}",
        note(result.measure(chosen.measure)),
        driver_scale(project, columns),
        driver_scale(project, rows),
        Scale.money(name, money),
        xs,
        ys,
        grid.values,
        [*turns, *even],
        regions,
        (x, y) if inside else None,
    )
    if not is_option:
        return [values]
    above = float((gaps > small).mean())
    share = {0.0: "none", 1.0: "all"}.get(above) or f"{min(max(above, 0.01), 0.99):.0%}"
    title = f"The {in_sentence(name)} is above the NPV in {share} of these cases"
    scale = Scale.money(f"{name} less NPV", money)
    gap = note(result.measure(chosen.measure) - result.npv)
    less = replace(values, key="heatmap-less-npv", title=title, note=gap, scale=scale, values=gaps)
    return [values, less]


def compound_heatmap(workspace: Workspace) -> Heatmap:
    """Over rate and volatility, whatever the Sensitivity page shows."""
    published = workspace.with_heatmap(measure="compound", rows="rate", columns="volatility")
    return replace(heatmaps(published)[0], key="compound-heatmap")


def whole_tables(workspace: Workspace, charts: Sequence[Heatmap]) -> list[Table]:
    """One for each of its ``heatmaps``. Where it can, the first takes the published layout."""
    chosen, tables = workspace.sensitivity, list(map(whole_table, charts))
    if (chosen.rows, chosen.columns) == ("rate", "volatility") and chosen.measure in _PUBLISHED:
        tables[0] = published_layout(workspace)
    return tables


def whole_table(chart: Heatmap) -> Table:
    current = ""
    if chart.current:
        x, y = chart.current
        current = f" The current case is at {chart.y.text(y)} down and {chart.x.text(x)} across."
    return Table(
        chart.scale.title,
        f"Down the side: {in_sentence(chart.y.title)}. Across: {in_sentence(chart.x.title)}."
        + current,
        [chart.y.title, *chart.x.labels(chart.xs)],
        [
            [level, *map(chart.scale.text, row)]
            for level, row in zip(chart.y.labels(chart.ys), chart.values.tolist(), strict=True)
        ],
        detail=True,
    )


def published_layout(workspace: Workspace, *, whole: bool = True) -> Table:
    """NPV, WACC and rate, then the compound or, if chosen, the contract value by volatility."""
    project, money = workspace.case, Money.of(workspace.case)
    axes = workspace.axis("rate"), workspace.axis("volatility")
    measure: Measure = "contract" if workspace.sensitivity.measure == "contract" else "compound"
    grid = value_grid(project, *axes, measure=measure)
    rates, volatilities = (axis.levels for axis in axes)
    rows = range(len(rates)) if whole else thinned(len(rates), 11)
    columns = range(len(volatilities)) if whole else thinned(len(volatilities), 6)
    decimals = figures.decimals_needed(rates * 100)
    return Table(
        f"The {in_sentence(MEASURE_NAMES[measure])} at each risk-free rate and volatility",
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


def _moved(workspace: Workspace) -> Project:
    """An axis is measured from the plan, so it takes the place of its own what-if."""
    return workspace.on_time(*map(canonical, workspace.heatmap_drivers))


def _verdicts(workspace: Workspace, grid: Grid) -> tuple[list[Contour], list[list[str]], str]:
    """The lines on which the verdict turns, each cell's verdict, and a sentence on them."""
    now = workspace.level(grid.rows.driver), workspace.level(grid.columns.driver)
    with suppress(InputError):  # the values stand without it
        found = verdict_map(_moved(workspace), grid.rows, grid.columns, now, **workspace.delay)
        to_start, to_finish = (
            RegularGridInterpolator((found.ys, found.xs), room, bounds_error=False, fill_value=None)
            for room in (found.to_start, found.to_finish)
        )
        paths = _zero_lines(found.xs, found.ys, found.to_start)
        for path in _zero_lines(found.xs, found.ys, found.to_finish):
            paths += _where_positive(path, to_start(path[:, ::-1]))
        cells = tuple(np.meshgrid(grid.rows.levels, grid.columns.levels, indexing="ij"))
        regions = [
            [ANSWER_NAMES[answer(*rooms)] for rooms in zip(*row, strict=True)]
            for row in zip(to_start(cells).tolist(), to_finish(cells).tolist(), strict=True)
        ]
        if not paths:
            return [], [], f"The verdict is “{in_sentence(regions[0][0])}” all over the map."
        return list(map(Contour, paths)), regions, "The verdict turns at each solid line."
    return [], [], "The verdict could not be computed over this range."


def _zero_lines(xs: Floats, ys: Floats, values: Floats) -> list[Floats]:
    lines = contour_generator(xs, ys, values, line_type="Separate").lines(0.0)
    return [np.asarray(line) for line in lines]


def _where_positive(path: Floats, heights: Floats) -> list[Floats]:
    """The parts of a path on which ``heights`` is positive, each cut where it reaches zero."""
    parts: list[list[Floats]] = [[]]
    for i, height in enumerate(heights):
        if i and (heights[i - 1] < 0) != (height < 0):
            parts[-1].append(path[i] + (path[i - 1] - path[i]) * height / (height - heights[i - 1]))
            parts += [[]] * bool(height < 0)
        if height >= 0:
            parts[-1].append(path[i])
    return [np.array(part) for part in parts if len(part) > 1]


def _axis_notes(workspace: Workspace, grid: Grid) -> list[str]:
    drivers = grid.columns.driver, grid.rows.driver
    name = in_sentence(MEASURE_NAMES[grid.measure])
    return [
        *(DRIVER_MEANINGS[driver] for driver in drivers if driver in TIME_DRIVERS),
        *(
            f"{DRIVER_NAMES[driver]} plays no part in the {name}."
            for driver in drivers
            if is_ignored(workspace.project, driver, grid.measure)
        ),
        late_opening_note(workspace.project) * ("late_opening" in drivers),
        *(
            f"{DRIVER_NAMES[driver]} changes nothing. {reason}"
            for driver in drivers
            if (reason := why_idle(workspace.project, driver))
        ),
        delayed_note(workspace, "") * ("delay" in drivers),
        "A change of rate shifts the whole curve in parallel."
        * (workspace.case.market.varies("rate") and "rate" in drivers),
    ]
