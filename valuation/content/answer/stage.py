"""The views that a room is offered, and the words that tell it which case it is looking at."""

from collections.abc import Callable

from valuation.content.elements.blocks import Block
from valuation.content.elements.figures import joined
from valuation.content.elements.names import DRIVER_NAMES, in_sentence, level_text
from valuation.content.grantor.bids import bids_slide
from valuation.content.grantor.slides import GRANTOR_SLIDES
from valuation.content.sensitivity.what_ifs import what_if_words
from valuation.content.value import bridge, decisions, fan, outcomes
from valuation.model.inputs.drivers import MARKET_DRIVERS
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.market import Market
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario
from valuation.workspace.scenarios import CURRENT


def _phases(workspace: Workspace) -> list[Block]:
    return [decisions.phases_table(workspace)]


def _demand(workspace: Workspace) -> list[Block]:
    chart = fan.fan_slide(workspace.case)
    return [chart] if chart else []


def _outcomes(workspace: Workspace) -> list[Block]:
    return [outcomes.outcome_chart(workspace.case) or outcomes.outcome_table(workspace.case)]


def _bridge(workspace: Workspace) -> list[Block]:
    return [bridge.bridge_chart(workspace.case)]


def stage_views(workspace: Workspace) -> dict[str, Callable[[Workspace], list[Block]]]:
    """By its name, what each view between the verdict and the heatmap shows of a case.

    A view of a feature that the project does not have is left out.
    """
    plan = workspace.project
    is_wanted = {
        "Demand": has_lines_for(plan, "demand"),
        "Cost": plan.involves_government,
        "Budget": plan.involves_government,
        "Bids": bool(workspace.bids) and not plan.is_running,
        "Value for money": not plan.is_running,
        "Two ways": not plan.is_running,
        "Lenders": workspace.funding is not None,
        "Later phases": has_lines_for(plan, "demand") and len(staging_of(plan).gated) > 1,
        "Heatmap": False,  # the stage colours it after the edit is drawn
    }
    views = {
        "Phases": _phases,
        "Demand": _demand,
        "Outcomes": _outcomes,
        "Bridge": _bridge,
        "Bids": bids_slide,
    }
    own = GRANTOR_SLIDES if workspace.side == "grantor" else views
    return {name: view for name, view in own.items() if is_wanted.get(name, True)}


def stage_heading(workspace: Workspace, source: Scenario, plan: Project) -> str:
    """The project, the scenario that it was loaded from, and how it departs from the plan."""
    project = workspace.project
    name = project.name
    if source.name != CURRENT:
        name += f", scenario “{source.name}”"
        if not workspace.as_scenario(CURRENT).is_same_case(source):
            name += ", changed here"
    departures = []
    if what_ifs := what_if_words(project, workspace.what_ifs):
        departures.append(what_ifs)
    departures += _market_departures(project.market, planned=plan.market)
    return f"{name}. Not the plan: {joined(departures)}" if departures else name


def _market_departures(market: Market, planned: Market) -> list[str]:
    """Only those large enough to show."""
    departures = []
    for driver in MARKET_DRIVERS:
        level = level_text(driver, market.headline(driver))
        planned_level = level_text(driver, planned.headline(driver))
        if level != planned_level:
            name = in_sentence(DRIVER_NAMES[driver])
            departures.append(f"{name} {level} in place of {planned_level}")
    return departures
