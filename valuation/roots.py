"""Bracketed roots by Chandrupatla's method (1997), doi:10.1016/S0965-9978(96)00051-8.

SciPy has it too, but importing ``scipy.optimize`` takes longer than a whole valuation.
"""

import math
import sys
from collections.abc import Callable, Generator, Iterable, Sequence

_ROUNDING = 4 * sys.float_info.epsilon
_MOST_STEPS = 2200  # bisection alone crosses every float in fewer


def find_root(
    function: Callable[[float], float], low: float, high: float, tolerance: float = 2e-12
) -> float:
    """A root between two levels at which the function has opposite signs."""
    return find_roots(lambda _, levels: map(function, levels), [(low, high)], tolerance)[0]


def find_roots(
    values: Callable[[Sequence[int], Sequence[float]], Iterable[float]],
    brackets: Sequence[tuple[float, float]],
    tolerance: float,
) -> list[float]:
    """One root in each bracket. ``values`` is asked for the unsettled ones, by place, together."""
    searches = [_search(float(low), float(high), tolerance) for low, high in brackets]
    levels, unsettled = [next(search) for search in searches], list(range(len(searches)))
    while unsettled:
        asked = list(unsettled)
        for place, value in zip(asked, values(asked, [levels[p] for p in asked]), strict=True):
            try:
                levels[place] = searches[place].send(float(value))
            except StopIteration as settled:
                levels[place] = settled.value
                unsettled.remove(place)
    return levels


def _search(new: float, across: float, tolerance: float) -> Generator[float, float, float]:
    """Yields levels and is sent their values. The root stays between ``new`` and ``across``."""
    at_new = yield new
    at_across = yield across
    if not (at_new <= 0 <= at_across or at_across <= 0 <= at_new):
        raise ValueError("The function has the same sign at both ends of its bracket.")
    share = at_new / (at_new - at_across) if at_new else 0.0
    share = min(max(share, 0.05), 0.95) if math.isfinite(share) else 0.5
    for _ in range(_MOST_STEPS):
        best = new if abs(at_new) < abs(at_across) else across
        slack = tolerance + _ROUNDING * abs(best)
        if at_new == 0 or at_across == 0 or abs(across - new) <= slack:
            break
        least = slack / abs(across - new) / 2
        level = new + min(max(share, least), 1 - least) * (across - new)
        value = yield level
        old, at_old = new, at_new
        if (value < 0) != (at_new < 0):
            old, at_old, across, at_across = across, at_across, new, at_new
        new, at_new = level, value
        # Inverse quadratic interpolation where the three points allow it, and otherwise bisection.
        place, rise = (new - across) / (old - across), (at_new - at_across) / (at_old - at_across)
        share = 0.5
        if rise * rise < place and (1 - rise) * (1 - rise) < 1 - place:
            share = at_new / (at_across - at_new) * at_old / (at_across - at_old)
            reach = (old - new) / (across - new)
            share += reach * at_new / (at_old - at_new) * at_across / (at_old - at_across)
    return best
