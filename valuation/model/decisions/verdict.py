"""What the staged value says to do.

Before any phase is built, that is to go ahead, to go ahead in stages, or not to. From then on it is
about the next gate: build, wait or drop, unless nothing is left to decide.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.decisions.rules import best_gates, best_stops
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.choices import RunningChoices
from valuation.model.engine.interruption import checkpoint
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.following import building_chances
from valuation.pricing.intervals import TIE, Intervals, interval_table

Answer: TypeAlias = Literal["go", "stages", "stop", "build", "wait", "drop", "running"]

STAGED_FROM = 0.1  # the chance that a later phase is dropped
_TIE = 1e-9  # of the project's size
_NEVER = 1e-7  # a chance too small to divide by


@dataclass(frozen=True)
class Outlook:
    """Chances of building each phase if demand is centred on the plan.

    ``given_earlier`` is None for a gate that is never reached. ``dropped`` is the chance of not
    building the phase, given that the first is built.
    """

    from_today: tuple[float, ...]
    given_earlier: tuple[float | None, ...]
    dropped: tuple[float, ...]


@dataclass(frozen=True)
class StagedSteps:
    """What leads from the NPV to the staged value, each given those before it."""

    capacity: float
    band: float
    stopping: float
    penalties: float
    waiting: float
    obligations: float

    @property
    def largest_gain(self) -> Literal["stopping", "waiting", "band", "capacity"]:
        """What adds most. The right to stop counts after the penalties and obligations."""
        stopping = self.stopping + self.penalties + self.obligations
        most = max(stopping, self.waiting, self.band, self.capacity)
        if stopping == most:
            return "stopping"
        if self.waiting == most > 0:
            return "waiting"
        return "capacity" if self.capacity == most > 0 else "band"


@cached(64)
def outlook(project: Project) -> Outlook:
    """Under the rule that earns the staged value."""
    chances = [gate.chance for gate in best_gates(project, "staged")]
    staging = staging_of(project)
    reached = np.append(1.0, np.take(chances, staging.order))[staging.stages].tolist()
    given_earlier = tuple(
        chance / earlier if earlier > _NEVER else None
        for earlier, chance in zip(reached, chances, strict=True)
    )
    started = chances[0]
    dropped = tuple(1 - chance / started if started > _NEVER else 1.0 for chance in chances)
    return Outlook(from_today=tuple(chances), given_earlier=given_earlier, dropped=dropped)


@cached(64)
def verdict(project: Project) -> Answer:
    """Whether to go ahead with demand on plan, or what to do at the next gate."""
    if base_case(project).staging.built:
        return _next_steps(base_case(project), lambda: [best_stops(project, "staged")])[0]
    to_start = start_margin(base_case(project))[0]
    to_complete = STAGED_FROM - max(outlook(project).dropped)
    return answer(to_start, to_complete)


def verdicts(cases: Cases) -> list[Answer]:
    """The verdict of each of many cases."""
    if cases.staging.built:
        return _next_steps(cases, lambda: cases.stages.likely_stops)
    to_start = start_margin(cases)
    checkpoint()
    return list(map(answer, to_start, completion_margin(cases)))


def _next_steps(cases: Cases, stops: Callable[[], Sequence[Sequence[Intervals]]]) -> list[Answer]:
    """The rule's ``stops`` are slow to find, and are asked for only if a gate is open this year."""
    staging = cases.staging
    if not staging.undecided:
        return ["running"] * len(cases.times)
    gate = cases.stages.dates.firsts[staging.built]
    is_open = cases.stages.times[:, gate] == 0
    builds = is_open & _builds_on_plan(stops(), gate) if is_open.any() else is_open
    is_last_year = cases.latest_times[:, staging.built] == 0
    return [
        "build" if now else "drop" if last else "wait"
        for now, last in zip(builds, is_last_year, strict=True)
    ]


def _builds_on_plan(stops: Sequence[Sequence[Intervals]], gate: int) -> NDArray[np.bool_]:
    """Whether each case's rule builds at this gate if demand is as in the case's own lines."""
    lows, highs = interval_table([own[gate : gate + 1] for own in stops])[:, 0].T
    return np.asarray(~((lows + TIE < 0) & (highs - TIE > 0)).any(axis=0))


def answer(to_start: float, to_complete: float) -> Answer:
    """From a ``start_margin`` and a ``completion_margin``."""
    if to_start < 0:
        return "stop"
    return "go" if to_complete > 0 else "stages"


