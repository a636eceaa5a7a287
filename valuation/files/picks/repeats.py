"""Picks that would count an amount twice, or a phase under two names."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from valuation.files.notation.addresses import address, is_range, parse_range
from valuation.files.notation.cells import Caution, quoted
from valuation.files.notation.meanings import meaning
from valuation.files.picks.amounts import Counted
from valuation.files.survey.sums import aligned
from valuation.workspace.picks import RECEIPT_ROLES


def shared_cells(counted: Sequence[Counted]) -> Iterator[str]:
    """A factor shows that a cell is shared out on purpose."""
    taken: set[object] = set()
    for pick in (line.pick for line in counted):
        if pick.times or not is_range(pick.cells):
            continue
        cells = parse_range(pick.cells)
        over = [p for p in cells.places if (cells.sheet, p) in taken and pick.factor == 1]
        taken |= {(cells.sheet, place) for place in cells.places}
        if over:
            yield f"{address(cells.sheet, over[0])} is in two lines, so it counts twice."


def totals_beside_parts(counted: Sequence[Counted]) -> Iterator[str]:
    """A sentence for each line that adds up all the others, or all on its side."""
    rows = aligned([line.by_year for line in counted]).rows
    earning = np.array([line.pick.role in RECEIPT_ROLES for line in counted])
    for position, (line, row) in enumerate(zip(counted, rows, strict=True)):
        others = (np.arange(len(counted)) != position) & rows.any(axis=1)
        for parts in (others, others & (earning == earning[position])):
            if (
                parts.sum() > 1
                and np.count_nonzero(row) > 2
                and np.allclose(row, rows[parts].sum(axis=0), rtol=1e-6, atol=0)
            ):
                yield (
                    f"{quoted(line.pick.name or line.pick.cells)} is the sum of other lines that "
                    "are counted, so they count twice. Leave out either it or them."
                )
                break


def capital_and_depreciation(counted: Sequence[Counted]) -> Iterator[Caution]:
    """A caution if both count, since they are the same money."""
    has_capital = any(line.pick.role == "capital" for line in counted)
    if has_capital and any(meaning(line.pick.name) == "depreciation" for line in counted):
        yield Caution("Both capital cost and depreciation are counted. Check that this is meant.")


def stray_phases(counted: Sequence[Counted], meant: Collection[str]) -> Iterator[Caution]:
    """A slip in one row of a table would otherwise add a gate unnoticed."""
    ranges = [(x.pick, parse_range(x.pick.cells)) for x in counted if x.pick.table_key]
    rows: dict[str, set[int]] = {}
    for pick, cells in ranges:
        rows.setdefault(pick.phase, set()).update(row for row, _ in cells.places)
    # In a wide table, one row of costs is an ordinary phase, such as its permits.
    is_long = any(cells.down for _, cells in ranges)
    earning = {pick.phase for pick, _ in ranges if is_long or pick.role in RECEIPT_ROLES}
    for phase, own in rows.items():
        if len(own) == 1 < max(map(len, rows.values())) and phase in earning - set(meant):
            yield Caution(
                f"{quoted(phase)} is named in row {min(own)} only. Check that it is a phase, and "
                "not a misspelling."
            )
