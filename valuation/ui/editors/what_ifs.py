"""The controls that ask “what if?”: the market's, and those that depart from the plan."""

from dataclasses import replace
from functools import partial

from valuation.checks import MAX_NAME_LENGTH
from valuation.content.names import DRIVER_MEANINGS, DRIVER_NAMES, MEASURE_NAMES
from valuation.content.what_ifs import REFERENCES, changes_from_plan, what_if_words, why_idle
from valuation.model.edits import free_name
from valuation.model.levels import YEAR_DRIVERS, Driver
from valuation.model.what_ifs import WHAT_IF_DRIVERS
from valuation.ui.editors import fields
from valuation.ui.editors.market import forecast_error, remember_market
from valuation.ui.state.bindings import Binding, at, setting
from valuation.ui.state.current import current
from valuation.workspace import Workspace

_LIVE_DRIVERS: tuple[Driver, ...] = ("rate", "wacc", "volatility")
_SUSPECT_BELOW = {"rate": 0.001, "wacc": 0.005, "volatility": 0.01}


def market(*, in_full: bool = True) -> None:
    for driver in _LIVE_DRIVERS:
        _market_field(driver, in_full)
        if driver == "wacc" and in_full:
            _follow_switch()
    forecast_error(replace(at("project.market.forecast_error"), key="forecast_error"))


def departures(*, in_full: bool = True) -> None:
    workspace = current().workspace
    plan, what_ifs = workspace.project, workspace.what_ifs
    for driver in WHAT_IF_DRIVERS:
        binding, idle = at(f"what_ifs.{driver}"), why_idle(plan, driver)
        if idle and not (in_full or binding.value):
            continue
        if driver == "delay" and not workspace.postpones:
            continue
        in_years = driver in YEAR_DRIVERS
        fields.number(
            DRIVER_NAMES[driver],
            binding,
            "whole" if in_years else "percent",
            step=1 if in_years else 5,
            blank=0,
            references=REFERENCES.get(driver) if in_full and not idle else None,
            unit="yr" if in_years else "%",
            help=DRIVER_MEANINGS[driver],
            disabled=bool(idle) and not binding.value,
            note=idle,
            suspect_below=0.005,
        )
    if what_ifs.delay and len(plan.phases) > 1:
        delayed_phase(workspace)
    if what_ifs.levels and in_full:
        changes = changes_from_plan(workspace.case, plan)
        shown = [f"{MEASURE_NAMES[key]} {change}" for key, change in changes.items()]
        fields.heading("Change from plan", "\n".join(shown))
        reset = setting("what_ifs", what_ifs.without(*WHAT_IF_DRIVERS))
        fields.action("Reset", "reset-what-ifs", reset, outdates="what_ifs.")
        kept = workspace.is_saved_as_scenario()
        label = "Kept on Compare" if kept else "Keep as a scenario"
        fields.action(label, "keep-what-ifs", _keep, disabled=kept)


def delayed_phase(workspace: Workspace) -> None:
    names = [phase.name for phase in workspace.project.phases]
    binding = replace(at("what_ifs.delay_from"), value=names[workspace.delay_from])
    meaning = "A postponement moves this phase and all after it."
    fields.choice("First phase postponed", binding, {name: name for name in names}, help=meaning)


def scenario_name(workspace: Workspace) -> str:
    """A name that is free, and says what the case is."""
    names = [scenario.name for scenario in workspace.scenarios]
    words = what_if_words(workspace.project, workspace.what_ifs)[: MAX_NAME_LENGTH - 12]
    if not words:
        return free_name("Scenario", names, len(names) + 1) if names else "Base"
    taken = words.casefold() in map(str.casefold, names)
    words = words[0].upper() + words[1:]
    return free_name(f"{words}, version", names, 2) if taken else words


def _keep(workspace: Workspace) -> Workspace:
    """The first scenario brings the plan with it, to be compared with."""
    if not workspace.scenarios:
        plan = replace(workspace, what_ifs=workspace.what_ifs.without(*WHAT_IF_DRIVERS))
        workspace = replace(workspace, scenarios=plan.with_scenario("Plan").scenarios)
    return workspace.with_scenario(scenario_name(workspace))


def _market_field(driver: Driver, with_references: bool) -> None:
    market, meaning = current().project.market, DRIVER_MEANINGS[driver]
    level, label = market.headline(driver), DRIVER_NAMES[driver]
    if market.varies(driver):
        label += ", 10-year"
        meaning += " Changing it moves the whole curve."
    if not isinstance(getattr(market, driver), float):
        level = round(level, 5)
        meaning += " Typing a WACC fixes it." * (driver == "wacc")
    fields.number(
        label,
        Binding(driver, level, partial(_with_level, driver)),
        "percent",
        step=1 if driver == "volatility" else 0.25,
        references=REFERENCES.get(driver) if with_references else None,
        help=meaning,
        suspect_below=_SUSPECT_BELOW[driver],
    )


def _with_level(driver: Driver, workspace: Workspace, level: float) -> Workspace:
    return setting("project.market", workspace.project.market.with_headline(driver, level))(
        workspace
    )


def _follow_switch() -> None:
    session = current()
    remember_market("wacc")
    if moving := session.view.get("moving wacc"):

        def change(workspace: Workspace, follows: bool) -> Workspace:
            wacc = moving if follows else round(workspace.project.market.headline("wacc"), 5)
            return setting("project.market.wacc", wacc)(workspace)

        follows = not isinstance(session.project.market.wacc, float)
        fields.switch("Follows the rate", Binding("wacc-follows", follows, change))
