"""What the market does to the values, the yield curve, and volatility estimated from prices."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Table, Text
from valuation.content.elements.charts import BLUE, GREY, ORANGE, TEAL, Plot, Series, thinned
from valuation.content.elements.figures import Money, percent
from valuation.content.elements.names import (
    DRIVER_NAMES,
    HEADLINES,
    MEASURE_NAMES,
    driver_scale,
    in_sentence,
)
from valuation.content.elements.scales import Scale, day_number
from valuation.content.inputs.assumptions import MOST_POINTS_SHOWN
from valuation.files.notation.cells import listed
from valuation.model.engine.cases import Cases
from valuation.model.engine.results import value_project
from valuation.model.history.series import PriceHistory
from valuation.model.history.volatility import Unlevered, VolatilityEstimate
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.levels import plays_no_part
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.axes import spanning
from valuation.pricing.curves import StepCurve, ZeroCurve
from valuation.workspace import Workspace

YEARS_AHEAD = Scale("Maturity (years)", decimals=1)
RATE_IS_IDLE = "The WACC is fixed, so this rate moves neither the NPV nor the staged value."

_MOST_LEVELS_VALUED = 26  # along a response chart
_MEASURE_COLOURS: dict[Measure, str] = {"npv": GREY, "staged": BLUE, "compound": TEAL}


def curve_chart(project: Project, curve: ZeroCurve) -> Plot:
    """The quotes, and the zero and forward rates that they imply up to the concession's end."""
    last_maturity = curve.maturities[-1]
    horizon = max(float(project.periods[-1]), last_maturity + 1)
    drawn = _with_fewer_quotes(curve)
    within = np.union1d(np.linspace(0, last_maturity, 61), drawn.maturities)
    beyond = np.linspace(last_maturity, horizon, 31)
    times, forwards = _corners(drawn.forwards(), horizon)
    last_forward = float(curve.quoted(np.array(forwards[-1])))
    note = (
        f"Rates are shown with {curve.compounding} compounding. A forward rate is the rate between "
        "two maturities that the curve implies."
    )
    if len(drawn.rates) < len(curve.rates):
        note += f" Of the {len(curve.rates):,} quotes, {len(drawn.rates)} are drawn."
    return Plot(
        key="zero-curve",
        title=f"Beyond {figures.counted(last_maturity, 'year')} the forward rate stays at "
        f"{percent(last_forward)}",
        note=note,
        x=YEARS_AHEAD,
        y=Scale("Rate (% a year)", "percent", 2),
        series=[
            Series("Forward rate", TEAL, times, curve.quoted(np.array(forwards))),
            Series("Zero rate", BLUE, within, curve.quoted(curve.zero_rates(within))),
            Series("Extrapolated", BLUE, beyond, curve.quoted(curve.zero_rates(beyond)), "dashed"),
            Series("Quotes", ORANGE, drawn.maturities, drawn.rates, "points"),
        ],
        with_zero=False,
    )


def _with_fewer_quotes(curve: ZeroCurve) -> ZeroCurve:
    """Few enough to draw. The last two stay, since they set the forward rate that holds on."""
    count = len(curve.rates)
    last_but_one = max(count - 2, 0)
    kept = np.union1d(spanning(count, MOST_POINTS_SHOWN), [last_but_one])
    return replace(
        curve, maturities=[curve.maturities[i] for i in kept], rates=[curve.rates[i] for i in kept]
    )


def _corners(curve: StepCurve, horizon: float) -> tuple[list[float], list[float]]:
    """The times and the levels of both ends of each step."""
    edges = [0.0, *curve.times[:-1], horizon]
    times = [float(time) for step in pairwise(edges) for time in step]
    return times, np.repeat(curve.values, 2).tolist()


def curve_table(curve: ZeroCurve) -> Table:
    """Each quote, with its discount factor and its forward rate."""
    factors = curve.discount_factors(curve.maturities)
    forwards = curve.quoted(np.array(curve.forwards().values))
    quotes = zip(curve.maturities, curve.rates, factors, forwards, strict=True)
    return Table(
        title="What the quotes imply",
        note="Each forward rate runs from the maturity before.",
        headings=[YEARS_AHEAD.title, "Zero rate", "Discount factor", "Forward rate"],
        rows=[
            [figures.exact(years), percent(rate), figures.number(factor, 4), percent(forward)]
            for years, rate, factor, forward in quotes
        ],
    )


