"""Editors for one demand: turning it on, its forecast, and each phase's capacity."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from valuation.content.elements import figures
from valuation.content.elements.figures import Money
from valuation.content.inputs.assumptions import forecast_names
from valuation.content.inputs.building import BUILDING_NAMES
from valuation.content.inputs.demand import SERVING_NAMES, price_unit, series_names, volume_unit
from valuation.model.editing import demand
from valuation.model.editing.computed import opens_as_assumed
from valuation.model.editing.serving import rebuilt
from valuation.model.inputs.capacities import capacities
from valuation.model.inputs.demand import DemandAssumptions
from valuation.model.inputs.project import Project
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid, without_unit
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS, amount_cell
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding
from valuation.ui.state.current import current
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace
from valuation.workspace.set_aside import switched

_KEYS = f"{PHASE_KEYS}demand."
_FORECAST_KEYS = f"{_KEYS}forecast."
_SOURCES = ("Assumptions", "Yearly figures")
_MOST_DECIMALS = 3
_GUESSED = "The volumes are first guesses from the old figures. Check them."
_RESTORED = "The figures are those that you last had with this choice."
_OPENS_AS_ASSUMED = "A computed phase opens when its building years end. Change those."


def inputs(project: Project, *, may_type: bool = True) -> None:
    """The choice of how demand is served and, with one demand, its forecast and the capacities.

    Unless it ``may_type``, a forecast cannot be changed to yearly figures.
    """
    shared = project.shared_demand
    with group("serving", "row"):
        _serving(project)
        if shared and may_type:
            _source(is_typed=shared.assumed is None)
    if shared is None:
        return
    with group("forecast-volume", "pairs"):
        _unit(project)
        _assumptions(project, "volume", "ramp_up_years")
    if shared.assumed:
        with group("forecast-prices", "pairs"):
            _assumptions(project, "growth", "tariff", "cost_per_unit")
    _capacities(project)
    if not shared.assumed:
        _yearly_figures(project)


def _switch(key: str, choice: Literal["serving", "forecast"], *, outdates: str) -> None:
    """Take the other way, and tell the analyst if its figures are guesses that change a flow."""
    session = current()
    before = session.project
    is_guessed = False

    def change(workspace: Workspace) -> Workspace:
        nonlocal is_guessed
        project, set_aside, is_guessed = switched(workspace.project, workspace.set_aside, choice)
        return replace(workspace, project=project, set_aside=set_aside)

    session.act(key, change, outdates=outdates)
    if np.allclose(session.project.flows_by_kind, before.flows_by_kind, rtol=1e-9, atol=0):
        return
    session.readings[key] = _GUESSED if is_guessed else _RESTORED


def _serving(project: Project) -> None:
    key = f"{_KEYS}serving"

    def take(is_shared: int) -> None:
        if is_shared != (current().project.shared_demand is not None):
            _switch(key, "serving", outdates=PHASE_KEYS)

    fields.menu(
        "How demand is served",
        key,
        list(SERVING_NAMES.values()),
        chosen=int(project.shared_demand is not None),
        take=take,
        kind="radio",
        help="A sewer's phases each serve their own district. An airport's piers serve the same "
        "passengers, so a pier earns only once the phases before it are full.",
    )


def _unit(project: Project) -> None:
    def change(workspace: Workspace, unit: str) -> Workspace:
        return replace(workspace, project=demand.change_demand(workspace.project, unit=unit))

    fields.text(
        "Unit of demand",
        Binding(f"{_KEYS}unit", project.one_demand().unit, change),
        help="A label only, with its multiple, such as million passengers. "
        f"Volume × tariff is revenue in {Money.of(project).unit}.",
    )


def _source(*, is_typed: bool) -> None:
    key = f"{_KEYS}source"

    def take(to_typed: int) -> None:
        if to_typed != is_typed:
            _switch(key, "forecast", outdates=_FORECAST_KEYS)

    fields.menu("Forecast comes from", key, _SOURCES, chosen=int(is_typed), take=take)


def _assumptions(project: Project, *shown: str) -> None:
    """These fields of ``DemandAssumptions``, unless the forecast is typed."""
    assumed = project.one_demand().assumed
    if assumed is None:
        return

    def change(field: str, workspace: Workspace, value: float) -> Workspace:
        return replace(workspace, project=demand.assume(workspace.project, **{field: value}))

    for field in shown:
        name = forecast_names(project)[field]
        binding = Binding(
            f"{_FORECAST_KEYS}{field}", getattr(assumed, field), partial(change, field)
        )
        blank = getattr(DemandAssumptions(), field)
        if field == "growth":
            fields.number(name, binding, "percent", step=0.25, blank=blank, unit="")
        else:
            fields.number(
                name, binding, "whole" if field == "ramp_up_years" else "number", blank=blank
            )


def _capacities(project: Project) -> None:
    column_fields = ("capacity", "opening_year")

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        phases = list(workspace.project.phases)
        for (row, column), value in cells.items():
            phases[row] = replace(phases[row], **{column_fields[column]: value})
        return replace(workspace, project=rebuilt(workspace.project, phases=phases))

    rows = []
    for phase, capacity in zip(project.phases, capacities(project.phases), strict=True):
        opening = Cell(figures.year(phase.opening_year))
        if opens_as_assumed(phase):
            opening = replace(opening, mark="computed", locked=_OPENS_AS_ASSUMED)
        rows.append([Cell(figures.exact(capacity)), opening])
    grid = Grid(
        "Capacities",
        columns=[BUILDING_NAMES[field] for field in column_fields],
        rows=rows,
        corner="Phase",
        labels=[phase.name for phase in project.phases],
        notes=[f"added, in {volume_unit(project)} a year", ""],
    )
    edit_table(f"{_KEYS}capacities", grid, change)


def _yearly_figures(project: Project) -> None:
    names = series_names(project)
    series = list(names)
    years = project.years

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        entered = {(series[column], years[row]): x or 0.0 for (row, column), x in cells.items()}
        return on_project(demand.type_demand, entered)(workspace)

    def column(entries: Sequence[float]) -> list[Cell]:
        decimals = figures.decimals_needed(entries, most=_MOST_DECIMALS)
        return [amount_cell(entry, decimals) for entry in entries]

    columns = [column(getattr(project.one_demand(), each)) for each in series]
    grid = Grid(
        "Forecast",
        columns=[without_unit(name) for name in names.values()],
        rows=list(zip(*columns, strict=True)),
        corner="Year",
        labels=[str(year) for year in years],
        notes=[volume_unit(project), price_unit(project), price_unit(project)],
        by_year=True,
    )
    edit_table(f"{_FORECAST_KEYS}yearly", grid, change)
