"""Cautions about how a project is set up, each with the edit that answers it."""

from functools import partial

from valuation.content.answer import cautions
from valuation.drawing.markup import Remedies
from valuation.files.questions import UNAVOIDABLE_ANSWERS
from valuation.model.editing import remedies
from valuation.model.editing.edits import change_phase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import open_questions
from valuation.ui.components.form import group
from valuation.ui.display import problem, show
from valuation.ui.editors import fields
from valuation.ui.state import inbox
from valuation.ui.state.bindings import setting
from valuation.ui.state.current import current
from valuation.ui.state.session import Change, on_project
from valuation.workspace import Workspace


def gates(workspace: Workspace) -> None:
    """The cautions about the dates of the gates, if there are any."""
    if late := cautions.late_gate_caution(workspace):
        show(late)
        change = on_project(remedies.decide_before_spending)
        fields.action("Decide before the spending", "decide-first", change)
    if apart := cautions.timing_caution(workspace):
        show(apart)
        fields.action(
            "Decide each phase in its cost year", "align", on_project(remedies.align_dates)
        )


def unavoidable(project: Project) -> None:
    """Ask whether a phase that earns next to nothing must be paid, if only the user can know."""
    if question := cautions.unavoidable_question(project):
        show(question)
        with group("unavoidable", "row"):
            for label, (key, change) in _answers(project).items():
                fields.action(label, key, change)


def behind_flags(workspace: Workspace) -> Remedies:
    """The buttons that stand behind the verdict's flags."""
    answers = {label: _offer(*answer) for label, answer in _answers(workspace.project).items()}
    confirm = _offer("confirm", setting("project.imported", False))
    return {cautions.UNAVOIDABLE: answers, cautions.DEFAULTS: {"I have checked these": confirm}}


def _answers(project: Project) -> dict[str, tuple[str, Change]]:
    """By its label, the key and the edit of each answer to the first open question."""
    return {
        label: (
            f"unavoidable-{index}-{said}",
            on_project(partial(change_phase, unavoidable=said), index),
        )
        for index in open_questions(project)[:1]
        for label, said in UNAVOIDABLE_ANSWERS.items()
    }


def _offer(key: str, change: Change) -> str:
    """Listen for a button that is drawn as markup. Gives the key that its entry will have."""
    inbox.listen(key, lambda _: current().act(key, change))
    if refusal := current().refusals.get(key):
        problem(refusal)
    return key
