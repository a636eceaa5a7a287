"""One validated, immutable concession."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from valuation import checks
from valuation.checks import (
    MAX_LEAD_YEARS,
    MAX_PHASES,
    MAX_YEARS,
    Floats,
    InputError,
    Whole,
    settle,
)
from valuation.model.inputs.actuals import Actuals, Standing, progress_of
from valuation.model.inputs.assumptions import Prices
from valuation.model.inputs.capacities import check_capacities
from valuation.model.inputs.contract import Contract, OffPlan, Tax
from valuation.model.inputs.demand import SharedDemand
from valuation.model.inputs.grantor import Grantor
from valuation.model.inputs.kinds import LINE_KINDS, ByKind
from valuation.model.inputs.market import Market
from valuation.model.inputs.phase import Phase, WhatIfPhase
from valuation.model.inputs.staging import check_unavoidable
from valuation.model.inputs.windows import check_windows

Unit: TypeAlias = Literal["", "thousand", "million", "billion"]
UNITS: tuple[Unit, ...] = get_args(Unit)


@dataclass(frozen=True)
class Project:
    """A concession: its phases, its market and its terms. Vary one with ``dataclasses.replace``.

    Parameters
    ----------
    name : str
        Up to 80 characters.
    valuation_year : int
        The calendar year to which amounts are discounted. Before signing it is the first year, or
        up to 50 before it. In a later year the concession is running, and earlier flows are past.
    first_year : int
        The calendar year of every line's first amount. All lines have the same 1 to 150 years.
    phases : sequence of Phase
        From 1 to 30, in the order of their gates.
    market : Market
    currency : str
        A label, such as "€". No amount is converted.
    unit : {"", "thousand", "million", "billion"}
        The multiple of the currency that every amount, and every result, is in.
    source : str
        Where the figures come from.
    imported : bool
        Whether its dates and market began as defaults, and are not confirmed.
    contract : Contract or None
    tax : Tax or None
    grantor : Grantor
        The government's own inputs, such as who pays the tariff.
    actuals : Actuals or None
        What has happened in a running concession. With None, everything has gone as planned.
    prices : Prices or None
        The inflation of costs and the indexation of revenue. A flow that moves to a later year
        rises by them. With None, it keeps its amount.
    default_market
        The market with which an ``imported`` project began. It is not public.
    shared_demand
        ``share_demand`` sets it.

    Raises
    ------
    InputError
        If an amount is negative or missing, lines differ in length, two phases share a name, a
        date is out of order or outside the concession, or a pre-investment is for no later phase.
        Also if a latest year leaves no year to operate, or too early a phase has a choice of date
        or is unavoidable, or the actuals do not fit the plan.
    """

    name: str
    valuation_year: int
    first_year: int
    phases: Sequence[Phase]
    market: Market = field(default_factory=Market)
    currency: str = ""
    unit: Unit = ""
    source: str = ""
    imported: bool = False
    contract: Contract | None = None
    tax: Tax | None = None
    grantor: Grantor = field(default_factory=Grantor)
    actuals: Actuals | None = None
    prices: Prices | None = field(default=None, kw_only=True)
    shared_demand: SharedDemand | None = field(default=None, kw_only=True)
    default_market: Market | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        settle(
            self,
            name=checks.label("The project's name", self.name),
            currency=checks.label("The currency", self.currency, optional=True),
            source=checks.printable("The source", self.source),
            valuation_year=checks.year("The valuation year", self.valuation_year),
            first_year=checks.year("The first year", self.first_year),
            phases=checks.entries("phases", self.phases),
        )
        checks.one_of("unit", self.unit, UNITS)
        _check_optional("contract", self.contract, Contract)
        _check_optional("tax", self.tax, Tax)
        _check_optional("actuals", self.actuals, Actuals)
        _check_optional("prices", self.prices, Prices)
        if not isinstance(self.grantor, Grantor):
            raise InputError(f"grantor must be a Grantor; it is {checks.shown(self.grantor)}.")
        if not 1 <= len(self.phases) <= MAX_PHASES:
            raise InputError(
                f"A project has between 1 and {MAX_PHASES} phases, not {len(self.phases)}."
            )
        checks.distinct("phases", [phase.name for phase in self.phases])
        check_year_count(len(self.years))
        settle(self, phases=tuple(self._with_checked_amounts(phase) for phase in self.phases))
        self._check_dates()
        self._check_pre_investments()
        _check_optional("shared_demand", self.shared_demand, SharedDemand)
        if self.shared_demand:
            settle(self, shared_demand=self.shared_demand.checked(self.years))
        # A what-if is made from a plan that has passed, and may move its dates past the end.
        if not isinstance(self.phases[0], WhatIfPhase):
            check_capacities(self)
            if any(phase.unavoidable for phase in self.phases):
                check_unavoidable(self)
            if self.has_timing:
                check_windows(self)
            if self.actuals and self.is_running:
                progress_of(self)

    @property
    def years(self) -> range:
        """The calendar years of its flows."""
        return range(self.first_year, self.first_year + len(self.phases[0].revenue))

    @property
    def signing_year(self) -> int:
        """The valuation year, or in a running concession the earliest of the plan's own dates."""
        dates = (min(phase.decision_year, phase.effective_cost_year) for phase in self.phases)
        return min(self.valuation_year, self.first_year, *dates)

    @property
    def is_running(self) -> bool:
        """Whether it is valued after its signing."""
        return self.valuation_year > self.signing_year

    @property
    def past_years(self) -> int:
        """How many of its years come before the valuation year."""
        return max(self.valuation_year - self.first_year, 0)

    @property
    def standing(self) -> Standing | None:
        """What is known of its past, if it has been written out by ``as_it_stands``."""
        return self.actuals if isinstance(self.actuals, Standing) else None

    def check_unsigned(self, subject: str) -> None:
        """Refuse, in a running concession, a calculation that makes sense only before signing."""
        if self.is_running:
            raise InputError(unsigned_only(self, subject))

    @property
    def periods(self) -> Floats:
        """Years from the valuation year to each year of flows."""
        return np.arange(len(self.years), dtype=float) + (self.first_year - self.valuation_year)

    @property
    def gate_times(self) -> Whole:
        """Years from the valuation year to each phase's decision year."""
        return np.array([phase.decision_year - self.valuation_year for phase in self.phases])

    @property
    def demand(self) -> float:
        """The demand that its lines hold from the valuation year on, as a share of the plan."""
        return self.contract.demand if isinstance(self.contract, OffPlan) else 1.0

    def one_demand(self) -> SharedDemand:
        """``shared_demand``, which must be there."""
        if self.shared_demand is None:
            raise InputError("The phases do not serve one demand.")
        return self.shared_demand

    @property
    def flows(self) -> ByKind:
        """For each kind of line, phases by years."""
        return ByKind(*self.flows_by_kind)

    @property
    def revenues(self) -> Floats:
        """Phases by years, fixed revenue included."""
        return np.array([np.sum(list(p.revenues.values()), axis=0) for p in self.phases])

    @property
    def costs(self) -> Floats:
        """Phases by years, all cost lines together."""
        return np.array([np.sum([c.amounts for c in p.costs], axis=0) for p in self.phases])

    @property
    def flows_by_kind(self) -> Floats:
        """``flows`` as one array."""
        return self.summed_by_kind(self.flows_by_line)

    @property
    def flows_by_line(self) -> Floats:
        """For each place that a line can have in its phase, phases by years."""
        lines = [list(phase.lines.values()) for phase in self.phases]
        flows = np.zeros((max(map(len, lines)), len(lines), len(self.years)))
        for index, own in enumerate(lines):
            flows[: len(own), index] = own
        return flows

    @property
    def has_mixed_kinds(self) -> bool:
        """Whether any revenue is fixed or any cost follows demand."""
        flows = self.flows
        return bool(flows.fixed_revenue.any() or flows.variable.any())

    @property
    def has_penalties(self) -> bool:
        return any(phase.stop_penalty for phase in self.phases)

    @property
    def has_grant_lines(self) -> bool:
        """Whether any phase has a grant in yearly amounts."""
        return any(any(phase.grant) for phase in self.phases if phase.grant)

    @property
    def has_band(self) -> bool:
        """Whether it has a floor or a cap."""
        return self.contract is not None and self.contract.has_band

    @property
    def has_terms(self) -> bool:
        """Whether it has a band, a royalty, a grant, a penalty or tax."""
        has_payments = self.contract is not None and self.contract.has_payments
        is_taxed = self.tax is not None
        return (
            has_payments or self.has_penalties or self.has_band or is_taxed or self.has_grant_lines
        )

    @property
    def government_pays_revenue(self) -> bool:
        """Whether any of the revenue is a fee or an availability payment of the government's."""
        grantor = self.grantor
        return any(
            (grantor.fee_share and any(phase.revenue))
            or (grantor.payment_share and any(phase.fixed_revenue))
            for phase in self.phases
        )

    @property
    def involves_government(self) -> bool:
        """Whether any money can pass between the government and the concessionaire."""
        return self.has_terms or self.government_pays_revenue

    @property
    def has_windows(self) -> bool:
        """Whether any phase has a latest year."""
        return any(phase.latest_year is not None for phase in self.phases)

    @property
    def has_obligations(self) -> bool:
        """Whether any phase has a trigger, or is obliged."""
        return any(phase.obliged or phase.trigger is not None for phase in self.phases)

    @property
    def has_timing(self) -> bool:
        """Whether any phase is more than a free choice in one year."""
        return self.has_windows or self.has_obligations

    @property
    def all_revenue_is_fixed(self) -> bool:
        flows = self.flows
        return bool(flows.fixed_revenue.any() and not flows.revenue.any())

    @property
    def net_flows(self) -> Floats:
        """Each year's revenue and grant less its costs, before the contract's terms and tax."""
        return np.asarray((self.revenues + self.flows.grant - self.costs).sum(axis=0))

    def summed_by_kind(self, lines: Floats) -> Floats:
        """From amounts laid out as ``flows_by_line``, to the layout of ``flows_by_kind``."""
        flows = np.zeros((len(LINE_KINDS), *lines.shape[1:]))
        for index, phase in enumerate(self.phases):
            for place, kind in enumerate(phase.kinds.values()):
                flows[LINE_KINDS.index(kind), index] += lines[place, index]
        return flows

    def with_phase(self, index: int, phase: Phase) -> "Project":
        """With this phase in place of the one at ``index``."""
        return replace(self, phases=[*self.phases[:index], phase, *self.phases[index + 1 :]])

    def with_contract(self, **terms: Any) -> "Project":
        """With these fields of its contract changed. A contract that has no term left is None."""
        contract = replace(self.contract or Contract(), **terms)
        return replace(self, contract=None if contract == Contract() else contract)

    def active_years(self, phase: Phase) -> list[int]:
        """The years in which a phase has any flow."""
        flows = zip(self.years, *phase.lines.values(), strict=True)
        return [year for year, *amounts in flows if any(amounts)]

    def _with_checked_amounts(self, phase: Phase) -> Phase:
        def checked(line: str, amounts: Sequence[float]) -> Sequence[float]:
            if len(amounts) != len(self.years):
                raise InputError(
                    f"{phase.name}: {line} has {len(amounts)} amounts for {len(self.years)} years."
                )
            return [
                checks.number(f"{phase.name}, {year}: {line}", amount, low=0)
                for year, amount in zip(self.years, amounts, strict=True)
            ]

        # Most phases come from a project that has passed, and rebuilding them is slow.
        is_clean = all(
            len(amounts) == len(self.years) and _are_plain(amounts)
            for amounts in phase.lines.values()
        )
        return phase if is_clean else phase.with_amounts(checked)

    def _check_pre_investments(self) -> None:
        for index, phase in enumerate(self.phases):
            later = [other.name for other in self.phases[index + 1 :]]
            for early in phase.pre_investments:
                if early.for_phase not in later:
                    raise InputError(
                        f"{phase.name} pre-invests for “{early.for_phase}”, "
                        "which is not a later phase."
                    )

    def _check_dates(self) -> None:
        earliest = self.first_year - MAX_LEAD_YEARS
        if not earliest <= self.valuation_year <= self.years[-1]:
            raise InputError(
                f"The valuation year, {self.valuation_year}, must be a year of the concession, "
                f"{self.first_year} to {self.years[-1]}, or up to {MAX_LEAD_YEARS} years before it."
            )
        start = str(earliest)
        if self.valuation_year < self.first_year:  # nothing can have happened yet
            earliest = self.valuation_year
            start = f"the valuation year, {earliest},"
        for phase in self.phases:
            for what, year in (("decision", phase.decision_year), ("cost", phase.cost_year)):
                if year is not None and not earliest <= year <= self.years[-1]:
                    raise InputError(
                        f"{phase.name}: the {what} year, {year}, must lie between {start} and the "
                        f"last year, {self.years[-1]}."
                    )
        for earlier, later in pairwise(self.phases):
            if later.decision_year < earlier.decision_year:
                raise InputError(
                    f"Gates are out of order: the decision year of {later.name}, "
                    f"{later.decision_year}, is before that of {earlier.name}, "
                    f"{earlier.decision_year}."
                )


def _are_plain(amounts: Sequence[float]) -> bool:
    """Whether all are floats within their limits. A NaN anywhere makes the sum fail its test."""
    is_float = set(map(type, amounts)) == {float}
    return is_float and min(amounts) >= 0 and sum(amounts) <= checks.MAX_AMOUNT


def unsigned_only(project: Project, subject: str) -> str:
    """The sentence that says why a running concession has no such figure."""
    return (
        f"{subject} can be found only before signing, and this concession is valued in "
        f"{project.valuation_year}, when it is already running."
    )


def _check_optional(name: str, given: object, kind: type) -> None:
    if not (given is None or isinstance(given, kind)):
        wanted = "Actuals" if kind is Actuals else f"a {kind.__name__}"
        raise InputError(f"{name} must be {wanted} or None; it is {checks.shown(given)}.")


def check_year_count(count: int) -> None:
    """Refuse a concession of no years, or of too many."""
    if not 1 <= count <= MAX_YEARS:
        raise InputError(f"A project has between 1 and {MAX_YEARS} years, not {count:,}.")
