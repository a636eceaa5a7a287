"""What the lines of a table leave in doubt: gaps, signs, hidden lines and the names of phases."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from valuation.files.notation.addresses import address, place_on
from valuation.files.notation.cells import (
    error_advice,
    is_error,
    listed,
    quoted,
    rows_named,
)
from valuation.files.notation.meanings import COSTS, NOT_MONEY, receipt_kind
from valuation.files.notation.numbers import looks_numeric
from valuation.files.notation.periods import Period
from valuation.files.notation.vocabulary import mentions_total
from valuation.files.options import ReadOptions
from valuation.files.proposals.proposal import ignoring, role_answers, role_hint, whether_to_count
from valuation.files.proposals.spelling import alike
from valuation.files.questions import Question
from valuation.files.survey.lines import Line
from valuation.files.survey.sums import aligned, differences, find_signed
from valuation.messages import Hint, Message

_CHECKED = r"ebitda$|^(net )?(cash.*)?investing"


def unknown_lines(lines: Sequence[Line]) -> Iterator[Question]:
    """One question for each heading that does not say what its lines are."""
    for heading, line in {line.heading: line for line in lines}.items():
        keys = [other.key for other in lines if other.heading == heading]
        if not heading:
            text = f"The figures in {line.place} have no label. Point at them if they are cash."
        elif is_error(heading):
            text = f"Row {line.range.first_row}: the label {error_advice(heading)}"
        else:
            text = Message(
                f"It is not clear what {quoted(heading)} is ({line.place}). Say whether it is "
                "revenue, a cost or to be left out",
                role_hint(line),
                ".",
            )
        yield Question(text, role_answers(line) if heading else {}, keys)


def statement_traps(counted: Sequence[Line], lines: Sequence[Line]) -> Iterator[Question]:
    """What an income statement may hide from its labels."""
    found = {line.meaning: line for line in reversed(lines) if line.chosen != "ignore"}
    profit = found.get("profit")
    earning = [line for line in counted if line.meaning == "revenue"]
    problem = ""
    if "add-back" in found and "depreciation" not in found:
        problem = f"{found['add-back'].where} may be hidden in a line of costs."
    elif profit and not any(x.meaning == "cost" and not x.is_capital for x in counted):
        problem = f"{profit.where} may be after running costs, which no line gives."
    elif profit and earning and earning[0].index < profit.index < earning[-1].index:
        problem = f"{earning[-1].where} may be the same money as {earning[0].where}."
    if problem:
        yield Question(f"{problem} Check the lines, and point at any that are missing.")


def failed_subtotals(lines: Sequence[Line], money: Sequence[Line]) -> Iterator[Question]:
    """An EBITDA or an investing cash flow that no lines add up to holds money of its own."""
    for line in lines:
        is_checked = line.meaning == "subtotal" and re.search(_CHECKED, line.name, re.I)
        if is_checked and not (line.chosen or line.is_empty):
            parts = [part for part in money if line.phase in ("", part.phase)]
            total, *rows = aligned([each.by_year for each in (line, *parts)]).rows
            if find_signed(total, rows, total=total, most=len(rows)) is None:
                text = f"{line.where} is not the sum of other lines, so it may hold more money."
                yield whether_to_count(text, [line], [])


def hidden_lines(lines: Sequence[Line], shown: Sequence[Line]) -> Iterator[Question]:
    """One question for all the hidden ``lines``. ``shown`` are the others."""
    if lines:
        one = len(lines) == 1
        # Skipping all that is hidden would drop hidden years too, so go by name where possible.
        shared = {line.heading for line in lines} & {line.heading for line in shown}
        yield Question(
            Message(
                f"{listed(line.where for line in lines)} {'is' if one else 'are'} hidden. "
                f"Say whether {'it counts' if one else 'they count'}",
                Hint("--hidden count, or --hidden skip"),
                ".",
            ),
            {
                "Count": {"hidden": "count"},
                "Leave out": {"hidden": "skip"} if shared else ignoring(lines),
            },
            [line.key for line in lines],
        )


def shared_lines(outside: Sequence[Line], phased: Sequence[Line]) -> Iterator[Question]:
    """A line of no phase is safely left out only if it adds up the phases' own."""
    for line in outside:
        namesakes = [x for x in phased if x.name.casefold() == line.name.casefold()]
        total, *parts = np.abs(aligned([x.by_year for x in (line, *namesakes)]).rows)
        adds_up = bool(parts) and not differences(total, parts)
        is_harmless = adds_up or mentions_total(line.name) or line.is_empty
        if line.meaning not in NOT_MONEY and not is_harmless:
            yield Question(
                Message(
                    f"{line.where} belongs to no phase. Give it one, or leave it out",
                    Hint(f'--column "{line.heading}=ignore"'),
                    ".",
                ),
                {} if namesakes else {"Leave it out": ignoring([line])},
                [line.key],
            )


