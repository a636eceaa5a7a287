from dataclasses import replace

import numpy as np
import pytest

from tests.content.roads import HOPELESS, RICH, road
from tests.content.test_wording import ROAD, TWO
from valuation import Axis, value_project
from valuation.content.elements.names import ANSWER_NAMES
from valuation.content.sensitivity.heatmaps import gap_map, value_map, verdict_map, whole_table
from valuation.drawing.scenes import scene_of
from valuation.files.samples import published_table
from valuation.files.saved.examples import PUBLISHED_EXAMPLES, example
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.axes import shown_levels
from valuation.workspace import Workspace
from valuation.workspace.settings import SensitivitySettings

BY_DEMAND = Workspace(ROAD, sensitivity=SensitivitySettings("staged", "demand", "volatility"))


def at(volatility, demand):
    stormy = replace(ROAD, market=replace(ROAD.market, volatility=volatility))
    return apply_what_ifs(stormy, WhatIfs(demand=demand))


def test_each_cell_has_the_value_and_the_verdict_of_its_own_case():
    chart = verdict_map(BY_DEMAND)
    gaps = gap_map(BY_DEMAND)
    for row, column in np.ndindex(*chart.values.shape):
        case = at(chart.xs[column].item(), chart.ys[row].item())
        result = value_project(case)
        assert chart.regions[row][column].name == ANSWER_NAMES[verdict(case)]
        assert chart.values[row, column] == pytest.approx(result.staged_value, abs=0.5)
        assert gaps.values[row, column] == pytest.approx(result.staged_value - result.npv, abs=0.5)
    assert len({kind for row in chart.regions for kind in row}) > 1


def test_a_what_if_axis_has_the_plan_and_the_current_case():
    chart = value_map(replace(BY_DEMAND, what_ifs=WhatIfs(demand=-0.07)))
    labels = list(map(chart.y.level, chart.ys))
    assert labels[3:8] == ["−20%", "−10%", "−7%", "0%", "+10%"]
    assert chart.current == (0.25, -0.07)


@pytest.mark.parametrize(
    ("axis", "wanted", "expected"),
    [
        (Axis("rate", 0.01, 0.07, 0.002), [0.0419], [1, 2, 3, 4, 4.19, 5, 6, 7]),
        (Axis("rate", 0.01, 0.03, 0.01), [0.05, np.inf], [1, 2, 3]),
        (Axis("rate", 0.01, 0.03, 0.01), [0.02001], [1, 2.001, 3]),
        (Axis("wacc", 0.0325, 0.09, 0.0025), [], [3.25, 4, 5, 6, 7, 8, 9]),
    ],
)
def test_the_levels_shown_are_round(axis, wanted, expected):
    assert np.multiply(shown_levels(axis, wanted), 100) == pytest.approx(expected)


def test_the_rate_and_volatility_map_gives_the_published_table():
    chart = value_map(Workspace(TWO).with_heatmap(measure="compound"))
    printed = published_table("sewer-two-phase").query("status == 'ok'")
    printed = printed.set_index(["rate", "volatility"]).compound_value
    cells = {(chart.ys[r], chart.xs[c]): value for (r, c), value in np.ndenumerate(chart.values)}
    shared = cells.keys() & set(printed.index)
    assert len(shared) > 70
    assert all(cells[place] == pytest.approx(printed[place], abs=2) for place in shared)
    assert np.shape(whole_table(chart).rows) == (31 + 1, 1 + 51)  # with the rate of 4.19%


# Both levels of the current case lie between the steps.
BETWEEN = replace(
    BY_DEMAND,
    project=replace(ROAD, market=replace(ROAD.market, volatility=0.253)),
    what_ifs=WhatIfs(demand=-0.073),
)


@pytest.mark.parametrize(
    "workspace",
    [
        BETWEEN,
        *map(example, PUBLISHED_EXAMPLES),
        example("city-sewer").with_measure("saving"),
        example("city-sewer").with_measure("public_cost"),
    ],
)
def test_every_cell_of_a_map_is_in_its_data_with_its_verdict(workspace):
    chart = verdict_map(workspace)
    _, *rows = chart.data()
    cells = {(y, x): rest for y, x, *rest in rows}
    assert chart.current[::-1] in cells
    for (row, column), value in np.ndenumerate(chart.values):
        expected = [value, chart.regions[row][column].name] if np.isfinite(value) else ["", ""]
        assert cells[chart.ys[row], chart.xs[column]] == pytest.approx(expected)


def test_a_row_or_a_column_between_the_steps_is_valued_at_every_level():
    values, gaps = value_map(BETWEEN).whole(), gap_map(BETWEEN).whole()
    row, column = list(values.ys).index(-0.073), list(values.xs).index(0.253)
    for place in ((row, 1), (1, column), (row + 1, column + 1)):
        result = value_project(at(values.xs[place[1]].item(), values.ys[place[0]].item()))
        assert values.values[place] == pytest.approx(result.staged_value, abs=0.5)
        assert gaps.values[place] == pytest.approx(result.staged_value - result.npv, abs=0.5)


def test_every_cell_shows_its_figure_and_no_line_crosses_one():
    chart = verdict_map(BY_DEMAND)
    scene = scene_of(chart)
    cells = [box for box in scene.boxes if box.part == "cell"]
    shown = [float(box.text.replace(",", "").replace("−", "-")) for box in cells]
    assert shown == pytest.approx(chart.values.ravel() / chart.scale.divisor, abs=0.5)
    assert scene.lines
    for line in scene.lines:
        x, y = line.x + line.width / 2, line.y + line.height / 2
        assert not any(
            abs(x - c.x - c.width / 2) < 0.49 * c.width
            and abs(y - c.y - c.height / 2) < 0.49 * c.height
            for c in cells
        )


def test_the_shades_span_the_data_even_far_from_zero():
    boxes = scene_of(value_map(Workspace(TWO))).boxes
    key = [box.fill for box in boxes if box.part == "key" and box.fill]
    assert key[0] != key[-1]
    assert {key[0], key[-1]} <= {box.fill for box in boxes if box.part == "cell"}


@pytest.mark.parametrize(("revenue", "share"), [(HOPELESS, "all"), (10 * RICH, "none")])
def test_the_right_to_stop_adds_value_only_to_a_road_that_would_lose(revenue, share):
    title = gap_map(Workspace(road(revenue))).title
    assert title == f"The staged value is above the NPV in {share} of these cases"


def test_the_npv_has_no_gap_from_itself():
    assert gap_map(BY_DEMAND.with_heatmap(measure="npv")) is None
