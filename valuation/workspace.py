"""Everything that an analyst has set on every page: what a project file holds.

A setting that is None follows the project until the analyst chooses it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, get_args

from valuation import checks
from valuation.checks import InputError, settle
from valuation.financing.bids import check_target
from valuation.financing.borrowing import Funding
from valuation.financing.debt_tree import TreeFactors
from valuation.financing.loans import DebtLayers, LoanTerms, factors_from_history
from valuation.financing.rate_risk import DEFAULT_DRAWS, MAX_DRAWS, check_confidence, check_shift
from valuation.financing.trades import Margin, Trade
from valuation.financing.usual_debt import debt_layers, default_loan_terms, matching_swaps
from valuation.model.drivers import Swings
from valuation.model.edits import rename_cost_line, rename_phase, replace_flows, shift_calendar
from valuation.model.grid import Axis, check_different, default_axis
from valuation.model.history import PriceHistory, YieldHistory
from valuation.model.levels import Driver, Measure, canonical, current_level, shown_drivers
from valuation.model.negotiation import check_cut
from valuation.model.policy import DEFAULT_PATHS, DEFAULT_SEED, check_simulation
from valuation.model.project import Project
from valuation.model.what_ifs import WhatIfs, apply_what_ifs
from valuation.picks import Origin
from valuation.scoring import SIDES, Criterion, Scenario

FinancingPart: TypeAlias = Literal["debt_layers", "rate_risk", "hedge_exposure"]
FINANCING_PARTS: tuple[FinancingPart, ...] = get_args(FinancingPart)

_MAX_SCENARIOS = 12
_MAX_LINES = 50


@dataclass(frozen=True)
class SensitivitySettings:
    measure: Measure = "compound"
    rows: Driver = "rate"
    columns: Driver = "volatility"
    ranges: Sequence[Axis] = ()
    swings: Swings = field(default_factory=Swings)

    def __post_init__(self) -> None:
        settle(self, ranges=tuple(self.ranges))
        for axis in self.ranges:
            if len(axis.levels) < 2:
                raise InputError(f"The {axis.driver} range must span at least one step.")
        check_different(self.rows, self.columns)


@dataclass(frozen=True)
class SimulationSettings:
    paths: int = DEFAULT_PATHS
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        check_simulation(self.paths, self.seed)


@dataclass(frozen=True)
class EstimateSettings:
    """The volatility estimate. No history means the published example."""

    history: PriceHistory | None = None
    drop_outliers: bool = False
    drop_gaps: bool = False
    unlever: bool = False
    equity: float = 100.0
    debt: float = 50.0
    debt_years: float = 5.0

    def __post_init__(self) -> None:
        checks.positive("The market value of equity", self.equity)
        checks.number("The debt", self.debt, 0)
        checks.positive("The debt's maturity in years", self.debt_years)


@dataclass(frozen=True)
class Targets:
    """What to solve for: a trade against this cut in the tariff, and a bid with this return."""

    tariff_cut: float = 0.05
    equity_irr: float = 0.12

    def __post_init__(self) -> None:
        check_cut(self.tariff_cut)
        check_target(self.equity_irr)


@dataclass(frozen=True)
class DebtSettings:
    terms: LoanTerms | None = None
    tree: Literal["volatility", "history", "entered"] = "volatility"
    history: PriceHistory | None = None
    factors: TreeFactors = field(default_factory=lambda: TreeFactors(1.1, 1.1, 0.5))


@dataclass(frozen=True)
class RateRiskSettings:
    """No history means the simulated sample."""

    measure: Measure = "compound"
    shift: float = 0.01
    history: YieldHistory | None = None
    confidence: float = 0.995
    components: int = 3
    draws: int = DEFAULT_DRAWS
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        check_shift(self.shift)
        check_confidence(self.confidence)
        checks.whole("The number of components", self.components, 1, 60)
        check_simulation(self.draws, self.seed, MAX_DRAWS)


@dataclass(frozen=True)
class HedgeSettings:
    """``collateral`` is all that the bank holds, the margin's independent collateral included."""

    trades: Sequence[Trade] | None = None
    collateral: float = 0.0
    margined: bool = False
    margin: Margin = field(default_factory=Margin)

    def __post_init__(self) -> None:
        checks.number("The collateral", self.collateral)
        if self.trades is not None:
            settle(self, trades=tuple(self.trades))
            checks.whole("The number of trades", len(self.trades), 0, _MAX_LINES)

    @property
    def agreement(self) -> Margin | None:
        return self.margin if self.margined else None

    @property
    def independent_collateral(self) -> float:
        return self.margin.independent_collateral

    @property
    def variation_margin(self) -> float:
        return self.collateral - self.independent_collateral

    def holding(self, variation_margin: float, independent_collateral: float) -> "HedgeSettings":
        margin = replace(self.margin, independent_collateral=independent_collateral)
        return replace(self, collateral=variation_margin + independent_collateral, margin=margin)


