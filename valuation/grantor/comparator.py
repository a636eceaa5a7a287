"""Value for money: the concession beside the same service delivered by the public."""

from dataclasses import dataclass

from valuation.financing.borrowing import Funding
from valuation.financing.funding import check_funding
from valuation.grantor.side import accounts_of
from valuation.model.contract.government import Comparison
from valuation.model.engine.cases import base_case
from valuation.model.inputs.project import Project


@dataclass(frozen=True)
class ValueForMoney:
    """public_delivery + allowance - public_cost = saving. ``value_for_money`` describes each."""

    public_delivery: float
    public_cost: float
    allowance: float
    saving: float
    break_even_overrun: float | None
    break_even_overrun_without_allowance: float | None


def value_for_money(project: Project, funding: Funding | None = None) -> ValueForMoney:
    """Compare the cost of the concession with that of delivering the same service publicly.

    The public would build the same phases on the same dates, under the same rule, and charge users
    the same. The comparison does not say whether the project is worth having.

    Parameters
    ----------
    project : Project
        Its ``grantor`` has the two rates, and the overruns of public delivery.
    funding : Funding, optional
        Loans whose interest lowers the tax. By default there are none.

    Returns
    -------
    ValueForMoney
        ``public_delivery`` and the concession's ``public_cost`` are expected present values at the
        grantor's rate, in the project's unit. The ``saving`` is their difference at the comparison
        rate, and the ``allowance`` for risk is what that rate adds to it. ``break_even_overrun`` is
        the capital overrun at which the saving is zero, and
        ``break_even_overrun_without_allowance`` is the same at the grantor's rate. Both are None if
        nothing would be built.

    Raises
    ------
    InputError
        If the concession is already running, ``funding`` is not a ``Funding``, or ``funding_plan``
        refuses it.

    Notes
    -----
    With the capital overrun a and the running overrun b::

        public delivery = (1 + a) × capital + (1 + b) × (operating + variable costs)
        saving          = public_delivery + allowance - public_cost

    In a project with no capital lines, a applies to all costs, and adds to b. With the default
    ``Grantor`` and no funding, the saving is minus the staged value.

    References
    ----------
    .. [1] docs/grantor.md, "Value for money".
    """
    check_funding(funding, optional=True)
    project.check_unsigned("Value for money")
    accounts = accounts_of(project, funding, committed=False)
    own = accounts.compared(accounts.own_discounts)
    with_risk = accounts.compared(accounts.comparison_discounts)
    return ValueForMoney(
        public_delivery=own.public_delivery.item(),
        public_cost=own.public_cost.item(),
        allowance=(with_risk.saving - own.saving).item(),
        saving=with_risk.saving.item(),
        break_even_overrun=_break_even(project, with_risk),
        break_even_overrun_without_allowance=_break_even(project, own),
    )


def _break_even(project: Project, compared: Comparison) -> float | None:
    at_risk = compared.at_risk.item()
    if at_risk <= base_case(project).noise:
        return None
    return project.grantor.capital_overrun - compared.saving.item() / at_risk
