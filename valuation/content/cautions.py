"""What a reader must know before relying on the figures."""

from collections.abc import Callable
from dataclasses import replace

from valuation.checks import InputError
from valuation.content.blocks import Text
from valuation.content.figures import Money, joined
from valuation.content.names import (
    ANSWER_NAMES,
    DRIVER_NAMES,
    MEASURE_NAMES,
    in_sentence,
    level_text,
)
from valuation.content.term_cautions import term_cautions
from valuation.content.what_ifs import what_if_caution
from valuation.model import remedies
from valuation.model.levels import MARKET_DRIVERS
from valuation.model.market import Market
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import verdict
from valuation.workspace import Workspace

_LISTED = 3


def cautions(workspace: Workspace) -> list[Text]:
    return [*filter(None, [what_if_caution(workspace)]), *set_up_cautions(workspace)]


def set_up_cautions(workspace: Workspace) -> list[Text]:
    notes = (
        reliance_caution(workspace.case),
        *term_cautions(workspace),
        late_gate_caution(workspace),
        timing_caution(workspace),
        closing_phase_caution(workspace),
        assumed_defaults(workspace.project),
    )
    return [note for note in notes if note]


def reliance_caution(project: Project) -> Text | None:
    if not project.all_revenue_is_fixed:
        return None
    text = "No revenue follows demand, so waiting reveals nothing about it."
    if project.market.cost_growth == "wacc":
        text += (
            " The other values, and the verdict, carry fixed amounts to their gate at the WACC and "
            "back at the risk-free rate. What that adds is not flexibility. To take it out, let "
            "costs grow at the risk-free rate, under WACC on Market."
        )
    return Text("Rely on the NPV", [text], caution=True)


def timing_caution(workspace: Workspace) -> Text | None:
    apart = [
        f"{phase.name} is decided in {phase.decision_year} but costed in {phase.cost_year}"
        for phase in workspace.project.phases
        if phase.decision_year != phase.effective_cost_year
    ]
    if not apart:
        return None
    mended = _effect("Deciding each phase in its cost year", workspace, remedies.align_dates)
    return Text("Decision years differ from cost years", [_listed(apart) + mended], caution=True)


def late_gate_caution(workspace: Workspace) -> Text | None:
    if not (late := remedies.late_gates(workspace.project)):
        return None
    gates = {phase.name: phase.decision_year for phase in workspace.project.phases}
    facts = [f"{name} spends from {y} but is decided in {gates[name]}" for name, y in late.items()]
    text = (
        f"{_listed(facts)} The option values count that money as if stopping would bring it back."
    )
    text += _effect("Deciding before the spending", workspace, remedies.decide_before_spending)
    return Text("Money is spent before its gate", [text], caution=True)


def closing_phase_caution(workspace: Workspace) -> Text | None:
    plan = workspace.project
    if not (closing := remedies.closing_phases(plan)):
        return None
    names = joined([phase.name for phase in closing if plan.active_years(phase)])
    cause = len(plan.phases) - len(closing) - 1
    text = (
        f"There is no revenue in {names}, so the option values assume that the concessionaire "
        f"stops first and {'pays at most its penalty' if plan.has_penalties else 'never pays'}. "
        "Unavoidable costs belong with the phase that causes them."
    ) + _effect(
        f"Joining them to {plan.phases[cause].name}",
        workspace,
        lambda project: remedies.join_closing_phases(project, cause),
    )
    return Text("A last phase of costs alone is treated as avoidable", [text], caution=True)


def _listed(facts: list[str]) -> str:
    more = len(facts[_LISTED:])
    return "; ".join(facts[:_LISTED]) + (f"; and so on for {more} more." if more else ".")


def _effect(remedy: str, workspace: Workspace, mend: Callable[[Project], Project]) -> str:
    """A further sentence, or nothing if the remedy cannot be applied."""
    try:
        mended = replace(workspace, project=mend(workspace.project)).case
        after, answer = value_project(mended), verdict(mended)
        turned = answer != verdict(workspace.case)
    except InputError:  # such as cost years that are out of order, and so unfit to be gates
        return ""
    before, money = value_project(workspace.case), Money.of(workspace.case)
    old, new = before.contract_value, after.contract_value
    change = "very little" if money(old) == money(new) else f"from {money.words(old, new)}"
    change += f", and the verdict to “{in_sentence(ANSWER_NAMES[answer])}”" * turned
    return f" {remedy} would change the {in_sentence(MEASURE_NAMES['contract'])} {change}."


def assumed_defaults(project: Project) -> Text | None:
    if not (assumed := _defaults(project)):
        return None
    text = f"Check that these suit the project: {'; '.join(assumed.values())}."
    return Text("Defaults that were assumed", [text], caution=True)


def defaults_line(project: Project) -> str:
    """For the verdict."""
    names = joined(list(_defaults(project)))
    return f"This rests on defaults that nobody has confirmed: {names}." * bool(names)


def _defaults(project: Project) -> dict[str, str]:
    """The settings of an imported or a new project that are still the defaults, by name."""
    if not project.imported:
        return {}
    starts = [(phase, project.active_years(phase)[:1]) for phase in project.phases]
    assumed = {}
    if project.valuation_year == max(project.first_year - 1, 0):
        assumed["the valuation year"] = f"the valuation year is {project.valuation_year}"
    if all(phase.decision_year == max(y - 1, 0) for phase, years in starts for y in years):
        assumed["the decision years"] = (
            "phases come in the order of their first flows, each decided in the year before"
        )
    if len(project.phases) > 1 and not any(phase.pre_investments for phase in project.phases):
        assumed["no early works for later phases"] = (
            "there are no early works for later phases (pre-investments)"
        )
    for driver in MARKET_DRIVERS:
        if getattr(project.market, driver) == (level := getattr(Market(), driver)):
            name = f"the {in_sentence(DRIVER_NAMES[driver])}"
            assumed[name] = f"{name} is {level_text(driver, level)}"
    return assumed
