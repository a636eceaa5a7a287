"""Whether the government can afford it: each year's payments, against any budget."""

import numpy as np

from valuation.checks import Floats
from valuation.content.contract.items import ITEMS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Table
from valuation.content.elements.charts import GREY, NAVY, PURPLE, RING, TEAL, Plot, Series
from valuation.content.elements.figures import NONE, Money
from valuation.content.elements.names import MEASURE_NAMES
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.grantor.cost import IF_ALL_BUILT, USERS_PAY, basis_sentence
from valuation.grantor.decision import Decision
from valuation.grantor.side import bad_cases_of
from valuation.model.contract.bad_cases import BadCases
from valuation.model.contract.government import PAID, RECEIVED
from valuation.workspace import Workspace

_EVERY_PHASE = "Every phase built"
_BAD_CASE = "Bad case"
_BUDGET = "Budget"
_VISIBLE = 0.005  # of the highest payment; a line that is nearer to the columns is left out


def simulated(workspace: Workspace) -> BadCases:
    """The bad cases on the workspace's seeded paths."""
    paths, seed = workspace.simulation.paths, workspace.simulation.seed
    return bad_cases_of(workspace.case, paths, seed, committed=workspace.decision.no_bidder)


def dearest_card(workspace: Workspace) -> Card:
    """The most that the government expects to pay in one year."""
    decision = workspace.decision
    label = MEASURE_NAMES["dearest_year"]
    if decision.dearest_year is None:
        return Card(label, NONE, "The government pays nothing")
    meaning = paragraph(
        "This is the most that the government expects to pay in one year, in that year's money and "
        "before any receipts.",
        basis_sentence(workspace),
    )
    caption = f"Government pays in {decision.dearest_year}"
    most = decision.payments.max()
    return Card.amount(label, Money.of(decision.project).showing(most), most, caption, meaning)


def _bad_case_card(workspace: Workspace) -> Card:
    project = workspace.case
    label = "Dearest bad case"
    payments = simulated(workspace).yearly_payments
    worst = int(payments.argmax())
    most = payments[worst]
    if most <= workspace.decision.accounts.cases.noise:
        return Card(label, NONE, "In any year, payments are rarer than one in twenty")
    # A payment that is the same on most paths, such as a grant, may never be exceeded.
    caption = f"Exceeded at most one time in twenty, in {workspace.decision.years[worst]}"
    return Card.amount(label, Money.of(project).showing(most), most, caption)


def budget_cards(workspace: Workspace) -> Cards:
    """The dearest year, the worst bad case, and how the payments stand to any budget."""
    decision = workspace.decision
    project = decision.project
    cards = [dearest_card(workspace)]
    if decision.dearest_year is None:
        return Cards(cards)
    if _BAD_CASE in _lines(workspace):
        cards.append(_bad_case_card(workspace))
    if project.grantor.budget is not None:
        over = decision.years_over_budget
        count = figures.number(len(over))
        cards.append(Card("Years over budget", count, "Expected, if every phase is built"))
        cards.append(Card("Chance of going over", _chance_over(workspace), "In at least one year"))
    return Cards(cards)


def _chance_over(workspace: Workspace) -> str:
    """Payments that are the same on every path go over for certain, or not at all."""
    chance = simulated(workspace).chance_over_budget
    is_certain = chance in (0, 1) and not {_BAD_CASE, _EVERY_PHASE} & set(_lines(workspace))
    follows_demand = workspace.case.grantor.fee_share or workspace.case.has_band
    if is_certain and not follows_demand:
        return figures.percent(chance, 0)
    return figures.simulated_chance(chance)


def over_budget_sentence(decision: Decision) -> str:
    """For a decision that has years over budget."""
    years = decision.years_over_budget
    excess = (decision.payments_with_every_phase - decision.accounts.budgets).max()
    most = Money.of(decision.project).nonzero(excess)
    when = f"in {years[0]}, by {most}"
    if len(years) > 1:
        when = f"in {len(years)} years, first in {years[0]}, by up to {most} a year"
    return f"With every phase built, expected payments exceed the budget {when}."


