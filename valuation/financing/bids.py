"""What a funding plan can bear: the tariff to bid, and the fall in demand that breaks its cover."""

from dataclasses import replace
from functools import cache

import numpy as np

from valuation import checks
from valuation.brackets import nearest_root
from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.financing.borrowing import Funding
from valuation.financing.funding import COVER_ROUNDING, FundingPlan, funding_plan
from valuation.financing.lenders import FundedCases, least
from valuation.financing.sizing import sized_loans
from valuation.financing.waterfall import CashWaterfall
from valuation.model.contract.search import Lever, least_level
from valuation.model.engine.cases import Cases
from valuation.model.engine.dcf import discount_factors
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.project import Project
from valuation.roots import find_root

_TOLERANCE = 1e-9  # of a change in revenue
_NPV_ROUNDING = 1e-6  # of the present value of all that equity pays in and takes out

# Changes in revenue, tried in turn until one passes the bid.
_RISES = (0.2, 1.0, 3.0, 10.0)
_CUTS = (-0.2, -0.6, -0.9, -0.999)

# Changes that are scanned for the one at which the cover is just met.
_DEMAND_CHANGES = np.linspace(-1, 0, 51)
_TARIFF_CHANGES = np.append(np.linspace(-0.9, 1, 20), [rise for rise in _RISES if rise > 1])


def check_target(equity_irr: float) -> float:
    """The target as a float, if it is from -50% to 1,000%."""
    return checks.fraction("The target equity IRR", equity_irr, -0.5, 10)


@cached(32)
def bid_tariff(project: Project, funding: Funding, equity_irr: float = 0.12) -> float:
    """Find the change in all revenue that gives equity a target IRR.

    Parameters
    ----------
    project : Project
        With the tariff from which the change is measured.
    funding : Funding
        The loans' terms. At each tariff the openings are found, and the loans sized, anew.
    equity_irr : float, default 0.12
        The yearly target, as a fraction from -0.5 to 10.

    Returns
    -------
    float
        The change as a fraction of revenue, from -0.999 to 10: 0.05 is a tariff 5% higher.

    Raises
    ------
    InputError
        If the concession is already running, the target is outside its limits, no change in that
        range reaches it, or equity's flows at the change also have a higher IRR; and whenever
        ``funding_plan`` does.

    Notes
    -----
    With E(t, x) for equity's flow in year t when revenue is (1 + x) times the plan's, x solves::

        Σ E(t, x) / (1 + equity_irr)^t = 0

    The lenders' cover is not tested at that tariff.

    References
    ----------
    .. [1] docs/financing.md, "Funding".
    """
    project.check_unsigned("The tariff to bid")
    discounts = discount_factors(check_target(equity_irr), np.arange(len(project.years)))
    plan = funding_plan(project, funding)
    latest_loans = plan.schedules

    @cache
    def plan_at(change: float) -> FundingPlan:
        nonlocal latest_loans
        waterfall = CashWaterfall.of(plan.waterfall.ledger, funding.maintenance_years, change)
        latest_loans = sized_loans(waterfall, funding, near=latest_loans)
        return replace(plan, waterfall=waterfall, schedules=latest_loans)

    def equity_npv(change: float) -> float:
        return float(plan_at(change).equity_flows @ discounts)

    def reaching_side(root: float) -> float:
        """A holiday or an opening that moves makes a step, and one side reaches the target."""
        rounding = _NPV_ROUNDING * np.abs(plan.equity_flows) @ discounts
        for side in (root, root + 2 * _TOLERANCE, root - 2 * _TOLERANCE):
            if equity_npv(side) >= -rounding:
                return side
        return root

    is_short = equity_npv(0.0) < 0
    last_change = 0.0
    for change in _RISES if is_short else _CUTS:
        if (equity_npv(change) < 0) != is_short:
            bid = reaching_side(find_root(equity_npv, last_change, change, tolerance=_TOLERANCE))
            _check_highest(plan_at(bid).equity_irrs, equity_irr)
            return bid
        last_change = change
    if is_short:
        reason = f"equity earns less even at {1 + last_change:g} times today's"
    else:
        reason = "equity earns more at any, since it pays too little in"
    raise InputError(f"No tariff gives the target equity IRR of {equity_irr * 100:g}%: {reason}.")


def _check_highest(rates: tuple[float, ...], target: float) -> None:
    """The plan shows the highest of equity's IRRs, so that must be the one at the target."""
    if not rates:
        return
    nearest = min(rates, key=lambda rate: abs(rate - target))
    highest = max(rates)
    if nearest != highest:
        raise InputError(
            f"The target equity IRR of {target * 100:g}% does not settle a tariff: where equity's "
            f"flows have that IRR, they also have one of {highest:.1%}. Lower the gearing."
        )


@cached(32)
def demand_fall(project: Project, funding: Funding, cover: float) -> float | None:
    """The fall in every year's demand at which the least DSCR of all phases is ``cover``.

    The loans stay as signed. Zero if it is no higher on plan; None if no fall takes it so low.
    """
    plan = funding_plan(project, funding)
    if plan.min_dscr is None:
        return None
    if plan.min_dscr <= cover + COVER_ROUNDING:
        return 0.0

    def headroom(changes: Floats) -> Floats:
        ledger = Cases(project, {"demand": changes}).ledger
        moved = replace(plan, waterfall=plan.waterfall.with_ledger(ledger))
        return least(moved.dscr) - cover

    change = nearest_root(headroom, _DEMAND_CHANGES, now=0.0, noise=0.0)
    return -change if change else change


@cached(32)
def covering_tariff(project: Project, funding: Funding, above: float = -0.9) -> float | None:
    """The least change in all revenue, from ``above``, that meets both of the lenders' tests."""
    changes = np.append(above, _TARIFF_CHANGES[above < _TARIFF_CHANGES])
    return least_level(
        Lever[Driver]("tariff", changes),
        lambda levels: FundedCases(Cases(project, levels), funding).margins,
    )
