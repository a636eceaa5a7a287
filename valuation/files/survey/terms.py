"""The lines that could be part of a net cash flow, each with the sign that it would have there."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from valuation.files.notation.meanings import Meaning
from valuation.files.survey.lines import Line
from valuation.files.survey.own_figures import NetRow
from valuation.files.survey.sums import aligned, find_terms

_EITHER_SIGN: tuple[Meaning, ...] = ("tax", "financing", "working capital", "depreciation")
_MOST_TERMS = 400
_NEAR = 40  # rows, or columns


@dataclass(frozen=True, eq=False)
class Term:
    """``source`` is the line, cell or pick that ``by_year`` was taken from, times ``sign``."""

    source: object
    meaning: Meaning
    by_year: Mapping[int, float]
    sign: int
    phase: str = ""


def terms_of(lines: Iterable[Line], net: NetRow, *, unknown: bool) -> Iterator[Term]:
    """Nearest to the net row first. Lines that no label explains count only if they are near."""
    own = net.lines[0]

    def distance(line: Line) -> tuple[bool, bool, bool, int]:
        below = line.index > own.index and len(net.lines) == 1
        gap = min(abs(line.index - other.index) for other in net.lines)
        return not line.phase, line.sheet is not own.sheet, below, gap

    for line in sorted(lines, key=distance):
        if line.chosen == "ignore" or line.timeline.is_calendar != own.timeline.is_calendar:
            continue
        found = line.meaning
        near = line.sheet is own.sheet and distance(line)[-1] <= _NEAR
        if found in ("revenue", "cost"):
            total = line.amounts.sum()
            signs: tuple[int, ...] = (1 if (total > 0) == (found == "revenue") else -1,)
        else:
            signs = (
                (1, -1)
                if found in _EITHER_SIGN or (found == "unknown" and unknown and near)
                else ()
            )
        if signs and line.amounts.any():
            yield from (Term(line, found, line.by_year, sign, line.phase) for sign in signs)


def explain(
    net: NetRow, counted: Mapping[int, float], terms: Iterable[Term], *, most: int
) -> list[Term] | None:
    """The terms that take ``counted`` to the net row in every year. None if there are none."""
    distinct: dict[object, Term] = {}
    for term in sorted(terms, key=lambda term: term.meaning == "unknown"):
        flows = tuple((y, float(f"{a * term.sign:.9g}")) for y, a in term.by_year.items() if a)
        distinct.setdefault((term.phase, flows), term)
        if len(distinct) == _MOST_TERMS:
            break
    pool: Sequence[Term] = list(distinct.values())
    _, rows = aligned([net.by_year, counted, *(term.by_year for term in pool)])
    sources = {id(term.source): position for position, term in enumerate(pool)}
    signed = rows[2:] * [[term.sign] for term in pool] if pool else rows[2:]
    owners = [sources[id(term.source)] for term in pool]
    found = find_terms(rows[0] - rows[1], signed, owners, total=rows[0], most=most)
    return None if found is None else [pool[position] for position in found]
