"""No text in the paper or the deck is too small to read, and no figure is parted from its sign."""

import io
import math
import re
import zipfile
from dataclasses import replace
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pypdf
import pytest
from pptx import Presentation

from tests.builders import LONG_NAMES, staged_project, with_market
from tests.libreoffice import converted
from valuation.content.elements.blocks import Section, Table, Text
from valuation.content.elements.charts import (
    BLUE,
    Bars,
    BarSet,
    Heatmap,
    Kind,
    Lane,
    LaneHeadings,
    Lanes,
    Span,
)
from valuation.content.elements.figures import number
from valuation.content.elements.scales import Scale
from valuation.drawing.excerpts import split_bars
from valuation.drawing.labels import with_signs_joined, wrapped
from valuation.drawing.scene import ems
from valuation.drawing.scenes import scene_of
from valuation.files.saved.examples import EXAMPLES, example
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.workspace import FINANCING_PARTS, Workspace
from valuation.workspace.bids import Bid
from valuation.workspace.cases import Scenario

A4_WIDTH, A4_HEIGHT = 595, 842  # points
SMALL = Report(Workspace(staged_project(1)), with_appendix=False)


def with_rivals(workspace, count, tail=""):
    plan = workspace.project
    copies = [
        Scenario(f"Downside {n}{tail}", with_market(plan, volatility=0.2 + n / 50))
        for n in range(count)
    ]
    bids = [
        replace(Bid.as_planned(f"Consortium {n}{tail}", plan), capital_grant=n / 50)
        for n in range(count)
    ]
    return replace(workspace, scenarios=copies, bids=bids, reported=FINANCING_PARTS)


WORKSPACES = {
    **{name: example(name) for name in EXAMPLES},
    **{f"{name} with rivals": with_rivals(example(name), 3) for name in EXAMPLES},
    "the most rivals": with_rivals(
        example("toll-road"), 12, " with a lower tariff, dearer works and a slower ramp-up"
    ),
    "ten long names": Workspace(staged_project(10, LONG_NAMES)),
}


@cache
def report_of(name):
    return Report(WORKSPACES[name])


def report_showing(blocks, *, pictures=()):
    """A small report whose only findings are these blocks."""
    report = replace(SMALL)
    brief = replace(SMALL.brief, pictures=pictures)
    vars(report).update(findings=[Section("Finding", blocks)] if blocks else [], brief=brief)
    return report


class Run(NamedTuple):
    text: str
    size: float
    x: float
    y: float


def runs_in(pdf):
    """Each piece of text, with its size and place on the page after all scaling."""
    runs = []

    def visit(text, page_matrix, text_matrix, _font, size):
        _, _, c, d, x, y = pypdf.mult(text_matrix, page_matrix)
        if text.strip():
            runs.append(Run(text.strip(), round(size * math.hypot(c, d), 2), x, y))

    for page in pypdf.PdfReader(io.BytesIO(pdf)).pages:
        page.extract_text(visitor_text=visit)
    return runs


def pages_of(pdf):
    return [page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages]


def sizes_in(deck):
    """In points, on every slide and in every native chart."""
    archive = zipfile.ZipFile(io.BytesIO(deck))
    names = [name for name in archive.namelist() if re.match(r"ppt/(slides|charts)/\w+\.xml", name)]
    found = re.findall(rb' sz="(\d+)"', b"".join(map(archive.read, names)))
    return [int(hundredths) / 100 for hundredths in found]


def slides_of(deck):
    return list(Presentation(io.BytesIO(deck)).slides)


@pytest.mark.parametrize("name", WORKSPACES)
def test_no_text_is_under_eight_points(name):
    report = report_of(name)
    runs = runs_in(render(report, ".pdf"))
    assert any("◆" in run.text for run in runs)  # so pictures are measured
    assert [run for run in runs if run.size < 8] == []
    assert min(sizes_in(render(report, ".pptx"))) >= 8


