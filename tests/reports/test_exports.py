import csv
import io
import re
import sys
import zipfile
from base64 import b64decode
from dataclasses import replace
from datetime import date
from functools import cache
from itertools import groupby
from pathlib import PurePosixPath
from xml.etree import ElementTree

import matplotlib.image
import openpyxl
import pypdf
import pytest
from packaging.requirements import Requirement
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from tests.builders import AWKWARD_NAMES, awkward_project, full_workspace, staged_project
from valuation import CostLine, InputError, Phase, Project, ReadOptions, value_project
from valuation.about import APP_FOLDER, VERSION
from valuation.drawing import fonts
from valuation.drawing.writing_systems import script_of
from valuation.files.loading import open_file
from valuation.files.saved.examples import example
from valuation.files.saved.project_file import read_workspace
from valuation.files.sheets.source import Source
from valuation.files.writing import file_stem
from valuation.model.editing.starters import new_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.reports.formats import SUFFIXES, render
from valuation.reports.paper import typeset
from valuation.workspace import FINANCING_PARTS, Workspace

WORKSPACES = {"sewer": example("sewer-three-phase"), "awkward": full_workspace(awkward_project())}
STAMP = f"Concession Lab {VERSION}, 2031-02-03"
HEADLINES = ("NT$4.15bn", "NT$4.17bn", "NT$4.21bn", "Go ahead in stages", "Chance of a loss")


@cache
def report_of(name):
    """It computes its contents once, for every format."""
    return Report(WORKSPACES[name], date(2031, 2, 3))


@cache
def made(name, suffix):
    return render(report_of(name), suffix)


def reopened(data):
    return read_workspace(Source("project.json", data))


def slide_text(slide):
    frames = [shape.text_frame for shape in slide.shapes if shape.has_text_frame]
    tables = [shape.table for shape in slide.shapes if shape.has_table]
    return " ".join([f.text for f in frames] + [c.text for t in tables for c in t.iter_cells()])


def test_the_paper_opens_with_a_one_page_brief_and_carries_its_inputs():
    paper = pypdf.PdfReader(io.BytesIO(made("sewer", ".pdf")))
    first, second, *rest = (page.extract_text() for page in paper.pages)
    assert all(text in first for text in (*HEADLINES, STAMP))
    assert "The chance of building all 3 phases is 87%" in first
    assert second.startswith("Why")
    assert "Findings" in second
    findings = next(n for n, page in enumerate(rest, start=1) if page.startswith("Appendix: "))
    assert findings <= 4
    appendix = "\n".join(rest[findings - 1 :])
    for text in (
        "4,146,430",
        "4,172,841",
        "4,214,901",
        "3.6881% for Phase 2",
        "Cash flows of Phase 3",
    ):
        assert text in appendix
    for heading in ("Assumptions", "Sensitivities", "The published method", "Method and caveats"):
        assert f"Appendix: {heading}" in appendix.splitlines()
    ((attached,),) = paper.attachments.values()
    assert reopened(attached) == WORKSPACES["sewer"]


def test_the_paper_keeps_text_as_text_and_includes_what_was_asked_for():
    pages = [
        page.extract_text() for page in pypdf.PdfReader(io.BytesIO(made("awkward", ".pdf"))).pages
    ]
    assert pages[1].startswith("Why")
    for text in (
        *filter(str.isascii, AWKWARD_NAMES),
        "Scenarios",
        "Debt layers",
        "Rate risk",
        "Hedge exposure",
    ):
        assert text in "".join(pages)


def test_the_deck_has_findings_and_native_charts():
    slides = list(Presentation(io.BytesIO(made("sewer", ".pptx"))).slides)
    assert all(figure in slide_text(slides[0]) for figure in HEADLINES)
    assert all(STAMP in slide_text(slide) for slide in slides)
    assert not any(
        shape.shape_type == MSO_SHAPE_TYPE.PICTURE for slide in slides for shape in slide.shapes
    )
    charts = {
        s.shapes.title.text: shape.chart for s in slides for shape in s.shapes if shape.has_chart
    }
    options = charts["Phase 1 holds 43% of the compound value"].series[1]
    assert options.values == pytest.approx([1_800_897.4, 1_450_206.3, 963_797.3], abs=0.05)
    [bridge] = [chart for title, chart in charts.items() if "to a compound value of" in title]
    tops = [
        sum(filter(None, stack)) for stack in zip(*(s.values for s in bridge.series), strict=True)
    ]
    assert tops[0] == pytest.approx(4_146_429.6, abs=0.05)
    assert pytest.approx(1_800_897.4 + 1_450_206.3 + 963_797.3, abs=0.2) in tops
    assert not [title for title in charts if "to a staged value of" in title]  # it has one step
    assert reopened(slides[-1].notes_slide.notes_text_frame.text.encode()) == WORKSPACES["sewer"]


