"""Text, cards and tables as HTML, for the dashboard and for the HTML report."""

import re
from collections.abc import Mapping, Sequence
from html import escape
from pathlib import Path
from typing import TypeAlias, assert_never
from zlib import crc32

from valuation.content.elements.blocks import Card, Cards, Flag, Table, Text, Verdict, Words

STYLE = Path(__file__).with_name("blocks.css").read_text(encoding="utf-8")
# By a note's key or a row's first cell, its buttons: each one's label, and the key of its entry.
Remedies: TypeAlias = Mapping[str, Mapping[str, str]]

# A browser may end a line after a minus, so that a loss reads as a gain, or within a span of years.
_UNBROKEN = re.compile(r"−[^\s\d]\S*|\d{4}–\d{4}")


def block_html(block: Words, level: int = 2, remedies: Remedies | None = None) -> str:
    """``level`` is that of its heading."""
    if isinstance(block, Cards):
        digits = max(len(card.figure) for card in block.cards)
        cards = "".join(map(_card, block.cards))
        html = f'<div class="lab cards" style="--digits:{digits}">{cards}</div>'
        note = f'<div class="lab under"><p class="note">{_unbroken(block.note)}</p></div>'
        return html + note if block.note else html
    if isinstance(block, Verdict):
        return _verdict(block, level, remedies or {})
    if isinstance(block, Text):
        return _text(block, level)
    if isinstance(block, Table):
        return heading_html(block.title, block.note, level, block.unit) + _table(
            block, remedies or {}
        )
    assert_never(block)


def heading_html(title: str, note: str, level: int = 2, unit: str = "") -> str:
    """The note is one click behind the title."""
    heading = f"<h{level}>{_unbroken(title)}</h{level}>"
    units = f'<span class="note">In {escape(unit)}</span>' if unit else ""
    return f'<div class="lab titled">{heading}{units}{_about(title, [note])}</div>'


def _paragraphs(paragraphs: Sequence[str]) -> str:
    return "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs if paragraph)


def _behind(attributes: str, label: str, body: str) -> str:
    """A button, and what it opens."""
    name = f"lab-{crc32((attributes + body).encode(errors='replace')):x}"
    button = f'<button type="button" {attributes} popovertarget="{name}">{escape(label)}</button>'
    return f'{button}<div popover id="{name}">{body}</div>'


def _about(subject: str, paragraphs: Sequence[str]) -> str:
    body = _paragraphs(paragraphs)
    if not body:
        return ""
    return _behind(f'class="about" aria-label="About: {escape(subject)}"', "", body)


def _card(card: Card) -> str:
    about = _about(card.label, [card.in_full, card.meaning])
    classes = "card leads" if card.leads else "card"
    return (
        f'<div class="{classes}">'
        f'<div class="label">{escape(card.label)}{about}</div>'
        f'<div class="figure">{escape(card.figure)}</div>'
        f'<div class="note">{escape(card.caption)}</div></div>'
    )


def _text(text: Text, level: int) -> str:
    heading = f"<h{level}>{escape(text.title)}</h{level}>" if text.title else ""
    kind = "caution" if text.caution else "text"
    body = _paragraphs(text.paragraphs)
    if text.folded:
        return f'<details class="lab {kind}"><summary>{heading}</summary>{body}</details>'
    return f'<div class="lab {kind}">{heading}{body}</div>'


def _verdict(verdict: Verdict, level: int, remedies: Remedies) -> str:
    why = [Flag("Why?", [Text("", verdict.reasons)])] if verdict.reasons else []
    flags = "".join(_flag(flag, remedies) for flag in (*why, *verdict.flags))
    return (
        f'<div class="lab verdict {verdict.answer or "stop"}">'
        f"<h{level}>{escape(verdict.title)}</h{level}>"
        f"<p>{escape(verdict.sentence)} <span data-later></span></p>"
        f'<div class="flags">{flags}</div></div>'
    )


def _flag(flag: Flag, remedies: Remedies) -> str:
    body = ""
    for note in flag.notes:
        if note.title:
            body += f"<p><strong>{escape(note.title)}</strong></p>"
        body += _paragraphs(note.paragraphs)
        body += _buttons(remedies.get(note.key, {}))
    classes = "flag warns" if flag.warns else "flag"
    return _behind(f'class="{classes}"', flag.label, body)


def _buttons(keys: Mapping[str, str]) -> str:
    return "".join(
        f'<button type="button" data-entry="{escape(key)}">{escape(label)}</button>'
        for label, key in keys.items()
    )


def _table(table: Table, remedies: Remedies) -> str:
    attributes = [' class="number"' if numeric else "" for numeric in table.numeric]

    def row(cells: Sequence[str], tag: str, *, is_total: bool = False) -> str:
        inner = "".join(
            f"<{tag}{attribute}>{_unbroken(cell)}</{tag}>"
            for cell, attribute in zip(cells, attributes, strict=True)
        )
        if remedies:
            inner += f"<td>{_buttons(remedies.get(cells[0], {}))}</td>"
        return f'<tr class="total">{inner}</tr>' if is_total else f"<tr>{inner}</tr>"

    head = row(table.headings, "th")
    body = "".join(
        row(cells, "td", is_total=position in table.strong)
        for position, cells in enumerate(table.rows)
    )
    return (
        f'<div class="lab scrolls"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'
    )


def _unbroken(text: str) -> str:
    """Escaped."""
    return _UNBROKEN.sub(r'<span class="whole">\g<0></span>', escape(text))
