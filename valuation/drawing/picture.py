"""Charts as PNG and SVG, with Matplotlib and no browser."""

import io
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
import typst
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from valuation.content.charts import GREY, Bars, Chart, Heatmap, Plot, Scale, cell_extent
from valuation.drawing import fonts
from valuation.drawing.labels import legend_name, row_lines, wrapped

INK, MUTED, RULE = "#1f2933", "#57616b", "#dfe3e7"
_WIDTH = 8.0  # inches
_DPI = 180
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
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # fonts.coverage tells the user
        matplotlib.rcdefaults()
        families = fonts.coverage(chart_text(chart) + (stamp or "")).families
        matplotlib.rcParams.update(_STYLE | {"font.family": list(families)})
        file, metadata = io.StringIO(), {"Title": chart.title, "Description": stamp or chart.note}
        _figure(chart, stamp).savefig(file, format="svg", dpi=_DPI, metadata=metadata)
        return file.getvalue()


def png(drawing: str) -> bytes:
    """From an SVG. Typst is quicker at this than Matplotlib, and can work in another thread."""
    return typst.compile(
        _ONE_PICTURE, format="png", ppi=_DPI, ignore_system_fonts=True, sys_inputs={"svg": drawing}
    )


def chart_text(chart: Chart) -> str:
    if isinstance(chart, Bars):
        names = [*chart.rows, chart.scale.title]
    elif isinstance(chart, Plot):
        names = [chart.y.title, *(series.name for series in chart.series)]
    else:
        names = [chart.scale.title]
    return " ".join([chart.title, chart.note, *names])


def _figure(chart: Chart, stamp: str | None) -> Figure:
    height = 3.9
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


def colour_map(chart: Heatmap) -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("", chart.colours)


def _heatmap(axes: Axes, chart: Heatmap) -> list[tuple[Any, str]]:
    (low, high), across, up = chart.limits, cell_extent(chart.xs), cell_extent(chart.ys)
    image = axes.imshow(
        chart.values,
        colour_map(chart),
        vmin=low,
        vmax=high,
        origin="lower",
        aspect="auto",
        extent=(*across, *up),
        interpolation="nearest",
    )
    bar = axes.figure.colorbar(image, ax=axes, aspect=30, pad=0.02)
    bar.ax.spines[:].set_visible(False)
    _scale(bar.ax.yaxis, chart.scale, chart.limits)
    if chart.zero_line:
        axes.contour(chart.xs, chart.ys, chart.values, [0], colors="black", linewidths=1.5)
    if chart.flagged:
        axes.plot(*np.transpose(chart.flagged), "kx", markersize=4)
    if chart.current:
        axes.plot(
            *chart.current,
            "wo",
            markersize=9,
            markeredgecolor="black",
            markeredgewidth=2,
            clip_on=False,
        )
    _scale(axes.xaxis, chart.x, across)
    _scale(axes.yaxis, chart.y, up, 7)
    axes.set(xlim=across, ylim=up)
    return []
