"""From a concession to its options, for many what-if cases at once.

The published method is that of Pi (2008); docs/method.md has its symbols, and
docs/staged-value.md the staged value's.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, InputError, Whole
from valuation.model.engine.choices import Choices
from valuation.model.engine.departures import Departures, Timing
from valuation.model.engine.endings import split_by_kind
from valuation.model.engine.ledger import Ledger
from valuation.model.engine.rates import CurveShock, Rates
from valuation.model.engine.terms import Terms
from valuation.model.inputs.contract import check_band
from valuation.model.inputs.drivers import MARKET_DRIVERS, TAX_DRIVERS, TERM_DRIVERS, Driver
from valuation.model.inputs.gate_dates import forecast_revealed, gates_taken
from valuation.model.inputs.kinds import LINE_KINDS, ByKind
from valuation.model.inputs.market import log_variance
from valuation.model.inputs.measures import MEASURES, Measure, Method
from valuation.model.inputs.project import Project
from valuation.pricing.band import Band
from valuation.pricing.gates import gate_values

_MOST_CASES = 2000
_MOST_AMOUNTS = 1_000_000


class Chain(NamedTuple):
    """One phase's own option, through the gates up to it, as ``pricing.gates`` takes it."""

    receipts: Floats
    outlays: Floats
    variances: Floats


