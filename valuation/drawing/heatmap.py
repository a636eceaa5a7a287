"""Lays out a heatmap as a table: a figure in every cell, and lines only between cells."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.content.elements.charts import INK, RING, Heatmap, Kind, thinned
from valuation.content.elements.scales import Scale
from valuation.drawing.scene import Box, Line, Scene, ems, fitted, tint

# Lengths, in ems. From the top: the key, the titles, the cells, their ticks, and one more title.
_KEY_NAME_HEIGHT = 1.4  # for each of its lines
_KEY_SHADES_HEIGHT = 1.9
_TITLE_HEIGHT = 1.7
_CELLS_HEIGHT = 23.0
_TICKS_HEIGHT = 1.6
_CELLS_LEFT = 4.6
_CURRENT_KEY_WIDTH = 8
_LEAST_KEY, _USUAL_KEY = 9, 14  # the widths of one kind's key

_MOST_WRITTEN = 16  # columns; a finer map shows colours alone
_MOST_TICKS = 7  # on such a map
_KEY_STEPS = 6

# Tints, both light enough for dark figures.
_PALEST = 0.16
_DEEPEST = 0.66


class _Cell(NamedTuple):
    """The first row is the lowest."""

    row: int
    column: int


class _Range(NamedTuple):
    low: float
    high: float


def heatmap_scene(chart: Heatmap, width: float, smallest: float) -> Scene:
    """Type shrinks to fit as far as ``smallest``. Then names wrap, and figures are thinned."""
    return _Layout(chart, width, smallest).scene()


@dataclass
class _Layout:
    chart: Heatmap
    width: float
    smallest: float

    def scene(self) -> Scene:
        boxes = [*self._key(), *self._titles(), *self._row_ticks(), *self._column_ticks()]
        boxes += self._cells()
        if self._current:
            boxes.append(self._cell_box(self._current, outline=RING))
        height = self._cells_bottom + _TICKS_HEIGHT + _TITLE_HEIGHT
        return Scene(self.width, height, boxes=boxes, lines=self._borders())

    def _size(self, wanted: float) -> float:
        return max(wanted, self.smallest)

    def _spaced(self, text_width: float) -> range:
        """The columns that have room for text this wide, among them the current one."""
        stride = math.ceil((text_width * self.smallest + 0.2) / self._cell_width)
        first = self._current.column % stride if self._current else 0
        return range(first, len(self.chart.xs), stride)

    # Where the cells are.

    @cached_property
    def _cells_bottom(self) -> float:
        return self._key_height + _TITLE_HEIGHT + _CELLS_HEIGHT

    @cached_property
    def _cells_width(self) -> float:
        return self.width - _CELLS_LEFT

    @cached_property
    def _cell_width(self) -> float:
        return self._cells_width / len(self.chart.xs)

    @cached_property
    def _cell_height(self) -> float:
        return _CELLS_HEIGHT / len(self.chart.ys)

    def _left(self, column: int) -> float:
        return _CELLS_LEFT + column * self._cell_width

    def _top(self, row: int) -> float:
        return self._cells_bottom - (row + 1) * self._cell_height

    def _cell_box(self, cell: _Cell, **look: Any) -> Box:
        x = self._left(cell.column)
        y = self._top(cell.row)
        return Box(x, y, self._cell_width, self._cell_height, **look)

    @cached_property
    def _current(self) -> _Cell | None:
        """The cell nearest to the current case."""
        if not self.chart.current:
            return None
        x, y = self.chart.current
        return _Cell(
            row=int(np.abs(self.chart.ys - y).argmin()),
            column=int(np.abs(self.chart.xs - x).argmin()),
        )

    # Their colours and figures.

    @cached_property
    def _is_written(self) -> bool:
        return len(self.chart.xs) <= _MOST_WRITTEN

    @cached_property
    def _ranges(self) -> dict[Kind, _Range]:
        """Of each kind's values, in the order of the key."""
        found: dict[Kind, list[float]] = {}
        for kinds, values in zip(self.chart.kinds, self.chart.values.tolist(), strict=True):
            for kind, value in zip(kinds, values, strict=True):
                if np.isfinite(value):
                    found.setdefault(kind, []).append(value)
        ranges = {kind: _Range(min(values), max(values)) for kind, values in found.items()}
        in_order = sorted(ranges, key=lambda kind: (kind.deepens_upwards, ranges[kind]))
        return {kind: ranges[kind] for kind in in_order}

    def _shade(self, kind: Kind, value: float) -> str:
        """Each kind's shades span its own values. A difference too small to show gets none."""
        low, high = self._ranges[kind]
        depth = 0.3
        if high - low > self.chart.scale.last_digit:
            from_palest = value - low if kind.deepens_upwards else high - value
            depth = from_palest / (high - low)
        return tint(kind.colour, _PALEST + (_DEEPEST - _PALEST) * depth)

    @cached_property
    def _decimals(self) -> int:
        """Those that give the largest figure four digits."""
        scale = self.chart.scale
        if scale.kind == "percent":
            return scale.decimals
        largest = float(np.nanmax(np.abs(self.chart.values))) / scale.divisor
        most = scale.decimals + 3 if scale.divisor > 1 else scale.decimals
        enough = (decimals for decimals in range(4) if largest * 10**decimals >= 1000)
        return min(next(enough, 4), most)

    def _figure(self, value: float) -> str:
        return self.chart.scale.text(value / self.chart.scale.divisor, self._decimals)

    def _cells(self) -> list[Box]:
        chart = self.chart
        longest = max(ems(self._figure(end)) for ends in self._ranges.values() for end in ends)
        fitting = min((self._cell_width - 0.4) / longest, 1.0)
        size = self._size(fitting if self._is_written else 0.8)
        written = self._spaced(longest) if self._is_written else ()
        kinds = chart.kinds
        flagged = set(chart.flagged)
        xs = chart.xs.tolist()
        ys = chart.ys.tolist()
        x_labels = [chart.x.level(x) for x in xs]
        y_labels = [chart.y.level(y) for y in ys]

        boxes = []
        for (row, column), value in np.ndenumerate(chart.values):
            cell = _Cell(row, column)
            if (xs[column], ys[row]) in flagged:
                boxes.append(self._cell_box(cell, text="×", align="center", size=size))
            elif np.isfinite(value):
                box = self._cell_box(
                    cell,
                    text=self._figure(value) if column in written else "",
                    align="center",
                    fill=self._shade(kinds[row][column], value),
                    colour=INK,
                    bold=cell == self._current,
                    size=size,
                    hint=f"{y_labels[row]}, {x_labels[column]}: {chart.scale.in_full(value)}",
                    part="cell",
                )
                boxes.append(box)
        return boxes

    def _borders(self) -> list[Line]:
        """Between cells of different kinds."""
        if not self._is_written:
            return []
        kinds = self.chart.kinds
        lines = []
        for row, column in np.ndindex(*self.chart.values.shape):
            left = self._left(column)
            top = self._top(row)
            if column > 0 and kinds[row][column] != kinds[row][column - 1]:
                lines.append(Line(left, top, 0, self._cell_height, colour=INK, weight=1.5))
            if row > 0 and kinds[row][column] != kinds[row - 1][column]:
                bottom = top + self._cell_height
                lines.append(Line(left, bottom, self._cell_width, 0, colour=INK, weight=1.5))
        return lines

    # What stands around them.

    def _titles(self) -> list[Box]:
        chart = self.chart
        half = self.width / 2
        top = self._key_height
        of_rows = Box(0, top, half, _TITLE_HEIGHT, text=chart.y.title, muted=True)
        of_values = Box(
            half, top, half, _TITLE_HEIGHT, text=chart.scale.title, align="right", bold=True
        )
        of_columns = Box(
            x=_CELLS_LEFT,
            y=self._cells_bottom + _TICKS_HEIGHT,
            width=self._cells_width,
            height=_TITLE_HEIGHT,
            text=chart.x.title,
            align="center",
            muted=True,
        )
        return [of_rows, of_values, of_columns]

    def _row_ticks(self) -> list[Box]:
        current_row = self._current.row if self._current else None
        return [
            Box(
                x=0,
                y=self._top(row) + self._cell_height / 2 - 0.7,
                width=_CELLS_LEFT - 0.5,
                height=1.4,
                text=label,
                align="right",
                bold=row == current_row,
            )
            for row, label in self._labels(self.chart.y, self.chart.ys).items()
        ]

    def _column_ticks(self) -> list[Box]:
        current_column = self._current.column if self._current else None
        labels = self._labels(self.chart.x, self.chart.xs)
        widest = max(ems(label, bold=True) for label in labels.values())
        if self._is_written:
            labels = {column: labels[column] for column in self._spaced(widest)}
        room = self._cells_width / len(labels)
        size = self._size(min((room - 0.3) / widest, 1.0))
        boxes = []
        for column, label in labels.items():
            centred = self._left(column) + (self._cell_width - room) / 2
            box = Box(
                x=min(centred, self.width - room),
                y=self._cells_bottom,
                width=room,
                height=_TICKS_HEIGHT,
                text=label,
                align="center",
                bold=column == current_column,
                size=size,
            )
            boxes.append(box)
        return boxes

    def _labels(self, scale: Scale, levels: Floats) -> dict[int, str]:
        """By row or by column, for those that get one."""
        places = range(len(levels)) if self._is_written else thinned(len(levels), _MOST_TICKS)
        return {place: scale.level(levels[place]) for place in places}

    @cached_property
    def _key_names(self) -> dict[Kind, Box]:
        """Each is as wide as its kind's part of the key."""
        needs = {kind: max(ems(kind.name, bold=True), _LEAST_KEY) + 1 for kind in self._ranges}
        scale = (self._cells_width - (_CURRENT_KEY_WIDTH + 0.5)) / sum(needs.values())
        size = self._size(min(scale, 0.95))
        names = {}
        x = _CELLS_LEFT
        for kind, need in needs.items():
            room = min(need * scale, max(need, _USUAL_KEY))
            lines = fitted(kind.name, room / size - 0.5, lines=None, bold=True)
            height = _KEY_NAME_HEIGHT * len(lines)
            text = "\n".join(lines)
            names[kind] = Box(x, 0, room, height, text=text, bold=True, size=size, part="key")
            x += room
        return names

    @cached_property
    def _key_height(self) -> float:
        return max(name.height for name in self._key_names.values()) + _KEY_SHADES_HEIGHT

    def _key(self) -> list[Box]:
        top = self._key_height - _KEY_SHADES_HEIGHT
        boxes = [box for kind in self._ranges for box in self._key_of(kind, top)]
        if self._current:
            current = Box(
                x=self.width - _CURRENT_KEY_WIDTH,
                y=top - 0.1,
                width=_CURRENT_KEY_WIDTH,
                height=1.5,
                text="Current case",
                align="center",
                outline=RING,
                size=self._size(0.9),
            )
            boxes.append(current)
        return boxes

    def _key_of(self, kind: Kind, top: float) -> list[Box]:
        """A kind's name, over its shades from its lowest figure to its highest."""
        low, high = self._ranges[kind]
        name = self._key_names[kind]
        strip = Box(name.x, top, name.width - 1, 1.3, part="key")

        step = strip.width / _KEY_STEPS
        shades = [
            replace(strip, x=name.x + place * step, width=step, fill=self._shade(kind, value))
            for place, value in enumerate(np.linspace(low, high, _KEY_STEPS).tolist())
        ]
        lowest = self._figure(low)
        highest = self._figure(high)
        ends = lowest if lowest == highest else f"{lowest} to {highest}"
        figures = replace(strip, text=ends, align="center", colour=INK, size=self._size(0.9))
        return [replace(name, y=top - name.height), *shades, figures]
