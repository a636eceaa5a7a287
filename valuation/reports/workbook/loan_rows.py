"""The workbook's formulas for each phase's building costs and its loan."""

from dataclasses import replace

from valuation.content.elements.figures import exact, exact_percent
from valuation.content.elements.names import in_sentence
from valuation.content.financing.funding import FUNDING_NAMES
from valuation.content.financing.funding_detail import YEARLY_NAMES
from valuation.financing.borrowing import FUNDING_LIMITS, Loan, cash_to_cover, whole_loan
from valuation.financing.funding import FundingPlan, funding_plan
from valuation.financing.waterfall import CashWaterfall, in_service, pays_its_way
from valuation.reports.workbook.inputs_sheet import (
    Input,
    Rule,
    fixed_year,
    number_input,
    share_input,
    whole_input,
)
from valuation.reports.workbook.sheet import Formula
from valuation.reports.workbook.tax_rows import depreciation_of
from valuation.reports.workbook.terms_sheet import net_capital, write_start
from valuation.reports.workbook.yearly_sheet import YearlySheet, sum_of


def funded_phases(plan: FundingPlan) -> list[int]:
    """The phases that have rows of their own. An unavoidable phase is a part of another."""
    return plan.waterfall.ledger.staging.gated


def every_loan(plan: FundingPlan) -> list[Loan]:
    """One for each funded phase. One that borrows nothing has an empty loan for an edit to fill."""
    loans = {loan.phase: loan for loan in plan.schedules}
    return [loans[k] if k in loans else _empty_loan(plan, k) for k in funded_phases(plan)]


def _empty_loan(plan: FundingPlan, k: int) -> Loan:
    loan = whole_loan(plan.waterfall, plan.funding, k)
    return loan.geared(0.0)


def loan_inputs(plan: FundingPlan) -> dict[str, Input]:
    """The inputs that these formulas use, by their names there."""
    funding = plan.funding
    limits = FUNDING_LIMITS
    labels = {field: f"Funding: {in_sentence(name)}" for field, name in FUNDING_NAMES.items()}

    phases = funded_phases(plan)
    openings = ",".join(f"{{serving{k}.total}}" for k in phases)
    debt = sum_of(f"borrowed{k}.final" for k in phases)
    ends_in_time = Rule(
        f"OR({debt}=0,{{this}}<={{year.final}}+1-MIN({openings}))", "end within the concession"
    )
    leaves_time = Rule("{loan_ramp_up}+{loan_grace}<{loan_years}", "leave a year of the term")

    inputs = {}
    if funding.repayment != "sculpted":
        inputs["loan_gearing"] = share_input(labels["gearing"], funding.gearing, limits["gearing"])
    inputs["loan_rate"] = share_input(labels["rate"], funding.rate, limits["rate"])
    inputs["loan_years"] = whole_input(
        labels["years"], exact(funding.years), limits["years"], ends_in_time
    )
    inputs["loan_ramp_up"] = whole_input(
        labels["ramp_up_years"], exact(funding.ramp_up_years), limits["ramp_up_years"], leaves_time
    )
    inputs["loan_grace"] = whole_input(
        labels["grace_years"], exact(funding.grace_years), limits["grace_years"], leaves_time
    )
    inputs["loan_reserve"] = number_input(
        labels["reserve_months"], funding.reserve_months, limits["reserve_months"]
    )
    inputs["loan_maintenance"] = whole_input(
        labels["maintenance_years"], exact(funding.maintenance_years), limits["maintenance_years"]
    )
    if funding.repayment == "sculpted":
        inputs["loan_cover"] = number_input(labels["cover"], funding.cover, limits["cover"])
        inputs |= _solved_inputs(plan)
    if plan.project.is_running:
        inputs |= _opening_inputs(plan)
    return inputs


