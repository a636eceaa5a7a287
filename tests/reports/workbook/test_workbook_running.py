"""The live formulas of a running concession, as LibreOffice recalculates them."""

import io
from dataclasses import replace

import openpyxl
import pytest

from tests.builders import running_deal, two_phase_deal, years_on
from tests.libreoffice import recalculated
from tests.model.running_reference import RunningPlan
from tests.reports.workbook.test_workbook import assert_formulas_give_stored_values
from tests.reports.workbook.test_workbook_edits import (
    AIRPORT,
    LOAN,
    SCULPTED,
    SIGNED,
    edited,
    expected,
    live_sheets,
    results,
    states,
    within,
)
from valuation.financing import Funding
from valuation.financing.borrowing import longest_term
from valuation.model.engine.running import as_it_stands
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.workspace import Workspace

LOW = {3: 0.8, 4: 0.83, 5: 0.85}
RUNNING = years_on(SIGNED, 6, LOW)
RAMPED = replace(LOAN, ramp_up_years=3)
WHAT_IFS = [
    WhatIfs(),
    WhatIfs(demand=-0.3),
    WhatIfs(tariff=0.15, capital=0.3, late_opening=2),
    WhatIfs(demand=0.4, tariff=-0.2, delay=2),
]


def sheets(project, funding):
    return live_sheets(as_it_stands(project), funding)


def opened(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def rows(sheet):
    return {row[0]: row[2:] for row in sheet.values}


def test_every_formula_recalculates_to_its_stored_value(tmp_path):
    files = []
    for seed in range(12):
        case = apply_what_ifs(running_deal(seed), WHAT_IFS[seed % 4])
        funding = Funding(
            gearing=0.8,
            rate=0.06,
            years=min(longest_term(case), 15 if seed % 5 else 7),
            repayment=("sculpted", "annuity")[seed // 4 % 2],
            grace_years=seed % 2,
            reserve_months=6,
            ramp_up_years=(0, 3, 4)[seed // 2 % 3],
            maintenance_years=4 * (seed % 2),
        )
        files.append(io.BytesIO(live_sheets(case, funding)))
    assert_formulas_give_stored_values(files, tmp_path)


def test_the_results_look_forward(tmp_path):
    deals = [
        (RUNNING, RAMPED),
        (years_on(SIGNED, 4, {3: 0.4}), replace(SCULPTED, ramp_up_years=3)),
        (years_on(AIRPORT, 12, {5: 0.7, 11: 1.2}, dropped="Second pier"), SCULPTED),
        (years_on(SIGNED, 17, LOW), LOAN),  # the first loan is repaid
        (years_on(SIGNED, 17, LOW, dropped="Phase 2"), LOAN),  # no loan is left
    ]
    books = recalculated([opened(sheets(*deal)) for deal in deals], tmp_path)
    for (project, funding), book in zip(deals, books, strict=True):
        assert results(book) == pytest.approx(expected(project, funding))
        assert results(book)[0] == pytest.approx(RunningPlan(project).npv())
        factors = rows(book["DCF"])["Discount factor"]
        assert factors[: project.past_years + 1] == (0,) * project.past_years + (1,)
    assert results(books[-1])[2:4] == ["None", "None"]
    assert "Phase 2 (dropped)" in rows(books[-1]["Funding"])


def test_a_what_if_leaves_the_demand_of_past_years():
    book = opened(sheets(apply_what_ifs(RUNNING, WhatIfs(demand=-0.2)), LOAN))
    shares = rows(book["Demand"])["Share of plan, actual and then expected"]
    assert shares[:7] == pytest.approx([1, 1, 0.8, 0.83, 0.85, 0.68, 0.68])


def test_an_edit_drives_the_results_or_says_why_not(tmp_path):
    royal = within("contract", royalty=0.1)(RUNNING)
    followed = [
        (LOAN, "Royalty", 0.1, (royal, LOAN)),
        (LOAN, "Revenue floor", 0.82, (within("contract", floor=0.82)(RUNNING), LOAN)),
        (LOAN, "Funding: ramp-up years", 3, (RUNNING, RAMPED)),
        (RAMPED, "Funding: interest rate", 0.15, (RUNNING, replace(RAMPED, rate=0.15))),
    ]
    refused = [
        (RAMPED, "Royalty", 0.1, "Out of date", "Changed from 2%"),
        (RAMPED, "Funding: maintenance years", 2, "Out of date", "Changed from 0"),
        (LOAN, "Valuation year", 7, "Impossible", "must stay at 6"),
        (LOAN, "Demand!E4", 0.9, "Impossible", "must stay as it was exported"),
    ]
    books = [edited(sheets(RUNNING, loan), *edit[:2]) for loan, *edit in followed + refused]
    books = recalculated(books, tmp_path)
    for (_, cell, _, after), book in zip(followed, books, strict=False):
        assert results(book) == pytest.approx(expected(*after)), cell
    for (_, cell, _, word, reason), book in zip(refused, books[len(followed) :], strict=True):
        assert results(book)[1:] == [word] * 4, cell
        assert reason in states(book), cell


def test_the_whole_report_agrees_with_itself(tmp_path):
    project = years_on(two_phase_deal(), 5, LOW)
    report = render(Report(Workspace(project, funding=LOAN)), ".xlsx")
    [book] = recalculated([opened(report)], tmp_path)
    summary = {row[0]: row[1] for row in book["Summary"].values}
    assert summary["NPV"] == pytest.approx(618.4475, abs=1e-4)  # from an independent grid
    assert "NPV agrees" in summary["Check"]
