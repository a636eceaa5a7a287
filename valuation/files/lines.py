"""From entries to lines of amounts: numbers, signs, units, blanks and subtotals."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from valuation.checks import MAX_AMOUNT, Floats, InputError
from valuation.files.cells import Percentage, listed, quoted, rows_named
from valuation.files.entries import Entry
from valuation.files.numbers import NumberReader, cell_currency
from valuation.files.units import StatedUnit, stated_unit
from valuation.files.vocabulary import COST_PREFIX, Role
from valuation.model.project import Unit

_UNITS: tuple[tuple[float, Unit], ...] = ((1e9, "billion"), (1e6, "million"), (1e3, "thousand"))


@dataclass
class Line:
    """``amounts`` has an entry for each year of the table, NaN where there is no figure."""

    phase: str
    name: str
    role: Role
    amounts: Floats
    entries: dict[int, Entry] = field(default_factory=dict)  # by position in amounts

    @property
    def first_entry(self) -> Entry:
        return next(iter(self.entries.values()))

    @property
    def figures(self) -> Floats:
        return np.nan_to_num(self.amounts)


def gather_lines(entries: Sequence[Entry], years: range, read: NumberReader) -> list[Line]:
    lines: dict[tuple[str, str], Line] = {}
    for entry in entries:
        key = entry.phase, entry.line.casefold()
        if key not in lines:
            lines[key] = Line(entry.phase, entry.line, entry.role, np.full(len(years), np.nan))
        lines[key].entries[entry.year - years[0]] = entry
        if entry.cell != "":
            amount = read(entry.cell, entry.where)
            if isinstance(amount, Percentage) or not abs(amount) <= MAX_AMOUNT:
                raise InputError(f"{entry.where}: {quoted(entry.cell)} cannot be an amount.")
            lines[key].amounts[entry.year - years[0]] = amount
    return list(lines.values())


def settle_signs(lines: Sequence[Line], ignore_cost_signs: bool, notes: list[str]) -> None:
    def having(sign: int, costs: bool) -> list[Entry]:
        return [
            line.entries[int(position)]
            for line in lines
            if (line.role == "cost") == costs
            for position in np.flatnonzero(np.sign(line.amounts) == sign)
        ]

    if wrong := having(-1, costs=False):
        raise InputError(
            f"{wrong[0].where}: {quoted(wrong[0].cell)} is negative. Enter money paid as a cost."
        )
    negative, positive = having(-1, costs=True), having(1, costs=True)
    if negative and positive and not ignore_cost_signs:
        odd, usual = sorted([negative, positive], key=len)
        raise InputError(
            f"{odd[0].where}: {quoted(odd[0].cell)} has the opposite sign to the cost in row "
            f"{usual[0].row}. Enter money received as revenue, or choose to read every cost as "
            "paid out whatever its sign (--ignore-cost-signs)."
        )
    if negative:
        notes.append("Costs with a minus sign or brackets were read as money paid out.")
    for line in lines:
        line.amounts = np.abs(line.amounts)


def settle_units(lines: Sequence[Line], title: str, notes: list[str]) -> tuple[str, Unit]:
    """Bring every line to one unit, and return the currency and that unit."""
    stated = [_line_unit(line) for line in lines]
    overall = stated_unit(title)
    currencies = {overall.currency: "the title"}
    for line, unit in zip(lines, stated, strict=True):
        for entry in line.entries.values():
            currencies.setdefault(cell_currency(entry.cell) or unit.currency, f"row {entry.row}")
    currencies.pop("", None)
    if len(currencies) > 1:  # a bare sign may be short for the currency named elsewhere
        for sign, names in (("$", "$"), ("¥", "CNY JPY")):
            if any(name != sign and (name in names or sign in name) for name in currencies):
                currencies.pop(sign, None)
    if len(currencies) > 1:
        places = listed(f"{name} ({where})" for name, where in currencies.items())
        raise InputError(f"The table mixes currencies: {places}. Convert it to one.")

    def multiplier(unit: StatedUnit) -> float | None:
        # Under a title that says thousands, a heading's bare currency does not mean single units.
        return overall.multiplier or 1.0 if unit.multiplier == 1 else unit.multiplier

    pairs = list(zip(lines, stated, strict=True))
    money = {multiplier(u) for line, u in pairs if line.role in ("revenue", "cost")}
    usual = overall.multiplier or min(filter(None, money), default=1.0)
    if None in money and len(money) > 2 and not overall.multiplier:
        bare = next(
            line for line, u in pairs if line.role in ("revenue", "cost") and not u.multiplier
        )
        raise InputError(f"{quoted(bare.name)} states no unit, and the other lines' units differ.")
    smallest = min(filter(None, (*money, usual)))
    size, name = next((unit for unit in _UNITS if unit[0] <= smallest), (1.0, ""))
    scaled = {line.phase for line, u in pairs if line.role in ("volume", "tariff") and u.multiplier}
    for line, unit in pairs:
        if line.role in ("revenue", "cost"):
            factor = (multiplier(unit) or usual) / size
        elif line.role == "volume":
            factor = unit.multiplier or 1.0
        else:
            factor = (unit.multiplier or (1.0 if line.phase in scaled else usual)) / size
        line.amounts = line.amounts * factor
        if factor != 1:
            change = (
                f"multiplied by {factor:,.0f}" if factor > 1 else f"divided by {1 / factor:,.0f}"
            )
            notes.append(f"{quoted(line.name)} was {change} to match the unit.")
        elif name and not unit.multiplier and not overall.multiplier and line.role != "volume":
            notes.append(f"{quoted(line.name)} states no unit; it was read as {name}s too.")
    return next(iter(currencies), ""), name


def _line_unit(line: Line) -> StatedUnit:
    heading = "" if line.name.startswith(COST_PREFIX) else line.name
    units = {stated_unit(f"{heading} ({e.unit})"): e for e in line.entries.values() if e.unit}
    if len(units) > 1:
        raise InputError(f"{list(units.values())[-1].where}: the unit changes along the line.")
    return next(iter(units), stated_unit(heading))


def check_blanks(lines: Sequence[Line], years: range, as_zero: bool, notes: list[str]) -> None:
    """Blanks before a line starts, or after it has plainly ended, are zero. Others are doubtful."""
    present = np.array([~np.isnan(line.amounts) for line in lines])
    costs = present[[line.role == "cost" for line in lines]].any(axis=0)
    phase_goes_on = present.sum(axis=0)[::-1].cumsum()[::-1] > 0
    for line, known in zip(lines, present, strict=True):
        started = np.logical_or.accumulate(known)
        goes_on = np.logical_or.accumulate(known[::-1])[::-1]
        ended = ~goes_on & (costs if line.role == "cost" else False)
        doubtful = np.flatnonzero(started & ~known & phase_goes_on & ~ended)
        if len(doubtful) and not as_zero:
            entry = line.entries.get(int(doubtful[0]))
            earlier = line.entries[int(np.flatnonzero(known[: doubtful[0]])[-1])]
            missing = f"{line.phase} has no {line.name} for {years[int(doubtful[0])]}"
            problem = f"{entry.where} is blank" if entry else f"After row {earlier.row}, {missing}"
            raise InputError(
                f"{problem}. Enter 0 if that is meant, or choose to read blanks as zero "
                "(--blanks-as-zero)."
            )
        if absent := [years[int(p)] for p in doubtful if int(p) not in line.entries]:
            notes.append(f"{line.phase} has no entry for {listed(absent)}; read as zero.")
    blanks = [e.row for line in lines for e in line.entries.values() if e.cell == ""]
    if blanks:
        notes.append(f"{lines[0].phase}: blank cells were read as zero in {rows_named(blanks)}.")
