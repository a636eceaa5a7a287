"""The terms of the funding, and the loan that each phase draws on them while it is built."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from valuation import checks
from valuation.checks import MAX_YEARS, Floats, InputError, settle
from valuation.financing.waterfall import CashWaterfall
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.tax import WriteOff, depreciation
from valuation.model.inputs.assumptions import Assumptions
from valuation.model.inputs.demand import DemandAssumptions
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

Repayment: TypeAlias = Literal["annuity", "equal_principal", "sculpted"]
CoverBasis: TypeAlias = Literal["after_tax", "pre_tax"]

FUNDING_LIMITS: dict[str, tuple[Any, Any]] = {
    "gearing": (0, 1),
    "rate": (0, 0.5),
    "years": (1, MAX_YEARS),
    "cover": (1, 100),
    "grace_years": (0, MAX_YEARS),
    "reserve_months": (0, 120),
    "ramp_up_years": (0, MAX_YEARS),
    "maintenance_years": (0, MAX_YEARS),
}
_USUAL_GEARING = 0.7
_USUAL_SPREAD = 0.02  # over the risk-free rate
_LONGEST_USUAL_TERM = 20
_USUAL_MAINTENANCE = 4  # years, which suits renewals that fall every fifth year
_RAMP_UP_RISE = 1.15  # typed revenue that grows faster than this is still ramping up


@dataclass(frozen=True)
class Funding:
    """The terms on which each phase borrows for its building.

    Parameters
    ----------
    gearing : float
        The share that each phase borrows of the net capital that it spends before it opens, from
        0 to 1. For a sculpted loan it is the most that may be borrowed.
    rate : float
        The yearly interest rate, as a fraction from 0 to 0.5. Until a phase opens, interest is
        added to its loan.
    years : int
        The term, from 1 to 150. It counts from the opening, and includes the ramp-up and grace
        years. A later phase's loan is cut to the years that the concession has left.
    repayment : {"annuity", "equal_principal", "sculpted"}, default "annuity"
        Equal payments, equal principal, or payments that follow the cash. A sculpted loan is the
        largest, within the gearing, that is repaid in its term with a DSCR of at least ``cover``
        in every year and no negative principal.
    cover : float, default 1.3
        The lenders' least debt service cover ratio (DSCR), from 1 to 100. It sizes only a sculpted
        loan.
    grace_years : int, default 0
        The years after any ramp-up in which only interest is paid.
    reserve_months : float, default 0
        The months of the next year's debt service that equity holds in reserve, from 0 to 120.
    cover_basis : {"after_tax", "pre_tax"}, default "after_tax"
        Whether tax comes off the cash for debt service.
    ramp_up_years : int, default 0
        The first years of the term, in which a loan takes only what its own phase's cash before tax
        can pay of its interest. The rest of the interest is added to the loan.
    maintenance_years : int, default 0
        Capital that is spent after the opening is saved for in equal parts, in its own year and in
        this many years before it, though not before the opening.

    Raises
    ------
    InputError
        If a field is outside its limits or choices, or the ramp-up and grace years fill the term.
    """

    gearing: float
    rate: float
    years: int
    repayment: Repayment = "annuity"
    cover: float = 1.3
    grace_years: int = 0
    reserve_months: float = 0
    cover_basis: CoverBasis = "after_tax"
    ramp_up_years: int = 0
    maintenance_years: int = 0

    def __post_init__(self) -> None:
        def checked(check: Callable[..., Any], name: str, field: str) -> Any:
            return check(name, getattr(self, field), *FUNDING_LIMITS[field])

        gearing = checked(checks.fraction, "The gearing", "gearing")
        rate = checked(checks.fraction, "The loan's interest rate", "rate")
        settle(
            self,
            # A fraction passes its check if only rounding takes it past a limit.
            gearing=min(max(gearing, 0.0), 1.0),
            rate=max(rate, 0.0),
            years=checked(checks.whole, "The loan's term in years", "years"),
            cover=checked(checks.number, "The lenders' cover", "cover"),
            grace_years=checked(checks.whole, "The number of grace years", "grace_years"),
            reserve_months=checked(checks.number, "The reserve in months", "reserve_months"),
            ramp_up_years=checked(checks.whole, "The number of ramp-up years", "ramp_up_years"),
            maintenance_years=checked(
                checks.whole, "The number of maintenance years", "maintenance_years"
            ),
        )
        checks.one_of("repayment", self.repayment, get_args(Repayment))
        checks.one_of("cover_basis", self.cover_basis, get_args(CoverBasis))
        if self.ramp_up_years + self.grace_years >= self.years:
            parts = {"ramp-up": self.ramp_up_years, "grace": self.grace_years}
            named = " and the ".join(f"{name} years, {n}," for name, n in parts.items() if n)
            raise InputError(
                f"The {named} leave no year of the loan's term, {self.years} years, in which to "
                "repay it."
            )


@dataclass(frozen=True, eq=False)
class Loan:
    """Years are counted from the project's first. Yearly arrays cover the whole concession.

    It pays ``gearing`` of the building costs. ``interest`` is what is paid: ``added_interest``
    joins the loan before the opening, and ``deferred_interest`` in the ramp-up. ``sculpting`` is
    the share of the cash that the lenders' cover leaves free which a sculpted loan takes.

    For many cases at once, every amount has an axis of cases first.
    """

    phase: int
    opening: int
    years: int
    ramp_up_years: int
    grace_years: int
    rate: float
    gearing: Any
    debt: Any
    drawn: Floats
    added_interest: Floats
    added_depreciation: Floats
    ramp_up_cash: Floats  # what its phase can pay in each year of the ramp-up
    deferred_interest: Floats
    principal: Floats
    interest: Floats
    sculpting: Any = 0.0

    @property
    def deductions(self) -> Floats:
        """What it takes off each year's taxable profit."""
        return self.interest + self.deferred_interest + self.added_depreciation

    @property
    def service(self) -> Floats:
        """All that is paid in each year, of interest and principal."""
        return self.interest + self.principal

    @property
    def ramp_up_payments(self) -> Floats:
        """The part of the service that the DSCR takes off the cash."""
        return np.where(np.arange(self.drawn.shape[-1]) < self.repayment.start, self.interest, 0.0)

    @property
    def covered_service(self) -> Floats:
        """The rest of the service, which the DSCR measures the cash against."""
        return self.service - self.ramp_up_payments

    @property
    def term(self) -> slice:
        """The years in which it is served, as an index into a yearly array."""
        return slice(self.opening, self.opening + self.years)

    @property
    def repayment(self) -> slice:
        """The years of the term that follow the ramp-up."""
        return slice(self.opening + self.ramp_up_years, self.opening + self.years)

    @property
    def peak(self) -> Any:
        """What is owed at the end of the ramp-up."""
        return self.debt + self.deferred_interest.sum(axis=-1)

    def in_years(self, count: int) -> "Loan":
        """With its yearly arrays cut or padded to a concession of so many years."""
        yearly: dict[str, Any] = {
            part: np.pad(amounts[:count], (0, max(count - len(amounts), 0)))
            for part, amounts in vars(self).items()
            if np.ndim(amounts) and part != "ramp_up_cash"
        }
        return replace(self, **yearly)

    def debt_for(self, peak: Any) -> Any:
        """The largest debt at the opening that the ramp-up takes no higher than ``peak``."""
        for year in reversed(range(self.ramp_up_years)):
            peak = np.minimum(peak, (peak + self.ramp_up_cash[..., year]) / (1 + self.rate))
        return peak

    def geared(self, gearing: Any) -> "Loan":
        """The part ``gearing`` of a ``whole_loan``, up to the end of its ramp-up."""
        part = np.asarray(gearing)[..., None]
        interest = np.zeros_like(self.drawn)
        deferred = np.zeros_like(self.drawn)
        owed = gearing * self.debt
        for age in range(self.ramp_up_years):
            year = self.opening + age
            interest[..., year] = np.minimum(self.rate * owed, self.ramp_up_cash[..., age])
            deferred[..., year] = self.rate * owed - interest[..., year]
            owed = owed + deferred[..., year]
        return replace(
            self,
            gearing=gearing,
            debt=gearing * self.debt,
            drawn=part * self.drawn,
            added_interest=part * self.added_interest,
            added_depreciation=part * self.added_depreciation,
            deferred_interest=deferred,
            interest=interest,
        )

    def repaid(self, principal: Floats, sculpting: Any = 0.0) -> "Loan":
        """A ``geared`` loan, with this principal in the years of its ``repayment``."""
        repaid = np.zeros_like(self.drawn)
        repaid[..., self.repayment] = principal
        owed_at_start = principal[..., ::-1].cumsum(axis=-1)[..., ::-1]
        interest = self.interest.copy()
        interest[..., self.repayment] = self.rate * owed_at_start
        return replace(self, principal=repaid, interest=interest, sculpting=sculpting)


