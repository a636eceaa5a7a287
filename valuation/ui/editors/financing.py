"""Editors for the loans and the hedges. Both follow the project until they are first edited."""

from dataclasses import replace
from typing import Any

import streamlit as st

from valuation import checks
from valuation.checks import InputError
from valuation.content.figures import exact
from valuation.content.hedges import INSTRUMENTS, SIDES, instrument
from valuation.financing.debt_tree import Layers
from valuation.financing.loans import STEPS_A_YEAR, LoanTerms, debt_layers
from valuation.financing.saccr import Trade
from valuation.model.edits import free_name
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.editors import fields
from valuation.ui.editors.numbers import all_digits
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding, read, setting, written
from valuation.workspace import FinancingPart, Workspace

_LOAN_FIELDS: dict[str, tuple[str, Any]] = {
    "first_year": ("First year", "year"),
    "last_year": ("Last year", "year"),
    "layers.senior_share": ("Senior share", "percent"),
    "layers.senior_coupon": ("Senior coupon", "percent"),
    "layers.mezzanine_share": ("Mezzanine share", "percent"),
    "layers.mezzanine_coupon": ("Mezzanine coupon", "percent"),
}
_TRADE_COLUMNS = {
    "name": "Trade",
    "instrument": "Kind",
    "long": "Side",
    "currency": "Currency or pair",
    "notional": "Notional",
    "start": "Start",
    "end": "End",
    "value": "Market value",
    "amortising": "Amortising",
    "expiry": "Expiry",
    "forward": "Forward",
    "strike": "Strike",
}
_OPTION_FIELDS = ("expiry", "forward", "strike")


def report_switch(
    workspace: Workspace, part: FinancingPart, label: str = "Include in the reports"
) -> None:
    def change(workspace: Workspace, wanted: bool) -> Workspace:
        others = [other for other in workspace.reported if other != part]
        return replace(workspace, reported=others + [part] * wanted)

    fields.switch(label, Binding(f"report-{part}", part in workspace.reported, change))


def loans(workspace: Workspace) -> None:
    terms = _terms(workspace)

    def bound(path: str) -> Binding:
        def change(workspace: Workspace, value: Any) -> Workspace:
            changed = written(_terms(workspace), path, value)
            if _usable(workspace):  # otherwise it may take several edits to get there
                debt_layers(workspace.case, changed)
            return setting("debt.terms", changed)(workspace)

        return Binding(f"debt.terms.{path}", read(terms, path), change)

    *columns, last = st.columns(4)
    for position, (path, (label, kind)) in enumerate(_LOAN_FIELDS.items()):
        with columns[position // 2]:
            fields.number(
                label,
                bound(path),
                kind,
                help="Of the asset's value when the loans start." if "share" in path else "",
            )
    with last:
        fields.choice(
            "Payments a year", bound("periods_per_year"), {n: str(n) for n in STEPS_A_YEAR}
        )
        st.space("small")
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
        years = workspace.project.years
        return LoanTerms(years[0], years[:10][-1], Layers(0.5, 0.05, 0.15, 0.08))


def _usable(workspace: Workspace) -> bool:
    try:
        debt_layers(workspace.case, workspace.loan_terms())
    except InputError:
        return False
    return True


def trades(workspace: Workspace) -> None:
    names = list(_TRADE_COLUMNS)

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        changed = _trades(workspace)
        for row in {row for row, _ in cells}:
            typed = {names[column]: cell for (r, column), cell in cells.items() if r == row}
            changed[row] = _edited(changed[row], typed)
        return setting("hedges.trades", changed)(workspace) if cells else workspace

    def add(workspace: Workspace) -> Workspace:
        held = _trades(workspace)
        name = free_name("Trade", [trade.name for trade in held], len(held) + 1)
        new = Trade(name, "rate", workspace.project.currency or "Local", 0.0, 0.0, 5.0)
        return setting("hedges.trades", [*held, new])(workspace)

    held = _trades(workspace)
    if held:
        rows = [[_cell(trade, name) for name in names] for trade in held]
        edit_table("hedges.trades", Grid("Trades", list(_TRADE_COLUMNS.values()), rows), change)
    with group("trade-buttons", "row"):
        fields.action("Add a trade", "add-trade", add)
        if held:
            labels = [f"{n}. {trade.name}" for n, trade in enumerate(held, start=1)]
            index = fields.pick("Trade to remove", "trade", labels)
            rest = setting("hedges.trades", held[:index] + held[index + 1 :])
            fields.action("Remove it", "remove-trade", rest, outdates="hedges.trades")
        fields.action(
            "Back to the matching swap",
            "default-trades",
            setting("hedges.trades", None),
            outdates="hedges.trades",
            disabled=workspace.hedges.trades is None,
        )


def _trades(workspace: Workspace) -> list[Trade]:
    try:
        return list(workspace.trades())
    except InputError:  # there is no loan to match; the results say why
        return []


def _cell(trade: Trade, name: str) -> Cell:
    if name == "instrument":
        return Cell(instrument(trade), "choice", options=list(INSTRUMENTS))
    value = getattr(trade, name)
    if name == "long":
        return Cell(SIDES[value], "choice", options=list(SIDES.values()))
    if isinstance(value, bool):
        return Cell("yes" if value else "no", "tick")
    if isinstance(value, str):
        return Cell(value, "words")
    return Cell("") if value is None else Cell(exact(value), exact=all_digits(value))


def _edited(trade: Trade, typed: dict[str, Any]) -> Trade:
    values = dict(typed)
    if "instrument" in typed:
        values["kind"], values["option"] = INSTRUMENTS[values.pop("instrument")]
    if "long" in typed:
        values["long"] = typed["long"] != SIDES[False]
    for name, value in typed.items():
        if value is None and name not in _OPTION_FIELDS:
            checks.number(f"{trade.name}: the {name}", value)
    return replace(trade, **values)
