"""The funding plan: the cash that serves the loans, their cover, and what equity gets."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats, InputError, shown
from valuation.financing.borrowing import (
    Funding,
    Loan,
    cash_to_cover,
    check_term,
    summed_up_to,
    tax_up_to,
)
from valuation.financing.sizing import sized_loans
from valuation.financing.waterfall import CashWaterfall
from valuation.model.engine.dcf import discount_factors, irr
from valuation.model.engine.ledger import Ledger, ledger_of
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.kinds import REVENUE_KINDS
from valuation.model.inputs.project import Project

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd

COVER_ROUNDING = 1e-9  # a DSCR so near to a limit is at it
_DEBT_ROUNDING = 1e-9  # of the debt
_CASH_ROUNDING = 1e-11  # of the largest year's cash


@dataclass(frozen=True)
class PhaseLoan:
    """``debt`` is as it stands when the phase opens, and ``years`` its term after any cut."""

    phase: str
    debt: float
    years: int
    llcr: float


class SourcesAndUses(NamedTuple):
    """Amounts by name. The two have the same total."""

    sources: dict[str, float]
    uses: dict[str, float]


@dataclass(frozen=True, eq=False)
class FundingPlan:
    """Arrays have an entry for each year, and are for all phases together unless they say not.

    The tax relief and the DSCRs can also be had of a waterfall with an axis of cases.
    """

    project: Project
    funding: Funding
    waterfall: CashWaterfall
    schedules: list[Loan]  # in the order that they open

    @property
    def years(self) -> range:
        return self.project.years

    @property
    def debt(self) -> float:
        """The sum of the loans, as each stands when its phase opens."""
        return float(sum(loan.debt for loan in self.schedules))

    @cached_property
    def loans(self) -> tuple[PhaseLoan, ...]:
        """One for each phase whose loan is still to be served, in the phases' order."""
        names = [phase.name for phase in self.project.phases]
        return tuple(
            PhaseLoan(phase=names[loan.phase], debt=float(loan.debt), years=loan.years, llcr=llcr)
            for loan in sorted(self.schedules, key=lambda loan: loan.phase)
            if loan.debt and (llcr := self.own_llcr(loan.phase)) is not None
        )

    @property
    def weakest_loan(self) -> PhaseLoan | None:
        """The one with the least LLCR."""
        return min(self.loans, key=lambda loan: loan.llcr, default=None)

    def pooled(self, part: str) -> Floats:
        """The sum over the loans of one of ``Loan``'s yearly arrays, such as ``"interest"``."""
        return summed_up_to(self.waterfall, self.schedules, part, self._every_phase)[..., 0, :]

    @property
    def _is_ahead(self) -> NDArray[np.bool_]:
        """The years from the valuation year on, in which the cover is tested."""
        return np.arange(self.waterfall.year_count) >= self.project.past_years

    @property
    def _every_phase(self) -> list[int]:
        return self.waterfall.ledger.staging.gated[-1:]

    @cached_property
    def service(self) -> Floats:
        """Interest and principal."""
        return self.pooled("service")

    @cached_property
    def tax(self) -> Floats:
        """After relief for interest."""
        return tax_up_to(self.waterfall, self.schedules, self._every_phase)[..., 0, :]

    @cached_property
    def tax_relief(self) -> Floats:
        """Phases by years: the tax that each phase saves on plan by deducting its interest."""
        by_phase = np.zeros_like(self.waterfall.building)
        for loan in self.schedules:
            by_phase[..., loan.phase, :] = loan.deductions
        return self.waterfall.ledger.relief(by_phase)

    def secured_on(self, phase: int) -> int:
        """The last phase whose cash serves this phase's loan.

        The phases before the first earning phase have no cash to speak of, so they share its own.
        """
        return max(phase, self.waterfall.ledger.staging.first_earning)

    def loans_alongside(self, phase: int) -> list[Loan]:
        """This phase's loan and the others that the same cash serves."""
        last = self.secured_on(phase)
        return [loan for loan in self.schedules if self.secured_on(loan.phase) == last]

    def cash_for_loan(self, phase: int) -> Floats:
        """The cash of the phases that secure this phase's loan, less earlier loans' service."""
        cash = self.waterfall.cash
        if self.funding.cover_basis == "after_tax":
            ledger = self.waterfall.ledger
            cash = cash - ledger.staging.joined(ledger.tax - self.tax_relief)
        last = self.secured_on(phase)
        served = sum(loan.service for loan in self.schedules if self.secured_on(loan.phase) < last)
        return np.asarray(cash[: last + 1].sum(axis=0) - served)

    def own_llcr(self, phase: int) -> float | None:
        """The life cover of ``loans_alongside`` from ``cash_for_loan``, or None with no debt."""
        return self._life_cover(self.cash_for_loan(phase), self.loans_alongside(phase))

    def in_terms(self, cash: Floats, loans: list[Loan]) -> Floats:
        """``cash``, and zero in the years outside the terms of these loans."""
        owed = np.zeros(len(self.years))
        for loan in loans:
            owed[loan.term] += loan.debt
        return cash * (owed > 0)

    def _life_cover(self, cash: Floats, loans: list[Loan]) -> float | None:
        """A loan's service is worth its debt, so a later loan is discounted like the cash."""
        discounts = discount_factors(self.funding.rate, np.arange(len(self.years))) * self._is_ahead
        owed = sum(float(loan.service @ discounts) for loan in loans)
        return float(self.in_terms(cash, loans) @ discounts / owed) if owed else None

    @cached_property
    def cash(self) -> Floats:
        """For debt service, on the lenders' basis."""
        cash: Floats = self.waterfall.cash.sum(axis=-2)
        return cash - self.tax if self.funding.cover_basis == "after_tax" else cash

    def dscr_up_to(self, lasts: list[int]) -> Floats:
        """A row of ``dscr`` for building that stops after each of these phases."""
        cash = cash_to_cover(self.waterfall, self.funding, self.schedules, lasts)
        service = summed_up_to(self.waterfall, self.schedules, "covered_service", lasts)
        debt = np.asarray(sum(loan.debt for loan in self.schedules))[..., None, None]
        is_tested = (service > _DEBT_ROUNDING * debt) & self._is_ahead
        return np.asarray(cash / np.where(is_tested, service, np.nan))

    @cached_property
    def dscr(self) -> Floats:
        """The debt service cover ratio: cash over service, and NaN in past years or with none.

        Payments in a ramp-up come off the cash, and do not count as service.
        """
        return self.dscr_up_to(self._every_phase)[..., 0, :]

    @property
    def min_dscr(self) -> float | None:
        """None with no debt left to serve."""
        return None if np.isnan(self.dscr).all() else float(np.nanmin(self.dscr))

    @property
    def llcr(self) -> float | None:
        """The loan life cover ratio of all loans together, or None with no debt."""
        return self._life_cover(self.cash, self.schedules)

    @cached_property
    def reserve(self) -> Floats:
        """The debt service reserve's balance at the end of each year."""
        next_service = np.append(self.service[1:], 0)
        return np.asarray(next_service * self.funding.reserve_months / 12)

    @cached_property
    def balance(self) -> Floats:
        """What is owed at the end of each year."""
        added = (
            self.pooled("drawn") + self.pooled("added_interest") + self.pooled("deferred_interest")
        )
        owed = (added - self.pooled("principal")).cumsum()
        return np.where(owed > _DEBT_ROUNDING * self.debt, owed, 0.0)

    @cached_property
    def maintenance_balance(self) -> Floats:
        """What has been saved for later capital at the end of each year."""
        waterfall = self.waterfall
        saved = (waterfall.savings - waterfall.later_capital).sum(axis=0).cumsum()
        return np.where(saved > _DEBT_ROUNDING * saved.max(), saved, 0.0)

    @cached_property
    def equity_flows(self) -> Floats:
        """What equity takes out, and negative where it pays in."""
        waterfall = self.waterfall
        before_tax = (waterfall.cash + waterfall.early_surplus - waterfall.building).sum(axis=0)
        before_loans = before_tax - self.tax
        into_reserve = np.diff(self.reserve, prepend=0)
        flows = before_loans + self.pooled("drawn") - self.service - into_reserve
        # Rounding, such as that of a loan for all of the capital, must not make up an IRR.
        rounding = _CASH_ROUNDING * np.abs(before_loans).max()
        return np.where(np.abs(flows) > rounding, flows, 0.0)

    @cached_property
    def equity_irrs(self) -> tuple[float, ...]:
        """Every IRR of equity's flows, lowest first. There can be several, or none."""
        return tuple(irr(self.equity_flows))

    @property
    def equity_irr(self) -> float | None:
        """The highest of ``equity_irrs``."""
        return max(self.equity_irrs, default=None)

    @property
    def sources_and_uses(self) -> SourcesAndUses:
        """Of all that is needed before each phase opens."""
        waterfall = self.waterfall
        building = float(waterfall.building.sum())
        ledger = waterfall.ledger
        capital = ledger.staging.joined(ledger.lines.capital) * waterfall.is_building
        received = float(capital.sum()) - building
        first_service = sum(loan.service[loan.opening] for loan in self.schedules)
        reserve = float(first_service * self.funding.reserve_months / 12)
        drawn = float(self.pooled("drawn").sum())
        added_interest = float(self.pooled("added_interest").sum())
        return SourcesAndUses(
            sources={"grant": received, "debt": self.debt, "equity": building - drawn + reserve},
            uses={
                "capital": building + received,
                "added_interest": added_interest,
                "reserve": reserve,
            },
        )

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each year. Balances are at its end."""
        import pandas as pd

        waterfall = self.waterfall
        ledger = waterfall.ledger
        paid_on_revenue = ledger.paid_on(*REVENUE_KINDS)
        columns = {
            "revenue": (waterfall.earnings + paid_on_revenue).sum(axis=0),
            "royalty": paid_on_revenue.sum(axis=0),
            "running_costs": (ledger.net.variable + ledger.net.operating).sum(axis=0),
            "later_capital": waterfall.later_capital.sum(axis=0),
            "tax": self.tax,
            "cash_for_debt_service": self.cash,
            "interest": self.pooled("interest"),
            "principal": self.pooled("principal"),
            "dscr": self.dscr,
            "building": waterfall.building.sum(axis=0),
            "drawn": self.pooled("drawn"),
            "added_interest": self.pooled("added_interest"),
            "debt_balance": self.balance,
            "reserve_balance": self.reserve,
            "depreciation": ledger.depreciation.sum(axis=0) + self.pooled("added_depreciation"),
            "equity_flow": self.equity_flows,
            "ramp_up_payments": self.pooled("ramp_up_payments"),
            "deferred_interest": self.pooled("deferred_interest"),
            "maintenance_savings": waterfall.savings.sum(axis=0),
            "maintenance_balance": self.maintenance_balance,
        }
        return pd.DataFrame(columns, pd.Index(self.years, name="year"))


def check_funding(funding: object, *, optional: bool = False) -> None:
    """Refuse anything but a ``Funding``, or if it is ``optional``, None."""
    if not (isinstance(funding, Funding) or (optional and funding is None)):
        wanted = "a Funding or None" if optional else "a Funding"
        raise InputError(f"funding must be {wanted}; it is {shown(funding)}.")


@cached(32)
def funding_plan(project: Project, funding: Funding) -> FundingPlan:
    """Size and schedule each phase's loan, and find its cover and what equity gets.

    Every phase is built, and flows fall at year ends. The plan changes no value of the project,
    whose WACC already prices its funding. The flows of an unavoidable phase belong to the first
    earning phase.

    A running concession keeps the loans of its plan, with its phases on their actual dates. Their
    cover is measured on actual and expected demand, from the valuation year on.

    Parameters
    ----------
    project : Project
        Its flows are taken after its contract's terms.
    funding : Funding
        The terms on which each phase borrows.

    Returns
    -------
    FundingPlan
        Amounts are in the project's unit. ``debt`` sums the loans as each stands when its phase
        opens. ``min_dscr`` is the least DSCR and ``llcr`` that of all loans together; both are
        None with no debt. ``lenders_cover`` has the tests that lenders apply.
        ``loans`` has the ``phase``, ``debt``, ``years`` and own ``llcr`` of each
        phase that borrows. ``equity_irr`` is the highest of ``equity_irrs``, or None if there is
        none. ``table`` has a row for each year.

    Raises
    ------
    InputError
        If there is something to borrow and the term does not fit between the first opening and
        the concession's end, or if a sculpted loan does not settle.

    Notes
    -----
    The cash for debt service, C, is net revenue less running costs and the savings for later
    capital, and less tax unless the cover is taken before it. The service, S, is the interest and
    principal that are paid, of which U falls in a loan's ramp-up. In year t, at the loans' rate r::

        DSCR(t) = (C(t) - U(t)) / (S(t) - U(t))
        LLCR    = Σ C(t) / (1 + r)^t  /  Σ S(t) / (1 + r)^t, over the years of any loan's term

    A loan of debt D over n years, counted from its opening, has its own::

        LLCR = Σ C'(t) / (1 + r)^t  /  D, for t from 1 to n

    where C' is the cash of its phase and those before it, less the service of those others' loans.
    The loans of the first earning phase and of the phases before it are measured together, as one.

    References
    ----------
    .. [1] NREL, System Advisor Model (PySAM 7.1.1), single-owner model. With cover before tax, the
       plan reproduces its yearly debt service, tax and equity flows.
    .. [2] docs/financing.md, "Funding", for the two LLCRs and the rules for several phases.
    """
    project = as_it_stands(project)
    ledger = ledger_of(project)
    planned = CashWaterfall.of(ledger.on_plan(), funding.maintenance_years)
    check_term(project, funding, planned)
    return funded(project, funding, planned, ledger)


def funded(
    project: Project, funding: Funding, planned: CashWaterfall, ledger: Ledger
) -> FundingPlan:
    """The loans are sized on the ``planned`` cash, and are served from that of the ``ledger``."""
    if project.standing is None:
        return FundingPlan(project, funding, planned, sized_loans(planned, funding))
    signed = _signed_loans(project.standing.plan, funding)
    opened = [loan for loan in signed if loan.opening < project.past_years]
    loans = sized_loans(
        planned, funding, near=[loan.in_years(planned.year_count) for loan in signed], opened=opened
    )
    return FundingPlan(project, funding, planned.with_ledger(ledger), loans)


@cached(32)
def _signed_loans(plan: Project, funding: Funding) -> list[Loan]:
    return sized_loans(CashWaterfall.of(ledger_of(plan), funding.maintenance_years), funding)