def further_revenue(parts: Sequence[Line], revenues: Sequence[Line]) -> Question:
    """For a volume and a tariff whose product is in no line of revenue."""
    flags = " ".join(f'--column "{line.heading}={line.meaning}"' for line in parts)
    return Question(
        Message(
            f"{' times '.join(quoted(line.name) for line in parts)} is far from the revenue in "
            f"{listed(quoted(line.name) for line in revenues)}. Say whether it is further revenue",
            Hint(flags),
            ", or leave them out.",
        ),
        {
            "Further revenue": {"roles": {line.heading: line.meaning for line in parts}},
            "Leave them out": ignoring(parts),
        },
    )


def phase_names(lines: Sequence[Line], options: ReadOptions) -> Iterator[Question]:
    """Error cells and misspellings, either of which would add a gate."""
    phases: dict[str, list[Line]] = {}
    for line in lines:
        phases.setdefault(line.phase, []).append(line)
    settled = {name.casefold() for name in options.phases}
    for phase in filter(is_error, phases):
        sheet = phases[phase][0].sheet
        row = phases[phase][0].range.first_row
        places = ((r.number, r.cells.index(phase)) for r in sheet.rows if phase in r.cells)
        place = min(places, key=lambda place: abs(place[0] - row))
        yield Question(
            f"Row {place[0]}: the phase in {address(sheet.name, place)} {error_advice(phase)}",
            {f"It is {quoted(p)}": {"phases": {phase: p}} for p in phases if not is_error(p)},
            [line.key for line in phases[phase]],
            fault=True,
        )
    for pair in combinations(phases, 2):
        first, second = (_filled(phases[phase]) for phase in pair)
        if not alike(*pair) or first & second or settled & set(map(str.casefold, pair)):
            continue
        odd, usual = pair if len(first) < len(second) else reversed(pair)
        rows = rows_named(row for line in phases[odd] for row, _ in line.range.places)
        yield Question(
            Message(
                f"Is {quoted(odd)}, in {rows}, the same phase as {quoted(usual)}? Correct it, or "
                "say so",
                Hint(f'--phase "{odd}={usual}", or --phase "{odd}={odd}" to keep them apart'),
                ".",
            ),
            {"The same phase": {"phases": {odd: usual}}, "Two phases": {"phases": {odd: odd}}},
            [line.key for line in phases[odd]],
        )


def opposite_signs(lines: Sequence[Line]) -> Iterator[Question]:
    """One cost line against the sign of the rest may be money received."""
    costs = [line for line in lines if line.meaning in COSTS and line.chosen in (None, "cost")]
    negative = [line for line in costs if line.amounts.min() < 0 >= line.amounts.max()]
    positive = [line for line in costs if line.amounts.max() > 0 <= line.amounts.min()]
    if negative and positive:
        odd, usual = sorted([negative, positive], key=len)
        position = int(np.flatnonzero(odd[0].amounts)[0])
        yield Question(
            Message(
                f"{odd[0].at(position)}: {quoted(odd[0].cells[position])} has the opposite sign to "
                f"{usual[0].where}. Count it as money received",
                Hint(f'--column "{odd[0].heading}={receipt_kind(odd[0].name)}"'),
                ", or read every cost as paid out whatever its sign",
                Hint("--ignore-cost-signs"),
                ".",
            ),
            {
                "Every cost is paid out": {"ignore_cost_signs": True},
                "It is money received": {"roles": {x.heading: receipt_kind(x.name) for x in odd}},
            },
            [line.key for line in odd],
        )


