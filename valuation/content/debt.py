"""Senior and mezzanine loans."""

import numpy as np

from valuation.content import figures
from valuation.content.blocks import Block, Card, Cards, Table, Text
from valuation.content.charts import BLUE, GREY, ORANGE, Heatmap, Plot, Scale, Series, Style
from valuation.content.figures import NONE, Money, chance, exact_percent, number, percent
from valuation.financing.loans import DebtLayers, yield_grid
from valuation.workspace import Workspace

_YEAR = Scale("Year", "year")


def debt_blocks(workspace: Workspace) -> list[Block]:
    debt, money = workspace.loans(), Money.of(workspace.case)
    risk = debt.risk
    cards = [
        Card(
            "Senior default", chance(risk.senior_default[-1]), "chance", "Of ever missing interest"
        ),
        Card(
            "Mezzanine default",
            chance(risk.mezzanine_default[-1]),
            "chance",
            "Of ever missing interest",
        ),
        Card(
            "Mezzanine yield", percent(risk.mezzanine_yield), "a year", "Expected, after defaults"
        ),
        Card(
            "Default spread", percent(risk.default_spread), "a year", "The coupon less that yield"
        ),
    ]
    return [
        Cards(cards),
        _finding(debt, money),
        _cover_chart(debt, money),
        _default_chart(debt),
        _yield_map(debt),
        _cover_table(debt, money),
    ]


def _finding(debt: DebtLayers, money: Money) -> Text:
    risk, terms, layers, tree = debt.risk, debt.terms, debt.terms.layers, debt.factors
    return Text(
        f"The mezzanine lender can expect {percent(risk.mezzanine_yield)} a year on a coupon of "
        f"{percent(layers.mezzanine_coupon)}",
        [
            f"The flows from {terms.first_year} on are then worth {money.words(debt.asset_value)}. "
            f"Against them, a senior loan of {money(risk.senior_principal)} "
            f"({exact_percent(layers.senior_share)}, at {exact_percent(layers.senior_coupon)}) and "
            f"a mezzanine loan of {money(risk.mezzanine_principal)} "
            f"({exact_percent(layers.mezzanine_share)}, paid second) run to the end of "
            f"{terms.last_year}.",
            "The mezzanine defaults if income, which is revenue less all costs, falls below "
            f"{money.words(risk.total_interest)} a year, and the senior loan if it falls below "
            f"{money(risk.senior_interest)}. With no reserve account, one lean period is enough.",
            "The method counts a loan as repaid if its last interest is covered. The chance that "
            "the concession is then worth less than the two loans, which would make refinancing "
            f"hard, is {chance(risk.repayment_shortfall)}.",
            f"The tree has {figures.counted(terms.periods_per_year, 'step')} a year. At each, with "
            f"a chance of {percent(tree.up_probability)}, revenue is multiplied by "
            f"{number(tree.income_up, 4)} and the asset's value by {number(tree.asset_up, 4)}; "
            "otherwise they are divided by these.",
        ],
    )


def _cover_chart(debt: DebtLayers, money: Money) -> Plot:
    risk, years = debt.risk, list(debt.terms.years)
    cover, ends = debt.cover(risk.total_interest), [years[0] - 0.4, years[-1] + 0.4]
    title = "The loans bear no interest"
    if risk.total_interest:
        title = (
            f"Cover is thinnest in {years[int(cover.argmin())]}, when income is "
            f"{number(cover.min(), 2)} times the interest"
        )
    return Plot(
        "debt-cover",
        title,
        "A loan defaults when income falls below its line.",
        _YEAR,
        Scale.money("A year", money),
        [
            Series("Planned income", GREY, years, debt.income, "columns"),
            Series("Mezzanine defaults", ORANGE, ends, [risk.total_interest] * 2),
            Series("Senior defaults", BLUE, ends, [risk.senior_interest] * 2, "dashed"),
        ],
    )


def _default_chart(debt: DebtLayers) -> Plot:
    risk, steps, years = debt.risk, debt.terms.periods_per_year, list(debt.terms.years)
    marks: Style = "line" if years[1:] else "points"
    dashes: Style = "dashed" if years[1:] else "points"  # the two lines often coincide
    return Plot(
        "debt-default",
        f"The chance that the senior loan ever defaults is {chance(risk.senior_default[-1])}",
        "The chance of having missed at least one payment by the end of each year, with no "
        "reserve account to draw on.",
        _YEAR,
        Scale("Chance of default so far (%)", "percent", 1),
        [
            Series("Mezzanine", ORANGE, years, risk.mezzanine_default[steps - 1 :: steps], marks),
            Series("Senior", BLUE, years, risk.senior_default[steps - 1 :: steps], dashes),
        ],
    )


def _yield_map(debt: DebtLayers) -> Heatmap:
    shares, coupons, yields = yield_grid(debt)
    layers = debt.terms.layers
    return Heatmap(
        "mezzanine-yield",
        f"On other terms the mezzanine yields {percent(yields.min(), 1)} to "
        f"{percent(yields.max(), 1)}",
        "The more senior debt is paid first, the less the mezzanine can expect. The ring marks the "
        f"current terms, at {percent(debt.risk.mezzanine_yield)}.",
        Scale("Mezzanine coupon (% a year)", "percent", 2),
        Scale("Senior share (% of asset value)", "percent"),
        Scale("Expected yield (% a year)", "percent", 2),
        coupons,
        shares,
        yields,
        current=(layers.mezzanine_coupon, layers.senior_share),
    )


def _cover_table(debt: DebtLayers, money: Money) -> Table:
    interests = debt.risk.senior_interest, debt.risk.total_interest
    covers = np.transpose([debt.cover(interest) for interest in interests])
    floors = np.transpose([debt.default_revenue(interest) for interest in interests])
    short = int((debt.income < interests[1]).sum())
    return Table(
        f"Planned income falls short of the interest in {figures.counted(short, 'year')}"
        if short
        else "Planned income covers the interest in every year",
        f"Income in {money.unit}. Cover is income over interest; principal is repaid at the end.",
        [
            "Year",
            "Planned income",
            "Senior cover",
            "Cover of both loans",
            "Senior defaults below (% of planned demand)",
            "Mezzanine defaults below",
        ],
        [
            [
                figures.year(year),
                money(income),
                *(NONE if np.isnan(times) else number(times, 2) for times in cover),
                *(NONE if np.isnan(share) else percent(share, 1) for share in floor),
            ]
            for year, income, cover, floor in zip(
                debt.terms.years, debt.income, covers, floors, strict=True
            )
        ],
    )
