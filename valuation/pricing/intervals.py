"""A gate's rule, as the intervals of ln M in which it does not build."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats, Whole

# The low and high ends of each
Intervals: TypeAlias = Sequence[tuple[float, float]]

ALWAYS: Intervals = [(-np.inf, np.inf)]
TIE = 1e-8  # in ln M; with nothing uncertain, a tie goes ahead
_TOUCHING = 1e-9  # in ln M


class Stops(NamedTuple):
    """The pieces of a mesh in which one gate does not build, in no order, with their ends."""

    gate: int
    case: Whole
    low: Floats
    high: Floats


def is_stopping(stops: Intervals, logs: Floats) -> NDArray[np.bool_]:
    """Whether a gate does not build at each of these levels of ln M. A tie goes ahead."""
    stopping = np.zeros(len(logs), dtype=bool)
    for low, high in stops:
        stopping |= (low + TIE < logs) & (logs < high - TIE)
    return stopping


def joined(stops: Sequence[Stops], sought: Floats, gate_count: int) -> list[list[Intervals]]:
    """By case and gate, the pieces that touch as one. What reaches ``sought`` of zero runs on."""
    owner = np.concatenate([own.case * gate_count + own.gate for own in stops])
    low = np.concatenate([own.low for own in stops])
    high = np.concatenate([own.high for own in stops])
    edges = sought.repeat(gate_count)
    kept = np.flatnonzero((high > -edges[owner]) & (low < edges[owner]) & (high > low))
    in_order = kept[np.lexsort((low[kept], owner[kept]))]
    owner = owner[in_order]
    low = low[in_order]
    high = high[in_order]

    opens = np.ones(len(in_order), dtype=bool)
    opens[1:] = (low[1:] - high[:-1] > _TOUCHING) | (np.diff(owner) > 0)
    closes = np.roll(opens, -1)
    owners = owner[opens]
    starts = low[opens]
    ends = high[closes]
    starts[starts <= -edges[owners]] = -np.inf
    ends[ends >= edges[owners]] = np.inf

    found: list[list[tuple[float, float]]] = [[] for _ in edges]
    for index, start, end in zip(owners.tolist(), starts.tolist(), ends.tolist(), strict=True):
        found[index].append((start, end))
    return [list(found[first : first + gate_count]) for first in range(0, len(found), gate_count)]


def interval_table(stops: Sequence[Sequence[Intervals]]) -> Floats:
    """By case, gate, interval and its two ends. Spare intervals lie at infinity."""
    most = max(len(intervals) for by_gate in stops for intervals in by_gate)
    spare = [(np.inf, np.inf)] * max(most, 1)
    return np.array([[[*own, *spare[len(own) :]] for own in by_gate] for by_gate in stops])
