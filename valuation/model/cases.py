"""From a concession to its options, for many what-if cases at once."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property, lru_cache
from typing import Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.checks import MAX_YEARS, Floats, InputError
from valuation.model.dcf import discount_factors
from valuation.model.endings import split_by_kind
from valuation.model.market import HEADLINE_YEARS, checked_level
from valuation.model.project import LINE_KINDS, LineKind, Project
from valuation.pricing.gates import gate_values

Driver: TypeAlias = Literal[
    "rate",
    "wacc",
    "volatility",
    "payout",
    "revenue",
    "cost",
    "delay",
    "length",
    "tariff",
    "demand",
    "capital",
    "operating",
]
Measure: TypeAlias = Literal["npv", "compound", "linked", "flexibility"]
DRIVERS: tuple[Driver, ...] = get_args(Driver)
MEASURES: tuple[Measure, ...] = get_args(Measure)
MARKET_DRIVERS: tuple[Driver, ...] = ("rate", "wacc", "volatility", "payout")
YEAR_DRIVERS: tuple[Driver, ...] = ("delay", "length")
SCALED_KINDS: dict[Driver, tuple[LineKind, ...]] = {
    "revenue": ("revenue", "fixed_revenue"),
    "cost": ("variable", "capital", "operating"),
    "tariff": ("revenue", "fixed_revenue"),
    "demand": ("revenue", "variable"),
    "capital": ("capital",),
    "operating": ("operating",),
}
# The pages show the four finer drivers in place of revenue and cost.
SHOWN_DRIVERS: tuple[Driver, ...] = (
    *MARKET_DRIVERS,
    "tariff",
    "demand",
    "capital",
    "operating",
    *YEAR_DRIVERS,
)

_THREADS = 2
_WORTH_THREADS = 6000  # cases × phases

# From times (one row, or a row for each case) to each case's move of the zero rate at them.
CurveShock: TypeAlias = Callable[[Floats], Floats]


def canonical(driver: Driver) -> Driver:
    """Revenue is the tariff's older name."""
    return "tariff" if driver == "revenue" else driver


def current_level(project: Project, driver: Driver) -> float:
    if driver in MARKET_DRIVERS:
        return project.market.headline(driver)
    return float(len(project.years)) if driver == "length" else 0.0


def check_level(driver: Driver, level: float) -> None:
    checks.one_of("driver", driver, DRIVERS)
    if driver in MARKET_DRIVERS:
        checked_level(driver, level)
    elif driver == "delay":
        checks.whole("The delay in years", level, 0, MAX_YEARS)
    elif driver == "length":
        checks.whole("The concession's length in years", level, 1, MAX_YEARS)
    else:
        checks.fraction(f"The change in {driver}", level, -1, 10)


@lru_cache(maxsize=64)
def base_case(project: Project) -> "Cases":
    """The project as it is. Its arrays are shared, and must not be changed."""
    return Cases(project)


