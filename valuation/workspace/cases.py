"""The two forms of a saved scenario: a copy of a whole case, or its changes to the plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias, get_args

from valuation import checks
from valuation.checks import InputError
from valuation.financing.borrowing import Funding, fitted_funding
from valuation.grantor.decision import Decision
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.levels import check_level
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs

# The market's drivers that a variation can move. They are part of the saved format.
VariedDriver: TypeAlias = Literal["rate", "wacc", "volatility", "forecast_error"]
VARIED_DRIVERS: tuple[VariedDriver, ...] = get_args(VariedDriver)


@dataclass(frozen=True)
class Scenario:
    """A whole case. ``factor`` multiplies its rewards, for a judgement that no measure holds."""

    name: str
    project: Project
    factor: float = 1.0
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    funding: Funding | None = None

    def __post_init__(self) -> None:
        _check_name_and_factor(self)

    @property
    def case(self) -> Project:
        """What its results are of: the project, with the what-ifs."""
        return apply_what_ifs(self.project, self.what_ifs)

    @property
    def case_funding(self) -> Funding | None:
        """The funding, fitted to the years that the what-ifs leave."""
        if self.funding is None:
            return None
        return fitted_funding(self.funding, self.project, self.case)

    @property
    def decision(self) -> Decision:
        """The grantor's figures for the case."""
        return Decision(self.case, self.case_funding)

    def is_same_case(self, other: "Scenario") -> bool:
        """Whether they have the same results. Names and factors do not count."""
        mine = (self.project, self.funding, self.what_ifs.levels, self.case)
        theirs = (other.project, other.funding, other.what_ifs.levels, other.case)
        return mine == theirs

    def is_same_bid(self, other: "Scenario") -> bool:
        """Whether they differ only in what may befall the project."""
        mine = self.project
        other_in_this_market = replace(other.project, market=mine.market, grantor=mine.grantor)
        return (
            mine == other_in_this_market
            and self.funding == other.funding
            and self.what_ifs.tariff == other.what_ifs.tariff
        )


@dataclass(frozen=True)
class MarketLevel:
    """The headline level, as a fraction, to which a variation moves one of the market's drivers."""

    driver: VariedDriver
    level: float

    def __post_init__(self) -> None:
        check_level(self.driver, self.level)


@dataclass(frozen=True)
class Variation:
    """A scenario that is stored as its changes to the plan, and so follows the plan."""

    name: str
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    market: Sequence[MarketLevel] = ()
    factor: float = 1.0

    def __post_init__(self) -> None:
        checks.settle(self, market=tuple(self.market))
        _check_name_and_factor(self)

    def of(self, plan: Project, funding: Funding | None) -> Scenario:
        """The whole case that these changes make of this plan."""
        market = plan.market
        for change in self.market:
            market = market.with_headline(change.driver, change.level)
        project = replace(plan, market=market) if self.market else plan
        return Scenario(
            self.name, project, factor=self.factor, what_ifs=self.what_ifs, funding=funding
        )


class SavedCases(NamedTuple):
    """The scenarios or bids that can be valued, and by name why each other cannot."""

    usable: list[Scenario]
    faults: dict[str, str]


def _check_name_and_factor(scenario: Scenario | Variation) -> None:
    checks.settle(scenario, name=checks.label("A scenario's name", scenario.name))
    checks.number(f"The factor of {scenario.name}", scenario.factor, 0, 100)


def check_comparable(scenarios: Sequence[Scenario]) -> None:
    """Refuse scenarios that are not all in one currency and unit."""
    if not scenarios:
        return
    first, *others = scenarios
    for other in others:
        same_currency = first.project.currency == other.project.currency
        same_unit = first.project.unit == other.project.unit
        if not (same_currency and same_unit):
            raise InputError(
                f"“{first.name}” and “{other.name}” are in different currencies or units, "
                "so their amounts cannot be compared. Restate one of them, or remove it."
            )
