"""The loan that each phase draws while it is built, and how it is sized and repaid."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np

from valuation import checks
from valuation.checks import MAX_YEARS, Floats, InputError, settle
from valuation.financing.repayment import capacity, level_principal, sculpted_principal
from valuation.model.ledger import Ledger, ledger_of
from valuation.model.project import Project
from valuation.model.tax import Assessment, depreciation

Repayment: TypeAlias = Literal["annuity", "equal_principal", "sculpted"]
CoverBasis: TypeAlias = Literal["after_tax", "pre_tax"]

_QUICK_ROUNDS, _FREE_ROUNDS, _MOST_ROUNDS = 12, 60, 200
_SETTLED = 1e-11  # of the largest year's cash


@dataclass(frozen=True)
class Funding:
    """Each phase borrows ``gearing`` of the capital, net of grant, that it spends before it earns.

    ``years`` counts from its first earning year, and includes ``grace_years`` of interest alone.
    ``cover`` is the lenders' least DSCR, to which a sculpted loan is sized.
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
        settle(
            self,
            gearing=min(max(checks.fraction("The gearing", self.gearing, 0, 1), 0.0), 1.0),
            rate=max(checks.fraction("The loan's interest rate", self.rate, 0, 0.5), 0.0),
            years=checks.whole("The loan's term in years", self.years, 1, MAX_YEARS),
            cover=checks.number("The lenders' cover", self.cover, 1, 100),
            grace_years=checks.whole("The number of grace years", self.grace_years, 0, MAX_YEARS),
            reserve_months=checks.number("The reserve in months", self.reserve_months, 0, 120),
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

    def scaled(
        self, gearing: float, principal: list[float], rate: float, share: float = 0.0
    ) -> "Loan":
        """From the loan for all of the building costs, which has no repayments yet."""
        repaid, interest = np.zeros((2, len(self.drawn)))
        years = slice(self.opening, self.opening + len(principal))
        repaid[years] = principal
        interest[years] = rate * repaid[years][::-1].cumsum()[::-1]
        drawn, added = gearing * self.drawn, gearing * self.added_interest
        written_off, debt = gearing * self.added_depreciation, gearing * self.debt
        return Loan(
            self.phase,
            self.opening,
            gearing,
            debt,
            drawn,
            added,
            written_off,
            repaid,
            interest,
            share,
        )


@dataclass(frozen=True, eq=False)
class Works:
    """A project's side of its funding: yearly amounts, pooled over the phases unless said."""

    ledger: Ledger
    building: Floats  # capital net of grant before a phase earns, by phase
    earnings: Floats  # by phase
    outgoings: Floats  # running costs and later capital, by phase
    deductions: Floats

    @classmethod
    def of(cls, ledger: Ledger) -> "Works":
        capital = ledger.capital - ledger.grant
        building = capital * ledger.is_building
        running = ledger.variable + ledger.operating
        deductions = (running + ledger.depreciation).sum(axis=-2)
        return cls(ledger, building, ledger.earnings, running + capital - building, deductions)

    @cached_property
    def cash(self) -> Floats:
        """Before tax, by phase."""
        return self.earnings - self.outgoings

    def profit(self, loans: list[Loan]) -> Floats:
        relief = sum(loan.deductions for loan in loans)
        return np.asarray(self.earnings.sum(axis=-2) - self.deductions - relief)

    def assessment(self, loans: list[Loan]) -> Assessment:
        """Of all phases together, as its one row."""
        return self.ledger.assess(self.profit(loans)[..., None, :])

    def tax(self, loans: list[Loan]) -> Floats:
        return self.assessment(loans).tax[..., 0, :]


def whole_loans(project: Project, funding: Funding, works: Works) -> list[Loan]:
    """The loan that would pay all of each phase's building, in the order that they open."""
    ledger, loans, count = works.ledger, [], len(project.years)
    for k in np.flatnonzero(works.building.any(axis=1) & (funding.gearing > 0)).tolist():
        opening, drawn, added = int(ledger.opening[k]), works.building[k], np.zeros(count)
        if opening + funding.years > count:
            raise InputError(
                f"The loan's term of {funding.years} years outlives the concession: "
                f"{project.phases[k].name} would repay until "
                f"{project.first_year + opening + funding.years - 1}, and the last year is "
                f"{project.years[-1]}. The longest term that fits every phase is "
                f"{longest_term(project)}."
            )
        debt = 0.0
        for year in range(opening):
            added[year] = debt * funding.rate
            debt += added[year] + drawn[year]
        written_off = depreciation(added[None], *(each[k] for each in ledger.write_off_years))[0]
        loans.append(
            Loan(k, opening, 1.0, float(debt), drawn, added, written_off, *np.zeros((2, count)))
        )
    return sorted(loans, key=lambda loan: loan.opening)


def usual_funding(project: Project) -> Funding:
    """A loan to start from: two points over the risk-free rate, and repaid well before the end."""
    rate = min(max(round(project.market.headline("rate") + 0.02, 3), 0), 0.5)
    return Funding(0.7, rate, min(max(longest_term(project) * 4 // 5, 1), 20))


def fitted_funding(funding: Funding, plan: Project, case: Project) -> Funding:
    """A term that fits the plan is cut to the years that a what-if leaves."""
    if case is plan or not funding.grace_years < (left := longest_term(case)) < funding.years:
        return funding
    return replace(funding, years=left) if funding.years <= longest_term(plan) else funding


def longest_term(project: Project) -> int:
    works = Works.of(ledger_of(project))
    return len(project.years) - int(works.ledger.opening[works.building.any(axis=1)].max(initial=0))


def arrange(
    works: Works, whole: list[Loan], funding: Funding, near: list[Loan] | None = None
) -> list[Loan]:
    """``near`` are loans like the answer, from which sculpting after tax settles sooner."""
    if funding.repayment != "sculpted":
        annuity = funding.repayment == "annuity"
        parts = level_principal(funding.rate, funding.years, funding.grace_years, annuity=annuity)
        debts = [funding.gearing * loan.debt for loan in whole]
        return [
            loan.scaled(funding.gearing, [debt * part for part in parts], funding.rate)
            for loan, debt in zip(whole, debts, strict=True)
        ]
    cash, shares = works.cash.sum(axis=0), [sculpting_shares(works, loan) for loan in whole]
    if funding.cover_basis == "pre_tax":
        return _sculpted(whole, cash, shares, funding)
    tax, settled = works.tax(near or []), _SETTLED * np.abs(cash).max()
    last: tuple[Floats, Floats] | None = None
    for round_ in range(_MOST_ROUNDS):
        loans = _sculpted(whole, cash - tax, shares, funding)
        found = works.tax(loans)
        if round_ >= _FREE_ROUNDS:  # a holiday can move back and forth; the higher tax is safe
            found = np.maximum(found, tax)
        if np.abs(miss := found - tax).max() <= settled:
            return loans
        tax = found
        if last and round_ < _QUICK_ROUNDS and (turn := miss - last[1]).any():
            tax = found - (miss @ turn) / (turn @ turn) * (found - last[0])  # a secant step
        last = found, miss
    raise InputError("The sculpted loan and its tax do not settle. Take the cover before tax.")


def sculpting_shares(works: Works, loan: Loan) -> Floats:
    """The share of each year's pooled cash that comes from the phases open when this loan opens."""
    gains = np.maximum(works.cash, 0)
    total = gains.sum(axis=0)
    return np.asarray(
        gains[works.ledger.opening <= loan.opening].sum(axis=0) / np.where(total > 0, total, 1)
    )


def _sculpted(
    whole: list[Loan], cash: Floats, shares: list[Floats], funding: Funding
) -> list[Loan]:
    """Each loan in turn takes what it can of the cash that the earlier ones leave."""
    loans, served, rate = [], np.zeros(len(cash)), funding.rate
    for loan, share in zip(whole, shares, strict=True):
        years = slice(loan.opening, loan.opening + funding.years)
        free = np.maximum(cash * share / funding.cover - served, 0)[years].tolist()
        gearing = min(capacity(free, rate, funding.grace_years) / loan.debt, funding.gearing)
        gearing *= gearing > 1e-9
        principal, taken = sculpted_principal(gearing * loan.debt, free, rate, funding.grace_years)
        loans.append(loan.scaled(gearing, principal, rate, taken))
        served += loans[-1].interest + loans[-1].principal
    return loans
