import streamlit as st

from valuation.content.answer import summary
from valuation.content.answer.grantor import grantor_cards
from valuation.content.inputs.demand import capacity_chart
from valuation.content.value import phases
from valuation.ui.components.form import group
from valuation.ui.display import explained, remark, show
from valuation.ui.editors import (
    assumptions,
    demand,
    market,
    new_project,
    remedies,
    timing,
    what_ifs,
)
from valuation.ui.shell import go_to, start
from valuation.ui.state.current import editing

opened = start("New project", "The open project is kept, and nothing of it carries over.")
if opened.view.pop("opened", False):
    go_to("overview")

draft = new_project.choose_starter(opened)
with editing(draft):
    new_project.outline(draft)
    form, result = st.columns([6, 5], gap="medium")
    with form:
        demand.inputs(draft.project, may_type=False)
        new_project.phases(draft)
        remedies.unavoidable(draft.project)
        timing.of_all(draft.project)
        assumptions.explanation(draft.project)
    with result:
        with group("new-market", "row"):
            what_ifs.market()
            market.capital_error()
        remark(draft.project.source)
        new_project.create_button(draft, opened)
        if draft.project.net_flows.any():
            with explained():
                is_grantor = draft.workspace.side == "grantor"
                show((grantor_cards if is_grantor else summary.headline_cards)(draft.workspace))
            if draft.project.shared_demand:
                show(capacity_chart(draft.project), export=False)
            show(phases.flows_chart(draft.project), export=False)
draft.discard_unseen()
