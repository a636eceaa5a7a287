"""The editor for the points of a zero curve, or of a level that is set by period."""

from dataclasses import replace
from typing import NamedTuple

from valuation import checks
from valuation.content.elements import figures
from valuation.content.elements.names import DRIVER_NAMES
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.editors import fields
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import read, setting
from valuation.ui.state.current import current
from valuation.workspace import Workspace

_YEARS_TO_NEW_ROW = 5


class Column(NamedTuple):
    field: str  # of the curve's dataclass
    title: str


class _Point(NamedTuple):
    """One row of the table, in the order of its columns."""

    time: float
    level: float


def curve_table(driver: Driver, *, times: Column, levels: Column) -> None:
    """A row for each point of the market's curve for this driver, and buttons to add and remove."""
    path = f"project.market.{driver}"
    order_key = f"{path}:order"
    view = current().view

    def points_of(workspace: Workspace) -> list[_Point]:
        """In the order that they were entered, so that no row moves while it is being edited."""
        curve = read(workspace, path)
        level_at = dict(zip(read(curve, times.field), read(curve, levels.field), strict=True))
        order = view.get(order_key, ())
        if sorted(order) != list(level_at):  # the curve was changed elsewhere
            order = list(level_at)
        return [_Point(time, level_at[time]) for time in order]

    def with_points(workspace: Workspace, points: list[_Point]) -> Workspace:
        by_time = sorted(points)
        columns = {
            times.field: tuple(point.time for point in by_time),
            levels.field: tuple(point.level for point in by_time),
        }
        changed = setting(path, replace(read(workspace, path), **columns))(workspace)
        view[order_key] = [point.time for point in points]
        return changed

    shown = points_of(current().workspace)
    grid = Grid(
        f"{DRIVER_NAMES[driver]} curve",
        columns=(times.title, levels.title),
        rows=[_cells(point) for point in shown],
    )

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        points = points_of(workspace)
        for (row, column), value in cells.items():
            number = checks.number(grid.name((row, column)), value)
            points[row] = points[row]._replace(**{_Point._fields[column]: number})
        return with_points(workspace, points)

    def add_row(workspace: Workspace) -> Workspace:
        latest = max(shown)
        new = _Point(latest.time + _YEARS_TO_NEW_ROW, latest.level)
        return with_points(workspace, [*points_of(workspace), new])

    def drop_row(workspace: Workspace) -> Workspace:
        kept = points_of(workspace)[:-1]
        return with_points(workspace, kept if kept else shown)  # a curve needs a point

    edit_table(f"{path}.points", grid, change, suspect_below=DRIVERS[driver].suspect_below)
    with group(f"{driver}-rows", "row"):
        fields.action("Add a row", f"add-{driver}", add_row)
        fields.action("Remove the last", f"drop-{driver}", drop_row, disabled=len(shown) == 1)


def _cells(point: _Point) -> list[Cell]:
    percent = round(point.level * 100, 6)
    return [Cell(figures.exact(point.time)), Cell(figures.exact(percent), "percent")]
