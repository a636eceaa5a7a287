"""Results that belong to their caller.

Inside the package, results are cached and shared, and nothing changes them. A script may, so a
public function whose result holds a shared array, table, list or dictionary hands out a copy.
"""

from collections.abc import Callable
from copy import deepcopy
from functools import wraps
from typing import ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def copying(function: Callable[_Arguments, _Result], package: str) -> Callable[_Arguments, _Result]:
    """``package`` exports it under the same name, which is where pickle will look for it."""

    @wraps(function)
    def public(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return deepcopy(function(*arguments, **keywords))

    public.__module__ = package
    return public
