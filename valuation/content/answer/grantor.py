"""The grantor's answer: whether the terms work, and the four figures that stand under it."""

from dataclasses import replace

from valuation.checks import InputError
from valuation.content.answer.advice import one_sentence
from valuation.content.answer.flags import check_flags, lenders_flag, what_if_flag
from valuation.content.answer.road_map import whole_chance
from valuation.content.answer.verdict import (
    advice_on,
    answer_text,
    as_what_if,
    not_computed,
    without_flows,
)
from valuation.content.contract.rebalancing import can_rebalance, shortfall_card
from valuation.content.elements.blocks import Card, Cards, Flag, Text, Verdict
from valuation.content.elements.figures import Money, joined
from valuation.content.elements.names import HEADLINES, MEASURE_NAMES, grantor_answers, in_sentence
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.financing.lenders import cover_line, failure_sentence
from valuation.content.grantor.cost import (
    IF_ALL_BUILT,
    UNSERVED,
    cost_card,
    government_line,
    last_open_gate,
    users_pay_sentence,
)
from valuation.content.grantor.payments import dearest_card, over_budget_sentence
from valuation.content.grantor.value_for_money import overrun_card
from valuation.grantor.decision import Decision
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_WHAT_IT_SAYS = (
    "The terms work if a bidder would sign, any lenders would lend, and the payments fit any "
    "budget. That does not say whether the project is worth having."
)
_WHAT_IT_SAYS_ONCE_SIGNED = (
    "The terms still work if any loans pass the lenders' tests and the payments fit any budget, in "
    "the years to come. That does not say whether the concessionaire earns what it planned."
)


def grantor_title(workspace: Workspace) -> str:
    """The first fault of the terms, or else that they work."""
    if empty := without_flows(workspace):
        return empty.title
    names = grantor_answers(workspace.project)
    return as_what_if(workspace, names[workspace.decision.answer].name)


def grantor_verdict(workspace: Workspace) -> Verdict:
    """With no cash flows, or none that can be valued, it has no answer and says why."""
    if empty := without_flows(workspace):
        return empty
    try:
        decision = workspace.decision
        bidder = (
            f"The concessionaire's own answer is: {in_sentence(answer_text(decision.project))}."
        )
        refusal = cover_line(workspace) if decision.answer == "no_lenders" else ""
        reasons = [
            refusal,
            _WHAT_IT_SAYS_ONCE_SIGNED if decision.project.is_running else _WHAT_IT_SAYS,
            government_line(workspace),
            f"{bidder} {advice_on(workspace)}",
        ]
        return Verdict(
            title=grantor_title(workspace),
            sentence=paragraph(_sentence(workspace), _next_step(workspace)),
            answer="go" if decision.answer == "works" else "stop",
            reasons=[reason for reason in reasons if reason],
            flags=_flags(workspace),
        )
    except InputError as error:
        return not_computed(error)


def _sentence(workspace: Workspace) -> str:
    decision = workspace.decision
    if decision.answer == "no_bidder":
        return one_sentence(workspace)
    if decision.answer == "no_lenders":
        return failure_sentence(workspace)
    if decision.answer == "over_budget":
        return over_budget_sentence(decision)
    is_running = decision.project.is_running
    passed = [] if is_running else ["a bidder would sign"]
    if decision.cover and decision.cover.on_plan is not None:
        passed.append("the loans are still covered" if is_running else "lenders would lend")
    elif decision.cover and is_running:
        passed.append("no debt is left to repay")
    if decision.dearest_year is None:
        passed.append("the government pays nothing")
    elif decision.project.grantor.budget is not None:
        passed.append("the expected payments stay within the budget")
    return f"{capitalised(joined(passed))}." if passed else ""


def _next_step(workspace: Workspace) -> str:
    """What the concessionaire does at its next gate. Empty until a phase is built."""
    if not can_rebalance(workspace):
        return ""
    project = workspace.case
    undecided = staging_of(project).undecided
    if not undecided:
        return "The concessionaire has no phase left to decide."
    name = project.phases[undecided[0]].name
    answer = verdict(project)
    if answer == "wait":
        return f"The concessionaire's best choice on {name} is to wait."
    return f"The concessionaire's best choice is to {answer} {name} this year."


def _flags(workspace: Workspace) -> list[Flag]:
    """Only for what the heading does not say."""
    decision = workspace.decision
    lenders = None if decision.answer == "no_lenders" else lenders_flag(workspace)
    found = [what_if_flag(workspace), lenders, _budget_flag(decision)]
    if payer := users_pay_sentence(workspace.project):
        found.append(Flag("Users pay the tariff", [Text("", [payer])]))
    if not workspace.funding:
        untested = (
            "There is no funding plan, so the lenders' tests are not applied. Add one on Funding."
        )
        found.append(Flag("No loan is tested", [Text("", [untested])]))
    return [flag for flag in found if flag] + check_flags(workspace)


def _budget_flag(decision: Decision) -> Flag | None:
    if decision.dearest_year is not None and decision.project.grantor.budget is None:
        untested = "The payments are not tested against a budget. Enter one on Grantor."
        return Flag("No budget is set", [Text("", [untested])])
    if decision.years_over_budget and decision.answer != "over_budget":
        return Flag("Over budget too", [Text("", [over_budget_sentence(decision)])], warns=True)
    return None


def grantor_cards(workspace: Workspace) -> Cards:
    """Up to four figures, over one line of the concessionaire's values."""
    decision = workspace.decision
    project = decision.project
    money = Money.of(project)
    cost = replace(cost_card(workspace), leads=True)
    dearest = dearest_card(workspace)
    if decision.no_bidder:
        cost = replace(cost, caption=f"{cost.caption}, {IF_ALL_BUILT}")
        if decision.dearest_year is not None:
            dearest = replace(dearest, caption=f"{dearest.caption}, {IF_ALL_BUILT}")
    result = value_project(project)
    values = [
        f"{in_sentence(MEASURE_NAMES[measure])} {money.short(result.measure(measure))}"
        for measure in HEADLINES
    ]
    cards = [cost, dearest]
    if can_rebalance(workspace):
        cards.append(shortfall_card(workspace))
    elif not project.is_running:
        cards.append(overrun_card(decision))
    if staging_of(project).undecided:
        cards.append(_completion_card(project))
    return Cards(
        cards,
        note=f"For the concessionaire: {joined(values)}.",
    )


def _completion_card(project: Project) -> Card:
    has_later_phases = len(staging_of(project).gated) > 1
    label = "Every phase is built" if has_later_phases else "It is built"
    return Card(
        label="Every remaining phase is built" if staging_of(project).built else label,
        figure=whole_chance(last_open_gate(project).chance),
        caption="Chance from today",
        meaning=f"The concessionaire drops a phase that would not pay it. {UNSERVED}",
    )
