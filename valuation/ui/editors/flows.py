"""Editors for one phase's amounts, dates and lines, and for the project's name and years."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from valuation.content.elements import figures
from valuation.content.elements.figures import Money
from valuation.content.elements.names import FORMULA_NAMES, KIND_NAMES
from valuation.content.value.phases import flow_decimals
from valuation.model.editing import computed, edits
from valuation.model.editing.serving import VOLUME_FORMULAS
from valuation.model.inputs.assumptions import Formula
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.model.inputs.formulas import forecast_lines, typed_over
from valuation.model.inputs.phase import PreInvestment
from valuation.model.inputs.project import UNITS, Project
from valuation.model.inputs.staging import staging_of, works_for
from valuation.model.inputs.windows import decision_windows
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid, Place
from valuation.ui.display import remark
from valuation.ui.editors import fields
from valuation.ui.editors.numbers import all_digits
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding, at, setting
from valuation.ui.state.current import current
from valuation.ui.state.session import Change, Session, on_project
from valuation.workspace import Workspace

# Every key that holds a phase's position starts so, and is outdated when positions change.
PHASE_KEYS = "project.phases."
VALUATION_YEAR = "project.valuation_year"
UNIT_NAMES = {unit: f"{unit or 'single unit'}s".capitalize() for unit in UNITS}

_REVENUE_FORMULAS: tuple[Formula, ...] = ("sales", "payment")
_FROM_FORECAST = "Revenue and variable costs follow the forecast. Change it under Assumptions."


def amount_cell(amount: float, decimals: int) -> Cell:
    """Rounded, unless it would then pass for zero."""
    rounds_to_zero = round(amount, decimals) == 0
    text = figures.exact(amount) if rounds_to_zero else figures.number(amount, decimals)
    return Cell(text, exact=all_digits(amount))


def amounts(project: Project, index: int) -> None:
    """A phase's cash flows: a row for each year, and a column for each line."""
    phase = project.phases[index]
    years = project.years
    lines = phase.lines
    names = list(lines)
    decimals = flow_decimals(project, index)
    # For each computed line, the years in which it has been typed over.
    typed_years = {link.line: link.typed_years for link in typed_over(project, phase)}
    from_forecast = forecast_lines(project, phase)

    def cell(line: str, year: int, amount: float) -> Cell:
        plain = amount_cell(amount, decimals)
        if line in from_forecast:
            return replace(plain, mark="computed", locked=_FROM_FORECAST)
        if line not in typed_years:
            return plain
        return replace(plain, mark="typed" if year in typed_years[line] else "computed")

    def line_and_year(place: Place) -> tuple[str, int]:
        row, column = place
        return names[column], years[row]

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        entered = {line_and_year(place): amount or 0.0 for place, amount in cells.items()}
        return on_project(edits.set_amounts, index, entered)(workspace)

    def take_back(places: Sequence[Place]) -> Change:
        return on_project(computed.take_back, index, [line_and_year(place) for place in places])

    rows = [
        [cell(name, year, lines[name][row]) for name in names] for row, year in enumerate(years)
    ]
    sources = dict.fromkeys(names, "typed") | dict.fromkeys(typed_years, "computed")
    sources |= dict.fromkeys(from_forecast, "from the forecast")
    grid = Grid(
        f"Amounts of {phase.name}",
        columns=names,
        rows=rows,
        corner="Year",
        labels=[str(year) for year in years],
        notes=list(sources.values()) if typed_years or from_forecast else (),
        totals=[figures.number(sum(line), decimals) for line in lines.values()],
        by_year=True,
    )
    edit_table(f"{PHASE_KEYS}{index}.flows", grid, change, take_back)


def dates(project: Project, index: int) -> None:
    """A phase's name, and its decision and cost years."""
    phase = project.phases[index]
    path = f"{PHASE_KEYS}{index}"

    def rename(workspace: Workspace, name: str) -> Workspace:
        return workspace.with_phase_named(index, name)

    def set_cost_year(workspace: Workspace, year: int) -> Workspace:
        same = year == workspace.project.phases[index].decision_year
        return setting(f"{path}.cost_year", None if same else year)(workspace)

    with group("dates", "row"):
        fields.text("Phase name", Binding(f"{path}.name", phase.name, rename))
        fields.number(
            "Decision year",
            at(f"{path}.decision_year"),
            "year",
            note=_year_used(project, index),
            help="The gate: when the phase is committed to, or given up.",
        )
        fields.number(
            "Cost year",
            Binding(f"{path}.cost_year", phase.effective_cost_year, set_cost_year),
            "year",
            help="The year to which the published method rolls the phase's costs up. It follows "
            "the decision year until you set another.",
        )


