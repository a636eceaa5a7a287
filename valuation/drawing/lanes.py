"""Lays out lanes: the road map, and the bars of the room for error."""

from collections.abc import Callable
from dataclasses import dataclass

from valuation.content.elements.charts import GREY, RING, Kind, Lane, Lanes
from valuation.content.elements.scales import Scale
from valuation.drawing.scene import Box, Line, Scene, ems, fitted, fitted_line, tint

# Lengths, in ems.
_KEY_HEIGHT = 1.9
_AXIS_HEIGHT = 1.7
_BAR_HEIGHT = 1.25
_STRIP_HEIGHT = 0.45
_STRIP_GAP = 0.12
_LINE_HEIGHT = 1.25
_SHORTEST_BAR = 0.15
_GAP = 0.7
_SMALL = 0.9  # type
_GATE_KEY_WIDTH = 4.5
_YEAR_WIDTH = 4
_CHANCE_WIDTH = 4

_MOST_TALL_LANES = 5
_GATE = "◆"
_FAINT = 0.45  # opacity


def lanes_scene(chart: Lanes, width: float, smallest: float) -> Scene:
    """A road map if it has a timeline, and otherwise bars from zero."""
    if chart.timeline:
        return _road_map(chart, chart.timeline, width, smallest)
    return _bars(chart, width, small=max(_SMALL, smallest))


def has_tall_lanes(chart: Lanes) -> bool:
    """Whether a road map's lanes are few. More would not fit on a screen, so get a line each."""
    return len(chart.lanes) <= _MOST_TALL_LANES


def _bars(chart: Lanes, width: float, *, small: float) -> Scene:
    barred = [lane for lane in chart.lanes if lane.spans]
    longest = max((lane.spans[-1].end for lane in barred), default=1)
    left = max((ems(lane.name, bold=lane.strong) for lane in chart.lanes), default=0) + _GAP
    labels_width = max((ems(lane.label, bold=True) for lane in barred), default=0)
    room = width - left - labels_width - _GAP

    def place(length: float) -> float:
        return left + room * length / longest

    scene = Scene(width, _KEY_HEIGHT)
    kinds = _kinds(chart)
    if len(kinds) > 1 and not {kind.name for kind in kinds} & {lane.name for lane in chart.lanes}:
        _add_key(scene, kinds, x=0, size=small)
    else:
        heading, _ = chart.headings
        scene.boxes.append(Box(0, 0, width, _KEY_HEIGHT, text=heading, muted=True, size=small))
    for lane in chart.lanes:
        top = scene.height
        height = 2.5 if lane.spans else 1.8
        scene.boxes.append(Box(0, top, left, height, text=lane.name, bold=lane.strong))
        end = left
        if lane.spans:
            end = _add_spans(scene, lane, place, middle=top + height / 2) + _GAP / 2
        scene.boxes.append(Box(end, top, width - end, height, text=lane.label, bold=lane.strong))
        scene.height += height
    return scene


@dataclass(frozen=True, kw_only=True)
class _Timeline:
    """The years run from ``left`` to ``right``. The lanes' names start at zero.

    ``small`` is the type size of the headings, and ``smallest`` that to which a caption may shrink.
    """

    first_year: float
    last_year: float
    names_width: float
    left: float
    right: float
    small: float
    smallest: float

    def place(self, year: float) -> float:
        room = self.right - self.left - 0.5
        years = self.last_year - self.first_year
        return self.left + 0.5 + room * (year - self.first_year) / years


