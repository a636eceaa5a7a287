"""Everything that an analyst has set on every page: what a project file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from valuation import checks
from valuation.checks import InputError, settle
from valuation.financing.borrowing import Funding
from valuation.financing.loans import DebtLayers, LoanTerms, factors_from_history
from valuation.financing.trades import Trade
from valuation.financing.usual_debt import debt_layers, default_loan_terms, matching_swaps
from valuation.grantor.decision import Decision
from valuation.model.editing.edits import (
    rename_cost_line,
    rename_phase,
    replace_flows,
    shift_calendar,
)
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.history.series import PriceHistory
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import has_lines_for, shown_drivers
from valuation.model.inputs.market import Market
from valuation.model.inputs.measures import MEASURES, MapMeasure
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.axes import Axis, default_axis
from valuation.workspace.bids import MAX_BIDS, Bid
from valuation.workspace.cases import Scenario, Variation
from valuation.workspace.picks import Origin
from valuation.workspace.scoring import SIDES, Criterion
from valuation.workspace.set_aside import SetAside
from valuation.workspace.settings import (
    MAX_LINES,
    DebtSettings,
    EstimateSettings,
    HedgeSettings,
    RateRiskSettings,
    SensitivitySettings,
    SimulationSettings,
    Targets,
)

FinancingPart: TypeAlias = Literal["debt_layers", "rate_risk", "hedge_exposure"]
FINANCING_PARTS: tuple[FinancingPart, ...] = get_args(FinancingPart)

# Whose decision the brief, the stage and the reports answer.
Decider: TypeAlias = Literal["concessionaire", "grantor"]
DECIDERS: tuple[Decider, ...] = get_args(Decider)

MAX_SCENARIOS = 12


class HeatmapDrivers(NamedTuple):
    rows: Driver  # down the side
    columns: Driver  # along the bottom


@dataclass(frozen=True)
class Workspace:
    """``project`` is the plan. Its fields' names and order are the saved format."""

    project: Project
    what_ifs: WhatIfs = field(default_factory=WhatIfs)
    sensitivity: SensitivitySettings = field(default_factory=SensitivitySettings)
    simulation: SimulationSettings = field(default_factory=SimulationSettings)
    estimate: EstimateSettings = field(default_factory=EstimateSettings)
    scenarios: Sequence[Scenario] = ()  # those that are copies of a whole case
    criteria: Sequence[Criterion] = SIDES["public"]
    funding: Funding | None = None
    targets: Targets = field(default_factory=Targets)
    debt: DebtSettings = field(default_factory=DebtSettings)
    rate_risk: RateRiskSettings = field(default_factory=RateRiskSettings)
    hedges: HedgeSettings = field(default_factory=HedgeSettings)
    reported: Sequence[FinancingPart] = ()  # the financing pages that the reports include
    origin: Origin | None = None  # the file that the cash flows were imported from
    variations: Sequence[Variation] = ()  # the scenarios that follow the plan
    side: Decider = "concessionaire"
    bids: Sequence[Bid] = ()
    set_aside: SetAside = field(default_factory=SetAside)
    copied_from: str = ""  # the name of the saved copy that was made the plan, if one was

    def __post_init__(self) -> None:
        for name in ("scenarios", "variations", "criteria", "reported", "bids"):
            settle(self, **{name: tuple(getattr(self, name))})
        checks.whole("The number of scenarios", len(self.saved), 0, MAX_SCENARIOS)
        checks.whole("The number of score lines", len(self.criteria), 1, MAX_LINES)
        checks.label("The name of the plan's source", self.copied_from, optional=True)
        checks.one_of("side", self.side, DECIDERS)
        checks.whole("The number of bids", len(self.bids), 0, MAX_BIDS)
        checks.distinct("scenarios", [scenario.name for scenario in self.saved])
        names = [scenario.name for scenario in self.saved] + [bid.name for bid in self.bids]
        checks.distinct("bids or scenarios", names)

    @property
    def saved(self) -> list[Variation | Scenario]:
        """Every saved scenario, in the order in which pages list them."""
        return [*self.variations, *self.scenarios]

    @property
    def case(self) -> Project:
        """What the results are of: the plan, with the what-ifs."""
        return apply_what_ifs(self.project, self.what_ifs)

    @property
    def at_planned_tariff(self) -> Project:
        """The case without its tariff what-if, from which a tariff is measured."""
        return apply_what_ifs(self.project, self.what_ifs.without("tariff"))

    def level(self, driver: Driver) -> float:
        """Where the case lies on a driver's axis."""
        return self.what_ifs.level(self.project, driver)

    def axis(self, driver: Driver) -> Axis:
        """The range that was chosen for a driver, or else its usual one."""
        for chosen in self.sensitivity.ranges:
            if chosen.driver == driver:
                return chosen
        return default_axis(self.project, driver, self.level(driver))

    @property
    def wacc_stands_for_rate(self) -> bool:
        """With a fixed WACC, these measures do not depend on the risk-free rate."""
        feels_wacc_alone = self.sensitivity.measure in ("staged", "saving", "dearest_year")
        return feels_wacc_alone and self.project.market.has_fixed_wacc

    @property
    def heatmap_drivers(self) -> HeatmapDrivers:
        """Those that were chosen, with the WACC in the place of a rate that would move nothing."""
        chosen = HeatmapDrivers(self.sensitivity.rows, self.sensitivity.columns)
        if self.wacc_stands_for_rate and "wacc" not in chosen:
            if chosen.rows == "rate":
                return chosen._replace(rows="wacc")
            if chosen.columns == "rate":
                return chosen._replace(columns="wacc")
        return chosen

    @property
    def delay_from(self) -> int:
        """The index of the first phase that a postponement moves."""
        return self.what_ifs.first_delayed(self.project)

    def on_time(self, *also: Driver) -> Project:
        """The case without its delay, which would cut off years that a longer concession has.

        The what-ifs named in ``also`` are left out too.
        """
        return apply_what_ifs(self.project, self.what_ifs.without("delay", *also))

    @property
    def delay(self) -> dict[str, Any]:
        """The arguments that put the delay back."""
        return {"delay_from": self.delay_from, "delay": self.what_ifs.delay}

    @property
    def case_funding(self) -> Funding | None:
        """The funding, fitted to the years that the what-ifs leave."""
        return self.as_scenario("Now").case_funding

    @property
    def workable_funding(self) -> Funding | None:
        """The case's funding, unless its loans cannot be arranged."""
        return self.decision.workable_funding

    @property
    def decision(self) -> Decision:
        """The grantor's figures for the case."""
        return self.as_scenario("Now").decision

    def with_funding(self, funding: Funding | None) -> "Workspace":
        """A heatmap of the DSCR goes when the loans do."""
        changed = replace(self, funding=funding)
        if funding is None and self.sensitivity.measure == "least_dscr":
            return changed.with_heatmap(measure="staged")
        return changed

    def with_measure(self, measure: MapMeasure) -> "Workspace":
        """A measure that is no value of the concessionaire's leaves the published tables' axes."""
        usual = SensitivitySettings()
        is_untouched = (self.sensitivity.rows, self.sensitivity.columns) == (
            usual.rows,
            usual.columns,
        )
        if measure in MEASURES or not is_untouched or self.sensitivity.measure not in MEASURES:
            return self.with_heatmap(measure=measure)
        columns = "demand" if has_lines_for(self.project, "demand") else "capital"
        return self.with_heatmap(measure=measure, rows="tariff", columns=columns)

    def with_heatmap(self, **settings: Any) -> "Workspace":
        """With these fields of ``SensitivitySettings`` changed."""
        return replace(self, sensitivity=replace(self.sensitivity, **settings))

    def with_market(self, market: Market) -> "Workspace":
        """Give the plan this market. A curve or a formula that it replaces is set aside."""
        set_aside = self.set_aside.after_market(self.project.market, market)
        return replace(self, project=replace(self.project, market=market), set_aside=set_aside)

    def with_terms(self, project: Project) -> "Workspace":
        """Take the project with other terms. An axis goes when its term does."""
        changed = replace(self, project=project)
        measure = self.sensitivity.measure
        dropped = set(shown_drivers(self.project, measure)) - set(shown_drivers(project, measure))
        if self.sensitivity.rows in dropped or self.sensitivity.columns in dropped:
            usual = SensitivitySettings()
            changed = changed.with_heatmap(rows=usual.rows, columns=usual.columns)
        return changed

    def as_scenario(self, name: str, factor: float = 1.0) -> Scenario:
        """A copy of the current case."""
        return Scenario(
            name, self.project, factor=factor, what_ifs=self.what_ifs, funding=self.funding
        )

    def with_scenario(self, name: str) -> "Workspace":
        """With a copy of the current case saved under this name."""
        return replace(self, scenarios=[*self.scenarios, self.as_scenario(name)])

    def with_scenarios_named(self, names: Sequence[str], bids: Sequence[str] = ()) -> "Workspace":
        """What a report may hold: only these scenarios and bids, and no terms that are set aside.

        The others may hold a rival's terms.
        """
        _check_known("scenario", names, [scenario.name for scenario in self.saved])
        _check_known("bid", bids, [bid.name for bid in self.bids])
        return replace(
            self,
            scenarios=[each for each in self.scenarios if each.name in names],
            variations=[each for each in self.variations if each.name in names],
            bids=[each for each in self.bids if each.name in bids],
            set_aside=SetAside(valuation_year=self.set_aside.valuation_year),
        )

    def showing(self, scenario: Scenario) -> "Workspace":
        """With this scenario as the current case."""
        changed = self.with_terms(scenario.project).with_funding(scenario.funding)
        return replace(changed, what_ifs=scenario.what_ifs)

    def with_phase_named(self, index: int, name: str) -> "Workspace":
        """Rename a phase, and every setting that refers to it."""
        project = rename_phase(self.project, index, name)
        old = self.project.phases[index].name
        new = project.phases[index].name

        def renamed(what_ifs: WhatIfs) -> WhatIfs:
            return replace(what_ifs, delay_from=new) if what_ifs.delay_from == old else what_ifs

        what_ifs = renamed(self.what_ifs)
        variations = [replace(each, what_ifs=renamed(each.what_ifs)) for each in self.variations]
        origin = self.origin
        if origin:
            picks = [
                replace(pick, phase=new) if pick.phase == old else pick for pick in origin.picks
            ]
            origin = replace(origin, picks=picks)

        def with_new_name(earlier: Project) -> Project:
            names = [phase.name for phase in earlier.phases]
            can_follow = old in names and new.casefold() not in map(str.casefold, names)
            return rename_phase(earlier, names.index(old), new) if can_follow else earlier

        return replace(
            self,
            project=project,
            what_ifs=what_ifs,
            variations=variations,
            origin=origin,
            set_aside=self.set_aside.with_plans_edited(with_new_name),
        )

    def with_cost_line_named(self, index: int, line: int, name: str) -> "Workspace":
        """Rename a cost line of the phase at ``index``, in the file's next version too."""
        phase = self.project.phases[index]
        project = rename_cost_line(self.project, index, line, name)
        old = phase.costs[line].name
        new = project.phases[index].costs[line].name
        origin = self.origin
        if origin:
            picks = [
                replace(pick, name=new) if pick.phase == phase.name and pick.name == old else pick
                for pick in origin.picks
            ]
            origin = replace(origin, picks=picks)
        return replace(self, project=project, origin=origin)

    @property
    def original_year(self) -> int:
        """The year in which the plan was valued before ``valued_in`` moved it on."""
        signing_year = self.project.signing_year
        earlier = self.set_aside.valuation_year
        return signing_year if earlier is None else min(earlier, signing_year)

    def valued_in(self, year: int) -> "Workspace":
        """Move the valuation year. The actuals stay, and ``original_year`` is remembered."""
        project = replace(self.project, valuation_year=year)
        is_needed = self.original_year < project.signing_year
        earlier = self.original_year if is_needed else None
        return replace(
            self, project=project, set_aside=replace(self.set_aside, valuation_year=earlier)
        )

    def with_valuation_year(self, year: int) -> "Workspace":
        """As ``valued_in``, but a year before signing becomes the ``original_year`` itself."""
        moved = self.valued_in(year)
        if moved.project.is_running:
            return moved
        return replace(moved, set_aside=replace(moved.set_aside, valuation_year=None))

    def with_calendar_from(self, year: int) -> "Workspace":
        """Relabel every date, those of the file's next version too."""
        years = year - self.project.first_year
        origin = self.origin
        if origin:
            origin = replace(origin, shift=origin.shift + years)
        return replace(
            self,
            project=shift_calendar(self.project, years),
            origin=origin,
            set_aside=self.set_aside.with_calendar_shifted(years),
        )

    def with_flows_of(self, imported: "Workspace") -> "Workspace":
        """Take the next version of the cash flows, and keep the gates, the market and the rest."""
        if self.origin and self.origin.shift:
            start = imported.project.first_year + self.origin.shift
            # Once the file itself has calendar years, a move from counted ones no longer applies.
            if abs(start - self.project.first_year) < checks.MAX_YEARS:
                imported = imported.with_calendar_from(start)
        project = replace_flows(self.project, imported.project)
        set_aside = replace(self.set_aside, serving=None, forecast=None)
        return replace(self, project=project, origin=imported.origin, set_aside=set_aside)

    def with_axis(self, axis: Axis) -> "Workspace":
        """With this as its driver's range, whenever a heatmap has that driver."""
        others = [other for other in self.sensitivity.ranges if other.driver != axis.driver]
        return self.with_heatmap(ranges=[*others, axis])

    def prices(self) -> PriceHistory | None:
        """The history that the debt tree is estimated from: its own, or the market page's."""
        return self.debt.history or self.estimate.history

    def loan_terms(self) -> LoanTerms:
        """Those that were entered, or else those that follow the case and its funding."""
        if self.debt.terms:
            return self.debt.terms
        return default_loan_terms(self.case, self.case_funding)

    def loans(self) -> DebtLayers:
        """The senior and mezzanine loans, valued on the tree that was chosen."""
        terms = self.loan_terms()
        factors = None  # the tree then follows the market's volatility
        if self.debt.tree == "entered":
            factors = self.debt.factors
        elif self.debt.tree == "history":
            history = self.prices()
            if history is None:
                raise InputError("Upload a history of income or prices to estimate the tree from.")
            factors = factors_from_history(history, terms.periods_per_year)
        return debt_layers(self.case, terms, factors)

    def trades(self) -> Sequence[Trade]:
        """Those that were entered, or else the swaps that match the debt."""
        if self.hedges.trades is not None:
            return self.hedges.trades
        return matching_swaps(self.case, self.case_funding, self.debt.terms)


def _check_known(kind: str, names: Sequence[str], saved: Sequence[str]) -> None:
    if unknown := [name for name in names if name not in saved]:
        known = ", ".join(f"“{name}”" for name in saved) or "none"
        raise InputError(f"No {kind} is named “{unknown[0]}”. The project has {known}.")
