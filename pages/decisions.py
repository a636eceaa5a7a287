import streamlit as st

from valuation.content import decisions
from valuation.ui.components.form import group
from valuation.ui.display import explained, show
from valuation.ui.editors import fields, ranges
from valuation.ui.shell import start

session = start("Decisions", "When the concessionaire should go ahead, and when it should stop.")
project = session.workspace.case

with explained():
    show(decisions.phases_table(session.workspace), decisions.fan_chart(project))

    st.divider()
    show(decisions.gates_table(project))
    index = fields.pick(
        "Each phase's own chain", "chain", [phase.name for phase in project.phases], width=320
    )
    show(decisions.chain_table(project, index))

    st.divider()
    table, settings = st.columns([4, 1], gap="medium")
    with settings, group("simulation"):
        ranges.simulation()
    with table:
        show(decisions.simulation_table(session.workspace))
