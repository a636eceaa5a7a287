from valuation.content.value import decisions, fan, outcomes
from valuation.ui.display import explained, long_table, show
from valuation.ui.shell import start

session = start(
    "Decisions", "When the concessionaire should build, and when it should wait or stop."
)
project = session.workspace.case

with explained():
    show(fan.fan_chart(project), decisions.phases_table(session.workspace))
    show(*outcomes.outcome_blocks(project))
    if yearly := decisions.yearly_rule_table(project):
        long_table(yearly, "yearly-rule")
