"""The level of one driver at which a value is zero."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

import numpy as np

from valuation import checks
from valuation.brackets import nearest_root
from valuation.caching import cached
from valuation.checks import MAX_YEARS, Floats
from valuation.model.decisions.verdict import start_gain
from valuation.model.engine.cases import Cases
from valuation.model.engine.interruption import in_steps
from valuation.model.inputs.drivers import DRIVERS, PROPORTIONAL_WHAT_IFS, Driver
from valuation.model.inputs.kinds import REVENUE_KINDS
from valuation.model.inputs.project import Project

# For each what-if and the concession's length: its break-even, or None if it has none.
Levels: TypeAlias = dict[Driver, float | None]
_Measure: TypeAlias = Literal["npv", "contract", "staged"]

_CHANGES = np.concatenate([np.linspace(-1, 1, 41), [1.5, 2, 3, 5, 10]])
_NEAR_YEARS = 12
_VOLATILITIES = np.concatenate([np.linspace(0, 1, 21), [1.5, 2, DRIVERS["volatility"].limits.high]])


@dataclass(frozen=True)
class BreakEvens:
    """The result of ``break_evens``. None means that there is no such level."""

    volatility: float | None
    tariff_change: float | None
    length: float | None
    demand_change: float | None = None
    capital_change: float | None = None
    operating_change: float | None = None
    delay: float | None = None
    late_opening: float | None = None


@cached(64)
def break_evens(
    project: Project,
    *,
    delay_from: int = 0,
    delay: int = 0,
    measure: _Measure = "npv",
) -> BreakEvens:
    """The level of each driver, alone, at which a value is zero.

    Parameters
    ----------
    project : Project
    delay_from : int
        The index of the first phase that a delay moves, from zero.
    delay : int
        The years by which that phase is late already.
    measure : {"npv", "contract", "staged"}
        With no penalty at the first gate, the last two are never below zero. Their break-evens are
        then the levels at which stopping there is as good as going ahead, if demand is on plan.
        Once a phase is built, they are the levels at which the value itself is zero.

    Returns
    -------
    BreakEvens
        ``tariff_change``, ``demand_change``, ``capital_change`` and ``operating_change`` are in
        proportion to the plan. ``length``, ``delay`` and ``late_opening`` are in years,
        interpolated. At ``volatility`` the measure, or for "npv" the compound value, equals the
        NPV. Each is None if there is no such level, and of several the nearest to today's.

    Raises
    ------
    InputError
        If the measure is unknown, or a delay is outside its limits.
    """
    checks.one_of("measure", measure, ("npv", "contract", "staged"))
    levels = zero_levels(project, measure, delay_from=delay_from, delay=delay)
    return BreakEvens(
        volatility=equal_volatility(project, measure, delay_from=delay_from, delay=delay),
        tariff_change=levels["tariff"],
        length=levels["length"],
        demand_change=levels["demand"],
        capital_change=levels["capital"],
        operating_change=levels["operating"],
        delay=levels["delay"],
        late_opening=levels["late_opening"],
    )


@cached(64)
def zero_levels(
    project: Project, measure: _Measure, *, delay_from: int = 0, delay: int = 0
) -> Levels:
    """Where the measure is zero, as ``break_evens`` has it."""

    def value(cases: Cases) -> Floats:
        if measure == "npv" or project.phases[0].stop_penalty:
            return cases.measure(measure)
        return cases.choices(measure).first_gain

    is_linear = measure == "npv" and not (project.has_terms or project.shared_demand)
    return _zeros(project, value, delay_from, delay, is_linear=is_linear)


@cached(64)
def verdict_break_evens(project: Project, *, delay_from: int = 0, delay: int = 0) -> Levels:
    """Where the verdict turns between going ahead and not."""
    return _zeros(project, start_gain, delay_from, delay)


@cached(64)
def equal_volatility(
    project: Project, measure: _Measure, *, delay_from: int = 0, delay: int = 0
) -> float | None:
    """That at which the measure, or for "npv" the compound value, equals the NPV."""
    cases = partial(Cases, project, delay_from=delay_from, delay=delay)
    case = cases()
    npv = float(case.npv[0])

    def above_npv(levels: Floats) -> Floats:
        moved = cases({"volatility": levels})
        return moved.measure("compound" if measure == "npv" else measure) - npv

    now = project.market.headline("volatility")
    return nearest_root(above_npv, _VOLATILITIES, now, case.noise)


def _zeros(
    project: Project,
    value: Callable[[Cases], Floats],
    delay_from: int,
    delay: int,
    *,
    is_linear: bool = False,
) -> Levels:
    cases = partial(Cases, project, delay_from=delay_from, delay=delay)
    case = cases()

    def change(driver: Driver) -> float | None:
        if is_linear:
            return _linear_zero(case, driver)
        return nearest_root(lambda tried: value(cases({driver: tried})), _CHANGES, 0.0, case.noise)

    def year(driver: Driver, tried: Floats, now: int) -> float | None:
        def among(years: Floats) -> float | None:
            return _nearest_year(years, value(cases({driver: years})), now, case.noise)

        # Each year costs a valuation of its own, and most turns lie near.
        near = among(tried[np.abs(tried - now) <= _NEAR_YEARS + 2])
        return near if near is not None and abs(near - now) <= _NEAR_YEARS else among(tried)

    length = len(project.years)
    searches: dict[Driver, Callable[[Driver], float | None]] = {
        **dict.fromkeys(PROPORTIONAL_WHAT_IFS, change),
        "length": partial(
            year, tried=np.arange(project.past_years + 1.0, MAX_YEARS + 1), now=length
        ),
        "delay": partial(year, tried=np.arange(max(length, delay) + 1.0), now=delay),
        "late_opening": partial(year, tried=np.arange(length + 1.0), now=0),
    }
    return {driver: searches[driver](driver) for driver in in_steps(list(searches))}


def _linear_zero(case: Cases, driver: Driver) -> float | None:
    """With no terms, a change of x moves the NPV by x times the present value that it scales."""
    scaled = 0.0
    for kind in DRIVERS[driver].acts_on.kinds:
        present_value = float(case.present_values.of(kind).sum())
        scaled += present_value if kind in REVENUE_KINDS else -present_value
    if abs(scaled) <= case.noise:
        return None
    change = -float(case.npv[0]) / scaled
    return change if change >= -1 - 1e-12 else None


def _nearest_year(years: Floats, values: Floats, now: int, noise: float) -> float | None:
    values = np.where(np.abs(values) > noise, values, 0.0)
    before = values[:-1]
    after = values[1:]
    crosses = ((before < 0) & (after >= 0)) | ((before > 0) & (after <= 0))
    # A value that only reaches zero because no flow is left has not broken even.
    crosses &= (after != 0) | (np.append(after[1:], 0) != 0)
    roots = years[:-1][crosses] + before[crosses] / (before - after)[crosses]
    return float(roots[np.abs(roots - now).argmin()]) if len(roots) else None
