"""A project's inputs, written out in full."""

from collections.abc import Sequence
from zlib import crc32

import numpy as np

from valuation.content.answer.summary import market_line
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.figures import Money, exact, exact_percent
from valuation.content.elements.names import BASE_NAMES, DRIVER_NAMES, FORMULA_NAMES
from valuation.content.inputs.actuals import actuals_table
from valuation.content.inputs.building import building_table
from valuation.content.inputs.demand import price_unit, series_names, series_text, volume_unit
from valuation.model.editing.computed import unused_formulas
from valuation.model.engine.endings import end_ties, tied_amounts
from valuation.model.inputs.assumptions import Assumptions
from valuation.model.inputs.contract import TAX_PERIODS, Contract
from valuation.model.inputs.demand import FORECAST_FIELDS, DemandAssumptions
from valuation.model.inputs.drivers import CAPITAL_ERROR, PAYMENTS
from valuation.model.inputs.formulas import forecast_lines, prices_of, typed_over
from valuation.model.inputs.grantor import CAUSE_WORDS, CLAIMS, GRANTOR_FIELDS, Grantor
from valuation.model.inputs.levels import grantor_input_applies
from valuation.model.inputs.market import Market, WaccBuildUp, WaccLine
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of, works_for
from valuation.pricing.curves import StepCurve, ZeroCurve

MOST_POINTS_SHOWN = 200  # of a curve
COST_GROWTH_NAMES = {"wacc": "The WACC", "risk_free": "The risk-free rate"}
PRICE_NAMES = {
    "year": "Year of the prices",
    "inflation": "Inflation",
    "indexation": "Tariff indexation",
    "tariff_indexed": "Indexed share of the tariff",
    "payment_indexed": "Indexed share of the payment",
}
PERCENT_ASSUMPTIONS = ("growth", "own_inflation")
BUILD_UP_NAMES = {
    "gearing": "Gearing",
    "debt_spread": "Debt spread",
    "tax": "Tax rate",
    "beta": "Beta",
    "market_premium": "Market premium",
}
_SERVING = (
    "Each open phase serves what the phases before it cannot, up to its capacity, and earns the "
    "tariff less the variable cost on that."
)
_MOST_COLUMNS = 6  # that fit across a page


def general_inputs(project: Project) -> dict[str, str]:
    """By its name, each input that is not one phase's own."""
    market = project.market
    inputs = {
        "Amounts in": Money.of(project).unit,
        "Valuation year": figures.year(project.valuation_year),
        "Years of flows": f"{project.first_year} to {project.years[-1]}",
        DRIVER_NAMES["rate"]: _level_text(market.rate),
        DRIVER_NAMES["wacc"]: _wacc_text(market),
        DRIVER_NAMES["volatility"]: _level_text(market.volatility),
        DRIVER_NAMES["payout"]: _level_text(market.payout),
        "Costs grow to their gate at": COST_GROWTH_NAMES[market.cost_growth],
    }
    if market.forecast_error:
        inputs[DRIVER_NAMES["forecast_error"]] = exact_percent(market.forecast_error)
    if market.capital_error:
        inputs[CAPITAL_ERROR.name] = exact_percent(market.capital_error)
    return inputs | _price_inputs(project) | term_inputs(project) | grantor_inputs(project)


def grantor_inputs(project: Project, *, with_defaults: bool = False) -> dict[str, str]:
    """Those that the project can use. Unless asked, those at their defaults are left out."""
    grantor = project.grantor
    usual = Grantor()
    inputs: dict[str, str] = {}
    for driver, field in GRANTOR_FIELDS.items():
        level = getattr(grantor, field)
        is_wanted = with_defaults or level != getattr(usual, field)
        if is_wanted and grantor_input_applies(project, driver):
            unset = "The risk-free rate" if driver == "grantor_rate" else "The WACC"
            inputs[DRIVER_NAMES[driver]] = unset if level is None else exact_percent(level)
    if grantor.budget is not None:
        inputs["Budget"] = budget_words(project)
    if with_defaults:  # its caller gives each cause's payment in full
        return inputs
    for cause, words in CAUSE_WORDS.items():
        for claim in CLAIMS:
            share = grantor.share(cause, claim)
            if share != usual.share(cause, claim):
                inputs[f"Share of the {claim} paid on {words}"] = exact_percent(share)
    return inputs


