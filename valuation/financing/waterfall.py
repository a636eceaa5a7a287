"""A project's side of its funding: what is built, when it opens, and the cash for its lenders."""

from dataclasses import dataclass, replace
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
    has no loan or cash of its own, since its flows belong to the first earning phase. All cases
    share their openings.
    """

    ledger: Ledger
    earnings: Floats
    opening: Whole
    maintenance_years: int = 0

    @classmethod
    def of(
        cls, ledger: Ledger, maintenance_years: int = 0, tariff_change: float = 0.0
    ) -> "CashWaterfall":
        """For one case, with all revenue changed by the fraction ``tariff_change``."""
        earnings = ledger.earnings * (1 + tariff_change)
        return cls(ledger, earnings, openings(ledger, earnings), maintenance_years)

    def with_ledger(self, ledger: Ledger) -> "CashWaterfall":
        """With other flows, but the same openings."""
        return replace(self, ledger=ledger, earnings=ledger.earnings)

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
        """The rest of the capital, such as renewals."""
        return self.capital - self.building

    @property
    def saving_from(self) -> Whole:
        """The first year in which each phase saves for each year's later capital."""
        spent_in = np.arange(self.year_count)
        return np.asarray(
            np.clip(self.opening[:, None], spent_in - self.maintenance_years, spent_in)
        )

    @cached_property
    def savings(self) -> Floats:
        """What the later capital takes from each year's cash, if it is saved for in advance."""
        later = self.later_capital
        if not self.maintenance_years:
            return later
        years = np.arange(self.year_count)
        # This is phases by the years of spending by the years of saving.
        saves = (self.saving_from[..., None] <= years) & (years <= years[:, None])
        parts = saves / saves.sum(axis=-1, keepdims=True)
        # A grant that exceeds the year's capital is not spread.
        spread = np.moveaxis(np.maximum(later, 0), -2, 0)
        saved = spread.reshape(len(parts), -1, self.year_count) @ parts
        return np.asarray(np.moveaxis(saved.reshape(spread.shape), 0, -2) + np.minimum(later, 0))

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
        return self.surplus - self.early_surplus - self.savings

    @cached_property
    def profit(self) -> Floats:
        """Of each phase together with those before it, before interest."""
        depreciation = self.ledger.staging.joined(self.ledger.depreciation)
        return np.asarray((self.surplus - depreciation).cumsum(axis=-2))


def openings(ledger: Ledger, earnings: Floats) -> Whole:
    """A phase with no revenue opens in the next year that another is in service."""
    serving = in_service(ledger, earnings)
    by_others = ledger.is_earning & serving.any(axis=-2, keepdims=True)
    is_open = np.where(serving.any(axis=-1, keepdims=True), serving, by_others)
    never = is_open.shape[-1]
    opening = np.where(is_open.any(axis=-1), is_open.argmax(axis=-1), never)
    return np.asarray(opening[..., ledger.staging.decided_with])


def pays_its_way(ledger: Ledger, earnings: Floats) -> NDArray[np.bool_]:
    """The earning years that have no capital, or whose surplus covers it."""
    joined = ledger.staging.joined
    is_covered = _surplus(ledger, earnings) >= joined(ledger.net.capital)
    return np.asarray(_has_revenue(ledger) & ((joined(ledger.lines.capital) <= 0) | is_covered))


def in_service(ledger: Ledger, earnings: Floats) -> NDArray[np.bool_]:
    """A phase's earning years from the first that pays its way, or all of them if none does."""
    paying = pays_its_way(ledger, earnings)
    is_built = (paying.cumsum(axis=-1) > 0) | ~paying.any(axis=-1, keepdims=True)
    return np.asarray(_has_revenue(ledger) & is_built)


def _has_revenue(ledger: Ledger) -> NDArray[np.bool_]:
    return ledger.staging.joined(ledger.has_revenue.astype(float)) > 0


def _surplus(ledger: Ledger, earnings: Floats) -> Floats:
    return ledger.staging.joined(earnings - ledger.net.variable - ledger.net.operating)
