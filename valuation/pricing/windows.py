"""Phases that may be built at any of several gates.

Gate j belongs to phase k(j). At each of a phase's gates but its last, the holder builds or waits.
At the last it builds or stops for good. With g_j what building at gate j brings,

    W_j(M) = max(g_j(M) + the next phase's value from this date on, E[W_(j+1) | M])

where W_(j+1) is zero after the phase's last gate. Where building is forced, it is the first
argument alone. Two phases can be built on one date. No phase's last gate precedes the one's ahead.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole


@dataclass(frozen=True, eq=False)
class Windows:
    """Gates are listed by phase, and then by time. All but ``phases`` are cases by gates.

    A case with a shorter window than others has gates that are not ``is_open``, at the time of its
    last open one. Building is ``forced`` from this ln M up: -inf for always, and inf for never.
    """

    phases: Whole
    times: Floats
    is_open: NDArray[np.bool_]
    forced: Floats

    @classmethod
    def fixed(cls, case_count: int, gate_count: int) -> "Windows":
        """One gate for each phase, at which building is never forced."""
        phases = np.arange(gate_count)
        shape = (case_count, gate_count)
        return cls(
            phases,
            times=np.broadcast_to(phases.astype(float), shape),
            is_open=np.broadcast_to(True, shape),
            forced=np.broadcast_to(np.inf, shape),
        )

    @property
    def firsts(self) -> Whole:
        """Each phase's first gate."""
        return np.flatnonzero(np.diff(self.phases, prepend=-1))

    @property
    def has_waiting(self) -> bool:
        return len(self.firsts) < len(self.phases)

    @property
    def marks(self) -> tuple[Floats, Floats]:
        """Cases with equal rows in these meet their gates in the same order."""
        return self.times - self.times[:, :1], self.is_open.astype(np.float64)

    def in_order(self, case: int) -> Whole:
        """A case's open gates, as it meets them."""
        gates = self.times[case].argsort(kind="stable")
        return np.asarray(gates[self.is_open[case, gates]])

    def of_gates(self, gates: slice) -> "Windows":
        """Only these gates, with their phases counted from zero."""
        phases = self.phases[gates]
        part = np.s_[:, gates]
        return Windows(phases - phases[0], self.times[part], self.is_open[part], self.forced[part])

    def by_phase(self, amounts: Floats) -> Floats:
        """Sums over each phase's gates, which are the last axis."""
        return np.add.reduceat(amounts, self.firsts, axis=-1)