def budget_words(project: Project, *, short: bool = False) -> str:
    """For a project that has a budget."""
    grantor = project.grantor
    money = Money.of(project)
    said = f"{(money.short if short else money.words)(grantor.budget or 0)} a year"
    if grantor.budget_growth:
        verb = "rising" if grantor.budget_growth > 0 else "falling"
        growth = exact_percent(abs(grantor.budget_growth))
        said += f" in {project.valuation_year}, {verb} by {growth} a year"
    return said


def term_inputs(project: Project) -> dict[str, str]:
    """Those that are set, apart from each phase's penalty."""
    contract = project.contract or Contract()
    inputs = _band_inputs(contract)
    for term, payment in PAYMENTS.items():
        share = getattr(contract, term)
        if share:
            inputs[DRIVER_NAMES[term]] = f"{exact_percent(share)} of {BASE_NAMES[payment.share_of]}"
    if project.tax:
        inputs[DRIVER_NAMES["tax_rate"]] = exact_percent(project.tax.rate)
        for field, declared in TAX_PERIODS.items():
            inputs[declared.name] = figures.counted(getattr(project.tax, field), "year")
    return inputs


def _band_inputs(contract: Contract) -> dict[str, str]:
    inputs = {}
    if contract.has_floor:
        inputs[DRIVER_NAMES["floor"]] = f"{exact_percent(contract.floor)} of planned revenue"
    if contract.has_cap and contract.cap is not None:
        shared = exact_percent(contract.shared_above_cap)
        inputs[DRIVER_NAMES["cap"]] = f"{exact_percent(contract.cap)} of planned revenue"
        inputs[DRIVER_NAMES["shared_above_cap"]] = f"{shared} to the government"
    if contract.has_band:
        period = "All years"
        if contract.band_years:
            years = figures.counted(contract.band_years, "year")
            period = f"{years} from each phase's first revenue"
        inputs[DRIVER_NAMES["band_years"]] = period
    return inputs


def _price_inputs(project: Project) -> dict[str, str]:
    has_computed_forecast = project.shared_demand and project.shared_demand.assumed
    prices = prices_of(project)
    inputs: dict[str, str] = {}
    shares = {field: getattr(prices, field) for field in ("tariff_indexed", "payment_indexed")}
    partly = {PRICE_NAMES[field]: exact_percent(own) for field, own in shares.items() if own < 1}
    if has_computed_forecast or partly or any(phase.computed for phase in project.phases):
        inputs[PRICE_NAMES["year"]] = figures.year(prices.year)
    elif not (prices.inflation or prices.indexation):
        return {}
    return inputs | {
        PRICE_NAMES["inflation"]: exact_percent(prices.inflation),
        PRICE_NAMES["indexation"]: exact_percent(prices.indexation),
        **partly,
    }


def how_computed(project: Project) -> str:
    """How lines follow from assumptions."""
    demand = project.shared_demand
    ramp = "rises in equal steps over the ramp-up, and grows from there"
    rises = "Costs rise with inflation, and tariffs and payments with indexation."
    if demand is None:
        volume = f"Volume then {ramp}."
    elif demand.assumed:
        volume = f"From the first phase's opening, the one volume {ramp}. {_SERVING}"
    else:
        volume = _SERVING
        rises = "Costs rise with inflation, and payments with indexation. The forecast is as typed."
    prices = prices_of(project)
    if min(prices.tariff_indexed, prices.payment_indexed) < 1:
        rises += " Only the indexed share of a tariff or a payment rises."
    return f"Capital is spread evenly over the building years. {volume} {rises}"


def assumption_names(project: Project) -> dict[str, str]:
    """Each field of ``Assumptions`` that a phase has, with the unit that it is entered in."""
    names = _all_assumption_names(project)
    if project.shared_demand:
        return {field: name for field, name in names.items() if field not in FORECAST_FIELDS}
    return names


def forecast_names(project: Project) -> dict[str, str]:
    """The same for ``DemandAssumptions``, which one demand has in the phases' place."""
    names = _all_assumption_names(project)
    return {field: names[field] for field in FORECAST_FIELDS}


