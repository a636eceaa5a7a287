"""The staged value's rules again, on a fine grid and along plain random paths.

It takes a project's inputs and its market's curves, and shares nothing else with the product.
"""

from math import log, sqrt

import numpy as np
from scipy.signal import fftconvolve
from scipy.stats import norm

from tests.model import reference
from valuation import Contract


def gates(project):
    """In years from the valuation year."""
    taken = []
    for phase in reversed(project.phases):
        year, flows = phase.decision_year, project.active_years(phase)
        if flows and year > flows[0]:
            year = max(flows[0] - 1, project.valuation_year)
        taken.insert(0, min([year, *taken]))
    return [year - project.valuation_year for year in taken]


def variance(project, t):
    earning = [
        (project.periods[np.flatnonzero(phase.revenue)[0]], gate)
        for phase, gate in zip(project.phases, gates(project), strict=True)
        if any(phase.revenue)
    ]
    first, gate = min(earning, default=(np.inf, 0))
    error = log(1 + project.market.forecast_error**2) if t >= max(first, gate + 1) else 0
    return float(project.market.variances(t)) + error


def staged_value(project, demand=1.0, points=20_001):
    """On a grid of ln D plus half its variance."""
    terms, times = project.contract or Contract(), gates(project)
    last = variance(project, times[-1])
    reach = 7 * sqrt(last) + last + 0.1
    logs, value = np.linspace(-reach, reach, points), np.zeros(points)
    discounts = reference.discount(project, project.periods)
    accounts = reference.accounts(project, demand)
    for k in reversed(range(len(times))):
        own, now = accounts[k], variance(project, times[k])
        level = np.exp(logs - now / 2)
        value += (own["net"] - own["counted"]) @ discounts
        value += (own["moving"] @ discounts) * (level - 1)
        for year, weight in zip(project.periods, own["band"] * discounts, strict=True):
            wait, signed = variance(project, year) - now, level * demand
            if weight and terms.floor:
                value += weight * reference.put(signed, terms.floor, wait)
            if weight and terms.cap is not None:
                call = reference.put(signed, terms.cap, wait) + signed - terms.cap
                value -= weight * terms.shared_above_cap * call
        penalty = project.phases[k].stop_penalty * reference.discount(project, times[k])
        value = np.maximum(value, -penalty)
        if step := now - (variance(project, times[k - 1]) if k else 0):
            kernel = norm.pdf(logs / sqrt(step))
            value = fftconvolve(np.pad(value, points // 2, "edge"), kernel / kernel.sum(), "valid")
    return value[points // 2]


def demand_paths(project, paths, random):
    """Paths by years, from the valuation year."""
    variances = [variance(project, t) for t in range(int(project.periods[-1]) + 1)]
    steps = np.diff(variances, prepend=0)
    return np.exp(random.normal(-steps / 2, steps**0.5, (paths, len(steps))).cumsum(axis=1))


def builds(rules, project, demand):
    """Phases by paths, from nothing but each rule's year and ranges."""
    going, built = np.ones(len(demand), dtype=bool), []
    for rule in rules:
        [(year, stops)] = rule.stops.items()
        seen = demand[:, year - project.valuation_year]
        for low, high in stops:
            going = going & ((seen < low) | (seen > high))
        built.append(going)
    return np.array(built)


def path_npvs(project, rules, paths, seed=7):
    """Each path's NPV with its own tax. With no rules, every phase is built."""
    random, terms = np.random.default_rng(seed), project.contract or Contract()
    demand = demand_paths(project, paths, random)
    built = builds(rules, project, demand) if rules else np.ones((len(project.phases), paths), bool)
    demand = demand[:, -len(project.years) :]
    paid = np.maximum(demand, terms.floor)
    paid -= terms.shared_above_cap * np.maximum(demand - (terms.cap or np.inf), 0)
    cash, profit = np.zeros((2, *demand.shape))
    penalties, spread = np.zeros(paths), log(1 + project.market.capital_error**2)
    for k, (phase, gate) in enumerate(zip(project.phases, gates(project), strict=True)):
        planned, fixed, variable, capital, operating = project.flows_by_kind[:, k]
        in_band = np.maximum.accumulate(planned > 0).cumsum() <= (terms.band_years or np.inf)
        earned = (1 - terms.royalty) * planned * np.where(in_band, paid, demand)
        earned += fixed - variable * demand - operating
        capital = capital * (1 - terms.capital_grant)
        life = project.tax.depreciation_years if project.tax else 1
        charges = reference.written_off(capital, reference.opening(project, k), life)
        overrun = random.lognormal(-spread / 2, spread**0.5, (paths, 1))
        cash += built[k, :, None] * (earned - overrun * capital)
        profit += built[k, :, None] * (earned - overrun * charges)
        stopped = ~built[k] & (built[k - 1] if k else True)
        penalties += stopped * phase.stop_penalty * reference.discount(project, gate)
    if project.tax:
        cash -= [reference.taxes(own, project.tax)[0] for own in profit]
    return cash @ reference.discount(project, project.periods) - penalties
