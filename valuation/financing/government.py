"""The government's side once the concession is funded, since interest lowers its tax."""

from dataclasses import replace

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding
from valuation.financing.funding import funding_plan
from valuation.model.contract.government import (
    GovernmentSide,
    budget_values,
    expected_flows,
    side_without_loans,
)
from valuation.model.decisions.rules import phase_chances
from valuation.model.engine.simulation import DEFAULT_PATHS, DEFAULT_SEED
from valuation.model.inputs.measures import METHODS, Method
from valuation.model.inputs.project import Project


def government_side(
    project: Project,
    *,
    paths: int = DEFAULT_PATHS,
    seed: int = DEFAULT_SEED,
    measure: Method = "staged",
    funding: Funding | None = None,
) -> GovernmentSide:
    """Forecast what the government pays and receives if the concessionaire follows its best rule.

    Demand is centred on the plan, and present values are at the risk-free rate.

    Parameters
    ----------
    project : Project
        With its contract's terms and its tax.
    paths : int, default 100_000
        Simulated paths of demand, from 1,000 to 2,000,000. Only the bad cases and the chance of a
        call are simulated.
    seed : int, default 1
        Of the random numbers, from 0 to 2**32.
    measure : {"staged", "contract"}, default "staged"
        The value whose rule decides if each phase is built.
    funding : Funding, optional
        Loans whose interest lowers the tax. By default there are none.

    Returns
    -------
    GovernmentSide
        Amounts are in the project's unit. ``yearly`` and ``table`` have each item's expected
        amount in each of ``years``, and the guarantee's in that year's bad case.
        ``present_values`` has each item's, and ``net_receipts`` is those received less those paid.
        ``chances`` are those of building each phase, from today. For a floor, ``chance_of_call``
        is that of any payment, ``guarantee_bad_case`` the present value that is exceeded one time
        in twenty, and ``guarantee_price`` the value with the risk-neutral drift.
        ``self_liquidating_ratio``, ``break_even_grant`` and ``break_even_grant_pv`` say what
        support the project needs, at the WACC; each is None if there is no such figure.

    Raises
    ------
    InputError
        If an argument is outside its limits or choices, ``funding`` is not a ``Funding``, or
        ``funding_plan`` refuses it.

    Notes
    -----
    With ``funding``, the expected tax T of each year falls by the relief R(k) that each phase k has
    on plan, weighted by its chance p(k) of being built. The relief is never more than the tax::

        T - min(Σ p(k) R(k), max(T, 0))

    References
    ----------
    .. [1] docs/contract.md, "The government's side".
    """
    checks.one_of("measure", measure, METHODS)
    if not isinstance(funding, Funding | None):
        raise InputError(f"funding must be a Funding or None; it is {checks.shown(funding)}.")
    side = side_without_loans(project, measure, paths, seed)
    if funding is None:
        return side
    yearly = side.yearly | {"tax": _tax_after_relief(project, measure, funding)}
    return replace(side, yearly=yearly, present_values=budget_values(project, yearly))


def expected_values(project: Project, funding: Funding | None) -> dict[str, float]:
    """The staged side's present values alone, which are much quicker to find."""
    yearly = expected_flows(project, "staged")
    if funding:
        yearly = yearly | {"tax": _tax_after_relief(project, "staged", funding)}
    return budget_values(project, yearly)


def _tax_after_relief(project: Project, method: Method, funding: Funding) -> Floats:
    tax = expected_flows(project, method)["tax"]
    chances = phase_chances(project, method)
    relief = chances @ funding_plan(project, funding).tax_relief
    years_before_flows = len(tax) - len(project.years)
    relief = np.pad(relief, (years_before_flows, 0))
    return np.asarray(tax - np.minimum(relief, np.maximum(tax, 0)))
