"""Text, cards and tables for a terminal."""

from collections.abc import Sequence

from valuation.content.blocks import Cards, Table, Text
from valuation.drawing.labels import width, wrapped

_LINE = 100


def block_text(block: Text | Cards | Table) -> str:
    if isinstance(block, Cards):
        rows = [[card.label, card.figure, card.unit] for card in block.cards]
        return "\n".join(_aligned(rows, [False, True, False]))
    if isinstance(block, Text):
        return "\n".join([block.title, *wrapped(" ".join(block.paragraphs), _LINE)])
    lines = _aligned([block.headings, *block.rows], block.numeric)
    return "\n".join([block.title, *lines, *wrapped(block.note, _LINE)])


def _aligned(rows: Sequence[Sequence[str]], right: Sequence[bool]) -> list[str]:
    sizes = [max(map(width, column)) for column in zip(*rows, strict=True)]

    def padded(cell: str, size: int, to_right: bool) -> str:
        gap = " " * (size - width(cell))
        return gap + cell if to_right else cell + gap

    return ["  ".join(map(padded, row, sizes, right)).rstrip() for row in rows]
