"""Where the factor M stands on the paths that pass each gate, and all before it.

M and the variances S_i are those of ``gates``, so z_i = (ln M + S_i / 2) / √S_i is standard normal.
Let G_i be the levels of z at which gate i goes ahead, and u_i(z) the chance of having passed the
earlier gates, given z_i = z. With ρ² = S_(i−1) / S_i, a Brownian bridge gives

    u_i(z) = E[u_(i−1)(X) if X is in G_(i−1), else 0]        X ~ N(ρ z, 1 − ρ²)        u_1 = 1
    P(gate i is passed) = ∫ u_i(z) φ(z) dz over G_i

Gates that share a date share u, and each narrows G.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.pricing.intervals import TIE, Intervals
from valuation.pricing.normal import normal_density
from valuation.pricing.quadrature import panels
from valuation.pricing.quadrature.piecewise import REACH, Piecewise, average_above

_EVERYWHERE: Intervals = [(-np.inf, np.inf)]
_FIRST_EDGES = np.linspace(-REACH, REACH, 7)
_FIT_TOLERANCE = 1e-12
_PANEL_DEVIATIONS = 0.25


class Quadrature(NamedTuple):
    """Levels of M and their chances, a row for each panel, with the ``case`` that it belongs to."""

    case: Whole
    factors: Floats
    chances: Floats

    @classmethod
    def certain(cls, chances: Floats) -> "Quadrature":
        """Where M is one, in each of some cases."""
        return cls(np.arange(len(chances)), np.ones((len(chances), 1)), chances[:, None])


@dataclass(frozen=True)
class Survivors:
    """The paths that pass one gate: its ``variance`` S, where it is ``going`` ahead, G, and u.

    The ``survival`` u is bounded and smooth where a density would be a spike.
    """

    variance: float
    going: Intervals
    survival: Piecewise

    @cached_property
    def chance(self) -> float:
        """The probability, seen from today, of passing this gate and all before it."""
        return float(np.sum(self._expected_survival(means=np.zeros(1), deviation=1.0)))

    @property
    def panel_widths(self) -> Floats:
        """The width of the quadrature's panels in ln M, for its one case."""
        return np.array([_PANEL_DEVIATIONS * np.sqrt(self.variance)])

    def quadrature(self, kinks: Floats) -> Quadrature:
        """To average anything that is smooth between ``kinks``, which are levels of ln M."""
        if self.variance == 0:
            return Quadrature.certain(np.array([1.0 if self.going else 0.0]))
        deviation = np.sqrt(self.variance)
        top = REACH + deviation  # M itself has its weight this much higher
        regular = np.arange(-REACH, top, _PANEL_DEVIATIONS)
        at_kinks = _standardised(kinks.ravel(), self.variance)
        breaks = [*regular, *self.survival.edges, *np.ravel(self.going), *at_kinks]
        edges = np.unique(np.clip(breaks, -REACH, top))
        half_widths = np.diff(edges)[:, None] / 2
        z = (edges[:-1, None] + half_widths * (panels.NODES + 1)).ravel()
        chances = (half_widths * panels.WEIGHTS).ravel() * normal_density(z) * self.survival(z)
        goes_ahead = sum((low < z) & (z < high) for low, high in self.going)
        factors = np.exp(deviation * z - self.variance / 2).reshape(len(half_widths), -1)
        case = np.zeros(len(factors), dtype=np.intp)
        return Quadrature(case, factors, (chances * goes_ahead).reshape(factors.shape))

    def _expected_survival(self, means: Floats, deviation: float) -> Floats:
        """E[u(X) if X is in G, else 0] for normal X."""

        def above(floor: float) -> Floats | float:
            if floor < np.inf:
                return average_above(
                    self.survival, self.survival.edges, floor, means=means, deviation=deviation
                )
            return 0.0

        return np.asarray(sum(above(low) - above(high) for low, high in self.going))


def survivors(stops: Sequence[Intervals], variances: Floats) -> list[Survivors]:
    """Those of each gate in one case. ``stops`` has each gate's intervals of ln M to stop in."""
    hashable = tuple(tuple((float(low), float(high)) for low, high in gate) for gate in stops)
    return _survivors(hashable, tuple(variances.tolist()))


def survival_probabilities(passed: Sequence[Survivors]) -> Floats:
    """For each gate, the chance of passing it and all before it."""
    # The clip and the running minimum only remove rounding.
    return np.minimum.accumulate(np.clip([gate.chance for gate in passed], 0, 1))


@cached(16)  # the rules and the government's side ask for the same
def _survivors(stops: tuple[Intervals, ...], variances: tuple[float, ...]) -> list[Survivors]:
    passed = []
    last = Survivors(variance=0.0, going=_EVERYWHERE, survival=_fit(np.ones_like, deviation=1.0))
    for intervals, variance in zip(stops, variances, strict=True):
        if last.going and variance > last.variance > 0:
            going = _EVERYWHERE
            survival = _survival_after(last, variance)
        else:
            going = last.going
            survival = last.survival
        for stop in intervals:
            going = _without(going, stop, variance)
        last = Survivors(variance, going, survival)
        passed.append(last)
    return passed


def _standardised(logs: Floats, variance: float) -> Floats:
    """From ln M to z."""
    return np.asarray((logs + variance / 2) / np.sqrt(variance))


def _without(going: Intervals, stop: tuple[float, float], variance: float) -> Intervals:
    """What is left of ``going``, in z, by an interval of ln M in which to stop."""
    if variance > 0:
        low, high = _standardised(np.array(stop), variance)
        below = [(start, min(end, low)) for start, end in going]
        above = [(max(start, high), end) for start, end in going]
        return [(start, end) for start, end in below + above if start < end]
    low, high = stop
    stops_on_plan = low < -TIE and high > TIE
    return [] if stops_on_plan else going


def _survival_after(earlier: Survivors, variance: float) -> Piecewise:
    """u at the next date, which has this ``variance``."""
    share = earlier.variance / variance  # ρ²
    deviation = np.sqrt(1 - share)
    return _fit(lambda z: earlier._expected_survival(z * np.sqrt(share), deviation), deviation)


def _fit(survival: Callable[[Floats], Floats], deviation: float) -> Piecewise:
    """``deviation`` is that of the bridge, which smooths away anything much narrower."""
    return Piecewise(
        survival, _FIRST_EDGES, tolerance=lambda _: np.array(_FIT_TOLERANCE), finest=deviation / 8
    )
