"""One name for each measure and driver."""

from valuation.content import figures
from valuation.content.charts import Scale
from valuation.model.assumptions import Formula
from valuation.model.cases import MARKET_DRIVERS, YEAR_DRIVERS, Driver, Measure
from valuation.model.project import CostKind, Project
from valuation.model.scoring import Metric
from valuation.workspace import FinancingPart

MEASURE_NAMES: dict[Measure, str] = {
    "npv": "NPV",
    "compound": "Compound value",
    "linked": "Linked value",
    "flexibility": "Worth of flexibility",
}
DRIVER_NAMES: dict[Driver, str] = {
    "rate": "Risk-free rate",
    "wacc": "WACC",
    "volatility": "Volatility",
    "payout": "Payout",
    "revenue": "Revenue",
    "cost": "Cost",
    "delay": "Delay",
    "length": "Concession length",
    "tariff": "Tariff",
    "demand": "Demand",
    "capital": "Capital cost",
    "operating": "Operating cost",
}
KIND_NAMES: dict[CostKind, str] = {
    "capital": "Capital",
    "operating": "Operating",
    "variable": "Variable with demand",
}
DRIVER_MEANINGS: dict[Driver, str] = {
    "rate": "What a safe government bond earns in a year, compounded continuously.",
    "wacc": "The yearly return that lenders and shareholders ask for. It discounts the NPV.",
    "volatility": "How far the value of revenue typically swings in a year.",
    "payout": "The share of a phase's value that is lost for each year that it waits.",
    "revenue": "A change in all revenue, the same in every year.",
    "cost": "A change in every cost line, the same in every year.",
    "delay": "Phases start later, but the concession ends on the same date.",
    "length": "A shorter concession drops its last years; a longer one repeats its last year. "
    "Flows tied to the end fall once.",
    "tariff": "A change in all revenue, fixed revenue included, the same in every year.",
    "demand": "A change in the revenue and the variable costs that follow demand.",
    "capital": "A change in every cost line of the kind Capital.",
    "operating": "A change in every cost line of the kind Operating. Variable costs follow demand.",
}
FORMULA_NAMES: dict[Formula, str] = {
    "sales": "Volume × tariff",
    "payment": "Availability payment",
    "capital": "Capital cost",
    "operating": "Operating cost a year",
    "per_unit": "Volume × cost per unit",
    "running": "Operating cost a year and per unit",
}
METRIC_NAMES: dict[Metric, str] = {
    "npv": MEASURE_NAMES["npv"],
    "compound_value": MEASURE_NAMES["compound"],
    "linked_value": MEASURE_NAMES["linked"],
    "flexibility": MEASURE_NAMES["flexibility"],
    "irr": "IRR",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "chance_complete": "Chance of building all (risk-neutral)",
    "payback_years": "Years to pay back",
    "peak_funding": "Peak funding",
    "cost_pv": "Present value of costs",
}
PART_NAMES: dict[FinancingPart, str] = {
    "debt_layers": "Debt layers",
    "rate_risk": "Rate risk",
    "hedge_exposure": "Hedge exposure",
}


def in_sentence(name: str) -> str:
    return name if name[:3].isupper() else name[0].lower() + name[1:]


def driver_scale(project: Project, driver: Driver) -> Scale:
    name = DRIVER_NAMES[driver]
    if driver in YEAR_DRIVERS:
        return Scale(f"{name} (years)", "whole")
    if driver not in MARKET_DRIVERS:
        return Scale(f"{name} (% change from plan)", "percent", 1)
    curve = ", 10-year level" if project.market.varies(driver) else ""
    return Scale(f"{name} (% a year{curve})", "percent", 2)


def level_text(driver: Driver, level: float) -> str:
    if driver in YEAR_DRIVERS:
        return figures.counted(level, "year")
    decimals = figures.decimals_needed([level * 100], most=2)
    return figures.percent(level, decimals, signed=driver not in MARKET_DRIVERS)
