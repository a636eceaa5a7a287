"""The first screen: its flags, the road map and the room for error."""

from dataclasses import replace
from itertools import combinations

import pytest

from tests.builders import LONG_NAMES, RISKY_ROAD, staged_project, two_phase_deal
from valuation.content.answer.road_map import road_map
from valuation.content.answer.room_for_error import room_for_error_chart
from valuation.content.answer.verdict import verdict_block
from valuation.content.grantor.cost import support_cards
from valuation.drawing.scene import ems
from valuation.drawing.scenes import scene_of
from valuation.files.saved.examples import example
from valuation.model.decisions.verdict import verdict
from valuation.model.editing.starters import new_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

WATER = example("water-supply")


@pytest.mark.parametrize(
    ("workspace", "expected"),
    [
        (Workspace(RISKY_ROAD), []),
        (WATER, ["Lenders' cover fails in the low case in 2048", "Government pays €1.77m net"]),
        (Workspace(new_project("water", 2030)), ["Rests on unconfirmed defaults"]),
        (Workspace(replace(staged_project(2), imported=True)), ["1 thing to check"]),
        (Workspace(RISKY_ROAD, WhatIfs(tariff=-0.1)), ["What if: tariff −10%"]),
    ],
)
def test_a_project_has_only_the_flags_that_concern_it(workspace, expected):
    assert [flag.label for flag in verdict_block(workspace).flags] == expected


def test_a_missed_cover_warns():
    lenders = verdict_block(replace(WATER, what_ifs=WhatIfs(tariff=-0.3))).flags[1]
    assert lenders.warns
    assert lenders.label == "Lenders' cover fails on plan in 2036 and in the low case in 2048"


def test_the_road_map_has_each_phase_s_capital_and_years():
    lanes = road_map(Workspace(two_phase_deal())).lanes
    assert [(lane.detail, lane.gate) for lane in lanes] == [("700", 1), ("500", 5)]
    assert [(span.start, span.end) for span in lanes[1].spans] == [(6, 7), (7, 21)]


@pytest.mark.parametrize(
    "workspace",
    [WATER, example("sewer-two-phase"), Workspace(RISKY_ROAD, WhatIfs(tariff=-0.3))],
    ids=["stages", "go", "stop"],
)
def test_the_answer_turns_at_the_end_of_each_bar_and_each_colour(workspace):
    drivers = {"Tariff": "tariff", "Demand": "demand", "Capital cost": "capital"}
    answers = {"Go ahead": "go", "Go ahead in stages": "stages", "Do not go ahead": "stop"}
    lanes = [lane for lane in room_for_error_chart(workspace).lanes if lane.spans]
    assert len(lanes) >= 3
    for lane in lanes:

        def moved(size, lane=lane):
            driver = drivers.get(lane.name, "operating")
            # It takes good news to start it, and bad news to stop it.
            rises = (driver in ("tariff", "demand")) == (verdict(workspace.case) == "stop")
            level = workspace.level(driver) + (size if rises else -size)
            what_ifs = workspace.what_ifs.with_level(driver, level)
            return verdict(apply_what_ifs(workspace.project, what_ifs))

        for span in lane.spans:
            assert moved(span.end - 0.001) == answers[span.kind.name] != moved(span.end + 0.001)


@pytest.mark.parametrize("count", [1, 2, 5, 6, 10])
@pytest.mark.parametrize("names", [None, LONG_NAMES], ids=["short", "long"])
def test_no_label_lies_on_another_or_leaves_the_picture(count, names):
    workspace = Workspace(staged_project(count, names and names[:count]))
    for scene in map(scene_of, (road_map(workspace), room_for_error_chart(workspace))):
        places = []
        for box in (box for box in scene.boxes if box.text):
            lines = box.text.split("\n")
            width = box.size * max(ems(line, bold=box.bold) for line in lines)
            left = box.x + (box.width - width) * {"left": 0, "center": 0.5, "right": 1}[box.align]
            middle = box.y + box.height / 2
            half = box.size * len(lines) / 2
            places.append((left, left + width, middle - half, middle + half))
            assert -1e-9 <= left <= left + width <= scene.width + 1e-9
        for a, b in combinations(places, 2):
            assert min(a[1], b[1]) <= max(a[0], b[0]) + 1e-9 or min(a[3], b[3]) <= max(a[2], b[2])


def test_the_self_liquidating_ratio_says_what_its_own_figure_means():
    def caption(workspace):
        cards = support_cards(workspace.case).cards
        return next((c.figure.value >= 1, c.caption) for c in cards if "ratio" in c.label)

    assert caption(WATER) == (False, "It needs support")
    assert caption(example("sewer-two-phase")) == (True, "It pays its way")


@pytest.mark.parametrize(
    ("operating", "said"), [(0.666, "It only just breaks even"), (0.668, "fall just short of")]
)
def test_a_value_that_rounds_to_nothing_is_put_in_words(operating, said):
    workspace = replace(example("water-supply"), what_ifs=WhatIfs(operating=operating))
    assert said in verdict_block(workspace).sentence
