"""Rival bids for the grantor's plan, and their ranking by what each costs the public."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, get_args

from valuation import checks
from valuation.caching import cached
from valuation.checks import InputError, settle
from valuation.model.contract.bid_cost import BidCosts, bid_costs
from valuation.model.decisions.rules import last_gate
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.contract import Contract
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.formulas import quoted_price
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace.cases import SavedCases, Scenario

# A bid quotes a tariff a unit, a payment a year, or else a change in all of the plan's revenue.
Quote: TypeAlias = Literal["tariff", "payment", "change"]

MAX_BIDS = 12
BID_TERMS: tuple[Driver, ...] = ("capital_grant", "floor", "cap", "royalty")
DEMAND_TESTS = (0.0, -0.2, 0.2)  # the changes in demand at which bids are costed
_FEWER_PHASES = 0.1  # below the best bid's chance of building every phase


@dataclass(frozen=True)
class Bid:
    """The terms that one bidder asks for. Everything else is as the plan has it."""

    name: str
    length: int
    price: float = 0.0
    quoted_as: Quote = "change"
    capital_grant: float = 0.0
    floor: float = 0.0
    cap: float | None = None
    royalty: float = 0.0

    def __post_init__(self) -> None:
        settle(self, name=checks.label("A bid's name", self.name))
        settle(self, length=DRIVERS["length"].checked(self.length))
        checks.one_of("quoted_as", self.quoted_as, get_args(Quote))
        if self.quoted_as == "change":
            DRIVERS["tariff"].checked(self.price)
        else:
            checks.number(f"The {self.quoted_as} of {self.name}", self.price, 0)
        settle(self, **_terms_of(Contract(**_terms_of(self))))

    @classmethod
    def as_planned(cls, name: str, plan: Project) -> "Bid":
        """A bid for the plan's own terms."""
        bid = cls(name, len(plan.years), **_terms_of(plan.contract or Contract()))
        price = quoted_price(plan)
        return replace(bid, price=price.amount, quoted_as=price.kind) if price else bid

    def tariff_change(self, plan: Project) -> float:
        """Its price as a change in all of the plan's revenue."""
        if self.quoted_as == "change":
            return self.price
        planned = quoted_price(plan)
        if not (planned and planned.kind == self.quoted_as):
            raise InputError(
                f"It quotes a {self.quoted_as} of {self.price:,.12g}, but the plan no longer has "
                f"one {self.quoted_as} to set that against. Enter its price again."
            )
        change = self.price / planned.amount - 1
        highest = DRIVERS["tariff"].limits.high
        if change > highest:
            raise InputError(
                f"Its {self.quoted_as} of {self.price:,.12g} is more than {1 + highest:g} times "
                f"the plan's, {planned.amount:,.12g}. Check its unit."
            )
        return change

    def of(self, plan: Project) -> Scenario:
        """The plan on these terms."""
        signed = plan.with_contract(**_terms_of(self))
        tariff = WhatIfs(tariff=self.tariff_change(plan))
        return Scenario(self.name, apply_what_ifs(signed, tariff, self.length))


def _terms_of(holder: Bid | Contract) -> dict[str, Any]:
    return {term: getattr(holder, term) for term in BID_TERMS}


def bid_cases(plan: Project, bids: Sequence[Bid]) -> SavedCases:
    """In the order of ``bids``. A running concession keeps its bids, but values none of them."""
    cases = SavedCases([], {})
    if plan.is_running:
        return cases
    for bid in bids:
        try:
            cases.usable.append(bid.of(plan))
        except InputError as error:
            cases.faults[bid.name] = str(error)
    return cases


@dataclass(frozen=True, eq=False)
class RankedBid:
    """``costs`` have an entry for each of ``DEMAND_TESTS``.

    ``chance`` is that of building every phase. A bid that ``would_not_pay`` does not go ahead on
    the plan's costs. One that ``builds_less`` has a chance well below that of the best.
    """

    name: str
    rank: int
    costs: BidCosts
    chance: float
    would_not_pay: bool
    builds_less: bool

    @property
    def cost(self) -> float:
        return float(self.costs.total[0])


def as_bid(scenario: Scenario) -> Project:
    """Of its what-ifs only the tariff counts: less demand, or a delay, is not a cheaper bid."""
    return apply_what_ifs(scenario.project, WhatIfs(tariff=scenario.what_ifs.tariff))


@cached(4 * MAX_BIDS)
def costs_of(bid: Project, plan: Project) -> BidCosts:
    """At each of ``DEMAND_TESTS``."""
    return bid_costs(bid, plan, {"demand": DEMAND_TESTS})


def rank_bids(scenarios: Sequence[Scenario], plan: Project) -> list[RankedBid]:
    """The cheapest comes first. Bids that cost the same share a rank."""
    projects = [replace(as_bid(scenario), market=plan.market) for scenario in scenarios]
    costs = [costs_of(project, plan) for project in projects]
    chances = [last_gate(project).chance for project in projects]
    ranked = [
        RankedBid(
            name=scenario.name,
            rank=1 + sum(_is_cheaper(other, own, 0) for other in costs),
            costs=own,
            chance=chance,
            would_not_pay=verdict(project) == "stop",
            builds_less=chance < max(chances) - _FEWER_PHASES,
        )
        for scenario, project, own, chance in zip(scenarios, projects, costs, chances, strict=True)
    ]
    return sorted(ranked, key=lambda bid: bid.rank)


def cheapest(bids: Sequence[RankedBid], demand: float = 0.0) -> list[str]:
    """The names of the bids that cost least at one of ``DEMAND_TESTS``."""
    test = DEMAND_TESTS.index(demand)
    return [
        bid.name
        for bid in bids
        if not any(_is_cheaper(other.costs, bid.costs, test) for other in bids)
    ]


def _is_cheaper(one: BidCosts, other: BidCosts, test: int) -> bool:
    return bool(one.total[test] < other.total[test] - other.accounts.cases.noise)
