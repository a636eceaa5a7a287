"""Equal Gauss-Legendre panels in a Brownian coordinate, and the step from one date to the next.

A gate's date τ is its variance as a share of the last gate's, s². The coordinate z is a standard
Brownian motion in τ, so s z is the random part of ln M. Over a step of deviation δ = √(τ − τ'),

    E[f(z_τ) | z_τ' = x] = Σ_j f(z_j) w_j φ((z_j − x) / δ) / δ

where z_j and w_j are the mesh's nodes and weights. The factors of f(z_j) are the *kernel*. They do
not depend on s, so cases with proportional variances share them.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.pricing.normal import normal_density
from valuation.pricing.quadrature import panels
from valuation.pricing.quadrature.panels import ORDER

REACH = 7.0  # deviations; a path leaves the mesh with chance 3e-12 at each gate
KERNEL_REACH = 8.0  # deviations of one step
PANEL_DEVIATIONS = 3.0  # the widest panel, in deviations of the steps to and from its date
YEARLY_PANEL_DEVIATIONS = 5.0  # a window's many gates trade the last few digits for speed
_PANEL_LOG_WIDTH = 4.0  # a panel must also resolve the outlay's exp(-ln M)
MAX_PANELS = 320
_MOST_NEIGHBOURS = 16
_MUCH_FINER = 8
BLOCK = 128  # starts that share one kernel


@dataclass(frozen=True)
class Mesh:
    """Equal panels on [-reach, reach] for one ``date`` τ, which follows a ``step`` δ."""

    date: float
    step: float
    reach: float
    panel_count: int
    # A panel resolves a kink that is rounded over 1 / widest of it.
    widest: float = PANEL_DEVIATIONS

    @property
    def width(self) -> float:
        """Of one panel, in z."""
        return 2 * self.reach / self.panel_count

    @cached_property
    def nodes(self) -> Floats:
        """Every panel's z_j, ascending."""
        positions = np.arange(self.panel_count)[:, None] + panels.FRACTIONS
        return np.asarray(positions.ravel() * self.width - self.reach)

    @cached_property
    def _weights(self) -> Floats:
        """w_j / δ."""
        return np.asarray(np.tile(panels.WEIGHTS, self.panel_count) * self.width / (2 * self.step))

    def before(self, deviation: float) -> "Mesh":
        """A mesh for what this one's step has smoothed: itself, unless it is far too fine."""
        if KERNEL_REACH * self.step <= _MOST_NEIGHBOURS * self.width:
            return self
        width = min(self.widest * self.step, _PANEL_LOG_WIDTH / deviation)
        return replace(self, panel_count=math.ceil(2 * self.reach / width))

    def kernel(self, starts: Floats, deviations: float = KERNEL_REACH) -> tuple[slice, Floats]:
        """The nodes within ``deviations`` of the previous date's ``starts``, which ascend.

        With them comes their kernel, a row for each start.
        """
        margin = deviations * self.step
        first, stop = self.nodes.searchsorted([starts[0] - margin, starts[-1] + margin])
        near = slice(first, stop)
        farthest = deviations + 4  # keeps denormal numbers, which are slow, out of the product
        distances = np.minimum(np.abs(self.nodes[near] - starts[:, None]) / self.step, farthest)
        return near, normal_density(distances) * self._weights[near]

    def expect(self, gains: Floats, starts: Floats, deviations: float = KERNEL_REACH) -> Floats:
        """The expectation of each row of ``gains`` from each of the previous date's points."""
        expected = np.empty((len(gains), len(starts)))
        for first in range(0, len(starts), BLOCK):
            block = slice(first, first + BLOCK)
            near, kernel = self.kernel(starts[block], deviations)
            np.matmul(gains[:, near], kernel.T, out=expected[:, block])
        return expected

    def expect_on(self, earlier: "Mesh", gains: Floats, deviations: float = KERNEL_REACH) -> Floats:
        """``expect`` from the nodes of the previous date's mesh.

        If its panels are this one's, they all have one small kernel, on their neighbours.
        """
        side = math.ceil(deviations * self.step / self.width)
        count = self.panel_count
        if (earlier.reach, earlier.panel_count) != (self.reach, count) or side > _MOST_NEIGHBOURS:
            return self._expect_across(earlier, gains, deviations)
        kernel = _panel_kernel(round(self.width / self.step, 12), side)
        padded = np.zeros((len(gains), count + 2 * side, ORDER))
        padded[:, side:-side] = gains.reshape(-1, count, ORDER)
        neighbours = padded.take(np.arange(count)[:, None] + np.arange(2 * side + 1), axis=1)
        return np.asarray(neighbours.reshape(-1, len(kernel)) @ kernel).reshape(gains.shape)

    def _expect_across(self, earlier: "Mesh", gains: Floats, deviations: float) -> Floats:
        """A long step leaves little detail, so a much finer mesh is filled in from a coarse one."""
        count = math.ceil(2 * earlier.reach / (PANEL_DEVIATIONS * self.step))
        is_steep = deviations > KERNEL_REACH + 0.5  # growth would add detail of its own
        if is_steep or earlier.panel_count < _MUCH_FINER * count:
            return self.expect(gains, earlier.nodes, deviations)
        coarse = replace(earlier, panel_count=count)
        known = self.expect(gains, coarse.nodes, deviations).reshape(len(gains), count, ORDER)
        panel, fraction = np.divmod((earlier.nodes + coarse.reach) / coarse.width, 1)
        basis = panels.basis(2 * fraction - 1)
        ends = panel.searchsorted(np.arange(1, count))
        return np.hstack([known[:, at] @ own.T for at, own in enumerate(np.split(basis, ends))])


