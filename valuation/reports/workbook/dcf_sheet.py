"""The workbook's formulas from the cash flows and the terms to the NPV."""

import numpy as np

from valuation.checks import Floats
from valuation.content.elements.figures import Money
from valuation.content.elements.sentences import paragraph
from valuation.model.engine.cases import base_case
from valuation.model.engine.ledger import flows_after_terms, net_after_terms
from valuation.model.engine.results import value_project
from valuation.model.inputs.kinds import COST_KINDS, LINE_KINDS, REVENUE_KINDS
from valuation.model.inputs.phase import REVENUE
from valuation.model.inputs.project import Project
from valuation.reports.workbook.cash_flow_sheet import lines_of_kind
from valuation.reports.workbook.inputs_sheet import IMPOSSIBLE
from valuation.reports.workbook.market_inputs import RATE_PATTERN
from valuation.reports.workbook.sheet import Formula, Reference, Style
from valuation.reports.workbook.terms_sheet import payments_on, phase_heading
from valuation.reports.workbook.yearly_sheet import IS_PAST, YearlySheet, sum_of


def write_dcf(
    sheet: YearlySheet, project: Project, *, zero_rate: str, wacc: str, has_terms_sheet: bool
) -> Reference:
    """``zero_rate`` and ``wacc`` are their formulas for a year. Returns a reference to the NPV."""
    money = Money.of(project)
    note = ""
    if has_terms_sheet:
        note = "Revenue is after any floor and cap. Costs include royalty and tax, less the grant."
    if project.past_years:
        note = paragraph(f"Flows before {project.valuation_year} count in no value.", note)
    title = f"Discounted cash flow, {money.unit}"
    sheet.begin(title, note=note, years=project.years, total_heading="Present value")
    discounts = _write_discounting(sheet, project, zero_rate=zero_rate, wacc=wacc)

    def discounted(
        name: str, label: str, formula: str, flows: Floats, *, style: Style = "plain"
    ) -> None:
        """Add a row whose total is its present value."""
        total = f'IF({IMPOSSIBLE},"Impossible",SUMPRODUCT({{{name}.all}},{{factor.all}}))'
        present_value = Formula(total, float(flows @ discounts), money(0).pattern)
        sheet.line(name, label, formula, flows, total=present_value, style=style)

    flows = flows_after_terms(project)
    for k, phase in enumerate(project.phases):
        revenue = lines_of_kind(project, k, *REVENUE_KINDS)
        if project.has_band:
            revenue += f"+{{band{k}}}"
        costs = lines_of_kind(project, k, *COST_KINDS)
        if project.tax:
            costs += f"+{{tax{k}}}"
        if has_terms_sheet:
            costs += payments_on(k, *LINE_KINDS, to_costs=True)
        if phase.grant:
            costs += f"-{lines_of_kind(project, k, 'grant')}"
        sheet.heading(phase_heading(project, k))
        discounted(f"revenue{k}", REVENUE, revenue, flows.revenues[k])
        discounted(f"costs{k}", "Costs", costs, flows.costs[k])
        net_flows = flows.revenues[k] - flows.costs[k]
        discounted(f"net{k}", "Net flow", f"{{revenue{k}}}-{{costs{k}}}", net_flows)

    sheet.heading("All phases")
    net = sum_of(f"net{k}" for k in range(len(project.phases)))
    label = "NPV, and net flow of all phases"
    discounted("net", label, net, net_after_terms(project), style="strong")
    sheet.close(void_if=IMPOSSIBLE)
    return sheet.reference("net", value=value_project(project).npv, pattern=money(0).pattern)


def _write_discounting(
    sheet: YearlySheet, project: Project, *, zero_rate: str, wacc: str
) -> Floats:
    """Returns each year's discount factor."""
    rates = base_case(project).rates
    one_case = project.periods[np.newaxis]
    [zero_rates] = rates.zero_rates(one_case)
    [waccs] = rates.wacc(one_case)
    [discounts] = rates.discounts(one_case)
    factor = "1/(1+{wacc})^{wait}"
    if project.past_years:
        zero_rate, wacc = (f'IF({IS_PAST},"",{rate})' for rate in (zero_rate, wacc))
        zero_rates, waccs = np.where(project.periods < 0, np.nan, [zero_rates, waccs])
        factor = f"IF({IS_PAST},0,{factor})"

    wait = "{year}-{valuation_year}"
    sheet.line("wait", "Years from the valuation year", wait, project.periods, pattern="0")
    label = "Risk-free zero rate, continuous"
    sheet.line("zero", label, zero_rate, zero_rates, pattern=RATE_PATTERN)
    sheet.line("wacc", "WACC", wacc, waccs, pattern=RATE_PATTERN)
    sheet.line("factor", "Discount factor", factor, discounts, pattern="0.000000")
    return np.asarray(discounts)
