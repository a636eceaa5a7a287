"""Charts as native PowerPoint charts, whose data can be edited."""

import math
from copy import deepcopy
from itertools import pairwise
from typing import Any

import numpy as np
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.enum.text import PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Inches, Pt

from valuation.content.charts import (
    GREY,
    INK,
    RULE,
    Bars,
    Chart,
    Heatmap,
    Plot,
    Scale,
    Series,
)
from valuation.drawing.labels import legend_name, row_lines
from valuation.reports.slide_data import CategoryData, PointData
from valuation.reports.slide_heatmaps import add_heatmap
from valuation.reports.slide_parts import (
    HEIGHT,
    LEFT,
    TOP,
    WIDTH,
    fill_text,
    rgb,
)

_Layer = tuple[str, str | None, Any]  # name, colour, lengths
_MARKER_YEARS = 0.4
_KEY_HEIGHT = 0.35


def add_chart(slide: Any, chart: Chart) -> None:
    if isinstance(chart, Heatmap):
        add_heatmap(slide, chart)
    elif isinstance(chart, Bars):
        _bars(slide, chart)
    elif any(series.style == "columns" for series in chart.series):
        _columns(slide, chart)
    else:
        _lines(slide, chart)


def _place(slide: Any, kind: XL_CHART_TYPE, data: Any, hidden: list[bool]) -> Any:
    """``hidden`` says, for each series, whether the legend leaves it out."""
    native = slide.shapes.add_chart(kind, *map(Inches, (LEFT, TOP, WIDTH, HEIGHT)), data).chart
    native.font.size, native.font.color.rgb = Pt(14), rgb(INK)
    native.has_title, native.has_legend = False, hidden.count(False) > 1
    if native.has_legend:
        native.legend.position, native.legend.include_in_layout = XL_LEGEND_POSITION.TOP, False
        for index in reversed(np.flatnonzero(hidden).tolist()):
            entry = _element("legendEntry", f'<c:idx val="{index}"/><c:delete val="1"/>')
            native.element.find(f".//{qn('c:legend')}").insert(1, entry)
    for axis in (native.category_axis, native.value_axis):
        axis.tick_label_position, axis.major_tick_mark = (
            XL_TICK_LABEL_POSITION.LOW,
            XL_TICK_MARK.NONE,
        )
        axis.format.line.color.rgb, axis.has_major_gridlines = rgb(GREY), False
    native.value_axis.major_gridlines.format.line.color.rgb = rgb(RULE)
    native.value_axis.format.line.fill.background()
    return native


def _element(tag: str, children: str) -> Any:
    return parse_xml(f"<c:{tag} {nsdecls('c')}>{children}</c:{tag}>")


def _scale(axis: Any, scale: Scale, extent: tuple[float, float]) -> None:
    step = scale.step(*extent, 8)
    axis.minimum_scale = math.floor(extent[0] / step) * step
    axis.maximum_scale, axis.major_unit = math.ceil(extent[1] / step) * step, step
    decimals = len(scale.labels([step])[0].rstrip("%").partition(".")[2])
    digits = "#,##0" + ("." + "0" * decimals) * bool(decimals)
    axis.tick_labels.number_format = {"year": "0", "percent": f"{digits}%"}.get(scale.kind, digits)
    axis.tick_labels.number_format_is_linked = False
    fill_text(axis.axis_title.text_frame, [scale.title], 14, INK)


def _paint(series: Any, colour: str | None) -> None:
    series.invert_if_negative = False
    if colour:
        series.format.fill.solid()
        series.format.fill.fore_color.rgb = rgb(colour)
    else:
        series.format.fill.background()


def _cells(values: Any) -> list[float | None]:
    return [float(value) if math.isfinite(value) else None for value in values]


