"""The workbook's live part: inputs, cash flows, and the formulas from them to the NPV."""

from collections.abc import Callable
from typing import Any

import numpy as np

from valuation.checks import Floats
from valuation.content import figures
from valuation.content.assumptions import BUILD_UP_NAMES
from valuation.content.figures import Figure, Money, exact, exact_percent
from valuation.content.names import MEASURE_NAMES
from valuation.files.notation.vocabulary import CASH_FLOW_SHEET
from valuation.files.saved.embedded import flow_label
from valuation.financing.funding import FundingPlan
from valuation.model.cases import base_case
from valuation.model.ledger import flows_after_terms, net_after_terms
from valuation.model.market import Market, WaccBuildUp
from valuation.model.project import COST_KINDS, REVENUE, Project
from valuation.model.results import value_project
from valuation.pricing.curves import ZeroCurve
from valuation.reports.funding_sheet import funding_cells, write_funding
from valuation.reports.sheet import Formula, Sheet
from valuation.reports.terms_sheet import of_kind, term_cells, write_terms
from valuation.reports.yearly_sheet import FIRST_YEAR_COLUMN, Names, YearlySheet, added

_RATE = "0.0000%"
_FOR_EVER = 9999


def write_live_sheets(
    book: Any, project: Project, plan: FundingPlan | None, stamp: str
) -> dict[str, Formula]:
    """Returns references to the NPV and to the funding's main results, by their labels."""
    inputs, names = Sheet(book, "Inputs", stamp, [38, 14]), Names(len(project.years))
    inputs.row(["Inputs to the DCF"], "title")
    inputs.row(["Blue cells, here and in the cash flows, can be edited."], "note")
    cells = {"valued": ("Valuation year", figures.year(project.valuation_year))}
    signed = project.has_terms or plan is not None
    cells |= (term_cells(project) if signed else {}) | (funding_cells(plan.funding) if plan else {})
    names.inputs = {"demand": "1"} | {name: _input(inputs, *cell) for name, cell in cells.items()}
    wacc, zero_rate = _wacc_inputs(inputs, project.market), _rate_inputs(inputs, project.market)
    _flows(Sheet(book, CASH_FLOW_SHEET, stamp, [26, 28, 12]), project, names)
    money = Money.of(project)

    def sheet(name: str, amount: Figure) -> YearlySheet:
        return YearlySheet(book, name, stamp, names, amount.pattern)

    if signed:
        write_terms(sheet("Terms", money.finer(0)), project)
    rates = zero_rate("{wait}"), f"{wacc[0]}+{wacc[1]}*{{zero}}"
    _dcf(sheet("DCF", money(0)), project, *rates)
    npv = Formula(names.resolve("{net.total}"), value_project(project).npv, money(0).pattern)
    funded = write_funding(sheet("Funding", money.finer(0)), project, plan) if plan else {}
    return {MEASURE_NAMES["npv"]: npv} | funded


def _dcf(sheet: YearlySheet, project: Project, zero_rate: str, wacc: str) -> None:
    money, result = Money.of(project), value_project(project)
    case, periods = base_case(project), project.periods[None]
    discounts, (revenues, costs) = case.discounts(periods)[0], flows_after_terms(project)

    def discounted(
        name: str, label: str, formula: str, flows: Floats, style: str = "plain"
    ) -> None:
        total = f"SUMPRODUCT({{{name}.all}},{{factor.all}})"
        value = Formula(total, float(flows @ discounts), money(0).pattern)
        sheet.line(name, label, formula, flows, value, style=style)

    note = "Revenue is after any floor and cap. Costs include royalty and tax, less the grant."
    title = f"Discounted cash flow, {money.unit}"
    sheet.begin(title, note * project.has_terms, "Present value", project.years)
    sheet.line("wait", "Years from the valuation year", "{year}-{valued}", periods[0], pattern="0")
    zeros = case.zero_rates(periods)[0]
    sheet.line("zero", "Risk-free zero rate, continuous", zero_rate, zeros, pattern=_RATE)
    sheet.line("wacc", "WACC", wacc, case.wacc(periods)[0], pattern=_RATE)
    sheet.line("factor", "Discount factor", "1/(1+{wacc})^{wait}", discounts, pattern="0.000000")
    for k, phase in enumerate(result.phases):
        sheet.heading(phase.name)
        earned = (
            of_kind(project, k, "revenue", "fixed_revenue") + f"+{{band{k}}}" * project.has_band
        )
        spent = of_kind(project, k, *COST_KINDS) + f"+{{tax{k}}}" * bool(project.tax)
        spent += f"+{{royalty{k}}}-{{grant{k}}}" * project.has_terms
        discounted(f"revenue{k}", REVENUE, earned, revenues[k])
        discounted(f"costs{k}", "Costs", spent, costs[k])
        discounted(f"net{k}", "Net flow", f"{{revenue{k}}}-{{costs{k}}}", revenues[k] - costs[k])
    sheet.heading("All phases")
    total = added(f"net{k}" for k in range(len(project.phases)))
    discounted("net", "NPV, and net flow of all phases", total, net_after_terms(project), "strong")
    sheet.close()


