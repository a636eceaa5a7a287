from valuation.content import funding
from valuation.content.term_cautions import term_cautions
from valuation.ui.display import beside, explained, long_table, show
from valuation.ui.editors import deal
from valuation.ui.shell import start

workspace = start("Funding", "Will lenders fund it, and what do shareholders earn?").workspace

if not workspace.funding:
    show(funding.NO_FUNDING)
    deal.add_funding()
else:
    deal.funding(workspace.project, workspace.funding)
    show(*term_cautions(workspace))
    with explained():
        show(*funding.funding_summary(workspace, workspace.funding))
        charts, tables, years = funding.funding_blocks(workspace.case, workspace.funding)
        beside(*charts)
        if tables:
            beside(*tables)
        long_table(years, "funding")
