"""What building brings at each gate of the staged value, from the yearly flows of that gate."""

from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.model.engine.capacity import TRACE, Calls, Capacity, margin_calls
from valuation.model.engine.ledger import Ledger, discounted
from valuation.model.inputs.kinds import ByKind
from valuation.pricing.strip import Strip
from valuation.pricing.windows import Windows


class Worth(NamedTuple):
    """Present values after the terms and tax: cases by rows of a ledger.

    ``moving`` follows demand, and ``fixed`` is paid whatever demand does. ``band`` is what the NPV
    counts of the floor and cap, at the case's demand.
    """

    revenue: Floats
    cost: Floats
    moving: Floats
    band: Floats

    @classmethod
    def of(cls, ledger: Ledger, lines: ByKind, discounts: Floats) -> "Worth":
        """``lines`` are the present values of the ledger's own, before any term."""
        fixed_costs = lines.capital + lines.operating
        return cls(
            revenue=lines.revenue
            + lines.fixed_revenue
            + discounted(ledger.added_revenue, discounts),
            cost=lines.variable + fixed_costs + discounted(ledger.added_cost, discounts),
            moving=discounted(ledger.after_tax.to_demand, discounts),
            band=discounted(ledger.band_kept(ledger.added_revenue), discounts),
        )

    @property
    def npv(self) -> Floats:
        return self.revenue - self.cost

    @property
    def fixed(self) -> Floats:
        return self.moving + self.band - self.npv


class Served(NamedTuple):
    """What serving one demand brings: ``strips`` and a ``constant``, in place of ``on_plan``."""

    strips: list[Strip]
    constant: Floats
    on_plan: Floats


def served_at_gates(
    ledger: Ledger,
    capacity: Capacity,
    windows: Windows,
    *,
    discounts: Floats,
    in_years: Floats,
    at_gates: Floats,
) -> Served:
    """The ledger has a row for each gate. The last two are variances of ln demand, by case."""
    terms = ledger.terms
    firsts = windows.firsts
    calls = margin_calls(
        capacity.layers.at(firsts),
        terms,
        revenue=capacity.revenue * terms.revenue_retained,
        cost=capacity.variable * terms.variable_borne,
        in_band=ledger.is_banded.astype(float),
    )
    weights = (1 - ledger.marginal_rates) * capacity.is_open * discounts[:, None]
    weights *= windows.is_open[..., None]
    on_plan = ledger.profit_of(ledger.after_band.revenue, ledger.lines.variable)
    demand = np.maximum(terms.demand, TRACE)
    in_factor = Calls(calls.constant, calls.slopes * demand, calls.strikes / demand)

    # Each gate lists only the years in which it differs from its phase's next.
    has_next = np.diff(windows.phases, append=-1) == 0
    own = weights - np.roll(weights, -1, axis=1) * has_next[:, None]
    strips = [
        _strip(in_factor, phase, own[:, gate], since_gate=in_years - at_gates[:, [gate]])
        for gate, phase in enumerate(windows.phases.tolist())
    ]
    return Served(
        strips,
        constant=(weights * calls.constant[:, windows.phases]).sum(axis=-1),
        on_plan=(weights * on_plan).sum(axis=-1),
    )


def _strip(calls: Calls, phase: int, weights: Floats, since_gate: Floats) -> Strip:
    """Those of a phase's calls that count in any case. The last two are cases by years."""
    years = np.flatnonzero(weights.any(axis=0))
    leg, year = np.nonzero(calls.slopes[:, :, phase, years].any(axis=1))
    year = years[year]
    slopes = calls.slopes[leg, :, phase, year].T
    strikes = calls.strikes[leg, :, phase, year].T
    counted = slopes * weights[:, year]
    return Strip(
        weights=counted,
        strikes=np.broadcast_to(strikes, counted.shape),
        variances=np.maximum(since_gate[:, year], 0),
    )
