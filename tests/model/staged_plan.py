"""The dates and yearly amounts on which the staged value's reference works.

It takes a project's inputs, and shares nothing else with the product. No flow is tied to the
concession's end, and revenue runs to the last year. Years are calendar years, and demand is a share
of the plan as it was signed.
"""

from dataclasses import dataclass, replace
from math import inf, log

import numpy as np

from tests.model import reference
from valuation import Contract
from valuation.model.inputs.assumptions import Prices


def moved(amounts, years):
    """So many years later, and cut at the concession's end."""
    return np.concatenate([np.zeros(years), amounts])[: len(amounts)]


def line_after_wait(project, phase, line, wait):
    """A computed line is computed again from a later start. A typed one rises as it moves."""
    amounts = np.array(phase.lines[line])
    link = next((link for link in phase.computed if link.line == line), None)
    prices = project.prices or Prices(project.valuation_year)
    rise = prices.indexation if line in phase.revenues else prices.inflation
    risen = moved(amounts, wait) * (1 + rise) ** wait
    if link is None or wait == 0:
        return risen
    on_time = phase.assumptions.amounts(prices, project.years)[link.formula]
    agrees = np.isclose(amounts, on_time, rtol=1e-12, atol=0)
    agrees |= (on_time >= 100) & (on_time.round() == amounts)  # saved as a whole number
    is_typed = np.isin(project.years, link.typed_years) | ~agrees
    later = replace(phase.assumptions, start_year=phase.assumptions.start_year + wait)
    recomputed = later.amounts(prices, project.years)[link.formula]
    return np.where(moved(is_typed, wait), risen, recomputed)


@dataclass
class Flows:
    """One phase, decided in one year. Each array has an entry for each of the project's years.

    It serves what lies above ``below``, up to its ``capacity``. A phase with an area of its own has
    a volume of 1 and no limit, so that its price is its planned revenue.
    """

    terms: Contract
    volume: np.ndarray
    price: np.ndarray
    unit_cost: np.ndarray
    fixed_revenue: np.ndarray
    operating: np.ndarray
    capital: np.ndarray
    grant: np.ndarray
    in_band: np.ndarray
    below: float = 0.0
    capacity: float = inf

    def served(self, demand, at=...):
        """``at`` picks one year by its position. By default all years are given."""
        return np.clip(demand * self.volume[at] - self.below, 0, self.capacity)

    def sales(self, demand, at=...):
        return self.price[at] * self.served(demand, at)

    def floored(self, demand, at=...):
        return np.where(self.in_band[at], np.maximum(demand, self.terms.floor), demand)

    def banded(self, demand, at=...):
        """The demand that is paid for."""
        cap = inf if self.terms.cap is None else self.terms.cap
        shared = self.terms.shared_above_cap * np.maximum(demand - cap, 0)
        return self.floored(demand, at) - self.in_band[at] * shared

    def earned(self, demand, at=...):
        """Revenue after the band and the royalty, less running costs."""
        kept = (1 - self.terms.royalty) * self.sales(self.banded(demand, at), at)
        variable = self.unit_cost[at] * self.served(demand, at)
        return kept + self.fixed_revenue[at] - variable - self.operating[at]

    def kinks(self, at):
        """In order, the demands between which ``earned`` is a straight line in one year."""
        limits = []
        if self.volume[at]:
            limits.append(self.below / self.volume[at])
            limits.append((self.below + self.capacity) / self.volume[at])
        kinks = set(limits)
        cap = self.terms.cap
        kept = 1 - self.terms.shared_above_cap
        if self.in_band[at]:
            kinks.add(self.terms.floor)
        if self.in_band[at] and cap is not None:
            kinks.add(cap)
            # Above the cap, the demand that is paid for reaches each limit later.
            kinks.update(cap + (limit - cap) / kept for limit in limits if kept and limit > cap)
        return sorted(kink for kink in kinks if 0 < kink < inf)

    @property
    def own_capital(self):
        return self.overrun_capital(1.0)

    def overrun_capital(self, overrun):
        """Net of both grants. The one in amounts does not follow an overrun."""
        return (1 - self.terms.capital_grant) * overrun * self.capital - self.grant

    @property
    def revenue(self):
        """On plan, fixed revenue included."""
        return self.sales(1.0) + self.fixed_revenue


