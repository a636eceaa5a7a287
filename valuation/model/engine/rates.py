"""The market in each of some cases: its rates, its discount factors and demand's variance."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np

from valuation.checks import Floats, InputError
from valuation.model.engine.dcf import discount_factors
from valuation.model.engine.departures import Departures
from valuation.model.inputs.market import HEADLINE_YEARS

# From times (one row, or a row for each case) to each case's move of the zero rate at them.
CurveShock: TypeAlias = Callable[[Floats], Floats]


class Rates:
    """Times are years from the valuation year: one row, or a row for each case.

    Nothing accumulates before the valuation year, and an earlier amount is worth nothing today.
    """

    def __init__(self, departures: Departures, shock: CurveShock | None = None) -> None:
        self._departures = departures
        self._market = departures.project.market
        self._shock = shock

    def zero_rates(self, times: Floats) -> Floats:
        """Risk-free, and compounded continuously."""
        rates = self._market.zero_rates(times) + self._departures.move("rate")
        return rates + self._shock(times) if self._shock else rates

    def interest(self, times: Floats) -> Floats:
        """The risk-free rate accumulated up to each time."""
        return self.zero_rates(times) * np.maximum(times, 0)

    def wacc(self, times: Floats) -> Floats:
        """For each maturity, compounded yearly."""
        wacc = self._market.wacc_at(self.zero_rates(times)) + self._wacc_move
        if (wacc <= -0.5).any():
            raise InputError("These rates take the WACC below -50%. Narrow the range.")
        return np.asarray(wacc)

    def discounts(self, times: Floats) -> Floats:
        """At the WACC."""
        return self.carried_to_today(times) * (times >= 0)

    def carried_to_today(self, times: Floats) -> Floats:
        """As ``discounts``, but an earlier amount earns the WACC up to the valuation year."""
        return discount_factors(self.wacc(times), times)

    def against_wacc(self, times: Floats) -> Floats:
        """Discounting at the WACC over discounting at the risk-free rate."""
        return np.asarray(np.exp(self.interest(times)) * self.discounts(np.maximum(times, 0)))

    def leakage(self, times: Floats) -> Floats:
        """The payout accumulated up to each time."""
        return self._market.leakage(times) + self._departures.move("payout") * np.maximum(times, 0)

    def risk_neutral_demand(self, times: Floats) -> Floats:
        """Expected demand with the risk-neutral drift, as a share of the project's own lines."""
        return np.asarray(self.against_wacc(times) * np.exp(-self.leakage(times)))

    def variances(self, times: Floats) -> Floats:
        """Of ln demand, from volatility alone. A curve of volatilities keeps its shape."""
        market = self._market
        own = market.headline("volatility")
        level = self._departures.level("volatility")
        if own > 0:
            return market.variances(times) * (level / own) ** 2
        return np.where(level == 0, market.variances(times), level**2 * np.maximum(times, 0))

    @cached_property
    def _wacc_move(self) -> Floats:
        """A WACC that is given sets the headline, whatever the case does to the risk-free rate."""
        headline = self._market.wacc_at(self.zero_rates(np.full((1, 1), HEADLINE_YEARS)))
        given = self._departures.given("wacc")
        return np.where(np.isnan(given), 0.0, given - headline)
