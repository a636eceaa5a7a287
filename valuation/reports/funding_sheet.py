"""The workbook's formulas for the loans, the tax after interest, cover and equity's return."""

from valuation.content.figures import Money, exact, exact_percent
from valuation.content.funding import BASIS_NAMES, FUNDING_NAMES, REPAYMENT_NAMES
from valuation.content.funding_detail import YEARLY_NAMES
from valuation.financing.borrowing import Funding, Loan, sculpting_shares
from valuation.financing.funding import FundingPlan
from valuation.model.project import Project
from valuation.reports.sheet import Formula
from valuation.reports.terms_sheet import write_assessment, written_off
from valuation.reports.yearly_sheet import YearlySheet, added

_SOLVED = (
    " A sculpted loan's size depends on its own tax, so its two blue cells were solved for these "
    "inputs. If you change any, the last year repays what is left."
)


def funding_cells(funding: Funding) -> dict[str, tuple[str, str]]:
    """The inputs that these formulas use: by name, a label and a figure."""
    sculpted = funding.repayment == "sculpted"
    figures = {
        "gearing": None if sculpted else exact_percent(funding.gearing),
        "rate": exact_percent(funding.rate),
        "years": exact(funding.years),
        "grace_years": exact(funding.grace_years),
        "cover": exact(funding.cover) if sculpted else None,
        "reserve_months": exact(funding.reserve_months),
    }
    return {
        f"loan_{name}": (
            f"Funding: {FUNDING_NAMES[name][0].lower()}{FUNDING_NAMES[name][1:]}",
            figure,
        )
        for name, figure in figures.items()
        if figure
    }


def write_funding(sheet: YearlySheet, project: Project, plan: FundingPlan) -> dict[str, Formula]:
    """Returns references to the main results, by their labels."""
    funding, works = plan.funding, plan.works
    note = (
        f"Repayment: {REPAYMENT_NAMES[funding.repayment].lower()}. Cover is measured "
        f"{BASIS_NAMES[funding.cover_basis].lower()}.{_SOLVED * (funding.repayment == 'sculpted')}"
    )
    sheet.begin(f"Funding, {Money.of(project).unit}", note, "", project.years)
    loans = {loan.phase: loan for loan in plan.loans}
    for k, phase in enumerate(project.phases):
        sheet.heading(phase.name)
        capital, opened = f"({{capital{k}}}-{{grant{k}}})", f"{{opened{k}}}"
        building = f"{capital}*(1-{opened})*{{opened{k}.final}}"
        sheet.line(f"building{k}", YEARLY_NAMES["building"], building, works.building[k])
        cash = f"{{earnings{k}}}-{{running{k}}}-{capital}+{{building{k}}}"
        sheet.line(f"cash{k}", "Cash before tax, after later capital", cash, works.cash[k])
        if k in loans:
            _loan(sheet, project, plan, loans[k])
    _pooled(sheet, project, plan)
    results = _results(sheet, project, plan)
    sheet.close()
    return results


def _loan(sheet: YearlySheet, project: Project, plan: FundingPlan, loan: Loan) -> None:
    k, funding, gearing = loan.phase, plan.funding, "{loan_gearing}"
    if funding.repayment == "sculpted":
        sheet.single(f"gearing{k}", "Gearing (solved)", exact_percent(loan.gearing))
        sheet.single(
            f"takes{k}",
            "Share of the free cash that it takes (solved)",
            exact_percent(loan.sculpting),
        )
        gearing = f"{{gearing{k}.total}}"
    built = (loan.drawn + loan.added_interest).cumsum()
    debt, owed, interest = f"{{built{k}.final}}", f"{{owed{k}.before}}", f"{{interest{k}}}"
    age, left = f"({{year}}-{{opened{k}.total}}+1)", "{loan_years}-{loan_grace_years}"
    due = {
        "annuity": f"-PMT({{loan_rate}},{left},{debt})-{interest}",
        "equal_principal": f"{debt}/({left})",
        "sculpted": f"IF({age}={{loan_years}},{owed},"
        f"MIN({owed},MAX({{takes{k}.total}}*{{free{k}}}-{interest},0)))",
    }[funding.repayment]
    rolled = f"{{loan_rate}}*{{built{k}.before}}*(1-{{opened{k}}})"
    repaying = f"AND({age}>{{loan_grace_years}},{age}<={{loan_years}})"
    sheet.line(f"drawn{k}", YEARLY_NAMES["drawn"], f"{gearing}*{{building{k}}}", loan.drawn)
    sheet.line(f"added{k}", YEARLY_NAMES["added_interest"], rolled, loan.added_interest)
    sheet.line(
        f"built{k}", "Borrowed so far", f"{{built{k}.before}}+{{drawn{k}}}+{{added{k}}}", built
    )
    if funding.repayment == "sculpted":
        _free_cash(sheet, project, plan, loan)
    sheet.line(
        f"interest{k}",
        YEARLY_NAMES["interest"],
        f"{{loan_rate}}*{owed}*{{opened{k}}}",
        loan.interest,
    )
    sheet.line(
        f"principal{k}", YEARLY_NAMES["principal"], f"IF({repaying},{due},0)", loan.principal
    )
    balance = f"{{built{k}}}-SUM({{principal{k}.so_far}})"
    sheet.line(
        f"owed{k}",
        YEARLY_NAMES["debt_balance"],
        balance,
        built - loan.principal.cumsum(),
        style="strong",
    )
    if project.tax:
        label = "Depreciation of the interest added"
        sheet.line(
            f"amortised{k}", label, written_off(f"{{added{k}.all}}", k), loan.added_depreciation
        )


