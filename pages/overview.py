from valuation.content import bridge, cautions, phases, summary
from valuation.content.term_cautions import term_cautions
from valuation.ui.display import beside, remark, show
from valuation.ui.editors import remedies
from valuation.ui.shell import heading, start

workspace = start().workspace
project = workspace.case
heading(project.name, summary.basis_line(workspace))

show(
    summary.headline_cards(workspace),
    summary.conclusion(workspace),
    cautions.reliance_caution(project),
    *term_cautions(workspace),
    cautions.assumed_defaults(workspace.project),
)
remedies.closing_phase(workspace)
beside(bridge.bridge_chart(project), phases.values_chart(project))
remedies.gates(workspace)
show(bridge.bridge_table(project), phases.values_table(project), phases.timeline_chart(project))
remark(project.source)
