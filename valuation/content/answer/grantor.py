"""The grantor's answer: whether the terms work, and the four figures that stand under it."""

from dataclasses import replace

from valuation.checks import InputError
from valuation.content.answer.advice import advice, one_sentence
from valuation.content.answer.flags import check_flags, lenders_flag, what_if_flag
from valuation.content.answer.road_map import whole_chance
from valuation.content.answer.verdict import answer_text, as_what_if, not_computed, without_flows
from valuation.content.elements.blocks import Card, Cards, Flag, Text, Verdict
from valuation.content.elements.figures import Money, joined
from valuation.content.elements.names import GRANTOR_ANSWERS, HEADLINES, MEASURE_NAMES, in_sentence
from valuation.content.elements.sentences import capitalised
from valuation.content.financing.lenders import cover_line, failure_sentence
from valuation.content.grantor.cost import (
    IF_ALL_BUILT,
    UNSERVED,
    cost_card,
    government_line,
    users_pay_sentence,
)
from valuation.content.grantor.payments import dearest_card, over_budget_sentence
from valuation.content.grantor.value_for_money import overrun_card
from valuation.grantor.decision import Decision
from valuation.model.decisions.rules import last_gate
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_WHAT_IT_SAYS = (
    "The terms work if a bidder would sign, any lenders would lend, and the payments fit any "
    "budget. That does not say whether the project is worth having."
)


def grantor_title(workspace: Workspace) -> str:
    """The first fault of the terms, or else that they work."""
    if empty := without_flows(workspace):
        return empty.title
    return as_what_if(workspace, GRANTOR_ANSWERS[workspace.decision.answer].name)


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
            _WHAT_IT_SAYS,
            government_line(workspace),
            f"{bidder} {advice(workspace)}",
        ]
        return Verdict(
            title=grantor_title(workspace),
            sentence=_sentence(workspace),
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
    passed = ["a bidder would sign"]
    if decision.cover and decision.cover.on_plan is not None:
        passed.append("lenders would lend")
    if decision.dearest_year is None:
        passed.append("the government pays nothing")
    elif decision.project.grantor.budget is not None:
        passed.append("the expected payments stay within the budget")
    return f"{capitalised(joined(passed))}."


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
    """The four figures, over one line of the concessionaire's values."""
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
    return Cards(
        [cost, dearest, overrun_card(decision), _completion_card(project)],
        note=f"For the concessionaire: {joined(values)}.",
    )


def _completion_card(project: Project) -> Card:
    has_later_phases = len(staging_of(project).gated) > 1
    return Card(
        label="Every phase is built" if has_later_phases else "It is built",
        figure=whole_chance(last_gate(project).chance),
        caption="Chance from today",
        meaning=f"The concessionaire drops a phase that would not pay it. {UNSERVED}",
    )
