"""The workbook's formulas for the contract's terms, row for row as the ledger has them.

Each term that is a ``Payment``, such as the royalty, gets its input and rows from its declaration.
"""

from math import inf

import numpy as np

from valuation.content.elements.figures import Money, exact, joined
from valuation.model.engine.endings import split_by_kind
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.terms import Terms
from valuation.model.inputs.contract import TAX_PERIODS
from valuation.model.inputs.definitions import Definition
from valuation.model.inputs.drivers import DRIVERS, PAYMENTS
from valuation.model.inputs.kinds import LINE_KINDS, REVENUE_KINDS, RUNNING_KINDS, LineKind
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.reports.workbook.cash_flow_sheet import lines_of_kind
from valuation.reports.workbook.demand_sheet import served_at
from valuation.reports.workbook.inputs_sheet import (
    IMPOSSIBLE,
    Input,
    Rule,
    share_input,
    whole_input,
)
from valuation.reports.workbook.sheet import Formula
from valuation.reports.workbook.tax_rows import write_depreciation, write_phase_tax
from valuation.reports.workbook.yearly_sheet import YearlySheet, sum_of


def term_inputs(project: Project) -> dict[str, Input]:
    """The inputs that these formulas use, by their names there."""
    terms = Terms.of(project)
    inputs = {
        payment.item: _input(DRIVERS[term], terms.shares[term])
        for term, payment in PAYMENTS.items()
    }
    if project.has_band:
        inputs |= _band_inputs(terms)
    if project.tax:
        inputs["tax_rate"] = _input(DRIVERS["tax_rate"], terms.tax_rate)
        for field, declared in TAX_PERIODS.items():
            inputs[field] = _input(declared, getattr(terms, field))
    return inputs


def _band_inputs(terms: Terms) -> dict[str, Input]:
    cap = terms.cap
    shared_above_cap = terms.shared_above_cap
    if cap == inf:  # no cell can hold that, so it is a cap that takes nothing
        cap = max(terms.floor, 1)
        shared_above_cap = 0
    under_cap = Rule("OR({this}<={cap},{shared_above_cap}=0)", "not be above the cap")
    return {
        "floor": _input(DRIVERS["floor"], terms.floor, under_cap),
        "cap": _input(DRIVERS["cap"], cap),
        "shared_above_cap": _input(DRIVERS["shared_above_cap"], shared_above_cap),
        "band_years": _input(DRIVERS["band_years"], min(terms.band_years, terms.length)),
    }


def _input(declared: Definition, level: float, *rules: Rule) -> Input:
    if declared.in_years:
        limits = [int(limit) for limit in declared.limits]
        return whole_input(f"{declared.name}, years", exact(int(level)), limits)
    return share_input(declared.name, level, declared.limits, *rules)


def payments_on(k: int, *kinds: LineKind, to_costs: bool, span: str = "") -> str:
    """The end of a formula, which brings in the payments on phase k's lines of these kinds.

    What the concessionaire pays is added ``to_costs``, and otherwise taken off. ``span`` is such
    as ".all".
    """
    formula = ""
    for payment in PAYMENTS.values():
        if payment.share_of in kinds:
            is_cost = payment.payer == "concessionaire"
            sign = "+" if is_cost == to_costs else "-"
            row = f"{payment.item}{k}{span}"
            formula += f"{sign}{{{row}}}"
    return formula


def net_capital(project: Project, k: int, span: str = "") -> str:
    """A formula for phase k's capital, net of grant. ``span`` is such as ".all"."""
    payments = payments_on(k, "capital", to_costs=True, span=span)
    grant = f"-{{granted{k}{span}}}" if project.phases[k].grant else ""
    return f"({{capital{k}{span}}}{payments}{grant})"


def phase_heading(project: Project, *phases: int) -> str:
    """The heading over the rows of these phases. It says why a dropped phase's rows are zero."""
    names = joined([project.phases[k].name for k in phases])
    return f"{names} (dropped)" if staging_of(project).is_dropped[phases[0]] else names


def write_terms(sheet: YearlySheet, project: Project) -> None:
    """Other sheets use a phase's rows by their names, which end in its index."""
    note = ""
    if project.tax:
        note = (
            "A phase's tax is the tax with the phases up to it, less the tax with those before it."
        )
    sheet.begin(f"Terms and tax, {Money.of(project).unit}", note=note, years=project.years)
    for k in staging_of(project).order.tolist():
        sheet.heading(phase_heading(project, k))
        if project.has_band:
            _write_band(sheet, project, k)
        _write_lines_and_payments(sheet, project, k)
        _write_earning_years(sheet, project, k)
        if project.tax:
            write_depreciation(sheet, project, k, capital=net_capital(project, k, ".all"))
            write_phase_tax(sheet, project, k)
    sheet.close(void_if=IMPOSSIBLE)


