"""What saying yes commits: the money at the first gate, and the years in which phases are built."""

from dataclasses import dataclass

import numpy as np

from valuation.checks import Floats
from valuation.model.decisions.rules import best_gates, best_windows, first_stops
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import is_stopping


@dataclass(frozen=True)
class Commitment:
    """Sums over all years, not discounted and before any grant.

    They are of capital, or of all costs if no line ``is_capital``.
    """

    at_first_gate: float
    waiting: float
    is_capital: bool


def commitment(project: Project) -> Commitment:
    """The first gate commits its own phase, and those that the plan's demand passes that year."""
    is_capital = has_lines_for(project, "capital")
    amounts = at_stake(project)
    gates = best_gates(project, "staged")
    stops = first_stops(project, "staged")
    count = 1
    for window, own in zip(best_windows(project)[1:], stops[1:], strict=True):
        if window.gates[0].year > gates[0].year or is_stopping(own, np.zeros(1))[0]:
            break
        count += 1
    # A phase that no demand makes worth building does not wait, and nor do those after it.
    end = next((k for k in range(count, len(gates)) if gates[k].always_stops), len(gates))
    return Commitment(
        at_first_gate=float(amounts[:count].sum()),
        waiting=float(amounts[count:end].sum()),
        is_capital=is_capital,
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
