"""The PDF paper. Everything reaches Typst as data, so no name can be read as markup."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeAlias, assert_never

import typst

from valuation.content.answer.brief import Brief
from valuation.content.answer.summary import basis_line
from valuation.content.elements.blocks import Block, Cards, Section, Table, Text, Verdict
from valuation.content.elements.charts import Chart
from valuation.content.elements.names import answer_colour
from valuation.drawing import fonts
from valuation.drawing.columns import LONGEST_WORD, column_shares, needed_width, split_table
from valuation.drawing.labels import continued, with_signs_joined, wrapped
from valuation.drawing.picture import page_svgs
from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE, fitted
from valuation.reports.contents import Report

_Part: TypeAlias = dict[str, Any]  # as paper.typ reads it, which draws each by its "kind"

_TEXT_WIDTH = 482  # points, which leaves margins of 20 mm on A4
_TABLE_TYPE = 8.5  # points

# Heights in inches. A picture and its note may fill what is under its title, or under the cards.
_UNDER_TITLE = 9.0
_UNDER_CARDS = 6.0
_NOTE_LINE = 0.16

_NOT_TYPESET = ("file", "file_name", "fonts", "svg")
_ZERO_WIDTH_SPACE = "\u200b"


def write(report: Report) -> bytes:
    """The PDF, with the project file attached."""
    return bytes(typeset(report))


def typeset(report: Report, **options: Any) -> Any:
    """``options`` are Typst's, such as another format."""
    paper = {
        "title": report.title,
        "basis": basis_line(report.workspace),
        "stamp": report.footer,
        "fonts": fonts.coverage(report.project_file).families,
        "text_width": _TEXT_WIDTH,
        "smallest_type": SMALLEST_TYPE,
        "brief": _brief(report.brief),
        "reasons": _parts(report.reasons),
        "findings": [_section(section) for section in report.written_findings],
        "appendix": [_section(section) for section in report.appendix],
        "closing": _words(report.reproduction("attached to this PDF")),
        "file": report.project_file,
        "file_name": report.project_file_name,
    }
    folders: Any = [str(fonts.FOLDER)]
    return typst.compile(
        Path(__file__).with_name("paper.typ").read_bytes(),
        font_paths=folders,
        sys_inputs={"paper": json.dumps(_joined(paper))},
        **options,
    )


def _joined(data: Any) -> Any:
    """With every sign in the paper's text held to its figure."""
    if isinstance(data, str):
        return with_signs_joined(data)
    if isinstance(data, dict):
        return {key: own if key in _NOT_TYPESET else _joined(own) for key, own in data.items()}
    if isinstance(data, list | tuple):
        return [_joined(own) for own in data]
    return data


def _brief(brief: Brief) -> dict[str, Any]:
    return {
        "verdict": _words(brief.verdict),
        "cards": _words(brief.cards),
        "pictures": [part for own in brief.pictures for part in _charts(own, _UNDER_CARDS)],
    }


def _section(section: Section) -> dict[str, Any]:
    return {"heading": section.heading, "blocks": _parts(section.blocks)}


def _parts(blocks: Sequence[Block]) -> list[_Part]:
    """One for each block, but several for a table that is too wide or a chart that is too tall."""
    parts = []
    for block in blocks:
        if isinstance(block, Text | Verdict | Cards):
            parts.append(_words(block))
        elif isinstance(block, Table):
            parts += [_table(narrow) for narrow in split_table(block, _TEXT_WIDTH / SMALLEST_TYPE)]
        elif isinstance(block, Chart):
            parts += _charts(block, _UNDER_TITLE)
        else:
            assert_never(block)
    return parts


def _words(block: Text | Verdict | Cards) -> _Part:
    colour = {"colour": answer_colour(block.answer)} if isinstance(block, Verdict) else {}
    return {"kind": type(block).__name__, **asdict(block), **colour}


def _charts(chart: Chart, room: float) -> list[_Part]:
    note_lines = fitted(chart.note, _TEXT_WIDTH / SMALLEST_TYPE, lines=None)
    tallest = room - _NOTE_LINE * len(note_lines)
    pictures = page_svgs(chart, width=_TEXT_WIDTH / POINTS_PER_INCH, tallest=tallest)
    return [
        {"kind": "Chart", "title": continued(chart.title, place), "note": chart.note, "svg": svg}
        for place, svg in enumerate(pictures)
    ]


def _table(table: Table) -> _Part:
    size = _TABLE_TYPE if needed_width(table) * _TABLE_TYPE <= _TEXT_WIDTH else SMALLEST_TYPE
    return {
        "kind": "Table",
        "title": table.title,
        "note": table.small_print,
        "headings": [_breakable(cell) for cell in table.headings],
        "rows": [[_breakable(cell) for cell in row] for row in table.rows],
        "strong": list(table.strong),
        "numeric": table.numeric,
        "type_size": size,
        "shares": column_shares(table, _TEXT_WIDTH / size),
    }


def _breakable(cell: str) -> str:
    """A very long word would run into the next column."""
    words = [_ZERO_WIDTH_SPACE.join(wrapped(word, LONGEST_WORD)) for word in cell.split(" ")]
    return " ".join(words)
