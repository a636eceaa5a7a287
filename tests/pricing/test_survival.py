import numpy as np
import pytest

from valuation.pricing.survival import survivors


@pytest.mark.parametrize(("stops_below", "chance"), [(-0.1, 1), (0.0, 1), (0.1, 0)])
def test_a_gate_today_is_passed_for_sure_or_not_at_all(stops_below, chance):
    [gate] = survivors([[(-np.inf, stops_below)]], np.zeros(1))
    _, levels, chances = gate.quadrature(kinks=np.zeros((1, 1)))
    assert levels.tolist() == [[1]]
    assert chances.tolist() == [[chance]]
    assert gate.chance == pytest.approx(chance)
