"""The rules of a running concession again, for the fine grid of ``staged_reference``."""

from dataclasses import replace
from math import log

import numpy as np

from tests.model import reference
from tests.model.staged_plan import Plan
from tests.model.staged_reference import Grid, roll_back
from valuation import Actuals

_PROHIBITIVE = 1e9


class RunningPlan(Plan):
    """A built phase must pass its gate today, and a dropped one cannot afford to."""

    def __init__(self, project):
        actuals = project.actuals or Actuals()
        self.today = today = project.valuation_year
        signing = min(project.first_year, project.phases[0].decision_year)
        super().__init__(replace(project, valuation_year=signing, actuals=None))

        self.path = np.ones(len(self.years))
        for year, share in actuals.demand.items():
            if year <= today:
                self.path[self.years >= year] = share
        self.demand = self.path[-1]

        names = [phase.name for phase in project.phases]
        self.built, self.dropped = [], []
        ahead = signing
        for k in self.gated:
            if self.dropped or (names[k] == actuals.dropped and self.gates[k] <= today):
                self.dropped.append(k)
                continue
            year = actuals.decided.get(names[k], today + 1)
            if year > today and self.latest[k] < today:
                year = max(self.gates[k], ahead)
            if year <= today:
                self.built.append(k)
            ahead = year if year <= today else max(self.gates[k], today)
            self.delays[k] = ahead - self.gates[k]
            self.gates[k] = ahead
        self.on_time = [self.flows(k, wait=0) for k in self.phases]
        self.revealed = self._year_revealed()
        self.penalties = {k: self._dearest_penalty(k) for k in self.gated}
        for k in self.built:
            self.gates[k] = self.latest[k] = today
        for k in self.dropped:
            self.gates[k] = self.latest[k] = max(self.latest[k], today)
        for k in self.phases:
            if k not in self.gated:
                self.gates[k] = self.latest[k] = self.gates[self.first_earning]
        self.project = replace(project, actuals=None)

    def _dearest_penalty(self, k):
        due = [(self.project.phases[j].stop_penalty, self.latest[j]) for j in self.later(k)]
        return max(
            due, key=lambda own: own[0] * reference.discount(self.project, own[1] - self.today)
        )

    def flows(self, k, wait):
        flows = super().flows(k, wait)
        if k in getattr(self, "dropped", ()):
            nothing = np.zeros(len(self.years))
            lines = ("price", "unit_cost", "fixed_revenue", "operating", "capital", "grant")
            return replace(flows, **dict.fromkeys(lines, nothing))
        return flows

    def penalty(self, k):
        return self.penalties[k]

    def is_obliged(self, k):
        return k in self.built or super().is_obliged(k)

    def trigger(self, k, year):
        return np.inf if k in self.dropped else super().trigger(k, year)

    def discount(self, years):
        return super().discount(np.maximum(years, self.today)) * (years >= self.today)

    def variance(self, year):
        market = self.project.market
        error = log(1 + market.forecast_error**2) if self.today < self.revealed <= year else 0
        return float(market.variances(max(year - self.today, 0))) + error

    def profit(self, k, wait):
        return self.flows(k, wait).earned(self.path) - self.depreciation(k, wait)

    def tax(self, k, wait):
        if k in self.dropped:
            return np.full(len(self.years), _PROHIBITIVE), np.zeros(len(self.years))
        return super().tax(k, wait)

    def net_flows(self):
        """Each year's, after tax, with every phase that is not dropped."""
        net = sum(flows.earned(self.path) - flows.own_capital for flows in self.on_time)
        return net - sum(self.tax(k, wait=0)[0] for k in self.gated if k not in self.dropped)

    def npv(self):
        return self.net_flows() @ self.discount(self.years)

    def staged_value(self, points=20_001):
        value, _ = roll_back(self, Grid(self, points))
        return value
