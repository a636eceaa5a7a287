"""Set-ups that flatter the option values, and the edits that put them right."""

from dataclasses import replace

from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of


def align_dates(project: Project) -> Project:
    """Decide each phase in its cost year."""
    phases = [
        replace(phase, decision_year=phase.effective_cost_year, cost_year=None)
        for phase in project.phases
    ]
    return replace(project, phases=phases)


def _first_spending(project: Project, phase: Phase) -> int | None:
    yearly = zip(project.years, *(line.amounts for line in phase.costs), strict=True)
    return next((year for year, *amounts in yearly if any(amounts)), None)


def late_gates(project: Project) -> dict[str, int]:
    """The phases that spend before they are decided, each with the year in which it begins to."""
    late = {}
    for index in staging_of(project).gated:
        phase = project.phases[index]
        start = _first_spending(project, phase)
        if start is not None and start < phase.decision_year:
            late[phase.name] = start
    return late


def decide_before_spending(project: Project) -> Project:
    """Move each late gate to the year before its spending, and earlier gates if need be."""
    late = late_gates(project)
    latest = project.years[-1]
    phases = []
    for phase in reversed(project.phases):
        wanted = late[phase.name] - 1 if phase.name in late else phase.decision_year
        latest = max(min(wanted, latest), project.signing_year)
        moved = replace(phase, decision_year=latest, cost_year=None)
        phases.append(phase if latest == phase.decision_year else moved)
    return replace(project, phases=phases[::-1])
