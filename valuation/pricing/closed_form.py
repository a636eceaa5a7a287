"""One gate (Black-Scholes) and two gates (Geske), in the discounted terms of ``gates``."""

import numpy as np
from scipy.special import ndtr, owens_t

from valuation.checks import Floats, InputError


def one_gate(receipt: Floats, outlay: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The call's value and its delta. ``deviation`` is the root of the variance to the gate."""
    upper = (np.log(receipt) - np.log(outlay)) / deviation + deviation / 2
    delta = ndtr(upper)
    return receipt * delta - outlay * ndtr(upper - deviation), delta


def two_gates(receipts: Floats, outlays: Floats, variances: Floats) -> Floats:
    """Geske's formula, extended by a receipt at the first gate."""
    first, second = np.sqrt(variances.T)
    step = np.sqrt(variances[:, 1] - variances[:, 0])
    correlation, complement = first / second, step / second
    pass_first = -np.log(_first_threshold(receipts, outlays, step)) / first - first / 2
    pass_second = (np.log(receipts[:, 1]) - np.log(outlays[:, 1])) / second - second / 2

    def expected(amounts: Floats, h: Floats, k: Floats) -> Floats:
        alone = ndtr(h)
        both = _bivariate_normal(h, k, correlation, complement, alone)
        return amounts[:, 0] * alone + amounts[:, 1] * both

    received = expected(receipts, pass_first + first, pass_second + second)
    return np.maximum(received - expected(outlays, pass_first, pass_second), 0)


def _first_threshold(receipts: Floats, outlays: Floats, step: Floats) -> Floats:
    """Newton's method from above, which cannot overshoot because the gain is convex."""
    (early, late), (entry, final) = receipts.T, outlays.T
    total = early + late
    level: Floats = (entry + final) / total
    for _ in range(200):
        onward, delta = one_gate(late * level, final, step)
        gain = early * level + onward - entry
        # The gain left at the threshold bounds the error of the price.
        unsettled = gain > 1e-11 * total * level
        if not unsettled.any():
            return level
        slope = np.where(unsettled, early + late * delta, np.inf)
        level = np.maximum(level - gain / slope, entry / total)
    raise InputError("The critical value cannot be found for these strikes and this volatility.")


def _bivariate_normal(
    h: Floats, k: Floats, correlation: Floats, complement: Floats, below_h: Floats
) -> Floats:
    """P(X < h, Y < k) by Owen's T function; ``complement`` is √(1 - correlation²)."""
    h, k = np.where(h == 0, 1e-100, h), np.where(k == 0, 1e-100, k)
    return np.asarray(
        (below_h + ndtr(k)) / 2
        - owens_t(h, (k / h - correlation) / complement)
        - owens_t(k, (h / k - correlation) / complement)
        - 0.5 * ((h < 0) != (k < 0))
    )
