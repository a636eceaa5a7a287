"""A project's side of its funding: what is built, when it opens, and the cash for its lenders."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.model.engine.ledger import Ledger


@dataclass(frozen=True, eq=False)
class CashWaterfall:
    """Arrays are phases by years, after any axis of cases. Amounts are the ledger's net ones.

    ``earnings`` is all revenue. ``opening`` is the year, counted from zero, in which each phase's
    loan starts to be served, or the number of years if the phase never opens. An unavoidable phase
    has no loan or cash of its own, since its flows belong to the first earning phase.
    """

    ledger: Ledger
    earnings: Floats
    opening: Whole

    @classmethod
    def of(cls, ledger: Ledger, tariff_change: float = 0.0) -> "CashWaterfall":
        """With all revenue changed by the fraction ``tariff_change``.

        A phase with no revenue opens in the next year that another is in service.
        """
        earnings = ledger.earnings * (1 + tariff_change)
        serving = in_service(ledger, earnings)
        by_others = ledger.is_earning & serving.any(axis=0)
        is_open = np.where(serving.any(axis=1, keepdims=True), serving, by_others)
        never = is_open.shape[1]
        opening = np.where(is_open.any(axis=1), is_open.argmax(axis=1), never)
        return cls(ledger, earnings, opening[ledger.staging.decided_with])

    @property
    def year_count(self) -> int:
        return int(self.earnings.shape[-1])

    @property
    def longest_term(self) -> int:
        """From the first opening to the end of the concession, or all years if nothing opens."""
        first_opening = int(self.opening.min())
        if first_opening == self.year_count:
            return self.year_count
        return self.year_count - first_opening

    @cached_property
    def is_building(self) -> NDArray[np.bool_]:
        """The years before a phase opens, if it ever does."""
        opening = self.opening[:, None]
        return np.asarray((np.arange(self.year_count) < opening) & (opening < self.year_count))

    @cached_property
    def grant_held(self) -> Floats:
        """A grant that comes before the capital is held until it is spent, or the phase opens."""
        spent_so_far = self.ledger.staging.joined(self.ledger.net.capital).cumsum(axis=-1)
        return np.asarray(np.maximum(-spent_so_far, 0) * self.is_building)

    @cached_property
    def capital(self) -> Floats:
        """The capital that the grant does not pay for."""
        net = self.ledger.staging.joined(self.ledger.net.capital)
        return net + np.diff(self.grant_held, prepend=0)

    @cached_property
    def building(self) -> Floats:
        """The capital spent before a phase opens, which its loan and equity pay for."""
        return np.asarray(self.capital * self.is_building)

    @cached_property
    def later_capital(self) -> Floats:
        """The rest of the capital, which comes out of the cash for debt service."""
        return self.capital - self.building

    @cached_property
    def surplus(self) -> Floats:
        """Earnings less running costs."""
        return _surplus(self.ledger, self.earnings)

    @cached_property
    def early_surplus(self) -> Floats:
        """What a phase earns while it is built, which goes to equity."""
        return np.asarray(np.maximum(self.surplus, 0) * self.is_building)

    @cached_property
    def cash(self) -> Floats:
        """For debt service, before tax."""
        return self.surplus - self.early_surplus - self.later_capital

    @cached_property
    def profit(self) -> Floats:
        """Of all phases together, before interest."""
        return np.asarray((self.surplus - self.ledger.depreciation).sum(axis=-2))

    def tax(self, deductions: Floats | float) -> Floats:
        """Of all phases together, after the loans' ``deductions``."""
        as_one_phase = (self.profit - deductions)[..., None, :]
        return self.ledger.assess(as_one_phase).tax[..., 0, :]


def pays_its_way(ledger: Ledger, earnings: Floats) -> NDArray[np.bool_]:
    """The earning years that have no capital, or whose surplus covers it."""
    joined = ledger.staging.joined
    is_covered = _surplus(ledger, earnings) >= joined(ledger.net.capital)
    return np.asarray(_has_revenue(ledger) & ((joined(ledger.lines.capital) <= 0) | is_covered))


def in_service(ledger: Ledger, earnings: Floats) -> NDArray[np.bool_]:
    """A phase's earning years from the first that pays its way, or all of them if none does."""
    paying = pays_its_way(ledger, earnings)
    is_built = (paying.cumsum(axis=1) > 0) | ~paying.any(axis=1, keepdims=True)
    return np.asarray(_has_revenue(ledger) & is_built)


def _has_revenue(ledger: Ledger) -> NDArray[np.bool_]:
    return ledger.staging.joined(ledger.has_revenue.astype(float)) > 0


def _surplus(ledger: Ledger, earnings: Floats) -> Floats:
    return ledger.staging.joined(earnings - ledger.net.variable - ledger.net.operating)