class Plan:
    """A project under its what-ifs. Phases are counted from zero.

    ``demand`` and ``tariff`` are factors. ``delay_from`` is a phase's name or its index.
    """

    def __init__(self, project, demand=1.0, *, tariff=1.0, delay=0, delay_from=0, late_opening=0):
        self.project = project
        self.demand = demand
        self.tariff = tariff
        self.late_opening = late_opening
        self.years = np.array(project.years)
        self.phases = range(len(project.phases))
        # Each gate decides its own phase. That of the first to earn decides the unavoidable too.
        self.groups, self.first_earning = reference.gate_groups(project)
        self.gated = list(self.groups)
        if isinstance(delay_from, str):
            delay_from = [phase.name for phase in project.phases].index(delay_from)
        self.delays = [delay if k >= (delay_from or 0) else 0 for k in self.phases]
        self.on_time = [self.flows(k, wait=0) for k in self.phases]
        self.gates = self._gates()
        self.latest = self._latest_years()
        self.revealed = self._year_revealed()

    def window(self, k):
        return range(self.gates[k], self.latest[k] + 1)

    def decided_at(self, k, year):
        """The phases that this gate decides, each with its wait. Unavoidable ones never move."""
        return [(j, year - self.gates[k] if j == k else 0) for j in self.groups[k]]

    def later(self, k):
        """The phases with a gate whose obligations and penalties reach back to this one."""
        return [j for j in self.gated if j == k or j > k > self.first_earning]

    def is_obliged(self, k):
        return any(self.project.phases[j].obliged for j in self.later(k))

    def penalty(self, k):
        """The amount that is paid for dropping a phase, and its year."""
        due = [(self.project.phases[j].stop_penalty, self.latest[j]) for j in self.later(k)]
        return max(due, key=lambda each: each[0] * self.discount(each[1]))

    def discount(self, years):
        return reference.discount(self.project, years - self.project.valuation_year)

    def variance(self, year):
        """Of ln demand, from the valuation year."""
        market = self.project.market
        error = log(1 + market.forecast_error**2) if year >= self.revealed else 0
        return float(market.variances(year - self.project.valuation_year)) + error

    def yardstick(self, year):
        """What turns a share of plan into the unit of a year's rule."""
        shared = self.project.shared_demand
        return shared.yardstick(year, self.project.first_year) if shared else 1.0

    def trigger(self, k, year):
        """The share of plan from which a phase must be built in a year."""
        trigger = self.project.phases[k].trigger
        shared = self.project.shared_demand
        volume = shared.volume_in(year, self.project.first_year) if shared else 1.0
        return inf if trigger is None or volume == 0 else trigger / volume

    def flows(self, k, wait):
        """Those of a phase that is decided ``wait`` years after its gate."""
        project = self.project
        lines = self._lines_by_kind(k, wait)
        own_area = Flows(
            terms=project.contract or Contract(),
            volume=np.ones(len(self.years)),
            price=self.tariff * lines["revenue"],
            unit_cost=lines["variable"],
            fixed_revenue=self.tariff * lines["fixed_revenue"],
            operating=lines["operating"],
            capital=lines["capital"],
            grant=lines["grant"],
            in_band=self._band_from(self._first_year(lines["revenue"])),
        )
        if project.shared_demand is None:
            return own_area
        is_open = self.years >= self._opening(k) + wait
        return replace(
            own_area,
            volume=np.array(project.shared_demand.volumes),
            price=self.tariff * is_open * np.array(project.shared_demand.tariffs),
            unit_cost=is_open * np.array(project.shared_demand.unit_costs),
            in_band=self._band_from(self._opening(0)),
            below=sum(ahead.capacity for ahead in project.phases[:k]),
            capacity=project.phases[k].capacity,
        )

    def depreciation(self, k, wait, overrun=1.0):
        flows = self.flows(k, wait)
        if self.project.shared_demand:
            opens = self._opening(k) + wait
        elif flows.revenue.any():
            opens = self._first_year(flows.revenue)
        else:
            others = sum(self.on_time[j].revenue for j in self.phases if j != k)
            opens = self._first_year(others * (self.years > self._first_year(flows.capital)))
        position = min(opens - self.years[0], len(self.years))
        life = self.project.tax.depreciation_years if self.project.tax else 1
        return reference.written_off(flows.overrun_capital(overrun), position, life)

    def profit(self, k, wait):
        """Before tax, with demand at the what-if's level."""
        return self.flows(k, wait).earned(self.demand) - self.depreciation(k, wait)

    def tax(self, k, wait):
        """What a gate adds to each year's tax, with those ahead on time, and each year's rate."""
        if self.project.tax is None:
            return np.zeros((2, len(self.years)))
        ahead = np.zeros(len(self.years))
        for earlier in self.gated[: self.gated.index(k)]:
            ahead += sum(self.profit(j, wait=0) for j in self.groups[earlier])
        own = sum(self.profit(*each) for each in self.decided_at(k, self.gates[k] + wait))
        before, _ = reference.taxes(ahead, self.project.tax)
        after, rates = reference.taxes(ahead + own, self.project.tax)
        return after - before, rates

    def npv(self):
        """With every phase on time, and demand at the what-if's level."""
        net = sum(flows.earned(self.demand) - flows.own_capital for flows in self.on_time)
        net -= sum(self.tax(k, wait=0)[0] for k in self.gated)
        return net @ self.discount(self.years)

    def _first_year(self, amounts):
        return min(self.years[amounts != 0].tolist(), default=inf)

    def _band_from(self, start):
        terms = self.project.contract or Contract()
        return self.years < start + (inf if terms.band_years is None else terms.band_years)

    def _lines_by_kind(self, k, wait):
        phase = self.project.phases[k]
        kinds = ("revenue", "fixed_revenue", "variable", "capital", "operating", "grant")
        lines = {kind: np.zeros(len(self.years)) for kind in kinds}
        for line, kind in phase.kinds.items():
            late = self.delays[k] + (0 if kind in ("capital", "grant") else self.late_opening)
            lines[kind] += line_after_wait(self.project, phase, line, wait + late)
        return lines

    def _first_flow(self, k):
        own = self.on_time[k]
        running = own.price + own.unit_cost + own.fixed_revenue + own.operating
        return self._first_year(running + own.capital + own.grant)

    def _opening(self, k):
        """If it is decided on time. The year may lie past the concession's end."""
        year = self.project.phases[k].opening_year
        if year is None:
            year = self._first_year(self.project.revenues[k])
        if year == inf:  # It earns nothing, and serves the other phases.
            return self._first_flow(k) + 1
        return year + self.delays[k] + self.late_opening

    def _gates(self):
        """Spent money cannot be taken back, and no gate comes after a later phase's."""
        gates = {}
        for k in reversed(self.gated):
            year = self.project.phases[k].decision_year + self.delays[k]
            year = min(year, self.project.years[-1])
            first_flow = min(map(self._first_flow, self.groups[k]))
            if year > first_flow:
                year = max(first_flow - 1, self.project.valuation_year)
            gates[k] = min([year, *gates.values()])
        return [gates.get(k, gates[self.first_earning]) for k in self.phases]

    def _latest_years(self):
        """A phase's own is cut to leave a year of operation. One that it inherits is not.

        No phase waits beyond the own latest year of an obliged phase that it holds up.
        """
        own = {}
        for k in self.gated:
            phase = self.project.phases[k]
            own[k] = self.gates[k]
            if phase.latest_year is not None:
                room = max(self.project.years[-1] - self._opening(k), 0)
                own[k] = max(min(phase.latest_year + self.delays[k], own[k] + room), own[k])
        latest = {}
        for k in self.gated:
            due = [own[j] for j in self.later(k) if self.project.phases[j].obliged]
            opened = latest.get(self.first_earning, 0)
            year = max([own[k], *latest.values()])
            latest[k] = max(min([year, *due]), opened) if k > self.first_earning else year
        return [latest.get(k, latest[self.first_earning]) for k in self.phases]

    def _year_revealed(self):
        """The first with revenue that follows demand, once that phase is decided."""
        firsts = [self._first_year(own.sales(1.0)) for own in self.on_time]
        first = min(firsts)
        return max(first, self.gates[firsts.index(first)] + 1)
