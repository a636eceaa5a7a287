"""The best rule at each gate: the demand from which to build, and the chance that it comes.

Demand is a share of the plan as it was signed, whatever the what-if. Only ``build_rules`` gives
volumes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.engine.cases import base_case
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.measures import Method
from valuation.model.inputs.project import Project
from valuation.pricing.following import Builders, builders
from valuation.pricing.intervals import Intervals
from valuation.pricing.survival import Survivors, survival_probabilities, survivors

_NEVER = 1e-9  # a chance


@dataclass(frozen=True)
class Gate:
    """Go ahead if demand is above ``stop_below``: 0 means always, infinity never.

    ``chance`` is that of passing this gate and all before it; in the published method it is
    risk-neutral. Where variable costs exceed the revenue that follows demand, low demand can pay
    too: then go ahead also if it is below ``stop_from``. With a band too, there can be further
    ranges in which to stop: ``stops`` has them all, each from its lowest demand to its highest.
    """

    phase: str
    year: int
    outlay: float
    stop_below: float
    chance: float
    stop_from: float = field(default=0.0, kw_only=True)
    stops: Intervals = field(default=(), kw_only=True)

    @property
    def always_stops(self) -> bool:
        return self.stop_below == np.inf and not self.stop_from


@dataclass(frozen=True)
class Window:
    """A gate for each year in which a phase may be decided. With a fixed date there is one.

    Each has the chance of building in its year. All but the last wait where they would stop.
    """

    gates: tuple[Gate, ...]

    @property
    def chance(self) -> float:
        """That the phase is built at all, from today."""
        return min(sum(gate.chance for gate in self.gates), 1.0)

    @property
    def can_wait(self) -> bool:
        return len(self.gates) > 1

    def reached(self, share: float) -> Gate:
        """The gate by which this share of the paths that build have done so.

        If none builds, it is the first at which some demand would, or else the last.
        """
        if self.chance < _NEVER:
            return next((gate for gate in self.gates if not gate.always_stops), self.gates[-1])
        so_far = np.cumsum([gate.chance for gate in self.gates])
        return self.gates[int((so_far >= (share - _NEVER) * so_far[-1]).argmax())]


@dataclass(frozen=True)
class BuildRule:
    """When a phase is built, and the ``chance`` from today that it is.

    ``thresholds`` has, for each year in which it may be decided, the least demand at which it is
    built: 0 means always, and infinity never. High demand can be a reason to stop too, so ``stops``
    has each of those years' ranges of demand in which it is not built. ``chances`` are by year too.
    """

    phase: str
    chance: float
    thresholds: dict[int, float]
    stops: dict[int, Intervals]
    chances: dict[int, float]


def build_rules(project: Project) -> tuple[BuildRule, ...]:
    """When to build each phase: the rule that earns the staged value.

    Parameters
    ----------
    project : Project

    Returns
    -------
    tuple of BuildRule
        One for each phase, with its name as ``phase`` and the ``chance`` from today that it is
        built. The rest lead from each year in which it may be decided. ``thresholds`` has the least
        demand at which it is built then: 0 for always, and infinite for never. Since high demand
        can be a reason to stop too, ``stops`` has the ranges of demand in which it is not. Before
        its latest year it then waits. ``chances`` has the chance that it is built in that year.

        Demand is a share of plan, or after ``share_demand`` that year's volume. A year for which no
        volume is planned is measured by the next that has one. An unavoidable phase has the year
        and the chance of the first earning phase, and a threshold of 0.

        In a running concession, a phase that is built has the year of its decision, a threshold of
        0 and a chance of 1. One that is dropped has its latest year, and is never built.

    Raises
    ------
    InputError
        As ``value_project`` does.
    """
    project = as_it_stands(project)
    return tuple(_build_rule(project, window) for window in best_windows(project))


def _build_rule(project: Project, window: Window) -> BuildRule:
    demand = project.shared_demand
    thresholds = {}
    stops: dict[int, Intervals] = {}
    for gate in window.gates:
        plan = demand.yardstick(gate.year, project.first_year) if demand else 1.0
        thresholds[gate.year] = 0.0 if gate.stop_from else gate.stop_below * plan
        stops[gate.year] = tuple((low * plan, high * plan) for low, high in gate.stops)
    chances = {gate.year: gate.chance for gate in window.gates}
    return BuildRule(window.gates[0].phase, window.chance, thresholds, stops, chances)


@cached(64)
def best_windows(project: Project) -> tuple[Window, ...]:
    """Each phase's, under the rule that earns the staged value. Outlays are present values."""
    case = base_case(project)
    stops = best_stops(project, "staged")
    chances = gate_chances(project, "staged")
    gates = _gates(project, "staged", stops, case.fixed_pv[0, case.stages.phases], chances)
    firsts = case.stages.dates.firsts.tolist()
    by_stage = [Window(gates[first:end]) for first, end in pairwise([*firsts, len(gates)])]
    return tuple(by_stage[stage] for stage in case.staging.stages)


@cached(64)
def best_gates(project: Project, method: Method) -> tuple[Gate, ...]:
    """One for each phase. The published method's outlays stand at their gates.

    A window is stood for by the gate of its middle path, with the whole window's chance.
    """
    if method == "staged":
        return tuple(replace(own.reached(0.5), chance=own.chance) for own in best_windows(project))
    case = base_case(project)
    [outlays] = case.staging.at_gates(case.gate_costs)
    by_stage = published_gates(project, best_stops(project, method), outlays)
    return tuple(by_stage[stage] for stage in case.staging.stages)


