"""The verdict over a grid of two drivers."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from valuation.checks import Floats
from valuation.model.cases import Cases, cases_at_once
from valuation.model.grid import Axis, spanning
from valuation.model.project import Project
from valuation.model.verdict import finish_room, start_room

_MOST_LEVELS = 11


@dataclass(frozen=True, eq=False)
class VerdictMap:
    """The two rooms that ``answer`` takes, with a row for each of ``ys``."""

    ys: Floats
    xs: Floats
    to_start: Floats
    to_finish: Floats


@lru_cache(maxsize=16)
def verdict_map(
    project: Project,
    rows: Axis,
    columns: Axis,
    now: tuple[float, float],
    *,
    delay_from: int = 0,
    delay: int = 0,
) -> VerdictMap:
    """On fewer levels than the axes have, since a verdict costs far more than a value.

    The row and the column of ``now`` are among them, so the current case gets its own verdict.
    """
    ys, xs = _levels(rows, now[0]), _levels(columns, now[1])
    pairs = np.reshape(np.meshgrid(ys, xs, indexing="ij"), (2, -1))
    parts = []
    for first, second in np.array_split(
        pairs, -(-pairs.shape[1] // cases_at_once(project)), axis=1
    ):
        changes = {rows.driver: first, columns.driver: second}
        cases = Cases(project, changes, delay_from=delay_from, delay=delay)
        parts.append([start_room(cases), finish_room(cases)])
    to_start, to_finish = np.hstack(parts).reshape(2, len(ys), len(xs))
    return VerdictMap(ys, xs, to_start, to_finish)


def _levels(axis: Axis, now: float) -> Floats:
    every = axis.levels
    chosen = every[spanning(len(every), _MOST_LEVELS)]
    return np.union1d(chosen, [round(now, 12)] if every[0] <= now <= every[-1] else [])