def _opening_inputs(plan: FundingPlan) -> dict[str, Input]:
    """A running concession's loans open as they would with demand on plan."""
    project = plan.project
    return {
        f"loan_opens{k}": fixed_year(
            f"{project.phases[k].name}: the loan's opening year", project.years[opening]
        )
        for k in funded_phases(plan)
        if (opening := plan.waterfall.opening[k]) < len(project.years)
    }


def _as_sized(plan: FundingPlan, loan: Loan) -> FundingPlan:
    """The plan on whose cash a loan was sized. In a running concession, demand is on plan there."""
    standing = plan.project.standing
    if standing is None:
        return plan
    if loan.opening < plan.project.past_years:  # no what-if changes it any more
        return funding_plan(standing.plan, plan.funding)
    ledger = plan.waterfall.ledger.on_plan()
    return replace(plan, waterfall=CashWaterfall.of(ledger, plan.funding.maintenance_years))


def _solved_inputs(plan: FundingPlan) -> dict[str, Input]:
    """What sculpting found for each loan. Formulas for these would be circular."""
    inputs = {}
    for loan in every_loan(plan):
        phase = plan.project.phases[loan.phase]
        inputs[f"gearing{loan.phase}"] = Input(
            f"{phase.name}: gearing, solved", exact_percent(loan.gearing)
        )
        inputs[f"sculpting{loan.phase}"] = Input(
            f"{phase.name}: share of free cash, solved", exact_percent(loan.sculpting)
        )
    return inputs


def write_construction(sheet: YearlySheet, plan: FundingPlan, k: int) -> None:
    """When phase k opens, what it costs to build until then, and its cash afterwards."""
    waterfall = plan.waterfall
    phases = waterfall.ledger.staging.decided_at(k)

    def of_phases(row: str) -> str:
        return sum_of(f"{row}{j}" for j in phases)

    capital = f"({'+'.join(net_capital(plan.project, j) for j in phases)})"
    surplus = f"({of_phases('earnings')}-{of_phases('running')})"
    if plan.project.is_running:
        ever_opens = waterfall.opening[k] < waterfall.year_count
        opens = f"{{year}}>={{loan_opens{k}}}" if ever_opens else "FALSE"
    else:
        is_covered = f"OR({of_phases('capital')}=0,{surplus}>={capital})"
        has_sales = f"{of_phases('sales')}>0"
        opens = _write_service(sheet, plan, k, has_sales=has_sales, is_covered=is_covered)
    write_start(
        sheet,
        plan.project,
        name=f"serving{k}",
        label="Opening year, and 1 from then on",
        test=opens,
        start=int(waterfall.opening[k]),
    )

    before_opening = f"(1-{{serving{k}}})*{{serving{k}.final}}"
    if any(plan.project.phases[j].grant for j in phases):
        spent = "+".join(f"SUMPRODUCT({net_capital(plan.project, j, '.so_far')})" for j in phases)
        held = f"MAX(-({spent}),0)*{before_opening}"
        sheet.line(f"held{k}", "Grant held until it is spent", held, waterfall.grant_held[k])
        capital = f"({capital}+{{held{k}}}-{{held{k}.before}})"
    building = f"{capital}*{before_opening}"
    sheet.line(f"building{k}", YEARLY_NAMES["building"], building, waterfall.building[k])
    early = f"MAX({surplus},0)*{before_opening}"
    sheet.line(f"early{k}", "Earned while building, for equity", early, waterfall.early_surplus[k])
    later = f"{capital}-{{building{k}}}"
    sheet.line(f"later{k}", YEARLY_NAMES["later_capital"], later, waterfall.later_capital[k])
    _write_savings(sheet, plan, k)
    cash = f"{surplus}-{{early{k}}}-{{savings{k}}}"
    sheet.line(f"cash{k}", "Cash before tax, after those savings", cash, waterfall.cash[k])


