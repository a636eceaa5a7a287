"""The figures that lead, and what they rest on."""

from dataclasses import replace

from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards
from valuation.content.elements.figures import Money
from valuation.content.elements.names import (
    DRIVER_NAMES,
    HEADLINES,
    MEASURE_NAMES,
    has_own_contract_value,
    in_sentence,
)
from valuation.content.grantor.signing import from_now
from valuation.content.sensitivity.what_ifs import changes_from_plan, what_if_words
from valuation.content.value.outcomes import loss_card
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.results import value_project
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_MEANINGS: dict[Measure, str] = {
    "npv": "Today's value if every phase is built and demand is as forecast.",
    "staged": "The NPV plus what the right to stop and any terms add. Decide by this value.",
    "compound": "The published method values each phase as a chain of options of its own, and adds "
    "them up. Its footing is not the NPV's.",
}


def headline_cards(workspace: Workspace, plan: Project | None = None) -> Cards:
    """The three values, with the chance of a loss beside the staged one."""
    cards = _cards_by_measure(workspace, plan, lead="staged")
    shown = [cards["npv"], cards["staged"], loss_card(workspace.case), cards["compound"]]
    return Cards(shown, note=f"These count the concessionaire's money{from_now(workspace.case)}.")


def value_cards(
    workspace: Workspace, plan: Project | None = None, lead: Measure = "staged"
) -> Cards:
    """The three values. Changes are measured from ``plan``, by default the workspace's own."""
    return Cards(list(_cards_by_measure(workspace, plan, lead).values()))


def _cards_by_measure(
    workspace: Workspace, plan: Project | None, lead: Measure
) -> dict[Measure, Card]:
    project = workspace.case
    if plan is None:
        plan = workspace.project
    result = value_project(project)
    money = Money.of(project)
    if project == as_it_stands(plan):
        captions = _captions(project)
    else:
        changes = changes_from_plan(project, plan)
        captions = {measure: f"{change} from plan" for measure, change in changes.items()}

    cards = {}
    for measure in HEADLINES:
        card = Card.amount(
            MEASURE_NAMES[measure],
            money,
            result.measure(measure),
            caption=captions[measure],
            meaning=_meaning(project, measure),
        )
        cards[measure] = replace(card, leads=measure == lead)
    return cards


def _meaning(project: Project, measure: Measure) -> str:
    if measure == "npv" and project.is_running:
        return (
            "Today's value of the flows still to come, if every phase that is left is built and "
            "demand keeps today's share of plan."
        )
    if measure == "staged" and (project.has_timing or project.shared_demand):
        return "The NPV over all paths of demand, under the best rule. Decide by this value."
    return _MEANINGS[measure]


def _captions(project: Project) -> dict[Measure, str]:
    folds = len(staging_of(project).undecided)
    if staging_of(project).built:
        return {
            "npv": "Building all that is left" if folds else "At today's share of plan",
            "staged": _staged_caption(project),
            "compound": "Built phases count at their NPV",
        }
    has_phases = len(project.phases) > 1
    return {
        "npv": "Building every phase, on plan" if has_phases else "Building it, on plan",
        "staged": _staged_caption(project),
        "compound": f"The published {folds}-fold method",
    }


def _staged_caption(project: Project) -> str:
    result = value_project(project)
    money = Money.of(project)
    added = result.staged_value - result.npv
    is_worthless = verdict(project) == "stop" and not money.shows(result.staged_value)
    if is_worthless and result.npv < 0 and money.shows(result.npv):
        return "Stopping avoids the loss"
    has_terms = has_own_contract_value(project) or project.has_obligations
    is_plain = not (has_terms or project.has_windows or project.shared_demand)
    if is_plain and staging_of(project).undecided:
        return f"The right to stop adds {money.short(added) if money.shows(added) else 'nothing'}"
    # The steps then pull both ways, and the NPV already counts some of the terms.
    if not money.shows(added):
        return "The same as the NPV"
    return f"{money.short(abs(added))} {'below' if added < 0 else 'above'} the NPV"


def market_line(project: Project) -> str:
    """The market's levels in one clause, without those that are left blank."""
    market = project.market
    levels = []
    for driver in MARKET_DRIVERS:
        if getattr(market, driver) == DRIVERS[driver].blank:
            continue
        level = f"{in_sentence(DRIVER_NAMES[driver])} {figures.percent(market.headline(driver))}"
        if market.varies(driver):
            level += " over 10 years"
        levels.append(level)
    return ", ".join(levels)


def basis_line(workspace: Workspace) -> str:
    """What the figures rest on: the phases, the years, the market and any what-if."""
    project = workspace.project
    line = (
        f"{figures.counted(len(project.phases), 'phase')}, {project.first_year} to "
        f"{project.years[-1]}, valued in {project.valuation_year}; {market_line(project)}."
    )
    if what_ifs := what_if_words(project, workspace.what_ifs):
        line += f" What if: {what_ifs}."
    return line
