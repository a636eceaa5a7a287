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
from valuation.drawing import fonts
from valuation.drawing.labels import LONGEST_WORD, column_sizes, wrapped
from valuation.drawing.picture import svg
from valuation.reports.contents import Report

_Part: TypeAlias = dict[str, Any]  # as paper.typ reads it, which draws each by its "kind"

_MOST_COLUMNS = 9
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
        sys_inputs={"paper": json.dumps(paper)},
        **options,
    )


def _brief(brief: Brief) -> dict[str, Any]:
    return {
        "verdict": _words(brief.verdict),
        "cards": _words(brief.cards),
        "pictures": [_chart(picture) for picture in brief.pictures],
    }


def _section(section: Section) -> dict[str, Any]:
    return {"heading": section.heading, "blocks": _parts(section.blocks)}


def _parts(blocks: Sequence[Block]) -> list[_Part]:
    """One for each block, but several for a table that is too wide for the page."""
    parts = []
    for block in blocks:
        if isinstance(block, Text | Verdict | Cards):
            parts.append(_words(block))
        elif isinstance(block, Table):
            parts += [_table(narrow) for narrow in block.narrowed(_MOST_COLUMNS)]
        elif isinstance(block, Chart):
            parts.append(_chart(block))
        else:
            assert_never(block)
    return parts


def _words(block: Text | Verdict | Cards) -> _Part:
    return {"kind": type(block).__name__, **asdict(block)}


def _chart(chart: Chart) -> _Part:
    return {"kind": "Chart", "title": chart.title, "note": chart.note, "svg": svg(chart)}


def _table(table: Table) -> _Part:
    return {
        "kind": "Table",
        "title": table.title,
        "note": table.small_print,
        "headings": [_breakable(cell) for cell in table.headings],
        "rows": [[_breakable(cell) for cell in row] for row in table.rows],
        "strong": list(table.strong),
        "numeric": table.numeric,
        "sizes": column_sizes(table),
    }


def _breakable(cell: str) -> str:
    """A very long word would run into the next column."""
    words = [_ZERO_WIDTH_SPACE.join(wrapped(word, LONGEST_WORD)) for word in cell.split(" ")]
    return " ".join(words)
