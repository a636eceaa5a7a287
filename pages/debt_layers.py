import streamlit as st

from valuation.content.financing.debt import debt_blocks, layers_left_out
from valuation.model.inputs.definitions import SUSPECT_SHARE
from valuation.ui.components.form import group
from valuation.ui.display import explained, show
from valuation.ui.editors import fields, loans, uploads
from valuation.ui.editors.reported import report_switch
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

TREES = {
    "volatility": "The project's volatility",
    "history": "A history",
    "entered": "My own figures",
}

workspace = start(
    "Debt layers",
    "Can the cash flows carry a senior and a mezzanine loan? Until edited, the terms follow the "
    "project and its funding.",
).workspace

if reason := layers_left_out(workspace):
    show(reason)
else:
    figures = st.container()
    results, terms = st.columns([2, 1], gap="medium")
    with terms:
        with group("loans", "pairs"):
            loans.terms(workspace)
            fields.choice("The tree's moves come from", at("debt.tree"), TREES, buttons=True)
            if workspace.debt.tree == "entered":
                fields.number("Up factor of revenue", at("debt.factors.income_up"), step=0.01)
                fields.number(
                    "Up factor of the asset's value", at("debt.factors.asset_up"), step=0.01
                )
                fields.number(
                    "Chance of an up move",
                    at("debt.factors.up_probability"),
                    "percent",
                    suspect_below=SUSPECT_SHARE,
                )
        if workspace.debt.tree == "history":
            uploads.history_box(
                "Income or prices by date (otherwise those on the Market page)", "debt.history"
            )
        report_switch(workspace, "debt_layers")
        loans.defaults_button(workspace)
    with results, explained():
        blocks = debt_blocks(workspace)
        with figures:
            show(blocks.cards)
        show(*blocks.details)
