"""The presenter's controls: a scenario, the what-ifs, the market and the view."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from valuation.content.blocks import Text
from valuation.content.stage import stage_heading
from valuation.model.market import Market
from valuation.scoring import Scenario
from valuation.ui.components.form import group
from valuation.ui.editors import fields, what_ifs
from valuation.ui.state.current import editing
from valuation.ui.state.session import Session
from valuation.workspace import Workspace

KEY = "stage"


@dataclass
class _Stage:
    """What lasts while the page is open. A scenario is shown from a copy, and stays as saved."""

    market: Market
    copies: dict[Scenario, Session] = field(default_factory=dict)


def stage_controls(session: Session, views: Sequence[str]) -> tuple[Workspace, str, Text]:
    """Returns the case on stage, the chosen view, and words that name the case."""
    stage: _Stage = session.view.setdefault(KEY, _Stage(session.project.market))
    scenarios, shown, scenario = session.workspace.scenarios, session, None
    with group("stage-what-ifs", "row"):
        # Numbers keep a scenario that is called “Current case” apart from it.
        names = ["Current case", *(f"{n}. {s.name}" for n, s in enumerate(scenarios, start=1))]
        if scenarios and (place := fields.pick("Scenario", "stage-scenario", names)):
            scenario = scenarios[place - 1]
            shown = stage.copies.setdefault(scenario, Session(session.workspace.showing(scenario)))
        with editing(shown):
            what_ifs.departures(in_full=False)
    planned = scenario.project.market if scenario else stage.market
    heading = stage_heading(shown.workspace, scenario, planned)
    with group("stage-views", "row"):
        view = fields.tabs("stage-view", *views)
        with_market = fields.view_switch("Market", "stage-market")
        with editing(shown):
            what_ifs.back_to_plan(planned)
    if with_market:
        with group("stage-market", "row"), editing(shown):
            what_ifs.market(in_full=False)
    return shown.workspace, view, heading
