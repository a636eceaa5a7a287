"""Follow a rule forwards on a mesh: the chance of building at each gate, and where M then stands.

With the variances S of ``gates``, z = (ln M + S / 2) / s is a Brownian motion in S / s². Let p_k(z)
be the density of the paths on which phase k is the next to decide. At each of its gates, the part
of p_k that builds passes to p_(k+1). The rest waits, or at the phase's last gate it is lost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.pricing.gates import alike_cases
from valuation.pricing.intervals import TIE, Intervals, interval_table
from valuation.pricing.normal import normal_density
from valuation.pricing.quadrature.mesh import MAX_PANELS, Schedule, most_panels, schedule_of
from valuation.pricing.quadrature.pieces import Pieces
from valuation.pricing.survival import survival_probabilities, survivors
from valuation.pricing.windows import Windows

_MIDDLE = np.zeros(1)
_BUILDING = 0  # the name of the one function that ``Builders`` keeps


@dataclass(frozen=True, eq=False)
class Builders:
    """One case's paths that build at one gate: their ``chance``, and unless M is one their z."""

    chance: float
    variance: float = 0.0
    deviation: float = 0.0  # s
    density: Pieces[int] | None = None

    def quadrature(self, kinks: Floats) -> tuple[Floats, Floats]:
        """Levels of M and their chances, to average anything that is smooth between ``kinks``."""
        if self.density is None:
            return np.ones(1), np.array([self.chance])
        pieces = self.density.cut_at((np.log(kinks[None]) + self.variance / 2) / self.deviation)
        factors = np.exp(self.deviation * pieces.places() - self.variance / 2)
        return factors.ravel(), (pieces.values[_BUILDING] * pieces.weights()).ravel()


def builders(stops: Sequence[Intervals], variances: Floats, windows: Windows) -> list[Builders]:
    """Those of each gate in one case. ``stops`` are the intervals of ln M in which not to build."""
    deviation = float(np.sqrt(variances[-1]))
    paths = _Paths([stops], variances[None], windows, windows.in_order(0))
    found = [Builders(chance) for chance in paths.chances[0].tolist()]
    # M itself has its weight a deviation higher.
    for gate, pieces in paths.follow(paths.schedule(deviation, margin=deviation)):
        found[gate] = Builders(float(paths.chances[0, gate]), variances[gate], deviation, pieces)
    return found


def building_chances(
    stops: Sequence[Sequence[Intervals]], variances: Floats, windows: Windows | None
) -> Floats:
    """For many cases at once, the chance of building at each gate. All are by case and gate."""
    dates = windows or Windows.fixed(*variances.shape)
    chances = np.zeros_like(variances)
    for cases in alike_cases(variances, *dates.marks):
        own = [stops[case] for case in cases]
        paths = _Paths(own, variances[cases], dates, dates.in_order(cases[0]))
        schedule = paths.schedule(deviation=1.0)
        if schedule and not dates.has_waiting and most_panels(schedule) > MAX_PANELS:
            for case in cases:
                chances[case] = survival_probabilities(survivors(stops[case], variances[case]))
            continue
        for _ in paths.follow(schedule):
            pass
        chances[cases] = paths.chances
    return chances


class _Paths:
    """Those of cases with proportional variances, which meet their ``gates`` in one order.

    The gates at which M is still one are passed at once, and ``follow`` passes the others.
    """

    def __init__(
        self,
        stops: Sequence[Sequence[Intervals]],
        variances: Floats,
        windows: Windows,
        gates: Whole,
    ) -> None:
        self.ends = interval_table(stops)
        self.variances = variances
        self.has_waiting = windows.has_waiting
        self.phases = windows.phases.tolist()
        self.lasts = {self.phases[gate]: gate for gate in gates.tolist()}
        self.chances = np.zeros_like(variances)
        is_certain = variances[0, gates] == 0
        self.uncertain = gates[~is_certain]
        self.undecided = {0: np.ones((len(variances), 1))}
        for gate in gates[is_certain].tolist():
            narrowed = self.ends[:, gate] + np.array([TIE, -TIE])
            builds = ~_is_inside(narrowed, np.zeros(1))
            self.chances[:, gate] = self._pass(self.undecided, gate, builds)[:, 0]

    def schedule(self, deviation: float, margin: float = 0.0) -> Schedule:
        """That of the uncertain gates. Empty if there are none."""
        if not self.uncertain.size:
            return []
        own = self.variances[0, self.uncertain]
        return schedule_of(own, deviation, margin=margin, yearly=self.has_waiting)

    def follow(self, schedule: Schedule) -> Iterator[tuple[int, Pieces[int]]]:
        """Fill in each gate's chances, and give it with the density of the paths that build."""
        if not schedule:
            return
        count = len(self.variances)
        centred = self.ends + self.variances[..., None, None] / 2
        ends = centred / np.sqrt(self.variances[:, -1, None, None, None])
        earlier = schedule[0].mesh
        of_all_paths = normal_density(earlier.nodes / earlier.step) / earlier.step
        densities = {phase: chance * of_all_paths for phase, chance in self.undecided.items()}
        for date, (mesh, positions) in enumerate(schedule):
            if date:
                stacked = np.vstack(list(densities.values()))
                moved = replace(earlier, step=mesh.step).expect_on(mesh, stacked)
                densities = dict(zip(densities, np.split(moved, len(densities)), strict=True))
            gates = self.uncertain[positions]
            pieces = Pieces.of(mesh, count, densities).cut_at(ends[:, gates].reshape(count, -1))
            case = pieces.case
            middles = pieces.places(_MIDDLE)
            weights = pieces.weights()
            for gate in gates.tolist():
                building = self._pass(pieces.values, gate, ~_is_inside(ends[case, gate], middles))
                by_piece = np.einsum("pn,pn->p", building, weights)
                self.chances[:, gate] = np.bincount(case, by_piece, count).clip(0, 1)
                yield gate, replace(pieces, values={_BUILDING: building})
            densities = pieces.on_mesh(pieces.values)
            earlier = mesh

    def _pass(self, undecided: dict[int, Floats], gate: int, builds: NDArray[np.bool_]) -> Floats:
        """Move the rows that build on to the next phase, and give what they hold."""
        phase = self.phases[gate]
        reaching = undecided.pop(phase)
        building = reaching * builds[:, None]
        if gate != self.lasts[phase]:
            undecided[phase] = reaching - building
        if phase + 1 in self.lasts:
            undecided[phase + 1] = undecided.get(phase + 1, 0) + building
        return building


def _is_inside(ends: Floats, levels: Floats) -> NDArray[np.bool_]:
    """Whether the level is in any interval. The last axes of ``ends`` are interval and end."""
    lows = ends[..., 0]
    highs = ends[..., 1]
    return np.asarray(((lows < levels) & (levels <= highs)).any(axis=-1))
