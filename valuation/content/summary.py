"""The figures that lead, and what they rest on."""

from dataclasses import replace

from valuation.content import figures
from valuation.content.blocks import Card, Cards
from valuation.content.figures import Money
from valuation.content.names import (
    DRIVER_NAMES,
    HEADLINES,
    MEASURE_NAMES,
    has_own_contract_value,
    in_sentence,
)
from valuation.content.outcomes import loss_card
from valuation.content.what_ifs import changes_from_plan, what_if_words
from valuation.model.levels import MARKET_DRIVERS, Driver, Measure
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace

_MEANINGS: dict[Measure, str] = {
    "npv": "Today's value if every phase is built and demand is on plan",
    "staged": "The NPV plus what the right to stop adds",
    "compound": "The published n-fold option method, on a footing of its own",
}
_UNLESS_ZERO: tuple[Driver, ...] = ("forecast_error", "payout")


def headline_cards(
    workspace: Workspace, *, brief: bool = False, plan: Project | None = None
) -> Cards:
    """The three values, with the chance of a loss beside the staged one."""
    npv, staged, compound = value_cards(workspace, plan).cards
    cards = [npv, staged, loss_card(workspace.case), compound]
    if brief:
        return Cards([replace(card, meaning="") for card in cards])
    return Cards(cards)


def value_cards(workspace: Workspace, plan: Project | None = None, *, brief: bool = False) -> Cards:
    """Changes are measured from ``plan``, by default the workspace's own."""
    project, plan = workspace.case, plan or workspace.project
    result, money = value_project(project), Money.of(project)
    changes = changes_from_plan(project, plan) if project != plan else {}
    meanings = dict(_MEANINGS)
    if has_own_contract_value(project):
        meanings["staged"] = "The NPV plus what the right to stop and the terms add"

    def card(measure: Measure) -> Card:
        unit = money.unit + (f", {changes[measure]} from plan" if changes else "")
        amount = money(result.measure(measure))
        return Card(MEASURE_NAMES[measure], amount, unit, "" if brief else meanings[measure])

    return Cards(list(map(card, HEADLINES)))


def market_line(project: Project) -> str:
    market = project.market
    return ", ".join(
        f"{in_sentence(DRIVER_NAMES[driver])} {figures.percent(market.headline(driver))}"
        + (" over 10 years" if market.varies(driver) else "")
        for driver in MARKET_DRIVERS
        if driver not in _UNLESS_ZERO or getattr(market, driver) != 0
    )


def basis_line(workspace: Workspace) -> str:
    project = workspace.project
    what_ifs = what_if_words(project, workspace.what_ifs)
    return (
        f"{figures.counted(len(project.phases), 'phase')}, {project.first_year} to "
        f"{project.years[-1]}, valued in {project.valuation_year}; {market_line(project)}."
        + f" What if: {what_ifs}."
        * bool(what_ifs)
    )