def _write_service(
    sheet: YearlySheet, plan: FundingPlan, k: int, *, has_sales: str, is_covered: str
) -> str:
    """The years in which phase k is in service. Returns the test of a year in which it can open."""
    waterfall = plan.waterfall
    sheet.line(
        f"pays{k}",
        "1 if it earns, and pays for the year's capital",
        f"IF(AND({has_sales},{is_covered}),1,0)",
        pays_its_way(waterfall.ledger, waterfall.earnings)[k],
        pattern="0",
    )
    sheet.line(
        f"runs{k}",
        "1 in service",
        f"IF(AND({has_sales},OR(SUM({{pays{k}.so_far}})>0,SUM({{pays{k}.all}})=0)),1,0)",
        in_service(waterfall.ledger, waterfall.earnings)[k],
        pattern="0",
    )
    any_runs = sum_of(f"runs{j}" for j in funded_phases(plan))
    return f"IF(SUM({{runs{k}.all}})>0,{{runs{k}}},{{earns{k}}}*{any_runs})>0"


def _write_savings(sheet: YearlySheet, plan: FundingPlan, k: int) -> None:
    """What phase k puts by in each year for its later capital."""
    waterfall = plan.waterfall
    sheet.line(
        f"saving_from{k}",
        "This year's later capital is saved for from",
        f"MIN({{year}},MAX({{year}}-{{loan_maintenance}},{{serving{k}.total}}))",
        waterfall.saving_from[k] + plan.project.first_year,
        pattern="0",
    )
    later = f"{{later{k}.all}}"
    first = f"{{saving_from{k}.all}}"
    is_saving = f"({later}>0)*({first}<={{year}})*({{year.all}}>={{year}})"
    savings = f"SUMPRODUCT({later}/({{year.all}}-{first}+1)*{is_saving})+MIN({{later{k}}},0)"
    sheet.line(f"savings{k}", YEARLY_NAMES["maintenance_savings"], savings, waterfall.savings[k])


def write_loan(sheet: YearlySheet, plan: FundingPlan, loan: Loan) -> None:
    """Its term, and its schedule from the first drawing to the last repayment."""
    k = loan.phase
    is_sculpted = plan.funding.repayment == "sculpted"
    term = f"MIN({{loan_years}},{{year.final}}+1-{{serving{k}.total}})"
    sheet.single(f"term{k}", "Term, within the concession", Formula(term, loan.years))
    ramp_up = f"MIN({{loan_ramp_up}},MAX({{term{k}.total}}-1,0))"
    sheet.single(f"ramp_up{k}", "Ramp-up years", Formula(ramp_up, loan.ramp_up_years))
    grace = f"MIN({{loan_grace}},MAX({{term{k}.total}}-{{ramp_up{k}.total}}-1,0))"
    sheet.single(f"grace{k}", "Grace years", Formula(grace, loan.grace_years))

    gearing = f"{{gearing{k}}}" if is_sculpted else "{loan_gearing}"
    sheet.line(f"drawn{k}", YEARLY_NAMES["drawn"], f"{gearing}*{{building{k}}}", loan.drawn)
    rolled_up = f"{{loan_rate}}*{{borrowed{k}.before}}*(1-{{serving{k}}})"
    sheet.line(f"rolled_up{k}", YEARLY_NAMES["added_interest"], rolled_up, loan.added_interest)
    borrowed = f"{{borrowed{k}.before}}+{{drawn{k}}}+{{rolled_up{k}}}"
    borrowed_so_far = (loan.drawn + loan.added_interest).cumsum()
    sheet.line(f"borrowed{k}", "Borrowed so far", borrowed, borrowed_so_far)
    if is_sculpted:
        _write_free_cash(sheet, plan, loan)

    due = f"{{loan_rate}}*{{owed{k}.before}}*{{serving{k}}}"
    in_ramp_up = f"{{year}}<{{serving{k}.total}}+{{ramp_up{k}.total}}"
    cash = f"cash{k}"
    if plan.project.is_running:
        cash = f"planned_cash{k}"
        on_plan = _as_sized(plan, loan).waterfall.cash[k]
        sheet.constants(cash, "Cash on plan, which sizes a ramp-up", on_plan.tolist())
    deferred = f"IF({in_ramp_up},MAX({due}-MAX({{{cash}}},0),0),0)"
    sheet.line(f"deferred{k}", YEARLY_NAMES["deferred_interest"], deferred, loan.deferred_interest)
    sheet.line(f"interest{k}", YEARLY_NAMES["interest"], f"{due}-{{deferred{k}}}", loan.interest)
    paid = f"IF({in_ramp_up},{{interest{k}}},0)"
    sheet.line(f"ramp_paid{k}", YEARLY_NAMES["ramp_up_payments"], paid, loan.ramp_up_payments)
    sheet.line(f"principal{k}", YEARLY_NAMES["principal"], _principal(plan, k), loan.principal)
    owed = f"{{borrowed{k}}}+SUM({{deferred{k}.so_far}})-SUM({{principal{k}.so_far}})"
    balances = borrowed_so_far + (loan.deferred_interest - loan.principal).cumsum()
    sheet.line(f"owed{k}", YEARLY_NAMES["debt_balance"], owed, balances, style="strong")
    if plan.project.tax:
        sheet.line(
            f"amortised{k}",
            "Depreciation of the interest added",
            depreciation_of(f"{{rolled_up{k}.all}}", k),
            loan.added_depreciation,
        )


