"""What a funding plan can bear: the tariff to bid, and the fall in demand that breaks its cover."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.financing.funding import (
    Funding,
    Works,
    arrange,
    funding_plan,
    whole_loans,
)
from valuation.model.break_evens import nearest_root
from valuation.model.cases import Cases
from valuation.model.dcf import discount_factors
from valuation.model.project import Project

_TOLERANCE = 1e-9
_RISES, _CUTS = (0.2, 1.0, 3.0, 10.0), (-0.2, -0.6, -0.9, -0.999)


def check_target(equity_irr: float) -> float:
    return checks.fraction("The target equity IRR", equity_irr, -0.5, 10)


@lru_cache(maxsize=32)
def bid_tariff(project: Project, funding: Funding, equity_irr: float = 0.12) -> float:
    """The proportional change in all revenue that gives equity this IRR. Loans are sized anew."""
    discounts = discount_factors(check_target(equity_irr), np.arange(len(project.years)))
    plan = funding_plan(project, funding)
    works, loans = plan.works, plan.loans
    whole = whole_loans(project, funding, works)

    @cache
    def surplus(change: float) -> float:
        nonlocal loans
        changed = replace(works, earnings=works.earnings * (1 + change))
        loans = arrange(changed, whole, funding, loans)
        return float(replace(plan, works=changed, loans=loans).equity_flows @ discounts)

    last, short = 0.0, surplus(0.0) < 0
    for change in _RISES if short else _CUTS:
        if (surplus(change) < 0) != short:
            root = float(brentq(surplus, last, change, xtol=_TOLERANCE))
            # A year of holiday that moves makes a step, and only one side of it reaches the target.
            sides = (root, root + 2 * _TOLERANCE, root - 2 * _TOLERANCE)
            noise = 1e-6 * np.abs(plan.equity_flows) @ discounts
            return next((side for side in sides if surplus(side) >= -noise), root)
        last = change
    reason = (
        f"equity earns less even at {1 + last:g} times today's"
        if short
        else "equity earns more at any, since it pays too little in"
    )
    raise InputError(f"No tariff gives the target equity IRR of {equity_irr * 100:g}%: {reason}.")


@lru_cache(maxsize=32)
def demand_fall(project: Project, funding: Funding, cover: float) -> float | None:
    """The fall in every year's demand at which the least DSCR is ``cover``.

    The loans stay as signed. Zero if it is no higher on plan; None if no fall takes it so low.
    """
    plan = funding_plan(project, funding)
    if plan.min_dscr is None:
        return None
    if plan.min_dscr <= cover + 1e-9:
        return 0.0

    def spare(falls: Floats) -> Floats:
        works = Works.of(Cases(project, {"demand": -falls}).ledger)
        return np.asarray(np.nanmin(replace(plan, works=works).dscr, axis=-1) - cover)

    return nearest_root(spare, np.linspace(0, 1, 51), 0.0, 0.0)
