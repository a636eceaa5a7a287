"""The range of outcomes: building in stages, beside building everything."""

import math
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Table
from valuation.content.elements.charts import BLUE, GREY, ORANGE, PURPLE, Plot, Series
from valuation.content.elements.figures import Figure, Money, percent
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.model.decisions.outcomes import OUTCOME_PATHS, Outcomes, risk
from valuation.model.decisions.verdict import outlook
from valuation.model.engine.cases import base_case
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

LOSS_CHANCE = "Chance of a loss"

# Quantiles of the paths' NPVs.
_BAD = 0.1
_MIDDLE = 0.5
_GOOD = 0.9
CASES = (_BAD, _MIDDLE, _GOOD)
_LOWEST_DRAWN = 0.002
_HIGHEST_DRAWN = 0.97  # a few good paths lie very far out

_MOST_BARS = 20
_WORTH_SAYING = 0.01  # of the paths
_SAMPLING_ERROR = 0.01  # of the range from the bad case to the good
_MATERIAL_GAP = 0.01  # of the staged value


class _Strategy(NamedTuple):
    """A way of building, and what comes of it."""

    name: str
    outcomes: Outcomes
    chance_of_loss: float  # once started


def loss_card(project: Project) -> Card:
    """The chance of a loss, over a caption that says what most qualifies it."""
    caption = _bad_case(project)
    if risk(project).anyway:
        caption = "If it goes ahead anyway"
    elif chance_of_never_starting(project):
        caption = "Once it has started"
    meaning = (
        f"Of the {OUTCOME_PATHS:,} simulated paths, those that pass the first gate are counted. "
        "This share of them ends with a negative NPV."
    )
    if staging_of(project).built:
        meaning = (
            f"In this share of the {OUTCOME_PATHS:,} simulated paths, the flows from "
            f"{project.valuation_year} on have a negative NPV. Past losses are not counted."
        )
    return Card(LOSS_CHANCE, loss_chance(project), caption, meaning)


def loss_chance(project: Project) -> Figure:
    """Once started, building in stages. Beside “do not go ahead”, it is that of starting anyway."""
    found = risk(project)
    return _loss_chance(project, found.in_stages, found.chance_of_loss)


def chance_of_never_starting(project: Project) -> float:
    """Zero if the outcomes start anyway, or if it is too unlikely to be worth saying."""
    chance = 0.0 if risk(project).anyway else 1 - outlook(project).from_today[0]
    return chance if chance >= _WORTH_SAYING else 0.0


def is_loss_likely(project: Project) -> bool:
    """Whether the chance of a loss is over a half, once it is rounded as it is shown."""
    return round(risk(project).chance_of_loss, 2) > 0.5


def _bad_case(project: Project) -> str:
    outcomes = risk(project).in_stages
    money = Money.of(project)
    if _is_certain(project, outcomes):
        return "Nothing uncertain moves the outcome"
    worst = outcomes.quantile(_BAD)
    if not money.shows(worst):
        return "1 time in 10, it gains nothing"
    if worst < 0:
        return f"1 in 10 loses {money.short(-worst)} or more"
    return f"9 in 10 gain {money.short(worst)} or more"


def outcome_blocks(project: Project) -> list[Plot | Table]:
    """The chart, if there is anything to draw, and the table."""
    chart = outcome_chart(project)
    table = outcome_table(project)
    return [chart, table] if chart else [table]


def _strategies(project: Project) -> list[_Strategy]:
    """In stages, and then everything, unless no path tells them apart."""
    found = risk(project)
    if staging_of(project).built:
        staged_name = "By the best rule"
        committed_name = "Every phase that is left"
        if not staging_of(project).undecided:
            committed_name = "What is built"
    elif len(project.phases) == 1:
        staged_name = "Built if it pays"
        committed_name = "Built, come what may"
    else:
        staged_name = "Started anyway, in stages" if found.anyway else "In stages"
        committed_name = "Every phase, come what may"
    if project.has_windows and not staging_of(project).built:
        committed_name = "Every phase on its planned date"
    committed = _Strategy(committed_name, found.committed, found.committed.chance_of_loss)
    if found.in_stages.is_same_as(found.committed):
        return [committed]
    return [_Strategy(staged_name, found.in_stages, found.chance_of_loss), committed]


def _is_certain(project: Project, outcomes: Outcomes) -> bool:
    return outcomes.quantile(1) - outcomes.quantile(0) <= value_project(project).negligible


def _loss_chance(project: Project, outcomes: Outcomes, chance: float) -> Figure:
    if _is_certain(project, outcomes):
        return percent(chance, 0)
    return figures.simulated_chance(chance)


