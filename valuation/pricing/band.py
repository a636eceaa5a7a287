"""A floor and a shared cap on each year's revenue: a strip of puts, less a strip of calls.

When demand at a phase's gate is D, as a share of plan, its band is worth

    band(D) = Σ_y w_y [Put(D, floor, v_y) − shared × Call(D, cap, v_y)]

w_y is the present value of year y's covered revenue, and v_y the variance of ln demand from the
gate to that year. Put and Call are Black's, without discounting, and share one time value T:

    Call(D, K, v) = max(D − K, 0) + √(D K) T(|ln(D / K)|, v)        Put(D, K, v) = Call(K, D, v)
    T(x, v) = e^(−x/2) N(√v/2 − x/√v) − e^(x/2) N(−√v/2 − x/√v)
"""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from valuation.checks import Floats, Whole
from valuation.pricing.normal import normal_cdf
from valuation.pricing.quadrature import panels
from valuation.pricing.quadrature.panels import ORDER

REACH = 8.0  # deviations from the strike, beyond which no time value is left
_TABLE_STEP = 0.7  # the width of a panel of the table, in ln(1 + x / finest)
_FARTHEST = 1000  # e^(x/2) must not overflow
_TINY = 1e-100


def expected_excess(level: Floats, strike: Floats | float, variance: Floats) -> Floats:
    """Black's call without discounting. With the first two swapped, it is his put."""
    level = np.maximum(level, _TINY)
    strike = np.maximum(strike, _TINY)
    rounding = np.sqrt(level * strike) * time_value(np.abs(np.log(level / strike)), variance)
    return np.asarray(np.maximum(level - strike, 0) + rounding)


def time_value(distance: Floats, variance: Floats) -> Floats:
    """T(x, v), where x is the ``distance``."""
    deviation = np.sqrt(np.maximum(variance, _TINY))
    root_ratio = np.exp(distance / 2)
    apart = distance / deviation
    value = (
        normal_cdf(deviation / 2 - apart) / root_ratio
        - normal_cdf(-deviation / 2 - apart) * root_ratio
    )
    return np.where(variance > 0, value, 0.0)


def narrowest(variances: Floats) -> Floats:
    """Each row's least deviation that is not zero, up to one."""
    return np.asarray(np.sqrt(np.where(variances > 0, variances, 1).min(axis=1, initial=1)))


class _Leg(NamedTuple):
    """The floor's puts or the cap's calls."""

    strike: Floats
    side: int  # -1 if money moves below the strike, and 1 if above
    share: Floats  # what the concessionaire receives of that money; negative if it pays


class _Table(NamedTuple):
    """Σ_y w_y T(x, v_y) for each case, as a polynomial on each panel of ln(1 + x / finest)."""

    coefficients: Floats  # a row for each power, and a column for each panel of each case
    panel_count: int  # each case has one more, which is zero and stands for all beyond


@dataclass(frozen=True, eq=False)
class Band:
    """What one phase expects from its band, as seen from its gate.

    ``weights`` are w and ``variances`` are v: cases by years. The rest have one entry for each
    case. Demand at the gate is ``level`` × M, with M as in ``gates``. A case with no floor has a
    ``floor`` of zero. One with no cap has nothing ``shared``, and any finite ``cap``.
    """

    weights: Floats
    variances: Floats
    level: Floats
    floor: Floats
    cap: Floats
    shared: Floats

    adds_to_next: ClassVar[bool] = False  # as a ``Strip`` does

    def expected(self, variance: Floats) -> Floats:
        """Its value today, when ln M has this variance at the gate."""
        level = self.level[:, None]
        from_today = self.variances + variance[:, None]
        put = expected_excess(self.floor[:, None], level, from_today)
        call = expected_excess(level, self.cap[:, None], from_today)
        return np.asarray((self.weights * (put - self.shared[:, None] * call)).sum(axis=1))

    @cached_property
    def kinks(self) -> Floats:
        """The ln M of the floor and of the cap, cases by strikes, for those that any case has."""
        level = np.maximum(self.level, _TINY)
        by_leg = [np.log(np.maximum(leg.strike, _TINY) / level) for leg in self._legs]
        return np.reshape(by_leg, (-1, len(level))).T

    @cached_property
    def is_sharp(self) -> bool:
        """Whether some year is paid on the demand at the gate itself."""
        return bool(((self.variances == 0) & (self.weights > 0)).any())

    @cached_property
    def finest(self) -> Floats:
        """For each case, the width in ln M of the narrowest rounded kink, up to one."""
        return narrowest(self.variances)

    def per_root(self, cases: Whole, logs: Floats, roots: Floats) -> Floats:
        """band(D) / √M, where ``logs`` are ln M and ``roots`` √M, a row for each of ``cases``."""
        values = np.zeros_like(logs)
        level = self.level[cases, None]
        covered = self.weights.sum(axis=1)[cases, None]
        for kink, leg in zip(self.kinks.T, self._legs, strict=True):
            strike = leg.strike[cases, None]
            intrinsic = np.maximum(leg.side * covered * (level * roots - strike / roots), 0)
            rounding = self._strip_time_value(cases, np.abs(logs - kink[cases, None]))
            values += leg.share[cases, None] * (intrinsic + np.sqrt(level * strike) * rounding)
        return values

    @cached_property
    def _legs(self) -> list[_Leg]:
        floor = _Leg(strike=self.floor, side=-1, share=np.sign(self.floor))
        cap = _Leg(strike=self.cap, side=1, share=-self.shared)
        return [leg for leg in (floor, cap) if leg.share.any()]

    @cached_property
    def _table(self) -> _Table:
        """Black's formula at every node, for every year of every case, would take seconds."""
        reaches = REACH * np.sqrt(self.variances.max(axis=1, initial=0))
        count = int(np.log1p(reaches / self.finest).max() / _TABLE_STEP) + 1
        positions = np.arange(count)[:, None] + panels.FRACTIONS
        multiples_of_finest = np.expm1(positions * _TABLE_STEP).ravel()
        values = np.zeros((len(self.level), count + 1, ORDER))
        firsts, kinds = distinct_rows(self.variances)
        for kind, first in enumerate(firsts):
            cases = kinds == kind
            distances = np.minimum(multiples_of_finest * self.finest[first], _FARTHEST)
            yearly = time_value(distances, self.variances[first, :, None])
            values[cases, :count] = (self.weights[cases] @ yearly).reshape(-1, count, ORDER)
        coefficients = values.reshape(-1, ORDER) @ panels.TO_LEGENDRE @ panels.TO_POWERS
        return _Table(np.ascontiguousarray(coefficients.T), count)

    def _strip_time_value(self, cases: Whole, distances: Floats) -> Floats:
        """Σ_y w_y T(x, v_y) from the table, by Horner's rule."""
        coefficients, count = self._table
        position = np.minimum(np.log1p(distances / self.finest[cases, None]) / _TABLE_STEP, count)
        panel = position.astype(np.intp)
        local = 2 * (position - panel) - 1
        panel += cases[:, None] * (count + 1)
        values: Floats = coefficients[-1].take(panel)
        for of_power in coefficients[-2::-1]:
            values *= local
            values += of_power.take(panel, mode="clip")
        return values


def distinct_rows(table: Floats) -> tuple[list[int], Whole]:
    """The first row of each kind, and each row's kind."""
    firsts: list[int] = []
    kinds: list[int] = []
    seen: dict[bytes, int] = {}
    for index, row in enumerate(table):
        kind = seen.setdefault(row.tobytes(), len(firsts))
        if kind == len(firsts):
            firsts.append(index)
        kinds.append(kind)
    return firsts, np.array(kinds)
