"""The words that tell a room which case it is looking at."""

from valuation.content.blocks import Text
from valuation.content.figures import joined
from valuation.content.names import DRIVER_NAMES, in_sentence, level_text
from valuation.content.what_ifs import what_if_words
from valuation.model.levels import MARKET_DRIVERS
from valuation.workspace import Workspace
from valuation.workspace.scoring import Scenario


def stage_heading(workspace: Workspace, source: Scenario) -> Text:
    project, planned = workspace.project, source.project.market
    departures = [what_if_words(project, workspace.what_ifs)]
    for driver in MARKET_DRIVERS:
        now, before = (level_text(driver, m.headline(driver)) for m in (project.market, planned))
        departures += [f"{in_sentence(DRIVER_NAMES[driver])} {now} in place of {before}"] * (
            now != before
        )
    words = joined([*filter(None, departures)])
    name = f"scenario “{source.name}”" if source in workspace.scenarios else "current case"
    name += ", changed here" * (workspace.as_scenario(source.name, source.factor) != source)
    basis = f"Not the plan: {words}." if words else "As planned."
    return Text("", [f"{project.name}, {name}. {basis}"], caution=bool(words))
