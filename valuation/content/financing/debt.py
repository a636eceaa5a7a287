"""Senior and mezzanine loans: their figures, and what to make of them."""

from dataclasses import dataclass
from itertools import compress

import numpy as np

from valuation.content.elements import figures
from valuation.content.elements.blocks import Block, Card, Cards, Table, Text
from valuation.content.elements.charts import Heatmap, Plot
from valuation.content.elements.figures import Money, chance, exact_percent, number, percent
from valuation.content.financing import debt_detail
from valuation.content.grantor.signing import left_out
from valuation.financing.debt_tree import TOTAL_LOSS
from valuation.financing.loans import DebtLayers, securing_phases
from valuation.financing.security import DEBT_LAYERS
from valuation.financing.usual_debt import LENDERS_LIMIT, WORTH_LENDING, is_funding_debt
from valuation.model.engine.ledger import ledger_of
from valuation.workspace import Workspace

SECURITY_NAMES = {"open_phases": "The phases open by then", "all_phases": "Every phase"}
_NO_CAPACITY = (
    "The tree moves the plan's revenue in proportion to demand, and takes no account of capacity."
)
_GUARANTEED = (
    "Guaranteed or fixed revenue pays the senior interest, however far demand falls. The risk that "
    "it goes unpaid is not counted."
)
_BUSY = (
    "Very high demand can bring a default too, since it adds more to variable costs than to the "
    "revenue that is kept."
)


@dataclass(frozen=True)
class DebtBlocks:
    cards: Cards
    caution: Text | None
    finding: Text
    cover_chart: Plot
    default_chart: Plot
    yield_map: Heatmap
    cover_table: Table

    @property
    def details(self) -> list[Block | None]:
        """All but the cards, in reading order."""
        return [
            self.caution,
            self.finding,
            self.cover_chart,
            self.default_chart,
            self.yield_map,
            self.cover_table,
        ]


@dataclass(frozen=True)
class NoDebtBlocks:
    """A running concession has no layers, and its ``details`` say so."""

    details: list[Text]
    cards: None = None


def layers_left_out(workspace: Workspace) -> Text | None:
    """Why a running concession has no debt layers. None for any other project."""
    return left_out(workspace.project, DEBT_LAYERS)


def debt_blocks(workspace: Workspace) -> DebtBlocks | NoDebtBlocks:
    """For the loans that were entered, or else for loans on the default terms."""
    if reason := layers_left_out(workspace):
        return NoDebtBlocks([reason])
    debt = workspace.loans()
    money = Money.of(workspace.case)
    return DebtBlocks(
        cards=_cards(debt),
        caution=_caution(workspace, debt),
        finding=_finding(workspace, debt, money),
        cover_chart=debt_detail.cover_chart(debt, money),
        default_chart=debt_detail.default_chart(debt),
        yield_map=debt_detail.yield_map(debt),
        cover_table=debt_detail.cover_table(debt, money),
    )


def _cards(debt: DebtLayers) -> Cards:
    def default_card(loan: str, on_plan: float, from_today: float) -> Card:
        caption = "Over the loan's life"
        if debt.variance:
            caption = f"{chance(on_plan)} if it starts on plan"
        meaning = "The chance, seen from today, of ever missing interest."
        return Card(f"{loan} default", chance(from_today), caption, meaning)

    risk = debt.risk
    senior_today, mezzanine_today = debt.default_from_today[:, -1]
    is_lost = risk.mezzanine_yield <= TOTAL_LOSS
    cards = [
        default_card("Senior", risk.senior_default[-1], senior_today),
        default_card("Mezzanine", risk.mezzanine_default[-1], mezzanine_today),
        Card(
            label="Mezzanine yield",
            figure="Total loss" if is_lost else percent(risk.mezzanine_yield),
            caption="A year, after defaults",
            meaning="If demand is on plan when the loans start.",
        ),
    ]
    if not is_lost:
        spread = percent(risk.default_spread)
        cards.append(Card("Default spread", spread, "The coupon less that yield"))
    return Cards(cards)


def _caution(workspace: Workspace, debt: DebtLayers) -> Text | None:
    """The gravest thing that is wrong with the loans, if any is."""
    project = workspace.case
    terms = debt.terms
    risk = debt.risk
    opening = project.first_year + ledger_of(project).first_opening
    is_sized_to_risk = not (workspace.debt.terms or workspace.funding)
    short_years = np.array(terms.years)[debt.income < risk.senior_interest].tolist()
    if terms.first_year < opening:
        title = f"The loans start in {terms.first_year}, before the concession earns anything"
        reason = (
            "The tree pays interest from income alone, so any that is due is missed. Real lenders "
            f"add interest to the loan during construction. Start them in {opening} or later, or "
            "go back to the default terms."
        )
    elif short_years and risk.senior_principal:
        title = f"Even on plan, income does not pay the senior interest in {short_years[0]}"
        reason = (
            "The tree counts that as a default, whether the cause is a ramp-up or building costs. "
            "In practice equity or a reserve would have to fill the gap."
        )
    elif risk.senior_default[-1] > LENDERS_LIMIT:
        title = "A senior lender is unlikely to sign these terms"
        reason = (
            f"The chance of default is above {exact_percent(LENDERS_LIMIT)}. A smaller or shorter "
            "loan, or a revenue floor in these years, may lower it."
        )
    elif is_sized_to_risk and terms.layers.senior_share < WORTH_LENDING:
        title = "These cash flows can carry almost no senior debt"
        reason = (
            f"No loan of {exact_percent(WORTH_LENDING)} of their value is safe enough in the first "
            "years of operation, so the least risky is shown."
        )
    else:
        return None
    return Text(title, [reason], caution=True, folded=True)


