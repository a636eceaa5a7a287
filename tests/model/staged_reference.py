"""The staged value's rules again, on a fine grid and along plain random paths.

It takes a project's inputs and its market's curves, and shares nothing else with the product.
``what_ifs`` are the keyword arguments of ``Plan``.
"""

from dataclasses import dataclass
from itertools import pairwise
from math import ceil, inf, log, sqrt

import numpy as np
from scipy.signal import fftconvolve
from scipy.special import ndtr

from tests.model import reference
from tests.model.staged_plan import Plan

NEVER = 10**6  # the year of a phase that a path does not build


@dataclass
class Rule:
    """One phase's, by calendar year. Demand is a share of plan, or a volume with one demand."""

    stops: dict  # the ranges of demand in which it is not built
    chances: dict  # from today, of being decided in that year and built

    @property
    def chance(self):
        return sum(self.chances.values())

    @property
    def thresholds(self):
        """The least demand at which it is built."""
        return {
            year: next((high for low, high in stops if low == 0), 0.0)
            for year, stops in self.stops.items()
        }


@dataclass
class Solution:
    """The rules are read between the two shares of plan in ``seen``, and extended from there."""

    value: float
    rules: list
    seen: tuple


class Grid:
    """Levels of demand that are even in its logarithm, and one more on each side of every trigger.

    Values jump at a trigger. The two levels split the cell that straddles it, so that each side
    keeps its own value and its own weight.
    """

    def __init__(self, plan, points):
        last = plan.variance(max(plan.latest))
        self.reach = 7 * sqrt(last) + last / 2 + 1
        self.spacing = self.reach / (points // 2)
        self.even = self.spacing * np.arange(-(points // 2), points // 2 + 1)
        levels = plan.demand * np.exp(self.even)
        triggers = [plan.trigger(k, year) for k in plan.phases for year in plan.window(k)]
        inside = np.array([each for each in triggers if levels[1] < each < levels[-2]])
        self.levels = np.unique(np.concatenate([levels, inside, inside * (1 - 1e-12)]))
        self.today = np.searchsorted(self.levels, plan.demand)
        self.logs = np.log(self.levels / plan.demand)
        self.added = ~np.isin(self.levels, levels)
        self.weights = np.gradient(self.logs) / self.spacing

    def expected(self, values, variance):
        """At each level, the mean of the values once ln demand has gained so much variance."""
        if variance <= 0:
            return values
        return self._blurred(values * self.weights, variance, drift=variance / 2)

    def spread(self, chances, variance):
        """The chance of each level, once ln demand has gained so much variance."""
        if variance <= 0:
            return chances
        return self._blurred(chances, variance, drift=-variance / 2) * self.weights

    def _blurred(self, amounts, variance, drift):
        on_even = amounts[~self.added]
        for position, amount in zip(self.logs[self.added], amounts[self.added], strict=True):
            cell, part = divmod((position - self.even[0]) / self.spacing, 1)
            on_even[int(cell)] += (1 - part) * amount
            on_even[int(cell) + 1] += part * amount
        half = ceil((8 * sqrt(variance) + variance) / self.spacing)
        moves = self.spacing * np.arange(-half, half + 1)
        kernel = np.exp(-((moves - drift) ** 2) / (2 * variance))
        blurred = fftconvolve(np.pad(on_even, half, "edge"), kernel / kernel.sum(), "valid")
        return np.interp(self.logs, self.even, blurred)


def mean_up_to(limit, levels, variance):
    """The mean of min(D, limit), for a lognormal D with each of the levels as its mean."""
    if variance <= 0:
        return np.minimum(levels, limit)
    upper = np.log(levels / limit) / sqrt(variance) + sqrt(variance) / 2
    return levels * ndtr(-upper) + limit * ndtr(upper - sqrt(variance))


def mean_earned(flows, at, levels, variance):
    """One year's, summed over the stretches of demand on which it is a straight line."""
    kinks = flows.kinks(at)
    ends = [0.0, *kinks, 2 * max(kinks, default=1.0)]
    means = [0.0, *(mean_up_to(kink, levels, variance) for kink in kinks), levels]
    total = flows.earned(0.0, at)
    for i, (low, high) in enumerate(pairwise(ends)):
        slope = (flows.earned(high, at) - flows.earned(low, at)) / (high - low)
        total = total + slope * (means[i + 1] - means[i])
    return total


def phase_value(plan, k, year, levels):
    """Today's value of what one gate decides, in a year with demand at each level."""
    tax, rates = plan.tax(k, year - plan.gates[k])
    discounts = plan.discount(plan.years)
    value = np.full(len(levels), -tax @ discounts)
    for phase, wait in plan.decided_at(k, year):
        flows = plan.flows(phase, wait)
        planned = flows.earned(plan.demand)
        value += (planned - flows.own_capital) @ discounts
        for at in np.flatnonzero(flows.price + flows.unit_cost):
            variance = plan.variance(plan.years[at]) - plan.variance(year)
            departure = mean_earned(flows, at, levels, variance) - planned[at]
            value += discounts[at] * (1 - rates[at]) * departure
    return value


def deciding_years(plan):
    """With the valuation year."""
    years = {year for k in plan.phases for year in plan.window(k)}
    return sorted({plan.project.valuation_year, *years})


def roll_back(plan, grid):
    """The staged value, and by phase and year the gain from building: infinite if it is forced."""
    gains = {}
    # values[k] is today's value of phase k and all after it, while k is the next to be decided.
    values = [np.zeros(len(grid.levels)) for _ in range(len(plan.phases) + 1)]
    later = max(plan.latest)
    for year in reversed(deciding_years(plan)):
        for k, following in reversed(list(pairwise([*plan.gated, -1]))):
            if year < plan.latest[k]:
                values[k] = grid.expected(values[k], plan.variance(later) - plan.variance(year))
            if year not in plan.window(k):
                continue
            is_last = year == plan.latest[k]
            build = phase_value(plan, k, year, grid.levels) + values[following]
            penalty, paid_in = plan.penalty(k)
            otherwise = -penalty * plan.discount(paid_in) if is_last else values[k]
            forced = (grid.levels >= plan.trigger(k, year)) | (is_last and plan.is_obliged(k))
            gains[k, year] = np.where(forced, inf, build - otherwise)
            values[k] = np.where(gains[k, year] >= 0, build, otherwise)
        later = year
    return float(values[0][grid.today]), gains


def chances_by_year(plan, grid, gains):
    """For each phase, the chance from today that it is built in each year of its window."""
    found = [{} for _ in plan.phases]
    # waiting[k] is the chance of each level, with phase k as the next to be decided.
    waiting = [np.zeros(len(grid.levels)) for _ in range(len(plan.phases) + 1)]
    waiting[0][grid.today] = 1
    earlier = plan.project.valuation_year
    for year in deciding_years(plan):
        for k in plan.phases:
            waiting[k] = grid.spread(waiting[k], plan.variance(year) - plan.variance(earlier))
        for k, following in pairwise([*plan.gated, -1]):
            if year in plan.window(k):
                built = waiting[k] * (gains[k, year] >= 0)
                waiting[k] = waiting[k] - built
                waiting[following] = waiting[following] + built
                for phase in plan.groups[k]:
                    found[phase][year] = float(built.sum())
        earlier = year
    return found


def ranges_not_built(levels, gains):
    """Each ends where the gain passes through zero, or at a trigger."""
    built = gains >= 0
    ends = [] if built[0] else [0.0]
    for i in np.flatnonzero(built[:-1] != built[1:]):
        part = 1.0 if gains[i + 1] == inf else gains[i] / (gains[i] - gains[i + 1])
        ends.append(float(levels[i] + part * (levels[i + 1] - levels[i])))
    if not built[-1]:
        ends.append(inf)
    return tuple(zip(ends[::2], ends[1::2], strict=True))


def staged_value(project, demand=1.0, points=20_001, **what_ifs):
    plan = Plan(project, demand, **what_ifs)
    value, _ = roll_back(plan, Grid(plan, points))
    return value


def solve(project, demand=1.0, points=20_001, **what_ifs):
    """The staged value with each phase's rule. A chance is good to the weight of one cell."""
    plan = Plan(project, demand, **what_ifs)
    grid = Grid(plan, points)
    value, gains = roll_back(plan, grid)
    # Near the grid's edges the value of waiting is wrong.
    inner = abs(grid.logs) <= grid.reach / 2
    levels = grid.levels[inner]
    rules = []
    for k, chances in enumerate(chances_by_year(plan, grid, gains)):
        stops = dict.fromkeys(plan.window(k), ())
        for year in plan.window(k) if k in plan.gated else ():
            stops[year] = ranges_not_built(levels * plan.yardstick(year), gains[k, year][inner])
        rules.append(Rule(stops, chances))
    return Solution(value, rules, seen=(float(levels[0]), float(levels[-1])))


def demand_paths(project, paths, random, **what_ifs):
    """Paths by years, from the valuation year."""
    plan = Plan(project, **what_ifs)
    years = range(project.valuation_year, project.years[-1] + 1)
    steps = np.diff([plan.variance(year) for year in years], prepend=0)
    moves = random.normal(-steps / 2, steps**0.5, (paths, len(steps)))
    return plan.demand * np.exp(moves.cumsum(axis=1))


def years_built(rules, project, demand):
    """Phases by paths: the year of the decision, from nothing but each rule's years and ranges."""
    plan = Plan(project)
    ahead = np.full(len(demand), project.valuation_year)
    found = np.empty((len(rules), len(demand)), dtype=int)
    for k in plan.gated:
        rule = rules[k]
        decided = np.full(len(demand), NEVER)
        for year in sorted(rule.stops):
            seen = demand[:, year - project.valuation_year] * plan.yardstick(year)
            going = (ahead <= year) & (decided == NEVER)
            for low, high in rule.stops[year]:
                going &= (seen < low) | (seen >= high)
            decided[going] = year
        found[plan.groups[k]] = decided
        ahead = decided
    return found


def builds(rules, project, demand):
    """Phases by paths: whether each is built."""
    return years_built(rules, project, demand) != NEVER


@dataclass
class Paths:
    """What following the rules gives. ``amounts`` are paths by years, from the valuation year."""

    npvs: np.ndarray
    years_built: np.ndarray
    amounts: dict
    net: np.ndarray

    @property
    def means(self):
        """Each year's average of each of the amounts."""
        return {name: amounts.mean(axis=0) for name, amounts in self.amounts.items()}


def phase_amounts(plan, k, wait, demand, overrun):
    """By name, one phase's amounts in the project's years, along the paths of demand."""
    flows = plan.flows(k, wait)
    earned = flows.earned(demand)
    granted = plan.depreciation(k, wait, overrun=0.0)
    floored = flows.sales(flows.floored(demand))
    banded = flows.sales(flows.banded(demand))
    return {
        "cash": earned - flows.overrun_capital(overrun),
        "profit": earned - granted - overrun * (plan.depreciation(k, wait) - granted),
        "sales": flows.sales(demand),
        "fixed_revenue": flows.fixed_revenue,
        "capital": overrun * flows.capital,
        "running": flows.operating + flows.unit_cost * flows.served(demand),
        "guarantee": floored - flows.sales(demand),
        "shared": floored - banded,
        "royalty": flows.terms.royalty * banded,
        "grant": flows.terms.capital_grant * overrun * flows.capital + flows.grant,
    }


def follow(project, rules, paths, seed=7, **what_ifs):
    """Each path pays tax on its own profits. With no rules, every phase is built on time."""
    plan = Plan(project, **what_ifs)
    random = np.random.default_rng(seed)
    demand = demand_paths(project, paths, random, **what_ifs)
    rules = rules or [Rule({gate: ()}, {gate: 1.0}) for gate in plan.gates]
    decided = years_built(rules, project, demand)
    lead = project.first_year - project.valuation_year
    spread = log(1 + project.market.capital_error**2)
    names = ("cash", "profit", "guarantee", "shared", "royalty", "grant", "penalties", "tax")
    names += ("sales", "fixed_revenue", "capital", "running")
    totals = {name: np.zeros(demand.shape) for name in names}
    reached = np.ones(paths, dtype=bool)
    for k, rule in enumerate(rules):
        overrun = random.lognormal(-spread / 2, spread**0.5, (paths, 1))
        for year in rule.stops:
            chosen = decided[k] == year
            wait = year - plan.gates[k] if k in plan.gated else 0
            own = phase_amounts(plan, k, wait, demand[chosen, lead:], overrun[chosen])
            for name, amounts in own.items():
                totals[name][chosen, lead:] += amounts
        if k in plan.gated:
            stopped = reached & (decided[k] == NEVER)
            penalty, year = plan.penalty(k)
            totals["penalties"][stopped, year - project.valuation_year] += penalty
            reached &= ~stopped
    profits = totals.pop("profit")
    if project.tax:
        totals["tax"][:] = [reference.taxes(own, project.tax)[0] for own in profits.tolist()]
    net = totals.pop("cash") - totals["tax"] - totals["penalties"]
    return Paths(net @ reference.discount(project, np.arange(net.shape[1])), decided, totals, net)


def path_npvs(project, rules, paths, seed=7, **what_ifs):
    return follow(project, rules, paths, seed, **what_ifs).npvs
