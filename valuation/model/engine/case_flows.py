"""The yearly flows of many what-if cases: on the planned dates, and for each year of a window."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from valuation.checks import Floats, InputError, Whole
from valuation.model.engine.capacity import Capacity, capacity_in
from valuation.model.engine.departures import Departures, Timing
from valuation.model.engine.endings import split_by_kind
from valuation.model.engine.ledger import Ledger, LedgerByGate, Past, past_of
from valuation.model.engine.terms import Terms
from valuation.model.engine.waiting import waits_of
from valuation.model.inputs.contract import check_band
from valuation.model.inputs.drivers import GRANTOR_DRIVERS, MARKET_DRIVERS, TAX_DRIVERS
from valuation.model.inputs.kinds import LINE_KINDS, ByKind
from valuation.model.inputs.staging import staging_of

# The cases of each timing, with their flows: kinds by rows by years
_Timed = list[tuple[Whole, Floats]]


class CaseFlows:
    """``periods`` are the years of the longest case's flows, from the valuation year."""

    def __init__(self, departures: Departures, periods: Floats) -> None:
        self._departures = departures
        self._project = departures.project
        self._staging = staging_of(self._project)
        self._periods = periods
        # The market and the grantor change no flow, so cases that differ in them alone share a row.
        has_one_row = departures.moved <= {*MARKET_DRIVERS, *GRANTOR_DRIVERS}
        self._rows = slice(1) if has_one_row else slice(None)

    @cached_property
    def ledger(self) -> Ledger:
        """Every year of every case, after the terms and tax."""
        return self._ledger(self._timed, self._capacity, past_of(self._project))

    def ledger_by_gate(self, stages: Whole) -> Ledger:
        """With a row for each gate, which belongs to one of these ``stages``."""
        staging = self._staging
        phases = staging.order[stages]
        if phases.tolist() == list(range(len(staging.order))):
            return self.ledger
        waits = waits_of(stages) * ~staging.unavoidable[phases]
        flows = split_by_kind(self._project).for_rows(phases)
        timed = [
            (cases, self._departures.moved_flows(flows, timing, phases, waits))
            for timing, cases in self._departures.timings()
        ]
        capacity = self._capacity.for_rows(phases, waits) if self._capacity else None
        ledger = self._ledger(timed, capacity, past=None)
        if past := past_of(self._project):
            past = replace(past, phases=phases)
        return LedgerByGate(
            ledger.lines, ledger.signed, ledger.terms, staging, capacity, past, stages=stages
        )

    @cached_property
    def first_flows(self) -> Floats:
        """The time of each phase's first flow: kinds by cases by phases. Never is infinite."""
        firsts = np.empty(self._shape)
        for cases, flows in self._timed:
            firsts[:, cases] = self._first_times(flows)[:, None]
        if capacity := self._capacity:
            by_kind = ByKind(*firsts)
            by_kind.revenue[:] = self._first_times(capacity.revenue * capacity.is_open)
            by_kind.variable[:] = self._first_times(capacity.variable * capacity.is_open)
        # With no demand at all, a floor still pays in the years that were signed.
        return np.where(self._departures.factors(demand=1.0) > 0, firsts, np.inf)

    def present_values(self, discounts: Floats) -> ByKind:
        """Cases by phases, before any term."""
        if self._capacity:
            return self.ledger.present_values(discounts)
        values = np.empty(self._shape)
        for cases, flows in self._timed:
            values[:, cases] = discounts[cases, : flows.shape[-1]] @ flows.transpose(0, 2, 1)
        return ByKind(*values * self._departures.factors())

    @property
    def _shape(self) -> tuple[int, int, int]:
        return len(LINE_KINDS), self._departures.count, len(self._project.phases)

    @cached_property
    def _timed(self) -> _Timed:
        project = self._project
        on_plan = Timing(delay=0, late_opening=0, length=len(project.years))
        timed = []
        for timing, cases in self._departures.timings():
            if timing == on_plan:
                flows = project.flows_by_kind
            else:
                flows = self._departures.moved_flows(split_by_kind(project), timing)
            timed.append((cases, flows))
        return timed

    @cached_property
    def _capacity(self) -> Capacity | None:
        if self._project.shared_demand is None:
            return None
        return capacity_in(self._departures, len(self._periods), self._rows)

    @cached_property
    def _terms(self) -> Terms:
        departures = self._departures
        if self._project.tax is None and departures.moved.intersection(TAX_DRIVERS):
            raise InputError("The project has no income tax to vary. Choose another driver.")
        floors = departures.level("floor").ravel()
        caps = departures.level("cap").ravel()
        worst = (floors - caps).argmax()
        check_band(floors[worst], caps[worst])
        return Terms.of(self._project, lambda driver: departures.level(driver)[self._rows, :, None])

    def _ledger(self, timed: _Timed, capacity: Capacity | None, past: Past | None) -> Ledger:
        departures = self._departures
        rows = self._rows
        factors = departures.factors()[:, rows, :, None]
        _, first = timed[0]
        flows = np.zeros((*factors.shape[:2], first.shape[1], len(self._periods)))
        for cases, own in timed:
            flows[:, cases[rows], :, : own.shape[-1]] = own[:, None]
        if capacity:
            return Ledger.within(
                capacity, ByKind(*flows * factors), self._terms, self._staging, past
            )
        prices = ByKind(*departures.factors(demand=1.0)).revenue[rows, :, None]
        signed = ByKind(*flows).revenue * prices / self._project.demand
        flows *= factors
        return Ledger(ByKind(*flows), signed, self._terms, self._staging, past=past)

    def _first_times(self, flows: Floats) -> Floats:
        times = np.where(flows > 0, self._periods[: flows.shape[-1]], np.inf)
        return np.asarray(times.min(axis=-1))
