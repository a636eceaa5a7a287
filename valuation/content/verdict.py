"""The verdict, in the few sentences that open the Overview, the stage and every report."""

from valuation.checks import InputError
from valuation.content import figures
from valuation.content.advice import advice
from valuation.content.blocks import Text
from valuation.content.bridge import STOPPING_CAUSE, band_step
from valuation.content.cautions import defaults_line
from valuation.content.figures import Money, joined, percent_beside
from valuation.content.funding import cover_line
from valuation.content.government import government_line
from valuation.content.names import ANSWER_NAMES, DRIVER_NAMES, in_sentence
from valuation.content.outcomes import free_refusals, is_loss_likely, loss_chance
from valuation.content.what_ifs import late_opening_note
from valuation.model.levels import current_level
from valuation.model.overturns import MARGIN, Overturn, marginal_moves, overturns
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import Answer, staged_steps, verdict
from valuation.workspace import Workspace

_NOTHING = "There is nothing to decide"
_MARKET_NAMES = {
    "wacc": "a required return (WACC)",
    "volatility": "yearly swings in demand (volatility)",
    "forecast_error": "a forecast error",
}


def verdict_text(workspace: Workspace) -> Text:
    project = workspace.case
    if not project.flows_by_kind.any():
        empty = "This what-if leaves" if workspace.project.flows_by_kind.any() else "There are"
        return Text(_NOTHING, [f"{empty} no cash flows within the concession."])
    try:
        turning = _overturns(workspace)  # first, since it values the marginal moves on its way
        title = verdict_title(workspace)
        paragraphs = [
            advice(workspace),
            " ".join(filter(None, [_risk(project), _against_the_npv(project)])),
            turning,
            " ".join(filter(None, [government_line(workspace), cover_line(workspace)])),
            defaults_line(workspace.project),
        ]
    except InputError as error:
        return Text("The verdict could not be computed", [str(error)], caution=True)
    return Text(title, [*filter(None, paragraphs)], lead=True)


def verdict_title(workspace: Workspace) -> str:
    said = answer_text(workspace.case)
    return f"In this what-if: {in_sentence(said)}" if workspace.what_ifs.levels else said


def answer_text(project: Project) -> str:
    if not project.flows_by_kind.any():
        return _NOTHING
    answer, doubts = verdict(project), []
    if marginal_moves(project):
        doubts.append("it is marginal")
    if answer != "stop" and is_loss_likely(project):
        doubts.append("a loss is more likely than not")
    return f"{ANSWER_NAMES[answer]}, but {joined(doubts)}" if doubts else ANSWER_NAMES[answer]


def _risk(project: Project) -> str:
    chance = loss_chance(project)
    if verdict(project) == "stop":
        return f"If it goes ahead anyway, the chance of a loss is {chance}."
    said = f"The chance of a loss is {chance}."
    if is_loss_likely(project):
        said += " It pays on average, because the gains are larger."
    if never_start := free_refusals(project):
        once_started = figures.simulated_chance(min(chance.value / (1 - never_start), 1))
        said += f" Never starting loses nothing; once started, the chance is {once_started}."
    return said


def _against_the_npv(project: Project) -> str:
    """Why the NPV points the other way, if it does."""
    npv, money = value_project(project).npv, Money.of(project)
    starts = verdict(project) != "stop"
    if (npv > 0) == starts or not money.shows(npv):
        return ""
    steps = staged_steps(project)
    band = band_step(project, steps.band).cause
    if not starts:  # no other step can take the value below the NPV
        return f"The NPV is positive, but {band}." if project.has_band else ""
    cause = band if steps.band > steps.stopping + steps.penalties else STOPPING_CAUSE
    return f"Building every phase on plan loses {money.words(-npv)}, but {cause}."


def _overturns(workspace: Workspace) -> str:
    nearest, marginal = overturns(workspace.case), marginal_moves(workspace.case)
    said = []
    if not (nearest or marginal):
        said.append(
            "No plausible change in demand, tariffs, costs, the WACC or volatility would alone "
            "change this answer."
        )
    if marginal:
        nudges = [_move(workspace.case, each, 0) for each in marginal]
        said.append(f"It is marginal: the answer is different with {joined(nudges, 'or')}.")
    for answer in dict.fromkeys(each.answer for each in nearest):
        moves = [_move(workspace.case, each) for each in nearest if each.answer == answer]
        subject = "It" if said else "The answer"
        said.append(f"{subject} turns to {_quoted(answer)} with {joined(moves, 'or')}.")
    if any(each.driver == "late_opening" for each in nearest):
        said.append(late_opening_note(workspace.project))
    if workspace.what_ifs.levels:
        said.append("Changes come on top of the what-if.")
    return " ".join(filter(None, said))


def _quoted(answer: Answer) -> str:
    return "a plain “go ahead”" if answer == "go" else f"“{in_sentence(ANSWER_NAMES[answer])}”"


def _move(project: Project, move: Overturn, decimals: int = 1) -> str:
    level = move.level
    if move.driver == "late_opening":
        return f"an opening {figures.counted(level, 'year')} late"
    if move.driver in _MARKET_NAMES:
        name = _MARKET_NAMES[move.driver]
        now, decimals = current_level(project, move.driver), 2 if move.driver == "wacc" else 1
        side = "above" if level > now else "below"
        return f"{name} {side} {percent_beside(level, now, decimals)}"
    name = "tariffs" if move.driver == "tariff" else in_sentence(DRIVER_NAMES[move.driver])
    size = percent_beside(abs(level), MARGIN * (abs(level) > MARGIN / 2), decimals)
    return f"{name} {size} {'higher' if level > 0 else 'lower'}"
