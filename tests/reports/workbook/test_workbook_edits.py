"""Each input is edited, and LibreOffice's results are set against the engine's for that edit."""

import io
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import openpyxl
import pytest
import xlsxwriter

from tests.builders import airport, two_phase_deal, with_timing
from tests.libreoffice import recalculated
from tests.test_deals import DEALS
from valuation import (
    Contract,
    Project,
    Tax,
    WaccBuildUp,
    WaccLine,
    ZeroCurve,
    load_project,
    value_project,
)
from valuation.financing import Funding, funding_plan, lenders_cover
from valuation.model.editing import demand, edits
from valuation.model.editing.serving import rebuilt
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.reports.workbook.live_sheets import write_live_sheets
from valuation.workspace import Workspace

PLAIN = two_phase_deal()
CURVE = ZeroCurve([2, 10], [0.02, 0.04])
SIGNED = replace(
    PLAIN,
    contract=Contract(
        floor=1.05, cap=1.1, shared_above_cap=0.5, band_years=10, royalty=0.02, capital_grant=0.1
    ),
    tax=Tax(rate=0.2, depreciation_years=4, loss_years=8, holiday=2),
    market=replace(PLAIN.market, rate=CURVE, wacc=WaccBuildUp()),
)
CAPPED = replace(SIGNED, contract=Contract(floor=0.5, cap=0.9, shared_above_cap=0.5))
LOAN = Funding(gearing=0.7, rate=0.06, years=12, grace_years=1, reserve_months=6)
UNGEARED = replace(LOAN, gearing=0)
SCULPTED = replace(LOAN, repayment="sculpted")
RESULTS = ("NPV", "Debt", "Least DSCR", "LLCR", "Equity IRR")


def within(part, **change):
    return lambda project: replace(project, **{part: replace(getattr(project, part), **change)})


def built_up(**change):
    return within("market", wacc=WaccBuildUp(**change))


def with_amount(phase, line, year, amount):
    def change(project):
        amounts = list(project.phases[phase].lines[line])
        amounts[year - project.first_year] = amount
        return edits.set_lines(project, phase, {line: amounts})

    return change


class Deal(NamedTuple):
    project: Project
    funding: Funding


class Edit(NamedTuple):
    cell: str | int
    value: float
    before: Deal
    after: Deal


def case(cell, value, project=SIGNED, funding=LOAN, *, to=None, **loan):
    """``to`` makes the same change to the project, and ``loan`` to its funding."""
    after = Deal(to(project) if to else project, replace(funding, **loan))
    return Edit(cell, value, before=Deal(project, funding), after=after)


def with_forecast(series, year, entry):
    return lambda project: demand.type_demand(project, {(series, year): entry})


def with_capacity(index, capacity):
    def change(project):
        phases = list(project.phases)
        phases[index] = replace(phases[index], capacity=capacity)
        return rebuilt(project, phases=phases)

    return change


