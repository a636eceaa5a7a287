"""The field for a driver or a term, as its declaration describes it."""

from typing import Any

from valuation.model.inputs.definitions import Definition, Range
from valuation.ui.editors import fields
from valuation.ui.state.bindings import Binding


def declared_field(
    declared: Definition,
    binding: Binding,
    *,
    label: str = "",
    meaning: str = "",
    with_slider: bool = False,
    **look: Any,
) -> None:
    """``label`` and ``meaning`` stand in for the declared ones. ``look`` is as in ``number``."""
    if declared.in_years:
        look.setdefault("unit", "yr")
    look.setdefault("unset", declared.unset)
    if with_slider and declared.slider:
        look["slider"] = Range._make(_as_shown(declared, level) for level in declared.slider)
    fields.number(
        label or declared.name,
        binding,
        number_kind(declared),
        step=_as_shown(declared, declared.step),
        blank=declared.blank,
        suspect_below=declared.suspect_below,
        help=meaning or declared.meaning,
        **look,
    )


def number_kind(declared: Definition) -> fields.NumberKind:
    """Years are entered whole, and every other unit in percent."""
    return "whole" if declared.in_years else "percent"


def _as_shown(declared: Definition, level: float) -> float:
    """In years or in percent."""
    shown = float(level if declared.in_years else round(level * 100, 10))
    return int(shown) if shown.is_integer() else shown
