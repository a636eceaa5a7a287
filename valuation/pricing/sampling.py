"""Normal draws that are spread evenly, so that few paths do the work of many."""

from statistics import NormalDist  # scipy.special would slow a cold start

import numpy as np

from valuation.checks import Floats

# Multiples of these, modulo one, fill a cube evenly.
_STRIDES = np.sqrt([2, 3, 5]) % 1
_INSIDE = 1e-16


def even_normals(random: np.random.Generator, mixes: Floats, count: int) -> Floats:
    """Independent standard normals: ``count`` of them for each column of ``mixes``.

    Each of its rows, up to four, weighs the normals in a sum that matters. Along those directions
    the draws lie on a randomly shifted lattice, one in each of ``count`` equally likely ranges.
    """
    draws = random.standard_normal((mixes.shape[1], count))
    ranks = np.arange(count)
    chances = np.clip((ranks + random.random(count)) / count, _INSIDE, 1 - _INSIDE)
    levels = np.fromiter(map(NormalDist().inv_cdf, chances.tolist()), float, count)
    directions, _ = np.linalg.qr(mixes.T)
    orders = np.vstack([ranks, (np.outer(_STRIDES, ranks) % 1).argsort(axis=1)])
    orders = orders[: directions.shape[1]]
    even = levels[(orders + random.integers(count, size=(len(orders), 1))) % count]
    return np.asarray(draws + directions @ (even - directions.T @ draws))