def gated_windows(project: Project) -> list[Window]:
    """Those of ``best_windows`` that belong to a phase whose gate is still to come."""
    return [best_windows(project)[index] for index in base_case(project).staging.undecided]


def last_gate(project: Project, method: Method = "staged") -> Gate:
    """That of the last phase to have a gate. Its chance is the chance of building every phase."""
    return best_gates(project, method)[base_case(project).staging.gated[-1]]


class Penalty(NamedTuple):
    """The ``amount`` that is paid in ``year``. It is the penalty entered for ``phase``."""

    phase: int
    year: int
    amount: float


def penalties_for_stopping(project: Project, method: Method) -> list[Penalty]:
    """``Cases.penalties_paid`` for one project, with calendar years."""
    phases, times, amounts = (own[0].tolist() for own in base_case(project).penalties_paid(method))
    years = [project.valuation_year + time for time in times]
    return list(map(Penalty, phases, years, amounts))


@cached(64)
def best_stops(project: Project, method: Method) -> list[Intervals]:
    """For each gate, the intervals of ln M in which to stop, or in a window to wait."""
    return base_case(project).choices(method).stops()[0]


def decision_years(project: Project, index: int) -> range:
    """Those in which the staged value may decide a phase. It needs no rule, so it is quick."""
    case = base_case(project)
    times = case.windows.times[0, case.windows.phases == case.staging.stages[index]]
    return range(
        project.valuation_year + int(times[0]), project.valuation_year + int(times[-1]) + 1
    )


def first_stops(project: Project, method: Method) -> list[Intervals]:
    """The ranges of demand in which not to build at each phase's first gate."""
    stops = demand_stops(project, method, best_stops(project, method))
    return [stops[gate] for gate in base_case(project).choices(method).first_gates]


def forecast_stops(project: Project, method: Method) -> list[Intervals]:
    """Every gate's, in the logarithm of demand, as a share of the project's own lines."""
    centres = base_case(project).choices(method).centres[0]
    return shifted(best_stops(project, method), np.log(centres))


@cached(64)
def forecast(project: Project, method: Method) -> Sequence[Survivors | Builders]:
    """The paths that build at each gate under the best rule, if demand is centred on the plan."""
    return following(project, method, forecast_stops(project, method))


def following(
    project: Project, method: Method, stops: Sequence[Intervals]
) -> Sequence[Survivors | Builders]:
    """The paths that build at each gate under any rule."""
    choices = base_case(project).choices(method)
    if choices.windows:
        return builders(stops, choices.variances[0], choices.windows)
    return survivors(stops, choices.variances[0])


def gate_chances(project: Project, method: Method) -> Floats:
    """That of building at each gate, from today, if demand is centred on the plan."""
    chances = np.clip([gate.chance for gate in forecast(project, method)], 0, 1)
    if base_case(project).choices(method).dates.has_waiting:
        return chances
    return np.minimum.accumulate(chances)  # it only removes rounding


def shifted(stops: Sequence[Intervals], shifts: Floats) -> list[Intervals]:
    """Each gate's intervals, moved by its own shift."""
    return [
        [(low + shift, high + shift) for low, high in intervals]
        for intervals, shift in zip(stops, shifts, strict=True)
    ]


def demand_stops(project: Project, method: Method, stops: Sequence[Intervals]) -> list[Intervals]:
    """Intervals of ln M as ranges of demand."""
    per_unit = base_case(project).choices(method).centres[0] * base_case(project).project.demand
    return [
        tuple((low, high) for low, high in (np.exp(intervals) * demand).tolist())
        for intervals, demand in zip(stops, per_unit, strict=False)
    ]


def published_gates(
    project: Project, stops: Sequence[Intervals], outlays: Floats
) -> tuple[Gate, ...]:
    """The published method's gates for the first so many stages, one for each of ``stops``."""
    variances = base_case(project).published.variances[0, : len(stops)]
    chances = survival_probabilities(survivors(stops, variances))
    return _gates(project, "contract", stops, outlays, chances)


def _gates(
    project: Project, method: Method, stops: Sequence[Intervals], outlays: Floats, chances: Floats
) -> tuple[Gate, ...]:
    choices = base_case(project).choices(method)
    gates = []
    for index, ranges in enumerate(demand_stops(project, method, stops)):
        stop_from, stop_below = ranges[0] if ranges else (0.0, 0.0)
        gates.append(
            Gate(
                phase=project.phases[choices.phases[index]].name,
                year=project.valuation_year + int(choices.times[0, index]),
                outlay=float(outlays[index]),
                stop_below=stop_below,
                chance=float(chances[index]),
                stop_from=stop_from,
                stops=ranges,
            )
        )
    return tuple(gates)


def forecast_fan(project: Project, times: Floats, quantiles: Sequence[float]) -> Floats:
    """Quantiles of demand, centred on the plan or on a what-if's, with the forecast error."""
    case = base_case(project)
    variances = case.demand_variances(times[None], "staged")
    return np.asarray(fan(variances, quantiles) * case.project.demand)


def fan(variances: Floats, quantiles: Sequence[float]) -> Floats:
    """A row for each quantile of a lognormal with a mean of one, and a column for each variance."""
    deviations = scipy.special.ndtri(np.asarray(quantiles))[:, None]
    return np.asarray(np.exp(deviations * np.sqrt(variances) - variances / 2))
