"""A Plotly chart that is updated in place."""

import json
from functools import cache

import plotly.graph_objects as go
import streamlit as st

from valuation.content.charts import Chart
from valuation.drawing.interactive import CONFIG, figure
from valuation.ui.scripts import mount


def load_plotly() -> None:
    """An empty chart makes the browser fetch Streamlit's copy of Plotly."""
    st.plotly_chart(_blank(), key="plotly")


def draw(chart: Chart, *, font_size: int = 13, height: int | None = None) -> None:
    spec = figure(chart, font_size=font_size, height=height) | {"config": CONFIG}
    tall = spec["layout"]["height"]
    data = {"title": chart.title, "height": tall, "figure": json.dumps(spec)}
    # With a least height, the style sheet may stretch the chart further.
    mount("chart", key=f"chart-{chart.key}", data=data, height="content" if height else tall)


@cache
def _blank() -> go.Figure:
    return go.Figure(layout={"template": {}})
