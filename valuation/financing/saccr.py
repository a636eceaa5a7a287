"""Exposure at default of trades in one netting set, by Basel's SA-CCR (CRE52)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from valuation import checks
from valuation.checks import InputError
from valuation.financing.trades import CATEGORIES, DAYS_A_YEAR, Margin, Trade, aged
from valuation.pricing.normal import normal_cdf

ALPHA = 1.4
_FLOOR_DAYS = 10
_FLOOR_YEARS = _FLOOR_DAYS / DAYS_A_YEAR
_BUCKET_CORRELATION = np.array([[1, 0.7, 0.3], [0.7, 1, 0.7], [0.3, 0.7, 1]])


class _Supervisory(NamedTuple):
    factor: float
    volatility: float
    correlation: float = 1.0
    hedging_set: str = ""


# CRE52.72, by category, or by kind for a trade that has none.
_SUPERVISORY = {
    "rate": _Supervisory(0.005, 0.50),
    "currency": _Supervisory(0.04, 0.15),
    "AAA": _Supervisory(0.0038, 1.00, 0.5, "Credit"),
    "AA": _Supervisory(0.0038, 1.00, 0.5, "Credit"),
    "A": _Supervisory(0.0042, 1.00, 0.5, "Credit"),
    "BBB": _Supervisory(0.0054, 1.00, 0.5, "Credit"),
    "BB": _Supervisory(0.0106, 1.00, 0.5, "Credit"),
    "B": _Supervisory(0.016, 1.00, 0.5, "Credit"),
    "CCC": _Supervisory(0.06, 1.00, 0.5, "Credit"),
    "IG": _Supervisory(0.0038, 0.80, 0.8, "Credit"),
    "SG": _Supervisory(0.0106, 0.80, 0.8, "Credit"),
    "single": _Supervisory(0.32, 1.20, 0.5, "Equity"),
    "index": _Supervisory(0.20, 0.75, 0.8, "Equity"),
    "electricity": _Supervisory(0.40, 1.50, 0.4, "Energy"),
    "oil_gas": _Supervisory(0.18, 0.70, 0.4, "Energy"),
    "metals": _Supervisory(0.18, 0.70, 0.4, "Metals"),
    "agricultural": _Supervisory(0.18, 0.70, 0.4, "Agricultural"),
    "other": _Supervisory(0.18, 0.70, 0.4, "Other commodities"),
}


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
class Reference:
    """The trades on one name, index or type of commodity. A net sale's add-on is negative."""

    name: str
    category: str
    effective_notional: float
    supervisory_factor: float
    correlation: float
    add_on: float


@dataclass(frozen=True)
class HedgingSet:
    """A set of ``references`` has no notional or factor of its own, and these are NaN."""

    name: str
    buckets: tuple[float, ...]
    effective_notional: float
    supervisory_factor: float
    add_on: float
    references: tuple[Reference, ...] = ()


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
    """EAD = 1.4 × (replacement cost + multiplier × add-on), with every figure on the way.

    ``collateral`` is all that is held: variation margin and independent collateral.
    """
    trades = checks.entries("trades", trades)
    lines = tuple(_trade_exposure(trade, margin) for trade in trades)
    sets = tuple(map(_hedging_set, _grouped(lines, lambda line: line.hedging_set)))
    value, add_on = math.fsum(t.value for t in trades), math.fsum(s.add_on for s in sets)
    net = value - checks.number("The collateral", collateral)
    replacement = max(net, 0.0)
    if margin:
        uncalled = margin.threshold + margin.minimum_transfer - margin.independent_collateral
        replacement = max(replacement, uncalled)
    multiplier = 0.05 + 0.95 * math.exp(net / (1.9 * add_on)) if net < 0 < add_on else 1.0
    uncapped = ALPHA * (replacement + multiplier * add_on)
    unmargined = uncapped
    if margin:  # with no agreement there would be no variation margin (CRE52.10)
        unmargined = exposure_at_default(trades, collateral=margin.independent_collateral).ead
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
    trades, profile = checks.entries("trades", trades), []
    for year in range(math.ceil(max((trade.end for trade in trades), default=0)) + 1):
        live = [left for trade in trades if (left := aged(trade, year))]
        exposure = exposure_at_default(live, collateral=collateral, margin=margin)
        profile.append(exposure.ead if live else 0.0)
    return profile


