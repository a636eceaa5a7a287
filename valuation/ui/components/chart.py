"""A Plotly chart that is updated in place."""

import json
from collections.abc import Sequence
from functools import cache

from plotly.offline import get_plotlyjs

from valuation.content.charts import Chart
from valuation.drawing.interactive import CONFIG, FULL_WIDTH, figure
from valuation.ui.components.scripts import mount


def load_plotly() -> None:
    """The browser answers with an entry named “plotly”."""
    mount("plotly", data=_library())


def draw(
    key: str,
    chart: Chart,
    exports: Sequence[str] = (),
    *,
    font_size: int = 13,
    width: int = FULL_WIDTH,
) -> None:
    """Choosing one of ``exports`` sends it as an entry's kind."""
    spec = figure(chart, font_size=font_size, width=width) | {"config": CONFIG}
    words = {"key": key, "title": chart.title, "note": chart.note, "exports": exports}
    mount(
        "chart", key, data=words | {"height": spec["layout"]["height"], "figure": json.dumps(spec)}
    )


@cache
def _library() -> bytes:
    return str(get_plotlyjs()).encode()
