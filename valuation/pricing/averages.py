"""Averages of M, and of Black's options on it, over the paths that build at a gate.

A path that does not build counts as zero. The paths are those of ``following`` or ``survival``, and
T is the time value of ``band``.
"""

from typing import Any

import numpy as np
import scipy

from valuation.checks import Floats
from valuation.pricing.band import REACH, distinct_rows, expected_excess, narrowest, time_value
from valuation.pricing.following import Builders
from valuation.pricing.quadrature.mesh import YEARLY_PANEL_DEVIATIONS
from valuation.pricing.survival import Quadrature, Survivors

_UNSEEN = 1e-14  # a chance
_OPTIONS_AT_ONCE = 50_000  # keeps the working arrays near the processor's cache
_TABLE_STEP = 0.04  # in ln(1 + x / finest); a cubic through four entries is then good to 1e-6
# From the powers of a point's place, counted from the first of four entries, to their weights.
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))
_TINY = 1e-100


def average_factor(paths: Builders | Survivors, count: int) -> Floats:
    """That of M, in each of the ``count`` cases."""
    case, factors, chances = paths.quadrature(kinks=np.zeros((count, 0)))
    return np.asarray(np.bincount(case, np.einsum("pn,pn->p", factors, chances), count), float)


def average_options(
    paths: Builders | Survivors, strikes: Floats, variances: Floats, *, puts: bool = False
) -> Floats:
    """Those of calls, or of puts. The arguments and the result are cases by options.

    ``variances`` are those of ln M from the gate to each option's date.
    """
    kinks = _sharp_kinks(strikes, variances, paths.panel_widths)
    has_many = len(strikes) > 1
    if has_many and (strikes == strikes[:, :1]).all():
        return _from_table(paths, kinks, strikes[:, 0], variances, puts=puts)
    if isinstance(paths, Builders) and has_many and not kinks.size:
        paths = paths.on_whole_panels()
    case, factors, chances = _seen(paths.quadrature(kinks))
    weights: Any = chances.reshape(1, -1)
    if has_many:
        # Most cases of a heatmap differ in their chances alone, and share Black's formula.
        _, kinds = distinct_rows(np.hstack([strikes, variances]))
        _, distinct, panel = np.unique(
            kinds[case] + 1j * factors[:, 0], return_index=True, return_inverse=True
        )
        nodes = factors.shape[1]
        places = case.repeat(nodes), (panel[:, None] * nodes + np.arange(nodes)).ravel()
        shape = len(strikes), len(distinct) * nodes
        weights = scipy.sparse.coo_array((chances.ravel(), places), shape)
        case, factors = case[distinct], factors[distinct]
    averages = np.zeros_like(strikes)
    at_once = max(_OPTIONS_AT_ONCE // max(factors.size, 1), 1)
    for first in range(0, strikes.shape[1], at_once):
        block = slice(first, first + at_once)
        sides = factors[..., None], strikes[case, None, block]
        higher, lower = sides[::-1] if puts else sides
        values = expected_excess(higher, lower, variances[case, None, block])
        averages[:, block] = weights @ values.reshape(factors.size, values.shape[-1])
    return averages


def _from_table(
    paths: Builders | Survivors, kinks: Floats, strikes: Floats, variances: Floats, *, puts: bool
) -> Floats:
    """Where each case's options share a strike, its paths are weighed once against a table of T.

    The intrinsic and the time value each have a kink, but they share nodes, so the two cancel.
    """
    count = len(strikes)
    case, factors, chances = _seen(paths.quadrature(kinks))
    strike = np.maximum(strikes, _TINY)[case, None]
    gains = np.maximum(strike - factors if puts else factors - strike, 0)
    intrinsic = np.bincount(case, np.einsum("pn,pn->p", gains, chances), count)

    finest = narrowest(variances)
    size = int(np.log1p(REACH * np.sqrt(variances.max(axis=1)) / finest).max() / _TABLE_STEP) + 4
    places = np.log1p(np.abs(np.log(factors / strike)) / finest[case, None]) / _TABLE_STEP
    first = np.clip(places.astype(np.intp) - 1, 0, size - 4)
    entries = (case[:, None] * size + first).ravel()
    offsets = (places - first).ravel()
    weights = (chances * np.sqrt(factors * strike) * (places < size - 1)).ravel()
    moments = np.empty((4, count * size))
    for power in range(4):
        moments[power] = np.bincount(entries, weights, count * size)
        weights *= offsets
    by_entry, *by_neighbour = (_CUBIC.T @ moments).reshape(4, count, size)
    for distance, own in enumerate(by_neighbour, start=1):
        by_entry[:, distance:] += own[:, :-distance]

    averages = np.empty_like(variances)
    distances = np.expm1(np.arange(size) * _TABLE_STEP)[:, None]
    firsts, kinds = distinct_rows(variances)
    tables = time_value(distances * finest[firsts, None, None], variances[firsts, None])
    for kind, table in enumerate(tables):
        averages[kinds == kind] = by_entry[kinds == kind] @ table
    return np.maximum(averages + intrinsic[:, None], 0)


def _seen(points: Quadrature) -> Quadrature:
    """Without the panels on which next to no path builds."""
    sizes = np.einsum("pn,pn->p", np.abs(points.chances), np.maximum(points.factors, 1))
    seen = np.flatnonzero(sizes > _UNSEEN)
    return Quadrature(points.case[seen], points.factors[seen], points.chances[seen])


def _sharp_kinks(strikes: Floats, variances: Floats, widths: Floats) -> Floats:
    """For each case, the ln M of the strikes that its panels are too wide for. The rest is -inf."""
    is_sharp = (YEARLY_PANEL_DEVIATIONS * np.sqrt(variances) < widths[:, None]) & (strikes > 0)
    some = is_sharp.any(axis=0)
    kinks = np.where(is_sharp[:, some], np.log(np.maximum(strikes[:, some], _TINY)), -np.inf)
    kinks.sort(axis=1)
    kinks[:, 1:][kinks[:, 1:] == kinks[:, :-1]] = -np.inf
    return np.asarray(kinks[:, np.isfinite(kinks).any(axis=0)])
