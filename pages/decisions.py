import streamlit as st

from valuation.content import decisions
from valuation.content.terms import in_sentence, policy_value_name
from valuation.ui.components.form import group
from valuation.ui.display import explained, show
from valuation.ui.editors import fields, ranges
from valuation.ui.shell import heading, start

session = start()
project = session.workspace.case
heading(
    "Decisions",
    "When one concessionaire should go ahead and when it should stop. This policy earns the "
    f"{in_sentence(policy_value_name(project))}.",
)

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
        ranges.simulation()
    with table:
        show(decisions.simulation_table(session.workspace))
