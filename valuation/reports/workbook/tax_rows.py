"""The workbook's formulas for depreciation and income tax, as in ``model.engine.tax``."""

import numpy as np

from valuation.checks import Floats
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.tax import Assessment
from valuation.model.inputs.project import Project
from valuation.reports.workbook.yearly_sheet import YearlySheet

_NOISE = 1e-12  # of the largest profit or loss; rounding must not use up a year of holiday


def write_depreciation(sheet: YearlySheet, project: Project, k: int, *, capital: str) -> None:
    """Phase k's ``WriteOff``, and the depreciation of ``capital``, a range of all its years."""
    ledger = ledger_of(project)
    earliest = f"MAX({{year}}+1,{{opened{k}.total}})"
    sheet.line(
        f"write_off_first{k}",
        "This year's capital is depreciated from",
        f"IF({earliest}<={{year.final}},{earliest},{{year}})",
        ledger.write_off.first[k] + project.first_year,
        pattern="0",
    )
    sheet.line(
        f"write_off_years{k}",
        "Over so many years",
        f"MAX(MIN({{depreciation_years}},{{year.final}}+1-{earliest}),1)",
        ledger.write_off.years[k],
        pattern="0",
    )
    depreciation = depreciation_of(capital, k)
    sheet.line(f"depreciation{k}", "Depreciation", depreciation, ledger.depreciation[k])


def depreciation_of(amounts: str, k: int) -> str:
    """A formula for a year's depreciation of a range of amounts, by phase k's ``WriteOff``."""
    first = f"{{write_off_first{k}.all}}"
    years = f"{{write_off_years{k}.all}}"
    return f"SUMPRODUCT({amounts}/{years}*({first}<={{year}})*({first}+{years}>{{year}}))"


def write_phase_tax(sheet: YearlySheet, project: Project, k: int) -> None:
    """The tax on phase k and those decided before it, and what phase k adds to it."""
    ledger = ledger_of(project)
    label = "Profit"
    profit = f"{{earnings{k}}}-{{running{k}}}-{{depreciation{k}}}"
    own_tax = f"{{due{k}}}"
    staging = ledger.staging
    if stage := staging.stages[k]:
        before = staging.order[stage - 1]
        label = "Profit, with the phases before"
        profit += f"+{{profit{before}}}"
        own_tax += f"-{{due{before}}}"
    profits = staging.running_totals(ledger.profit)[k]
    sheet.line(f"profit{k}", label, profit, profits)
    write_assessment(sheet, profits, ledger.assessment, row=k, suffix=str(k))
    sheet.line(f"tax{k}", "This phase's tax", own_tax, ledger.tax[k], style="strong")


def write_assessment(
    sheet: YearlySheet, profits: Floats, assessment: Assessment, *, row: int, suffix: str
) -> None:
    """The rows that lead from “profit” to “due”. Each one's name ends in ``suffix``.

    ``row`` is that of these profits in the assessment's arrays.
    """
    profit = f"{{profit{suffix}}}"
    losses = f"{{losses{suffix}.before}}+MAX(-{profit},0)"
    sheet.line(f"losses{suffix}", "Losses so far", losses, assessment.losses[row])

    so_far = f"{{profit{suffix}.so_far}}"
    expired = f"-SUMPRODUCT({so_far}*({so_far}<0)*({{year.so_far}}<{{year}}-{{loss_years}}))"
    spent_before = f"MAX({{spent{suffix}.before}},{expired})"
    relief = f"MIN(MAX({profit},0),{{losses{suffix}}}-{spent_before})"
    sheet.line(f"relief{suffix}", "Losses set against this year", relief, assessment.relief[row])

    spent = f"{spent_before}+{{relief{suffix}}}"
    sheet.line(f"spent{suffix}", "Losses used or expired so far", spent, assessment.spent[row])

    taxable = f"MAX({profit},0)-{{relief{suffix}}}"
    sheet.line(f"taxable{suffix}", "Taxable profit", taxable, assessment.taxable[row])

    noise = _NOISE * np.abs(profits).max()
    taxable_years = f"SUMPRODUCT(--({{taxable{suffix}.so_far}}>{noise:.3E}))"
    due = f"IF({taxable_years}<={{holiday}},0,{{tax_rate}}*{{taxable{suffix}}})"
    sheet.line(f"due{suffix}", "Tax, after any holiday", due, assessment.tax[row])
