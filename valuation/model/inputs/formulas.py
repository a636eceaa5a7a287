"""Which of a phase's amounts follow a formula or the forecast, and which are typed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from valuation.checks import Floats
from valuation.model.inputs.assumptions import Assumptions, Computed, Formula, Prices
from valuation.model.inputs.kinds import LineKind
from valuation.model.inputs.phase import FIXED_REVENUE, REVENUE, Phase
from valuation.model.inputs.project import Project

_LARGE = 100  # from this size, an amount may have been saved as a whole number
_PRICED_AS: dict[LineKind, Formula] = {"revenue": "sales", "fixed_revenue": "payment"}


def prices_of(project: Project) -> Prices:
    """By default those of the signing year, with no inflation."""
    return project.prices or Prices(project.signing_year)


def assumptions_of(project: Project, phase: Phase) -> Assumptions:
    """By default empty ones, with building in the year after the gate."""
    years = project.years
    return phase.assumptions or Assumptions(min(max(phase.decision_year + 1, years[0]), years[-1]))


def price_index(project: Project, phase: Phase, kind: LineKind) -> Floats:
    """The prices of a phase's amounts of this kind in each year, to any scale."""
    formula = _PRICED_AS.get(kind, "capital")
    prices = prices_of(project)
    if prices.indexed_share(formula) == 1:  # the year then sets only the scale, and may be far off
        prices = replace(prices, year=project.first_year)
    return assumptions_of(project, phase).index(formula, prices, project.years)


def computed_amounts(project: Project, phase: Phase) -> dict[Formula, Floats]:
    """What each formula gives, whether or not a line takes it."""
    return assumptions_of(project, phase).amounts(prices_of(project), project.years)


def agreeing(amounts: Sequence[float], computed: Floats) -> NDArray[np.bool_]:
    """Large amounts may have been saved as whole numbers."""
    rounded = (computed >= _LARGE) & (computed.round() == amounts)
    return np.asarray(rounded | np.isclose(amounts, computed, rtol=1e-12, atol=0))


def typed_over(project: Project, phase: Phase) -> list[Computed]:
    """The computed lines. Any amount that is not its formula's counts as typed, however it came."""
    amounts = computed_amounts(project, phase) if phase.computed else {}

    def differing(link: Computed) -> list[int]:
        same = agreeing(phase.lines[link.line], amounts[link.formula])
        return [year for year, agrees in zip(project.years, same, strict=True) if not agrees]

    return [replace(c, typed_years=[*c.typed_years, *differing(c)]) for c in phase.computed]


class Price(NamedTuple):
    """A tariff a unit, or the fixed payment a year with every phase built, in the prices' year."""

    kind: Literal["tariff", "payment"]
    amount: float


def quoted_price(project: Project) -> Price | None:
    """The one price in which a change to all revenue can be stated, if the project has one.

    Some years of its lines may have been typed over.
    """
    if demand := project.shared_demand:
        first = int(np.argmax(np.array(demand.volumes) > 0))
        index = assumptions_of(project, project.phases[0]).index(
            "sales", prices_of(project), project.years
        )
        tariff = demand.assumed.tariff if demand.assumed else demand.tariffs[first] / index[first]
        return Price("tariff", float(f"{tariff:.12g}")) if tariff else None
    if project.flows.revenue.any():
        tariffs = {
            _assumed(phase, REVENUE).tariff for phase in project.phases if any(phase.revenue)
        }
        return Price("tariff", tariffs.pop()) if len(tariffs) == 1 and all(tariffs) else None
    payments = [
        _assumed(phase, FIXED_REVENUE).payment or _level_amount(phase.fixed_revenue)
        for phase in project.phases
        if any(phase.fixed_revenue)
    ]
    return Price("payment", sum(payments)) if payments and all(payments) else None


def _assumed(phase: Phase, line: str) -> Assumptions:
    """The assumptions that a line of revenue follows. They are empty if it is typed."""
    link = (line, "sales" if line == REVENUE else "payment")
    follows = link in [(own.line, own.formula) for own in phase.computed]
    return phase.assumptions if phase.assumptions and follows else Assumptions(phase.decision_year)


def _level_amount(amounts: Sequence[float]) -> float:
    """The amount of a line that has the same in every year with any, or else zero."""
    different = set(amounts) - {0.0}
    return different.pop() if len(different) == 1 else 0.0


def unit_tariff(project: Project) -> float:
    """The one price from which all revenue that follows demand is computed, or zero."""
    if project.shared_demand:
        return project.shared_demand.assumed.tariff if project.shared_demand.assumed else 0.0
    price = quoted_price(project)
    earning = [phase for phase in project.phases if any(phase.revenue)]
    is_computed = all(Computed(REVENUE, "sales") in typed_over(project, own) for own in earning)
    return price.amount if price and earning and is_computed else 0.0


def forecast_lines(project: Project, phase: Phase) -> list[str]:
    """The names of a phase's lines that follow the one demand, and so cannot be typed."""
    if not project.shared_demand:
        return []
    return [name for name, kind in phase.kinds.items() if kind in ("revenue", "variable")]
