import streamlit as st

from valuation.content import decisions
from valuation.ui.components.form import group
from valuation.ui.display import explained, show
from valuation.ui.editors import fields
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

session = start(
    "Decisions",
    "When one concessionaire should go ahead and when it should stop. This policy earns the linked "
    "value.",
)
project = session.workspace.case

with explained():
    chart, rule = st.columns([3, 2], gap="medium")
    with chart:
        show(decisions.fan_chart(project))
    with rule:
        show(decisions.rule_text(project))
    show(decisions.gates_table(project))

    st.divider()
    index = fields.pick(
        "Each phase's own chain", "chain", [phase.name for phase in project.phases], width=320
    )
    show(decisions.chain_table(project, index))

    st.divider()
    table, settings = st.columns([4, 1], gap="medium")
    with settings, group("simulation"):
        fields.number("Paths", at("simulation.paths"), "whole", step=50_000)
        fields.number("Seed", at("simulation.seed"), "whole")
    with table:
        show(decisions.simulation_table(session.workspace))
