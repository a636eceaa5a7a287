"""What would restore a running concession: its shortfall, and who pays for each remedy."""

from dataclasses import replace
from typing import get_args

import numpy as np

from valuation.content.elements.blocks import Block, Card, Cards, Table
from valuation.content.elements.charts import GREY, ORANGE, Bars, BarSet
from valuation.content.elements.figures import NONE, Money, counted, percent, percent_beside
from valuation.content.elements.names import DRIVER_NAMES, MEASURE_NAMES, level_text
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.financing.bid import price_words, tariff_name
from valuation.content.grantor.cost import USERS_PAY
from valuation.content.grantor.value_for_money import comparison_words
from valuation.model.contract.rebalancing import Remedy, rebalance, shortfall_of
from valuation.model.inputs.formulas import prices_of, quoted_price
from valuation.model.inputs.levels import current_level, has_lines_for, level_limits
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

RESTORE = "What would restore the deal?"
_GOVERNMENT_PAYS = "Government pays, net"
_SHORTFALL = "Shortfall against the plan"
_NO_ENTITLEMENT = (
    "Demand is normally the concessionaire's own risk, so this is the price of a renegotiation "
    "and no entitlement."
)
_OWED_PHASES = "Only the phases that are built or obliged count."


def can_rebalance(workspace: Workspace) -> bool:
    """Whether a phase is built. The other functions here need one, unless they say otherwise."""
    return workspace.project.is_running and staging_of(workspace.case).built > 0


def has_shortfall(workspace: Workspace) -> bool:
    """Whether the shortfall is more than rounding. It takes no search."""
    amount = shortfall_of(workspace.case).amount
    return amount > 0 and Money.of(workspace.case).shows(amount)


def rebalancing_slide(workspace: Workspace) -> list[Block]:
    """The figures over the chart, whose note takes the caveat. Empty unless a phase is built."""
    if not can_rebalance(workspace):
        return []
    chart = remedies_chart(workspace)
    if chart is None:
        return [rebalancing_table(workspace)]
    cards = shortfall_cards(workspace)
    return [replace(cards, note=""), replace(chart, note=paragraph(cards.note, chart.note))]


def remedies_table(workspace: Workspace) -> Table | None:
    """The table behind the slide's chart, if it has one."""
    has_chart = can_rebalance(workspace) and remedies_chart(workspace)
    return rebalancing_table(workspace) if has_chart else None


def shortfall_card(workspace: Workspace) -> Card:
    """How far the value of the years to come is from the plan's, in either direction."""
    project = workspace.case
    found = shortfall_of(project)
    money = Money.of(project)
    meaning = (
        f"With demand on plan, the concession would be worth {money.words(found.on_plan)} to the "
        f"concessionaire today, and it is worth {money.words(found.value)}. {_OWED_PHASES}"
    )
    if has_shortfall(workspace):
        caption = f"The concessionaire's, from {project.valuation_year} on"
        return Card.amount(_SHORTFALL, money, found.amount, caption, meaning)
    caption = "Its value is as planned"
    if money.shows(found.amount):
        caption = f"It is {money.short(-found.amount)} ahead of the plan"
    return Card(_SHORTFALL, "None", caption, meaning)


def shortfall_cards(workspace: Workspace) -> Cards:
    """The shortfall and the loss so far, which take no search."""
    project = workspace.case
    money = Money.of(project)
    label, amount = _so_far(workspace)
    past = Card.amount(
        label,
        money,
        amount,
        f"The concessionaire's, before {project.valuation_year}",
        "This is the gap between the past years' cash flows on plan and the actual ones, after tax "
        "and carried to today at the WACC. It is no part of the shortfall.",
    )
    return Cards([shortfall_card(workspace), past], _NO_ENTITLEMENT * has_shortfall(workspace))


def _so_far(workspace: Workspace) -> tuple[str, float]:
    loss = shortfall_of(workspace.case).past_loss
    is_gain = loss < 0 and Money.of(workspace.case).shows(loss)
    return "Gain so far" if is_gain else "Loss so far", abs(loss)


def remedies_chart(workspace: Workspace) -> Bars | None:
    """Who pays for each remedy that works, from the cheapest. None if there is no shortfall."""
    if not has_shortfall(workspace):
        return None
    project = workspace.case
    money = Money.of(project)
    costs = rebalance(project).costs
    remedies = _cheapest_first(workspace)
    users, government = np.array([costs[remedy] for remedy in remedies]).T
    stacked_on = np.where(users * government > 0, users, 0.0)
    parts = [
        (BarSet(USERS_PAY, GREY, users), users),
        (BarSet(_GOVERNMENT_PAYS, ORANGE, stacked_on + government, stacked_on), government),
    ]
    totals = [costs[remedy].total for remedy in remedies]
    shortfall = money.short(shortfall_of(project).amount)
    title = f"Making good the shortfall of {shortfall} costs the public {money.short(totals[0])}"
    if money.short(totals[0]) != money.short(totals[-1]):
        title += f" to {money.short(totals[-1])}"
    return Bars(
        key="rebalancing",
        title=title,
        note=paragraph(
            f"Each remedy applies from {project.valuation_year} on, and is enough alone.",
            f"Costs are expected amounts, in today's money at {comparison_words(project)}.",
            "The government's part is net of the tax and royalty that a remedy brings in.",
            "An extension is rounded up to whole years, whose running costs the public saves."
            * ("length" in costs),
            _OWED_PHASES,
        ),
        rows=[_remedy_words(workspace, own) for own in remedies],
        scale=Scale.money("Added cost to the public", money),
        sets=[bars for bars, amounts in parts if any(map(money.shows, amounts))],
        labels=[money.short(total) for total in totals],
    )