def _year_used(project: Project, index: int) -> str:
    """Say when the staged value decides a phase, if that is not in the year that was entered."""
    if index not in staging_of(project).gated:
        return ""
    used = decision_windows(project)[index][0]
    if used == project.phases[index].decision_year:
        return ""
    return (
        f"The staged value decides it in {used}, because a phase must be decided before money is "
        "spent on it or on a later phase."
    )


def removal(index: int) -> Change:
    """The change that removes a phase, and says so if that changes another."""

    def change(workspace: Workspace) -> Workspace:
        after = edits.remove_phase(workspace.project, index)
        if edits.lost_choices(workspace.project, after):
            current().notice = (
                "Another phase lost a window, an obligation or a pre-investment that depended on "
                "the removed phase. Undo brings both back."
            )
        what_ifs = workspace.what_ifs
        if what_ifs.delay and what_ifs.delay_from == workspace.project.phases[index].name:
            current().notice = (
                "The postponement began with that phase, and now begins with the first."
            )
        return replace(workspace, project=after)

    return change


def pre_investments(project: Project, index: int) -> None:
    """The shares of a phase's cost that are spent for each later phase."""
    later = [phase.name for phase in project.phases[index + 1 :]]
    if staging_of(project).unavoidable[index]:
        remark("An unavoidable phase has no gate, so no value uses its decision or cost year.")
        return
    if not later:
        remark("The last phase has no later phase to pre-invest for.")
        return

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        before = workspace.project.phases[index].pre_investments
        shares = {early.for_phase: early.share for early in before}
        shares |= {later[row]: share for (row, _), share in cells.items()}
        after = [PreInvestment(name, shares[name]) for name in later if shares.get(name)]
        return setting(f"{PHASE_KEYS}{index}.pre_investments", after)(workspace)

    remark(
        "Pre-investments are the shares of this phase's cost that serve later phases, such as land "
        "or oversized mains."
    )
    if (served := works_for(project, index)) is not None:
        remark(
            f"This phase earns next to nothing, so all of it serves {project.phases[served].name} "
            "unless you enter shares."
        )
    entered = {early.for_phase: early.share for early in project.phases[index].pre_investments}
    rows = [[Cell(figures.exact(entered.get(name, 0) * 100), "percent")] for name in later]
    grid = Grid(
        "Pre-investments", columns=["Share (%)"], rows=rows, corner="For phase", labels=later
    )
    edit_table(f"{PHASE_KEYS}{index}.shares", grid, change, suspect_below=SUSPECT_SHARE)


def revenue_lines(project: Project, index: int) -> None:
    """Which of a phase's revenue follows demand, where each line comes from, and any grant."""
    phase = project.phases[index]
    money = Money.of(project)
    with_demand = money.words(sum(phase.revenue))
    fixed = money.words(sum(phase.fixed_revenue))
    remark(
        f"Over all years, {with_demand} of revenue follows demand, as tolls do, and {fixed} is "
        "fixed, as an availability payment is. Kinds change the option values, and never the NPV."
    )

    def offer(label: str, key: str, edit: Callable[[Project, int], Project]) -> None:
        fields.action(label, key, on_project(edit, index), outdates=f"{PHASE_KEYS}{index}.flows")

    with group("revenue-lines", "row"):
        for line in phase.revenues:
            _source(f"{line} comes from", project, index, line)
        if not phase.fixed_revenue:
            offer("Add fixed revenue", "add_fixed_revenue", edits.add_fixed_revenue)
        if phase.grant:
            offer("Remove the grant", "remove_grant", partial(edits.change_phase, grant=None))
        else:
            offer("Add a grant", "add_grant", edits.add_grant)
        if project.shared_demand:  # the forecast decides what follows demand
            return
        if any(phase.revenue):
            offer("Make all revenue fixed", "fix_revenue", edits.fix_revenue)
        if phase.fixed_revenue:
            offer("Let all revenue follow demand", "unfix_revenue", edits.unfix_revenue)


