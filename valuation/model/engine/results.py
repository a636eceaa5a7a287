"""The valuation of one project."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from valuation.caching import cached
from valuation.model.engine.cases import base_case
from valuation.model.engine.dcf import Dcf, appraise
from valuation.model.engine.ledger import flows_after_terms
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project

_MATERIAL_GAP = 0.01  # of the compound value
_NEGLIGIBLE = 1e-6  # of the present value of revenue


@dataclass(frozen=True)
class PhaseValue(Dcf):
    """``gate_cost`` is the phase's fixed costs less fixed revenue, rolled up to its cost year."""

    name: str
    gate_cost: float
    option_value: float


@dataclass(frozen=True)
class Valuation(Dcf):
    """npv + cost_carry + timing + payout + band_payments = committed_value.

    Adding flexibility gives compound_value. Revenue is after the band, and costs include the
    royalty and tax, less the grant. Only ``contract_value`` and ``staged_value`` price the band
    and the penalties. The second is the NPV plus what the choices and the terms add.
    """

    project: Project
    wacc: float
    cost_carry: float
    timing: float
    payout: float
    committed_value: float
    flexibility: float
    compound_value: float
    linked_value: float
    phases: tuple[PhaseValue, ...]
    contract_value: float = field(default=nan, kw_only=True)
    band_payments: float = field(default=0.0, kw_only=True)
    staged_value: float = field(default=nan, kw_only=True)

    def measure(self, measure: Measure) -> float:
        """Any of its values, by the name that ``measure=`` takes."""
        suffix = "" if measure in ("npv", "flexibility") else "_value"
        return float(getattr(self, measure + suffix))

    @property
    def negligible(self) -> float:
        """An amount too small, for this project, to draw a conclusion from."""
        return _NEGLIGIBLE * max(self.revenue_pv, self.cost_pv)

    @property
    def prefer_linked(self) -> bool:
        """Whether letting each phase decide alone overstates the value materially."""
        return self.is_material(self.compound_value - self.linked_value)

    def is_material(self, gap: float) -> bool:
        """Whether a difference from the compound value is worth explaining."""
        return abs(gap) > max(_MATERIAL_GAP * self.compound_value, self.negligible)


@cached(128)
def value_project(project: Project) -> Valuation:
    """A concession's NPV, its staged value and the published method's option values.

    Parameters
    ----------
    project : Project
        Such as ``load_project`` gives.

    Returns
    -------
    Valuation
        Amounts are in the project's unit, at its valuation year. It and each of its ``phases`` have
        ``revenue_pv``, ``cost_pv``, ``npv``, ``irr`` (every one, as fractions), ``payback_year``,
        ``discounted_payback_year``, ``benefit_cost_ratio`` and ``peak_funding``, which is not
        discounted. The whole also has ``staged_value``, ``compound_value``, ``linked_value``,
        ``contract_value``, ``committed_value`` and ``flexibility``. In a running concession, every
        figure is that of the flows from the valuation year on.

    Raises
    ------
    InputError
        If the curve takes the WACC below -50%.

    Notes
    -----
    The staged value has the NPV's own assumptions, and adds only the choice at each gate k. With
    demand D at that gate, and all amounts discounted to today at the WACC::

        W(k, D) = max(NPV of phase k given D + E[W(k + 1, ·) | D], -penalty of gate k)
        staged_value = E[W(1, ·)]

    The compound value is the sum of an n-fold ``compound_call`` for each phase, on its revenue,
    through the gates up to its own. The linked value takes one decision at each gate for all
    phases, and the contract value adds the floor, the cap and the penalties. They discount outlays
    at the risk-free rate, so they cannot be set beside the NPV.

    References
    ----------
    Chia-Chi Pi (2008), "A martingale solution of n-fold sequential compound call options and its
    application in the evaluation of multi-phase water and sanitation network projects", master's
    thesis, National Chiao Tung University.
    """
    case = base_case(project)
    ahead = slice(project.past_years, None)
    years = project.years[ahead]
    discounts = case.discounts[0, ahead]
    revenues, costs = (flows[:, ahead] for flows in flows_after_terms(case.project))
    carried = case.gate_costs * np.exp(-case.cost_interest)
    # The cap holds exactly in theory; it only removes rounding.
    linked = float(min(case.linked[0], case.compound[0]))
    return Valuation(
        **vars(appraise(years, revenues.sum(axis=0), costs.sum(axis=0), discounts)),
        project=project,
        wacc=project.market.headline("wacc"),
        cost_carry=float((case.fixed_pv - carried).sum()),
        timing=float((carried - case.outlays).sum()),
        payout=float((case.receipts - case.moving_pv).sum()),
        committed_value=float(case.committed[0]),
        flexibility=float(case.flexibility[0]),
        compound_value=float(case.compound[0]),
        linked_value=linked,
        contract_value=float(case.contract[0]) if case.published.binds else linked,
        band_payments=0 - float(case.band_pv[:, ~case.staging.is_built].sum()),
        staged_value=float(case.staged[0]),
        phases=tuple(
            PhaseValue(
                **vars(appraise(years, revenues[k], costs[k], discounts)),
                name=phase.name,
                gate_cost=float(case.gate_costs[0, k]),
                option_value=float(case.phase_options[0, k]),
            )
            for k, phase in enumerate(project.phases)
        ),
    )
