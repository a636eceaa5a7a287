"""The one search for the least generous level of a term that passes some tests.

A tax holiday or a capacity makes steps, so each range is scanned before its answer is refined. The
tests are applied in turn, the quickest first, and each starts from the level that the others have
reached. A slow test is therefore applied once if it does not bind.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from valuation.checks import Floats
from valuation.model.engine.interruption import checkpoint
from valuation.roots import find_roots

Key = TypeVar("Key", bound=str)  # names a term
Name = TypeVar("Name", bound=str)  # names a test

# A test is given each term's level in some cases, with NaN where a case leaves the term as it is.
# It returns each case's margin, which is negative if the case fails.
Test: TypeAlias = Callable[[dict[Key, Floats]], Floats]

_FIRST_BLOCK = 12  # levels that are scanned together; each later block is twice as long


@dataclass(frozen=True, eq=False)
class Lever(Generic[Key]):
    """The ``levels`` of a term to scan, from the least generous, with ``others`` held as given.

    A term that is ``whole``, such as a number of years, has no levels in between.
    """

    term: Key
    levels: Floats
    others: Mapping[Key, float] = field(default_factory=dict)
    whole: bool = False


@dataclass(frozen=True)
class Found(Generic[Name]):
    """``test`` is the one that rules out a less generous level, or every level if there is none.

    If the first level of the range passes, no test does.
    """

    level: float | None
    test: Name | None


def least_level(lever: Lever[Key], test: Test[Key], noise: float = 0.0) -> float | None:
    """For one term and one test, to about ten decimals. None if no level passes."""
    [found] = least_levels([lever], {"": test}, tolerance=1e-10, noise=noise)
    return found.level


def least_levels(
    levers: Sequence[Lever[Key]],
    tests: Mapping[Name, Test[Key]],
    tolerance: float,
    noise: float = 0.0,
) -> list[Found[Name]]:
    """For each lever, the first level that passes every test. Their cases are valued together.

    An answer lies one or two ``tolerance`` on the passing side, so it passes when valued again.
    A scanned level that misses by no more than ``noise`` passes.
    """
    left = list(levers)  # each with only the levels that are not yet ruled out
    ruling: list[Name | None] = [None] * len(left)
    untried = [set(tests) for _ in left]
    while any(untried):
        name = next(name for name in tests if any(name in own for own in untried))
        asked = [index for index, own in enumerate(untried) if name in own]
        test = tests[name]
        tried = [left[index] for index in asked]
        passing = _from_first_pass(tried, _scanned(tried, test, noise), test, tolerance)
        for index, levels in zip(asked, passing, strict=True):
            if not np.array_equal(levels, left[index].levels):
                left[index] = replace(left[index], levels=levels)
                ruling[index] = name
                untried[index] = set(tests) if len(levels) else set()
            untried[index].discard(name)
    return [
        Found(float(lever.levels[0]) if len(lever.levels) else None, name)
        for lever, name in zip(left, ruling, strict=True)
    ]


def _from_first_pass(
    levers: list[Lever[Key]], scanned: list[Floats], test: Test[Key], tolerance: float
) -> list[Floats]:
    """Each lever's levels from the first that passes, which is refined. Empty if none passes."""
    places = [int(np.append(margins >= 0, True).argmax()) for margins in scanned]
    rests = [lever.levels[place:] for lever, place in zip(levers, places, strict=True)]
    between = [i for i, rest in enumerate(rests) if places[i] and len(rest) and not levers[i].whole]
    brackets = [(levers[i].levels[places[i] - 1], rests[i][0]) for i in between]
    # Valued again among other cases, on another mesh, an end near zero could change its sign.
    known = [dict(zip(levers[i].levels.tolist(), scanned[i], strict=False)) for i in between]

    def margins(unsettled: Sequence[int], levels: Sequence[float]) -> list[float]:
        pairs = list(zip(unsettled, levels, strict=True))
        if new := [(k, level) for k, level in pairs if level not in known[k]]:
            found = _margins([(levers[between[k]], level) for k, level in new], test)
            for (k, level), margin in zip(new, found, strict=True):
                known[k][level] = margin
        return [known[k][level] for k, level in pairs]

    roots = find_roots(margins, brackets, tolerance)
    for index, root, (failing, passing), tried in zip(between, roots, brackets, known, strict=True):
        edge = min((level for level in tried if tried[level] >= 0), key=lambda x: abs(x - root))
        if abs(passing - edge) > tolerance:
            rests[index] = np.append(edge + np.sign(passing - failing) * tolerance, rests[index])
    return rests


def _scanned(levers: list[Lever[Key]], test: Test[Key], noise: float) -> list[Floats]:
    """The margins at each lever's levels, at least as far as the first that passes."""
    scanned = [np.empty(0) for _ in levers]
    start, stop = 0, 1
    while unsettled := [
        index
        for index, lever in enumerate(levers)
        if start < len(lever.levels) and not (scanned[index] >= 0).any()
    ]:
        tried = [
            (index, level) for index in unsettled for level in levers[index].levels[start:stop]
        ]
        found = _margins([(levers[index], level) for index, level in tried], test)
        found = np.where(found < -noise, found, np.maximum(found, 0))
        owners = np.array([index for index, _ in tried])
        for index in unsettled:
            scanned[index] = np.append(scanned[index], found[owners == index])
        start, stop = stop, 2 * stop + _FIRST_BLOCK - 1
    return scanned


def _margins(tried: Sequence[tuple[Lever[Key], float]], test: Test[Key]) -> Floats:
    checkpoint()
    cases = [{**lever.others, lever.term: level} for lever, level in tried]
    terms = dict.fromkeys(term for case in cases for term in case)
    return test({term: np.array([case.get(term, np.nan) for case in cases]) for term in terms})