@dataclass(frozen=True)
class Workspace:
    project: Project
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    sensitivity: SensitivitySettings = field(default_factory=SensitivitySettings)
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    estimate: EstimateSettings = field(default_factory=EstimateSettings)
    scenarios: Sequence[Scenario] = ()
    criteria: Sequence[Criterion] = SIDES["public"]
    funding: Funding | None = None
    targets: Targets = field(default_factory=Targets)
    debt: DebtSettings = field(default_factory=DebtSettings)
    rate_risk: RateRiskSettings = field(default_factory=RateRiskSettings)
    hedges: HedgeSettings = field(default_factory=HedgeSettings)
    reported: Sequence[FinancingPart] = ()
    origin: Origin | None = None

    def __post_init__(self) -> None:
        for name in ("scenarios", "criteria", "reported"):
            settle(self, **{name: tuple(getattr(self, name))})
        checks.whole("The number of scenarios", len(self.scenarios), 0, _MAX_SCENARIOS)
        checks.whole("The number of score lines", len(self.criteria), 1, _MAX_LINES)
        checks.distinct("scenarios", [scenario.name for scenario in self.scenarios])

    @property
    def case(self) -> Project:
        """What the results are of: the plan, with the what-ifs."""
        return apply_what_ifs(self.project, self.what_ifs)

    def level(self, driver: Driver) -> float:
        """Where the case lies on a driver's axis."""
        held = self.what_ifs.levels.get(canonical(driver))
        return held or current_level(self.project, driver)

    def axis(self, driver: Driver) -> Axis:
        chosen = [axis for axis in self.sensitivity.ranges if axis.driver == driver]
        return chosen[0] if chosen else default_axis(self.project, driver, self.level(driver))

    @property
    def delay_from(self) -> int:
        return self.what_ifs.first_delayed(self.project)

    def on_time(self, *also: Driver) -> Project:
        """The case without its delay, which would cut off years that a longer concession has."""
        return apply_what_ifs(self.project, self.what_ifs.without("delay", *also))

    @property
    def delay(self) -> dict[str, Any]:
        """The arguments that put the delay back."""
        return {"delay_from": self.delay_from, "delay": self.what_ifs.delay}

    @property
    def case_funding(self) -> Funding | None:
        return self.as_scenario("Now").case_funding

    def with_terms(self, project: Project) -> "Workspace":
        """Take the project with other terms. An axis goes with its term, and defaults follow."""
        changed, usual = replace(self, project=project), Workspace(project)
        axes = {self.sensitivity.rows, self.sensitivity.columns}
        if axes & set(shown_drivers(self.project)) - set(shown_drivers(project)):
            rows, columns = usual.sensitivity.rows, usual.sensitivity.columns
            changed = replace(
                changed, sensitivity=replace(self.sensitivity, rows=rows, columns=columns)
            )
        if project.has_terms == self.project.has_terms:
            return changed
        if project.has_terms:
            return changed.led_by_terms()
        return changed._measuring("contract", usual.sensitivity.measure)

    def led_by_terms(self) -> "Workspace":
        """The compound and the linked value leave terms out, so the contract value is shown."""
        criteria = [
            replace(line, metric="contract_value") if line.metric == "linked_value" else line
            for line in self.criteria
        ]
        return replace(self._measuring("compound", "contract"), criteria=criteria)

    def _measuring(self, old: Measure, new: Measure) -> "Workspace":
        changed: dict[str, Any] = {
            name: replace(getattr(self, name), measure=new)
            for name in ("sensitivity", "rate_risk")
            if getattr(self, name).measure == old
        }
        return replace(self, **changed)

    def as_scenario(self, name: str, factor: float = 1.0) -> Scenario:
        return Scenario(name, self.project, factor, self.what_ifs, self.funding)

    def is_saved_as_scenario(self) -> bool:
        return any(saved == self.as_scenario(saved.name, saved.factor) for saved in self.scenarios)

    def with_scenario(self, name: str) -> "Workspace":
        return replace(self, scenarios=[*self.scenarios, self.as_scenario(name)])

    def with_scenarios_named(self, names: Sequence[str]) -> "Workspace":
        """Without the others, which may hold a rival's bid."""
        saved = [scenario.name for scenario in self.scenarios]
        if unknown := [name for name in names if name not in saved]:
            known = ", ".join(f"“{name}”" for name in saved) or "none"
            raise InputError(f"No scenario is named “{unknown[0]}”. The project has {known}.")
        return replace(self, scenarios=[s for s in self.scenarios if s.name in names])

    def showing(self, scenario: Scenario) -> "Workspace":
        """With this scenario as the current case."""
        changed = self.with_terms(scenario.project)
        return replace(changed, what_ifs=scenario.what_ifs, funding=scenario.funding)

    def with_phase_named(self, index: int, name: str) -> "Workspace":
        """Rename a phase, and every setting that refers to it."""
        project = rename_phase(self.project, index, name)
        old, new = self.project.phases[index].name, project.phases[index].name
        delay_from = new if self.what_ifs.delay_from == old else self.what_ifs.delay_from
        what_ifs = replace(self.what_ifs, delay_from=delay_from)
        origin = self.origin and replace(
            self.origin,
            picks=[replace(p, phase=new) if p.phase == old else p for p in self.origin.picks],
        )
        return replace(self, project=project, what_ifs=what_ifs, origin=origin)

    def with_cost_line_named(self, index: int, line: int, name: str) -> "Workspace":
        """Rename a cost line, in the file's next version too."""
        phase, project = (
            self.project.phases[index],
            rename_cost_line(self.project, index, line, name),
        )
        old, costs = phase.costs[line], project.phases[index].costs
        origin = self.origin and replace(
            self.origin,
            picks=[
                replace(pick, name=costs[line].name)
                if (pick.phase, pick.name) == (phase.name, old.name)
                else pick
                for pick in self.origin.picks
            ],
        )
        return replace(self, project=project, origin=origin)

    def with_calendar_from(self, year: int) -> "Workspace":
        """Relabel every date, those of the file's next version too."""
        years = year - self.project.first_year
        origin = self.origin and replace(self.origin, shift=self.origin.shift + years)
        return replace(self, project=shift_calendar(self.project, years), origin=origin)

    def with_flows_of(self, imported: "Workspace") -> "Workspace":
        """Take the next version of the cash flows, and keep the gates, the market and the rest."""
        if self.origin and self.origin.shift:
            start = imported.project.first_year + self.origin.shift
            # Once the file itself has calendar years, a move from counted ones no longer applies.
            if abs(start - self.project.first_year) < checks.MAX_YEARS:
                imported = imported.with_calendar_from(start)
        project = replace_flows(self.project, imported.project)
        return replace(self, project=project, origin=imported.origin)

    def with_axis(self, axis: Axis) -> "Workspace":
        others = [other for other in self.sensitivity.ranges if other.driver != axis.driver]
        return replace(self, sensitivity=replace(self.sensitivity, ranges=[*others, axis]))

    def prices(self) -> PriceHistory | None:
        """The history that the debt tree is estimated from: its own, or the market page's."""
        return self.debt.history or self.estimate.history

    def loan_terms(self) -> LoanTerms:
        return self.debt.terms or default_loan_terms(self.case, self.case_funding)

    def loans(self) -> DebtLayers:
        terms, factors = self.loan_terms(), None
        if self.debt.tree == "entered":
            factors = self.debt.factors
        elif self.debt.tree == "history":
            history = self.prices()
            if history is None:
                raise InputError("Upload a history of income or prices to estimate the tree from.")
            factors = factors_from_history(history, terms.periods_per_year)
        return debt_layers(self.case, terms, factors)

    def trades(self) -> Sequence[Trade]:
        if self.hedges.trades is not None:
            return self.hedges.trades
        return matching_swaps(self.case, self.case_funding, self.debt.terms)
