"""The table in which rival bids are entered."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from valuation.content.elements.figures import Money, exact
from valuation.content.elements.names import DRIVER_NAMES
from valuation.content.elements.sentences import capitalised
from valuation.content.financing.bid import tariff_name
from valuation.model.editing.edits import free_name
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.model.inputs.drivers import DRIVERS
from valuation.model.inputs.formulas import quoted_price
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.editors import fields
from valuation.ui.editors.numbers import all_digits
from valuation.ui.editors.table import Edits, by_row, edit_table
from valuation.ui.state.bindings import setting, without
from valuation.workspace import Workspace
from valuation.workspace.bids import BID_TERMS, MAX_BIDS, Bid


def bids(workspace: Workspace) -> None:
    """A row for each bid, and the buttons that add and remove them, until the plan is running."""
    if workspace.project.is_running:
        return
    if workspace.bids:
        _table(workspace)
    with group("bid-buttons", "row"):
        is_full = len(workspace.bids) == MAX_BIDS
        fields.action("Add a bid", "add-bid", _add, disabled=is_full, primary=not workspace.bids)
        if workspace.bids:
            index = fields.pick("Bid to remove", "bid", [bid.name for bid in workspace.bids])
            fields.action("Remove it", "remove-bid", without("bids", index), outdates="bids")


def _add(workspace: Workspace) -> Workspace:
    taken = [bid.name for bid in workspace.bids] + [each.name for each in workspace.saved]
    name = free_name("Bid", taken, len(workspace.bids) + 1)
    return replace(workspace, bids=[*workspace.bids, Bid.as_planned(name, workspace.project)])


def _table(workspace: Workspace) -> None:
    plan = workspace.project
    columns = _columns(plan, workspace.bids)
    names = list(columns)

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        changed = list(workspace.bids)
        for row, values in by_row(cells, names).items():
            changed[row] = _edited(changed[row], values, workspace.project)
        return setting("bids", changed)(workspace)

    grid = Grid(
        "Bids",
        columns=[title for title, _ in columns.values()],
        notes=[note for _, note in columns.values()],
        rows=[[_cell(bid, name, plan) for name in names] for bid in workspace.bids],
    )
    edit_table("bids", grid, change, suspect_below=SUSPECT_SHARE)


def _columns(plan: Project, entered: Sequence[Bid]) -> dict[str, tuple[str, str]]:
    """By its field, each column's title and unit. A term with nothing to act on has no column."""
    price = quoted_price(plan)
    unit = "% change from plan"
    if price:
        each = (
            f"{plan.currency} a unit" if price.kind == "tariff" else f"{Money.of(plan).unit} a year"
        )
        unit = f"{each.strip()}, plan {exact(price.amount)}"
    columns = {"name": ("Bid", ""), "price": (capitalised(tariff_name(plan)), unit)}
    for term in BID_TERMS:
        if has_lines_for(plan, term) or any(getattr(bid, term) for bid in entered):
            of_plan = DRIVERS[term].unit == "share_of_plan"
            columns[term] = DRIVER_NAMES[term], "% of plan" if of_plan else "%"
    return columns | {"length": ("Length", "years")}


def _cell(bid: Bid, field: str, plan: Project) -> Cell:
    if field == "name":
        return Cell(bid.name, "words")
    if field == "length":
        return Cell(str(bid.length))
    if field != "price":
        return _number(getattr(bid, field), percent=True)
    price = quoted_price(plan)
    if price and bid.quoted_as == "change":
        return _number(price.amount * (1 + bid.price))
    is_in_this_unit = bid.quoted_as == (price.kind if price else "change")
    return _number(bid.price if is_in_this_unit else None, percent=price is None)


def _number(level: float | None, *, percent: bool = False) -> Cell:
    kind: Literal["percent", "number"] = "percent" if percent else "number"
    if level is None:
        return Cell("", kind)
    shown = level * 100 if percent else level
    return Cell(exact(round(shown, 6)), kind, exact=all_digits(round(shown, 12)))


def _edited(bid: Bid, typed: dict[str, Any], plan: Project) -> Bid:
    """An empty price or length is the plan's. Any other empty term is none."""
    planned = Bid.as_planned(bid.name, plan)
    if_empty = {"price": planned.price, "length": planned.length, "cap": None}
    changed: dict[str, Any] = {
        field: if_empty.get(field, 0.0) if value is None else value
        for field, value in typed.items()
    }
    if "price" in typed:
        changed["quoted_as"] = planned.quoted_as
    return replace(bid, **changed)
