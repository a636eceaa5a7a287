"""What each saved scenario is, in words."""

from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.figures import joined
from valuation.content.elements.names import in_sentence
from valuation.content.inputs.assumptions import assumed_inputs, general_inputs, phase_inputs
from valuation.content.inputs.building import BUILDING_NAMES, building_inputs
from valuation.content.sensitivity.what_ifs import level_words, what_if_words
from valuation.model.editing.edits import free_name, rename_phase
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario, Variation
from valuation.workspace.scenarios import saved_cases, unused_name

_MOST_LISTED = 4
_LONGEST_NAME = 48  # characters that a chart shows whole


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
    renamed = _named_as(copy.project, workspace.project)
    own = _parts(renamed)
    planned = _parts(workspace.project)
    found = [name for name in own | planned if own.get(name) != planned.get(name)]
    if renamed != copy.project:
        found.append("the phases' names")
    if copy.funding != workspace.funding:
        found.append("the loan")
    if not found and copy.project != workspace.project:
        found.append("its description")
    return found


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


def _parts(project: Project) -> dict[str, object]:
    """By its name in a sentence, each part of a project, in a form that can be compared."""
    parts: dict[str, object] = {
        in_sentence(name): text for name, text in general_inputs(project).items()
    }
    parts["the forecast of demand"] = project.shared_demand
    # These come first, since they are the cause of any cash flows that differ with them.
    for phase in project.phases:
        inputs_set = building_inputs(project, phase)
        for name in BUILDING_NAMES.values():
            parts[f"the {in_sentence(name)} of {phase.name}"] = inputs_set.get(name)
    for index, phase in enumerate(project.phases):
        parts[f"the cash flows of {phase.name}"] = project.first_year, phase.lines, phase.kinds
        inputs = phase_inputs(project, index), assumed_inputs(project, phase)
        parts[f"the inputs of {phase.name}"] = inputs
    return parts
