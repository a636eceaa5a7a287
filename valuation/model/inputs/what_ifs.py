"""Departures from the plan, which leave the plan as it is."""

from dataclasses import dataclass, replace
from typing import Any

from valuation import checks
from valuation.checks import settle
from valuation.model.inputs.drivers import DRIVERS, WHAT_IF_DRIVERS, Driver
from valuation.model.inputs.levels import canonical, current_level
from valuation.model.inputs.project import Project


@dataclass(frozen=True)
class WhatIfs:
    """A level for each driver of the group "what_if".

    ``delay`` postpones the phase ``delay_from`` and all after it, capital and gates included.
    ``late_opening`` moves every phase's revenue and running costs alone.
    """

    tariff: float = 0.0
    demand: float = 0.0
    capital: float = 0.0
    operating: float = 0.0
    delay: int = 0
    delay_from: str | None = None
    late_opening: int = 0

    def __post_init__(self) -> None:
        for driver in WHAT_IF_DRIVERS:
            level = DRIVERS[driver].checked(getattr(self, driver))
            if DRIVERS[driver].in_years:
                settle(self, **{driver: level})
        if self.delay_from is not None:
            checks.label("The first delayed phase", self.delay_from)

    @property
    def levels(self) -> dict[Driver, float]:
        """Those that are set."""
        levels = {driver: getattr(self, driver) for driver in WHAT_IF_DRIVERS}
        return {driver: level for driver, level in levels.items() if level}

    def level(self, plan: Project, driver: Driver) -> float:
        """Where a driver stands: at its what-if, or else at the plan's own level."""
        return self.levels.get(canonical(driver)) or current_level(plan, driver)

    def with_level(self, driver: Driver, level: float) -> "WhatIfs":
        changed: dict[str, Any] = {driver: level}
        return replace(self, **changed)

    def without(self, *drivers: Driver) -> "WhatIfs":
        """A driver that is no what-if is passed over."""
        unset: dict[str, Any] = {driver: 0 for driver in drivers if driver in WHAT_IF_DRIVERS}
        return replace(self, **unset)

    def first_delayed(self, project: Project) -> int:
        """The index of the first phase that a delay moves."""
        names = [phase.name for phase in project.phases]
        return names.index(self.delay_from) if self.delay_from in names else 0
