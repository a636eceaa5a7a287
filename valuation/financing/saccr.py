"""Exposure at default of rate and currency hedges, by Basel's SA-CCR (CRE52).

All trades form one netting set. Amounts are in the reporting currency, times in years from now.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr

from valuation import checks
from valuation.checks import MAX_YEARS, InputError

ALPHA = 1.4
_DAYS_A_YEAR = 250
_FLOOR_DAYS = 10
_FLOOR_YEARS = _FLOOR_DAYS / _DAYS_A_YEAR
_SUPERVISORY_FACTOR = {"rate": 0.005, "currency": 0.04}
_SUPERVISORY_VOLATILITY = {"rate": 0.50, "currency": 0.15}
_BUCKET_CORRELATION = np.array([[1, 0.7, 0.3], [0.7, 1, 0.7], [0.3, 0.7, 1]])


@dataclass(frozen=True)
class Trade:
    """A swap, forward or option.

    ``long`` pays fixed, buys the pair's first currency, or has bought the option. A call is a payer
    swaption or the right to buy the first currency. An amortising notional falls in a straight
    line to zero between ``start`` and ``end``.
    """

    name: str
    kind: Literal["rate", "currency"]
    currency: str  # a pair, such as USD/TWD, for a currency trade
    notional: float
    start: float
    end: float
    long: bool = True
    value: float = 0.0
    amortising: bool = False
    option: Literal["call", "put"] | None = None
    expiry: float | None = None
    forward: float | None = None
    strike: float | None = None

    def __post_init__(self) -> None:
        name = checks.label("A trade's name", self.name)
        checks.settle(
            self, name=name, currency=checks.label(f"{name}: the currency", self.currency)
        )
        checks.one_of(f"{name}: the kind", self.kind, ("rate", "currency"))
        checks.one_of(f"{name}: the option", self.option, ("call", "put", None))
        checks.number(f"{name}: the notional", self.notional, 0)
        checks.number(f"{name}: the market value", self.value)
        checks.number(f"{name}: the start", self.start, 0, 2 * MAX_YEARS)
        if checks.number(f"{name}: the end", self.end, high=2 * MAX_YEARS) <= self.start:
            raise InputError(
                f"{name} ends in year {self.end:g}, which is not after its start in year "
                f"{self.start:g}."
            )
        if self.kind == "currency" and len(set(self.currencies) - {""}) != 2:
            raise InputError(f"{name}: a currency trade needs a pair, such as USD/TWD.")
        if self.option:
            checks.number(f"{name}: the option's expiry", self.expiry, 1e-9, self.end)
            checks.positive(f"{name}: the option's forward", self.forward)
            checks.positive(f"{name}: the option's strike", self.strike)

    @property
    def currencies(self) -> list[str]:
        code = self.currency.upper()
        if self.kind == "rate":
            return [code]
        return (
            [code[:3], code[3:]] if re.fullmatch("[A-Z]{6}", code) else re.split(r"[\s/-]+", code)
        )


@dataclass(frozen=True)
class Margin:
    """A margin agreement. ``independent_collateral`` is net, and part of the collateral held."""

    threshold: float = 0.0
    minimum_transfer: float = 0.0
    independent_collateral: float = 0.0
    period_of_risk_days: float = 10.0

    def __post_init__(self) -> None:
        checks.number("The threshold", self.threshold, 0)
        checks.number("The minimum transfer", self.minimum_transfer, 0)
        checks.number("The independent collateral", self.independent_collateral)
        checks.number("The margin period of risk", self.period_of_risk_days, 0, _DAYS_A_YEAR)


@dataclass(frozen=True)
class TradeExposure:
    trade: Trade
    hedging_set: str
    bucket: int | None  # rate trades: 0 ends within a year, 1 in one to five, 2 later
    duration: float | None
    adjusted_notional: float
    delta: float
    maturity_factor: float
    effective_notional: float


@dataclass(frozen=True)
class HedgingSet:
    name: str
    buckets: tuple[float, ...]
    effective_notional: float
    supervisory_factor: float
    add_on: float


@dataclass(frozen=True)
class Exposure:
    """``ead`` is ``uncapped_ead``, held down to ``unmargined_ead`` under a margin agreement."""

    trades: tuple[TradeExposure, ...]
    hedging_sets: tuple[HedgingSet, ...]
    value: float
    collateral: float
    replacement_cost: float
    add_on: float
    multiplier: float
    future_exposure: float
    uncapped_ead: float
    unmargined_ead: float
    ead: float


def exposure_at_default(
    trades: Sequence[Trade], *, collateral: float = 0.0, margin: Margin | None = None
) -> Exposure:
    """EAD = 1.4 × (replacement cost + multiplier × add-on), with every figure on the way."""
    lines = tuple(_trade_exposure(trade, margin) for trade in trades)
    names = dict.fromkeys(line.hedging_set for line in lines)
    sets = tuple(_hedging_set([t for t in lines if t.hedging_set == name]) for name in names)
    value, add_on = math.fsum(t.value for t in trades), math.fsum(s.add_on for s in sets)
    net = value - checks.number("The collateral", collateral)
    replacement = max(net, 0.0)
    if margin:
        uncalled = margin.threshold + margin.minimum_transfer - margin.independent_collateral
        replacement = max(replacement, uncalled)
    multiplier = 0.05 + 0.95 * math.exp(net / (1.9 * add_on)) if net < 0 < add_on else 1.0
    uncapped = ALPHA * (replacement + multiplier * add_on)
    unmargined = exposure_at_default(trades, collateral=collateral).ead if margin else uncapped
    return Exposure(
        trades=lines,
        hedging_sets=sets,
        value=value,
        collateral=collateral,
        replacement_cost=replacement,
        add_on=add_on,
        multiplier=multiplier,
        future_exposure=multiplier * add_on,
        uncapped_ead=uncapped,
        unmargined_ead=unmargined,
        ead=min(uncapped, unmargined),
    )


def exposure_run_off(
    trades: Sequence[Trade], *, collateral: float = 0.0, margin: Margin | None = None
) -> list[float]:
    """The EAD now and after each year, until the last trade ends.

    Markets stand still: each trade keeps its value, and an option is exercised if it is in the
    money at expiry.
    """
    profile = []
    for year in range(math.ceil(max((trade.end for trade in trades), default=0)) + 1):
        live = [aged for trade in trades if (aged := _aged(trade, year))]
        exposure = exposure_at_default(live, collateral=collateral, margin=margin)
        profile.append(exposure.ead if live else 0.0)
    return profile


def _aged(trade: Trade, years: int) -> Trade | None:
    if years >= trade.end:
        return None
    if trade.option and trade.expiry and trade.forward and trade.strike:
        call = trade.option == "call"
        in_the_money = trade.forward > trade.strike if call else trade.forward < trade.strike
        if years < trade.expiry:
            trade = replace(trade, expiry=trade.expiry - years)
        elif in_the_money:
            trade = replace(trade, option=None, long=trade.long == call)
        else:
            return None
    start, end = max(trade.start - years, 0), trade.end - years
    left = (end - start) / (trade.end - trade.start) if trade.amortising else 1
    return replace(trade, start=start, end=end, notional=trade.notional * left)


def _trade_exposure(trade: Trade, margin: Margin | None) -> TradeExposure:
    notional, delta = trade.notional, _delta(trade)
    if trade.amortising:  # averaged over the remaining life, in full until the start
        notional *= (trade.start + trade.end) / (2 * trade.end)
    duration = bucket = None
    if trade.kind == "rate":
        duration = (math.exp(-0.05 * trade.start) - math.exp(-0.05 * trade.end)) / 0.05
        duration = max(duration, _FLOOR_YEARS)
        notional *= duration
        bucket = int(trade.end >= 1) + int(trade.end > 5)
    elif trade.currencies != sorted(trade.currencies):  # long USD/EUR is short EUR/USD
        delta = -delta
    if margin:
        factor = 1.5 * math.sqrt(max(margin.period_of_risk_days, _FLOOR_DAYS) / _DAYS_A_YEAR)
    else:
        factor = math.sqrt(min(max(trade.end, _FLOOR_YEARS), 1))
    name = "/".join(sorted(trade.currencies)) + (" rates" if trade.kind == "rate" else "")
    return TradeExposure(
        trade, name, bucket, duration, notional, delta, factor, notional * delta * factor
    )


def _delta(trade: Trade) -> float:
    sign = 1.0 if trade.long else -1.0
    if not (trade.option and trade.expiry and trade.forward and trade.strike):
        return sign
    deviation = _SUPERVISORY_VOLATILITY[trade.kind] * math.sqrt(trade.expiry)
    upper = math.log(trade.forward / trade.strike) / deviation + deviation / 2
    return sign * float(ndtr(upper) if trade.option == "call" else -ndtr(-upper))


def _hedging_set(lines: Sequence[TradeExposure]) -> HedgingSet:
    kind = lines[0].trade.kind
    buckets: tuple[float, ...] = ()
    if kind == "rate":
        buckets = tuple(
            math.fsum(t.effective_notional for t in lines if t.bucket == b) for b in range(3)
        )
        notional = math.sqrt(np.array(buckets) @ _BUCKET_CORRELATION @ np.array(buckets))
    else:
        notional = abs(math.fsum(line.effective_notional for line in lines))
    factor = _SUPERVISORY_FACTOR[kind]
    return HedgingSet(lines[0].hedging_set, buckets, notional, factor, factor * notional)
