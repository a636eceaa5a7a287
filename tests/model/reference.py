"""The contract's rules again, by plain loops and a fine grid of demand. It shares no formula."""

from itertools import pairwise
from math import exp, sqrt

import numpy as np
from scipy.signal import fftconvolve
from scipy.stats import norm

from valuation import Contract


def taxes(profits, tax):
    """Each year's tax, and its rate."""
    losses, free, paid, rates = [], tax.holiday if tax else 0, [], []
    for year, profit in enumerate(profits if tax else ()):
        losses = [[when, left] for when, left in losses if year - when <= tax.loss_years]
        taxable = max(profit, 0)
        for loss in losses:
            used = min(loss[1], taxable)
            loss[1], taxable = loss[1] - used, taxable - used
        losses += [[year, -profit]] * bool(profit < 0)
        holiday = taxable > 1e-9 and free > 0
        free -= holiday
        rates.append(0 if holiday else tax.rate)
        paid.append(rates[-1] * taxable)
    return np.array(paid or 0 * profits), np.array(rates or 0 * profits)


def gate_groups(project):
    """By each phase that has a gate, the phases that it decides. Also the first to earn.

    ``project`` is the plan, without any what-if.
    """
    revenues, costs = project.revenues.sum(axis=1), project.costs.sum(axis=1)
    phases = range(len(project.phases))
    earning = [k for k in phases if revenues[k] > 0 and 4 * revenues[k] >= costs[k]]
    earning = list(phases) if project.shared_demand else earning
    first = min(earning, default=0)
    groups = {}
    for k, phase in enumerate(project.phases):
        is_closing = bool(earning and k > max(earning) and costs[k])
        is_unavoidable = is_closing if phase.unavoidable is None else phase.unavoidable
        groups.setdefault(first if is_unavoidable else k, []).append(k)
    return groups, first


def opening(project, k):
    earning = np.flatnonzero(project.revenues[k])
    if not len(earning):
        begun = np.flatnonzero(project.flows_by_kind[3, k])[0]
        earning = [year for year in np.flatnonzero(project.revenues.sum(axis=0)) if year > begun]
    return earning[0] if len(earning) else len(project.years)


def written_off(capital, opens, life):
    charges = np.zeros(len(capital))
    for year, amount in enumerate(capital):
        years = list(range(max(year + 1, opens), len(capital))[:life]) or [year]
        charges[years] += amount / len(years)
    return charges


def accounts(project, demand=1.0, plan=None):
    """For each gate, the yearly amounts of the phases that it decides, by name."""
    groups, _ = gate_groups(plan or project)
    found, profit, before = [], 0, 0
    for group in groups.values():
        parts = [before_tax(project, k, demand) for k in group]
        own = {name: sum(part[name] for part in parts) for name in parts[0]}
        profit = profit + own["profit"]
        tax, rates = taxes(profit, project.tax)
        own["net"] = own["cash"] - own["capital"] - (tax - before)
        found.append(
            own | {name: (1 - rates) * own[name] for name in ("moving", "band", "counted")}
        )
        before = tax
    return found


def before_tax(project, k, demand):
    terms = project.contract or Contract()
    planned, fixed, variable, capital, operating, grant = project.flows_by_kind[:, k]
    start = planned.argmax() if not planned.any() else np.flatnonzero(planned)[0]
    covered = planned.copy()
    if terms.band_years is not None:
        covered[start + terms.band_years :] = 0
    level = max(demand, terms.floor)
    level -= terms.shared_above_cap * max(demand - (terms.cap or np.inf), 0)
    revenue = (planned - covered) * demand + covered * level
    cash = (1 - terms.royalty) * revenue + fixed - variable * demand - operating
    capital = capital * (1 - terms.capital_grant) - grant
    life = project.tax.depreciation_years if project.tax else 1
    kept = 1 - terms.royalty
    return {
        "moving": (kept * planned - variable) * demand,
        "band": kept * covered,
        "counted": kept * covered * (level - demand),
        "cash": cash,
        "capital": capital,
        "profit": cash - written_off(capital, opening(project, k), life),
    }


def discount(project, years):
    line = project.market.wacc_line
    return (1 + line.intercept + line.slope * project.market.zero_rates(years)) ** -np.array(years)


def npv(project, demand=1.0):
    return sum(each["net"] for each in accounts(project, demand)) @ discount(
        project, project.periods
    )


def put(forward, strike, variance):
    if variance <= 0 or strike <= 0:
        return np.maximum(strike - forward, 0)
    upper = np.log(forward / strike) / sqrt(variance) + sqrt(variance) / 2
    return strike * norm.cdf(sqrt(variance) - upper) - forward * norm.cdf(-upper)


def contract_value(project, demand=1.0, points=20_001):
    """In each gate's own money, on a grid of ln D less its drift."""
    market, terms = project.market, project.contract or Contract()
    phases = [project.phases[k] for k in gate_groups(project)[0]]
    gates = [phase.decision_year - project.valuation_year for phase in phases]
    variance, periods = lambda t: float(market.variances(t)), project.periods
    reach = 7 * sqrt(variance(gates[-1])) + variance(gates[-1]) + 0.1
    logs, value = np.linspace(-reach, reach, points), np.zeros(points)
    discounts = discount(project, periods)

    def growth(t):
        return exp(float(market.zero_rates(t)) * t)

    steps = list(zip(phases, accounts(project, demand), pairwise([0, *gates]), strict=True))
    for phase, own, (earlier, t) in reversed(steps):
        rolled, cost_year = (
            1 / discount(project, t),
            phase.effective_cost_year - project.valuation_year,
        )
        level = np.exp(logs - variance(t) / 2 - market.leakage(t)) * growth(t) / rolled
        at_wacc = market.cost_growth == "wacc"
        scale = 1 if at_wacc else growth(t) / rolled
        moving = own["moving"] @ discounts
        fixed = moving - (own["net"] - own["counted"]) @ discounts
        value += moving * level * rolled
        value -= fixed * (1 / discount(project, cost_year) if at_wacc else growth(cost_year))
        for year, weight in zip(periods, own["band"] * discounts * rolled, strict=True):
            wait, signed = variance(year) - variance(t), level * demand
            if weight and terms.floor:
                value += weight * put(signed, terms.floor * scale, wait)
            if weight and terms.cap is not None:
                call = put(signed, terms.cap * scale, wait) + signed - terms.cap * scale
                value -= weight * terms.shared_above_cap * call
        value = np.maximum(value, -phase.stop_penalty * scale)
        if step := variance(t) - variance(earlier):
            kernel = norm.pdf(logs / sqrt(step))
            value = fftconvolve(np.pad(value, points // 2, "edge"), kernel / kernel.sum(), "valid")
        value *= growth(earlier) / growth(t)
    return value[points // 2]
