"""The funding plan, for lenders and shareholders."""

import numpy as np

from valuation.checks import InputError
from valuation.content import figures
from valuation.content.blocks import Card, Cards, Table, Text
from valuation.content.charts import (
    BLUE,
    GOLD,
    GREY,
    ORANGE,
    PURPLE,
    TEAL,
    Plot,
    Scale,
    Series,
)
from valuation.content.figures import NONE, Money, exact, exact_percent, percent
from valuation.content.phases import irr_text
from valuation.financing.bids import bid_tariff, demand_fall
from valuation.financing.funding import CoverBasis, Funding, FundingPlan, Repayment, funding_plan
from valuation.model.project import Project
from valuation.workspace import Workspace

REPAYMENT_NAMES: dict[Repayment, str] = {
    "annuity": "Annuity",
    "equal_principal": "Equal principal",
    "sculpted": "Sculpted to the cover",
}
BASIS_NAMES: dict[CoverBasis, str] = {"after_tax": "After tax", "pre_tax": "Before tax"}
FUNDING_NAMES = {
    "gearing": "Gearing",
    "rate": "Interest rate",
    "years": "Term in years",
    "grace_years": "Grace years",
    "repayment": "Repayment",
    "cover": "Lenders' least DSCR",
    "cover_basis": "Cover is measured",
    "reserve_months": "Reserve in months",
}
YEARLY_NAMES = {
    "revenue": "Revenue",
    "royalty": "Royalty",
    "running_costs": "Running costs",
    "later_capital": "Later capital",
    "tax": "Tax",
    "cash_for_debt_service": "Cash for debt service",
    "interest": "Interest",
    "principal": "Principal",
    "dscr": "DSCR",
    "building": "Building, net of grant",
    "drawn": "Loans drawn",
    "added_interest": "Interest added",
    "debt_balance": "Debt at year end",
    "reserve_balance": "Reserve at year end",
    "equity_flow": "To or from equity",
}
NO_FUNDING = Text(
    "No funding is set",
    [
        "Each phase can borrow a share of its building costs, and repay it once it earns. Add "
        "funding to see whether the cash covers the debt in every year, what shareholders earn, "
        "and which tariff to bid. The loan starts from usual terms, for you to replace."
    ],
)


def funding_summary(workspace: Workspace, funding: Funding) -> tuple[Cards, Text]:
    project, money = workspace.case, Money.of(workspace.case)
    plan = funding_plan(project, funding)
    cards = [
        Card("Debt", money(plan.debt), money.unit, "With the interest added while building"),
        Card(
            "Least DSCR",
            _ratio(plan.min_dscr),
            f"lenders ask {_limit(funding)}",
            "A year's cash over its interest and principal",
        ),
        Card(
            "LLCR",
            _ratio(plan.llcr),
            "times the debt",
            "The cash of all the loans' years, over the debt",
        ),
        Card(
            "Equity IRR",
            NONE if plan.equity_irr is None else percent(plan.equity_irr),
            "a year",
            "What shareholders earn" + ", as the highest of several" * bool(plan.equity_irrs[1:]),
        ),
    ]
    paragraphs = [_cover(project, plan), _returns(workspace, plan), _sizing(project, plan)]
    basis = (
        "This assumes that every phase is built. Funding changes neither the NPV nor the option "
        "values, whose WACC already prices it."
    )
    return Cards(cards), Text(_finding(plan), [*filter(None, paragraphs), basis])


def funding_blocks(project: Project, funding: Funding) -> tuple[list[Plot], list[Table], Table]:
    """The cover and the waterfall, the sources and the loans, and the years."""
    plan, money = funding_plan(project, funding), Money.of(project)
    waterfall, years = _waterfall(plan, money), _yearly(plan, money)
    if not plan.debt:
        return [waterfall], [], years
    tables = [_sources(plan, money), _loans(project, plan, money)]
    return [_cover_chart(plan), waterfall], tables, years


