"""The switch that puts a financing page into the reports."""

from dataclasses import replace

from valuation.ui.editors import fields
from valuation.ui.state.bindings import Binding
from valuation.workspace import FinancingPart, Workspace


def report_switch(
    workspace: Workspace, part: FinancingPart, label: str = "Include in the reports"
) -> None:
    def change(workspace: Workspace, wanted: bool) -> Workspace:
        others = [other for other in workspace.reported if other != part]
        return replace(workspace, reported=others + [part] * wanted)

    fields.switch(label, Binding(f"report-{part}", part in workspace.reported, change))
