"""One name for each measure and driver."""

from valuation.content.elements import figures
from valuation.content.elements.charts import BLUE, GOLD, ORANGE, PURPLE, TEAL, Kind
from valuation.content.elements.scales import Scale
from valuation.grantor.decision import GrantorAnswer
from valuation.model.contract.negotiation import Term
from valuation.model.decisions.verdict import Answer
from valuation.model.inputs.assumptions import Formula
from valuation.model.inputs.drivers import DRIVERS, MARKET_DRIVERS, Driver
from valuation.model.inputs.kinds import CostKind, LineKind
from valuation.model.inputs.measures import GRANTOR_MEASURES, MapMeasure, Measure
from valuation.model.inputs.project import Project
from valuation.workspace import Decider, FinancingPart, Workspace
from valuation.workspace.metrics import Metric

MEASURE_NAMES: dict[MapMeasure, str] = {
    "npv": "NPV",
    "compound": "Compound value",
    "linked": "Linked value",
    "flexibility": "Flexibility, published method",
    "contract": "Contract value",
    "staged": "Staged value",
    "saving": "Saving by the concession",
    "public_cost": "Cost to the public",
    "dearest_year": "Dearest year",
    "least_dscr": "Least DSCR",
}
HEADLINES: tuple[Measure, ...] = ("npv", "staged", "compound")
DRIVER_NAMES = {driver: declared.name for driver, declared in DRIVERS.items()}
KIND_NAMES: dict[CostKind, str] = {
    "capital": "Capital",
    "operating": "Operating",
    "variable": "Variable with demand",
}
# What a term can be a share of, in a sentence.
BASE_NAMES: dict[LineKind, str] = {
    "revenue": "revenue that follows demand",
    "fixed_revenue": "fixed revenue",
    "variable": "variable costs",
    "capital": "capital",
    "operating": "operating costs",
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
    "staged_value": MEASURE_NAMES["staged"],
    "chance_all_built": "Chance of building all, from today",
    "compound_value": MEASURE_NAMES["compound"],
    "linked_value": MEASURE_NAMES["linked"],
    "contract_value": MEASURE_NAMES["contract"],
    "flexibility": MEASURE_NAMES["flexibility"],
    "irr": "IRR",
    "benefit_cost_ratio": "Benefit-cost ratio",
    "chance_complete": "Risk-neutral chance of building all, from today",
    "payback_years": "Years to pay back",
    "peak_funding": "Peak funding",
    "cost_pv": "Present value of costs",
    "public_cost": "Cost of the bid",
}
ANSWER_NAMES: dict[Answer, str] = {
    "go": "Go ahead",
    "stages": "Go ahead in stages",
    "stop": "Do not go ahead",
    "build": "Build it now",
    "wait": "Wait",
    "drop": "Drop it",
    "running": "Nothing is left to decide",
}
ANSWER_KINDS: dict[Answer, Kind] = {
    "go": Kind(ANSWER_NAMES["go"], BLUE),
    "stages": Kind(ANSWER_NAMES["stages"], TEAL),
    "stop": Kind(ANSWER_NAMES["stop"], ORANGE, deepens_upwards=False),
    "build": Kind(ANSWER_NAMES["build"], BLUE),
    "wait": Kind(ANSWER_NAMES["wait"], TEAL),
    "drop": Kind(ANSWER_NAMES["drop"], ORANGE),
    "running": Kind(ANSWER_NAMES["running"], BLUE),
}
GRANTOR_ANSWERS: dict[GrantorAnswer, Kind] = {
    "no_bidder": Kind("No bidder would sign", ORANGE),
    "no_lenders": Kind("Lenders would not lend", GOLD),
    "over_budget": Kind("It is over budget", PURPLE),
    "works": Kind("The terms work", BLUE),
}
_RUNNING_GRANTOR_ANSWERS: dict[GrantorAnswer, Kind] = GRANTOR_ANSWERS | {
    "no_bidder": Kind("The concessionaire would not start", ORANGE),
    "no_lenders": Kind("The loans fail the lenders' tests", GOLD),
    "works": Kind("The terms still work", BLUE),
}
SIDE_NAMES: dict[Decider, str] = {"concessionaire": "Concessionaire", "grantor": "Grantor"}
PART_NAMES: dict[FinancingPart, str] = {
    "debt_layers": "Debt layers",
    "rate_risk": "Rate risk",
    "hedge_exposure": "Hedge exposure",
}


def answer_colour(answer: Answer | None) -> str:
    """A case that has no answer takes the colour of a warning."""
    return ANSWER_KINDS[answer].colour if answer else ORANGE


def grantor_answers(project: Project) -> dict[GrantorAnswer, Kind]:
    """The names and colours of the grantor's answers. A running concession has no bidder."""
    return _RUNNING_GRANTOR_ANSWERS if project.is_running else GRANTOR_ANSWERS


def measure_names(project: Project, chosen: MapMeasure) -> dict[MapMeasure, str]:
    """The values to offer. The contract value is left out if it repeats the linked value."""
    offered: list[MapMeasure] = [*HEADLINES, "linked"]
    if has_own_contract_value(project) or chosen == "contract":
        offered.append("contract")
    offered.append("flexibility")
    return {measure: MEASURE_NAMES[measure] for measure in offered}


def map_measure_names(workspace: Workspace) -> dict[MapMeasure, str]:
    """Those values, and the grantor's and the lenders' figures if the project can use them."""
    chosen = workspace.sensitivity.measure
    others: list[MapMeasure] = []
    if workspace.side == "grantor" or workspace.project.involves_government:
        others += GRANTOR_MEASURES
        if workspace.project.is_running:  # value for money is a question for before signing
            others.remove("saving")
    if workspace.funding:
        others.append("least_dscr")
    names = {measure: MEASURE_NAMES[measure] for measure in (*others, chosen)}
    return measure_names(workspace.project, chosen) | names


def has_own_contract_value(project: Project) -> bool:
    """Otherwise it is the linked value, under a second name."""
    return project.has_band or project.has_penalties


def in_sentence(name: str) -> str:
    """A name as it stands inside a sentence: "staged value", but "NPV"."""
    is_abbreviation = name[:3].isupper()
    return name if is_abbreviation else name[0].lower() + name[1:]


def term_name(term: Term) -> str:
    """A term has its driver's name, but for tax as a whole."""
    return "Income tax" if term == "tax" else DRIVER_NAMES[term]


def driver_scale(project: Project, driver: Driver) -> Scale:
    """A chart's axis for the driver, with its unit."""
    name = DRIVER_NAMES[driver]
    unit = DRIVERS[driver].unit
    if unit == "years":
        return Scale(f"{name} (years)", "whole")
    if unit == "share":
        return Scale(f"{name} (%)", "percent", decimals=1)
    if unit == "share_of_plan":
        return Scale(f"{name} (% of plan)", "percent", decimals=1)
    if unit == "change":
        return Scale(f"{name} (% change from plan)", "percent", decimals=1, signed=True)
    has_curve = driver in MARKET_DRIVERS and project.market.varies(driver)
    curve = ", 10-year level" if has_curve else ""
    return Scale(f"{name} (% a year{curve})", "percent", decimals=2)


def level_text(driver: Driver, level: float, *, with_years: bool = True) -> str:
    """Such as "+5%" or "2 years". A figure that shares the next one's "years" goes without."""
    declared = DRIVERS[driver]
    if declared.in_years:
        return figures.counted(level, "year") if with_years else f"{level:,g}"
    decimals = figures.decimals_needed([level * 100], most=2)
    return figures.percent(level, decimals, signed=declared.unit == "change")
