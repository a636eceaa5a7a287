"""The funding plan, for lenders and shareholders."""

from dataclasses import dataclass

from valuation.checks import InputError
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Text
from valuation.content.elements.figures import NONE, Money, exact, exact_percent, percent
from valuation.content.elements.names import in_sentence
from valuation.content.financing.bid import bid_of
from valuation.content.financing.ratios import least_dscr_text, limit_text, ratio_text
from valuation.content.value.phases import irr_text
from valuation.financing.bids import demand_fall
from valuation.financing.borrowing import CoverBasis, Funding, Repayment
from valuation.financing.funding import FundingPlan, funding_plan
from valuation.model.inputs.project import Project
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
    "grace_years": "Grace years",
    "repayment": "Repayment",
    "cover": "Lenders' least DSCR",
    "cover_basis": "Cover is measured",
    "reserve_months": "Reserve in months",
}
NO_FUNDING = Text(
    "No funding is set",
    ["Add a loan on usual terms to see the lenders' cover, the equity IRR and the tariff to bid."],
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
    bid = bid_of(workspace, funding)
    debt = Card.amount(DEBT, Money.of(project), plan.debt, "With interest while building")
    cuts = _cuts_paragraph(plan, term_asked=(workspace.funding or funding).years)
    title = _cover_finding(plan)
    if cuts:
        title += ", with a term cut to fit"
    paragraphs = [
        cuts,
        _cover_paragraph(project, plan),
        _sizing_paragraph(project, plan),
        _irrs_paragraph(plan),
        bid.paragraph,
        "This assumes that every phase is built. Funding changes neither the NPV nor the other "
        "values, whose WACC already prices it.",
    ]
    return FundingSummary(
        cards=Cards([debt, *ratio_cards(plan), bid.card]),
        finding=Text(title, [paragraph for paragraph in paragraphs if paragraph], folded=True),
    )


def cover_line(workspace: Workspace) -> str:
    """Whether the lenders are covered, for the verdict. Empty if there is no funding."""
    funding = workspace.case_funding
    if not funding:
        return ""
    try:
        plan = funding_plan(workspace.case, funding)
    except InputError as error:
        return f"The lenders' cover could not be tested. {error}"
    if plan.min_dscr is None:
        return f"{_cover_finding(plan)}."
    return (
        f"{_cover_finding(plan)}, if every phase is built: in the tightest year it is "
        f"{least_dscr_text(plan)} times the debt payments, and they ask for {limit_text(funding)}."
    )


def ratio_cards(plan: FundingPlan) -> list[Card]:
    """The least DSCR, the LLCR and the equity IRR."""
    return [_dscr_card(plan), _llcr_card(plan), _equity_irr_card(plan)]


def _dscr_card(plan: FundingPlan) -> Card:
    return Card(
        label="Least DSCR",
        figure=least_dscr_text(plan),
        caption=f"Lenders ask {limit_text(plan.funding)}",
        meaning="Debt service cover ratio: a year's cash over its interest and principal.",
        leads=True,
    )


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
    has_several = len(plan.equity_irrs) > 1
    return Card(
        label="Equity IRR",
        figure=NONE if plan.equity_irr is None else percent(plan.equity_irr),
        caption="The highest of several" if has_several else "What shareholders earn a year",
    )


def _cover_finding(plan: FundingPlan) -> str:
    if not plan.debt:
        return "Nothing is borrowed"
    short_years = plan.years_below(plan.funding.cover)
    if short_years:
        return f"The cash misses the lenders' cover in {len(short_years)} of the years"
    return "The cash meets the lenders' cover in every year"


def _cuts_paragraph(plan: FundingPlan, term_asked: int) -> str:
    cuts = [
        f"{loan.phase} to {figures.counted(loan.years, 'year')}"
        for loan in plan.loans
        if loan.years < term_asked
    ]
    if not cuts:
        return ""
    return f"To end with the concession, the loan is cut for {figures.joined(cuts)}."


def _cover_paragraph(project: Project, plan: FundingPlan) -> str:
    if plan.min_dscr is None:
        return ""
    funding = plan.funding
    # Each fall is None if no fall is enough, and zero if there is no room for one.
    fall_to_limit = demand_fall(project, funding, funding.cover)
    fall_to_default = demand_fall(project, funding, 1.0)
    said = []
    if fall_to_limit is None:
        said.append("No fall in demand loses the cover.")
    elif fall_to_limit:
        said.append(f"Cover is lost if demand is {percent(fall_to_limit, 1)} lower in every year.")
    elif plan.min_dscr >= funding.cover - _NOISE:
        said.append("The least cover is just what lenders ask, so it has no room to fall.")
    if fall_to_default is None and fall_to_limit is not None:
        said.append("Whatever the fall in demand, the cash still pays the debt.")
    elif fall_to_default and funding.cover > 1:
        fall = percent(fall_to_default, 1)
        said.append(f"With demand {fall} lower, the cash only just pays the debt.")
    elif unpaid_years := plan.years_below(1):
        when = _years_text(unpaid_years)
        said.append(f"In {when} the cash does not pay the debt, and shareholders make it up.")
    if plan.years_below(funding.cover):
        said.append("A lower gearing, a longer term or sculpted repayment would raise the cover.")
    return " ".join(said)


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
