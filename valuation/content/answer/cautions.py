"""What a reader must know before relying on the figures."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.checks import InputError
from valuation.content.contract.term_cautions import term_cautions
from valuation.content.elements.blocks import Text
from valuation.content.elements.figures import Money, joined
from valuation.content.elements.names import (
    ANSWER_NAMES,
    DRIVER_NAMES,
    MEASURE_NAMES,
    in_sentence,
    level_text,
)
from valuation.content.elements.sentences import paragraph
from valuation.content.sensitivity.what_ifs import what_if_caution
from valuation.content.value.thresholds import trigger_text
from valuation.files.questions import whether_unavoidable
from valuation.messages import without_flags
from valuation.model.decisions.verdict import verdict
from valuation.model.editing import remedies
from valuation.model.engine.results import value_project
from valuation.model.inputs.actuals import progress_of
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, Driver
from valuation.model.inputs.market import Market
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import chain_shares, open_questions, staging_of
from valuation.workspace import Workspace

# The keys of the cautions that have a flag or a remedy of their own.
DEFAULTS = "defaults"
UNAVOIDABLE = "unavoidable"
REMOTE_TRIGGER = "remote-trigger"
_REMOTE_TRIGGER = 3
_MOST_LISTED = 3
_DECISIVE_DRIVERS: tuple[Driver, ...] = ("wacc", "volatility")  # the verdict depends most on these


class _Default(NamedTuple):
    """A setting that is still as it was assumed: its name in a list, and a clause that gives it."""

    name: str
    clause: str
    moves_staged_value: bool = True
    driver: Driver | None = None


def cautions(workspace: Workspace) -> list[Text]:
    """That this is a what-if, if it is, and then the cautions on how the project is set up."""
    what_if = what_if_caution(workspace)
    notes = set_up_cautions(workspace)
    return [what_if, *notes] if what_if else notes


def set_up_cautions(workspace: Workspace) -> list[Text]:
    """Those on the terms and triggers, on a phase that may be unavoidable, and on defaults."""
    notes = (
        *term_cautions(workspace),
        remote_trigger_caution(workspace.project),
        unavoidable_question(workspace.project),
        taken_as_built(workspace.project),
        assumed_defaults(workspace.project),
    )
    return [note for note in notes if note]


def date_notes(workspace: Workspace) -> list[Text]:
    """For the published method, which takes the dates as they are given."""
    return [note for note in (late_gate_caution(workspace), timing_caution(workspace)) if note]


def timing_caution(workspace: Workspace) -> Text | None:
    """None unless a phase is decided in one year and costed in another."""
    plan = workspace.project
    facts = [
        f"{phase.name} is decided in {phase.decision_year} but costed in {phase.cost_year}"
        for phase in (plan.phases[index] for index in staging_of(workspace.case).undecided)
        if phase.decision_year != phase.effective_cost_year
    ]
    if not facts:
        return None
    remedy = "Deciding each phase in its cost year"
    text = paragraph(_listed(facts), _effect(remedy, workspace, remedies.align_dates))
    return Text("Decision years differ from cost years", [text], caution=True, folded=True)


def late_gate_caution(workspace: Workspace) -> Text | None:
    """None unless a phase spends money before it is decided."""
    undecided = [workspace.case.phases[k].name for k in staging_of(workspace.case).undecided]
    late = remedies.late_gates(workspace.project)
    first_spending = {name: year for name, year in late.items() if name in undecided}
    if not first_spending:
        return None
    decided = {phase.name: phase.decision_year for phase in workspace.project.phases}
    facts = [
        f"{name} spends from {year} but is decided in {decided[name]}"
        for name, year in first_spending.items()
    ]
    remedy = "Deciding before the spending"
    text = paragraph(
        _listed(facts),
        "This method counts that money as if stopping would bring it back.",
        _effect(remedy, workspace, remedies.decide_before_spending),
    )
    return Text("Money is spent before its gate", [text], caution=True, folded=True)


def remote_trigger_caution(plan: Project) -> Text | None:
    """None unless a trigger is so far above the plan that it was probably typed in another unit."""
    highest = max(plan.shared_demand.volumes) if plan.shared_demand else 1.0
    facts = [
        f"{phase.name} has a trigger of {trigger_text(plan, phase.trigger)}"
        for phase in plan.phases
        if phase.trigger is not None and phase.trigger > _REMOTE_TRIGGER * highest
    ]
    if not facts:
        return None
    text = f"{_listed(facts)} That is over {_REMOTE_TRIGGER} times the plan's highest demand."
    title = "A trigger may be in the wrong unit"
    return Text(title, [text], caution=True, folded=True, key=REMOTE_TRIGGER)


def unavoidable_question(plan: Project) -> Text | None:
    """The question about the first phase that may be unavoidable. None if no question is open."""
    for index in open_questions(plan)[:1]:
        name = plan.phases[index].name
        text = paragraph(
            without_flags(whether_unavoidable(plan, index).text),
            "Until you answer, the values assume that it can be dropped.",
        )
        return Text(f"Must {name} be paid?", [text], caution=True, key=UNAVOIDABLE)
    return None


def taken_as_built(plan: Project) -> Text | None:
    """None unless a phase that could have been dropped has no decision on record."""
    if not plan.is_running:
        return None
    staging = staging_of(plan)
    recorded = plan.actuals.decided if plan.actuals else {}
    facts = [
        f"{plan.phases[index].name} counts as decided in {year}"
        for index, year in progress_of(plan).decided.items()
        if index > staging.first_earning
        and not staging.obliged[index]
        and plan.phases[index].name not in recorded
    ]
    if not facts:
        return None
    text = (
        f"{_listed(facts)} That follows the plan, because the last year for deciding has passed. "
        "Record on Cash flows what was really decided."
    )
    return Text("A phase is taken as built", [text], caution=True, folded=True)


def _listed(facts: list[str]) -> str:
    """One sentence, with the first few facts and a count of the rest."""
    clauses = facts[:_MOST_LISTED]
    if len(facts) > _MOST_LISTED:
        clauses.append(f"and so on for {len(facts) - _MOST_LISTED} more")
    return f"{'; '.join(clauses)}."


def _effect(remedy: str, workspace: Workspace, mend: Callable[[Project], Project]) -> str:
    """A sentence on what the remedy would change. Empty if it cannot be applied."""
    try:
        mended = replace(workspace, project=mend(workspace.project)).case
        after = value_project(mended).compound_value
        answer = verdict(mended)
        turns = answer != verdict(workspace.case)
    except InputError:  # such as cost years that are out of order, and so unfit to be gates
        return ""
    before = value_project(workspace.case).compound_value
    money = Money.of(workspace.case)
    change = "very little"
    if money(before) != money(after):
        change = f"from {money.words(before, after)}"
    if turns:
        change += f", and the verdict to “{in_sentence(ANSWER_NAMES[answer])}”"
    return f"{remedy} would change the {in_sentence(MEASURE_NAMES['compound'])} {change}."


def assumed_defaults(project: Project) -> Text | None:
    """None unless an imported or a new project has defaults that nobody has confirmed."""
    clauses = [default.clause for default in _defaults(project)]
    if not clauses:
        return None
    text = f"Check that these suit the project: {'; '.join(clauses)}."
    return Text("Defaults that were assumed", [text], caution=True, folded=True, key=DEFAULTS)


def has_default_market(project: Project) -> bool:
    """Whether a default stands in for a level on which the verdict depends most."""
    return any(default.driver in _DECISIVE_DRIVERS for default in _defaults(project))


def defaults_line(project: Project) -> str:
    """For the verdict, so without those that play no part in the staged value."""
    names = [default.name for default in _defaults(project) if default.moves_staged_value]
    if not names:
        return ""
    return f"This rests on defaults that nobody has confirmed: {joined(names)}."


def _defaults(project: Project) -> list[_Default]:
    """The settings of an imported or a new project that are still the defaults."""
    if not project.imported:
        return []
    defaults = []
    if project.valuation_year == _year_before(project.first_year):
        name = "the valuation year"
        defaults.append(_Default(name, f"{name} is {project.valuation_year}"))
    if _has_default_gates(project):
        clause = "phases come in the order of their first flows, each decided in the year before"
        defaults.append(_Default("the decision years", clause))
    has_early_works = np.triu(chain_shares(project), k=1).any()
    if len(staging_of(project).gated) > 1 and not has_early_works:
        name = "no early works for later phases"
        clause = f"there are {name} (pre-investments)"
        defaults.append(_Default(name, clause, moves_staged_value=False))
    if project.prices is None:
        name = "no inflation or indexation"
        clause = f"there is {name}, so a flow that moves to a later year keeps its amount"
        defaults.append(_Default(name, clause, moves_staged_value=project.has_windows))
    return [*defaults, *_market_defaults(project)]


def _has_default_gates(project: Project) -> bool:
    for phase in project.phases:
        years = project.active_years(phase)
        if years and phase.decision_year != _year_before(years[0]):
            return False
    return True


def _year_before(year: int) -> int:
    return max(year - 1, 0)


def _market_defaults(project: Project) -> list[_Default]:
    usual = project.default_market or Market()
    defaults = []
    for driver in MARKET_DRIVERS:
        level = getattr(usual, driver)
        if getattr(project.market, driver) == level:
            name = f"the {in_sentence(DRIVER_NAMES[driver])}"
            clause = f"{name} is {level_text(driver, level)}"
            defaults.append(_Default(name, clause, _moves_staged_value(project, driver), driver))
    return defaults


def _moves_staged_value(project: Project, driver: Driver) -> bool:
    if driver == "rate" and project.market.has_fixed_wacc:  # it acts only through the WACC
        return False
    return "staged" in DRIVERS[driver].counts_in
