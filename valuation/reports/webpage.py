"""One interactive HTML file that needs no network."""

import json
from base64 import b64encode
from dataclasses import replace
from html import escape
from pathlib import Path
from string import Template
from typing import assert_never

from plotly.offline import get_plotlyjs

from valuation.content.answer.brief import Brief
from valuation.content.answer.summary import basis_line
from valuation.content.elements.blocks import Block, Section, Text, Words
from valuation.content.elements.charts import Chart, Heatmap
from valuation.content.sensitivity.heatmaps import whole_table
from valuation.drawing.interactive import CONFIG, figure
from valuation.drawing.markup import STYLE, block_html, heading_html
from valuation.drawing.scenes import Diagram, scene_html
from valuation.drawing.writing_systems import script_of
from valuation.reports.contents import Report

_LEVEL = 3  # of a block's heading, under its part's


def write(report: Report) -> bytes:
    """The page, with Plotly's script and the project file inside it."""
    links = []
    body = []
    for number, section in enumerate(_sections(report)):
        heading = escape(section.heading)
        links.append(f'<a href="#part-{number}">{heading}</a>')
        body.append(f'<h2 id="part-{number}">{heading}</h2>')
        body += map(_block, section.blocks)
    body.append(_block(report.reproduction("behind the link below")))

    script = script_of(report.project_file)
    families = script.families if script else ()
    template = Template(Path(__file__).with_name("webpage.html").read_text(encoding="utf-8"))
    return template.substitute(
        fonts="".join(f'"{family}", ' for family in families),
        title=escape(report.title),
        basis=escape(basis_line(report.workspace)),
        stamp=escape(report.stamp),
        links=" ".join(links),
        body="".join(body),
        file_name=escape(report.project_file_name),
        file=b64encode(report.project_file.encode()).decode(),
        style=STYLE,
        config=json.dumps(CONFIG),
        plotly=get_plotlyjs(),
    ).encode()


def _sections(report: Report) -> list[Section]:
    findings = [block for finding in report.written_findings for block in finding.blocks]
    appendix = [Section(f"Appendix: {part.heading}", part.blocks) for part in report.appendix]
    return [_brief(report.brief), Section("Findings", findings), *appendix]


def _brief(brief: Brief) -> Section:
    return Section("Decision brief", [brief.verdict, brief.cards, *brief.pictures])


def _block(block: Block) -> str:
    if isinstance(block, Chart):
        return f"<section>{_chart(block)}</section>"
    if isinstance(block, Text):  # a page may be printed, so nothing in it is folded
        block = replace(block, folded=False)
    if isinstance(block, Words):
        return f"<section>{block_html(block, _LEVEL)}</section>"
    assert_never(block)


def _chart(chart: Chart) -> str:
    html = heading_html(chart.title, chart.note, _LEVEL)
    if isinstance(chart, Diagram):
        html += f'<div role="figure" aria-label="{escape(chart.title)}">{scene_html(chart)}</div>'
    else:
        html += f'<div data-figure="{escape(json.dumps(figure(chart)))}"></div>'
    if isinstance(chart, Heatmap):
        table = block_html(whole_table(chart), _LEVEL)
        html += f"<details><summary>Whole table</summary>{table}</details>"
    return html
