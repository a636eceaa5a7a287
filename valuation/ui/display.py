"""Content on the screen. Users' text only ever passes through escaped HTML, never markdown."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from html import escape
from itertools import groupby
from typing import Any, cast

import streamlit as st

from valuation.checks import InputError
from valuation.content.elements.blocks import Block, Table, Words
from valuation.content.elements.charts import Chart
from valuation.drawing.markup import Remedies, block_html, heading_html
from valuation.messages import without_flags
from valuation.model.engine.interruption import reporting_to
from valuation.reports.contents import Report
from valuation.ui.components.chart import draw, drawn
from valuation.ui.components.scripts import mount
from valuation.ui.components.table import draw_table
from valuation.ui.editors import fields
from valuation.ui.searches import Search
from valuation.ui.state import downloads, inbox
from valuation.ui.state.current import current
from valuation.workspace import Workspace

_SHORT_WAIT = 0.2  # seconds, within which a bar would only flicker
_EXPORTS = ("png", "svg", "csv")


def show(
    *blocks: Block | None,
    export: bool = True,
    remedies: Remedies | None = None,
    source: Workspace | None = None,
) -> None:
    """A chart's files name the open project, unless it comes from another ``source``."""
    # Words that follow each other share an element, since each element slows a redraw.
    for is_chart, run in groupby(filter(None, blocks), lambda block: isinstance(block, Chart)):
        if is_chart:
            for chart in cast(Iterable[Chart], run):
                _show_chart(chart, export, source)
        else:
            words = (block_html(block, remedies=remedies) for block in cast(Iterable[Words], run))
            st.html("".join(f'<div class="lab-block">{part}</div>' for part in words))


def _show_chart(chart: Chart, export: bool, source: Workspace | None) -> None:
    _draw(chart.key, lambda: chart, drawn(chart), export, source=source)


def show_when_found(
    key: str,
    find: Callable[[Workspace], Chart | None],
    workspace: Workspace,
    meanwhile: Chart | None = None,
    *,
    export: bool = True,
    doing: str = "Finding where the answer turns",
    plot_height: int | None = None,
) -> None:
    """A chart that takes a search. It follows the page, and never holds up an edit.

    Until the first is found, ``doing`` stands for its title. A chart that Plotly draws needs its
    ``plot_height`` in pixels, to keep its place. If none is found, none is shown.
    """

    def work() -> dict[str, Any]:
        try:
            found = find(workspace)
        except InputError as error:
            return {"title": str(error), "heading": heading_html(str(error), ""), "scene": ""}
        return drawn(found, height=plot_height) if found else {"heading": ""}

    search = _search(key, workspace, work)
    chart = cast(Callable[[], Chart], partial(find, workspace))  # only one that shows is exported
    if search.answer:
        _draw(key, chart, search.answer, export)
    else:
        waiting = {"heading": heading_html(doing, ""), "height": plot_height}
        if meanwhile:
            waiting = drawn(meanwhile)
        _draw(key, chart, waiting, export, search.token)


def say_when_found(
    key: str,
    find: Callable[[Workspace], str],
    workspace: Workspace,
    known: str = "<div data-later></div>",
    *,
    doing: str = "",
) -> None:
    """Words that take a search, which never holds up an edit. ``find`` gives them as HTML.

    They go in the element of the HTML ``known`` that is marked ``data-later``.
    """

    def work() -> dict[str, Any]:
        try:
            return {"found": find(workspace)}
        except InputError as error:
            return {"found": heading_html(str(error), "")}

    search = _search(key, workspace, work)
    waiting = {"search": search.token, "waiting": doing and heading_html(f"{doing}…", "")}
    mount("words", key, data={"known": known} | (search.answer or waiting))


def _search(key: str, workspace: Workspace, work: Callable[[], dict[str, Any]]) -> Search:
    searches = current().searches
    if key not in searches or searches[key].question != workspace:
        searches[key] = Search(workspace, work)
    if st.context.url is None:  # there is no browser to ask for it
        searches[key].run()
    return searches[key]


def _draw(
    key: str,
    chart: Callable[[], Chart],
    content: dict[str, Any],
    export: bool,
    search: str = "",
    source: Workspace | None = None,
) -> None:
    report = Report(source or current().workspace)
    inbox.listen(f"chart-{key}", partial(_export, report, key, chart))
    draw(f"chart-{key}", content, _EXPORTS if export else (), search)


def beside(*blocks: Block | None) -> None:
    """In columns. One that is None leaves its room to the others."""
    shown = [block for block in blocks if block]
    for column, block in zip(st.columns(len(shown) or 1, gap="medium"), shown, strict=False):
        with column:
            show(block)


def present(*blocks: Block) -> None:
    """With charts in type that reads from the back of a room."""
    for block in blocks:
        if isinstance(block, Chart):
            draw(f"stage-{block.key}", drawn(block, font_size=18), ())
        else:
            show(block)


def long_table(table: Table, name: str, *, source: Workspace | None = None) -> None:
    """A table too large to lay out whole, with its download. ``source`` is as for ``show``."""
    report = Report(source or current().workspace)
    key = f"table-{name}"
    inbox.listen(key, lambda _: _export_table(report, name, table))
    draw_table(key, table)


def download(
    label: str, ending: str, make: Callable[[Workspace], bytes], *, primary: bool = False
) -> None:
    """The file is made only when the button is pressed, from the workspace as it then is."""

    def request() -> None:
        downloads.request(ending, partial(make, current().workspace))

    fields.button(label, f"download-{ending}-{label}", request, primary=primary)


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
    """A bar, if the work lasts long enough. A search reports to it, as can the caller."""
    bar = st.empty()
    start = time.monotonic()

    def report(share: float) -> None:
        if time.monotonic() - start > _SHORT_WAIT:
            bar.progress(share, text="Valuing every case…")

    try:
        with reporting_to(report):
            yield report
    finally:
        bar.empty()


def font_warning(text: str) -> str | None:
    if text.isascii():
        return None
    from valuation.drawing.fonts import coverage

    return coverage(text).warning


def _export(report: Report, key: str, chart: Callable[[], Chart], entry: inbox.Entry) -> None:
    from valuation.reports.bundle import chart_file

    kind = entry["kind"]
    downloads.request(f"{key}.{kind}", lambda: chart_file(report, chart(), kind), report.title)
    if kind != "csv" and (warning := font_warning(report.project_file)):
        current().refusals[downloads.KEY] = warning


def _export_table(report: Report, name: str, table: Table) -> None:
    from valuation.reports.bundle import table_file

    downloads.request(f"{name}.csv", partial(table_file, report, table), report.title)
