"""The contract's terms and the tax as numbers, for one project or for many cases at once."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from valuation.checks import Floats, Whole
from valuation.model.inputs.contract import NO_TAX
from valuation.model.inputs.drivers import PAYMENTS, Driver
from valuation.model.inputs.kinds import LineKind
from valuation.model.inputs.levels import current_level
from valuation.model.inputs.project import Project


@dataclass(frozen=True, eq=False)
class Terms:
    """Each is one number, or has one for each case on its first axis of three.

    No cap, and a band for all years, are infinite. ``shares`` has the level of each term that is a
    payment. ``demand`` is a share of what was signed, and ``length`` is the concession's.
    """

    floor: Any
    cap: Any
    shared_above_cap: Any
    band_years: Any
    shares: Mapping[Driver, Any]
    tax_rate: Any
    depreciation_years: Any
    holiday: Any
    loss_years: int
    demand: Any
    length: Any

    @classmethod
    def of(cls, project: Project, level: Callable[[Driver], Any] | None = None) -> "Terms":
        """``level`` gives each driver's level, if they are not the project's own."""
        level = level or partial(current_level, project)
        return cls(
            floor=level("floor"),
            cap=level("cap"),
            shared_above_cap=level("shared_above_cap"),
            band_years=level("band_years"),
            shares={term: level(term) for term in PAYMENTS},
            tax_rate=level("tax_rate"),
            depreciation_years=level("depreciation_years"),
            holiday=level("holiday"),
            loss_years=(project.tax or NO_TAX).loss_years,
            demand=project.demand * (1 + level("demand")),
            length=level("length"),
        )

    def of_cases(self, cases: Whole) -> "Terms":
        """Those of some of its cases."""
        levels = {name: own[cases] for name, own in vars(self).items() if np.ndim(own)}
        shares = {term: share[cases] for term, share in self.shares.items()}
        return replace(self, **levels, shares=shares)

    @property
    def revenue_retained(self) -> Any:
        """The share of the revenue that follows demand that payments, such as a royalty, leave."""
        return 1 - self._paid_on("revenue")

    @property
    def variable_borne(self) -> Any:
        """What the variable costs come to with any payment on them, as a share of themselves."""
        return 1 + self._paid_on("variable")

    def _paid_on(self, kind: LineKind) -> Any:
        """The share of such lines that the concessionaire pays, less that which it is paid."""
        own = [term for term, payment in PAYMENTS.items() if payment.share_of == kind]
        return sum(PAYMENTS[term].sign * self.shares[term] for term in own)

    @property
    def has_band(self) -> bool:
        """Whether any case has a floor, or a cap that takes anything."""
        takes = np.isfinite(self.cap) & (np.asarray(self.shared_above_cap) > 0)
        return bool(np.any(self.floor) or takes.any())

    def guaranteed(self, demand: Any) -> Floats:
        """The share of the signed revenue that the floor pays at this demand."""
        return np.asarray(np.maximum(self.floor - demand, 0))

    def shared(self, demand: Any) -> Floats:
        """The share of the signed revenue that the cap takes at this demand."""
        return np.asarray(self.shared_above_cap * np.maximum(demand - self.cap, 0))

    def band(self, demand: Any) -> Floats:
        """What the floor pays less what the cap takes, as a share of the signed revenue."""
        return self.guaranteed(demand) - self.shared(demand)
