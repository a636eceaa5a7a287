"""A table that is edited like a spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias
from zlib import crc32

from valuation.ui.components.scripts import mount

Place: TypeAlias = tuple[int, int]  # row and column, headings not counted


@dataclass(frozen=True)
class Cell:
    """``exact`` has the digits that ``text`` leaves out. A tick's text is yes or no.

    A cell that cannot be edited has the reason in ``locked``.
    """

    text: str
    kind: Literal["number", "percent", "words", "choice", "tick"] = "number"
    exact: str = ""
    options: Sequence[str] = ()
    mark: Literal["", "computed", "typed", "refused"] = ""
    locked: str = ""

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "percent")


@dataclass(frozen=True)
class Grid:
    """``labels`` head the rows, under ``corner``. ``notes`` stand under the columns' titles."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    corner: str = ""
    labels: Sequence[str] = ()
    notes: Sequence[str] = ()
    totals: Sequence[str] = ()
    by_year: bool = False

    @property
    def layout(self) -> int:
        """Changes whenever a place would mean another line or year, but not another phase."""
        columns = self.columns if len(self.columns) > 1 else ()
        labels = [without_unit(label) for label in self.labels]
        return crc32(repr((columns, labels, len(self.rows))).encode())

    def cell(self, place: Place) -> Cell:
        row, column = place
        return self.rows[row][column]

    def has(self, place: Place) -> bool:
        """Whether the place is above the table's foot and left of its edge."""
        row, column = place
        return row < len(self.rows) and column < len(self.columns)

    def name(self, place: Place) -> str:
        """A cell as a message names it, such as "2031: Revenue"."""
        row, column = place
        label = self.labels[row] if self.labels else f"Row {row + 1}"
        return f"{label}: {self.columns[column]}"


def without_unit(label: str) -> str:
    """Such as "Capital" for "Capital (millions)"."""
    if not label.endswith(")"):
        return label
    name, _, _ = label.partition("(")
    return name.rstrip()


def draw(key: str, grid: Grid, **state: Any) -> None:
    """``state`` goes to the script as it is: messages, a paste's preview, the last entry taken."""
    rows = [[_sent(cell) for cell in row] for row in grid.rows]
    data = vars(grid) | {"key": key, "rows": rows, "layout": grid.layout, "byYear": grid.by_year}
    mount("grid", f"grid-{key}", data=data | state)


def _sent(cell: Cell) -> dict[str, Any]:
    """Without its empty fields, since a grid may have thousands of cells."""
    return {name: value for name, value in vars(cell).items() if value or name == "text"}
