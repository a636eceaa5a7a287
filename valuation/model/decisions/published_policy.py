"""When to stop by the published method (Pi, 2008): thresholds, chances and a simulation.

Demand is measured against plan: 1.0 means that the revenue then expected is just what was
forecast.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import NDArray

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.model.decisions.rules import Gate, best_gates, fan, published_gates
from valuation.model.engine.cases import base_case
from valuation.model.engine.simulation import (
    DEFAULT_PATHS,
    DEFAULT_SEED,
    check_simulation,
    random_growth,
)
from valuation.model.inputs.project import Project
from valuation.pricing.band import Band
from valuation.pricing.gates import stop_intervals
from valuation.pricing.intervals import Intervals


@dataclass(frozen=True)
class ChainGate(Gate):
    """``critical_value`` is the threshold as a value of the chain's revenue in that year."""

    critical_value: float


@dataclass(frozen=True)
class Simulation:
    """An estimate of the contract value, its 95% interval, and how often each gate was passed."""

    value: float
    low: float
    high: float
    passed: tuple[float, ...]


def linked_gates(project: Project) -> tuple[Gate, ...]:
    """The published method's best rule at each gate, under the project's terms if it has any.

    Demand is a share of plan. An unavoidable phase is listed in the year of the first earning
    phase, whose outlay includes its own.

    Parameters
    ----------
    project : Project

    Returns
    -------
    tuple of Gate
        Each has its ``phase``, its ``year``, its ``outlay`` in that year's money, and the
        risk-neutral ``chance`` of passing it and all before it. Stop if demand is between
        ``stop_from`` and ``stop_below``. The first is 0 unless variable costs outgrow revenue, and
        the second is 0 for never and infinite for always. ``stops`` has every such range.

    Raises
    ------
    InputError
        As ``value_project`` does.
    """
    return best_gates(project, "contract")


@cached(256)
def phase_chain(project: Project, phase: int) -> tuple[ChainGate, ...]:
    """The gates of one phase's own compound option, in the published method.

    Parameters
    ----------
    project : Project
    phase : int
        Its index, from zero. An unavoidable phase is a part of the first earning phase's option.

    Returns
    -------
    tuple of ChainGate
        As ``linked_gates`` has them, for the gates up to this phase's. Each also has its
        ``critical_value``: the value of the phase's revenue in that year, in the project's unit,
        above which the gate's outlay is worth paying. A running concession has only the gates that
        are left, and none for a phase that is built or dropped.

    Raises
    ------
    InputError
        If there is no such phase.
    """
    case = base_case(project)
    staging = case.staging
    phase = int(staging.decided_with[checks.whole("phase", phase, 0, len(project.phases) - 1)])
    if phase not in staging.undecided:
        return ()
    stops = stop_intervals(*case.chain(phase))[0]
    [outlays] = staging.at_gates(case.gate_costs * case.chain_shares[:, phase])
    gates = published_gates(project, stops, outlays)
    growth = np.exp(case.interest - case.leakage)[0] * chain_asset(project, phase)
    return tuple(
        ChainGate(**vars(gate), critical_value=_critical_value(own, growth[index]))
        for gate, own, index in zip(gates, stops, staging.order, strict=False)
        if index in staging.undecided
    )


def chain_asset(project: Project, phase: int) -> float:
    """The present value of what follows demand in a phase's compound option."""
    case = base_case(project)
    return float(case.moving_pv[0, case.staging.decided_at(phase)].sum())


def _is_stopping(stops: Intervals, demand: Floats) -> NDArray[np.bool_]:
    stopping = np.zeros(len(demand), dtype=bool)
    for low, high in stops:
        stopping |= (low <= demand) & (demand <= high)
    return stopping


def _critical_value(stops: Intervals, planned_value: float) -> float:
    """``planned_value`` is that of the revenue at the gate, when M is 1."""
    low, high = stops[0] if stops else (-np.inf, -np.inf)
    threshold = low if low > -np.inf else high
    return float(np.exp(threshold) * planned_value) if threshold < np.inf else np.inf


