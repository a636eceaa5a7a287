"""What the government pays and receives, and what the concession costs the public."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats
from valuation.financing.borrowing import Funding
from valuation.financing.funding import check_funding, funding_plan
from valuation.model.contract.bad_cases import BadCases, bad_cases
from valuation.model.contract.forecast import on_best_rule, priced_guarantee, with_every_phase
from valuation.model.contract.government import PAID, RECEIVED, Accounts, Support, support
from valuation.model.engine.cases import base_case
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.simulation import DEFAULT_PATHS, DEFAULT_SEED, check_simulation
from valuation.model.inputs.measures import METHODS, Method
from valuation.model.inputs.project import Project

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd


@dataclass(frozen=True, eq=False)
class GovernmentSide(Support):
    """``government_side`` describes each field. A bad case is exceeded one time in twenty."""

    years: range
    yearly: dict[str, Floats]
    present_values: dict[str, float]
    users_pay: float
    public_cost: float
    chances: tuple[float, ...]
    chance_of_call: float
    chance_over_budget: float | None
    guarantee_bad_case: float
    guarantee_price: float

    @cached_property
    def table(self) -> "pd.DataFrame":
        """``yearly``, with a row for each year."""
        import pandas as pd

        return pd.DataFrame(self.yearly, pd.Index(self.years, name="year"))

    @property
    def net_receipts(self) -> float:
        """The present value of what it receives, less what it pays."""
        values = self.present_values
        return sum(values[item] for item in RECEIVED) - sum(values[item] for item in PAID)


def government_side(
    project: Project,
    *,
    paths: int = DEFAULT_PATHS,
    seed: int = DEFAULT_SEED,
    measure: Method = "staged",
    funding: Funding | None = None,
    committed: bool = False,
) -> GovernmentSide:
    """Forecast what the government pays and receives if the concessionaire follows its best rule.

    Demand is centred on the plan, and present values are at the grantor's rate.

    Parameters
    ----------
    project : Project
        With its contract's terms, its tax and its ``grantor``.
    paths : int, default 100_000
        Simulated paths of demand, from 1,000 to 2,000,000. Only the bad cases and the chances of a
        call and of going over the budget are simulated.
    seed : int, default 1
        Of the random numbers, from 0 to 2**32.
    measure : {"staged", "contract"}, default "staged"
        The value whose rule decides if each phase is built.
    funding : Funding, optional
        Loans whose interest lowers the tax. By default there are none.
    committed : bool, default False
        Build every phase on its planned date. The pages do so beside "do not go ahead".

    Returns
    -------
    GovernmentSide
        Amounts are in the project's unit. ``yearly`` and ``table`` have each item's expected
        amount in each of ``years``, and the bad cases of all payments and of the guarantee.
        ``present_values`` has each item's, and ``net_receipts`` is those received less those paid.
        ``users_pay`` is the present value of the revenue that the government does not pay, and
        ``public_cost`` is that less the net receipts. ``chances`` are those of building each
        phase, from today. ``chance_over_budget`` is that of any year's payments exceeding the
        budget, or None with no budget. For a floor, ``chance_of_call`` is that of any payment,
        ``guarantee_bad_case`` the present value that is exceeded one time in twenty, and
        ``guarantee_price`` the value with the risk-neutral drift, at the risk-free rate.
        ``self_liquidating_ratio``, ``users_ratio``, ``break_even_grant`` and
        ``break_even_grant_pv`` say what support the project needs, at the WACC; each is None if
        there is no such figure.

    Raises
    ------
    InputError
        If an argument is outside its limits or choices, ``funding`` is not a ``Funding``, or
        ``funding_plan`` refuses it.

    Notes
    -----
    The government pays "fees", "availability", "grant" and "guarantee". It receives "royalty",
    "shared_revenue", "penalties" and its share of the "tax".

    With ``funding``, the expected tax T of each year falls by the relief R(k) that each phase k has
    on plan, weighted by its chance p(k) of being built. The relief is never more than the tax::

        T - min(Σ p(k) R(k), max(T, 0))

    References
    ----------
    .. [1] docs/grantor.md, "Who pays".
    """
    checks.one_of("measure", measure, METHODS)
    checks.one_of("committed", committed, (False, True))
    check_funding(funding, optional=True)
    paths, seed = check_simulation(paths, seed)
    project = as_it_stands(project)
    accounts = accounts_of(project, funding, committed=committed, method=measure)
    simulated = bad_cases_of(project, paths, seed, committed=committed, method=measure)
    [risk_free] = np.exp(-accounts.cases.rates.interest(project.periods)) * (project.periods >= 0)
    return GovernmentSide(
        **vars(support(project)),
        years=range(project.valuation_year, project.years[-1] + 1),
        yearly={item: amounts[0] for item, amounts in accounts.items.items()}
        | {
            "guarantee_bad_case": simulated.yearly_guarantee,
            "payments_bad_case": simulated.yearly_payments,
        },
        present_values=present_values(accounts),
        users_pay=accounts.present_value(accounts.users_pay).item(),
        public_cost=accounts.present_value(accounts.public_cost).item(),
        chances=tuple(accounts.expected.chances[0].tolist()),
        chance_of_call=simulated.chance_of_call,
        chance_over_budget=None if project.grantor.budget is None else simulated.chance_over_budget,
        guarantee_bad_case=simulated.guarantee,
        guarantee_price=float(priced_guarantee(project, measure, committed=committed) @ risk_free),
    )


@cached(64)
def accounts_of(
    project: Project, funding: Funding | None, *, committed: bool, method: Method = "staged"
) -> Accounts:
    """The expected amounts alone, which are much quicker to find. They have one case."""
    if funding:
        accounts = accounts_of(project, None, committed=committed, method=method)
        return accounts.less_relief(funding_plan(project, funding).tax_relief)
    case = base_case(project)
    return Accounts(
        case, with_every_phase(case, method) if committed else on_best_rule(project, method)
    )


@cached(32)
def bad_cases_of(
    project: Project, paths: int, seed: int, *, committed: bool, method: Method = "staged"
) -> BadCases:
    """The simulated figures alone. The loans change none of them."""
    accounts = accounts_of(project, None, committed=committed, method=method)
    return bad_cases(
        project,
        method,
        committed=committed,
        discounts=accounts.own_discounts[0],
        budgets=accounts.budgets,
        paths=paths,
        seed=seed,
    )


def present_values(accounts: Accounts) -> dict[str, float]:
    """Each item's, for accounts that have one case."""
    return {item: accounts.present_value(own).item() for item, own in accounts.items.items()}
