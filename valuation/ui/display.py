"""Content on the screen. Users' text only ever passes through escaped HTML, never markdown."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape

import pandas as pd
import streamlit as st

from valuation.checks import InputError
from valuation.content.blocks import Block, Table
from valuation.content.charts import Chart
from valuation.content.figures import Figure
from valuation.drawing.markup import block_html, heading_html
from valuation.files.writing import csv_bytes, file_stem
from valuation.reports.contents import Report
from valuation.ui.components.chart import draw
from valuation.ui.state.current import current

_COMMAND_LINE_HINT = re.compile(r" \(--[a-z-]+( .*?)?\)(?=[.,]( |$))")


def show(*blocks: Block | None, export: bool = True) -> None:
    for block in blocks:
        if isinstance(block, Chart):
            with st.container(horizontal=True, wrap=False):
                st.html(heading_html(block.title, block.note))
                if export:
                    _export_menu(block)
            draw(block)
        elif block:
            st.html(block_html(block))


def beside(*blocks: Block | None) -> None:
    for column, block in zip(st.columns(len(blocks), gap="medium"), blocks, strict=True):
        with column:
            show(block)


def present(chart: Chart) -> None:
    """In type that reads from the back of a room."""
    st.html(heading_html(chart.title, chart.note))
    draw(chart, font_size=20, height=500)


def long_table(table: Table, name: str) -> None:
    """A table too large to lay out whole, with its download."""
    with st.container(horizontal=True, wrap=False):
        st.html(heading_html(table.title, table.note))
        headings = [[str(heading) for heading in table.headings]]
        download("CSV", f"{name}.csv", lambda: csv_bytes([*headings, *table.data()[1:]]))
    names = [str(position) for position in range(len(table.headings))]
    config = {
        name: st.column_config.TextColumn(
            str(heading), alignment="right" if isinstance(cell, Figure) else "left"
        )
        for name, heading, cell in zip(names, table.headings, table.rows[0], strict=True)
    }
    st.dataframe(pd.DataFrame(table.rows, columns=names), hide_index=True, column_config=config)


def download(label: str, ending: str, make: Callable[[], bytes], *, primary: bool = False) -> None:
    """The file is made only when the button is pressed."""
    name = file_stem(current().project.name) + "-" * (not ending.startswith(".")) + ending
    st.download_button(
        label,
        make,
        name,
        key=f"download-{ending}-{label}",  # receipt.js holds a click on it until edits are in
        on_click="ignore",
        icon=":material/download:",
        type="primary" if primary else "secondary",
    )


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
    """A spinner if the work lasts, and a bar if it reports its progress."""
    bar = st.empty()
    try:
        with st.spinner("Valuing every case…", show_time=True):
            yield bar.progress
    finally:
        bar.empty()


def font_warning(text: str) -> None:
    if not text.isascii():
        from valuation.drawing.fonts import coverage

        if warning := coverage(text).warning:
            problem(warning)


def _export_menu(chart: Chart) -> None:
    report = Report(current().workspace)

    def make(kind: str) -> bytes:
        from valuation.reports.bundle import chart_file

        return chart_file(report, chart, kind)

    menu = st.popover("Export", type="tertiary", key=f"export-{chart.key}", on_change="rerun")
    if menu.open:
        with menu:
            font_warning(report.project_file)
            for kind in ("png", "svg", "csv"):
                download(kind.upper(), f"{chart.key}.{kind}", partial(make, kind))
