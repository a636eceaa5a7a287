"""The verdict, in the few sentences that open the Overview, the stage and every report."""

from math import inf

from valuation.checks import InputError
from valuation.content import figures
from valuation.content.blocks import Text
from valuation.content.bridge import bridge_steps, cause_text
from valuation.content.cautions import defaults_line
from valuation.content.decisions import least_demand, stop_text, two_sided
from valuation.content.figures import Money, joined, percent_beside
from valuation.content.funding import cover_line
from valuation.content.government import government_line
from valuation.content.terms import ANSWER_NAMES, in_sentence
from valuation.model.levels import current_level
from valuation.model.overturns import MARGIN, Overturn, overturns
from valuation.model.policy import Gate, linked_gates
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import STAGED_FROM, Answer, outlook, start_steps, verdict
from valuation.model.what_ifs import has_lines_for
from valuation.workspace import Workspace

_WORTH_SAYING = 0.01  # a chance of stopping
_MOST_RULES = 4  # in a sentence each
_MARKET_NAMES = {
    "wacc": "a required return (WACC)",
    "volatility": "yearly swings in demand (volatility)",
}


def verdict_text(workspace: Workspace) -> Text:
    project = workspace.case
    if not project.flows_by_kind.any():
        return Text("There is nothing to decide yet", ["The project has no cash flows."])
    try:
        title = ANSWER_NAMES[verdict(project)]
        title += ", but it is marginal" * bool(overturns(project).marginal)
        paragraphs = [
            _rules(workspace),
            _overturns(workspace),
            " ".join(filter(None, [government_line(project), cover_line(workspace)])),
            _reasons(project),
            defaults_line(workspace.project),
        ]
    except InputError as error:
        return Text("The verdict could not be computed", [str(error)], caution=True)
    if workspace.what_ifs.levels:
        title = f"In this what-if: {in_sentence(title)}"
    return Text(title, [*filter(None, paragraphs)], lead=True)


def _rules(workspace: Workspace) -> str:
    project = workspace.case
    gates, answer, dropped = linked_gates(project), verdict(project), outlook(project).dropped
    count = next((k + 1 for k, gate in enumerate(gates) if _never(gate)), len(gates))
    said = [_rule(project, k) for k in range(count if count <= _MOST_RULES else 1)]
    if count > _MOST_RULES:
        bars = (f"{gate.phase}, {least_demand(gate)} in {gate.year}" for gate in gates[1:count])
        said.append(
            "Then build each phase only if demand in its year is at least this share of plan: "
            f"{'; '.join(bars)}."
        )
    if answer == "stop":
        demand = "this what-if's" if workspace.what_ifs.demand else "planned"
        penalty = project.phases[0].stop_penalty
        paying = f", even with its penalty of {Money.of(project).words(penalty)}" * bool(penalty)
        said.insert(0, f"At {demand} demand, stopping is better than starting{paying}.")
    elif answer == "stages" and not (count <= _MOST_RULES and _never(gates[count - 1])):
        risk = dropped[-1]
        shown_risk = percent_beside(risk, STAGED_FROM) if risk < 0.5 else figures.chance(risk)
        said.append(
            f"Once {gates[0].phase} is built, the chance that {gates[-1].phase} is dropped is "
            f"{shown_risk}."
        )
    return " ".join(said)


def _never(gate: Gate) -> bool:
    return gate.stop_below == inf and not gate.stop_from


def _rule(project: Project, k: int) -> str:
    gates, chances = linked_gates(project), outlook(project)
    gate, passing = gates[k], chances.given_earlier[k]
    refused = k == 0 and verdict(project) == "stop"
    build = f"{'Then build' if k else 'It pays to build' if refused else 'Build'} {gate.phase}"
    if _never(gate):
        later = ", or any later phase" * (k < len(gates) - 1)
        return f"Do not build {gate.phase}{later}: no level of demand makes that pay."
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
        cause = cause_text(project, main, steps[main])
        said.append(
            f"The NPV is negative: building every phase, come what may, loses "
            f"{money.words(-result.npv)}. Starting is still better than stopping, mainly because "
            f"{cause}."
            if starts
            else f"The NPV is positive, yet starting does not pay, mainly because {cause}."
        )
    if shows(gap := result.npv - result.contract_value):
        lowest = min((s for s in bridge_steps(project) if not s.total), key=lambda s: s.amount)
        why = "for the same reason" if lowest.cause == cause else f"mainly because {lowest.cause}"
        said.append(f"The NPV is {money.words(gap)} above the value with the right to stop, {why}.")
    if not starts and shows(result.contract_value):
        said.append(
            f"The concession is still worth {money.words(result.contract_value)}, but only for the "
            f"chance that demand has changed enough by {project.phases[0].decision_year}. That is "
            "no reason to commit now."
        )
    return " ".join(said)


def _overturns(workspace: Workspace) -> str:
    found = overturns(workspace.case)
    if not (found.nearest or found.marginal):
        return (
            "No plausible change in demand, tariffs, costs, timing, the WACC or volatility would "
            "alone change this answer."
        )
    said = []
    if found.marginal:
        nudges = [_move(workspace, each, 0) for each in found.marginal]
        said.append(f"It is marginal: the answer is different with {joined(nudges, 'or')}.")
    for answer in dict.fromkeys(each.answer for each in found.nearest):
        moves = [_move(workspace, each) for each in found.nearest if each.answer == answer]
        subject = "It" if said else "The answer"
        said.append(f"{subject} turns to {_quoted(answer)} with {joined(moves, 'or')}.")
    if workspace.what_ifs.levels:
        said.append("These changes come on top of the what-if.")
    return " ".join(said)


def _quoted(answer: Answer) -> str:
    return "a plain “go ahead”" if answer == "go" else f"“{in_sentence(ANSWER_NAMES[answer])}”"


def _move(workspace: Workspace, move: Overturn, decimals: int = 1) -> str:
    project, level = workspace.case, move.level
    if move.driver == "delay":
        return f"a delay of {figures.counted(level, 'year')}"
    if move.driver in _MARKET_NAMES:
        name = _MARKET_NAMES[move.driver]
        now, decimals = current_level(project, move.driver), 2 if move.driver == "wacc" else 1
        side = "above" if level > now else "below"
        return f"{name} {side} {percent_beside(level, now, decimals)}"
    names = {
        "tariff": "tariffs",
        "capital": "capital cost",
        "operating": "operating cost" if has_lines_for(project, "capital") else "fixed costs",
    }
    size = percent_beside(abs(level), MARGIN * (abs(level) > MARGIN / 2), decimals)
    return f"{names.get(move.driver, move.driver)} {size} {'higher' if level > 0 else 'lower'}"
