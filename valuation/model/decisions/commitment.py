"""What saying yes commits: the money at the first gate, and the years in which phases are built."""

from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.model.decisions.rules import best_gates, best_stops, best_windows
from valuation.model.engine.cases import base_case, gate_ledger_of
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.intervals import is_stopping


@dataclass(frozen=True)
class Commitment:
    """Sums over all years, not discounted and before any grant.

    They are of capital, or of all costs if no line ``is_capital``. The first gate commits some
    money at once, and makes more ``obliged`` later. The rest is ``waiting``. ``next_phase`` is the
    first phase that a later gate decides, if there is one.
    """

    at_first_gate: float
    obliged: float
    waiting: float
    is_capital: bool
    next_phase: int | None


def commitment(project: Project) -> Commitment:
    """The first gate commits its own phase, and those that the plan's demand passes that year."""
    amounts = at_stake(project)
    staging = staging_of(project)
    gates = best_gates(project, "staged")

    def is_decided_at_once(index: int) -> bool:
        stops = best_stops(project, "staged")[base_case(project).stages.first_gates[index]]
        is_same_year = best_windows(project)[index].gates[0].year == gates[0].year
        return is_same_year and not is_stopping(stops, np.zeros(1))[0]

    at_once = [0, *takewhile(is_decided_at_once, staging.gated[1:])]
    later = staging.gated[len(at_once) :]
    obliged = list(takewhile(lambda index: staging.obliged[index], later))
    # A phase that no demand makes worth building does not wait, and nor do those after it.
    waiting = list(takewhile(lambda index: not gates[index].always_stops, later[len(obliged) :]))

    def decided_with(phases: list[int]) -> float:
        return float(amounts[np.isin(staging.decided_with, phases)].sum())

    at_first_gate = float(amounts[at_once].sum())
    return Commitment(
        at_first_gate=at_first_gate,
        obliged=decided_with([*at_once, *obliged]) - at_first_gate,
        waiting=decided_with(waiting),
        is_capital=has_lines_for(project, "capital"),
        next_phase=later[0] if later else None,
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
    row = base_case(project).stages.first_gates[index] + wait
    ledger = gate_ledger_of(project, "staged")
    active = np.flatnonzero(np.any(ledger.lines, axis=0)[row]) + project.first_year
    if not active.size:
        return None
    earning = np.flatnonzero(ledger.has_revenue[row]) + project.first_year
    end = int(active[-1]) + 1
    return Life(int(active[0]), opening=int(earning[0]) if earning.size else end, end=end)
