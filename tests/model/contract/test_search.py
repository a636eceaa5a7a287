import numpy as np
import pytest

from valuation.model.contract.search import Found, Lever, least_level, least_levels

LEVELS = np.linspace(0, 1, 21)


def test_the_answer_is_on_the_passing_side_of_a_step_whichever_way_the_range_runs():
    def rises(levels):
        return np.where(levels["x"] >= 0.337, 1.0, -1.0)

    assert 0 <= least_level(Lever("x", LEVELS), rises) - 0.337 < 1e-9
    assert 0 < 0.337 - least_level(Lever("x", LEVELS[::-1]), lambda x: -rises(x)) < 1e-9


def test_it_finds_the_first_of_several_stretches_that_pass():
    level = least_level(Lever("x", LEVELS), lambda levels: -np.cos(4 * np.pi * levels["x"]))
    assert level == pytest.approx(1 / 8, abs=1e-9)


def test_a_level_must_pass_every_test_at_once_and_the_binding_one_is_named():
    tests = {
        "gap": lambda levels: np.abs(levels["x"] - 0.5) - 0.2,  # it fails from 0.3 to 0.7
        "least": lambda levels: levels["x"] - levels["bar"],
    }
    levers = [Lever("x", LEVELS, {"bar": bar}) for bar in (-1, 0.12, 0.41, 2)]
    assert least_levels(levers, tests, 1e-9) == [
        Found(0.0, None),
        Found(pytest.approx(0.12, abs=1e-8), "least"),
        Found(pytest.approx(0.7, abs=1e-8), "gap"),
        Found(None, "least"),
    ]


def test_whole_levels_are_not_refined():
    years = Lever("years", np.arange(1.0, 100), whole=True)
    assert least_level(years, lambda levels: levels["years"] - 61.2) == 62
