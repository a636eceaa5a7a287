"""One demand in the yearly flows: what each phase serves of it, as a function of demand D.

D is a share of the plan as it was signed. Each year's amount is then piecewise linear in D, so it
is a sum of calls, whose expectations Black's formula gives.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole
from valuation.model.engine.departures import Departures
from valuation.model.engine.endings import split_by_kind
from valuation.model.engine.terms import Terms
from valuation.model.inputs.capacities import capacities, opening_years
from valuation.model.inputs.demand import Layers
from valuation.model.inputs.kinds import ByKind
from valuation.pricing.band import expected_excess

# Stands for no demand, and for no volume, wherever something is divided by it.
TRACE = 1e-30


class Calls(NamedTuple):
    """constant + Σ slopes × max(D − strikes, 0), where the sum is over the first axis."""

    constant: Floats
    slopes: Floats
    strikes: Floats

    @classmethod
    def of(cls, constant: Floats, *layers: tuple[Floats, Layers]) -> "Calls":
        """From layers of demand, each with what a unit of it brings."""
        slopes = []
        strikes: list[Floats] = []
        for price, layer in layers:
            price = price * (layer.high > layer.low)
            slopes += [price, -price]
            strikes += layer
        shape = np.broadcast_shapes(constant.shape, *(own.shape for own in slopes))
        return cls(
            np.broadcast_to(constant, shape),
            slopes=np.array([np.broadcast_to(own, shape) for own in slopes]),
            strikes=np.array([np.broadcast_to(own, shape) for own in strikes]),
        )

    def in_years(self, years: NDArray[np.bool_]) -> "Calls":
        """Those of some years, where the years are the amounts' first axis."""
        return Calls(self.constant[years], self.slopes[:, years], self.strikes[:, years])

    def expected(self, mean: Floats | float, variance: Floats) -> Floats:
        """When D is lognormal, with this mean and this variance of its logarithm."""
        calls = expected_excess(np.asarray(mean), self.strikes, variance)
        return np.asarray(self.constant + (self.slopes * calls).sum(axis=0))


@dataclass(frozen=True, eq=False)
class Capacity:
    """Arrays are phases by years, after any axis of cases, or have one row that all phases share.

    ``revenue`` and ``variable`` are those of serving all the planned volume. ``layers`` are shares
    of that volume.
    """

    revenue: Floats
    variable: Floats
    layers: Layers
    is_open: NDArray[np.bool_]

    def lines(self, others: ByKind, demand: Floats | float) -> ByKind:
        """With the revenue and variable costs of what is served at this demand."""
        served = self.served(demand)
        return others._replace(revenue=self.revenue * served, variable=self.variable * served)

    def served(self, demand: Floats | float) -> Floats:
        """As a share of the planned volume."""
        return np.asarray(self.is_open * self.layers.served(demand))

    def served_calls(self) -> Calls:
        """``served``, for an uncertain demand."""
        return Calls.of(np.zeros(1), (self.is_open.astype(float), self.layers))

    def of_case(self, case: int) -> "Capacity":
        """Without the axis of cases."""
        return Capacity(self.revenue[case], self.variable[case], self.layers, self.is_open[case])

    def for_rows(self, phases: Whole, waits: Whole) -> "Capacity":
        """A row for each of these phases, which opens so many years later."""
        was_open = self.is_open[..., phases, :]
        is_open = was_open & (was_open.cumsum(axis=-1) > waits[:, None])
        return Capacity(self.revenue, self.variable, self.layers.at(phases), is_open)


def capacity_in(departures: Departures, year_count: int, rows: slice) -> Capacity:
    """That of a project with one demand, in these ``rows`` of the cases.

    Volumes and prices keep their years, and a longer concession repeats the last running one's.
    """
    project = departures.project
    demand = project.one_demand()
    years = np.arange(year_count)
    span = split_by_kind(project).span
    source = np.minimum(years, span - 1)
    volumes = np.array(demand.volumes)[source]
    layers = Layers.of(capacities(project.phases))
    openings = opening_years(project.phases) - project.first_year + departures.opening_shifts()
    ends = span + departures.move("length")
    prices = ByKind(*departures.factors(demand=1.0)[:, rows, :, None])
    return Capacity(
        revenue=prices.revenue * volumes * np.array(demand.tariffs)[source],
        variable=prices.variable * volumes * np.array(demand.unit_costs)[source],
        layers=Layers(*(edge / np.maximum(volumes, TRACE) for edge in layers)),
        is_open=(openings[rows, :, None] <= years) & (years < ends[rows, :, None]),
    )


def margin_calls(
    layers: Layers, terms: Terms, *, revenue: Floats, cost: Floats, in_band: Floats
) -> Calls:
    """revenue × what is served at D′, less cost × what is served at D.

    D′ is D, but ``in_band`` it is max(D, floor) − shared × max(D − cap, 0).
    """
    plain = (revenue * (1 - in_band) - cost, layers)
    if not in_band.any():
        return Calls.of(np.zeros(1), plain)
    banded = revenue * in_band
    cap = np.minimum(terms.cap, 1 / TRACE)
    kept = 1 - terms.shared_above_cap
    within = Layers(*(np.clip(edge, terms.floor, cap) for edge in layers))
    # Above the cap, D′ reaches each edge only at a higher D.
    above = Layers(*(cap + np.maximum(edge - cap, 0) / np.maximum(kept, TRACE) for edge in layers))
    at_floor = banded * layers.served(terms.floor)
    return Calls.of(at_floor, plain, (banded, within), (banded * kept, above))