def rebalancing_table(workspace: Workspace) -> Table:
    """Each remedy, or why it cannot do it. With no shortfall, it has the values that show so."""
    if not has_shortfall(workspace):
        return _no_shortfall_table(workspace)
    project = workspace.case
    money = Money.of(project)
    costs = rebalance(project).costs
    rows = [
        [
            _remedy_words(workspace, remedy, in_full=True),
            *map(money, (*costs[remedy], costs[remedy].total)),
        ]
        for remedy in _cheapest_first(workspace)
    ]
    rows += [
        [f"{_name(workspace, remedy)}: {_why_not(workspace, remedy)}", NONE, NONE, NONE]
        for remedy in get_args(Remedy)
        if remedy not in costs
    ]
    title = f"Any one of {len(costs)} remedies would restore the deal"
    if len(costs) == 1:
        title = "Only a single payment would restore the deal"
    return Table(
        title=title,
        note="",
        headings=["Remedy", USERS_PAY, _GOVERNMENT_PAYS, MEASURE_NAMES["public_cost"]],
        rows=rows,
        unit=f"{money.unit}, at {comparison_words(project)}",
    )


def _no_shortfall_table(workspace: Workspace) -> Table:
    found = shortfall_of(workspace.case)
    money = Money.of(workspace.case)
    label, amount = _so_far(workspace)
    return Table(
        title="There is no shortfall against the plan, so nothing needs to be restored",
        note=_OWED_PHASES,
        headings=["For the concessionaire", "Today"],
        rows=[
            ["Value with demand on plan", money(found.on_plan)],
            ["Value as it stands", money(found.value)],
            ["Ahead of the plan by", money(-found.amount)],
            [label, money(amount)],
        ],
        strong=[2],
        unit=money.unit,
    )


def remedy_sentence(workspace: Workspace) -> str:
    """For the brief: the tariff that would restore the deal. Empty if nothing needs restoring."""
    if not (can_rebalance(workspace) and has_shortfall(workspace)):
        return ""
    name = tariff_name(workspace.project)
    rise = rebalance(workspace.case).tariff
    if rise is None:
        return f"No {name} alone would make good its shortfall."
    return f"A {name} {percent_beside(rise, 0)} higher would make good its shortfall."


def _cheapest_first(workspace: Workspace) -> list[Remedy]:
    """Most cost the same at the WACC, and rounding must not shuffle those."""
    costs = rebalance(workspace.case).costs
    decimals = Money.of(workspace.case).decimals
    return sorted(costs, key=lambda remedy: round(costs[remedy].total, decimals))


def _name(workspace: Workspace, remedy: Remedy) -> str:
    if remedy == "tariff":
        name = tariff_name(workspace.project)
        return "Yearly payment" if name == "payment" else capitalised(name)
    if remedy == "payment":
        return "Single payment"
    return "Extension" if remedy == "length" else DRIVER_NAMES[remedy]


def _remedy_words(workspace: Workspace, remedy: Remedy, *, in_full: bool = False) -> str:
    """Such as "Tariff up 17.6%". The words ``in_full`` also say what it is measured from."""
    level, detail = _level(workspace, remedy)
    return f"{_name(workspace, remedy)} {level}{detail * in_full}"


def _level(workspace: Workspace, remedy: Remedy) -> tuple[str, str]:
    project = workspace.case
    found = rebalance(project)
    if remedy == "payment":
        return f"of {Money.of(project).short(found.shortfall)}", " today, before any tax"
    level = getattr(found, remedy)
    if remedy == "length":
        added = counted(level - len(project.years), "year")
        return f"of {added}", f", to {project.first_year + level - 1}"
    if remedy == "tariff":
        return f"up {percent_beside(level, 0)}", _new_tariff(workspace, level)
    words = f"{'cut to' if remedy == 'royalty' else 'at'} {percent(level, 1)}"
    words += " of plan" * (remedy == "floor")
    now = current_level(project, remedy)
    return words, f", from {level_text(remedy, now)}" if now else ""


def _new_tariff(workspace: Workspace, rise: float) -> str:
    what_if = workspace.what_ifs.tariff
    words = " on this what-if's" if what_if else ""
    price = quoted_price(workspace.project)
    if price and price.kind == "tariff":
        amount = price.amount * (1 + what_if) * (1 + rise)
        plan = workspace.project
        words += f", to {price_words(plan, amount)} at {prices_of(plan).year} prices"
    return words


def _why_not(workspace: Workspace, remedy: Remedy) -> str:
    project = workspace.case
    if remedy == "royalty":
        is_paid = current_level(project, "royalty")
        return "even waiving it is not enough" if is_paid else "there is none to cut"
    if remedy == "length":
        return f"even {level_limits(project, 'length').high:g} years in all are not enough"
    if remedy != "floor":
        return "no rise is enough"
    if not has_lines_for(project, "floor"):
        return "no revenue follows demand"
    if current_level(project, "band_years") < len(project.years):
        return "none is enough within the years that the contract gives it"
    return f"even {level_text('floor', level_limits(project, 'floor').high)} of plan is not enough"
