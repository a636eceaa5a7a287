"""Each caution appears when it applies, and its figures are those of the mended project."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.builders import two_phase_deal
from tests.content.test_wording import ROAD, THREE, TWO, words
from valuation import (
    CostLine,
    Market,
    Phase,
    Project,
    Tax,
    load_project,
    value_project,
)
from valuation.about import DATA_FOLDER
from valuation.content.answer import cautions
from valuation.content.contract.term_cautions import term_cautions
from valuation.content.sensitivity.what_ifs import REFERENCES, why_idle
from valuation.model.editing import edits, remedies
from valuation.model.editing.starters import new_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace

EARNING = [0, 0, 400, 400, 400, 0]
BUILDING = CostLine("Capital", [500, 300, 0, 0, 0, 0], "capital")
CLEARING = CostLine("Capital", [0, 0, 0, 0, 0, 150], "capital")


def project(*phases):
    return Project("Illustrative", 2029, 2030, phases, Market(volatility=0.3))


def titles(subject, **settings):
    return [text.title for text in cautions.cautions(Workspace(subject, **settings))]


def test_cautions_appear_only_when_they_apply():
    aligned = value_project(remedies.align_dates(THREE))
    assert aligned.compound_value == pytest.approx(3_697_470, abs=0.5)
    said = words(cautions.timing_caution(Workspace(THREE)))
    assert "compound value from NT$ 4,214,901 to 3,697,470" in said
    assert len(cautions.date_notes(Workspace(TWO))) == 2
    assert cautions.date_notes(Workspace(remedies.decide_before_spending(TWO))) == []
    assert titles(TWO) == titles(ROAD) == []
    assert titles(ROAD, what_ifs=WhatIfs(tariff=-0.05, delay=1, delay_from="Port link"))[0] == (
        "What if: tariff −5% and a postponement of 1 year from Port link"
    )


def test_a_default_is_shown_until_it_is_changed():
    imported = load_project(DATA_FOLDER / "published" / "sewer-two-phase-cash-flows.csv")
    assert "WACC is 8%" in words(cautions.assumed_defaults(imported))
    chosen = replace(imported, market=replace(imported.market, wacc=0.07))
    assert "WACC" not in words(cautions.assumed_defaults(chosen))


def test_a_starting_point_s_market_is_a_default_too():
    water = new_project("water", 2030)
    said = words(cautions.assumed_defaults(water))
    assert all(part in said for part in ("volatility is 4.4%", "forecast error is 15%"))
    assert "payout" not in cautions.defaults_line(water)


def test_a_gate_after_the_spending_gives_the_aligned_value():
    late, early = (project(Phase("Works", EARNING, [BUILDING], year)) for year in (2032, 2029))
    values = [value_project(each).compound_value for each in (late, early)]
    said = words(cautions.late_gate_caution(Workspace(late)))
    assert "Works spends from 2030 but is decided in 2032" in said
    assert f"from {values[0]:.0f} to {values[1]:.0f}" in said
    assert remedies.decide_before_spending(late) == early
    assert (
        cautions.late_gate_caution(Workspace(edits.change_phase(late, 0, decision_year=2030)))
        is None
    )


def test_a_what_if_does_not_make_a_phase_one_of_costs_alone():
    assert not any("costs alone" in title for title in titles(ROAD, what_ifs=WhatIfs(tariff=-1)))


def test_a_what_if_with_no_line_says_why():
    assert why_idle(TWO, "capital") == "No cost line is of the kind Capital."
    assert why_idle(TWO, "demand") == ""
    assert "follows demand" in why_idle(edits.fix_revenue(edits.fix_revenue(TWO, 0), 1), "demand")


def test_the_reference_volatilities_follow_from_their_series():
    table = pd.read_csv(DATA_FOLDER / "published" / "demand-series.csv").set_index("year")
    periods = [
        ("San Francisco airport", 2019),
        ("New York water", 2019),
        ("Australian airlines", 2016),
        ("San Francisco airport", 2020),
    ]
    for (series, last), cited in zip(
        periods, REFERENCES["volatility"].levels.values(), strict=True
    ):
        levels = table[table.series == series].value.loc[:last]
        assert float(f"{np.diff(np.log(levels)).std(ddof=1):.2g}") == cited


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("Income tax expense", ["A cost line seems to hold income tax"]),
        ("Costs incl. corporate tax", ["A cost line seems to hold income tax"]),
        ("所得稅", ["A cost line seems to hold income tax"]),
        ("O&M incl. depreciation", ["A cost line seems to hold depreciation"]),
        ("O&M excl. depreciation", []),
        ("Property tax", []),
    ],
)
def test_a_line_that_tax_would_count_twice(name, titles):
    named = edits.rename_cost_line(two_phase_deal(), 0, 1, name)
    assert not term_cautions(Workspace(named))
    assert [
        note.title for note in term_cautions(Workspace(replace(named, tax=Tax(0.2, 5))))
    ] == titles
