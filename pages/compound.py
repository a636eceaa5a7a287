import streamlit as st

from valuation.content import phases, published, published_gates
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, show
from valuation.ui.editors import fields, ranges, remedies
from valuation.ui.shell import start

workspace = start("Compound value", "This project by the published method, step by step.").workspace
project = workspace.case

show(published.compound_text(project))
beside(published.compound_chart(project), published.compound_table(project))
remedies.gates(workspace)
show(phases.values_chart(project))

with explained():
    st.divider()
    show(published_gates.gates_table(project))
    index = fields.pick(
        "Each phase's own chain", "chain", [phase.name for phase in project.phases], width=320
    )
    show(published_gates.chain_table(project, index))

    st.divider()
    table, settings = st.columns([4, 1], gap="medium")
    with settings, group("simulation"):
        ranges.simulation()
    with table:
        show(published_gates.simulation_table(workspace))