class Cases:
    """A project under a list of what-ifs. Arrays have a row for each case, a column for each phase.

    ``changes`` gives a driver's level in each case, NaN for "as it is". Market drivers set their
    headline, and those of ``SCALED_KINDS`` are proportional changes. A delay moves the flows and
    dates of the phases from ``delay_from`` on, but not the concession's end; ``delay`` is that of
    the cases that give none. A longer concession repeats the last year's running flows. Flows that
    are tied to the end stay there.
    """

    def __init__(
        self,
        project: Project,
        changes: Mapping[Driver, ArrayLike] | None = None,
        *,
        delay_from: int = 0,
        delay: int = 0,
        shock: CurveShock | None = None,
    ) -> None:
        self.project, self._shock = project, shock
        count = len(shock(np.zeros((1, 1)))) if shock else 1
        given = [(changes or {}).get(driver, np.nan) for driver in DRIVERS]
        *columns, _ = np.broadcast_arrays(*given, np.zeros(count))
        self._given = {d: column[:, None] for d, column in zip(DRIVERS, columns, strict=True)}
        delay_from = checks.whole("delay_from", delay_from, 0, len(project.phases) - 1)
        check_level("delay", delay)
        self._given["delay"] = np.nan_to_num(self._given["delay"], nan=delay)
        self._slips = np.arange(len(project.phases)) >= delay_from

        self.times, cost_times = self._dates()
        self.present_values = self._present_values()  # for each of LINE_KINDS
        earned, fixed_revenue, variable, capital, operating = self.present_values
        fixed_costs = capital + operating
        self.revenue_pv, self.cost_pv = earned + fixed_revenue, variable + fixed_costs
        # The method's V and P: what follows demand, and what is paid whatever demand does.
        self.moving_pv, self.fixed_pv = earned - variable, fixed_costs - fixed_revenue
        self.interest = self.zero_rates(self.times) * self.times
        self.cost_interest = self.zero_rates(cost_times) * cost_times
        self.leakage = project.market.leakage(self.times) + self._move("payout") * self.times
        self.variances = self.variances_at(self.times)
        if project.market.cost_growth == "wacc":
            self.gate_costs = self.fixed_pv / self.discounts(cost_times)
        else:
            self.gate_costs = self.fixed_pv * np.exp(self.cost_interest)
        self.receipts = self.moving_pv * np.exp(-self.leakage)
        self.outlays = self.gate_costs * np.exp(-self.interest)

    def zero_rates(self, times: Floats) -> Floats:
        rates = self.project.market.zero_rates(times) + self._move("rate")
        return rates + self._shock(times) if self._shock else rates

    def wacc(self, times: Floats) -> Floats:
        market = self.project.market
        headline = market.wacc_at(self.zero_rates(np.full((1, 1), HEADLINE_YEARS)))
        wacc = market.wacc_at(self.zero_rates(times)) + np.nan_to_num(
            self._given["wacc"] - headline
        )
        if (wacc <= -0.5).any():
            raise InputError("These rates take the WACC below -50%. Narrow the range.")
        return np.asarray(wacc)

    def discounts(self, times: Floats) -> Floats:
        return discount_factors(self.wacc(times), times)

    def variances_at(self, times: Floats) -> Floats:
        market = self.project.market
        now, level = market.headline("volatility"), self._level("volatility")
        if now > 0:
            return market.variances(times) * (level / now) ** 2
        return np.where(level == 0, market.variances(times), level**2 * times)

    def chain(self, phase: int) -> tuple[Floats, Floats, Floats]:
        """Receipts, outlays and variances of one phase's own option, through the gates up to it."""
        gates = slice(phase + 1)
        receipts = np.zeros_like(self.receipts[:, gates])
        receipts[:, -1] = self.receipts[:, phase]
        outlays = self.outlays[:, gates] * self.project.shares[gates, phase]
        return receipts, outlays, self.variances[:, gates]

    @cached_property
    def phase_options(self) -> Floats:
        def option(phase: int) -> Floats:
            return gate_values(*self.chain(phase))

        phases = range(len(self.project.phases))
        if self.receipts.size < _WORTH_THREADS:
            return np.column_stack([option(phase) for phase in phases])
        with ThreadPoolExecutor(_THREADS) as pool:  # the longest chains first
            return np.column_stack(list(pool.map(option, reversed(phases)))[::-1])

    @property
    def npv(self) -> Floats:
        return np.asarray((self.revenue_pv - self.cost_pv).sum(axis=1))

    @property
    def committed(self) -> Floats:
        return np.asarray((self.receipts - self.outlays).sum(axis=1))

    # The floors below hold exactly in theory; they only remove rounding.
    @property
    def compound(self) -> Floats:
        return np.asarray(np.maximum(self.phase_options.sum(axis=1), self.committed))

    @cached_property
    def linked(self) -> Floats:
        return np.maximum(gate_values(self.receipts, self.outlays, self.variances), self.committed)

    @property
    def flexibility(self) -> Floats:
        return self.compound - self.committed

    def measure(self, measure: Measure) -> Floats:
        checks.one_of("measure", measure, MEASURES)
        return np.asarray(getattr(self, measure))

    def _level(self, driver: Driver) -> Floats:
        given = self._given[driver]
        return np.where(np.isnan(given), current_level(self.project, driver), given)

    def _move(self, driver: Driver) -> Floats:
        return self._level(driver) - current_level(self.project, driver)

    def _dates(self) -> tuple[Floats, Floats]:
        """Each phase's decision year and cost year, counted from the valuation year."""
        project, shifts = self.project, self._level("delay") * self._slips
        gates = np.array([phase.decision_year for phase in project.phases]) - project.valuation_year
        if shifts.any() or self._move("length").any():
            moved = gates + split_by_kind(project).shifts(shifts, self._move("length"))
            shifts = np.maximum.accumulate(np.maximum(moved, 0), axis=1) - gates
        apart = [phase.effective_cost_year - phase.decision_year for phase in project.phases]
        return gates + shifts, np.maximum(gates + shifts + apart, 0)

    def _present_values(self) -> Floats:
        project = self.project
        delays, lengths = self._level("delay")[:, 0], self._level("length")[:, 0]
        discounts = self.discounts(project.periods[:1, None] + np.arange(int(lengths.max())))
        values = np.empty((len(LINE_KINDS), len(delays), len(project.phases)))
        for delay, length in set(zip(delays.astype(int), lengths.astype(int), strict=True)):
            cases = (delays == delay) & (lengths == length)
            if delay or length != len(project.years):
                flows = split_by_kind(project).moved(delay * self._slips, length)
            else:
                flows = project.flows_by_kind
            values[:, cases] = discounts[cases, :length] @ flows.transpose(0, 2, 1)
        for driver, kinds in SCALED_KINDS.items():
            if not np.isnan(self._given[driver]).all():
                values[[LINE_KINDS.index(kind) for kind in kinds]] *= 1 + self._level(driver)
        return values
