"""The expected yearly amounts of a concession, over the paths of demand that follow a rule.

They use no random numbers, and are found for many cases at once.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats, Whole
from valuation.model.decisions.rules import following, forecast, forecast_stops, shifted
from valuation.model.decisions.verdict import with_timing
from valuation.model.engine.capacity import TRACE, Calls, Capacity, margin_calls
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.interruption import checkpoint
from valuation.model.engine.terms import Terms
from valuation.model.inputs.drivers import PAYMENTS
from valuation.model.inputs.measures import Method
from valuation.model.inputs.project import Project
from valuation.pricing.averages import average_factor, average_options
from valuation.pricing.following import Builders, Passage, chances_of
from valuation.pricing.survival import Survivors


class Expected(NamedTuple):
    """``yearly`` amounts are cases by years, from the valuation year. ``chances`` are by phase.

    The amounts are each term's item, with "revenue" before the band, "fixed_revenue", "capital",
    "running" costs, "guarantee", "shared_revenue", all the income "tax" and "penalties".
    """

    yearly: dict[str, Floats]
    chances: Floats


class _Averages(NamedTuple):
    """Cases by gates by years. A path that does not build at a gate counts there as zero."""

    built: Floats  # the chance, with one column for all years
    revenue: Floats  # before the band
    variable: Floats
    guarantee: Floats
    shared: Floats


class _Options(NamedTuple):
    """A yearly amount as options on M. All but ``years`` and ``constant`` are cases by options."""

    constant: Floats  # cases by years
    years: Whole
    weights: Floats
    strikes: Floats
    variances: Floats
    puts: bool

    def average(self, passage: Passage) -> Floats:
        """Over the paths that build: their cases by years."""
        cases, _, paths = passage
        amounts = self.constant[cases] * chances_of(paths)[:, None]
        if not self.weights[cases].any():
            return amounts
        values = average_options(paths, self.strikes[cases], self.variances[cases], puts=self.puts)
        in_year = self.years[:, None] == np.arange(amounts.shape[1])
        return np.asarray(amounts + (self.weights[cases] * values) @ in_year)


def on_best_rule(project: Project, method: Method) -> Expected:
    """For one project, with demand centred on the plan."""
    return Forecast(base_case(project), method).expected(_one_case(forecast(project, method)))


def on_planned_dates(project: Project) -> Project:
    """With no choice of date. Building every phase gives the same amounts, which come sooner."""
    return with_timing(project, latest_year=None, trigger=None, obliged=False)


def with_every_phase(cases: Cases, method: Method = "staged") -> Expected:
    """With each phase that is not dropped built on its planned date, whatever demand does."""
    count = len(cases.times)
    certain = Builders(np.ones(count))
    firsts = cases.choices(method).dates.firsts[: cases.staging.kept].tolist()
    passed = [Passage(np.arange(count), gate, certain) for gate in firsts]
    return Forecast(cases, method, from_today=True).expected(passed)


def priced_guarantee(project: Project, method: Method, *, committed: bool) -> Floats:
    """The expected guarantee in each year of flows, if demand has the risk-neutral drift."""
    case = base_case(project)
    if not case.departures.level("floor").any():
        return np.zeros(len(project.years))
    times = case.choices(method).times
    stops = [[]] * times.size if committed else forecast_stops(project, method)
    priced_stops = shifted(stops, -np.log(case.rates.risk_neutral_demand(times)[0]))
    passed = _one_case(following(project, method, priced_stops))
    return np.asarray(Forecast(case, method, priced=True).averages(passed).guarantee.sum(axis=1)[0])


def _one_case(passed: Iterable[Builders | Survivors]) -> list[Passage]:
    return [Passage(np.zeros(1, dtype=np.intp), gate, paths) for gate, paths in enumerate(passed)]


class Forecast:
    """A year at or before its phase's gate takes the demand at the gate, as in the values.

    If the paths are given ``from_today``, they say nothing of demand at the gates. If they are
    ``priced``, demand has the risk-neutral drift.
    """

    def __init__(
        self, cases: Cases, method: Method, *, from_today: bool = False, priced: bool = False
    ) -> None:
        self.cases = cases
        self.method = method
        self.choices = cases.choices(method)
        self.ledger = cases.gate_ledger(method)
        gates = self.choices.times[..., None]
        at_gates = self.choices.variances[..., None]
        # All three are cases by gates by years.
        to_years = np.maximum(cases.demand_variances(cases.periods, method)[:, None], at_gates)
        self.since_gate = to_years if from_today else to_years - at_gates
        self.means = np.broadcast_to(1.0, to_years.shape)
        if priced:
            dates = np.maximum(cases.periods[:, None], gates).reshape(len(gates), -1)
            self.means = cases.rates.risk_neutral_demand(dates).reshape(to_years.shape)
        self._options: dict[int, list[_Options]] = {}

    def expected(self, passed: Iterable[Passage]) -> Expected:
        """Over these paths, which cover every case and gate at which anything is built."""
        ledger = self.ledger
        averages = self.averages(passed)
        built = averages.built
        revenue = averages.revenue + averages.guarantee - averages.shared
        tax = np.zeros_like(revenue[:, 0])
        if self.cases.project.tax:
            profit_change = ledger.profit_of(
                revenue - built * ledger.after_band.revenue,
                averages.variable - built * ledger.lines.variable,
            )
            tax = ledger.tax_off_plan(profit_change, built).sum(axis=1)

        def if_built(amounts: Floats) -> Floats:
            return np.asarray((built.transpose(0, 2, 1) @ amounts)[:, 0])

        lines = {kind: if_built(amounts) for kind, amounts in ledger.lines._asdict().items()}
        lines |= {"revenue": revenue.sum(axis=1), "variable": averages.variable.sum(axis=1)}
        yearly = {
            payment.item: ledger.terms.shares[term][:, 0] * lines[payment.share_of]
            for term, payment in PAYMENTS.items()
        }
        yearly |= {
            "grant": yearly["grant"] + lines["grant"],
            "revenue": averages.revenue.sum(axis=1),
            "fixed_revenue": lines["fixed_revenue"],
            "capital": lines["capital"],
            "running": lines["variable"] + lines["operating"],
            "guarantee": averages.guarantee.sum(axis=1),
            "shared_revenue": averages.shared.sum(axis=1),
            "tax": tax,
        }
        chances = self.choices.by_phase(built[..., 0])
        penalties = self._penalties(chances)
        count = penalties.shape[1]
        placed = {item: self.cases.from_today(amounts, count) for item, amounts in yearly.items()}
        return Expected(placed | {"penalties": penalties}, chances)

    def _penalties(self, chances: Floats) -> Floats:
        """From the valuation year to the last year, or to a gate that a delay has put after it."""
        cases = self.cases
        last = max(cases.periods.max(), self.choices.times.max())
        penalties = np.zeros((len(chances), int(last) + 1))
        if cases.project.has_penalties:
            paid = cases.penalties_paid(self.method)
            gated = cases.staging.gated
            stopping = -np.diff(chances[:, gated], prepend=1)
            times = paid.times[:, gated]
            places = np.arange(len(chances))[:, None], np.maximum(times, 0)
            np.add.at(penalties, places, stopping * paid.amounts[:, gated] * (times >= 0))
        return penalties

    def averages(self, passed: Iterable[Passage]) -> _Averages:
        """What follows demand, at each gate."""
        ledger = self.ledger
        shape = self.since_gate.shape
        built = np.zeros((*shape[:2], 1))
        served, guarantee, shared = np.zeros((3, *shape))
        for passage in passed:
            checkpoint()
            cases, gate, paths = passage
            built[cases, gate, 0] = chances_of(paths)
            if gate not in self._options:
                self._options[gate] = self._options_at(gate)
            amounts = [options.average(passage) for options in self._options[gate]]
            if not ledger.capacity:
                factor = average_factor(paths, len(cases))
                amounts.insert(0, factor[:, None] * self.means[cases, gate])
            for found, average in zip((served, guarantee, shared), amounts, strict=False):
                found[cases, gate] = average
        capacity = ledger.capacity
        if not capacity:
            lines = ledger.lines
            return _Averages(
                built, lines.revenue * served, lines.variable * served, guarantee, shared
            )
        # With one demand, the other two have what is paid for under the floor and under the cap.
        banded = capacity.revenue * ledger.is_banded
        return _Averages(
            built,
            revenue=capacity.revenue * served,
            variable=capacity.variable * served,
            guarantee=banded * (ledger.terms.floor > 0) * np.maximum(guarantee - served, 0),
            shared=banded * np.isfinite(ledger.terms.cap) * np.maximum(served - shared, 0),
        )

    def _options_at(self, gate: int) -> list[_Options]:
        ledger = self.ledger
        terms = ledger.terms
        if ledger.capacity:
            return self._of_one_demand(ledger.capacity, gate)
        if not terms.has_band:
            return []
        covered = ledger.covered[:, [gate]]
        floor = Calls(np.zeros(1), (covered * (terms.floor > 0))[None], terms.floor[None])
        shared = covered * terms.shared_above_cap * np.isfinite(terms.cap)
        cap = Calls(np.zeros(1), shared[None], np.minimum(terms.cap, 1 / TRACE)[None])
        return [self._on_factor(floor, gate, puts=True), self._on_factor(cap, gate)]

    def _of_one_demand(self, capacity: Capacity, gate: int) -> list[_Options]:
        """The share of each year's planned volume that is served, and that is paid for."""
        ledger = self.ledger
        terms = ledger.terms
        is_open = capacity.is_open[:, [gate]].astype(float)

        def paid_for(own: Terms, years: Floats, in_band: float) -> _Options:
            layer = capacity.layers.at(gate)
            calls = margin_calls(
                layer, own, revenue=years, cost=0 * years, in_band=np.array(in_band)
            )
            return self._on_factor(calls, gate)

        served = paid_for(terms, is_open, in_band=0.0)
        if not terms.has_band:
            return [served]
        banded = is_open * ledger.is_banded
        with_floor = replace(terms, cap=np.inf, shared_above_cap=1.0)
        return [
            served,
            paid_for(with_floor, banded * (terms.floor > 0), in_band=1.0),
            paid_for(replace(terms, floor=0.0), banded * np.isfinite(terms.cap), in_band=1.0),
        ]

    def _on_factor(self, calls: Calls, gate: int, *, puts: bool = False) -> _Options:
        """From options on demand as a share of the signed plan, each cases by one row by years."""
        count, _, year_count = self.since_gate.shape
        shape = len(calls.slopes), count, 1, year_count
        slopes = np.broadcast_to(calls.slopes, shape)
        legs, years = np.nonzero(np.broadcast_to(calls.slopes.any(axis=(1, 2)), shape[::3]))
        demand = self.ledger.terms.demand[:, 0] * self.means[:, gate, years]
        levels = np.maximum(demand, TRACE)
        return _Options(
            constant=np.broadcast_to(calls.constant, shape[1:])[:, 0],
            years=years,
            weights=slopes[legs, :, 0, years].T * levels,
            strikes=np.broadcast_to(calls.strikes, shape)[legs, :, 0, years].T / levels,
            variances=self.since_gate[:, gate, years],
            puts=puts,
        )
