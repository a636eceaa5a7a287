"""The fan's title, against what its series draw."""

import pytest

from valuation.content.value.fan import fan_chart
from valuation.files.saved.examples import example
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs


@pytest.mark.parametrize("what_ifs", [WhatIfs(demand=-0.3), WhatIfs(capital=0.5)])
def test_the_title_names_the_highest_point_that_is_drawn(what_ifs):
    chart = fan_chart(apply_what_ifs(example("airport").project, what_ifs))
    lines = [series for series in chart.series if series.name.startswith("Build ")]
    highest = max(lines, key=lambda series: max(series.y))
    phase = highest.name.removeprefix("Build ")
    assert chart.title == f"{phase} sets the highest bar: {max(highest.y):.1f} million passengers"
