import streamlit as st

from valuation.content.grantor.bids import NO_BIDS, bid_blocks, bids_left_out
from valuation.content.scenarios import comparison, score
from valuation.ui.components.form import group
from valuation.ui.display import explained, show
from valuation.ui.editors import bids, fields, scenarios
from valuation.ui.shell import start

workspace = start(
    "Compare",
    "Until you save scenarios, the current case stands beside some usual setbacks. Bids are ranked "
    "by what they cost the public.",
).workspace


def scoring(ranking: score.Ranking | None) -> None:
    """The score's side, its lines and factors, and its working."""
    show(score.score_side(workspace))
    lines, factors = st.columns([3, 2], gap="medium")
    with lines:
        scenarios.criteria(workspace)
    if workspace.saved:
        with factors:
            scenarios.factors(workspace)
    if ranking:
        show(ranking.working)


with group("compare-view", "row"):
    tab = fields.tabs("compare-tab", "Scenarios", "Bids")
lead = st.container()
with st.container():
    if tab == "Bids":
        bids.bids(workspace)
    else:
        scenarios.keeper(workspace)
with explained():
    if tab == "Bids":
        ranked = bid_blocks(workspace)
        with lead:
            show(ranked.chart if workspace.bids else bids_left_out(workspace.project) or NO_BIDS)
        show(*ranked.cautions, ranked.costs)
        if ranked.chart and fields.view_switch("Itemised score", "score-bids"):
            ranking = score.ranking(workspace)
            show(ranking.chart if ranking else None)
            scoring(ranking)
    else:
        compared = comparison.comparison_blocks(workspace)
        with lead:
            show(compared.values)
        show(*compared.details)
        ranking = score.ranking(workspace) if workspace.saved else None
        show(ranking.chart if ranking else None)
        if workspace.saved and fields.view_switch("Names and score", "set-score"):
            scoring(ranking)
