"""The workbook's live part: inputs, cash flows, and the formulas from them to the NPV."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from valuation.content import figures
from valuation.content.assumptions import BUILD_UP_NAMES
from valuation.content.figures import Money, exact, exact_percent
from valuation.files.saved.embedded import flow_label
from valuation.files.survey.survey import CASH_FLOW_SHEET
from valuation.model.cases import base_case
from valuation.model.market import Market, WaccBuildUp
from valuation.model.project import REVENUE, Project
from valuation.model.results import value_project
from valuation.pricing.curves import ZeroCurve
from valuation.reports.sheet import Formula, Sheet

_RATE = "0.0000%"
_FIRST_YEAR_COLUMN = 2  # on both sheets, so that a year keeps its column letter
_FOR_EVER = 9999


def write_dcf(book: Any, project: Project, stamp: str) -> Formula:
    """Add the three sheets, and return a reference to the NPV."""
    inputs = Sheet(book, "Inputs", stamp, [34, 14])
    inputs.row(["Inputs to the DCF"], "title")
    inputs.row(["Blue cells, here and in the cash flows, can be edited."], "note")
    year = _input(inputs, "Valuation year", figures.year(project.valuation_year))
    wacc = _wacc_inputs(inputs, project.market)
    zero_rate = _rate_inputs(inputs, project.market)
    flow_rows = _flows(Sheet(book, CASH_FLOW_SHEET, stamp, [26, 28, 12]), project)

    sheet, result = Sheet(book, "DCF", stamp, [40, 16, 12]), value_project(project)
    amount = Money.of(project)(0).pattern
    letters = [xl_col_to_name(_FIRST_YEAR_COLUMN + i) for i in range(len(project.years))]
    case, periods = base_case(project), project.periods[None]

    def yearly(text: Callable[[str], str], values: Iterable[float], pattern: str) -> list[Formula]:
        return [Formula(text(c), float(v), pattern) for c, v in zip(letters, values, strict=True)]

    def discounted(
        name: str, text: Callable[[str], str], flows: Any, value: float, style: str = "plain"
    ) -> int:
        first, last, row = letters[0], letters[-1], sheet.next_row
        total = f"SUMPRODUCT({first}{row}:{last}{row},{first}${factor}:{last}${factor})"
        return sheet.row([name, Formula(total, value, amount), *yearly(text, flows, amount)], style)

    sheet.row([f"Discounted cash flow, {Money.of(project).unit}"], "title")
    years = yearly(lambda c: f"'{CASH_FLOW_SHEET}'!{c}2", project.years, "0")
    head = sheet.row(["Year", "Present value", *years], "heading", numeric=[False, True])
    sheet.freeze(head, _FIRST_YEAR_COLUMN)
    wait = sheet.row(
        [
            "Years from the valuation year",
            "",
            *yearly(lambda c: f"{c}{head}-{year}", periods[0], "0"),
        ]
    )
    zeros = yearly(lambda c: zero_rate(f"{c}{wait}"), case.zero_rates(periods)[0], _RATE)
    rate = sheet.row(["Risk-free zero rate, continuous", "", *zeros])
    waccs = yearly(lambda c: f"{wacc[0]}+{wacc[1]}*{c}{rate}", case.wacc(periods)[0], _RATE)
    cost = sheet.row(["WACC", "", *waccs])
    factors = yearly(lambda c: f"1/(1+{c}{cost})^{c}{wait}", case.discounts(periods)[0], "0.000000")
    factor = sheet.row(["Discount factor", "", *factors])

    nets = []
    for k, (phase, rows) in enumerate(zip(result.phases, flow_rows, strict=True)):
        sheet.skip()
        sheet.row([phase.name], "strong")
        revenue, costs, top = project.revenues[k], project.costs[k], sheet.next_row
        flows = f"'{CASH_FLOW_SHEET}'!"
        split = len(project.phases[k].revenues)
        for name, part, amounts, value in (
            (REVENUE, rows[:split], revenue, phase.revenue_pv),
            ("Costs", rows[split:], costs, phase.cost_pv),
        ):
            discounted(name, f"SUM({flows}{{0}}{part[0]}:{{0}}{part[-1]})".format, amounts, value)
        nets.append(
            discounted("Net flow", f"{{0}}{top}-{{0}}{top + 1}".format, revenue - costs, phase.npv)
        )
    sheet.skip()
    total = "+".join(f"{{0}}{row}" for row in nets).format
    row = discounted(
        "NPV, and net flow of all phases", total, project.net_flows, result.npv, "strong"
    )
    return Formula(f"DCF!B{row}", result.npv, amount)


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
    for i, row in enumerate(range(first, last + 1)):
        continuous = f"LN(1+B{row})" if curve.compounding == "annual" else f"B{row}"
        forward = f"(C{row}*A{row}-C{row - 1}*D{row})/(A{row}-D{row})" if i else f"C{row}"
        cells: list[str | Formula] = [
            exact(curve.maturities[i]),
            exact_percent(curve.rates[i]),
            Formula(continuous, float(curve.zero_rates(curve.maturities[i])), _RATE),
            Formula(f"A{row - 1}" if i else "0", float(starts[i])),
            Formula(f"A{row}", curve.maturities[i])
            if row < last
            else Formula(str(_FOR_EVER), _FOR_EVER),
            Formula(forward, curve.forwards().values[i], _RATE),
        ]
        sheet.row(cells, "input")
    start, end, forwards = (f"Inputs!${c}${first}:${c}${last}" for c in "DEF")

    def zero_rate(t: str) -> str:
        covered = f"({t}>{start})*({t}-{start})-({t}>{end})*({t}-{end})"
        return f"IF({t}=0,Inputs!$C${first},SUMPRODUCT({forwards},{covered})/{t})"

    return zero_rate


def _flows(sheet: Sheet, project: Project) -> list[list[int]]:
    """The wide layout, which imports again. Returns each phase's rows, revenue first."""
    money = Money.of(project)
    sheet.row([f"Amounts in {money.unit}"], "note")
    sheet.row(["Phase", "Item", *map(figures.year, project.years)], "heading")
    sheet.freeze(2, _FIRST_YEAR_COLUMN)
    return [
        [
            sheet.row(
                [
                    phase.name,
                    flow_label(phase, name),
                    *map(money, amounts),
                ],
                "input",
            )
            for name, amounts in phase.lines.items()
        ]
        for phase in project.phases
    ]
