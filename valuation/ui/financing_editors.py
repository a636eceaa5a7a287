"""Editors for the loans and the hedges. Both follow the project until they are first edited."""

from dataclasses import replace
from typing import Any

import streamlit as st

from valuation.checks import InputError
from valuation.content.figures import exact
from valuation.content.hedges import INSTRUMENTS, SIDES, instrument
from valuation.financing.debt_tree import Layers
from valuation.financing.loans import STEPS_A_YEAR, LoanTerms, debt_layers
from valuation.financing.saccr import Trade
from valuation.model.edits import free_name
from valuation.ui import fields
from valuation.ui.editor import Column, Edits, cell_number, edit_table
from valuation.ui.fields import Binding
from valuation.workspace import FinancingPart, Workspace

_LOAN_FIELDS: dict[str, tuple[str, Any]] = {
    "first_year": ("First year", "whole"),
    "last_year": ("Last year", "whole"),
    "layers.senior_share": ("Senior share", "percent"),
    "layers.senior_coupon": ("Senior coupon", "percent"),
    "layers.mezzanine_share": ("Mezzanine share", "percent"),
    "layers.mezzanine_coupon": ("Mezzanine coupon", "percent"),
}
_TRADE_COLUMNS = {
    "name": Column("Trade", words=True),
    "instrument": Column("Kind", list(INSTRUMENTS)),
    "long": Column("Side", list(SIDES.values())),
    "currency": Column("Currency or pair", words=True),
    "notional": Column("Notional"),
    "start": Column("Start"),
    "end": Column("End"),
    "value": Column("Market value"),
    "amortising": Column("Amortising", tick=True),
    "expiry": Column("Expiry"),
    "forward": Column("Forward"),
    "strike": Column("Strike"),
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
            changed = fields.written(_terms(workspace), path, value)
            if _usable(workspace):  # otherwise it may take several edits to get there
                debt_layers(workspace.project, changed)
            return fields.setting("debt.terms", changed)(workspace)

        return Binding(f"debt.terms.{path}", fields.read(terms, path), change)

    *columns, last = st.columns(4)
    for position, (path, (label, kind)) in enumerate(_LOAN_FIELDS.items()):
        with columns[position // 2]:
            fields.number(
                label,
                bound(path),
                kind,
                help="Of the asset's value when the loans start." if "share" in path else None,
            )
    with last:
        fields.choice(
            "Payments a year", bound("periods_per_year"), {n: str(n) for n in STEPS_A_YEAR}
        )
        st.space("small")
        fields.action(
            "Back to the defaults",
            "default-loans",
            fields.setting("debt.terms", None),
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
        debt_layers(workspace.project, workspace.loan_terms())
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
        return fields.setting("hedges.trades", changed)(workspace) if cells else workspace

    def add(workspace: Workspace) -> Workspace:
        held = _trades(workspace)
        name = free_name("Trade", [trade.name for trade in held], len(held) + 1)
        new = Trade(name, "rate", workspace.project.currency or "Local", 0.0, 0.0, 5.0)
        return fields.setting("hedges.trades", [*held, new])(workspace)

    held = _trades(workspace)
    if held:
        rows = [[_cell(trade, name) for name in names] for trade in held]
        edit_table("hedges.trades", list(_TRADE_COLUMNS.values()), rows, change)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        fields.action("Add a trade", "add-trade", add, icon=":material/add:")
        if held:
            labels = [f"{n}. {trade.name}" for n, trade in enumerate(held, start=1)]
            index = fields.pick("Trade", "trade", labels, width=220, label_visibility="collapsed")
            rest = fields.setting("hedges.trades", held[:index] + held[index + 1 :])
            fields.action("Remove it", "remove-trade", rest, outdates="hedges.trades")
        fields.action(
            "Back to the matching swap",
            "default-trades",
            fields.setting("hedges.trades", None),
            outdates="hedges.trades",
            disabled=workspace.hedges.trades is None,
        )


def _trades(workspace: Workspace) -> list[Trade]:
    try:
        return list(workspace.trades())
    except InputError:  # there is no loan to match; the results say why
        return []


def _cell(trade: Trade, name: str) -> str | bool:
    if name == "instrument":
        return instrument(trade)
    value = getattr(trade, name)
    if name == "long":
        return SIDES[value]
    return value if isinstance(value, str | bool) else "" if value is None else exact(value)


def _edited(trade: Trade, typed: dict[str, Any]) -> Trade:
    values: dict[str, Any] = {}
    for name, cell in typed.items():
        if name == "instrument":
            values["kind"], values["option"] = INSTRUMENTS[cell or instrument(trade)]
        elif name == "long":
            values[name] = cell != SIDES[False]
        elif name == "amortising":
            values[name] = bool(cell)
        elif _TRADE_COLUMNS[name].words:
            values[name] = cell
        elif name in _OPTION_FIELDS and not cell:
            values[name] = None
        else:
            values[name] = cell_number(f"{trade.name}: the {name}", cell)
    return replace(trade, **values)
