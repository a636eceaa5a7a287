"""The government's side: what it pays and receives if the concessionaire follows its best policy.

A budget wants forecasts, so demand is centred on the plan, and money is discounted at the
risk-free rate. Only the bad case and the chance of any call are simulated.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from valuation.brackets import nearest_root
from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.contract.forecast import Forecast
from valuation.model.contract.negotiation import without_terms
from valuation.model.decisions.rules import penalties_for_stopping, phase_chances
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.simulation import check_simulation
from valuation.model.inputs.definitions import Party
from valuation.model.inputs.drivers import PAYMENTS
from valuation.model.inputs.measures import Method
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

if TYPE_CHECKING:  # it loads slowly, so only where a table is made
    import pandas as pd


def _items(payer: Party) -> list[str]:
    return [payment.item for payment in PAYMENTS.values() if payment.payer == payer]


PAID = (*_items("government"), "guarantee")
RECEIVED = (*_items("concessionaire"), "shared_revenue", "tax", "penalties")


@dataclass(frozen=True)
class Support:
    """Without any grant or floor. The ratio is that of inflows to outflows at the WACC.

    ``break_even_grant`` is the share of capital that brings the NPV, with every other term, to
    zero: 0 if none is needed, and None if all is not enough. Its present value is at the WACC.
    """

    self_liquidating_ratio: float | None
    break_even_grant: float | None
    break_even_grant_pv: float | None


@dataclass(frozen=True, eq=False)
class GovernmentSide(Support):
    """``yearly`` has each year's expected amounts, and the guarantee's in that year's bad case.

    ``chances`` are those of building each phase, from today. A bad case is exceeded one time in
    twenty. ``guarantee_price`` is the same payments' value with the risk-neutral drift.
    """

    years: range
    yearly: dict[str, Floats]
    present_values: dict[str, float]
    chances: tuple[float, ...]
    chance_of_call: float
    guarantee_bad_case: float
    guarantee_price: float

    @cached_property
    def table(self) -> "pd.DataFrame":
        """``yearly``, with a row for each year."""
        import pandas as pd

        return pd.DataFrame(self.yearly, pd.Index(self.years, name="year"))

    @property
    def net_receipts(self) -> float:
        """The present value of what it receives, less what it pays."""
        return net_receipts(self.present_values)


@cached(32)
def side_without_loans(project: Project, method: Method, paths: int, seed: int) -> GovernmentSide:
    """Its tax is the NPV's, with no relief for interest."""
    paths, seed = check_simulation(paths, seed)
    forecast = Forecast(project, method)
    years = range(project.valuation_year, project.years[-1] + 1)
    early = len(years) - len(project.years)
    discounts = budget_discounts(project)[early:]
    yearly = expected_flows(project, method)
    calls = forecast.simulated_calls(discounts, paths, seed)
    return GovernmentSide(
        **vars(support(project)),
        years=years,
        yearly=yearly | {"guarantee_bad_case": np.pad(calls.yearly_bad_case, (early, 0))},
        present_values=budget_values(project, yearly),
        chances=tuple(phase_chances(project, method).tolist()),
        chance_of_call=calls.chance,
        guarantee_bad_case=calls.bad_case,
        guarantee_price=float(forecast.priced_calls() @ discounts),
    )


@cached(32)
def expected_flows(project: Project, method: Method) -> dict[str, Floats]:
    """What is paid and received in each year from the valuation year, with no random numbers."""
    forecast = Forecast(project, method)
    times = np.arange(project.periods[-1] + 1)
    early = len(times) - len(project.years)
    expected = {item: np.pad(amounts, (early, 0)) for item, amounts in forecast.expected().items()}
    gated = staging_of(project).gated
    stopping = -np.diff(phase_chances(project, method)[gated], prepend=1)
    penalties = penalties_for_stopping(project, method)
    expected["penalties"] = np.zeros(len(times))
    for phase, chance in zip(gated, stopping, strict=True):
        _, year, amount = penalties[phase]
        expected["penalties"][year - project.valuation_year] += chance * amount
    return {name: expected[name] for name in (*PAID, *RECEIVED)}


def budget_values(project: Project, yearly: dict[str, Floats]) -> dict[str, float]:
    """Each item's present value at the risk-free rate."""
    discounts = budget_discounts(project)
    return {name: float(yearly[name] @ discounts) for name in (*PAID, *RECEIVED)}


def net_receipts(values: dict[str, float]) -> float:
    """What the government receives, less what it pays."""
    return sum(values[name] for name in RECEIVED) - sum(values[name] for name in PAID)


def budget_discounts(project: Project) -> Floats:
    """At the risk-free rate, for each year from the valuation year to the last."""
    times = np.arange(project.periods[-1] + 1)
    return np.exp(-project.market.zero_rates(times) * times)


@cached(32)
def support(project: Project) -> Support:
    """Whether the project pays its way, and the grant that would make it."""
    alone = base_case(without_terms(project, ("capital_grant", "grant", "floor")))
    inflows = float(alone.revenue_pv.sum())
    outflows = float(alone.cost_pv.sum())

    def npv(grants: Floats) -> Floats:
        return Cases(project, {"capital_grant": grants, "grant": -1}).npv

    grant: float | None = 0.0
    if npv(np.zeros(1))[0] < -alone.noise:
        grant = nearest_root(npv, np.linspace(0, 1, 11), 0.0, alone.noise)
    capital = float(alone.present_values.capital.sum())
    return Support(
        self_liquidating_ratio=inflows / outflows if outflows > 0 else None,
        break_even_grant=grant,
        break_even_grant_pv=None if grant is None else grant * capital,
    )