def _bars(slide: Any, chart: Bars) -> None:
    data = CategoryData()
    names = [" ".join(row_lines(name)) for name in chart.rows]
    labelled = [f"{name}  ({label})" for name, label in zip(names, chart.labels, strict=False)]
    data.categories = labelled or names
    floating = any(bars.starts is not None for bars in chart.sets)
    plain: list[_Layer] = [(bars.name, bars.colour, bars.ends) for bars in chart.sets]
    layers = _stack(chart) if floating else plain
    for name, _, values in layers:
        data.add_series(name, _cells(values))
    kind = XL_CHART_TYPE.BAR_STACKED if floating else XL_CHART_TYPE.BAR_CLUSTERED
    native = _place(slide, kind, data, [floating] * len(layers))
    for series, (_, colour, _) in zip(native.series, layers, strict=True):
        _paint(series, colour)
    if floating:  # a legend would list the spacers too
        _add_key(slide, chart)
    native.plots[0].gap_width, native.plots[0].vary_by_categories = 50, False
    native.category_axis.reverse_order = True
    native.category_axis.tick_labels.font.size = Pt(max(min(14, 170 // len(chart.rows)), 8))
    _scale(native.value_axis, chart.scale, chart.extent)
    native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH


def _add_key(slide: Any, chart: Bars) -> None:
    frame = slide.shapes[-1]
    frame.top, frame.height = Inches(TOP + _KEY_HEIGHT), Inches(HEIGHT - _KEY_HEIGHT)
    box = slide.shapes.add_textbox(*map(Inches, (LEFT, TOP, WIDTH, _KEY_HEIGHT))).text_frame
    box.word_wrap, box.paragraphs[0].alignment = True, PP_ALIGN.CENTER
    for bars in chart.sets:
        for text, colour in (("■ ", bars.colour), (f"{bars.name}    ", INK)):
            run = box.paragraphs[0].add_run()
            run.text, run.font.size, run.font.color.rgb = text, Pt(14), rgb(colour)


def _stack(chart: Bars) -> list[_Layer]:
    """Floating bars as stacked ones: clear spacers, and a second series for parts below zero."""
    pieces = []  # row, place in the row's stack, set or -1 for a spacer, length
    for row in range(len(chart.rows)):
        spans = [
            (end - _MARKER_YEARS / 2, end + _MARKER_YEARS / 2)
            if bars.points
            else sorted((start, end))
            for bars in chart.sets
            for start, end in [bars.spans[row]]
        ]
        edges = sorted({0.0, *(edge for span in spans for edge in span if math.isfinite(edge))})
        for side in ([e for e in edges if e >= 0], [e for e in edges[::-1] if e <= 0]):
            for place, (near, far) in enumerate(pairwise(side)):
                covering = [
                    i for i, (low, high) in enumerate(spans) if low < (near + far) / 2 < high
                ]
                pieces.append((row, place, covering[-1] if covering else -1, far - near))
    layers: dict[tuple[int, int], Any] = {}
    for row, place, owner, length in sorted(pieces, key=lambda piece: piece[1:3]):
        lengths = layers.setdefault((place, owner), np.full(len(chart.rows), np.nan))
        if np.isfinite(lengths[row]):  # the same bar's other side of zero
            lengths = layers.setdefault((-1 - place, owner), np.full(len(chart.rows), np.nan))
        lengths[row] = length
    looks = [*((bars.name, bars.colour) for bars in chart.sets), ("Spacer", None)]
    stack: list[_Layer] = [(*looks[owner], lengths) for (_, owner), lengths in layers.items()]
    return stack or [(*looks[-1], np.zeros(len(chart.rows)))]


def _stroke(native: Any, series: Series) -> None:
    native.smooth, native.marker.style = False, XL_MARKER_STYLE.NONE
    line = native.format.line
    if series.style == "points":
        line.fill.background()
        native.marker.style, native.marker.size = XL_MARKER_STYLE.DIAMOND, 12
        native.marker.format.fill.solid()
        native.marker.format.fill.fore_color.rgb = native.marker.format.line.color.rgb = rgb(
            series.colour
        )
        return
    line.color.rgb, line.width = rgb(series.colour), Pt(1.25 if series.style == "band" else 2.5)
    if series.style == "dashed":
        line.dash_style = MSO_LINE.DASH


def _lines(slide: Any, chart: Plot) -> None:
    data, drawn = PointData(), []
    for series in chart.series:
        for edge, values in enumerate([series.y, series.low][: 1 + (series.style == "band")]):
            if len(values):
                points = data.add_series(legend_name(series.name))
                drawn.append((series, bool(edge)))
                for x, y in zip(series.x, values, strict=True):
                    points.add_data_point(float(x), float(y))
    native = _place(slide, XL_CHART_TYPE.XY_SCATTER_LINES, data, [lower for _, lower in drawn])
    for shown, (series, _) in zip(native.series, drawn, strict=True):
        _stroke(shown, series)
        if series.style == "band" and series is chart.series[0]:
            shown.format.line.dash_style = MSO_LINE.ROUND_DOT
    xs = [x for series in chart.series for x in series.x]
    _scale(native.category_axis, chart.x, (min(xs), max(max(xs), min(xs) + 1)))
    _scale(native.value_axis, chart.y, chart.y_extent)


def _columns(slide: Any, chart: Plot) -> None:
    data, years = CategoryData(), chart.series[0].x
    data.categories = [chart.x.text(year) for year in years]
    for series in chart.series:
        data.add_series(legend_name(series.name), _cells(np.interp(years, series.x, series.y)))
    native = _place(slide, XL_CHART_TYPE.COLUMN_STACKED, data, [False] * len(chart.series))
    columns = native.plots[0]
    columns.gap_width, columns.vary_by_categories = 25, False
    lines = [series for series in chart.series if series.style != "columns"]
    if lines:  # python-pptx makes no combined charts, so the lines move to a plot of their own
        plot = _element("lineChart", '<c:grouping val="standard"/><c:varyColors val="0"/>')
        bars = native.element.find(f".//{qn('c:barChart')}")
        for element, series in zip(bars.findall(qn("c:ser")), chart.series, strict=True):
            if series in lines:
                for bars_only in element.findall(qn("c:invertIfNegative")):
                    element.remove(bars_only)
                plot.append(element)
        for axis in bars.findall(qn("c:axId")):
            plot.append(deepcopy(axis))
        bars.addnext(plot)
        for shown, series in zip(native.plots[1].series, lines, strict=True):
            _stroke(shown, series)
    for shown, series in zip(
        columns.series, (s for s in chart.series if s not in lines), strict=True
    ):
        _paint(shown, series.colour)
    fill_text(native.category_axis.axis_title.text_frame, [chart.x.title], 14, INK)
    _scale(native.value_axis, chart.y, chart.y_extent)
