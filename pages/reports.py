from functools import partial

import streamlit as st

from valuation.content.blocks import Text
from valuation.content.names import PART_NAMES
from valuation.reports import missing_library, render
from valuation.reports.contents import Report
from valuation.ui.display import download, font_warning, problem, remark, show
from valuation.ui.editors import fields
from valuation.ui.editors.reported import report_switch
from valuation.ui.shell import start
from valuation.workspace import Workspace

FORMATS = {
    ".pdf": ("PDF paper", "To table at a meeting: a one-page decision brief, then the evidence."),
    ".pptx": (
        "PowerPoint deck",
        "A slide for each finding, with charts and tables that can be edited.",
    ),
    ".xlsx": ("Excel workbook", "For an auditor: the discounting and the NPV are live formulas."),
    ".html": ("Interactive page", "One file that opens in any browser, with no network."),
    ".zip": ("All charts", "Every chart as PNG and SVG, with its data as CSV."),
}

session = start("Reports", "Each is made when you ask for it, which takes a few seconds.")
workspace = session.workspace


def make(suffix: str, workspace: Workspace) -> bytes:
    chosen = [s.name for s in workspace.scenarios if session.view.get(f"report-{s.name}")]
    return render(Report(workspace.with_scenarios_named(chosen)), suffix)


files, contents = st.columns([3, 2], gap="large")
with contents:
    show(Text("Also include", []))
    for part, name in PART_NAMES.items():
        report_switch(workspace, part, name)
    for scenario in workspace.scenarios:
        fields.view_switch(f"Scenario: {scenario.name}", f"report-{scenario.name}")
    remark(
        "Every report carries the date, the version and the project file, so its readers can see "
        "all the inputs. A saved scenario is in neither the report nor that file unless you "
        "choose it."
    )
with files:
    if warning := font_warning(Report(workspace).project_file):
        problem(warning)
    for suffix, (name, purpose) in FORMATS.items():
        button, words = st.columns([2, 3], vertical_alignment="center")
        with button:
            download(name, suffix, partial(make, suffix), primary=suffix == ".pdf")
        with words:
            remark(missing_library(suffix) or purpose)