def whole_loans(waterfall: CashWaterfall, funding: Funding) -> list[Loan]:
    """The ``whole_loan`` of each phase that borrows in any case."""
    builds = (waterfall.building > 0).any(axis=-1).reshape(-1, len(waterfall.opening)).any(axis=0)
    phases = np.flatnonzero(builds & (funding.gearing > 0)).tolist()
    return [whole_loan(waterfall, funding, phase) for phase in phases]


def whole_loan(waterfall: CashWaterfall, funding: Funding, phase: int) -> Loan:
    """The loan that would pay for all of a phase's building. It has no repayments yet."""
    opening = int(waterfall.opening[phase])
    drawn = waterfall.building[..., phase, :]
    nothing = np.zeros_like(drawn)
    added_interest = nothing.copy()
    debt = nothing[..., 0]
    for year in range(opening):
        added_interest[..., year] = debt * funding.rate
        debt = debt + added_interest[..., year] + drawn[..., year]
    own = np.s_[..., [phase], :]
    with_its_capital = WriteOff(*(period[own] for period in waterfall.ledger.write_off))
    years = min(funding.years, waterfall.year_count - opening)
    ramp_up_years = min(funding.ramp_up_years, max(years - 1, 0))
    return Loan(
        phase=phase,
        opening=opening,
        years=years,
        ramp_up_years=ramp_up_years,
        grace_years=min(funding.grace_years, max(years - ramp_up_years - 1, 0)),
        rate=funding.rate,
        gearing=1.0,
        debt=debt[()],
        drawn=drawn,
        added_interest=added_interest,
        added_depreciation=depreciation(added_interest[..., None, :], with_its_capital)[..., 0, :],
        ramp_up_cash=np.maximum(waterfall.cash[..., phase, opening : opening + ramp_up_years], 0),
        deferred_interest=nothing,
        principal=nothing,
        interest=nothing,
    )


