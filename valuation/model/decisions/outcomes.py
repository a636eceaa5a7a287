"""The range of outcomes: the NPV of each random path of demand, with that path's own tax."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.decisions.paths import Paths, Plan
from valuation.model.decisions.rules import best_stops
from valuation.model.decisions.verdict import start_margin
from valuation.model.engine.cases import base_case
from valuation.model.engine.simulation import DEFAULT_SEED, check_simulation
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import Intervals
from valuation.pricing.sampling import EvenDraws

OUTCOME_PATHS = 5000  # spread evenly, they give a chance to within a point
_PATHS_AT_ONCE = 1250  # keeps the working arrays near the processor's cache


@dataclass(frozen=True, eq=False)
class Outcomes:
    """The range of the paths' NPVs. A path that never starts, and pays no penalty, is no loss."""

    chance_of_loss: float
    mean: float
    _values: Floats = field(repr=False)  # in rising order
    _tax_gap: float = field(repr=False)

    def quantile(self, share: float) -> float:
        """The NPV that this share of the paths falls short of: 0.1 is the one-in-ten bad case."""
        share = checks.number("A quantile's share", share, 0, 1)
        return float(np.quantile(self._values, share))

    def shares_between(self, edges: Floats) -> Floats:
        """The share of the paths from each edge up to the next."""
        return np.diff(self._values.searchsorted(edges)) / len(self._values)


@dataclass(frozen=True)
class Risk:
    """The outcomes that stand beside the verdict, both on the same paths.

    Beside “stop”, those ``in_stages`` start ``anyway``, since never starting loses nothing.
    ``tax_gap`` is how far the best rule's mean lies above the staged value, whose tax off plan is
    approximate.
    """

    in_stages: Outcomes
    committed: Outcomes
    anyway: bool
    tax_gap: float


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
    stops = _never_stop(project) if committed else best_stops(project, "staged")
    paths, seed = check_simulation(paths, seed)
    [found] = _simulate(project, [stops], paths, seed)
    return found


@cached(32)
def risk(project: Project) -> Risk:
    """On the usual paths."""
    best = best_stops(project, "staged")
    anyway = bool(start_margin(base_case(project))[0] < 0)
    rules = [_never_stop(project), best]
    if anyway:
        rules.append([(), *best[1:]])
    committed, by_rule, *started = _simulate(project, rules, OUTCOME_PATHS, DEFAULT_SEED)
    in_stages = started[0] if anyway else by_rule
    return Risk(in_stages, committed, anyway=anyway, tax_gap=by_rule._tax_gap)


def _never_stop(project: Project) -> list[Intervals]:
    """So each phase is built at its first gate."""
    return [()] * len(base_case(project).stages.dates.phases)


def _simulate(
    project: Project, rules: Sequence[Sequence[Intervals]], paths: int, seed: int
) -> list[Outcomes]:
    """Each rule's outcomes. A rule has each gate's intervals of ln demand to stop in."""
    plan = Plan(project)
    values, gaps = np.empty((2, len(rules), paths))
    draws = _usual_draws if paths <= OUTCOME_PATHS else _draws
    for block, own in draws(plan.mixes.shape, paths, seed):
        drawn = Paths(plan, own)
        for row, stops in enumerate(rules):
            values[row, block], gaps[row, block] = drawn.follow(stops)
    values.sort(axis=1)
    values[np.abs(values) <= plan.noise] = 0
    return [
        Outcomes(
            chance_of_loss=float((own < 0).mean()),
            mean=float(own.mean()),
            _values=own,
            _tax_gap=float(gap.mean()),
        )
        for own, gap in zip(values, gaps, strict=True)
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
