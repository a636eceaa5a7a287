import streamlit as st

from valuation.content import bridge, decisions, outcomes, phases, summary
from valuation.content.term_cautions import term_cautions
from valuation.content.verdict import verdict_text
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import remedies
from valuation.ui.shell import heading, start

workspace = start().workspace
project = workspace.case
heading(project.name, summary.basis_line(workspace))

verdict = st.container()
with explained():
    show(summary.headline_cards(workspace))
show(*term_cautions(workspace))
remedies.defaults(workspace)
remedies.closing_phase(workspace)
with explained():
    show(decisions.phases_table(workspace))
    show(*outcomes.outcome_blocks(project))
beside(bridge.bridge_chart(project), bridge.bridge_table(project))
st.divider()
show(phases.values_table(project), phases.timeline_chart(project))
remark(project.source)
with verdict:  # the slowest part is computed while the browser draws the rest
    show(verdict_text(workspace))
