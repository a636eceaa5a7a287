"""The funding plan: the cash that serves the loans, their cover, and what equity gets."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING

import numpy as np

from valuation.checks import Floats
from valuation.financing.borrowing import Funding, Loan, Works, arrange, whole_loans
from valuation.model.dcf import discount_factors, irr
from valuation.model.ledger import ledger_of
from valuation.model.project import Project

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd

_ROUNDING = 1e-11  # of the largest year's cash


@dataclass(frozen=True, eq=False)
class FundingPlan:
    """``debt`` sums the loans as each stands when its phase starts to earn.

    The cover ratios are None with no debt. Equity flows can have several IRRs, or none:
    ``equity_irr`` is the highest of ``equity_irrs``.
    """

    years: range
    funding: Funding
    works: Works
    loans: list[Loan]

    @property
    def debt(self) -> float:
        return float(sum(loan.debt for loan in self.loans))

    def pooled(self, part: str) -> Floats:
        return sum((getattr(loan, part) for loan in self.loans), np.zeros(len(self.years)))

    @cached_property
    def service(self) -> Floats:
        return self.pooled("interest") + self.pooled("principal")

    @cached_property
    def tax(self) -> Floats:
        return self.works.tax(self.loans)

    @property
    def tax_relief(self) -> Floats:
        """Phases by years: the tax that each phase saves on plan by deducting its interest."""
        deductions = np.zeros_like(self.works.building)
        for loan in self.loans:
            deductions[loan.phase] = loan.deductions
        return self.works.ledger.relief(deductions)

    @cached_property
    def cash(self) -> Floats:
        """For debt service, on the lenders' basis."""
        cash: Floats = self.works.cash.sum(axis=-2)
        return cash - self.tax if self.funding.cover_basis == "after_tax" else cash

    @property
    def serving(self) -> Floats:
        """Debt service, and NaN in the years with none."""
        return np.where(self.service > 1e-9 * self.debt, self.service, np.nan)

    @cached_property
    def dscr(self) -> Floats:
        return self.cash / self.serving

    @property
    def min_dscr(self) -> float | None:
        return float(np.nanmin(self.dscr)) if self.debt else None

    def years_below(self, cover: float) -> list[int]:
        return [
            year for year, dscr in zip(self.years, self.dscr, strict=True) if dscr < cover - 1e-9
        ]

    @property
    def llcr(self) -> float | None:
        """A later phase's loan is discounted like the cash, so that both stand at one date."""
        if not self.debt:
            return None
        discounts = discount_factors(self.funding.rate, np.arange(len(self.years)))
        return float(self.cash_in_loan_years @ discounts / (self.service @ discounts))

    @property
    def cash_in_loan_years(self) -> Floats:
        owed = np.zeros(len(self.years))
        for loan in self.loans:
            owed[loan.opening : loan.opening + self.funding.years] += loan.debt
        return self.cash * (owed > 0)

    @cached_property
    def reserve(self) -> Floats:
        return np.asarray(np.append(self.service[1:], 0) * self.funding.reserve_months / 12)

    @cached_property
    def equity_flows(self) -> Floats:
        left = (self.works.cash - self.works.building).sum(axis=0) - self.tax
        flows = left + self.pooled("drawn") - self.service - np.diff(self.reserve, prepend=0)
        # Rounding, such as that of a loan for all of the capital, must not make up an IRR.
        return np.where(np.abs(flows) > _ROUNDING * np.abs(left).max(), flows, 0.0)

    @cached_property
    def equity_irrs(self) -> tuple[float, ...]:
        return tuple(irr(self.equity_flows))

    @property
    def equity_irr(self) -> float | None:
        return max(self.equity_irrs, default=None)

    @property
    def sources_and_uses(self) -> tuple[dict[str, float], dict[str, float]]:
        """Of all that is needed before each phase earns."""
        ledger, building = self.works.ledger, float(self.works.building.sum())
        grant = float(ledger.grant[ledger.is_building].sum())
        first_service = sum((loan.interest + loan.principal)[loan.opening] for loan in self.loans)
        reserve = float(first_service * self.funding.reserve_months / 12)
        added, drawn = (float(self.pooled(part).sum()) for part in ("added_interest", "drawn"))
        return (
            {"grant": grant, "debt": self.debt, "equity": building - drawn + reserve},
            {"capital": building + grant, "added_interest": added, "reserve": reserve},
        )

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each year. Balances are at its end."""
        import pandas as pd

        works, ledger, pooled = self.works, self.works.ledger, self.pooled
        borrowed = pooled("drawn") + pooled("added_interest")
        owed = (borrowed - pooled("principal")).cumsum()
        columns = {
            "revenue": (works.earnings + ledger.royalty).sum(axis=0),
            "royalty": ledger.royalty.sum(axis=0),
            "running_costs": (ledger.variable + ledger.operating).sum(axis=0),
            "later_capital": (ledger.capital - ledger.grant - works.building).sum(axis=0),
            "tax": self.tax,
            "cash_for_debt_service": self.cash,
            "interest": pooled("interest"),
            "principal": pooled("principal"),
            "dscr": self.dscr,
            "building": works.building.sum(axis=0),
            "drawn": pooled("drawn"),
            "added_interest": pooled("added_interest"),
            "debt_balance": owed * (owed > 1e-9 * self.debt),
            "reserve_balance": self.reserve,
            "depreciation": ledger.depreciation.sum(axis=0) + pooled("added_depreciation"),
            "equity_flow": self.equity_flows,
        }
        return pd.DataFrame(columns, pd.Index(self.years, name="year"))


@lru_cache(maxsize=32)
def funding_plan(project: Project, funding: Funding) -> FundingPlan:
    """It changes no value of the project, whose WACC already prices its funding."""
    works = Works.of(ledger_of(project))
    loans = arrange(works, whole_loans(project, funding, works), funding)
    return FundingPlan(project.years, funding, works, loans)
