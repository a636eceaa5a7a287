import doctest
import re
import shutil

import pytest

import valuation
from valuation import financing
from valuation.about import APP_FOLDER
from valuation.cli import main

PYTHON_PAGE = APP_FOLDER / "docs" / "python.md"
PAGES = [
    APP_FOLDER / "README.md",
    APP_FOLDER / "CHANGELOG.md",
    APP_FOLDER / "data" / "README.md",
    *sorted(PYTHON_PAGE.parent.glob("*.md")),
]


def test_the_python_examples_run():
    failed, attempted = doctest.testfile(str(PYTHON_PAGE), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.parametrize("package", [valuation, financing])
def test_every_public_name_is_documented(package):
    words = set(re.findall(r"\w+", PYTHON_PAGE.read_text(encoding="utf-8")))
    assert set(package.__all__) - words <= {"__version__"}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_walk_through_s_commands_run(tmp_path, monkeypatch):
    text = (APP_FOLDER / "docs" / "walk-through.md").read_text(encoding="utf-8")
    shutil.copy(APP_FOLDER / "data" / "toll-road-model.xlsx", tmp_path)
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^concession (.*)", text, re.MULTILINE)
    assert [main(command.split()) for command in commands] == [0, 0]
    with pytest.warns(valuation.ReadingNote):
        assert valuation.load_project("paper.pdf").market.wacc == 0.06


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_file_of_code_that_is_named_exists(page):
    files = [
        path.as_posix()
        for folder in ("valuation", "tests", "pages")
        for path in (APP_FOLDER / folder).rglob("*.py")
    ]
    for name in re.findall(r"`([\w/]+\.py)`", page.read_text(encoding="utf-8")):
        assert (APP_FOLDER / name).exists() or any(file.endswith(f"/{name}") for file in files)


def test_the_airport_ten_years_on_gives_the_figures_of_the_manual(capsys):
    page = (APP_FOLDER / "docs" / "running.md").read_text(encoding="utf-8")
    example = page.partition("## The answer")[0]
    for command in re.findall(r"^concession (.*)", example, re.MULTILINE):
        assert main(command.split()) == 0
    printed = " ".join(capsys.readouterr().out.split())
    results = example.partition("**Overview**")[2].partition("```")[0]
    figures = re.findall(r"€[\d.]+m|[\d.]+%|[\d.]+ million|\d years", results)
    assert len(figures) > 10
    assert [figure for figure in figures if figure not in printed] == []
