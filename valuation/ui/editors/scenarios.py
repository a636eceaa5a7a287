"""Editors for saved scenarios and for the lines of their score."""

from dataclasses import replace
from functools import partial
from typing import Literal, NamedTuple

from valuation import checks
from valuation.content.elements.figures import exact
from valuation.content.elements.names import METRIC_NAMES
from valuation.content.scenarios.descriptions import scenario_name
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.display import remark
from valuation.ui.editors import fields
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding, setting, without, written
from valuation.ui.state.current import current
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario, Variation
from valuation.workspace.metrics import PUBLISHED_METRICS
from valuation.workspace.scenarios import derived_name, made_current, unused_name, with_variation
from valuation.workspace.scoring import SIDES, Criterion

_KIND_NAMES = {False: "Reward", True: "Penalty"}  # by whether the line is a penalty
_FACTOR_COLUMNS = {"name": "Scenario", "factor": "Factor"}
_CRITERION_COLUMNS = {
    "metric": "Measure",
    "penalty": "Kind",
    "weight": "Weight",
    "scale": "Scale (rewards)",
}


def keeper(workspace: Workspace) -> None:
    """Saves the current case, and acts on a saved one."""
    with group("saver", "row"):
        _saver(workspace)
    if workspace.saved:
        with group("manager", "row"):
            _manager(workspace)


def _saver(workspace: Workspace) -> None:
    view = current().view

    def set_name(workspace: Workspace, text: str) -> Workspace:
        view["scenario-name"] = checks.label("A scenario's name", text, optional=True)
        return workspace

    def name_for(workspace: Workspace, *, as_copy: bool = True) -> str:
        typed: str = view.get("scenario-name", "")
        name = scenario_name(workspace)
        if as_copy:
            name = derived_name(workspace.copied_from, name)
        return typed or unused_name(name, [each.name for each in workspace.saved])

    def save(workspace: Workspace, *, as_copy: bool) -> Workspace:
        name = name_for(workspace, as_copy=as_copy)
        if as_copy:
            saved = workspace.with_scenario(name)
        else:
            saved = with_variation(workspace, Variation(name, workspace.what_ifs))
        view.pop("scenario-name", None)
        return saved

    fields.text(
        "Name for the current case", Binding("scenario-name", name_for(workspace), set_name)
    )
    if workspace.what_ifs.levels:
        meaning = "Keeps the what-ifs alone, so the scenario follows every edit to the plan."
        fields.action(
            "Keep the what-ifs", "save-what-ifs", partial(save, as_copy=False), help=meaning
        )
    meaning = "Keeps the whole case as it is now, such as another design."
    fields.action("Save a copy", "save-scenario", partial(save, as_copy=True), help=meaning)


def _manager(workspace: Workspace) -> None:
    index = fields.pick("Saved scenario", "scenario", [each.name for each in workspace.saved])
    place = _place(workspace, index)

    def make_current(workspace: Workspace) -> Workspace:
        return made_current(workspace, workspace.saved[index])

    def overwrite(workspace: Workspace) -> Workspace:
        old = workspace.saved[index]
        new: Variation | Scenario
        if isinstance(old, Variation):
            new = replace(old, what_ifs=workspace.what_ifs, market=())
        else:
            new = workspace.as_scenario(old.name, old.factor)
        return setting(place.path, new)(workspace)

    fields.action(
        "Make it the current case",
        "load-scenario",
        make_current,
        outdates="project.",
        help="Its market becomes the plan's. Anything unsaved is first kept as a scenario.",
    )
    fields.action("Overwrite with the current case", "update-scenario", overwrite)
    remove = without(place.field, place.position)
    fields.action("Remove", "remove-scenario", remove, outdates="scenarios")


class _Place(NamedTuple):
    """In which of the workspace's two lists a saved scenario stands, and where."""

    field: Literal["variations", "scenarios"]
    position: int

    @property
    def path(self) -> str:
        return f"{self.field}.{self.position}"


def _place(workspace: Workspace, index: int) -> _Place:
    """From an index in ``workspace.saved``."""
    variations = len(workspace.variations)
    if index < variations:
        return _Place("variations", index)
    return _Place("scenarios", index - variations)


def factors(workspace: Workspace) -> None:
    """The name and the factor of each saved scenario."""

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), value in cells.items():
            field = list(_FACTOR_COLUMNS)[column]
            workspace = written(workspace, f"{_place(workspace, row).path}.{field}", value)
        return workspace

    rows = [[Cell(each.name, "words"), Cell(exact(each.factor))] for each in workspace.saved]
    grid = Grid("Scenarios' factors", columns=list(_FACTOR_COLUMNS.values()), rows=rows)
    edit_table("scenarios", grid, change)
    remark("A factor multiplies a scenario's rewards, for a judgement that no measure holds.")


def criteria(workspace: Workspace) -> None:
    """The lines of the score, and the buttons that add, remove or replace them."""
    unused = set(PUBLISHED_METRICS) - {line.metric for line in workspace.criteria}
    metrics = {name: metric for metric, name in METRIC_NAMES.items() if metric not in unused}

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), value in cells.items():
            field = list(_CRITERION_COLUMNS)[column]
            if field == "metric":
                value = metrics.get(value)
            elif field == "penalty":
                value = value == _KIND_NAMES[True]
            workspace = written(workspace, f"criteria.{row}.{field}", value)
        return workspace

    def cells_of(line: Criterion) -> list[Cell]:
        return [
            Cell(METRIC_NAMES[line.metric], "choice", options=list(metrics)),
            Cell(_KIND_NAMES[line.penalty], "choice", options=list(_KIND_NAMES.values())),
            Cell(exact(line.weight)),
            Cell(exact(line.scale)),
        ]

    rows = [cells_of(line) for line in workspace.criteria]
    grid = Grid("Lines of the score", columns=list(_CRITERION_COLUMNS.values()), rows=rows)
    edit_table("criteria", grid, change)
    with group("score-lines", "row"):
        fields.action("Add a line", "add-criterion", _add_criterion)
        drop_last = without("criteria", len(rows) - 1)
        fields.action("Remove the last", "drop-criterion", drop_last, disabled=len(rows) == 1)
        for side, lines in SIDES.items():
            if lines != workspace.criteria:
                label = f"Take the {side}'s side"
                fields.action(
                    label, f"side-{side}", setting("criteria", lines), outdates="criteria"
                )


def _add_criterion(workspace: Workspace) -> Workspace:
    """It has no weight, so the score stays as it is until the line is edited."""
    line = Criterion("benefit_cost_ratio", weight=0.0)
    return replace(workspace, criteria=[*workspace.criteria, line])
