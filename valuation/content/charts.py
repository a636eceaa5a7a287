"""Charts described once, as data. The screen, pictures and slides each draw these."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal, TypeAlias

import numpy as np

from valuation.checks import Floats
from valuation.content import figures
from valuation.content.figures import Money

Numbers: TypeAlias = Sequence[float] | Floats
Style: TypeAlias = Literal["line", "dashed", "points", "columns", "band"]
Rows: TypeAlias = list[list[str | float]]

# Blue against orange survives every common colour blindness, and these read on white and on black.
BLUE, ORANGE, GREY, TEAL, PURPLE, GOLD = PALETTE = (
    "#2b7bba",
    "#dd7e1f",
    "#8b949e",
    "#1a9e8c",
    "#a077bd",
    "#b8a126",
)
NAVY, RUST, RING = "#3f5f9e", "#b5533c", "#b0126b"
INK, MUTED, RULE = "#1f2933", "#57616b", "#dfe3e7"  # on white paper
# Light enough at both ends for black figures.
DIVERGING = ("#e28b2d", "#f1c592", "#f8f7f4", "#a9cbe6", "#5a9dd0")

_DAY_ZERO = date(1899, 12, 30)  # dates are counted as spreadsheets count them


def day_number(day: date) -> float:
    return float((day - _DAY_ZERO).days)


@dataclass(frozen=True)
class Scale:
    """An axis. Its title carries the unit; percentages are held as fractions."""

    title: str
    kind: Literal["number", "percent", "year", "whole", "date"] = "number"
    decimals: int = 0

    @classmethod
    def money(cls, what: str, money: Money) -> "Scale":
        return cls(f"{what} ({money.unit})", decimals=money.decimals)

    def text(self, value: float, decimals: int | None = None) -> str:
        decimals = self.decimals if decimals is None else decimals
        if self.kind == "date":
            return str(_DAY_ZERO + timedelta(days=value))
        if self.kind == "year":
            return f"{value:.0f}"
        return (figures.percent if self.kind == "percent" else figures.number)(value, decimals)

    def labels(self, values: Numbers) -> list[str]:
        """Round values, all with the fewest decimals that tell them apart."""
        decimals = figures.decimals_needed(
            np.multiply(values, 100 if self.kind == "percent" else 1)
        )
        return [self.text(value, decimals) for value in values]

    def ticks(self, low: float, high: float, most: int = 6) -> tuple[list[float], list[str]]:
        if self.kind == "date" and high - low > 3 * 366:
            first, last = (int(self.text(day)[:4]) for day in (low, high))
            years, labels = Scale("", "year").ticks(first + 1, last, most)
            return [day_number(date(int(year), 1, 1)) for year in years], labels
        step = self.step(low, high, most)
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        values = [count * step for count in counts]
        return values, self.labels(values)

    def step(self, low: float, high: float, most: int = 6) -> float:
        rough = max((high - low) / most, 1e-4 if self.kind in ("number", "percent") else 1)
        power = 10.0 ** math.floor(math.log10(rough))
        return next(size * power for size in (1, 2, 5, 10) if size * power >= rough * (1 - 1e-9))

    def extent(self, values: Numbers, *, with_zero: bool = False) -> tuple[float, float]:
        """Room for every finite value, with a little to spare."""
        finite = [value for value in values if math.isfinite(value)] + [0.0] * with_zero
        low, high = min(finite, default=0.0), max(finite, default=0.0)
        spare = 0.04 * (high - low)
        if high - low < self.last_digit:  # or rounding noise would fill the chart
            spare = 0.01 if self.kind == "percent" else 1.0
        if self.kind in ("year", "whole"):
            spare = max(spare / 2, 0.7)
        return (0.0 if low == 0 and with_zero else low - spare), high + spare

    def datum(self, value: float) -> str | float:
        if not math.isfinite(value):
            return ""
        return self.text(value) if self.kind == "date" else float(value)

    @property
    def last_digit(self) -> float:
        return 10.0**-self.decimals / (100 if self.kind == "percent" else 1)

    @property
    def heading(self) -> str:
        """The title of a column of raw data."""
        return f"{self.title}, as a fraction" if self.kind == "percent" else self.title


@dataclass(frozen=True, eq=False)
class BarSet:
    """A bar, or with ``points`` a marker at ``ends``, for each row. NaN leaves a row empty."""

    name: str
    colour: str
    ends: Numbers
    starts: Numbers | None = None
    points: bool = False

    @property
    def spans(self) -> list[tuple[float, float]]:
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
        values = [end for bars in self.sets for end in bars.ends]
        values += [start for bars in self.sets if bars.starts is not None for start in bars.starts]
        return self.scale.extent(values, with_zero=self.scale.kind != "year")

    def lane(self, position: int) -> tuple[float, float]:
        """The offset from a row's centre, and the thickness, of one set's bars."""
        count = len(self.sets) if self.side_by_side else 1
        thickness = (0.76 if self.side_by_side else 0.6) / count
        return (position % count - (count - 1) / 2) * thickness, thickness

    def data(self) -> Rows:
        rows: Rows = [
            ["Item", "Series", f"From: {self.scale.heading}", f"To: {self.scale.heading}"]
        ]
        for position, name in enumerate(self.rows):
            for bars in self.sets:
                start, end = bars.spans[position]
                if math.isfinite(end):
                    rows.append([name, bars.name, "" if bars.points else start, end])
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
    key: str
    title: str
    note: str
    x: Scale
    y: Scale
    series: Sequence[Series]
    with_zero: bool = True

    def bases(self) -> list[Floats]:
        """Where each series of columns starts; zeros for the others."""
        bases, stacked = [], list[Floats]()
        for series in self.series:
            heights, base = np.asarray(series.y, dtype=float), np.zeros(len(series.y))
            if series.style == "columns":
                for below in stacked:
                    base += np.where(np.sign(below) == np.sign(heights), below, 0)
                stacked.append(heights)
            bases.append(base)
        return bases

    @property
    def x_extent(self) -> tuple[float, float]:
        return self.x.extent([x for series in self.series for x in series.x])

    @property
    def y_extent(self) -> tuple[float, float]:
        tops = [base + s.y for base, s in zip(self.bases(), self.series, strict=True)]
        values = np.concatenate([*tops, *(series.low for series in self.series)])
        return self.y.extent(values, with_zero=self.with_zero)

    def data(self) -> Rows:
        rows: Rows = [["Series", self.x.heading, self.y.heading]]
        for series in self.series:
            edges = {" (lower)": series.low, " (upper)": series.y} if len(series.low) else {}
            for suffix, values in (edges or {"": series.y}).items():
                rows += [
                    [series.name + suffix, self.x.datum(x), self.y.datum(y)]
                    for x, y in zip(series.x, values, strict=True)
                ]
        return rows


@dataclass(frozen=True, eq=False)
class Contour:
    """``points`` has an x and a y in each row."""

    points: Floats
    dashed: bool = False


@dataclass(frozen=True, eq=False)
class Heatmap:
    """``values`` has a row for each of ``ys`` and a column for each of ``xs``; NaN is blank.

    ``regions`` has the name of the region in which each cell lies.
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
    contours: Sequence[Contour] = ()
    regions: Sequence[Sequence[str]] = ()
    current: tuple[float, float] | None = None
    flagged: Sequence[tuple[float, float]] = ()

    @property
    def limits(self) -> tuple[float, float]:
        """Centred on zero, and no narrower than the last digit, so that noise gets no colour."""
        reach = max(float(np.nanmax(np.abs(self.values))), self.scale.last_digit)
        return -reach, reach

    def data(self) -> Rows:
        rows: Rows = [[self.y.heading, self.x.heading, self.scale.heading]]
        for (row, column), value in np.ndenumerate(self.values):
            rows.append([float(self.ys[row]), float(self.xs[column]), self.scale.datum(value)])
        return rows


Chart: TypeAlias = Bars | Plot | Heatmap


def cell_extent(levels: Floats) -> tuple[float, float]:
    half = float(levels[1] - levels[0]) / 2 if len(levels) > 1 else 0.005
    return float(levels[0]) - half, float(levels[-1]) + half


def thinned(count: int, most: int) -> range:
    """Evenly spaced positions, for a grid that is too fine to print whole."""
    least = max(math.ceil((count - 1) / (most - 1)), 1)
    exact = (stride for stride in range(least, 2 * least) if (count - 1) % stride == 0)
    return range(0, count, next(exact, least))
