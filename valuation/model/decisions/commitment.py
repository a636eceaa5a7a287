"""What saying yes commits: the money at the first gate, and the years in which phases are built."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.model.decisions.rules import best_gates, best_windows, first_stops
from valuation.model.engine.cases import base_case, gate_ledger_of
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import is_stopping


@dataclass(frozen=True)
class Commitment:
    """Sums over all years, not discounted and before any grant.

    They are of capital, or of all costs if no line ``is_capital``. The first gate decides so many
    ``phases``. The contract then makes some money ``obliged``, and the rest is ``waiting``.
    """

    at_first_gate: float
    obliged: float
    waiting: float
    is_capital: bool
    phases: int


def commitment(project: Project) -> Commitment:
    """The first gate commits its own phase, and those that the plan's demand passes that year."""
    amounts = at_stake(project)
    gates = best_gates(project, "staged")
    stops = first_stops(project, "staged")
    count = 1
    for window, own in zip(best_windows(project)[1:], stops[1:], strict=True):
        if window.gates[0].year > gates[0].year or is_stopping(own, np.zeros(1))[0]:
            break
        count += 1
    later = range(count, len(gates))
    free = next((k for k in later if not project.phases[k].obliged), len(gates))
    # A phase that no demand makes worth building does not wait, and nor do those after it.
    end = next((k for k in later if gates[k].always_stops), len(gates))
    return Commitment(
        at_first_gate=float(amounts[:count].sum()),
        obliged=float(amounts[count:free].sum()),
        waiting=float(amounts[free:end].sum()),
        is_capital=has_lines_for(project, "capital"),
        phases=count,
    )


def at_stake(project: Project) -> Floats:
    """Each phase's capital, or all its costs if no line is capital."""
    yearly = project.flows.capital if has_lines_for(project, "capital") else project.costs
    return np.asarray(yearly.sum(axis=1))


def building_years(project: Project, index: int) -> list[int]:
    """Those in which a phase spends capital, up to its first earning year: no renewals."""
    ledger = ledger_of(project)
    spending = np.flatnonzero(ledger.lines.capital[index, : ledger.opening[index] + 1])
    return [project.first_year + year for year in spending.tolist()]


class Life(NamedTuple):
    """A phase's first year with a flow, its first of earning, and the year after its last."""

    start: int
    opening: int
    end: int


def likely_life(project: Project, index: int) -> Life | None:
    """If it is decided in the year of its middle path. None if it then has no flow."""
    window = best_windows(project)[index]
    wait = window.reached(0.5).year - window.gates[0].year
    row = base_case(project).stages.dates.firsts[index] + wait
    ledger = gate_ledger_of(project, "staged")
    active = np.flatnonzero(np.any(ledger.lines, axis=0)[row]) + project.first_year
    if not active.size:
        return None
    earning = np.flatnonzero(ledger.has_revenue[row]) + project.first_year
    end = int(active[-1]) + 1
    return Life(int(active[0]), opening=int(earning[0]) if earning.size else end, end=end)