def _finding(workspace: Workspace, debt: DebtLayers, money: Money) -> Text:
    risk = debt.risk
    paragraphs = [_loans_paragraph(workspace, debt, money)]
    if debt.variance:
        paragraphs.append(_from_today_paragraph(debt))
    if risk.senior_interest > 0 and not debt.default_revenue(risk.senior_interest).any():
        paragraphs.append(_GUARANTEED)
    if debt.fails_when_busy:
        paragraphs.append(_BUSY)
    paragraphs.append(_default_paragraph(debt, money))
    paragraphs.append(
        "The method counts a loan as repaid if its last interest is covered. The chance that its "
        "security is then worth less than the two loans, which would make refinancing hard, is "
        f"{chance(risk.repayment_shortfall)}."
    )
    paragraphs.append(_tree_paragraph(debt))
    if workspace.project.shared_demand:
        paragraphs.append(_NO_CAPACITY)
    is_lost = risk.mezzanine_yield <= TOTAL_LOSS
    expected = "a total loss" if is_lost else f"{percent(risk.mezzanine_yield)} a year"
    coupon = percent(debt.terms.layers.mezzanine_coupon)
    title = f"The mezzanine lender can expect {expected} on a coupon of {coupon}"
    return Text(title, paragraphs, folded=True)


def _loans_paragraph(workspace: Workspace, debt: DebtLayers, money: Money) -> str:
    project = workspace.case
    risk = debt.risk
    terms = debt.terms
    layers = terms.layers
    securing = [phase.name for phase in compress(project.phases, securing_phases(project, terms))]
    flows = "The flows"
    if len(securing) < len(project.phases):
        flows += f" of {figures.joined(securing)}"
    said = (
        f"{flows} from {terms.first_year} on are then worth {money.words(debt.asset_value)}. "
        f"Against them, a senior loan of {money(risk.senior_principal)} "
        f"({percent(layers.senior_share, 1)}, at {exact_percent(layers.senior_coupon)}) and a "
        f"mezzanine loan of {money(risk.mezzanine_principal)} "
        f"({percent(layers.mezzanine_share, 1)}, paid second) run to the end of {terms.last_year}."
    )
    if is_funding_debt(project, workspace.case_funding, terms):
        said += (
            " The senior loan is the funding plan's debt at that date, held here with no "
            "repayments. The mezzanine is no part of that plan."
        )
    elif workspace.debt.terms is None and risk.senior_default[-1] <= LENDERS_LIMIT:
        said += (
            " They are sized to keep the senior loan's chance of default within "
            f"{exact_percent(LENDERS_LIMIT)}, and start once operations can carry them."
        )
    return said


def _from_today_paragraph(debt: DebtLayers) -> str:
    risk = debt.risk
    senior_today, mezzanine_today = debt.default_from_today[:, -1]
    return (
        f"The yield and the chances of default, {chance(risk.senior_default[-1])} for the senior "
        f"loan and {chance(risk.mezzanine_default[-1])} for the mezzanine, assume that demand is "
        "on plan when the loans start. It may not be. Seen from today, with the same loans, the "
        f"chances are {chance(senior_today)} and {chance(mezzanine_today)}."
    )


def _default_paragraph(debt: DebtLayers, money: Money) -> str:
    revenue = "revenue after any floor or cap," if debt.has_band else "revenue"
    return (
        f"The mezzanine defaults if income, which is {revenue} less all costs, falls below "
        f"{money.words(debt.risk.total_interest)} a year, and the senior loan if it falls below "
        f"{money(debt.risk.senior_interest)}. With no reserve account, one lean period is enough."
    )


def _tree_paragraph(debt: DebtLayers) -> str:
    factors = debt.factors
    return (
        f"The tree has {figures.counted(debt.terms.periods_per_year, 'step')} a year. At each, "
        f"with a chance of {percent(factors.up_probability)}, revenue is multiplied by "
        f"{number(factors.income_up, 4)} and the asset's value by {number(factors.asset_up, 4)}; "
        "otherwise they are divided by these."
    )
