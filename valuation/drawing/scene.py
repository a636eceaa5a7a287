"""A picture as boxes and lines, laid out once for the screen, images and slides.

Lengths are in ems, from the top left. Whoever draws a scene may stretch it sideways.
"""

from dataclasses import dataclass, field
from typing import Literal

from valuation.drawing.labels import width, wrapped

_BOLD = 1.13  # times as wide


@dataclass(frozen=True)
class Box:
    """Without a ``colour``, text has the page's. ``hint`` shows under the pointer."""

    x: float
    y: float
    width: float
    height: float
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
        return tint(self.fill, self.opacity) if self.fill else ""


@dataclass(frozen=True)
class Line:
    """Level or upright. ``weight`` is in points."""

    x: float
    y: float
    width: float
    height: float
    colour: str
    weight: float = 0.75


@dataclass
class Scene:
    width: float
    height: float = 0.0
    boxes: list[Box] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)


def ems(text: str, *, bold: bool = False) -> float:
    """How wide it is in a wide font, such as DejaVu Sans or Verdana."""
    return sum(map(_advance, text)) * (_BOLD if bold else 1)


def _advance(character: str) -> float:
    if width(character) == 2 or character in "mwMW%@…":
        return 1.0
    if character in " fijlrtI.,:;'!()/-":
        return 0.38
    return 0.64 if character.islower() or character.isdigit() else 0.8


def fitted(text: str, room: float, lines: int | None = 1, *, bold: bool = False) -> list[str]:
    """Broken into lines no wider than ``room``."""
    if ems(text, bold=bold) <= room + 1e-9:
        return [text]
    for characters in range(int(1.2 * room * width(text) / ems(text, bold=bold)), 4, -1):
        broken = wrapped(text, characters, lines)
        if all(ems(line, bold=bold) <= room for line in broken):
            return broken
    return wrapped(text, 4, lines)


def tint(colour: str, strength: float) -> str:
    """From white, at 0, to the colour itself."""
    channels = bytes.fromhex(colour[1:])
    return "#" + bytes(round(255 - (255 - each) * strength) for each in channels).hex()
