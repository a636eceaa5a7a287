"""What the government pays on random paths of demand: its bad cases, and the chance of a call."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.model.decisions.rules import forecast_stops
from valuation.model.engine.cases import base_case, gate_ledger_of
from valuation.model.engine.interruption import checkpoint
from valuation.model.engine.simulation import random_growth
from valuation.model.inputs.measures import Method
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import is_stopping

BAD_CASE = 0.95
_ROUNDING = 1e-9  # of a budget


class BadCases(NamedTuple):
    """Arrays have an entry for each year from the valuation year."""

    yearly_payments: Floats
    yearly_guarantee: Floats
    payments: float  # of their present value
    guarantee: float  # of its present value
    chance_of_call: float  # of at least one
    chance_over_budget: float  # in at least one year


def is_over(payments: Floats, budget: Floats | float) -> NDArray[np.bool_]:
    """Whether each payment exceeds the budget by more than rounding."""
    return np.asarray(payments > budget * (1 + _ROUNDING))


def bad_cases(
    project: Project,
    method: Method,
    *,
    committed: bool,
    discounts: Floats,
    budgets: Floats,
    paths: int,
    seed: int,
) -> BadCases:
    """``discounts`` and ``budgets`` have an entry for each year from the valuation year."""
    yearly_payments, yearly_guarantee = np.zeros((2, len(discounts)))
    payments_today, guarantee_today = np.zeros((2, paths))
    goes_over = np.zeros(paths, dtype=bool)
    for place, payments, guarantee in _Payments(project, method, committed).by_year(paths, seed):
        year = int(project.periods[place])
        yearly_payments[year] = _bad_case(payments)
        goes_over |= is_over(payments, budgets[year])
        payments_today += discounts[year] * payments
        if guarantee.any():
            yearly_guarantee[year] = _bad_case(guarantee)
            guarantee_today += discounts[year] * guarantee
    return BadCases(
        yearly_payments,
        yearly_guarantee,
        payments=_bad_case(payments_today),
        guarantee=_bad_case(guarantee_today),
        chance_of_call=float((guarantee_today > 0).mean()),
        chance_over_budget=float(goes_over.mean()),
    )


class _Payments:
    """Demand is a share of the project's own lines, so a what-if's band lies elsewhere on it.

    Tables are gates by years, with a last row of zeros for a phase that is not built.
    """

    def __init__(self, project: Project, method: Method, committed: bool) -> None:
        self.case = base_case(project)
        self.method = method
        self.choices = self.case.choices(method)
        self.stops = (
            [[]] * self.choices.times.size if committed else forecast_stops(project, method)
        )
        self.ledger = ledger = gate_ledger_of(project, method)
        grantor = project.grantor
        capacity = ledger.capacity
        if capacity:
            revenue = capacity.revenue * capacity.is_open
            covered = revenue * ledger.is_banded
        else:
            revenue = ledger.lines.revenue
            covered = ledger.covered * ledger.terms.demand
        fixed = ledger.paid_by("government") + grantor.payment_share * ledger.lines.fixed_revenue
        tables = fixed, grantor.fee_share * revenue, covered * (ledger.terms.floor > 0)
        to_come = np.array(tables) * (self.case.periods >= 0)
        self.fixed, self.fees, self.covered = np.pad(to_come, ((0, 0), (0, 1), (0, 0)))

    def by_year(self, paths: int, seed: int) -> Iterator[tuple[int, Floats, Floats]]:
        """Each year with any payment, with all that each path pays in it and the guarantee alone.

        The paths go on date by date, so that only one year's demand is held for all of them.
        """
        windows = self.choices.dates
        [gates] = np.maximum(self.choices.times, 0)
        # These three are phases by years.
        due_on = np.maximum(self.case.periods, gates[windows.firsts, None])
        is_moving = np.logical_or.reduceat((self.fees + self.covered)[:-1] > 0, windows.firsts)
        is_fixed = np.logical_or.reduceat(self.fixed[:-1] > 0, windows.firsts)
        if not (is_moving | is_fixed).any():
            return
        dates = np.union1d(gates, due_on[is_moving])
        steps = np.diff(self.case.demand_variances(dates[None], self.method)[0], prepend=0)
        # A year is settled at the first date by which each of its payments is known.
        last_due = np.where(is_moving | is_fixed, due_on, -np.inf).max(axis=0)
        settled_on = np.where(
            last_due < 0, -1, dates[dates.searchsorted(last_due).clip(max=len(dates) - 1)]
        )

        random = np.random.default_rng(seed)
        demand = np.ones(paths)
        next_phase = np.zeros(paths, dtype=np.intp)
        built_at = np.full((len(due_on), paths), -1)  # each phase's gate
        owed: dict[int, Floats] = {}  # the fees and the guarantee of the years that are open
        for date, step in zip(dates, steps, strict=True):
            checkpoint()
            demand *= random_growth(random, step, paths)
            for gate in np.flatnonzero(gates == date).tolist():
                phase = windows.phases[gate]
                builds = (next_phase == phase) & ~is_stopping(self.stops[gate], np.log(demand))
                built_at[phase, builds] = gate
                next_phase += builds
            for phase, year in np.argwhere((due_on == date) & is_moving).tolist():
                if year not in owed:
                    owed[year] = np.zeros((2, paths))
                self._add(owed[year], windows.firsts[phase], year, demand, built_at[phase])
            for year in np.flatnonzero(settled_on == date).tolist():
                fees, guarantee = owed.pop(year) if year in owed else np.zeros((2, paths))
                fixed = sum(self.fixed[:, year].take(own) for own in built_at[is_fixed[:, year]])
                yield year, fixed + fees + guarantee, guarantee

    def _add(self, owed: Floats, first: int, year: int, demand: Floats, built_at: Whole) -> None:
        """Add the fees and the guarantee of one phase, whose ``first`` gate is given."""
        terms = self.ledger.terms
        served = demand
        at_floor = terms.floor / terms.demand
        if capacity := self.ledger.capacity:
            layer = capacity.layers.at((first, year))
            served = layer.served(demand * terms.demand)
            at_floor = layer.served(terms.floor)
        if self.fees[:, year].any():
            owed[0] += self.fees[:, year].take(built_at) * served
        if self.covered[:, year].any():
            owed[1] += self.covered[:, year].take(built_at) * np.maximum(at_floor - served, 0)


def _bad_case(amounts: Floats) -> float:
    """Most paths may pay nothing, and need no sorting."""
    paying = amounts[amounts > 0]
    beyond = round(len(amounts) * (1 - BAD_CASE))
    return float(np.partition(paying, -beyond)[-beyond]) if len(paying) >= beyond else 0.0
