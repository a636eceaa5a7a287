import streamlit as st

from valuation.content.contract.term_cautions import term_cautions
from valuation.content.financing import funding, funding_detail
from valuation.content.value.decisions import plan_dates_note
from valuation.ui.display import explained, long_table, remark, show
from valuation.ui.editors import deal
from valuation.ui.shell import heading, start

workspace = start().workspace
is_running = workspace.project.is_running
question = "Are the loans still covered" if is_running else "Will lenders fund it"
heading("Funding", f"{question}, and what do shareholders earn?")

loans = workspace.case_funding
if not (workspace.funding and loans):
    show(funding.NO_SIGNED_LOANS if is_running else funding.NO_FUNDING)
    deal.add_funding()
else:
    show(*term_cautions(workspace))
    figures = st.container()
    results, terms = st.columns([2, 1], gap="medium")
    with terms:
        deal.funding(workspace.project, workspace.funding)
    with results, explained():
        outline = funding.funding_summary(workspace, loans)
        with figures:
            show(outline.cards)
            if not is_running and (note := plan_dates_note(workspace.project)):
                remark(note)
        detail = funding_detail.funding_blocks(workspace.case, loans)
        show(outline.finding, detail.cover, detail.waterfall, detail.sources, detail.loans)
        long_table(detail.yearly_waterfall, "waterfall")
        if detail.schedule:
            long_table(detail.schedule, "debt-schedule")
