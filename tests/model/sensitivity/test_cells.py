"""A map's levels, and the verdict in each of its cells."""

from dataclasses import replace

import pytest

from tests.builders import RISKY_ROAD
from valuation import Axis, Contract
from valuation.heatmaps import Cells, cell_verdicts
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.axes import default_axis, shown_levels


def test_each_cell_has_the_verdict_of_its_own_what_if():
    demands = (-0.3, 0.0)
    overruns = (0.0, 0.1, 0.5)
    expected = [
        [verdict(apply_what_ifs(RISKY_ROAD, WhatIfs(demand=y, capital=x))) for x in overruns]
        for y in demands
    ]
    assert expected == [["stop", "stop", "stop"], ["go", "go", "stop"]]
    assert cell_verdicts(Cells(RISKY_ROAD, "demand", "capital", demands, overruns)) == expected


def test_a_long_axis_is_thinned_to_round_levels_and_keeps_the_plan():
    levels = shown_levels(Axis("wacc", 0, 0.25, 0.005), [0.081])
    assert levels == pytest.approx(sorted([0.025 * step for step in range(11)] + [0.081]))


def test_a_floor_s_usual_range_stops_at_the_cap_and_a_cap_s_starts_at_the_floor():
    low_cap = replace(RISKY_ROAD, contract=Contract(floor=0.6, cap=0.9))
    assert default_axis(low_cap, "floor", 0.6).stop == 0.9
    high_floor = replace(RISKY_ROAD, contract=Contract(floor=1.1, cap=1.3))
    assert default_axis(high_floor, "cap", 1.3).start == 1.1
