import streamlit as st

from valuation.content import comparison
from valuation.content.blocks import Text
from valuation.ui.display import beside, explained, remark, show
from valuation.ui.editors import scenarios
from valuation.ui.shell import start

workspace = start(
    "Compare", "Save the current case, change it on any page, and save it again."
).workspace

left, right = st.columns([2, 3], gap="medium")
with left:
    scenarios.saver(workspace)
if workspace.scenarios:
    with right:
        scenarios.manager(workspace)
    if not workspace.is_saved_as_scenario():
        remark("The current case differs from every saved scenario, and is not shown below.")
    with explained():
        results, *others = comparison.side_by_side(workspace.scenarios)
        show(results)
        beside(*others[:2])
        show(*others[2:])

        st.divider()
        show(
            Text(
                "The committee chooses what counts",
                [
                    "Points are in each measure's own unit. Use the scale to bring a ratio or a "
                    "rate to the size of the amounts."
                ],
            )
        )
        lines, factors = st.columns([3, 2], gap="medium")
        with lines:
            scenarios.criteria(workspace)
        with factors:
            scenarios.factors(workspace)
        show(*comparison.ranking(workspace))
else:
    remark(
        "There are no scenarios yet. Save this case as the base, then try low demand or a rival's "
        "bid."
    )
