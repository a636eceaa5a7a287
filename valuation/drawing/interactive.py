"""Charts as Plotly figures. Text takes the page's colour, so one figure suits light and dark."""

import html
from typing import Any, TypeAlias

import numpy as np

from valuation.checks import Floats
from valuation.content.charts import (
    DIVERGING,
    GREY,
    INK,
    RING,
    Bars,
    Chart,
    Heatmap,
    Plot,
    Scale,
    cell_extent,
)
from valuation.drawing.cells import anchor, captions, cell_texts, written_cells
from valuation.drawing.labels import legend_name, row_lines

Spec: TypeAlias = dict[str, Any]

# Bids are confidential, so nothing may offer to upload a chart.
CONFIG = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
FULL_WIDTH = 960
_GRID, _CLEAR = "rgba(139,148,158,0.22)", "rgba(0,0,0,0)"
_LINE = "rgba(0,0,0,0.5)"  # figures show through it


def figure(chart: Chart, *, font_size: int = 13, width: int = FULL_WIDTH) -> Spec:
    """``width`` is what the chart can expect, in pixels."""
    font = {"size": font_size}
    if isinstance(chart, Bars):
        data, layout = _bars(chart, font_size)
    elif isinstance(chart, Plot):
        data, layout = _plot(chart)
    else:
        data, layout = _heatmap(chart, font_size, width)
    for name, axis in layout.items():
        if "axis" in name:
            axis |= {
                "tickfont": font,
                "ticklabelstandoff": font_size // 3,
                "automargin": True,
                "fixedrange": not isinstance(chart, Plot),
            }
            axis.get("title", {}).update(font=font, standoff=font_size)
    layout |= {
        "height": layout.get("height", 380),
        "font": font,
        "margin": layout.get("margin", {"l": 8, "r": 16, "t": 8, "b": 8}),
        "showlegend": sum(trace.get("showlegend", True) for trace in data) > 1,
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": font,
            "traceorder": "normal",
        },
        "barmode": "overlay",
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
    }
    return {"data": data, "layout": layout}


