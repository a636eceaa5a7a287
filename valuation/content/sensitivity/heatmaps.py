"""A value over two drivers: as a map coloured by the verdict, and as a whole table."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, InputError
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import BLUE, ORANGE, Heatmap, Kind, thinned
from valuation.content.elements.figures import Money
from valuation.content.elements.names import (
    ANSWER_KINDS,
    DRIVER_NAMES,
    MEASURE_NAMES,
    driver_scale,
    grantor_answers,
    in_sentence,
)
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.financing.lenders import ratio_text
from valuation.content.sensitivity.what_ifs import late_opening_note, postponement_note, why_idle
from valuation.financing.borrowing import Funding
from valuation.financing.lenders import misses
from valuation.heatmaps import Cells, Grid, cell_answers, cell_values, cell_verdicts, value_grid
from valuation.model.engine.results import value_project
from valuation.model.inputs.drivers import DRIVERS, TIME_DRIVERS, Driver
from valuation.model.inputs.levels import canonical, current_level, plays_no_part
from valuation.model.inputs.measures import MEASURES, MapMeasure, Measure
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.axes import shown_levels
from valuation.workspace import Workspace

Progress = Callable[[float], object] | None
_PUBLISHED_MEASURES = ("compound", "contract")
# The most that the published layout has on a printed page.
_PRINTED_RATES = 11
_PRINTED_VOLATILITIES = 6
_SAME_LEVEL = 1e-9
# The cells that pass a measure's mark, and those that fail it.
_SAVING_KINDS = (
    Kind("The concession is cheaper", BLUE),
    Kind("Public delivery is cheaper", ORANGE, deepens_upwards=False),
)
_COVER_KINDS = (
    Kind("Meets the lenders' cover", BLUE),
    Kind("Below the lenders' cover", ORANGE, deepens_upwards=False),
)
_IF_NO_BIDDER = "Where no bidder would sign, it has every phase built on its planned date."
_MEASURE_NOTES: dict[MapMeasure, str] = {
    "saving": "The saving is that of the concession, with the allowance for risk. A cell is "
    "blank where no bidder would sign.",
    "public_cost": f"The cost is an expected present value. {_IF_NO_BIDDER}",
    "dearest_year": f"The payment is the government's, before receipts. {_IF_NO_BIDDER}",
    "least_dscr": "This is the test on plan, wherever building can stop. Each case has its own "
    "loans.",
}
_RUNNING_NOTES: dict[MapMeasure, str] = {
    "least_dscr": "This is the test at expected demand, wherever building can stop. The loans "
    "that are being served stay as they are.",
}


def verdict_map(workspace: Workspace) -> Heatmap:
    """The value map, coloured by the verdict in each cell if its own colours do not say more."""
    chart = value_map(workspace)
    measure = workspace.sensitivity.measure
    if chart.regions:
        return chart
    cells = _cells(workspace)
    try:
        if measure in MEASURES:
            regions = [[ANSWER_KINDS[answer] for answer in row] for row in cell_verdicts(cells)]
            said = "Colours are the verdict in each case, which rests on the staged value."
        else:
            kinds = grantor_answers(workspace.project)
            regions = [[kinds[answer] for answer in row] for row in cell_answers(cells)]
            said = "Colours are the grantor's answer in each case."
    except InputError:  # the values stand without it
        return replace(chart, note=f"{chart.note} The verdict could not be computed here.")
    return replace(chart, regions=regions, note=f"{chart.note} {said}")


def value_map(workspace: Workspace) -> Heatmap:
    """The chosen measure, coloured by its sign or its limit. It is quicker than ``verdict_map``."""
    project = workspace.case
    measure = workspace.sensitivity.measure
    cells = _cells(workspace)
    name = MEASURE_NAMES[measure]
    values, _ = cell_values(cells, measure)
    x = workspace.level(cells.columns)
    y = workspace.level(cells.rows)
    is_on_map = x in cells.xs and y in cells.ys
    is_ratio = measure == "least_dscr"
    chart = Heatmap(
        key="heatmap",
        title=_title(workspace, values),
        note=_note(workspace, _current_value(workspace), is_on_map=is_on_map),
        x=driver_scale(project, cells.columns),
        y=driver_scale(project, cells.rows),
        scale=Scale(name, decimals=2) if is_ratio else Scale.money(name, Money.of(project)),
        xs=np.array(cells.xs),
        ys=np.array(cells.ys),
        values=values,
        regions=_own_regions(workspace, values),
        current=(x, y) if is_on_map else None,
    )
    return replace(chart, finer=partial(_at_every_level, workspace, chart))


def _title(workspace: Workspace, values: Floats) -> str:
    measure = workspace.sensitivity.measure
    found = values[np.isfinite(values)]
    if not found.size:
        nothing = "Nothing is borrowed" if measure == "least_dscr" else "No bidder would sign"
        raise InputError(f"{nothing} in any of these cases, so there is nothing to map.")
    subject = "payment in the dearest year" if measure == "dearest_year" else MEASURE_NAMES[measure]
    clause = Money.of(workspace.case).range_clause(found.min(), found.max())
    if measure == "least_dscr":
        lowest, highest = ratio_text(found.min()), ratio_text(found.max())
        clause = f"stays at {lowest}" if lowest == highest else f"runs from {lowest} to {highest}"
    if measure == "saving" and found.size < values.size:
        clause += " where a bidder would sign"
    return f"The {in_sentence(subject)} {clause}"


def _current_value(workspace: Workspace) -> float | None:
    measure = workspace.sensitivity.measure
    if measure in MEASURES:
        return value_project(workspace.case).measure(measure)
    decision = workspace.decision
    if measure == "least_dscr":
        return decision.cover.on_plan if decision.cover else None
    if measure == "saving":
        return decision.value_for_money.saving if decision.value_for_money else None
    return decision.public_cost if measure == "public_cost" else float(decision.payments.max())


def _own_regions(workspace: Workspace, values: Floats) -> list[list[Kind]]:
    """Those of a measure that has a mark of its own to pass. Empty for any other."""
    measure = workspace.sensitivity.measure
    if measure == "saving":
        passes, fails = _SAVING_KINDS
        is_failing = values < 0
    elif measure == "least_dscr" and workspace.funding:
        passes, fails = _COVER_KINDS
        is_failing = misses(values, workspace.funding.cover)
    else:
        return []
    return [[fails if own else passes for own in row] for row in is_failing]


def gap_map(workspace: Workspace) -> Heatmap | None:
    """An option value's difference from the NPV. None if the chosen measure is no such value."""
    measure = workspace.sensitivity.measure
    if measure not in MEASURES or measure in ("npv", "flexibility"):
        return None
    result = value_project(workspace.case)
    name = MEASURE_NAMES[measure]
    values, npv = cell_values(_cells(workspace), measure)
    gaps = values - npv
    share_above = _share_text(float((gaps > result.negligible).mean()))
    current_gap = result.measure(measure) - result.npv
    of_values = value_map(workspace)
    chart = replace(
        of_values,
        key="heatmap-less-npv",
        title=f"The {in_sentence(name)} is above the NPV in {share_above} of these cases",
        note=_note(workspace, current_gap, is_on_map=of_values.current is not None),
        scale=Scale.money(f"{name} less NPV", Money.of(workspace.case)),
        values=gaps,
    )
    return replace(chart, finer=partial(_at_every_level, workspace, chart, less_npv=True))


