"""Set-ups that flatter the option values, and the edits that put them right."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from valuation.model.editing.edits import free_name, without_orphans
from valuation.model.engine.cases import base_case
from valuation.model.engine.endings import end_ties
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project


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
    for phase in project.phases:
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
        latest = max(min(wanted, latest), project.valuation_year)
        moved = replace(phase, decision_year=latest, cost_year=None)
        phases.append(phase if latest == phase.decision_year else moved)
    return replace(project, phases=phases[::-1])


def closing_phases(project: Project) -> Sequence[Phase]:
    """The phases after the last one that earns, if they have any costs."""
    if project.shared_demand:  # each earns if demand is high enough
        return ()
    earning = np.flatnonzero(project.revenues.sum(axis=1))
    first = int(earning[-1]) + 1 if earning.size else len(project.phases)
    return project.phases[first:] if project.costs[first:].any() else ()


def join_closing_phases(project: Project, index: int) -> Project:
    """Make their costs a part of an earlier phase, which then cannot avoid them."""
    first = len(project.phases) - len(closing_phases(project))
    host = project.phases[index]
    for phase, ties in zip(project.phases[first:], end_ties(project)[first:], strict=True):
        for line in (line for line in phase.costs if any(line.amounts)):
            name = _name_in(host, phase.name, line.name)
            host = replace(
                host,
                costs=[*host.costs, replace(line, name=name)],
                end_ties=[*host.end_ties, replace(ties[line.name], line=name)],
            )
    # Shares are of the whole cost, which has grown.
    costs = base_case(project).fixed_pv[0]
    scale = costs[index] / (costs[index] + costs[first:].sum()) if costs[index] > 0 else 0.0
    early = [replace(each, share=each.share * float(scale)) for each in host.pre_investments]
    joined = project.with_phase(index, replace(host, pre_investments=early))
    return replace(project, phases=without_orphans(joined.phases[:first]))


def _name_in(host: Phase, phase: str, line: str) -> str:
    """The line's own name if it is free there, and otherwise one that says where it came from."""
    taken = [name.casefold() for name in host.lines]
    both = f"{phase[:36]}: {line[:36]}"  # short enough for a name, with a number after it
    candidates = (line, both, free_name(both, taken))
    return next(name for name in candidates if name.casefold() not in taken)
