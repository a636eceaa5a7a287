"""The verdict, in the few sentences that open the Overview, the stage and every report."""

from itertools import groupby
from math import inf

from valuation.checks import InputError
from valuation.content import figures
from valuation.content.blocks import Text
from valuation.content.bridge import cause_text, why_below_npv
from valuation.content.cautions import defaults_line
from valuation.content.decisions import least_demand, stop_text, two_sided
from valuation.content.figures import Money, joined, percent_beside
from valuation.content.funding import cover_line
from valuation.content.government import government_line
from valuation.content.names import ANSWER_NAMES, DRIVER_NAMES, in_sentence
from valuation.model.levels import current_level
from valuation.model.overturns import MARGIN, Overturn, marginal_moves, overturns
from valuation.model.policy import Gate, best_gates
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import STAGED_FROM, Answer, outlook, start_steps, verdict
from valuation.workspace import Workspace

_NOTHING = "There is nothing to decide"
_WORTH_SAYING = 0.01  # a chance of stopping
_MOST_RULES = 4  # in a sentence each
_MARKET_NAMES = {
    "wacc": "a required return (WACC)",
    "volatility": "yearly swings in demand (volatility)",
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
            _rules(workspace),
            turning,
            " ".join(filter(None, [government_line(project), cover_line(workspace)])),
            _reasons(project),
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
    return ANSWER_NAMES[verdict(project)] + ", but it is marginal" * bool(marginal_moves(project))


def _rules(workspace: Workspace) -> str:
    project = workspace.case
    gates, answer, dropped = best_gates(project), verdict(project), outlook(project).dropped
    count = next((k + 1 for k, gate in enumerate(gates) if _never(gate)), len(gates))
    said = [_rule(workspace, 0)]
    for has_bar, run in groupby(range(1, count), lambda k: _has_bar(gates[k])):
        later = list(run)
        if has_bar and later[1:] and count > _MOST_RULES:
            bars = (f"{gates[k].phase}, {least_demand(gates[k])} in {gates[k].year}" for k in later)
            said.append(
                "Then build each of these only if demand in its year is at least this share of "
                f"plan: {'; '.join(bars)}."
            )
        else:
            said += [_rule(workspace, k) for k in later]
    if answer == "stop":
        said[1:2] = [
            f"If it is built after all: {in_sentence(r.removeprefix('Then '))}" for r in said[1:2]
        ]
        demand = "this what-if's" if workspace.what_ifs.demand else "planned"
        penalty = project.phases[0].stop_penalty
        paying = f", even with its penalty of {Money.of(project).words(penalty)}" * bool(penalty)
        said.insert(0, f"At {demand} demand, stopping is better than starting{paying}.")
    elif answer == "stages" and not _never(gates[count - 1]):
        risk = dropped[-1]
        shown_risk = percent_beside(risk, STAGED_FROM) if risk < 0.5 else figures.chance(risk)
        said.append(
            f"Once {gates[0].phase} is built, the chance that {gates[-1].phase} is dropped is "
            f"{shown_risk}."
        )
    return " ".join(said)


def _never(gate: Gate) -> bool:
    return gate.stop_below == inf and not gate.stop_from


def _has_bar(gate: Gate) -> bool:
    return 0 < gate.stop_below < inf and not two_sided([gate])


def _rule(workspace: Workspace, k: int) -> str:
    project = workspace.case
    gates, chances = best_gates(project), outlook(project)
    gate, passing = gates[k], chances.given_earlier[k]
    refused = k == 0 and verdict(project) == "stop"
    build = f"{'Then build' if k else 'It pays to build' if refused else 'Build'} {gate.phase}"
    if _never(gate):
        later = ", or any later phase" * (k < len(gates) - 1)
        none_left = workspace.what_ifs.demand < -0.99
        why = "without demand it cannot pay" if none_left else "no level of demand makes that pay"
        return f"Do not build {gate.phase}{later}: {why}."
    if not gate.stops or (not refused and (passing or 0) > 1 - _WORTH_SAYING):
        return f"{build} in {gate.year}."
    if two_sided([gate]):
        return f"{build} in {gate.year}, unless demand is then {stop_text(gate.stops)} of plan."
    if refused or (chances.dropped[k] if k else 1 - chances.from_today[0]) >= STAGED_FROM:
        return f"{build} only if demand in {gate.year} is at least {stop_text(gate.stops)} of plan."
    return f"{build} in {gate.year}, unless demand is then below {stop_text(gate.stops)} of plan."


def _reasons(project: Project) -> str:
    """Why the NPV points the other way or is the higher figure, and a value despite “do not”."""
    result, money, starts = value_project(project), Money.of(project), verdict(project) != "stop"

    def shows(amount: float) -> bool:
        return amount > result.negligible and money(amount) != money(0)

    said, cause = [], ""
    if shows(-result.npv if starts else result.npv):
        steps = start_steps(project)
        main = (max if starts else min)(steps, key=steps.__getitem__)
        if starts and result.npv + sum(steps.values()) - steps["penalties"] < -result.negligible:
            main = "penalties"  # without them, stopping would be best
        cause = cause_text(project, main, steps[main])
        said.append(
            f"The NPV is negative: building every phase, come what may, loses "
            f"{money.words(-result.npv)}. Starting is still better than stopping, mainly because "
            f"{cause}."
            if starts
            else f"The NPV is positive, yet starting does not pay, mainly because {cause}."
        )
    if shows(gap := result.npv - result.contract_value):
        lower = why_below_npv(project)
        why = "for the same reason" if lower == cause else f"mainly because {lower}"
        said.append(f"The NPV is {money.words(gap)} above the value with the right to stop, {why}.")
    if starts and shows(-result.contract_value):
        said.append(
            "The value with the right to stop is negative, but walking away is not free: not to "
            f"start costs a penalty of {money.words(project.phases[0].stop_penalty)}."
        )
    if not starts and shows(result.contract_value):
        said.append(
            f"The concession is still worth {money.words(result.contract_value)}, but only for the "
            f"chance that demand has changed enough by {project.phases[0].decision_year}. That is "
            "no reason to commit now."
        )
    return " ".join(said)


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
    if workspace.what_ifs.levels:
        said.append("Changes come on top of the what-if.")
    return " ".join(said)


def _quoted(answer: Answer) -> str:
    return "a plain “go ahead”" if answer == "go" else f"“{in_sentence(ANSWER_NAMES[answer])}”"


def _move(project: Project, move: Overturn, decimals: int = 1) -> str:
    level = move.level
    if move.driver == "delay":
        return f"a delay of {figures.counted(level, 'year')}"
    if move.driver in _MARKET_NAMES:
        name = _MARKET_NAMES[move.driver]
        now, decimals = current_level(project, move.driver), 2 if move.driver == "wacc" else 1
        side = "above" if level > now else "below"
        return f"{name} {side} {percent_beside(level, now, decimals)}"
    name = "tariffs" if move.driver == "tariff" else in_sentence(DRIVER_NAMES[move.driver])
    size = percent_beside(abs(level), MARGIN * (abs(level) > MARGIN / 2), decimals)
    return f"{name} {size} {'higher' if level > 0 else 'lower'}"