def estimate_cards(estimate: VolatilityEstimate, unlevered: Unlevered | None) -> Cards:
    """The volatility of a peer's shares and, if its leverage was taken out, of its assets."""
    cards = [
        Card(
            label="Share volatility",
            figure=percent(estimate.volatility),
            caption=f"95% interval {percent(estimate.low)} to {percent(estimate.high)}",
            meaning=f"A year, from {estimate.returns_used:,} {estimate.frequency.name} returns.",
        )
    ]
    if unlevered:
        meaning = (
            f"Assets worth {figures.number(unlevered.asset_value, 2)}; risk-neutral chance of "
            f"default {figures.chance(unlevered.default_probability)}."
        )
        cards.append(
            Card("Asset volatility", percent(unlevered.asset_volatility), "A year", meaning)
        )
    return Cards(cards)


def history_checks(history: PriceHistory, estimate: VolatilityEstimate) -> Text:
    """The gaps, outliers and duplicates in a history of prices, and the reader's notes on it."""
    gaps = listed(f"{before} to {after}" for before, after in estimate.gaps)
    outliers = listed(
        f"{day} ({percent(float(np.expm1(log_return)), 1, signed=True)})"
        for day, log_return in estimate.outliers
    )
    paragraphs = [
        f"Gaps: {gaps or 'none'}.",
        f"Outliers, five robust deviations or more: {outliers or 'none'}.",
    ]
    # A saved history keeps no record of its duplicates but the reader's note.
    if not any("duplicate" in note for note in history.notes):
        paragraphs.append("Duplicates: none.")
    return Text(
        f"{history.name}: {len(history.dates):,} prices, {history.dates[0]} to {history.dates[-1]}",
        [*paragraphs, *history.notes],
        folded=True,
    )


def rolling_chart(estimate: VolatilityEstimate) -> Plot:
    """Volatility in a moving window, against the whole history's and its interval."""
    days = [day_number(day) for day, _ in estimate.rolling]
    levels = [level for _, level in estimate.rolling]
    ends = [days[0], days[-1]]
    return Plot(
        key="rolling-volatility",
        title=f"Volatility has ranged from {percent(min(levels), 1)} to {percent(max(levels), 1)}",
        note=f"Each point uses the {estimate.window} returns before it. The interval assumes "
        "independent normal returns; if the line strays far, the true uncertainty is wider.",
        x=Scale("Date", "date"),
        y=Scale(f"{DRIVER_NAMES['volatility']} (% a year)", "percent", 1),
        series=[
            Series("95% interval", GREY, ends, [estimate.high] * 2, "band", low=[estimate.low] * 2),
            Series("Whole history", GREY, ends, [estimate.volatility] * 2, "dashed"),
            Series("Rolling", BLUE, days, levels),
        ],
    )


def response_chart(workspace: Workspace, driver: Driver) -> Plot:
    """The leading values as one market level moves."""
    project = workspace.case
    money = Money.of(project)
    result = value_project(project)
    on_axis = workspace.axis(driver).levels
    current = workspace.level(driver)
    levels = np.union1d(on_axis[thinned(len(on_axis), _MOST_LEVELS_VALUED)], [current])
    cases = Cases(project, {driver: levels})
    values = {measure: cases.measure(measure) for measure in HEADLINES}
    series = [
        Series(MEASURE_NAMES[measure], _MEASURE_COLOURS[measure], levels, values[measure])
        for measure in HEADLINES
    ]
    current_values = [result.measure(measure) for measure in HEADLINES]
    series.append(Series("Now", ORANGE, [current] * len(HEADLINES), current_values, "points"))
    lead: Measure = "compound" if plays_no_part(project, driver, "staged") else "staged"
    runs = money.range_clause(values[lead].min(), values[lead].max())
    return Plot(
        key=f"value-by-{driver}",
        title=f"As the {in_sentence(DRIVER_NAMES[driver])} varies, the "
        f"{in_sentence(MEASURE_NAMES[lead])} {runs}",
        note=DRIVERS[driver].meaning,
        x=driver_scale(project, driver),
        y=Scale.money("Value today", money),
        series=series,
    )
