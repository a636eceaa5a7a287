"""The controls that ask “what if?”: the market's, and those that depart from the plan."""

from dataclasses import replace
from functools import partial

from valuation.content.inputs.market import RATE_IS_IDLE
from valuation.content.scenarios.descriptions import scenario_name
from valuation.content.sensitivity.what_ifs import REFERENCES, why_idle
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, WHAT_IF_DRIVERS, Driver
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.ui.editors import fields
from valuation.ui.editors.declared import declared_field
from valuation.ui.editors.market import entered_as
from valuation.ui.state.bindings import Binding, at, setting
from valuation.ui.state.current import current
from valuation.workspace import Workspace
from valuation.workspace.cases import Variation
from valuation.workspace.scenarios import is_saved, with_variation

_SLIDING_DRIVERS = tuple(driver for driver in MARKET_DRIVERS if DRIVERS[driver].slider)


def market(*, in_full: bool = True) -> None:
    """The market's headline levels. They edit the plan itself.

    Unless ``in_full``, there are no published levels to choose from, and no switch for the WACC.
    """
    for driver in _SLIDING_DRIVERS:
        _market_field(driver, with_references=in_full)
        if driver == "wacc" and in_full:
            _follow_switch()


def departures(*, in_full: bool = True) -> None:
    """The what-ifs, which leave the plan as it is.

    Unless ``in_full``, there are no buttons or published levels, and no field that cannot act.
    """
    workspace = current().workspace
    plan = workspace.project
    what_ifs = workspace.what_ifs
    for driver in WHAT_IF_DRIVERS:
        _departure_field(plan, driver, in_full=in_full)
    if what_ifs.delay:
        delayed_phase(workspace)
    if what_ifs.levels and in_full:
        reset = setting("what_ifs", what_ifs.without(*WHAT_IF_DRIVERS))
        fields.action("Reset", "reset-what-ifs", reset, outdates="what_ifs.")
        kept = is_saved(workspace)
        label = "Kept on Compare" if kept else "Keep as a scenario"
        fields.action(label, "keep-what-ifs", _keep, disabled=kept)


def _departure_field(plan: Project, driver: Driver, *, in_full: bool) -> None:
    """One that has nothing to act on is disabled, unless it is set and so must be cleared."""
    declared = DRIVERS[driver]
    binding = at(f"what_ifs.{driver}")
    idle_reason = why_idle(plan, driver)
    if not idle_reason:
        references = REFERENCES.get(driver) if in_full else None
        declared_field(declared, binding, with_slider=True, references=references)
        return
    meaning = f"{declared.meaning} {idle_reason}"
    if binding.value:
        declared_field(declared, binding, meaning=meaning, with_slider=True, note=idle_reason)
    elif in_full:
        declared_field(declared, binding, meaning=meaning, with_slider=True, disabled=True)


def delayed_phase(workspace: Workspace) -> None:
    """The choice of the first phase that a postponement moves, if there are several."""
    names = [phase.name for phase in workspace.project.phases]
    chosen = names[workspace.delay_from]
    if workspace.project.is_running:
        undecided = staging_of(as_it_stands(workspace.project)).undecided
        first = next((k for k in undecided if k >= workspace.delay_from), workspace.delay_from)
        chosen = names[first]
        names = [names[index] for index in sorted({*undecided, first})] if undecided else []
    if len(names) <= 1:
        return
    binding = replace(at("what_ifs.delay_from"), value=chosen)
    meaning = "A postponement moves this phase and all after it."
    fields.choice("First phase postponed", binding, {name: name for name in names}, help=meaning)


def _keep(workspace: Workspace) -> Workspace:
    return with_variation(workspace, Variation(scenario_name(workspace), workspace.what_ifs))


def _market_field(driver: Driver, *, with_references: bool) -> None:
    market = current().project.market
    declared = DRIVERS[driver]
    label = entered_as(declared.name, driver)
    meaning = declared.meaning
    level = market.headline(driver)
    if market.varies(driver):
        label += ", 10-year"
        meaning += " Changing it moves the whole curve."
    if driver == "rate" and market.has_fixed_wacc:
        meaning += f" {RATE_IS_IDLE}"
    if not isinstance(getattr(market, driver), float):
        level = round(level, 5)
        if driver == "wacc":
            meaning += " Typing a WACC fixes it."
    declared_field(
        declared,
        Binding(driver, level, partial(_with_level, driver)),
        label=label,
        meaning=meaning,
        with_slider=True,
        references=REFERENCES.get(driver) if with_references else None,
    )


def _with_level(driver: Driver, workspace: Workspace, level: float) -> Workspace:
    return workspace.with_market(workspace.project.market.with_headline(driver, level))


def _follow_switch() -> None:
    """Offered once the WACC has followed the rate, so that a typed one can be taken back."""

    def change(workspace: Workspace, follows: bool) -> Workspace:
        market = workspace.project.market
        if not follows:
            return _with_level("wacc", workspace, round(market.headline("wacc"), 5))
        if isinstance(market.wacc, float):
            market = replace(market, wacc=workspace.set_aside.waccs[0])
        return workspace.with_market(market)

    workspace = current().workspace
    follows = not isinstance(workspace.project.market.wacc, float)
    if follows or workspace.set_aside.waccs:
        fields.switch("Follows the rate", Binding("wacc-follows", follows, change))
