import streamlit as st

from valuation.content.answer.stage import stage_heading
from valuation.content.answer.verdict import verdict_title
from valuation.content.sensitivity import heatmaps
from valuation.content.value import bridge, decisions, fan, outcomes
from valuation.ui.brief import show_brief
from valuation.ui.display import explained, present, show, show_when_found
from valuation.ui.editors.stage import stage_controls
from valuation.ui.shell import heading, start

VIEWS = ("Verdict", "Phases", "Demand", "Outcomes", "Bridge", "Heatmap")

workspace, source, view = stage_controls(start(), VIEWS)
project = workspace.case
basis = stage_heading(workspace, source)

with st.container(key="stage"), explained():
    heading(basis if view == "Verdict" else f"{verdict_title(workspace)} · {basis}")
    if view == "Verdict":
        show_brief(workspace, source.project, export=False)
    elif view == "Phases":
        show(decisions.phases_table(workspace))
    elif view == "Demand":
        present(fan.fan_chart(project))
    elif view == "Outcomes":
        if chart := outcomes.outcome_chart(project):
            present(chart)
        else:
            show(outcomes.outcome_table(project))
    elif view == "Bridge":
        present(bridge.bridge_chart(project))
    else:
        leading = workspace.with_heatmap(measure="staged")
        values = heatmaps.value_map(leading)
        show_when_found("stage-heatmap", heatmaps.verdict_map, leading, values, export=False)
