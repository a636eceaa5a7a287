"""What is set on each page. A setting that is None follows the project until it is chosen."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from valuation import checks
from valuation.checks import InputError, settle
from valuation.financing.bids import check_target
from valuation.financing.debt_tree import TreeFactors
from valuation.financing.loans import LoanTerms
from valuation.financing.rate_risk import DEFAULT_DRAWS, MAX_DRAWS, check_confidence, check_shift
from valuation.financing.trades import Margin, Trade
from valuation.model.contract.negotiation import check_cut
from valuation.model.engine.simulation import DEFAULT_PATHS, DEFAULT_SEED, check_simulation
from valuation.model.history.series import MAX_MATURITIES, PriceHistory, YieldHistory
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.measures import MEASURES, MapMeasure, Measure
from valuation.model.sensitivity.axes import Axis, check_different
from valuation.model.sensitivity.tornado import Swings

MAX_LINES = 50


@dataclass(frozen=True)
class SensitivitySettings:
    """The heatmap and the tornado. A driver with no axis in ``ranges`` has its usual one."""

    measure: MapMeasure = "staged"
    rows: Driver = "rate"
    columns: Driver = "volatility"
    ranges: Sequence[Axis] = ()
    swings: Swings = field(default_factory=Swings)

    def __post_init__(self) -> None:
        settle(self, ranges=tuple(self.ranges))
        for axis in self.ranges:
            if len(axis.levels) < 2:
                raise InputError(f"The {axis.name} must span at least one step.")
        check_different(self.rows, self.columns)

    @property
    def value(self) -> Measure:
        """The tornado's measure: the heatmap's if that is a concessionaire's value, else staged."""
        return self.measure if self.measure in MEASURES else "staged"


@dataclass(frozen=True)
class SimulationSettings:
    """The size and seed of the simulations of demand."""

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
    """The debt layers. ``tree`` says where the tree's moves come from.

    They follow the market's volatility, or the ``history``, or are the ``factors`` as entered.
    """

    terms: LoanTerms | None = None
    tree: Literal["volatility", "history", "entered"] = "volatility"
    history: PriceHistory | None = None
    factors: TreeFactors = field(
        default_factory=lambda: TreeFactors(income_up=1.1, asset_up=1.1, up_probability=0.5)
    )


@dataclass(frozen=True)
class RateRiskSettings:
    """No history means the simulated sample."""

    measure: Measure = "staged"
    shift: float = 0.01
    history: YieldHistory | None = None
    confidence: float = 0.995
    components: int = 3
    draws: int = DEFAULT_DRAWS
    seed: int = DEFAULT_SEED

    def __post_init__(self) -> None:
        check_shift(self.shift)
        check_confidence(self.confidence)
        checks.whole("The number of components", self.components, 1, MAX_MATURITIES)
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
            checks.whole("The number of trades", len(self.trades), 0, MAX_LINES)

    @property
    def agreement(self) -> Margin | None:
        """The margin agreement, if it is in force. Its terms are kept while it is not."""
        return self.margin if self.margined else None

    @property
    def independent_collateral(self) -> float:
        return self.margin.independent_collateral

    @property
    def variation_margin(self) -> float:
        """The part of the collateral that follows the trades' market value."""
        return self.collateral - self.independent_collateral

    def holding(self, variation_margin: float, independent_collateral: float) -> "HedgeSettings":
        """With these two parts of the collateral, which is saved as their total."""
        margin = replace(self.margin, independent_collateral=independent_collateral)
        return replace(self, collateral=variation_margin + independent_collateral, margin=margin)
