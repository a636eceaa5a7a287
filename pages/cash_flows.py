import streamlit as st

from valuation.content.answer import cautions, summary
from valuation.content.answer.road_map import road_map
from valuation.content.elements.figures import Money
from valuation.content.inputs.actuals import actual_demand_chart, past_years_note
from valuation.content.inputs.demand import capacity_chart
from valuation.content.value import phases
from valuation.model.editing import edits
from valuation.ui.components.form import group
from valuation.ui.display import explained, remark, show
from valuation.ui.editors import (
    actuals,
    assumptions,
    demand,
    endings,
    fields,
    flows,
    remedies,
    timing,
)
from valuation.ui.shell import start
from valuation.ui.state.session import on_project
from valuation.workspace import Workspace

session = start("Cash flows")
project = session.project


def add_phase(workspace: Workspace) -> Workspace:
    """The page goes on to show the new phase."""
    session.view["phase"] = len(workspace.project.phases)
    return on_project(edits.add_phase)(workspace)


show(summary.value_cards(session.workspace))
remedies.unavoidable(project)
with group("phases", "row"):
    index = fields.pick("Phase", "phase", [phase.name for phase in project.phases])
    fields.action("Add a phase", "add-phase", add_phase)
    fields.action(
        "Remove this phase",
        "remove-phase",
        flows.removal(index),
        outdates=flows.PHASE_KEYS,
        disabled=len(project.phases) == 1,
    )
    tab = fields.tabs(
        "flow-tab",
        "Amounts",
        "Assumptions",
        "Name and dates",
        "Lines and kinds",
        "The end",
        "Project and years",
        "What has happened",
    )

editor, chart = st.columns([6, 5], gap="medium")
with editor:
    if tab == "Amounts":
        flows.amounts(project, index)
        remark(f"The plan, in {Money.of(project).unit}, with costs positive. Type or paste.")
        if project.past_years:
            remark(past_years_note(project))
    elif tab == "Assumptions":
        demand.inputs(project)
        assumptions.of_phase(project, index)
    elif tab == "Name and dates":
        flows.dates(project, index)
        timing.of_phase(project, index)
        flows.pre_investments(project, index)
    elif tab == "Lines and kinds":
        flows.revenue_lines(project, index)
        flows.cost_lines(project, index)
    elif tab == "The end":
        endings.ties(project, index)
    elif tab == "What has happened":
        actuals.editor(session.workspace)
    else:
        flows.project_settings(session)
        with group("prices", "row"):
            assumptions.prices(project, with_year=False)
with chart:
    case = session.workspace.case
    if tab == "Name and dates":
        with explained():
            show(road_map(session.workspace))
    elif tab == "Assumptions" and project.shared_demand:
        show(capacity_chart(case))
    elif tab == "What has happened" and project.is_running:
        actuals.phases(project)
        show(actual_demand_chart(project) or phases.flows_chart(case))
    else:
        is_of_project = tab in ("Project and years", "What has happened")
        show(phases.flows_chart(case, None if is_of_project else index))
show(cautions.assumed_defaults(project))
