"""Editors for the assumptions that lines are computed from."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from valuation.content.elements.blocks import Text
from valuation.content.elements.figures import joined
from valuation.content.elements.names import FORMULA_NAMES, in_sentence
from valuation.content.inputs.assumptions import (
    PERCENT_ASSUMPTIONS,
    PRICE_NAMES,
    assumed_text,
    assumption_names,
    how_computed,
)
from valuation.content.sensitivity.what_ifs import overrun_line
from valuation.model.editing import computed
from valuation.model.inputs.assumptions import Assumptions
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.model.inputs.formulas import assumptions_of, prices_of
from valuation.model.inputs.project import Project
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.display import remark, show
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding, written
from valuation.ui.state.current import current
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace

PRICES_YEAR_TYPED = "year of prices typed"

_PRICE_MEANINGS = {
    "inflation": "The yearly rise of costs and grants, in every phase. A cost that moves to a "
    "later year, as with a late opening, rises by it.",
    "indexation": "The yearly rise of tariffs and availability payments, in every phase. Revenue "
    "that moves to a later year rises by it.",
    "tariff_indexed": "The share of the tariff that rises by the indexation. The rest stays fixed.",
    "payment_indexed": "The share of fixed revenue, such as an availability payment, that rises by "
    "the indexation. The rest stays fixed.",
    "year": "Assumptions are entered at this year's prices, and rise from there.",
}


def prices(project: Project, *, with_year: bool = True) -> None:
    """Inflation, indexation with its shares, and the year of the prices, for all phases."""

    def change(field: str, workspace: Workspace, value: float) -> Workspace:
        now = prices_of(workspace.project)
        if field == "year":
            current().view[PRICES_YEAR_TYPED] = True
        return on_project(computed.set_prices, written(now, field, value))(workspace)

    def entry(field: str, kind: fields.NumberKind, **look: Any) -> None:
        level = getattr(prices_of(project), field)
        binding = Binding(f"project.prices.{field}", level, partial(change, field))
        fields.number(PRICE_NAMES[field], binding, kind, help=_PRICE_MEANINGS[field], **look)

    now = prices_of(project)
    entry("inflation", "percent", step=0.25, blank=0)
    entry("indexation", "percent", step=0.25, blank=0)
    flows = project.flows
    for field, lines in (
        ("tariff_indexed", flows.revenue),
        ("payment_indexed", flows.fixed_revenue),
    ):
        if now.indexation and lines.any():
            entry(field, "percent", step=5, blank=1, suspect_below=SUSPECT_SHARE)
    if with_year or min(now.tariff_indexed, now.payment_indexed) < 1:
        entry("year", "year")


def table(project: Project, indexes: Sequence[int], *, named: bool = False) -> None:
    """A column for each of these phases, with its name to edit if ``named``."""
    assumed = {index: assumptions_of(project, project.phases[index]) for index in indexes}
    labels = {"name": "Name"} if named else {}
    labels |= assumption_names(project)
    if all(each.own_inflation is None for each in assumed.values()):
        del labels["own_inflation"]
    row_fields = list(labels)

    def cell(field: str, index: int) -> Cell:
        if field == "name":
            return Cell(project.phases[index].name, "words")
        text = assumed_text(assumed[index], field)
        return Cell(text, "percent" if field in PERCENT_ASSUMPTIONS else "number")

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        changed: dict[int, Assumptions] = {}
        for (row, column), value in cells.items():
            field = row_fields[row]
            index = indexes[column]
            if field == "name":
                workspace = workspace.with_phase_named(index, value)
                continue
            if value is None and field != "start_year":  # a blank means the default
                value = getattr(Assumptions(start_year=0), field)
            now = assumptions_of(workspace.project, workspace.project.phases[index])
            changed[index] = replace(changed.get(index, now), **{field: value})
        after = computed.set_assumptions(workspace.project, changed)
        typed = computed.typed_cells(workspace.project)
        if typed and typed != computed.typed_cells(after):
            current().notice = "The amounts that you typed have moved with the building years."
        return replace(workspace, project=after)

    if named:
        key = f"{PHASE_KEYS}all.assumptions"
        columns = [f"Phase {index + 1}" for index in indexes]
    else:
        key = f"{PHASE_KEYS}{indexes[0]}.assumptions"
        columns = [project.phases[index].name for index in indexes]
    grid = Grid(
        "Assumptions",
        columns=columns,
        rows=[[cell(field, index) for index in indexes] for field in row_fields],
        corner="Assumption",
        labels=list(labels.values()),
    )
    edit_table(key, grid, change)


def explanation(project: Project) -> None:
    """How lines are computed from assumptions, folded away."""
    show(Text("How the lines are computed", [how_computed(project), overrun_line()], folded=True))


def of_phase(project: Project, index: int) -> None:
    """One phase's assumptions and the prices, with a word on those that no line uses."""
    phase = project.phases[index]
    table(project, [index])
    if not phase.computed and project.active_years(phase):
        typed = "costs" if project.shared_demand else "lines"
        fields.action(
            f"Replace this phase's {typed} with computed ones",
            "compute",
            on_project(computed.compute_phase, index),
            outdates=f"{PHASE_KEYS}{index}.flows",
            primary=True,
            note=f"Its {typed} are typed, so these assumptions change nothing yet.",
        )
    elif unused := computed.unused_formulas(project, phase):
        names = joined([in_sentence(FORMULA_NAMES[formula]) for formula in unused])
        remark(f"No line is computed from {names}. Lines and kinds sets where each comes from.")
    with group("prices", "row"):
        prices(project)
    explanation(project)
