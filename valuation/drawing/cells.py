"""Which of a heatmap's cells show their value, and where each region's name goes."""

import numpy as np
from scipy.ndimage import distance_transform_edt

from valuation.checks import Floats
from valuation.content.charts import Heatmap

_STRIDES = (1, 2, 3, 4, 5, 10, 20, 25, 50, 100)


def written_cells(chart: Heatmap, characters: int, lines: int = 11) -> tuple[range, range]:
    """Rows and columns, for a map with room for so many characters and lines: all, if they fit."""
    extremes = np.nanmin(chart.values), np.nanmax(chart.values)
    longest = max(len(chart.scale.text(limit)) for limit in extremes)
    return _spaced(len(chart.ys), lines), _spaced(len(chart.xs), characters // (longest + 1))


def cell_texts(chart: Heatmap, rows: range, columns: range) -> list[list[str]]:
    """A figure gives way to the ring, which would hide a digit."""

    def text(row: int, column: int) -> str:
        x, y = chart.current or (np.inf, np.inf)
        across = abs(chart.xs[column] - x) / (chart.xs[1] - chart.xs[0]) / columns.step
        up = abs(chart.ys[row] - y) / (chart.ys[1] - chart.ys[0]) / rows.step
        value = chart.values[row, column]
        return chart.scale.text(value) if np.isfinite(value) and max(across, up) > 0.45 else ""

    return [[text(row, column) for column in columns] for row in rows]


def _spaced(count: int, most: int) -> range:
    """Clear of the edges, since a figure is wider than its cell."""
    stride = next((each for each in _STRIDES if count // each <= max(most, 2)), _STRIDES[-1])
    start = stride if 1 < stride <= 5 else stride // 2
    return range(start, count - stride // 2, stride)


def captions(chart: Heatmap, lines: Floats) -> list[tuple[float, float, str]]:
    """Each region's x, y and name: deep inside it, and midway between two ``lines`` of figures."""
    regions, placed = np.array(chart.regions), []
    heights = (lines[1:] + lines[:-1]) / 2
    rows = np.abs(chart.ys - heights[:, None]).argmin(axis=1)
    inner = np.abs(np.linspace(-1, 1, len(chart.xs))) < 0.8
    for name in np.unique(regions).tolist():
        inside = np.pad(regions == name, 1)
        depth = distance_transform_edt(inside, sampling=1 / np.array(inside.shape))[1:-1, 1:-1][
            rows
        ]
        depth *= np.where(inner, 1, 1e-3)
        if depth.any():
            row, column = np.unravel_index(depth.argmax(), depth.shape)
            placed.append((float(chart.xs[column]), float(heights[row]), name))
    return placed


def anchor(chart: Heatmap, x: float) -> str:
    """The side of a caption that stands at ``x``, so that it stays on the map."""
    share = (x - chart.xs[0]) / (chart.xs[-1] - chart.xs[0])
    return "left" if share < 0.15 else "right" if share > 0.85 else "center"
