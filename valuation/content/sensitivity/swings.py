"""What moves the value most: the tornado, small responses and the break-evens."""

import numpy as np

from valuation.checks import MAX_YEARS
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import BLUE, ORANGE, Bars, BarSet
from valuation.content.elements.figures import NONE, Money
from valuation.content.elements.names import DRIVER_NAMES, MEASURE_NAMES, in_sentence, level_text
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.sensitivity.what_ifs import (
    base_name,
    late_opening_note,
    postponement_note,
    why_idle,
)
from valuation.model.engine.results import value_project
from valuation.model.inputs.drivers import DRIVERS, TERM_DRIVERS, Driver
from valuation.model.inputs.levels import current_level, plays_no_part, shown_drivers
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.sensitivity.break_evens import (
    equal_volatility,
    verdict_break_evens,
    zero_levels,
)
from valuation.model.sensitivity.tornado import Swing, responses, tornado
from valuation.workspace import Workspace


def tornado_chart(workspace: Workspace) -> Bars:
    """The change in the chosen value as each driver moves down and up, the largest first."""
    project = workspace.case
    chosen = workspace.sensitivity
    money = Money.of(project)
    drivers = [
        driver
        for driver in shown_drivers(workspace.project)
        if _is_swung(project, driver, chosen.value)
    ]
    swings = tornado(
        workspace.on_time(),
        measure=chosen.value,
        swings=chosen.swings,
        drivers=drivers,
        **workspace.delay,
    )
    name = in_sentence(MEASURE_NAMES[chosen.value])
    note = "Each driver is moved alone, down and then up, to the levels shown."
    if workspace.what_ifs.levels:
        note += " Percentages and a late opening come on top of the what-if."
    if postponed := postponement_note(workspace):
        note += f" {postponed}"
    return Bars(
        key="tornado",
        title=f"{DRIVER_NAMES[swings[0].driver]} moves the {name} most",
        note=note,
        rows=[_swing_name(swing) for swing in swings],
        scale=Scale.money(f"Change in {name}", money),
        sets=[
            BarSet("Driver down", ORANGE, [swing.change_at_low for swing in swings]),
            BarSet("Driver up", BLUE, [swing.change_at_high for swing in swings]),
        ],
        labels=[_swing_changes(swing, money) for swing in swings],
        side_by_side=True,
    )


def _swing_name(swing: Swing) -> str:
    low = level_text(swing.driver, swing.low, with_years=False)
    high = level_text(swing.driver, swing.high)
    return f"{DRIVER_NAMES[swing.driver]}: {low} / {high}"


def _swing_changes(swing: Swing, money: Money) -> str:
    at_low = money.short(swing.change_at_low, signed=True)
    at_high = money.short(swing.change_at_high, signed=True)
    return f"{at_low} / {at_high}"


def _is_swung(project: Project, driver: Driver, measure: Measure) -> bool:
    """Of the terms, only the main ones that are set: the chart must stay legible."""
    if why_idle(project, driver) or plays_no_part(project, driver, measure):
        return False
    if driver == "forecast_error":
        return project.market.forecast_error > 0
    if driver in TERM_DRIVERS:
        is_set = 0 < current_level(project, driver) < np.inf
        return is_set and not DRIVERS[driver].is_detail
    return True


def responses_table(workspace: Workspace) -> Table:
    """The change in the chosen value for a small rise in volatility, the rate and revenue."""
    measure = workspace.sensitivity.value
    changes = responses(workspace.case, measure=measure)
    money = Money.of(workspace.case)
    name = in_sentence(MEASURE_NAMES[measure])
    return Table(
        title=f"1% more revenue changes the {name} by {money.short(changes.revenue)}",
        note=f"The change in the {name}. A WACC that follows the risk-free rate moves with it.",
        headings=["Move", money.unit],
        rows=[
            ["One point more volatility", money(changes.volatility, signed=True)],
            ["One point more rate", money(changes.rate, signed=True)],
            ["1% more revenue", money(changes.revenue, signed=True)],
        ],
    )


def break_even_table(workspace: Workspace) -> Table:
    """For each driver, the level at which the verdict turns and that at which the NPV is zero."""
    project = workspace.case
    on_time = workspace.on_time()
    turns = verdict_break_evens(on_time, **workspace.delay)
    zeros = zero_levels(on_time, "npv", **workspace.delay)
    if workspace.what_ifs.late_opening:  # an earlier opening may be what turns it
        opened = workspace.on_time("late_opening")
        late: Driver = "late_opening"
        turns = turns | {late: verdict_break_evens(opened, **workspace.delay)[late]}
        zeros = zeros | {late: zero_levels(opened, "npv", **workspace.delay)[late]}
    event = "The staged value is zero" if staging_of(project).built else "The answer turns"
    return Table(
        title=_break_even_title(event, turns["tariff"], base_name(workspace)),
        note=_break_even_note(workspace),
        headings=["Break-even", f"{event} at", "The NPV is zero at"],
        rows=[
            [DRIVER_NAMES[driver], _level(driver, turns[driver]), _level(driver, zeros[driver])]
            for driver in shown_drivers(workspace.project)
            if driver in turns and not why_idle(project, driver)
        ],
    )


def _break_even_title(event: str, tariff_change: float | None, base: str) -> str:
    if tariff_change is None:
        return "No change in the tariff alone reaches a break-even"
    side = "above" if tariff_change > 0 else "below"
    return f"{event} with tariffs {figures.percent(abs(tariff_change), 1)} {side} {base}"


def _break_even_note(workspace: Workspace) -> str:
    project = workspace.case
    moved = f"from {base_name(workspace)}, and the answer turns between going ahead and not"
    if staging_of(project).built:
        moved = f"from where it stands, in the years from {project.valuation_year} on"
    return paragraph(
        f"Each is moved alone {moved}. Years late are counted from the plan's dates. A dash means "
        "that there is no such level. The concession is "
        f"{len(project.years)} years long, and up to {MAX_YEARS} are tried.",
        late_opening_note(project),
        postponement_note(workspace),
        _equal_volatility_note(workspace),
    )


def _level(driver: Driver, level: float | None) -> str:
    if level is None:
        return NONE
    if not DRIVERS[driver].in_years:
        return figures.percent(level, 1, signed=True)
    return figures.Figure(f"{figures.number(level, 1)} years", level, '0.0" years"')


def _equal_volatility_note(workspace: Workspace) -> str:
    volatility = equal_volatility(workspace.on_time(), "npv", **workspace.delay)
    if volatility is not None:
        return (
            f"The compound value equals the NPV at a volatility of {figures.percent(volatility)}."
        )
    result = value_project(workspace.case)
    verb = "stays" if result.npv - result.compound_value > result.negligible else "never falls"
    return f"At any volatility, the compound value {verb} below the NPV."
