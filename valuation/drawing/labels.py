"""Fitting users' names into the room that a chart or a table has."""

import re
import unicodedata
from itertools import pairwise

# A figure's first digit, after a sign, a currency or both. No line may break inside it.
_FIGURE_START = re.compile(r"(?:(?:[−+]|(?<![A-Za-z\d])-)[^ \d]{0,8}|[A-Z]{0,3}[^\w ,.-])\d")
_WORD_JOINER = "\u2060"


def is_wide(character: str) -> bool:
    """Whether it takes the room of two Latin characters, as a Chinese one does."""
    return unicodedata.east_asian_width(character) in ("W", "F")


def width(text: str) -> int:
    """In Latin characters."""
    if text.isascii():
        return len(text)
    return sum(2 if is_wide(character) else 1 for character in text)


def wrapped(text: str, most: int, lines: int | None = None) -> list[str]:
    """Lines of at most this width, broken at spaces where there are any.

    Beyond ``lines``, the middle gives way to a “…”.
    """
    broken: list[str] = []
    rest = text
    while width(rest) > most:
        fits = _fitting(rest, most)
        if len(broken) + 1 == lines:
            # Names often differ only at the end, as in "… works, stage 2".
            fits_at_end = _fitting(rest[::-1], most // 2)
            return [*broken, f"{rest[: fits // 2]}…{rest[-fits_at_end:]}"]
        space = rest.rfind(" ", fits // 2, fits + 1)
        cut = space if space > 0 else _before_any_figure(rest, fits)
        broken.append(rest[:cut])
        rest = rest[cut:].lstrip()
    return [*broken, rest]


def _before_any_figure(text: str, cut: int) -> int:
    """The same cut, unless it falls in a figure that could start the next line instead."""
    for match in _FIGURE_START.finditer(text):
        if match.start() < cut and not text[match.end() : cut + 1].strip("0123456789,."):
            return match.start() or cut
    return cut


def with_signs_joined(text: str) -> str:
    """For a program that breaks lines by itself, and would do so in “−€5m”.

    An invisible joiner goes only where a break is allowed, since it hides text from a search.
    """

    def may_part(left: str, right: str) -> bool:
        if is_wide(left) or is_wide(right):
            return True
        return left in "-/" or (left in "−+" and not right.isalnum())

    def joined(match: re.Match[str]) -> str:
        pairs = pairwise(match[0])
        return match[0][0] + "".join(_WORD_JOINER * may_part(*pair) + pair[1] for pair in pairs)

    return _FIGURE_START.sub(joined, text)


def continued(title: str, place: int) -> str:
    """The title of the part at this place, from 0, of a table or a chart that was split."""
    mark = " (continued)"
    return title.removesuffix(mark) + mark if place else title


def row_lines(name: str) -> list[str]:
    """The name of a row of bars, on one or two lines."""
    return wrapped(name, 28, lines=2)


def legend_name(name: str) -> str:
    """The name of a series, short enough for a legend."""
    [line] = wrapped(name, 32, lines=1)
    return line


def _fitting(text: str, most: int) -> int:
    """How many of its first characters fit in this width. At least one."""
    for count in range(min(len(text), most), 1, -1):
        if width(text[:count]) <= most:
            return count
    return 1
