"""Random paths of demand and of capital costs, and what a rule earns along each."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.model.engine.capacity import Capacity
from valuation.model.engine.cases import base_case, gate_ledger_of
from valuation.model.engine.tax import depreciation
from valuation.model.inputs.market import log_variance
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import Intervals, is_stopping
from valuation.pricing.sampling import EvenDraws


class Results(NamedTuple):
    """Each path's NPV, how much of it the approximate tax would miss, and one if it starts."""

    values: Floats
    tax_gaps: Floats
    started: Floats


class Plan:
    """What all paths share. Amounts are gates by years, before tax: those of building there."""

    def __init__(self, project: Project) -> None:
        case = base_case(project)
        ledger = gate_ledger_of(project, "staged")
        self.ledger = ledger
        self.stages = case.stages
        self.phases = case.stages.dates.phases
        self.is_taxed = project.tax is not None
        self.noise = case.noise  # rounding must not turn a tie into a loss
        self.discounts = case.discounts[0]
        self.moving, self.banded = ledger.before_tax
        self.fixed = ledger.net.fixed_revenue - ledger.net.operating
        # A grant in amounts stays as it is when the capital overruns.
        self.grant_pv = ledger.lines.grant @ self.discounts
        self.capital_pv = ledger.net.capital @ self.discounts + self.grant_pv
        # An overrun multiplies this depreciation. What the grant or the past adds to it is certain.
        still_to_spend = (ledger.net.capital + ledger.lines.grant) * (project.periods >= 0)
        self.depreciation = depreciation(still_to_spend, ledger.write_off)
        self.certain_depreciation = ledger.depreciation - self.depreciation

        dates = np.union1d(self.stages.times, project.periods)
        self.gate_rows = dates.searchsorted(self.stages.times[0])
        self.first_row = len(dates) - len(project.years)
        self.variances = case.demand_variances(dates[None], "staged")[0]
        self.capital_variance = float(log_variance(project.market.capital_error))
        # There is a shock to demand at each date, and then one to each phase's capital.
        capital = np.full(len(project.phases), self.capital_variance)
        self.deviations = np.sqrt(np.append(np.diff(self.variances, prepend=0).clip(0), capital))

    @cached_property
    def mixes(self) -> Floats:
        """The sums of shocks that matter most, a row each.

        They move the NPV, the first phase's NPV, and demand at the first two phases' first gates.
        """
        firsts = self.stages.dates.firsts
        at_stake = np.pad(self.moving[firsts] * self.discounts, ((0, 0), (self.first_row, 0)))
        from_then_on = at_stake[:, ::-1].cumsum(axis=1)[:, ::-1]
        by_phase = np.hstack([from_then_on, -np.diag(self.capital_pv[firsts])])
        by_gate = np.arange(len(self.deviations)) <= self.gate_rows[firsts[:2], None]
        weights = np.vstack([by_phase.sum(axis=0), by_phase[0], by_gate])
        return np.asarray(weights * self.deviations)


class _OwnAreas:
    """What follows demand on each path, where each phase's lines are in proportion to it."""

    def __init__(self, plan: Plan, demand: Floats) -> None:
        self.plan = plan
        self.demand = demand
        terms = plan.ledger.terms
        self.band = terms.band(demand * terms.demand)

    def summed(self, weights: Floats) -> Floats:
        """Over the years, with these weights: gates by paths."""
        moving = (weights * self.plan.moving) @ self.demand
        return np.asarray(moving + (weights * self.plan.banded) @ self.band)

    def yearly(self, built: Floats) -> Floats:
        """Of all that is built: years by paths."""
        amounts = (self.plan.moving.T @ built) * self.demand
        return np.asarray(amounts + (self.plan.banded.T @ built) * self.band)


