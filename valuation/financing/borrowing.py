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
from valuation.model.inputs.project import Project

Repayment: TypeAlias = Literal["annuity", "equal_principal", "sculpted"]
CoverBasis: TypeAlias = Literal["after_tax", "pre_tax"]

FUNDING_LIMITS: dict[str, tuple[Any, Any]] = {
    "gearing": (0, 1),
    "rate": (0, 0.5),
    "years": (1, MAX_YEARS),
    "cover": (1, 100),
    "grace_years": (0, MAX_YEARS),
    "reserve_months": (0, 120),
}
_USUAL_GEARING = 0.7
_USUAL_SPREAD = 0.02  # over the risk-free rate
_LONGEST_USUAL_TERM = 20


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
        The term, from 1 to 150. It counts from the opening, and includes the grace years. A later
        phase's loan is cut to the years that the concession has left.
    repayment : {"annuity", "equal_principal", "sculpted"}, default "annuity"
        Equal payments, equal principal, or payments that follow the cash. A sculpted loan is the
        largest, within the gearing, that is repaid in its term with a DSCR of at least ``cover``
        in every year and no negative principal.
    cover : float, default 1.3
        The lenders' least debt service cover ratio (DSCR), from 1 to 100. It sizes only a sculpted
        loan.
    grace_years : int, default 0
        The first years of the term, in which only interest is paid. Fewer than ``years``.
    reserve_months : float, default 0
        The months of the next year's debt service that equity holds in reserve, from 0 to 120.
    cover_basis : {"after_tax", "pre_tax"}, default "after_tax"
        Whether tax comes off the cash for debt service.

    Raises
    ------
    InputError
        If a field is outside its limits or choices, or the grace years fill the term.
    """

    gearing: float
    rate: float
    years: int
    repayment: Repayment = "annuity"
    cover: float = 1.3
    grace_years: int = 0
    reserve_months: float = 0
    cover_basis: CoverBasis = "after_tax"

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
        )
        checks.one_of("repayment", self.repayment, get_args(Repayment))
        checks.one_of("cover_basis", self.cover_basis, get_args(CoverBasis))
        if self.grace_years >= self.years:
            raise InputError(
                f"The grace years, {self.grace_years}, leave no year of the loan's term, "
                f"{self.years} years, in which to repay it."
            )


@dataclass(frozen=True, eq=False)
class Loan:
    """Years are counted from the project's first. Yearly arrays cover the whole concession.

    It pays ``gearing`` of the building costs. ``sculpting`` is the share of the cash that the
    lenders' cover leaves free which a sculpted loan takes.
    """

    phase: int
    opening: int
    years: int
    grace_years: int
    gearing: float
    debt: float
    drawn: Floats
    added_interest: Floats
    added_depreciation: Floats
    principal: Floats
    interest: Floats
    sculpting: float = 0.0

    @property
    def deductions(self) -> Floats:
        """What it takes off each year's taxable profit."""
        return self.interest + self.added_depreciation

    @property
    def service(self) -> Floats:
        """Each year's interest and principal."""
        return self.interest + self.principal

    @property
    def term(self) -> slice:
        """The years in which it is served, as an index into a yearly array."""
        return slice(self.opening, self.opening + self.years)

    def scaled(
        self, gearing: float, principal: list[float], rate: float, share: float = 0.0
    ) -> "Loan":
        """The part ``gearing`` of a ``whole_loan``, repaid by ``principal`` over its term.

        ``share`` is its ``sculpting``.
        """
        repaid = np.zeros(len(self.drawn))
        repaid[self.term] = principal
        still_to_repay = repaid[self.term][::-1].cumsum()[::-1]  # at the start of each year
        interest = np.zeros(len(self.drawn))
        interest[self.term] = rate * still_to_repay
        return replace(
            self,
            gearing=gearing,
            debt=gearing * self.debt,
            drawn=gearing * self.drawn,
            added_interest=gearing * self.added_interest,
            added_depreciation=gearing * self.added_depreciation,
            principal=repaid,
            interest=interest,
            sculpting=share,
        )


def deductions(loans: list[Loan]) -> Floats | float:
    """What these loans together take off each year's taxable profit; 0 if there are none."""
    return sum(loan.deductions for loan in loans)


def whole_loans(waterfall: CashWaterfall, funding: Funding) -> list[Loan]:
    """The ``whole_loan`` of each phase that borrows, in the order that they open."""
    borrows = (waterfall.building > 0).any(axis=1) & (funding.gearing > 0)
    loans = [whole_loan(waterfall, funding, phase) for phase in np.flatnonzero(borrows).tolist()]
    return sorted(loans, key=lambda loan: loan.opening)


def whole_loan(waterfall: CashWaterfall, funding: Funding, phase: int) -> Loan:
    """The loan that would pay for all of a phase's building. It has no repayments yet."""
    opening = int(waterfall.opening[phase])
    drawn = waterfall.building[phase]
    added_interest = np.zeros(waterfall.year_count)
    debt = 0.0
    for year in range(opening):
        added_interest[year] = debt * funding.rate
        debt += float(added_interest[year] + drawn[year])
    write_off = waterfall.ledger.write_off
    with_its_capital = WriteOff(first=write_off.first[phase], years=write_off.years[phase])
    years = min(funding.years, waterfall.year_count - opening)
    return Loan(
        phase=phase,
        opening=opening,
        years=years,
        grace_years=min(funding.grace_years, max(years - 1, 0)),
        gearing=1.0,
        debt=debt,
        drawn=drawn,
        added_interest=added_interest,
        added_depreciation=depreciation(added_interest[None], with_its_capital)[0],
        principal=np.zeros(waterfall.year_count),
        interest=np.zeros(waterfall.year_count),
    )


def sculpting_shares(waterfall: CashWaterfall, loan: Loan) -> Floats:
    """The share of each year's pooled cash that comes from the phases open when this loan opens."""
    gains = np.maximum(waterfall.cash, 0)
    total = gains.sum(axis=0)
    own = gains[waterfall.opening <= loan.opening].sum(axis=0)
    return np.asarray(own / np.where(total > 0, total, 1))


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
    years = longest_term(project) * 4 // 5
    return Funding(
        gearing=_USUAL_GEARING,
        rate=min(max(rate, lowest_rate), highest_rate),
        years=min(max(years, 1), _LONGEST_USUAL_TERM),
    )


def fitted_funding(funding: Funding, plan: Project, case: Project) -> Funding:
    """A term that fits the plan is cut to the years that a what-if leaves."""
    if case is plan:
        return funding
    years_left = longest_term(case)
    can_be_cut = funding.grace_years < years_left < funding.years
    if can_be_cut and funding.years <= longest_term(plan):
        return replace(funding, years=years_left)
    return funding


def longest_term(project: Project) -> int:
    """The years from the first opening to the end of the concession."""
    return CashWaterfall.of(ledger_of(project)).longest_term
