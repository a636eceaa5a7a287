"""The terms that a concession is signed on. ``drivers`` declares each one's limits and effect."""

from dataclasses import dataclass

from valuation.checks import InputError, settle
from valuation.model.inputs.drivers import CONTRACT_DRIVERS, DRIVERS, LOSS_YEARS, PAYMENTS


def check_band(floor: float, cap: float) -> None:
    """Refuse a floor above the cap."""
    if floor > cap + 1e-12:
        raise InputError(
            f"The revenue floor, {floor * 100:g}% of plan, is above the cap, {cap * 100:g}%."
        )


@dataclass(frozen=True)
class Contract:
    """What the government and the concessionaire pay each other. The default has no term.

    Parameters
    ----------
    floor : float, 0 to 2
        The government tops each year's revenue that follows demand up to this share of its plan.
    cap : float, from the floor to 10, or None
        The share of each year's plan above which that revenue is shared. None is no cap.
    shared_above_cap : float, 0 to 1
        The government's share of the revenue above the cap.
    band_years : int, 0 to 150, or None
        The years that the floor and cap last, from each phase's first revenue. None is all years.
    royalty : float, 0 to 1
        The government's share of the revenue that follows demand, after the floor and cap.
    capital_grant : float, 0 to 1
        The government's share of every capital line, paid as it is spent.

    Raises
    ------
    InputError
        If a term is outside its limits, or the floor is above the cap.

    Notes
    -----
    With demand D as a share of plan, a year's revenue R in the band's years becomes::

        (1 - royalty) × R × (max(D, floor) - shared_above_cap × max(D - cap, 0))
    """

    floor: float = 0.0
    cap: float | None = None
    shared_above_cap: float = 1.0
    band_years: int | None = None
    royalty: float = 0.0
    capital_grant: float = 0.0

    def __post_init__(self) -> None:
        for term in CONTRACT_DRIVERS:
            settle(self, **{term: DRIVERS[term].settled(getattr(self, term))})
        if self.cap is not None:
            check_band(self.floor, self.cap)

    @property
    def has_floor(self) -> bool:
        return self.floor > 0 and self.band_years != 0

    @property
    def has_cap(self) -> bool:
        """Whether a cap takes anything."""
        return self.cap is not None and self.shared_above_cap > 0 and self.band_years != 0

    @property
    def has_band(self) -> bool:
        """Whether it has a floor or a cap."""
        return self.has_floor or self.has_cap

    @property
    def has_payments(self) -> bool:
        """Whether either party pays a share of a line, as with a royalty or a grant."""
        return any(getattr(self, term) for term in PAYMENTS)


@dataclass(frozen=True)
class OffPlan(Contract):
    """The contract of a what-if, whose lines hold ``demand`` times the demand that was signed."""

    demand: float = 1.0


@dataclass(frozen=True)
class Tax:
    """Income tax, with straight-line depreciation of capital.

    Parameters
    ----------
    rate : float, 0 to 1
        The share of each year's taxable profit.
    depreciation_years : int, 1 to 150
        Capital, net of grant, is written off evenly over this many years, or over those left. That
        starts in the year after it is spent, and not before its phase earns.
    loss_years : int, 0 to 150
        A loss lowers the profits of this many later years, oldest loss first.
    holiday : int, 0 to 150
        This many years with a profit after losses are free, from the first.

    Raises
    ------
    InputError
        If a term is outside its limits, or a number of years is not whole.
    """

    rate: float
    depreciation_years: int
    loss_years: int = 10
    holiday: int = 0

    def __post_init__(self) -> None:
        settle(self, rate=DRIVERS["tax_rate"].settled(self.rate))
        for field, term in TAX_PERIODS.items():
            settle(self, **{field: term.settled(getattr(self, field))})


# The fields of Tax that are in years.
TAX_PERIODS = {
    "depreciation_years": DRIVERS["depreciation_years"],
    "loss_years": LOSS_YEARS,
    "holiday": DRIVERS["holiday"],
}
NO_TAX = Tax(0.0, depreciation_years=1)
