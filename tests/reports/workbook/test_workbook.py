import io
from dataclasses import replace
from functools import cache
from itertools import product
from typing import get_args

import openpyxl
import pytest
import xlsxwriter

from tests.builders import awkward_project, deal_with_works, random_deal, two_phase_deal
from tests.libreoffice import recalculated
from valuation import (
    Contract,
    CostLine,
    InputError,
    ReadingNote,
    ReadOptions,
    Tax,
    WaccBuildUp,
    ZeroCurve,
    load_project,
    value_project,
)
from valuation.financing.borrowing import Funding, longest_term
from valuation.financing.funding import funding_plan
from valuation.model.editing import edits
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.definitions import Party, Payment
from valuation.model.inputs.drivers import PAYMENTS
from valuation.model.inputs.kinds import COST_KINDS, REVENUE_KINDS
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.reports.contents import Report
from valuation.reports.formats import render
from valuation.reports.workbook.live_sheets import write_live_sheets
from valuation.workspace import Workspace

SEWER = load_project("sewer-two-phase")
CURVED = replace(
    SEWER,
    valuation_year=2009,
    market=replace(
        SEWER.market,
        rate=ZeroCurve([0.5, 3, 12], [0.01, 0.03, 0.045], "annual"),
        wacc=WaccBuildUp(),
    ),
)
MIXED = edits.change_phase(
    CURVED,
    0,
    fixed_revenue=[900] * len(SEWER.years),
    costs=[*SEWER.phases[0].costs, CostLine("Power", [70] * len(SEWER.years), "variable")],
)
GRANTED = edits.change_phase(MIXED, 0, grant=[700] * 3 + [0] * (len(SEWER.years) - 3))


@cache
def exported(project):
    return render(Report(Workspace(project)), ".xlsx")


def workbook(project, **options):
    return openpyxl.load_workbook(io.BytesIO(exported(project)), **options)


def summary(book):
    return {row[0]: row[1:3] for row in book["Summary"].values}


def test_the_npv_is_live_and_option_values_are_marked_as_computed():
    formulas = workbook(SEWER)
    values = workbook(SEWER, data_only=True)
    assert summary(formulas)["NPV"][0].startswith("=DCF!")
    assert summary(values)["NPV"][0] == pytest.approx(1_160_726.8, abs=0.05)
    value, kind = summary(formulas)["Compound value"]
    assert (value, kind[:8]) == (pytest.approx(1_112_635.7, abs=0.05), "Computed")
    assert "n" not in {
        c.data_type for row in formulas["DCF"].rows for c in row if c.value is not None
    }


def test_the_sensitivity_table_is_in_the_published_layout():
    _, _, headings, first, *rest = workbook(SEWER)["Sensitivity"].values
    assert (headings[:4], len(headings), len(rest)) == (("NPV", "WACC", "Rate", 0.1), 54, 30)
    assert first[:4] == pytest.approx((1_827_440, 0.03987623, 0.01, 1_661_102), rel=1.5e-6)


@pytest.mark.filterwarnings("ignore::valuation.ReadingNote")
@pytest.mark.parametrize("project", [SEWER, awkward_project(), GRANTED])
def test_the_cash_flow_sheet_imports_again(project, tmp_path):
    (tmp_path / "out.xlsx").write_bytes(exported(project))
    again = load_project(tmp_path / "out.xlsx", ReadOptions(sheet="Cash flows"))
    assert (again.currency, again.unit) == (project.currency, project.unit)
    skipped = again.first_year - project.first_year
    expected = {p.name: {n: a[skipped:] for n, a in p.lines.items()} for p in project.phases}
    assert {phase.name: phase.lines for phase in again.phases} == expected


