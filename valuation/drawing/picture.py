"""Charts as PNG and SVG, with Matplotlib and no browser."""

import io
import threading
import warnings
from importlib.util import find_spec
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from valuation.content.charts import (
    DIVERGING,
    GREY,
    INK,
    MUTED,
    RING,
    RULE,
    Bars,
    Chart,
    Heatmap,
    Plot,
    Scale,
    cell_extent,
)
from valuation.drawing import fonts
from valuation.drawing.cells import anchor, captions, cell_texts, written_cells
from valuation.drawing.labels import legend_name, row_lines, wrapped

COLOUR_MAP = LinearSegmentedColormap.from_list("", DIVERGING)
_WIDTH = 8.0  # inches
_DPI = 180
_MAP_CHARACTERS = 88
_ONE_PICTURE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"
_STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": INK,
    "grid.color": RULE,
    "svg.fonttype": "path",
    "svg.hashsalt": "concession-lab",
}
_MARKS: dict[str, Any] = {
    "marker": "D",
    "markersize": 7,
    "markeredgecolor": "white",
    "linestyle": "",
}
# Matplotlib's settings are global, and the server runs each user in a thread.
_LOCK = threading.Lock()


def svg(chart: Chart, stamp: str | None = None) -> str:
    """With a ``stamp`` the picture stands alone: title, note and all."""
    return _saved(chart, stamp, "svg").decode()


def png(chart: Chart, stamp: str, drawing: str | None = None) -> bytes:
    """Typst, if it is installed, converts an SVG ``drawing`` sooner, and in another thread."""
    if not (drawing and find_spec("typst")):
        return _saved(chart, stamp, "png")
    import typst

    return typst.compile(
        _ONE_PICTURE, format="png", ppi=_DPI, ignore_system_fonts=True, sys_inputs={"svg": drawing}
    )


def _saved(chart: Chart, stamp: str | None, kind: str) -> bytes:
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # fonts.coverage tells the user
        matplotlib.rcdefaults()
        families = fonts.coverage(chart_text(chart) + (stamp or "")).families
        matplotlib.rcParams.update(_STYLE | {"font.family": list(families)})
        file, metadata = io.BytesIO(), {"Title": chart.title, "Description": stamp or chart.note}
        _figure(chart, stamp).savefig(file, format=kind, dpi=_DPI, metadata=metadata)
        return file.getvalue()


def chart_text(chart: Chart) -> str:
    if isinstance(chart, Bars):
        names = [*chart.rows, chart.scale.title]
    elif isinstance(chart, Plot):
        names = [chart.y.title, *(series.name for series in chart.series)]
    else:
        names = [chart.scale.title]
    return " ".join([chart.title, chart.note, *names])


