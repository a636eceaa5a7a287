"""Normal draws that are spread evenly, so that few paths do the work of many."""

from dataclasses import dataclass
from statistics import NormalDist  # scipy.special would slow a cold start

import numpy as np

from valuation.checks import Floats

# Multiples of these, modulo one, fill a cube evenly.
_STRIDES = np.sqrt([2, 3, 5]) % 1
_INSIDE = 1e-16


@dataclass(frozen=True, eq=False)
class EvenDraws:
    """Plain standard normals, and for each of a few directions an even spread of them.

    Those lie on a randomly shifted lattice, one in each of many equally likely ranges.
    """

    plain: Floats
    even: Floats

    @classmethod
    def of(cls, random: np.random.Generator, shape: tuple[int, ...], count: int) -> "EvenDraws":
        """``count`` draws for mixes of this ``shape``."""
        plain = random.standard_normal((shape[1], count))
        ranks = np.arange(count)
        chances = np.clip((ranks + random.random(count)) / count, _INSIDE, 1 - _INSIDE)
        levels = np.fromiter(map(NormalDist().inv_cdf, chances.tolist()), float, count)
        orders = np.vstack([ranks, (np.outer(_STRIDES, ranks) % 1).argsort(axis=1)])[: min(shape)]
        return cls(plain, levels[(orders + random.integers(count, size=(len(orders), 1))) % count])

    def normals(self, mixes: Floats) -> Floats:
        """Independent standard normals, a row for each column of ``mixes``.

        Each of its rows, up to four, weighs them in a sum that matters, and that is spread evenly.
        """
        directions, _ = np.linalg.qr(mixes.T)
        return np.asarray(self.plain + directions @ (self.even - directions.T @ self.plain))
