"""Each year's flows after the contract's terms and tax. Every row of them is a named array."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats, Whole, settle
from valuation.model.engine.capacity import TRACE, Capacity, capacity_in
from valuation.model.engine.departures import Departures
from valuation.model.engine.tax import (
    Assessment,
    WriteOff,
    assess,
    caught_up,
    depreciation,
    write_off,
)
from valuation.model.engine.terms import Terms
from valuation.model.inputs.actuals import Standing
from valuation.model.inputs.definitions import Party
from valuation.model.inputs.drivers import PAYMENTS, Driver
from valuation.model.inputs.kinds import LINE_KINDS, REVENUE_KINDS, ByKind, LineKind
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import Staging, staging_of


class Exposure(NamedTuple):
    """How a yearly amount follows demand D.

    It gains ``to_demand`` for each unit of D, and ``to_band`` for each unit of ``Terms.band(D)``.
    """

    to_demand: Floats
    to_band: Floats


class FlowsAfterTerms(NamedTuple):
    """Phases by years: revenue after the band, and costs with tax and the other terms."""

    revenues: Floats
    costs: Floats


@dataclass(frozen=True, eq=False)
class Past:
    """The first ``year_count`` years of a running concession, which no what-if or new term changes.

    They are read from ``actual``, the ledger of the signed plan at the actual demand. ``planned``
    is the same with demand on plan. ``phases`` has the phase of each row that is wanted.
    """

    year_count: int
    actual: "Ledger"
    planned: "Ledger"
    phases: Whole | slice

    def kept_in(self, amounts: Floats, past: Floats) -> Floats:
        """A copy of ``amounts`` whose past years are those of ``past``, an array of ``actual``."""
        kept = amounts.copy()
        kept[..., : self.year_count] = past[self.phases, : min(self.year_count, kept.shape[-1])]
        return kept


@dataclass(frozen=True, eq=False)
class Ledger:
    """Arrays are phases by years, after any axis of cases.

    ``lines`` are before any term. ``signed`` is the revenue that follows demand, at the demand on
    which the contract was signed.

    With one demand, the band and the opening years follow the ``capacity``. ``signed`` and the
    exposures then take the lines as if they were in proportion to demand, as the published method
    and the debt layers do.

    A running concession's amounts keep their ``past`` years. Its ``terms`` and its exposures hold
    for the years from the valuation year on.
    """

    lines: ByKind
    signed: Floats
    terms: Terms
    staging: Staging
    capacity: Capacity | None = None
    past: Past | None = None

    def __post_init__(self) -> None:
        if past := self.past:
            lines = ByKind(*map(past.kept_in, self.lines, past.actual.lines))
            settle(self, lines=lines, signed=past.kept_in(self.signed, past.actual.signed))

    @classmethod
    def within(
        cls, capacity: Capacity, others: ByKind, terms: Terms, staging: Staging, past: Past | None
    ) -> Self:
        """With one demand, which gives the revenue and the variable costs."""
        demand = np.maximum(terms.demand, TRACE)
        signed = capacity.revenue * capacity.served(demand) / demand
        return cls(capacity.lines(others, terms.demand), signed, terms, staging, capacity, past)

    def at_demand(self, factors: Floats) -> "Ledger":
        """With each year's demand multiplied by its factor. The band stays where it was signed."""
        terms = replace(self.terms, demand=self.terms.demand * factors)
        lines = self.lines
        if self.capacity:
            return Ledger.within(self.capacity, lines, terms, self.staging, self.past)
        moved = lines._replace(revenue=lines.revenue * factors, variable=lines.variable * factors)
        return Ledger(moved, self.signed, terms, self.staging, past=self.past)

    @property
    def past_years(self) -> int:
        """How many of its years come before the valuation year."""
        return self.past.year_count if self.past else 0

    def _with_past(self, amounts: Floats, row: Callable[["Ledger"], Floats]) -> Floats:
        return self.past.kept_in(amounts, row(self.past.actual)) if self.past else amounts

    def on_plan(self) -> "Ledger":
        """A running concession's ledger, had demand been on plan throughout. Any other stays."""
        if self.past is None:
            return self
        planned = replace(self, past=replace(self.past, actual=self.past.planned))
        return planned.at_demand(1 / np.maximum(self.terms.demand, TRACE))

    def of_cases(self, cases: Whole, year_count: int) -> "Ledger":
        """Some of its cases, in their first so many years."""
        part = np.s_[cases, :, :year_count]
        capacity = self.capacity
        if capacity:
            layers = capacity.layers.at(np.s_[:, :year_count])
            capacity = Capacity(
                capacity.revenue[part], capacity.variable[part], layers, capacity.is_open[part]
            )
        lines = ByKind(*(amounts[part] for amounts in self.lines))
        terms = self.terms.of_cases(cases)
        return Ledger(lines, self.signed[part], terms, self.staging, capacity, self.past)

    def present_values(self, discounts: Floats) -> ByKind:
        """Of the lines of many cases, before any term."""
        return ByKind(*(discounted(amounts, discounts) for amounts in self.lines))

    # The floor and the cap.

    @cached_property
    def band_ages(self) -> Whole:
        """The years counted from each phase's first revenue that follows demand, which is 1.

        With one demand there is one row, counted from the first phase's opening.
        """
        earns = self.capacity.is_open[..., :1, :] if self.capacity else self.signed > 0
        return np.asarray(np.logical_or.accumulate(earns, axis=-1).cumsum(axis=-1))

    @cached_property
    def is_banded(self) -> NDArray[np.bool_]:
        """The years of the band, and those before any revenue. None if there is no band."""
        return np.asarray((self.band_ages <= self.terms.band_years) & self.terms.has_band)

    @cached_property
    def covered(self) -> Floats:
        """The signed revenue in the years of the band."""
        return np.asarray(self.signed * (self.band_ages <= self.terms.band_years))

    @cached_property
    def guarantee(self) -> Floats:
        """What the floor pays."""
        paid = self._paid_for(self.terms.guaranteed(self.terms.demand))
        return self._with_past(paid, lambda actual: actual.guarantee)

    @cached_property
    def shared(self) -> Floats:
        """What the cap takes."""
        taken = 0 - self._paid_for(-self.terms.shared(self.terms.demand))
        return self._with_past(taken, lambda actual: actual.shared)

    def _paid_for(self, more: Floats) -> Floats:
        """What the band's years gain by being paid as if demand were so much more."""
        if self.capacity is None:
            return np.asarray(self.covered * more)
        demand = self.terms.demand
        served = self.capacity.served(demand + more) - self.capacity.served(demand)
        return np.asarray(self.capacity.revenue * self.is_banded * served)

    @property
    def added_revenue(self) -> Floats:
        """What the floor pays, less what the cap takes."""
        return self.guarantee - self.shared

    @cached_property
    def after_band(self) -> ByKind:
        """The lines, with the floor and cap applied to the revenue."""
        return self.lines._replace(revenue=self.lines.revenue + self.guarantee - self.shared)

    # The terms that are a share of a line, such as the royalty, and the grant in amounts.

    @cached_property
    def payments(self) -> dict[Driver, Floats]:
        """Each such term's amounts, whoever pays them."""
        return {term: self._payment(term) for term in PAYMENTS}

    def _payment(self, term: Driver) -> Floats:
        paid = self.terms.shares[term] * self.after_band.of(PAYMENTS[term].share_of)
        return self._with_past(paid, lambda actual: actual.payments[term])

    def paid_by(self, payer: Party) -> Floats:
        """All of one party's ``payments``, and for the government the grant in amounts."""
        own = [self.payments[term] for term, payment in PAYMENTS.items() if payment.payer == payer]
        return np.asarray(sum(own, self.lines.grant if payer == "government" else 0))

    def paid_on(self, *kinds: LineKind) -> Floats:
        """What the concessionaire pays on lines of these kinds, less what it is paid on them."""
        paid = np.zeros_like(self.signed)
        for term, payment in PAYMENTS.items():
            if payment.share_of in kinds:
                paid = paid + payment.sign * self.payments[term]
        return paid

    @cached_property
    def net(self) -> ByKind:
        """The lines as the concessionaire has them: after the band and all payments, before tax."""
        net = {kind: self.after_band.of(kind) for kind in LINE_KINDS}
        for term, payment in PAYMENTS.items():
            kind = payment.share_of
            is_paying = payment.payer == "concessionaire"
            is_lowered = is_paying if kind in REVENUE_KINDS else not is_paying
            amounts = self.payments[term]
            net[kind] = net[kind] - amounts if is_lowered else net[kind] + amounts
        net["capital"] = net["capital"] - self.lines.grant
        return ByKind(*net.values())

    @property
    def earnings(self) -> Floats:
        """All revenue, net."""
        return self.net.revenue + self.net.fixed_revenue

    # When each phase earns.

    @property
    def has_revenue(self) -> NDArray[np.bool_]:
        """With one demand a phase counts from its opening, though it may stand empty on plan."""
        if self.capacity:
            return self.capacity.is_open | (self.lines.fixed_revenue > 0)
        return self.signed + self.lines.fixed_revenue > 0

    @cached_property
    def is_earning(self) -> NDArray[np.bool_]:
        """A phase with no revenue takes the project's earning years after its spending begins."""
        earns = self.has_revenue
        spends = self.lines.capital > 0
        has_spent_before = spends.cumsum(axis=-1) > spends
        serves_others = earns.any(axis=-2, keepdims=True) & has_spent_before
        return np.where(earns.any(axis=-1, keepdims=True), earns, serves_others)

    @cached_property
    def opening(self) -> Whole:
        """Each phase's first earning year, counted from zero, or the number of years if none."""
        earning = self.is_earning
        count: int = earning.shape[-1]
        return np.asarray(np.where(earning.any(axis=-1), earning.argmax(axis=-1), count))

    @property
    def first_opening(self) -> int:
        """The year in which operations start, counted as in ``opening``. For one case only."""
        return int(self.opening[self.staging.gated].min())

    # Tax on plan.

    @cached_property
    def write_off(self) -> WriteOff:
        """When each year's capital is depreciated."""
        terms = self.terms
        return write_off(
            self.opening, terms.depreciation_years, terms.length, self.signed.shape[-1]
        )

    @cached_property
    def depreciation(self) -> Floats:
        """Of the capital, net of grant."""
        scheduled = depreciation(self.net.capital, self.write_off)
        kept = self._with_past(scheduled, lambda actual: actual.depreciation)
        if self.past and not np.array_equal(kept, scheduled):
            return caught_up(kept, scheduled.sum(axis=-1, keepdims=True), self.past.year_count)
        return kept

    @property
    def profit(self) -> Floats:
        """Before tax and before any interest."""
        return self.earnings - self.net.variable - self.net.operating - self.depreciation

    def assess(self, profits: Floats) -> Assessment:
        """The tax on any yearly profits, by these terms."""
        return assess(profits, self.terms.tax_rate, self.terms.loss_years, self.terms.holiday)

    @cached_property
    def assessment(self) -> Assessment:
        """Each row is that of its phase together with the phases that are decided before it."""
        return self.assess(self.staging.running_totals(self.profit))

    @cached_property
    def tax(self) -> Floats:
        """What each phase adds to the tax of those before it, which may be negative."""
        return self.staging.increments(self.assessment.tax)

    def relief(self, deductions: Floats) -> Floats:
        """By how much each phase's tax falls if it may deduct these amounts too."""
        lower = self.assess(self.staging.running_totals(self.profit - deductions)).tax
        return self.tax - self.staging.increments(lower)

    @property
    def added_cost(self) -> Floats:
        """What tax and the payments add to the costs, net."""
        return self.paid_by("concessionaire") + self.tax - self.paid_by("government")

    # Off plan. A departure is taxed at that year's rate on plan, so a loss earns a refund.

    @property
    def marginal_rates(self) -> Floats:
        """The tax on one more unit of profit. Phases that share a gate have the same rates."""
        rates = self.assessment.rates
        return rates[..., self._rated_as, :] if self.staging.has_unavoidable else rates

    @property
    def _rated_as(self) -> Whole:
        return self.staging.last_alongside

    def profit_change(self, revenue_change: Any, demand_change: Any, kept: Any = 1.0) -> Floats:
        """From a change in revenue after the band, and in demand; ``kept`` of it is counted."""
        from_revenue = kept * self.terms.revenue_retained * revenue_change
        return np.asarray(from_revenue - kept * self.net.variable * demand_change)

    def profit_of(self, revenue: Floats, variable: Floats) -> Floats:
        """What so much revenue and variable cost leave, after the payments on them."""
        terms = self.terms
        return np.asarray(terms.revenue_retained * revenue - terms.variable_borne * variable)

    def tax_off_plan(self, profit_change: Floats, built: Floats | float = 1.0) -> Floats:
        """The tax on plan, times the chance that the phase is ``built``, and that on a change."""
        return built * self.tax + self.marginal_rates * profit_change

    @cached_property
    def before_tax(self) -> Exposure:
        """How the net flows follow demand, before tax."""
        return self._exposure(1.0)

    @cached_property
    def after_tax(self) -> Exposure:
        """How the net flows follow demand, after tax."""
        return self._exposure(1 - self.marginal_rates)

    def band_kept(self, band: Floats) -> Floats:
        """What payments and tax leave of these amounts from the floor and cap."""
        return self.profit_change(band, 0, 1 - self.marginal_rates)

    def _exposure(self, kept: Floats | float) -> Exposure:
        return Exposure(
            to_demand=self.profit_change(self.lines.revenue, 1, kept),
            to_band=self.profit_change(self.covered, 0, kept),
        )


