"""The exposure on the project's hedges, with every intermediate figure."""

from collections.abc import Sequence

from valuation.content import figures
from valuation.content.blocks import Block, Table, Text
from valuation.content.charts import BLUE, Plot, Scale, Series
from valuation.content.figures import NONE, Money, exact, number, percent
from valuation.financing.saccr import (
    ALPHA,
    Exposure,
    Margin,
    Trade,
    exposure_at_default,
    exposure_run_off,
)
from valuation.workspace import Workspace

# A kind of trade as people name it: its asset class, and its option if it has one.
INSTRUMENTS = {
    "Rate swap": ("rate", None),
    "Payer swaption": ("rate", "call"),
    "Receiver swaption": ("rate", "put"),
    "Currency forward": ("currency", None),
    "Currency call": ("currency", "call"),
    "Currency put": ("currency", "put"),
}
SIDES = {True: "Pay fixed, or buy", False: "Receive fixed, or sell"}
MARGIN_NAMES = {
    "threshold": "Threshold",
    "minimum_transfer": "Minimum transfer",
    "independent_collateral": "Independent collateral",
    "period_of_risk_days": "Margin period of risk (business days)",
}
_BUCKETS = ("Under 1 year", "1 to 5 years", "Over 5 years")


def instrument(trade: Trade) -> str:
    return next(name for name, kind in INSTRUMENTS.items() if kind == (trade.kind, trade.option))


def hedge_blocks(workspace: Workspace) -> list[Block]:
    project, chosen, trades = workspace.case, workspace.hedges, workspace.trades()
    if not trades:
        return [Text("There are no hedges, so there is no exposure", [])]
    margin, money = chosen.margin if chosen.margined else None, Money.of(project)
    exposure = exposure_at_default(trades, collateral=chosen.collateral, margin=margin)
    profile = exposure_run_off(trades, collateral=chosen.collateral, margin=margin)
    years = [project.valuation_year + ahead for ahead in range(len(profile))]
    finding = Text(
        f"The bank's exposure on the hedges is {money.words(exposure.ead)}",
        [
            "That is what a bank must assume it would be owed if the concessionaire failed, under "
            f"Basel's SA-CCR rules, {'with' if margin else 'without'} a margin agreement. Banks "
            "hold capital against it, and charge for that in the price of the hedge."
        ],
    )
    run_off = Plot(
        "hedge-run-off",
        f"The exposure peaks in {years[profile.index(max(profile))]} and is gone by {years[-1]}",
        "Markets are held still: each trade keeps its value while its time runs out.",
        Scale("Year", "year"),
        Scale.money("Exposure at default", money),
        [Series("Exposure at default", BLUE, years, profile, "columns")],
    )
    tables = _lines_table(exposure, money), _sets_table(exposure, money)
    return [finding, run_off, _total_table(exposure, margin, money), *tables]


def trades_table(trades: Sequence[Trade], money: Money) -> Table:
    def terms(trade: Trade) -> str:
        option = f"expiry {trade.expiry}, forward {trade.forward}, strike {trade.strike}"
        parts = [instrument(trade), trade.currency, SIDES[trade.long].lower()]
        return "; ".join(parts + ["amortising"] * trade.amortising + [option] * bool(trade.option))

    return Table(
        f"The hedges are {figures.counted(len(trades), 'trade')} with one bank",
        f"Amounts in {money.unit}; times in years from the valuation year.",
        ["Trade", "Terms", "Notional", "Start", "End", "Market value"],
        [[t.name, terms(t), *map(exact, (t.notional, t.start, t.end, t.value))] for t in trades],
    )


def _total_table(exposure: Exposure, margin: Margin | None, money: Money) -> Table:
    rows: list[list[str]] = [
        ["Market value of the trades", money(exposure.value)],
        ["Collateral held by the bank", money(exposure.collateral)],
        *([name, exact(getattr(margin, field))] for field, name in MARGIN_NAMES.items() if margin),
        ["Replacement cost", money(exposure.replacement_cost)],
        ["Add-on for future moves", money(exposure.add_on)],
        ["Multiplier", number(exposure.multiplier, 4)],
        ["Potential future exposure: multiplier × add-on", money(exposure.future_exposure)],
        [f"{ALPHA} × (replacement cost + future exposure)", money(exposure.uncapped_ead)],
        *[["Cap: the exposure without margin", money(exposure.unmargined_ead)]] * bool(margin),
        ["Exposure at default", money(exposure.ead)],
    ]
    return Table(
        f"Possible future moves account for {money.words(exposure.future_exposure)} before the "
        "regulator's margin",
        "A market value is positive if the bank is owed money.",
        ["Step", money.unit],
        rows,
        strong=[len(rows) - 1],
    )


def _lines_table(exposure: Exposure, money: Money) -> Table:
    return Table(
        "Each trade counts by its size, length and direction",
        "The effective notional is adjusted notional × delta × maturity factor. A rate trade's "
        "adjusted notional is its average notional times its supervisory duration.",
        [
            "Trade",
            "Hedging set",
            "Bucket",
            "Duration",
            "Adjusted notional",
            "Delta",
            "Maturity factor",
            "Effective notional",
        ],
        [
            [
                line.trade.name,
                line.hedging_set,
                NONE if line.bucket is None else _BUCKETS[line.bucket],
                NONE if line.duration is None else number(line.duration, 4),
                money(line.adjusted_notional),
                number(line.delta, 4),
                number(line.maturity_factor, 4),
                money(line.effective_notional),
            ]
            for line in exposure.trades
        ],
    )


def _sets_table(exposure: Exposure, money: Money) -> Table:
    return Table(
        "Trades offset one another only within a hedging set",
        "Buckets of different length offset in part. The add-on is effective notional × factor.",
        ["Hedging set", *_BUCKETS, "Effective notional", "Factor", "Add-on"],
        [
            [
                group.name,
                *map(money, group.buckets),
                *[NONE] * (len(_BUCKETS) - len(group.buckets)),
                money(group.effective_notional),
                percent(group.supervisory_factor, 1),
                money(group.add_on),
            ]
            for group in exposure.hedging_sets
        ],
    )
