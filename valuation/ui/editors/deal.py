"""Editors for the contract's terms, tax and funding."""

from dataclasses import replace
from functools import partial
from typing import Any

from valuation.content.elements.figures import Money
from valuation.content.financing.funding import BASIS_NAMES, FUNDING_NAMES, REPAYMENT_NAMES
from valuation.financing.borrowing import Funding, longest_term, usual_funding
from valuation.model.contract.negotiation import Term, terms_set, without_terms
from valuation.model.decisions.rules import Penalty, decision_years, penalties_for_stopping
from valuation.model.editing.edits import change_phase
from valuation.model.inputs.contract import TAX_PERIODS, Contract, Tax
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.model.inputs.drivers import CONTRACT_DRIVERS, DRIVERS, Driver
from valuation.model.inputs.levels import term_applies
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.ui.components.form import group
from valuation.ui.editors import fields, grantor
from valuation.ui.editors.declared import declared_field
from valuation.ui.state.bindings import Binding, at
from valuation.workspace import Workspace

_USUAL_TAX = Tax(rate=0.0, depreciation_years=20)
_AS_SIGNED = "These are as signed, so an edit applies to the past years too."


def terms(project: Project) -> None:
    """Who pays, the contract's terms, the tax and each gate's penalty."""
    with group("contract", "pairs"):
        grantor.who_pays(project)
        fields.heading("Terms", _AS_SIGNED * project.is_running)
        for term in CONTRACT_DRIVERS:
            if term_applies(project, term):
                _term(project, term)
        fields.heading("Tax")
        _tax(project)
        fields.heading(f"Penalties ({Money.of(project).unit})")
        penalties = penalties_for_stopping(project, "staged")
        for index in staging_of(project).gated:
            _penalty(project, index, paid=penalties[index])
    _clear_button(project)


def _term(project: Project, term: Driver) -> None:
    def change(workspace: Workspace, level: float | None) -> Workspace:
        return workspace.with_terms(workspace.project.with_contract(**{term: level}))

    level = getattr(project.contract or Contract(), term)
    declared_field(DRIVERS[term], Binding(f"terms.{term}", level, change))


def _clear_button(project: Project) -> None:
    def entered_here(plan: Project) -> list[Term]:
        return [term for term in terms_set(plan) if term != "grant"]  # its lines are cash flows

    def clear(workspace: Workspace) -> Workspace:
        plain = without_terms(workspace.project, entered_here(workspace.project))
        return workspace.with_terms(replace(plain, contract=None))

    if entered_here(project):
        fields.action("Clear all terms", "clear-terms", clear, outdates="terms.")


def _tax(project: Project) -> None:
    def change(workspace: Workspace, rate: float | None) -> Workspace:
        # Emptying the rate turns tax off, but does not forget its other terms.
        last = workspace.project.tax or workspace.set_aside.tax
        changed = None if rate is None else replace(last or _USUAL_TAX, rate=rate)
        set_aside = replace(workspace.set_aside, tax=None if changed else last)
        workspace = replace(workspace, set_aside=set_aside)
        return workspace.with_terms(replace(workspace.project, tax=changed))

    rate = project.tax.rate if project.tax else None
    declared_field(DRIVERS["tax_rate"], Binding("terms.tax_rate", rate, change), unset="none")
    if project.tax:
        for field, declared in TAX_PERIODS.items():
            declared_field(declared, replace(at(f"project.tax.{field}"), key=f"terms.{field}"))


def _penalty(project: Project, index: int, paid: Penalty) -> None:
    def change(workspace: Workspace, amount: float) -> Workspace:
        return workspace.with_terms(change_phase(workspace.project, index, stop_penalty=amount))

    phase = project.phases[index]
    note = ""
    if paid.phase != index and paid.amount:
        note = f"The dearer penalty of {project.phases[paid.phase].name} is paid instead."
    fields.number(
        f"Penalty for stopping at {phase.name}",
        Binding(f"terms.penalty.{phase.name}", phase.stop_penalty, change),
        blank=0,
        note=note,
        help=f"Paid in {decision_years(project, index)[-1]} if this phase, and so every later one, "
        "is dropped.",
    )


def add_funding() -> None:
    """The button that gives the project its usual loan."""

    def add(workspace: Workspace) -> Workspace:
        return replace(workspace, funding=usual_funding(workspace.project))

    fields.action("Add funding", "add-funding", add, primary=True)


def funding(project: Project, chosen: Funding) -> None:
    """The loan's terms, and what lenders and shareholders ask for."""
    with group("loan", "pairs"):
        fields.heading("Loan", _AS_SIGNED * project.is_running)
        _loan(project, chosen)
        fields.heading("Lenders and shareholders")
        _requirements()
        if not project.is_running:
            _target_return()
        remove = partial(Workspace.with_funding, funding=None)
        fields.action("Remove funding", "remove-funding", remove, outdates="funding.")


def _loan(project: Project, chosen: Funding) -> None:
    gearing = "The share of each phase's building costs, net of grant, that is borrowed."
    if chosen.repayment == "sculpted":
        gearing += " A sculpted loan may be smaller."
    _funding_field("gearing", "percent", step=5, suspect_below=SUSPECT_SHARE, help=gearing)
    _funding_field(
        "rate",
        "percent",
        step=0.25,
        help="Until a phase opens, interest is added to its loan.",
    )
    _funding_field(
        "years",
        "whole",
        help=f"From each phase's opening, and at most {longest_term(project)} here.",
    )
    _funding_field(
        "ramp_up_years",
        "whole",
        blank=0,
        help="In these first years of the term, a loan takes only the interest that its phase can "
        "pay. The rest is added to the loan.",
    )
    _funding_field(
        "grace_years", "whole", blank=0, help="The years after any ramp-up, with interest alone."
    )
    fields.choice(
        FUNDING_NAMES["repayment"],
        at("funding.repayment"),
        REPAYMENT_NAMES,
        help="An annuity pays the same each year. Equal principal pays most at first. A sculpted "
        "loan follows the cash, and is no larger than the cover allows.",
    )


def _requirements() -> None:
    _funding_field(
        "cover",
        "number",
        step=0.05,
        help="The least ratio of a year's cash to its interest and principal.",
    )
    fields.choice(FUNDING_NAMES["cover_basis"], at("funding.cover_basis"), BASIS_NAMES)
    _funding_field(
        "reserve_months",
        "number",
        step=3,
        blank=0,
        help="So much of next year's debt service is set aside. It earns nothing.",
    )
    _funding_field(
        "maintenance_years",
        "whole",
        blank=0,
        help="Capital that is spent after the opening, such as a renewal, is saved for in its own "
        "year and in so many years before it.",
    )


def _target_return() -> None:
    fields.number(
        "Target equity IRR",
        at("targets.equity_irr"),
        "percent",
        step=0.5,
        suspect_below=0.005,
        help="The bid tariff gives shareholders this return.",
    )


def _funding_field(field: str, kind: fields.NumberKind, **look: Any) -> None:
    fields.number(FUNDING_NAMES[field], at(f"funding.{field}"), kind, **look)
