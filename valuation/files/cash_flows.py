"""A project from a table of cash flows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valuation.checks import Floats, InputError
from valuation.files.cells import Caution, Table, as_text, listed, quoted
from valuation.files.entries import read_entries
from valuation.files.layout import Layout, find_layout, has_cash_flows
from valuation.files.lines import (
    Line,
    check_blanks,
    gather_lines,
    settle_signs,
    settle_units,
)
from valuation.files.numbers import NumberReader
from valuation.files.overlaps import check_versions, drop_subtotals, roll_ups
from valuation.files.source import Source
from valuation.files.table import ReadOptions, read_table
from valuation.files.units import without_unit
from valuation.files.vocabulary import COST_PREFIX
from valuation.model.project import CostLine, Phase, Project

_MAX_LINES = 60


@dataclass(frozen=True)
class Imported:
    """``notes`` say what the reader skipped, converted or guessed."""

    project: Project
    notes: tuple[str, ...]


def read_cash_flow_table(source: Source, options: ReadOptions) -> Table:
    return read_table(source, options, has_cash_flows)


def import_cash_flows(table: Table, options: ReadOptions) -> Imported:
    layout, notes = find_layout(table, options.roles), list(table.notes)
    entries = read_entries(layout, notes)
    read = NumberReader(((e.row, e.cell) for e in entries), table.delimiter, options.decimal)
    notes += read.notes
    years = range(min(e.year for e in entries), max(e.year for e in entries) + 1)
    lines = gather_lines(entries, years, read)
    _check_kinds(layout, lines)
    settle_signs(lines, options.ignore_cost_signs, notes)
    currency, unit = settle_units(lines, _unit_titles(layout), notes)

    flows = {}
    for phase in dict.fromkeys(line.phase for line in lines):
        own = [line for line in lines if line.phase == phase]
        if len(own) > _MAX_LINES:
            raise InputError(f"{phase} has more than the limit of {_MAX_LINES} lines.")
        own = drop_subtotals(own, notes)
        check_versions(own)
        check_blanks(own, years, options.blanks_as_zero, notes)
        flows[phase] = _revenue(own, notes), _costs(own, len(years), notes)
    totals = {
        phase: np.array([revenue, np.sum(list(costs.values()), axis=0)])
        for phase, (revenue, costs) in flows.items()
    }
    for phase in roll_ups(totals, notes):
        del flows[phase]
    starts = {phase: np.flatnonzero(totals[phase].any(axis=0)) for phase in flows}
    if not any(len(active) for active in starts.values()):
        raise InputError("Every amount in the table is zero or blank.")
    firsts = {phase: int(active[0]) for phase, active in starts.items() if len(active)}
    lead, latest = min(firsts.values()), max(firsts.values())
    if years[0] < 1000:
        notes.append(f"The years are counted from {years[0]}; they are not calendar years.")
    phases = [
        Phase(
            phase,
            flows[phase][0][lead:].tolist(),
            [CostLine(name, amounts[lead:].tolist()) for name, amounts in flows[phase][1].items()],
            # Year 0 is the valuation year by convention, so nothing comes before it.
            decision_year=max(years[firsts.get(phase, latest)] - 1, 0),
        )
        for phase in sorted(flows, key=lambda p: (firsts.get(p, len(years)), _natural_order(p)))
    ]
    project = Project(
        name=table.name,
        valuation_year=phases[0].decision_year,
        first_year=years[lead],
        phases=phases,
        currency=currency,
        unit=unit,
        imported=True,
    )
    return Imported(project, tuple(dict.fromkeys(notes)))


def _check_kinds(layout: Layout, lines: Sequence[Line]) -> None:
    roles = {line.role for line in lines}
    for kind, found in (("revenue", roles - {"cost"}), ("cost", roles & {"cost"})):
        if not found:
            raise InputError(
                f"Row {layout.header.number}: the table has no {kind}. Add it, with zeros if there "
                f"is none, or say which heading holds it (--column HEADING={kind})."
            )


def _unit_titles(layout: Layout) -> str:
    """The cells around the table that state its unit, as opposed to "a $2 billion road"."""
    notes = [row for row in layout.body if len(row.filled) == 1]
    texts = [" ".join(map(as_text, row.filled)) for row in (*layout.titles, *notes)]
    texts += [column.heading for column in layout.columns if column.role in ("item", "phase")]
    figure = r"(?<![\d,.'])[1-9][\d,.]* ?(k|m|bn|thousand|million|billion|[千萬万億亿])"
    return " ".join(text for text in texts if not re.search(figure, text, re.I))


def _revenue(lines: Sequence[Line], notes: list[str]) -> Floats:
    revenues, volumes, tariffs = (
        [line for line in lines if line.role == role] for role in ("revenue", "volume", "tariff")
    )
    if revenues:
        if volumes or tariffs:
            unused = listed(quoted(line.name) for line in volumes + tariffs)
            notes.append(f"Revenue is given, so {unused} was not used.")
        if len(revenues) > 1:
            notes.append(f"Revenue is the sum of {listed(quoted(r.name) for r in revenues)}.")
        return np.asarray(np.sum([line.figures for line in revenues], axis=0))
    if not volumes and not tariffs:
        notes.append(f"{lines[0].phase} has no revenue line, so it has costs only.")
        return np.zeros(len(lines[0].amounts))
    if len(volumes) != 1 or len(tariffs) != 1:
        raise InputError(
            f"{(volumes + tariffs)[0].first_entry.where}: revenue needs one volume and one tariff; "
            f"this phase has {len(volumes)} and {len(tariffs)}."
        )
    (volume,), (tariff,) = volumes, tariffs
    for position in np.flatnonzero((volume.figures > 0) & np.isnan(tariff.amounts)):
        raise InputError(f"{volume.entries[int(position)].where} has a volume but no tariff.")
    notes.append(f"Revenue is {quoted(volume.name)} times {quoted(tariff.name)}.")
    return volume.figures * tariff.figures


def _costs(lines: Sequence[Line], years: int, notes: list[str]) -> dict[str, Floats]:
    costs: dict[str, Floats] = {}
    for line in lines:
        if line.role == "cost":
            explicit = line.name.startswith(COST_PREFIX)
            name = line.name.removeprefix(COST_PREFIX) if explicit else without_unit(line.name)
            name = name.capitalize() if name.islower() and not explicit else name
            if name.casefold() in map(str.casefold, costs):
                raise InputError(f"{line.first_entry.where} gives {quoted(name)} a second time.")
            costs[name] = line.figures
    names = " ".join(costs).casefold()
    if re.search("depreciation|折[舊旧]", names) and re.search("capex|capital|建[設设]", names):
        notes.append(
            Caution("Both capital cost and depreciation are counted. Check that this is meant.")
        )
    if not costs:
        notes.append(f"{lines[0].phase} has no cost line, so its costs are zero.")
    return costs or {"Cost": np.zeros(years)}


def _natural_order(name: str) -> list[str]:
    """Phases that start together are sorted by name, so that the order of rows cannot matter."""
    name = re.sub("[一二三四五六七八九]", lambda m: str("一二三四五六七八九".index(m[0]) + 1), name)
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]
