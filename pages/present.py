from dataclasses import replace

import streamlit as st

from valuation.content import bridge, cautions, decisions, heatmaps, outcomes, summary
from valuation.content.stage import stage_heading
from valuation.content.verdict import verdict_text, verdict_title
from valuation.ui.display import explained, present, show, working
from valuation.ui.editors.stage import stage_controls
from valuation.ui.shell import start

VIEWS = ("Verdict", "Phases", "Demand", "Outcomes", "Bridge", "Heatmap")

workspace, source, view = stage_controls(start(), VIEWS)
project, basis = workspace.case, stage_heading(workspace, source)

with st.container(key="stage"), explained():
    show(basis if view == "Verdict" else replace(basis, title=verdict_title(workspace)))
    if view == "Verdict":
        show(
            verdict_text(workspace),
            summary.headline_cards(workspace, brief=True, plan=source.project),
            *cautions.set_up_cautions(workspace),
        )
    elif view == "Phases":
        show(decisions.phases_table(workspace))
    elif view == "Demand":
        present(decisions.fan_chart(project))
    elif view == "Outcomes":
        if spread := outcomes.outcome_chart(project):
            present(spread)
        else:
            show(outcomes.outcome_table(project))
    elif view == "Bridge":
        present(bridge.bridge_chart(project))
    else:
        leading = workspace.with_heatmap(measure="staged")
        with working() as progress:
            chart = heatmaps.heatmaps(leading, progress)[0]
        present(chart)
