"""What to do, and when: in one sentence, and gate by gate."""

from itertools import groupby

from valuation.content.elements import figures
from valuation.content.elements.figures import Money, percent_beside
from valuation.content.elements.sentences import paragraph
from valuation.content.value.bridge import largest_gain
from valuation.content.value.decisions import unavoidable_note
from valuation.content.value.thresholds import (
    at_any_demand,
    has_threshold,
    least_demand,
    level_text,
    quoted_gate,
    sure_gate,
    trigger_text,
    two_sided,
    when_to_build,
)
from valuation.model.decisions.commitment import building_years, commitment
from valuation.model.decisions.outcomes import loses_on_average, risk
from valuation.model.decisions.rules import Gate, best_gates, best_windows, last_gate
from valuation.model.decisions.verdict import STAGED_FROM, outlook, verdict
from valuation.model.engine.cases import base_case
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_WORTH_SAYING = 0.01  # a chance of stopping
_MOST_RULES = 4  # in a sentence each
_NO_DEMAND_LEFT = -0.99  # a what-if's change in demand


def one_sentence(workspace: Workspace) -> str:
    """What it is worth and the first step to take, or else why it does not pay."""
    project = workspace.case
    money = Money.of(project)
    if verdict(project) == "stop":
        return _why_not(workspace)
    result = value_project(project)
    worth = "It only just breaks even"
    if money.shows(result.staged_value):
        worth = f"It is worth {money.short(result.staged_value)}"
    if loses_on_average(project):
        worth += f", but averages {money.short(risk(project).in_stages.mean)} after tax"
    elif result.npv < 0 and money.shows(result.npv):
        worth += f", thanks to the {largest_gain(project).name}"
    return f"{worth}: {_first_step(project)}."


def _first_step(project: Project) -> str:
    committed = commitment(project)
    money = Money.of(project)
    gates = best_gates(project, "staged")
    if not committed.at_first_gate:
        action = "start"
    elif committed.is_capital:
        action = f"commit {money.short(committed.at_first_gate)}"
    else:
        action = f"commit {money.short(committed.at_first_gate)} of costs"
    step = f"{action} in {gates[0].year}"
    if gates[0].chance < 1 - STAGED_FROM:
        step += " if demand holds"

    if committed.obliged:
        step += f", which obliges {money.short(committed.obliged)} more"
    if (index := committed.next_phase) is not None:
        window = best_windows(project)[index]
        if window.can_wait and window.chance >= _WORTH_SAYING:
            name = window.gates[0].phase
            return f"{step}, and build {name} {when_to_build(project, index)}"
    if committed.waiting:
        waiting = money.short(committed.waiting)
        if verdict(project) == "go":
            return f"{step}, and expect to add {waiting} later"
        return f"{step}, and decide on another {waiting} later"
    for gate in gates:
        if gate.always_stops:
            return f"{step}, and do not build {gate.phase}"
    return step


def _why_not(workspace: Workspace) -> str:
    project = workspace.case
    money = Money.of(project)
    value = value_project(project).staged_value
    gate = best_gates(project, "staged")[0]
    if project.phases[0].stop_penalty and value < 0:
        if not money.shows(value):
            return "Even the best choices fall just short of breaking even."
        return f"Even the best choices lose {money.short(-value)}, since stopping has a penalty."
    if gate.always_stops:
        if _has_no_demand(workspace):
            return "Without demand it cannot pay."
        if project.all_revenue_is_fixed:
            return "Its fixed revenue does not pay for its costs."
        return "No level of demand makes it pay."
    said = f"At {_demand_name(workspace)} it does not pay"
    if not has_threshold(gate):
        return f"{said}."
    return f"{said}: in {gate.year} it would need {level_text(project, gate, 'planned demand')}."


def _demand_name(workspace: Workspace) -> str:
    return "this what-if's demand" if workspace.what_ifs.demand else "planned demand"


def _has_no_demand(workspace: Workspace) -> bool:
    return workspace.what_ifs.demand < _NO_DEMAND_LEFT


def advice(workspace: Workspace) -> str:
    """Before any phase is built: what the first gate commits, and the rule for each gate."""
    project = workspace.case
    if verdict(project) == "stop":
        committed = _commitment(project, verb="would commit")
        return paragraph(*_refusal(workspace), committed, unavoidable_note(project))
    return paragraph(
        _commitment(project, verb="commits"),
        *_rules(workspace),
        unavoidable_note(project),
        _held_by_penalty(project),
    )


