"""The funding plan, for lenders and shareholders."""

from dataclasses import dataclass

import numpy as np

from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Text
from valuation.content.elements.figures import NONE, Money, exact, exact_percent, percent
from valuation.content.elements.names import in_sentence
from valuation.content.elements.sentences import paragraph
from valuation.content.financing.bid import bid_of
from valuation.content.financing.lenders import (
    cover_cards,
    cover_finding,
    ratio_text,
    tests_paragraph,
)
from valuation.content.grantor.signing import building_words
from valuation.content.value.phases import irr_text
from valuation.financing.bids import demand_fall
from valuation.financing.borrowing import CoverBasis, Funding, Repayment
from valuation.financing.funding import FundingPlan, funding_plan
from valuation.financing.lenders import LendersCover, lenders_cover, misses
from valuation.model.inputs.project import Project, unsigned_only
from valuation.workspace import Workspace

_NOISE = 1e-9
_MOST_YEARS_LISTED = 5
DEBT = "Debt"
REPAYMENT_NAMES: dict[Repayment, str] = {
    "annuity": "Annuity",
    "equal_principal": "Equal principal",
    "sculpted": "Sculpted to the cover",
}
BASIS_NAMES: dict[CoverBasis, str] = {"after_tax": "After tax", "pre_tax": "Before tax"}
FUNDING_NAMES = {
    "gearing": "Gearing",
    "rate": "Interest rate",
    "years": "Term in years",
    "ramp_up_years": "Ramp-up years",
    "grace_years": "Grace years",
    "repayment": "Repayment",
    "cover": "Lenders' least DSCR",
    "cover_basis": "Cover is measured",
    "reserve_months": "Reserve in months",
    "maintenance_years": "Maintenance years",
}
NO_FUNDING = Text(
    "No funding is set",
    ["Add a loan on usual terms to see the lenders' cover, the equity IRR and the tariff to bid."],
)
NO_SIGNED_LOANS = Text(
    NO_FUNDING.title,
    ["Add the loans as they were signed, to see whether they are still covered."],
)


@dataclass(frozen=True)
class FundingSummary:
    cards: Cards
    finding: Text


def funding_inputs(funding: Funding) -> dict[str, str]:
    """The loans' terms, by their names in a table of inputs."""
    texts: dict[str, str] = {
        "gearing": exact_percent(funding.gearing),
        "rate": exact_percent(funding.rate),
        "repayment": REPAYMENT_NAMES[funding.repayment],
        "cover_basis": BASIS_NAMES[funding.cover_basis],
    }
    inputs = {}
    for field, name in FUNDING_NAMES.items():
        text = texts[field] if field in texts else exact(getattr(funding, field))
        inputs[f"Funding: {in_sentence(name)}"] = text
    return inputs


def funding_summary(workspace: Workspace, funding: Funding) -> FundingSummary:
    """The debt, its cover, the equity IRR and the bid. ``funding`` is that of the case."""
    project = workspace.case
    plan = funding_plan(project, funding)
    bid = None if project.is_running else bid_of(workspace, funding)
    cuts = _cuts_paragraph(plan, term_asked=(workspace.funding or funding).years)
    cover = lenders_cover(project, funding)
    title = cover_finding(cover, project)
    if cuts:
        title += ", with a term cut to fit"
    paragraphs = [
        cuts,
        paragraph(tests_paragraph(cover, funding, project), _remedies(cover, funding, project)),
        _room_paragraph(plan),
        _sizing_paragraph(project, plan),
        _irrs_paragraph(plan),
        bid.paragraph if bid else unsigned_only(project, "The tariff to bid"),
        f"{_basis_sentence(project)} Funding changes neither the NPV nor the other values, whose "
        "WACC already prices it.",
    ]
    return FundingSummary(
        cards=Cards([_debt_card(plan), *ratio_cards(plan), *([bid.card] if bid else [])]),
        finding=Text(title, [own for own in paragraphs if own], folded=True),
    )


def _basis_sentence(project: Project) -> str:
    if project.is_running:
        return f"The loans are those of the signed plan, with {building_words(project)}."
    return "The debt and the equity IRR have every phase built."


def _debt_card(plan: FundingPlan) -> Card:
    project = plan.project
    money = Money.of(project)
    if not project.is_running:
        return Card.amount(DEBT, money, plan.debt, "With interest while building")
    return Card.amount(
        "Debt outstanding",
        money,
        plan.balance[project.past_years - 1] if project.past_years else 0.0,
        f"At the start of {project.valuation_year}",
        f"The loans come to {money.words(plan.debt)} in all, with any that are still to be drawn.",
    )