def _all_assumption_names(project: Project) -> dict[str, str]:
    money = Money.of(project).unit
    volume = f"Full volume a year ({project.unit}s)" if project.unit else "Full volume a year"
    if project.shared_demand:
        volume = f"Full volume a year ({volume_unit(project)})"
    each = price_unit(project)
    return {
        "start_year": "First building year",
        "capital_cost": f"Capital cost ({money})",
        "build_years": "Building years",
        "volume": volume,
        "ramp_up_years": "Ramp-up years",
        "growth": "Growth after ramp-up (% a year)",
        "tariff": f"Tariff ({each})",
        "operating_cost": f"Operating cost a year ({money})",
        "cost_per_unit": f"Variable cost ({each})",
        "payment": f"Availability payment a year ({money})",
        "own_inflation": "This phase's own inflation (% a year)",
    }


def assumed_text(assumed: Assumptions | DemandAssumptions, field: str) -> str:
    """The figure as it is entered, so a rate is in percent. Empty if it is not set."""
    value = getattr(assumed, field)
    if value is None:
        return ""
    if field == "start_year":
        return figures.year(value)
    return exact(value * 100 if field in PERCENT_ASSUMPTIONS else value)


def assumed_inputs(project: Project, phase: Phase) -> dict[str, str]:
    """Nothing, unless a line is computed from them."""
    if not (phase.computed and phase.assumptions):
        return {}
    inputs = {}
    for field, name in assumption_names(project).items():
        if text := assumed_text(phase.assumptions, field):
            inputs[name] = text
    if unused := unused_formulas(project, phase):
        inputs["In no line"] = "; ".join(FORMULA_NAMES[formula] for formula in unused)
    inputs["Typed, not computed"] = "; ".join(_typed_parts(project, phase)) or "nothing"
    return inputs


def _typed_parts(project: Project, phase: Phase) -> list[str]:
    """The lines that are typed whole, and then the years that are typed over a computed line."""
    typed_years = {link.line: len(link.typed_years) for link in typed_over(project, phase)}
    followed = [*typed_years, *forecast_lines(project, phase)]
    parts = [line for line in phase.lines if line not in followed]
    for line, count in typed_years.items():
        if count:
            parts.append(f"{figures.counted(count, 'year')} of {line}")
    return parts


def forecast_inputs(project: Project) -> dict[str, str]:
    """The assumptions of one demand, or the span of each typed series. Nothing without one."""
    demand = project.shared_demand
    if demand is None:
        return {}
    if demand.assumed:
        names = forecast_names(project)
        return {name: assumed_text(demand.assumed, field) for field, name in names.items()}
    return {name: series_text(project, series) for series, name in series_names(project).items()}


def assumptions_tables(project: Project) -> list[Table]:
    """Those that it has of: actuals, one forecast, the phases' assumptions and choices of date."""
    tables = [
        actuals_table(project),
        _forecast_table(project),
        *_computed_tables(project),
        building_table(project),
    ]
    return [table for table in tables if table]


def _forecast_table(project: Project) -> Table | None:
    demand = project.shared_demand
    if demand is None:
        return None
    basis = f"At {prices_of(project).year} prices." if demand.assumed else "Typed year by year."
    is_explained = any(phase.computed for phase in project.phases)  # under the phases' table
    return Table(
        title="All phases serve one forecast of demand",
        note=basis if is_explained else f"{basis} {_SERVING}",
        headings=["Assumption", "Value"],
        rows=[[name, text] for name, text in forecast_inputs(project).items()],
    )


def _computed_tables(project: Project) -> list[Table]:
    """A column for each phase that is computed, in as many tables as those need."""
    columns = {}
    for phase in project.phases:
        if inputs := assumed_inputs(project, phase):
            columns[phase.name] = inputs
    if not columns:
        return []
    names = dict.fromkeys(name for inputs in columns.values() for name in inputs)
    table = Table(
        title="The plan's cash flows are computed from these assumptions",
        note=f"At {prices_of(project).year} prices. {how_computed(project)}",
        headings=["Assumption", *columns],
        rows=[
            [name, *(inputs.get(name, figures.NONE) for inputs in columns.values())]
            for name in names
        ],
    )
    return table.narrowed(_MOST_COLUMNS)


def tied_text(project: Project, index: int) -> str:
    """The flows of a phase that stay at the concession's end. Empty if none do."""
    money = Money.of(project)
    parts = []
    for line, amounts in project.phases[index].lines.items():
        tied = tied_amounts(amounts, end_ties(project)[index][line])
        years = [year for year, amount in zip(project.years, tied, strict=True) if amount]
        if years:
            when = f"in {years[0]}" if len(years) == 1 else f"from {years[0]} to {years[-1]}"
            parts.append(f"{money.words(tied.sum())} of {line} {when}")
    return figures.joined(parts)


