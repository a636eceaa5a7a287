"""The error that bad input raises, and the checks that every layer shares."""

import math
import re
from collections.abc import Collection, Iterable
from itertools import islice
from numbers import Real
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from valuation.messages import Message

Floats: TypeAlias = NDArray[np.float64]
Whole: TypeAlias = NDArray[np.intp]

MAX_PHASES = 30
LAST_YEAR = 9999
MAX_LEAD_YEARS = 50  # from a valuation year to the first year of flows
MAX_YEARS = 150
MAX_AMOUNT = 1e18
MAX_NAME_LENGTH = 80
MAX_NUMBERS = 100_000_000
MAX_ENTRIES = 1_000_000

_LONGEST_MESSAGE = 3000
_LONG_WORD = re.compile(r"(\S{40})\S{240,}(\S{20})")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_MOST_DIMENSIONS = 64  # NumPy's own limit

_Entry = TypeVar("_Entry")


class InputError(ValueError):
    """Input that cannot be used, which is the one error that this package means to raise.

    It is a ``ValueError``. Its message names the cause and any limit, and is fit to show to a user.
    """

    def __str__(self) -> str:
        message = next(iter(self.args), None)
        if isinstance(message, Message):
            return Message.in_two_forms(_clipped(message), _clipped(message.plain))
        return _clipped(super().__str__())


def _clipped(message: str) -> str:
    """Messages quote input, which can be of any length. Both ends say what is wrong."""
    kept = _LONGEST_MESSAGE // 10
    if len(message) > _LONGEST_MESSAGE:
        message = f"{message[:kept]}…{message[-kept:]}"
    return _LONG_WORD.sub(r"\1…\2", message)


def shown(value: object) -> str:
    """In place of ``repr``, which fails on a huge integer and on deep nesting."""
    if isinstance(value, str):
        return repr(shortened(value))
    if isinstance(value, int) and abs(value) > MAX_AMOUNT:
        return _figure(_as_float(value))
    simple = isinstance(value, int | float | np.generic | None)
    return repr(value) if simple else f"of type {type(value).__name__}"


def shortened(words: str) -> str:
    """Cut to a length that a message can quote."""
    return f"{words[:40]}…" if len(words) > 40 else words


def count(name: str, size: int, most: int = MAX_NUMBERS) -> None:
    """Refuse more than ``most`` entries."""
    if size > most:
        raise InputError(f"{name} has more than the limit of {most:,} entries.")


def entries(name: str, values: Iterable[_Entry], most: int = MAX_ENTRIES) -> tuple[_Entry, ...]:
    """As a tuple. An endless iterator is read no further than the limit."""
    if not isinstance(values, list | tuple):
        try:
            values = iter(values)
        except TypeError:
            raise InputError(f"{name} must be a list; it is {shown(values)}.") from None
        values = tuple(islice(values, most + 1))
    count(name, len(values), most)
    return tuple(values)


def finite_array(name: str, values: ArrayLike, *, minimum: float = -math.inf) -> Floats:
    """As floats of any shape, with none missing, infinite or below ``minimum``."""
    if type(values) is float and math.isfinite(values) and values >= minimum:  # the usual case
        return np.array(values)
    count(name, _size(values))
    try:
        given = np.asarray(values)
        if given.dtype.kind not in "iufO":
            raise TypeError
        array = given.astype(float)
    except OverflowError:
        raise InputError(f"{name} must be between -1e+308 and 1e+308.") from None
    except (TypeError, ValueError):
        raise InputError(f"{name} must be numeric.") from None
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, with nothing missing.")
    if minimum > -math.inf and (array < minimum).any():
        raise InputError(f"{name} must be at least {minimum:g}, not {array.min():g}.")
    return array


def finite_list(name: str, values: ArrayLike, *, minimum: float = -math.inf) -> Floats:
    """As ``finite_array``, in one dimension and not empty."""
    array = finite_array(name, values, minimum=minimum)
    if array.ndim != 1 or array.size == 0:
        raise InputError(f"{name} must be a list of one or more numbers.")
    return array