def gaps(
    lines: Sequence[Line], years: Sequence[int], notes: list[str], *, as_zero: bool
) -> Iterator[Question]:
    """Blanks before a line starts, or after it has plainly ended, are zero. Others are doubtful."""
    positions = [{p: i for i, p in enumerate(line.timeline.periods)} for line in lines]
    periods = {period for own in positions for period in own}
    periods |= {Period(year) for year in set(years) - {period.year for period in periods}}
    grid = sorted(periods)
    present = np.array(
        [
            [period in own and line.cells[own[period]] != "" for period in grid]
            for line, own in zip(lines, positions, strict=True)
        ]
    )
    costs = present[[line.meaning in COSTS for line in lines]].any(axis=0)
    phase_goes_on = present.sum(axis=0)[::-1].cumsum()[::-1] > 0
    for line, own, known in zip(lines, positions, present, strict=True):
        started = np.logical_or.accumulate(known)
        goes_on = np.logical_or.accumulate(known[::-1])[::-1]
        ended = ~goes_on & (costs if line.meaning in COSTS else False)
        doubtful = np.flatnonzero(started & ~known & phase_goes_on & ~ended).tolist()
        if doubtful and not as_zero:
            first = grid[doubtful[0]]
            earlier = grid[np.flatnonzero(known[: doubtful[0]])[-1]]
            problem = (
                f"{line.at(own[first])} is blank"
                if first in own
                else f"After row {line.range.places[own[earlier]][0]}, {line.phase} has no "
                f"{line.name} for {first.year}"
            )
            yield Question(
                Message(
                    f"{problem}. Enter 0 if that is meant, or read blanks as zero",
                    Hint("--blanks-as-zero"),
                    ".",
                ),
                {"Blanks are zero": {"blanks_as_zero": True}},
            )
        if absent := [grid[index].year for index in doubtful if grid[index] not in own]:
            notes.append(f"{line.phase} has no entry for {listed(absent)}; read as zero.")
    blanks = [
        row
        for line in lines
        for (row, _), cell in zip(line.range.places, line.cells, strict=True)
        if cell == ""
    ]
    if blanks:
        notes.append(f"{lines[0].phase}: blank cells were read as zero in {rows_named(blanks)}.")


def strays(lines: Sequence[Line]) -> Iterator[Question]:
    """A figure beside a line that is under no year, and is not its total, may be cash too."""
    for line in lines:
        steps = set(line.timeline.steps)
        sheet = line.sheet
        down = line.timeline.down
        times = line.timeline.cells
        head = times.first_column if down else times.first_row
        start = max(min(steps) - 1, 1) if down else max(min(steps) - 8, 0)
        for step in range(start, max(steps) + 3):
            place = place_on(line.index, step, down=down)
            title = place_on(head, step, down=down)
            cell = sheet[place]
            if step in steps or cell == "" or not (looks_numeric(cell) or is_error(cell)):
                continue
            total = isinstance(cell, float) and np.isclose(abs(cell), abs(line.amounts.sum()))
            year_total = any(str(year) in str(sheet[title]) for year in line.by_year if year > 99)
            if not (total or year_total or cell == 0 or mentions_total(str(sheet[title]))):
                yield Question(
                    f"{address(sheet.name, place)} holds {quoted(cell)} beside {line.where}, but "
                    "under no year, so it is not counted. Point at it if it is cash.",
                    about=[line.key],
                )
                return


def _filled(lines: Sequence[Line]) -> set[tuple[str, Period]]:
    return {(line.name.casefold(), period) for line in lines for period in line.timeline.periods}
