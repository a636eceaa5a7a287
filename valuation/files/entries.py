"""From a laid-out table, long or wide, to one entry for each phase, line and year."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from valuation.checks import MAX_PHASES, MAX_YEARS, InputError, label
from valuation.files.cells import (
    Caution,
    Cell,
    Row,
    as_text,
    check_width,
    listed,
    quoted,
    rows_named,
)
from valuation.files.dates import is_split_year, parse_year
from valuation.files.layout import Layout
from valuation.files.numbers import looks_numeric
from valuation.files.phase_names import phase_sections, phases_in_headings
from valuation.files.vocabulary import (
    LINE_ROLES,
    Role,
    is_total,
    mentions_total,
)

_ONLY_PHASE = "Phase 1"


@dataclass(frozen=True)
class Entry:
    phase: str
    line: str
    role: Role
    year: int
    row: int
    cell: Cell
    unit: str

    @property
    def where(self) -> str:
        return f"Row {self.row} ({self.phase}, {self.line}, {self.year})"


def read_entries(layout: Layout, notes: list[str]) -> list[Entry]:
    _check_roles(layout)
    entries: dict[tuple[str, str, int], Entry] = {}
    first_year = last_year = None
    in_headings = phases_in_headings(layout, notes)
    for row, phase in _data_rows(layout, notes):
        for entry in _row_entries(layout, row, phase):
            if in_headings:
                if entry.line not in in_headings:
                    continue
                entry = replace(entry, **in_headings[entry.line])
            first_year = min(entry.year, entry.year if first_year is None else first_year)
            last_year = max(entry.year, last_year or 0)
            if last_year - first_year >= MAX_YEARS:
                raise InputError(
                    f"Row {row.number}: the years run from {first_year} to {last_year}, more than "
                    f"the limit of {MAX_YEARS} years."
                )
            twin = entries.setdefault((entry.phase, entry.line.casefold(), entry.year), entry)
            if twin is not entry:
                other = "another column" if twin.row == entry.row else f"row {twin.row}"
                hint = (
                    "" if layout.column("phase") else " If their phases differ, add a phase column."
                )
                raise InputError(
                    f"{entry.where} duplicates {other}. Remove one, or add them up.{hint}"
                )
    if not entries:
        raise InputError(
            f"There are no cash flows under the headings in row {layout.header.number}."
        )

    if not layout.column("phase") and {entry.phase for entry in entries.values()} == {_ONLY_PHASE}:
        notes.append("There is no phase column, so all flows form one phase.")
    ignored = [c.heading for c in layout.columns if c.role == "ignore"]
    ignored += [c.heading for c in layout.columns if c.role == "item" and not layout.items]
    ignored += [item for item, role in layout.items.items() if role == "ignore"]
    if ignored:
        notes.append(f"Not used: {listed(map(quoted, ignored), 20)}.")
    notes += _stray_phases(entries.values())
    if layout.titles:
        notes.append(f"Skipped above the headings: {rows_named(r.number for r in layout.titles)}.")
    year_cells = [layout.header[i] for i in layout.years] or [
        layout.text(row, "year") for row in layout.body
    ]
    if split := next(filter(is_split_year, year_cells), None):
        notes.append(
            f"Split years were read as their first: {quoted(split)} is {parse_year(split)}."
        )
    return list(entries.values())


def _stray_phases(entries: Iterable[Entry]) -> list[str]:
    """A slip in one row's phase would otherwise add a gate unnoticed."""
    rows: dict[str, set[int]] = {}
    for entry in entries:
        rows.setdefault(entry.phase, set()).add(entry.row)
    return [
        Caution(
            f"{quoted(phase)} is named in row {min(own)} only. Check that it is a phase, and not a "
            "misspelling."
        )
        for phase, own in rows.items()
        if len(own) == 1 < max(map(len, rows.values()))
    ]


