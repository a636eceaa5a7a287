"""What the government would owe if the concession ended early."""

from typing import TYPE_CHECKING

import numpy as np

from valuation.checks import Floats
from valuation.financing.borrowing import Funding
from valuation.financing.funding import FundingPlan, check_funding, funding_plan
from valuation.model.engine.cases import base_case
from valuation.model.engine.dcf import discount_factors
from valuation.model.inputs.grantor import CAUSES, Cause
from valuation.model.inputs.project import Project

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd

_ALL_EQUITY = Funding(gearing=0, rate=0, years=1)
_ROUNDING = 1e-9  # of the largest of equity's flows


def termination_payments(project: Project, funding: Funding | None = None) -> "pd.DataFrame":
    """What the government would owe if the concession ended at the end of each year.

    Every phase is built on its planned date. The years are alternatives, and must not be summed.
    Breakage costs and insurance are left out.

    Parameters
    ----------
    project : Project
        Its ``grantor`` has each cause's share of the debt and of equity's claim.
    funding : Funding, optional
        By default there are no loans, and equity pays for everything.

    Returns
    -------
    pandas.DataFrame
        A row for each ``year`` that is not past, with the columns ``grantor_default``,
        ``force_majeure`` and ``concessionaire_default``, in the project's unit and in that year's
        money.

    Raises
    ------
    InputError
        If ``funding`` is not a ``Funding``, or ``funding_plan`` refuses it.

    Notes
    -----
    The debt is the loans' balance, less the debt service reserve and the maintenance savings. With
    E(s) for what equity takes out in year s, equity's claim at the end of year t is::

        on the grantor's default:  - Σ E(s) (1 + i)^(t - s), for s up to t
        on the other two causes:   - Σ E(s), for s up to t

    where i is equity's planned IRR, or the WACC if it has none. Neither claim is ever below zero.

    References
    ----------
    .. [1] docs/grantor.md, "Early termination".
    """
    import pandas as pd

    check_funding(funding, optional=True)
    return pd.DataFrame(
        owed_by_cause(project, funding), pd.Index(project.years[project.past_years :], name="year")
    )


def owed_by_cause(project: Project, funding: Funding | None) -> dict[Cause, Floats]:
    """The columns of ``termination_payments``."""
    plan = funding_plan(project, funding or _ALL_EQUITY)
    rounding = _ROUNDING * np.abs(plan.equity_flows).max()

    def if_owed(claim: Floats) -> Floats:
        return np.where(claim > rounding, claim, 0.0)

    debt = if_owed(plan.balance - plan.reserve - plan.maintenance_balance)
    paid_in = if_owed(-plan.equity_flows.cumsum())
    with_return = if_owed(_equity_with_return(plan))
    share = project.grantor.share
    return {
        cause: (
            share(cause, "debt") * debt
            + share(cause, "equity") * (with_return if cause == "grantor_default" else paid_in)
        )[project.past_years :]
        for cause in CAUSES
    }


def _equity_with_return(plan: FundingPlan) -> Floats:
    """The sum that would give equity its planned return on its flows up to each year."""
    flows = plan.equity_flows
    standing = plan.project.standing
    signed = funding_plan(standing.plan, plan.funding) if standing else plan
    irr = signed.equity_irr
    years = np.arange(len(flows))
    if irr is None:
        [discounts] = base_case(plan.project).rates.carried_to_today(plan.project.periods)
    else:
        discounts = discount_factors(irr, years)
    if irr is None or irr <= 0 or len(signed.years) != len(flows):
        return np.asarray(-(flows * discounts).cumsum() / discounts)
    # On plan, that sum is the worth of the flows to come, in which a high IRR cannot compound
    # rounding. What equity has missed of the plan's flows is added with its return.
    ahead = np.maximum(years - years[:, None], 0)
    on_plan = discount_factors(irr, ahead) * (ahead > 0) @ signed.equity_flows
    missed = signed.equity_flows - flows
    return np.asarray(on_plan + (missed * discounts).cumsum() / discounts if standing else on_plan)
