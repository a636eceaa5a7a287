"""How one loan is repaid. Lists run over the years of its term that follow any ramp-up."""

from math import inf
from operator import sub

from valuation.roots import find_root

_NOISE = 1e-12


def level_principal(rate: float, years: int, grace_years: int, *, annuity: bool) -> list[float]:
    """For a debt of one. An annuity's principal grows as fast as its interest falls."""
    growth = 1 + rate if annuity else 1.0
    parts = [growth**year for year in range(years - grace_years)]
    total = sum(parts)
    return [0.0] * grace_years + [part / total for part in parts]


def capacity(cash: list[float], rate: float, grace_years: int) -> float:
    """The largest debt that ``cash`` repays with no year short of its interest."""
    most_owed = 0.0  # at the start of each year, working back from the end
    for year in reversed(range(len(cash))):
        if year >= grace_years:
            most_owed = (most_owed + cash[year]) / (1 + rate)
        if rate:
            most_owed = min(most_owed, cash[year] / rate)
    return most_owed


def sculpted_principal(
    debt: float, cash: list[float], rate: float, grace_years: int
) -> tuple[list[float], float]:
    """The principal, and the least share of each year's ``cash`` that repays ``debt`` in time.

    ``debt`` is within its capacity. A year whose share is less than its interest pays only that.
    """
    if debt <= 0:
        return [0.0] * len(cash), 0.0
    ceilings = _ceilings(debt, cash, rate)

    def closing_balances(share: float) -> list[float]:
        owed = debt
        balances = [debt] * grace_years
        for amount in cash[grace_years:]:
            principal = share * amount - rate * owed
            if principal > 0:
                owed -= principal
            balances.append(owed)
        return balances

    def excess(share: float) -> float:
        """The most by which a balance is above its ceiling, as a share of the debt."""
        worst: float = max(map(sub, closing_balances(share), ceilings))
        return worst / debt

    share = min(_share_to_repay(debt, cash[grace_years:], rate), 1.0)
    if excess(share) > _NOISE:
        share = 1.0 if excess(1.0) >= 0 else find_root(excess, share, 1.0, tolerance=1e-14)
    between_years = [max(owed, 0.0) for owed in closing_balances(share)[:-1]]
    opening = [debt, *between_years]
    closing = [*between_years, 0.0]
    return list(map(sub, opening, closing)), share


def _ceilings(debt: float, cash: list[float], rate: float) -> list[float]:
    """The most that may be owed at the end of each year, which is nothing at the last.

    Before a year too lean for the interest on all of the debt, it must already be lower.
    """
    full_interest = debt * rate * (1 - _NOISE)
    ceilings = [amount / rate if amount < full_interest else inf for amount in cash[1:]]
    return [*ceilings, 0.0]


def _share_to_repay(debt: float, cash: list[float], rate: float) -> float:
    """A year that pays only interest leaves the debt as it is, so the sum passes over it.

    Finding those years and the share in turn is Newton's method, and ends within a few rounds.
    """
    share = inf
    repaying = cash
    while True:
        worth = sum(amount / (1 + rate) ** year for year, amount in enumerate(repaying, start=1))
        if debt / worth >= share * (1 - _NOISE):
            return share
        share = debt / worth
        owed = debt
        repaying = []
        for amount in cash:
            principal = share * amount - rate * owed
            if principal > 0:
                owed -= principal
                repaying.append(amount)
