from dataclasses import replace

import numpy as np
import pytest
from valuation.drawing.cells import captions, cell_texts, written_cells

from tests.content.test_wording import ROAD, TWO
from valuation import Axis, value_project
from valuation.content.heatmaps import heatmaps, whole_table
from valuation.content.names import ANSWER_NAMES
from valuation.files.saved.examples import example
from valuation.model.verdict import verdict
from valuation.model.what_ifs import WhatIfs, apply_what_ifs
from valuation.workspace import Workspace
from valuation.workspace.settings import SensitivitySettings

BY_DEMAND = Workspace(ROAD, sensitivity=SensitivitySettings("contract", "demand", "volatility"))


def at(volatility, demand):
    stormy = replace(ROAD, market=replace(ROAD.market, volatility=volatility))
    return apply_what_ifs(stormy, WhatIfs(demand=demand))


def test_solid_lines_part_two_verdicts_and_the_dashed_one_meets_the_npv():
    chart, gaps = heatmaps(BY_DEMAND)
    assert gaps.contours == chart.contours
    assert {contour.dashed for contour in chart.contours} == {True, False}
    for contour in chart.contours:
        for x, y in contour.points[::3].tolist():
            if contour.dashed:
                result = value_project(at(x, y))
                assert result.contract_value == pytest.approx(result.npv, abs=2e-4 * result.cost_pv)
            else:  # to within a cell
                corners = [(x + dx, y + dy) for dx in (-0.01, 0.01) for dy in (-0.025, 0.025)]
                assert len({verdict(at(*corner)) for corner in corners}) > 1


def test_each_region_is_named_where_its_verdict_holds():
    chart = heatmaps(BY_DEMAND)[0]
    named = captions(chart, chart.ys[written_cells(chart, 60)[0]])
    assert {name for *_, name in named} >= {"Do not go ahead", "Go ahead in stages"}
    assert all(ANSWER_NAMES[verdict(at(x, y))] == name for x, y, name in named)


def test_a_map_with_one_verdict_says_which():
    calm = SensitivitySettings(ranges=[Axis("volatility", 0.02, 0.08, 0.02)])
    [chart, _] = heatmaps(Workspace(TWO, sensitivity=calm))
    assert "The verdict is “go ahead” all over" in chart.note


def test_the_scale_is_centred_on_zero_and_the_case_is_marked():
    chart = heatmaps(example("sewer-two-phase"))[0]
    assert chart.values.min() > 0
    assert chart.limits == (-chart.values.max(), chart.values.max())
    assert chart.current == pytest.approx((0.16, 0.0419))


def test_a_coarse_map_shows_every_figure_of_its_table_and_a_fine_one_some():
    axes = [Axis("rate", 0.01, 0.03, 0.01), Axis("volatility", 0.1, 0.4, 0.1)]
    coarse = heatmaps(Workspace(TWO, sensitivity=SensitivitySettings(ranges=axes)))[0]
    shown = cell_texts(coarse, *written_cells(coarse, 60))
    assert shown == [list(row[1:]) for row in whole_table(coarse).rows]
    fine = heatmaps(Workspace(TWO))[0]
    texts = np.array(cell_texts(fine, *written_cells(fine, 60)))
    assert texts.size >= 40
    assert max(len(" ".join(row)) for row in texts) <= 60
