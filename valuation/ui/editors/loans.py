"""The loans' editor, which follows the project until it is first edited."""

from dataclasses import replace
from functools import partial
from typing import Any

from valuation.checks import InputError
from valuation.content.financing.debt import SECURITY_NAMES
from valuation.financing.debt_tree import Layers
from valuation.financing.loans import STEPS_A_YEAR, LoanTerms
from valuation.financing.usual_debt import debt_layers
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.ui.editors import fields
from valuation.ui.state.bindings import Binding, read, setting, written
from valuation.workspace import Workspace

_STAND_IN_YEARS = 5


def _loan_term(workspace: Workspace, path: str) -> Binding:
    def change(workspace: Workspace, value: Any) -> Workspace:
        changed = written(_terms(workspace), path, value)
        if _usable(workspace):  # otherwise it may take several edits to get there
            debt_layers(workspace.case, changed)
        return setting("debt.terms", changed)(workspace)

    return Binding(f"debt.terms.{path}", read(_terms(workspace), path), change)


def terms(workspace: Workspace) -> None:
    """The years, shares and coupons of the senior and the mezzanine loan."""
    bound = partial(_loan_term, workspace)
    fields.number("First year", bound("first_year"), "year")
    fields.number("Last year", bound("last_year"), "year")
    _share_field("Senior share", bound("layers.senior_share"))
    fields.number("Senior coupon", bound("layers.senior_coupon"), "percent")
    _share_field("Mezzanine share", bound("layers.mezzanine_share"))
    fields.number("Mezzanine coupon", bound("layers.mezzanine_coupon"), "percent")
    fields.choice("Payments a year", bound("periods_per_year"), {n: str(n) for n in STEPS_A_YEAR})
    if len(workspace.project.phases) > 1:
        fields.choice("Paid from", bound("secured_on"), SECURITY_NAMES)


def _share_field(label: str, binding: Binding) -> None:
    # A share that follows the funding plan has endless digits.
    rounded = replace(binding, value=round(binding.value, 4))
    fields.number(
        label,
        rounded,
        "percent",
        suspect_below=SUSPECT_SHARE,
        help="Of the asset's value when the loans start.",
    )


def defaults_button(workspace: Workspace) -> None:
    """Lets the loans follow the project again."""
    fields.action(
        "Back to the defaults",
        "default-loans",
        setting("debt.terms", None),
        outdates="debt.terms",
        disabled=workspace.debt.terms is None,
    )


def _terms(workspace: Workspace) -> LoanTerms:
    try:
        return workspace.loan_terms()
    except InputError:  # there is no default; the results say why
        return _stand_in_terms(workspace)


def _stand_in_terms(workspace: Workspace) -> LoanTerms:
    """Something to start editing from: the first years after opening, or else the first of all."""
    years = workspace.case.years
    open_years = years[ledger_of(workspace.case).first_opening :]
    if open_years:
        years = open_years
    term = years[:_STAND_IN_YEARS]
    layers = Layers(
        senior_share=0.5, senior_coupon=0.05, mezzanine_share=0.15, mezzanine_coupon=0.08
    )
    return LoanTerms(first_year=term[0], last_year=term[-1], layers=layers)


def _usable(workspace: Workspace) -> bool:
    try:
        debt_layers(workspace.case, workspace.loan_terms())
    except InputError:
        return False
    return True
