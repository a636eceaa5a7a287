"""A long table that sorts by its figures, and keeps its headings and row labels in view.

Streamlit's own table sorts a column as numbers only if it shows every cell in one number format,
which leaves no room for “never” or “under 0.1%”.
"""

import math

from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import Figure
from valuation.drawing.markup import heading_html
from valuation.ui.components.scripts import mount


def draw_table(key: str, table: Table) -> None:
    """Its CSV button sends an entry to ``key``."""
    data = {
        "key": key,
        "title": table.title,
        "heading": heading_html(table.title, table.note, unit=table.unit),
        "headings": list(table.headings),
        "rows": [list(row) for row in table.rows],
        "numbers": [[_number(cell) for cell in row] for row in table.rows],
        "labelCount": table.label_columns,
    }
    mount("table", key, data=data)


def _number(cell: str) -> float | None:
    """JSON has no infinity or NaN, so such a figure sorts with the words."""
    return cell.value if isinstance(cell, Figure) and math.isfinite(cell.value) else None
