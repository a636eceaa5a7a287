"""The tariff that earns shareholders their target, and whether lenders could accept it."""

from dataclasses import dataclass

from valuation.checks import InputError
from valuation.content.elements.blocks import Card
from valuation.content.elements.figures import NONE, Money, exact, exact_percent, percent
from valuation.content.elements.names import in_sentence, level_text
from valuation.content.financing.lenders import cover_finding, dscr_text
from valuation.financing.bids import bid_tariff, covering_tariff
from valuation.financing.borrowing import Funding, fitted_funding
from valuation.financing.funding import funding_plan
from valuation.financing.lenders import lenders_cover
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.formulas import quoted_price, unit_tariff
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

_LABEL = "Bid tariff"
_SAME_IRR = 1e-6


@dataclass(frozen=True)
class Bid:
    card: Card
    paragraph: str


def bid_of(workspace: Workspace, funding: Funding) -> Bid:
    """``funding`` is that of the workspace's case. If no tariff will do, the paragraph says why."""
    project = workspace.at_planned_tariff
    target = workspace.targets.equity_irr
    caption = f"From plan, for an equity IRR of {exact_percent(target)}"
    try:
        change = bid_tariff(project, funding, target)
    except InputError as error:
        return Bid(Card(_LABEL, NONE, caption), str(error))
    priced = apply_what_ifs(project, WhatIfs(tariff=change))
    plan = funding_plan(priced, fitted_funding(funding, project, priced))
    is_exact = any(abs(irr - target) < _SAME_IRR for irr in plan.equity_irrs)
    earned = exact_percent(target) if is_exact else f"just over {exact_percent(target)}"
    said = f"A tariff {_tariff_words(workspace, change)} earns shareholders {earned} a year."
    cover = lenders_cover(priced, plan.funding)
    if not cover.is_met:
        caption += ", but too low for lenders"
        said += f" At that tariff, {in_sentence(cover_finding(cover, priced))}."
        enough = covering_tariff(project, funding, above=change)
        if enough is not None:
            tariff = _tariff_words(workspace, enough)
            said += f" A tariff {tariff} is the least that meets both of the lenders' tests."
    elif plan.debt:
        least = dscr_text(cover.on_plan, funding.cover)
        said += f" The least DSCR is then {least}, and both of the lenders' tests are met."
    meaning = "This is the change from the plan's tariff, as the Tariff what-if takes it."
    if workspace.what_ifs.without("tariff").levels:
        meaning += " The other what-ifs apply."
    return Bid(Card(_LABEL, percent(change, signed=True), caption, meaning), said)


def _tariff_words(workspace: Workspace, change: float) -> str:
    """Such as "4.10% above plan, or € 2.6 a unit,"."""
    side = "above" if change > 0 else "below"
    words = f"{percent(abs(change))} {side} plan"
    price = unit_tariff(workspace.project) * (1 + change)
    return f"{words}, or {price_words(workspace.project, price)}," if price else words


def price_words(project: Project, price: float) -> str:
    """A tariff to four figures, such as "€ 2.6 a unit"."""
    return f"{project.currency}\u00a0{exact(float(f'{price:.4g}'))} a unit".strip()


def tariff_name(plan: Project) -> str:
    """What its revenue is called: a payment if it is fixed, and a fee if the government pays it."""
    if plan.all_revenue_is_fixed:
        return "payment"
    return "fee" if plan.grantor.fee_share == 1 else "tariff"


def tariff_text(plan: Project, change: float) -> str:
    """Such as "tariff € 2.6 a unit (+4%)", or "tariff +4%" for a plan that has no one price."""
    name = tariff_name(plan)
    price = quoted_price(plan)
    if price is None:
        return f"{name} {level_text('tariff', change)}"
    amount = price.amount * (1 + change)
    words = price_words(plan, amount)
    if price.kind == "payment":
        words = f"{Money.of(plan).short(amount, digits=4)} a year"
    return f"{name} {words} ({level_text('tariff', change)})"
