"""From a concession to its options, for many what-if cases at once.

The published method is that of Pi (2008); docs/method.md has its symbols, and
docs/staged-value.md the staged value's.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.model.engine.case_flows import CaseFlows
from valuation.model.engine.choices import Choices, RunningChoices
from valuation.model.engine.departures import Departures
from valuation.model.engine.ledger import Ledger, ledger_of
from valuation.model.engine.rates import CurveShock, Rates
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.stages import Worth, served_at_gates
from valuation.model.engine.waiting import latest_times, windows_of
from valuation.model.inputs.drivers import TERM_DRIVERS, Driver
from valuation.model.inputs.kinds import ByKind
from valuation.model.inputs.market import log_variance
from valuation.model.inputs.measures import MEASURES, Measure, Method
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import chain_shares, forecast_revealed, staging_of
from valuation.pricing.band import Band
from valuation.pricing.gates import gate_values
from valuation.pricing.solvers.gains import Options
from valuation.pricing.windows import Windows

_MOST_CASES = 2000
_MOST_AMOUNTS = 1_000_000


class Chain(NamedTuple):
    """One phase's own option, through the gates up to it, as ``pricing.gates`` takes it."""

    receipts: Floats
    outlays: Floats
    variances: Floats


class PenaltiesPaid(NamedTuple):
    """Cases by phases: whose penalty is paid for stopping there, when, and its amount."""

    phases: Whole
    times: Whole  # from the valuation year
    amounts: Floats


