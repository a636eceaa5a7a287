"""Every chart as PNG, SVG and CSV, alone or in one zip, and a table as CSV."""

import io
import zipfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import Chart, Lanes, Rows
from valuation.content.elements.figures import Figure
from valuation.content.elements.sentences import paragraph
from valuation.content.inputs import market
from valuation.content.value import phases
from valuation.drawing.picture import png, svg
from valuation.files.writing import csv_bytes
from valuation.model.engine.simulation import FEWEST_PATHS
from valuation.model.history.volatility import estimate_volatility
from valuation.reports.contents import Report
from valuation.workspace import Workspace


def write(report: Report) -> bytes:
    """The zip: a folder for each kind of file, an index, and the project file."""
    charts = _charts(report.workspace)
    file = io.BytesIO()
    with (
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive,
        ThreadPoolExecutor(1) as converter,  # makes one chart's PNG while the next is drawn
    ):
        pngs = {}
        for chart in charts:
            drawing = svg(chart, report.chart_stamp)
            pngs[chart.key] = converter.submit(png, chart, report.chart_stamp, drawing)
            archive.writestr(f"svg/{chart.key}.svg", drawing)
            archive.writestr(f"csv/{chart.key}.csv", _chart_csv(report, chart))
        for key, picture in pngs.items():
            archive.writestr(f"png/{key}.png", picture.result(), zipfile.ZIP_STORED)
        archive.writestr("README.txt", _read_me(report, charts))
        archive.writestr(report.project_file_name, report.project_file)
    return file.getvalue()


def chart_file(report: Report, chart: Chart, kind: str) -> bytes:
    """One chart as "csv", "png" or "svg", stamped with its source."""
    if kind == "csv":
        return _chart_csv(report, chart)
    if kind == "png":
        return png(chart, report.chart_stamp)
    return svg(chart, report.chart_stamp).encode()


def table_file(report: Report, table: Table) -> bytes:
    """One table as CSV. Its headings need not name its measure or unit, so its source does."""
    source = paragraph(
        report.chart_stamp, f"{table.title}.", table.small_print, _fractions_note(table.rows)
    )
    return _csv(table.data(), source)


def _chart_csv(report: Report, chart: Chart) -> bytes:
    note = _fractions_note(chart.table) if isinstance(chart, Lanes) else ""
    return _csv(chart.data(), paragraph(report.chart_stamp, note))


def _fractions_note(rows: Sequence[Sequence[str]]) -> str:
    has_percentages = any(isinstance(cell, Figure) and "%" in cell for row in rows for cell in row)
    return "Percentages are written as fractions." if has_percentages else ""


def _csv(data: Rows, source: str) -> bytes:
    """The source has a last column, which leaves a plain table that any program reads."""
    headings, *rows = data
    table = [[*headings, "Source"]]
    for position, row in enumerate(rows):
        table.append([*row, source if position == 0 else ""])
    return csv_bytes(table)


def _read_me(report: Report, charts: list[Chart]) -> str:
    reproduction = report.reproduction(f"“{report.project_file_name}”")
    index = [f"{chart.key}: {chart.title}" for chart in charts]
    return "\n".join([report.chart_stamp, *reproduction.paragraphs, "", *index, ""])


def _charts(workspace: Workspace) -> list[Chart]:
    """The report's own, each phase's cash flows, and that of any price history."""
    # No chart shows the simulation of rate risk, which is the slowest part of a report.
    quicker = replace(workspace, rate_risk=replace(workspace.rate_risk, draws=FEWEST_PATHS))
    charts = Report(quicker).charts

    project = workspace.case
    charts += [phases.flows_chart(project, index) for index in range(len(project.phases))]

    estimate = workspace.estimate
    if estimate.history:
        volatility = estimate_volatility(
            estimate.history, drop_outliers=estimate.drop_outliers, drop_gaps=estimate.drop_gaps
        )
        charts.append(market.rolling_chart(volatility))
    return charts
