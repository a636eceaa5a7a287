import streamlit as st

from valuation.content import comparison, score
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import scenarios
from valuation.ui.shell import start

workspace = start(
    "Compare", "Save the current case, change it on any page, and save it again."
).workspace

left, right = st.columns([2, 3], gap="medium")
with left:
    scenarios.saver(workspace)
with right:
    if workspace.scenarios:
        scenarios.manager(workspace)
    else:
        remark(
            "Until you save scenarios, the current case stands beside some usual setbacks. Save "
            "it as the base, then enter a rival's bid and save that, to have them ranked."
        )
if workspace.scenarios and not workspace.is_saved_as_scenario():
    remark("The current case differs from every saved scenario, and is not shown below.")
with explained():
    compared = workspace.scenarios or comparison.standard_stresses(workspace)
    results, *others = comparison.side_by_side(compared)
    show(results)
    beside(*others[:2])
    if workspace.scenarios:
        show(*others[2:])
        st.divider()
        show(score.score_side(workspace))
        lines, factors = st.columns([3, 2], gap="medium")
        with lines:
            scenarios.criteria(workspace)
        with factors:
            scenarios.factors(workspace)
        show(*score.ranking(workspace))
