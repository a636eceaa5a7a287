"""Horizontal bars as a native chart. It has no floating bars, so those are stacked on spacers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from pptx.enum.chart import XL_CHART_TYPE, XL_TICK_LABEL_POSITION
from pptx.enum.text import PP_ALIGN
from pptx.util import Pt

from valuation.checks import Floats
from valuation.content.elements.charts import INK, Bars
from valuation.content.elements.scales import Numbers
from valuation.drawing.labels import row_lines, with_signs_joined
from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE
from valuation.reports.deck.chart_data import CategoryData
from valuation.reports.deck.native import (
    TYPE_SIZE,
    add_native,
    cells,
    label_every,
    paint_bars,
    set_scale,
)
from valuation.reports.deck.shapes import Area, rgb

_KEY_HEIGHT = 0.35
_MOST_TALL_ROWS = 6
_LONG_LABEL = 60  # characters, beyond which it takes a second line
_LABELS_HEIGHT = 180  # points; labels that need more are thinned out by the reader's program
_AROUND_ROWS = 110  # points, for the legend and the axis
_LINE_PITCH = 1.25  # ems
_SPACER = -1  # in place of the index of a set of bars


class _Layer(NamedTuple):
    """One series of the native chart, with a length for each row. A spacer has no colour."""

    name: str
    colour: str | None
    lengths: Numbers


class _Slot(NamedTuple):
    """The pieces that share a layer: those of one ``owner``, at one ``place`` out from zero."""

    place: int
    owner: int


class _Piece(NamedTuple):
    row: int
    slot: _Slot
    length: float


def add_bars(slide: Any, chart: Bars, area: Area) -> None:
    """Each row's label follows its name."""
    is_floating = any(bars.starts is not None for bars in chart.sets)
    if is_floating:
        kind = XL_CHART_TYPE.BAR_STACKED
        layers = _stacked_layers(chart)
        # A legend would list the spacers too.
        _add_key(slide, chart, replace(area, height=_KEY_HEIGHT))
        area = replace(area, top=area.top + _KEY_HEIGHT, height=area.height - _KEY_HEIGHT)
    else:
        kind = XL_CHART_TYPE.BAR_CLUSTERED
        layers = [_Layer(bars.name, bars.colour, bars.ends) for bars in chart.sets]

    data = CategoryData()
    data.categories = [with_signs_joined(category) for category in _categories(chart)]
    for layer in layers:
        data.add_series(layer.name, cells(layer.lengths))

    native = add_native(slide, area, kind, data, with_legend=not is_floating)
    for native_series, layer in zip(native.series, layers, strict=True):
        paint_bars(native_series, layer.colour)
    [plot] = native.plots
    plot.gap_width = 50
    plot.vary_by_categories = False
    native.category_axis.reverse_order = True
    native.category_axis.tick_labels.font.size = Pt(_label_size(chart, area))
    label_every(native, 1)
    set_scale(native.value_axis, chart.scale, chart.extent)
    native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH


def _categories(chart: Bars) -> list[str]:
    names = [" ".join(row_lines(name)) for name in chart.rows]
    if not chart.labels:
        return names
    gap = "\n" if len(names) <= _MOST_TALL_ROWS else "  "
    return [f"{name}{gap}({label})" for name, label in zip(names, chart.labels, strict=False)]


def most_rows(chart: Bars, area: Area) -> int:
    """How many of its rows this area can label in the smallest type."""
    return int(_room_for_type(area) / (_label_lines(chart) * SMALLEST_TYPE))


def _room_for_type(area: Area) -> float:
    """The most, in points, that the type sizes of all the labels' lines may add up to."""
    return (area.height * POINTS_PER_INCH - _AROUND_ROWS) / _LINE_PITCH


def _label_lines(chart: Bars) -> int:
    is_long = max(map(len, _categories(chart))) > _LONG_LABEL
    return 2 if is_long or len(chart.rows) <= _MOST_TALL_ROWS else 1


def _label_size(chart: Bars, area: Area) -> int:
    lines = len(chart.rows) * _label_lines(chart)
    size = min(TYPE_SIZE, _LABELS_HEIGHT // lines)
    if len(chart.rows) <= _MOST_TALL_ROWS:
        # The reader's program may wrap a name, and drops every other label if they then overlap.
        size = min(size, int(_room_for_type(area) / (lines + len(chart.rows))))
    return max(size, SMALLEST_TYPE)


def _add_key(slide: Any, chart: Bars, area: Area) -> None:
    frame = slide.shapes.add_textbox(*area.lengths).text_frame
    frame.word_wrap = True
    [paragraph] = frame.paragraphs
    paragraph.alignment = PP_ALIGN.CENTER

    def add_run(text: str, colour: str) -> None:
        run = paragraph.add_run()
        run.text = text
        run.font.size = Pt(TYPE_SIZE)
        run.font.color.rgb = rgb(colour)

    for bars in chart.sets:
        add_run("■ ", bars.colour)
        add_run(f"{bars.name}    ", INK)


def _stacked_layers(chart: Bars) -> list[_Layer]:
    """Floating bars as stacked ones: clear spacers, and a second series for parts below zero."""
    row_count = len(chart.rows)
    pieces = [piece for row in range(row_count) for piece in _pieces(chart, row)]
    if not pieces:
        return [_layer(chart, _SPACER, np.zeros(row_count))]

    lengths: dict[_Slot, Floats] = {}
    for piece in sorted(pieces, key=lambda piece: piece.slot):
        slot = piece.slot
        if slot in lengths and np.isfinite(lengths[slot][piece.row]):
            slot = slot._replace(place=-1 - slot.place)  # the same bar's other side of zero
        if slot not in lengths:
            lengths[slot] = np.full(row_count, np.nan)
        lengths[slot][piece.row] = piece.length
    return [_layer(chart, slot.owner, each) for slot, each in lengths.items()]


def _pieces(chart: Bars, row: int) -> Iterator[_Piece]:
    """A row cut at every bar's ends, outwards from zero. The last bar over a piece owns it."""
    spans = [sorted(bars.spans[row]) for bars in chart.sets]
    edges = sorted({0.0, *(edge for span in spans for edge in span if math.isfinite(edge))})
    upwards = [edge for edge in edges if edge >= 0]
    downwards = [edge for edge in reversed(edges) if edge <= 0]
    for side in (upwards, downwards):
        for place, (near, far) in enumerate(pairwise(side)):
            middle = (near + far) / 2
            covering = [index for index, (low, high) in enumerate(spans) if low < middle < high]
            owner = max(covering, default=_SPACER)
            yield _Piece(row, _Slot(place, owner), length=far - near)


def _layer(chart: Bars, owner: int, lengths: Floats) -> _Layer:
    if owner == _SPACER:
        return _Layer("Spacer", None, lengths)
    bars = chart.sets[owner]
    return _Layer(bars.name, bars.colour, lengths)
