"""Charts as PNG and SVG, with Matplotlib and no browser."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any, NamedTuple, assert_never

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from valuation.content.elements.charts import INK, MUTED, RULE, Bars, Chart, Plot
from valuation.drawing import fonts
from valuation.drawing.axes import draw_chart, draw_scene
from valuation.drawing.excerpts import split_bars
from valuation.drawing.labels import row_lines, wrapped
from valuation.drawing.scene import POINTS_PER_INCH, SMALLEST_TYPE, Scene
from valuation.drawing.scenes import Diagram, scene_of

_MARGIN = 0.015  # at each side, as a share of the width
_INNER = 1 - 2 * _MARGIN
_DPI = 180
_BARS_MARGIN = 8.3  # ems, for the legend and the axis
_USUAL_SERIES = 6
_ONE_PICTURE = b"#set page(width: auto, height: auto, margin: 0pt)\n#image(bytes(sys.inputs.svg))"
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": INK,
    "grid.color": RULE,
    "svg.hashsalt": "concession-lab",
}
# Matplotlib's settings are global, and the server runs each user in a thread.
_LOCK = threading.Lock()


class _Sheet(NamedTuple):
    """A picture's width in inches, and the size of its type in points."""

    width: float
    em: float

    def inches(self, ems: float) -> float:
        return ems * self.em / POINTS_PER_INCH

    def scene(self, chart: Diagram) -> Scene:
        width = _INNER * self.width / self.inches(1)
        return scene_of(chart, width, smallest=SMALLEST_TYPE / self.em)


_ALONE = _Sheet(width=8.0, em=9.5)


class _Area(NamedTuple):
    """In shares of a figure, as Matplotlib takes it."""

    left: float
    bottom: float
    width: float
    height: float


class _Frame(NamedTuple):
    """A figure with any title and small print, and the area that they leave for the chart."""

    figure: Figure
    area: _Area


def svg(chart: Chart, stamp: str) -> str:
    """It stands alone: title, note and all."""
    return _alone(chart, stamp, "svg").decode()


def page_svgs(chart: Chart, *, width: float, tallest: float) -> list[str]:
    """Without its title and note, at the size in inches at which a page prints it.

    A chart with too many rows for that height takes several pictures.
    """
    sheet = _Sheet(width, SMALLEST_TYPE)
    room = tallest / sheet.inches(1)
    parts: Sequence[Scene | Bars | Plot]
    if isinstance(chart, Diagram):
        parts = sheet.scene(chart).split(room)
    elif isinstance(chart, Bars):
        parts = split_bars(chart, most=int((room - _BARS_MARGIN) / _row_height(chart)))
    else:
        parts = [chart]
    # The page has the same fonts, so its text stays text and can be searched.
    with _style(_all_text(chart), sheet, outlines=False):
        return [
            _saved(_figure(part, sheet), "svg", chart.title, chart.note).decode() for part in parts
        ]


def png(chart: Chart, stamp: str, drawing: str | None = None) -> bytes:
    """Typst, if it is installed, converts an SVG ``drawing`` sooner, and in another thread."""
    if not (drawing and find_spec("typst")):
        return _alone(chart, stamp, "png")
    import typst

    return typst.compile(
        _ONE_PICTURE, format="png", ppi=_DPI, ignore_system_fonts=True, sys_inputs={"svg": drawing}
    )


def _alone(chart: Chart, stamp: str, kind: str) -> bytes:
    drawn = _ALONE.scene(chart) if isinstance(chart, Diagram) else chart
    footer = [*wrapped(chart.note, 125), *wrapped(stamp, 125)]
    with _style(_all_text(chart) + stamp, _ALONE, outlines=True):
        figure = _figure(drawn, _ALONE, title=wrapped(chart.title, 72), footer=footer)
        return _saved(figure, kind, chart.title, stamp)


@contextmanager
def _style(text: str, sheet: _Sheet, *, outlines: bool) -> Iterator[None]:
    """With ``outlines``, an SVG holds the shapes of its letters, and so needs no font."""
    with _LOCK, matplotlib.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # fonts.coverage tells the user
        matplotlib.rcdefaults()
        own: dict[Any, Any] = {
            "font.family": list(fonts.coverage(text).families),
            "font.size": sheet.em,
            "svg.fonttype": "path" if outlines else "none",
        }
        matplotlib.rcParams.update(_STYLE | own)
        yield


def _saved(figure: Figure, kind: str, title: str, description: str) -> bytes:
    file = io.BytesIO()
    metadata = {"Title": title, "Description": description}
    figure.savefig(file, format=kind, dpi=_DPI, metadata=metadata)
    return file.getvalue()


def _all_text(chart: Chart) -> str:
    """What its fonts must draw."""
    if isinstance(chart, Bars):
        names = [*chart.rows, *chart.labels, chart.scale.title]
    elif isinstance(chart, Plot):
        names = [chart.x.title, chart.y.title, *(series.name for series in chart.series)]
    elif isinstance(chart, Diagram):
        names = [box.text for box in scene_of(chart).boxes]
    else:
        assert_never(chart)
    return " ".join([chart.title, chart.note, *names])


def _figure(
    chart: Scene | Bars | Plot,
    sheet: _Sheet,
    *,
    title: Sequence[str] = (),
    footer: Sequence[str] = (),
) -> Figure:
    height = sheet.inches(_height(chart, stands_alone=bool(title)))
    figure, area = _frame(title, footer, width=sheet.width, height=height)
    if isinstance(chart, Scene):
        draw_scene(figure.add_axes(area), chart, em=sheet.em)
        return figure
    layout = ConstrainedLayoutEngine(rect=area)
    figure.set_layout_engine(layout)
    draw_chart(figure.add_subplot(), chart)
    # Saving would otherwise draw everything twice.
    layout.execute(figure)
    figure.set_layout_engine(None)
    return figure


def _height(chart: Scene | Bars | Plot, *, stands_alone: bool) -> float:
    """In ems, without any title and small print."""
    if isinstance(chart, Scene):
        return chart.height
    if isinstance(chart, Plot):
        # In a paper, a lower chart leaves less of a page empty when it must move to the next.
        more_legend = 0.75 * max(len(chart.series) - _USUAL_SERIES, 0)  # two names to a line
        return (27.3 if stands_alone else 20.0) + more_legend
    return _BARS_MARGIN + max(len(chart.rows) * _row_height(chart), 9.1)


def _row_height(chart: Bars) -> float:
    """In ems."""
    has_tall_rows = chart.side_by_side or any(len(row_lines(name)) > 1 for name in chart.rows)
    return 2.73 if has_tall_rows else 2.2


def _frame(title: Sequence[str], footer: Sequence[str], *, width: float, height: float) -> _Frame:
    """``height`` is the chart's own. It and the room above and below it are in inches."""
    above = 0.24 * len(title) + 0.2 if title else 0.02
    below = 0.16 * len(footer) + 0.15 if footer else 0.02
    total = above + height + below
    figure = Figure(figsize=(width, total), facecolor="white")
    FigureCanvasAgg(figure)

    title_top = 1 - 0.1 / total
    footer_bottom = 0.08 / total
    heading = figure.text(_MARGIN, title_top, "\n".join(title), size=12, weight="bold", va="top")
    small = figure.text(
        _MARGIN, footer_bottom, "\n".join(footer), size=SMALLEST_TYPE, color=MUTED, va="bottom"
    )
    heading.set_in_layout(False)
    small.set_in_layout(False)
    area = _Area(left=_MARGIN, bottom=below / total, width=_INNER, height=height / total)
    return _Frame(figure, area)
