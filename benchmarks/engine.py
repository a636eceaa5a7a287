"""The pricer against QuantLib, whole heatmaps from the cash flows, outcomes and funding."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from typing import get_args

import numpy as np
import QuantLib as ql

from benchmarks.measure import Reading, median_ms, projects, side_by_side, ten_windows
from tests.builders import staged_project, with_market
from valuation import Actuals, Axis, Project, build_rules, compound_call, value_grid, value_project
from valuation.checks import Floats
from valuation.content.answer.brief import brief_of
from valuation.content.grantor.least_terms import floor_chart, terms_blocks
from valuation.files.saved.examples import example
from valuation.financing import bid_tariff
from valuation.financing.borrowing import Funding, Repayment, usual_funding
from valuation.financing.funding import funding_plan
from valuation.model.decisions.outcomes import risk
from valuation.model.inputs.measures import GRANTOR_MEASURES, METHODS, MapMeasure, Measure
from valuation.model.sensitivity.axes import PUBLISHED_RATES, PUBLISHED_VOLATILITIES
from valuation.workspace import Workspace

_RATES, _VOLATILITIES = PUBLISHED_RATES.levels, PUBLISHED_VOLATILITIES.levels
_GRIDS = {
    "31 x 51": (PUBLISHED_RATES, PUBLISHED_VOLATILITIES),
    "201 x 201": (Axis("rate", 0.01, 0.07, 0.0003), Axis("volatility", 0.1, 0.6, 0.0025)),
}
_HEATMAP_LIMITS_MS = {"sewer-three-phase": 100, "ten phases": 200}
_CONTRACT_LIMIT_MS, _FUNDING_LIMIT_MS = 500, 20
_OUTCOMES_LIMIT_MS = 50
_RULES_LIMIT_MS = 30
_WINDOWS_HEATMAP_LIMIT_MS = 1000
_WACCS = Axis("wacc", 0.05, 0.1, 0.0025)
_SMALL_VOLATILITIES = Axis("volatility", 0.01, 0.21, 0.01)
_PAIRS = {
    "WACC and volatility": (_WACCS, _SMALL_VOLATILITIES),
    "demand and volatility": (Axis("demand", -0.3, 0.3, 0.03), _SMALL_VOLATILITIES),
    "demand and tariff": (Axis("demand", -0.3, 0.3, 0.03), Axis("tariff", -0.2, 0.2, 0.02)),
}
_TIMES_STAGED = 3  # the limit of the other measures' heatmaps
_TERMS_LIMIT_MS = 500
_TERMS_IN_HEATMAPS = 5
_COPIES = count()
_QUANTLIB_ERROR = 1e-3  # its bivariate normal is good to about six places


def readings() -> Iterator[Reading]:
    if (gap := np.abs(_ours(2) - _quantlib()).max()) > _QUANTLIB_ERROR:
        raise RuntimeError(f"The two pricers differ by {gap}, so their times do not compare.")
    theirs, two, ten = side_by_side([_quantlib, partial(_ours, 2), partial(_ours, 10)])
    yield Reading("QuantLib, 2 folds, 31 x 51", theirs, "ms")
    yield Reading("compound_call, 2 folds, 31 x 51", two, "ms", theirs / 10)
    yield Reading("compound_call, 10 folds, 31 x 51", ten, "ms", theirs * 3)
    yield Reading("compound_call, 20 folds, 31 x 51", median_ms(partial(_ours, 20), 21), "ms")
    for name, project in projects().items():
        taken = median_ms(partial(_heatmap, project, "31 x 51"))
        yield Reading(f"Heatmap, {name}", taken, "ms", _HEATMAP_LIMITS_MS.get(name))
    yield from _contracts()
    yield from _windows()
    yield from _running()
    yield from _grantor()
    yield from _least_terms()


def _contracts() -> Iterator[Reading]:
    water = example("water-supply")
    # Its late gates leave the band's kinks sharp, which is the slow case.
    sewer = replace(projects()["sewer-three-phase"], contract=water.project.contract)
    totals = np.zeros(2)
    for name, project in (("water-supply", water.project), ("sewer-three-phase", sewer)):
        maps = [partial(_heatmap, project, "31 x 51", measure=measure) for measure in METHODS]
        contract, staged = side_by_side(maps, rounds=5)
        yield Reading(f"Contract heatmap with a band, {name}", contract, "ms", _CONTRACT_LIMIT_MS)
        yield Reading(f"Staged heatmap with a band, {name}", staged, "ms", _CONTRACT_LIMIT_MS)
        totals += contract, staged
    contract, staged = totals.tolist()
    yield Reading("Both staged heatmaps, against both contract ones", staged, "ms", contract)
    unsure = with_market(water.project, forecast_error=0.2)
    taken = median_ms(partial(_heatmap, unsure, "31 x 51", measure="staged"))
    yield Reading("Staged heatmap, water-supply with a forecast error", taken, "ms")
    taken = median_ms(lambda _: risk(_fresh(water.project)), 21)
    yield Reading("Overview's outcomes, water-supply", taken, "ms", _OUTCOMES_LIMIT_MS)
    for repayment in get_args(Repayment):
        funding = Funding(0.9, 0.055, 18, repayment, grace_years=1, reserve_months=6)
        taken = median_ms(partial(_funded, water.project, funding), 21)
        yield Reading(f"Funding plan and bid tariff, {repayment}", taken, "ms", _FUNDING_LIMIT_MS)


def _windows() -> Iterator[Reading]:
    airport = example("airport").project
    taken = median_ms(partial(_value_and_rules, airport), 41)
    yield Reading("Value and rules, airport", taken, "ms", _RULES_LIMIT_MS)
    for name, axes in _PAIRS.items():
        taken = median_ms(partial(_staged_heatmap, airport, axes), 5)
        yield Reading(f"21 x 21, airport, {name}", taken, "ms", _WINDOWS_HEATMAP_LIMIT_MS)
    errors = Axis("forecast_error", 0, 0.5, 0.025)  # no two of these cases share a mesh
    taken = median_ms(partial(_staged_heatmap, airport, (errors, _SMALL_VOLATILITIES)), 1)
    yield Reading("21 x 21, airport, forecast error and volatility", taken, "ms")
    ten = ten_windows()
    yield Reading("Value and rules, ten windows", median_ms(partial(_value_and_rules, ten)), "ms")
    taken = median_ms(partial(_staged_heatmap, ten, _PAIRS["WACC and volatility"]), 3)
    yield Reading("21 x 21, ten windows", taken, "ms")


def _running() -> Iterator[Reading]:
    """Each example ten years on, with demand under plan, against the same before signing."""
    for name in ("airport", "water-supply", "toll-road"):
        signed = example(name).project
        today = signed.valuation_year + 10
        running = replace(signed, valuation_year=today, actuals=Actuals({today - 2: 0.85}))
        works = {
            "The brief": _brief,
            "21 x 21": lambda own, repeat: _staged_heatmap(
                own, _PAIRS["demand and tariff"], repeat
            ),
        }
        for work, timed in works.items():
            before, after = side_by_side([partial(timed, signed), partial(timed, running)], 3)
            yield Reading(f"{work}, {name} ten years on", after, "ms", before)


def _brief(project: Project, _repeat: int) -> object:
    return brief_of(Workspace(_fresh(project)))


def _grantor() -> Iterator[Reading]:
    """Each of the other measures' heatmaps, against the staged one over the same axes."""
    measures: list[MapMeasure] = [*GRANTOR_MEASURES, "least_dscr"]
    for name in ("city-sewer", "water-supply", "airport", "toll-road"):
        workspace = example(name)
        project = workspace.project
        funding = workspace.funding or usual_funding(project)
        for pair, axes in _PAIRS.items():
            maps = [partial(_funded_heatmap, project, funding, axes, own) for own in measures]
            staged, *others = side_by_side([partial(_staged_heatmap, project, axes), *maps], 3)
            yield Reading(f"21 x 21, {name}, {pair}: staged", staged, "ms")
            # With no terms the staged value needs no rule, so the ratio is not met there.
            limit = _TIMES_STAGED * staged if project.has_terms else None
            for measure, taken in zip(measures, others, strict=True):
                yield Reading(f"  {measure}", taken, "ms", limit)


