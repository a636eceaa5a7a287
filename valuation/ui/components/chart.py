"""A chart that is updated in place: by Plotly, or as a scene."""

import json
from collections.abc import Sequence
from typing import Any

from valuation.content.elements.charts import Chart
from valuation.drawing.interactive import CONFIG, figure
from valuation.drawing.markup import heading_html
from valuation.drawing.scenes import Diagram, scene_html
from valuation.ui.components.scripts import mount


def drawn(chart: Chart, font_size: int = 13, height: int | None = None) -> dict[str, Any]:
    """What the browser needs of a chart: its words, and a scene or a Plotly figure.

    ``height`` is that of a figure in pixels, if it is not to be its usual one.
    """
    words = {"title": chart.title, "heading": heading_html(chart.title, chart.note)}
    if isinstance(chart, Diagram):
        return words | {"scene": scene_html(chart)}
    spec = figure(chart, font_size=font_size) | {"config": CONFIG}
    return words | {"height": height or spec["layout"]["height"], "figure": json.dumps(spec)}


def draw(key: str, content: dict[str, Any], exports: Sequence[str], search: str = "") -> None:
    """Choosing one of ``exports`` sends it as an entry's kind.

    With the token of a ``search``, the content only stands in for that search's answer.
    """
    mount("chart", key, data=content | {"key": key, "exports": exports, "search": search})
