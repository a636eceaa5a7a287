"""The workbook's first sheet: the verdict and the main results, live or computed."""

from valuation.content.answer.summary import basis_line
from valuation.content.elements.figures import Money
from valuation.content.elements.names import MEASURE_NAMES
from valuation.content.value.outcomes import loss_card
from valuation.model.decisions.outcomes import risk
from valuation.model.engine.results import value_project
from valuation.reports.contents import Report
from valuation.reports.workbook.block_rows import write_paragraphs
from valuation.reports.workbook.computed_sheets import COMPUTED
from valuation.reports.workbook.inputs_sheet import CHANGED, WARNING
from valuation.reports.workbook.sheet import Formula, Reference, Sheet


def write_summary(sheet: Sheet, report: Report, live: dict[str, Reference]) -> None:
    """``live`` has the results that formulas drive, by their labels."""
    project = report.workspace.case
    _write_verdict(sheet, report)
    if report.workspace.side == "grantor" and report.brief.verdict.answer:
        _write_grantor_figures(sheet, report)

    sheet.skip()
    headings = ["The concessionaire's result", Money.of(project).unit, "Kind of cell"]
    sheet.row(headings, "heading", numeric=[False, True, False])
    for label, reference in live.items():
        sheet.row([label, reference, f"Live formula: see the {reference.sheet} sheet"], "strong")
    exported_npv = _write_computed_results(sheet, report, columns=len(headings))
    live_npv = live[MEASURE_NAMES["npv"]].text
    tolerance = value_project(project).negligible / 100
    sheet.row(["Check", _check(live_npv, exported_npv, tolerance)], "strong")

    first_reason = sheet.next_row
    for text in report.reasons:
        write_paragraphs(sheet, text)
    sheet.strike(CHANGED, first_row=first_reason)
    write_paragraphs(sheet, report.reproduction("on the last sheet"))


def _write_verdict(sheet: Sheet, report: Report) -> None:
    sheet.row([report.title], "title")
    basis_row = sheet.row([basis_line(report.workspace)], "note")
    sheet.strike(CHANGED, first_row=basis_row)
    sheet.row([report.stamp], "note")
    sheet.row([WARNING], "warning")
    verdict = report.brief.verdict
    verdict_row = sheet.row([verdict.title], "strong")
    sheet.paragraph(verdict.sentence)
    sheet.strike(CHANGED, first_row=verdict_row)


def _write_grantor_figures(sheet: Sheet, report: Report) -> None:
    sheet.skip()
    headings = [
        "The grantor's figure",
        Money.of(report.workspace.case).unit,
        "Kind of cell",
        "Note",
    ]
    sheet.row(headings, "heading", numeric=[False, True, False, False])
    first_row = sheet.next_row
    for card in report.brief.cards.cards:
        sheet.row(
            [card.label, card.figure, COMPUTED, card.caption], "computed", numeric=[False, True]
        )
    sheet.strike(CHANGED, first_row=first_row)


def _write_computed_results(sheet: Sheet, report: Report, *, columns: int) -> str:
    """Returns the cell of the NPV as it was exported."""
    project = report.workspace.case
    result = value_project(project)
    money = Money.of(project)
    loss = loss_card(project)
    basis = "if it goes ahead anyway" if risk(project).anyway else "simulated"

    first_row = sheet.row([f"{loss.label}, {basis}", loss.figure, COMPUTED], "computed")
    sheet.row([MEASURE_NAMES["staged"], money(result.staged_value), COMPUTED], "computed")
    sheet.row([MEASURE_NAMES["compound"], money(result.compound_value), COMPUTED], "computed")
    npv_row = sheet.row(["NPV when exported", money(result.npv), COMPUTED], "computed")

    sheet.strike(CHANGED, first_row=first_row, columns=columns)
    for row in range(first_row, sheet.next_row):
        sheet.warn(Formula(f'IF({CHANGED},"Out of date","")', ""), row=row, column=columns)
    return f"B{npv_row}"


def _check(live_npv: str, exported_npv: str, tolerance: float) -> Formula:
    """Says whether an input or a formula has been changed. The NPVs are cells."""
    all_well = "No input has changed, and the live NPV agrees"
    agrees = f"ABS({live_npv}-{exported_npv})<={tolerance:.3E}"
    if_unchanged = f'IF({agrees},"{all_well}","A formula has been changed")'
    return Formula(f"IF({CHANGED},{WARNING.text},{if_unchanged})", all_well)
