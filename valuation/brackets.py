"""Of several roots, the one nearest to today's level, found by a scan."""

from collections.abc import Callable

import numpy as np

from valuation.checks import Floats
from valuation.roots import find_root


def nearest_root(
    values: Callable[[Floats], Floats], levels: Floats, now: float, noise: float
) -> float | None:
    """The change of sign nearest to ``now`` among those that show at ``levels``."""
    found = values(levels)
    bracket = nearest_bracket(levels, found, now, noise)
    if bracket is None:
        return None
    # Valued again alone, on another mesh, an end near zero could change its sign.
    scanned = dict(zip(levels.tolist(), found.tolist(), strict=True))

    def value(level: float) -> float:
        return scanned[level] if level in scanned else float(values(np.array([level]))[0])

    return find_root(value, *bracket, tolerance=1e-10)


def nearest_bracket(
    levels: Floats, found: Floats, now: float, noise: float
) -> tuple[float, float] | None:
    """Two levels between which ``found`` changes sign. A value within ``noise`` has no sign."""
    has_sign = np.abs(found) > noise
    levels = levels[has_sign]
    changes_sign = np.diff(np.sign(found[has_sign])) != 0
    lows = levels[:-1][changes_sign]
    highs = levels[1:][changes_sign]
    if not len(lows):
        return None
    nearest = np.maximum(lows - now, now - highs).argmin()
    return float(lows[nearest]), float(highs[nearest])
