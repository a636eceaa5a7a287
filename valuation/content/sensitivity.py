"""What moves the value most: the tornado, small responses and the break-evens."""

from typing import Literal

import numpy as np

from valuation.checks import MAX_YEARS
from valuation.content import figures
from valuation.content.blocks import Table, Text
from valuation.content.charts import BLUE, ORANGE, Bars, BarSet, Scale
from valuation.content.figures import Money
from valuation.content.names import (
    DRIVER_NAMES,
    MEASURE_NAMES,
    in_sentence,
    level_text,
)
from valuation.content.what_ifs import why_idle
from valuation.model.break_evens import break_evens
from valuation.model.drivers import responses, tornado
from valuation.model.levels import (
    TERM_DRIVERS,
    YEAR_DRIVERS,
    Driver,
    Measure,
    current_level,
    shown_drivers,
)
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace


def tornado_chart(workspace: Workspace) -> Bars:
    project, chosen, money = workspace.case, workspace.sensitivity, Money.of(workspace.case)
    swings = tornado(
        workspace.on_time(),
        measure=chosen.measure,
        swings=chosen.swings,
        **workspace.delay,
        drivers=[d for d in shown_drivers(project) if _is_swung(project, d, chosen.measure)],
    )
    name = in_sentence(MEASURE_NAMES[chosen.measure])
    return Bars(
        "tornado",
        f"{DRIVER_NAMES[swings[0].driver]} moves the {name} most",
        "Each driver is moved alone, down and then up, to the levels shown."
        + " Percentage changes come on top of the what-if." * bool(workspace.what_ifs.levels)
        + delayed_note(workspace),
        [
            f"{DRIVER_NAMES[s.driver]}: {level_text(s.driver, s.low).split()[0]} / "
            f"{level_text(s.driver, s.high)}"
            for s in swings
        ],
        Scale.money(f"Change in {name}", money),
        [
            BarSet("Driver down", ORANGE, [swing.change_at_low for swing in swings]),
            BarSet("Driver up", BLUE, [swing.change_at_high for swing in swings]),
        ],
        labels=[
            f"{money(s.change_at_low, signed=True)} / {money(s.change_at_high, signed=True)}"
            for s in swings
        ],
        side_by_side=True,
    )


def _is_swung(project: Project, driver: Driver, measure: Measure) -> bool:
    """Of the terms, only the main ones that are set: the chart must stay legible."""
    if why_idle(project, driver) or is_ignored(driver, measure):
        return False
    minor = driver in YEAR_DRIVERS or driver == "shared_above_cap"
    return driver not in TERM_DRIVERS or not (
        minor or current_level(project, driver) in (0, np.inf)
    )


def is_ignored(driver: Driver, measure: Measure) -> bool:
    band = ("floor", "cap", "shared_above_cap", "band_years") * (measure != "npv")
    return measure != "contract" and driver in ("stop_penalty", *band)


def responses_table(workspace: Workspace) -> Table:
    project, measure = workspace.case, workspace.sensitivity.measure
    moves, money = responses(project, measure=measure), Money.of(project)
    name = in_sentence(MEASURE_NAMES[measure])
    return Table(
        f"1% more revenue changes the {name} by {money.words(moves.revenue)}",
        f"The change in the {name}. A WACC that follows the risk-free rate moves with it.",
        ["Move", money.unit],
        [
            ["One point more volatility", money(moves.volatility, signed=True)],
            ["One point more rate", money(moves.rate, signed=True)],
            ["1% more revenue", money(moves.revenue, signed=True)],
        ],
    )


def break_even_texts(workspace: Workspace) -> list[Text]:
    """The NPV's, after the contract value's if there are terms."""
    contract = [_break_even_text(workspace, "contract")] if workspace.project.has_terms else []
    return [*contract, _break_even_text(workspace, "npv")]


def _break_even_text(workspace: Workspace, measure: Literal["npv", "contract"]) -> Text:
    project, base = workspace.case, "this what-if" if workspace.what_ifs.levels else "plan"
    found = break_evens(workspace.on_time(), **workspace.delay, measure=measure)
    result, name = value_project(project), in_sentence(MEASURE_NAMES[measure])
    zero, turns, notes = f"The {name} is zero", f"turns the {name}'s sign", []
    if measure == "contract" and not project.phases[0].stop_penalty:
        zero, turns = "Starting just pays", "turns that decision"
        notes.append(
            "Stopping at the first gate is free, so the value never falls below zero. "
            "These levels turn the decision to start, if demand at that gate is as expected."
        )
    option = "compound" if measure == "npv" else measure
    option_name = in_sentence(MEASURE_NAMES[option])
    if found.volatility is None:
        verb = "stays" if result.npv - result.measure(option) > result.negligible else "never falls"
        volatility = f"There is no break-even: the {option_name} {verb} below the NPV"
    else:
        volatility = f"The {option_name} equals the NPV at {figures.percent(found.volatility)}"

    def against(change: float) -> str:
        return f"{figures.percent(abs(change), 1)} {'above' if change > 0 else 'below'} {base}"

    changes: dict[Driver, float | None] = {
        "tariff": found.tariff_change,
        "demand": found.demand_change,
        "capital": found.capital_change,
        "operating": found.operating_change,
    }
    lines: dict[Driver, str] = {
        driver: f"There is no break-even: no change in it alone {turns}"
        if change is None
        else f"{zero} at {against(change)}"
        for driver, change in changes.items()
    }
    lines["delay"] = (
        f"There is no break-even: no delay within the concession {turns}"
        if found.delay is None
        else f"{zero} at {figures.number(found.delay, 1)} years behind plan"
    ) + delayed_note(workspace, ". ").rstrip(".")
    if found.length is None:
        length = f"There is no break-even: no length up to {MAX_YEARS} years {turns}"
    else:
        length = (
            f"{zero} at {figures.number(found.length, 1)} years, against {len(project.years)} now"
        )
    lines |= {"length": length, "volatility": volatility}
    title = "There is no break-even tariff" + (
        ", since there is no revenue" if why_idle(project, "tariff") else f" for the {name}"
    )
    return Text(
        title
        if found.tariff_change is None
        else f"{zero} with tariffs {against(found.tariff_change)}",
        notes
        + [f"{DRIVER_NAMES[d]}. {line}." for d, line in lines.items() if not why_idle(project, d)],
    )


def delayed_note(workspace: Workspace, before: str = " ") -> str:
    first = workspace.project.phases[workspace.delay_from].name
    return f"{before}A delay moves {first} and later phases only." * bool(workspace.delay_from)
