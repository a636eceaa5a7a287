"""Content on the screen. Users' text only ever passes through escaped HTML, never markdown."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from itertools import groupby
from typing import Literal, cast

import pandas as pd
import streamlit as st

from valuation.checks import InputError
from valuation.content.blocks import Block, Cards, Table, Text
from valuation.content.charts import Chart, Heatmap
from valuation.content.figures import Figure
from valuation.drawing.interactive import FULL_WIDTH
from valuation.drawing.markup import block_html, heading_html
from valuation.files.writing import csv_bytes
from valuation.reports.contents import Report
from valuation.ui.components.chart import draw
from valuation.ui.editors import fields
from valuation.ui.state import downloads, inbox
from valuation.ui.state.current import current
from valuation.workspace import Workspace

_EXPORTS = ("png", "svg", "csv")
_COMMAND_LINE_HINT = re.compile(r" \(--[a-z-]+( .*?)?\)(?=[.,]( |$))")


def show(*blocks: Block | None, export: bool = True, width: int = FULL_WIDTH) -> None:
    # Words that follow each other share an element, since each element slows a redraw.
    for is_chart, run in groupby(filter(None, blocks), lambda block: isinstance(block, Chart)):
        if is_chart:
            for chart in cast(Iterable[Chart], run):
                key = f"chart-{chart.key}"
                inbox.listen(key, partial(_export, Report(current().workspace), chart))
                draw(key, chart, _EXPORTS * export, width=width)
        else:
            words = map(block_html, cast(Iterable[Text | Cards | Table], run))
            st.html("".join(f'<div class="lab-block">{part}</div>' for part in words))


def beside(*blocks: Block | None) -> None:
    # Maps are equally tall, so their panels line up however their titles wrap.
    side: Literal["top", "bottom"] = "bottom" if isinstance(blocks[0], Heatmap) else "top"
    columns = st.columns(len(blocks), gap="medium", vertical_alignment=side)
    for column, block in zip(columns, blocks, strict=True):
        with column:
            show(block, width=FULL_WIDTH // len(blocks))


def present(chart: Chart) -> None:
    """In type that reads from the back of a room."""
    draw(f"stage-{chart.key}", chart, font_size=18)


def long_table(table: Table, name: str) -> None:
    """A table too large to lay out whole, with its download."""
    with st.container(horizontal=True, wrap=False):
        st.html(heading_html(table.title, table.note))
        headings = [[str(heading) for heading in table.headings]]
        download("CSV", f"{name}.csv", lambda _: csv_bytes([*headings, *table.data()[1:]]))
    names = [str(position) for position in range(len(table.headings))]
    config = {
        name: st.column_config.TextColumn(
            str(heading), alignment="right" if any(isinstance(c, Figure) for c in cells) else "left"
        )
        for name, heading, *cells in zip(names, table.headings, *table.rows, strict=True)
    }
    frame = pd.DataFrame(table.rows, columns=names)
    st.dataframe(frame, width="content", hide_index=True, column_config=config)


def download(
    label: str, ending: str, make: Callable[[Workspace], bytes], *, primary: bool = False
) -> None:
    """The file is made only when the button is pressed, from the workspace as it then is."""

    def request() -> None:
        downloads.request(ending, partial(make, current().workspace))

    fields.button(label, f"download-{ending}-{label}", request, primary=primary)


def without_flags(message: str) -> str:
    return _COMMAND_LINE_HINT.sub("", message)


def problem(*messages: str) -> None:
    lines = "<br>".join(escape(without_flags(message)) for message in messages)
    st.html(f'<div class="lab problem" role="alert">{lines}</div>')


def remark(text: str) -> None:
    st.html(f'<div class="lab"><p class="note">{escape(text)}</p></div>')


@contextmanager
def explained() -> Iterator[None]:
    """Show why a result cannot be had, in its place, and go on with the page."""
    try:
        yield
    except InputError as error:
        problem(str(error))


@contextmanager
def working() -> Iterator[Callable[[float], object]]:
    """A bar, if the work lasts long enough to report its progress."""
    bar = st.empty()
    try:
        yield partial(bar.progress, text="Valuing every case…")
    finally:
        bar.empty()


def font_warning(text: str) -> str | None:
    if text.isascii():
        return None
    from valuation.drawing.fonts import coverage

    return coverage(text).warning


def _export(report: Report, chart: Chart, entry: inbox.Entry) -> None:
    from valuation.reports.bundle import chart_file

    kind = entry["kind"]
    downloads.request(f"{chart.key}.{kind}", partial(chart_file, report, chart, kind))
    if kind != "csv" and (warning := font_warning(report.project_file)):
        current().refusals[downloads.KEY] = warning
