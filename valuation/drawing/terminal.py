"""Text, cards and tables for a terminal."""

from collections.abc import Sequence
from typing import assert_never

from valuation.content.elements.blocks import Cards, Table, Text, Verdict, Words
from valuation.content.elements.charts import Lanes
from valuation.drawing.labels import width, wrapped

_LINE = 100  # characters


def block_text(block: Words | Lanes) -> str:
    """Its lines, with no newline after the last."""
    if isinstance(block, Cards):
        rows = [[card.label, card.figure, card.caption, card.in_full] for card in block.cards]
        lines = _aligned(rows, to_right=[False, True, False, True])
        return "\n".join([*lines, *wrapped(block.note, _LINE)]).rstrip()
    if isinstance(block, Verdict):
        flags = [f"{'!' if flag.warns else '-'} {flag.label}" for flag in block.flags]
        return "\n".join([block.title, *wrapped(block.sentence, _LINE), *flags])
    if isinstance(block, Text):
        return "\n".join([block.title, *wrapped(" ".join(block.paragraphs), _LINE)]).rstrip()
    if isinstance(block, Lanes):
        return _lanes(block)
    if isinstance(block, Table):
        return _table(block)
    assert_never(block)


def _table(table: Table) -> str:
    lines = _aligned([table.headings, *table.rows], to_right=table.numeric)
    return "\n".join([table.title, *lines, *wrapped(table.small_print, _LINE)]).strip("\n")


def _lanes(chart: Lanes) -> str:
    if not chart.timeline:
        rows = [[lane.name, lane.label] for lane in chart.lanes]
        return "\n".join([chart.title, *_aligned(rows, to_right=[False, False])])
    over_names, over_labels = chart.headings
    rows = [[over_names, "", "Gate", over_labels]]
    rows += [[lane.name, lane.detail, lane.caption, lane.label] for lane in chart.lanes]
    return "\n".join([chart.title, *_aligned(rows, to_right=[False, True, False, True])])


def _aligned(rows: Sequence[Sequence[str]], *, to_right: Sequence[bool]) -> list[str]:
    """A line for each row. ``to_right`` has an entry for each column."""
    sizes = [max(map(width, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(_padded, row, sizes, to_right)).rstrip() for row in rows]


def _padded(cell: str, size: int, to_right: bool) -> str:
    gap = " " * (size - width(cell))
    return gap + cell if to_right else cell + gap