def cases_at_once(project: Project) -> int:
    """How many to value together. With terms, each holds every year for every gate."""
    if not (project.has_terms or project.has_timing or project.shared_demand):
        return _MOST_CASES
    gates = len(base_case(project).windows.phases if project.has_windows else project.phases)
    return max(min(_MOST_CASES, _MOST_AMOUNTS // (gates * len(project.years))), 1)


@cached(64)
def base_case(project: Project) -> "Cases":
    """The project as it is. Its arrays are shared, and must not be changed."""
    return Cases(project)


@cached(64)
def gate_ledger_of(project: Project, method: Method) -> Ledger:
    """As ``ledger_of``, with a row for each of the method's gates."""
    case = base_case(project)
    project = case.project
    if not ((method == "staged" and project.has_windows) or case.staging.has_unavoidable):
        return ledger_of(project)
    ledger = case.gate_ledger(method)
    return replace(
        ledger,
        lines=ByKind(*(amounts[0] for amounts in ledger.lines)),
        signed=ledger.signed[0],
        terms=ledger_of(project).terms,
        capacity=ledger.capacity.of_case(0) if ledger.capacity else None,
    )


class Cases:
    """A project under a list of what-ifs, which ``Departures`` describes.

    Arrays have a row for each case and a column for each phase. A measure has one entry a case.
    Only the choices at the gates list the phases by stage, in the order of ``staging``.
    A running concession is valued as it stands, and the times of its past are negative.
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
        self.project = project = as_it_stands(project)
        self.staging = staging_of(project)
        self._choices = RunningChoices if project.standing else Choices
        shocks = len(shock(np.zeros((1, 1)))) if shock else 1
        self.departures = Departures(
            project, changes or {}, delay_from=delay_from, delay=delay, least_count=shocks
        )
        self.rates = Rates(self.departures, shock)

        # Each phase's gate, and each year of flows, counted from the valuation year.
        own_gates = project.gate_times + self.departures.date_shifts()
        self.times = own_gates[:, self.staging.decided_with]
        longest = int(self.departures.level("length").max())
        self.periods = project.periods[:1, None] + np.arange(longest)
        self.discounts = self.rates.discounts(self.periods)

        self.flows = CaseFlows(self.departures, self.periods[0])
        self.present_values = self.flows.present_values(self.discounts)  # before any terms
        self._set_present_values()
        self._set_gate_amounts()

    def _set_present_values(self) -> None:
        """The NPV's two sides, and the same amounts parted by whether they follow demand.

        ``moving_pv`` is the method's V, which follows demand. ``fixed_pv`` is its P, which is paid
        whatever demand does. ``band_pv`` is what the NPV counts of the band, at the case's demand.
        """
        lines = self.present_values
        if self.project.has_terms or self.departures.moved.intersection(TERM_DRIVERS):
            worth = Worth.of(self.ledger, lines, self.discounts)
            self.revenue_pv, self.cost_pv, self.moving_pv, self.band_pv = worth
            self.fixed_pv = worth.fixed
            return
        fixed_costs = lines.capital + lines.operating
        self.revenue_pv = lines.revenue + lines.fixed_revenue
        self.cost_pv = lines.variable + fixed_costs
        self.moving_pv = lines.revenue - lines.variable
        self.band_pv = np.zeros_like(lines.revenue)
        self.fixed_pv = fixed_costs - lines.fixed_revenue

    def _set_gate_amounts(self) -> None:
        """The published method grows P to the cost year, and discounts it at the risk-free rate."""
        phases = [self.project.phases[index] for index in self.staging.decided_with]
        gate_to_cost = [phase.effective_cost_year - phase.decision_year for phase in phases]
        cost_times = np.maximum(self.times + gate_to_cost, 0) * ~self.staging.is_built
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
    def ledger(self) -> Ledger:
        """Every year of every case, after the terms and tax."""
        return self.flows.ledger

    def from_today(self, yearly: Floats, year_count: int) -> Floats:
        """From amounts in the years of flows, on the last axis, to so many years from today."""
        first = int(self.periods[0, 0])
        placed = np.zeros((*yearly.shape[:-1], year_count))
        kept = yearly[..., max(-first, 0) :]
        placed[..., max(first, 0) : max(first, 0) + kept.shape[-1]] = kept
        return placed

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

    @cached_property
    def _built_npvs(self) -> Floats:
        """The published method counts a phase that is built at its NPV. The others are zero."""
        return np.asarray((self.revenue_pv - self.cost_pv) * self.staging.is_built)

    @property
    def committed(self) -> Floats:
        """The published method's value of building every phase, come what may."""
        by_phase = np.where(self.staging.is_built, self._built_npvs, self.receipts - self.outlays)
        return np.asarray(by_phase.sum(axis=1))

    @property
    def compound(self) -> Floats:
        """The sum of the phases' own options."""
        return np.asarray(np.maximum(self.phase_options.sum(axis=1), self.committed))

    @cached_property
    def linked(self) -> Floats:
        """One decision at each gate, for all that follows it."""
        staging = self.staging
        receipts = staging.at_gates(self.receipts * ~staging.is_built)
        outlays = staging.at_gates(self.outlays * ~staging.is_built)
        values = gate_values(receipts, outlays, self.variances[:, staging.order])
        return np.asarray(np.maximum(values + self._built_npvs.sum(axis=1), self.committed))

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
        """The value of each phase's ``chain``, or its NPV if it is built.

        An unavoidable phase counts with the first earning phase.
        """
        options = self.staging.joined(self._built_npvs, axis=1).copy()
        for phase in self.staging.undecided:
            options[:, phase] = gate_values(*self.chain(phase))
        return options

    def chain(self, phase: int) -> Chain:
        """The option of a phase that has a gate, through the stages up to its own.

        Its outlay at each earlier gate is what was pre-invested for it there, unless that is built.
        """
        staging = self.staging
        gates = slice(staging.stages[phase] + 1)
        shares = self.chain_shares[:, phase] * ~staging.is_built
        outlays = staging.at_gates(self.outlays * shares)[:, gates]
        receipts = np.zeros_like(outlays)
        receipts[:, -1] = self.receipts[:, staging.decided_at(phase)].sum(axis=1)
        return Chain(receipts, outlays, self.variances[:, staging.order[gates]])

    @cached_property
    def chain_shares(self) -> Floats:
        return chain_shares(self.project)

    # The choices at the gates.

    def choices(self, method: Method) -> Choices:
        return self.stages if method == "staged" else self.published

    @cached_property
    def published(self) -> Choices:
        """The contract value's: demand is risk-neutral, and the gates are as they were dated."""
        staging = self.staging
        times = self.times[:, staging.order]
        carry = np.ones_like(times)  # what a fixed amount at a gate weighs, against the NPV
        if self.project.market.cost_growth == "wacc":
            carry = 1 / self.rates.against_wacc(times)
        # An unavoidable stage takes the penalty of the next gate, so that it is always passed.
        next_gates = np.append(staging.stages[staging.gated], len(staging.order))
        paid_at = next_gates[next_gates.searchsorted(np.arange(len(staging.order)))]
        penalties = np.pad(self._own_penalties(times) * carry, ((0, 0), (0, 1)))[:, paid_at]
        return self._choices(
            staging,
            times=times,
            receipts=staging.at_gates(self.receipts),
            outlays=staging.at_gates(self.outlays),
            penalties=penalties,
            bands=self._bands(times, "contract", np.exp(-self.leakage[:, staging.order]), carry),
            centres=self.rates.risk_neutral_demand(times),
            variances=self.variances[:, staging.order],
        )

    @cached_property
    def stages(self) -> Choices:
        """The staged value's: demand is centred on the plan, and discounting is the NPV's."""
        if self._needs_windows:
            return self._stages_in_windows()
        staging = self.staging
        gates = self._staged_gates[:, staging.order]
        ones = np.ones_like(gates)
        return self._choices(
            staging,
            times=gates,
            receipts=staging.at_gates(self.moving_pv),
            outlays=staging.at_gates(self.fixed_pv),
            penalties=self._staged_penalties,
            bands=self._bands(gates, "staged", after_payout=ones, carry=ones),
            centres=ones,
            variances=self.demand_variances(gates, "staged"),
        )

    @cached_property
    def _needs_windows(self) -> bool:
        return self.project.has_timing or self.project.shared_demand is not None

    def _stages_in_windows(self) -> Choices:
        """With a gate for each year in which a phase may be decided."""
        windows = self.windows
        ledger = self.ledger_by_gate
        worth = Worth.of(ledger, ledger.present_values(self.discounts), self.discounts)
        ones = np.ones_like(windows.times)
        variances = self.demand_variances(windows.times, "staged")
        bands: Sequence[Options]
        if ledger.capacity:
            served = served_at_gates(
                ledger,
                ledger.capacity,
                windows,
                discounts=self.discounts,
                in_years=self.demand_variances(self.periods, "staged"),
                at_gates=variances,
            )
            receipts = np.zeros_like(ones)
            outlays = served.on_plan - served.constant - worth.npv
            bands = served.strips
        else:
            receipts = worth.moving
            outlays = worth.fixed
            bands = self._bands(windows.times, "staged", after_payout=ones, carry=ones)
        return self._choices(
            self.staging,
            times=windows.times,
            receipts=receipts,
            outlays=outlays,
            penalties=self._staged_penalties,
            bands=bands,
            centres=ones,
            variances=variances,
            windows=windows,
        )

    @property
    def _entered_penalties(self) -> Floats:
        """The penalty that is entered for each stage."""
        staging = self.staging
        amounts = ~staging.unavoidable * [phase.stop_penalty for phase in self.project.phases]
        return np.asarray(amounts[staging.order] * (1 + self.departures.level("stop_penalty")))

    def _own_penalties(self, times: Floats) -> Floats:
        """Each stage's own penalty, discounted from these times at the WACC."""
        return np.asarray(self._entered_penalties * self.rates.discounts(times))

    def penalties_paid(self, method: Method) -> PenaltiesPaid:
        """What stopping at each phase's gate costs, which may be the penalty of a later phase."""
        staging = self.staging
        choices = self.choices(method)
        last_times = np.maximum.reduceat(choices.times, choices.dates.firsts, axis=1)
        stages = self.dearest_stages if method == "staged" else np.indices(last_times.shape)[1]
        stages = stages[:, staging.stages]
        amounts = np.take_along_axis(self._entered_penalties, stages, axis=1)
        return PenaltiesPaid(
            phases=staging.order[stages],
            times=np.take_along_axis(last_times, stages, axis=1).astype(np.intp),
            amounts=amounts * ~staging.unavoidable,
        )

    @cached_property
    def dearest_stages(self) -> Whole:
        """The stage whose penalty the staged value pays for stopping at each stage.

        Once the concession has opened, that is the dearest in present value from that stage on.
        """
        own = self._entered_penalties * self.rates.carried_to_today(self.latest_times)
        dearest = np.indices(own.shape)[1]
        for stage in range(self.staging.first_earning + 1, own.shape[1]):
            dearest[:, stage] += own[:, stage:].argmax(axis=1)
        return np.asarray(dearest)

    @property
    def _staged_penalties(self) -> Floats:
        own = self._own_penalties(self.latest_times)
        return np.take_along_axis(own, self.dearest_stages, axis=1)

    def _bands(
        self, gates: Floats, method: Method, after_payout: Floats, carry: Floats
    ) -> list[Band]:
        """One for each gate, or none if no case has a floor or a cap."""
        floor = self.departures.level("floor")
        cap = self.departures.level("cap")
        shared = np.where(np.isinf(cap), 0.0, self.departures.level("shared_above_cap"))[:, 0]
        if not (floor.any() or shared.any()):
            return []
        is_by_gate = method == "staged" and self._needs_windows
        ledger = self.ledger_by_gate if is_by_gate else self.ledger
        if not ledger.covered.any():
            return []
        weights = ledger.after_tax.to_band * self.discounts[:, None]
        if not is_by_gate:
            weights = self.staging.at_gates(weights)
        levels = ledger.terms.demand[:, 0] * after_payout
        floors = floor * carry
        caps = np.where(np.isinf(cap), 1.0, cap) * carry
        in_years = self.demand_variances(self.periods, method)
        at_gates = self.demand_variances(gates, method)
        return [
            Band(
                weights=weights[:, gate, years],
                variances=np.maximum(in_years[:, years] - at_gates[:, [gate]], 0),
                level=levels[:, gate],
                floor=floors[:, gate],
                cap=caps[:, gate],
                shared=shared,
            )
            for gate, years in enumerate(np.asarray(weights.any(axis=0)))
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
        """What the forecast error adds to the variance of ln demand from today to each time."""
        variance = log_variance(self.departures.level("forecast_error"))
        return np.where((times >= self.revealed) & (self.revealed > 0), variance, 0.0)

    @cached_property
    def revealed(self) -> Floats:
        """When the forecast error comes to light."""
        return forecast_revealed(self._staged_gates, ByKind(*self.flows.first_flows).revenue)

    # The staged value's dates.

    @cached_property
    def _staged_gates(self) -> Floats:
        return self.staging.gates_taken(self.times, self.flows.first_flows.min(axis=0))

    @cached_property
    def latest_times(self) -> Floats:
        """When each stage's window ends. Without one, that is its gate."""
        if not self.project.has_windows:
            return self._staged_gates[:, self.staging.order]
        return latest_times(self.departures, self._staged_gates, self.flows.first_flows)

    @cached_property
    def windows(self) -> Windows:
        """A gate for each stage, and each year in which it may be decided."""
        demand = self.project.demand * (1 + self.departures.level("demand"))
        gates = self._staged_gates[:, self.staging.order]
        return windows_of(self.project, gates, self.latest_times, demand)

    @cached_property
    def ledger_by_gate(self) -> Ledger:
        """With a row for each gate of ``windows``."""
        return self.flows.ledger_by_gate(self.windows.phases)

    def gate_ledger(self, method: Method) -> Ledger:
        """With a row for each of the method's gates."""
        if method == "staged" and self._needs_windows:
            return self.ledger_by_gate
        return self.flows.ledger_by_gate(np.arange(len(self.project.phases)))
