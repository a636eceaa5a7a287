"""The verdict that opens the Overview, the stage and every report."""

from valuation.checks import InputError
from valuation.content.answer.advice import advice, one_sentence
from valuation.content.answer.cautions import defaults_line
from valuation.content.answer.flags import flags
from valuation.content.answer.next_gate import (
    next_step_advice,
    next_step_name,
    next_step_sentence,
    value_split_chart,
)
from valuation.content.answer.room_for_error import marginal_text, turns_text
from valuation.content.elements.blocks import Verdict
from valuation.content.elements.figures import Money, joined
from valuation.content.elements.names import ANSWER_NAMES, in_sentence
from valuation.content.elements.sentences import paragraph
from valuation.content.financing.lenders import cover_line
from valuation.content.grantor.cost import government_line
from valuation.content.value.bridge import largest_gain, largest_loss
from valuation.content.value.decisions import plan_dates_note
from valuation.content.value.outcomes import chance_of_never_starting, is_loss_likely, loss_chance
from valuation.model.decisions.outcomes import loses_on_average, risk
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.sensitivity.switching_values import is_marginal
from valuation.workspace import Workspace

_NOTHING = "There is nothing to decide"


def verdict_block(workspace: Workspace) -> Verdict:
    """With no cash flows, or none that can be valued, it has no answer and says why."""
    project = workspace.case
    if empty := without_flows(workspace):
        return empty
    try:
        against_the_npv = "" if staging_of(project).built else _against_the_npv(workspace)
        reasons = [
            advice_on(workspace),
            paragraph(_risk(project), against_the_npv, plan_dates_note(project)),
            marginal_text(workspace),
        ]
        return Verdict(
            title=verdict_title(workspace),
            sentence=(next_step_sentence if staging_of(project).built else one_sentence)(workspace),
            answer=verdict(project),
            reasons=[reason for reason in reasons if reason],
            flags=flags(workspace),
        )
    except InputError as error:
        return not_computed(error)


def advice_on(workspace: Workspace) -> str:
    """The paragraph on the first gate, or on the next one if a phase is built."""
    return (next_step_advice if staging_of(workspace.case).built else advice)(workspace)


def not_computed(error: InputError) -> Verdict:
    """The verdict on a case that cannot be valued."""
    return Verdict("The verdict could not be computed", str(error))


def without_flows(workspace: Workspace) -> Verdict | None:
    """The verdict on a case that has no cash flows. None for any other."""
    if workspace.case.flows_by_kind.any():
        return None
    empty = "This what-if leaves" if workspace.project.flows_by_kind.any() else "There are"
    return Verdict(_NOTHING, f"{empty} no cash flows within the concession.")


def verdict_in_full(workspace: Workspace) -> str:
    """As one text, for where there is no picture."""
    block = verdict_block(workspace)
    if not block.answer:
        return f"{block.title}. {block.sentence}"
    if staging_of(workspace.case).built:
        said = [block.sentence, *block.reasons, f"{value_split_chart(workspace.case).title}."]
    else:
        said = [*block.reasons, _room_for_error(workspace)]
    said += [government_line(workspace), cover_line(workspace), defaults_line(workspace.project)]
    return paragraph(f"{block.title}.", *said)


def _room_for_error(workspace: Workspace) -> str:
    try:
        return turns_text(workspace)
    except InputError as error:
        return f"The room for error could not be computed. {error}"


def verdict_title(workspace: Workspace) -> str:
    """The answer and its doubts, marked as a what-if's if it is one."""
    return as_what_if(workspace, answer_text(workspace.case))


def as_what_if(workspace: Workspace, title: str) -> str:
    """A title that cannot pass for the plan's, if the case is a what-if."""
    return f"In this what-if: {in_sentence(title)}" if workspace.what_ifs.levels else title


def answer_text(project: Project) -> str:
    """Such as "Go ahead, but it is marginal"."""
    return f"{_answer_name(project)}{_doubts(project)}"


def _answer_name(project: Project) -> str:
    if not project.flows_by_kind.any():
        return _NOTHING
    return next_step_name(project) if staging_of(project).built else ANSWER_NAMES[verdict(project)]


def _doubts(project: Project) -> str:
    """The clause that follows the answer's name, with its comma. Empty if there are none."""
    if not project.flows_by_kind.any():
        return ""
    doubts = []
    if is_marginal(project):
        doubts.append("it is marginal")
    if verdict(project) in ("go", "stages") and is_loss_likely(project):
        doubts.append("a loss is more likely than not")
    return f", but {joined(doubts)}" if doubts else ""


def _risk(project: Project) -> str:
    chance = loss_chance(project)
    if verdict(project) == "stop":
        return f"If it goes ahead anyway, the chance of a loss is {chance}."
    if staging_of(project).built:
        return f"The chance of a loss on the flows still to come is {chance}."
    said = f"The chance of a loss is {chance}."
    if chance_of_never_starting(project):
        said = f"Once it has started, the chance of a loss is {chance}."
    mean = risk(project).in_stages.mean
    if loses_on_average(project):
        said += (
            " The staged value refunds tax in years of losses. With the tax that each path really "
            f"pays, the average outcome is {Money.of(project).words(mean)}."
        )
    elif is_loss_likely(project) and mean > 0:
        said += " It pays on average, because the gains are larger."
    return said


def _against_the_npv(workspace: Workspace) -> str:
    """Why the NPV points the other way, if it does."""
    project = workspace.case
    npv = value_project(project).npv
    money = Money.of(project)
    starts = verdict(project) != "stop"
    npv_agrees = (npv > 0) == starts
    if npv_agrees or not money.shows(npv):
        return ""
    if starts:
        cause = largest_gain(project).cause
        case = "in this what-if" if workspace.what_ifs.levels else "on plan"
        return f"Building every phase {case} loses {money.words(-npv)}, but {cause}."
    loss = largest_loss(project)
    return f"The NPV is positive, but {loss.cause}." if loss else ""
