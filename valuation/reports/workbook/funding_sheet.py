"""The workbook's formulas for the tax after interest, the cover and equity's return."""

from dataclasses import replace

import numpy as np

from valuation.checks import Floats
from valuation.content.elements.figures import Money
from valuation.content.financing.funding import BASIS_NAMES, REPAYMENT_NAMES
from valuation.content.financing.funding_detail import YEARLY_NAMES
from valuation.financing.borrowing import Loan, cash_to_cover
from valuation.financing.funding import FundingPlan
from valuation.financing.lenders import lenders_cover
from valuation.reports.workbook.inputs_sheet import CHANGED, LOAN_IMPOSSIBLE, InputsSheet
from valuation.reports.workbook.loan_rows import (
    covered_service_of,
    every_loan,
    funded_phases,
    service_of,
    write_construction,
    write_loan,
)
from valuation.reports.workbook.sheet import Formula, Reference
from valuation.reports.workbook.tax_rows import write_assessment
from valuation.reports.workbook.terms_sheet import phase_heading
from valuation.reports.workbook.yearly_sheet import IS_PAST, YearlySheet, sum_of

_NONE = "None"
_NO_IRR = "Not found"
_IRR_GUESSES = 0.3, 0.01, -0.1
_RATIO_PATTERN = "0.00"
_LOANS_VOID = "Loans_void"  # defined only for a running concession


def watch_loans(inputs: InputsSheet, plan: FundingPlan) -> None:
    """A running concession's ramp-up is sized on cash on plan, which no formula follows."""
    if not plan.project.is_running:
        return
    saves_otherwise = f"{{loan_maintenance}}<>{plan.funding.maintenance_years}"
    is_stale = f"AND({{loan_ramp_up}}>0,OR({inputs.changed_before_loan()},{saves_otherwise}))"
    inputs.define(_LOANS_VOID, f"OR({LOAN_IMPOSSIBLE},{is_stale})")


def write_funding(sheet: YearlySheet, plan: FundingPlan) -> dict[str, Reference]:
    """Returns references to the main results, by their labels."""
    project = plan.project
    funding = plan.funding
    note = (
        f"Repayment: {REPAYMENT_NAMES[funding.repayment].lower()}. Cover is measured "
        f"{BASIS_NAMES[funding.cover_basis].lower()}."
    )
    if funding.repayment == "sculpted":
        note += " The loans were solved for these inputs, so any edit puts this sheet out of date."
    if project.is_running:
        note += (
            f" The loans are those of the plan. Their cover counts from {project.valuation_year}, "
            "and the equity IRR from the first year."
        )
    sheet.begin(f"Funding, {Money.of(project).unit}", note=note, years=project.years)

    loans = every_loan(plan)
    for place, loan in enumerate(loans):
        decided = plan.waterfall.ledger.staging.decided_at(loan.phase)
        sheet.heading(phase_heading(project, *decided))
        write_construction(sheet, plan, loan.phase)
        write_loan(sheet, plan, loan)
        if project.tax:
            _write_tax_after_interest(sheet, plan, loan, earlier=loans[:place])
        if loan.phase in _securing_phases(plan):
            _write_cover_so_far(sheet, plan, loan.phase, loans[: place + 1])
            _write_own_cover(sheet, plan, loan.phase, loans)
    _write_all_phases(sheet, plan, loans)
    references = _write_results(sheet, plan)
    sheet.close(void_if=_is_void(plan))
    return references


def _write_tax_after_interest(
    sheet: YearlySheet, plan: FundingPlan, loan: Loan, *, earlier: list[Loan]
) -> None:
    """The tax of this loan's phase and those before it, together."""
    k = loan.phase
    ledger = plan.waterfall.ledger
    loans = [*earlier, loan]
    parts = "interest", "deferred", "amortised"
    deducted = sum_of(f"{part}{each.phase}" for each in loans for part in parts)
    last = ledger.staging.last_alongside[k]
    profits = ledger.staging.running_totals(ledger.profit)[last] - sum(
        each.deductions for each in loans
    )
    label = "Profit after interest, with the phases before" if earlier else "Profit after interest"
    sheet.line(f"profit_geared{k}", label, f"{{profit{last}}}-{deducted}", profits)
    assessment = ledger.assess(profits[np.newaxis])
    write_assessment(sheet, profits, assessment, row=0, suffix=f"_geared{k}")


