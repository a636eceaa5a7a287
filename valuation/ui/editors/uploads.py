"""Files that users bring, and the questions that a file may leave open."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from valuation.checks import InputError
from valuation.files.histories import price_columns, read_prices, read_yields
from valuation.files.options import ReadOptions
from valuation.files.sheets.book import Book, is_workbook
from valuation.files.sheets.source import ENCODINGS, Source
from valuation.ui.display import problem, remark
from valuation.ui.editors import fields
from valuation.ui.state.bindings import at, written
from valuation.ui.state.current import current
from valuation.ui.state.session import new_id


@dataclass
class Upload:
    """Held apart from its widget, so that it survives a page switch."""

    source: Source
    options: ReadOptions = field(default_factory=ReadOptions)
    identity: str = field(default_factory=new_id)
    opened: object = None  # what was made of it, so that it is read once

    def answer(self, **answers: Any) -> None:
        """Set these reading options."""
        self.options = replace(self.options, **answers)


def receive(key: str, name: str, data: bytes) -> None:
    """Hold a file in the session under ``key``, in place of the last, or note why not."""
    session = current()
    session.view.pop(key, None)
    session.refusals.pop(key, None)
    try:
        session.view[key] = Upload(Source(name, data))
    except InputError as error:
        session.refusals[key] = str(error)


def file_box(label: str, key: str, then: Callable[[], None] | None = None) -> None:
    """An upload box. With ``then``, it hands a file over by calling that, and is empty again."""
    handed_over = f"{key}-files"
    widget = f"{key}-file-{st.session_state.get(handed_over, '')}"

    def take() -> None:
        if file := st.session_state[widget]:
            receive(key, file.name, file.getvalue())
            if then:
                then()
                st.session_state[handed_over] = new_id()

    st.file_uploader(label, key=widget, on_change=take)


def question(
    upload: Upload, option: str, label: str, names: dict[Any, str], then: Callable[[], None]
) -> None:
    """A menu for one reading option. ``names`` has the label of each value."""
    key = f"{upload.identity}-{option}"
    answers = [None, *names]

    def take() -> None:
        upload.answer(**{option: answers[st.session_state[key]]})
        if option in ("sheet", "encoding"):  # the headings will be others
            upload.answer(price_column=None)
        then()

    chosen = getattr(upload.options, option)
    labels = ["Work it out", *names.values()]
    position = answers.index(chosen) if chosen in answers else 0
    st.selectbox(
        label, range(len(answers)), position, labels.__getitem__, key=key, on_change=take, width=220
    )


def format_questions(upload: Upload, then: Callable[[], None]) -> None:
    """The menus for the decimal mark and, for a text file, the encoding."""
    if not is_workbook(upload.source):
        question(upload, "encoding", "Text encoding", ENCODINGS, then)
    question(
        upload, "decimal", "Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}, then
    )


def history_box(label: str, path: str, *, yields: bool = False) -> None:
    """Upload a price or yield history into the workspace at ``path``."""
    session = current()

    def load() -> None:
        if upload := session.view.get(path):
            read = read_yields if yields else read_prices
            session.act(path, lambda w: written(w, path, read(upload.source, upload.options)))
            if path not in session.refusals:
                upload.opened = at(path).value

    def remove(workspace: Any) -> Any:
        session.view.pop(path, None)
        return written(workspace, path, None)

    file_box(label, path, load)
    if path in session.refusals:
        problem(session.refusals[path], "The results below do not use this file.")
    in_use = at(path).value
    if in_use:
        remark(f"The history in use is “{in_use.name}”.")
    upload = session.view.get(path)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        # After an undo, the last upload is neither in use nor refused.
        if upload and (path in session.refusals or (in_use and upload.opened == in_use)):
            if is_workbook(upload.source):
                with suppress(InputError):  # reading it gives the same message
                    sheets = Book(upload.source).names
                    question(upload, "sheet", "Sheet", {name: name for name in sheets}, load)
            format_questions(upload, load)
            question(
                upload, "day_first", "Dates start with", {True: "The day", False: "The month"}, load
            )
            if yields:
                units = {True: "Percentages: 4.2", False: "Fractions: 0.042"}
                question(upload, "yields_in_percent", "Yields are", units, load)
            else:
                with suppress(InputError):
                    columns = price_columns(upload.source, upload.options)
                    question(upload, "price_column", "Price column", {c: c for c in columns}, load)
        if in_use:
            fields.action("Remove this history", f"remove-{path}", remove)
