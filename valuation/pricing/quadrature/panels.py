"""The Gauss-Legendre panel, on [-1, 1], from which the numerical solvers are built.

    ∫ f(x) dx from −1 to 1 = Σ_j WEIGHTS_j f(NODES_j)

is exact for a polynomial of degree below 2 × ORDER. The values at the nodes also fix a polynomial
of degree below ORDER, and the matrices here give its coefficients and its partial integrals.
"""

import numpy as np
from numpy.polynomial import legendre

from valuation.checks import Floats

ORDER = 16
NODES, WEIGHTS = legendre.leggauss(ORDER)

# values at NODES @ TO_LEGENDRE = Legendre coefficients
TO_LEGENDRE = np.linalg.inv(legendre.legvander(NODES, ORDER - 1)).T
# Legendre coefficients @ TO_POWERS = coefficients of 1, x, x², ...
# Apply the two in turn: their product would lose five digits.
TO_POWERS = np.array(
    [np.pad(legendre.leg2poly([0] * n + [1]), (0, ORDER - 1 - n)) for n in range(ORDER)]
)
_UPPER_INTEGRALS = -legendre.legint(TO_LEGENDRE.T, lbnd=1)
# (1 - cut) × (1, cut, cut², ...) @ UPPER_POWERS = weights that integrate over [cut, 1], to 1e-12.
# The factor keeps them exactly zero above a panel, where a gain may be hugely negative.
UPPER_POWERS = np.column_stack(
    [legendre.legdiv(column, [1, -1])[0] @ TO_POWERS for column in _UPPER_INTEGRALS.T]
)
_BARYCENTRIC = (-1.0) ** np.arange(ORDER) * np.sqrt((1 - NODES**2) * WEIGHTS)


def basis(points: Floats) -> Floats:
    """At each point, on a new last axis, the polynomials that are one at one node and else zero."""
    distances = points[..., None] - NODES
    distances[distances == 0] = 1e-100
    terms = np.divide(_BARYCENTRIC, distances, out=distances)
    terms /= (terms @ np.ones(ORDER))[..., None]
    return np.asarray(terms)