def _principal(plan: FundingPlan, k: int) -> str:
    """A formula for what phase k's loan repays in a year."""
    term = f"{{term{k}.total}}"
    grace = f"({{ramp_up{k}.total}}+{{grace{k}.total}})"
    debt = f"({{borrowed{k}.final}}+SUM({{deferred{k}.so_far}}))"
    owed = f"{{owed{k}.before}}"
    interest = f"{{interest{k}}}"
    age = f"({{year}}-{{serving{k}.total}}+1)"
    affordable = f"MIN({owed},MAX({{sculpting{k}}}*{{free{k}}}-{interest},0))"
    instalments = {
        "annuity": f"-PMT({{loan_rate}},{term}-{grace},{debt})-{interest}",
        "equal_principal": f"{debt}/({term}-{grace})",
        "sculpted": f"IF({age}={term},{owed},{affordable})",
    }
    return f"IF(AND({age}>{grace},{age}<={term}),{instalments[plan.funding.repayment]},0)"


def service_of(loans: list[Loan]) -> str:
    """A formula for a year's interest and principal on these loans."""
    return sum_of(f"{part}{loan.phase}" for loan in loans for part in ("interest", "principal"))


def covered_service_of(loans: list[Loan]) -> str:
    """The same, without what is paid in a ramp-up."""
    return f"({service_of(loans)}-{sum_of(f'ramp_paid{loan.phase}' for loan in loans)})"


def _write_free_cash(sheet: YearlySheet, plan: FundingPlan, loan: Loan) -> None:
    """The cash to which a loan's repayments are sculpted."""
    k = loan.phase
    lasts = [j for j in plan.waterfall.ledger.staging.from_first_earning if j >= k]
    sized = _as_sized(plan, loan)
    least = cash_to_cover(sized.waterfall, plan.funding, sized.schedules, lasts).min(axis=0)
    earlier = [each for each in sized.schedules if each.phase < k]
    free = least / plan.funding.cover - sum(each.covered_service for each in earlier)
    if plan.project.is_running:
        label = "Free cash on plan, which sizes the repayments"
        sheet.constants(f"free{k}", label, free.clip(0).tolist())
        return
    rows = ",".join(f"{{to_cover{j}}}" for j in lasts)
    sheet.line(
        f"free{k}",
        "Cash that the cover and earlier loans leave free",
        f"MAX(MIN({rows})/{{loan_cover}}-{covered_service_of(earlier)},0)",
        free.clip(0),
    )
