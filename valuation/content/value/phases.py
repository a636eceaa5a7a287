"""Each phase's value, dates and cash flows."""

from itertools import cycle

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
    RUST,
    TEAL,
    Bars,
    BarSet,
    Plot,
    Series,
)
from valuation.content.elements.figures import NONE, Money
from valuation.content.elements.names import has_own_contract_value
from valuation.content.elements.scales import Scale
from valuation.model.engine.dcf import Dcf
from valuation.model.engine.ledger import ledger_of
from valuation.model.engine.results import value_project
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.phase import FIXED_REVENUE, REVENUE
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of


def irr_text(rates: tuple[float, ...]) -> str:
    """Every IRR that the flows have, or "none". A single one stays a number in spreadsheets."""
    shown = [figures.percent(rate) for rate in rates]
    if not shown:
        return "none"
    return shown[0] if len(shown) == 1 else figures.joined(shown)


def values_chart(project: Project) -> Bars:
    """Each phase's NPV beside its option value in the published method."""
    result = value_project(project)
    money = Money.of(project)
    title = "No phase has any option value"
    if result.compound_value > result.negligible:
        largest = max(result.phases, key=lambda phase: phase.option_value)
        share = figures.percent(largest.option_value / result.compound_value, 0)
        title = f"{largest.name} holds {share} of the compound value"
    note = (
        "The figures are option values. Each allows for the right to stop at the phase's own gate "
        "and at earlier ones."
    )
    if staging_of(project).built:
        note += " A phase that is built counts at its NPV."
    if has_own_contract_value(project):
        note += " It leaves out any floor, cap and penalty."
    if staging_of(project).has_unavoidable:
        note += " An unavoidable phase counts in the option of the first phase that earns."
    return Bars(
        "values-by-phase",
        title,
        note,
        rows=[phase.name for phase in result.phases],
        scale=Scale.money("Value today", money),
        sets=[
            BarSet("NPV", GREY, [phase.npv for phase in result.phases]),
            BarSet("Option value", BLUE, [phase.option_value for phase in result.phases]),
        ],
        labels=[money.short(phase.option_value) for phase in result.phases],
        side_by_side=True,
    )


def values_table(project: Project) -> Table:
    """The DCF measures of each phase, and of the whole."""
    result = value_project(project)
    money = Money.of(project)

    staging = staging_of(project)
    is_decided = (staging.is_built | staging.is_dropped).tolist()

    def row(name: str, dcf: Dcf, is_sunk: bool) -> list[str]:
        """The IRR and the payback mean nothing without the money that is already spent."""
        ratio = dcf.benefit_cost_ratio
        return [
            name,
            money(dcf.revenue_pv),
            money(dcf.cost_pv),
            money(dcf.npv),
            NONE if is_sunk else irr_text(dcf.irr),
            NONE if is_sunk else figures.year(dcf.payback_year, "never"),
            NONE if ratio is None else figures.number(ratio, 2),
        ]

    paying = sum(phase.npv > 0 for phase in result.phases)
    note = (
        "Present values. The IRR is the discount rate that makes the NPV zero; "
        "flows may have several, or none. Payback is the year from which undiscounted revenue has "
        "covered all costs so far."
    )
    if project.has_terms:
        note += (
            " Revenue is after any floor and cap. Costs include royalty and tax, less the grant."
        )
    if project.is_running:
        note += f" Only the years from {project.valuation_year} on count."
    rows = [row(own.name, own, sunk) for own, sunk in zip(result.phases, is_decided, strict=True)]
    return Table(
        f"The NPV is positive for {paying} of {figures.counted(len(result.phases), 'phase')}",
        note,
        headings=["Phase", "Revenue", "Costs", "NPV", "IRR", "Payback", "Benefit-cost ratio"],
        rows=[*rows, row("Total", result, any(is_decided))],
        strong=[len(result.phases)],
        unit=money.unit,
    )


