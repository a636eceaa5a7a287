"""Charts as Plotly figures. Text takes the page's colour, so one figure suits light and dark."""

import html
from typing import Any, TypeAlias

import numpy as np

from valuation.content.charts import GREY, Bars, Chart, Heatmap, Plot, Scale, cell_extent
from valuation.drawing.labels import legend_name, row_lines

Spec: TypeAlias = dict[str, Any]

# Bids are confidential, so nothing may offer to upload a chart.
CONFIG = {"displayModeBar": False, "showSendToCloud": False, "responsive": True}
_GRID = "rgba(139,148,158,0.22)"


def figure(chart: Chart, *, font_size: int = 13, height: int | None = None) -> Spec:
    font = {"size": font_size}
    if isinstance(chart, Bars):
        data, layout = _bars(chart, font_size)
    else:
        data, layout = _plot(chart) if isinstance(chart, Plot) else _heatmap(chart, font_size)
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
        "height": max(layout.get("height", 0), height or (0 if isinstance(chart, Bars) else 380)),
        "font": font,
        "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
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
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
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


def _heatmap(chart: Heatmap, font_size: int) -> tuple[list[Spec], Spec]:
    def hover(name: str, scale: Scale) -> str:
        kind = "%" if scale.kind == "percent" else "f"
        return f"{_text(scale.title)}: %{{{name}:,.{scale.decimals}{kind}}}"

    cells = {
        "x": _list(chart.xs),
        "y": _list(chart.ys),
        # Digits beyond these show nowhere, and only lengthen what is sent.
        "z": _list(chart.values.round(chart.scale.decimals + 4)),
        "showlegend": False,
    }
    (low, high), last = chart.limits, len(chart.colours) - 1
    ticks, labels = chart.scale.ticks(low, high)
    font, scales = {"size": font_size}, {"y": chart.y, "x": chart.x, "z": chart.scale}
    data: list[Spec] = [
        cells
        | {
            "type": "heatmap",
            "zmin": low,
            "zmax": high,
            "colorscale": [[i / last, colour] for i, colour in enumerate(chart.colours)],
            "colorbar": {
                "title": {"text": _text(chart.scale.title), "side": "right", "font": font},
                "tickvals": ticks,
                "ticktext": labels,
                "tickfont": font,
                "thickness": 12,
                "outlinewidth": 0,
            },
            "hovertemplate": "<br>".join(hover(*pair) for pair in scales.items())
            + "<extra></extra>",
            "hoverongaps": False,
        }
    ]
    if chart.zero_line:
        contour = {
            "type": "contour",
            "contours": {"type": "constraint", "operation": "=", "value": 0},
        }
        data.append(cells | contour | {"line": {"color": "black", "width": 2}, "hoverinfo": "skip"})
    ring = {"size": 13, "color": "white", "line": {"color": "black", "width": 3}}
    cross = {"size": 6, "symbol": "x", "color": "black", "line": {"color": "white", "width": 0.5}}
    for points, marker in (
        (chart.flagged, cross),
        ([chart.current] if chart.current else [], ring),
    ):
        if points:
            xs, ys = map(_list, np.transpose(points))
            trace = {"type": "scatter", "mode": "markers", "x": xs, "y": ys, "marker": marker}
            data.append(trace | {"showlegend": False, "hoverinfo": "skip", "cliponaxis": False})
    return data, {
        "xaxis": _axis(chart.x, cell_extent(chart.xs), grid=False),
        "yaxis": _axis(chart.y, cell_extent(chart.ys), grid=False, most=7),
    }
