"""Lines and phases that may hold the same money. Each is proven to, or asked about."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from valuation.checks import Floats
from valuation.files.notation.cells import listed, quoted
from valuation.files.notation.units import bare_words
from valuation.files.notation.vocabulary import (
    COST_PREFIX,
    is_generic,
    is_total,
    mentions_total,
    without_version,
)
from valuation.files.proposals.proposal import ignoring, plain_role
from valuation.files.questions import Question
from valuation.files.survey.labels import depth_of, is_restated
from valuation.files.survey.lines import Line, hides_receipts
from valuation.files.survey.sums import differences
from valuation.messages import Hint, Message

_NEARLY = 0.05
_WHOLE = r"((the|whole|entire) )?(project|concession|scheme|programme|group)|全案|整[體体]"
_ALL_REVENUE = r"(operating )?(revenues?|income)|sales|turnover|(cash )?(receipts|inflows?)"
_KINDS = (  # each names all of one kind of line
    _ALL_REVENUE,
    r"opex|o ?& ?m|(operating|running) (costs?|expenses|expenditures?)",
    r"capex|investments?|(capital|investment|construction) (costs?|expenditures?)|construction",
)


@dataclass(frozen=True)
class Held:
    """Lines whose money is proven to be in others."""

    lines: Sequence[Line]
    reason: str


class Overlaps:
    """Among the lines of one phase, in the file's order, with their ``figures`` unsigned."""

    def __init__(self, lines: Sequence[Line], figures: Mapping[Line, Floats], years: list[int]):
        self._kept = [line for line in lines if figures[line].any()]
        self._lines = lines
        self._figures = figures
        self._years = years

    def find(self, every: Sequence[Line]) -> Iterator[Held | Question]:
        """``every`` line of the sheet tells where its statements begin."""
        for first, again in combinations(list(self._kept), 2):
            is_named_alike = first.name.casefold() == again.name.casefold()
            is_same = is_named_alike and self._adds_up(again, [first])
            if is_same and again in self._kept and is_restated(first, again, every):
                yield self._hold([again], "the same line again")
        # Inner totals go first, so that an outer one meets each amount once.
        for line in sorted(self._kept, key=lambda x: (is_generic(x.name), self._figures[x].sum())):
            is_open = line in self._kept and not line.name.startswith(COST_PREFIX)
            if is_open and (found := self._as_total(line)):
                yield found
        yield from _versions([x for x in self._kept if x.meaning != "unknown" and not x.is_hidden])

    def _as_total(self, line: Line) -> Held | Question | None:
        alike = [
            x for x in self._kept if line.meaning in (x.meaning, "unknown") or _may_be(x, line)
        ]
        children = [x for x in _indented_under(line, self._lines) if x in alike]
        runs = list(_runs(line, alike))
        sums = [run for run in runs if self._adds_up(line, run)]
        for parts in sorted(sums, key=lambda run: any(x.meaning == "unknown" for x in run)):
            if self._is_proven(line, parts, children):
                has_unclear_parts = any(x.meaning == "unknown" for x in parts)
                may_count = line.meaning != "unknown" and not hides_receipts(line, parts)
                if line.chosen or (may_count and has_unclear_parts):
                    return self._hold(parts, f"part of {quoted(line.name)}")
                return self._hold([line], "the sum of other lines")
            if len(parts) > 1 or _are_synonyms(line, parts[0]):
                return self._total_or_parts(f"{line.where} may be the same money as", line, parts)
        if is_total(line.name) and self._is_net_of(line, alike):
            return self._hold([line], "the sum of other lines")
        if line.meaning == "unknown":
            return None
        if children:
            return self._total_or_parts(f"{line.where} may include the indented", line, children)
        if mentions_total(line.name):
            return self._failed_total(line, [x for x in alike if x.meaning == line.meaning])
        for parts in (run for run in runs if is_generic(line.name) or len(run) == 1):
            total = self._figures[line]
            added = sum(self._figures[part] for part in parts)
            is_near = np.allclose(added, total, rtol=_NEARLY, atol=0)
            if is_near and (len(parts) > 1 or _are_synonyms(line, parts[0])):
                return self._total_or_parts(f"{line.where} may be the same money as", line, parts)
        return None

    def _is_proven(self, line: Line, parts: list[Line], children: list[Line]) -> bool:
        """Equal figures alone prove nothing if they are flat, or if there are only two lines."""
        total = self._figures[line]
        if mentions_total(line.name) or parts == children:
            return not self._has_rivals(line, parts)
        # Net revenue and discounts add up to gross revenue, and are no parts of it.
        versions = any(without_version(x.name) == without_version(line.name) for x in parts)
        if len(parts) < 2 or versions or len(set(total[total > 0])) < 2:
            return False
        if is_generic(line.name) or (_kind(line) and "construction" not in line.name.casefold()):
            return True
        # Any other label names one thing, unless its parts have no plain names of their own.
        shares = self._figures[parts[0]][total > 0] / total[total > 0]
        return any(part.meaning == "unknown" for part in parts) and bool(np.ptp(shares) > _NEARLY)

    def _has_rivals(self, line: Line, parts: list[Line]) -> bool:
        """Whether unclear lines make up the sum, while a plain one that would fit is outside it."""
        outside = [x for x in self._kept if x.meaning == line.meaning and x not in (line, *parts)]
        fits = any((self._figures[x] <= self._figures[line]).all() for x in outside)
        return fits and is_generic(line.name) and any(x.meaning == "unknown" for x in parts)

    def _failed_total(self, line: Line, alike: list[Line]) -> Question | None:
        total = self._figures[line]
        parts = [other for other in alike if other is not line]
        if not (is_generic(line.name) or is_total(line.name)):
            parts = [x for x in parts if (self._figures[x] <= total).all()]
            parts = [x for x in parts if line.is_capital or not x.is_capital]
        if not parts:
            return None
        if not (apart := differences(total, [self._figures[x] for x in parts])):
            return self._total_or_parts(f"{line.where} may be the same money as", line, parts)
        own = [period.year for period in line.timeline.periods]
        year = self._years[apart[0]]
        where = line.at(own.index(year) if year in own else 0)
        return self._total_or_parts(f"{where} is not the sum of", line, parts)

    def _is_net_of(self, line: Line, lines: list[Line]) -> bool:
        """Whether a bare total takes the costs from the revenue."""
        others = [x for x in lines if x is not line and x.meaning != "unknown"]
        signed = [self._figures[x] * (1 if x.meaning == "revenue" else -1) for x in others]
        net = np.abs(np.sum(signed, axis=0))
        return bool(signed) and not differences(self._figures[line], [net])

    def _adds_up(self, line: Line, parts: Sequence[Line]) -> bool:
        return not differences(self._figures[line], [self._figures[part] for part in parts])

    def _hold(self, lines: list[Line], reason: str) -> Held:
        self._kept = [line for line in self._kept if line not in lines]
        return Held(lines, reason)

    def _total_or_parts(self, problem: str, total: Line, parts: list[Line]) -> Question | None:
        # An unclear part is asked about first. A total that was given a role is meant to count.
        if total.chosen or any(part.meaning == "unknown" for part in parts):
            return None
        self._kept.remove(total)  # one question is enough for it
        text = f"{problem} {listed((quoted(part.name) for part in parts), 4)}."
        return _one_or_both(text, total, parts)


