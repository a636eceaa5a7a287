import math

import numpy as np
import pytest
from scipy.optimize import brentq

from valuation.brackets import nearest_root
from valuation.roots import find_root, find_roots


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda x: x**3 - 2, 2 ** (1 / 3)),
        (lambda x: math.exp(-40 * x) - 1e-9, math.log(1e9) / 40),
        (lambda x: (x - 0.3) ** 9, 0.3),
        (lambda x: 1e-200 if x > 1.7 else -1e200, 1.7),
        (lambda x: x, 0),
        (lambda x: x - 5, 5),
    ],
)
def test_smooth_flat_and_broken_functions(function, expected):
    assert find_root(function, 0, 5, 1e-14) == pytest.approx(expected, abs=2e-14)


def test_many_roots_agree_with_brent_s_method_in_few_steps():
    powers = np.random.default_rng(0).uniform(0.2, 6, 200)
    rounds = []

    def values(places, levels):
        rounds.append(len(places))
        return np.power(levels, powers[places]) + levels - 1

    expected = [brentq(lambda x, p=p: x**p + x - 1, 0, 2, xtol=1e-15) for p in powers]
    assert find_roots(values, [(0, 2)] * 200, 1e-13) == pytest.approx(expected, abs=1e-13)
    assert len(rounds) < 16


def test_a_bracket_must_hold_a_change_of_sign():
    with pytest.raises(ValueError, match="same sign"):
        find_root(math.exp, 0, 1, 1e-9)


def test_a_scan_s_ends_are_not_valued_again():
    def values(levels):
        return levels - 1 + (1e-6 if len(levels) > 1 else -1e-6)

    assert nearest_root(values, np.array([0.0, 1.0]), 0, noise=1e-9) == pytest.approx(1, abs=1e-5)
