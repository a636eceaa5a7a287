"""The one way from a file, an upload or pasted text to a table."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from valuation import checks
from valuation.checks import InputError
from valuation.files.cells import Table, listed
from valuation.files.delimited import read_delimited
from valuation.files.source import Source
from valuation.files.vocabulary import ROLES, Role
from valuation.files.workbook import is_workbook, read_sheet, sheet_names

CASH_FLOW_SHEET = "Cash flows"
_SHEETS_TRIED = 12


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Answers to what a file leaves open. None asks the reader to work it out."""

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    # Cash flows
    roles: Mapping[str, Role] = field(default_factory=dict)  # by column heading or item
    blanks_as_zero: bool = False
    ignore_cost_signs: bool = False
    # Histories
    day_first: bool | None = None
    price_column: str | None = None
    yields_in_percent: bool | None = None

    def __post_init__(self) -> None:
        checks.one_of("decimal", self.decimal, (".", ",", None))
        for heading, role in self.roles.items():
            checks.one_of(f"The role of “{heading}”", role, ROLES)


def read_table(source: Source, options: ReadOptions, suits: Callable[[Table], bool]) -> Table:
    """Unless a sheet is chosen, a workbook gives its first sheet that ``suits`` the purpose."""
    if not is_workbook(source):
        table = read_delimited(source, options.encoding)
    elif options.sheet is not None:
        table = read_sheet(source, options.sheet)
    else:
        table = _suitable_sheet(source, suits)
    if not table.rows:
        raise InputError(f"{f'Sheet “{table.sheet}”' if table.sheet else source.name} is empty.")
    if others := [name for name in table.sheets if name != table.sheet]:
        note = f"Sheet “{table.sheet}” was read, and not {listed(others)}."
        table = replace(table, notes=(note, *table.notes))
    return table


def _suitable_sheet(source: Source, suits: Callable[[Table], bool]) -> Table:
    names = sorted(sheet_names(source), key=lambda n: n.casefold() != CASH_FLOW_SHEET.casefold())
    tried = []
    for name in names[:_SHEETS_TRIED]:
        tried.append(read_sheet(source, name))
        if suits(tried[-1]):
            return tried[-1]
    if not tried:
        raise InputError(f"{source.name} has no worksheet.")
    return max(tried, key=lambda table: len(table.rows))
