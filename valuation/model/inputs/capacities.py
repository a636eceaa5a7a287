"""What each phase serves of one demand, and the checks that its lines say the same."""

from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from valuation.checks import Floats, InputError
from valuation.model.inputs.demand import Layers
from valuation.model.inputs.phase import Phase

if TYPE_CHECKING:
    from valuation.model.inputs.project import Project


def capacities(phases: Sequence[Phase]) -> Floats:
    """What each adds, with one demand."""
    return np.array([phase.capacity for phase in phases], dtype=float)


def opening_years(phases: Sequence[Phase]) -> Floats:
    """The calendar year from which each serves, with one demand."""
    return np.array([phase.opening_year for phase in phases], dtype=float)


def served_volumes(phases: Sequence[Phase], years: range, volumes: Floats) -> Floats:
    """Phases by years, on the phases' planned dates."""
    is_open = np.array(years) >= opening_years(phases)[:, None]
    return np.asarray(is_open * Layers.of(capacities(phases)).served(volumes))


def check_capacities(project: "Project") -> None:
    """Refuse phases that do not fit the project's one demand, or its lack of one."""
    demand = project.shared_demand
    if demand is None:
        _check_no_capacity(project.phases)
        return
    check_openings(project.phases, project.years)
    served = served_volumes(project.phases, project.years, np.array(demand.volumes))
    flows = project.flows
    for what, lines, prices in (
        ("revenue follows", flows.revenue, demand.tariffs),
        ("variable costs follow", flows.variable, demand.unit_costs),
    ):
        agrees = np.isclose(lines, served * prices, rtol=1e-9, atol=0).all(axis=1)
        if not agrees.all():
            raise InputError(
                f"{project.phases[int(agrees.argmin())].name}: with one demand, its {what} the "
                "forecast and the capacities. Change those, or let each phase serve its own area."
            )


def check_openings(phases: Sequence[Phase], years: range) -> None:
    """Each phase has a capacity, and opens within the concession and after the one ahead."""
    for phase in phases:
        if phase.capacity is None or phase.opening_year is None:
            raise InputError(f"{phase.name} needs a capacity and an opening year.")
        if phase.opening_year not in years:
            raise InputError(
                f"{phase.name} would open in {phase.opening_year}, outside the concession, "
                f"{years[0]} to {years[-1]}."
            )
    for earlier, later in pairwise(phases):
        if opening_years([later]) < opening_years([earlier]):
            raise InputError(
                f"{later.name} would open in {later.opening_year}, before {earlier.name} does in "
                f"{earlier.opening_year}. It adds to that phase's capacity, so it cannot."
            )


def _check_no_capacity(phases: Sequence[Phase]) -> None:
    for phase in phases:
        if phase.capacity is not None or phase.opening_year is not None:
            raise InputError(
                f"{phase.name} has a capacity or an opening year, but the phases do not serve one "
                "demand. share_demand sets all three."
            )