def _commitment(project: Project, verb: str) -> str:
    committed = commitment(project)
    money = Money.of(project)
    if not (committed.at_first_gate or committed.obliged or committed.waiting):
        return ""
    what = "of capital" if committed.is_capital else "of costs over the years"
    has_grant = project.has_grant_lines or (project.contract and project.contract.capital_grant)
    if committed.is_capital and has_grant:
        what += ", before the grant"
    if committed.obliged:
        what += f", and with it {money.words(committed.obliged)} that cannot be avoided later"
    waits = "none waits"
    if committed.waiting:
        waits = f"{money.words(committed.waiting)} waits for later gates"
    return f"The first gate {verb} {money.words(committed.at_first_gate)} {what}; {waits}."


def _refusal(workspace: Workspace) -> list[str]:
    """Why not to go ahead, and what would change that."""
    project = workspace.case
    value = value_project(project).staged_value
    money = Money.of(project)
    gate = best_gates(project, "staged")[0]
    penalty = project.phases[0].stop_penalty
    if penalty and value < 0:
        do_not_sign = (
            f"Do not sign: even the best choices lose {money.words(-value)}, since not to start "
            f"costs a penalty of {money.words(penalty)}."
        )
        return [do_not_sign, *_if_already_signed(workspace, gate)]
    despite = f", even with its penalty of {money.words(penalty)}" if penalty else ""
    stop = f"At {_demand_name(workspace)}, stopping is better than starting{despite}."
    if not (money.shows(value) and gate.chance):
        return [stop, _when_first_phase_pays(workspace, gate)]
    condition = _condition(project, gate, in_doubt=True)
    return [
        stop,
        f"Look again in {gate.year}, and build {gate.phase} {condition}.",
        f"The chance of that is {figures.chance(gate.chance)}, which makes waiting worth "
        f"{money.words(value)}.",
    ]


def _if_already_signed(workspace: Workspace, first_gate: Gate) -> list[str]:
    if base_case(workspace.case).stages.first_gain[0] >= 0:
        start = "If it is already signed, start: that loses less than the penalty."
        return [start, *_rules(workspace)]
    demand = _demand_name(workspace)
    return [
        f"If it is already signed, stop and pay the penalty: at {demand}, that loses less.",
        _when_first_phase_pays(workspace, first_gate),
    ]


def _when_first_phase_pays(workspace: Workspace, gate: Gate) -> str:
    if gate.always_stops:
        return _do_not_build(workspace, index=0)
    if not gate.stops:
        return ""
    condition = _condition(workspace.case, gate, in_doubt=True)
    return f"In {gate.year}, it pays to build {gate.phase} {condition}."


def _held_by_penalty(project: Project) -> str:
    """The staged value can be positive for the good paths alone."""
    stages = base_case(project).stages
    money = Money.of(project)
    # The first gain is measured against stopping, so it includes the penalty that is saved.
    on_plan = float(stages.first_gain[0] - stages.penalties[0, 0])
    if on_plan >= 0 or not money.shows(on_plan):
        return ""
    return (
        f"If demand is just as expected at the first gate, starting loses {money.words(-on_plan)}, "
        "which is less than the penalty for stopping."
    )


def _rules(workspace: Workspace) -> list[str]:
    project = workspace.case
    gates = best_gates(project, "staged")
    first, *later = _reachable(project, staging_of(project).gated)
    said = [_rule(workspace, first), *later_rules(workspace, later)]
    if verdict(project) == "stages" and not gates[[first, *later][-1]].always_stops:
        said.append(_chance_of_dropping(project))
    return said


def later_rules(workspace: Workspace, phases: list[int]) -> list[str]:
    """A sentence for each of these gates that can be reached. Many thresholds share one."""
    project = workspace.case
    gates = best_gates(project, "staged")
    reachable = _reachable(project, phases)
    said = []

    def is_simple(index: int) -> bool:
        return has_threshold(gates[index]) and not sure_gate(best_windows(project)[index])

    for are_simple, group in groupby(reachable, is_simple):
        indices = list(group)
        if are_simple and len(indices) > 1 and len(reachable) >= _MOST_RULES:
            said.append(_shared_rule(project, indices))
        else:
            said += [_rule(workspace, index) for index in indices]
    return said


def _reachable(project: Project, phases: list[int]) -> list[int]:
    """These phases, up to and including the first whose gate always stops."""
    reachable = []
    for index in phases:
        reachable.append(index)
        if best_gates(project, "staged")[index].always_stops:
            break
    return reachable


