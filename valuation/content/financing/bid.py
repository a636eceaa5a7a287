"""The tariff that earns shareholders their target, and whether lenders could accept it."""

from dataclasses import dataclass

from valuation.checks import InputError
from valuation.content.elements.blocks import Card
from valuation.content.elements.figures import NONE, exact, exact_percent, percent
from valuation.content.financing.ratios import least_dscr_text
from valuation.content.sensitivity.what_ifs import base_name
from valuation.financing.bids import bid_tariff, covering_tariff
from valuation.financing.borrowing import Funding, fitted_funding
from valuation.financing.funding import funding_plan
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.assumptions import Computed
from valuation.model.inputs.formulas import typed_over
from valuation.model.inputs.phase import REVENUE, Phase
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

_LABEL = "Bid tariff"
_SAME_IRR = 1e-6


@dataclass(frozen=True)
class Bid:
    card: Card
    paragraph: str


def bid_of(workspace: Workspace, funding: Funding) -> Bid:
    """``funding`` is that of the workspace's case. If no tariff will do, the paragraph says why."""
    project = workspace.case
    target = workspace.targets.equity_irr
    caption = f"For an equity IRR of {exact_percent(target)}"
    try:
        change = bid_tariff(project, funding, target)
    except InputError as error:
        return Bid(Card(_LABEL, NONE, caption), str(error))
    priced = apply_what_ifs(project, WhatIfs(tariff=change))
    plan = funding_plan(priced, fitted_funding(funding, project, priced))
    is_exact = any(abs(irr - target) < _SAME_IRR for irr in plan.equity_irrs)
    earned = exact_percent(target) if is_exact else f"just over {exact_percent(target)}"
    said = f"A tariff {_tariff_words(workspace, change)} earns shareholders {earned} a year."
    if plan.years_below(funding.cover):
        caption += ", but too low for lenders"
        said += f" The least DSCR is then only {least_dscr_text(plan)}."
        enough = covering_tariff(project, funding)
        if enough is not None:
            tariff = _tariff_words(workspace, enough)
            said += f" A tariff {tariff} is the least that meets the lenders' cover."
    elif plan.debt:
        said += f" The least DSCR is then {least_dscr_text(plan)}, which meets the lenders' cover."
    meaning = f"The change in the tariff from {base_name(workspace)}."
    return Bid(Card(_LABEL, percent(change, signed=True), caption, meaning), said)


def _tariff_words(workspace: Workspace, change: float) -> str:
    """Such as "4.10% above plan, or € 2.6 a unit,"."""
    side = "above" if change > 0 else "below"
    words = f"{percent(abs(change))} {side} {base_name(workspace)}"
    price = _unit_tariff(workspace.project) * (1 + workspace.what_ifs.tariff) * (1 + change)
    if not price:
        return words
    to_four_figures = exact(float(f"{price:.4g}"))
    currency = workspace.project.currency
    shown = f"{currency} {to_four_figures}".strip()
    return f"{words}, or {shown} a unit,"


def _unit_tariff(project: Project) -> float:
    """The one price from which all revenue that follows demand is computed, or zero."""
    tariffs = {_phase_tariff(project, phase) for phase in project.phases if any(phase.revenue)}
    return tariffs.pop() if len(tariffs) == 1 else 0.0


def _phase_tariff(project: Project, phase: Phase) -> float:
    if phase.assumptions and Computed(REVENUE, "sales") in typed_over(project, phase):
        return phase.assumptions.tariff
    return 0.0