def _free_cash(sheet: YearlySheet, project: Project, plan: FundingPlan, loan: Loan) -> None:
    gains = [f"MAX({{cash{j}}},0)" for j in range(len(project.phases))]
    openings = plan.works.ledger.opening
    own = "+".join(gain for gain, year in zip(gains, openings, strict=True) if year <= loan.opening)
    earlier = plan.loans[: plan.loans.index(loan)]
    served = added(
        f"{part}{other.phase}" for other in earlier for part in ("interest", "principal")
    )
    shares, k = sculpting_shares(plan.works, loan), loan.phase
    share = f"IF({'+'.join(gains)}>0,({own})/({'+'.join(gains)}),0)"
    sheet.line(
        f"share{k}", "Share of the cash from the phases open by then", share, shares, pattern="0.0%"
    )
    free = plan.cash * shares / plan.funding.cover - sum(
        each.interest + each.principal for each in earlier
    )
    formula = f"MAX({{cash}}*{{share{k}}}/{{loan_cover}}-{served},0)"
    sheet.line(
        f"free{k}", "Cash that the cover and earlier loans leave free", formula, free.clip(0)
    )


def _pooled(sheet: YearlySheet, project: Project, plan: FundingPlan) -> None:
    works, phases = plan.works, range(len(project.phases))

    def of_phases(name: str) -> str:
        return added(f"{name}{k}" for k in phases)

    def of_loans(name: str) -> str:
        return added(f"{name}{loan.phase}" for loan in plan.loans)

    sheet.heading("All phases")
    tax = "0"
    if project.tax:
        deductions = [
            *map(of_phases, ("running", "depreciation")),
            *map(of_loans, ("interest", "amortised")),
        ]
        profits, tax = works.profit(plan.loans), "{due}"
        sheet.line(
            "profit",
            "Profit after interest",
            "-".join([of_phases("earnings"), *deductions]),
            profits,
        )
        write_assessment(sheet, "", profits, works.assessment(plan.loans), 0)
    cash = of_phases("cash") + f"-{tax}" * (plan.funding.cover_basis == "after_tax")
    sheet.line("cash", YEARLY_NAMES["cash_for_debt_service"], cash, plan.cash)
    sheet.line(
        "service",
        "Interest and principal",
        f"{of_loans('interest')}+{of_loans('principal')}",
        plan.service,
    )
    if plan.debt:
        dscr = f'IF({{service}}>{1e-9 * plan.debt:.3E},{{cash}}/{{service}},"")'
        sheet.line("dscr", YEARLY_NAMES["dscr"], dscr, plan.dscr, pattern="0.00", style="strong")
        running = (
            f"AND({{opened{k}}}=1,{{year}}<{{opened{k}.total}}+{{loan_years}})"
            for k in (loan.phase for loan in plan.loans if loan.debt)
        )
        pledged = f"IF(OR({','.join(running)}),{{cash}},0)"
        sheet.line("pledged", "Cash in the loans' years", pledged, plan.cash_in_loan_years)
    reserve = "{service.after}*{loan_reserve_months}/12"
    sheet.line("reserve", YEARLY_NAMES["reserve_balance"], reserve, plan.reserve)
    equity = (
        f"{of_phases('cash')}-{tax}-{of_phases('building')}+{of_loans('drawn')}"
        "-{service}-{reserve}+{reserve.before}"
    )
    sheet.line("equity", YEARLY_NAMES["equity_flow"], equity, plan.equity_flows, style="strong")


def _results(sheet: YearlySheet, project: Project, plan: FundingPlan) -> dict[str, Formula]:
    debt = added(f"built{loan.phase}.final" for loan in plan.loans)
    results = {"Debt": Formula(debt, plan.debt, Money.of(project)(0).pattern)}
    if plan.min_dscr is not None and plan.llcr is not None:
        llcr = "NPV({loan_rate},{pledged.all})/NPV({loan_rate},{service.all})"
        results["Least DSCR"] = Formula("MIN({dscr.all})", plan.min_dscr, "0.00")
        results["LLCR"] = Formula(llcr, plan.llcr, "0.00")
    if (rate := plan.equity_irr) is not None:  # the guess picks it out from any others
        results["Equity IRR"] = Formula(f"IRR({{equity.all}},{rate:.4f})", rate, "0.00%")
    sheet.heading("Results")
    return {
        label: sheet.single(f"result{place}", label, formula, "strong")
        for place, (label, formula) in enumerate(results.items())
    }
