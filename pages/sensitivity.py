import streamlit as st

from valuation.content import sensitivity
from valuation.content.assumptions import ending_text
from valuation.content.terms import MEASURE_NAMES
from valuation.model.cases import YEAR_DRIVERS
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, long_table, show, working
from valuation.ui.editors import fields, ranges
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

workspace = start("Sensitivity", "How the value moves when the assumptions do.").workspace

with st.container(horizontal=True, vertical_alignment="bottom"):
    with group("axes", "row"):
        fields.choice("Value shown", at("sensitivity.measure"), MEASURE_NAMES)
        ranges.driver("Down the side", "rows")
        ranges.driver("Along the bottom", "columns")
    menu = st.popover("Ranges", key="ranges", on_change="rerun")
if menu.open:
    with menu, st.container(width=520):
        ranges.ranges(workspace)

maps, drivers, table = st.tabs(
    ["Heatmaps", "Tornado and break-evens", "Table"], key="sensitivity-tab", on_change="rerun"
)
if maps.open:
    with maps, explained():
        with working() as progress:
            heatmaps = sensitivity.heatmaps(workspace, progress)
        beside(*heatmaps)
        if {workspace.sensitivity.rows, workspace.sensitivity.columns} & set(YEAR_DRIVERS):
            show(ending_text(workspace.case))
if drivers.open:
    chart, figures = drivers.columns([3, 2], gap="medium")
    with chart, explained():
        show(sensitivity.tornado_chart(workspace), ending_text(workspace.case))
    with figures, explained():
        show(sensitivity.break_even_text(workspace), sensitivity.responses_table(workspace))
    swings = drivers.expander("How far each driver is moved", key="swings", on_change="rerun")
    if swings.open:
        with swings:
            ranges.swings(workspace)
if table.open:
    with table, explained():
        with working() as progress:
            layout = sensitivity.published_layout(workspace, progress)
        long_table(layout, "sensitivity")
