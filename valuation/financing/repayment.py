"""How a loan is repaid. The last axis has the years of its term that follow any ramp-up."""

from typing import Any

import numpy as np

from valuation.checks import Floats

_NOISE = 1e-12
_NO_CEILING = np.finfo(float).max ** 0.5  # finite, since it may be divided by infinity


def level_principal(rate: float, years: int, grace_years: int, *, annuity: bool) -> list[float]:
    """For a debt of one. An annuity's principal grows as fast as its interest falls."""
    growth = 1 + rate if annuity else 1.0
    parts = [growth**year for year in range(years - grace_years)]
    total = sum(parts)
    return [0.0] * grace_years + [part / total for part in parts]


def capacity(cash: Floats, rate: float, grace_years: int) -> Any:
    """The largest debt that ``cash`` repays with no year short of its interest."""
    years = np.arange(cash.shape[-1]) - grace_years
    discounted = cash / (1 + rate) ** np.maximum(years + 1, 0)
    repaid = (discounted * (years >= 0)).cumsum(axis=-1)
    if not rate:
        return repaid[..., -1]
    # What is repaid by a year's end, and the debt on which that year's cash is just the interest.
    return np.minimum(repaid[..., -1], (repaid + discounted / rate).min(axis=-1))


def sculpted_principal(
    debt: Any, cash: Floats, rate: float, grace_years: int
) -> tuple[Floats, Any]:
    """The principal, and the least share of each year's ``cash`` that repays ``debt`` in time.

    ``debt`` is within its capacity. A year whose share is less than its interest pays only that,
    which leaves the debt as it is. Finding those years and the share in turn is Newton's method,
    and ends within a few rounds.
    """
    debt = np.asarray(debt)[..., None]
    ceilings = _ceilings(debt, cash, rate)
    may_repay = np.arange(cash.shape[-1]) >= grace_years
    repays = may_repay
    for _ in may_repay:
        growth = (1 + rate) ** repays.cumsum(axis=-1)
        discounted = repays * cash / growth
        worth = discounted.cumsum(axis=-1)
        needed = (debt - ceilings / growth) / np.where(worth > 0, worth, np.inf)
        share = needed.max(axis=-1, keepdims=True)
        # Summed from the end, so that a long loan's interest cannot compound the rounding.
        to_come = discounted[..., ::-1].cumsum(axis=-1)[..., ::-1]
        unneeded = (share - needed[..., -1:]) * worth[..., -1:]
        owed = (share * to_come - unneeded) * growth / (1 + rate * repays)
        spare = share * cash - rate * owed
        is_wrong = may_repay & (np.where(repays, -spare, spare) > _NOISE * debt)
        if not is_wrong.any():
            break
        repays = repays ^ is_wrong
    owed[..., : grace_years + 1] = debt
    # A share that a lean year sets repays the debt early.
    principal = np.minimum.accumulate(np.maximum(owed, 0), axis=-1)
    principal[..., :-1] -= principal[..., 1:]
    return principal, np.minimum(share[..., 0], 1.0)


def _ceilings(debt: Floats, cash: Floats, rate: float) -> Floats:
    """The most that may be owed at the end of each year, which is nothing at the last.

    Before a year too lean for the interest on all of the debt, it must already be lower.
    """
    ceilings = np.full(cash.shape, _NO_CEILING)
    is_lean = cash[..., 1:] < debt * (rate * (1 - _NOISE))
    np.divide(cash[..., 1:], rate, out=ceilings[..., :-1], where=is_lean)
    ceilings[..., -1] = 0
    return ceilings