def _share_text(share: float) -> str:
    """Rounding never turns some cases into none or all."""
    if share == 0:
        return "none"
    if share == 1:
        return "all"
    return f"{min(max(share, 0.01), 0.99):.0%}"


def compound_heatmap(workspace: Workspace) -> Heatmap:
    """Over rate and volatility, whatever the Sensitivity page shows."""
    published = workspace.with_heatmap(measure="compound", rows="rate", columns="volatility")
    return replace(verdict_map(published), key="compound-heatmap")


def map_slide(workspace: Workspace) -> Heatmap | None:
    """``verdict_map``, unless every cell shows the same figure."""
    return None if value_map(workspace).is_flat else verdict_map(workspace)


def leading_map(workspace: Workspace) -> Workspace:
    """With the measure that the side leads with, unless the grantor has chosen one of its own."""
    if workspace.side == "concessionaire":
        return workspace.with_heatmap(measure="staged")
    if workspace.sensitivity.measure in MEASURES:
        return workspace.with_measure("public_cost")
    return workspace


def whole_grid(workspace: Workspace, progress: Progress = None) -> Grid:
    """The chosen value at every level of both axes, of which a map shows only some."""
    rows, columns = workspace.heatmap_drivers
    return value_grid(
        _base_case(workspace),
        workspace.axis(rows),
        workspace.axis(columns),
        measure=workspace.sensitivity.measure,
        progress=progress,
        funding=_funding(workspace),
        **workspace.delay,
    )


