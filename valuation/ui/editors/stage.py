"""The presenter's controls. They work on a copy of each case, so the room cannot change a bid."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from valuation.content.scenarios.descriptions import changes_text, scenario_name
from valuation.model.inputs.project import Project
from valuation.ui.components.form import group
from valuation.ui.editors import fields, what_ifs
from valuation.ui.state.current import editing
from valuation.ui.state.session import Session
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario, Variation
from valuation.workspace.scenarios import (
    CURRENT,
    derived_name,
    market_changes,
    saved_cases,
    unused_name,
    with_variation,
)


class Stage(NamedTuple):
    workspace: Workspace  # with the case on stage as its current case
    source: Scenario  # from which that case began
    plan: Project  # from which its changes are measured
    view: str


def stage_controls(session: Session, views: Sequence[str]) -> Stage:
    """Choose a scenario, try what-ifs on it, and choose one of ``views``."""
    copies: dict[Scenario, Session] = session.view.setdefault("stage", {})
    others = saved_cases(session.workspace, in_any_currency=True).usable  # each is shown alone
    cases = [session.workspace.as_scenario(CURRENT), *others]
    with group("stage-what-ifs", "row"):
        # Numbers keep a saved scenario of the same name apart from the current case.
        labels = [CURRENT, *(f"{n}. {case.name}" for n, case in enumerate(others, start=1))]
        names = ["", *(case.name for case in others)]
        chosen = 0
        if others:
            chosen = fields.pick(
                "Scenario", "stage-scenario", names, labels=labels, else_first=True
            )
        source = cases[chosen]
        saved = session.workspace.showing(source)
        shown = copies.setdefault(source, Session(saved))
        with editing(shown):
            what_ifs.departures(in_full=False)
    tried = shown.workspace.as_scenario(source.name, source.factor)

    with group("stage-views", "row"):
        view = fields.tabs("stage-view", *views)
        with_market = fields.view_switch("Market", "stage-market")
        untouched = tried == source and not shown.drafts
        fields.button("Reset", "stage-reset", lambda: copies.pop(source, None), disabled=untouched)
        known = any(map(tried.is_same_case, cases))
        fields.action("Keep", "stage-keep", partial(_keep, source, tried), disabled=known)
    if with_market:
        with group("stage-market", "row"), editing(shown):
            what_ifs.market(in_full=False)
    plan = session.project
    if (plan.currency, plan.unit) != (source.project.currency, source.project.unit):
        plan = source.project
    # Only the case is the copy's. Other settings may have changed since it was made.
    return Stage(saved.showing(tried), source=source, plan=plan, view=view)


def _keep(source: Scenario, tried: Scenario, workspace: Workspace) -> Workspace:
    """Save the case as its changes if they lead from the plan to it, and otherwise as a copy.

    A copy carries the name of the copy that it came from, whose terms it holds.
    """
    changes = market_changes(workspace.project.market, tried.project.market)
    variation = Variation(tried.name, what_ifs=tried.what_ifs, market=changes, factor=tried.factor)
    if variation.of(workspace.project, workspace.funding).is_same_case(tried):
        name = scenario_name(workspace, variation)
        return with_variation(workspace, replace(variation, name=name))
    variation = replace(
        variation, market=market_changes(source.project.market, tried.project.market)
    )
    words = changes_text(tried.project, variation, as_title=True) or "Without its what-ifs"
    origin = source.name if source in workspace.scenarios else workspace.copied_from
    taken = [each.name for each in (*workspace.saved, *workspace.bids)]
    kept = replace(tried, name=unused_name(derived_name(origin, words), taken))
    return replace(workspace, scenarios=[*workspace.scenarios, kept])
