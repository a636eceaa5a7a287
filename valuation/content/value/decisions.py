"""The rule for each phase as tables. It earns the staged value."""

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import NONE, Money
from valuation.content.elements.sentences import paragraph
from valuation.content.sensitivity.what_ifs import centre_name
from valuation.content.value.fan import TWO_SIDED
from valuation.content.value.thresholds import (
    DemandUnit,
    at_any_demand,
    demand_heading,
    has_threshold,
    least_demand,
    quoted_gate,
    sure_gate,
    trigger_text,
    two_sided,
    window_years,
)
from valuation.model.decisions.commitment import building_years
from valuation.model.decisions.rules import (
    Gate,
    best_gates,
    best_windows,
    gated_windows,
    last_gate,
    penalties_for_stopping,
)
from valuation.model.decisions.verdict import outlook
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_SHOWN_AS_CERTAIN = 0.9995  # a chance


def phases_table(workspace: Workspace) -> Table:
    """A row for each gate: its year, the demand from which to build, and the chances."""
    project = workspace.case
    gates = best_gates(project, "staged")
    columns = _phase_columns(project)
    built = "every phase" if len(gates) > 1 else gates[0].phase
    chance = figures.chance(last_gate(project).chance)
    title = f"Seen from today, the chance of building {built} is {chance}"
    if not staging_of(project).undecided:
        title = "Every gate has been passed"
    elif staging_of(project).is_dropped.any():
        title = "These are the gates, with the rule for those that are left"
    note = paragraph(
        "Each phase is built or dropped at a gate, by the demand that is then expected. Dropping "
        f"one drops all after it. The chances centre demand on {centre_name(workspace)}.",
        "The contract can oblige building." if project.has_obligations else "",
        unavoidable_note(project),
        _varying_thresholds(project),
        _built_at_any_demand(project),
        _later_penalties(project),
        _once_started(project),
        _earlier_gates(project),
        _why_two_sided(project),
    )
    return Table(
        title,
        note,
        headings=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
    )


def _phase_columns(project: Project) -> dict[str, list[str]]:
    """By heading."""
    money = Money.of(project)
    gates = best_gates(project, "staged")
    windows = best_windows(project)
    columns = {
        "Phase": [gate.phase for gate in gates],
        "Decided in": [window_years(window) for window in windows],
    }
    if any(window.can_wait for window in windows):
        likely = [window.reached(0.5).year if window.chance else None for window in windows]
        columns["If built, half the time by"] = [figures.year(year) for year in likely]
    elif has_lines_for(project, "capital"):
        starts = [min(building_years(project, k), default=None) for k in range(len(gates))]
        columns["Built from"] = [figures.year(start) for start in starts]
    quoted = [quoted_gate(own) or gate for own, gate in zip(windows, gates, strict=True)]
    columns[_rule_heading(project)] = [_rule_cell(project, gate) for gate in quoted]
    if project.has_obligations:
        columns["Obliged"] = [_obliged(project, index) for index in range(len(gates))]
    columns["Chance of building, from today"] = [figures.chance(gate.chance) for gate in gates]
    columns["Chance, given the earlier gates"] = [
        NONE if given is None else figures.chance(given) for given in outlook(project).given_earlier
    ]
    if project.has_penalties:
        penalties = [
            NONE if state_of(project, index) == "built" else money(penalty.amount)
            for index, penalty in enumerate(penalties_for_stopping(project, "staged"))
        ]
        columns[f"Penalty for stopping ({money.unit})"] = penalties
    staging = staging_of(project)
    for index in range(len(gates)):
        if state := "unavoidable" if staging.unavoidable[index] else state_of(project, index):
            columns[_rule_heading(project)][index] = state
        if staging.is_dropped[index]:
            columns["Decided in"][index] = NONE
    return columns


def state_of(project: Project, index: int) -> str:
    """Whether a phase is "built" or "dropped". Empty while it is still to be decided."""
    staging = staging_of(project)
    return "built" if staging.is_built[index] else "dropped" if staging.is_dropped[index] else ""


def unavoidable_note(project: Project) -> str:
    """Empty unless a phase is unavoidable."""
    staging = staging_of(project)
    first_earning, *names = (
        project.phases[index].name for index in staging.decided_at(staging.first_earning)
    )
    if not names:
        return ""
    return f"{figures.joined(names)} cannot be avoided once {first_earning} is built."


