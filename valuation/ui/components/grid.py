"""A table that is edited like a spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias
from zlib import crc32

from valuation.ui.components.scripts import mount

Place: TypeAlias = tuple[int, int]  # row and column, headings not counted


@dataclass(frozen=True)
class Cell:
    """``exact`` has the digits that ``text`` leaves out. A tick's text is yes or no."""

    text: str
    kind: Literal["number", "percent", "words", "choice", "tick"] = "number"
    exact: str = ""
    options: Sequence[str] = ()
    mark: Literal["", "computed", "typed", "refused"] = ""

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
        return crc32(repr((columns, list(map(without_unit, self.labels)), len(self.rows))).encode())

    def cell(self, place: Place) -> Cell:
        return self.rows[place[0]][place[1]]

    def name(self, place: Place) -> str:
        row, column = place
        return f"{self.labels[row] if self.labels else f'Row {row + 1}'}: {self.columns[column]}"


def without_unit(label: str) -> str:
    return label.partition("(")[0].rstrip() if label.endswith(")") else label


def draw(key: str, grid: Grid, **state: Any) -> None:
    rows = [
        [{name: v for name, v in vars(cell).items() if v or name == "text"} for cell in row]
        for row in grid.rows
    ]
    data = vars(grid) | {"key": key, "rows": rows, "layout": grid.layout, "byYear": grid.by_year}
    mount("grid", f"grid-{key}", data=data | state)
