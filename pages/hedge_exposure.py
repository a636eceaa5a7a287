import streamlit as st

from valuation.content.figures import Money
from valuation.content.hedges import MARGIN_NAMES, hedge_blocks
from valuation.ui import fields, financing_editors
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.fields import at
from valuation.ui.shell import start

workspace = start(
    "Hedge exposure",
    "What a bank stands to lose on the project's hedges. It starts from a swap that matches the "
    "senior loan.",
).workspace

financing_editors.trades(workspace)
remark(
    f"Amounts are in {Money.of(workspace.project).unit}, and times in years from "
    f"{workspace.project.valuation_year}. Give every side and market value from the bank's point "
    "of view. A currency trade needs a pair, such as USD/TWD; only options need the last three "
    "columns."
)
with st.container(horizontal=True, vertical_alignment="bottom"):
    with st.container(width=260):
        fields.number("Collateral held by the bank", at("hedges.collateral"))
    fields.switch("Margin agreement", at("hedges.margined"))
    financing_editors.report_switch(workspace, "hedge_exposure")
if workspace.hedges.margined:
    for column, (field, label) in zip(st.columns(4), MARGIN_NAMES.items(), strict=True):
        with column:
            fields.number(label, at(f"hedges.margin.{field}"))

with explained():
    finding, *working = hedge_blocks(workspace)
    show(finding)
    if working:
        beside(*working[:2])
        show(*working[2:])
