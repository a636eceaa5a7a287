"""The funding plan's charts and tables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import (
    BLUE,
    GOLD,
    GREY,
    NAVY,
    ORANGE,
    PURPLE,
    TEAL,
    Plot,
    Series,
)
from valuation.content.elements.figures import NONE, Money, exact_percent, percent
from valuation.content.elements.scales import Scale
from valuation.content.financing.funding import BASIS_NAMES, REPAYMENT_NAMES
from valuation.content.financing.lenders import cover_chart, ratio_text
from valuation.financing.borrowing import Funding
from valuation.financing.funding import FundingPlan, funding_plan
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

YEARLY_NAMES = {
    "revenue": "Revenue",
    "royalty": "Royalty",
    "running_costs": "Running costs",
    "later_capital": "Later capital",
    "maintenance_savings": "Saved for later capital",
    "tax": "Tax",
    "cash_for_debt_service": "Cash for debt service",
    "interest": "Interest",
    "principal": "Principal",
    "dscr": "DSCR",
    "building": "Building, net of grant",
    "drawn": "Loans drawn",
    "added_interest": "Interest added",
    "deferred_interest": "Interest added in the ramp-up",
    "ramp_up_payments": "Interest paid in the ramp-up",
    "debt_balance": "Debt at year end",
    "reserve_balance": "Reserve at year end",
    "equity_flow": "To or from equity",
}
_SOURCE_AND_USE_NAMES = {
    "capital": "Capital before each phase opens",
    "added_interest": "Interest added while building",
    "reserve": "Opening reserve",
    "grant": "Capital grant",
    "debt": "Loans",
    "equity": "Equity",
}


@dataclass(frozen=True, kw_only=True)
class FundingBlocks:
    """A plan that borrows nothing has only the waterfall, as a chart and year by year."""

    cover: Plot | None = None
    waterfall: Plot
    sources: Table | None = None
    loans: Table | None = None
    yearly_waterfall: Table
    schedule: Table | None = None


class _Stack(NamedTuple):
    """One colour of a chart's stacked columns."""

    name: str
    colour: str
    amounts: Floats


class _Column(NamedTuple):
    """One column of a yearly table, and how its figures are written."""

    heading: str
    values: Floats
    text: Callable[[float], str]


def funding_blocks(project: Project, funding: Funding) -> FundingBlocks:
    """The lenders' cover, the cash waterfall, the sources and uses, and each loan."""
    plan = funding_plan(project, funding)
    money = Money.of(project)
    waterfall = _waterfall_chart(plan, money)
    yearly_waterfall = _yearly_waterfall(plan, money)
    if not plan.debt:
        return FundingBlocks(waterfall=waterfall, yearly_waterfall=yearly_waterfall)
    return FundingBlocks(
        cover=cover_chart(project, funding),
        waterfall=waterfall,
        sources=_sources_table(plan, money),
        loans=_loans_table(project, plan, money),
        yearly_waterfall=yearly_waterfall,
        schedule=_schedule(plan, money),
    )


def _stacked(years: list[int], stacks: Sequence[_Stack]) -> list[Series]:
    return [
        Series(stack.name, stack.colour, years, stack.amounts, "columns")
        for stack in stacks
        if stack.amounts.any()
    ]


def _yearly(plan: FundingPlan, column: str) -> Floats:
    return np.asarray(plan.table[column])


def _waterfall_chart(plan: FundingPlan, money: Money) -> Plot:
    years = list(plan.years)
    costs = sum(_yearly(plan, name) for name in ("running_costs", "maintenance_savings", "royalty"))
    claims = [
        _Stack("Costs and royalty", GREY, np.asarray(costs)),
        _Stack("Tax", PURPLE, _yearly(plan, "tax")),
        _Stack("Interest", GOLD, _yearly(plan, "interest")),
        _Stack("Principal", ORANGE, _yearly(plan, "principal")),
    ]
    left = _yearly(plan, "revenue") - sum(claim.amounts for claim in claims)
    stacks = [*claims, _Stack("Left for equity", BLUE, left)]
    project = plan.project
    period = f"from {project.valuation_year} on" if project.is_running else "in all"
    chart = Plot(
        key="funding-waterfall",
        title=f"Revenue leaves {money.short(left[project.past_years :].sum())} for equity {period}",
        note="The columns share out each year's revenue, in order of claim from the bottom. The "
        "line is what shareholders get once they have also paid for building and any reserve. Not "
        "discounted.",
        x=Scale("Year", "year"),
        y=Scale.money("A year", money),
        series=[*_stacked(years, stacks), Series("Equity's flow", TEAL, years, plan.equity_flows)],
    )
    if not project.past_years:
        return chart
    today = Series("Today", NAVY, [project.valuation_year] * 2, _span(chart), "dashed")
    return replace(chart, series=[*chart.series, today])


def _span(chart: Plot) -> list[float]:
    """The lowest and the highest that a chart's series reach."""
    tops = [base + own.y for base, own in zip(chart.bases(), chart.series, strict=True)]
    return [min(float(np.min(tops)), 0.0), float(np.max(tops))]


