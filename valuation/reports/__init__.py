"""Papers for a committee. Each writer is imported when it is asked for, since they load slowly."""

from importlib import import_module

from valuation.reports.contents import Report

_WRITERS = {
    ".pdf": "paper",
    ".pptx": "slides",
    ".xlsx": "workbook",
    ".html": "webpage",
    ".zip": "bundle",
}
SUFFIXES = tuple(_WRITERS)


def render(report: Report, suffix: str) -> bytes:
    data: bytes = import_module(f"{__name__}.{_WRITERS[suffix]}").write(report)
    return data