def _built_at_any_demand(project: Project) -> str:
    """A window's one threshold does not show the year in which the phase stops waiting for it."""
    said = []
    for index in staging_of(project).gated:
        window = best_windows(project)[index]
        gate = sure_gate(window)
        if gate and gate != window.gates[-1]:
            how = at_any_demand(project, index, gate)
            said.append(f"In {gate.year}, {gate.phase} is built {how}.")
    return paragraph(*said)


def _later_penalties(project: Project) -> str:
    penalties = enumerate(penalties_for_stopping(project, "staged"))
    undecided = ((index, own) for index, own in penalties if not state_of(project, index))
    if all(penalty.phase == index or not penalty.amount for index, penalty in undecided):
        return ""
    return "Dropping a phase costs the dearest of its own penalty and those of the later phases."


def _rule_heading(project: Project) -> str:
    gates = [gate for window in best_windows(project) for gate in window.gates]
    rule = "at least, or as shown" if two_sided(gates) else "at least"
    return f"Build if demand is {rule} ({demand_heading(project)})"


def _rule_cell(project: Project, gate: Gate) -> str:
    """In a column of volumes, a year that has none planned says its own unit."""
    unit = DemandUnit.of(project, gate.year)
    text = least_demand(gate, unit)
    has_figure = has_threshold(gate) or two_sided([gate])
    return unit.after(text) if project.shared_demand and has_figure and not unit.volume else text


def _obliged(project: Project, index: int) -> str:
    phase = project.phases[index]
    staging = staging_of(project)
    said = []
    if phase.trigger is not None and not staging.unavoidable[index]:
        said.append(f"from {trigger_text(project, phase.trigger)}")
    if staging.obliged[index]:
        said.append(f"by {best_windows(project)[index].gates[-1].year}")
    return figures.joined(said) or NONE


def _varying_thresholds(project: Project) -> str:
    if not any(window.can_wait for window in best_windows(project)):
        return ""
    return "A window's threshold is that of its middle path's year."


def _once_started(project: Project) -> str:
    """Empty where the table already has this chance: with two phases, or a certain start."""
    gates = best_gates(project, "staged")
    chances = outlook(project)
    staging = staging_of(project)
    if len(staging.gated) <= 2 or chances.from_today[0] >= _SHOWN_AS_CERTAIN:
        return ""
    if chances.given_earlier[1] is None:  # it never starts
        return ""
    finishing = figures.chance(1 - max(chances.dropped))
    return f"Once {gates[0].phase} is built, the chance of building them all is {finishing}."


def _earlier_gates(project: Project) -> str:
    """Empty unless a gate is taken before the year that was entered."""
    moved = [
        project.phases[index].name
        for index in staging_of(project).gated
        if best_windows(project)[index].gates[0].year != project.phases[index].decision_year
    ]
    if not moved:
        return ""
    verb = "are" if len(moved) > 1 else "is"
    return (
        f"{figures.joined(moved)} {verb} decided earlier than entered, since spent money "
        "cannot be taken back."
    )


def _why_two_sided(project: Project) -> str:
    if not two_sided(best_gates(project, "staged")):
        return ""
    if any(phase.trigger is not None for phase in project.phases):
        return f"{TWO_SIDED}, as where it triggers a phase that loses money."
    cause = "exceed the revenue that follows it"
    if project.has_band:
        cause = "can outgrow what the floor and cap leave of the revenue"
    return f"{TWO_SIDED}: variable costs {cause}."


def yearly_rule_table(project: Project) -> Table | None:
    """Each year's threshold and chance, for the phases that can wait. None if none can."""
    rows = []
    for window in gated_windows(project):
        so_far = 0.0
        for gate in window.gates if window.can_wait else ():
            so_far += gate.chance
            chances = [figures.chance(gate.chance), figures.chance(min(so_far, 1))]
            rows.append([gate.phase, figures.year(gate.year), _rule_cell(project, gate), *chances])
    if not rows:
        return None
    return Table(
        "The rule, year by year",
        "Below its threshold a phase waits, and in its last year it is dropped. Chances are from "
        "today.",
        headings=["Phase", "Year", _rule_heading(project), "Chance in that year", "By that year"],
        rows=rows,
        detail=True,
        label_columns=2,
    )


def plan_dates_note(project: Project) -> str:
    """Empty unless a phase can wait."""
    if not project.has_windows:
        return ""
    if project.is_running:
        return (
            "The NPV, the compound value and any funding build each phase that is left on its "
            "planned date, or at once if that has passed."
        )
    return "The NPV, the compound value and any funding keep every phase on its planned dates."
