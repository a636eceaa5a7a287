"""Excel workbooks, .xlsx and .xls."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from datetime import date, datetime
from typing import Any, TypeAlias, TypeVar

from valuation.checks import InputError
from valuation.files.cells import (
    MAX_CELLS,
    MAX_ROWS,
    Cell,
    Percentage,
    Table,
    collect_rows,
    listed,
)
from valuation.files.source import Source

_Rows: TypeAlias = Iterator[tuple[int, Sequence[Cell]]]
_Book: TypeAlias = tuple[list[str], Callable[[str], _Rows]]
_Result = TypeVar("_Result")

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MAX_UNPACKED_MEGABYTES = 30
_UNCALCULATED = "a formula with no saved result"


def is_workbook(source: Source) -> bool:
    return source.data.startswith((_ZIP, _OLE))


def sheet_names(source: Source) -> list[str]:
    return _guarded(source, lambda book: book[0]) if is_workbook(source) else []


def read_sheet(source: Source, sheet: str) -> Table:
    def read(book: _Book) -> Table:
        names, rows = book
        if sheet not in names:
            raise InputError(f"{source.name} has no sheet “{sheet}”. It has {listed(names, 12)}.")
        return Table(source.title, collect_rows(rows(sheet)), sheet=sheet, sheets=tuple(names))

    return _guarded(source, read)


def _guarded(source: Source, use: Callable[[_Book], _Result]) -> _Result:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            return use(_open_xlsx(source) if source.data.startswith(_ZIP) else _open_xls(source))
    except InputError:
        raise
    except Exception as error:  # the parsers raise many kinds on a damaged file
        raise InputError(
            f"{source.name} is damaged, protected by a password, or not an Excel workbook. "
            "Save it again as .xlsx or CSV."
        ) from error


def _open_xlsx(source: Source) -> _Book:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        # zipfile never yields more than a member declares, so the declared sizes can be trusted.
        if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_MEGABYTES * 2**20:
            raise InputError(
                f"{source.name} unpacks to more than the limit of {_MAX_UNPACKED_MEGABYTES} MB. "
                "Copy the sheet that you need into a workbook of its own."
            )

    def load(data_only: bool) -> Any:
        data = io.BytesIO(source.data)
        return openpyxl.load_workbook(data, read_only=True, data_only=data_only, keep_links=False)

    values = load(True)

    def rows(name: str) -> _Rows:
        sheets = values[name], load(False)[name]
        for sheet in sheets:
            sheet.reset_dimensions()  # the stated size is often wrong
        visited = 0
        for number, (shown, written) in enumerate(zip(*sheets, strict=True), start=1):
            visited += len(shown)
            if visited > 2 * MAX_CELLS or (number > MAX_ROWS and any(c.value for c in shown)):
                raise InputError(f"Sheet “{name}” is too large: it reaches row {number:,}.")
            if shown:
                yield number, [_xlsx_cell(*pair) for pair in zip(shown, written, strict=True)]

    visible_first = sorted(values.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
    return [sheet.title for sheet in visible_first], rows


def _xlsx_cell(shown: Any, written: Any) -> Cell:
    value = shown.value
    if value is None:
        return _UNCALCULATED if written.data_type == "f" and shown.data_type == "n" else ""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return Percentage(value) if _shows_percent(shown.number_format) else float(value)


def _shows_percent(number_format: str) -> bool:
    return "%" in number_format.replace('"%"', "").replace("\\%", "")


def _open_xls(source: Source) -> _Book:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data,
        on_demand=True,
        ragged_rows=True,
        formatting_info=True,
        logfile=io.StringIO(),
    )

    def convert(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            day: date = xlrd.xldate_as_datetime(cell.value, book.datemode).date()
            return day
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
            return Percentage(cell.value) if _shows_percent(style or "") else float(cell.value)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(name: str) -> _Rows:
        for number, row in enumerate(book.sheet_by_name(name).get_rows(), start=1):
            yield number, [convert(cell) for cell in row]

    return book.sheet_names(), rows
