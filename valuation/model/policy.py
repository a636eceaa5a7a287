"""When to stop: thresholds, chances and a simulation of the best policy.

Demand is measured against plan. On plan, the value of a phase's revenue grows at the WACC, less
any payout, so demand of 1.0 means that the revenue then expected is just what was forecast.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from valuation import checks
from valuation.checks import Floats
from valuation.model.cases import Cases, base_case
from valuation.model.project import Project
from valuation.pricing.adaptive import pass_probabilities
from valuation.pricing.gates import stop_intervals

DEFAULT_PATHS = 100_000
DEFAULT_SEED = 1
FEWEST_PATHS = 1000


@dataclass(frozen=True)
class Gate:
    """Go ahead if demand is above ``stop_below``: 0 means always, infinity never.

    ``chance`` is the risk-neutral chance of passing this gate and all before it. Where variable
    costs exceed the revenue that follows demand, low demand can pay too: then go ahead also if it
    is below ``stop_from``.
    """

    phase: str
    year: int
    outlay: float
    stop_below: float
    chance: float
    stop_from: float = field(default=0.0, kw_only=True)


@dataclass(frozen=True)
class ChainGate(Gate):
    """``critical_value`` is the threshold as a value of the chain's revenue in that year."""

    critical_value: float


@dataclass(frozen=True)
class Simulation:
    """An estimate of the linked value, its 95% interval, and how often each gate was passed."""

    value: float
    low: float
    high: float
    passed: tuple[float, ...]


@lru_cache(maxsize=64)
def linked_gates(project: Project) -> tuple[Gate, ...]:
    """The best policy of one concessionaire who pays each phase's whole cost at its gate."""
    case = base_case(project)
    stops = stop_intervals(case.receipts, case.outlays, case.variances)
    return _gates(case, stops, case.gate_costs[0])


@lru_cache(maxsize=256)
def phase_chain(project: Project, phase: int) -> tuple[ChainGate, ...]:
    """The gates of one phase's own option. ``phase`` counts from zero."""
    phase = checks.whole("phase", phase, 0, len(project.phases) - 1)
    case = base_case(project)
    stops = stop_intervals(*case.chain(phase))
    gates = _gates(case, stops, case.gate_costs[0] * project.shares[:, phase])
    growth = np.exp(case.interest - case.leakage)[0] * case.moving_pv[0, phase]
    thresholds = np.where(stops[:, 0] > -np.inf, *stops.T)
    return tuple(
        ChainGate(**vars(gate), critical_value=float(np.exp(y) * grown if y < np.inf else y))
        for gate, y, grown in zip(gates, thresholds, growth, strict=False)
    )


def demand_fan(project: Project, times: Floats, quantiles: Sequence[float]) -> Floats:
    """Risk-neutral quantiles of demand against plan: a row for each, a column for each time."""
    case = base_case(project)
    variances = case.variances_at(times[None])
    levels = ndtri(np.asarray(quantiles))[:, None] * np.sqrt(variances) - variances / 2
    return np.asarray(np.exp(levels) * _demand_per_unit(case, times[None]))


@lru_cache(maxsize=32)
def simulate_policy(
    project: Project, *, paths: int = DEFAULT_PATHS, seed: int = DEFAULT_SEED
) -> Simulation:
    """Follow the rule of ``linked_gates`` along random paths of demand.

    Each path scores the committed value plus what stopping saves. That saving is bounded, so the
    interval is sound even where the payoff itself has too heavy a tail to average.
    """
    paths, seed = check_simulation(paths, seed)
    case, random = base_case(project), np.random.default_rng(seed)
    per_unit = _demand_per_unit(case, case.times)[0]
    steps = np.diff(case.variances[0], prepend=0)
    factor, saved, going = np.ones(paths), np.zeros(paths), np.ones(paths, dtype=bool)
    passed = []
    for k, gate in enumerate(linked_gates(project)):
        factor *= np.exp(np.sqrt(steps[k]) * random.standard_normal(paths) - steps[k] / 2)
        demand = factor * per_unit[k]
        stops = going & (gate.stop_from <= demand) & (demand <= gate.stop_below)
        stops &= gate.stop_below > 0
        saved[stops] = case.outlays[0, k:].sum() - case.receipts[0, k:].sum() * factor[stops]
        going &= ~stops
        passed.append(float(going.mean()))
    value = float(case.committed[0] + saved.mean())
    margin = float(ndtri(0.975) * saved.std(ddof=1) / np.sqrt(paths))
    return Simulation(value, value - margin, value + margin, tuple(passed))


def check_simulation(paths: int, seed: int, most: int = 2_000_000) -> tuple[int, int]:
    return checks.whole("The number of paths", paths, FEWEST_PATHS, most), checks.whole(
        "The seed", seed, 0, 2**32
    )


def _demand_per_unit(case: Cases, times: Floats) -> Floats:
    return np.asarray(np.exp(case.zero_rates(times) * times) * case.discounts(times))


def _gates(case: Cases, stops: Floats, outlays: Floats) -> tuple[Gate, ...]:
    count = len(stops)
    low, high = (np.exp(stops.T) * _demand_per_unit(case, case.times)[0, :count]).tolist()
    chances = pass_probabilities(stops, case.variances[0, :count]).tolist()
    return tuple(
        Gate(
            phase.name,
            phase.decision_year,
            float(outlays[k]),
            high[k],
            chances[k],
            stop_from=low[k],
        )
        for k, phase in enumerate(case.project.phases[:count])
    )
