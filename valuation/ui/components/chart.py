"""A Plotly chart that is updated in place."""

import json
from functools import cache

from plotly.offline import get_plotlyjs

from valuation.content.charts import Chart
from valuation.drawing.interactive import CONFIG, figure
from valuation.ui.components.scripts import mount


def load_plotly() -> None:
    """The browser answers with an entry named “plotly”."""
    mount("plotly", data=_library())


def draw(chart: Chart, *, font_size: int = 13, height: int | None = None) -> None:
    spec = figure(chart, font_size=font_size, height=height) | {"config": CONFIG}
    tall = spec["layout"]["height"]
    data = {"title": chart.title, "height": tall, "figure": json.dumps(spec)}
    # With a least height, the style sheet may stretch the chart further.
    mount("chart", key=f"chart-{chart.key}", data=data, height="content" if height else tall)


@cache
def _library() -> bytes:
    return str(get_plotlyjs()).encode()
