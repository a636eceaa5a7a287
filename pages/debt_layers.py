import streamlit as st

from valuation.content.debt import debt_blocks
from valuation.ui import fields, financing_editors, uploads
from valuation.ui.display import beside, explained, show
from valuation.ui.fields import at
from valuation.ui.shell import start

TREES = {
    "volatility": "The project's volatility",
    "history": "A history",
    "entered": "My own figures",
}

workspace = start(
    "Debt layers",
    "Can the cash flows carry a senior and a mezzanine loan? Until edited, the terms are defaults "
    "fitted to the project.",
).workspace

financing_editors.loans(workspace)
with st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="distribute"):
    fields.choice("The tree's moves come from", at("debt.tree"), TREES, buttons=True)
    financing_editors.report_switch(workspace, "debt_layers")
if workspace.debt.tree == "history":
    uploads.history_box(
        "Income or prices by date (otherwise those on the Market page)", "debt.history"
    )
elif workspace.debt.tree == "entered":
    with st.container(horizontal=True):
        fields.number("Up factor of revenue", at("debt.factors.income_up"), step=0.01)
        fields.number("Up factor of the asset's value", at("debt.factors.asset_up"), step=0.01)
        fields.number("Chance of an up move", at("debt.factors.up_probability"), "percent")

with explained():
    cards, finding, cover, defaults, *rest = debt_blocks(workspace)
    show(cards, finding)
    beside(cover, defaults)
    show(*rest)
