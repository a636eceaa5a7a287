import streamlit as st

from valuation.content import bridge, cautions, decisions, sensitivity, summary
from valuation.ui.components.form import group
from valuation.ui.display import explained, present, remark, show, working
from valuation.ui.editors import what_ifs
from valuation.ui.shell import start

session = start()
project = session.workspace.case

with st.container(horizontal=True, vertical_alignment="bottom"):
    views = ["Conclusion", "Bridge", "Heatmap", "Gates"]
    view = st.segmented_control(
        "Show", views, default=views[0], required=True, key="view", label_visibility="collapsed"
    )
    st.space("stretch")
    with st.container(width=580), group("stage-market", "row"):
        what_ifs.market(in_full=False)

with st.container(key="stage"), explained():
    if view == "Conclusion":
        remark(project.name)
        show(
            summary.headline_cards(session.workspace, brief=True),
            summary.conclusion(session.workspace),
            cautions.reliance_caution(project),
        )
    elif view == "Bridge":
        present(bridge.bridge_chart(project))
    elif view == "Heatmap":
        with working() as progress:
            chart = sensitivity.heatmaps(session.workspace, progress)[-1]
        present(chart)
    else:
        present(decisions.fan_chart(project))
        show(decisions.gates_table(project))
