from valuation.content import contract, government, summary
from valuation.content.term_cautions import term_cautions
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, long_table, show
from valuation.ui.editors import deal, fields, ranges
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

workspace = start(
    "Contract", "The terms as signed, and what they add to the staged value."
).workspace
project = workspace.case

deal.terms(workspace.project)
show(*term_cautions(workspace))
with group("contract-view", "row"):
    tab = fields.tabs(
        "contract-tab", "What the terms are worth", "The government's side", "Trade a tariff cut"
    )
    if tab == "Trade a tariff cut":
        fields.number("Cut in the tariff", at("targets.tariff_cut"), "percent", suspect_below=0.003)

with explained():
    if tab == "The government's side":
        cards, finding = government.government_summary(workspace)
        show(cards, finding, guarantee := government.guarantee_text(workspace))
        if blocks := government.government_blocks(workspace):
            beside(*blocks[:2])
            long_table(blocks[2], "government")
        if guarantee:
            with group("simulation", "row"):
                ranges.simulation()
    elif tab == "Trade a tariff cut":
        show(contract.trades(workspace))
    elif project.has_terms:
        show(summary.value_cards(workspace, brief=True), *contract.worth_blocks(project))
        deal.clear_button(workspace.project)
    else:
        show(contract.NO_TERMS)
