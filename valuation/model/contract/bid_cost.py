"""The cost of a bid: what the public pays for the same service, with every phase built.

A bid that drops a phase or ends early would otherwise look cheap. docs/terms.md has the method.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from valuation.checks import Floats, InputError
from valuation.model.contract.forecast import on_planned_dates, with_every_phase
from valuation.model.contract.government import PAID, RECEIVED, Accounts, discounted
from valuation.model.engine.cases import Cases
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs


@dataclass(frozen=True, eq=False)
class BidCosts:
    """Present values at the comparison rate, with an entry for each case.

    ``items`` has each of ``PAID`` and ``RECEIVED``. ``other_years`` is what the public spends
    itself because the bid is shorter than the plan, and is negative if the bid is longer.
    """

    users_pay: Floats
    items: dict[str, Floats]
    other_years: Floats
    accounts: Accounts

    @property
    def government_pays(self) -> Floats:
        return np.asarray(sum(self.items[item] for item in PAID))

    @property
    def government_receives(self) -> Floats:
        return np.asarray(sum(self.items[item] for item in RECEIVED))

    @property
    def total(self) -> Floats:
        """The cost of the bid."""
        return self.users_pay + self.government_pays - self.government_receives + self.other_years


def bid_cost(project: Project, tariff: float = 0.0, length: int | None = None) -> float:
    """Find what a bid costs the public, so that rival bids for one project can be ranked.

    Parameters
    ----------
    project : Project
        The grantor's own plan, with the bid's grant, floor, cap and royalty in its ``contract``.
    tariff : float, -1 to 10
        The bid's change in all revenue: 0.05 is a tariff 5% above the plan's.
    length : int or None
        The years of the bid's concession. None is the plan's. A shorter concession drops its last
        years, and a longer one repeats its last year.

    Returns
    -------
    float
        What users and the government pay, less what the government receives, with every phase built
        on its planned date. It is an expected present value at the grantor's comparison rate, in
        the project's unit, and has no tax relief for interest.

    Raises
    ------
    InputError
        If the concession is already running, the tariff or the length is outside its limits, or the
        length leaves a phase no year of operation.

    Notes
    -----
    The public bears the plan's costs of the years by which a bid is shorter, capital included, so
    they are added. The bid's costs of the years by which it is longer are taken off.

    References
    ----------
    .. [1] docs/terms.md, "The cost of a bid".
    """
    project.check_unsigned("The cost of a bid")
    bid = apply_what_ifs(project, WhatIfs(tariff=tariff), length)
    return float(bid_costs(bid, project).total[0])


def bid_costs(
    bid: Project, plan: Project, changes: Mapping[Driver, ArrayLike] | None = None
) -> BidCosts:
    """The bid is costed in the plan's market, for the plan's grantor, under any ``changes``."""
    bid = replace(bid, market=plan.market, grantor=plan.grantor)
    if bid.first_year == plan.first_year and not (bid.is_running or plan.is_running):
        with suppress(InputError):  # a copy's gate may come before the plan's valuation year
            bid = replace(bid, valuation_year=plan.valuation_year)
    accounts = _accounts(bid, changes)
    discounts = accounts.comparison_discounts
    added = len(bid.years) - len(plan.years)
    other_years = np.zeros(len(discounts))
    if added > 0:
        other_years = -_last_costs(accounts, added)
    elif added < 0:
        other_years = _last_costs(_accounts(plan, changes), -added)
    return BidCosts(
        users_pay=discounted(accounts.users_pay, discounts),
        items={item: discounted(amounts, discounts) for item, amounts in accounts.items.items()},
        other_years=other_years,
        accounts=accounts,
    )


def _accounts(project: Project, changes: Mapping[Driver, ArrayLike] | None) -> Accounts:
    cases = Cases(on_planned_dates(project), changes)
    return Accounts(cases, with_every_phase(cases))


def _last_costs(accounts: Accounts, years: int) -> Floats:
    """The present value of all that the concession spends in its last so many years."""
    yearly = accounts.expected.yearly
    is_late = accounts.times > accounts.cases.periods[0, -1] - years
    costs = (yearly["capital"] + yearly["running"]) * is_late
    return discounted(costs, accounts.comparison_discounts)