def _finding(plan: FundingPlan) -> str:
    if not plan.debt:
        return "Nothing is borrowed, so shareholders pay for everything"
    short = int((plan.dscr < plan.funding.cover - 1e-9).sum())
    if not short:
        return "The cash meets the lenders' cover in every year"
    return f"The cash misses the lenders' cover in {figures.counted(short, 'year')}"


def _cover(project: Project, plan: FundingPlan) -> str:
    if plan.min_dscr is None:
        return ""
    funding = plan.funding
    lost, unpaid = (demand_fall(project, funding, cover) for cover in (funding.cover, 1.0))
    said = []
    if lost is None:
        said.append("No fall in demand loses the cover.")
    elif lost:
        said.append(f"Cover is lost if demand is {percent(lost, 1)} lower in every year.")
    elif plan.min_dscr >= funding.cover - 1e-9:
        said.append("The least cover is just what lenders ask, so it has no room to fall.")
    if unpaid is None and lost is not None:
        said.append("Whatever the fall in demand, the cash still pays the debt.")
    elif unpaid and funding.cover > 1:
        said.append(f"With demand {percent(unpaid, 1)} lower, the cash only just pays the debt.")
    elif plan.min_dscr < 1 - 1e-9:
        said.append(
            f"In {_leanest(plan)} the cash does not pay the debt, and shareholders make it up."
        )
    return " ".join(said)


def _returns(workspace: Workspace, plan: FundingPlan) -> str:
    target = workspace.targets.equity_irr
    said = ""
    if len(plan.equity_irrs) != 1:
        several = (
            "Equity's flows change sign more than once, and have the IRRs "
            f"{irr_text(plan.equity_irrs)}. "
        )
        said = several if plan.equity_irrs else "Equity's flows have no IRR. "
    try:
        change = bid_tariff(workspace.case, plan.funding, target)
    except InputError as error:
        return said + str(error)
    base = "this what-if's" if workspace.what_ifs.levels else "the plan's"
    return (
        f"{said}For an equity IRR of {exact_percent(target)}, bid a tariff {percent(abs(change))} "
        f"{'above' if change > 0 else 'below'} {base}."
    )


def _sizing(project: Project, plan: FundingPlan) -> str:
    held = [
        f"{project.phases[loan.phase].name} to {percent(loan.gearing, 1)}"
        for loan in plan.loans
        if loan.gearing < plan.funding.gearing - 1e-9
    ]
    return (
        f"The cash cannot carry the whole gearing of {exact_percent(plan.funding.gearing)} at this "
        f"cover, which holds the loan of {figures.joined(held)}. A year of little cash, such as a "
        "ramp-up or a renewal, limits a sculpted loan."
    ) * bool(held)


def _cover_chart(plan: FundingPlan) -> Plot:
    serving, funding = np.isfinite(plan.dscr), plan.funding
    years = np.array(plan.years, dtype=float)[serving]
    return Plot(
        "funding-cover",
        f"Cover is least in {_leanest(plan)}, at {_ratio(plan.min_dscr)}",
        "The debt service cover ratio (DSCR) is the year's cash "
        f"{BASIS_NAMES[funding.cover_basis].lower()} "
        "over its interest and principal, for all phases together.",
        Scale("Year", "year"),
        Scale("DSCR (times)", decimals=2),
        [
            Series("DSCR", BLUE, years, plan.dscr[serving], "columns"),
            Series("Lenders' limit", ORANGE, years, [funding.cover] * len(years), "dashed"),
        ],
    )


def _waterfall(plan: FundingPlan, money: Money) -> Plot:
    table, years = plan.table, list(plan.years)
    parts = {
        "Costs and royalty": (GREY, table.running_costs + table.later_capital + table.royalty),
        "Tax": (PURPLE, table.tax),
        "Interest": (GOLD, table.interest),
        "Principal": (ORANGE, table.principal),
    }
    left = table.revenue - sum(amounts for _, amounts in parts.values())
    parts["Left for equity"] = BLUE, left
    paid_in = -plan.equity_flows[plan.equity_flows < 0].sum()
    paid_out = plan.equity_flows[plan.equity_flows > 0].sum()
    return Plot(
        "funding-waterfall",
        f"Shareholders put in {money.words(paid_in)}, and take out {money.words(paid_out)}",
        "The columns share out each year's revenue, in order of claim from the bottom. The line is "
        "what shareholders get once they have also paid for building and any reserve. Not "
        "discounted.",
        Scale("Year", "year"),
        Scale.money("A year", money),
        [
            *(
                Series(name, colour, years, amounts.to_numpy(), "columns")
                for name, (colour, amounts) in parts.items()
                if amounts.any()
            ),
            Series("Equity's flow", TEAL, years, plan.equity_flows),
        ],
    )