@dataclass(frozen=True, eq=False)
class LedgerByGate(Ledger):
    """A row for each year in which a phase may be decided. Each phase's first row is its plan.

    Each row belongs to one of the ``stages``, and is taxed together with the earlier stages on
    their planned dates.
    """

    stages: Whole = field(kw_only=True)

    @cached_property
    def assessment(self) -> Assessment:
        """Each row is that of its phase, with those before it."""
        profit = self.profit
        planned = profit[..., self._planned, :].cumsum(axis=-2)
        return self.assess(self._of_earlier(planned) + profit)

    @cached_property
    def tax(self) -> Floats:
        """What each row adds to the tax of the phases before it."""
        together = self.assessment.tax
        return together - self._of_earlier(together[..., self._planned, :])

    @property
    def _planned(self) -> Whole:
        return np.flatnonzero(np.diff(self.stages, prepend=-1))

    @property
    def _rated_as(self) -> Whole:
        staging = self.staging
        last = staging.stages[staging.last_alongside[staging.order[self.stages]]]
        return np.where(last == self.stages, np.arange(len(last)), self._planned[last])

    def _of_earlier(self, up_to_each_phase: Floats) -> Floats:
        """For each row, the running total up to the phase before its own."""
        return np.asarray(up_to_each_phase[..., self.stages - 1, :] * (self.stages > 0)[:, None])


