"""The range of outcomes: the NPV of each random path of demand, with that path's own tax."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.decisions.paths import Paths, Plan
from valuation.model.decisions.rules import best_stops
from valuation.model.decisions.verdict import start_margin
from valuation.model.engine.cases import base_case
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.simulation import DEFAULT_SEED, check_simulation
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.intervals import ALWAYS, Intervals
from valuation.pricing.sampling import EvenDraws

OUTCOME_PATHS = 5000  # spread evenly, they give a chance to within a point
_PATHS_AT_ONCE = 1250  # keeps the working arrays near the processor's cache


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The range of the paths' NPVs. A path that never starts, and pays no penalty, is no loss.

    A few good paths lie far out, so a plain average of the paths is rough. Where the rule's value
    is known exactly, ``mean`` is that value plus the average difference that each path's tax makes.
    """

    chance_of_loss: float
    mean: float
    _values: Floats = field(repr=False)  # in rising order
    _tax_gap: float = field(repr=False)
    _chance_once_started: float | None = field(repr=False)  # None if no path starts

    def quantile(self, share: float) -> float:
        """The NPV that this share of the paths falls short of: 0.1 is the one-in-ten bad case."""
        share = checks.number("A quantile's share", share, 0, 1)
        return float(np.quantile(self._values, share))

    def is_same_as(self, other: "Outcomes") -> bool:
        """Whether no path tells the two apart."""
        return bool(np.array_equal(self._values, other._values))

    def shares_between(self, edges: Floats) -> Floats:
        """The share of the paths from each edge up to the next."""
        return np.diff(self._values.searchsorted(edges)) / len(self._values)


@dataclass(frozen=True)
class Risk:
    """The outcomes that stand beside the verdict, both on the same paths.

    ``chance_of_loss`` is that among the paths that pass the first gate. Counting the paths that
    never start would make a worse deal look safer.

    Beside “stop”, those ``in_stages`` start ``anyway``, since never starting loses nothing.
    ``tax_gap`` is how far the best rule's mean lies above the staged value, whose tax off plan is
    approximate.
    """

    chance_of_loss: float
    in_stages: Outcomes
    committed: Outcomes
    anyway: bool
    tax_gap: float


class _Rule(NamedTuple):
    """Each gate's intervals of ln demand to stop in, and the rule's value if that is known."""

    stops: Sequence[Intervals]
    value: float | None = None


def outcomes(
    project: Project, paths: int = OUTCOME_PATHS, seed: int = DEFAULT_SEED, committed: bool = False
) -> Outcomes:
    """The range of a project's NPV, if the rule of ``build_rules`` is followed.

    Each path draws yearly demand, the forecast error and each phase's capital error. It is taxed on
    its own profits and losses. A path that never starts, and pays no penalty, is no loss.

    Parameters
    ----------
    project : Project
    paths : int, 1,000 to 2,000,000
        They are spread evenly, so that 5,000 give a chance to within a point.
    seed : int, 0 to 2**32
        The same seed gives the same result.
    committed : bool
        Build every phase on its planned date, come what may.

    Returns
    -------
    Outcomes
        The ``chance_of_loss``, and in the project's unit the ``mean`` and any ``quantile(share)``.

    Raises
    ------
    InputError
        If the paths or the seed are outside their limits.
    """
    checks.one_of("committed", committed, (False, True))
    project = as_it_stands(project)
    rule = _never_stop(project) if committed else _best(project)
    paths, seed = check_simulation(paths, seed)
    [found] = _simulate(project, [rule], paths, seed)
    return found


@cached(32)
def risk(project: Project) -> Risk:
    """On the usual paths."""
    best = _best(project)
    start_anyway = _Rule([(), *best.stops[1:]])
    anyway = not staging_of(project).built and bool(start_margin(base_case(project))[0] < 0)
    rules = [_never_stop(project), best]
    if anyway:
        rules.append(start_anyway)
    committed, by_rule, *started = _simulate(project, rules, OUTCOME_PATHS, DEFAULT_SEED)
    in_stages = started[0] if anyway else by_rule
    chance = in_stages._chance_once_started
    if chance is None:  # it starts at planned demand, but on none of the paths
        [forced] = _simulate(project, [start_anyway], OUTCOME_PATHS, DEFAULT_SEED)
        chance = forced.chance_of_loss
    return Risk(chance, in_stages, committed, anyway=anyway, tax_gap=by_rule._tax_gap)


def loses_on_average(project: Project) -> bool:
    """Whether it goes ahead, though its mean is negative once each path pays its own tax."""
    if staging_of(project).built:  # going ahead is no longer the question
        return False
    found = risk(project)
    return not found.anyway and found.in_stages.mean < -base_case(project).noise


def _best(project: Project) -> _Rule:
    return _Rule(best_stops(project, "staged"), float(base_case(project).staged[0]))


def _never_stop(project: Project) -> _Rule:
    """So each phase that is not dropped already is built at its first gate."""
    stages = base_case(project).stages
    is_dropped = stages.staging.is_dropped[stages.phases]
    return _Rule([ALWAYS if dropped else () for dropped in is_dropped], float(stages.committed[0]))


def _simulate(project: Project, rules: Sequence[_Rule], paths: int, seed: int) -> list[Outcomes]:
    """Each rule's outcomes, on the same paths."""
    plan = Plan(project)
    values, gaps, started = np.empty((3, len(rules), paths))
    draws = _usual_draws if paths <= OUTCOME_PATHS else _draws
    for block, own in draws(plan.mixes.shape, paths, seed):
        drawn = Paths(plan, own)
        for row, rule in enumerate(rules):
            values[row, block], gaps[row, block], started[row, block] = drawn.follow(rule.stops)
    values[np.abs(values) <= plan.noise] = 0
    return [
        Outcomes(
            chance_of_loss=float((own < 0).mean()),
            mean=float(own.mean() if rule.value is None else rule.value + gap.mean()),
            _values=np.sort(own),
            _tax_gap=float(gap.mean()),
            _chance_once_started=float((own < 0) @ starts / starts.sum()) if starts.any() else None,
        )
        for rule, own, gap, starts in zip(rules, values, gaps, started, strict=True)
    ]


def _draws(shape: tuple[int, ...], paths: int, seed: int) -> Iterable[tuple[slice, EvenDraws]]:
    random = np.random.default_rng(seed)
    for start in range(0, paths, _PATHS_AT_ONCE):
        count = min(_PATHS_AT_ONCE, paths - start)
        yield slice(start, start + count), EvenDraws.of(random, shape, count)


@cached(4)
def _usual_draws(
    shape: tuple[int, ...], paths: int, seed: int
) -> Iterable[tuple[slice, EvenDraws]]:
    """Few enough to keep, and the same after most edits."""
    return list(_draws(shape, paths, seed))