@pytest.mark.parametrize("name", ["sewer", "awkward", "water"])
def test_no_page_is_half_empty_but_the_last_of_a_part(name):
    report = report_of(name) if name in WORKSPACES else Report(example("water-supply"))
    *pages, _ = typeset(report, format="png", ppi=20)
    del pages[len(typeset(replace(report, with_appendix=False), format="png", ppi=5)) - 1]
    for page in pages:
        picture = matplotlib.image.imread(io.BytesIO(page))[..., :3]
        margin = round(len(picture) * 22 / 297)
        blank = (picture[margin:-margin] > 0.97).all(axis=(1, 2))
        longest = max(len(list(rows)) for empty, rows in groupby(blank) if empty)
        assert longest < 0.45 * len(blank)


def test_the_deck_is_dated_widescreen_and_lists_its_notes_master():
    deck = Presentation(io.BytesIO(made("sewer", ".pptx")))
    assert deck.core_properties.created.date() == deck.core_properties.modified.date()
    assert deck.core_properties.created.date() == date(2031, 2, 3)
    assert "3 February 2031" in slide_text(deck.slides[0])
    parts = {element.tag.rpartition("}")[2]: element for element in deck.element}
    assert list(parts)[:4] == ["sldMasterIdLst", "notesMasterIdLst", "sldIdLst", "sldSz"]
    [identity] = parts["notesMasterIdLst"][0].attrib.values()
    assert deck.part.related_part(identity) is deck.notes_master.part
    assert parts["sldSz"].get("type") == "screen16x9"
    assert deck.slide_width * 9 == deck.slide_height * 16


@pytest.mark.parametrize(
    ("text", "language"),
    [
        ("臺南污水處理廠", "zh-TW"),
        ("下水道", "zh-TW"),
        ("污水处理厂", "zh-CN"),
        ("水道の事業", "ja-JP"),
        ("하수도", "ko-KR"),
    ],
)
def test_east_asian_text_gets_its_own_font(text, language):
    script = script_of(f"Phase 1: {text}")
    assert script.language == language
    if any("NotoSansCJK" in path for path in fonts.installed_fonts()):
        assert fonts.coverage(text).families[1] == script.families[-1]


def test_the_deck_and_the_page_name_a_traditional_chinese_font():
    deck = zipfile.ZipFile(io.BytesIO(made("awkward", ".pptx")))
    assert b'<a:ea typeface="Microsoft JhengHei"/>' in deck.read("ppt/theme/theme1.xml")
    assert b'lang="zh-TW"' in deck.read("ppt/slides/slide1.xml")
    assert b'"PingFang TC"' in made("awkward", ".html")


def test_without_typst_only_the_paper_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "typst", None)
    report = Report(Workspace(staged_project(1)))
    with pytest.raises(InputError, match="needs the Python package typst"):
        render(report, ".pdf")
    archive = zipfile.ZipFile(io.BytesIO(render(report, ".zip")))
    assert matplotlib.image.imread(io.BytesIO(archive.read("png/bridge.png"))).std() > 0.05
    lines = (APP_FOLDER / "requirements.txt").read_text(encoding="utf-8").splitlines()
    [typst] = (Requirement(line) for line in lines if line.startswith("typst"))
    machines = [("win32", "ARM64"), ("win32", "AMD64"), ("darwin", "arm64"), ("linux", "aarch64")]
    wanted = [
        typst.marker.evaluate({"sys_platform": s, "platform_machine": m}) for s, m in machines
    ]
    assert wanted == [False, True, True, True]


