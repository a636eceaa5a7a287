import json
import re
from dataclasses import replace

import pytest

from tests.builders import ramping_road, two_phase_deal, with_market
from tests.ui.dashboard import Dashboard
from valuation import Contract
from valuation.cli import main
from valuation.files.saved.examples import example
from valuation.files.saved.project_file import dump_workspace
from valuation.financing import Funding, funding_plan
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.workspace import Workspace
from valuation.workspace.bids import Bid
from valuation.workspace.cases import Scenario

LOAN = Funding(0.7, 0.06, 20, cover_basis="pre_tax", ramp_up_years=2)
ROAD = Workspace(ramping_road(), funding=LOAN, side="grantor")
RIVALS = [Bid("Open bid", 30, 0.1), Bid("Sealed bid", 33, 0.0737, floor=0.6613)]


def test_one_click_applies_a_row_and_undo_takes_it_back():
    board = Dashboard("contract", ROAD, "The least terms that work")
    board.send({"key": "apply-terms-mix"})
    applied = board.session.workspace
    assert (applied.project.contract.floor, applied.decision.answer) == (0.7, "works")
    assert "The terms work" in board.text()
    assert board.click("Undo").session.workspace == ROAD


def test_bids_are_typed_in_the_plan_s_own_unit():
    board = Dashboard("compare", example("city-sewer"), "Bids")
    assert "No bids are entered" in board.text()
    board.click("Add a bid").click("Add a bid").type("Bids", 1, "Fee", "1.5")
    board.type("Bids", 1, "Bid", "<b>Aqua</b>").type("Bids", 0, "Revenue cap", "120")
    first, second = board.session.workspace.bids
    assert (first.cap, second.price, second.quoted_as) == (1.2, 1.5, "tariff")
    assert "“<b>Aqua</b>” costs the public least" in board.text()
    assert "above the cap" in board.type("Bids", 0, "Revenue floor", "130").problems
    assert "Cost of the bid" in board.set("Itemised score", True).text("Every line of the score")
    assert [bid.name for bid in board.click("Remove it").session.workspace.bids] == [second.name]


def test_typing_the_bid_tariff_gives_the_target_whatever_the_tariff_what_if():
    water = replace(example("water-supply"), what_ifs=WhatIfs(tariff=0.2, demand=-0.05))
    board = Dashboard("funding", water).set("Target equity IRR", "14")
    [figure] = re.findall(r"Bid tariff.*?([+−]\d+\.\d\d)%", board.text("Bid tariff"))[:1]
    typed = board.set("Tariff", figure).session.workspace
    assert funding_plan(typed.case, typed.funding).equity_irr == pytest.approx(0.14, abs=2e-5)


def test_a_rival_s_terms_reach_a_report_only_if_that_bid_is_named(tmp_path, capsys):
    source, page = tmp_path / "road.json", tmp_path / "road.html"
    source.write_text(dump_workspace(replace(ROAD, bids=RIVALS)), encoding="utf-8")
    assert main(["report", str(source), "-o", str(page), "--bid", "Open bid"]) == 0
    text = page.read_text(encoding="utf-8")
    assert "“Open bid” costs the public" in text
    assert not [secret for secret in ("Sealed bid", "66.13%", "7.37%") if secret in text]
    assert main(["terms", str(page), "--json"]) == 0
    found = json.loads(capsys.readouterr().out.partition("\n")[2])
    assert [bid["name"] for bid in found["bids"]] == ["Open bid"]
    assert main(["report", str(source), "-o", str(page), "--bid", "Other"]) == 2
    assert "No bid is named “Other”" in capsys.readouterr().err


def test_the_command_gives_the_least_terms_and_ranks_the_bids(tmp_path, capsys):
    source = tmp_path / "road.json"
    source.write_text(dump_workspace(replace(ROAD, bids=RIVALS)), encoding="utf-8")
    assert main(["terms", str(source), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["least_terms"]["tariff"]["level"] == pytest.approx(0.2059, abs=5e-5)
    assert (found["works"], found["least_terms"]["length"]) == (False, None)
    assert found["fails"] == {"royalty": "whole", "length": "lenders"}
    assert [bid["rank"] for bid in found["bids"]] == [1, 2]
    assert main(["terms", str(source), "--term", "funding.gearing=50%"]) == 0
    text = capsys.readouterr().out
    assert "Tariff +4.9%" in text
    assert "The terms of each bid" in text


def test_a_grantor_s_slide_on_saved_copies_charts_their_cost():
    plan = two_phase_deal()
    copies = [
        Scenario("Guaranteed", replace(plan, contract=Contract(floor=1)), what_ifs=WhatIfs(-0.03)),
        Scenario("Dear money", with_market(plan, wacc=0.11), what_ifs=WhatIfs(tariff=0.1)),
    ]
    report = Report(Workspace(plan, scenarios=copies, side="grantor"))
    [chart] = next(own.blocks for own in report.findings if own.heading == "Scenarios")
    assert chart.rows == ["1. Current case", "2. Dear money", "3. Guaranteed"]


def test_a_finding_that_is_crowded_out_moves_to_the_appendix():
    airport = replace(example("airport"), side="grantor", funding=Funding(0.5, 0.06, 15))
    plan = replace(airport.project, contract=Contract(capital_grant=0.1, royalty=0.02))
    full = replace(airport, project=plan, bids=[Bid.as_planned("Only", plan)]).with_scenario("Base")
    report = Report(full)
    headings = [section.heading for section in report.findings]
    assert len(headings) == 11
    assert {"Terms", "Bids", "Scenarios"} <= set(headings)
    assert {"Capacity", "Two ways"} <= {section.heading for section in report.appendix}
