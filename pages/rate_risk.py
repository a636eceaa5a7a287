import streamlit as st

from valuation.content.elements.blocks import Text
from valuation.content.elements.names import measure_names
from valuation.content.financing.rate_risk import component_blocks, shift_blocks, why_nothing_moves
from valuation.files.samples import YIELD_FILE
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, show
from valuation.ui.editors import fields, uploads
from valuation.ui.editors.reported import report_switch
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

workspace = start(
    "Rate risk", "What a move of the yield curve does to the concession's value."
).workspace

with group("shift", "row"):
    fields.choice(
        "Value shown",
        at("rate_risk.measure"),
        measure_names(workspace.project, workspace.rate_risk.measure),
    )
    fields.number("Size of the move", at("rate_risk.shift"), "percent", step=0.25)
    report_switch(workspace, "rate_risk")
if reason := why_nothing_moves(workspace):
    show(reason)
else:
    with explained():
        shifts = shift_blocks(workspace)
        beside(shifts.chart, shifts.table)

    st.divider()
    source, settings = st.columns(2, gap="medium")
    with source:
        uploads.history_box(
            "Yield curves: a row for each date, a column for each maturity",
            "rate_risk.history",
            yields=True,
        )
        st.download_button(
            "The simulated sample, as a template",
            YIELD_FILE.read_bytes(),
            YIELD_FILE.name,
            on_click="ignore",
        )
    left, right = settings.columns(2)
    with left:
        fields.number(
            "Confidence",
            at("rate_risk.confidence"),
            "percent",
            step=0.5,
            suspect_below=SUSPECT_SHARE,
        )
        fields.number("Components kept", at("rate_risk.components"), "whole")
    with right:
        fields.number("Simulated curves", at("rate_risk.draws"), "whole", step=5000)
        fields.number("Seed", at("rate_risk.seed"), "whole")
    history = workspace.rate_risk.history
    if history and history.notes:
        show(Text("What the reader did", history.notes))
    with explained():
        components = component_blocks(workspace)
        show(components.finding)
        beside(components.chart, components.table)