def test_the_deck_s_data_sheets_hold_no_formula():
    deck = zipfile.ZipFile(io.BytesIO(made("awkward", ".pptx")))
    books = [
        openpyxl.load_workbook(io.BytesIO(deck.read(n)))
        for n in deck.namelist()
        if n.endswith(".xlsx")
    ]
    cells = [cell for book in books for row in book.active.rows for cell in row]
    assert any(str(cell.value).startswith("=1+1") for cell in cells)
    assert "f" not in {cell.data_type for cell in cells}


def test_the_zip_has_every_chart_three_ways():
    archive = zipfile.ZipFile(io.BytesIO(made("sewer", ".zip")))
    keys = {PurePosixPath(name).stem for name in archive.namelist() if name.startswith("png/")}
    assert keys >= {
        "bridge",
        "road-map",
        "room-for-error",
        "gates",
        "heatmap",
        "heatmap-less-npv",
        "tornado",
        "cash-flows-phase-3",
    }
    for key in keys:
        assert matplotlib.image.imread(io.BytesIO(archive.read(f"png/{key}.png"))).std() > 0.05
        assert STAMP in "".join(ElementTree.fromstring(archive.read(f"svg/{key}.svg")).itertext())
        assert STAMP in archive.read(f"csv/{key}.csv").decode()
    rows = list(csv.reader(io.StringIO(archive.read("csv/heatmap.csv").decode("utf-8-sig"))))
    assert len(rows) == 1 + (31 + 1) * 51  # the current rate lies between two steps
    assert list(map(float, rows[1][:3])) == pytest.approx([0.01, 0.1, 5_706_122], rel=5e-6)


def test_csv_and_file_names_keep_text_as_text():
    archive = zipfile.ZipFile(io.BytesIO(made("awkward", ".zip")))
    rows = list(
        csv.reader(io.StringIO(archive.read("csv/values-by-phase.csv").decode("utf-8-sig")))
    )
    assert (rows[1][0], rows[1][-1][:5]) == ("'=1+1", "'=1+1")
    assert reopened(archive.read("1-1-b-x-a-a-下水道.concession.json")) == WORKSPACES["awkward"]
    assert [file_stem(name) for name in ("../../x", "CON", "***")] == [
        "x",
        "con-project",
        "concession",
    ]


def test_the_page_holds_its_figures_and_inputs():
    page = made("sewer", ".html").decode()
    assert all(text in page for text in (*HEADLINES, STAMP))
    assert reopened(b64decode(re.search('json;base64,([^"]+)', page)[1])) == WORKSPACES["sewer"]


def test_a_missing_font_is_named(monkeypatch):
    monkeypatch.setattr(fonts, "installed_fonts", list)
    assert fonts.coverage("Café Участок").warning is None
    assert re.search("“漢”.*Noto Sans CJK", fonts.coverage("漢").warning)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_project_with_nothing_in_it_still_reports(suffix):
    project = Project("Blank", 2030, 2030, [Phase("A", [0], [CostLine("Cost", [0])], 2030)])
    report = Report(Workspace(project, reported=FINANCING_PARTS))
    reasons = [
        b.paragraphs[0]
        for s in (*report.findings, *report.appendix)
        for b in s.blocks
        if "not be computed" in getattr(b, "title", "")
    ]
    assert ["no income to lend on" in reason for reason in reasons] == [True, True]
    assert render(report, suffix).startswith((b"%PDF", b"PK", b"<!doctype"))


def test_a_report_of_a_what_if_says_so_and_reopens_with_its_plan():
    workspace = Workspace(new_project("water", 2030), WhatIfs(tariff=-0.1))
    plan = value_project(workspace.project)
    report = Report(workspace)
    front = pypdf.PdfReader(io.BytesIO(render(report, ".pdf"))).pages[0].extract_text()
    assert "What if: tariff −10%" in front
    assert f"{0.1 * plan.revenue_pv - plan.npv:.2f}m" in front
    assert open_file(Source("w", render(report, ".xlsx")), ReadOptions()).workspace == workspace


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("name", WORKSPACES)
def test_every_report_opens_again_as_its_project(name, suffix):
    opened = open_file(Source("renamed", made(name, suffix)), ReadOptions())
    assert opened.workspace == WORKSPACES[name]
