"""Charts described once, as data. The screen, pictures and slides each draw these."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from valuation.checks import Floats
from valuation.content.elements.figures import Figure
from valuation.content.elements.scales import Numbers, Scale

Style: TypeAlias = Literal["line", "dashed", "points", "columns", "band"]
Rows: TypeAlias = list[list[str | float]]

# Blue against orange survives every common colour blindness, and these read on white and on black.
BLUE = "#2b7bba"
ORANGE = "#dd7e1f"
GREY = "#8b949e"
TEAL = "#1a9e8c"
PURPLE = "#a077bd"
GOLD = "#b8a126"
PALETTE = (BLUE, ORANGE, GREY, TEAL, PURPLE, GOLD)
NAVY = "#3f5f9e"
RUST = "#b5533c"
MINT = "#9fd6ce"
RING = "#b0126b"

# Text and rules on white paper.
INK = "#1f2933"
MUTED = "#57616b"
RULE = "#dfe3e7"


@dataclass(frozen=True, eq=False)
class BarSet:
    """A bar for each row. NaN leaves a row empty."""

    name: str
    colour: str
    ends: Numbers
    starts: Numbers | None = None

    @property
    def spans(self) -> list[tuple[float, float]]:
        """Each bar's start and end. Without ``starts``, all start at zero."""
        starts = np.zeros(len(self.ends)) if self.starts is None else self.starts
        return [(float(start), float(end)) for start, end in zip(starts, self.ends, strict=True)]


@dataclass(frozen=True, eq=False)
class Bars:
    """Horizontal bars. ``labels`` stand in a column of their own, so they never collide."""

    key: str
    title: str
    note: str
    rows: Sequence[str]
    scale: Scale
    sets: Sequence[BarSet]
    labels: Sequence[str] = ()
    side_by_side: bool = False
    joins: Numbers = ()  # where a line links each row to the next, as in a waterfall

    @property
    def extent(self) -> tuple[float, float]:
        """The two ends of the axis, which includes zero."""
        values = [end for bars in self.sets for end in bars.ends]
        values += [start for bars in self.sets if bars.starts is not None for start in bars.starts]
        return self.scale.extent(values, with_zero=True)

    def lane(self, position: int) -> tuple[float, float]:
        """The offset from a row's centre, and the thickness, of one set's bars."""
        if not self.side_by_side:
            return 0.0, 0.6
        count = len(self.sets)
        thickness = 0.76 / count
        middle = (count - 1) / 2
        return (position % count - middle) * thickness, thickness

    def data(self) -> Rows:
        """Headings, and then a row for each bar."""
        heading = self.scale.heading
        rows: Rows = [["Item", "Series", f"From: {heading}", f"To: {heading}"]]
        for position, name in enumerate(self.rows):
            for bars in self.sets:
                start, end = bars.spans[position]
                if math.isfinite(end):
                    rows.append([name, bars.name, start, end])
        return rows


@dataclass(frozen=True, eq=False)
class Series:
    """Columns stack, gains above zero and losses below. A band runs from ``low`` to ``y``."""

    name: str
    colour: str
    x: Numbers
    y: Numbers
    style: Style = "line"
    low: Numbers = ()


@dataclass(frozen=True, eq=False)
class Plot:
    """Lines, points, columns and bands over two axes. ``with_zero`` keeps zero on the y axis."""

    key: str
    title: str
    note: str
    x: Scale
    y: Scale
    series: Sequence[Series]
    with_zero: bool = True

    @property
    def spacing(self) -> float:
        """From one column to the next."""
        xs = self.series[0].x
        return float(xs[1] - xs[0]) if len(xs) > 1 else 1.0

    def bases(self) -> list[Floats]:
        """Where each series of columns starts; zeros for the others."""
        bases = []
        stacked: list[Floats] = []
        for series in self.series:
            heights = np.asarray(series.y, dtype=float)
            base = np.zeros(len(heights))
            if series.style == "columns":
                for below in stacked:
                    base += np.where(np.sign(below) == np.sign(heights), below, 0)
                stacked.append(heights)
            bases.append(base)
        return bases

    @property
    def x_extent(self) -> tuple[float, float]:
        """The two ends of the x axis. A histogram's columns fill it from edge to edge."""
        xs = [x for series in self.series for x in series.x]
        if self.series[0].style == "columns" and self.x.kind == "number":
            return min(xs) - self.spacing / 2, max(xs) + self.spacing / 2
        return self.x.extent(xs)

    @property
    def y_extent(self) -> tuple[float, float]:
        """The two ends of the y axis, with room for stacked columns and for bands."""
        tops = [base + series.y for base, series in zip(self.bases(), self.series, strict=True)]
        values = np.concatenate([*tops, *(series.low for series in self.series)])
        return self.y.extent(values, with_zero=self.with_zero)

    def data(self) -> Rows:
        """Headings, and then a row for each point. A band counts as two series."""
        rows: Rows = [["Series", self.x.heading, self.y.heading]]
        for series in self.series:
            lines = {series.name: series.y}
            if len(series.low):
                lines = {f"{series.name} (lower)": series.low, f"{series.name} (upper)": series.y}
            for name, values in lines.items():
                for x, y in zip(series.x, values, strict=True):
                    rows.append([name, self.x.datum(x), self.y.datum(y)])
        return rows