def _figure(chart: Chart, stamp: str | None) -> Figure:
    # In a paper, a lower chart leaves less of a page empty when it must move to the next.
    height = (3.8 if isinstance(chart, Heatmap) else 3.1) + 0.7 * bool(stamp)
    if isinstance(chart, Bars):
        tall = chart.side_by_side or any(len(row_lines(name)) > 1 for name in chart.rows)
        height = 1.1 + max(len(chart.rows) * (0.36 if tall else 0.29), 1.2)
    title = wrapped(chart.title, 72) if stamp else []
    footer = [*wrapped(chart.note, 125), *wrapped(stamp, 125)] if stamp else []
    above, below = 0.24 * len(title) + 0.12 * bool(stamp), 0.16 * len(footer) + 0.1 * bool(stamp)
    total = above + height + below
    layout = ConstrainedLayoutEngine(rect=(0.015, below / total, 0.97, height / total))
    figure = Figure(figsize=(_WIDTH, total), facecolor="white", layout=layout)
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, pad=5)
    if isinstance(chart, Bars):
        entries = _bars(axes, chart)
    else:
        entries = _plot(axes, chart) if isinstance(chart, Plot) else _heatmap(axes, chart)
    if len(entries) > 1:
        handles, names = [handle for handle, _ in entries], [legend_name(n) for _, n in entries]
        columns = max(80 // (max(map(len, names)) + 4), 2)
        axes.legend(
            handles,
            names,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            frameon=False,
            borderaxespad=0.1,
            columnspacing=1.2,
            handlelength=1.6,
        )
    # Saving would otherwise draw everything twice.
    layout.execute(figure)
    figure.set_layout_engine(None)
    if stamp:
        figure.text(0.015, 1 - 0.1 / total, "\n".join(title), size=12, weight="bold", va="top")
        figure.text(0.015, 0.08 / total, "\n".join(footer), size=8, color=MUTED, va="bottom")
    return figure


def _scale(axis: Axis, scale: Scale, extent: tuple[float, float], most: int = 6) -> None:
    axis.set_ticks(*scale.ticks(*extent, most))
    axis.set_label_text(scale.title)


def _bars(axes: Axes, chart: Bars) -> list[tuple[Any, str]]:
    rows, entries = np.arange(len(chart.rows)), list[tuple[Any, str]]()
    for position, bars in enumerate(chart.sets):
        offset, thickness = chart.lane(position)
        starts, ends = np.transpose(bars.spans)
        if bars.points:
            handle: Any = axes.plot(ends, rows, color=bars.colour, **_MARKS)[0]
        else:
            handle = axes.barh(rows + offset, ends - starts, thickness, starts, color=bars.colour)
        entries.append((handle, bars.name))
    axes.vlines(
        chart.joins,
        rows[: len(chart.joins)] - 0.3,
        rows[: len(chart.joins)] + 1.3,
        GREY,
        linewidth=0.7,
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.grid(axis="x")
    _scale(axes.xaxis, chart.scale, chart.extent, 5)
    axes.set_yticks(rows, ["\n".join(row_lines(name)) for name in chart.rows])
    axes.set(xlim=chart.extent, ylim=(len(rows) - 0.5, -0.5))
    for row, label in enumerate(chart.labels):
        axes.text(1.01, row, label, transform=axes.get_yaxis_transform(), va="center")
    return entries


def _plot(axes: Axes, chart: Plot) -> list[tuple[Any, str]]:
    entries, bands = list[tuple[Any, str]](), 0
    for series, base in zip(chart.series, chart.bases(), strict=True):
        x, y, colour = np.asarray(series.x), np.asarray(series.y), series.colour
        if series.style == "columns":
            # One outline for all columns draws far faster than a patch for each.
            edges, tops = (
                np.add.outer(x, [-0.4, -0.4, 0.4, 0.4]).ravel(),
                np.outer(y, [0, 1, 1, 0]).ravel(),
            )
            handle: Any = axes.fill_between(
                edges, base.repeat(4), base.repeat(4) + tops, color=colour, alpha=0.6, linewidth=0
            )
        elif series.style == "band":
            bands += 1
            handle = axes.fill_between(
                x, series.low, y, color=colour, alpha=0.05 + 0.15 * bands, linewidth=0
            )
        elif series.style == "points":
            handle = axes.plot(x, y, color=colour, **_MARKS)[0]
        else:
            handle = axes.plot(
                x, y, "--" if series.style == "dashed" else "-", color=colour, linewidth=1.8
            )[0]
        entries.append((handle, series.name))
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.grid(axis="y")
    _scale(axes.xaxis, chart.x, chart.x_extent, 8)
    _scale(axes.yaxis, chart.y, chart.y_extent)
    axes.set(xlim=chart.x_extent, ylim=chart.y_extent)
    return entries


def _heatmap(axes: Axes, chart: Heatmap) -> list[tuple[Any, str]]:
    (low, high), across, up = chart.limits, cell_extent(chart.xs), cell_extent(chart.ys)
    image = axes.imshow(
        chart.values,
        COLOUR_MAP,
        vmin=low,
        vmax=high,
        origin="lower",
        aspect="auto",
        extent=(*across, *up),
        interpolation="nearest",
    )
    bar = axes.figure.colorbar(image, ax=axes, location="top", aspect=60, shrink=0.7)
    bar.ax.spines[:].set_visible(False)
    _scale(bar.ax.xaxis, chart.scale, chart.limits)
    rows, columns = written_cells(chart, _MAP_CHARACTERS)
    for y, texts in zip(chart.ys[rows], cell_texts(chart, rows, columns), strict=True):
        for x, text in zip(chart.xs[columns], texts, strict=True):
            axes.text(x, y, text, size=8.5, ha="center", va="center_baseline", in_layout=False)
    for contour in chart.contours:
        axes.plot(*contour.points.T, "k--" if contour.dashed else "k-", linewidth=1.4, alpha=0.5)
    box = {"facecolor": INK, "linewidth": 0, "pad": 1.2}
    for x, y, name in captions(chart, chart.ys[rows]):
        axes.text(x, y, name, size=7.5, color="white", bbox=box, ha=anchor(chart, x), va="center")
    if chart.flagged:
        axes.plot(*np.transpose(chart.flagged), "kx", markersize=4)
    if chart.current:
        ring: dict[str, Any] = {"markersize": 10, "markeredgewidth": 2.2, "fillstyle": "none"}
        axes.plot(*chart.current, "o", color=RING, clip_on=False, **ring)
    for axis, scale, levels in (
        (axes.xaxis, chart.x, chart.xs[columns]),
        (axes.yaxis, chart.y, chart.ys[rows]),
    ):
        axis.set_ticks(levels, scale.labels(levels))
        axis.set_label_text(scale.title)
    axes.set(xlim=across, ylim=up)
    return []
