"""Whether the terms work, and the figures that the grantor's pages show.

If no bidder would sign, the best rule builds little or nothing. The figures are then those with
every phase built on its planned date, and there is no value for money.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding
from valuation.financing.funding import funding_plan
from valuation.financing.lenders import FundedCases, LendersCover, lenders_cover, misses
from valuation.grantor.comparator import ValueForMoney, value_for_money
from valuation.grantor.side import accounts_of
from valuation.model.contract.bad_cases import is_over
from valuation.model.contract.forecast import Expected, Forecast, with_every_phase
from valuation.model.contract.government import Accounts
from valuation.model.decisions.verdict import starts_on_plan, verdict
from valuation.model.engine.cases import Cases
from valuation.model.inputs.measures import GrantorMeasure
from valuation.model.inputs.project import Project
from valuation.pricing.following import passages

# The answer is the first of these that applies.
GrantorAnswer: TypeAlias = Literal["no_bidder", "no_lenders", "over_budget", "works"]
_ANSWERS: tuple[GrantorAnswer, ...] = get_args(GrantorAnswer)


def _answer(*faults: bool) -> GrantorAnswer:
    return _ANSWERS[[*faults, True].index(True)]


@dataclass(frozen=True)
class Decision:
    """For one project. Yearly arrays run over ``years``."""

    project: Project
    funding: Funding | None

    @property
    def years(self) -> range:
        """From the valuation year to the last."""
        return range(self.project.valuation_year, self.project.years[-1] + 1)

    @property
    def no_bidder(self) -> bool:
        """Whether the concessionaire's verdict is not to go ahead."""
        return verdict(self.project) == "stop"

    @cached_property
    def workable_funding(self) -> Funding | None:
        """The funding, unless its loans cannot be arranged. Its own results say why."""
        try:
            return funding_plan(self.project, self.funding).funding if self.funding else None
        except InputError:
            return None

    @cached_property
    def cover(self) -> LendersCover | None:
        """None unless there is workable funding."""
        funding = self.workable_funding
        return lenders_cover(self.project, funding) if funding else None

    @property
    def answer(self) -> GrantorAnswer:
        no_lenders = self.funding is not None and not (self.cover and self.cover.is_met)
        return _answer(self.no_bidder, no_lenders, bool(self.years_over_budget))

    @property
    def accounts(self) -> Accounts:
        """Those that the pages show."""
        return accounts_of(self.project, self.workable_funding, committed=self.no_bidder)

    @property
    def users_pay(self) -> float:
        """Like the next four, it is a present value at the grantor's rate."""
        return self._today(self.accounts.users_pay)

    @property
    def government_pays(self) -> float:
        return self._today(self.accounts.payments)

    @property
    def government_receives(self) -> float:
        return self._today(self.accounts.receipts)

    @property
    def net_receipts(self) -> float:
        return self.government_receives - self.government_pays

    @property
    def public_cost(self) -> float:
        return self._today(self.accounts.public_cost)

    def _today(self, amounts: Floats) -> float:
        return float(self.accounts.present_value(amounts).item())

    @property
    def payments(self) -> Floats:
        """What the government expects to pay in each year."""
        return np.asarray(self.accounts.payments[0])

    @property
    def payments_with_every_phase(self) -> Floats:
        """What it expects to pay if every phase is built, which the budget is tested against."""
        return np.asarray(accounts_of(self.project, None, committed=True).payments[0])

    @property
    def years_over_budget(self) -> list[int]:
        if self.project.grantor.budget is None:
            return []
        over = is_over(self.payments_with_every_phase, self.accounts.budgets)
        return [self.years[place] for place in np.flatnonzero(over)]

    @property
    def dearest_year(self) -> int | None:
        """The first of the years that tie for the highest payments. None if there are none."""
        highest = self.payments.max()
        if highest <= self.accounts.cases.noise:
            return None
        return self.years[int((~is_over(highest, self.payments)).argmax())]

    @property
    def value_for_money(self) -> ValueForMoney | None:
        """None if no bidder would sign, or the concession is already running."""
        if self.no_bidder or self.project.is_running:
            return None
        return value_for_money(self.project, self.workable_funding)


class Decisions:
    """The same for many cases at once, as a heatmap needs them."""

    def __init__(self, cases: Cases, funding: Funding | None) -> None:
        self._cases = cases
        self._funding = funding

    def measure(self, measure: GrantorMeasure) -> Floats:
        """For each case. The saving is NaN where no bidder would sign."""
        if measure == "saving":
            self._cases.project.check_unsigned("Value for money")
        if measure == "dearest_year":
            return np.asarray(Accounts(self._cases, self._expected).payments.max(axis=1))
        accounts = Accounts(
            self._cases, self._on_best_rule if measure == "saving" else self._expected
        )
        if self._cases.project.tax and self._loans:
            accounts = accounts.less_relief(self._loans.tax_relief)
        if measure == "public_cost":
            return accounts.present_value(accounts.public_cost)
        saving = accounts.compared(accounts.comparison_discounts).saving
        return np.where(self._no_bidder, np.nan, saving)

    def answers(self) -> list[GrantorAnswer]:
        """For each case."""
        no_lenders = over_budget = np.zeros_like(self._no_bidder)
        if self._loans:
            no_lenders = misses(self._loans.headroom, limit=0)
        if self._cases.project.grantor.budget is not None:
            accounts = Accounts(self._cases, with_every_phase(self._cases))
            over_budget = np.asarray(accounts.is_over_budget.any(axis=1))
        return list(map(_answer, self._no_bidder, no_lenders, over_budget))

    @cached_property
    def _loans(self) -> FundedCases | None:
        return FundedCases(self._cases, self._funding) if self._funding else None

    @cached_property
    def _no_bidder(self) -> NDArray[np.bool_]:
        return ~starts_on_plan(self._cases)

    @property
    def _on_best_rule(self) -> Expected:
        stages = self._cases.stages
        passed = passages(stages.likely_stops, stages.variances, stages.windows)
        return Forecast(self._cases, "staged").expected(passed)

    @property
    def _expected(self) -> Expected:
        by_rule = self._on_best_rule
        if not self._no_bidder.any():
            return by_rule
        committed = with_every_phase(self._cases)
        is_committed = self._no_bidder[:, None]
        yearly = {
            item: np.where(is_committed, committed.yearly[item], amounts)
            for item, amounts in by_rule.yearly.items()
        }
        return Expected(yearly, np.where(is_committed, committed.chances, by_rule.chances))