def ratio_cards(plan: FundingPlan) -> list[Card]:
    """The least DSCR of each of the lenders' tests, the LLCR and the equity IRR."""
    return [*cover_cards(plan.project, plan.funding), _llcr_card(plan), _equity_irr_card(plan)]


def _llcr_card(plan: FundingPlan) -> Card:
    weakest = plan.weakest_loan
    caption = "Times the debt"
    meaning = "Loan life cover ratio: the present value of the cash in its years, over the debt."
    if weakest and len({loan.llcr for loan in plan.loans}) > 1:
        caption = f"The least, for {weakest.phase}"
        meaning += (
            " No loan counts on the cash of a later phase. Of all loans together it is "
            f"{ratio_text(plan.llcr)}."
        )
    return Card("LLCR", ratio_text(weakest.llcr if weakest else None), caption, meaning)


def _equity_irr_card(plan: FundingPlan) -> Card:
    caption = "What shareholders earn a year"
    if len(plan.equity_irrs) > 1:
        caption = "The highest of several"
    elif plan.project.is_running:
        caption = "Over past and future years"
    return Card(
        label="Equity IRR",
        figure=NONE if plan.equity_irr is None else percent(plan.equity_irr),
        caption=caption,
    )


def _cuts_paragraph(plan: FundingPlan, term_asked: int) -> str:
    cuts = [
        f"{loan.phase} to {figures.counted(loan.years, 'year')}"
        for loan in plan.loans
        if loan.years < term_asked
    ]
    if not cuts:
        return ""
    return f"To end with the concession, the loan is cut for {figures.joined(cuts)}."


def _room_paragraph(plan: FundingPlan) -> str:
    """How far demand can fall in the plan as a whole."""
    if plan.min_dscr is None:
        return ""
    project = plan.project
    funding = plan.funding
    # Each fall is None if no fall is enough, and zero if there is no room for one.
    fall_to_limit = demand_fall(project, funding, funding.cover)
    fall_to_default = demand_fall(project, funding, 1.0)
    said = []
    if fall_to_limit is None:
        said.append("no fall in demand loses the cover")
    elif fall_to_limit:
        said.append(f"cover is lost if demand is {percent(fall_to_limit, 1)} lower in every year")
    elif not misses(plan.min_dscr, funding.cover):
        said.append("the least cover is just what lenders ask")
    if fall_to_default is None and fall_to_limit is not None:
        said.append("the cash pays the debt whatever the fall")
    elif fall_to_default and funding.cover > 1:
        said.append(
            f"the cash only just pays the debt at {percent(fall_to_default, 1)} less demand"
        )
    elif unpaid_years := np.compress(misses(plan.dscr, 1), plan.years).tolist():
        said.append(f"shareholders must make up the debt payments in {_years_text(unpaid_years)}")
    phases = "every remaining phase" if project.is_running else "every phase"
    return f"With {phases} built, {', and '.join(said)}." if said else ""


def _remedies(cover: LendersCover, funding: Funding, project: Project) -> str:
    if cover.is_met or project.is_running:  # its loans are signed
        return ""
    ways = ["a lower gearing", "a longer term"]
    if not cover.meets_low_case:
        ways.append("a revenue floor")
    if not cover.meets_on_plan and funding.repayment != "sculpted":
        ways.append("sculpted repayment")
    return (
        f"The cover would be raised by {figures.joined(ways, 'or')}. Ramp-up years and maintenance "
        "years help where a few lean years are the cause."
    )


def _years_text(years: list[int]) -> str:
    if len(years) > _MOST_YEARS_LISTED:
        return f"{len(years)} years from {years[0]} to {years[-1]}"
    return figures.joined([str(year) for year in years])


def _sizing_paragraph(project: Project, plan: FundingPlan) -> str:
    held = [
        f"{project.phases[loan.phase].name} to {percent(loan.gearing, 1)}"
        for loan in plan.schedules
        if loan.gearing < plan.funding.gearing - _NOISE
    ]
    if not held:
        return ""
    return (
        f"The cash cannot carry the whole gearing of {exact_percent(plan.funding.gearing)} at this "
        f"cover, which holds the loan of {figures.joined(held)}. One lean year, such as in a "
        "ramp-up, can limit a sculpted loan, and none counts on the cash of a later phase."
    )


def _irrs_paragraph(plan: FundingPlan) -> str:
    if not plan.equity_irrs:
        return "Equity's flows have no IRR."
    if len(plan.equity_irrs) == 1:
        return ""
    return (
        "Equity's flows change sign more than once, and have the IRRs "
        f"{irr_text(plan.equity_irrs)}."
    )
