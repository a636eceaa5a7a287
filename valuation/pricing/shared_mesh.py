"""Backward induction for many cases at once, on one mesh in the Brownian coordinate.

The factor is ln M = s z + s² τ / 2, where s² is a case's variance at the last gate, τ the share of
it reached at a gate, and z a Brownian motion in τ. Cases with the same τ share the transition
kernel, so a gate costs one matrix product. Values are held per unit of M: that bounds them by the
receipts, so the mesh needs the same reach at any volatility and for any strike.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from valuation.checks import Floats, Whole
from valuation.pricing import panels
from valuation.pricing.panels import ORDER

_REACH = 7.0  # deviations; a path leaves the mesh with chance 3e-12 at each gate
KERNEL_REACH = 8.0
PANEL_DEVIATIONS = 3.0
_PANEL_LOG_WIDTH = 4.0  # a panel must also resolve the outlay's exp(-ln M)
MAX_PANELS = 320
_BLOCK = 128
# Newton steps. The gain is zero at a root, so an error there reaches the value only squared.
_FOR_VALUES, _FOR_THRESHOLDS = 2, 5
_CHUNK_NUMBERS = 400_000  # keeps a chunk's working arrays near the processor's cache

_BRACKETS = np.concatenate([[-1.0], panels.NODES, [1.0]])
_SHARE_ABOVE = panels.UPPER_POWERS / panels.WEIGHTS
_AT_LEFT_EDGE = panels.TO_LEGENDRE @ (-1.0) ** np.arange(ORDER)
_AT_RIGHT_EDGE = panels.TO_LEGENDRE.sum(axis=1)


@dataclass(frozen=True)
class Mesh:
    """Equal panels on [-reach, reach] for one date."""

    date: float
    step: float
    reach: float
    count: int

    @property
    def width(self) -> float:
        return 2 * self.reach / self.count

    @cached_property
    def nodes(self) -> Floats:
        offsets = np.arange(self.count)[:, None] + (panels.NODES + 1) / 2
        return np.asarray(offsets.ravel() * self.width - self.reach)

    def crossing(self, gains: Floats, refinements: int = _FOR_THRESHOLDS) -> Floats:
        """Where each row first turns positive; an end of the mesh if it does not cross on it."""
        by_panel = gains.reshape(len(gains), self.count, ORDER)
        rows = np.arange(len(gains))
        positive = (gains.reshape(-1, ORDER) @ _AT_RIGHT_EDGE).reshape(-1, self.count) > 0
        panel = positive.argmax(axis=1)
        local = _panel_root(by_panel[rows, panel], refinements)
        root = (panel + (local + 1) / 2) * self.width - self.reach
        return np.where(positive[rows, panel], root, self.reach)

    def weigh_above(self, gains: Floats, cuts: Floats) -> Floats:
        """Overwrite ``gains`` so that the plain panel weights integrate only above each cut."""
        by_panel = gains.reshape(len(gains), self.count, ORDER)
        rows = np.arange(len(gains))
        position = np.clip((cuts + self.reach) / self.width, 0, self.count)
        panel = np.minimum(position.astype(int), self.count - 1)
        local = 2 * (position - panel) - 1
        by_panel[rows, panel] *= (_powers(local, ORDER) * (1 - local)).T @ _SHARE_ABOVE
        by_panel[np.arange(self.count) < panel[:, None]] = 0
        return gains

    def expect(self, gains: Floats, starts: Floats, deviations: float = KERNEL_REACH) -> Floats:
        """The expectation of ``gains`` from each of the previous date's points."""
        weights = np.tile(panels.WEIGHTS, self.count) * self.width / (2 * self.step)
        margin, farthest = deviations * self.step, deviations + 4
        expected = np.empty((len(gains), len(starts)))
        for first in range(0, len(starts), _BLOCK):
            block = starts[first : first + _BLOCK]
            near = slice(*np.searchsorted(self.nodes, [block[0] - margin, block[-1] + margin]))
            # The clip keeps denormal numbers, which are slow, out of the product.
            distances = np.clip((self.nodes[near, None] - block) / self.step, -farthest, farthest)
            kernel = panels.normal_density(distances) * weights[near, None]
            np.matmul(gains[:, near], kernel, out=expected[:, first : first + _BLOCK])
        return expected


def meshes(
    variances: Floats, spread: float, *, margin: float = 0.0, drift: float = 0.0
) -> list[tuple[Mesh, Whole]]:
    """A mesh for each date, with its gates. ``spread`` is the largest s among the cases."""
    dates, date_of_gate = np.unique(variances / variances[-1], return_inverse=True)
    steps = np.sqrt(np.diff(dates, prepend=0))
    finest = np.minimum(steps, np.append(steps[1:], np.inf))
    widths = np.minimum(PANEL_DEVIATIONS * finest, _PANEL_LOG_WIDTH / spread)
    reaches = _REACH * np.sqrt(dates) + drift * dates + margin
    counts = np.ceil(2 * reaches / widths)
    return [
        (Mesh(dates[i], steps[i], reaches[i], int(counts[i])), np.flatnonzero(date_of_gate == i))
        for i in range(len(dates))
    ]


