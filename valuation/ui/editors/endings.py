"""The editor for which flows stay at the concession's end."""

from dataclasses import replace

from valuation import checks
from valuation.content.elements.blocks import Text
from valuation.content.elements.figures import exact
from valuation.content.inputs.assumptions import tied_text
from valuation.model.editing import edits
from valuation.model.engine.endings import end_ties
from valuation.model.inputs.formulas import forecast_lines
from valuation.model.inputs.project import Project
from valuation.ui.components.grid import Cell, Grid
from valuation.ui.display import remark, show
from valuation.ui.editors import fields
from valuation.ui.editors.flows import PHASE_KEYS
from valuation.ui.editors.table import Edits, edit_table
from valuation.ui.state.bindings import setting
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace

_COLUMNS = {"years": "Last years tied", "amount": "Amount in the first"}


def ties(project: Project, index: int) -> None:
    """For each line of a phase, how many of its last years move with the concession's end."""
    phase = project.phases[index]
    path = f"{PHASE_KEYS}{index}.end_ties"
    lines = [line for line in phase.lines if line not in forecast_lines(project, phase)]
    column_fields = list(_COLUMNS)

    def change(workspace: Workspace, cells: Edits) -> Workspace:
        for (row, column), value in cells.items():
            tie = end_ties(workspace.project)[index][lines[row]]
            if column_fields[column] == "years":
                tie = replace(tie, years=checks.whole("The years", value or 0, 0, checks.MAX_YEARS))
            elif value and not tie.years:  # an amount needs a year to fall in
                tie = replace(tie, amount=value, years=1)
            else:
                tie = replace(tie, amount=value)
            workspace = on_project(edits.set_end_tie, index, tie)(workspace)
        return workspace

    tied = tied_text(project, index)
    title = f"Tied to the end: {tied}" if tied else "Nothing of this phase is tied to the end"
    show(Text(title, []))
    remark(
        "A handback cost or a residual value falls at the end, once, whatever the delay or the "
        "concession's length. Other flows slip with a delay, and run on in a longer concession. "
        "Until you change a line, this is inferred from its amounts."
    )
    if not lines:
        return
    rows = [
        [Cell(str(tie.years)), Cell("" if tie.amount is None else exact(tie.amount))]
        for line, tie in end_ties(project)[index].items()
        if line in lines
    ]
    grid = Grid(
        "Flows tied to the end",
        columns=list(_COLUMNS.values()),
        rows=rows,
        corner="Line",
        labels=lines,
        notes=["0 for none", "blank for all"],
    )
    edit_table(path, grid, change)
    if phase.end_ties:
        fields.action("Infer them again", "infer-ties", setting(path, ()), outdates=path)