def _check_roles(layout: Layout) -> None:
    header = f"Row {layout.header.number}"
    if not layout.years and not layout.column("year"):
        headings = listed(quoted(column.heading) for column in layout.columns)
        raise InputError(
            f"{header}: none of {headings} is a year column. Say which is (--column HEADING=year)."
        )
    if layout.years and not layout.column("item"):
        raise InputError(f"{header}: a table with a column for each year needs an “item” column.")
    unknown = [(header, column.heading) for column in layout.columns if column.role is None]
    for item, role in layout.items.items():
        if role is None:
            row = next(row for row in layout.body if layout.text(row, "item") == item)
            unknown.append((f"Row {row.number}", item))
    if unknown:
        where, name = unknown[0]
        raise InputError(
            f"{where}: it is not clear what {quoted(name)} is. Say whether it is revenue, cost, "
            f'volume, tariff or to be ignored (--column "{name}=cost").'
        )
    for column in layout.columns:
        misplaced = column.role in LINE_ROLES if layout.years else False
        if misplaced or (column.role == "amount" and not layout.column("item")):
            raise InputError(
                f"{header}: {quoted(column.heading)} holds amounts that belong to no year or item."
            )


def _data_rows(layout: Layout, notes: list[str]) -> Iterator[tuple[Row, str]]:
    """Each row that holds flows, with its phase."""
    skipped: dict[str, list[int]] = {}
    spellings: dict[str, str] = {}
    phase = "" if layout.column("phase") else _ONLY_PHASE
    inherited, sections = [], phase_sections(layout, notes)
    for row in layout.body:
        named, year, item = (layout.text(row, role) for role in ("phase", "year", "item"))
        figures = any(looks_numeric(cell) for cell in row.filled)
        if row.number in sections:
            phase = sections[row.number]
            continue
        if row.cells == layout.header.cells:
            reason = "a repeated heading row"
        elif _is_total_row(named, year, spellings):
            reason = "totals"
            phase = "" if is_total(named) and not year else phase
        elif (
            not figures
            and parse_year(year) is None
            and len(row.filled) == 1
            and not (layout.items.get(item) in LINE_ROLES and layout.column("phase"))
        ):
            reason = "text with no figures"
            phase = named or phase  # a phase's name may stand alone above its lines
        elif layout.items.get(item) == "ignore" and not named:
            continue
        else:
            reason = ""
        if reason:
            skipped.setdefault(reason, []).append(row.number)
            continue
        check_width(row, layout.header)
        if not named and layout.column("phase"):
            inherited.append(row.number)
        if not (phase := named or phase):
            raise InputError(f"Row {row.number} names no phase.")
        if phase.casefold() not in spellings:
            label(f"Row {row.number}: the phase's name", phase)
        yield row, spellings.setdefault(phase.casefold(), phase)
        if len(spellings) > MAX_PHASES:
            raise InputError(f"Row {row.number} goes past the limit of {MAX_PHASES} phases.")
    notes += [f"Skipped as {reason}: {rows_named(rows)}." for reason, rows in skipped.items()]
    if inherited:
        notes.append(f"A blank phase was read as the one above it in {rows_named(inherited)}.")


def _is_total_row(phase: str, year: str, known: dict[str, str]) -> bool:
    if is_total(phase) or is_total(year) or mentions_total(year):
        return True
    of_a_phase = any(name in phase.casefold() for name in known) and phase.casefold() not in known
    return mentions_total(phase) and of_a_phase


def _row_entries(layout: Layout, row: Row, phase: str) -> Iterator[Entry]:
    item, unit = layout.text(row, "item"), layout.text(row, "unit")
    if layout.items and not item:
        raise InputError(f"Row {row.number} has figures but no item to say what they are.")
    role = layout.items.get(item)
    if layout.years:
        if role in LINE_ROLES:
            for index, year in layout.years.items():
                yield Entry(phase, item, role, year, row.number, row[index], unit)
        return
    column = layout.column("year")
    cell = row[column.index] if column else ""
    if (when := parse_year(cell)) is None:
        problem = f"{quoted(cell)} is not a year" if as_text(cell) else "the year is blank"
        raise InputError(f"Row {row.number}: {problem}.")
    for column in layout.columns:
        cell = row[column.index]
        if column.role in LINE_ROLES:
            yield Entry(phase, column.heading, column.role, when, row.number, cell, unit)
        elif column.role == "amount" and role in LINE_ROLES:
            yield Entry(phase, item, role, when, row.number, cell, f"{unit} {column.heading}")
