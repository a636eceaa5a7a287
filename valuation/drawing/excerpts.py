"""Splitting a chart of bars that has too many rows for one page or slide."""

import math
from dataclasses import dataclass, replace

from valuation.content.elements.charts import Bars


@dataclass(frozen=True, eq=False, kw_only=True)
class _Excerpt(Bars):
    """Some rows on the axis of the whole chart, so that bars compare from one part to the next."""

    whole: Bars

    @property
    def extent(self) -> tuple[float, float]:
        return self.whole.extent


def split_bars(chart: Bars, *, most: int) -> list[Bars]:
    """As few charts as have at most so many rows each, and about equally many."""
    count = len(chart.rows)
    if count <= most:
        return [chart]
    each = math.ceil(count / math.ceil(count / most))
    return [_excerpt(chart, slice(start, start + each)) for start in range(0, count, each)]


def _excerpt(chart: Bars, rows: slice) -> Bars:
    sets = [
        replace(
            bars, ends=bars.ends[rows], starts=None if bars.starts is None else bars.starts[rows]
        )
        for bars in chart.sets
    ]
    return replace(
        _Excerpt(**vars(chart), whole=chart),
        rows=chart.rows[rows],
        sets=sets,
        labels=chart.labels[rows],
        joins=chart.joins[rows.start : rows.stop - 1],
    )
