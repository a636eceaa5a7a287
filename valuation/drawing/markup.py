"""Text, cards and tables as HTML, for the dashboard and for the HTML report."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

from valuation.content.blocks import Cards, Table, Text

STYLE = Path(__file__).with_name("blocks.css").read_text(encoding="utf-8")


def block_html(block: Text | Cards | Table) -> str:
    if isinstance(block, Cards):
        cards = "".join(
            f'<div class="card"><div class="label">{escape(card.label)}</div>'
            f'<div class="figure" style="--digits:{max(len(c.figure) for c in block.cards)}">'
            f'{escape(card.figure)}</div><div class="note">{escape(card.unit)}</div>'
            f'<div class="meaning">{escape(card.meaning)}</div></div>'
            for card in block.cards
        )
        return f'<div class="lab cards">{cards}</div>'
    if isinstance(block, Text):
        body = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in block.paragraphs)
        kind = "caution" if block.caution else "lead" if block.lead else "text"
        title = f"<h3>{escape(block.title)}</h3>" * bool(block.title)
        return f'<div class="lab {kind}">{title}{body}</div>'
    return heading_html(block.title, block.note) + _table(block)


def heading_html(title: str, note: str) -> str:
    return f'<div class="lab"><h3>{escape(title)}</h3><p class="note">{escape(note)}</p></div>'


def _table(table: Table) -> str:
    classes = [' class="number"' * numeric for numeric in table.numeric]

    def row(cells: Sequence[str], tag: str, strong: bool = False) -> str:
        pairs = zip(cells, classes, strict=True)
        inner = "".join(f"<{tag}{kind}>{escape(cell)}</{tag}>" for cell, kind in pairs)
        return f'<tr class="total">{inner}</tr>' if strong else f"<tr>{inner}</tr>"

    body = "".join(row(cells, "td", i in table.strong) for i, cells in enumerate(table.rows))
    head = row(table.headings, "th")
    return (
        f'<div class="lab scrolls"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    )
