"""The choice at each gate, to build or not, with every amount as a present value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from valuation.checks import Floats, Whole
from valuation.model.inputs.staging import Staging
from valuation.pricing.band import Band
from valuation.pricing.gates import gate_values, likely_policy, stop_intervals, window_policy
from valuation.pricing.intervals import ALWAYS, Intervals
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
                windows=self.windows.of_gates(slice(1, None)) if self.windows else None,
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


class RunningChoices(Choices):
    """Those of a running concession, where only the stages that are still undecided are solved.

    A built stage never stops, and a dropped one always does.
    """

    @cached_property
    def _open_gates(self) -> slice:
        """The gates of the stages that are neither built nor dropped."""
        ends = self.dates.phases.searchsorted([self.staging.built, self.staging.kept])
        return slice(*ends.tolist())

    @cached_property
    def built_value(self) -> Floats:
        """The expected present value of the stages that are built."""
        built = slice(self._open_gates.start)
        bands = sum(band.expected(self.variances[:, 0]) for band in self.bands[built])
        return np.asarray((self.receipts - self.outlays)[:, built].sum(axis=1) + bands)

    @property
    def penalty_due(self) -> Floats:
        """What is still to be paid for the stages that are dropped."""
        kept = self.staging.kept
        return np.asarray(self.penalties[:, kept : kept + 1].sum(axis=1))

    @cached_property
    def _open(self) -> Choices | None:
        """The choices that are left, which cannot escape the penalty that is due."""
        gates = self._open_gates
        if gates.start == gates.stop:
            return None
        stages = slice(self.staging.built, self.staging.kept)
        return Choices(
            self.staging,
            times=self.times[:, gates],
            receipts=self.receipts[:, gates],
            outlays=self.outlays[:, gates],
            penalties=self.penalties[:, stages] - self.penalty_due[:, None],
            bands=self.bands[gates],
            centres=self.centres[:, gates],
            variances=self.variances[:, gates],
            windows=self.windows.of_gates(gates) if self.windows else None,
        )

    @property
    def committed(self) -> Floats:
        return super().committed - self.penalty_due

    @cached_property
    def value(self) -> Floats:
        return self.built_value - self.penalty_due + (self._open.value if self._open else 0)

    @property
    def likely_value(self) -> Floats:
        return self.built_value - self.penalty_due + (self._open.likely_value if self._open else 0)

    @cached_property
    def first_gain(self) -> Floats:
        """Once a stage is built there is no first gate, and carrying on gains the whole value."""
        return self._open.first_gain if self._open and not self.staging.built else self.value

    def stops(self) -> list[list[Intervals]]:
        return self._at_all_gates(self._open.stops() if self._open else None)

    @cached_property
    def likely_stops(self) -> list[list[Intervals]]:
        return self._at_all_gates(self._open.likely_stops if self._open else None)

    def _at_all_gates(self, stops: list[list[Intervals]] | None) -> list[list[Intervals]]:
        gates = self._open_gates
        count, gate_count = self.times.shape
        built: list[Intervals] = [[]] * gates.start
        dropped: list[Intervals] = [ALWAYS] * (gate_count - gates.stop)
        return [[*built, *own, *dropped] for own in stops or [[]] * count]
