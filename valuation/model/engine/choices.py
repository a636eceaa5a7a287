"""The choice at each gate, to build or not, with every amount as a present value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from valuation.checks import Floats, Whole
from valuation.model.inputs.staging import Staging
from valuation.pricing.band import Band
from valuation.pricing.gates import gate_values, likely_policy, stop_intervals, window_policy
from valuation.pricing.intervals import Intervals
from valuation.pricing.solvers.gains import Options
from valuation.pricing.solvers.general import Policy
from valuation.pricing.windows import Windows

_DEVIATIONS = 6.0  # how far out ln M can be expected to go
_FAR_IN_A_WINDOW = 3.0  # in ln M: twenty times the plan, or a twentieth of it
_SMALL_STEP = 0.005**2  # of variance


@dataclass(frozen=True, eq=False)
class Choices:
    """Arrays are cases by gates. ``pricing.gates`` says what M, receipts and outlays are.

    At each gate, demand is ``centres`` × M, as a share of the case's own lines. ``times`` are
    counted from the valuation year. The gates are listed by stage, as ``Staging`` orders the
    phases. Without ``windows``, each stage has one gate and is free to stop. ``penalties`` has the
    price of stopping at each stage's last gate.
    """

    staging: Staging
    times: Floats
    receipts: Floats
    outlays: Floats
    penalties: Floats
    bands: Sequence[Options]
    centres: Floats
    variances: Floats
    windows: Windows | None = None

    @cached_property
    def dates(self) -> Windows:
        """``windows``, or those of one gate for each phase."""
        return self.windows or Windows.fixed(*self.times.shape)

    @property
    def phases(self) -> Whole:
        """The phase that each gate decides."""
        return self.staging.order[self.dates.phases]

    @property
    def first_gates(self) -> Whole:
        """The first gate of each phase, in the project's own order of phases."""
        return self.dates.firsts[self.staging.stages]

    def by_phase(self, chances: Floats) -> Floats:
        """From the chances of building at each gate, on the last axis, to those of each phase."""
        # The clip and the running minimum only remove rounding.
        by_stage = np.minimum.accumulate(self.dates.by_phase(chances).clip(0, 1), axis=-1)
        return np.asarray(by_stage[..., self.staging.stages[self.staging.decided_with]])

    @cached_property
    def net_outlays(self) -> Floats:
        """Building a phase saves its penalty, and brings the next phase's into play."""
        return np.asarray(self.outlays + np.diff(self.penalties, append=0)[:, self.dates.phases])

    @property
    def binds(self) -> bool:
        """Whether any case has a band, a penalty, a capacity or a choice of date."""
        return bool(self.bands or self.penalties.any() or self.windows)

    @property
    def committed(self) -> Floats:
        """The value of building every phase at its first gate, come what may."""
        firsts = self.dates.firsts
        bands = sum(
            band.expected(self.variances[:, gate])
            for gate, band in enumerate(self.bands)
            if band.adds_to_next or gate in firsts
        )
        return np.asarray((self.receipts - self.outlays)[:, firsts].sum(axis=1) + bands)

    @cached_property
    def value(self) -> Floats:
        """The value of the best choices."""
        if self._is_solved_with_rule:
            return self._policy.values - self.penalties[:, 0]
        values = gate_values(
            self.receipts, self.net_outlays, self.variances, bands=self.bands, windows=self.windows
        )
        if self.binds:
            return values - self.penalties[:, 0]
        return np.maximum(values, self.committed)  # exact in theory; this only removes rounding

    @cached_property
    def first_gain(self) -> Floats:
        """What going ahead at the first gate gains over stopping, if demand is as in its lines."""
        factor = 1 / self.centres[:, :1]
        receipts = self.receipts * factor
        since_first = self.variances - self.variances[:, :1]
        bands = [
            replace(band, level=band.level * factor[:, 0]) if isinstance(band, Band) else band
            for band in self.bands
        ]
        gain = receipts[:, 0] - self.net_outlays[:, 0]
        if bands:
            gain += bands[0].expected(since_first[:, 0])
        if receipts.shape[1] > 1:
            gain += gate_values(
                receipts[:, 1:],
                self.net_outlays[:, 1:],
                since_first[:, 1:],
                bands=bands[1:],
                windows=self.windows.after_first() if self.windows else None,
            )
        return np.asarray(gain)

    def stops(self) -> list[list[Intervals]]:
        """For each case and gate, the intervals of ln M in which to stop, or to wait."""
        return self._policy.stops if self.dates.has_waiting else self._stops()

    @cached_property
    def likely_stops(self) -> list[list[Intervals]]:
        """The same, but right only as far out as M can be expected to go, which is quicker."""
        return self._likely_policy.stops if self._has_any_shape else self._stops()

    @property
    def _has_any_shape(self) -> bool:
        """Whether the gain from building may fall as well as rise with demand."""
        return bool(self.bands or self.windows or (self.receipts < 0).any())

    @cached_property
    def _likely_policy(self) -> Policy:
        return likely_policy(
            self.receipts, self.net_outlays, self.variances, bands=self.bands, windows=self.windows
        )

    @property
    def likely_value(self) -> Floats:
        """``value``, which is quicker to have this way once ``likely_stops`` are known."""
        if self._has_any_shape:
            return self._likely_policy.values - self.penalties[:, 0]
        return self.value

    @property
    def _is_solved_with_rule(self) -> bool:
        """One case's rule will be wanted too. It costs little more, unless demand barely moves."""
        if len(self.times) > 1 or not self.dates.has_waiting:
            return False
        steps = np.diff(np.unique(self.variances), prepend=0)
        return bool(((steps == 0) | (steps > _SMALL_STEP)).all())

    @cached_property
    def _policy(self) -> Policy:
        last = self.variances[:, -1]
        likely = _DEVIATIONS * np.sqrt(last) + last / 2 + 1e-6
        return window_policy(
            self.receipts,
            self.net_outlays,
            self.variances,
            bands=self.bands,
            windows=self.dates,
            within=np.maximum(likely, _FAR_IN_A_WINDOW),
        )

    def _stops(self) -> list[list[Intervals]]:
        return stop_intervals(
            self.receipts, self.net_outlays, self.variances, bands=self.bands, windows=self.windows
        )
