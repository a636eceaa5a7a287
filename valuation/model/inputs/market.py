"""The market that a concession is valued in. Rates are yearly fractions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from valuation.checks import Floats, fraction, number, one_of, settle
from valuation.model.inputs.definitions import Definition, Limits
from valuation.model.inputs.drivers import CAPITAL_ERROR, DRIVERS, MARKET_DRIVERS
from valuation.pricing.curves import StepCurve, ZeroCurve

# A curve is summed up, and moved, by its level over this many years.
HEADLINE_YEARS = 10.0

WACC_PART_LIMITS = {
    "slope": Limits(0, 3),
    "gearing": Limits(0, 1),
    "debt_spread": Limits(0, 0.5),
    "tax": Limits(0, 1),
    "beta": Limits(0, 10),
    "market_premium": Limits(0, 0.5),
}
_FIELDS: dict[str, Definition] = {driver: DRIVERS[driver] for driver in MARKET_DRIVERS}
_FIELDS["capital_error"] = CAPITAL_ERROR


def log_variance(error: ArrayLike) -> Floats:
    """The variance of ln X, for a lognormal X with a mean of one and this standard deviation."""
    return np.asarray(np.log1p(np.square(error)))


def _check_points(field: str, times: Sequence[float], levels: Sequence[float], where: str) -> None:
    low, high = _FIELDS[field].limits
    for time, level in zip(times, levels, strict=True):
        if not low <= level <= high:  # naming each point of a long curve is slow
            _FIELDS[field].checked(level, where.format(time))


@dataclass(frozen=True)
class WaccLine:
    """A WACC that follows the risk-free rate.

    Parameters
    ----------
    intercept : float, -0.1 to 1
        The WACC at a rate of zero, as a yearly fraction.
    slope : float, 0 to 3
        Points of WACC for each point of rate.

    Raises
    ------
    InputError
        If either is outside its limits.

    Notes
    -----
    With z(t) the zero rate to time t::

        WACC(t) = intercept + slope × z(t)
    """

    intercept: float
    slope: float

    def __post_init__(self) -> None:
        fraction("The WACC line's intercept", self.intercept, *_FIELDS["wacc"].limits)
        number("The WACC line's slope", self.slope, *WACC_PART_LIMITS["slope"])


@dataclass(frozen=True)
class WaccBuildUp:
    """A WACC from the costs of debt and of equity. Rates are yearly fractions.

    Parameters
    ----------
    gearing : float, 0 to 1
        Debt's share of all capital.
    debt_spread : float, 0 to 0.5
        What lenders ask above the risk-free rate.
    tax : float, 0 to 1
        The rate at which interest saves tax.
    beta : float, 0 to 10
        Of equity.
    market_premium : float, 0 to 0.5
        What the market earns above the risk-free rate.

    Raises
    ------
    InputError
        If a part is outside its limits.

    Notes
    -----
    With r the risk-free rate, and equity priced by the capital asset pricing model::

        WACC = gearing (r + debt_spread)(1 - tax) + (1 - gearing)(r + beta × market_premium)
    """

    gearing: float = 0.6
    debt_spread: float = 0.02
    tax: float = 0.2
    beta: float = 1.2
    market_premium: float = 0.06

    def __post_init__(self) -> None:
        fraction("Gearing", self.gearing, *WACC_PART_LIMITS["gearing"])
        fraction("The debt spread", self.debt_spread, *WACC_PART_LIMITS["debt_spread"])
        fraction("The tax rate", self.tax, *WACC_PART_LIMITS["tax"])
        number("Beta", self.beta, *WACC_PART_LIMITS["beta"])
        fraction("The market premium", self.market_premium, *WACC_PART_LIMITS["market_premium"])

    def line(self) -> WaccLine:
        """The same WACC, as a line in the risk-free rate."""
        debt = self.gearing * (1 - self.tax)
        equity = 1 - self.gearing
        premium = debt * self.debt_spread + equity * self.beta * self.market_premium
        return WaccLine(premium, debt + equity)


@dataclass(frozen=True)
class Market:
    """The rates and the uncertainty that a concession is valued with. All are fractions.

    Parameters
    ----------
    rate : float, -0.1 to 0.5, or ZeroCurve
        The risk-free rate a year, compounded continuously.
    wacc : float, -0.1 to 1, or WaccLine or WaccBuildUp
        The nominal discount rate of the NPV and the staged value, compounded yearly.
    volatility : float, 0 to 3, or StepCurve
        The standard deviation of a year's change in ln demand.
    payout : float, -0.1 to 0.5, or StepCurve
        In the published method, the value that a phase loses for each year of waiting, continuous.
    cost_growth : {"wacc", "risk_free"}
        The rate at which the published method rolls fixed costs up to their year.
    forecast_error : float, 0 to 3
        The standard deviation of demand when the first phase opens, as a share of plan.
    capital_error : float, 0 to 3
        That of each phase's capital cost. It widens the outcomes, and changes no value.

    Raises
    ------
    InputError
        If a level, a point of a curve or the WACC that follows from them is outside its limits.
    """

    rate: float | ZeroCurve = 0.04
    wacc: float | WaccLine | WaccBuildUp = 0.08
    volatility: float | StepCurve = 0.20
    payout: float | StepCurve = 0.0
    cost_growth: Literal["wacc", "risk_free"] = "wacc"
    forecast_error: float = 0.0
    capital_error: float = 0.0

    def __post_init__(self) -> None:
        if isinstance(self.rate, ZeroCurve):
            _check_points("rate", self.rate.maturities, self.rate.rates, " at {:g} years")
            _FIELDS["rate"].checked(
                self.rate.forwards().values[-1], " beyond the curve's last point"
            )
        else:
            settle(self, rate=_FIELDS["rate"].checked(self.rate))
        for field in ("volatility", "payout"):
            level = getattr(self, field)
            if isinstance(level, StepCurve):
                _check_points(field, level.times, level.values, " up to year {:g}")
            else:
                settle(self, **{field: _FIELDS[field].checked(level)})
        if isinstance(self.wacc, WaccLine | WaccBuildUp):
            _FIELDS["wacc"].checked(self.headline("wacc"), " that follows from this rate")
        else:
            settle(self, wacc=_FIELDS["wacc"].checked(self.wacc))
        one_of("cost_growth", self.cost_growth, ("wacc", "risk_free"))
        for field in ("forecast_error", "capital_error"):
            settle(self, **{field: _FIELDS[field].checked(getattr(self, field))})

    @property
    def wacc_line(self) -> WaccLine:
        """Any of the three kinds of WACC, as a line. A fixed one has no slope."""
        if isinstance(self.wacc, WaccBuildUp):
            return self.wacc.line()
        return self.wacc if isinstance(self.wacc, WaccLine) else WaccLine(self.wacc, 0.0)

    @property
    def has_fixed_wacc(self) -> bool:
        return self.wacc_line.slope == 0

    def zero_rates(self, times: ArrayLike) -> Floats:
        """The risk-free rate from now to each time, in years."""
        if isinstance(self.rate, ZeroCurve):
            return self.rate.zero_rates(times)
        return np.full(np.shape(times), self.rate)

    def wacc_at(self, zero_rates: Floats) -> Floats:
        """The WACC that goes with each of these risk-free rates."""
        line = self.wacc_line
        return line.intercept + line.slope * zero_rates

    def variances(self, times: ArrayLike) -> Floats:
        """The variance of ln demand that volatility has brought by each time."""
        return _integral(self.volatility, times, power=2)

    def leakage(self, times: ArrayLike) -> Floats:
        """The payout accumulated up to each time."""
        return _integral(self.payout, times, power=1)

    def varies(self, field: str) -> bool:
        """Whether ``rate``, ``wacc``, ``volatility`` or ``payout`` changes with maturity."""
        if field == "wacc":
            return self.varies("rate") and not self.has_fixed_wacc
        return isinstance(getattr(self, field), StepCurve | ZeroCurve)

    def headline(self, field: str) -> float:
        """One number for a field: itself if flat, otherwise its level over HEADLINE_YEARS."""
        if field == "wacc":
            return float(self.wacc_at(self.zero_rates(HEADLINE_YEARS)))
        if not self.varies(field):
            return float(getattr(self, field))
        if field == "rate":
            return float(self.zero_rates(HEADLINE_YEARS))
        if field == "volatility":
            return float(np.sqrt(self.variances(HEADLINE_YEARS) / HEADLINE_YEARS))
        return float(self.leakage(HEADLINE_YEARS) / HEADLINE_YEARS)

    def with_headline(self, field: str, level: float) -> "Market":
        """Move a headline: rates shift in parallel, volatilities scale, a WACC becomes fixed."""
        level = _FIELDS[field].checked(level)
        moved: dict[str, Any] = {field: self._moved(field, level)}
        return replace(self, **moved)

    def _moved(self, field: str, level: float) -> float | ZeroCurve | StepCurve:
        curve = getattr(self, field)
        now = self.headline(field)
        if isinstance(curve, ZeroCurve):
            return curve.shifted(level - now)
        if isinstance(curve, StepCurve) and field == "payout":
            return StepCurve(curve.times, [value + level - now for value in curve.values])
        if isinstance(curve, StepCurve) and now > 0:
            return StepCurve(curve.times, [value * level / now for value in curve.values])
        return level


def _integral(level: float | StepCurve, times: ArrayLike, power: int) -> Floats:
    if isinstance(level, StepCurve):
        return level.integral(times, power=power)
    return np.asarray(level**power * np.maximum(times, 0.0))