def _input(sheet: Sheet, name: str, cell: str | Formula) -> str:
    return f"Inputs!$B${sheet.row([name, cell], 'input')}"


def _wacc_inputs(sheet: Sheet, market: Market) -> tuple[str, str]:
    line = market.wacc_line
    intercept: str | Formula = exact_percent(line.intercept)
    slope: str | Formula = exact(line.slope)
    if isinstance(market.wacc, WaccBuildUp):
        gearing, spread, tax, beta, premium = (
            _input(
                sheet,
                name,
                (exact if field == "beta" else exact_percent)(getattr(market.wacc, field)),
            )
            for field, name in BUILD_UP_NAMES.items()
        )
        debt, equity = f"{gearing}*(1-{tax})", f"(1-{gearing})"
        intercept = Formula(f"{debt}*{spread}+{equity}*{beta}*{premium}", line.intercept, _RATE)
        slope = Formula(f"{debt}+{equity}", line.slope)
    return _input(sheet, "WACC at a risk-free rate of zero", intercept), _input(
        sheet, "Slope of the WACC in that rate", slope
    )


def _rate_inputs(sheet: Sheet, market: Market) -> Callable[[str], str]:
    """Returns the formula of the zero rate, given the cell that holds a maturity."""
    curve = market.rate
    if not isinstance(curve, ZeroCurve):
        flat = _input(sheet, "Risk-free rate, continuous", exact_percent(curve))
        return lambda _: flat
    sheet.skip()
    headings = [
        "Maturity (years)",
        f"Zero rate, {curve.compounding}",
        "Continuous",
        "Forward from",
        "to",
        "Forward rate",
    ]
    first = sheet.row(headings, "heading", numeric=[True] * 6) + 1
    last, starts = first + len(curve.rates) - 1, np.array([0, *curve.maturities])
    zeros, levels = curve.zero_rates(curve.maturities), curve.forwards().values
    for i, row in enumerate(range(first, last + 1)):
        continuous = f"LN(1+B{row})" if curve.compounding == "annual" else f"B{row}"
        forward = f"(C{row}*A{row}-C{row - 1}*D{row})/(A{row}-D{row})" if i else f"C{row}"
        cells: list[str | Formula] = [
            exact(curve.maturities[i]),
            exact_percent(curve.rates[i]),
            Formula(continuous, float(zeros[i]), _RATE),
            Formula(f"A{row - 1}" if i else "0", float(starts[i])),
            Formula(f"A{row}", curve.maturities[i])
            if row < last
            else Formula(str(_FOR_EVER), _FOR_EVER),
            Formula(forward, levels[i], _RATE),
        ]
        sheet.row(cells, "input")
    start, end, forwards = (f"Inputs!${c}${first}:${c}${last}" for c in "DEF")

    def zero_rate(t: str) -> str:
        covered = f"({t}>{start})*({t}-{start})-({t}>{end})*({t}-{end})"
        return f"IF({t}=0,Inputs!$C${first},SUMPRODUCT({forwards},{covered})/{t})"

    return zero_rate


def _flows(sheet: Sheet, project: Project, names: Names) -> None:
    """The wide layout, which imports again."""
    money = Money.of(project)
    sheet.row([f"Amounts in {money.unit}"], "note")
    years = sheet.row(["Phase", "Item", *map(figures.year, project.years)], "heading")
    names.rows["year"] = CASH_FLOW_SHEET, years
    sheet.freeze(years, FIRST_YEAR_COLUMN)
    for k, phase in enumerate(project.phases):
        for place, (name, amounts) in enumerate(phase.lines.items()):
            row = sheet.row([phase.name, flow_label(phase, name), *map(money, amounts)], "input")
            names.rows[f"line{k}_{place}"] = CASH_FLOW_SHEET, row
