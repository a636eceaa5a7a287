"""Lines that follow assumptions."""

from dataclasses import replace

import pytest

from valuation import InputError, load_project, value_project
from valuation.model.editing import computed, edits, remedies
from valuation.model.editing.starters import STARTERS, new_project
from valuation.model.inputs.assumptions import Assumptions, Prices
from valuation.model.inputs.formulas import typed_over

ASSUMED = Assumptions(2032, 100, 2, 30, 3, 0.1, tariff=2, operating_cost=5, cost_per_unit=0.5)
WITHOUT_INFLATION = computed.set_prices(new_project("blank", 2031), Prices(2030))
PROJECT = computed.set_assumptions(WITHOUT_INFLATION, {0: ASSUMED})


def assume(project, index=0, **changes):
    return computed.set_assumptions(
        project, {index: replace(project.phases[index].assumptions, **changes)}
    )


def revenue(project, year, index=0):
    return project.phases[index].revenue[year - project.first_year]


def test_a_phase_is_built_ramps_up_and_grows():
    lines = computed.set_prices(PROJECT, Prices(2030, 0.1, 0.05)).phases[0].lines
    real = {
        "Capital": (1.1, [0, 50, 50, 0, 0, 0, 0, 0]),
        "Revenue": (1.05, [0, 0, 0, 20, 40, 60, 66, 72.6]),
        "Operating": (1.1, [0, 0, 0, 5, 5, 5, 5, 5]),
        "Variable": (1.1, [0, 0, 0, 5, 10, 15, 16.5, 18.15]),
    }
    assert set(lines) == set(real)
    for name, (rise, amounts) in real.items():
        assert lines[name][:8] == pytest.approx([a * rise**t for t, a in enumerate(amounts, 1)])
    assert list(PROJECT.phases[0].kinds.values()) == ["revenue", "capital", "operating", "variable"]


def test_a_typed_cell_outlasts_its_assumptions_until_it_is_taken_back():
    typed = edits.set_amounts(PROJECT, 0, {("Revenue", 2034): 0.0})
    # On the way, the formula gives the typed amount too.
    moved = assume(assume(typed, start_year=2040), start_year=2032, tariff=3)
    assert [revenue(moved, year) for year in (2034, 2035)] == [0, 60]
    assert revenue(computed.take_back(moved, 0, [("Revenue", 2034)]), 2034) == 30


def test_amounts_that_a_script_changed_count_as_typed():
    changed = edits.change_phase(PROJECT, 0, revenue=[7.0, *PROJECT.phases[0].revenue[1:]])
    assert revenue(assume(changed, tariff=3), 2031) == 7


def test_years_and_dates_carry_the_formulas_with_them():
    typed = edits.set_amounts(
        computed.set_prices(PROJECT, Prices(2030, 0.02)), 0, {("Revenue", 2035): 1.0}
    )
    shifted = edits.shift_calendar(typed, 10)
    assert assume(shifted, tariff=2).phases[0].lines == typed.phases[0].lines
    assert typed_over(shifted, shifted.phases[0])[0].typed_years == (2045,)
    longer = edits.set_years(typed, 2031, 2062)
    assert revenue(longer, 2062) == pytest.approx(60 * 1.1**26)
    assert assume(PROJECT, start_year=2036).phases[0].decision_year == 2035
    with pytest.raises(InputError, match="built from 2060 to 2061, outside the concession"):
        assume(PROJECT, start_year=2060)


def test_a_line_keeps_its_formula_when_it_is_renamed_or_made_fixed():
    changed = edits.fix_revenue(edits.rename_cost_line(PROJECT, 0, 0, "Plant"), 0)
    lines = assume(changed, capital_cost=200, tariff=4).phases[0].lines
    assert (sum(lines["Plant"]), lines["Fixed revenue"][3], any(lines["Revenue"])) == (
        200,
        40,
        False,
    )


def test_a_line_that_is_made_typed_stays_so_and_nothing_counts_twice():
    changed = assume(computed.set_formula(PROJECT, 0, "Capital", None), capital_cost=999)
    assert changed.costs.sum() == PROJECT.costs.sum()
    assert computed.unused_formulas(changed, changed.phases[0]) == ["capital"]
    with pytest.raises(InputError, match="count twice"):
        computed.set_formula(PROJECT, 0, "Capital", "running")


def test_typed_lines_change_only_when_they_are_replaced():
    sewer = load_project("sewer-two-phase")
    assumed = computed.set_assumptions(sewer, {1: replace(ASSUMED, start_year=2018)})
    assert value_project(assumed).npv == value_project(sewer).npv
    assert revenue(computed.compute_phase(assumed, 1), 2020, 1) == 20


def test_the_toll_road_is_live():
    road = load_project("toll-road")
    assert not any(link.typed_years for p in road.phases for link in typed_over(road, p))
    doubled = assume(road, tariff=2 * road.phases[0].assumptions.tariff)
    assert doubled.revenues[0] == pytest.approx(2 * road.revenues[0], abs=1)


@pytest.mark.parametrize("name", [name for name in STARTERS if name != "blank"])
def test_a_starter_is_believable_and_labelled(name):
    project = new_project(name, 2030)
    assert "illustrative" in project.name
    assert 0.06 < value_project(project).irr[0] < 0.12
    assert not remedies.late_gates(project)