def yearly(name: str, values: Iterable[float]) -> tuple[float, ...]:
    """A line's amounts as a tuple. The project checks each of them."""
    try:
        amounts = iter(values)
    except TypeError:
        raise InputError(f"{name} must be a list with one amount a year.") from None
    return entries(name, values if isinstance(values, list | tuple) else amounts)


def number(name: str, value: object, low: float = -MAX_AMOUNT, high: float = MAX_AMOUNT) -> float:
    """A real number within the limits. Like every check here, it names its subject by ``name``."""
    amount = _real(name, value)
    if amount < low:
        limit = "cannot be negative" if low == 0 else f"must be at least {low:g}"
        raise InputError(f"{name} {limit}; it is {_figure(amount)}.")
    if amount > high:
        raise InputError(f"{name} must be at most {high:g}; it is {_figure(amount)}.")
    return amount


def positive(name: str, value: object, *, in_percent: bool = False) -> float:
    """A number above zero. With ``in_percent``, a refusal quotes it as a percentage."""
    amount = number(name, value)
    if amount <= 0:
        quoted = f"{amount * 100:g}%" if in_percent else f"{amount:g}"
        raise InputError(f"{name} must be above zero; it is {quoted}.")
    return amount


def whole(name: str, value: object, low: int, high: int) -> int:
    """A whole number within the limits, though it may be given as a float."""
    amount = number(name, value, low, high)
    if not amount.is_integer():
        raise InputError(f"{name} must be a whole number; it is {amount:g}.")
    return int(amount)


def year(name: str, value: object) -> int:
    """A calendar year, or a year counted from zero."""
    return whole(name, value, 0, LAST_YEAR)


def fraction(name: str, value: object, low: float, high: float) -> float:
    """Check a rate or a share. It is a fraction, but people read the message in percent."""
    rate = _real(name, value)
    if not low - 1e-12 <= rate <= high + 1e-12:
        raise InputError(
            f"{name} must be between {low * 100:g}% and {high * 100:g}%; "
            f"it is {_figure(rate * 100)}%."
        )
    return rate


def label(name: str, value: object, *, optional: bool = False) -> str:
    """Check a user's name for something. Control characters would corrupt every export."""
    if not isinstance(value, str) or not (optional or value.strip()):
        raise InputError(f"{name} cannot be empty.")
    if len(value) > MAX_NAME_LENGTH:
        raise InputError(f"{name} is longer than {MAX_NAME_LENGTH} characters.")
    return printable(name, value).strip()


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text; it is {shown(value)}.")
    return value


def printable(name: str, value: str) -> str:
    """Text with no control character."""
    if _UNPRINTABLE.search(text(name, value)):
        raise InputError(f"{name} contains a line break or another control character.")
    return value


def one_of(name: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        listed = ", ".join(repr(choice) for choice in choices)
        raise InputError(f"{name} must be one of {listed}; it is {shown(value)}.")


def distinct(what: str, names: Iterable[str]) -> None:
    """Refuse two names that differ in case alone, or not at all."""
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
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{name} must be a number; it is {shown(value)}.")
    return _as_float(value)


def _as_float(value: Real | int) -> float:
    """Infinite if it is too large, so that the refusal can state the input's own limit."""
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def _figure(amount: float) -> str:
    return {math.inf: "above 1e+308", -math.inf: "below -1e+308"}.get(amount, f"{amount:g}")


def _size(values: object) -> int:
    """How many numbers an array of these would hold, found without making it."""
    size = 1
    for _ in range(_MOST_DIMENSIONS):
        if isinstance(values, np.ndarray):
            return size * values.size
        if isinstance(values, range):  # len() fails on a very long one
            return size * len(values[: MAX_NUMBERS + 1])
        if not isinstance(values, list | tuple) or not values:
            break
        size *= len(values)
        values = values[0]
    return size
