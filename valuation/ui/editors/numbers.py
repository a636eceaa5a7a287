"""From what was typed to a number, and back to what was understood."""

import re

from valuation.checks import InputError
from valuation.content.elements.figures import exact
from valuation.files.notation.cells import Percentage, quoted
from valuation.files.notation.numbers import check_size, parse_number, typed_number
from valuation.ui.state.session import Session

_PLAIN = re.compile(r"[-+−]?\d*(\.\d*)?%?")


def read_number(name: str, text: str, *, percent: bool = False) -> float | None:
    """None if it is blank. A percentage is returned as a fraction, with or without its sign."""
    text = text.strip()
    if not text:
        return None
    value = typed_number(text, percent=percent)
    has_percent_sign = isinstance(value, Percentage)
    if value is None or (has_percent_sign and not percent):
        check_size(name, text)
        raise InputError(f"{name} must be a number; it is {quoted(text)}.")
    if percent and not has_percent_sign:
        value /= 100
    rounded = f"{value:.15g}"  # without the division's rounding error
    check_size(name, rounded)
    return float(rounded)


def reads_two_ways(text: str) -> bool:
    """Whether it is one number with a decimal point and another with a decimal comma."""
    with_point = parse_number(text, ".")
    with_comma = parse_number(text, ",")
    return with_point is not None and with_comma is not None and with_point != with_comma


def check_habit(session: Session, name: str, text: str) -> None:
    """From someone who has typed a decimal comma, 1,125 is not safely a thousand."""
    if parse_number(text, ".") is None and parse_number(text, ",") is not None:
        session.view["decimal comma"] = True
    elif session.view.get("decimal comma") and "," in text and reads_two_ways(text):
        small = all_digits(parse_number(text, ",") or 0)
        large = all_digits(parse_number(text, ".") or 0)
        raise InputError(f"{name}: {quoted(text)} could be {small} or {large}. Type one of those.")


def understood(text: str, *, percent: bool = False) -> str:
    """How a number was read, if that could be in doubt."""
    value = typed_number(text, percent=percent)
    if value is None:
        return ""
    text = text.strip()
    if isinstance(value, Percentage):
        value = value * 100
    if reads_two_ways(text) and not percent:
        mark = "comma sets off thousands" if "," in text else "point is a decimal mark"
        return f"{quoted(text)} was read as {ungrouped(value)}: the {mark}."
    shown = f"{exact(value)}%" if percent else exact(value)
    if _PLAIN.fullmatch(text) or shown == text:
        return ""
    return f"{quoted(text)} was read as {shown}."


def percent_hint(level: float, suspect_below: float) -> str:
    """Say how to type a percentage, if this one was probably typed as a fraction."""
    if not 0 < abs(level) < suspect_below:
        return ""
    meant = exact(level * 100 * 100)
    return f"This is {exact(level * 100)}%. For {meant}%, type {meant}."


def ungrouped(value: float) -> str:
    """With no mark between thousands, so that it reads only one way."""
    return exact(value).replace(",", "")


def all_digits(value: float) -> str:
    """As a spreadsheet takes it."""
    return f"{value:z.15g}"
