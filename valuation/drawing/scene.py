"""A picture as boxes and lines, laid out once for the screen, images and slides.

Lengths are in ems, from the top left. Whoever draws a scene may stretch it sideways.
"""

from dataclasses import dataclass, field
from typing import Literal

from valuation.drawing.labels import width, wrapped

CHARACTER = 0.6  # ems; the average in a wide font, such as DejaVu Sans or Verdana
BOLD_CHARACTER = 0.67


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
    return width(text) * (BOLD_CHARACTER if bold else CHARACTER)


def fitted(text: str, room: float, lines: int = 1, *, bold: bool = False) -> list[str]:
    return wrapped(text, max(int(room / ems("n", bold=bold) + 1e-9), 4), lines)


def tint(colour: str, strength: float) -> str:
    """From white, at 0, to the colour itself."""
    channels = bytes.fromhex(colour[1:])
    return "#" + bytes(round(255 - (255 - each) * strength) for each in channels).hex()
