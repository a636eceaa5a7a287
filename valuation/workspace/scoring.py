"""A score for scenarios that shows its working."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Literal, TypeAlias

from valuation import checks
from valuation.model.decisions.verdict import verdict
from valuation.model.inputs.project import Project
from valuation.workspace.cases import Scenario, check_comparable
from valuation.workspace.metrics import (
    METRICS,
    Metric,
    measure_metric,
)

Side: TypeAlias = Literal["public", "concessionaire"]

# Whether a dearer bid raises a measure (1), lowers it (-1) or leaves it (0).
_WITH_TARIFF: dict[Metric, int] = dict.fromkeys(METRICS, 1) | {
    "flexibility": 0,
    "cost_pv": 0,
    "payback_years": -1,
    "peak_funding": -1,
}


@dataclass(frozen=True)
class Criterion:
    """A reward is scale × value × weight × factor. A penalty is value × weight."""

    metric: Metric
    weight: float
    penalty: bool = False
    scale: float = 1.0

    def __post_init__(self) -> None:
        checks.one_of("The measure", self.metric, METRICS)
        checks.number("The weight", self.weight, 0)
        checks.number("The scale", self.scale, 0)

    def points(self, value: float, factor: float) -> float:
        """What the line adds to the score of a scenario with this value and factor."""
        if self.penalty:
            return -value * self.weight
        return self.scale * value * self.weight * factor


@dataclass(frozen=True)
class ScoreLine:
    """One criterion for one scenario. Where it lacks the measure, both figures are None."""

    criterion: Criterion
    value: float | None
    points: float | None


@dataclass(frozen=True)
class Score:
    """A scenario that lacks a measure, such as a single IRR, has no total and no rank."""

    scenario: Scenario
    lines: tuple[ScoreLine, ...]
    total: float | None
    rank: int | None


SIDES: dict[Side, tuple[Criterion, ...]] = {
    "public": (Criterion("public_cost", weight=1.0, penalty=True),),
    "concessionaire": (
        Criterion("staged_value", weight=0.5),
        Criterion("npv", weight=0.5),
        Criterion("peak_funding", weight=0.1, penalty=True),
    ),
}


def sides_taken(criteria: Sequence[Criterion]) -> set[Side]:
    """A line that favours the dearer bid is the concessionaire's, and the opposite the public's."""
    sides: set[Side] = set()
    for criterion in criteria:
        points_for_dearer = criterion.points(_WITH_TARIFF[criterion.metric], factor=1.0)
        if points_for_dearer > 0:
            sides.add("concessionaire")
        elif points_for_dearer < 0:
            sides.add("public")
    return sides


def rank_scenarios(
    scenarios: Sequence[Scenario], criteria: Sequence[Criterion], plan: Project
) -> list[Score]:
    """Rewards less penalties, best first. Equal scores share a rank."""
    check_comparable(scenarios)
    unranked = [_unranked_score(scenario, criteria, plan) for scenario in scenarios]
    totals = [score.total for score in unranked if score.total is not None]
    scores = [replace(score, rank=_rank(score.total, totals)) for score in unranked]
    return sorted(scores, key=_standing)


def _unranked_score(scenario: Scenario, criteria: Sequence[Criterion], plan: Project) -> Score:
    lines = tuple(_score_line(scenario, criterion, plan) for criterion in criteria)
    points = [line.points for line in lines if line.points is not None]
    total = sum(points) if len(points) == len(lines) else None
    return Score(scenario, lines, total=total, rank=None)


def _score_line(scenario: Scenario, criterion: Criterion, plan: Project) -> ScoreLine:
    value = measure_metric(scenario, criterion.metric, plan)
    points = None if value is None else criterion.points(value, scenario.factor)
    return ScoreLine(criterion, value, points)


def _rank(total: float | None, totals: Sequence[float]) -> int | None:
    if total is None:
        return None
    return 1 + sum(other > total for other in totals)


def _standing(score: Score) -> float:
    """Lower is better. A scenario with no rank comes last."""
    return inf if score.rank is None else score.rank


def candidates(
    scenarios: Sequence[Scenario],
    criteria: Sequence[Criterion],
    plan: Project,
    bids: Collection[str] = (),
) -> list[Scenario]:
    """Those that the score tells apart, or none.

    A setback is no rival to the bid that it befalls. Nor may a case that does not go ahead lead one
    that does, unless the public ranks it as one of these ``bids``, whose bidder may build for less.
    """
    is_public = "public" in sides_taken(criteria)
    scores = rank_scenarios(scenarios, criteria, plan)

    def distance_from_plan(scenario: Scenario) -> tuple[int, int]:
        """How many setbacks it has. Between equals, the earlier in the list is nearer."""
        setbacks = len(scenario.what_ifs.without("tariff").levels)
        if scenario.project.market != plan.market:
            setbacks += 1
        return setbacks, scenarios.index(scenario)

    def gives_way(own: Score, other: Score) -> bool:
        if own.scenario.is_same_bid(other.scenario) and (is_public or own.rank == other.rank):
            return distance_from_plan(other.scenario) < distance_from_plan(own.scenario)
        return (
            _standing(own) <= _standing(other)
            and not (is_public and own.scenario.name in bids)
            and verdict(own.scenario.case) == "stop"
            and verdict(other.scenario.case) != "stop"
        )

    kept = [own for own in scores if not any(gives_way(own, other) for other in scores)]
    ranks = {score.rank for score in kept}
    if len(ranks) < 2:
        return []
    return [score.scenario for score in kept]
