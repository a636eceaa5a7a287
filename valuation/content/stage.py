"""The words that tell a room which case it is looking at."""

from valuation.content.blocks import Text
from valuation.content.figures import joined
from valuation.content.terms import DRIVER_NAMES, in_sentence, level_text
from valuation.content.what_ifs import what_if_words
from valuation.model.levels import MARKET_DRIVERS
from valuation.model.market import Market
from valuation.scoring import Scenario
from valuation.workspace import Workspace


def stage_heading(workspace: Workspace, scenario: Scenario | None, planned: Market) -> Text:
    project = workspace.project
    departures = [what_if_words(project, workspace.what_ifs)]
    for driver in MARKET_DRIVERS:
        now, before = (level_text(driver, m.headline(driver)) for m in (project.market, planned))
        departures += [f"{in_sentence(DRIVER_NAMES[driver])} {now} in place of {before}"] * (
            now != before
        )
    words = joined([*filter(None, departures)])
    name = f"scenario “{scenario.name}”" if scenario else "current case"
    basis = f"Not the plan: {words}." if words else "As planned."
    return Text("", [f"{project.name}, {name}. {basis}"], caution=bool(words))
