import streamlit as st

from valuation.content.inputs.assumptions import ending_text
from valuation.content.sensitivity import heatmaps, swings
from valuation.model.inputs.drivers import TIME_DRIVERS
from valuation.ui.components.form import group
from valuation.ui.display import explained, long_table, show, show_when_found, working
from valuation.ui.editors import fields, ranges
from valuation.ui.shell import start

workspace = start("Sensitivity", "How the value moves when the assumptions do.").workspace

with group("axes", "row"):
    ranges.measure()
    ranges.driver("Down the side", "rows")
    ranges.driver("Along the bottom", "columns")
    adjusting = fields.view_switch("Set the ranges", "ranges")
    tab = fields.tabs("sensitivity-tab", "Heatmaps", "Tornado and break-evens")
    whole = tab == "Heatmaps" and fields.view_switch("Whole tables", "whole-tables")
if adjusting:
    if tab == "Heatmaps":
        ranges.ranges(workspace)
    else:
        ranges.swings(workspace)

if tab == "Heatmaps":
    with explained():
        values = heatmaps.value_map(workspace)
        gaps = heatmaps.gap_map(workspace)
        if whole:
            with working() as progress:
                heatmaps.whole_grid(workspace, progress)  # the tables find it in the cache
            long_table(heatmaps.whole_value_table(workspace, values), values.key)
            if gaps:
                long_table(heatmaps.whole_table(gaps), gaps.key)
        else:
            show_when_found(values.key, heatmaps.verdict_map, workspace, values)
            show(gaps)
        if set(workspace.heatmap_drivers) & set(TIME_DRIVERS):
            show(ending_text(workspace.case))
else:
    tornado, figures = st.columns([3, 2], gap="medium")
    with tornado, explained():
        show(swings.tornado_chart(workspace), ending_text(workspace.case))
    with figures, explained(), working():
        show(swings.break_even_table(workspace), swings.responses_table(workspace))
