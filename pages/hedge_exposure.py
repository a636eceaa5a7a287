from valuation.content.figures import Money
from valuation.content.hedges import MARGIN_NAMES, hedge_blocks
from valuation.ui.components.form import group
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import fields, financing
from valuation.ui.shell import start
from valuation.ui.state.bindings import at

workspace = start(
    "Hedge exposure",
    "What a bank stands to lose on the project's hedges. It starts from a swap that matches the "
    "senior loan.",
).workspace

financing.trades(workspace)
remark(
    f"Amounts are in {Money.of(workspace.project).unit}, and times in years from "
    f"{workspace.project.valuation_year}. Give every side and market value from the bank's point "
    "of view. A currency trade needs a pair, such as USD/TWD; only options need the last three "
    "columns."
)
with group("collateral", "row"):
    fields.number("Collateral held by the bank", at("hedges.collateral"))
    fields.switch("Margin agreement", at("hedges.margined"))
    financing.report_switch(workspace, "hedge_exposure")
if workspace.hedges.margined:
    with group("margin", "row"):
        for field, label in MARGIN_NAMES.items():
            fields.number(label, at(f"hedges.margin.{field}"))

with explained():
    finding, *working = hedge_blocks(workspace)
    show(finding)
    if working:
        beside(*working[:2])
        show(*working[2:])
