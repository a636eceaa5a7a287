"""Which of a heatmap's cells show their value, and where each region's name goes."""

import numpy as np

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
        value, hidden = (
            chart.values[row, column],
            _is_ringed(chart, chart.xs[column], chart.ys[row]),
        )
        return chart.scale.text(value) if np.isfinite(value) and not hidden else ""

    return [[text(row, column) for column in columns] for row in rows]


def _spaced(count: int, most: int) -> range:
    """Clear of the edges, since a figure is wider than its cell."""
    stride = next((each for each in _STRIDES if count // each <= max(most, 2)), _STRIDES[-1])
    start = stride if 1 < stride <= 5 else stride // 2
    return range(start, count - stride // 2, stride)


def _is_ringed(chart: Heatmap, x: float, y: float, reach: float = 0.06) -> bool:
    across, up = chart.current or (np.inf, np.inf)
    return bool(
        abs(x - across) < reach * np.ptp(chart.xs) and abs(y - up) < 0.05 * np.ptp(chart.ys)
    )


def captions(chart: Heatmap, lines: Floats) -> list[tuple[float, float, str]]:
    """Each region's x, y and name: where it is wide, midway between two ``lines`` of figures."""
    regions, placed = np.array(chart.regions), []
    for name in np.unique(regions).tolist():
        places = []
        for y in ((lines[1:] + lines[:-1]) / 2).tolist():
            inside = regions[np.abs(chart.ys - y).argmin()] == name
            for start, stop in np.flatnonzero(np.diff(inside, prepend=0, append=0)).reshape(-1, 2):
                x, share = _along(chart, start, stop), (stop - start) / len(inside)
                central = -abs(y - chart.ys.mean())
                places.append((not _is_ringed(chart, x, y, 0.18), round(share, 1), central, x, y))
        placed += [(*max(places)[3:], name)] if places else []
    return placed


def _along(chart: Heatmap, start: int, stop: int) -> float:
    """The middle of these columns, or the map's edge if they are few and reach it."""
    count = len(chart.xs)
    if stop - start < 0.3 * count and (start == 0 or stop == count):
        return float(chart.xs[-1 if start else 0])
    return float(chart.xs[start:stop].mean())


def anchor(chart: Heatmap, x: float) -> str:
    """The side of a caption that stands at ``x``, so that it stays on the map."""
    return {chart.xs[0]: "left", chart.xs[-1]: "right"}.get(x, "center")