def _shared_rule(project: Project, indices: list[int]) -> str:
    gates = [best_gates(project, "staged")[index] for index in indices]
    if project.has_windows or project.shared_demand:
        levels = "; ".join(f"{g.phase}, {level_text(project, g)} in {g.year}" for g in gates)
        likely = ", which for a window is the likely one" if project.has_windows else ""
        return (
            f"Then build each of these if demand reaches this level in its year{likely}: {levels}."
        )
    thresholds = "; ".join(f"{gate.phase}, {least_demand(gate)} in {gate.year}" for gate in gates)
    return (
        "Then build each of these only if demand, in the year of deciding, is at least "
        f"this share of plan: {thresholds}."
    )


def _chance_of_dropping(project: Project) -> str:
    first = project.phases[0].name
    dropped = max(outlook(project).dropped)
    shown = percent_beside(dropped, mark=STAGED_FROM) if dropped < 0.5 else figures.chance(dropped)
    last = last_gate(project).phase
    return f"Once {first} is built, the chance that {last} is dropped is {shown}."


def _rule(workspace: Workspace, index: int) -> str:
    project = workspace.case
    if best_gates(project, "staged")[index].always_stops:
        return _do_not_build(workspace, index)
    window = best_windows(project)[index]
    rule = _in_window(project, index) if window.can_wait else _on_its_date(project, index)
    return paragraph(rule, _obligation(project, index))


def _in_window(project: Project, index: int) -> str:
    window = best_windows(project)[index]
    first = window.gates[0]
    decide = f"Decide on {first.phase} between {first.year} and {window.gates[-1].year}"
    said = f"{decide}, and build it {when_to_build(project, index)}."
    levels = [gate for gate in window.gates if has_threshold(gate)]
    if not quoted_gate(window) or len({level_text(project, gate) for gate in levels}) == 1:
        return said
    ends = [f"{level_text(project, gate)} in {gate.year}" for gate in (levels[0], levels[-1])]
    return f"{said} That level is {figures.joined(ends)}."


def _obligation(project: Project, index: int) -> str:
    """A window's own sentence gives the year by which an obliged phase is built."""
    phase = project.phases[index]
    window = best_windows(project)[index]
    staging = staging_of(project)
    if phase.trigger is not None and (window.can_wait or not staging.obliged[index]):
        return f"Its trigger is {trigger_text(project, phase.trigger)}."
    if not staging.obliged[index]:
        return ""
    obliged = next(k for k in staging.gated if k >= index and project.phases[k].obliged)
    if obliged == index:
        return "The contract obliges it."
    return f"It cannot be dropped, since the contract obliges {project.phases[obliged].name}."


def _on_its_date(project: Project, index: int) -> str:
    gate = best_gates(project, "staged")[index]
    chances = outlook(project)
    decide = f"Decide on {gate.phase} in {gate.year}"
    build = _building(building_years(project, index))
    passing = chances.given_earlier[index]
    is_all_but_certain = passing is not None and passing > 1 - _WORTH_SAYING
    if index and not (gate.stops or staging_of(project).obliged[index]):
        return f"{decide}, and {build} {at_any_demand(project, index, gate)}."
    if not gate.stops or is_all_but_certain:
        return f"{decide}, and {build}."
    dropped = 1 - chances.from_today[0] if index == 0 else chances.dropped[index]
    return f"{decide}, and {build} {_condition(project, gate, in_doubt=dropped >= STAGED_FROM)}."


def _building(years: list[int]) -> str:
    if len(years) > 1:
        return f"build it from {years[0]} to {years[-1]}"
    return f"build it in {years[0]}" if years else "build it"


def _condition(project: Project, gate: Gate, *, in_doubt: bool) -> str:
    """The same rule reads "only if" for a phase that is in doubt, and "unless" for a likely one."""
    level = level_text(project, gate)
    if two_sided([gate]):
        return f"unless demand at the gate is {level}"
    if in_doubt:
        return f"only if demand at the gate is at least {level}"
    return f"unless demand at the gate is below {level}"


def _do_not_build(workspace: Workspace, index: int) -> str:
    phases = workspace.project.phases
    later = ", or any later phase" if index < staging_of(workspace.case).gated[-1] else ""
    why = "no level of demand makes that pay"
    if _has_no_demand(workspace):
        why = "without demand it cannot pay"
    return f"Do not build {phases[index].name}{later}: {why}."
