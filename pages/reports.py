from functools import partial

import streamlit as st

from valuation.content.elements.blocks import Text
from valuation.content.elements.names import PART_NAMES
from valuation.reports.contents import Report
from valuation.reports.formats import missing_library, render
from valuation.ui.display import download, font_warning, problem, remark, show
from valuation.ui.editors import fields
from valuation.ui.editors.reported import report_switch
from valuation.ui.shell import start
from valuation.workspace import Workspace

FORMATS = {
    ".pdf": ("PDF paper", "A one-page brief, the findings and an appendix."),
    ".pptx": ("PowerPoint deck", "About twelve slides that can be edited, and an appendix."),
    ".xlsx": ("Excel workbook", "For an auditor: the discounting and the NPV are live formulas."),
    ".html": ("Interactive page", "One file that opens in any browser, with no network."),
    ".zip": ("All charts", "Every chart as PNG and SVG, with its data as CSV."),
}

session = start("Reports", "Each is made when you ask for it, which takes a few seconds.")
workspace = session.workspace


def make(suffix: str, workspace: Workspace) -> bytes:
    """The report's file, with the scenarios, the bids and the appendix as their switches stand."""
    names = [scenario.name for scenario in workspace.saved]
    chosen = [name for name in names if session.view.get(f"report-{name}")]
    bids = [bid.name for bid in workspace.bids if session.view.get(f"reported-bid-{bid.name}")]
    with_appendix = not session.view.get("no-appendix")
    report = Report(workspace.with_scenarios_named(chosen, bids), with_appendix=with_appendix)
    return render(report, suffix)


files, contents = st.columns([3, 2], gap="large")
with contents:
    if not fields.view_switch("Leave out the appendix", "no-appendix"):
        for part, name in PART_NAMES.items():
            if not (part == "debt_layers" and workspace.project.is_running):
                report_switch(workspace, part, f"Add {name}")
    for scenario in workspace.saved:
        note = (
            "It is a copy, so the report will show its own terms."
            if scenario in workspace.scenarios
            else ""
        )
        fields.view_switch(f"Scenario: {scenario.name}", f"report-{scenario.name}", note=note)
    for bid in () if workspace.project.is_running else workspace.bids:
        fields.view_switch(f"Bid: {bid.name}", f"reported-bid-{bid.name}")
    privacy = (
        "With the date and the version, it lets any reader see every input and reproduce every "
        "figure. A scenario or a bid is in neither the report nor that file unless you choose it."
    )
    show(Text("Every report carries the project file", [privacy], folded=True))
with files:
    if warning := font_warning(Report(workspace).project_file):
        problem(warning)
    for suffix, (name, purpose) in FORMATS.items():
        button, words = st.columns([2, 3], vertical_alignment="center")
        with button:
            download(name, suffix, partial(make, suffix), primary=suffix == ".pdf")
        with words:
            remark(missing_library(suffix) or purpose)
