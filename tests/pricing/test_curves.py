import numpy as np
import pytest

from valuation import InputError, StepCurve, ZeroCurve

CURVE = ZeroCurve(range(1, 8), np.arange(0.01, 0.0401, 0.005), "annual")


def test_annual_spot_rates_give_the_check_values():
    factors = [0.9901, 0.9707, 0.9423, 0.9060, 0.8626, 0.8135, 0.7599]
    assert CURVE.discount_factors(range(1, 8)) == pytest.approx(factors, abs=5e-5)
    forwards = CURVE.quoted(np.array(CURVE.forwards().values[1:])) * 100
    assert forwards == pytest.approx([2.00, 3.01, 4.01, 5.02, 6.04, 7.05], abs=0.005)


def test_the_last_forward_holds_on():
    six, seven, nine = CURVE.discount_factors([6, 7, 9])
    assert nine == pytest.approx(seven * (seven / six) ** 2)


def test_a_shift_is_parallel():
    times = [0, 0.5, 3.3, 40]
    assert CURVE.shifted(0.01).zero_rates(times) == pytest.approx(CURVE.zero_rates(times) + 0.01)


def test_each_step_holds_up_to_its_time():
    curve = StepCurve([2, 5], [0.1, 0.3])
    assert curve([1, 2, 2.1, 9]).tolist() == [0.1, 0.1, 0.3, 0.3]
    assert curve.integral(7) == pytest.approx(0.2 + 1.5)


@pytest.mark.parametrize(
    ("times", "values"), [([2, 1], [0, 0]), ([0], [1]), ([1], [1, 2]), ([], [])]
)
def test_bad_times_are_refused(times, values):
    with pytest.raises(InputError, match="times"):
        StepCurve(times, values)
