"""Saved scenarios as cases: keeping them, comparing them, and making one current."""

from collections.abc import Iterable
from dataclasses import replace

from valuation.checks import MAX_NAME_LENGTH, InputError
from valuation.model.editing.edits import free_name
from valuation.model.engine.results import value_project
from valuation.model.inputs.market import Market
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import MAX_SCENARIOS, Workspace
from valuation.workspace.cases import (
    VARIED_DRIVERS,
    MarketLevel,
    SavedCases,
    Scenario,
    Variation,
    check_comparable,
)
from valuation.workspace.set_aside import SetAside

CURRENT = "Current case"
_LONGEST_NAME = MAX_NAME_LENGTH - 3  # which leaves room for a number after it


def as_case(workspace: Workspace, saved: Variation | Scenario) -> Scenario:
    """A variation is applied to the workspace's plan. A copy is a whole case already."""
    if isinstance(saved, Variation):
        return saved.of(workspace.project, workspace.funding)
    return saved


def saved_cases(workspace: Workspace, *, in_any_currency: bool = False) -> SavedCases:
    """A copy in another currency or unit than the plan's is a fault, unless ``in_any_currency``."""
    usable = []
    faults = {}
    for saved in workspace.saved:
        try:
            scenario = as_case(workspace, saved)
            if not in_any_currency:
                check_comparable([workspace.as_scenario(CURRENT), scenario])
            value_project(scenario.case)
            usable.append(scenario)
        except InputError as error:
            faults[saved.name] = str(error)
    return SavedCases(usable, faults)


def is_saved(workspace: Workspace) -> bool:
    """Whether the current case is among the saved scenarios."""
    current = workspace.as_scenario(CURRENT)
    return any(current.is_same_case(case) for case in saved_cases(workspace).usable)


def compared(workspace: Workspace) -> list[Scenario]:
    """The saved cases, after the plan and the current case unless those are among them."""
    cases = saved_cases(workspace).usable
    names = [saved.name for saved in workspace.saved]
    current = workspace.as_scenario(unused_name(CURRENT, names))
    plan = replace(current, name=unused_name("Current plan", names), what_ifs=WhatIfs())
    open_cases = [plan, current] if workspace.what_ifs.levels else [current]
    unsaved = [own for own in open_cases if not any(map(own.is_same_case, cases))]
    return unsaved + cases


def with_variation(workspace: Workspace, variation: Variation) -> Workspace:
    """With this saved after the other variations."""
    return replace(workspace, variations=[*workspace.variations, variation])


def market_changes(before: Market, after: Market) -> list[MarketLevel]:
    """The headline in ``after`` of each driver that differs, if a variation can hold it."""
    return [
        MarketLevel(driver, after.headline(driver))
        for driver in VARIED_DRIVERS
        if getattr(before, driver) != getattr(after, driver)
    ]


def made_current(workspace: Workspace, saved: Variation | Scenario) -> Workspace:
    """Whatever it would replace is first saved as a scenario, unless it is saved already."""
    case = as_case(workspace, saved)
    changed = workspace.with_market(case.project.market).showing(case)
    plan_stays = _has_plan_of(changed, workspace)
    if isinstance(saved, Scenario) and not plan_stays:
        changed = replace(changed, set_aside=SetAside(), copied_from=saved.name)
    plan_is_kept = plan_stays or any(_has_plan_of(copy, workspace) for copy in workspace.scenarios)
    if plan_is_kept and (is_saved(workspace) or not workspace.what_ifs.levels):
        return changed
    names = [each.name for each in workspace.saved]
    if len(names) == MAX_SCENARIOS:
        raise InputError(
            f"The current case is not saved, and there is no room for more than {MAX_SCENARIOS} "
            "scenarios. Remove one first, so that it can be kept."
        )
    if plan_stays:
        name = unused_name("Earlier what-if", names)
        return with_variation(changed, Variation(name, workspace.what_ifs))
    copy = workspace.as_scenario(
        unused_name(derived_name(workspace.copied_from, "Earlier case"), names)
    )
    return replace(changed, scenarios=[*changed.scenarios, copy])


def _has_plan_of(holder: Workspace | Scenario, workspace: Workspace) -> bool:
    return (holder.project, holder.funding) == (workspace.project, workspace.funding)


def derived_name(source: str, name: str) -> str:
    """The name of a case that comes from the copy named ``source``, which may be a rival's bid."""
    joined = f"{source}: {name}" if source else name
    return joined if len(joined) <= _LONGEST_NAME else f"{joined[: _LONGEST_NAME - 1]}…"


def unused_name(name: str, taken: Iterable[str]) -> str:
    """The name itself if it is free, in any letter case, and otherwise with a number after it."""
    names = [each.casefold() for each in taken]
    return free_name(name, names, 2) if name.casefold() in names else name
