"""A picture as boxes and lines, laid out once for the screen, images and slides.

Lengths are in ems, from the top left. Whoever draws a scene may stretch it sideways.
"""

from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import pairwise
from typing import Literal, TypeVar

from valuation.content.elements.charts import INK, MUTED
from valuation.drawing.labels import is_wide, width, wrapped

POINTS_PER_INCH = 72
SMALLEST_TYPE = 8  # points, in any report
_BOLD = 1.13  # times as wide
_SHORTEST_LINE = 4  # characters


@dataclass(frozen=True)
class Box:
    """A rectangle with any text. Without a ``colour``, text has the page's.

    ``size`` is that of its type, in ems. ``hint`` shows under the pointer.
    """

    x: float
    y: float
    width: float
    height: float
    _: KW_ONLY
    text: str = ""
    align: Literal["left", "center", "right"] = "left"
    fill: str = ""
    colour: str = ""
    outline: str = ""
    bold: bool = False
    muted: bool = False
    size: float = 1.0
    hint: str = ""
    part: Literal["", "cell", "key"] = ""
    opacity: float = 1.0

    @property
    def fill_on_white(self) -> str:
        """The opaque colour that looks the same on paper. Empty if it has no fill."""
        return tint(self.fill, self.opacity) if self.fill else ""

    @property
    def colour_on_white(self) -> str:
        """The colour of its text on paper."""
        if self.colour:
            return self.colour
        return MUTED if self.muted else INK


@dataclass(frozen=True)
class Line:
    """Level or upright. ``weight`` is in points."""

    x: float
    y: float
    width: float
    height: float
    _: KW_ONLY
    colour: str
    weight: float = 0.75


_Part = TypeVar("_Part", Box, Line)


@dataclass
class Scene:
    """Later boxes lie on top of earlier ones.

    ``edges`` are the heights between which its rows lie, if it can be split between them.
    """

    width: float
    height: float = 0.0
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    edges: list[float] = field(default_factory=list)

    def split(self, tallest: float) -> list["Scene"]:
        """As few scenes as are no taller. Each repeats what stands above and below the rows."""
        if self.height <= tallest or not self.edges:
            return [self]
        room = tallest - self.edges[0] - (self.height - self.edges[-1])
        cuts = [self.edges[0]]
        for top, bottom in pairwise(self.edges[1:]):
            if bottom - cuts[-1] > room:
                cuts.append(top)
        return [self._between(*ends) for ends in pairwise([*cuts, self.edges[-1]])]

    def _between(self, top: float, bottom: float) -> "Scene":
        first, last = self.edges[0], self.edges[-1]
        removed = (last - first) - (bottom - top)

        def kept(parts: list[_Part]) -> list[_Part]:
            above = [part for part in parts if part.y < first]
            rows = [replace(own, y=own.y - top + first) for own in parts if top <= own.y < bottom]
            below = [replace(part, y=part.y - removed) for part in parts if part.y >= last]
            return above + rows + below

        return Scene(self.width, self.height - removed, kept(self.boxes), kept(self.lines))


def ems(text: str, *, bold: bool = False) -> float:
    """How wide it is in a wide font, such as DejaVu Sans or Verdana."""
    return sum(map(_advance, text)) * (_BOLD if bold else 1)


def _advance(character: str) -> float:
    if is_wide(character) or character in "mwMW%@…":
        return 1.0
    if character in " fijlrtI.,:;'!()/-":
        return 0.38
    return 0.64 if character.islower() or character.isdigit() else 0.8


def fitted(text: str, room: float, *, lines: int | None, bold: bool = False) -> list[str]:
    """Broken into at most so many ``lines``, each no wider than ``room``. None is any number."""
    needed = ems(text, bold=bold)
    if needed <= room + 1e-9:
        return [text]
    generous = int(1.2 * room * width(text) / needed)  # characters in a line
    for characters in range(generous, _SHORTEST_LINE, -1):
        broken = wrapped(text, characters, lines)
        if all(ems(line, bold=bold) <= room for line in broken):
            return broken
    return wrapped(text, _SHORTEST_LINE, lines)


def fitted_line(text: str, room: float, *, bold: bool = False) -> str:
    """On one line no wider than ``room``, if need be without its middle."""
    [line] = fitted(text, room, lines=1, bold=bold)
    return line


def tint(colour: str, strength: float) -> str:
    """From white, at 0, to the colour itself."""
    channels = bytes.fromhex(colour.removeprefix("#"))
    return "#" + bytes(round(255 - (255 - each) * strength) for each in channels).hex()