def cost_lines(project: Project, index: int) -> None:
    """The name, kind and source of each of a phase's cost lines."""
    path = f"{PHASE_KEYS}{index}"
    costs = project.phases[index].costs
    from_forecast = forecast_lines(project, project.phases[index])
    kinds = dict(KIND_NAMES)
    if project.shared_demand:
        del kinds["variable"]

    def rename(line: int, workspace: Workspace, name: str) -> Workspace:
        return workspace.with_cost_line_named(index, line, name)

    for line, cost in enumerate(costs):
        with group(f"cost-line-{line}", "row"):
            name = Binding(f"{path}.costs.{line}.name", cost.name, partial(rename, line))
            fields.text(f"Cost line {line + 1}", name)
            is_locked = cost.name in from_forecast
            fields.choice(
                f"Kind of line {line + 1}",
                at(f"{path}.costs.{line}.kind"),
                KIND_NAMES if is_locked else kinds,
                disabled=is_locked,
            )
            _source(f"Line {line + 1} comes from", project, index, cost.name)
            fields.action(
                "Remove",
                f"remove-line-{line}",
                on_project(edits.remove_cost_line, index, line),
                outdates=f"{path}.costs",
                disabled=len(costs) == 1 or (is_locked and any(cost.amounts)),
            )
    fields.action("Add a cost line", "add-line", on_project(edits.add_cost_line, index))


def _source(label: str, project: Project, index: int, line: str) -> None:
    phase = project.phases[index]
    key = f"{PHASE_KEYS}{index}.source.{line}"
    if line in forecast_lines(project, phase):
        fields.menu(label, key, ["The forecast"], chosen=0, take=lambda _: None, disabled=True)
        return
    if not phase.assumptions:
        return
    names: dict[Formula | None, str] = {None: "Typed amounts"}
    for formula, name in FORMULA_NAMES.items():
        if project.shared_demand and formula in VOLUME_FORMULAS:
            continue
        if (formula in _REVENUE_FORMULAS) == (line in phase.revenues):
            names[formula] = name
    chosen = next((link.formula for link in phase.computed if link.line == line), None)
    if chosen:  # a saved project may have one that is not offered for this line
        names[chosen] = FORMULA_NAMES[chosen]

    def change(workspace: Workspace, formula: Formula | None) -> Workspace:
        return on_project(computed.set_formula, index, line, formula)(workspace)

    fields.choice(label, Binding(key, chosen, change), names)


def _has_typed_flows_after(project: Project, year: int) -> bool:
    demand = project.shared_demand
    if demand and not demand.assumed:
        return project.years[-1] > year
    return any(typed > year for _, _, typed in computed.typed_cells(project))


def valuation_year(project: Project, move: Callable[[Workspace, int], Workspace]) -> None:
    """The field for the valuation year, which ``move`` sets."""
    fields.number(
        "Valuation year",
        Binding(VALUATION_YEAR, project.valuation_year, move),
        "year",
        help="Everything is discounted to this year. Flows before it are past, and count in no "
        "value.",
    )


def project_settings(session: Session) -> None:
    """The project's name, money and source, and its calendar."""
    project = session.project

    def with_years(workspace: Workspace, first: int, last: int) -> Workspace:
        before = workspace.project
        after = edits.set_years(before, first, last)
        with_flows = [year for phase in before.phases for year in before.active_years(phase)]
        if any(year not in after.years for year in with_flows):
            session.notice = "Years that held cash flows were removed. Undo brings them back."
        elif _has_typed_flows_after(after, before.years[-1]):
            session.notice = "Typed figures repeat their last year in the new years. Check them."
        return replace(workspace, project=after)

    def set_first_year(workspace: Workspace, year: int) -> Workspace:
        return with_years(workspace, first=year, last=workspace.project.years[-1])

    def set_last_year(workspace: Workspace, year: int) -> Workspace:
        return with_years(workspace, first=workspace.project.first_year, last=year)

    names, calendar = st.columns(2, gap="medium")
    with names, group("project-names"):
        fields.text("Project name", at("project.name"))
        fields.text("Currency", at("project.currency"))
        fields.choice(
            "Amounts are in",
            at("project.unit"),
            UNIT_NAMES,
            help="A label only: it does not rescale the amounts.",
        )
        fields.text("Source of the figures", at("project.source"))
    with calendar, group("project-years"):
        valuation_year(project, Workspace.with_valuation_year)
        first = Binding("first-year", project.first_year, set_first_year)
        last = Binding("last-year", project.years[-1], set_last_year)
        fields.number("First year", first, "year", help="Adds or removes years at the start.")
        fields.number("Last year", last, "year", help="Adds or removes years at the end.")
        fields.number(
            "Move the whole calendar to start in",
            Binding("calendar", project.first_year, Workspace.with_calendar_from),
            "year",
            help="Relabels every year and date. No value changes.",
        )