def _timeline(chart: Lanes, width: float, smallest: float) -> _Timeline:
    small = max(_SMALL, smallest)
    lanes = chart.lanes
    over_names, over_labels = chart.headings
    details_width = max(ems(lane.detail) for lane in lanes) + _GAP
    widest_name = max(ems(lane.name, bold=True) for lane in lanes)
    names_width = min(widest_name, 0.29 * width) + _GAP
    right = width - ems(over_labels) - _GAP
    if has_tall_lanes(chart):
        left = max(names_width, details_width, ems(over_names) * small + _GAP)
    else:
        left = names_width + details_width
        widest_caption = max(ems(lane.caption) for lane in lanes) * small
        right -= min(widest_caption, 0.36 * width)

    years = [lane.gate for lane in lanes if lane.gate is not None]
    for lane in lanes:
        for span in (*lane.spans, *lane.window):
            years += [span.start, span.end]
    if chart.today is not None:
        years.append(chart.today)
    first_year = min(years)
    return _Timeline(
        first_year=first_year,
        last_year=max(*years, first_year + 1),
        names_width=names_width,
        left=left,
        right=right,
        small=small,
        smallest=smallest,
    )


def _road_map(chart: Lanes, scale: Scale, width: float, smallest: float) -> Scene:
    scene = Scene(width, _KEY_HEIGHT, edges=[_KEY_HEIGHT])
    timeline = _timeline(chart, width, smallest)
    _add_headings(scene, chart, timeline)
    for lane in chart.lanes:
        scene.lines.append(Line(0, scene.height, width, 0, colour=tint(GREY, 0.5), weight=0.4))
        if has_tall_lanes(chart):
            middle = _add_tall_words(scene, lane, timeline)
        else:
            middle = _add_words_in_line(scene, lane, timeline)
        _add_spans(scene, lane, timeline.place, middle=middle)
        _add_window(scene, lane, timeline, top=middle + _BAR_HEIGHT / 2 + _STRIP_GAP)
        top = middle - 0.8
        if lane.gate is not None:
            x = timeline.place(lane.gate) - 0.8
            scene.boxes.append(Box(x, top, 1.6, 1.6, text=_GATE, align="center", size=1.25))
        x = width - _CHANCE_WIDTH
        chance = Box(x, top, _CHANCE_WIDTH, 1.6, text=lane.label, align="right", bold=lane.strong)
        scene.boxes.append(chance)
        if chart.today is not None:  # only across the bar, so that it crosses no caption
            x = timeline.place(chart.today)
            scene.lines.append(Line(x, top, 0, scene.height - top, colour=RING, weight=1.5))
        scene.edges.append(scene.height)
    _add_axis(scene, scale, timeline, chart.today)
    return scene


def _add_headings(scene: Scene, chart: Lanes, timeline: _Timeline) -> None:
    over_names, over_labels = chart.headings
    size = timeline.small
    start = max(timeline.left, ems(over_names) * size + _GAP)
    scene.boxes += [
        Box(0, 0, start, _KEY_HEIGHT, text=over_names, muted=True, size=size),
        Box(
            x=timeline.right,
            y=0,
            width=scene.width - timeline.right,
            height=_KEY_HEIGHT,
            text=over_labels,
            align="right",
            muted=True,
            size=size,
        ),
        Box(start, 0, _GATE_KEY_WIDTH, _KEY_HEIGHT, text=f"{_GATE} Gate", size=size),
    ]
    _add_key(scene, _kinds(chart), x=start + _GATE_KEY_WIDTH, size=size)


def _add_axis(scene: Scene, scale: Scale, timeline: _Timeline, today: int | None) -> None:
    top = scene.height
    scene.lines.append(Line(0, top, scene.width, 0, colour=GREY))
    most = int((timeline.right - timeline.left) / _YEAR_WIDTH)
    years, labels = scale.ticks(timeline.first_year, timeline.last_year, most)
    ticks = list(zip(years, labels, strict=True))
    if today is not None:
        here = timeline.place(today)
        ticks = [tick for tick in ticks if abs(timeline.place(tick[0]) - here) > 0.75 * _YEAR_WIDTH]
        ticks.append((today, "Today"))
    for year, label in ticks:
        x = timeline.place(year)
        scene.lines.append(Line(x, top, 0, 0.3, colour=GREY))
        scene.boxes.append(
            Box(
                x=x - _YEAR_WIDTH / 2,
                y=top + 0.3,
                width=_YEAR_WIDTH,
                height=_LINE_HEIGHT,
                text=label,
                align="center",
                muted=year != today,
                bold=year == today,
                size=timeline.small,
            )
        )
    scene.height += _AXIS_HEIGHT


