import streamlit as st

from valuation.content.answer import summary
from valuation.content.contract import negotiation
from valuation.content.contract.term_cautions import term_cautions
from valuation.ui.components.form import group
from valuation.ui.display import explained, show, working
from valuation.ui.editors import deal, fields
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

workspace = start(
    "Contract", "The terms as signed, and what they add to the staged value."
).workspace
project = workspace.case

with group("contract-view", "row"):
    tab = fields.tabs("contract-tab", "What the terms are worth", "Trade a tariff cut")
show(*term_cautions(workspace))
figures = st.container()
results, terms = st.columns([2, 1], gap="medium")
with terms:
    deal.terms(workspace.project)
with results, explained(), working():
    with figures:
        show(summary.value_cards(workspace))
    if tab == "Trade a tariff cut":
        cut = at("targets.tariff_cut")
        fields.number("Cut in the tariff", cut, "percent", suspect_below=0.003, width=240)
        show(negotiation.trades(workspace))
    elif project.has_terms:
        worth = negotiation.worth_blocks(project)
        show(worth.chart, worth.table, worth.caveat, negotiation.obligations_text(project))
    else:
        show(negotiation.obligations_text(project) or negotiation.NO_TERMS)