def _write_band(sheet: YearlySheet, project: Project, k: int) -> None:
    ledger = ledger_of(project)
    guaranteed = "MAX({floor}-{demand},0)"
    shared = "{shared_above_cap}*MAX({demand}-{cap},0)"
    if project.shared_demand:  # paid as if demand were so, within the capacity
        age = "MAX({year}-{opens0}+1,0)"
        ages = ledger.band_ages[0]
        paid_for = served_at(f"({{demand}}+{guaranteed}-{shared})", k)
        added = f"{{tariffs}}*({paid_for}-{{served{k}}})"
    else:
        revenue = lines_of_kind(project, k, "revenue")
        age = f"IF(OR({{age{k}.before}}>0,{revenue}>0),{{age{k}.before}}+1,0)"
        ages = ledger.band_ages[k]
        added = f"{revenue}/{{demand}}*({guaranteed}-{shared})"
    sheet.line(f"age{k}", "Year of the floor and cap", age, ages, pattern="0")
    band = f"IF({{age{k}}}<={{band_years}},{added},0)"
    sheet.line(f"band{k}", "Guarantee, less shared revenue", band, ledger.added_revenue[k])


def _write_lines_and_payments(sheet: YearlySheet, project: Project, k: int) -> None:
    """The revenue, the running costs and the capital, each with the payments on it."""
    ledger = ledger_of(project)

    # What a payment on each kind of line is a share of.
    bases = {kind: lines_of_kind(project, k, kind) for kind in LINE_KINDS}
    bases["capital"] = f"{{capital{k}}}"
    if project.has_band:
        bases["revenue"] = f"({bases['revenue']}+{{band{k}}})"

    def write_payments(*kinds: LineKind) -> None:
        for term, payment in PAYMENTS.items():
            if payment.share_of in kinds:
                formula = f"{{{payment.item}}}*{bases[payment.share_of]}"
                amounts = ledger.payments[term][k]
                sheet.line(f"{payment.item}{k}", DRIVERS[term].name, formula, amounts)

    write_payments(*REVENUE_KINDS)
    on_revenue = payments_on(k, *REVENUE_KINDS, to_costs=False)
    earnings = f"{bases['revenue']}{on_revenue}+{bases['fixed_revenue']}"
    sheet.line(f"earnings{k}", "All revenue, less the royalty", earnings, ledger.earnings[k])

    write_payments(*RUNNING_KINDS)
    on_running = payments_on(k, *RUNNING_KINDS, to_costs=True)
    running = lines_of_kind(project, k, *RUNNING_KINDS) + on_running
    running_costs = ledger.net.variable[k] + ledger.net.operating[k]
    sheet.line(f"running{k}", "Running costs", running, running_costs)

    capital = lines_of_kind(project, k, "capital")
    sheet.line(f"capital{k}", "Capital", capital, ledger.lines.capital[k])
    write_payments("capital")
    if project.phases[k].grant:
        grant = lines_of_kind(project, k, "grant")
        sheet.line(f"granted{k}", DRIVERS["grant"].name, grant, ledger.lines.grant[k])


def _write_earning_years(sheet: YearlySheet, project: Project, k: int) -> None:
    """A phase with no revenue takes the project's earning years after its spending begins."""
    ledger = ledger_of(project)
    sales = lines_of_kind(project, k, *REVENUE_KINDS)
    if project.shared_demand:  # it counts from its opening, though it may stand empty
        last_running_year = project.first_year + split_by_kind(project).span - 1
        is_open = f"AND({{year}}>={{opens{k}}},{{year}}<={last_running_year})"
        label = "1 if it is open, or has revenue"
        formula = f"IF(OR({is_open},{sales}>0),1,0)"
        sheet.line(f"sales{k}", label, formula, ledger.has_revenue[k], pattern="0")
    else:
        sheet.line(f"sales{k}", "Revenue before the terms", sales, project.revenues[k])

    all_sales = sum_of(f"sales{j}" for j in range(len(project.phases)))
    serves_others = f"AND({all_sales}>0,SUM({{capital{k}.so_far}})>{{capital{k}}})"
    earns = f"IF(IF(SUM({{sales{k}.all}})>0,{{sales{k}}}>0,{serves_others}),1,0)"
    sheet.line(f"earns{k}", "1 in an earning year", earns, ledger.is_earning[k], pattern="0")
    write_start(
        sheet,
        project,
        name=f"opened{k}",
        label="First earning year, and 1 from then on",
        test=f"{{earns{k}}}=1",
        start=int(ledger.opening[k]),
    )


def write_start(
    sheet: YearlySheet, project: Project, *, name: str, label: str, test: str, start: int
) -> None:
    """A row of ones from the first year that passes ``test``. Its total is that year.

    ``start`` is that year as the engine found it, counted from zero.
    """
    year = Formula(f"{{year.final}}+1-SUM({{{name}.all}})", project.first_year + start, "0")
    formula = f"IF(OR({{{name}.before}}=1,{test}),1,0)"
    has_started = np.arange(len(project.years)) >= start
    sheet.line(name, label, formula, has_started, total=year, pattern="0")