def demand_fan(project: Project, times: Floats, quantiles: Sequence[float]) -> Floats:
    """Risk-neutral quantiles of demand, as a share of plan.

    Parameters
    ----------
    project : Project
    times : array of float
        Years from the valuation year.
    quantiles : sequence of float, 0 to 1

    Returns
    -------
    numpy.ndarray
        A row for each quantile, and a column for each time.

    Raises
    ------
    InputError
        If either list is not numeric, the table is too large, or a time is too far off.

    Notes
    -----
    With r the risk-free rate, q the payout, v(t) the variance of ln demand and N the normal law::

        D(p, t) = exp((r - q) t) / (1 + WACC)^t × exp(N⁻¹(p) √v(t) - v(t) / 2)
    """
    times = checks.finite_array("times", times)
    levels = checks.finite_array("quantiles", quantiles)
    if levels.ndim != 1:
        raise InputError("quantiles must be a list of numbers.")
    checks.count("The table of quantiles by times", levels.size * times.size)
    with np.errstate(over="ignore", invalid="ignore"):
        means = base_case(project).demand_per_unit(times[None])
        if not np.isfinite(means).all():
            raise InputError("times are too far off for the project's rates.")
        return fan(base_case(project).rates.variances(times[None]), quantiles) * means


@cached(32)
def simulate_policy(
    project: Project, *, paths: int = DEFAULT_PATHS, seed: int = DEFAULT_SEED
) -> Simulation:
    """Check the contract value, which without terms is the linked value, by simulation.

    It follows the rule of ``linked_gates`` along random paths of demand.

    Parameters
    ----------
    project : Project
    paths : int, 1,000 to 2,000,000
    seed : int, 0 to 2**32
        The same seed gives the same result.

    Returns
    -------
    Simulation
        The ``value`` with its 95% interval from ``low`` to ``high``, in the project's unit, and the
        share of paths that ``passed`` each gate.

    Raises
    ------
    InputError
        If the paths or the seed are outside their limits.

    Notes
    -----
    Each path scores the committed value plus what stopping saves. That saving is bounded, so the
    interval is sound even where the payoff itself has too heavy a tail to average. A band's
    payments are drawn too, and not taken from Black's formula.
    """
    paths, seed = check_simulation(paths, seed)
    case = base_case(project)
    random = np.random.default_rng(seed)
    choices = case.published
    receipts = choices.receipts[0].copy()
    outlays = choices.outlays[0].copy()
    bands = [band for band in choices.bands if isinstance(band, Band)]
    per_unit = case.demand_per_unit(choices.times)[0]
    for k, band in enumerate(bands):  # a call is a forward and a put, which is bounded
        given_up = band.shared[0] * band.weights.sum()
        receipts[k] -= given_up * band.level[0]
        outlays[k] -= given_up * band.cap[0]
    steps = np.diff(choices.variances[0], prepend=0)
    factor = np.ones(paths)
    saved = np.zeros(paths)
    going = np.ones(paths, dtype=bool)
    passed = []
    for k, phase in enumerate(choices.phases):
        gate = best_gates(project, "contract")[phase]
        factor *= random_growth(random, steps[k], paths)
        stops = going & _is_stopping(gate.stops, factor * per_unit[k])
        avoided = outlays[k:].sum() - receipts[k:].sum() * factor[stops]
        saved[stops] += avoided - choices.penalties[0, k]
        going &= ~stops
        if bands:
            saved[going] += _drawn_puts(bands[k], factor[going], random)
        passed.append(float(going.mean()))
    value = float((receipts - outlays).sum() + saved.mean())
    margin = float(scipy.special.ndtri(0.975) * saved.std(ddof=1) / np.sqrt(paths))
    by_phase = tuple(passed[stage] for stage in case.staging.stages)
    return Simulation(value, value - margin, value + margin, by_phase)


def _drawn_puts(band: Band, factor: Floats, random: np.random.Generator) -> Floats | float:
    """Each path draws one of the band's years, in proportion to its weight, and its demand."""
    total = band.weights.sum()
    if not total:
        return 0.0
    variances = random.choice(band.variances[0], len(factor), p=band.weights[0] / total)
    demand = band.level * factor * random_growth(random, variances, len(factor))
    short = np.maximum(band.floor - demand, 0) - band.shared * np.maximum(band.cap - demand, 0)
    return np.asarray(total * short)
