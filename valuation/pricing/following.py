"""Follow a rule forwards on a mesh: the chance of building at each gate, and where M then stands.

With the variances S of ``gates``, z = (ln M + S / 2) / s is a Brownian motion in S / s². Let p_k(z)
be the density of the paths on which phase k is the next to decide. At each of its gates, the part
of p_k that builds passes to p_(k+1). The rest waits, or at the phase's last gate it is lost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.pricing.gates import alike_cases
from valuation.pricing.intervals import TIE, Intervals, interval_table
from valuation.pricing.normal import normal_density
from valuation.pricing.quadrature.mesh import MAX_PANELS, Schedule, most_panels, schedule_of
from valuation.pricing.quadrature.pieces import Pieces
from valuation.pricing.survival import Quadrature, Survivors, survivors
from valuation.pricing.windows import Windows

_MIDDLE = np.zeros(1)
_BUILDING = 0  # the name of the one function that ``Builders`` keeps


@dataclass(frozen=True, eq=False)
class Builders:
    """The paths that build at one gate, in each of some cases. Without a ``density``, M is one."""

    chances: Floats
    density: Pieces[int] | None = None
    variances: Floats = field(default_factory=lambda: np.zeros(1))
    deviations: Floats = field(default_factory=lambda: np.zeros(1))  # s

    @property
    def chance(self) -> float:
        """That of the only case."""
        return float(self.chances.item())

    @property
    def panel_widths(self) -> Floats:
        """The width of the quadrature's panels in ln M, for each case."""
        return self.deviations * (self.density.mesh.width if self.density else 0)

    def on_whole_panels(self) -> "Builders":
        """The same for any smooth average. Cases with equal variances then have the same levels."""
        pieces = self.density
        if pieces is None:
            return self
        whole = Pieces.of(pieces.mesh, pieces.case_count, pieces.on_mesh(pieces.values))
        return replace(self, density=whole)

    def quadrature(self, kinks: Floats) -> Quadrature:
        """To average anything that is smooth between ``kinks``: each case's levels of ln M."""
        pieces = self.density
        if pieces is None:
            return Quadrature.certain(self.chances)
        pieces = pieces.cut_at((kinks + self.variances[:, None] / 2) / self.deviations[:, None])
        case = pieces.case
        logs = self.deviations[case, None] * pieces.places() - self.variances[case, None] / 2
        return Quadrature(case, np.exp(logs), pieces.values[_BUILDING] * pieces.weights())


class Passage(NamedTuple):
    """The ``paths`` that build at one ``gate`` in these ``cases``."""

    cases: Whole
    gate: int
    paths: Builders | Survivors


def builders(stops: Sequence[Intervals], variances: Floats, windows: Windows) -> list[Builders]:
    """Those of each gate in one case. ``stops`` are the intervals of ln M in which not to build."""
    paths = _Paths([stops], variances[None], windows, windows.in_order(0))
    found = dict(paths.builders(paths.schedule(weighs_factor=True)))
    return [found.get(gate, Builders(np.zeros(1))) for gate in range(len(variances))]


def passages(
    stops: Sequence[Sequence[Intervals]],
    variances: Floats,
    windows: Windows | None,
    *,
    weighs_factor: bool = True,
) -> Iterator[Passage]:
    """The same for many cases, in groups. ``stops`` and ``variances`` are by case and gate.

    Unless it ``weighs_factor``, the mesh suits the chances but not an average of M, and is quicker.
    """
    dates = windows or Windows.fixed(*variances.shape)
    for cases in alike_cases(variances, *dates.marks):
        own = [stops[case] for case in cases]
        paths = _Paths(own, variances[cases], dates, dates.in_order(cases[0]))
        schedule = paths.schedule(weighs_factor=weighs_factor)
        if schedule and not dates.has_waiting and most_panels(schedule) > MAX_PANELS:
            for case in cases:
                for gate, passed in enumerate(survivors(stops[case], variances[case])):
                    yield Passage(np.array([case]), gate, passed)
        else:
            yield from (Passage(cases, gate, found) for gate, found in paths.builders(schedule))


def building_chances(
    stops: Sequence[Sequence[Intervals]], variances: Floats, windows: Windows | None
) -> Floats:
    """For many cases at once, the chance of building at each gate. All are by case and gate."""
    chances = np.zeros_like(variances)
    for cases, gate, paths in passages(stops, variances, windows, weighs_factor=False):
        chances[cases, gate] = chances_of(paths)
    return chances


def chances_of(paths: Builders | Survivors) -> Floats:
    """For each of their cases. The clip only removes rounding."""
    return paths.chances if isinstance(paths, Builders) else np.clip([paths.chance], 0, 1)


class _Paths:
    """Those of cases with proportional variances, which meet their ``gates`` in one order.

    The gates at which M is still one are passed at once, and ``builders`` passes the others.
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
        self.certain = gates[is_certain]
        self.uncertain = gates[~is_certain]
        self.deviations = np.sqrt(variances[:, -1])
        self.undecided = {0: np.ones((len(variances), 1))}
        for gate in self.certain.tolist():
            narrowed = self.ends[:, gate] + np.array([TIE, -TIE])
            builds = ~_is_inside(narrowed, np.zeros(1))
            self.chances[:, gate] = self._pass(self.undecided, gate, builds)[:, 0]

    def schedule(self, *, weighs_factor: bool) -> Schedule:
        """That of the uncertain gates. Empty if there are none."""
        if not self.uncertain.size:
            return []
        own = self.variances[0, self.uncertain]
        if not weighs_factor:
            return schedule_of(own, deviation=1.0, yearly=self.has_waiting)
        largest = float(self.deviations.max())  # M itself has its weight a deviation higher
        return schedule_of(own, largest, margin=largest, yearly=self.has_waiting)

    def builders(self, schedule: Schedule) -> Iterator[tuple[int, Builders]]:
        """Each gate, with the paths that build there."""
        for gate in self.certain.tolist():
            yield gate, Builders(self.chances[:, gate])
        if not schedule:
            return
        count = len(self.variances)
        centred = self.ends + self.variances[..., None, None] / 2
        ends = centred / self.deviations[:, None, None, None]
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
                chances = np.bincount(case, by_piece, count).clip(0, 1)
                density = replace(pieces, values={_BUILDING: building})
                yield gate, Builders(chances, density, self.variances[:, gate], self.deviations)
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
