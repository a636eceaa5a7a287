"""The editor for a running concession: its valuation year, and its demand and decisions so far."""

from dataclasses import replace

import numpy as np

from valuation.content.elements import figures
from valuation.content.inputs.actuals import (
    DROPPED,
    decided_in,
    inputs_to_check,
    measure_names,
    outcome_words,
)
from valuation.model.editing.actuals import (
    DemandMeasure,
    Outcome,
    demand_as,
    with_actual_demand,
    with_actuals,
    with_outcome,
)
from valuation.model.inputs.actuals import Actuals, progress_of
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.ui.components.form import group
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.display import remark
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS, VALUATION_YEAR, amount_cell, valuation_year
from valuation.ui.editors.numbers import all_digits
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import Binding
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace

_KEYS = "project.actuals."
_NOTES = {"share": "100 is on plan", "volume": "", "revenue": "from demand, before any band"}
_SUSPECT_SHARE = 0.03  # of plan; a lower one was probably typed as a fraction


def editor(workspace: Workspace) -> None:
    """The valuation year and, once the concession is running, its actual demand."""
    project = workspace.project
    has_demand = has_lines_for(project, "demand")
    with group("valued-in", "row"):
        valuation_year(project, Workspace.valued_in)
        if project.is_running and has_demand:
            _lasting_demand(project)
        if workspace.original_year != project.valuation_year:
            _way_back(workspace)
    if not project.is_running:
        _before_signing(project)
        return
    if to_check := inputs_to_check(project):
        remark(to_check)
    if not has_demand:
        remark("No revenue or cost follows demand, so there is no actual demand to enter.")
        return
    remark(
        f"Type or paste demand in any column, and give {project.valuation_year} the level that you "
        "expect to last. A blank year takes the share of the year before."
    )
    _demand(project)


def _way_back(workspace: Workspace) -> None:
    fields.action(
        f"Back to {workspace.original_year}",
        "back-to-signing",
        lambda own: own.valued_in(own.original_year),
        outdates=VALUATION_YEAR,
        help="Values the plan as it was before signing. What you entered here is kept.",
    )


def _before_signing(project: Project) -> None:
    remark(
        "If the concession is already running, set the valuation year to the year that it has "
        "reached. You can then enter its demand and decisions so far. The signed plan stays as "
        "it is."
    )
    if project.actuals is None:
        return
    remark("The actuals that you entered are kept, and count again with a later valuation year.")
    # An edit of the plan may have left a decision outside its window, which bars a later year.
    if project.actuals.decided or project.actuals.dropped:
        fields.action("Clear the recorded decisions", "clear-decisions", _without_decisions)


def _without_decisions(workspace: Workspace) -> Workspace:
    return replace(workspace, project=with_actuals(workspace.project, decided={}, dropped=None))


def _lasting_demand(project: Project) -> None:
    today = project.valuation_year
    actuals = project.actuals or Actuals()
    level = float(actuals.demand_in(project.years, today)[-1])

    def change(workspace: Workspace, share: float | None) -> Workspace:
        year = workspace.project.valuation_year
        return on_project(with_actual_demand, {year: share})(workspace)

    entered = actuals.demand.get(today)
    fields.number(
        "Demand expected to last",
        Binding(f"{_KEYS}lasting", entered and round(entered, 6), change),
        "percent",
        blank=level,
        unset=figures.exact(round(level * 100, 1)),
        suspect_below=_SUSPECT_SHARE,
        help=f"This is the share of plan for {today} in the table, and all later demand is "
        "centred on it. After a freak year, enter the level to which you expect demand "
        "to return.",
    )


def _demand(project: Project) -> None:
    """Years after the valuation year have rows too, so that actuals that are kept stay in view."""
    actuals = project.actuals or Actuals()
    names = measure_names(project)
    measures = list(names)
    years = range(min([project.first_year, *actuals.demand]), project.years[-1] + 1)
    shares = np.array([actuals.demand.get(year, 0.0) for year in project.years])
    converted = {
        measure: dict(zip(project.years, demand_as(project, shares, measure).tolist(), strict=True))
        for measure in measures
    }

    def cell(measure: DemandMeasure, year: int) -> Cell:
        if measure == "share":
            share = actuals.demand.get(year)
            if share is None:
                return Cell("", "percent")
            return Cell(figures.number(share * 100, 1), "percent", all_digits(share * 100))
        figure = converted[measure].get(year)
        return amount_cell(figure, 0 if figure >= 1000 else 2) if figure else Cell("")

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        changed = workspace.project
        # Blanks go first, so that an empty column of a paste does not clear a figure beside it.
        blanks = {years[row]: None for (row, _), figure in cells.items() if figure is None}
        changed = with_actual_demand(changed, blanks)
        for column, measure in reversed(list(enumerate(measures))):
            typed = {
                years[row]: figure
                for (row, own), figure in cells.items()
                if own == column and figure is not None
            }
            changed = with_actual_demand(changed, typed, measure)
        return replace(workspace, project=changed)

    rows = [[cell(measure, year) for measure in measures] for year in years]
    grid = Grid(
        "Actual demand",
        columns=list(names.values()),
        rows=rows,
        corner="Year",
        labels=[str(year) for year in years],
        notes=[_NOTES[measure] for measure in measures],
        by_year=True,
    )
    edit_table(f"{_KEYS}demand", grid, change, suspect_below=_SUSPECT_SHARE, waits=True)
    if any(year > project.valuation_year for year in actuals.demand):
        remark(f"The figures for years after {project.valuation_year} are kept, and ignored.")


def phases(project: Project) -> None:
    """For each phase that has a gate, when it was decided or that it was dropped."""
    with group("outcomes"):
        for index in staging_of(project).gated:
            _outcome(project, index)


def _outcome(project: Project, index: int) -> None:
    name = project.phases[index].name
    actuals = project.actuals or Actuals()
    progress = progress_of(project)
    staging = staging_of(project)
    window = progress.windows[index]
    today = project.valuation_year
    recorded: Outcome = "dropped" if actuals.dropped == name else actuals.decided.get(name)

    names: dict[Outcome, str] = {None: _unrecorded(project, index)}
    if index <= progress.dropped and window[0] <= today:
        names |= {year: decided_in(year) for year in window if year <= today}
        if window[-1] < today and recorded != window[0]:  # the first entry already says so
            del names[window[0]]
        if index > staging.first_earning and not staging.obliged[index]:
            names["dropped"] = DROPPED
    if recorded not in names:
        words = decided_in(recorded) if isinstance(recorded, int) else DROPPED
        names[recorded] = f"{words} (ignored in {today})"

    def change(workspace: Workspace, outcome: Outcome) -> Workspace:
        return on_project(with_outcome, name, outcome)(workspace)

    binding = Binding(f"{PHASE_KEYS}{index}.outcome", recorded, change)
    fields.choice(name, binding, names)


def _unrecorded(project: Project, index: int) -> str:
    """What the phase is taken as if nothing is recorded of it or of the phases after it."""
    actuals = project.actuals or Actuals()
    earlier = [phase.name for phase in project.phases[:index]]
    decided = {name: year for name, year in actuals.decided.items() if name in earlier}
    dropped = actuals.dropped if actuals.dropped in earlier else None
    return outcome_words(with_actuals(project, decided=decided, dropped=dropped), index)