AIRPORT = with_timing(
    airport(contract=replace(SIGNED.contract, band_years=20), tax=SIGNED.tax), latest_year=[20, 24]
)
FLOATING = replace(PLAIN, market=replace(PLAIN.market, wacc=WaccLine(0.04, 1)))
DEVELOPED = replace(load_project(DEALS / "development-construction-operation.csv"), tax=SIGNED.tax)
FIRST_CAPITAL = PLAIN.phases[0].costs[0].name
# Its first year cannot pay the interest, and it has a renewal.
LEAN = with_amount(0, FIRST_CAPITAL, 9, 80)(with_amount(0, "Revenue", 3, 45)(SIGNED))
EDITS = [
    case("Valuation year", 1, to=lambda project: replace(project, valuation_year=1)),
    case("Royalty", 0.1, to=within("contract", royalty=0.1)),
    case("Royalty", 0.1, PLAIN, to=lambda p: replace(p, contract=Contract(royalty=0.1))),
    case("Capital grant", 0.3, to=within("contract", capital_grant=0.3)),
    case(
        "Capital grant", 0.3, PLAIN, to=lambda p: replace(p, contract=Contract(capital_grant=0.3))
    ),
    case("Revenue floor", 1.08, to=within("contract", floor=1.08)),
    case("Revenue floor", 0.8, CAPPED, to=within("contract", floor=0.8)),
    case("Revenue cap", 0.8, CAPPED, to=within("contract", cap=0.8)),
    case("Share above the cap", 1, CAPPED, to=within("contract", shared_above_cap=1)),
    case("Floor and cap period, years", 4, to=within("contract", band_years=4)),
    case("Income tax rate", 0.3, to=within("tax", rate=0.3)),
    case("Depreciation period, years", 12, to=within("tax", depreciation_years=12)),
    case("Losses carry forward, years", 1, to=within("tax", loss_years=1)),
    case("Tax holiday, years", 5, to=within("tax", holiday=5)),
    case("Gearing", 0.3, to=built_up(gearing=0.3)),
    case("Debt spread", 0.05, to=built_up(debt_spread=0.05)),
    case("Tax rate", 0.4, to=built_up(tax=0.4)),
    case("Beta", 0.7, to=built_up(beta=0.7)),
    case("Market premium", 0.04, to=built_up(market_premium=0.04)),
    case("WACC at a risk-free rate of zero", 0.1, PLAIN, to=within("market", wacc=0.1)),
    case(
        "Slope of the WACC in that rate",
        0.5,
        FLOATING,
        to=within("market", wacc=WaccLine(0.04, 0.5)),
    ),
    case("Risk-free rate, continuous", 0.01, FLOATING, to=within("market", rate=0.01)),
    case(10, 0.06, to=within("market", rate=ZeroCurve([2, 10], [0.02, 0.06]))),
    case("Funding: gearing", 0.5, gearing=0.5),
    case("Funding: gearing", 0, gearing=0),
    case("Funding: gearing", 0.6, SIGNED, UNGEARED, gearing=0.6),
    case("Funding: interest rate", 0.08, rate=0.08),
    case("Funding: interest rate", 0.08, DEVELOPED, rate=0.08),  # two loans share one LLCR
    case("Funding: term in years", 18, years=18),  # the second loan is cut
    case("Funding: grace years", 3, grace_years=3),
    case("Funding: ramp-up years", 3, ramp_up_years=3),
    case("Funding: ramp-up years", 2, LEAN, ramp_up_years=2),
    case("Funding: maintenance years", 3, LEAN, maintenance_years=3),
    case("Funding: maintenance years", 12, LEAN, maintenance_years=12),  # from the opening
    case("Funding: reserve in months", 12, reserve_months=12),
    case("D3", 2, to=with_amount(0, "Revenue", 2, 2)),  # earned while building
    case("E5", 900, to=with_amount(0, FIRST_CAPITAL, 3, 900)),  # a later opening
    case("Demand!L4", 5, AIRPORT, to=with_forecast("volumes", 10, 5)),
    case("Demand!L5", 20, AIRPORT, to=with_forecast("tariffs", 10, 20)),
    case("Demand!Z6", 5, AIRPORT, to=with_forecast("unit_costs", 24, 5)),
    case("Terminal: capacity", 7, AIRPORT, to=with_capacity(0, 7)),
    case("Second pier: capacity", 30, AIRPORT, to=with_capacity(1, 30)),  # the third stands empty
    case("Third pier: capacity", 1, AIRPORT, to=with_capacity(2, 1)),
    case("Revenue floor", 1.1, AIRPORT, to=within("contract", floor=1.1)),
    case("Floor and cap period, years", 9, AIRPORT, to=within("contract", band_years=9)),
    case(
        "Revenue cap",
        0.7,
        replace(AIRPORT, contract=CAPPED.contract),
        to=within("contract", cap=0.7),
    ),
]
IMPOSSIBLE = [
    ("Valuation year", 2, "must be from -49 to 1"),
    ("Royalty", 10, "must be from 0% to 100%"),
    ("Royalty", "ten", "must be a number"),
    ("Revenue floor", 1.2, "must not be above the cap"),
    ("Depreciation period, years", 2.5, "must be whole"),
    (10, 3, "must have rates from"),
    ("D3", -5, "none negative"),
    ("D3", "tbc", "must be numbers"),
    ("D40", 5, "must keep their lines and years"),
    ("W3", 5, "must keep their lines and years"),
    ("C2", 0, "must keep their lines and years"),
    ("Funding: term in years", 19, "must end within the concession"),
    ("Funding: grace years", 12, "must leave a year of the term"),
    ("Funding: ramp-up years", 11, "must leave a year of the term"),
    ("Funding: maintenance years", -1, "must be from 0 to 150"),
    ("Funding: gearing", 70, "must be from 0% to 100%"),
]


