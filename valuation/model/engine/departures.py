"""How what-ifs change a project's flows and dates.

This is the one place that says so. ``cases`` values many what-ifs with it at once, and ``what_ifs``
writes one of them out as a project.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.checks import Floats, Whole
from valuation.model.engine.endings import Flows, split_by_kind
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.kinds import LINE_KINDS
from valuation.model.inputs.levels import check_level, current_level
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of


class Timing(NamedTuple):
    """The levels, in years, of the drivers that move dates."""

    delay: int
    late_opening: int
    length: int


class Departures:
    """Each driver's level in each of some cases. Levels are a column, with a row for each case.

    ``changes`` gives a driver's level in each case, and NaN for "as it is". A market driver sets
    its headline, and a term its level. A delay moves the flows and dates of the phases from
    ``delay_from`` on, but not the concession's end; ``delay`` is that of the cases that give none.
    A late opening moves every phase's flows but its capital and grant. A longer concession repeats
    the last year's running flows. Flows that are tied to the end stay there.

    In a running concession, a delay moves only the phases that are still to be decided, and a late
    opening only those that have not opened.
    """

    def __init__(
        self,
        project: Project,
        changes: Mapping[Driver, ArrayLike],
        *,
        delay_from: int = 0,
        delay: int = 0,
        least_count: int = 1,
    ) -> None:
        self.project = project
        *columns, unset = np.broadcast_arrays(*changes.values(), np.full(least_count, np.nan))
        self.count = len(unset)
        self._unset = unset[:, None]
        self._given = {
            driver: column[:, None] for driver, column in zip(changes, columns, strict=True)
        }
        # The drivers that any case sets.
        self.moved = {driver for driver, given in self._given.items() if not np.isnan(given).all()}

        delay_from = checks.whole("delay_from", delay_from, 0, len(project.phases) - 1)
        check_level("delay", delay)
        self._is_delayed = np.arange(len(project.phases)) >= delay_from
        self._opens_late = np.ones_like(self._is_delayed)
        if standing := project.standing:
            staging = staging_of(project)
            self._is_delayed &= ~(staging.is_built | staging.is_dropped)
            self._opens_late = np.logical_not(standing.has_opened)
        self._levels: dict[Driver, Floats] = {
            "delay": np.nan_to_num(self.given("delay"), nan=delay)
        }

    def given(self, driver: Driver) -> Floats:
        """NaN in the cases that leave it as it is."""
        return self._given.get(driver, self._unset)

    def level(self, driver: Driver) -> Floats:
        """As given, or else the project's own."""
        if driver not in self._levels:
            given = self.given(driver)
            own = current_level(self.project, driver)
            self._levels[driver] = np.where(np.isnan(given), own, given)
        return self._levels[driver]

    def move(self, driver: Driver) -> Floats:
        """How far the level lies from the project's own."""
        return self.level(driver) - current_level(self.project, driver)

    def factors(self, demand: Floats | float | None = None) -> Floats:
        """What multiplies the lines: kinds by cases by one.

        ``demand``, as a share of the project's own, stands in for that of the cases.
        """
        factors = np.ones((len(LINE_KINDS), self.count, 1))
        for driver, declared in DRIVERS.items():
            if declared.scales and driver in self.moved:
                factor = demand if driver == "demand" else None
                rows = [LINE_KINDS.index(kind) for kind in declared.acts_on.kinds]
                factors[rows] *= 1 + self.level(driver) if factor is None else factor
        return factors

    def date_shifts(self) -> Floats:
        """The years by which each phase's gate and cost year move: cases by phases."""
        project = self.project
        delays = self.level("delay") * self._is_delayed
        added_years = self.move("length")
        if not (delays.any() or added_years.any()):
            return delays
        gates = project.gate_times
        moved = gates + split_by_kind(project).shifts(delays, added_years)
        in_order = np.maximum.accumulate(np.maximum(moved, np.minimum(gates, 0)), axis=1)
        return np.asarray(in_order - gates)

    def opening_shifts(self) -> Floats:
        """With one demand, the years by which each phase opens later: cases by phases."""
        delays = self.level("delay") * self._is_delayed
        return np.asarray(delays + self.level("late_opening") * self._opens_late)

    def timings(self) -> Iterator[tuple[Timing, Whole]]:
        """Each different timing, with the cases that have it."""
        levels = [self.level("delay"), self.level("late_opening"), self.level("length")]
        by_case = np.hstack(levels).astype(int)
        for timing in {Timing(*row) for row in by_case.tolist()}:
            yield timing, np.flatnonzero((by_case == timing).all(axis=1))

    def moved_flows(
        self, flows: Flows, timing: Timing, phases: Whole | None = None, waits: Whole | int = 0
    ) -> Floats:
        """The flows, by line or by kind, in the years in which they fall with this timing.

        Their rows may be those of some ``phases``, each decided after its own wait.
        """
        rows = slice(None) if phases is None else phases
        delays = timing.delay * self._is_delayed[rows] + waits
        return flows.moved(delays, timing.late_opening * self._opens_late[rows], timing.length)