def _lines(workspace: Workspace) -> dict[str, Floats]:
    """By its name, each line that adds something to the expected payments."""
    decision = workspace.decision
    lines = {
        _EVERY_PHASE: decision.payments_with_every_phase,
        _BAD_CASE: simulated(workspace).yearly_payments,
    }
    visible = _VISIBLE * decision.payments.max()
    lines = {
        name: own for name, own in lines.items() if abs(own - decision.payments).max() > visible
    }
    if decision.project.grantor.budget is not None:
        lines[_BUDGET] = decision.accounts.budgets
    return lines


def _note(workspace: Workspace, lines: dict[str, Floats]) -> str:
    simulation = workspace.simulation
    said = ["Amounts are in each year's own money.", basis_sentence(workspace)]
    if _BAD_CASE in lines:
        said.append(
            f"Each year's bad case is exceeded on one in twenty of {simulation.paths:,} simulated "
            f"paths, with seed {simulation.seed}."
        )
    if _BUDGET in lines:
        said.append(f"The budget is tested before any receipts, and {IF_ALL_BUILT}.")
    return paragraph(*said)


def payments_chart(workspace: Workspace) -> Plot:
    """Each year's payments by kind. If the government pays nothing, it has what users pay."""
    decision = workspace.decision
    money = Money.of(decision.project)
    years = list(decision.years)
    items = {item: amounts[0] for item, amounts in decision.accounts.items.items()}
    lines = {}
    if decision.dearest_year is None:
        users = decision.accounts.users_pay[0]
        title = "No one pays anything"
        if users.any():
            title = f"Users alone pay, up to {money.nonzero(users.max())} a year"
        series = [Series(USERS_PAY, GREY, years, users, "columns")]
        if (receipts := decision.accounts.receipts[0]).any():
            series.append(Series("The government receives", TEAL, years, receipts))
    else:
        lines = _lines(workspace)
        title = _title(workspace, lines)
        series = [
            Series(ITEMS[item].name, ITEMS[item].colour, years, items[item], "columns")
            for item in PAID
            if items[item].max() > decision.accounts.cases.noise
        ]
        colours = {_EVERY_PHASE: NAVY, _BAD_CASE: PURPLE, _BUDGET: RING}
        series += [
            Series(name, colours[name], years, amounts, "dashed" if name == _BAD_CASE else "line")
            for name, amounts in lines.items()
        ]
    return Plot(
        key="payments",
        title=f"{title}, {IF_ALL_BUILT}" if decision.no_bidder else title,
        note=_note(workspace, lines),
        x=Scale("Year", "year"),
        y=Scale.money("A year", money),
        series=series,
    )


def _title(workspace: Workspace, lines: dict[str, Floats]) -> str:
    decision = workspace.decision
    if _BUDGET in lines:
        return f"The chance that any year goes over budget is {_chance_over(workspace)}"
    money = Money.of(decision.project)
    dearest = money.nonzero(decision.payments.max())
    worst = money.nonzero(np.max([decision.payments, lines.get(_BAD_CASE, decision.payments)]))
    # With a line, the columns are only averages.
    subject = "Expected government payments reach" if lines else "The government pays up to"
    title = f"{subject} {dearest} a year"
    return title if worst == dearest else f"{title}, or {worst} in a bad case"


def yearly_table(workspace: Workspace) -> Table:
    """What is paid and received in each year, with the chart's lines."""
    decision = workspace.decision
    accounts = decision.accounts
    money = Money.of(decision.project)

    def of_items(items: tuple[str, ...]) -> dict[str, Floats]:
        return {ITEMS[item].name: accounts.items[item][0] for item in items}

    lines = {} if decision.dearest_year is None else _lines(workspace)
    columns = {USERS_PAY: accounts.users_pay[0], **of_items(PAID)}
    if sum(amounts.any() for amounts in of_items(PAID).values()) > 1:
        columns["All payments"] = decision.payments
    columns |= lines | {
        f"Received: {name.lower()}": own for name, own in of_items(RECEIVED).items()
    }
    columns = {name: own for name, own in columns.items() if abs(own).max() > accounts.cases.noise}
    columns[MEASURE_NAMES["public_cost"]] = accounts.public_cost[0]
    return Table(
        title="What users and the government pay, year by year",
        note=_note(workspace, lines),
        headings=["Year", *columns],
        rows=[
            [figures.year(year), *(money.finer(amounts[place]) for amounts in columns.values())]
            for place, year in enumerate(decision.years)
        ],
        detail=True,
        unit=money.unit,
    )
