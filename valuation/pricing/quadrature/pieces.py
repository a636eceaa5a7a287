"""Functions on a mesh for many cases, with each case's panels cut at its own kinks.

A function f that is smooth only on pieces of a panel goes back to that panel's nodes as

    f_j = Σ_pieces ∫ f(x) l_j(x) dx / w_j

where w_j is the weight of node j, and l_j the polynomial that is one there and zero at the other
nodes. Then Σ_j w_j f_j k(x_j) = ∫ f(x) k(x) dx for any smooth k, so all cases still share a kernel.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.polynomial import legendre

from valuation.checks import Floats, Whole
from valuation.pricing.quadrature import panels
from valuation.pricing.quadrature.mesh import Mesh
from valuation.pricing.quadrature.panels import ORDER

Key = TypeVar("Key", bound=Hashable)

_SAMPLES = np.linspace(-1, 1, 129)  # where a piece is searched for a change of sign
_AT_SAMPLES = legendre.legvander(_SAMPLES, ORDER - 1).T
_NEWTON_STEPS = 2
_DEGREES = np.arange(1.0, ORDER)
# No Legendre polynomial exceeds one, so a constant that outweighs the rest fixes the sign.
_CONSTANT_LESS_REST = np.append(1.0, -np.ones(ORDER - 1))


@dataclass(frozen=True, eq=False)
class Pieces(Generic[Key]):
    """Named polynomials by their ``values`` at the nodes, a row for each piece.

    Each runs from ``low`` to ``high`` within a panel that runs from -1 to 1. ``panel`` counts
    through the cases' meshes, one after another. A panel's first piece is the row of its number,
    and the other pieces follow in no order.
    """

    mesh: Mesh
    case_count: int
    panel: Whole
    low: Floats
    high: Floats
    values: dict[Key, Floats]

    @classmethod
    def of(cls, mesh: Mesh, case_count: int, values: Mapping[Key, Floats]) -> "Pieces[Key]":
        """Whole panels, from each function's ``values`` at the nodes: cases by nodes."""
        ones = np.ones(case_count * mesh.panel_count)
        by_panel = {key: own.reshape(-1, ORDER) for key, own in values.items()}
        return cls(mesh, case_count, np.arange(len(ones)), low=-ones, high=ones, values=by_panel)

    @property
    def case(self) -> Whole:
        """The case to which each piece belongs."""
        return self.panel // self.mesh.panel_count

    @property
    def is_cut(self) -> bool:
        return len(self.panel) > self.case_count * self.mesh.panel_count

    def places(self, points: Floats = panels.NODES) -> Floats:
        """The z of these points of each piece, where -1 and 1 are its ends: pieces by points."""
        panel = self.panel % self.mesh.panel_count
        fraction = (_between(self.low, self.high, points) + 1) / 2
        return np.asarray((panel[:, None] + fraction) * self.mesh.width - self.mesh.reach)

    def weights(self) -> Floats:
        """Those that integrate each piece's values over z."""
        return np.asarray(np.outer((self.high - self.low) * self.mesh.width / 4, panels.WEIGHTS))

    def cut_at(self, places: Floats) -> "Pieces[Key]":
        """At these levels of z, which have a row for each case and may lie off the mesh."""
        count = self.mesh.panel_count
        position = (places + self.mesh.reach) / self.mesh.width
        case, cut = np.nonzero((position > 0) & (position < count))
        if not len(case):
            return self
        whole, fraction = np.divmod(position[case, cut], 1)
        panel = case * count + whole.astype(np.intp)
        point = 2 * fraction - 1
        if not self.is_cut:
            return self._cut(panel, point)
        # Sorted by where they start, the pieces can be searched.
        starts = self.panel + (self.low + 1) / 2
        in_order = np.lexsort((self.high, starts))
        piece = in_order[starts[in_order].searchsorted(panel + fraction, side="right") - 1]
        width = np.maximum(self.high[piece] - self.low[piece], 1e-100)
        return self._cut(piece, np.clip(2 * (point - self.low[piece]) / width - 1, -1, 1))

    def cut_at_roots(self, key: Key, rounding: Floats) -> "Pieces[Key]":
        """That function changes its sign in no piece of the result, unless it is only ``rounding``.

        That has a size for each case's panels. Cutting at every root of noise would never end.
        """
        series = self.values[key] @ panels.TO_LEGENDRE
        may_cross = np.flatnonzero(
            np.abs(series) @ _CONSTANT_LESS_REST < -rounding.take(self.panel)
        )
        sampled = series[may_cross] @ _AT_SAMPLES
        is_below = sampled < 0
        row, sample = np.nonzero(is_below[:, 1:] != is_below[:, :-1])
        if not len(row):
            return self
        crossing = may_cross[row]
        low = _SAMPLES[sample]
        high = _SAMPLES[sample + 1]
        at_low = sampled[row, sample]
        roots = low + (high - low) * at_low / (at_low - sampled[row, sample + 1])

        # In powers, a Newton step takes a few calls where a Legendre series takes a hundred.
        coefficients = series[crossing] @ panels.TO_POWERS
        derivative = coefficients[:, 1:] * _DEGREES
        for _ in range(_NEWTON_STEPS):
            powers = np.vander(roots, ORDER, increasing=True)
            miss = np.einsum("pn,pn->p", coefficients, powers)
            slope = np.einsum("pn,pn->p", derivative, powers[:, :-1])
            slope[slope == 0] = np.inf
            roots = np.minimum(np.maximum(roots - miss / slope, low), high)
        return self._cut(crossing, roots)

    def on_mesh(self, values: Mapping[Key, Floats]) -> dict[Key, Floats]:
        """The f_j of functions that are given on these pieces: cases by nodes."""
        if not (self.is_cut and values):
            return {key: own.reshape(self.case_count, -1) for key, own in values.items()}
        widths = self.high - self.low
        count = self.case_count * self.mesh.panel_count
        is_divided = np.flatnonzero(widths[:count] < 2)
        # After a cut at a panel's very edge, a later piece is as wide as the panel.
        parts = np.concatenate([is_divided, np.arange(count, len(widths))])
        panel = self.panel[parts]
        basis = panels.basis(_between(self.low[parts], self.high[parts], panels.NODES))
        shares = np.outer(widths[parts] / 2, panels.WEIGHTS)
        on_mesh = {}
        for key, own in values.items():
            whole = own[:count].copy()
            whole[is_divided] = 0
            moments = ((own[parts] * shares)[:, None] @ basis)[:, 0]
            np.add.at(whole, panel, moments / panels.WEIGHTS)
            on_mesh[key] = whole.reshape(self.case_count, -1)
        return on_mesh

    def _cut(self, pieces: Whole, points: Floats) -> "Pieces[Key]":
        """Each point lies from -1 to 1 within its piece. A piece may be named several times."""
        order = np.lexsort((points, pieces))
        pieces = pieces[order]
        points = points[order]
        # A divided piece ends at its first point. A new one runs from each point to the next.
        follows = pieces[1:] == pieces[:-1]
        is_first = np.concatenate([[True], ~follows])
        divided = pieces[is_first]
        parent = np.concatenate([divided, pieces])
        starts = np.concatenate([-np.ones(len(divided)), points])
        ends = np.concatenate([points[is_first], np.where(follows, points[1:], 1), [1]])

        def spliced(old: Floats, new: Floats) -> Floats:
            joined = np.concatenate([old, new[len(divided) :]])
            joined[divided] = new[: len(divided)]
            return joined

        basis = panels.basis(_between(starts, ends, panels.NODES))
        low = self.low[parent]
        half_width = (self.high[parent] - low) / 2
        return Pieces(
            self.mesh,
            self.case_count,
            panel=np.concatenate([self.panel, self.panel[pieces]]),
            low=spliced(self.low, low + half_width * (starts + 1)),
            high=spliced(self.high, low + half_width * (ends + 1)),
            values={
                key: spliced(own, (basis @ own[parent, :, None])[..., 0])
                for key, own in self.values.items()
            },
        )


def _between(low: Floats, high: Floats, points: Floats) -> Floats:
    """Points of [-1, 1] moved to each interval from ``low`` to ``high``, a row for each."""
    return np.asarray(low[:, None] + (high - low)[:, None] * ((points + 1) / 2))