def summed_up_to(
    waterfall: CashWaterfall, loans: list[Loan], part: str, lasts: list[int]
) -> Floats:
    """A row for each of ``lasts``, with one of ``Loan``'s arrays summed over the phases so far."""
    total = np.zeros((len(lasts), waterfall.year_count))
    for loan in loans:
        is_included = loan.phase <= np.array(lasts)[:, None]
        total = total + is_included * getattr(loan, part)[..., None, :]
    return total


def tax_up_to(waterfall: CashWaterfall, loans: list[Loan], lasts: list[int]) -> Floats:
    """The tax of the phases up to each of ``lasts``, after the relief for their interest."""
    deductions = summed_up_to(waterfall, loans, "deductions", lasts)
    return waterfall.ledger.assess(waterfall.profit[..., lasts, :] - deductions).tax


def cash_to_cover(
    waterfall: CashWaterfall, funding: Funding, loans: list[Loan], lasts: list[int]
) -> Floats:
    """What the DSCR counts of the cash of the phases up to each of ``lasts``."""
    cash = waterfall.cash.cumsum(axis=-2)[..., lasts, :]
    if funding.ramp_up_years:
        cash = cash - summed_up_to(waterfall, loans, "ramp_up_payments", lasts)
    if funding.cover_basis == "after_tax" and np.any(waterfall.ledger.terms.tax_rate):
        cash = cash - tax_up_to(waterfall, loans, lasts)
    return np.asarray(cash)


def check_term(project: Project, funding: Funding, waterfall: CashWaterfall) -> None:
    """Later loans are cut to fit. A term that not even the first could have is a mistake."""
    longest = waterfall.longest_term
    if funding.years > longest and funding.gearing > 0 and waterfall.building.any():
        first_to_open = project.phases[int(waterfall.opening.argmin())]
        end = project.years[-1] + funding.years - longest
        raise InputError(
            f"The loan's term of {funding.years} years outlives the concession: "
            f"{first_to_open.name} would repay until {end}, and the last year is "
            f"{project.years[-1]}. The longest term that fits is {longest}."
        )


def usual_funding(project: Project) -> Funding:
    """A loan to start from: two points over the risk-free rate, and repaid well before the end."""
    lowest_rate, highest_rate = FUNDING_LIMITS["rate"]
    rate = round(project.market.headline("rate") + _USUAL_SPREAD, 3)
    years = min(max(longest_term(project) * 4 // 5, 1), _LONGEST_USUAL_TERM)
    return Funding(
        gearing=_USUAL_GEARING,
        rate=min(max(rate, lowest_rate), highest_rate),
        years=years,
        ramp_up_years=min(_years_before_full_volume(project), years - 1),
        maintenance_years=_USUAL_MAINTENANCE,
    )


def _years_before_full_volume(project: Project) -> int:
    """The first earning phase's ramp-up less one, as it is assumed or as its revenue shows it."""
    index = staging_of(project).first_earning
    phase = project.phases[index]
    assumed: Assumptions | DemandAssumptions | None = None
    if project.shared_demand:
        assumed = project.shared_demand.assumed
    elif any(link.formula == "sales" for link in phase.computed):
        assumed = phase.assumptions
    if assumed:
        return max(assumed.ramp_up_years - 1, 0)
    opening = CashWaterfall.of(ledger_of(project)).opening[index]
    revenue = project.revenues[index, opening:]
    return int(np.cumprod(revenue[1:] > _RAMP_UP_RISE * revenue[:-1]).sum())


def fitted_funding(funding: Funding, plan: Project, case: Project) -> Funding:
    """A term that fits the plan is cut to the years that a what-if leaves."""
    if case is plan:
        return funding
    years_left = longest_term(case)
    can_be_cut = funding.ramp_up_years + funding.grace_years < years_left < funding.years
    if can_be_cut and funding.years <= longest_term(plan):
        return replace(funding, years=years_left)
    return funding


def longest_term(project: Project) -> int:
    """The years from the first opening to the end of the concession."""
    return CashWaterfall.of(ledger_of(project)).longest_term
