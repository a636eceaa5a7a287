"""What a choice of date and one demand refuse, and what each phase serves."""

from dataclasses import replace
from math import inf, nan

import numpy as np
import pytest

from tests.builders import airport, two_phase_deal, with_timing
from valuation import InputError, share_demand, value_project
from valuation.model.editing import edits

AIRPORT = airport()
GIVEN = {
    "volumes": [8] * 30,
    "tariffs": [12] * 30,
    "capacities": [7.5, 3, 3],
    "opening_years": [4, 11, 18],
}


@pytest.mark.parametrize(
    ("index", "terms", "message"),
    [
        (0, {"trigger": 5}, "Terminal cannot have a trigger: it is the first phase"),
        (0, {"latest_year": 2}, "cannot have a latest year"),
        (0, {"obliged": True}, "cannot have an obligation"),
        (1, {"latest_year": 28}, "leaves no year to operate by 30. It can be 27 at most"),
        (1, {"latest_year": 7}, "before the decision year, 8"),
        (1, {"latest_year": 9.5}, "must be a whole number"),
        (1, {"latest_year": "soon"}, "must be a number"),
        (1, {"trigger": -1}, "cannot be negative"),
        (1, {"trigger": nan}, "must be a number"),
        (1, {"trigger": inf}, "must be at most"),
        (1, {"obliged": "no"}, "obliged must be one of"),
        (1, {"revenue": [1.0] * 30}, "its revenue follows the forecast"),
        (1, {"capacity": None}, "needs a capacity"),
    ],
)
def test_a_phase_s_terms_are_checked(index, terms, message):
    with pytest.raises(InputError, match=message):
        edits.change_phase(AIRPORT, index, **terms)


def test_the_last_year_that_leaves_one_to_operate_is_allowed():
    assert with_timing(AIRPORT, latest_year=[27, 27]).has_windows


def test_only_phases_after_the_first_to_earn_have_a_choice():
    deal = edits.fix_revenue(two_phase_deal(), 0)
    with pytest.raises(InputError, match="the first to earn from demand"):
        with_timing(deal, obliged=[True])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capacities": [7.5, 0, 3]}, "Second pier: the capacity must be above zero"),
        ({"capacities": [7.5, nan, 3]}, "the capacity must be a number"),
        ({"capacities": [7.5, 3]}, "capacities has 2 entries for 3 phases"),
        ({"capacities": 7.5}, "capacities must be a list"),
        ({"opening_years": [4, 11, 31]}, "would open in 31, outside the concession"),
        ({"opening_years": [4, 18, 11]}, "before Second pier does"),
        ({"opening_years": [4, "11", 18]}, "the opening year must be a number"),
        ({"volumes": [8] * 29}, "volumes has 29 entries for 30 years"),
        ({"volumes": [8] * 29 + [nan]}, "The volume of 30 must be a number"),
        ({"volumes": 8}, "volumes must be a list"),
        ({"tariffs": ["12"] * 30}, "The tariff of 1 must be a number"),
        ({"unit_costs": [-1] * 30}, "The cost per unit of 1 cannot be negative"),
    ],
)
def test_a_forecast_is_checked(change, message):
    with pytest.raises(InputError, match=message):
        share_demand(AIRPORT, **GIVEN | change)


def test_a_capacity_needs_one_demand():
    with pytest.raises(InputError, match="do not serve one demand"):
        replace(AIRPORT, shared_demand=None)


def test_each_phase_serves_what_those_before_it_cannot():
    assert value_project(AIRPORT).npv == pytest.approx(166.7604, abs=5e-5)
    level = share_demand(AIRPORT, **GIVEN)
    years = np.array(level.years)
    assert level.flows.revenue == pytest.approx(
        np.array([90 * (years >= 4), 6 * (years >= 11), 0 * years])
    )
    assert not level.flows.variable.any()
