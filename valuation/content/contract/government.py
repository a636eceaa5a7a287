"""What the concession costs the government, and what it brings in."""

from collections.abc import Sequence
from dataclasses import dataclass

from valuation.content.contract.items import ITEMS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Text
from valuation.content.elements.figures import NONE, Money, percent
from valuation.content.elements.sentences import capitalised
from valuation.content.sensitivity.what_ifs import centre_name, why_idle
from valuation.financing.government import expected_values, government_side
from valuation.model.contract.government import PAID, RECEIVED, GovernmentSide, net_receipts
from valuation.model.contract.negotiation import term_values
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario


@dataclass(frozen=True)
class GovernmentSummary:
    cards: Cards
    finding: Text


def side_of(workspace: Workspace) -> GovernmentSide:
    """The government's side of the case, with the workspace's simulation and loans."""
    return government_side(
        workspace.case,
        paths=workspace.simulation.paths,
        seed=workspace.simulation.seed,
        funding=workspace.workable_funding,
    )


def expected_net(case: Workspace | Scenario) -> float:
    """The present value of what the government expects to receive, less what it expects to pay."""
    return net_receipts(expected_values(case.case, case.workable_funding))


def _total(values: dict[str, float], items: Sequence[str]) -> float:
    return sum(values[item] for item in items)


def government_line(workspace: Workspace) -> str:
    """What it pays and receives, for the verdict. Empty if there are no terms."""
    if not workspace.project.has_terms:
        return ""
    values = expected_values(workspace.case, workspace.workable_funding)
    money = Money.of(workspace.case)

    def amount_in(items: Sequence[str]) -> str:
        names = [ITEMS[item].name.lower() for item in items if values[item]]
        if not names:
            return "nothing"
        return f"{money.words(_total(values, items))} in {figures.joined(names)}"

    line = (
        f"The government can expect to pay {amount_in(PAID)}, and to receive {amount_in(RECEIVED)}."
    )
    if _total(values, PAID) or _total(values, RECEIVED):
        line += " Those are averages in today's money, allowing for phases that are never built."
    return line


def government_summary(workspace: Workspace) -> GovernmentSummary:
    """What it expects to pay and receive, and whether the project needs its support."""
    project = workspace.case
    side = side_of(workspace)
    money = Money.of(project)
    cards = _expected_cards(side, money) if project.has_terms else []
    cards.append(_ratio_card(side.self_liquidating_ratio))
    cards.append(_grant_card(side.break_even_grant))
    paragraphs = [
        _forecast_basis(workspace, side),
        f"{_ratio_sentence(side)} {_grant_sentences(project, side)}",
    ]
    finding = Text(_net_title(project, side), paragraphs, folded=True)
    return GovernmentSummary(Cards(cards), finding)


def _expected_cards(side: GovernmentSide, money: Money) -> list[Card]:
    paid = _total(side.present_values, PAID)
    received = _total(side.present_values, RECEIVED)
    return [
        Card.amount("Expects to pay", money, paid, figures.joined(_caption_words(PAID))),
        Card.amount("Expects to receive", money, received, ", ".join(_caption_words(RECEIVED))),
    ]


def _caption_words(items: Sequence[str]) -> list[str]:
    first, *others = (ITEMS[item].word for item in items)
    return [capitalised(first), *others]


def _ratio_card(ratio: float | None) -> Card:
    figure = NONE
    if ratio is not None:
        decimals = 2 if abs(ratio - 1) > 0.005 else 4  # a near miss must not read 1.00
        figure = figures.number(ratio, decimals)
    return Card(
        label="Self-liquidating ratio",
        figure=figure,
        caption="It pays its way" if ratio is None or ratio >= 1 else "It needs support",
        meaning="Inflows over outflows at the WACC, with no grant or guarantee.",
    )


