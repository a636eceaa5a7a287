"""What the styles of an .ods file say of its cells and sheets."""

import re
from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from valuation.files.notation.cells import Unshown
from valuation.files.sheets.number_formats import Converter, Section, by_sections

OFFICE, TABLE, STYLE, TEXT, NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "style", "text", "datastyle")
)
_NO_FIGURE = {f"{NUMBER}{part}" for part in ("text", "currency-symbol", "fill-character")}


class Styles:
    def __init__(self, roots: Sequence[Element]) -> None:
        self.formats: dict[str | None, Converter] = {}
        self.hidden_sheets: set[str | None] = set()
        self.raised: set[str | None] = set()
        data_styles = {
            style.get(f"{STYLE}name"): style
            for root in roots
            for group in root.iterfind("*")
            for style in group
            if style.tag.startswith(NUMBER)
        }
        for style in (style for root in roots for style in root.iter(f"{STYLE}style")):
            name = style.get(f"{STYLE}name")
            own = data_styles.get(style.get(f"{STYLE}data-style-name", ""))
            inherited = self.formats.get(style.get(f"{STYLE}parent-style-name"), float)
            self.formats[name] = inherited if own is None else _converter(own, data_styles)
            if any(part.get(f"{TABLE}display") == "false" for part in style):
                self.hidden_sheets.add(name)
            if any(
                re.match("super|[1-9]", part.get(f"{STYLE}text-position", "")) for part in style
            ):
                self.raised.add(name)


def _converter(style: Element, data_styles: dict[str | None, Element]) -> Converter:
    """A format in sections names the styles for the values that meet each condition."""
    sections = [
        replace(_section(other), condition=link.get(f"{STYLE}condition", ""))
        for link in style.findall(f"{STYLE}map")
        if (other := data_styles.get(link.get(f"{STYLE}apply-style-name"))) is not None
    ]
    is_for_text = style.tag == f"{NUMBER}text-style" and sections
    return by_sections(sections if is_for_text else [*sections, _section(style)])


def _section(style: Element) -> Section:
    if all(part.tag in _NO_FIGURE for part in style if part.tag.startswith(NUMBER)):
        return Section(Unshown)
    number = style.find(f"{NUMBER}number")
    scale = 1.0 if number is None else float(number.get(f"{NUMBER}display-factor", 1))
    return Section(float, scale, " ".join(style.itertext()))
