"""LibreOffice, as a second reader and calculator of workbooks."""

import os
import shutil
import subprocess

import openpyxl
import pytest


def converted(folder, names, ending):
    """The paths of these files of the folder, once LibreOffice has saved them anew."""
    if not shutil.which("soffice"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed.")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", "out", *names]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return [(folder / "out" / name).with_suffix(f".{ending}") for name in names]


def recalculated(books, folder):
    """Saving with openpyxl drops every stored result."""
    names = [f"{place}.xlsx" for place in range(len(books))]
    for book, name in zip(books, names, strict=True):
        book.save(folder / name)
    return [
        openpyxl.load_workbook(path, data_only=True) for path in converted(folder, names, "xlsx")
    ]
