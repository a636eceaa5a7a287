"""Editors for saved scenarios and for the lines of their score."""

from dataclasses import replace

from valuation import checks
from valuation.content.figures import exact
from valuation.content.names import METRIC_NAMES
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.display import remark
from valuation.ui.editors import fields
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.editors.what_ifs import scenario_name
from valuation.ui.state.bindings import Binding, setting, without, written
from valuation.ui.state.current import current
from valuation.workspace import Workspace
from valuation.workspace.scoring import PUBLISHED_METRICS, SIDES, Criterion

_KINDS = ("Reward", "Penalty")


def saver(workspace: Workspace) -> None:
    view = current().view

    def name(workspace: Workspace, text: str) -> Workspace:
        view["scenario-name"] = checks.label("A scenario's name", text, optional=True)
        return workspace

    def save(workspace: Workspace) -> Workspace:
        saved = workspace.with_scenario(view.get("scenario-name") or scenario_name(workspace))
        view.pop("scenario-name", None)
        return saved

    shown = view.get("scenario-name") or scenario_name(workspace)
    with group("saver"):
        fields.text("Name for the current case", Binding("scenario-name", shown, name))
        fields.action("Save as a scenario", "save-scenario", save, primary=True)


def manager(workspace: Workspace) -> None:
    def overwrite(w: Workspace) -> Workspace:
        saved = w.as_scenario(w.scenarios[index].name, w.scenarios[index].factor)
        return setting(f"scenarios.{index}", saved)(w)

    with group("manager"):
        index = fields.pick("Saved scenario", "scenario", [s.name for s in workspace.scenarios])
        fields.action(
            "Make it the current case",
            "load-scenario",
            lambda w: w.showing(w.scenarios[index]),
            outdates="project.",
            help="Undo brings back the case that is open now.",
        )
        fields.action("Overwrite with the current case", "update-scenario", overwrite)
        fields.action(
            "Remove", "remove-scenario", without("scenarios", index), outdates="scenarios"
        )


def factors(workspace: Workspace) -> None:
    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), value in cells.items():
            workspace = written(
                workspace, f"scenarios.{row}.{'factor' if column else 'name'}", value
            )
        return workspace

    rows = [[Cell(s.name, "words"), Cell(exact(s.factor))] for s in workspace.scenarios]
    edit_table("scenarios", Grid("Scenarios' factors", ["Scenario", "Factor"], rows), change)
    remark("A factor multiplies a scenario's rewards, for a judgement that no measure holds.")


def criteria(workspace: Workspace) -> None:
    unused = set(PUBLISHED_METRICS) - {line.metric for line in workspace.criteria}
    metrics = {name: metric for metric, name in METRIC_NAMES.items() if metric not in unused}
    columns = {
        "metric": "Measure",
        "penalty": "Kind",
        "weight": "Weight",
        "scale": "Scale (rewards)",
    }

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), value in cells.items():
            field = list(columns)[column]
            meant = {"metric": metrics.get(value), "penalty": value == _KINDS[True]}
            workspace = written(workspace, f"criteria.{row}.{field}", meant.get(field, value))
        return workspace

    rows = [
        [
            Cell(METRIC_NAMES[c.metric], "choice", options=list(metrics)),
            Cell(_KINDS[c.penalty], "choice", options=_KINDS),
            Cell(exact(c.weight)),
            Cell(exact(c.scale)),
        ]
        for c in workspace.criteria
    ]
    edit_table("criteria", Grid("Lines of the score", list(columns.values()), rows), change)
    with group("score-lines", "row"):
        line = Criterion("benefit_cost_ratio", 0.0)
        fields.action(
            "Add a line", "add-criterion", lambda w: replace(w, criteria=[*w.criteria, line])
        )
        fields.action(
            "Remove the last",
            "drop-criterion",
            without("criteria", len(rows) - 1),
            disabled=len(rows) == 1,
        )
        for side, lines in SIDES.items():
            if lines != workspace.criteria:
                label, change_side = f"Take the {side}'s side", setting("criteria", lines)
                fields.action(label, f"side-{side}", change_side, outdates="criteria")