def roll_ups(
    totals: Mapping[str, Floats], settled: Sequence[str]
) -> Iterator[tuple[str, Question | None]]:
    """Each phase that may only add up the others, with a question unless that is proven.

    ``totals`` holds each one's revenue and cost.
    """
    named = [phase for phase in totals if is_total(phase) and len(totals) > 1]
    for phase, amounts in totals.items():
        others = [totals[other] for other in totals if other not in (phase, *named)]
        # A total may cover revenue alone, or costs alone.
        sides = amounts.any(axis=1, keepdims=True) | (phase not in named)
        adds_up = bool(others) and not differences(amounts, [other * sides for other in others])
        is_sum = adds_up and sum(other.any() for other in others) > 1
        if phase.casefold() in settled or not (phase in named or is_sum):
            continue
        if adds_up and (phase in named or re.fullmatch(_WHOLE, bare_words(phase))):
            yield phase, None
        else:
            text = Message(
                f"{quoted(phase)} {'equals' if adds_up else 'is not'} the sum of the other phases. "
                "If it is their total, remove it. If not, say so",
                Hint(f'--phase "{phase}={phase}"'),
                ".",
            )
            yield phase, Question(text, {"It is a phase": {"phases": {phase: phase}}})


def _runs(line: Line, lines: Sequence[Line]) -> Iterator[list[Line]]:
    """Its neighbours, or for a line that is named as a total, any lines that stand together."""
    place = lines.index(line)
    others = [other for other in lines if other is not line]
    yield from (others[start:place] for start in reversed(range(place)))
    yield from (others[place:end] for end in range(place + 1, len(others) + 1))
    if mentions_total(line.name) or is_generic(line.name) or _kind(line):
        yield from (others[i:j] for i, j in combinations(range(len(others) + 1), 2))
    yield from ([other] for other in others)