def _least_terms() -> Iterator[Reading]:
    """The whole table, with its mix and its bad cases, and the chart of cost against the floor."""
    water = example("water-supply")
    airport = example("airport")
    for repayment in ("annuity", "sculpted"):
        loan = replace(water.funding or usual_funding(water.project), repayment=repayment)
        taken = median_ms(partial(_terms_table, water.with_funding(loan)), 7)
        yield Reading(f"The least terms, water-supply, {repayment}", taken, "ms", _TERMS_LIMIT_MS)
        funded = airport.with_funding(replace(usual_funding(airport.project), repayment=repayment))
        maps = [partial(_staged_heatmap, airport.project, axes) for axes in _PAIRS.values()]
        taken, *staged = side_by_side([partial(_terms_table, funded), *maps], 1)
        limit = _TERMS_IN_HEATMAPS * min(staged)
        yield Reading(f"The least terms, airport, {repayment}", taken, "ms", limit)
    for name, project in (projects() | {"ten windows": ten_windows()}).items():
        workspace = Workspace(project, funding=usual_funding(project))
        taken = median_ms(partial(_terms_table, workspace), 3)
        yield Reading(f"The least terms with the usual loan, {name}", taken, "ms")


def _terms_table(workspace: Workspace, _repeat: int) -> object:
    workspace = replace(workspace, project=_fresh(workspace.project))
    return terms_blocks(workspace), floor_chart(workspace)


