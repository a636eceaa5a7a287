import streamlit as st

from valuation.content.answer import summary
from valuation.content.grantor import deal
from valuation.content.value import bridge, outcomes, phases
from valuation.ui.brief import show_brief
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import grantor, remedies
from valuation.ui.shell import heading, start

workspace = start().workspace
project = workspace.case

with st.container(key="title", horizontal=True, vertical_alignment="center"):
    heading(project.name)
    grantor.side()
show_brief(workspace, remedies=remedies.behind_flags(workspace))
with explained():
    if workspace.side == "grantor":
        show(deal.deal_table(workspace))
    else:
        beside(outcomes.outcome_chart(project), bridge.bridge_chart(project))
        show(phases.values_table(project))
remark(f"{summary.basis_line(workspace)} {project.source}")
