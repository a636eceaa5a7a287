"""The declarations agree with the records that hold their levels."""

from dataclasses import fields

import pytest

from valuation import Axis, Contract, Swings
from valuation.model.inputs.drivers import CONTRACT_DRIVERS, DRIVER_KEYS, DRIVERS, WHAT_IF_DRIVERS
from valuation.model.inputs.what_ifs import WhatIfs


def test_each_key_and_each_field_has_its_declaration():
    assert set(DRIVERS) == set(DRIVER_KEYS)
    assert {field.name for field in fields(Contract)} == set(CONTRACT_DRIVERS)
    assert {field.name for field in fields(WhatIfs)} == {*WHAT_IF_DRIVERS, "delay_from"}
    assert set(WHAT_IF_DRIVERS) <= {field.name for field in fields(Swings)}


@pytest.mark.parametrize("driver", DRIVERS)
def test_its_ranges_lie_within_its_limits_and_it_has_a_swing(driver):
    declared = DRIVERS[driver]
    for levels in filter(None, [declared.usual, declared.slider]):
        assert Axis(driver, *levels).levels[-1] == pytest.approx(levels.stop)
    assert declared.group == "grantor" or Swings().size(driver) > 0
