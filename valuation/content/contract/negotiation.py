"""The contract's terms: what each is worth, and what could stand in for a part of the tariff."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from valuation.checks import MAX_YEARS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.charts import Bars
from valuation.content.elements.figures import NONE, Money, exact_percent, percent
from valuation.content.elements.names import DRIVER_NAMES, in_sentence, term_name
from valuation.content.sensitivity.what_ifs import why_idle
from valuation.content.value.bridge import Step, is_worth_a_slide, obligation_step, waterfall
from valuation.content.value.thresholds import DemandUnit, demand_heading, stop_text
from valuation.model.contract.negotiation import Trades, tariff_trades, term_values
from valuation.model.decisions.rules import Window, best_gates, gated_windows
from valuation.model.decisions.verdict import staged_steps
from valuation.model.engine.results import value_project
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import current_level, level_limits
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.intervals import Intervals
from valuation.workspace import Workspace

NO_TERMS = Text(
    "No terms are set",
    ["Stopping is free, nothing is guaranteed and there is no tax. Enter a term to value it."],
)
_NOT_A_PRICE = Text(
    "The worth of a floor or a cap here is not a market price",
    [
        "It is the payments that can be expected once a phase is built, discounted at the WACC "
        "like the phase's other flows. An insurer would often ask several times as much for a "
        "floor. The Grantor page gives both that price and the cost to a budget."
    ],
    folded=True,
)
_UNLIKELY = 0.1  # a chance of starting
_START = "Value with no terms"
_END = "Value with the terms"


@dataclass(frozen=True)
class WorthBlocks:
    """Only a floor or a cap needs the ``caveat``."""

    chart: Bars
    table: Table
    caveat: Text | None


def obligations_text(project: Project) -> Text | None:
    """What triggers and obligations cost. None if there are none."""
    if not project.has_obligations:
        return None
    step = obligation_step(project, staged_steps(project).obligations)
    money = Money.of(project)
    cost = money.short(-step.amount) if money.shows(step.amount) else "nothing"
    said = "They are set with each phase's dates, and count even in the value with no terms."
    return Text(f"{step.name} cost the concessionaire {cost}", [said], folded=True)


def worth_blocks(project: Project) -> WorthBlocks:
    """What each term adds to the staged value, for a project that has terms."""
    return WorthBlocks(
        chart=_worth_chart(project),
        table=_worth_table(project),
        caveat=_NOT_A_PRICE if project.has_band else None,
    )


def worth_slide(project: Project) -> Bars | None:
    """The chart of ``worth_blocks``, if it is worth a slide."""
    is_worth_it = is_worth_a_slide(_worth_steps(project), Money.of(project))
    return _worth_chart(project) if is_worth_it else None


def _worth_steps(project: Project) -> list[Step]:
    worth = term_values(project)
    return [
        Step(_START, worth.value, total=True),
        *(Step(term_name(each.term), each.added) for each in worth.terms),
        Step(_END, value_project(project).staged_value, total=True),
    ]


def _worth_chart(project: Project) -> Bars:
    money = Money.of(project)
    steps = _worth_steps(project)
    before, after = money.apart(steps[0].amount, steps[-1].amount)
    title = f"The terms take the staged value from {before} to {after}"
    if before == after:
        title = f"The terms leave the staged value at {after}"
    note = "Each step is what that term adds for the concessionaire, given those above it."
    return waterfall("terms", title, note, steps, money)


def _worth_table(project: Project) -> Table:
    worth = term_values(project)
    money = Money.of(project)
    value = value_project(project).staged_value
    undecided = staging_of(project).undecided
    windows = gated_windows(project)
    units = [DemandUnit.of(project, window.gates[0].year) for window in windows]
    of_plan = "" if project.shared_demand else ", as a share of plan,"
    note = (
        f"The last columns give the demand{of_plan} below which to stop at each gate, "
        "with that term and those above it."
    )

    def rule(stops: Sequence[Intervals]) -> list[str]:
        return list(map(_stop_cell, windows, [stops[index] for index in undecided], units))

    columns = {"added": "Adds"}  # by the field of TermValue
    if len(worth.terms) > 1:
        columns = {
            "added": "Adds in this order",
            "alone": "Adds alone",
            "last": "Adds to all the others",
        }
        note += (
            " Every term moves the demand at which stopping pays, so its worth depends on the "
            "others, and only the first column adds up. The third is what is at stake in giving "
            "one term up."
        )
    blanks = [""] * (len(columns) - 1)
    rows = [[_START, money(worth.value), *blanks, *rule(worth.stops)]]
    for each in worth.terms:
        amounts = [money(getattr(each, field), signed=True) for field in columns]
        rows.append([term_name(each.term), *amounts, *rule(each.stops)])
    stops_with_every_term = worth.terms[-1].stops
    rows.append([_END, money(value), *blanks, *rule(stops_with_every_term)])
    largest = max(worth.terms, key=lambda each: abs(each.last))
    title = "Giving up any one term would not change the value"
    if money.shows(largest.last):
        _, without = money.apart(value, value - largest.last)
        title = f"Without the {in_sentence(term_name(largest.term))}, the value would be {without}"
    gates = list(map(partial(_stop_heading, project), windows, units))
    return Table(
        title=title,
        note=note,
        headings=["Term", *columns.values(), *gates],
        rows=rows,
        strong=[0, len(rows) - 1],
        unit=money.unit,
    )


def _stop_heading(project: Project, window: Window, unit: DemandUnit) -> str:
    first = window.gates[0]
    rule = f"in {first.year}, wait below" if window.can_wait else "stop below"
    named = ""
    if project.shared_demand:
        named = f" ({demand_heading(project) if unit.volume else '% of plan'})"
    return f"{first.phase}: {rule}{named}"


def _stop_cell(window: Window, stops: Intervals, unit: DemandUnit) -> str:
    return stop_text(stops, unit, verb="wait" if window.can_wait else "stop")


def trades_of(workspace: Workspace) -> Trades:
    """The level of each term that would make up for the workspace's cut in the tariff."""
    cut = workspace.targets.tariff_cut
    return tariff_trades(workspace.on_time(), cut, **workspace.delay)