def _text(text: str) -> str:
    """Plotly reads tags, $…$ and %{…} in any label."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")


def _list(values: Any) -> list[Any]:
    array = np.asarray(values, dtype=float)
    listed: list[Any] = np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
    return listed


def _axis(scale: Scale, extent: tuple[float, float], *, grid: bool, most: int = 6) -> Spec:
    values, labels = scale.ticks(*extent, most)
    return {
        "title": {"text": _text(scale.title)},
        "range": extent,
        "tickvals": values,
        "ticktext": labels,
        "showgrid": grid,
        "gridcolor": _GRID,
        "zeroline": grid and scale.kind in ("number", "percent"),
        "zerolinecolor": GREY,
        "zerolinewidth": 1,
    }


def _marks(colour: str) -> Spec:
    marker = {
        "color": colour,
        "size": 12,
        "symbol": "diamond",
        "line": {"color": "white", "width": 1},
    }
    return {"type": "scatter", "mode": "markers", "marker": marker}


def _bars(chart: Bars, font_size: int) -> tuple[list[Spec], Spec]:
    rows, data = np.arange(len(chart.rows)), []
    for position, bars in enumerate(chart.sets):
        offset, thickness = chart.lane(position)
        starts, ends = np.transpose(bars.spans)
        amounts = [
            f"from {chart.scale.text(start)}"
            if chart.scale.kind == "year" and not bars.points
            else chart.scale.text(end - start)
            for start, end in bars.spans
        ]
        trace: Spec = {
            "name": _text(legend_name(bars.name)),
            "y": _list(rows + offset),
            "hovertext": [
                _text(f"{r}, {bars.name}: {a}") for r, a in zip(chart.rows, amounts, strict=True)
            ],
            "hoverinfo": "text",
        }
        if bars.points:
            trace |= _marks(bars.colour) | {"x": _list(ends)}
        else:
            trace |= {"type": "bar", "orientation": "h", "width": thickness}
            trace |= {
                "x": _list(ends - starts),
                "base": _list(starts),
                "marker": {"color": bars.colour},
            }
        data.append(trace)
    names = [row_lines(name) for name in chart.rows]
    side = {
        "range": [len(rows) - 0.5, -0.5],
        "tickvals": _list(rows),
        "showgrid": False,
        "zeroline": False,
    }
    lines = max(*map(len, names), 0.8 * len(chart.sets) * chart.side_by_side, 1.5)
    layout: Spec = {
        "xaxis": _axis(
            chart.scale,
            chart.extent,
            grid=True,
            most=5 if chart.labels and chart.scale.kind != "year" else 7,
        ),
        "yaxis": side | {"ticktext": ["<br>".join(map(_text, name)) for name in names]},
        "height": int(font_size * (7 + max(len(rows) * (1.25 * lines + 0.5), 13))),
    }
    if len(chart.joins):  # as one broken line, which is quicker to draw than a shape for each
        xs = [x for join in _list(chart.joins) for x in (join, join, None)]
        ys = [y for row in range(len(chart.joins)) for y in (row - 0.3, row + 1.3, None)]
        line = {"type": "scatter", "mode": "lines", "line": {"color": GREY, "width": 1}}
        data.append(line | {"x": xs, "y": ys, "showlegend": False, "hoverinfo": "skip"})
    if chart.labels:
        layout["yaxis2"] = side | {
            "ticktext": list(map(_text, chart.labels)),
            "overlaying": "y",
            "side": "right",
        }
        # Plotly draws an axis only if a trace uses it.
        data.append({"type": "scatter", "x": [None], "y": [0], "yaxis": "y2", "showlegend": False})
    return data, layout


def _plot(chart: Plot) -> tuple[list[Spec], Spec]:
    data, bands = [], 0
    for series, base in zip(chart.series, chart.bases(), strict=True):
        xs, ys = _list(series.x), _list(series.y)
        trace: Spec = {
            "name": _text(legend_name(series.name)),
            "x": xs,
            "y": ys,
            "hoverinfo": "text",
        }
        trace["hovertext"] = [
            _text(f"{series.name}, {chart.x.text(x)}: {chart.y.text(y)}")
            for x, y in zip(series.x, series.y, strict=True)
        ]
        if series.style == "columns":
            trace |= {
                "type": "bar",
                "base": _list(base),
                "width": 0.8,
                "opacity": 0.6,
                "marker": {"color": series.colour},
            }
        elif series.style == "points":
            trace |= _marks(series.colour)
        elif series.style == "band":
            bands += 1
            trace |= {"x": xs + xs[::-1], "y": ys + _list(series.low)[::-1], "hoverinfo": "skip"}
            trace |= {"type": "scatter", "mode": "none", "fill": "toself"}
            trace |= {"fillcolor": series.colour, "opacity": 0.05 + 0.15 * bands}
        else:
            dash = "dash" if series.style == "dashed" else "solid"
            trace |= {
                "type": "scatter",
                "mode": "lines",
                "line": {"color": series.colour, "dash": dash, "width": 2.5},
            }
        data.append(trace)
    return data, {
        "xaxis": _axis(chart.x, chart.x_extent, grid=False, most=8),
        "yaxis": _axis(chart.y, chart.y_extent, grid=True),
    }


def _heatmap(chart: Heatmap, font_size: int, width: int) -> tuple[list[Spec], Spec]:
    def hover(name: str, scale: Scale) -> str:
        kind = "%" if scale.kind == "percent" else "f"
        return f"{_text(scale.title)}: %{{{name}:,.{scale.decimals}{kind}}}"

    (low, high), last = chart.limits, len(DIVERGING) - 1
    ticks, labels = chart.scale.ticks(low, high, 5)
    font, scales = {"size": font_size}, {"y": chart.y, "x": chart.x, "z": chart.scale}
    characters = int((width - 6 * font_size) / (0.56 * font_size))
    rows, columns = written_cells(chart, characters, 11 if font_size < 16 else 6)
    colours = {
        "type": "heatmap",
        "x": _list(chart.xs),
        "y": _list(chart.ys),
        # Digits beyond these show nowhere, and only lengthen what is sent.
        "z": _list(chart.values.round(chart.scale.decimals + 4)),
        "zmin": low,
        "zmax": high,
        "colorscale": [[i / last, colour] for i, colour in enumerate(DIVERGING)],
        "colorbar": {
            "title": {"text": _text(chart.scale.title), "side": "top", "font": font},
            "orientation": "h",
            "y": 1,
            "yanchor": "bottom",
            "ypad": 8,
            "len": 0.8,
            "xpad": 0,
            "tickvals": ticks,
            "ticktext": labels,
            "tickangle": 0,
            "tickfont": font,
            "thickness": 8,
            "outlinewidth": 0,
        },
        "hovertemplate": "<br>".join(hover(*pair) for pair in scales.items()) + "<extra></extra>",
        "hoverongaps": False,
    }
    # A clear, coarser map carries the figures, and shrinks them if the window is narrow.
    figures = {
        "type": "heatmap",
        "x": _list(chart.xs[columns]),
        "y": _list(chart.ys[rows]),
        "z": [[0] * len(columns)] * len(rows),
        "text": cell_texts(chart, rows, columns),
        "texttemplate": "%{text}",
        "textfont": {"color": "black"},
        "colorscale": [[0, _CLEAR], [1, _CLEAR]],
        "showscale": False,
    }
    overlays = [figures]
    for contour in chart.contours:
        line = {"color": _LINE, "width": 2, "dash": "dash" if contour.dashed else "solid"}
        xs, ys = map(_list, contour.points.T)
        overlays.append({"type": "scatter", "mode": "lines", "x": xs, "y": ys, "line": line})
    ring = {"size": font_size + 2, "color": _CLEAR, "line": {"color": RING, "width": 3.5}}
    cross = {"size": 6, "symbol": "x", "color": "black", "line": {"color": "white", "width": 0.5}}
    for points, marker in (
        (chart.flagged, cross),
        ([chart.current] if chart.current else [], ring),
    ):
        if points:
            xs, ys = map(_list, np.transpose(points))
            trace = {"type": "scatter", "mode": "markers", "x": xs, "y": ys, "marker": marker}
            overlays.append(trace | {"cliponaxis": False})
    caption = {
        "showarrow": False,
        "bgcolor": INK,
        "font": {"color": "white", "size": font_size - 2},
    }
    data = [colours, *(trace | {"hoverinfo": "skip"} for trace in overlays)]
    return [trace | {"showlegend": False} for trace in data], {
        "xaxis": _table_axis(chart.x, chart.xs, columns),
        "yaxis": _table_axis(chart.y, chart.ys, rows),
        "annotations": [
            caption | {"x": x, "y": y, "text": name, "xanchor": anchor(chart, x), "borderpad": 0}
            for x, y, name in captions(chart, chart.ys[rows])
        ],
        # Fixed, so that maps side by side line up.
        "margin": {"l": 5.6 * font_size, "r": 8, "t": 5 * font_size, "b": 3.6 * font_size},
        "height": 34 * font_size,
    }


def _table_axis(scale: Scale, levels: Floats, written: range) -> Spec:
    ticks = {"tickvals": _list(levels[written]), "ticktext": scale.labels(levels[written])}
    return _axis(scale, cell_extent(levels), grid=False) | ticks