def _securing_phases(plan: FundingPlan) -> list[int]:
    """The phases that have an LLCR of their own."""
    return plan.waterfall.ledger.staging.from_first_earning


def _write_cover_so_far(sheet: YearlySheet, plan: FundingPlan, k: int, loans: list[Loan]) -> None:
    """The DSCR of phase k and those before it, which have these ``loans``, if building can end."""
    ramp_up_payments = sum_of(f"ramp_paid{loan.phase}" for loan in loans)
    [cash] = cash_to_cover(plan.waterfall, plan.funding, loans, [k])
    label = "Cash so far, less interest paid in a ramp-up"
    sheet.line(f"to_cover{k}", label, f"{_cash_for_service(plan, k)}-{ramp_up_payments}", cash)
    if k not in plan.waterfall.ledger.staging.stopping_points:
        return
    service = covered_service_of(loans)
    is_served = _is_owed(plan, service)
    if plan.project.past_years:
        is_served = f"AND(NOT({IS_PAST}),{is_served})"
    sheet.line(
        f"dscr{k}",
        "DSCR with every phase built"
        if k == funded_phases(plan)[-1]
        else "DSCR if building stops here",
        f'IF({_is_void(plan)},"",IF({is_served},{{to_cover{k}}}/{service},""))',
        plan.dscr_up_to([k])[0],
        pattern=_RATIO_PATTERN,
        style="strong",
    )


def _write_own_cover(sheet: YearlySheet, plan: FundingPlan, k: int, loans: list[Loan]) -> None:
    """The LLCR of the loans that phase k secures, on the cash that the earlier loans leave."""
    earlier = [loan for loan in loans if plan.secured_on(loan.phase) < k]
    own = [loan.phase for loan in loans if plan.secured_on(loan.phase) == k]
    in_terms = ",".join(
        f"AND({{borrowed{j}.final}}>0,{{serving{j}}}=1,"
        f"{{year}}<{{serving{j}.total}}+{{term{j}.total}})"
        for j in own
    )
    is_shared = len(own) > 1
    _write_ahead(
        sheet,
        plan,
        f"own_cash{k}",
        "Cash for the loans so far" if is_shared else "Cash for this loan, after the earlier ones",
        f"IF(OR({in_terms}),{_cash_for_service(plan, k)}-{service_of(earlier)},0)",
        plan.in_terms(plan.cash_for_loan(k), plan.loans_alongside(k)),
    )

    if plan.project.past_years:
        served = [loan for loan in loans if loan.phase in own]
        payments = np.sum([loan.service for loan in served], axis=0)
        _write_ahead(sheet, plan, f"to_pay{k}", "Payments still due", service_of(served), payments)
        owed = f"NPV({{loan_rate}},{{to_pay{k}.all}})"
        is_owed = _is_owed(plan, f"SUM({{to_pay{k}.all}})")  # rounding is left of a repaid loan
    else:
        parts = "interest", "principal"
        owed = "+".join(f"NPV({{loan_rate}},{{{part}{j}.all}})" for j in own for part in parts)
        is_owed = f"{owed}>0"
    cover = f'IF({is_owed},NPV({{loan_rate}},{{own_cash{k}.all}})/({owed}),"{_NONE}")'
    label = "LLCR of the loans so far" if is_shared else "This loan's LLCR"
    sheet.single(f"llcr{k}", label, _ratio(_unless_void(plan, cover), plan.own_llcr(k)))


def _write_ahead(
    sheet: YearlySheet, plan: FundingPlan, name: str, label: str, formula: str, amounts: Floats
) -> None:
    """A row that is zero in any past years."""
    if plan.project.past_years:
        formula = f"IF({IS_PAST},0,{formula})"
    sheet.line(name, label, formula, np.where(plan.project.periods < 0, 0, amounts))


def _is_owed(plan: FundingPlan, payments: str) -> str:
    """A formula for whether these payments are more than rounding."""
    return f"{payments}>1E-9*{_debt(plan)}"


