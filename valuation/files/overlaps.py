"""Lines and phases that repeat others, so that no amount counts twice."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from valuation.checks import Floats, InputError
from valuation.files.cells import Caution, listed, quoted
from valuation.files.lines import Line
from valuation.files.units import bare_words
from valuation.files.vocabulary import (
    COST_PREFIX,
    is_generic,
    is_total,
    mentions_total,
    without_version,
)

_WHOLE = r"((the|whole|entire) )?(project|concession|scheme|programme|group)|全案|整[體体]"


def drop_subtotals(lines: Sequence[Line], notes: list[str]) -> list[Line]:
    """Leave out a phase's lines that only add up others, so that nothing counts twice."""
    kept = list(lines)
    for line in sorted(lines, key=lambda line: is_generic(line.name)):
        called_total = mentions_total(line.name)
        others = [other for other in kept if other is not line and other.role == line.role]
        if not others or not (called_total or is_generic(line.name)):
            continue
        runs = [others[i:j] for i in range(len(others)) for j in range(i + 1, len(others) + 1)]
        runs = [run for run in runs if called_total or len(run) > 1]
        if any(not _differences(line.figures, [o.figures for o in run]) for run in runs):
            kept = [other for other in kept if other is not line]
            notes.append(f"{quoted(line.name)} is the sum of other lines, so it was not added.")
        elif called_total and is_generic(line.name):
            position = _differences(line.figures, [other.figures for other in others])[0]
            raise InputError(
                f"{line.entries.get(position, line.first_entry).where} is not the sum of "
                f"{listed(quoted(other.name) for other in others)}. Correct it, or set one side "
                "to ignore (--column HEADING=ignore)."
            )
    return kept


def check_versions(lines: Sequence[Line]) -> None:
    seen: dict[tuple[str, str], Line] = {}
    for line in lines:
        twin = seen.setdefault((line.role, without_version(line.name)), line)
        if twin is not line and not line.name.startswith(COST_PREFIX):
            raise InputError(
                f"{line.first_entry.where} looks like another version of {quoted(twin.name)}. Set "
                "one to ignore (--column HEADING=ignore), or rename them if both count."
            )


def roll_ups(totals: Mapping[str, Floats], notes: list[str]) -> list[str]:
    """The phases that only add up the others. ``totals`` holds each one's revenue and cost."""
    dropped = [phase for phase in totals if is_total(phase) and len(totals) > 1]
    for phase, amounts in totals.items():
        others = [totals[other] for other in totals if other not in (phase, *dropped)]
        if phase in dropped or len(others) < 2 or _differences(amounts, others):
            continue
        if re.fullmatch(_WHOLE, bare_words(phase)):
            dropped.append(phase)
        elif amounts.any() and sum(other.any() for other in others) > 1:
            notes.append(
                Caution(
                    f"{quoted(phase)} equals the sum of the other phases in every year. If it is "
                    "their total, everything counts twice: name it “Total”, or remove it."
                )
            )
    notes += [f"{quoted(phase)} adds up the phases, so it was left out." for phase in dropped]
    return dropped


def _differences(total: Floats, parts: Sequence[Floats]) -> list[int]:
    """The positions where the parts miss the total by more than their rounding."""
    added = np.sum(parts, axis=0)
    whole = all((amounts % 1 == 0).all() for amounts in (total, *parts))
    rounding = np.minimum((0.5 if whole else 0.05) * (len(parts) + 1), 0.05 * added)
    return np.flatnonzero(np.abs(total - added) > rounding).tolist()
