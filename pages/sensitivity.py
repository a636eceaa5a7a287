import streamlit as st

from valuation.content import sensitivity
from valuation.content.terms import MEASURE_NAMES
from valuation.ui import fields, range_editors
from valuation.ui.display import beside, explained, long_table, show, working
from valuation.ui.fields import at
from valuation.ui.shell import start

workspace = start("Sensitivity", "How the value moves when the assumptions do.").workspace

with st.container(horizontal=True, vertical_alignment="bottom"):
    fields.choice("Value shown", at("sensitivity.measure"), MEASURE_NAMES)
    range_editors.driver("Down the side", "rows")
    range_editors.driver("Along the bottom", "columns")
    ranges = st.popover("Ranges", key="ranges", on_change="rerun")
if ranges.open:
    with ranges:
        range_editors.ranges(workspace)

maps, drivers, table = st.tabs(
    ["Heatmaps", "Tornado and break-evens", "Table"], key="sensitivity-tab", on_change="rerun"
)
if maps.open:
    with maps, explained():
        with working() as progress:
            heatmaps = sensitivity.heatmaps(workspace, progress)
        beside(*heatmaps)
if drivers.open:
    chart, figures = drivers.columns([3, 2], gap="medium")
    with chart, explained():
        show(sensitivity.tornado_chart(workspace))
    with figures, explained():
        show(sensitivity.break_even_text(workspace.project), sensitivity.responses_table(workspace))
    swings = drivers.expander("How far each driver is moved", key="swings", on_change="rerun")
    if swings.open:
        with swings:
            range_editors.swings()
if table.open:
    with table, explained():
        with working() as progress:
            layout = sensitivity.published_layout(workspace, progress)
        long_table(layout, "sensitivity")