@cached(64)
def _panel_kernel(width: float, side: int) -> Floats:
    """From the nodes of a panel and of ``side`` more each way, to its own. The step is one."""
    neighbours = Mesh(date=1, step=1, reach=(side + 0.5) * width, panel_count=2 * side + 1)
    _, kernel = neighbours.kernel(panels.NODES * width / 2, deviations=(side + 1) * width)
    return np.ascontiguousarray(np.where(kernel > 1e-100, kernel, 0).T)  # denormals are slow


class GateDate(NamedTuple):
    """A date's mesh, and the gates that fall on it."""

    mesh: Mesh
    gates: Whole


Schedule: TypeAlias = list[GateDate]


def schedule_of(
    variances: Floats,
    deviation: float,
    *,
    margin: float = 0.0,
    drift: float = 0.0,
    yearly: bool = False,
) -> Schedule:
    """The dates of one case's gates, in order. ``deviation`` is the largest s among the cases.

    Each mesh reaches ``margin`` + ``drift`` × τ further than the paths from z = 0 need. If the
    gates are ``yearly``, all reach as far as the last, so that equal steps give equal meshes.
    """
    dates, date_of_gate = np.unique(variances / variances[-1], return_inverse=True)
    steps = np.sqrt(np.diff(dates, prepend=0))
    next_steps = np.append(steps[1:], np.inf)
    shorter_steps = np.minimum(steps, next_steps)
    widest = YEARLY_PANEL_DEVIATIONS if yearly else PANEL_DEVIATIONS
    widths = np.minimum(widest * shorter_steps, _PANEL_LOG_WIDTH / deviation)
    reaches = REACH * np.sqrt(dates) + drift * dates + margin
    if yearly:
        reaches[:] = reaches[-1]
    counts = np.ceil(2 * reaches / widths)
    schedule = []
    for i in range(len(dates)):
        mesh = Mesh(dates[i], steps[i], reaches[i], panel_count=int(counts[i]), widest=widest)
        schedule.append(GateDate(mesh, gates=np.flatnonzero(date_of_gate == i)))
    return schedule


def most_panels(schedule: Schedule) -> int:
    """Of any one date's mesh."""
    return max(date.mesh.panel_count for date in schedule)
