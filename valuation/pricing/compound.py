"""The n-fold compound call."""

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from valuation.checks import Floats, InputError, count, finite_array, finite_list
from valuation.pricing.curves import StepCurve
from valuation.pricing.gates import gate_thresholds, gate_values

MarketInput: TypeAlias = ArrayLike | StepCurve

_MAX_GROWTH = 200.0  # of a rate times its years; e to this power still leaves room to compute
_MAX_VARIANCE = 1e6
_STRIKE_RANGE = 1e15


def compound_call(
    value: ArrayLike,
    strikes: ArrayLike,
    times: ArrayLike,
    *,
    rate: MarketInput,
    volatility: MarketInput,
    payout: MarketInput = 0.0,
) -> Any:
    """The right to pay ``strikes[i]`` at ``times[i]``, or walk away, and own the asset at the end.

    Times are years from now, in date order. ``rate`` and ``payout`` are continuous, and they and
    ``volatility`` are yearly fractions or a ``StepCurve``. One fold is Black-Scholes and two folds
    are Geske. Arrays broadcast and give an array; otherwise the result is a float.
    """
    asset = finite_array("value", value, minimum=0)[..., None]
    amounts, interest, leakage, variances = _gates(strikes, times, rate, volatility, payout)
    shape = _shape(asset, interest, leakage, variances)
    last = np.arange(len(amounts)) == len(amounts) - 1
    receipts = _discounted("value", asset, leakage[..., -1:]) * last
    outlays = _discounted("strikes", amounts, interest)
    prices = gate_values(*_rows(shape, receipts, outlays, variances))
    return prices.reshape(shape[:-1]) if shape[:-1] else float(prices[0])


def critical_values(
    strikes: ArrayLike,
    times: ArrayLike,
    *,
    rate: MarketInput,
    volatility: MarketInput,
    payout: MarketInput = 0.0,
) -> Floats:
    """The asset value at each gate above which paying its strike is worthwhile.

    Arguments are those of ``compound_call``. Gates run along the last axis of the result.
    """
    amounts, interest, leakage, variances = _gates(strikes, times, rate, volatility, payout)
    if ((amounts > 0) & (amounts < amounts.max() / _STRIKE_RANGE)).any():
        raise InputError(
            f"strikes differ by a factor above {_STRIKE_RANGE:g}, too much to place their critical "
            "values. Write a negligible strike as zero."
        )
    shape, receipts = _shape(interest, leakage, variances), np.zeros(leakage.shape)
    receipts[..., -1] = np.exp(-leakage[..., -1])
    outlays = _discounted("strikes", amounts, interest)
    levels = gate_thresholds(*_rows(shape, receipts, outlays, variances))
    critical: Floats = np.exp(levels.reshape(shape) + interest - leakage)
    critical[..., -1] = amounts[-1]
    return critical


def _gates(
    strikes: ArrayLike,
    times: ArrayLike,
    rate: MarketInput,
    volatility: MarketInput,
    payout: MarketInput,
) -> tuple[Floats, Floats, Floats, Floats]:
    """The strikes, and the integrals of rate, payout and variance up to each gate."""
    amounts = finite_list("strikes", strikes, minimum=0)
    dates = finite_list("times", times, minimum=0)
    if len(amounts) != len(dates):
        raise InputError(f"strikes has {len(amounts)} entries but times has {len(dates)}.")
    if len(early := (dates[1:] < dates[:-1]).nonzero()[0]):
        earlier, later = dates[early[0] : early[0] + 2]
        raise InputError(f"times must be in date order; {later:g} follows {earlier:g}.")

    def integral(name: str, level: MarketInput, power: int, minimum: float, most: float) -> Floats:
        if isinstance(level, StepCurve):
            finite_array(name, level.values, minimum=minimum)
            total = level.integral(dates, power=power)
        else:
            levels = finite_array(name, level, minimum=minimum)
            count(f"{name} by strikes", levels.size * len(dates))
            total = levels[..., None] ** power * dates
        if not (np.abs(total) <= most).all():
            raise InputError(f"{name} is too large for these times. Write 5% as 0.05.")
        return total

    with np.errstate(over="ignore", invalid="ignore"):  # what overflows is refused
        return (
            amounts,
            integral("rate", rate, 1, -np.inf, _MAX_GROWTH),
            integral("payout", payout, 1, -np.inf, _MAX_GROWTH),
            integral("volatility", volatility, 2, 0, _MAX_VARIANCE),
        )


def _discounted(name: str, amounts: Floats, exponents: Floats) -> Floats:
    with np.errstate(over="ignore"):
        present = amounts * np.exp(-exponents)
        if not np.isfinite(present.sum(axis=-1)).all():
            raise InputError(f"The present value of {name} is above the limit of 1e+308.")
    return present


def _shape(*arrays: Floats) -> tuple[int, ...]:
    try:
        shape = np.broadcast(*arrays).shape
    except ValueError:
        raise InputError(
            "The shapes of value, rate, volatility and payout do not broadcast together."
        ) from None
    count("The table of cases by strikes", math.prod(shape))
    return shape


def _rows(shape: tuple[int, ...], *arrays: Floats) -> list[Floats]:
    """A row for each case, with each gate's cases together in memory, as the solvers like them."""
    by_gate = np.empty((len(arrays), shape[-1], *shape[:-1]))
    for table, array in zip(by_gate, arrays, strict=True):
        table.transpose(*range(1, len(shape)), 0)[...] = array
    return [table.reshape(shape[-1], -1).T for table in by_gate]