def _grant_card(grant: float | None) -> Card:
    if grant is None:
        caption = "No grant is enough"
    elif grant:
        caption = "Of capital"
    else:
        caption = "None is needed"
    return Card(
        label="Break-even grant",
        figure=NONE if grant is None else percent(grant, 1),
        caption=caption,
        meaning="The share of capital, in all, that brings the NPV to zero.",
    )


def _net_title(project: Project, side: GovernmentSide) -> str:
    if not project.has_terms:
        return "With no terms, the government neither pays nor receives"
    amount = Money.of(project).short(abs(side.net_receipts))
    if side.net_receipts >= 0:
        return f"The government can expect to receive {amount} more than it pays"
    return f"The government can expect to pay {amount} more than it receives"


def _forecast_basis(workspace: Workspace, side: GovernmentSide) -> str:
    project = workspace.case
    chances = [
        f"{figures.chance(chance)} for {phase.name}"
        for phase, chance in zip(project.phases, side.chances, strict=True)
    ]
    basis = (
        f"This is a forecast: demand is centred on {centre_name(workspace)}, and the "
        "concessionaire stops when that pays. The chance of building, seen from today, is then "
        f"{figures.joined(chances)}."
    )
    if project.has_terms:
        basis += " Amounts are present values at the risk-free rate."
    return basis


def _ratio_sentence(side: GovernmentSide) -> str:
    if side.self_liquidating_ratio is None:
        return "The project has no outflows."
    return (
        "If every phase is built, with no grant or guarantee, inflows pay for "
        f"{percent(side.self_liquidating_ratio, 1)} of outflows at the WACC, capital and tax "
        "included."
    )


def _grant_sentences(project: Project, side: GovernmentSide) -> str:
    grant = side.break_even_grant
    if grant is None:
        reason = why_idle(project, "capital_grant") or "All of the capital is not enough."
        return f"No capital grant brings the NPV to zero. {reason}"
    if not (grant and side.break_even_grant_pv):
        return "The NPV needs no grant to reach zero."
    worth = Money.of(project).words(side.break_even_grant_pv)
    said = (
        f"A grant of {percent(grant, 1)} of capital, worth {worth} at the WACC, brings the NPV to "
        "zero."
    )
    signed = []
    if project.contract and project.contract.capital_grant:
        signed.append(f"the {figures.exact_percent(project.contract.capital_grant)}")
    if project.has_grant_lines:
        signed.append("the grant in amounts")
    if signed:
        said += f" That is in place of {figures.joined(signed)} now set."
    return said


def guarantee_text(workspace: Workspace) -> Text | None:
    """The floor's worth to a budget, a market and the concessionaire. None if there is no floor."""
    money = Money.of(workspace.case)
    terms = term_values(workspace.case).terms
    floor = next((each for each in terms if each.term == "floor"), None)
    if floor is None:
        return None
    side = side_of(workspace)
    simulation = workspace.simulation
    called = figures.simulated_chance(side.chance_of_call)
    if side.guarantee_bad_case > 0:
        bad_case = (
            "In a bad case, which is exceeded one time in twenty, it costs "
            f"{money.words(side.guarantee_bad_case)}."
        )
    else:
        bad_case = "Calls are rarer than one in twenty, but one can cost far more than the average."
    return Text(
        f"The chance that the guarantee is called at least once is {called}",
        [
            f"For a budget: it costs {money.words(side.present_values['guarantee'])} on average. "
            f"{bad_case}",
            f"As a price: a market would ask {money.words(side.guarantee_price)} to take the "
            "payments over. That uses risk-neutral demand, which charges for the risk.",
            f"For the concessionaire: the floor adds {money.words(floor.last)} to the staged "
            "value. That is a third figure, after any tax and royalty and at its own WACC.",
            f"The chance and the bad cases come from {simulation.paths:,} simulated paths of "
            f"demand, with seed {simulation.seed}. The other figures use no random numbers.",
        ],
        folded=True,
    )
