"""The yearly amounts between the two sides, over the paths that follow the best rule."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats
from valuation.model.decisions.rules import (
    following,
    forecast,
    forecast_stops,
    gate_chances,
    shifted,
)
from valuation.model.engine.capacity import Capacity, margin_calls
from valuation.model.engine.cases import base_case, gate_ledger_of
from valuation.model.engine.simulation import random_growth
from valuation.model.engine.terms import Terms
from valuation.model.inputs.drivers import PAYMENTS
from valuation.model.inputs.measures import Method
from valuation.model.inputs.project import Project
from valuation.pricing.band import expected_excess
from valuation.pricing.following import Builders
from valuation.pricing.intervals import is_stopping
from valuation.pricing.survival import Survivors

BAD_CASE = 0.95
_UNSEEN = 1e-16  # a chance


class GuaranteeCalls(NamedTuple):
    """On the guarantee, from simulated paths."""

    yearly_bad_case: Floats
    bad_case: float  # of their present value
    chance: float  # of at least one


class _Averages(NamedTuple):
    """One gate's, or gates by years. A path that does not build there counts as zero."""

    revenue: Floats  # before the band
    variable: Floats
    guarantee: Floats
    shared: Floats


class Forecast:
    """Demand is a share of the project's own lines, so a what-if's band lies elsewhere on it.

    A year at or before its phase's gate takes the demand at the gate, as in the values.
    """

    def __init__(self, project: Project, method: Method) -> None:
        self.project = project
        self.method = method
        self.case = base_case(project)
        self.ledger = gate_ledger_of(project, method)
        choices = self.case.choices(method)
        self.windows = choices.dates
        self.variances_at = partial(self.case.demand_variances, method=method)
        terms = self.ledger.terms
        self.covered = self.ledger.covered * terms.demand
        self.floor = terms.floor / terms.demand
        self.cap = terms.cap / terms.demand
        self.gates = choices.times[0]
        self.dates = np.maximum(project.periods, self.gates[:, None])  # gates by years
        # The variance of ln demand from each gate to each of its years.
        self.since_gate = self.variances_at(self.dates) - choices.variances[0, :, None]
        self.stops = forecast_stops(project, method)

    def expected(self) -> dict[str, Floats]:
        """Each item's yearly amounts, but the penalties."""
        ledger = self.ledger
        built = gate_chances(self.project, self.method)[:, None]
        averages = self._averages(forecast(self.project, self.method), np.ones_like(self.dates))
        revenue = averages.revenue + averages.guarantee - averages.shared
        profit_change = ledger.profit_of(
            revenue - built * ledger.after_band.revenue,
            averages.variable - built * ledger.lines.variable,
        )
        amounts = {
            "guarantee": averages.guarantee,
            "shared_revenue": averages.shared,
            "tax": ledger.tax_off_plan(profit_change, built),
        }
        following_demand = {"revenue": revenue, "variable": averages.variable}
        for term, payment in PAYMENTS.items():
            planned = built * ledger.lines.of(payment.share_of)
            line = following_demand.get(payment.share_of, planned)
            amounts[payment.item] = ledger.terms.shares[term] * line
        amounts["grant"] = amounts["grant"] + built * ledger.lines.grant
        return {item: by_gate.sum(axis=0) for item, by_gate in amounts.items()}

    def priced_calls(self) -> Floats:
        """Each year's expected guarantee, if demand has the risk-neutral drift."""
        if not self.floor:
            return np.zeros(self.dates.shape[1])
        priced_stops = shifted(self.stops, -np.log(self._priced_means(self.gates)))
        passed = following(self.project, self.method, priced_stops)
        averages = self._averages(passed, self._priced_means(self.dates))
        return np.asarray(averages.guarantee.sum(axis=0))

    def _priced_means(self, times: Floats) -> Floats:
        return self.case.rates.risk_neutral_demand(times.reshape(1, -1)).reshape(times.shape)

    def _averages(self, passed: Sequence[Survivors | Builders], means: Floats) -> _Averages:
        """``means`` are those of demand over all paths, gates by years."""
        capacity = self.ledger.capacity
        by_gate = [
            self._of_one_demand(capacity, gate, paths, means[gate])
            if capacity
            else self._of_own_area(gate, paths, means[gate])
            for gate, paths in enumerate(passed)
        ]
        return _Averages(*np.array(by_gate).transpose(1, 0, 2))

    def _of_own_area(self, gate: int, paths: Survivors | Builders, means: Floats) -> _Averages:
        ledger = self.ledger
        strikes = np.array([level for level in (self.floor, self.cap) if 0 < level < np.inf])
        factors, chances = paths.quadrature(strikes / means[0])
        factors = factors[chances != 0]
        chances = chances[chances != 0]
        demand = means * (factors @ chances)
        below, above = np.zeros((2, len(means)))
        years = self.covered[gate] > 0
        levels = means[years, None] * factors
        variances = self.since_gate[gate, years, None]
        if self.floor > 0:
            below[years] = expected_excess(self.floor, levels, variances) @ chances
        if self.cap < np.inf:
            above[years] = expected_excess(levels, self.cap, variances) @ chances
        return _Averages(
            revenue=ledger.lines.revenue[gate] * demand,
            variable=ledger.lines.variable[gate] * demand,
            guarantee=below * self.covered[gate],
            shared=ledger.terms.shared_above_cap * above * self.covered[gate],
        )

    def _of_one_demand(
        self, capacity: Capacity, gate: int, paths: Survivors | Builders, means: Floats
    ) -> _Averages:
        terms = self.ledger.terms
        is_open = capacity.is_open[gate]
        layer = capacity.layers.at(np.s_[gate, :, None])
        levels = (terms.demand * means)[:, None]
        variances = self.since_gate[gate, :, None]
        ones = np.ones_like(levels)
        paid = partial(margin_calls, layer, revenue=ones, cost=0 * ones)
        # Only a year that is paid on the gate's own demand has kinks that need a cut.
        is_sharp = is_open & (variances[:, 0] == 0)
        kinks = (paid(terms, in_band=ones).strikes / levels)[:, is_sharp]
        factors, chances = paths.quadrature(kinks[kinks > 0])
        is_seen = np.abs(chances) * np.maximum(factors, 1) > _UNSEEN

        def average(own: Terms, years: NDArray[np.bool_], *, in_band: bool) -> Floats:
            """The share of each year's planned volume that is paid for."""
            calls = paid(own, in_band=ones * in_band).in_years(years)
            shares = np.zeros(len(years))
            by_level = calls.expected(levels[years] * factors[is_seen], variances[years])
            shares[years] = by_level @ chances[is_seen]
            return shares

        served = average(terms, is_open, in_band=False)
        banded = is_open & self.ledger.is_banded[0]
        guaranteed, shared = np.zeros((2, len(means)))
        if terms.floor > 0:
            topped_up = average(replace(terms, cap=np.inf), banded, in_band=True)
            guaranteed = np.maximum(topped_up - served, 0) * banded
        if terms.cap < np.inf:
            capped = average(replace(terms, floor=0.0), banded, in_band=True)
            shared = np.maximum(served - capped, 0) * banded
        [revenue] = capacity.revenue
        [variable] = capacity.variable
        return _Averages(
            revenue * served, variable * served, revenue * guaranteed, revenue * shared
        )

    def simulated_calls(self, discounts: Floats, paths: int, seed: int) -> GuaranteeCalls:
        """Date by date, so that only one year's demand is held for all paths."""
        windows = self.windows
        due = self._due()
        is_due = np.logical_or.reduceat(due > 0, windows.firsts)  # phases by years
        due_on = self.dates[windows.firsts]
        dates = np.union1d(self.gates, due_on[is_due]) if is_due.any() else np.zeros(0)
        steps = np.diff(self.variances_at(dates[None])[0], prepend=0)
        random = np.random.default_rng(seed)
        demand = np.ones(paths)
        next_phase = np.zeros(paths, dtype=np.intp)
        built_at = np.full((len(is_due), paths), -1)  # each phase's gate
        due = np.vstack([due, np.zeros(len(discounts))])  # the last row is for a phase not built
        yearly = np.zeros(len(discounts))
        total = np.zeros(paths)
        owed: dict[int, Floats] = {}  # for years whose payments wait on a later gate
        for date, step in zip(dates, steps, strict=True):
            demand *= random_growth(random, step, paths)
            for gate in np.flatnonzero(self.gates == date).tolist():
                phase = windows.phases[gate]
                builds = (next_phase == phase) & ~is_stopping(self.stops[gate], np.log(demand))
                built_at[phase, builds] = gate
                next_phase += builds
            for phase, year in np.argwhere((due_on == date) & is_due).tolist():
                shortfall = self._shortfall(windows.firsts[phase], year, demand)
                owed[year] = owed.get(year, 0) + due[:, year].take(built_at[phase]) * shortfall
            for year in [year for year in owed if due_on[is_due[:, year], year].max() == date]:
                paid = owed.pop(year)
                yearly[year] = _bad_case(paid)
                total += discounts[year] * paid
        return GuaranteeCalls(yearly, bad_case=_bad_case(total), chance=float((total > 0).mean()))

    def _due(self) -> Floats:
        """What the floor pays for a unit of ``_shortfall``: gates by years."""
        capacity = self.ledger.capacity
        covered = self.covered
        if capacity:
            covered = capacity.revenue * capacity.is_open * self.ledger.is_banded
        return np.asarray(covered * (self.floor > 0))

    def _shortfall(self, gate: int, year: int, demand: Floats) -> Floats:
        """How much more demand a phase is paid for than it serves, on each path."""
        capacity = self.ledger.capacity
        if capacity is None:
            return np.asarray(np.maximum(self.floor - demand, 0))
        terms = self.ledger.terms
        layer = capacity.layers.at((gate, year))
        served = layer.served(demand * terms.demand)
        return np.asarray(np.maximum(layer.served(terms.floor) - served, 0))


def _bad_case(amounts: Floats) -> float:
    """Most paths pay nothing, and need no sorting."""
    paying = amounts[amounts > 0]
    beyond = round(len(amounts) * (1 - BAD_CASE))
    return float(np.partition(paying, -beyond)[-beyond]) if len(paying) >= beyond else 0.0
