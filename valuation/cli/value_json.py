"""What ``concession value --json`` prints. Scripts rely on its keys."""

import json
from collections.abc import Sequence
from dataclasses import fields
from math import inf
from typing import Any

from valuation.checks import InputError
from valuation.content.answer.cautions import date_notes
from valuation.content.answer.verdict import verdict_block, verdict_in_full
from valuation.content.contract import negotiation
from valuation.content.elements.blocks import Text
from valuation.content.grantor.cost import side_of
from valuation.content.grantor.payments import simulated
from valuation.content.value.outcomes import CASES
from valuation.files.loading import Loaded
from valuation.financing.bids import bid_tariff, demand_fall
from valuation.financing.funding import FundingPlan
from valuation.financing.lenders import lenders_cover
from valuation.financing.termination import owed_by_cause
from valuation.grantor.comparator import ValueForMoney
from valuation.grantor.side import present_values
from valuation.model.contract.negotiation import term_values
from valuation.model.decisions.outcomes import Outcomes, risk
from valuation.model.decisions.rules import BuildRule, build_rules, last_gate
from valuation.model.decisions.verdict import outlook, value_split, verdict
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.sensitivity.switching_values import is_marginal
from valuation.workspace import Workspace

_YEARLY = ("years", "yearly", "table")  # of the government's side, and left out


def value_json(loaded: Loaded, plan: FundingPlan | None, remarks: Sequence[Text]) -> str:
    """The values, the verdict, any terms and funding, and last the cautions."""
    workspace = loaded.workspace
    project = workspace.case
    document = _value_fields(project)
    cautions = list(loaded.imported.outcome.cautions) if loaded.imported else []
    # The fields hold the published method's values too, so the notes on its dates apply.
    for note in (*remarks, *date_notes(workspace)):
        cautions.append(f"{note.title}. {note.paragraphs[0]}")
    document["verdict"] = _verdict_fields(workspace)
    document["chance_of_loss"] = risk(project).chance_of_loss
    document["staged"] = _staged_fields(workspace)
    if staging_of(project).built:
        document["running"] = _running_fields(project)
    document["grantor"] = _grantor_fields(workspace)
    if plan:
        bid = None
        try:
            if not project.is_running:
                target = workspace.targets.equity_irr
                bid = bid_tariff(workspace.at_planned_tariff, plan.funding, target)
        except InputError as error:
            cautions.append(str(error))
        document["funding"] = _funding_fields(project, plan, bid)
    document["cautions"] = cautions
    return json.dumps(document, default=vars, indent=2, ensure_ascii=False)


def _value_fields(project: Project) -> dict[str, Any]:
    result = value_project(project)
    found = {"name": project.name, "currency": project.currency, "unit": project.unit}
    for field in fields(result):
        if field.name != "project":
            found[field.name] = getattr(result, field.name)
    return found


def _verdict_fields(workspace: Workspace) -> dict[str, Any]:
    text = verdict_in_full(workspace)
    if not verdict_block(workspace).answer:  # the text says why there is none
        return {"text": text}
    project = workspace.case
    return {
        "answer": verdict(project),
        "marginal": is_marginal(project),
        "chances": outlook(project).from_today,
        "text": text,
    }


def _running_fields(project: Project) -> dict[str, Any]:
    staging = staging_of(project)
    split = value_split(project)
    return {
        "valuation_year": project.valuation_year,
        "demand": project.demand,
        "next_phase": next((project.phases[index].name for index in staging.undecided), None),
        "built_value": split.built,
        "choices_value": split.choices,
        "penalty_due": split.penalty_due,
    }


def _staged_fields(workspace: Workspace) -> dict[str, Any]:
    """The rules, the outcomes and the terms, as the pages have them."""
    project = workspace.case
    outcomes = risk(project)
    found: dict[str, Any] = {
        "rules": [_rule_fields(rule) for rule in build_rules(project)],
        "outcomes": _outcome_fields(outcomes.in_stages) | {"started_anyway": outcomes.anyway},
        "committed_outcomes": _outcome_fields(outcomes.committed),
    }
    if project.has_terms:
        found |= _contract_fields(workspace)
    if project.involves_government:
        side = vars(side_of(workspace))
        found["government"] = {name: value for name, value in side.items() if name not in _YEARLY}
    return found


def _rule_fields(rule: BuildRule) -> dict[str, Any]:
    return {
        "phase": rule.phase,
        "chance": rule.chance,
        "thresholds": {year: _finite(level) for year, level in rule.thresholds.items()},
        "chances": rule.chances,
        "stops": {
            year: [[low, _finite(high)] for low, high in ranges]
            for year, ranges in rule.stops.items()
        },
    }


def _finite(demand: float) -> float | None:
    return None if demand == inf else demand  # JSON has no infinity


def _outcome_fields(outcomes: Outcomes) -> dict[str, float]:
    bad_case, middle, good_case = map(outcomes.quantile, CASES)
    return {
        "chance_of_loss": outcomes.chance_of_loss,
        "mean": outcomes.mean,
        "bad_case": bad_case,
        "middle": middle,
        "good_case": good_case,
    }


def _contract_fields(workspace: Workspace) -> dict[str, Any]:
    trades = negotiation.trades_of(workspace)
    worth = term_values(workspace.case)
    return {
        "terms": {each.term: each.added for each in worth.terms},
        "trades": {"tariff_cut": workspace.targets.tariff_cut} | vars(trades),
    }


def _grantor_fields(workspace: Workspace) -> dict[str, Any]:
    """As the pages have them, so with every phase built if no bidder would sign."""
    decision = workspace.decision
    project = decision.project
    value = decision.value_for_money
    has_budget = project.grantor.budget is not None
    owed = owed_by_cause(project, decision.workable_funding)
    return {
        "answer": decision.answer,
        "committed": decision.no_bidder,
        **(vars(value) if value else dict.fromkeys(field.name for field in fields(ValueForMoney))),
        "public_cost": decision.public_cost,
        "users_pay": decision.users_pay,
        "government_pays": decision.government_pays,
        "government_receives": decision.government_receives,
        "present_values": present_values(decision.accounts),
        "dearest_year": decision.dearest_year,
        "dearest_payment": decision.payments.max(),
        "years_over_budget": decision.years_over_budget,
        "chance_over_budget": simulated(workspace).chance_over_budget if has_budget else None,
        "chance_all_built": last_gate(project).chance,
        "termination_peaks": {cause: amounts.max() for cause, amounts in owed.items()},
    }


def _funding_fields(project: Project, plan: FundingPlan, bid: float | None) -> dict[str, Any]:
    return {
        "debt": plan.debt,
        "min_dscr": plan.min_dscr,
        "llcr": plan.llcr,
        "equity_irr": plan.equity_irr,
        "equity_irrs": plan.equity_irrs,
        "lenders_cover": lenders_cover(project, plan.funding),
        "loans": [vars(loan) for loan in plan.loans],
        "bid_tariff": bid,
        "demand_fall": demand_fall(project, plan.funding, plan.funding.cover),
    }
