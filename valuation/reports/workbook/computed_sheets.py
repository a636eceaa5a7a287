"""The sheets that no formula drives. Each says when an edit has put it out of date."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from valuation.about import PRODUCT
from valuation.content.answer.room_for_error import ROOM_FOR_ERROR
from valuation.content.elements.blocks import Block, Section
from valuation.content.elements.charts import Chart, Heatmap
from valuation.content.sensitivity import heatmaps
from valuation.drawing.picture import png
from valuation.reports.contents import Report
from valuation.reports.workbook.block_rows import (
    CHART_DATA_SHEET,
    HEATMAPS_SHEET,
    data_table,
    write_block,
    write_grid,
    write_title,
)
from valuation.reports.workbook.inputs_sheet import CHANGED, OUT_OF_DATE
from valuation.reports.workbook.sheet import Formula, Sheet, text_formula

COMPUTED = f"Computed by {PRODUCT}: does not recalculate"


def write_sensitivity(book: Any, report: Report) -> None:
    """The value at each rate and volatility, in the published layout."""
    table = heatmaps.published_layout(report.workspace)
    sheet = Sheet(book, "Sensitivity", report.stamp, widths=[13, 9, 9, 13])
    sheet.row([table.title], "title")
    sheet.freeze(rows=3, columns=3)
    with _computed_rows(sheet, table.small_print):
        write_grid(sheet, table)


def write_heatmaps(book: Any, report: Report) -> None:
    """Each of the report's heatmaps as a picture, over its whole table."""
    sheet = Sheet(book, HEATMAPS_SHEET, report.stamp, widths=[26, 12])
    charts = [chart for chart in report.charts if isinstance(chart, Heatmap)]
    with _computed_rows(sheet):
        for chart in charts:
            sheet.picture(png(chart, report.stamp), chart.title)
            table = heatmaps.whole_table(chart)
            write_title(sheet, table.title, table.note)
            write_grid(sheet, table)
            sheet.shade(chart.whole().values)
            sheet.skip()


def write_results(book: Any, report: Report) -> None:
    """The report's other results, section by section."""
    sheet = Sheet(book, "Results", report.stamp, widths=[44, 19])
    with _computed_rows(sheet):
        for section in _result_sections(report):
            sheet.skip()
            sheet.row([section.heading], "title")
            for block in section.blocks:
                write_block(sheet, block)


def write_chart_data(book: Any, report: Report) -> None:
    """The data of every chart but the heatmaps and the room for error, which stand elsewhere."""
    sheet = Sheet(book, CHART_DATA_SHEET, report.stamp, widths=[44, 26])
    with _computed_rows(sheet):
        for chart in report.charts:
            if not isinstance(chart, Heatmap) and chart.key != ROOM_FOR_ERROR:
                write_block(sheet, data_table(chart))


def _result_sections(report: Report) -> list[Section]:
    """The room for error, and the appendix.

    What a finding has besides its chart, which is its figures or why it could not be computed,
    opens the appendix's section of the same heading, or else has a section of its own.
    """
    sections = [
        Section("The room for error", [data_table(picture)])
        for picture in report.brief.pictures
        if picture.key == ROOM_FOR_ERROR
    ]

    appendix_headings = {section.heading for section in report.appendix}
    openings: dict[str, list[Block]] = {}
    for finding in report.findings:
        words: list[Block] = [block for block in finding.blocks if not isinstance(block, Chart)]
        if finding.heading in appendix_headings:
            openings[finding.heading] = words
        elif words:
            sections.append(Section(finding.heading, words))

    for section in report.appendix:
        opening = openings.get(section.heading, [])
        rest = [block for block in section.blocks if block not in opening]
        sections.append(Section(section.heading, [*opening, *rest]))
    return sections


@contextmanager
def _computed_rows(sheet: Sheet, note: str = "") -> Iterator[None]:
    """The rows written within stand under a line that says when they are out of date."""
    notice = f"{COMPUTED}. {note}" if note else f"{COMPUTED}."
    state = Formula(f'IF({CHANGED},"{OUT_OF_DATE}",{text_formula(notice)})', notice)
    sheet.row([state], "note")
    first_row = sheet.next_row
    yield
    sheet.strike(CHANGED, first_row=first_row)
