"""The funding plan, for lenders and shareholders."""

from dataclasses import replace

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
    RUST,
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
from valuation.model.what_ifs import WhatIfs, apply_what_ifs
from valuation.workspace import Workspace

_NOISE = 1e-9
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
        Card("Debt", money(plan.debt), money.unit, "With interest added while building"),
        Card(
            "Least DSCR",
            _least(plan),
            f"lenders ask {_limit(funding)}",
            "A year's cash over its interest and principal",
        ),
        Card(
            "LLCR",
            _ratio(plan.llcr),
            "times the debt",
            "Cash over the loans' whole life",
        ),
        Card(
            "Equity IRR",
            NONE if plan.equity_irr is None else percent(plan.equity_irr),
            "a year",
            "What shareholders earn" + ", as the highest of several" * bool(plan.equity_irrs[1:]),
        ),
    ]
    bid_card, bid = _bid(workspace, funding)
    paragraphs = [_cover(project, plan), _sizing(project, plan), _irrs(plan), bid]
    basis = (
        "This assumes that every phase is built. Funding changes neither the NPV nor the option "
        "values, whose WACC already prices it."
    )
    return Cards([*cards, bid_card]), Text(_finding(plan), [*filter(None, paragraphs), basis])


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
    if not (short := _years_short(plan)):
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
    elif plan.min_dscr >= funding.cover - _NOISE:
        said.append("The least cover is just what lenders ask, so it has no room to fall.")
    if unpaid is None and lost is not None:
        said.append("Whatever the fall in demand, the cash still pays the debt.")
    elif unpaid and funding.cover > 1:
        said.append(f"With demand {percent(unpaid, 1)} lower, the cash only just pays the debt.")
    elif plan.min_dscr < 1 - _NOISE:
        said.append(
            f"In {_leanest(plan)} the cash does not pay the debt, and shareholders make it up."
        )
    return " ".join(said)


def _irrs(plan: FundingPlan) -> str:
    if plan.equity_irrs[1:]:
        return (
            "Equity's flows change sign more than once, and have the IRRs "
            f"{irr_text(plan.equity_irrs)}."
        )
    return "" if plan.equity_irrs else "Equity's flows have no IRR."


def _bid(workspace: Workspace, funding: Funding) -> tuple[Card, str]:
    target = workspace.targets.equity_irr
    base = "this what-if" if workspace.what_ifs.levels else "plan"
    card = Card(
        "Bid tariff", NONE, f"against {base}", f"For an equity IRR of {exact_percent(target)}"
    )
    try:
        change = bid_tariff(workspace.case, funding, target)
    except InputError as error:
        return card, str(error)
    bid = funding_plan(apply_what_ifs(workspace.case, WhatIfs(tariff=change)), funding)
    exactly = any(abs(rate - target) < 1e-6 for rate in bid.equity_irrs)
    said = (
        f"A tariff {percent(abs(change))} {'above' if change > 0 else 'below'} {base} gives equity "
        f"{'' if exactly else 'just over '}{exact_percent(target)}."
    )
    if bid.debt:
        verdict = "misses" if _years_short(bid) else "meets"
        said += f" The least DSCR is then {_least(bid)}, which {verdict} the lenders' cover."
    return replace(card, figure=percent(change, signed=True)), said


def _sizing(project: Project, plan: FundingPlan) -> str:
    held = [
        f"{project.phases[loan.phase].name} to {percent(loan.gearing, 1)}"
        for loan in plan.loans
        if loan.gearing < plan.funding.gearing - _NOISE
    ]
    return (
        f"The cash cannot carry the whole gearing of {exact_percent(plan.funding.gearing)} at this "
        f"cover, which holds the loan of {figures.joined(held)}. A year of little cash, such as a "
        "ramp-up or a renewal, limits a sculpted loan."
    ) * bool(held)


def _cover_chart(plan: FundingPlan) -> Plot:
    funding, serving = plan.funding, np.flatnonzero(np.isfinite(plan.dscr))
    span = slice(serving[0], serving[-1] + 1)
    years, dscr = list(plan.years[span]), np.nan_to_num(plan.dscr[span])
    # A last small loan has a huge cover, which would flatten the years that matter.
    top = float(np.ceil(2 * max(funding.cover, plan.min_dscr or 0)))
    short = dscr < funding.cover - _NOISE
    parts = {
        "DSCR": (BLUE, dscr * ((dscr <= top) & ~short)),
        "Below the limit": (ORANGE, dscr * short),
        f"Above {top:g}": (GREY, top * (dscr > top)),
    }
    return Plot(
        "funding-cover",
        f"Cover is least in {_leanest(plan)}, at {_least(plan)}",
        "The debt service cover ratio (DSCR) is the year's cash "
        f"{BASIS_NAMES[funding.cover_basis].lower()} over its interest and principal, for all "
        "phases together.",
        Scale("Year", "year"),
        Scale("DSCR (times)", decimals=2),
        [
            *(Series(name, c, years, y, "columns") for name, (c, y) in parts.items() if y.any()),
            Series("Lenders' limit", RUST, years, [funding.cover] * len(years), "dashed"),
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
        repaying = np.flatnonzero(loan.principal > _NOISE * plan.debt) + project.first_year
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


def _years_short(plan: FundingPlan) -> int:
    return int((plan.dscr < plan.funding.cover - _NOISE).sum())


def _least(plan: FundingPlan) -> str:
    """With enough decimals that a miss cannot look like the limit."""
    least, limit = plan.min_dscr, plan.funding.cover
    if least is None or not _years_short(plan):
        return _ratio(least)
    return figures.number(least, next((d for d in range(2, 9) if round(least, d) < limit), 9))


def _limit(funding: Funding) -> str:
    return max(exact(funding.cover), figures.number(funding.cover, 2), key=len)


def _ratio(ratio: float | None) -> str:
    return NONE if ratio is None or np.isnan(ratio) else figures.number(ratio, 2)