def cases_at_once(project: Project) -> int:
    """How many to value together. With terms, each holds every year of every phase."""
    amounts = len(project.phases) * len(project.years) if project.has_terms else 1
    return min(_MOST_CASES, _MOST_AMOUNTS // amounts)


@cached(64)
def base_case(project: Project) -> "Cases":
    """The project as it is. Its arrays are shared, and must not be changed."""
    return Cases(project)


class Cases:
    """A project under a list of what-ifs, which ``Departures`` describes.

    Arrays have a row for each case and a column for each phase. A measure has one entry a case.
    """

    def __init__(
        self,
        project: Project,
        changes: Mapping[Driver, ArrayLike] | None = None,
        *,
        delay_from: int = 0,
        delay: int = 0,
        shock: CurveShock | None = None,
    ) -> None:
        self.project = project
        shocks = len(shock(np.zeros((1, 1)))) if shock else 1
        self.departures = Departures(
            project, changes or {}, delay_from=delay_from, delay=delay, least_count=shocks
        )
        self.rates = Rates(self.departures, shock)

        # Each phase's gate, and each year of flows, counted from the valuation year.
        self.times = project.gate_times + self.departures.date_shifts()
        longest = int(self.departures.level("length").max())
        self.periods = project.periods[:1, None] + np.arange(longest)
        self.discounts = self.rates.discounts(self.periods)

        self.present_values = self._present_values()  # before any terms
        self._set_present_values()
        self._set_gate_amounts()

    def _set_present_values(self) -> None:
        """The NPV's two sides, and the same amounts parted by whether they follow demand.

        ``moving_pv`` is the method's V, which follows demand. ``fixed_pv`` is its P, which is paid
        whatever demand does. ``band_pv`` is what the NPV counts of the band, at the case's demand.
        """
        lines = self.present_values
        fixed_costs = lines.capital + lines.operating
        self.revenue_pv = lines.revenue + lines.fixed_revenue
        self.cost_pv = lines.variable + fixed_costs
        if not (self.project.has_terms or self.departures.moved.intersection(TERM_DRIVERS)):
            self.moving_pv = lines.revenue - lines.variable
            self.band_pv = np.zeros_like(lines.revenue)
            self.fixed_pv = fixed_costs - lines.fixed_revenue
            return
        ledger = self.ledger
        self.revenue_pv = self.revenue_pv + self._discounted(ledger.added_revenue)
        self.cost_pv = self.cost_pv + self._discounted(ledger.added_cost)
        self.moving_pv = self._discounted(ledger.after_tax.to_demand)
        self.band_pv = self._discounted(ledger.band_kept(ledger.added_revenue))
        self.fixed_pv = self.moving_pv + self.band_pv - (self.revenue_pv - self.cost_pv)

    def _set_gate_amounts(self) -> None:
        """The published method grows P to the cost year, and discounts it at the risk-free rate."""
        phases = self.project.phases
        gate_to_cost = [phase.effective_cost_year - phase.decision_year for phase in phases]
        cost_times = np.maximum(self.times + gate_to_cost, 0)
        self.interest = self.rates.interest(self.times)
        self.cost_interest = self.rates.interest(cost_times)
        self.leakage = self.rates.leakage(self.times)
        self.variances = self.rates.variances(self.times)
        if self.project.market.cost_growth == "wacc":
            self.gate_costs = self.fixed_pv / self.rates.discounts(cost_times)
        else:
            self.gate_costs = self.fixed_pv * np.exp(self.cost_interest)
        self.receipts = self.moving_pv * np.exp(-self.leakage)
        self.outlays = self.gate_costs * np.exp(-self.interest)

    @property
    def noise(self) -> float:
        """An amount so small, beside the present values, that it may be rounding."""
        return float(1e-9 * max(self.revenue_pv.sum(), self.cost_pv.sum()))

    # The measures. Where one is kept above ``committed``, that only removes rounding.

    def measure(self, measure: Measure) -> Floats:
        """Any of the measures below, by its name."""
        checks.one_of("measure", measure, MEASURES)
        return np.asarray(getattr(self, measure))

    @property
    def npv(self) -> Floats:
        return np.asarray((self.revenue_pv - self.cost_pv).sum(axis=1))

    @property
    def committed(self) -> Floats:
        """The published method's value of building every phase, come what may."""
        return np.asarray((self.receipts - self.outlays).sum(axis=1))

    @property
    def compound(self) -> Floats:
        """The sum of the phases' own options."""
        return np.asarray(np.maximum(self.phase_options.sum(axis=1), self.committed))

    @cached_property
    def linked(self) -> Floats:
        """One decision at each gate, for all that follows it."""
        return np.maximum(gate_values(self.receipts, self.outlays, self.variances), self.committed)

    @property
    def flexibility(self) -> Floats:
        """What the right to stop adds in the published method."""
        return self.compound - self.committed

    @property
    def contract(self) -> Floats:
        """The linked value, with the band and the penalties."""
        return self.published.value if self.published.binds else self.linked

    @property
    def staged(self) -> Floats:
        """The NPV with the best choice at each gate, under all the terms."""
        return self.stages.value

    @cached_property
    def phase_options(self) -> Floats:
        """The value of each phase's ``chain``."""
        phases = range(len(self.project.phases))
        return np.column_stack([gate_values(*self.chain(phase)) for phase in phases])

    def chain(self, phase: int) -> Chain:
        """Its outlay at each earlier gate is what was pre-invested for it there."""
        gates = slice(phase + 1)
        receipts = np.zeros_like(self.receipts[:, gates])
        receipts[:, -1] = self.receipts[:, phase]
        outlays = self.outlays[:, gates] * self.project.shares[gates, phase]
        return Chain(receipts, outlays, self.variances[:, gates])

    # The choices at the gates.

    def choices(self, method: Method) -> Choices:
        return self.stages if method == "staged" else self.published

    @cached_property
    def published(self) -> Choices:
        """The contract value's: demand is risk-neutral, and the gates are as they were dated."""
        # What a fixed amount at a gate weighs in this method, against the NPV.
        carry = np.ones_like(self.times)
        if self.project.market.cost_growth == "wacc":
            carry = 1 / self.rates.against_wacc(self.times)
        return Choices(
            times=self.times,
            receipts=self.receipts,
            outlays=self.outlays,
            penalties=self._penalties(self.times) * carry,
            bands=self._bands(self.times, "contract", np.exp(-self.leakage), carry),
            centres=self.rates.risk_neutral_demand(self.times),
            variances=self.variances,
        )

    @cached_property
    def stages(self) -> Choices:
        """The staged value's: demand is centred on the plan, and discounting is the NPV's."""
        gates = self._staged_gates
        ones = np.ones_like(gates)
        return Choices(
            times=gates,
            receipts=self.moving_pv,
            outlays=self.fixed_pv,
            penalties=self._penalties(gates),
            bands=self._bands(gates, "staged", after_payout=ones, carry=ones),
            centres=ones,
            variances=self.demand_variances(gates, "staged"),
        )

    def _penalties(self, gates: Floats) -> Floats:
        """The price of stopping at each gate, discounted at the WACC."""
        amounts = np.array([phase.stop_penalty for phase in self.project.phases])
        changed = amounts * (1 + self.departures.level("stop_penalty"))
        return np.asarray(changed * self.rates.discounts(gates))

    def _bands(
        self, gates: Floats, method: Method, after_payout: Floats, carry: Floats
    ) -> list[Band]:
        """One for each phase, or none if no case has a floor or a cap."""
        floor = self.departures.level("floor")
        cap = self.departures.level("cap")
        shared = np.where(np.isinf(cap), 0.0, self.departures.level("shared_above_cap"))[:, 0]
        if not ((floor.any() or shared.any()) and self.ledger.covered.any()):
            return []
        weights = self.ledger.after_tax.to_band * self.discounts[:, None]
        levels = self.ledger.terms.demand[:, 0] * after_payout
        floors = floor * carry
        caps = np.where(np.isinf(cap), 1.0, cap) * carry
        in_years = self.demand_variances(self.periods, method)
        at_gates = self.demand_variances(gates, method)
        return [
            Band(
                weights=weights[:, phase, years],
                variances=np.maximum(in_years[:, years] - at_gates[:, [phase]], 0),
                level=levels[:, phase],
                floor=floors[:, phase],
                cap=caps[:, phase],
                shared=shared,
            )
            for phase, years in enumerate(np.asarray(weights.any(axis=0)))
        ]

    # Demand.

    def demand_per_unit(self, times: Floats) -> Floats:
        """In the published method, demand as a share of the signed plan when M is 1."""
        return np.asarray(self.rates.risk_neutral_demand(times) * self.project.demand)

    def demand_variances(self, times: Floats, method: Method) -> Floats:
        """Of ln demand. Only the staged value has the forecast error."""
        if method == "contract":
            return self.rates.variances(times)
        return self.rates.variances(times) + self.revealed_variances(times)

    def revealed_variances(self, times: Floats) -> Floats:
        """What the forecast error has added to the variance of ln demand by each time."""
        variance = log_variance(self.departures.level("forecast_error"))
        return np.where(times >= self.revealed, variance, 0.0)

    @cached_property
    def revealed(self) -> Floats:
        """When the forecast error comes to light."""
        return forecast_revealed(self._staged_gates, ByKind(*self._first_flows).revenue)

    @cached_property
    def _staged_gates(self) -> Floats:
        return gates_taken(self.times, self._first_flows.min(axis=0))

    # The yearly flows.

    @cached_property
    def ledger(self) -> Ledger:
        """Every year of every case, after the terms and tax."""
        departures = self.departures
        self._check_terms()
        # The market changes no flow, so cases that differ in it alone share one row.
        rows = slice(1) if departures.moved <= set(MARKET_DRIVERS) else slice(None)
        flows = np.zeros((len(LINE_KINDS), *self.times[rows].shape, self.periods.shape[1]))
        for cases, timed in self._timed_flows:
            flows[:, cases[rows], :, : timed.shape[-1]] = timed[:, None]
        prices = ByKind(*departures.factors(demand=1.0)).revenue[rows, ..., None]
        signed = ByKind(*flows).revenue * prices / self.project.demand
        flows *= departures.factors()[:, rows, ..., None]
        terms = Terms.of(self.project, lambda driver: departures.level(driver)[rows, ..., None])
        return Ledger(ByKind(*flows), signed, terms)

    def _check_terms(self) -> None:
        if self.project.tax is None and self.departures.moved.intersection(TAX_DRIVERS):
            raise InputError("The project has no income tax to vary. Choose another driver.")
        floors = self.departures.level("floor").ravel()
        caps = self.departures.level("cap").ravel()
        worst = (floors - caps).argmax()
        check_band(floors[worst], caps[worst])

    @cached_property
    def _timed_flows(self) -> list[tuple[Whole, Floats]]:
        """The cases of each timing, with their flows: kinds by phases by years."""
        project = self.project
        on_plan = Timing(delay=0, late_opening=0, length=len(project.years))
        timed = []
        for timing, cases in self.departures.timings():
            if timing == on_plan:
                flows = project.flows_by_kind
            else:
                flows = self.departures.moved_flows(split_by_kind(project), timing)
            timed.append((cases, flows))
        return timed

    @cached_property
    def _first_flows(self) -> Floats:
        """For each kind, the time of each phase's first flow. Infinite if it has none."""
        firsts = np.empty((len(LINE_KINDS), *self.times.shape))
        for cases, flows in self._timed_flows:
            times = np.where(flows > 0, self.periods[0, : flows.shape[-1]], np.inf)
            firsts[:, cases] = times.min(axis=-1)[:, None]
        # With no demand at all, a floor still pays in the years that were signed.
        return np.where(self.departures.factors(demand=1.0) > 0, firsts, np.inf)

    def _present_values(self) -> ByKind:
        values = np.empty((len(LINE_KINDS), *self.times.shape))
        for cases, flows in self._timed_flows:
            values[:, cases] = self.discounts[cases, : flows.shape[-1]] @ flows.transpose(0, 2, 1)
        return ByKind(*values * self.departures.factors())

    def _discounted(self, flows: Floats) -> Floats:
        """From cases by phases by years to each phase's present value."""
        return np.asarray(np.einsum("cpy,cy->cp", flows, self.discounts))
