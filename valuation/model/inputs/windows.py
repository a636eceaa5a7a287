"""Which phases may have a choice of date, and how late it may run."""

from typing import TYPE_CHECKING

import numpy as np

from valuation.checks import InputError
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.staging import staging_of

if TYPE_CHECKING:
    from valuation.model.inputs.project import Project


def first_with_choice(project: "Project") -> int:
    """The index of the first phase that may have a latest year, a trigger or an obligation.

    It follows the first to earn from demand, whose date is fixed: it reveals the forecast error.
    """
    if project.shared_demand:
        return 1
    has_earned = np.logical_or.accumulate(project.flows.revenue > 0, axis=1)
    return int(has_earned.sum(axis=1).argmax()) + 1


def last_useful_years(project: "Project") -> list[int]:
    """For each phase, the last in which it can be decided and still operate for a year."""
    end = _last_operating_year(project)
    gates = enumerate(_gate_years(project))
    return [gate + end - _opening_year(project, index, gate) for index, gate in gates]


def decision_windows(project: "Project") -> list[range]:
    """For each phase, the years in which it could be decided when the plan was signed."""
    staging = staging_of(project)
    gates = _gate_years(project)
    entered = [
        gate if phase.latest_year is None or unavoidable else max(phase.latest_year, gate)
        for phase, gate, unavoidable in zip(project.phases, gates, staging.unavoidable, strict=True)
    ]
    [latest] = staging.window_ends(np.array([entered], dtype=float), project.phases)
    return [
        range(gate, int(latest[stage]) + 1)
        for gate, stage in zip(gates, staging.stages, strict=True)
    ]


def check_windows(project: "Project") -> None:
    """Refuse a choice of date that is on too early a phase, or that runs too late."""
    first = first_with_choice(project)
    lasts = last_useful_years(project)
    for index, phase in enumerate(project.phases):
        if index < first and phase.timing_terms:
            raise InputError(_too_early(project, phase, revealing=project.phases[first - 1]))
        if phase.latest_year is None:
            continue
        last = lasts[index]
        if phase.latest_year > last:
            raise InputError(
                f"{phase.name}: a latest year of {phase.latest_year} leaves no year to operate by "
                f"{_last_operating_year(project)}. It can be {last} at most."
            )


def _too_early(project: "Project", phase: Phase, revealing: Phase) -> str:
    refusal = f"{phase.name} cannot have {phase.timing_terms[0]}"
    if phase is project.phases[0]:
        return f"{refusal}: it is the first phase, whose date is fixed. Only later phases can."
    return (
        f"{refusal}: only phases after {revealing.name} can. That is the first to earn from "
        "demand, and so shows how good the forecast was."
    )


def _gate_years(project: "Project") -> list[int]:
    """As the staged value takes them."""
    first_flows = [_first_flow(project, phase) for phase in project.phases]
    signed = project.signing_year
    times = np.array([first_flows], dtype=float) - signed
    staging = staging_of(project)
    entered = np.array([[project.phases[k].decision_year - signed for k in staging.decided_with]])
    [gates] = staging.gates_taken(entered, times)
    return [signed + int(gate) for gate in gates]


def _first_flow(project: "Project", phase: Phase) -> float:
    opening = np.inf if phase.opening_year is None else phase.opening_year
    return min([opening, *project.active_years(phase)])


def _last_operating_year(project: "Project") -> int:
    earning = np.flatnonzero(project.revenues.any(axis=0))
    return project.first_year + int(earning[-1]) if earning.size else project.years[-1]


def _opening_year(project: "Project", index: int, gate: int) -> int:
    """A phase that earns nothing serves the others from the year after its first flow."""
    phase = project.phases[index]
    if phase.opening_year is not None:
        return phase.opening_year
    earning = np.flatnonzero(project.revenues[index])
    if earning.size:
        return project.first_year + int(earning[0])
    return min(project.active_years(phase), default=gate) + 1
