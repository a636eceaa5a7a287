"""The least terms that work as rows that a user can apply, each in round figures."""

import math
from dataclasses import dataclass, replace

from valuation.caching import cached
from valuation.financing.lenders import lenders_cover
from valuation.financing.workable import Deal, Instrument, Offer, deal_of
from valuation.model.contract.bad_cases import bad_cases
from valuation.model.contract.bid_cost import BidCosts, bid_costs
from valuation.model.decisions.rules import last_gate
from valuation.model.editing.signing import signed
from valuation.model.engine.cases import base_case
from valuation.model.engine.interruption import in_steps
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.formulas import quoted_price
from valuation.model.inputs.levels import current_level, has_lines_for
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace

BAD_CASE_PATHS = 20_000  # these give a bad case to about 1%
_PRICE_FIGURES = 4
_DECIMALS = 4  # of a share, so to a hundredth of a point


@dataclass(frozen=True, eq=False)
class TermsRow:
    """``instrument`` is None for the current terms.

    The ``costs`` and the ``bad_case`` of the government's payments have every phase built. The
    ``staged_value`` and the ``chance`` of building every phase follow the concessionaire's rule.
    """

    instrument: Instrument | None
    offer: Offer
    costs: BidCosts
    bad_case: float
    staged_value: float
    chance: float
    is_over_budget: bool

    @property
    def cost(self) -> float:
        return float(self.costs.total[0])


def deal_in(workspace: Workspace) -> Deal:
    """The search for the workspace's case."""
    return deal_of(workspace.project, workspace.funding, workspace.what_ifs)


def terms_rows(workspace: Workspace) -> list[TermsRow]:
    """The current terms, and then each answer that changes them, from the cheapest."""
    return _rows(deal_in(workspace), workspace.simulation.seed)


@cached(16)
def _rows(deal: Deal, seed: int) -> list[TermsRow]:
    offers: list[tuple[Instrument | None, Offer]] = [(None, Offer()), *offers_of(deal).items()]
    current, *others = (_row(deal, *own, seed) for own in in_steps(offers))
    return [current, *sorted(others, key=lambda row: row.cost)]


def offers_of(deal: Deal) -> dict[Instrument, Offer]:
    """The answers that work and change the terms, rounded in the concessionaire's favour."""
    offers = {}
    for instrument, answer in deal.answers.items():
        if not (answer.works and can_act(deal.plan, instrument)):
            continue
        offer = _rounded(deal, answer.offer)
        if _changes(deal, instrument, offer):
            offers[instrument] = offer
    return offers


def can_act(plan: Project, instrument: Instrument) -> bool:
    """Whether the plan has the lines that an instrument acts on."""
    return has_lines_for(plan, "tariff" if instrument in ("mix", "less_debt") else instrument)


def _changes(deal: Deal, instrument: Instrument, offer: Offer) -> bool:
    if instrument == "less_debt":
        return True
    # A mix that keeps the floor is the answer for the tariff.
    term: Driver = "floor" if instrument == "mix" else instrument
    now = deal.what_ifs.tariff if term == "tariff" else current_level(deal.plan, term)
    return not math.isclose(getattr(offer, term), now, abs_tol=1e-9)


def _rounded(deal: Deal, offer: Offer) -> Offer:
    """It names a gearing only if lenders would not accept the one that is entered."""
    offer = replace(
        offer,
        tariff=None if offer.tariff is None else _rounded_tariff(deal.plan, offer.tariff),
        capital_grant=offer.capital_grant and _up(offer.capital_grant),
        floor=offer.floor and min(_up(offer.floor), current_level(deal.plan, "cap")),
        royalty=offer.royalty and _down(offer.royalty),
    )
    as_entered = replace(offer, gearing=None)
    funding = deal.funding_on(as_entered)
    if not funding or offer.gearing is None or offer.gearing == funding.gearing:
        return as_entered
    if lenders_cover(deal.case_on(as_entered), funding).is_met:
        return as_entered
    return replace(offer, gearing=_down(offer.gearing))


def _rounded_tariff(plan: Project, change: float) -> float:
    """The next change up that is round, or that gives a round price if the plan has one price."""
    price = quoted_price(plan)
    if price is None:
        return _up(change)
    amount = price.amount * (1 + change)
    decimals = _PRICE_FIGURES - 1 - math.floor(math.log10(amount))
    return _up(amount, decimals) / price.amount - 1


def _up(level: float, decimals: int = _DECIMALS) -> float:
    scale = 10.0**decimals
    return round(math.ceil(round(level * scale, 6)) / scale, decimals)


def _down(level: float) -> float:
    return 0.0 - _up(-level)


def _row(deal: Deal, instrument: Instrument | None, offer: Offer, seed: int) -> TermsRow:
    case = deal.case_on(offer)
    costs = bid_costs(case, deal.case)
    accounts = costs.accounts
    simulated = bad_cases(
        accounts.cases.project,
        "staged",
        committed=True,
        discounts=accounts.comparison_discounts[0],
        budgets=accounts.budgets,
        paths=BAD_CASE_PATHS,
        seed=seed,
    )
    return TermsRow(
        instrument,
        offer,
        costs,
        bad_case=simulated.payments,
        staged_value=float(base_case(case).staged[0]),
        chance=last_gate(case).chance,
        is_over_budget=bool(accounts.is_over_budget.any()),
    )


def with_offer(workspace: Workspace, offer: Offer) -> Workspace:
    """Write the terms into the plan. A tariff takes the place of any tariff what-if."""
    plan = workspace.project
    tariff = offer.tariff or 0.0
    project = signed(offer.with_contract(plan), tariff, offer.length)
    funding = offer.with_gearing(workspace.funding, plan, project)
    # A bid that is quoted against the plan's revenue must go on asking for the same revenue.
    bids = [
        replace(bid, price=(1 + bid.price) / (1 + tariff) - 1)
        if tariff and bid.quoted_as == "change"
        else bid
        for bid in workspace.bids
    ]
    what_ifs = workspace.what_ifs if offer.tariff is None else workspace.what_ifs.without("tariff")
    return replace(workspace.with_terms(project), funding=funding, what_ifs=what_ifs, bids=bids)
