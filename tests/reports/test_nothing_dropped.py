"""Every block of a report is in each file, or is refused aloud."""

import io
from dataclasses import dataclass, replace
from functools import cache

import openpyxl
import pytest
from pptx import Presentation

from tests.builders import full_workspace, staged_project
from valuation import InputError
from valuation.content.elements.blocks import Section, Table
from valuation.content.elements.charts import Bars, Chart, Heatmap, Lanes, Plot
from valuation.files.saved.examples import example
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.workspace import Workspace

WATER = example("water-supply")
REPORT = Report(replace(full_workspace(WATER.project), funding=WATER.funding))
SMALL = Workspace(staged_project(1))


def workbook_of(report):
    return openpyxl.load_workbook(io.BytesIO(render(report, ".xlsx")), data_only=True)


@cache
def full_workbook():
    return workbook_of(REPORT)


def first_column(sheet):
    return [row[0] for row in sheet.values]


def test_every_chart_but_a_heatmap_has_its_data_under_its_title_and_note():
    charts = [chart for chart in REPORT.charts if not isinstance(chart, Heatmap)]
    assert {type(chart) for chart in charts} == {Bars, Plot, Lanes}
    for chart in charts:
        name = "Results" if chart.key == "room-for-error" else "Chart data"
        sheet = full_workbook()[name]
        expected = [[chart.title], [chart.note]] if chart.note else [[chart.title]]
        expected += chart.data()
        start = first_column(sheet).index(chart.title)
        rows = list(sheet.values)[start : start + len(expected)]
        for row, cells in zip(rows, expected, strict=True):
            found = ["" if cell is None else cell for cell in row[: len(cells)]]
            assert found == pytest.approx(cells), chart.key


def test_a_chart_of_the_appendix_is_named_in_its_place_with_its_sheet():
    blocks = [block for section in REPORT.appendix for block in section.blocks]
    charts = [block for block in blocks if isinstance(block, Chart)]
    sheets = ["Heatmaps" if isinstance(chart, Heatmap) else "Chart data" for chart in charts]
    assert set(sheets) == {"Heatmaps", "Chart data"}
    lines = first_column(full_workbook()["Results"])
    assert [line for line in lines if str(line).startswith("For the chart")] == [
        f"For the chart “{chart.title}”, see the {sheet} sheet."
        for chart, sheet in zip(charts, sheets, strict=True)
    ]


def test_the_workbook_says_why_a_finding_has_no_chart(monkeypatch):
    def refuse(*_):
        raise InputError("No swing is possible.")

    monkeypatch.setattr("valuation.reports.contents.swings.tornado_chart", refuse)
    lines = [line for line in first_column(workbook_of(Report(SMALL))["Results"]) if line]
    start = lines.index("What matters most")
    assert lines[start + 1 : start + 3] == [
        "This part could not be computed",
        "No swing is possible.",
    ]


@dataclass(frozen=True)
class NewKind:
    title: str = "A title"
    note: str = "A note"


@pytest.mark.parametrize("suffix", [".pdf", ".pptx", ".xlsx", ".html"])
@pytest.mark.parametrize("part", ["findings", "appendix"])
def test_an_unknown_kind_of_block_is_never_skipped(monkeypatch, part, suffix):
    monkeypatch.setattr(Report, "findings", [])
    monkeypatch.setattr(Report, "appendix", [])
    monkeypatch.setattr(Report, part, [Section("New", [NewKind()])])
    with pytest.raises(AssertionError, match="NewKind"):
        render(Report(SMALL), suffix)


def test_a_table_among_the_findings_has_a_slide_of_its_own(monkeypatch):
    table = Table("Sums", "", ["Item"], [["One"]])
    monkeypatch.setattr(Report, "findings", [Section("New", [table])])
    _, slide = Presentation(io.BytesIO(render(Report(SMALL, with_appendix=False), ".pptx"))).slides
    [grid] = [shape.table for shape in slide.shapes if shape.has_table]
    assert (slide.shapes.title.text, grid.cell(1, 0).text) == ("Sums", "One")
