import streamlit as st

from valuation.content.answer import summary
from valuation.content.method import published, published_gates
from valuation.content.value import decisions, phases
from valuation.model.inputs.staging import staging_of
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import fields, ranges, remedies
from valuation.ui.shell import start

workspace = start("Compound value", "This project by the published method, step by step.").workspace
project = workspace.case

show(summary.value_cards(workspace, lead="compound"))
if note := decisions.plan_dates_note(project):
    remark(note)
tab = fields.tabs("compound-tab", "From the NPV", "Gates", "Check by simulation")
with explained():
    if tab == "From the NPV":
        beside(published.compound_chart(project), phases.values_chart(project))
        remedies.gates(workspace)
        show(published.compound_table(project))
    elif tab == "Gates":
        show(published_gates.gates_table(project))
        if undecided := staging_of(project).undecided:
            names = [project.phases[index].name for index in undecided]
            chosen = fields.pick("Each phase's own chain", "chain", names, width=320)
            show(published_gates.chain_table(project, undecided[chosen]))
    else:
        table, settings = st.columns([4, 1], gap="medium")
        with settings, group("simulation"):
            ranges.simulation()
        with table:
            show(published_gates.simulation_table(workspace))
