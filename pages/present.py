import streamlit as st

from valuation.content.answer.brief import brief_title
from valuation.content.answer.stage import stage_heading, stage_views
from valuation.content.sensitivity import heatmaps
from valuation.ui.brief import show_brief
from valuation.ui.display import explained, present, remark, show_when_found
from valuation.ui.editors.stage import stage_controls
from valuation.ui.least_terms import show_least_terms
from valuation.ui.shell import heading, start

session = start()
views = stage_views(session.workspace)
workspace, source, plan, view = stage_controls(session, ["Verdict", *views, "Heatmap"])
basis = stage_heading(workspace, source, plan)

with st.container(key="stage"), explained():
    if view == "Bids":  # they are bids for the plan, whichever case is on the stage
        workspace = session.workspace
        heading(f"Bids for {workspace.project.name}, as planned")
    else:
        heading(basis if view == "Verdict" else f"{brief_title(workspace)} · {basis}")
    if view == "Verdict":
        show_brief(workspace, plan, export=False)
    elif view == "Terms":
        show_least_terms(workspace, can_apply=False)
    elif view == "Heatmap":
        leading = heatmaps.leading_map(workspace)
        values = heatmaps.value_map(leading)
        show_when_found("stage-heatmap", heatmaps.verdict_map, leading, values, export=False)
    elif blocks := views[view](workspace):
        present(*blocks)
    else:
        remark("This view has nothing to show in this case.")
