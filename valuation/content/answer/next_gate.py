"""The answer for a concession that has a phase built: what to do at its next gate."""

from math import isclose

from valuation.content.answer.advice import later_rules
from valuation.content.answer.road_map import whole_chance
from valuation.content.elements import figures
from valuation.content.elements.charts import (
    BLUE,
    ORANGE,
    TEAL,
    Kind,
    Lane,
    LaneHeadings,
    Lanes,
    Span,
)
from valuation.content.elements.figures import Money
from valuation.content.elements.names import ANSWER_NAMES, MEASURE_NAMES
from valuation.content.elements.sentences import paragraph
from valuation.content.value.thresholds import (
    DemandUnit,
    at_any_demand,
    demand_today,
    has_threshold,
    level_text,
    quoted_gate,
    two_sided,
)
from valuation.model.decisions.rules import Gate, best_windows, penalties_for_stopping
from valuation.model.decisions.verdict import value_split, verdict
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_BUILT = Kind("What is built", BLUE)
_CHOICES = Kind("The choices left", TEAL)
_BURDEN = Kind("Takes away", ORANGE)


def next_step_name(project: Project) -> str:
    """Such as "Build Second pier now", or "Wait"."""
    answer = verdict(project)
    if answer in ("wait", "running"):
        return ANSWER_NAMES[answer]
    name = project.phases[staging_of(project).undecided[0]].name
    return f"Build {name} now" if answer == "build" else f"Drop {name}"


def next_step_sentence(workspace: Workspace) -> str:
    """Where demand stands, against the level from which the next phase pays."""
    project = workspace.case
    staging = staging_of(project)
    demand = f"Demand is {demand_today(project)}"
    if not staging.undecided:
        value = Money.of(project).short(value_project(project).staged_value)
        return f"{demand}, and the years from {project.valuation_year} on are worth {value}."
    index = staging.undecided[0]
    said = f"{demand}, and {_when_it_pays(project, index)}."
    return paragraph(said, _chance_by_latest_year(project, index))


def _when_it_pays(project: Project, index: int) -> str:
    window = best_windows(project)[index]
    gate = window.gates[0]
    if gate.always_stops:
        gate = quoted_gate(window) or window.reached(0.5)
    name = gate.phase
    then = "" if gate.year == project.valuation_year else f" in {gate.year}"
    if gate.always_stops:
        return f"no level of demand makes {name} pay"
    if not gate.stops:
        if staging_of(project).obliged[index] and gate == window.gates[-1]:
            return f"the contract obliges {name}{then or ' this year'}"
        return f"{name} is built{then} {at_any_demand(project, index, gate)}"
    level = level_text(project, gate)
    if two_sided([gate]):
        return f"{name} pays{then} unless demand is {level}"
    if not project.shared_demand:
        level = level.removesuffix(" of plan")
    if _is_trigger(project, index, gate):
        return f"the contract obliges {name} from {level}{then}"
    return f"{name} pays from {level}{then}"


def _is_trigger(project: Project, index: int, gate: Gate) -> bool:
    """Whether the gate's threshold is the contract's trigger, and not the owner's own choice."""
    trigger = project.phases[index].trigger
    level = gate.stop_below * (DemandUnit.of(project, gate.year).volume or 1.0)
    return trigger is not None and has_threshold(gate) and isclose(level, trigger, rel_tol=1e-6)


def _chance_by_latest_year(project: Project, index: int) -> str:
    window = best_windows(project)[index]
    last = window.gates[-1]
    if verdict(project) != "wait" or all(gate.always_stops for gate in window.gates):
        return ""
    if staging_of(project).obliged[index]:
        return f"It must be built by {last.year}." if window.can_wait else ""
    when = f"by {last.year}" if window.can_wait else "then"
    return f"The chance of building it {when} is {whole_chance(window.chance)}."


def next_step_advice(workspace: Workspace) -> str:
    """A paragraph on what is decided, why the answer is best, and the rule for each later gate."""
    project = workspace.case
    staging = staging_of(project)
    built = [project.phases[index].name for index in staging.gated if staging.is_built[index]]
    dropped = [project.phases[index].name for index in staging.gated if staging.is_dropped[index]]
    said = [f"{figures.joined(built)} {_is_or_are(built)} built or being built."]
    if dropped:
        said.append(f"{figures.joined(dropped)} {_is_or_are(dropped)} dropped.")
    if not staging.undecided:
        return paragraph(*said)
    answer = verdict(project)
    said.append(_why(project, staging.undecided[0]))
    if answer != "drop":
        said += later_rules(workspace, staging.undecided[1 if answer == "build" else 0 :])
    return paragraph(*said)


def _is_or_are(names: list[str]) -> str:
    return "are" if len(names) > 1 else "is"


def _why(project: Project, index: int) -> str:
    answer = verdict(project)
    window = best_windows(project)[index]
    gate = window.gates[0]
    if answer == "build":
        other = "waiting" if window.can_wait else "dropping it"
        if _is_trigger(project, index, gate) or (
            staging_of(project).obliged[index] and not window.can_wait
        ):
            return f"The contract leaves no choice but to build {gate.phase} this year."
        return f"At this demand, building {gate.phase} this year is worth more than {other}."
    if answer == "drop":
        said = f"This is the last year in which {gate.phase} can be decided, and it would not pay."
        if len(staging_of(project).undecided) > 1:
            said += " Dropping it drops the phases after it too."
        penalty = penalties_for_stopping(project, "staged")[index]
        if penalty.amount:
            amount = Money.of(project).words(penalty.amount)
            said += f" That costs a penalty of {amount} in {penalty.year}, and still loses less."
        return said
    if gate.year > project.valuation_year:
        return f"Nothing can be decided before {gate.year}."
    return f"At this demand, keeping the choice open is worth more than building {gate.phase} now."


def value_split_chart(project: Project) -> Lanes:
    """How much of the staged value comes from what is built, and how much from what is left."""
    split = value_split(project)
    money = Money.of(project)
    total = value_project(project).staged_value
    parts = [(_BUILT.name, split.built, _BUILT), (_CHOICES.name, split.choices, _CHOICES)]
    if split.penalty_due:
        parts.append(("The penalty still due", split.penalty_due, _BURDEN))
    lanes = []
    for name, amount, kind in parts:
        spans = [Span(0, abs(amount), kind if amount > 0 else _BURDEN)]
        lanes.append(Lane(name, money.short(amount), spans if money.shows(amount) else ()))
    title = f"What is built is worth {money.short(split.built)}"
    if money.shows(split.choices):
        verb = "add" if split.choices > 0 else "cost"
        title += f", and the choices left {verb} {money.short(abs(split.choices))}"
    note = (
        f"The parts add up to the staged value, which counts the years from "
        f"{project.valuation_year} on."
    )
    if split.choices < 0:
        note += " The choices cost money because an obligation or a penalty goes with them."
    rows = [[name, money(amount)] for name, amount, _ in parts]
    return Lanes(
        "value-split",
        title,
        note,
        lanes=lanes,
        table=[["Part", money.unit], *rows, [MEASURE_NAMES["staged"], money(total)]],
        headings=LaneHeadings(names="Where the value comes from"),
    )