def outcome_table(project: Project) -> Table:
    """For each way of building, the chance of a loss and three quantiles of the NPV."""
    money = Money.of(project)
    note = paragraph(
        f"NPVs on {OUTCOME_PATHS:,} seeded paths.",
        _never_starting(project),
        _errors_not_set(project),
        _tax_gap(project),
    )
    rows = []
    for name, outcomes, chance in _strategies(project):
        cases = [money(outcomes.quantile(share)) for share in CASES]
        rows.append([name, _loss_chance(project, outcomes, chance), *cases])
    return Table(
        "The bad, the middle and the good case",
        note,
        headings=["Outcome", LOSS_CHANCE, "Bad, 1 in 10", "Middle", "Good, 1 in 10"],
        rows=rows,
        strong=[0],
        unit=money.unit,
    )


def _never_starting(project: Project) -> str:
    if not (chance := chance_of_never_starting(project)):
        return ""
    return (
        f"In stages, {percent(chance, 0)} of them never start. The three cases include those "
        "paths, and the chance of a loss leaves them out."
    )


def _errors_not_set(project: Project) -> str:
    errors = {"forecast": project.market.forecast_error, "capital": project.market.capital_error}
    if base_case(project).revealed.item() <= 0:  # it is spent, whatever it was
        del errors["forecast"]
    not_set = [name for name, error in errors.items() if not error]
    return f"No {figures.joined(not_set, 'or')} error is set." if not_set else ""


def _tax_gap(project: Project) -> str:
    gap = risk(project).tax_gap
    money = Money.of(project)
    if abs(gap) <= _MATERIAL_GAP * abs(value_project(project).staged_value) or not money.shows(gap):
        return ""
    return (
        f"With each path's own tax, the best rule averages {money.words(abs(gap))} "
        f"{'less' if gap < 0 else 'more'} than the staged value, which taxes every departure from "
        "plan at the plan's rate, even in a year of losses."
    )


def outcome_chart(project: Project) -> Plot | None:
    """A histogram of the paths' NPVs. None if every path ends alike."""
    money = Money.of(project)
    strategies = _strategies(project)
    if all(_is_certain(project, outcomes) for _, outcomes, _ in strategies):
        return None
    npv_scale = Scale.money("NPV", money)
    edges, middles = _bins(strategies, npv_scale)

    leading, *others = strategies
    series = _columns(project, leading.outcomes, edges, middles)
    for name, outcomes, _ in others:
        series.append(Series(name, PURPLE, middles, outcomes.shares_between(edges), "dashed"))

    note = (
        f"{leading.name}: each column is the share of {OUTCOME_PATHS:,} paths that end with that "
        "NPV."
    )
    off_chart = max(1 - outcomes.shares_between(edges).sum() for _, outcomes, _ in strategies)
    if off_chart >= _WORTH_SAYING:
        note += f" The most extreme, up to {percent(off_chart, 0)}, are off the chart."
    return Plot(
        "outcomes",
        _finding(project, strategies, money),
        note,
        x=npv_scale,
        y=Scale("Share of paths", "percent", decimals=1),
        series=series,
    )


def _bins(strategies: list[_Strategy], scale: Scale) -> tuple[Floats, Floats]:
    """Their edges and middles. Edges are multiples of the width, so none mixes losses and gains."""
    lowest = min(outcomes.quantile(_LOWEST_DRAWN) for _, outcomes, _ in strategies)
    highest = max(outcomes.quantile(_HIGHEST_DRAWN) for _, outcomes, _ in strategies)
    width = scale.step(lowest, max(highest, lowest + scale.last_digit), _MOST_BARS)
    first = math.floor(lowest / width)
    last = math.floor(highest / width) + 1
    edges = np.arange(first, last + 1, dtype=np.float64) * width
    return edges, edges[:-1] + width / 2


def _columns(project: Project, outcomes: Outcomes, edges: Floats, middles: Floats) -> list[Series]:
    """Losses and gains. Paths that never start are neither, and are stacked on the first gain."""
    shares = outcomes.shares_between(edges)
    unstarted = np.zeros(len(middles))
    if chance_of_never_starting(project) and not project.phases[0].stop_penalty:
        just_zero = np.array([0, np.nextafter(0, 1)])
        unstarted[edges[:-1] == 0] = outcomes.shares_between(just_zero)
    losses = np.where(middles < 0, shares, 0.0)
    gains = np.where(middles > 0, shares, 0.0) - unstarted
    columns = [
        Series("Loss", ORANGE, middles, losses, "columns"),
        Series("Gain", BLUE, middles, gains, "columns"),
        Series("Never starts", GREY, middles, unstarted, "columns"),
    ]
    return [series for series in columns if np.any(series.y)]


def _finding(project: Project, strategies: list[_Strategy], money: Money) -> str:
    leading = strategies[0].outcomes
    committed = strategies[-1].outcomes  # the same, if there is only one
    bad = leading.quantile(_BAD)
    good = leading.quantile(_GOOD)
    saved = bad - committed.quantile(_BAD)
    if saved > _SAMPLING_ERROR * (good - bad) and money.shows(saved):
        cases = money.range(bad - saved, bad)
        right = "The best rule" if project.has_windows else "Staging"
        return f"{right} lifts the one-in-ten bad case from {cases}"
    return f"Eight outcomes in ten lie between {money.range(bad, good, 'and')}"
