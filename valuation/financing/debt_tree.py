"""A senior and a mezzanine bullet loan on a binomial tree.

The method is that of Ho and Calero Cuervo (2020), doi:10.22158/jepf.v6n3p65.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.model.dcf import irr


@dataclass(frozen=True)
class TreeFactors:
    """One step's up moves of revenue and of the asset's value; a down move is the reciprocal."""

    income_up: float
    asset_up: float
    up_probability: float

    def __post_init__(self) -> None:
        checks.number("The up factor of revenue", self.income_up, 1, 25)
        checks.number("The up factor of the asset's value", self.asset_up, 1, 25)
        checks.fraction("The chance of an up move", self.up_probability, 0, 1)


@dataclass(frozen=True)
class Layers:
    """Each loan's share of the asset's value, and its yearly coupon."""

    senior_share: float
    senior_coupon: float
    mezzanine_share: float
    mezzanine_coupon: float

    def __post_init__(self) -> None:
        checks.fraction("The senior share", self.senior_share, 0, 10)
        checks.fraction("The mezzanine share", self.mezzanine_share, 0.001, 10)
        checks.fraction("The senior coupon", self.senior_coupon, 0, 1)
        checks.fraction("The mezzanine coupon", self.mezzanine_coupon, 0, 1)
        total = self.senior_share + self.mezzanine_share
        if total > 1 + 1e-12:
            raise InputError(
                f"The senior and mezzanine loans add up to {total * 100:g}% of the asset's value. "
                "Together they cannot exceed 100%."
            )


@dataclass(frozen=True, eq=False)
class LayerRisk:
    """Amounts of interest are yearly. Arrays have an entry for each step of the tree.

    The senior loan defaults when income is below ``senior_interest``, the mezzanine when it is
    below ``total_interest``. Their ``*_default`` arrays hold the chance of having done so by then.
    """

    senior_principal: float
    mezzanine_principal: float
    senior_interest: float
    total_interest: float
    senior_default: Floats
    mezzanine_default: Floats
    expected_flows: Floats
    mezzanine_yield: float
    default_spread: float
    repayment_shortfall: float  # the chance that the asset ends below the two principals


def factors_from_volatility(volatility: float, periods_per_year: int) -> TreeFactors:
    """Cox-Ross-Rubinstein steps, with the chance that keeps expected revenue on plan."""
    up = float(np.exp(volatility / np.sqrt(periods_per_year)))
    return TreeFactors(up, up, 1 / (1 + up))


def estimate_tree_factors(levels: ArrayLike) -> TreeFactors:
    """Factors from levels observed one tree step apart. Unchanged levels are not counted."""
    observed = checks.finite_list("levels", levels, minimum=1e-300)
    growth = observed[1:] / observed[:-1]
    ups, downs = growth[growth > 1], growth[growth < 1]
    if len(ups) < 2 or len(downs) < 2:
        raise InputError(
            f"The history is too short for this step: it has {len(ups)} rises and {len(downs)} "
            "falls, and needs two of each."
        )
    up = float(np.sqrt(ups.mean() / downs.mean()))
    return TreeFactors(up, up, len(ups) / (len(ups) + len(downs)))


def layer_risk(
    layers: Layers,
    factors: TreeFactors,
    *,
    asset_value: float,
    revenue: ArrayLike,
    costs: ArrayLike,
    periods_per_year: int,
    final_asset_value: float | None = None,
) -> LayerRisk:
    """``revenue`` and ``costs`` are yearly rates, one for each step; only revenue moves.

    ``final_asset_value`` is the centre of the asset's tree at maturity, by default ``asset_value``.
    """
    sales, spending = checks.finite_list("revenue", revenue), checks.finite_list("costs", costs)
    if len(sales) != len(spending):
        raise InputError(f"revenue has {len(sales)} steps but costs has {len(spending)}.")
    per_year = checks.whole("periods_per_year", periods_per_year, 1, 365)
    senior = layers.senior_share * checks.positive("The asset's value", asset_value)
    mezzanine = layers.mezzanine_share * asset_value
    if final_asset_value is not None:
        asset_value = checks.number("final_asset_value", final_asset_value, 0)
    senior_interest, coupon = senior * layers.senior_coupon, mezzanine * layers.mezzanine_coupon
    hurdles = np.array([[senior_interest if senior else -np.inf], [senior_interest + coupon]])

    # Rows: every path; those on which the senior, and the mezzanine, has never defaulted.
    chances = np.ones((3, 1))
    flows, defaults = np.empty(len(sales)), np.empty((2, len(sales)))
    for step in range(len(sales)):
        earlier, chances = chances, np.zeros((3, step + 2))
        chances[:, 1:] = earlier * factors.up_probability
        chances[:, :-1] += earlier * (1 - factors.up_probability)
        net_ups = np.arange(-step - 1, step + 2, 2)
        income = sales[step] * _power(factors.income_up, net_ups) - spending[step]
        covered = income >= hurdles
        chances[1:] *= covered
        defaults[:, step] = np.maximum(chances[0].sum() - chances[1:].sum(axis=1), 0)
        paid = np.clip(income - senior_interest, 0, coupon) / per_year
        flows[step] = chances[0] @ paid
    assets = asset_value * _power(factors.asset_up, net_ups)
    # A lender in default recovers no more than it is owed.
    recovered = np.clip(assets - senior, 0, mezzanine + coupon / per_year - paid)
    flows[-1] += chances[0] @ np.where(covered[1], mezzanine, recovered)
    expected_yield = max(irr([-mezzanine, *flows]), default=-1.0) * per_year
    return LayerRisk(
        senior_principal=senior,
        mezzanine_principal=mezzanine,
        senior_interest=senior_interest,
        total_interest=senior_interest + coupon,
        senior_default=defaults[0],
        mezzanine_default=defaults[1],
        expected_flows=flows,
        mezzanine_yield=expected_yield,
        default_spread=layers.mezzanine_coupon - expected_yield,
        repayment_shortfall=float(chances[0] @ (assets < senior + mezzanine)),
    )


def _power(factor: float, exponents: ArrayLike) -> Floats:
    return np.asarray(np.exp(np.minimum(np.log(factor) * np.asarray(exponents), 300)))