def trades(workspace: Workspace) -> Table | Text:
    """The terms that restore the value after the cut, or a text if the cut costs nothing."""
    project = workspace.case
    money = Money.of(project)
    found = trades_of(workspace)
    the_cut = f"A cut of {exact_percent(workspace.targets.tariff_cut)} in the tariff"
    shows_loss = found.after_cut < found.value and money(found.after_cut) != money(found.value)
    if not shows_loss:
        return Text(f"{the_cut} leaves the value much as it is", [_no_loss_sentence(project)])
    return Table(
        title=f"{the_cut} takes the staged value from {money.range(found.value, found.after_cut)}",
        note="Any one of these restores it for the concessionaire. They differ in what they cost "
        "the government, and in who carries the risk of demand.",
        headings=["Term", "Now", "Restores the value", "Remark"],
        rows=[
            _share_row(project, "floor", found.floor),
            _share_row(project, "capital_grant", found.capital_grant),
            _length_row(project, found.length),
        ],
    )


def _no_loss_sentence(project: Project) -> str:
    first_gate = best_gates(project, "staged")[0]
    if first_gate.chance < _UNLIKELY:
        return (
            "The concessionaire is unlikely to start at either tariff, so there is no loss to "
            "restore."
        )
    return "There is no loss to restore."


def _share_row(project: Project, term: Driver, needed: float | None) -> list[str]:
    return [
        DRIVER_NAMES[term],
        percent(current_level(project, term), 1),
        NONE if needed is None else percent(needed, 1),
        _share_remark(project, term, needed),
    ]


def _share_remark(project: Project, term: Driver, needed: float | None) -> str:
    if term == "floor" and needed is not None and needed > 1:
        return "Above 100%, the government pays even on plan."
    if reason := why_idle(project, term):
        return reason
    if needed is None:
        return f"Even {exact_percent(level_limits(project, term).high)} is not enough."
    return ""


def _length_row(project: Project, needed: int | None) -> list[str]:
    name = f"{DRIVER_NAMES['length']} (years)"
    now = figures.number(len(project.years))
    if not needed:
        return [name, now, NONE, f"Even {MAX_YEARS} years are not enough."]
    remark = "The fewest whole years that are enough. The last year's running flows repeat."
    return [name, now, figures.number(needed), remark]
