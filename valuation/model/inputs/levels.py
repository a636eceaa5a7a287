"""Where each driver stands in one project, how far it can move there, and whether it matters."""

from math import expm1, inf
from typing import NamedTuple

from valuation import checks
from valuation.model.inputs.contract import NO_TAX, Contract
from valuation.model.inputs.definitions import Limits
from valuation.model.inputs.drivers import DRIVER_KEYS, DRIVERS, TERM_DRIVERS, Driver
from valuation.model.inputs.grantor import GRANTOR_FIELDS
from valuation.model.inputs.measures import MapMeasure
from valuation.model.inputs.project import Project

_NO_CONTRACT = Contract()


class Move(NamedTuple):
    """One driver at a level, with all others as they are."""

    driver: Driver
    level: float


def check_level(driver: Driver, level: float) -> None:
    """Refuse an unknown driver, or a level outside its limits."""
    checks.one_of("driver", driver, DRIVER_KEYS)
    DRIVERS[driver].checked(level)


def canonical(driver: Driver) -> Driver:
    """Revenue is another name for the tariff."""
    return "tariff" if driver == "revenue" else driver


def current_level(project: Project, driver: Driver) -> float:
    """Infinite for no cap, and for a band that lasts all years. A what-if stands at zero."""
    group = DRIVERS[driver].group
    if group == "market":
        return project.market.headline(driver)
    if group == "contract":
        level = getattr(project.contract or _NO_CONTRACT, driver)
        return inf if level is None else float(level)
    if group == "tax":
        tax = project.tax or NO_TAX
        return tax.rate if driver == "tax_rate" else float(getattr(tax, driver))
    if group == "grantor":
        return _grantor_level(project, driver)
    return float(len(project.years)) if driver == "length" else 0.0


def _grantor_level(project: Project, driver: Driver) -> float:
    """A rate that is not set stands at the ten-year level of the rate that it follows."""
    level: float | None = getattr(project.grantor, GRANTOR_FIELDS[driver])
    if level is not None:
        return level
    market = project.market
    return expm1(market.headline("rate")) if driver == "grantor_rate" else market.headline("wacc")


def level_limits(project: Project, driver: Driver) -> Limits:
    """With every other driver as it is, so that the floor cannot pass the cap."""
    limits = DRIVERS[driver].limits
    if driver == "length":  # it cannot end before the valuation year
        return Limits(max(limits.low, project.past_years + 1), limits.high)
    if driver == "cap":
        return Limits(current_level(project, "floor"), limits.high)
    if driver == "floor":
        return Limits(limits.low, min(limits.high, current_level(project, "cap")))
    return limits


def is_term(driver: Driver) -> bool:
    """Whether it is a part of the deal: a term, the tax, the lines of grant or the penalties."""
    return driver in TERM_DRIVERS or driver in ("grant", "stop_penalty")


def term_applies(project: Project, term: Driver) -> bool:
    """False for a detail of something that the project lacks, such as the share above no cap."""
    contract = project.contract or _NO_CONTRACT
    if term == "shared_above_cap":
        return contract.cap is not None
    if term == "band_years":
        return contract.floor > 0 or contract.cap is not None
    if term == "stop_penalty":
        return project.has_penalties
    if term == "grant":
        return project.has_grant_lines
    return DRIVERS[term].group != "tax" or project.tax is not None


def shown_drivers(project: Project, measure: MapMeasure = "staged") -> list[Driver]:
    """The drivers that pages offer. Finer ones stand for revenue and for cost.

    The grantor's inputs are offered only with a measure that they move.
    """

    def is_shown(driver: Driver) -> bool:
        if DRIVERS[driver].group == "grantor":
            return measure in DRIVERS[driver].counts_in and grantor_input_applies(project, driver)
        if is_term(driver):
            return project.has_terms and term_applies(project, driver)
        return driver not in ("revenue", "cost")

    return [driver for driver in DRIVERS if is_shown(driver)]


def grantor_input_applies(project: Project, driver: Driver) -> bool:
    """False for a share of something that the project lacks, such as tax."""
    return project.tax is not None if driver == "tax_share" else has_lines_for(project, driver)


def has_lines_for(project: Project, driver: Driver) -> bool:
    """Whether the project has any amount that the driver acts on."""
    flows = project.flows
    return any(flows.of(kind).any() for kind in DRIVERS[driver].acts_on.kinds)


def plays_no_part(project: Project, driver: Driver, measure: MapMeasure) -> bool:
    """Whether the measure does not depend on the driver."""
    if driver == "rate" and measure in ("npv", "staged", "saving", "dearest_year"):
        return project.market.has_fixed_wacc  # they feel it only through the WACC
    return measure not in DRIVERS[driver].counts_in
