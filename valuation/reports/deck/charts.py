"""Charts as native PowerPoint charts or shapes, which can be edited."""

from collections.abc import Iterator
from itertools import chain
from typing import assert_never

from valuation.content.elements.charts import Bars, Chart, Plot
from valuation.drawing.excerpts import split_bars
from valuation.drawing.scenes import Diagram
from valuation.reports.deck.bars import add_bars, most_rows
from valuation.reports.deck.plots import add_plot
from valuation.reports.deck.scenes import add_scene, laid_out
from valuation.reports.deck.shapes import Place


def add_chart(places: Iterator[Place], chart: Chart) -> None:
    """Without its title and its note. Rows that do not fit the first place go to the next ones."""
    first = next(places)
    places = chain([first], places)
    if isinstance(chart, Diagram):
        scenes, em = laid_out(chart, first.area)
        for scene in scenes:
            add_scene(next(places), scene, em=em, name=chart.title)
    elif isinstance(chart, Bars):
        for part in split_bars(chart, most=most_rows(chart, first.area)):
            slide, area = next(places)
            add_bars(slide, part, area)
    elif isinstance(chart, Plot):
        add_plot(first.slide, chart, first.area)
    else:
        assert_never(chart)
