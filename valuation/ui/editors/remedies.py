"""Cautions about how a project is set up, each with the edit that answers it."""

from valuation.content import cautions
from valuation.model import remedies
from valuation.ui.components.form import group
from valuation.ui.display import show
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS
from valuation.ui.state.bindings import setting
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace


def gates(workspace: Workspace) -> None:
    if late := cautions.late_gate_caution(workspace):
        show(late)
        change = on_project(remedies.decide_before_spending)
        fields.action("Decide before the spending", "decide-first", change)
    if apart := cautions.timing_caution(workspace):
        show(apart)
        fields.action(
            "Decide each phase in its cost year", "align", on_project(remedies.align_dates)
        )


def closing_phase(workspace: Workspace) -> None:
    if caution := cautions.closing_phase_caution(workspace):
        show(caution)
        with group("join", "row"):
            for index, phase in enumerate(
                workspace.project.phases[: -len(remedies.closing_phases(workspace.project))]
            ):
                change = on_project(remedies.join_closing_phases, index)
                fields.action(
                    f"Join it to {phase.name}", f"join-{index}", change, outdates=PHASE_KEYS
                )


def defaults(workspace: Workspace) -> None:
    if caution := cautions.assumed_defaults(workspace.project):
        show(caution)
        fields.action("I have checked these", "confirm", setting("project.imported", False))
