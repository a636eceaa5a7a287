"""What each saved scenario is, in words."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.figures import joined
from valuation.content.elements.names import in_sentence
from valuation.content.inputs.assumptions import general_inputs
from valuation.content.scenarios.input_differences import comparable, own_inputs, profile
from valuation.content.sensitivity.what_ifs import level_words, what_if_words
from valuation.model.editing.edits import free_name, rename_phase
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario, Variation
from valuation.workspace.scenarios import saved_cases, unused_name

_MOST_LISTED = 4
_LONGEST_NAME = 48  # characters that a chart shows whole
# For the inputs whose headings would not read as “the … of a phase”.
_NOUNS = {
    "This phase's own inflation": "inflation",
    "Typed, not computed": "typed amounts",
    "In no line": "unused assumptions",
    "Tied to the end": "flows tied to the end",
    "Costs that follow demand": "variable costs",
}

_Parts: TypeAlias = Mapping[str, object]


def scenario_name(workspace: Workspace, variation: Variation | None = None) -> str:
    """A name that is free, and says what the case is."""
    names = [scenario.name for scenario in workspace.saved]
    if variation is None:
        variation = Variation("Now", workspace.what_ifs)
    words = changes_text(workspace.project, variation, as_title=True)
    if not words:
        return free_name("Scenario", names, len(names) + 1) if names else "Base"
    if len(words) > _LONGEST_NAME:  # Compare lists its changes in full
        return free_name("What-if", names, len(names) + 1)
    return unused_name(words, names)


def changes_text(plan: Project, variation: Variation, *, as_title: bool = False) -> str:
    """Its what-ifs and then its market levels, or nothing. A title opens with a capital."""
    parts = []
    if variation.what_ifs.levels:
        parts.append(what_if_words(plan, variation.what_ifs, as_title=as_title))
    for change in variation.market:
        parts.append(level_words(change.driver, change.level, as_title=as_title and not parts))
    return ", ".join(parts)


def kinds_table(workspace: Workspace) -> Table:
    """Whether each saved scenario follows the plan or is a copy, and how it differs from it."""
    rows = []
    for variation in workspace.variations:
        changes = changes_text(workspace.project, variation)
        rows.append([variation.name, "Follows the plan", changes or "nothing"])
    for copy in workspace.scenarios:
        rows.append([copy.name, "A copy", _differences_text(workspace, copy) or "nothing"])
    return Table(
        title="Where each scenario differs from the plan",
        note="One that follows the plan takes on every edit to it. A copy stays as it was saved.",
        headings=["Scenario", "Kind", "Differs in"],
        rows=rows,
    )


def unfit_cautions(workspace: Workspace) -> list[Text]:
    """One for each saved scenario that cannot be valued beside the plan."""
    _, faults = saved_cases(workspace)
    return [
        Text(f"“{name}” no longer fits the plan, and is left out", [reason], caution=True)
        for name, reason in faults.items()
    ]


def _differences_text(workspace: Workspace, copy: Scenario) -> str:
    differences = _differences(workspace, copy)
    unlisted = len(differences) - _MOST_LISTED
    if unlisted > 1:  # “1 more” would take the room of the one that it hides
        differences = [*differences[:_MOST_LISTED], f"{unlisted} more"]
    if copy.what_ifs.levels:
        differences.insert(0, what_if_words(copy.project, copy.what_ifs))
    return joined(differences)


def _differences(workspace: Workspace, copy: Scenario) -> list[str]:
    """The cash flows come last, since the other inputs are their cause."""
    renamed = _named_as(copy.project, workspace.project)
    own = comparable(renamed)
    plan = comparable(workspace.project)
    found = _differing(_general_parts(own), _general_parts(plan))
    if renamed != copy.project:
        found.append("the phases' names")
    elif [phase.name for phase in own.phases] != [phase.name for phase in plan.phases]:
        found.append("the list of phases")
    found += _phase_differences(own, plan, _named_inputs)
    if copy.funding != workspace.funding:
        found.append("the loan")
    found += _phase_differences(own, plan, _cash_flows)
    if not found and (own.name, own.source) != (plan.name, plan.source):
        found.append("its description")
    return found


def _differing(one: _Parts, other: _Parts) -> list[str]:
    return [name for name in {**one, **other} if one.get(name) != other.get(name)]


def _phase_differences(
    own: Project, plan: Project, parts_of: Callable[[Project, int], _Parts]
) -> list[str]:
    """Among the phases that both have. A part that differs in every phase is named once."""
    places = {phase.name: index for index, phase in enumerate(plan.phases)}
    phases_by_part: dict[str, list[str]] = {}
    for index, phase in enumerate(own.phases):
        if phase.name in places:
            for part in _differing(parts_of(own, index), parts_of(plan, places[phase.name])):
                phases_by_part.setdefault(part, []).append(phase.name)
    return [
        f"the {part} of {name}"
        for part, names in phases_by_part.items()
        for name in (["every phase"] if len(names) == len(places) > 1 else names)
    ]


def _named_as(copy: Project, plan: Project) -> Project:
    """A phase that stands in the same place under another name is the same phase."""
    own = [phase.name for phase in copy.phases]
    planned = [phase.name for phase in plan.phases]
    if len(own) != len(planned):
        return copy
    for index, name in enumerate(planned):
        if name not in own and own[index] not in planned:
            copy = rename_phase(copy, index, name)
    return copy


def _general_parts(project: Project) -> _Parts:
    """By its name in a sentence, each part that is no phase's, in a form that can be compared."""
    parts = {in_sentence(name): text for name, text in general_inputs(project).items()}
    return {**parts, "the forecast of demand": project.shared_demand}


def _named_inputs(project: Project, index: int) -> _Parts:
    """Each name loses its unit, which is in brackets."""
    parts = {}
    for heading, text in own_inputs(project, index).items():
        name, _, _ = heading.partition(" (")
        parts[_NOUNS.get(name, in_sentence(name))] = text
    return parts


def _cash_flows(project: Project, index: int) -> _Parts:
    phase = project.phases[index]
    lines = {line: profile(project, amounts) for line, amounts in phase.lines.items()}
    return {"cash flows": (lines, phase.kinds)}
