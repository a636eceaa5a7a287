"""Editors for the hedges, which follow the debt until they are first edited, and collateral."""

from dataclasses import replace
from functools import partial
from typing import Any

from valuation import checks
from valuation.checks import InputError
from valuation.content.elements.figures import NONE, exact
from valuation.content.financing.hedges import (
    CATEGORY_NAMES,
    COLLATERAL_NAMES,
    INSTRUMENTS,
    OPTION_FIELDS,
    SIDES,
    instrument,
    underlying,
)
from valuation.files.notation.units import currency_name
from valuation.financing.trades import CATEGORIES, Trade
from valuation.financing.usual_debt import home_currency
from valuation.model.editing.edits import free_name
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.editors import fields
from valuation.ui.editors.numbers import all_digits
from valuation.ui.editors.table import Edits, by_row, edit_table
from valuation.ui.state.bindings import Binding, setting
from valuation.workspace import Workspace

_COLUMNS = {
    "name": "Trade",
    "instrument": "Kind",
    "long": "Side",
    "underlying": "On",
    "category": "Category",
    "notional": "Notional",
    "start": "Start",
    "end": "End",
    "value": "Market value",
    "amortising": "Amortising",
    "expiry": "Expiry",
    "forward": "Forward",
    "strike": "Strike",
}
_CATEGORY_BY_NAME = {name: category for category, name in CATEGORY_NAMES.items()}
_FIRST_PAIR = "EUR/USD"
_FIRST_CATEGORY = {"credit": "BBB", "equity": "single", "commodity": "electricity"}


def collateral(workspace: Workspace) -> None:
    """The variation margin and the independent collateral that the bank holds."""

    def change(part: str, workspace: Workspace, amount: float) -> Workspace:
        held = {each: getattr(workspace.hedges, each) for each in COLLATERAL_NAMES}
        held[part] = amount
        return replace(workspace, hedges=workspace.hedges.holding(**held))

    for part, label in COLLATERAL_NAMES.items():
        amount = getattr(workspace.hedges, part)
        fields.number(label, Binding(f"hedges.{part}", amount, partial(change, part)))


def trades(workspace: Workspace) -> None:
    """A row for each trade, and the buttons that add and remove them."""
    held = _trades(workspace)
    names = _columns_used(held)

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        changed = _trades(workspace)
        for row, typed in by_row(cells, names).items():
            changed[row] = _edited(changed[row], typed, home_currency(workspace.project))
        return setting("hedges.trades", changed)(workspace) if cells else workspace

    def add(workspace: Workspace) -> Workspace:
        held = _trades(workspace)
        name = free_name("Trade", [trade.name for trade in held], len(held) + 1)
        currency = home_currency(workspace.project)
        new = Trade(name, kind="rate", currency=currency, notional=0.0, start=0.0, end=5.0)
        return setting("hedges.trades", [*held, new])(workspace)

    if held:
        rows = [[_cell(trade, name) for name in names] for trade in held]
        grid = Grid("Trades", columns=[_COLUMNS[name] for name in names], rows=rows)
        edit_table("hedges.trades", grid, change)
    with group("trade-buttons", "row"):
        fields.action("Add a trade", "add-trade", add)
        if held:
            named = [trade.name for trade in held]
            labels = [f"{n}. {name}" for n, name in enumerate(named, start=1)]
            index = fields.pick("Trade to remove", "trade", named, labels=labels)
            rest = setting("hedges.trades", held[:index] + held[index + 1 :])
            fields.action("Remove it", "remove-trade", rest, outdates="hedges.trades")
        fields.action(
            "Back to the matching swaps",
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


def _columns_used(held: list[Trade]) -> list[str]:
    unused: set[str] = set()
    if not any(trade.category for trade in held):
        unused.add("category")
    if not any(trade.option for trade in held):
        unused.update(OPTION_FIELDS)
    return [name for name in _COLUMNS if name not in unused]


def _cell(trade: Trade, name: str) -> Cell:
    if name == "instrument":
        return Cell(instrument(trade), "choice", options=list(INSTRUMENTS))
    if name == "category" and trade.category:
        options = [CATEGORY_NAMES[category] for category in CATEGORIES[trade.kind]]
        return Cell(CATEGORY_NAMES[trade.category], "choice", options=options)
    if name == "category":
        return Cell(NONE, "choice", options=[NONE])
    if name == "underlying":
        return Cell(underlying(trade), "words")
    value = getattr(trade, name)
    if name == "long":
        return Cell(SIDES[value], "choice", options=list(SIDES.values()))
    if isinstance(value, bool):
        return Cell("yes" if value else "no", "tick")
    if isinstance(value, str):
        return Cell(value, "words")
    return Cell("") if value is None else Cell(exact(value), exact=all_digits(value))


def _edited(trade: Trade, typed: dict[str, Any], currency: str) -> Trade:
    values = dict(typed)
    if "instrument" in typed:
        trade = _as_instrument(trade, values.pop("instrument"), currency)
    if "category" in typed:
        values["category"] = _CATEGORY_BY_NAME.get(typed["category"])
    on = values.pop("underlying", None)
    if on is not None:
        # Swaps offset only on one spelling, so EUR joins a project in €.
        is_own = trade.kind == "rate" and currency_name(on.strip()) == currency_name(currency)
        field = "reference" if trade.reference else "currency"
        values[field] = currency if is_own else on
    if "long" in typed:
        values["long"] = typed["long"] != SIDES[False]
    for name, value in typed.items():
        if value is None and name not in OPTION_FIELDS:
            checks.number(f"{trade.name}: the {name}", value)  # refuses the blank
    return replace(trade, **values)


def _as_instrument(trade: Trade, name: str, currency: str) -> Trade:
    """With starting values for what it needs, so that the row's other cells are read as its own."""
    kind, option = INSTRUMENTS[name]
    values: dict[str, Any] = {"kind": kind, "option": option}
    if not option:
        values |= dict.fromkeys(OPTION_FIELDS)
    elif not trade.option:
        expiry = trade.start if trade.start else min(1.0, trade.end)
        values |= {"expiry": expiry, "forward": 1.0, "strike": 1.0}
    if kind != trade.kind:
        values["category"] = _FIRST_CATEGORY.get(kind)
        if kind not in CATEGORIES:
            values["reference"] = None
        elif not trade.reference:
            values["reference"] = trade.name
        values["currency"] = _FIRST_PAIR if kind == "currency" else currency
    return replace(trade, **values)
