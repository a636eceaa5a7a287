import streamlit as st

from valuation.content.answer import summary
from valuation.content.contract import negotiation, rebalancing
from valuation.content.contract.term_cautions import term_cautions
from valuation.content.grantor.least_terms import floor_chart
from valuation.model.inputs.levels import has_lines_for
from valuation.ui.components.form import group
from valuation.ui.display import explained, show, show_when_found, working
from valuation.ui.editors import deal, fields
from valuation.ui.least_terms import show_least_terms, show_remedies
from valuation.ui.shell import heading, start
from valuation.ui.state.bindings import at

WORTH = "What the terms are worth"
LEAST = "The least terms that work"

workspace = start().workspace
project = workspace.case
is_built = rebalancing.can_rebalance(workspace)
question = "what would restore the deal" if is_built else "the least that work"
heading("Contract", f"The terms as signed, what they add to the staged value, and {question}.")

with group("contract-view", "row"):
    tab = fields.tabs("contract-tab", WORTH, rebalancing.RESTORE if is_built else LEAST)
show(*term_cautions(workspace))
figures = st.container()
results, terms = st.columns([2, 1], gap="medium")
with terms:
    deal.terms(workspace.project)
with results, explained(), working():
    if tab != WORTH:
        with figures:
            if is_built:
                show(rebalancing.shortfall_cards(workspace))
            else:
                show_least_terms(workspace)
        if is_built:
            show_remedies(workspace)
        elif has_lines_for(project, "floor") and not project.is_running:
            doing = "Costing each floor"
            show_when_found("cost-by-floor", floor_chart, workspace, doing=doing, plot_height=320)
        if fields.view_switch("Trade a tariff cut", "show-trades"):
            cut = at("targets.tariff_cut")
            fields.number("Cut in the tariff", cut, "percent", suspect_below=0.003, width=240)
            show(negotiation.trades(workspace))
    else:
        with figures:
            show(summary.value_cards(workspace))
        if project.has_terms:
            worth = negotiation.worth_blocks(project)
            show(worth.chart, worth.table, worth.caveat, negotiation.obligations_text(project))
        else:
            show(negotiation.obligations_text(project) or negotiation.NO_TERMS)