def discounted(flows: Floats, discounts: Floats) -> Floats:
    """From cases by rows by years to each row's present value."""
    return np.asarray(np.einsum("cpy,cy->cp", flows, discounts))


@cached(64)
def ledger_of(project: Project) -> Ledger:
    """Its arrays are shared, and must not be changed."""
    lines = project.flows
    staging = staging_of(project)
    past = past_of(project)
    if project.shared_demand:
        capacity = capacity_in(Departures(project, {}), len(project.years), slice(1))
        return Ledger.within(capacity.of_case(0), lines, Terms.of(project), staging, past)
    return Ledger(lines, lines.revenue / project.demand, Terms.of(project), staging, past=past)


def past_of(project: Project) -> Past | None:
    """None unless it is a running concession that has been written out as it stands."""
    return _past(project.standing, project.valuation_year) if project.standing else None


@cached(16)
def _past(standing: Standing, valuation_year: int) -> Past:
    plan = standing.plan
    planned = ledger_of(plan)
    actual = planned.at_demand(standing.demand_in(plan.years, valuation_year))
    return Past(max(valuation_year - plan.first_year, 0), actual, planned, phases=slice(None))


def flows_after_terms(project: Project) -> FlowsAfterTerms:
    """The yearly amounts that the NPV discounts."""
    if not project.has_terms:
        return FlowsAfterTerms(project.revenues, project.costs)
    ledger = ledger_of(project)
    return FlowsAfterTerms(
        revenues=project.revenues + ledger.added_revenue, costs=project.costs + ledger.added_cost
    )


def net_after_terms(project: Project) -> Floats:
    """Each year's net flow of all phases together."""
    revenues, costs = flows_after_terms(project)
    return np.asarray((revenues - costs).sum(axis=0))
