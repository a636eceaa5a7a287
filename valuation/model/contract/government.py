"""The public's accounts: what users and the government pay, and what the government receives.

A budget wants forecasts, so demand is centred on the plan. docs/grantor.md has the method.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.contract.bad_cases import is_over
from valuation.model.contract.forecast import Expected
from valuation.model.contract.negotiation import without_terms
from valuation.model.contract.search import Lever, least_level
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.dcf import discount_factors
from valuation.model.inputs.definitions import Party
from valuation.model.inputs.drivers import PAYMENTS, Driver
from valuation.model.inputs.grantor import GRANTOR_FIELDS
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project


def _items(payer: Party) -> list[str]:
    return [payment.item for payment in PAYMENTS.values() if payment.payer == payer]


PAID = ("fees", "availability", *_items("government"), "guarantee")
RECEIVED = (*_items("concessionaire"), "shared_revenue", "tax", "penalties")


class Comparison(NamedTuple):
    """The two ways of delivery in present values at one rate, with an entry for each case.

    ``at_risk`` is the planned cost to which the capital overrun applies.
    """

    public_delivery: Floats
    public_cost: Floats
    at_risk: Floats

    @property
    def saving(self) -> Floats:
        return self.public_delivery - self.public_cost


@dataclass(frozen=True, eq=False)
class Accounts:
    """Yearly amounts are cases by years, from the valuation year."""

    cases: Cases
    expected: Expected

    @property
    def times(self) -> Floats:
        """The years from the valuation year, as one row."""
        return np.arange(self.expected.yearly["tax"].shape[1], dtype=float)[None]

    def less_relief(self, relief: Floats) -> "Accounts":
        """With the tax that each phase saves on plan by its interest: cases by phases by years."""
        yearly, chances = self.expected
        expected = self.cases.from_today((chances[:, None] @ relief)[:, 0], self.times.size)
        tax = yearly["tax"] - np.minimum(expected, np.maximum(yearly["tax"], 0))
        return replace(self, expected=Expected(yearly | {"tax": tax}, chances))

    @cached_property
    def items(self) -> dict[str, Floats]:
        """Each of ``PAID`` and ``RECEIVED``."""
        yearly = self.expected.yearly
        level = self.cases.departures.level
        own = yearly | {
            "fees": level("fee_share") * yearly["revenue"],
            "availability": level("payment_share") * yearly["fixed_revenue"],
            "tax": level("tax_share") * yearly["tax"],
        }
        return {item: own[item] for item in (*PAID, *RECEIVED)}

    @cached_property
    def payments(self) -> Floats:
        """All that the government pays, before its receipts."""
        return np.asarray(sum(self.items[item] for item in PAID))

    @property
    def receipts(self) -> Floats:
        """All that the government receives."""
        return np.asarray(sum(self.items[item] for item in RECEIVED))

    @property
    def users_pay(self) -> Floats:
        """The revenue that the government does not pay."""
        yearly = self.expected.yearly
        level = self.cases.departures.level
        tariffs = (1 - level("fee_share")) * yearly["revenue"]
        return tariffs + (1 - level("payment_share")) * yearly["fixed_revenue"]

    @cached_property
    def public_cost(self) -> Floats:
        """What users and the government pay, less what the government receives."""
        return self.users_pay + self.payments - self.receipts

    @cached_property
    def budgets(self) -> Floats:
        """The most that the government can pay in each year, which is infinite with no budget."""
        grantor = self.cases.project.grantor
        budget = np.inf if grantor.budget is None else grantor.budget
        return np.asarray(budget * (1 + grantor.budget_growth) ** self.times[0])

    @property
    def is_over_budget(self) -> NDArray[np.bool_]:
        """Whether the payments exceed the budget, for each case and year."""
        return is_over(self.payments, self.budgets)

    @cached_property
    def own_discounts(self) -> Floats:
        """At the grantor's rate."""
        return self._discounts("grantor_rate", np.exp(-self.cases.rates.interest(self.times)))

    @cached_property
    def comparison_discounts(self) -> Floats:
        """At the comparison rate."""
        return self._discounts("comparison_rate", self.cases.rates.discounts(self.times))

    def _discounts(self, driver: Driver, if_unset: Floats) -> Floats:
        departures = self.cases.departures
        own_rate = getattr(departures.project.grantor, GRANTOR_FIELDS[driver])
        if own_rate is None and driver not in departures.moved:
            return if_unset
        return discount_factors(departures.level(driver), self.times)

    def present_value(self, amounts: Floats) -> Floats:
        """At the grantor's rate."""
        return discounted(amounts, self.own_discounts)

    def compared(self, discounts: Floats) -> Comparison:
        """Public delivery gives the same service under the same rule, and bears its costs."""
        level = self.cases.departures.level
        capital = discounted(self.expected.yearly["capital"], discounts)
        running = discounted(self.expected.yearly["running"], discounts)
        at_risk = capital if has_lines_for(self.cases.project, "capital") else running
        overruns = (
            level("capital_overrun")[:, 0] * at_risk + level("running_overrun")[:, 0] * running
        )
        return Comparison(
            public_delivery=capital + running + overruns,
            public_cost=discounted(self.public_cost, discounts),
            at_risk=at_risk,
        )


def discounted(amounts: Floats, discounts: Floats) -> Floats:
    """From cases by years to each case's present value."""
    return np.asarray(np.einsum("cy,cy->c", amounts, discounts))


@dataclass(frozen=True)
class Support:
    """Without any grant or floor. The ratio is that of inflows to outflows at the WACC.

    ``users_ratio`` counts only the inflows that users pay. ``break_even_grant`` is the share of
    capital that brings the NPV, with every other term, to zero: 0 if none is needed, and None if
    all is not enough. Its present value is at the WACC.
    """

    self_liquidating_ratio: float | None
    users_ratio: float | None
    break_even_grant: float | None
    break_even_grant_pv: float | None


@cached(32)
def support(project: Project) -> Support:
    """Whether the revenue covers the project's costs, and the grant that would make it."""
    alone = base_case(without_terms(project, ("capital_grant", "grant", "floor")))
    inflows = float(alone.revenue_pv.sum())
    outflows = float(alone.cost_pv.sum())
    fixed = float(alone.present_values.fixed_revenue.sum())
    grantor = project.grantor
    from_users = (1 - grantor.fee_share) * (inflows - fixed) + (1 - grantor.payment_share) * fixed

    grant = least_level(
        Lever[Driver]("capital_grant", np.linspace(0, 1, 11), {"grant": -1}),
        lambda levels: Cases(project, levels).npv,
        alone.noise,
    )
    capital = float(alone.present_values.capital.sum())
    return Support(
        self_liquidating_ratio=inflows / outflows if outflows > 0 else None,
        users_ratio=from_users / outflows if outflows > 0 else None,
        break_even_grant=grant,
        break_even_grant_pv=None if grant is None else grant * capital,
    )