def _supervisory(trade: Trade) -> _Supervisory:
    return _SUPERVISORY[trade.category or trade.kind]


def _trade_exposure(trade: Trade, margin: Margin | None) -> TradeExposure:
    notional, delta = trade.notional, _delta(trade)
    duration = bucket = None
    if trade.kind in ("rate", "credit"):
        if trade.amortising:  # averaged over the remaining life, in full until the start
            notional *= (trade.start + trade.end) / (2 * trade.end)
        duration = (math.exp(-0.05 * trade.start) - math.exp(-0.05 * trade.end)) / 0.05
        duration = max(duration, _FLOOR_YEARS)
        notional *= duration
    if margin:
        factor = 1.5 * math.sqrt(max(margin.period_of_risk_days, _FLOOR_DAYS) / DAYS_A_YEAR)
    else:
        factor = math.sqrt(min(max(trade.end, _FLOOR_YEARS), 1))
    name = _supervisory(trade).hedging_set or "/".join(sorted(trade.currencies))
    if trade.kind == "rate":
        name, bucket = f"{name} rates", int(trade.end >= 1) + int(trade.end > 5)
    return TradeExposure(
        trade, name, bucket, duration, notional, delta, factor, notional * delta * factor
    )


def _delta(trade: Trade) -> float:
    """A pair is taken in alphabetical order: a call on B/A is a put on A/B, at inverse prices."""
    sign = 1.0 if trade.long else -1.0
    turn = 1.0 if trade.currencies == sorted(trade.currencies) else -1.0
    if not (trade.option and trade.expiry and trade.forward and trade.strike):
        return sign * turn
    deviation = _supervisory(trade).volatility * math.sqrt(trade.expiry)
    upper = turn * (math.log(trade.forward) - math.log(trade.strike)) / deviation + deviation / 2
    side = turn if trade.option == "call" else -turn
    return sign * side * float(normal_cdf(side * upper))


def _grouped(
    lines: Sequence[TradeExposure], key: Callable[[TradeExposure], str]
) -> list[list[TradeExposure]]:
    groups: dict[str, list[TradeExposure]] = {}
    for line in lines:
        groups.setdefault(key(line), []).append(line)
    return list(groups.values())


def _net(lines: Sequence[TradeExposure]) -> float:
    return math.fsum(line.effective_notional for line in lines)


def _hedging_set(lines: Sequence[TradeExposure]) -> HedgingSet:
    name, first = lines[0].hedging_set, lines[0].trade
    if first.kind in CATEGORIES:
        references = tuple(map(_reference, _grouped(lines, _reference_key)))
        together = math.fsum(each.correlation * each.add_on for each in references)
        apart = math.fsum((1 - each.correlation**2) * each.add_on**2 for each in references)
        return HedgingSet(name, (), math.nan, math.nan, math.sqrt(together**2 + apart), references)
    buckets: tuple[float, ...] = ()
    if first.kind == "rate":
        buckets = tuple(_net([line for line in lines if line.bucket == b]) for b in range(3))
        notional = math.sqrt(np.array(buckets) @ _BUCKET_CORRELATION @ np.array(buckets))
    else:
        notional = abs(_net(lines))
    factor = _supervisory(first).factor
    return HedgingSet(name, buckets, notional, factor, factor * notional)


def _reference_key(line: TradeExposure) -> str:
    return " ".join(str(line.trade.reference).casefold().split())


def _reference(lines: Sequence[TradeExposure]) -> Reference:
    first, notional = lines[0].trade, _net(lines)
    for line in lines:
        if line.trade.category != first.category:
            raise InputError(
                f"{first.name} and {line.trade.name} are both on {first.reference}, but in "
                "different categories. Give them the same category, or different references."
            )
    factor, _, correlation, _ = _supervisory(first)
    name, category = str(first.reference), str(first.category)
    return Reference(name, category, notional, factor, correlation, factor * notional)