@dataclass(frozen=True)
class Kind:
    """What a colour stands for. On a map it deepens as values rise, or else as they fall."""

    name: str
    colour: str
    deepens_upwards: bool = True


ABOVE_ZERO = Kind("Zero or above", BLUE)
BELOW_ZERO = Kind("Below zero", ORANGE, deepens_upwards=False)


@dataclass(frozen=True, eq=False)
class Heatmap:
    """``values`` has a row for each of ``ys`` and a column for each of ``xs``; NaN is blank.

    ``regions`` has each cell's kind, which is otherwise its sign. If the map shows only some levels
    of a finer grid, ``finer`` values that grid, together with the map's own levels.
    """

    key: str
    title: str
    note: str
    x: Scale
    y: Scale
    scale: Scale
    xs: Floats
    ys: Floats
    values: Floats
    regions: Sequence[Sequence[Kind]] = ()
    current: tuple[float, float] | None = None
    flagged: Sequence[tuple[float, float]] = ()
    finer: Callable[[], "Heatmap"] | None = None

    @property
    def kinds(self) -> Sequence[Sequence[Kind]]:
        """Each cell's kind. A value that rounds to zero is not below it."""
        if self.regions:
            return self.regions
        below = self.values < -self.scale.last_digit / 2
        return [[BELOW_ZERO if is_below else ABOVE_ZERO for is_below in row] for row in below]

    @property
    def is_flat(self) -> bool:
        """Whether every cell shows the same figure."""
        return bool(np.nanmax(self.values) - np.nanmin(self.values) < self.scale.last_digit / 2)

    def whole(self) -> "Heatmap":
        """The map with every level of its grid, which may have to be valued first."""
        return self.finer() if self.finer else self

    def data(self) -> Rows:
        """Headings, and then a row for each cell of the whole grid.

        With ``regions``, each cell that the map shows has its verdict. Finding one for every other
        cell would take twice as long as valuing the grid.
        """
        grid = self.whole()
        verdicts = {
            (self.ys[row], self.xs[column]): self.regions[row][column].name
            for row, column in np.argwhere(np.isfinite(self.values))
            if self.regions
        }
        rows: Rows = [[self.y.heading, self.x.heading, self.scale.heading]]
        if verdicts:
            rows[0].append("Verdict (cells on the map)")
        for (row, column), value in np.ndenumerate(grid.values):
            y, x = float(grid.ys[row]), float(grid.xs[column])
            rows.append([y, x, self.scale.datum(value)])
            if verdicts:
                rows[-1].append(verdicts.get((y, x), ""))
        return rows


@dataclass(frozen=True)
class Span:
    """A stretch of a lane, in the colour of its kind."""

    start: float
    end: float
    kind: Kind


@dataclass(frozen=True)
class Lane:
    """``label`` is the figure that it leads to. A ``faint`` lane is one that may not happen.

    On a timeline, ``detail`` goes with the name, and ``caption`` with the ``gate``, a year. The
    spans of a ``window`` lie in a thin strip under the others.
    """

    name: str
    label: str
    spans: Sequence[Span] = ()
    strong: bool = False
    faint: bool = False
    detail: str = ""
    gate: float | None = None
    caption: str = ""
    window: Sequence[Span] = ()


class LaneHeadings(NamedTuple):
    """What stands over the lanes' names, and over their labels."""

    names: str = ""
    labels: str = ""


_NO_HEADINGS = LaneHeadings()


@dataclass(frozen=True, eq=False)
class Lanes:
    """A row of spans for each name: over the years of a ``timeline``, or else from zero.

    ``table`` has the same in words and figures, under its headings. A line marks ``today``.
    """

    key: str
    title: str
    note: str
    lanes: Sequence[Lane]
    table: Sequence[Sequence[str]]
    timeline: Scale | None = None
    headings: LaneHeadings = _NO_HEADINGS
    today: int | None = None

    def data(self) -> Rows:
        """The table, with each figure as its number."""
        return raw(self.table)


Chart: TypeAlias = Bars | Plot | Heatmap | Lanes


def raw(rows: Sequence[Sequence[str]]) -> Rows:
    """With each figure as its number."""
    return [[cell.value if isinstance(cell, Figure) else cell for cell in row] for row in rows]


def thinned(count: int, most: int) -> range:
    """Evenly spaced positions, for a grid that is too fine to print whole."""
    gaps = count - 1
    least = max(math.ceil(gaps / (most - 1)), 1)
    for stride in range(least, 2 * least):
        if gaps % stride == 0:  # so the last position is kept
            return range(0, count, stride)
    return range(0, count, least)