def flows_chart(project: Project, index: int | None = None) -> Plot:
    """One phase by line, or the whole project."""
    result = value_project(project)
    money = Money.of(project)
    if index is None:
        key = "cash-flows"
        name = "The concession"
        dcf: Dcf = result
    else:
        key = f"cash-flows-phase-{index + 1}"
        name = project.phases[index].name
        dcf = result.phases[index]
    payback = "does not pay back"
    if dcf.payback_year is not None:
        payback = f"pays back in {_year(dcf.payback_year)}"
    discounted_payback = "never comes"
    if dcf.discounted_payback_year is not None:
        discounted_payback = f"comes in {_year(dcf.discounted_payback_year)}"
    title = f"{name} {payback}, with an NPV of {money.short(dcf.npv)}"
    note = f"Amounts are not discounted. After discounting, payback {discounted_payback}."
    if project.is_running:
        today = _year(project.valuation_year)
        title = f"{name} has an NPV of {money.short(dcf.npv)} from {today} on"
        note = (
            "Amounts are not discounted, and follow the actual demand and dates. The years before "
            f"{today} are past, and count in no value."
        )
    return Plot(
        key,
        title,
        note,
        x=Scale("Year", "year"),
        y=Scale.money("A year", money),
        series=_flow_series(as_it_stands(project), index),
    )


def _flow_series(project: Project, index: int | None) -> list[Series]:
    """Columns of money in and out, and a line for the net flow."""
    years = list(project.years)
    if index is None:
        phases = slice(None)
        revenue = project.revenues.sum(axis=0)
        costs = {"Costs": project.costs.sum(axis=0)}
    else:
        phases = slice(index, index + 1)
        revenue = project.revenues[index]
        costs = {line.name: np.array(line.amounts) for line in project.phases[index].costs}
    fixed_revenue = project.flows.fixed_revenue[phases].sum(axis=0)
    from_government, to_government = _government_flows(project, phases)
    net = revenue - np.sum(list(costs.values()), axis=0) + from_government - to_government

    def columns(name: str, colour: str, amounts: Floats) -> Series:
        return Series(name, colour, years, amounts, "columns")

    # Money out is 0 - x, since -x would put negative zeros in the data.
    terms = []
    if from_government.any():
        terms.append(columns("From government", GOLD, from_government))
    if to_government.any():
        terms.append(columns("To government", GREY, 0 - to_government))
    cost_colours = cycle((ORANGE, PURPLE, RUST) if terms else (ORANGE, PURPLE, GOLD, GREY))

    series = []
    if fixed_revenue.any():
        series.append(columns(FIXED_REVENUE, NAVY, fixed_revenue))
    series.append(columns(REVENUE, BLUE, revenue - fixed_revenue))
    for name, amounts in costs.items():
        series.append(columns(name, next(cost_colours), 0 - amounts))
    return [*series, *terms, Series("Net flow", TEAL, years, net)]


def _government_flows(project: Project, phases: slice) -> tuple[Floats, Floats]:
    """What these phases receive from the government in each year, and what they pay to it."""
    if not project.has_terms:
        nothing = np.zeros(len(project.years))
        return nothing, nothing
    ledger = ledger_of(project)
    received = ledger.paid_by("government") + ledger.guarantee
    paid = ledger.paid_by("concessionaire") + ledger.shared + ledger.tax
    return received[phases].sum(axis=0), paid[phases].sum(axis=0)


def _year(year: int) -> str:
    """Such as "2031" or, where years are counted from the start, "year 7"."""
    return str(year) if year >= 1000 else f"year {year}"


def flow_decimals(project: Project, index: int) -> int:
    """Enough to show a phase's flows as entered, up to two more than its values have."""
    amounts = (amount for line in project.phases[index].lines.values() for amount in line)
    return figures.decimals_needed(amounts, most=Money.of(project).decimals + 2)


def flows_table(project: Project, index: int) -> Table:
    """One phase's lines, year by year."""
    phase = project.phases[index]
    decimals = flow_decimals(project, index)
    rows = []
    for year, *amounts in zip(project.years, *phase.lines.values(), strict=True):
        if any(amounts):
            shown = [figures.number(amount, decimals) for amount in amounts]
            rows.append([figures.year(year), *shown])
    basis = "Not discounted"
    if project.has_terms:
        basis += ", and before the terms and any tax"
    return Table(
        f"Cash flows of {phase.name}",
        f"{basis}. Years with no flow are left out.",
        headings=["Year", *phase.lines],
        rows=rows,
        detail=True,
        unit=Money.of(project).unit,
    )