def _add_tall_words(scene: Scene, lane: Lane, timeline: _Timeline) -> float:
    """The detail stands under the name, and the caption over the bar. Returns the bar's middle."""
    left = timeline.left
    top = scene.height + 0.55
    name_lines = fitted(lane.name, left - _GAP, lines=2, bold=True)
    below = top + _LINE_HEIGHT * len(name_lines)

    # The caption starts at the gate, or as near to it as it fits.
    caption = fitted_line(lane.caption, scene.width - left)
    gate = timeline.place(lane.gate or timeline.first_year)
    start = max(min(gate - 0.5, scene.width - ems(caption)), left)
    scene.boxes += [
        Box(0, top, left, below - top, text="\n".join(name_lines), bold=True, hint=lane.name),
        Box(0, below, left, _BAR_HEIGHT + 0.2, text=lane.detail),
        Box(start, below - _LINE_HEIGHT, scene.width - start, _LINE_HEIGHT, text=caption),
    ]
    scene.height = below + _BAR_HEIGHT + 0.95
    return below + 0.1 + _BAR_HEIGHT / 2


def _add_words_in_line(scene: Scene, lane: Lane, timeline: _Timeline) -> float:
    """The name and detail stand before the bar, and the caption after. Returns the bar's middle."""
    top = scene.height
    name = fitted_line(lane.name, timeline.names_width - _GAP, bold=True)
    detail_width = timeline.left - timeline.names_width - _GAP
    caption_width = scene.width - timeline.right - 3.6 - _GAP
    size = max(min(caption_width / ems(lane.caption), timeline.small), timeline.smallest)
    lines = fitted(lane.caption, caption_width / size, lines=None)
    caption = "\n".join(lines)
    height = max(2.0, _LINE_HEIGHT * size * len(lines) + 0.2)
    scene.boxes += [
        Box(0, top, timeline.names_width, height, text=name, bold=True, hint=lane.name),
        Box(timeline.names_width, top, detail_width, height, text=lane.detail, align="right"),
        Box(timeline.right + _GAP, top, caption_width, height, text=caption, size=size),
    ]
    scene.height += height + (_STRIP_HEIGHT if lane.window else 0)
    return top + height / 2


def _add_spans(
    scene: Scene, lane: Lane, place: Callable[[float], float], *, middle: float
) -> float:
    """``place`` turns a span's ends into ems. Returns where the last one ends."""
    top = middle - _BAR_HEIGHT / 2
    opacity = _FAINT if lane.faint else 1.0
    end = 0.0
    for span in lane.spans:
        start = place(span.start)
        end = max(place(span.end), start + _SHORTEST_BAR)
        bar = Box(start, top, end - start, _BAR_HEIGHT, fill=span.kind.colour, opacity=opacity)
        scene.boxes.append(bar)
    return end


def _add_window(scene: Scene, lane: Lane, timeline: _Timeline, *, top: float) -> None:
    for span in lane.window:
        start = timeline.place(span.start)
        width = timeline.place(span.end) - start
        scene.boxes.append(Box(start, top, width, _STRIP_HEIGHT, fill=span.kind.colour))


def _kinds(chart: Lanes) -> list[Kind]:
    """Each once, in the order in which they appear."""
    spans = [span for lane in chart.lanes for span in lane.spans]
    spans += [span for lane in chart.lanes for span in lane.window]
    return list(dict.fromkeys(span.kind for span in spans))


def _add_key(scene: Scene, kinds: list[Kind], *, x: float, size: float) -> None:
    for kind in kinds:
        name_width = size * ems(kind.name) + _GAP
        swatch = Box(x, _KEY_HEIGHT / 2 - 0.35, 0.7, 0.7, fill=kind.colour)
        name = Box(x + 1, 0, name_width, _KEY_HEIGHT, text=kind.name, size=size)
        scene.boxes += [swatch, name]
        x += 1 + name_width
