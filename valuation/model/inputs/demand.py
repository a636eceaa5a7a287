"""One forecast of demand, to which each phase adds capacity."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.checks import Floats, InputError, settle
from valuation.model.inputs.assumptions import Assumptions

# The yearly fields of ``SharedDemand``, with the words for one entry
SERIES = {"volumes": "volume", "tariffs": "tariff", "unit_costs": "cost per unit"}


@dataclass(frozen=True)
class DemandAssumptions:
    """Those of a phase that concern its demand. The volume starts when the first phase opens."""

    volume: float = 0.0
    ramp_up_years: int = 1
    growth: float = 0.0
    tariff: float = 0.0
    cost_per_unit: float = 0.0

    def __post_init__(self) -> None:
        settle(self, ramp_up_years=self.opening_in(1).ramp_up_years)

    def opening_in(self, year: int) -> Assumptions:
        """As the assumptions of a phase that opens then, which hold the checks and formulas."""
        return Assumptions(start_year=year - 1, build_years=1, **vars(self))


# With one demand, these are entered once and not for each phase.
FORECAST_FIELDS = tuple(field.name for field in fields(DemandAssumptions))


@dataclass(frozen=True)
class SharedDemand:
    """Each series has an entry for each year, and volume × tariff is in the project's unit.

    ``unit`` names the volume, such as "million passengers". The series follow ``assumed`` if that
    is given, and are typed otherwise.
    """

    volumes: Sequence[float]
    tariffs: Sequence[float]
    unit_costs: Sequence[float]
    unit: str = ""
    assumed: DemandAssumptions | None = None

    def __post_init__(self) -> None:
        settle(self, unit=checks.label("The unit of demand", self.unit, optional=True))
        for series in SERIES:
            settle(self, **{series: checks.yearly(series, getattr(self, series))})

    def volume_in(self, year: int, first_year: int) -> float:
        """The plan's, which is zero outside the concession."""
        position = year - first_year
        return self.volumes[position] if 0 <= position < len(self.volumes) else 0.0

    def yardstick(self, year: int, first_year: int) -> float:
        """The volume that stands for the plan in a year: its own, or else the next that has one."""
        later = self.volumes[max(year - first_year, 0) :]
        return next((volume for volume in later if volume), max(self.volumes) or 1.0)

    def checked(self, years: range) -> "SharedDemand":
        """With plain floats, once each series is known to have a number for each of the years."""
        numbers = {}
        for series, word in SERIES.items():
            entries = getattr(self, series)
            if len(entries) != len(years):
                raise InputError(f"{series} has {len(entries)} entries for {len(years)} years.")
            numbers[series] = [
                checks.number(f"The {word} of {year}", entry, low=0)
                for year, entry in zip(years, entries, strict=True)
            ]
        return SharedDemand(**numbers, unit=self.unit, assumed=self.assumed)


class Layers(NamedTuple):
    """The part of demand that each phase serves: what lies between ``low`` and ``high``."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, capacities: ArrayLike) -> "Layers":
        """In volumes, with a row for each phase."""
        together = np.cumsum(np.append(0.0, capacities))[:, None]
        return cls(low=together[:-1], high=together[1:])

    def at(self, index: Any) -> "Layers":
        """Both edges, indexed alike."""
        return Layers(self.low[index], self.high[index])

    def served(self, demand: Floats | float) -> Floats:
        """min(demand, high) − min(demand, low)."""
        return np.asarray(np.minimum(demand, self.high) - np.minimum(demand, self.low))
