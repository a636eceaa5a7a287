"""The project file that each report carries."""

import io
import logging
import re
from base64 import b64decode
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from valuation.checks import InputError
from valuation.files.notation.cells import Caution, as_text
from valuation.files.notation.meanings import CASH_FLOW_SHEET, COST_PREFIX
from valuation.files.saved.project_file import FORMAT, SUFFIX, is_project_file, read_workspace
from valuation.files.sheets.archive import ZIP, Archive
from valuation.files.sheets.book import Book, guarded, refuse_by_opening
from valuation.files.sheets.source import Source
from valuation.messages import hinted
from valuation.model.editing.edits import set_lines
from valuation.model.engine.what_ifs import as_plan
from valuation.model.inputs.drivers import WHAT_IF_DRIVERS
from valuation.model.inputs.formulas import forecast_lines
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project
from valuation.workspace import Workspace

PROJECT_SHEET = "Project file"
_LINE_COLUMN = 1  # of the Cash flows sheet, after the phase
_FIRST_YEAR_COLUMN = 2
_START = re.compile(rf'\s*\{{\s*"format":\s*"{FORMAT}"')
_FORECAST_NOT_READ = Caution(
    "The workbook's revenue or variable costs were changed. With one demand they follow the saved "
    "forecast and capacities, so those changes are not read. Enter them under Assumptions."
)
_RUNNING_NOT_READ = Caution(
    "The workbook's amounts were changed. For a running concession they hold the actual demand and "
    "dates, and not the signed plan, so those changes are not read. Enter them on Cash flows."
)
_OPENED = "This report carries its project, which was opened as it was when the report was made."


class ReshapedReport(InputError):
    """A report whose cash flows no longer fit its project. Its cells can still be read."""


class Saved(NamedTuple):
    workspace: Workspace
    notes: list[str]


def read_saved(source: Source) -> Saved | None:
    """A project file, or the one in a report, with notes. None for any other file."""
    if is_project_file(source):
        refuse_by_opening(source)
        return Saved(read_workspace(source), notes=[])
    with guarded(source):
        data = _carried(source)
    return Saved(_workspace(source, data), [_OPENED]) if data else None


def read_report_workbook(book: Book) -> Saved | None:
    """The project on a report's last sheet, with any amounts that were edited since."""
    if PROJECT_SHEET not in book.names:
        return None
    rows = [as_text(cells[0]) for _, cells in sorted(book.draft(PROJECT_SHEET).rows.items())]
    if not _START.match(text := " ".join(rows[1:])):
        return None
    workspace = _workspace(book.source, text.encode(errors="replace"))
    notes = [f"{_OPENED} Changes on its Inputs sheet are not read."]
    if CASH_FLOW_SHEET in book.names:
        edited = _with_edited_amounts(workspace.case, book, notes)
        if edited != workspace.case and workspace.project.is_running:
            notes[1:] = [_RUNNING_NOT_READ]
        elif edited != workspace.case:
            if workspace.what_ifs.levels:
                notes.append(
                    Caution("The edited amounts include the what-ifs, and are now the plan.")
                )
            what_ifs = workspace.what_ifs.without(*WHAT_IF_DRIVERS)
            edited = as_plan(edited, workspace.project.contract)
            workspace = replace(workspace, project=edited, what_ifs=what_ifs)
    return Saved(workspace, notes)


def flow_label(phase: Phase, line: str) -> str:
    """How a report's Cash flows sheet names a line."""
    return line if line in phase.receipts else COST_PREFIX + line


def _workspace(source: Source, data: bytes) -> Workspace:
    return read_workspace(Source(f"The project in {source.name}", data))


def _carried(source: Source) -> bytes | None:
    if source.opening.startswith(b"%pdf-"):
        return _attached(source.data)
    if not source.data.startswith(ZIP):
        link = re.search(rb'href="data:application/json;base64,([\w+/=]+)"', source.data)
        data = b64decode(link[1]) if link else b""
        return data if _START.match(data[:200].decode(errors="replace")) else None
    archive = Archive(source)
    files = [name for name in archive.names if name.endswith(SUFFIX) and "__macosx" not in name]
    if len(files) == 1:
        return archive.read(files[0])
    for name in archive.names:
        if re.fullmatch(r"ppt/notesslides/\w+\.xml", name):
            for body in archive.xml(name).iterfind(".//{*}txBody"):
                text = "\n".join("".join(line.itertext()) for line in body.findall("{*}p"))
                if _START.match(text):
                    return text.encode()
    return None


def _attached(data: bytes) -> bytes | None:
    from pypdf import PdfReader
    from pypdf.errors import PyPdfError

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)  # the refusal is the one message
    try:
        attachments = PdfReader(io.BytesIO(data)).attachments
        return next((attachments[name][0] for name in attachments if name.endswith(SUFFIX)), None)
    except PyPdfError:
        return None


def _with_edited_amounts(project: Project, book: Book, notes: list[str]) -> Project:
    rows = [row for row in book.sheet(CASH_FLOW_SHEET).rows if row.number > 1]
    lines = [(k, phase, name) for k, phase in enumerate(project.phases) for name in phase.lines]
    years = tuple(map(float, project.years))
    edited = project
    reshaped = ReshapedReport(
        hinted(
            f"{book.source.name} is a report whose “{CASH_FLOW_SHEET}” sheet no longer has the "
            "lines and years of its project. To read that sheet alone, delete the sheet "
            f"“{PROJECT_SHEET}”, or choose it",
            f'--sheet "{CASH_FLOW_SHEET}"',
        )
    )
    if len(rows) != len(lines) + 1 or rows[0].cells[_FIRST_YEAR_COLUMN:] != years:
        raise reshaped
    for row, (index, phase, name) in zip(rows[1:], lines, strict=True):
        label = as_text(row[_LINE_COLUMN]).split()
        amounts = [row[_FIRST_YEAR_COLUMN + i] or 0.0 for i in range(len(years))]
        numbers = [float(amount) for amount in amounts if isinstance(amount, float)]
        same_side = label[:1] == flow_label(phase, name).split()[:1]
        is_too_long = len(row.cells) > _FIRST_YEAR_COLUMN + len(years)
        if not same_side or len(numbers) < len(years) or is_too_long:
            raise reshaped
        if name in forecast_lines(project, phase):
            is_same = np.allclose(numbers, phase.lines[name], rtol=1e-9, atol=1e-9)
            if not is_same and _FORECAST_NOT_READ not in notes:
                notes.append(_FORECAST_NOT_READ)
        elif not np.allclose(numbers, phase.lines[name], rtol=1e-13, atol=0):
            edited = set_lines(edited, index, {name: numbers})
            notes.append(
                Caution(f"{phase.name}: {name} was edited in the workbook, and is read as edited.")
            )
    return edited
