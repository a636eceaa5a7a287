"""How one loan is repaid. Lists run over its years, from that in which its phase opens."""

from math import inf

from valuation.roots import find_root

_NOISE = 1e-12


def level_principal(rate: float, years: int, grace_years: int, *, annuity: bool) -> list[float]:
    """For a debt of one. An annuity's principal grows as fast as its interest falls."""
    parts = [(1 + rate * annuity) ** year for year in range(years - grace_years)]
    total = sum(parts)
    return [0.0] * grace_years + [part / total for part in parts]


def capacity(cash: list[float], rate: float, grace_years: int) -> float:
    """The largest debt that ``cash`` repays with no year short of its interest."""
    most = 0.0
    for year in reversed(range(len(cash))):
        repaid = most if year < grace_years else (most + cash[year]) / (1 + rate)
        most = min(repaid, cash[year] / rate if rate else inf)
    return most


def sculpted_principal(
    debt: float, cash: list[float], rate: float, grace_years: int
) -> tuple[list[float], float]:
    """The principal, and the least share of each year's ``cash`` that repays ``debt`` in time.

    ``debt`` is within its capacity. A year whose share is less than its interest pays only that.
    """
    if debt <= 0:
        return [0.0] * len(cash), 0.0
    # Before a year too lean for the interest on all of it, the debt must already be lower.
    ceilings = [c / rate if c < debt * rate * (1 - _NOISE) else inf for c in cash[1:]] + [0.0]

    def balances(share: float) -> list[float]:
        left, path = debt, [debt] * grace_years
        for amount in cash[grace_years:]:
            if (principal := share * amount - rate * left) > 0:
                left -= principal
            path.append(left)
        return path

    def excess(share: float) -> float:
        return max(map(float.__sub__, balances(share), ceilings)) / debt

    share = min(_share_to_repay(debt, cash[grace_years:], rate), 1.0)
    if excess(share) > _NOISE:
        share = 1.0 if excess(1.0) >= 0 else find_root(excess, share, 1.0, tolerance=1e-14)
    path = [debt, *(max(left, 0.0) for left in balances(share)[:-1]), 0.0]
    return list(map(float.__sub__, path, path[1:])), share


def _share_to_repay(debt: float, cash: list[float], rate: float) -> float:
    """A year that pays only interest leaves the debt as it is, so the sum passes over it.

    Finding those years and the share in turn is Newton's method, and ends within a few rounds.
    """
    share, repaying = inf, cash
    while True:
        worth = sum(amount / (1 + rate) ** year for year, amount in enumerate(repaying, start=1))
        if debt / worth >= share * (1 - _NOISE):
            return share
        share, left, repaying = debt / worth, debt, []
        for amount in cash:
            if (principal := share * amount - rate * left) > 0:
                left -= principal
                repaying.append(amount)
