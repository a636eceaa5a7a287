"""The standard normal distribution."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from valuation.checks import Floats

_FEW = 256


def normal_density(z: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * z * z) / np.sqrt(2 * np.pi))


def normal_cdf(z: ArrayLike) -> Floats:
    """A few values are not worth loading ``scipy.special``, which takes a third of a cold start."""
    points = np.asarray(z, dtype=float)
    if points.size > _FEW:
        return np.asarray(scipy.special.ndtr(points))
    tails = map(math.erfc, (points.ravel() * -math.sqrt(0.5)).tolist())
    return np.asarray(np.fromiter(tails, float, points.size).reshape(points.shape) / 2)
