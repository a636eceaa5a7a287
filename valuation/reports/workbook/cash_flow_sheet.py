"""The workbook's cash flows, in the wide layout that imports again."""

from typing import Any

from xlsxwriter.utility import quote_sheetname

from valuation.content.elements import figures
from valuation.content.elements.figures import Money
from valuation.files.notation.meanings import CASH_FLOW_SHEET
from valuation.files.saved.embedded import flow_label
from valuation.model.inputs.formulas import forecast_lines
from valuation.model.inputs.kinds import LineKind
from valuation.model.inputs.project import Project
from valuation.reports.workbook.demand_sheet import forecast_formula
from valuation.reports.workbook.inputs_sheet import (
    InputsSheet,
    Rule,
    cell_range,
    is_unchanged,
    only_amounts,
)
from valuation.reports.workbook.sheet import Cell, Formula, Sheet
from valuation.reports.workbook.yearly_sheet import (
    FIRST_YEAR_COLUMN,
    Names,
    RowAddress,
    sum_of,
    year_columns,
)


def write_cash_flows(
    book: Any, project: Project, stamp: str, *, names: Names, inputs: InputsSheet
) -> None:
    """Name the row “year” and a row for each line, and have ``inputs`` watch them."""
    money = Money.of(project)
    sheet = Sheet(book, CASH_FLOW_SHEET, stamp, widths=[26, 28, 12])
    sheet.row([f"Amounts in {money.unit}"], "note")
    heading_row = sheet.row(["Phase", "Item", *map(figures.year, project.years)], "heading")
    names.rows["year"] = RowAddress(CASH_FLOW_SHEET, heading_row)
    sheet.freeze(rows=heading_row, columns=FIRST_YEAR_COLUMN)
    for k, phase in enumerate(project.phases):
        for place, (name, amounts) in enumerate(phase.lines.items()):
            cells: list[Cell] = [money(amount) for amount in amounts]
            if name in forecast_lines(project, phase):
                formula = forecast_formula(k, phase.kinds[name])
                cells = [
                    Formula(names.resolve(formula, column=column), amount, money(0).pattern)
                    for column, amount in enumerate(amounts, start=FIRST_YEAR_COLUMN)
                ]
            row = sheet.row([phase.name, flow_label(phase, name), *cells], "input")
            names.rows[_row_name(k, place)] = RowAddress(CASH_FLOW_SHEET, row)
    _watch(inputs, project, heading_row)


def lines_of_kind(project: Project, k: int, *kinds: LineKind) -> str:
    """A formula for the sum of phase k's lines of these kinds."""
    line_kinds = project.phases[k].kinds.values()
    return sum_of(_row_name(k, place) for place, kind in enumerate(line_kinds) if kind in kinds)


def _row_name(k: int, place: int) -> str:
    return f"line{k}_{place}"


def _watch(inputs: InputsSheet, project: Project, heading_row: int) -> None:
    """The formulas name each line, so they would pass over a row or a year that is added."""
    amounts = [line for phase in project.phases for line in phase.lines.values()]
    first_row = heading_row + 1
    rows = range(first_row, first_row + len(amounts))
    columns = year_columns(project.years)
    cells = cell_range(CASH_FLOW_SHEET, rows, columns)

    heading = range(heading_row, first_row)
    same_years = is_unchanged(CASH_FLOW_SHEET, heading, columns, [list(project.years)])
    same_lines = f"ROWS({cells})={len(rows)}"
    all_figures = f"COUNT({quote_sheetname(CASH_FLOW_SHEET)}!$C:$ZZ)"
    none_outside = f"{all_figures}=COUNT({cells})+{len(columns)}"
    rules = [
        Rule(f"AND({same_years},{same_lines},{none_outside})", "keep their lines and years"),
        only_amounts(cells),
    ]
    unchanged = is_unchanged(CASH_FLOW_SHEET, rows, columns, amounts)
    inputs.watch(f"The cash flows, on the {CASH_FLOW_SHEET} sheet", rules, unchanged=unchanged)
