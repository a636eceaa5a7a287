"""The source is laid out as docs/development.md says."""

import ast

import pytest

from valuation.about import APP_FOLDER

PACKAGE = APP_FOLDER / "valuation"
LAYERS = "pricing model financing grantor workspace files content drawing reports ui cli"
MODEL_ROOMS = "inputs history engine editing decisions sensitivity contract"


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}." for alias in node.names)


@pytest.mark.parametrize(
    ("package", "order"), [("valuation", LAYERS), ("valuation.model", MODEL_ROOMS)]
)
def test_no_folder_imports_a_later_one(package, order):
    folder = APP_FOLDER.joinpath(*package.split("."))
    rooms = order.split()
    assert {path.parent.name for path in folder.glob("*/__init__.py")} == set(rooms)
    for place, room in enumerate(rooms):
        later = tuple(f"{package}.{other}." for other in rooms[place + 1 :])
        for path in (folder / room).rglob("*.py"):
            assert not [name for name in imported(path) if name.startswith(later)], path


def test_each_folder_says_what_lives_there_and_defines_nothing():
    for folder in {path.parent for path in PACKAGE.rglob("*.py")}:
        module = ast.parse((folder / "__init__.py").read_text(encoding="utf-8"))
        assert ast.get_docstring(module), folder
        assert not [n for n in module.body if isinstance(n, ast.FunctionDef | ast.ClassDef)], folder