def _sources(plan: FundingPlan, money: Money) -> Table:
    sources, uses = plan.sources_and_uses
    total, rows, strong = sum(uses.values()), list[list[str]](), []
    names = {
        "capital": "Capital before each phase earns",
        "added_interest": "Interest added while building",
        "reserve": "Opening reserve",
        "grant": "Capital grant",
        "debt": "Loans",
        "equity": "Equity",
    }
    for side, amounts in (("All uses", uses), ("All sources", sources)):
        shown = {names[name]: amount for name, amount in amounts.items() if amount} | {side: total}
        rows += [
            [name, money(amount), percent(amount / total, 1)] for name, amount in shown.items()
        ]
        strong.append(len(rows) - 1)
    return Table(
        f"Loans pay {percent(plan.debt / total, 0)} of the {money.words(total)} needed to open",
        "Sources and uses, not discounted. A later phase's equity may come from earlier phases' "
        "cash.",
        ["Item", money.unit, "Share"],
        rows,
        strong=strong,
    )


def _loans(project: Project, plan: FundingPlan, money: Money) -> Table:
    funding, rows = plan.funding, []
    for loan in plan.loans:
        repaying = np.flatnonzero(loan.principal > 1e-9 * plan.debt) + project.first_year
        when = f"{repaying[0]} to {repaying[-1]}" if len(repaying) else NONE
        rows.append(
            [project.phases[loan.phase].name, percent(loan.gearing, 1), money(loan.debt), when]
        )
    grace = f", with {figures.counted(funding.grace_years, 'year')} of interest alone" * bool(
        funding.grace_years
    )
    reserve = (
        f" The reserve holds {figures.counted(funding.reserve_months, 'month')} of the next "
        "year's service."
    )
    return Table(
        f"Each loan runs for up to {figures.counted(funding.years, 'year')} at "
        f"{exact_percent(funding.rate)}",
        f"Repayment: {REPAYMENT_NAMES[funding.repayment].lower()}{grace}. Gearing is the share of "
        f"the phase's building costs, net of grant.{reserve * bool(funding.reserve_months)}",
        ["Phase", "Gearing", f"Debt ({money.unit})", "Principal is repaid"],
        rows,
    )


def _yearly(plan: FundingPlan, money: Money) -> Table:
    columns = [name for name in YEARLY_NAMES if plan.table[name].any()] or ["equity_flow"]
    cells = [map(_ratio if name == "dscr" else money.finer, plan.table[name]) for name in columns]
    basis = BASIS_NAMES[plan.funding.cover_basis].lower()
    return Table(
        "The cash waterfall, year by year",
        f"In {money.unit}, not discounted. Revenue is after any floor and cap, and tax after "
        "relief "
        f"for interest. Cash for debt service is {basis}. Equity funds the reserve.",
        ["Year", *(YEARLY_NAMES[name] for name in columns)],
        [[figures.year(year), *row] for year, *row in zip(plan.years, *cells, strict=True)],
        detail=True,
    )


def _leanest(plan: FundingPlan) -> int:
    """The first of the years that tie, as a sculpted loan's do."""
    return plan.years[int(np.nanargmin(plan.dscr.round(7)))]


def _limit(funding: Funding) -> str:
    return max(exact(funding.cover), figures.number(funding.cover, 2), key=len)


def _ratio(ratio: float | None) -> str:
    return NONE if ratio is None or np.isnan(ratio) else figures.number(ratio, 2)
