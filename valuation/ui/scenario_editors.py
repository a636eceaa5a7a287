"""Editors for saved scenarios and for the lines of their score."""

from dataclasses import replace
from typing import Any

import streamlit as st

from valuation.content.figures import exact
from valuation.content.terms import METRIC_NAMES
from valuation.model.edits import free_name
from valuation.model.scoring import Criterion, Scenario
from valuation.ui import fields
from valuation.ui.display import remark
from valuation.ui.editor import Column, Edits, cell_number, edit_table
from valuation.workspace import Workspace

_KINDS = ("Reward", "Penalty")


def saver(workspace: Workspace) -> None:
    names = [scenario.name for scenario in workspace.scenarios]
    suggested = free_name("Scenario", names, len(names) + 1) if names else "Base"
    key = f"scenario-name-{len(names)}"

    def save(workspace: Workspace) -> Workspace:
        scenario = Scenario(st.session_state[key].strip() or suggested, workspace.project)
        return replace(workspace, scenarios=[*workspace.scenarios, scenario])

    st.text_input("Name for the current case", key=key, placeholder=suggested)
    fields.action("Save as a scenario", "save-scenario", save, type="primary")


def manager(workspace: Workspace) -> None:
    index = fields.pick("Saved scenario", "scenario", [s.name for s in workspace.scenarios])
    path = f"scenarios.{index}.project"
    with st.container(horizontal=True):
        fields.action(
            "Make it the current case",
            "load-scenario",
            lambda w: replace(w, project=w.scenarios[index].project),
            outdates="project.",
            help="Undo brings back the case that is open now.",
        )
        fields.action(
            "Overwrite with the current case",
            "update-scenario",
            lambda w: fields.written(w, path, w.project),
        )
        fields.action(
            "Remove", "remove-scenario", fields.without("scenarios", index), outdates="scenarios"
        )


def factors(workspace: Workspace) -> None:
    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), cell in cells.items():
            name = f"The factor of {workspace.scenarios[row].name}"
            field, value = ("factor", cell_number(name, cell)) if column else ("name", cell)
            workspace = fields.written(workspace, f"scenarios.{row}.{field}", value)
        return workspace

    rows = [[scenario.name, exact(scenario.factor)] for scenario in workspace.scenarios]
    edit_table("scenarios", [Column("Scenario", words=True), Column("Factor")], rows, change)
    remark("A factor multiplies a scenario's rewards, for a judgement that no measure holds.")


def criteria(workspace: Workspace) -> None:
    metrics = {name: metric for metric, name in METRIC_NAMES.items()}
    columns = {
        "metric": Column("Measure", list(metrics)),
        "penalty": Column("Kind", _KINDS),
        "weight": Column("Weight"),
        "scale": Column("Scale (rewards)"),
    }

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), cell in cells.items():
            field = list(columns)[column]
            value: Any = metrics.get(cell) if field == "metric" else cell == _KINDS[True]
            if not columns[field].options:
                value = cell_number(f"Line {row + 1}: the {field}", cell)
            workspace = fields.written(workspace, f"criteria.{row}.{field}", value)
        return workspace

    rows = [
        [METRIC_NAMES[c.metric], _KINDS[c.penalty], exact(c.weight), exact(c.scale)]
        for c in workspace.criteria
    ]
    edit_table("criteria", list(columns.values()), rows, change)
    with st.container(horizontal=True):
        line = Criterion("benefit_cost_ratio", 0.0)
        fields.action(
            "Add a line", "add-criterion", lambda w: replace(w, criteria=[*w.criteria, line])
        )
        fields.action(
            "Remove the last",
            "drop-criterion",
            fields.without("criteria", len(rows) - 1),
            disabled=len(rows) == 1,
        )