def test_amounts_edited_in_a_report_are_read_with_its_gates_and_market(tmp_path):
    book = workbook(SEWER)
    book["Cash flows"]["C3"].value += 5000
    book.save(tmp_path / "edited.xlsx")
    with pytest.warns(ReadingNote) as notes:
        again = load_project(tmp_path / "edited.xlsx")
    assert "Phase 1: Revenue was edited" in str(notes[-1].message)
    assert again == edits.set_lines(SEWER, 0, {"Revenue": [5000, *SEWER.phases[0].revenue[1:]]})
    book = openpyxl.load_workbook(tmp_path / "edited.xlsx")  # pictures can be saved only once
    book["Cash flows"].delete_rows(4)
    book.save(tmp_path / "edited.xlsx")
    with pytest.raises(InputError, match="no longer has the lines"):
        load_project(tmp_path / "edited.xlsx")


def test_names_are_never_formulas():
    cells = [c for sheet in workbook(awkward_project()) for row in sheet.rows for c in row]
    assert {c.data_type for c in cells if "1+1" in str(c.value) or "SUM(A1)" in str(c.value)} == {
        "s"
    }


def test_libreoffice_recalculates_the_same_npv(tmp_path):
    cases = [(SEWER, 0), (MIXED, 0), (CURVED, 5000)]
    books = [workbook(project) for project, _ in cases]
    books[2]["Cash flows"]["C3"].value += 5000
    for (project, extra), book in zip(cases, recalculated(books, tmp_path), strict=True):
        results = summary(book)
        assert results["NPV"][0] == pytest.approx(value_project(project).npv + extra, rel=1e-12)
        assert ("out of date" in results["Check"][0]) == bool(extra)


def live_sheets(project, funding):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        write_live_sheets(book, project, funding_plan(project, funding), "")
    return file


def assert_formulas_give_stored_values(files, folder):
    """The stored values are the engine's."""
    books = recalculated([openpyxl.load_workbook(file) for file in files], folder)
    for file, book in zip(files, books, strict=True):
        stored = openpyxl.load_workbook(file, data_only=True)
        for name in ("Terms", "DCF", "Funding"):
            cells = [cell for row in stored[name].rows for cell in row if cell.data_type == "n"]
            found = [book[name][cell.coordinate].value for cell in cells]
            assert found == pytest.approx([cell.value for cell in cells], abs=1e-6)
        assert not book["Inputs"]["A3"].value  # where it warns of a change


def test_every_formula_of_tax_and_debt_recalculates_to_its_stored_value(tmp_path):
    files = []
    for seed in range(20):
        plan = random_deal(seed) if seed < 10 else deal_with_works(seed)
        project = apply_what_ifs(plan, WhatIfs(demand=(0, -0.45, 0.5)[seed % 3]))
        funding = Funding(
            gearing=0.8,
            rate=0.06,
            years=min(longest_term(plan), 15),
            repayment=("sculpted", "annuity", "sculpted", "equal_principal")[seed % 4],
            cover=1.3,
            grace_years=seed % 3,
            reserve_months=6,
            cover_basis="pre_tax" if seed % 5 == 2 else "after_tax",
            ramp_up_years=(0, 2, 4)[seed // 2 % 3],
            maintenance_years=(4, 0, 9)[seed % 3],
        )
        files.append(live_sheets(project, funding))
    assert_formulas_give_stored_values(files, tmp_path)


def test_a_payment_on_any_kind_of_line_needs_only_its_declaration(monkeypatch, tmp_path):
    deal = replace(
        two_phase_deal(variable=(10, 5), fixed=(20, 10)),
        contract=Contract(floor=1.05, royalty=0.07, capital_grant=0.1),
        tax=Tax(rate=0.2, depreciation_years=4),
    )
    files = []
    for payer, kind in product(get_args(Party), (*REVENUE_KINDS, *COST_KINDS)):
        monkeypatch.setitem(PAYMENTS, "royalty", Payment("levy", payer=payer, share_of=kind))
        project = replace(deal, name=f"{payer} on {kind}")  # results are cached by project
        files.append(live_sheets(project, Funding(gearing=0.7, rate=0.06, years=12)))
    assert_formulas_give_stored_values(files, tmp_path)
