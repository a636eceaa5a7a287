"""What each gate gains, and how that changes the values that the general solver carries back."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.pricing.band import Band
from valuation.pricing.strip import Strip
from valuation.pricing.windows import Windows

Options: TypeAlias = Band | Strip
# A phase's value while it is undecided, its strips from a date on, or what one gate gains.
Name: TypeAlias = tuple[Literal["value", "strip", "gain"], int]
Functions: TypeAlias = dict[Name, Floats]

_NO_LOSS = 1e-10  # of the amounts from a gate on
_NO_YEARLY_LOSS = 1e-9  # a window's panels are wider


@dataclass(frozen=True, eq=False)
class Gains:
    """What passing each gate brings, as in ``gates``, with each gate's band if there are any."""

    receipts: Floats
    outlays: Floats
    bands: Sequence[Options] = ()
    given_windows: Windows | None = None

    @cached_property
    def windows(self) -> Windows:
        return self.given_windows or Windows.fixed(*self.receipts.shape)

    @cached_property
    def firsts(self) -> set[int]:
        """The gates that are their phase's first."""
        return set(self.windows.firsts.tolist())

    @cached_property
    def can_force(self) -> NDArray[np.bool_]:
        """For each gate, whether any case is ever forced to build there."""
        return np.asarray((self.windows.forced < np.inf).any(axis=0))

    @cached_property
    def noise(self) -> Floats:
        """For each case and gate, a loss so small that it counts as a tie."""
        amounts = abs(self.receipts) + abs(self.outlays)
        for gate, strip in enumerate(self.bands):
            if isinstance(strip, Strip):  # it stands in the place of the receipts
                amounts[:, gate] += abs(strip.weights).sum(axis=1)
        share = _NO_YEARLY_LOSS if self.windows.has_waiting else _NO_LOSS
        return np.asarray(share * amounts[:, ::-1].cumsum(axis=1)[:, ::-1])

    def add_to(self, functions: Functions, gates: Whole, cases: Whole, logs: Floats) -> None:
        """Put in these gates' own gains per unit of √M, and bring the strips back to them.

        ``logs`` of M have a row for each of ``cases``, as ``functions`` do.
        """
        roots = np.exp(logs / 2)
        for gate in reversed(gates.tolist()):
            gain = self.receipts[cases, gate, None] * roots
            gain -= self.outlays[cases, gate, None] / roots
            if self.bands:
                strip: Name = ("strip", self.windows.phases[gate])
                options = self.bands[gate].per_root(cases, logs, roots)
                if strip in functions:
                    options += functions.pop(strip).reshape(options.shape)
                if self.bands[gate].adds_to_next and gate not in self.firsts:
                    functions[strip] = options
                gain += options
            functions["gain", gate] = gain

    def weigh(self, functions: Functions, gate: int) -> None:
        """Turn a gate's own gain into what building there gains over waiting or stopping."""
        phase = self.windows.phases[gate]
        gain = functions["gain", gate]
        if ("value", phase + 1) in functions:
            gain += functions["value", phase + 1]
            if gate in self.firsts:  # no earlier gate leads to it
                del functions["value", phase + 1]
        if ("value", phase) in functions:
            gain -= functions["value", phase]

    def decide(self, functions: Functions, gate: int, builds: NDArray[np.bool_]) -> None:
        """Give a phase its value at this gate. ``builds`` has an entry for each row."""
        name: Name = ("value", self.windows.phases[gate])
        value = functions.pop(("gain", gate))
        value[~builds] = 0
        if name in functions:
            value += functions[name]
        functions[name] = value
