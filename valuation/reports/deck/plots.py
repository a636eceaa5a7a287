"""Lines, points, bands and columns as a native chart."""

from copy import deepcopy
from itertools import pairwise
from typing import Any

import numpy as np
from pptx.enum.chart import XL_CHART_TYPE, XL_MARKER_STYLE
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from valuation.checks import Floats
from valuation.content.elements.charts import Plot, Series
from valuation.drawing.labels import legend_name
from valuation.drawing.scene import tint
from valuation.reports.deck.chart_data import CategoryData, PointData
from valuation.reports.deck.native import (
    TYPE_SIZE,
    add_native,
    cells,
    label_every,
    paint_bars,
    set_scale,
)
from valuation.reports.deck.shapes import WIDTH, Area, fill_text, rgb, set_fill, set_line

_MOST_COLUMN_LABELS = 16
_MOST_SMALL_LABELS = 5
_SMALL_TYPE = 10  # points


def add_plot(slide: Any, chart: Plot, area: Area) -> None:
    """A column chart if its first series is of columns, and otherwise a scatter chart."""
    if chart.series[0].style == "columns":
        _add_columns(slide, chart, area)
    else:
        _add_scatter(slide, chart, area)


def _add_scatter(slide: Any, chart: Plot, area: Area) -> None:
    drawn = [series for series in chart.series if len(series.y)]
    data = PointData()
    for series in drawn:
        points = data.add_series(legend_name(series.name))
        for x, y in _path(series):
            points.add_data_point(float(x), float(y))

    native = add_native(slide, area, XL_CHART_TYPE.XY_SCATTER_LINES, data)
    for index, native_series in enumerate(native.series):
        series = drawn[index]
        _stroke(native_series, series)
        if series.style == "band":  # they come first, each inside the last and so deeper
            native_series.format.line.color.rgb = rgb(tint(series.colour, 0.3 * (index + 1)))
    xs = [x for series in chart.series for x in series.x]
    first = min(xs)
    last = max(*xs, first + 1)
    set_scale(native.category_axis, chart.x, (first, last))
    set_scale(native.value_axis, chart.y, chart.y_extent)


def _path(series: Series) -> list[tuple[float, float]]:
    """A scatter chart has no fills, so a band is a line out along its top and back below."""
    points = list(zip(series.x, series.y, strict=True))
    if series.style == "band":
        lower_edge = list(zip(series.x, series.low, strict=True))
        points += reversed(lower_edge)
    return points


def _add_columns(slide: Any, chart: Plot, area: Area) -> None:
    columns = [series for series in chart.series if series.style == "columns"]
    lines = [series for series in chart.series if series.style != "columns"]
    xs = np.asarray(columns[0].x)
    data = CategoryData()
    data.categories = _column_names(chart, xs)
    for series in columns + lines:
        data.add_series(legend_name(series.name), cells(np.interp(xs, series.x, series.y)))

    native = add_native(slide, area, XL_CHART_TYPE.COLUMN_STACKED, data)
    is_small = area.width < WIDTH / 2  # as on the opening slide, where it stands beside another
    size = _SMALL_TYPE if is_small else TYPE_SIZE
    native.font.size = Pt(size)
    [column_plot] = native.plots
    column_plot.gap_width = 25
    column_plot.vary_by_categories = False
    if lines:
        _turn_into_lines(native, lines)
    for native_series, series in zip(column_plot.series, columns, strict=True):
        paint_bars(native_series, series.colour)

    if chart.x.kind == "number":
        native.category_axis.tick_labels.font.size = Pt(11)
    else:
        most = _MOST_SMALL_LABELS if is_small else _MOST_COLUMN_LABELS
        label_every(native, int(chart.x.step(xs[0], xs[-1], most)))
    if not is_small:
        fill_text(native.category_axis.axis_title.text_frame, [chart.x.title], size=size)
    set_scale(native.value_axis, chart.y, chart.y_extent, size)


def _column_names(chart: Plot, xs: Floats) -> list[str]:
    """On a scale of numbers, each column stands for a range."""
    if chart.x.kind != "number":
        return [chart.x.text(x) for x in xs]
    edges = np.append(xs, xs[-1] + chart.spacing) - chart.spacing / 2
    return [f"{low} to {high}" for low, high in pairwise(chart.x.labels(edges))]


def _turn_into_lines(native: Any, lines: list[Series]) -> None:
    """python-pptx makes no combined charts, so the last series move to a plot of their own."""
    settings = '<c:grouping val="standard"/><c:varyColors val="0"/>'
    line_chart = parse_xml(f"<c:lineChart {nsdecls('c')}>{settings}</c:lineChart>")
    bar_chart = native.element.find(f".//{qn('c:barChart')}")
    for element in bar_chart.findall(qn("c:ser"))[-len(lines) :]:
        for bars_only in element.findall(qn("c:invertIfNegative")):
            element.remove(bars_only)
        line_chart.append(element)
    for axis in bar_chart.findall(qn("c:axId")):
        line_chart.append(deepcopy(axis))
    bar_chart.addnext(line_chart)

    _, line_plot = native.plots
    for native_series, series in zip(line_plot.series, lines, strict=True):
        _stroke(native_series, series)


def _stroke(native_series: Any, series: Series) -> None:
    native_series.smooth = False
    marker = native_series.marker
    line = native_series.format.line
    if series.style == "points":
        line.fill.background()
        marker.style = XL_MARKER_STYLE.DIAMOND
        marker.size = 12
        set_fill(marker.format.fill, series.colour)
        marker.format.line.color.rgb = rgb(series.colour)
    else:
        marker.style = XL_MARKER_STYLE.NONE
        set_line(line, series.colour, weight=2.5)
        if series.style == "dashed":
            line.dash_style = MSO_LINE.DASH