def _may_be(part: Line, total: Line) -> bool:
    return part.meaning == "unknown" or "revenue" not in (part.meaning, total.meaning)


def _is_settled(line: Line) -> bool:
    return bool(line.chosen) or line.name.startswith(COST_PREFIX)


def _kind(line: Line) -> str | None:
    return next((kind for kind in _KINDS if re.fullmatch(kind, bare_words(line.name))), None)


def _are_synonyms(line: Line, other: Line) -> bool:
    is_version = without_version(line.name) == without_version(other.name)
    if _is_settled(other) or mentions_total(other.name) or is_version:
        return False
    if is_generic(line.name) or _kind(line) == _ALL_REVENUE:
        return not re.search(r"grant|subsid|payment|[補补][助貼贴]", other.name, re.I)
    return _kind(line) is not None and _kind(line) == _kind(other)


def _indented_under(line: Line, lines: Sequence[Line]) -> list[Line]:
    if line.timeline.down:
        return []
    parts = []
    for other in lines[lines.index(line) + 1 :]:
        if other.section != line.section or depth_of(other) <= depth_of(line):
            break
        parts.append(other)
    return parts


def _versions(lines: Sequence[Line]) -> Iterator[Question]:
    seen: dict[tuple[str, str], Line] = {}
    for line in lines:
        twin = seen.setdefault((line.meaning, without_version(line.name)), line)
        if twin is line or not twin.by_year.keys() & line.by_year.keys():
            continue
        if twin.heading == line.heading and not line.name.startswith(COST_PREFIX):
            text = f"{line.at(0)} duplicates {twin.where}. Count one, or give each a phase."
            yield Question(text, about=[line.key, twin.key])
        elif not (_is_settled(line) or _is_settled(twin)) and _coincide(line, twin):
            text = f"{line.at(0)} looks like another version of {quoted(twin.name)}."
            yield _one_or_both(text, line, [twin])


def _coincide(line: Line, other: Line) -> bool:
    """Actual years and forecast ones follow each other, and both count."""
    return any(amount and other.by_year.get(year) for year, amount in line.by_year.items())


def _one_or_both(text: str, line: Line, others: list[Line]) -> Question:
    rest = quoted(others[0].name) if len(others) == 1 else "the others"
    role = plain_role(line)
    answers: dict[str, Mapping[str, object]] = {
        f"Count {quoted(line.name)}": ignoring(others),
        f"Count {rest}": ignoring([line]),
        "Count all": {"roles": {line.heading: role}},
    }
    hint = Hint(f'--column "{line.heading}=ignore", or ={role}')
    message = Message(f"{text} Leave one side out, or count all", hint, ".")
    return Question(message, answers, [x.key for x in (line, *others)])