@cache
def live_sheets(project, funding):
    """With the results on a sheet of their own, as on the report's first."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        results = write_live_sheets(book, project, funding_plan(project, funding), "")
        sheet = book.add_worksheet("Summary")
        for row, (name, formula) in enumerate(results.items()):
            sheet.write_row(row, 0, [name, f"={formula.text}"])
    return file.getvalue()


def edited(data, cell, value):
    """``cell`` is an input's label, a maturity on the curve, or an address.

    One that names no sheet is in the cash flows.
    """
    book = openpyxl.load_workbook(io.BytesIO(data))
    inputs = {label.value: entry for label, entry in book["Inputs"].iter_rows(max_col=2)}
    sheet, _, address = str(cell).rpartition("!")
    (inputs.get(cell) or book[sheet or "Cash flows"][address]).value = value
    return book


def results(book):
    shown = {row[0]: row[1] for row in book["Summary"].values}
    return [shown[name] for name in RESULTS]


def states(book):
    return " ".join(row[2] for row in book["Inputs"].values if isinstance(row[2], str))


def expected(project, funding):
    plan = funding_plan(project, funding)
    least = min((loan.llcr for loan in plan.loans), default=None)
    on_plan = lenders_cover(project, funding).on_plan
    figures = value_project(project).npv, plan.debt, on_plan, least, plan.equity_irr
    return ["None" if figure is None else figure for figure in figures]


def test_every_blue_input_is_tried():
    tried = {edit.cell for edit in EDITS}
    for project in (SIGNED, FLOATING, AIRPORT):
        rows = openpyxl.load_workbook(io.BytesIO(live_sheets(project, LOAN)))["Inputs"].rows
        blue = [row for row in rows if row[1].font.color and row[1].font.color.rgb == "FF0000FF"]
        assert len(blue) > 8
        assert {row[0].value for row in blue} - tried <= {CURVE.maturities[0]}


def test_each_edit_drives_the_live_results_and_is_marked(tmp_path):
    books = [edited(live_sheets(*edit.before), edit.cell, edit.value) for edit in EDITS]
    for edit, book in zip(EDITS, recalculated(books, tmp_path), strict=True):
        assert results(book) == pytest.approx(expected(*edit.after)), edit.cell
        moves_flows = edit.before.project.shared_demand and (
            edit.cell.startswith("Demand!") or edit.cell.endswith("capacity")
        )
        assert states(book).count("Changed") == (2 if moves_flows else 1), edit.cell
        assert "out of date" in book["Inputs"]["A3"].value


def test_an_impossible_input_gives_no_figure(tmp_path):
    books = [edited(live_sheets(SIGNED, LOAN), cell, value) for cell, value, _ in IMPOSSIBLE]
    for (cell, _, reason), book in zip(IMPOSSIBLE, recalculated(books, tmp_path), strict=True):
        npv = expected(SIGNED, LOAN)[0] if str(cell).startswith("Funding") else "Impossible"
        assert results(book) == pytest.approx([npv, *["Impossible"] * 4]), cell
        assert reason in states(book), cell
        first, both = [row[2:] for row in book["Funding"].values if str(row[0])[:4] == "DSCR"]
        assert not any(first + both), cell


def test_what_was_solved_for_the_inputs_is_out_of_date_after_an_edit(tmp_path):
    low = apply_what_ifs(SIGNED, WhatIfs(demand=-0.2))
    books = [
        edited(live_sheets(SIGNED, SCULPTED), "Funding: lenders' least DSCR", 1.6),
        edited(live_sheets(low, LOAN), "The what-if's demand, of plan", 0.5),
    ]
    sculpted, what_if = recalculated(books, tmp_path)
    assert results(sculpted)[1:] == ["Out of date"] * 4
    assert "must stay at 80%" in states(what_if)


def test_one_demand_recalculates_in_a_what_if_and_guards_its_inputs(tmp_path):
    changes = WhatIfs(tariff=0.1, demand=-0.2, operating=0.1, late_opening=1)
    untaxed = apply_what_ifs(airport(), replace(changes, demand=0.3))
    cases = [apply_what_ifs(AIRPORT, changes), untaxed]
    books = [edited(live_sheets(each, LOAN), "Valuation year", 0) for each in cases]
    wrong = {"Terminal: capacity": 0, "Third pier: opening year": 19, "Demand!L4": -1}
    books += [edited(live_sheets(AIRPORT, LOAN), cell, value) for cell, value in wrong.items()]
    done = recalculated(books, tmp_path)
    for project, book in zip(cases, done, strict=False):
        assert results(book) == pytest.approx(expected(project, LOAN))
        assert not states(book).strip()
    assert [results(book)[0] for book in done[len(cases) :]] == ["Impossible"] * len(wrong)


def test_the_headline_says_when_it_is_out_of_date(tmp_path):
    deal = replace(PLAIN, contract=Contract(floor=0.7))
    report = render(Report(Workspace(deal, funding=LOAN)), ".xlsx")
    books = [edited(report, "Revenue floor", floor) for floor in (0.7, 0.9)]
    for book, changed in zip(recalculated(books, tmp_path), (False, True), strict=True):
        summary = {row[0]: row[1:] for row in book["Summary"].values}
        assert results(book) == pytest.approx(expected(deal, LOAN))
        assert ("NPV agrees" in summary["Check"][0]) != changed
        assert (summary["Staged value"][2] == "Out of date") == changed
        lines = {"Summary": "A4", "Sensitivity": "A2", "Heatmaps": "A1", "Results": "A1"}
        lines["Chart data"] = "A1"
        for sheet, cell in lines.items():
            assert ("out of date" in (book[sheet][cell].value or "")) == changed