NAMES = [f"District {n:02}" for n in range(30)]
ROAD_MAP = Lanes(
    "road-map",
    "Thirty phases",
    "",
    lanes=[
        Lane(
            name,
            "50%",
            [Span(2030 + n, 2080, Kind("Build", BLUE))],
            detail="€100m",
            gate=2030 + n,
            caption=f"{2030 + n}–2070: once demand ≥ 10.9 million passengers, or in 2070",
        )
        for n, name in enumerate(NAMES)
    ],
    table=[],
    timeline=Scale("Year", "year"),
    headings=LaneHeadings("Phase and capital", "Chance"),
)
BARS = Bars(
    "bars",
    "Thirty pairs of bars",
    "",
    NAMES,
    Scale("Value"),
    [BarSet(name, BLUE, np.arange(30.0)) for name in ("One", "Other")],
    side_by_side=True,
)
HEATMAP = Heatmap(
    "map",
    "Long figures",
    "",
    x=Scale("Across", "percent", 2),
    y=Scale("Down", "percent"),
    scale=Scale("Value"),
    xs=np.linspace(-0.5, 0.25, 16),
    ys=np.array([0.1, 0.2]),
    values=-90_000 - np.arange(32.0).reshape(2, 16),
    current=(-0.45, 0.1),
)
TABLE = Table(
    "Wide and long",
    "",
    ["Row", *(f"Scenario with a long name {column}" for column in range(13))],
    [[name, *(number(9e8 + 100 * n + c) for c in range(13))] for n, name in enumerate(NAMES)],
)


@pytest.mark.parametrize("block", [ROAD_MAP, BARS, HEATMAP, TABLE], ids=lambda block: block.title)
def test_what_is_too_large_for_a_page_is_not_shrunk_and_stays_on_it(block):
    report = report_showing([block])
    runs = runs_in(render(report, ".pdf"))
    assert min(run.size for run in runs) >= 8
    assert all(0 <= run.x < A4_WIDTH and 0 <= run.y < A4_HEIGHT for run in runs)
    deck = render(report, ".pptx")
    assert min(sizes_in(deck)) >= 8
    shapes = [shape for slide in slides_of(deck) for shape in slide.shapes]
    assert max((shape.top + shape.height) / 12_700 for shape in shapes) <= 540


@pytest.mark.parametrize("chart", [ROAD_MAP, BARS], ids=lambda chart: chart.title)
def test_a_split_chart_has_each_row_once_and_in_order(chart):
    report = report_showing([chart])
    text = " ".join(pages_of(render(report, ".pdf")))
    assert f"{chart.title} (continued)" in text
    assert re.findall(r"District \d\d", text) == NAMES

    _, *slides = slides_of(render(report, ".pptx"))
    assert slides[-1].shapes.title.text == f"{chart.title} (continued)"
    shown = []
    for shape in (shape for slide in slides for shape in slide.shapes):
        if hasattr(shape, "shapes"):
            shown += [part.text for part in shape.shapes if getattr(part, "text", "") in NAMES]
        elif shape.has_chart:
            shown += shape.chart.plots[0].categories
    assert shown == NAMES


def test_the_parts_of_a_chart_of_bars_share_its_axis():
    assert [part.extent for part in split_bars(BARS, most=12)] == [BARS.extent] * 3


def test_a_split_table_has_each_figure_once_under_its_heading_and_beside_its_name():
    report = report_showing([TABLE])
    cells = [
        (row[0], heading, cell)
        for row in TABLE.rows
        for heading, cell in zip(TABLE.headings[1:], row[1:], strict=True)
    ]
    text = " ".join(pages_of(render(report, ".pdf")))
    assert sorted(re.findall(r"900,\d{3},\d{3}", text)) == sorted(cell for *_, cell in cells)

    shown = []
    for slide in slides_of(render(report, ".pptx"))[1:]:
        [grid] = [shape.table for shape in slide.shapes if shape.has_table]
        headings, *rows = ([cell.text for cell in row.cells] for row in grid.rows)
        shown += [(row[0], headings[n], row[n]) for row in rows for n in range(1, len(row))]
    assert sorted(shown) == sorted(cells)


