"""The part of a sheet that is in view, as text for the browser."""

from collections.abc import Iterator, Sequence
from typing import Any

from valuation.checks import InputError
from valuation.files.notation.addresses import Place, Range, is_range
from valuation.files.notation.cells import UNCALCULATED, Cell, Percentage, Scaled, is_error
from valuation.files.picks.pointing import located, names_cells
from valuation.files.sheets.book import Book
from valuation.files.sheets.sheet import Sheet
from valuation.files.survey.labels import is_words
from valuation.files.survey.survey import Survey
from valuation.workspace.picks import REVENUE_ROLES, Pick

# Around the first cell in view, so that ordinary scrolling never waits for the server
_ROWS_BEFORE, _ROWS = 40, 130
_COLUMNS_BEFORE, _COLUMNS = 20, 60
_LONGEST_TEXT = 160


def first_of_interest(survey: Survey, name: str, picks: Sequence[Pick]) -> Place:
    own = [cells.places[0] for cells, kind in _ranges(survey.book, picks, name) if kind != "time"]
    return min(own, default=(1, 0))


def window(
    survey: Survey, name: str, corner: Place, picks: Sequence[Pick], timeline: Range | None
) -> dict[str, Any]:
    sheet = survey[name].sheet
    top, left = max(corner[0] - _ROWS_BEFORE, 1), max(corner[1] - _COLUMNS_BEFORE, 0)
    rows, columns = range(top, top + _ROWS), range(left, left + _COLUMNS)
    marks: dict[Place, str] = {}
    for cells, kind in (
        *_ranges(survey.book, picks, name),
        *([(timeline, "time")] if timeline else []),
    ):
        if cells.sheet == name:
            marks |= {p: kind for p in cells.places if p[0] in rows and p[1] in columns}
    lines = survey.lines(name)
    down = any(line.timeline.down for line in lines)
    near = min(lines, key=lambda line: abs(line.index - corner[down]), default=None)
    years = (
        dict(zip(near.timeline.steps, (str(p.year) for p in near.timeline.periods), strict=True))
        if near
        else {}
    )
    labels = {line.index: line.heading for line in lines}
    row_labels, column_labels = (years, labels) if down else (labels, years)
    return {
        "height": sheet.height,
        "width": sheet.width,
        "top": top,
        "left": left,
        "rows": [
            {
                "label": row_labels.get(number) or _first_words(sheet, number),
                "hidden": number in sheet.hidden_rows,
                "cells": [_shown(sheet[number, c], marks.get((number, c))) for c in columns],
            }
            for number in rows
        ],
        "columns": [
            {"label": column_labels.get(c, ""), "hidden": c in sheet.hidden_columns}
            for c in columns
        ],
    }


def _ranges(book: Book, picks: Sequence[Pick], sheet: str) -> Iterator[tuple[Range, str]]:
    for pick in picks:
        kind = "revenue" if pick.role in REVENUE_ROLES else "net" if pick.role == "net" else "cost"
        texts = [(pick.when, "time")] * names_cells(pick.when) + [
            (pick.cells, kind),
            (pick.times, kind),
        ]
        for text, mark in texts:
            try:
                if is_range(text) and (cells := located(book, text)).sheet == sheet:
                    yield cells, mark
            except InputError:
                continue  # the list of questions names it


def _first_words(sheet: Sheet, number: int) -> str:
    cells = sheet.by_number[number].cells[:12] if number in sheet.by_number else ()
    return next((str(cell)[:_LONGEST_TEXT] for cell in cells if is_words(cell)), "")


def _shown(cell: Cell, mark: str | None) -> list[str] | None:
    """A cell's text, its classes, and its value in full where that differs."""
    if cell == "":
        return ["", mark] if mark else None
    if not isinstance(cell, float):
        kind = "error" if is_error(cell) else "words" if is_words(cell) else "amount"
        return [
            "=?" if cell == UNCALCULATED else str(cell)[:_LONGEST_TEXT],
            f"{kind} {mark or ''}",
            str(cell)[:_LONGEST_TEXT],
        ]
    shown = cell / cell.scale if isinstance(cell, Scaled) else cell
    if isinstance(cell, Percentage):
        text = f"{cell:.2%}"
    elif shown.is_integer() and abs(shown) < 10_000:  # years have no separator
        text = f"{shown:z.0f}"
    else:
        text = f"{shown:z,.{0 if abs(shown) >= 1000 else 2 if abs(shown) >= 1 else 3}f}"
    return [text, f"amount {mark or ''}", f"{cell:,.15g}"]