def solve(
    receipts: Floats, outlays: Floats, variances: Floats, *, margin: float = 0.0
) -> tuple[Floats, Floats] | None:
    """Values, and the threshold of ln M at each gate. None if the mesh would be too fine.

    Outlays and variances are positive, receipts sum to one, and the rows of ``variances`` are
    proportional. Only thresholds within ``margin`` of z = 0 are sure; the others are NaN.
    """
    spreads = np.sqrt(variances[:, -1])
    schedule = meshes(variances[0], spreads.max(), margin=margin)
    widest = max(mesh.count for mesh, _ in schedule)
    if widest > MAX_PANELS:
        return None
    values, cuts = np.empty(len(spreads)), np.empty_like(outlays)
    refinements = _FOR_THRESHOLDS if margin else _FOR_VALUES
    chunk = max(800, _CHUNK_NUMBERS // (widest * ORDER))
    for rows in np.array_split(np.arange(len(spreads)), -(-len(spreads) // chunk)):
        later: tuple[Mesh, Floats] | None = None
        for mesh, gates in reversed(schedule):
            here = np.ix_(rows, gates)
            onward = later[0].expect(later[1], mesh.nodes) if later else 0.0
            gains, cuts[here] = _decide(
                mesh, receipts[here], outlays[here], spreads[rows], onward, refinements
            )
            later = mesh, gains
        values[rows] = mesh.expect(gains, np.zeros(1))[:, 0]
    thresholds = spreads[:, None] * cuts + variances / 2
    return np.maximum(values, 0), np.where(np.abs(cuts) <= margin, thresholds, np.nan)


def _decide(
    mesh: Mesh,
    receipts: Floats,
    outlays: Floats,
    spreads: Floats,
    onward: Floats | float,
    refinements: int,
) -> tuple[Floats, Floats]:
    """Take the gates that share one date: their weighted gains, and each gate's cut in z."""
    drift = spreads**2 * mesh.date / 2
    distinct, which = np.unique(spreads, return_inverse=True)
    per_unit = np.exp(-distinct[:, None] * (mesh.nodes + distinct[:, None] * mesh.date / 2))
    gains = []
    for receipt, outlay in zip(receipts.T, outlays.T, strict=True):
        gain = per_unit[which]
        gain *= -outlay[:, None]
        gain += receipt[:, None]
        gains.append(gain)
    gains[-1] += onward
    cuts = np.empty_like(outlays)
    cuts[:, -1] = mesh.crossing(gains[-1], refinements)
    if len(gains) == 1:
        return mesh.weigh_above(gains[0], cuts[:, 0]), cuts

    # A gate is passed if going on for good pays, or if stopping later on the same date does.
    stopping_soon = (certain_thresholds(receipts, outlays) - drift[:, None]) / spreads[:, None]
    for gate in range(len(gains) - 1):
        going_on = mesh.crossing(np.sum(gains[gate:], axis=0), refinements)
        cuts[:, gate] = np.minimum(going_on, stopping_soon[:, gate])
    reached = np.maximum.accumulate(cuts, axis=1)
    weighed = [mesh.weigh_above(gain, cut) for gain, cut in zip(gains, reached.T, strict=True)]
    return np.sum(weighed, axis=0), cuts


def certain_thresholds(receipts: Floats, outlays: Floats) -> Floats:
    """Thresholds of ln M when nothing is learnt between gates. Outlays are positive."""
    thresholds = np.empty_like(outlays)
    with np.errstate(divide="ignore"):
        for gate in range(outlays.shape[1]):
            paid, received = outlays[:, gate:].cumsum(axis=1), receipts[:, gate:].cumsum(axis=1)
            thresholds[:, gate] = (np.log(paid) - np.log(received)).min(axis=1)
    return thresholds


def _powers(points: Floats, count: int) -> Floats:
    """A row for each power from 0. Doubling takes far fewer calls than NumPy's vander."""
    powers, known = np.ones((count, len(points))), 1
    while known < count:
        new = powers[known : 2 * known]
        np.multiply(powers[: len(new)], powers[known - 1] * points, out=new)
        known *= 2
    return powers


def _panel_root(values: Floats, refinements: int) -> Floats:
    """The root in [-1, 1] of each row's polynomial: a secant between two nodes, then Newton."""
    coefficients = panels.TO_POWERS.T @ (values @ panels.TO_LEGENDRE).T
    derivative = coefficients[1:] * np.arange(1, ORDER)[:, None]
    below, rows = (values <= 0).sum(axis=1), np.arange(len(values))
    low, high = _BRACKETS[below], _BRACKETS[below + 1]
    ends = np.column_stack([values @ _AT_LEFT_EDGE, values, values @ _AT_RIGHT_EDGE])
    before, after = ends[rows, below], ends[rows, below + 1]
    root: Floats = low + (high - low) * np.clip(-before / np.maximum(after - before, 1e-100), 0, 1)
    for _ in range(refinements):
        powers = _powers(root, ORDER)
        slope = np.maximum(np.einsum("ij,ij->j", derivative, powers[:-1]), 1e-100)
        root = np.clip(root - np.einsum("ij,ij->j", coefficients, powers) / slope, low, high)
    return root
