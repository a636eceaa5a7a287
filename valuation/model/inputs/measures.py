"""The values that a project can be measured by."""

from typing import Literal, TypeAlias, get_args

Measure: TypeAlias = Literal["npv", "compound", "linked", "flexibility", "contract", "staged"]
# The two measures that take one decision at each gate, under all of the contract's terms:
# the published method's, and the staged value.
Method: TypeAlias = Literal["contract", "staged"]
# What else a heatmap can show: three of the grantor's figures, and the lenders' least DSCR.
GrantorMeasure: TypeAlias = Literal["saving", "public_cost", "dearest_year"]
MapMeasure: TypeAlias = Literal[Measure, GrantorMeasure, "least_dscr"]

MEASURES: tuple[Measure, ...] = get_args(Measure)
METHODS: tuple[Method, ...] = get_args(Method)
GRANTOR_MEASURES: tuple[GrantorMeasure, ...] = get_args(GrantorMeasure)
MAP_MEASURES: tuple[MapMeasure, ...] = get_args(MapMeasure)
