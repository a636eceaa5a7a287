"""What PowerPoint's own charts share: the frame, the legend and the axes."""

import math
from collections.abc import Iterable
from typing import Any

from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_TICK_LABEL_POSITION, XL_TICK_MARK
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from valuation.content.elements.charts import GREY, INK, RULE
from valuation.content.elements.figures import decimals_needed
from valuation.content.elements.scales import Scale
from valuation.reports.deck.shapes import Area, fill_text, rgb, set_fill

TYPE_SIZE = 14  # points
_MOST_STEPS = 8  # along an axis


def add_native(
    slide: Any, area: Area, kind: XL_CHART_TYPE, data: Any, *, with_legend: bool = True
) -> Any:
    """Add a chart in the deck's style, and return it. One series alone never has a legend."""
    native = slide.shapes.add_chart(kind, *area.lengths, data).chart
    native.font.size = Pt(TYPE_SIZE)
    native.font.color.rgb = rgb(INK)
    native.has_title = False
    native.has_legend = with_legend and len(data) > 1
    if native.has_legend:
        native.legend.position = XL_LEGEND_POSITION.TOP
        native.legend.include_in_layout = False
    for axis in (native.category_axis, native.value_axis):
        axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
        axis.major_tick_mark = XL_TICK_MARK.NONE
        axis.format.line.color.rgb = rgb(GREY)
        axis.has_major_gridlines = False
    native.value_axis.major_gridlines.format.line.color.rgb = rgb(RULE)
    native.value_axis.format.line.fill.background()
    return native


def set_scale(axis: Any, scale: Scale, extent: tuple[float, float], size: int = TYPE_SIZE) -> None:
    """Give an axis its title, and round ticks that span the extent."""
    low, high = extent
    step = scale.step(low, high, _MOST_STEPS)
    axis.minimum_scale = math.floor(low / step) * step
    axis.maximum_scale = math.ceil(high / step) * step
    axis.major_unit = step
    axis.tick_labels.number_format = _number_format(scale, step)
    axis.tick_labels.number_format_is_linked = False
    fill_text(axis.axis_title.text_frame, [scale.title], size=size)


def _number_format(scale: Scale, step: float) -> str:
    """With the decimals that tell ticks apart at this step."""
    if scale.kind == "year":
        return "0"
    shown_step = step / scale.divisor
    if scale.kind == "percent":
        shown_step *= 100
    pattern = "#,##0"
    if decimals := decimals_needed([shown_step]):
        pattern += "." + "0" * decimals
    pattern += "," * round(math.log(scale.divisor, 1000))  # each comma divides by a thousand
    return f"{pattern}%" if scale.kind == "percent" else pattern


def paint_bars(native_series: Any, colour: str | None) -> None:
    """None leaves them clear."""
    native_series.invert_if_negative = False
    if colour:
        set_fill(native_series.format.fill, colour)
    else:
        native_series.format.fill.background()


def cells(values: Iterable[float]) -> list[float | None]:
    """For a chart's data, in which None is an empty cell."""
    return [float(value) if math.isfinite(value) else None for value in values]


def label_every(native: Any, count: int) -> None:
    """Label one category in this many, in place of the reader's program's own choice."""
    last = native.element.find(f".//{qn('c:catAx')}/{qn('c:noMultiLvlLbl')}")
    last.addprevious(parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="{count}"/>'))