class _OneDemand:
    """The same, where each phase serves its layer of one demand from the year that it opens."""

    def __init__(self, plan: Plan, demand: Floats, capacity: Capacity) -> None:
        ledger = plan.ledger
        self.is_open = capacity.is_open.astype(float)
        self.gates = np.split(np.arange(len(plan.phases)), plan.stages.dates.firsts[1:])
        actual = demand * ledger.terms.demand
        paid = actual + ledger.terms.band(actual) * ledger.is_banded.T
        self.margins = []  # each phase's, years by paths
        for first in plan.stages.dates.firsts:
            layer = capacity.layers.at(np.s_[first, :, None])
            revenue = capacity.revenue.T * layer.served(paid)
            variable = capacity.variable.T * layer.served(actual)
            self.margins.append(ledger.profit_of(revenue, variable))

    def summed(self, weights: Floats) -> Floats:
        weights = weights * self.is_open
        phases = zip(self.gates, self.margins, strict=True)
        return np.vstack([weights[gates] @ margin for gates, margin in phases])

    def yearly(self, built: Floats) -> Floats:
        phases = zip(self.gates, self.margins, strict=True)
        return np.asarray(
            sum((self.is_open[own].T @ built[own]) * margin for own, margin in phases)
        )


class Paths:
    """Random demand and capital costs. Arrays have a column for each path."""

    def __init__(self, plan: Plan, draws: EvenDraws) -> None:
        self.plan = plan
        ledger = plan.ledger
        shocks = draws.normals(plan.mixes) * plan.deviations[:, None]
        by_date, by_phase = np.split(shocks, [len(plan.variances)])
        self.logs = by_date.cumsum(axis=0) - plan.variances[:, None] / 2
        self.overruns = np.exp(by_phase - plan.capital_variance / 2)[plan.phases]
        demand = np.exp(self.logs[plan.first_row :])
        capacity = ledger.capacity
        self.sales = _OneDemand(plan, demand, capacity) if capacity else _OwnAreas(plan, demand)

        capital = plan.capital_pv[:, None] * self.overruns - plan.grant_pv[:, None]
        self.before_tax = self._worth(plan.discounts) - capital
        # The staged value's tax is a straight line in the profit, so it is found from two parts.
        with_no_profit = ledger.tax_off_plan(-ledger.profit) @ plan.discounts
        rates = ledger.marginal_rates * plan.discounts
        written_off = (rates * plan.depreciation).sum(axis=1)[:, None] * self.overruns
        written_off += (rates * plan.certain_depreciation).sum(axis=1)[:, None]
        self.approximate_tax = with_no_profit[:, None] + self._worth(rates) - written_off

    def follow(self, stops: Sequence[Intervals]) -> Results:
        """What comes of this rule on each path."""
        plan = self.plan
        built = self._built(stops)
        stopped_at = -np.diff(plan.stages.dates.by_phase(built.T).T, axis=0, prepend=1)
        penalty = plan.stages.penalties[0] @ stopped_at
        tax = self._tax(built) if plan.is_taxed else 0.0
        values = (built * self.before_tax).sum(axis=0) - tax - penalty
        return Results(values, (built * self.approximate_tax).sum(axis=0) - tax, started=built[0])

    def _built(self, stops: Sequence[Intervals]) -> Floats:
        """One at each gate at which a path builds."""
        plan = self.plan
        built = np.zeros_like(self.overruns)
        next_phase = np.zeros(built.shape[1], dtype=np.intp)
        for gate in plan.stages.dates.in_order(0):
            logs = self.logs[plan.gate_rows[gate]]
            builds = (next_phase == plan.phases[gate]) & ~is_stopping(stops[gate], logs)
            built[gate] = builds
            next_phase += builds
        return np.asarray(built)

    def _worth(self, weights: Floats) -> Floats:
        """Each gate's revenue less its running costs, summed over the years with these weights."""
        fixed = (weights * self.plan.fixed).sum(axis=1, keepdims=True)
        return np.asarray(fixed + self.sales.summed(weights))

    def _tax(self, built: Floats) -> Floats:
        """The present value of the tax on each path's own profits and losses."""
        plan = self.plan
        profits = (plan.fixed - plan.certain_depreciation).T @ built
        profits += self.sales.yearly(built)
        profits -= plan.depreciation.T @ (built * self.overruns)
        if past := plan.ledger.past_years:
            profits[:past] = plan.ledger.profit[:, :past].T @ built
        return np.asarray(plan.ledger.assess(profits.T).tax @ plan.discounts)