def test_a_road_map_too_tall_for_the_first_slide_follows_it_whole():
    first, *others = slides_of(render(report_showing([], pictures=[ROAD_MAP]), ".pptx"))
    assert any("shown in full" in shape.text for shape in first.shapes if shape.has_text_frame)
    groups = [shape for slide in others for shape in slide.shapes if hasattr(shape, "shapes")]
    texts = [part.text for group in groups for part in group.shapes if part.has_text_frame]
    assert [text for text in texts if text in NAMES] == NAMES


def test_a_brief_that_is_a_little_too_long_leaves_its_notes_to_the_second_page():
    picture = replace(ROAD_MAP, lanes=ROAD_MAP.lanes[:6], note="How to read it. " * 50)
    pdf = render(report_showing([], pictures=[picture, picture]), ".pdf")
    first, second, *_ = pages_of(pdf)
    assert (first.count("District 05"), second.count("District 05")) == (2, 0)
    assert ("How to read it" in first, "How to read it" in second) == (False, True)


@pytest.mark.parametrize("chart", [ROAD_MAP, HEATMAP], ids=lambda chart: chart.title)
def test_type_that_may_not_shrink_does_not_collide(chart):
    places = []
    for box in (box for box in scene_of(chart, 58, smallest=1).boxes if box.text):
        lines = box.text.split("\n")
        width = box.size * max(ems(line, bold=box.bold) for line in lines)
        left = box.x + (box.width - width) * {"left": 0, "center": 0.5, "right": 1}[box.align]
        top = box.y + (box.height - box.size * len(lines)) / 2
        places.append((left, left + width, top, top + box.size * len(lines)))
    for a, b in combinations(places, 2):
        assert min(a[1], b[1]) <= max(a[0], b[0]) or min(a[3], b[3]) <= max(a[2], b[2])


def test_a_thinned_heatmap_keeps_the_figure_of_the_current_case():
    cells = [box for box in scene_of(HEATMAP, 58, smallest=1).boxes if box.part == "cell"]
    assert [box.text for box in cells[:4]] == ["", "−90,001", "", "−90,003"]


AMOUNTS = ["−€123m", "+$123m", "−NT$123m", "−USD\u00a0123m", "S/123m", "-£123m", "−123%", "-123%"]
# Each amount stands at every distance from the end of a line.
SENTENCES = [
    f"{'l' * shift} {' '.join([amount] * 24)}" for amount in AMOUNTS for shift in range(1, 30, 2)
]


def amounts_on_one_line(pdf):
    text = "\n".join(pages_of(pdf))
    text = re.sub("[\u2060\u00a0 ]", "", text)
    return [text.count(amount.replace("\u00a0", "")) for amount in AMOUNTS]


def test_no_line_of_the_paper_parts_a_sign_from_its_figure():
    pdf = render(report_showing([Text("Amounts", SENTENCES)]), ".pdf")
    assert amounts_on_one_line(pdf) == [15 * 24] * len(AMOUNTS)


def test_no_line_of_a_slide_s_title_parts_a_sign_from_its_figure(tmp_path):
    tables = [Table(sentence, "", ["Item"], [["One"]]) for sentence in SENTENCES]
    (tmp_path / "deck.pptx").write_bytes(render(report_showing(tables), ".pptx"))
    [pdf] = converted(tmp_path, ["deck.pptx"], "pdf")
    assert amounts_on_one_line(pdf.read_bytes()) == [15 * 24] * len(AMOUNTS)


def test_a_joiner_goes_only_where_a_line_could_break():
    plain = "From −10% to €5m or −NT$4bn, in 2030-31 and on a build-operate-transfer basis"
    assert with_signs_joined(plain) == plain
    assert with_signs_joined("It is −€5m") == "It is −\u2060€5m"


@pytest.mark.parametrize("amount", AMOUNTS)
def test_a_label_with_no_space_to_break_at_is_not_cut_in_a_figure(amount):
    for length in range(8, 20):
        lines = wrapped(f"{'污' * (length // 2)}{'。' * (length % 2)}{amount}", 20)
        assert any(amount[:-1] in line for line in lines)