def start_gain(cases: Cases) -> Floats:
    """Negative where stopping at the first gate is best on plan, or the value is negative."""
    stages = cases.stages
    has_penalty = stages.penalties[:, 0] > 0
    if not has_penalty.any():  # the value is then never negative
        return stages.first_gain
    return np.where(has_penalty, np.minimum(stages.first_gain, stages.value), stages.first_gain)


def start_margin(cases: Cases) -> Floats:
    """That gain as a share of the project's size. A tie goes ahead, unless no flow is left."""
    size = _size(cases)
    has_flows = size > 0
    share = start_gain(cases) / np.where(has_flows, size, 1)
    return np.where(has_flows, share + _TIE, -_TIE)


def starts_on_plan(cases: Cases) -> NDArray[np.bool_]:
    """Whether ``start_margin`` is not negative, read more quickly from each case's first rule."""
    if cases.staging.built:
        return np.ones(len(cases.times), dtype=bool)
    stages = cases.stages
    starts = _builds_on_plan(stages.likely_stops, gate=0)
    starts &= _size(cases) > 0
    if stages.penalties[:, 0].any():
        starts &= stages.likely_value >= -_TIE * _size(cases)
    return np.asarray(starts)


def _size(cases: Cases) -> Floats:
    return np.asarray((np.abs(cases.moving_pv) + np.abs(cases.fixed_pv)).sum(axis=1))


def completion_margin(cases: Cases) -> Floats:
    """Positive where a project that has started is unlikely to drop a phase."""
    if len(cases.staging.gated) == 1:
        return np.full(len(cases.times), STAGED_FROM)
    stages = cases.stages
    stops = [
        own if variance else [[], *own[1:]]  # a start that is decided now tells nothing of demand
        for own, variance in zip(stages.likely_stops, stages.variances[:, 0], strict=True)
    ]
    chances = stages.dates.by_phase(building_chances(stops, stages.variances, stages.windows))
    started = chances[:, 0]
    finished = chances[:, -1] / np.where(started > _NEVER, started, np.inf)
    return np.asarray(finished - (1 - STAGED_FROM))


class ValueSplit(NamedTuple):
    """The staged value of a running concession, in three parts that add up to it.

    ``choices`` is negative if an obligation or a penalty makes the undecided phases a burden.
    """

    built: float
    choices: float
    penalty_due: float  # negative, for a phase that is dropped


def value_split(project: Project) -> ValueSplit:
    """How much of the staged value comes from what is built, and how much from what is left."""
    stages = base_case(project).stages
    if not isinstance(stages, RunningChoices):
        return ValueSplit(0.0, float(stages.value[0]), 0.0)
    built, penalty = float(stages.built_value[0]), float(stages.penalty_due[0])
    choices = float(stages.value[0]) - built + penalty if stages.staging.undecided else 0.0
    return ValueSplit(built, choices, 0 - penalty)


@cached(64)
def staged_steps(project: Project) -> StagedSteps:
    """The steps of the bridge."""
    case = base_case(project)
    unforced = with_timing(project, trigger=None, obliged=False)
    fixed = base_case(with_timing(unforced, latest_year=None)).stages
    free = replace(fixed, penalties=0 * fixed.penalties) if project.has_penalties else fixed
    waiting = base_case(unforced).staged[0]
    capacity = _capacity_step(project)
    return StagedSteps(
        capacity=capacity,
        band=float(free.committed[0] - case.npv[0]) - capacity,
        stopping=float(free.value[0] - free.committed[0]),
        penalties=float(fixed.value[0] - free.value[0]),
        waiting=max(float(waiting - fixed.value[0]), 0.0),  # these two limits only remove rounding
        obligations=min(float(case.staged[0] - waiting), 0.0),
    )


def with_timing(project: Project, **fields: Any) -> Project:
    """With these terms of timing, such as the latest year, set for every phase."""
    if not project.has_timing:
        return project
    return replace(project, phases=[replace(phase, **fields) for phase in project.phases])


def _capacity_step(project: Project) -> float:
    """How far the expected NPV of the plan lies from its NPV, before any floor or cap."""
    case = base_case(project)
    ledger = ledger_of(project)
    capacity = ledger.capacity
    if capacity is None:
        return 0.0
    demand = ledger.terms.demand
    variances = case.demand_variances(case.periods, "staged")[0]
    change = capacity.served_calls().expected(demand, variances) - capacity.served(demand)
    profit = ledger.profit_of(capacity.revenue * change, capacity.variable * change)
    return float(((1 - ledger.marginal_rates) * profit).sum(axis=0) @ case.discounts[0])
