"""The error that bad input raises, and the checks that every layer shares."""

import math
import unicodedata
from collections.abc import Collection, Iterable
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.intp]

MAX_PHASES = 30
MAX_YEARS = 150
MAX_AMOUNT = 1e18
MAX_NAME_LENGTH = 80


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and is fit to show to a user."""


def finite_array(name: str, values: ArrayLike, *, minimum: float = -math.inf) -> Floats:
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO":
            raise TypeError
        array = given.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numeric.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, with nothing missing.")
    if (array < minimum).any():
        raise InputError(f"{name} must be at least {minimum:g}, not {array.min():g}.")
    return array


def finite_list(name: str, values: ArrayLike, *, minimum: float = -math.inf) -> Floats:
    array = finite_array(name, values, minimum=minimum)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a list of one or more numbers.")
    return array


def yearly(name: str, values: Iterable[float]) -> tuple[float, ...]:
    try:
        return tuple(values)
    except TypeError:
        raise InputError(f"{name} must be a list with one amount a year.") from None


def number(name: str, value: object, low: float = -MAX_AMOUNT, high: float = MAX_AMOUNT) -> float:
    amount = _real(name, value)
    if amount < low:
        limit = "cannot be negative" if low == 0 else f"must be at least {low:g}"
        raise InputError(f"{name} {limit}; it is {amount:g}.")
    if amount > high:
        raise InputError(f"{name} must be at most {high:g}; it is {amount:g}.")
    return amount


def positive(name: str, value: object) -> float:
    amount = number(name, value)
    if amount <= 0:
        raise InputError(f"{name} must be above zero; it is {amount:g}.")
    return amount


def whole(name: str, value: object, low: int, high: int) -> int:
    amount = number(name, value, low, high)
    if not amount.is_integer():
        raise InputError(f"{name} must be a whole number; it is {amount:g}.")
    return int(amount)


def year(name: str, value: object) -> int:
    return whole(name, value, 0, 9999)


def fraction(name: str, value: object, low: float, high: float) -> float:
    """Check a rate or a share. It is a fraction, but people read the message in percent."""
    rate = _real(name, value)
    if not low - 1e-12 <= rate <= high + 1e-12:
        raise InputError(
            f"{name} must be between {low * 100:g}% and {high * 100:g}%; it is {rate * 100:g}%."
        )
    return rate


def label(name: str, value: object, *, optional: bool = False) -> str:
    """Check a user's name for something. Control characters would corrupt every export."""
    if not isinstance(value, str) or not (optional or value.strip()):
        raise InputError(f"{name} cannot be empty.")
    if len(value) > MAX_NAME_LENGTH:
        raise InputError(f"{name} is longer than {MAX_NAME_LENGTH} characters.")
    return printable(name, value).strip()


def printable(name: str, text: str) -> str:
    if any(unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in text):
        raise InputError(f"{name} contains a line break or another control character.")
    return text


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}; it is {value!r}.")


def distinct(what: str, names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"Two {what} are named “{name}”. Give each its own name.")
        seen.add(name.casefold())


def settle(instance: object, **fields: object) -> None:
    """Store checked values on a frozen dataclass from its ``__post_init__``."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def _real(name: str, value: object) -> float:
    if value is None:
        raise InputError(f"{name} is empty. Enter a number.")
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number; it is {value!r}.")
    return float(value)