def _at_every_level(workspace: Workspace, chart: Heatmap, *, less_npv: bool = False) -> Heatmap:
    """The whole grid, with the map's rows and columns that lie between its steps."""
    grid = whole_grid(workspace)
    ys, is_step_row = _with_shown(grid.rows.levels, chart.ys)
    xs, is_step_column = _with_shown(grid.columns.levels, chart.xs)
    values = np.empty((len(ys), len(xs)))
    values[np.ix_(is_step_row, is_step_column)] = (
        grid.values - grid.npv if less_npv else grid.values
    )
    for rows, columns in ((~is_step_row, np.full(len(xs), True)), (is_step_row, ~is_step_column)):
        if rows.any() and columns.any():
            cells = replace(
                _cells(workspace), ys=tuple(ys[rows].tolist()), xs=tuple(xs[columns].tolist())
            )
            own, npv = cell_values(cells, grid.measure)
            values[np.ix_(rows, columns)] = own - npv if less_npv else own
    return replace(chart, xs=xs, ys=ys, values=values, regions=(), finer=None)


def _with_shown(steps: Floats, shown: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """All the levels in order, and which of them are steps.

    A shown level takes the place of a step from which it differs only by rounding.
    """
    levels = steps.copy()
    nearest = np.abs(np.subtract.outer(shown, steps)).argmin(axis=1)
    is_on_step = np.abs(shown - steps[nearest]) < _SAME_LEVEL
    levels[nearest[is_on_step]] = shown[is_on_step]
    every = np.union1d(levels, shown)
    return every, np.isin(every, levels)


def _cells(workspace: Workspace) -> Cells:
    def levels(driver: Driver) -> tuple[float, ...]:
        planned = current_level(workspace.project, driver)
        return shown_levels(workspace.axis(driver), [planned, workspace.level(driver)])

    rows, columns = workspace.heatmap_drivers
    return Cells(
        project=_base_case(workspace),
        rows=rows,
        columns=columns,
        ys=levels(rows),
        xs=levels(columns),
        funding=_funding(workspace),
        **workspace.delay,
    )


def _funding(workspace: Workspace) -> Funding | None:
    """The plan's own, since each case cuts its loans to fit. No value depends on it."""
    is_needed = workspace.sensitivity.measure not in MEASURES
    return workspace.funding if is_needed and workspace.workable_funding else None


def _base_case(workspace: Workspace) -> Project:
    """An axis is measured from the plan, so it takes the place of its own what-if."""
    return workspace.on_time(*map(canonical, workspace.heatmap_drivers))


def _note(workspace: Workspace, current_value: float | None, *, is_on_map: bool) -> str:
    measure = workspace.sensitivity.measure
    current = "The current case is outlined" if is_on_map else "The current case is off this map"
    if current_value is not None:
        in_words = ratio_text if measure == "least_dscr" else Money.of(workspace.case).words
        current += f", at {in_words(current_value)}"
    meaning = _MEASURE_NOTES.get(measure, "")
    if workspace.project.is_running:
        meaning = _RUNNING_NOTES.get(measure, meaning.replace(_IF_NO_BIDDER, "").strip())
    return paragraph(f"{current}.", meaning, *_axis_notes(workspace))


def _axis_notes(workspace: Workspace) -> list[str]:
    plan = workspace.project
    measure = workspace.sensitivity.measure
    name = in_sentence(MEASURE_NAMES[measure])
    rows, columns = workspace.heatmap_drivers
    drivers = (columns, rows)
    notes = [DRIVERS[driver].meaning for driver in drivers if driver in TIME_DRIVERS]
    for driver in drivers:
        if plays_no_part(plan, driver, measure):
            notes.append(f"{DRIVER_NAMES[driver]} plays no part in the {name}.")
    if "late_opening" in drivers:
        notes.append(late_opening_note(plan))
    for driver in drivers:
        if reason := why_idle(plan, driver):
            notes.append(f"{DRIVER_NAMES[driver]} changes nothing. {reason}")
    if "delay" in drivers:
        notes.append(postponement_note(workspace))
    if "rate" in drivers and workspace.case.market.varies("rate"):
        notes.append("A change of rate shifts the whole curve in parallel.")
    return [note for note in notes if note]


def whole_value_table(workspace: Workspace, values: Heatmap) -> Table:
    """The whole table of the workspace's ``value_map``, in the published layout if that fits."""
    chosen = workspace.sensitivity
    has_published_axes = chosen.rows == "rate" and chosen.columns == "volatility"
    if has_published_axes and chosen.measure in _PUBLISHED_MEASURES:
        return published_layout(workspace)
    return whole_table(values)


def whole_table(chart: Heatmap) -> Table:
    """Any map as a table, at every level of its axes."""
    chart = chart.whole()
    note = f"Down the side: {in_sentence(chart.y.title)}. Across: {in_sentence(chart.x.title)}."
    if chart.current:
        x, y = chart.current
        note += f" The current case is at {chart.y.text(y)} down and {chart.x.text(x)} across."
    return Table(
        title=chart.scale.heading,
        note=note,
        headings=[chart.y.title, *chart.x.labels(chart.xs)],
        rows=[
            [level, *(chart.scale.text(own) if np.isfinite(own) else figures.NONE for own in row)]
            for level, row in zip(chart.y.labels(chart.ys), chart.values.tolist(), strict=True)
        ],
        detail=True,
    )


def published_layout(workspace: Workspace, *, whole: bool = True) -> Table:
    """NPV, WACC and rate, then the compound or, if chosen, the contract value by volatility."""
    money = Money.of(workspace.case)
    rate_axis = workspace.axis("rate")
    volatility_axis = workspace.axis("volatility")
    measure: Measure = "contract" if workspace.sensitivity.measure == "contract" else "compound"
    grid = value_grid(workspace.case, rate_axis, volatility_axis, measure=measure)
    rates = rate_axis.levels
    volatilities = volatility_axis.levels
    if whole:
        rows = range(len(rates))
        columns = range(len(volatilities))
    else:
        rows = thinned(len(rates), _PRINTED_RATES)
        columns = thinned(len(volatilities), _PRINTED_VOLATILITIES)
    decimals = figures.decimals_needed(rates * 100)
    return Table(
        title=f"The {in_sentence(MEASURE_NAMES[measure])} at each risk-free rate and volatility",
        note="Each row is one rate, with its WACC and NPV; each further column is one volatility.",
        headings=["NPV", "WACC", "Rate", *Scale("", "percent").labels(volatilities[columns])],
        rows=[
            [
                money(grid.npv[row, 0]),
                figures.percent(grid.wacc[row, 0]),
                figures.percent(rates[row], decimals),
                *map(money, grid.values[row, columns].tolist()),
            ]
            for row in rows
        ],
        detail=True,
        unit=money.unit,
        label_columns=3,
    )
