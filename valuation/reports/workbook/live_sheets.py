"""The workbook's live part: inputs, cash flows, and the formulas from them to the results."""

from typing import Any

from valuation.checks import MAX_LEAD_YEARS
from valuation.content.elements.figures import Figure, Money, exact_percent
from valuation.content.elements.names import MEASURE_NAMES
from valuation.financing.funding import FundingPlan
from valuation.model.inputs.project import Project
from valuation.reports.workbook.cash_flow_sheet import write_cash_flows
from valuation.reports.workbook.dcf_sheet import write_dcf
from valuation.reports.workbook.demand_sheet import (
    DEMAND_SHEET,
    VOLUME_PATTERN,
    capacity_inputs,
    write_demand,
)
from valuation.reports.workbook.funding_sheet import watch_loans, write_funding
from valuation.reports.workbook.inputs_sheet import (
    IMPOSSIBLE,
    Input,
    InputsSheet,
    fixed_year,
    whole_input,
)
from valuation.reports.workbook.loan_rows import loan_inputs
from valuation.reports.workbook.market_inputs import write_rate, write_wacc
from valuation.reports.workbook.sheet import Reference
from valuation.reports.workbook.terms_sheet import term_inputs, write_terms
from valuation.reports.workbook.yearly_sheet import Names, YearlySheet


def write_live_sheets(
    book: Any, project: Project, plan: FundingPlan | None, stamp: str
) -> dict[str, Reference]:
    """Returns references to the NPV and to the funding's main results, by their labels."""
    has_terms_sheet = project.has_terms or plan is not None  # the loans use its rows
    # Demand is on plan, unless a what-if gives it an input or a running concession a row.
    names = Names(year_count=len(project.years), inputs={"demand": "1"})

    inputs = InputsSheet(book, stamp, names)
    inputs.add("valuation_year", _valuation_year(project))
    if has_terms_sheet:
        for name, entry in term_inputs(project).items():
            inputs.add(name, entry)
    is_what_if = project.demand != 1 and not project.is_running
    if is_what_if and (project.has_band or project.shared_demand):
        # The cash flows are those of the what-if, so it cannot be edited.
        inputs.add("demand", Input("The what-if's demand, of plan", exact_percent(project.demand)))
    wacc = write_wacc(inputs, project.market)
    zero_rate = write_rate(inputs, project.market)
    _write_flows(book, project, stamp, names=names, inputs=inputs)

    money = Money.of(project)
    finer_pattern = money.finer(0).pattern
    if has_terms_sheet:
        write_terms(YearlySheet(book, "Terms", stamp, names=names, pattern=finer_pattern), project)
    dcf = YearlySheet(book, "DCF", stamp, names=names, pattern=money(0).pattern)
    npv = write_dcf(dcf, project, zero_rate=zero_rate, wacc=wacc, has_terms_sheet=has_terms_sheet)
    results = {MEASURE_NAMES["npv"]: npv}
    if plan:
        inputs.begin_loan()
        for name, entry in loan_inputs(plan).items():
            inputs.add(name, entry)
        watch_loans(inputs, plan)
        funding = YearlySheet(book, "Funding", stamp, names=names, pattern=finer_pattern)
        results |= write_funding(funding, plan)
    inputs.close()
    return results


def _write_flows(
    book: Any, project: Project, stamp: str, *, names: Names, inputs: InputsSheet
) -> None:
    """The cash flows, after any demand that they follow."""
    if not (project.shared_demand or project.is_running):
        write_cash_flows(book, project, stamp, names=names, inputs=inputs)
        return
    if project.shared_demand:
        for name, entry in capacity_inputs(project).items():
            inputs.add(name, entry)
    demand = YearlySheet(book, DEMAND_SHEET, stamp, names=names, pattern=VOLUME_PATTERN)
    write_demand(demand, project, inputs)
    write_cash_flows(book, project, stamp, names=names, inputs=inputs)
    demand.close(void_if=IMPOSSIBLE)  # its formulas use the cash flows' years


def _valuation_year(project: Project) -> Input:
    label = "Valuation year"
    if project.is_running:  # the cash flows hold the demand and the dates that were known then
        return fixed_year(label, project.valuation_year)
    year = Figure(str(project.valuation_year), project.valuation_year, pattern="0")
    earliest = project.first_year - MAX_LEAD_YEARS
    return whole_input(label, year, limits=(earliest, project.first_year))