def _funded_heatmap(
    project: Project, funding: Funding, axes: tuple[Axis, Axis], measure: MapMeasure, _repeat: int
) -> None:
    value_grid(_fresh(project), *axes, measure=measure, funding=funding)


def _value_and_rules(project: Project, _repeat: int) -> object:
    project = _fresh(project)
    return value_project(project), build_rules(project)


def _staged_heatmap(project: Project, axes: tuple[Axis, Axis], _repeat: int) -> None:
    value_grid(_fresh(project), *axes, measure="staged")


def _fresh(project: Project) -> Project:
    """A copy for which no result is cached."""
    return replace(project, name=f"Copy {next(_COPIES)}")


def _funded(project: Project, funding: Funding, _repeat: int) -> object:
    project = _fresh(project)
    plan = funding_plan(project, funding)
    return plan.table, plan.equity_irr, plan.min_dscr, plan.llcr, bid_tariff(project, funding)


def growth() -> Iterator[Reading]:
    for grid in _GRIDS:
        for phases in (2, 3, 10, 20, 30):
            # A process of its own, so that the peak belongs to this case.
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                taken, peak = pool.submit(_time_and_peak, phases, grid).result()
            yield Reading(f"{phases} phases, {grid}", taken, "ms")
            yield Reading("  peak memory of the process", peak, "MB", 1000)


def _ours(folds: int, _repeat: int = 0) -> Floats:
    strikes = [20 / (folds - 1)] * (folds - 1) + [100]
    times = 2 + 3 * np.arange(folds)
    rates = _RATES[:, None]
    return np.asarray(
        compound_call(100, strikes, times, rate=rates, volatility=_VOLATILITIES, payout=0.02)
    )


def _quantlib(_repeat: int = 0) -> Floats:
    """Its fastest use: one option, priced again as its quotes change."""
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    rate, volatility = ql.SimpleQuote(0.04), ql.SimpleQuote(0.3)
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.02, days)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, ql.QuoteHandle(rate), days)),
        ql.BlackVolTermStructureHandle(
            ql.BlackConstantVol(today, ql.NullCalendar(), ql.QuoteHandle(volatility), days)
        ),
    )
    option = ql.CompoundOption(
        ql.PlainVanillaPayoff(ql.Option.Call, 20),
        ql.EuropeanExercise(today + 2 * 365),
        ql.PlainVanillaPayoff(ql.Option.Call, 100),
        ql.EuropeanExercise(today + 5 * 365),
    )
    option.setPricingEngine(ql.AnalyticCompoundOptionEngine(process))
    prices = []
    for row in _RATES.tolist():
        rate.setValue(row)
        for column in _VOLATILITIES.tolist():
            volatility.setValue(column)
            prices.append(option.NPV())
    return np.reshape(prices, (len(_RATES), -1))


def _heatmap(project: Project, grid: str, _repeat: int, measure: Measure = "compound") -> None:
    value_grid(_fresh(project), *_GRIDS[grid], measure=measure)


def _time_and_peak(phases: int, grid: str) -> tuple[float, float]:
    _ours(2)  # loads what the first large grid needs
    taken = median_ms(partial(_heatmap, staged_project(phases), grid), 1)
    # getrusage would include the parent's peak.
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return taken, int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