def ending_text(project: Project) -> Text | None:
    """The flows of every phase that stay at the concession's end. None if none do."""
    paragraphs = []
    for index, phase in enumerate(project.phases):
        if tied := tied_text(project, index):
            paragraphs.append(f"{phase.name}: {tied}.")
    if not paragraphs:
        return None
    paragraphs.append("With other dates or another length, these stay at the end and fall once.")
    return Text("Some flows are tied to the concession's end", paragraphs, folded=True)


def phase_inputs(project: Project, index: int) -> dict[str, str]:
    """By its name, each input of a phase but its amounts and the assumptions behind them."""
    phase = project.phases[index]
    shares = [f"{exact_percent(each.share)} for {each.for_phase}" for each in phase.pre_investments]
    if (served := works_for(project, index)) is not None:
        shares = [f"100% for {project.phases[served].name}, since it earns next to nothing"]
    inputs = {
        "Decision year": figures.year(phase.decision_year),
        "Cost year": figures.year(phase.effective_cost_year),
        "Pre-investments": "; ".join(shares) or "none",
    }
    if staging_of(project).unavoidable[index]:
        inputs = dict.fromkeys(inputs, "none") | {"Decision year": "unavoidable, with no gate"}
    elif project.has_penalties:
        inputs["Penalty for stopping"] = exact(phase.stop_penalty)
    if variable := [line.name for line in phase.costs if line.kind == "variable"]:
        inputs["Costs that follow demand"] = "; ".join(variable)
    if tied := tied_text(project, index):
        inputs["Tied to the end"] = tied
    return inputs


def general_table(project: Project) -> Table:
    """A row for each of the ``general_inputs``, with the project's source as its note."""
    return Table(
        title=f"The valuation assumes: {market_line(project)}",
        note=project.source,
        headings=["Input", "Value"],
        # As plain text, so that figures line up with the sentences in the same column.
        rows=[[name, str(text)] for name, text in general_inputs(project).items()],
    )


def dates_table(project: Project) -> Table:
    """A row of ``phase_inputs`` for each phase."""
    inputs = [phase_inputs(project, index) for index in range(len(project.phases))]
    names = list(dict.fromkeys(name for row in inputs for name in row))
    return Table(
        title="The phases and their gates"
        if staging_of(project).has_unavoidable
        else "Each phase is decided at a gate of its own",
        note="Only the published method uses cost years, to which it rolls costs up, and "
        "pre-investments: the shares of a phase's cost that are spent for a later phase.",
        headings=["Phase", *names],
        rows=[
            [phase.name, *(row.get(name, "none") for name in names)]
            for phase, row in zip(project.phases, inputs, strict=True)
        ],
    )


def _level_text(level: float | StepCurve | ZeroCurve) -> str:
    if isinstance(level, ZeroCurve):
        listed = _points_text(level.maturities, level.rates, "at year")
        return f"Zero curve, {level.compounding} compounding: {listed}"
    if isinstance(level, StepCurve):
        return f"{_points_text(level.times, level.values, 'to year')} and after"
    return exact_percent(level)


def _points_text(times: Sequence[float], values: Sequence[float], between: str) -> str:
    def point(index: int) -> str:
        return f"{exact_percent(values[index])} {between} {exact(times[index])}"

    if len(times) <= MOST_POINTS_SHOWN:
        return ", ".join(map(point, range(len(times))))
    # The checksum tells apart scenarios whose curves differ only between the ends.
    checksum = crc32(np.array([times, values], dtype="<f8").tobytes())
    return f"{len(times):,} points (checksum {checksum:08x}): {point(0)}, …, {point(-1)}"


def _wacc_text(market: Market) -> str:
    wacc = market.wacc
    level: str = figures.percent(market.headline("wacc"))
    if market.varies("wacc"):
        level = f"{level} at 10 years"
    if isinstance(wacc, WaccLine):
        return f"{level} = {exact_percent(wacc.intercept)} + {exact(wacc.slope)} × risk-free rate"
    if isinstance(wacc, WaccBuildUp):
        parts = []
        for field, name in BUILD_UP_NAMES.items():
            value = getattr(wacc, field)
            figure = exact(value) if field == "beta" else exact_percent(value)
            parts.append(f"{name.lower()} {figure}")
        return f"{level}, built from {figures.joined(parts)}"
    return f"{exact_percent(wacc)}, fixed"
