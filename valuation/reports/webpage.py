"""One interactive HTML file that needs no network."""

import json
from base64 import b64encode
from html import escape
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from valuation.content.blocks import Block
from valuation.content.charts import Chart, Heatmap
from valuation.content.heatmaps import whole_table
from valuation.content.summary import basis_line
from valuation.drawing.interactive import CONFIG, figure
from valuation.drawing.markup import STYLE, block_html, heading_html
from valuation.drawing.writing_systems import script_of
from valuation.reports.contents import Report


def write(report: Report) -> bytes:
    body = [
        f'<h2 id="part-{number}">{escape(section.heading)}</h2>'
        + "".join(map(_block, section.blocks))
        for number, section in enumerate(report.sections)
    ]
    links = (f'<a href="#part-{n}">{escape(s.heading)}</a>' for n, s in enumerate(report.sections))
    template = Template(Path(__file__).with_name("webpage.html").read_text(encoding="utf-8"))
    script = script_of(report.project_file)
    return template.substitute(
        fonts="".join(f'"{family}", ' for family in script.families) if script else "",
        title=escape(report.title),
        basis=escape(basis_line(report.workspace)),
        stamp=escape(report.stamp),
        links=" ".join(links),
        body="".join(body) + _block(report.reproduction("behind the link below")),
        file_name=escape(report.project_file_name),
        file=b64encode(report.project_file.encode()).decode(),
        style=STYLE,
        config=json.dumps(CONFIG),
        plotly=get_plotlyjs(),
    ).encode()


def _block(block: Block) -> str:
    if not isinstance(block, Chart):
        return f"<section>{block_html(block)}</section>"
    chart = f'<div data-figure="{escape(json.dumps(figure(block)))}"></div>'
    if isinstance(block, Heatmap):
        table = block_html(whole_table(block))
        chart += f"<details><summary>Whole table</summary>{table}</details>"
    return f"<section>{heading_html(block.title, block.note)}{chart}</section>"