def _sources_table(plan: FundingPlan, money: Money) -> Table:
    sources, uses = plan.sources_and_uses
    total = sum(uses.values())

    def row(name: str, amount: float) -> list[str]:
        return [name, money(amount), percent(amount / total, 1)]

    rows: list[list[str]] = []
    total_rows = []
    for total_name, amounts in (("All uses", uses), ("All sources", sources)):
        for item, amount in amounts.items():
            if amount:
                rows.append(row(_SOURCE_AND_USE_NAMES[item], amount))
        total_rows.append(len(rows))
        rows.append(row(total_name, total))
    borrowed = percent(plan.debt / total, 0)
    return Table(
        title=f"Loans pay {borrowed} of the {money.short(total)} needed to open",
        note="Sources and uses, not discounted. A later phase's equity may come from earlier "
        "phases' cash.",
        headings=["Item", money.unit, "Share"],
        rows=rows,
        strong=total_rows,
    )


def _loans_table(project: Project, plan: FundingPlan, money: Money) -> Table:
    funding = plan.funding
    llcrs = {loan.phase: loan.llcr for loan in plan.loans}
    rows = []
    for loan in plan.schedules:
        if staging_of(project).is_dropped[loan.phase]:
            continue
        name = project.phases[loan.phase].name
        repaying = np.flatnonzero(loan.principal > 1e-9 * plan.debt) + project.first_year
        rows.append(
            [
                name,
                percent(loan.gearing, 1),
                money(loan.debt),
                figures.number(loan.years, 0),
                ratio_text(llcrs.get(name)),
                f"{repaying[0]} to {repaying[-1]}" if len(repaying) else NONE,
            ]
        )
    return Table(
        title=f"Each loan runs for up to {figures.counted(funding.years, 'year')} at "
        f"{exact_percent(funding.rate)}",
        note=_loans_note(funding),
        headings=[
            "Phase",
            "Gearing",
            f"Debt ({money.unit})",
            "Years",
            "LLCR",
            "Principal is repaid",
        ],
        rows=rows,
    )


def _loans_note(funding: Funding) -> str:
    repayment = REPAYMENT_NAMES[funding.repayment].lower()
    if funding.grace_years:
        repayment += f", with {figures.counted(funding.grace_years, 'year')} of interest alone"
    note = (
        f"Repayment: {repayment}. Gearing is the share of the phase's building costs, net of grant."
    )
    if funding.ramp_up_years:
        years = figures.counted(funding.ramp_up_years, "year")
        note += f" For the first {years}, interest that the phase cannot pay is added to its loan."
    if funding.maintenance_years:
        years = figures.counted(funding.maintenance_years, "year")
        note += f" Later capital is saved for from {years} before it is spent."
    if funding.reserve_months:
        months = figures.counted(funding.reserve_months, "month")
        note += f" The reserve holds {months} of the next year's service."
    return note


def _amount_columns(plan: FundingPlan, money: Money, names: Sequence[str]) -> list[_Column]:
    return [_Column(YEARLY_NAMES[name], _yearly(plan, name), money.finer) for name in names]


def _yearly_waterfall(plan: FundingPlan, money: Money) -> Table:
    capital = "maintenance_savings" if plan.funding.maintenance_years else "later_capital"
    operations = ["revenue", "royalty", "running_costs", capital, "tax"]
    built_by_equity = _yearly(plan, "building") - _yearly(plan, "drawn")
    columns = [
        *_amount_columns(plan, money, operations),
        _Column("Debt service", plan.service, money.finer),
        _Column("Building, by equity", built_by_equity, money.finer),
        _Column("Into the reserve", np.diff(plan.reserve, prepend=0), money.finer),
        _Column(YEARLY_NAMES["equity_flow"], plan.equity_flows, money.finer),
    ]
    note = (
        "The last column is revenue, after any floor and cap, less all the others. Tax is after "
        "relief for interest."
    )
    return _yearly_table("The cash waterfall, year by year", note, plan.years, columns, money)


def _schedule(plan: FundingPlan, money: Money) -> Table:
    amounts = [
        "drawn",
        "added_interest",
        "deferred_interest",
        "interest",
        "principal",
        "debt_balance",
        "reserve_balance",
        "cash_for_debt_service",
    ]
    columns = _amount_columns(plan, money, amounts)
    columns.append(_Column(YEARLY_NAMES["dscr"], plan.dscr, ratio_text))
    basis = BASIS_NAMES[plan.funding.cover_basis].lower()
    note = f"Cash for debt service is {basis}, and the DSCR has every phase built."
    if plan.project.past_years:
        note += " Past years have no DSCR, since only the years to come are tested."
    if plan.funding.ramp_up_years:
        note += (
            " Interest that is paid in a ramp-up comes off the cash, and is not counted as service."
        )
    return _yearly_table("The debt schedule, year by year", note, plan.years, columns, money)


def _yearly_table(
    title: str, note: str, years: range, columns: list[_Column], money: Money
) -> Table:
    """A column of zeros is left out, unless they all are."""
    shown = [column for column in columns if column.values.any()]
    if not shown:
        shown = columns
    return Table(
        title=title,
        note=f"Not discounted. {note}",
        headings=["Year", *(column.heading for column in shown)],
        rows=[
            [figures.year(year), *(column.text(float(column.values[i])) for column in shown)]
            for i, year in enumerate(years)
        ],
        detail=True,
        unit=money.unit,
    )
