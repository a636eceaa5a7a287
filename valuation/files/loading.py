"""One call to load, and one to save."""

import os
import warnings
from pathlib import Path
from typing import TypeAlias

from valuation.checks import InputError
from valuation.files.cash_flows import import_cash_flows, read_cash_flow_table
from valuation.files.examples import EXAMPLES, example
from valuation.files.histories import read_prices, read_yields
from valuation.files.project_file import dump_workspace, is_project_file, read_workspace
from valuation.files.source import Source
from valuation.files.table import ReadOptions
from valuation.model.history import PriceHistory, YieldHistory
from valuation.model.project import Project
from valuation.workspace import Workspace

FilePath: TypeAlias = str | os.PathLike[str]


class ReadingNote(UserWarning):
    """Something that the reader skipped, converted or guessed in a cash-flow file."""


def load_workspace(source: FilePath, options: ReadOptions) -> tuple[Workspace, tuple[str, ...]]:
    """An example, a saved project or a cash-flow file, with the reader's notes."""
    if source in EXAMPLES:
        return example(str(source)), ()
    if not os.path.exists(source):  # noqa: PTH110 - unlike Path.exists, it never raises
        raise InputError(
            f"There is no file or example “{source}”. The examples are {', '.join(EXAMPLES)}."
        )
    file = Source.open(source)
    if is_project_file(file):
        return read_workspace(file), ()
    imported = import_cash_flows(read_cash_flow_table(file, options), options)
    return Workspace(imported.project), imported.notes


def load_project(source: FilePath, options: ReadOptions | None = None) -> Project:
    """Load an example by name, a saved project or a cash-flow file.

    Whatever the reader skipped, converted or guessed is issued as a ``ReadingNote`` warning.
    """
    workspace, notes = load_workspace(source, options or ReadOptions())
    for note in notes:
        warnings.warn(note, ReadingNote, stacklevel=2)
    return workspace.project


def save_project(project: Project, path: FilePath) -> None:
    """Write a new project file, with every page's settings at their defaults."""
    write_file(path, dump_workspace(Workspace(project)).encode())


def load_prices(path: FilePath, options: ReadOptions | None = None) -> PriceHistory:
    return read_prices(Source.open(path), options or ReadOptions())


def load_yields(path: FilePath, options: ReadOptions | None = None) -> YieldHistory:
    return read_yields(Source.open(path), options or ReadOptions())


def write_file(path: FilePath, data: bytes) -> None:
    """Write beside the target and then move, so that a failure cannot spoil an existing file."""
    partial = Path(f"{path}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