def _write_all_phases(sheet: YearlySheet, plan: FundingPlan, loans: list[Loan]) -> None:
    last_phase = funded_phases(plan)[-1]
    sheet.heading("All phases")
    cash = _cash_for_service(plan, last_phase)
    sheet.line("cash", YEARLY_NAMES["cash_for_debt_service"], cash, plan.cash)
    sheet.line("service", "Interest and principal", service_of(loans), plan.service)
    reserve = "{service.after}*{loan_reserve}/12"
    sheet.line("reserve", YEARLY_NAMES["reserve_balance"], reserve, plan.reserve)

    tax = f"{{due_geared{last_phase}}}" if plan.project.tax else "0"
    equity = (
        f"{_of_all(plan, 'cash')}+{_of_all(plan, 'early')}-{tax}-{_of_all(plan, 'building')}"
        f"+{_of_all(plan, 'drawn')}-{{service}}-{{reserve}}+{{reserve.before}}"
    )
    sheet.line("equity", YEARLY_NAMES["equity_flow"], equity, plan.equity_flows, style="strong")


def _write_results(sheet: YearlySheet, plan: FundingPlan) -> dict[str, Reference]:
    debt = _debt(plan)
    llcrs = ",".join(f"{{llcr{k}.total}}" for k in _securing_phases(plan))
    dscrs = ",".join(f"{{dscr{k}.all}}" for k in plan.waterfall.ledger.staging.stopping_points)
    on_plan = lenders_cover(plan.project, plan.funding).on_plan
    weakest = plan.weakest_loan

    def least(ratios: str) -> str:
        # The loans of a running concession may all have been repaid.
        tested = f"COUNT({ratios})" if plan.project.past_years else debt
        return f'IF({tested}>0,MIN({ratios}),"{_NONE}")'

    results = {
        "Debt": Formula(debt, plan.debt, Money.of(plan.project)(0).pattern),
        "Least DSCR": _ratio(least(dscrs), on_plan),
        "LLCR": _ratio(least(llcrs), weakest.llcr if weakest else None),
        "Equity IRR": _equity_irr(plan),
    }
    sheet.heading("Results")
    references = {}
    for place, (label, result) in enumerate(results.items()):
        name = f"result{place}"
        cell = replace(result, text=_unless_void(plan, result.text))
        sheet.single(name, label, cell, style="strong")
        references[label] = sheet.reference(name, value=cell.value, pattern=cell.pattern)
    return references


def _ratio(formula: str, value: float | None) -> Formula:
    return Formula(formula, _NONE if value is None else value, _RATIO_PATTERN)


def _equity_irr(plan: FundingPlan) -> Formula:
    """The first guess picks the highest IRR out from any others. A search can fail from any one."""
    guesses = [plan.equity_irr or 0.1, *_IRR_GUESSES]
    formula = f'"{_NO_IRR}"'
    for guess in reversed(guesses):
        formula = f"IFERROR(IRR({{equity.all}},{guess:.4f}),{formula})"
    return Formula(formula, _NO_IRR if plan.equity_irr is None else plan.equity_irr, "0.00%")


def _is_void(plan: FundingPlan) -> str:
    """A formula that is true while the sheet's figures do not hold."""
    if plan.funding.repayment == "sculpted":
        return CHANGED
    return _LOANS_VOID if plan.project.is_running else LOAN_IMPOSSIBLE


def _unless_void(plan: FundingPlan, formula: str) -> str:
    return f'IF({_is_void(plan)},IF({LOAN_IMPOSSIBLE},"Impossible","Out of date"),{formula})'


def _cash_for_service(plan: FundingPlan, k: int) -> str:
    """From phase k and those before it."""
    cash = sum_of(f"cash{j}" for j in funded_phases(plan) if j <= k)
    if plan.project.tax and plan.funding.cover_basis == "after_tax":
        return f"{cash}-{{due_geared{k}}}"
    return cash


def _debt(plan: FundingPlan) -> str:
    return sum_of(f"borrowed{k}.final" for k in funded_phases(plan))


def _of_all(plan: FundingPlan, row: str) -> str:
    """The sum of this row of every phase."""
    return sum_of(f"{row}{k}" for k in funded_phases(plan))
