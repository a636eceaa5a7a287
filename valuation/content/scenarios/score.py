"""The ranking of scenarios: whose side it takes, and its working."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import NamedTuple

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.charts import BLUE, Bars, BarSet
from valuation.content.elements.figures import NONE
from valuation.content.elements.names import ANSWER_NAMES, METRIC_NAMES, in_sentence
from valuation.content.elements.scales import Scale
from valuation.content.scenarios.comparison import metric_text
from valuation.model.decisions.verdict import verdict
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace
from valuation.workspace.bids import bid_cases
from valuation.workspace.cases import Scenario
from valuation.workspace.metrics import CHANCE_METRICS
from valuation.workspace.scenarios import compared
from valuation.workspace.scoring import (
    Score,
    ScoreLine,
    Side,
    candidates,
    rank_scenarios,
    sides_taken,
)

_VOLATILITY_CAVEAT = (
    "Volatilities differ, and a higher one raises option values: the concessionaire keeps the "
    "gains and can stop before the losses."
)


@dataclass(frozen=True)
class Ranking:
    chart: Bars
    working: Table
    candidates: Sequence[Scenario]


class _SideWords(NamedTuple):
    title: str
    meaning: str


_SIDE_WORDS: dict[tuple[Side, ...], _SideWords] = {
    ("public",): _SideWords(
        "The score takes the public's side",
        "Other things being equal, it ranks the cheaper bid first.",
    ),
    ("concessionaire",): _SideWords(
        "The score takes the concessionaire's side",
        "Other things being equal, it ranks the dearer bid first, since higher tariffs and more "
        "support raise its measures. Do not use it to choose a bid for the public.",
    ),
    ("concessionaire", "public"): _SideWords(
        "The score mixes the public's side and the concessionaire's",
        "Some of its lines favour the dearer bid and some the cheaper, so the weights decide.",
    ),
    (): _SideWords(
        "The score takes neither side", "None of its lines favours a dearer or a cheaper bid."
    ),
}


def _side_words(workspace: Workspace) -> _SideWords:
    return _SIDE_WORDS[tuple(sorted(sides_taken(workspace.criteria)))]


def score_side(workspace: Workspace) -> Text:
    """Whether the score favours the public or the concessionaire, and how to read its points."""
    side = _side_words(workspace)
    units = (
        "Points are in each measure's own unit, and the highest score is best. Use the scale to "
        "bring a ratio or a rate to the size of the amounts."
    )
    return Text(side.title, [side.meaning, units], folded=True)


def ranking(workspace: Workspace) -> Ranking | None:
    """None, unless the score tells the candidates apart."""
    plan = workspace.project
    scenarios = [*compared(workspace), *bid_cases(plan, workspace.bids).usable]
    bids = [copy.name for copy in workspace.scenarios] + [bid.name for bid in workspace.bids]
    ranked = candidates(scenarios, workspace.criteria, plan, bids)
    if not ranked:
        return None
    scores = rank_scenarios(ranked, workspace.criteria, plan)
    decimals = _point_decimals(scores)
    totals = [nan if score.total is None else score.total for score in scores]
    chart = Bars(
        key="scores",
        title=_ranking_title(scores),
        note=_ranking_note(workspace, scenarios, ranked),
        rows=[f"{score.rank or NONE}. {_flagged_name(score.scenario)}" for score in scores],
        scale=Scale("Score (points)", decimals=decimals),
        sets=[BarSet("Score", BLUE, totals)],
        labels=[_points(score.total, decimals) for score in scores],
    )
    return Ranking(chart, _working_table(scores, plan), ranked)


def _ranking_title(scores: Sequence[Score]) -> str:
    leaders = [_flagged_name(score.scenario) for score in scores if score.rank == 1]
    if not leaders:
        return "No scenario has every measure that the score needs"
    return f"{figures.joined(leaders)} {'ranks' if len(leaders) == 1 else 'tie for'} first"


def _ranking_note(
    workspace: Workspace, scenarios: Sequence[Scenario], ranked: Sequence[Scenario]
) -> str:
    side = _side_words(workspace)
    note = f"{side.title}. {side.meaning}"
    left_out = [f"“{scenario.name}”" for scenario in scenarios if scenario not in ranked]
    if left_out:
        note += f" Left out, as no rival bid that goes ahead: {figures.joined(left_out)}."
    feels_volatility = any(line.metric != "public_cost" for line in workspace.criteria)
    if feels_volatility and len({scenario.case.market.volatility for scenario in ranked}) > 1:
        note += f" {_VOLATILITY_CAVEAT}"
    return note


def _flagged_name(scenario: Scenario) -> str:
    if verdict(scenario.case) == "stop":
        return f"{scenario.name} ({in_sentence(ANSWER_NAMES['stop'])})"
    return scenario.name


def _working_table(scores: Sequence[Score], plan: Project) -> Table:
    decimals = _point_decimals(scores)
    rows: list[list[str]] = []
    total_rows = []
    for score in scores:
        rows += [_working_row(score.scenario, line, decimals, plan) for line in score.lines]
        total_rows.append(len(rows))
        total = _points(score.total, decimals)
        rows.append([score.scenario.name, "Score", "", "", "", "", "", total])
    return Table(
        title="Every line of the score is shown with its factors",
        note="A reward is scale × value × weight × the scenario's factor. A penalty is value × "
        "weight. Rates and chances count as fractions. A scenario that lacks a measure is not "
        "ranked.",
        headings=["Scenario", "Measure", "Kind", "Scale", "Value", "Weight", "Factor", "Points"],
        rows=rows,
        strong=total_rows,
    )


def _working_row(scenario: Scenario, line: ScoreLine, decimals: int, plan: Project) -> list[str]:
    criterion = line.criterion
    return [
        scenario.name,
        METRIC_NAMES[criterion.metric],
        "Penalty" if criterion.penalty else "Reward",
        NONE if criterion.penalty else figures.exact(criterion.scale),
        _measured(scenario, line, plan),
        figures.exact(criterion.weight),
        NONE if criterion.penalty else figures.exact(scenario.factor),
        _points(line.points, decimals),
    ]


def _measured(scenario: Scenario, line: ScoreLine, plan: Project) -> str:
    if line.value is None:
        return "none"
    if line.criterion.metric in ("irr", "benefit_cost_ratio", *CHANCE_METRICS):
        return figures.number(line.value, 4)
    return metric_text(scenario, line.criterion.metric, plan)


def _point_decimals(scores: Sequence[Score]) -> int:
    largest = max(abs(line.points or 0) for score in scores for line in score.lines)
    if largest >= 1000:
        return 0
    return 2 if largest >= 1 else 4


def _points(points: float | None, decimals: int) -> str:
    return "no score" if points is None else figures.number(points, decimals)
