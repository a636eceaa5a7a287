from valuation.content.debt import debt_blocks
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, show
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

loans.terms(workspace)
with group("tree", "row"):
    loans.security(workspace)
    fields.choice("The tree's moves come from", at("debt.tree"), TREES, buttons=True)
    report_switch(workspace, "debt_layers")
if workspace.debt.tree == "history":
    uploads.history_box(
        "Income or prices by date (otherwise those on the Market page)", "debt.history"
    )
elif workspace.debt.tree == "entered":
    with group("factors", "row"):
        fields.number("Up factor of revenue", at("debt.factors.income_up"), step=0.01)
        fields.number("Up factor of the asset's value", at("debt.factors.asset_up"), step=0.01)
        fields.number("Chance of an up move", at("debt.factors.up_probability"), "percent")

with explained():
    *findings, cover, defaults, yields, table = debt_blocks(workspace)
    show(*findings)
    beside(cover, defaults)
    show(yields, table)
