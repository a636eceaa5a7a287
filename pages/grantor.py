import streamlit as st

from valuation.content.contract.term_cautions import term_cautions
from valuation.content.grantor import cost, payments, termination, value_for_money
from valuation.ui.components.form import group
from valuation.ui.display import explained, long_table, remark, show, working
from valuation.ui.editors import fields, grantor, ranges
from valuation.ui.shell import start

BUDGET = "Can we afford it?"
COST = "What does it cost?"
VALUE = "Is it better than doing it ourselves?"
TERMINATION = "What if it ends early?"

workspace = start("Grantor", "The figures of the government that grants the concession.").workspace
plan = workspace.project
decision = workspace.decision

with group("grantor-view", "row"):
    tab = fields.tabs("grantor-tab", BUDGET, COST, VALUE, TERMINATION)
show(*term_cautions(workspace))
figures = st.container()
results, inputs = st.columns([2, 1], gap="medium")

with inputs, group("grantor", "pairs"):
    if tab == BUDGET:
        grantor.budget(plan)
        grantor.who_pays(plan)
        if plan.involves_government:
            fields.heading("Simulation of the bad cases")
            ranges.simulation()
    elif tab == COST:
        grantor.who_pays(plan)
        fields.heading("Today's money")
        grantor.inputs(plan, "grantor_rate")
        if plan.is_running:
            fields.heading("Cost of restoring the deal, on Contract")
            grantor.inputs(plan, "comparison_rate")
    elif tab == VALUE and not plan.is_running:
        fields.heading("Rates")
        grantor.inputs(plan, "grantor_rate", "comparison_rate")
        fields.heading("If the public delivered it")
        grantor.inputs(plan, "capital_overrun", "running_overrun")
    elif tab == TERMINATION:
        grantor.termination_shares(has_loans=workspace.funding is not None)

with results, explained(), working():
    if decision.no_bidder and tab in (BUDGET, COST):
        remark(cost.basis_sentence(workspace))
    if tab == BUDGET:
        with figures:
            show(payments.budget_cards(workspace))
        show(payments.payments_chart(workspace), cost.guarantee_text(workspace))
        long_table(payments.yearly_table(workspace), "payments")
    elif tab == COST:
        with figures:
            show(cost.cost_cards(workspace))
        show(cost.cost_chart(workspace) or cost.cost_table(workspace))
        show(cost.support_cards(decision.project))
    elif tab == VALUE:
        if value := value_for_money.value_blocks(decision):
            with figures:
                show(value.cards)
            show(value.overruns, value.ways, value.table)
        else:
            show(value_for_money.no_comparison(decision))
    elif owed := termination.termination_blocks(decision):
        with figures:
            show(owed.cards)
        show(owed.chart)
        long_table(owed.yearly, "termination")
    else:
        remark("The government would owe nothing in any year.")
