"""The sentences must follow the figures."""

import json
import re
from dataclasses import replace

import pytest

from tests.builders import (
    deal_with_works,
    full_workspace,
    random_project,
    staged_project,
    two_phase_deal,
    uncertain_deal,
)
from valuation import Axis, Contract, Grantor, load_project
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.charts import Chart
from valuation.content.grantor import cost
from valuation.content.method import validation
from valuation.content.scenarios import comparison, score
from valuation.content.sensitivity import swings
from valuation.drawing.interactive import figure
from valuation.drawing.scenes import Diagram, scene_html
from valuation.financing import Funding
from valuation.model.editing import edits
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario
from valuation.workspace.scoring import SIDES
from valuation.workspace.settings import SensitivitySettings

TWO = load_project("sewer-two-phase")
THREE = load_project("sewer-three-phase")
ROAD = load_project("toll-road")


def words(text):
    return " ".join([text.title, *text.paragraphs]).replace("\u00a0", " ")


def test_a_rare_call_is_not_said_to_cost_nothing_in_a_bad_case():
    def said(floor):
        deal = two_phase_deal(contract=Contract(floor=floor))
        return words(cost.guarantee_text(Workspace(deal)))

    assert "rarer than one in twenty" in said(0.3)
    assert "In a bad case" in said(0.9)


def test_a_missing_break_even_is_said():
    two, three = (swings.break_even_table(Workspace(each)) for each in (TWO, THREE))
    assert "equals the NPV at a volatility of 30.18%" in two.note
    assert "the compound value never falls below the NPV" in three.note
    hopeless = swings.break_even_table(Workspace(two_phase_deal(revenue=(20, 20))))
    assert ["Operating cost", figures.NONE, figures.NONE] in hopeless.rows


def test_the_validation_counts_every_sound_cell():
    table = validation.agreement_table()
    assert [row[1:] for row in table.rows] == [
        ["1,525", "56", "1.8", "0.6"],
        ["1,496", "54", "20.5", "5.4"],
    ]


def test_flows_that_differ_only_in_timing_are_listed_as_different():
    project = staged_project(2)
    moved = edits.change_phase(project, 0, revenue=project.phases[0].revenue[::-1])
    workspace = Workspace(project, scenarios=[Scenario("B", moved)])
    inputs = comparison.comparison_blocks(workspace).inputs
    assert [row[0] for row in inputs.rows] == ["District 1: Revenue, all years"]


@pytest.mark.parametrize("seed", range(16))
def test_odd_projects_never_show_nan_or_infinity(seed):
    workspace = full_workspace(random_project(seed))
    assert_no_nan(replace(workspace, rate_risk=replace(workspace.rate_risk, draws=1000)))


@pytest.mark.parametrize("seed", range(5))
def test_odd_deals_never_show_nan_or_infinity(seed):
    funding = Funding(0.8, 0.06, 15, ("sculpted", "annuity")[seed % 2])
    what_ifs = WhatIfs(demand=(0, -1, 0.5)[seed % 3], delay=seed, late_opening=seed % 3)
    coarse = SensitivitySettings(
        ("contract", "staged")[seed % 2], "floor", "cap", [Axis("floor", 0, 1, 0.5)]
    )
    assert_no_nan(Workspace(uncertain_deal(seed), what_ifs, coarse, funding=funding))


@pytest.mark.parametrize("seed", range(8))
def test_odd_deals_show_the_grantor_no_nan_or_infinity(seed):
    grantor = Grantor(fee_share=seed % 3 / 2, budget=(None, 0, 300)[seed % 3], rate=0.03)
    project = replace((uncertain_deal, deal_with_works)[seed % 2](seed), grantor=grantor)
    funding = Funding(0.8, 0.06, 15, ramp_up_years=2, maintenance_years=4) if seed % 4 else None
    what_ifs = WhatIfs(demand=(0, -1, 0.5, 0)[seed % 4], tariff=0.3 * (seed > 3))
    coarse = SensitivitySettings(
        ("saving", "dearest_year")[seed // 4],
        "tariff",
        "capital",
        [Axis("tariff", 0, 1, 0.5), Axis("capital", 0, 1, 1)],
    )
    assert_no_nan(Workspace(project, what_ifs, coarse, funding=funding, side="grantor"))


def assert_no_nan(workspace):
    report = Report(workspace)
    blocks = [block for part in (*report.findings, *report.appendix) for block in part.blocks]
    for block in (*report.brief.pictures, *report.reasons, *blocks):
        if isinstance(block, Diagram):
            assert not re.search(r"\b(nan|inf)|(width|height):-", scene_html(block))
        elif isinstance(block, Chart):
            json.dumps(figure(block), allow_nan=False)
        parts = [getattr(block, "title", ""), getattr(block, "note", "")]
        if isinstance(block, Text):
            parts += block.paragraphs
        if isinstance(block, Table):
            parts += [cell for row in block.rows for cell in row]
        assert not re.search(r"\b(nan|inf|None(?! of))\b", " ".join(parts))


def test_the_score_shows_amounts_in_whole_units():
    working = score.ranking(replace(full_workspace(TWO), criteria=SIDES["concessionaire"])).working
    assert ["Base", "NPV", "Reward", "1", "1,160,727", "0.5", "1", "580,363"] in working.rows
