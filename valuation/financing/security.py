"""What a project offers the lenders of its debt layers: an asset, an income, and their risk."""

from typing import NamedTuple

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.financing.debt_tree import TreeFactors
from valuation.financing.loans import DebtLayers, IncomeBeforeTax, LoanTerms, securing_phases
from valuation.financing.tree_factors import factors_from_volatility
from valuation.model.engine.cases import base_case
from valuation.model.engine.ledger import flows_after_terms, ledger_of
from valuation.model.inputs.project import Project

DEBT_LAYERS = "The risk of the debt layers"


class _Demand(NamedTuple):
    """Its moves on the tree, and the mean and variance of its logarithm when the loans start."""

    factors: TreeFactors
    drift: float
    variance: float


@cached(32)
def secured_loans(
    project: Project, terms: LoanTerms, factors: TreeFactors | None = None
) -> DebtLayers:
    """The asset is the value, at the WACC, of the securing phases' net flows still to come."""
    project.check_unsigned(DEBT_LAYERS)
    if terms.first_year not in project.years or terms.last_year not in project.years:
        raise InputError(
            f"The loans run from {terms.first_year} to {terms.last_year}, outside the concession's "
            f"years, {project.first_year} to {project.years[-1]}."
        )
    discounts = _discounts(project)
    ledger = ledger_of(project)
    phases = securing_phases(project, terms)
    start = terms.first_year - project.first_year
    end = terms.last_year - project.first_year + 1
    flows = flows_after_terms(project)
    net = (flows.revenues - flows.costs)[phases].sum(axis=0)
    present_values = net * discounts[1:]

    def value_from(year: int) -> float:
        return float(present_values[year:].sum() / discounts[year])

    def secured(amounts: Floats) -> Floats:
        return np.asarray(amounts[phases].sum(axis=0)[start:end])

    asset_value = value_from(start)
    if asset_value <= 0:
        raise InputError(
            f"The flows from {terms.first_year} on are worth nothing net of costs, so there is no "
            "asset to lend against. Start the loans after the building years."
        )
    demand = _demand(project, terms, factors)
    income = net[start:end]
    moving = secured(ledger.after_tax.to_demand)
    return DebtLayers(
        terms=terms,
        factors=demand.factors,
        asset_value=asset_value,
        final_asset_value=max(value_from(end), 0.0),
        revenue=moving,
        costs=moving - income,
        banded=secured(ledger.after_tax.to_band),
        before_tax=IncomeBeforeTax(
            planned=income + np.maximum(secured(ledger.tax), 0),
            moving=secured(ledger.before_tax.to_demand),
            banded=secured(ledger.before_tax.to_band),
        ),
        contract=ledger.terms,
        drift=demand.drift,
        variance=demand.variance,
    )


def _discounts(project: Project) -> Floats:
    """At the WACC, from the start of each year and then from the end of the last."""
    times = project.periods[0] + np.arange(-1, len(project.years))
    [discounts] = base_case(project).rates.carried_to_today(times[None])
    return np.asarray(discounts)


def _demand(project: Project, terms: LoanTerms, factors: TreeFactors | None) -> _Demand:
    """Given factors move it from today on. Otherwise the market's volatility does."""
    wait = max(terms.first_year - 1 - project.valuation_year, 0)
    maturity = max(terms.last_year - project.valuation_year, 0)
    if factors:
        steps = wait * terms.periods_per_year
        log_up = float(np.log(factors.income_up))
        chance = factors.up_probability
        drift = steps * log_up * (2 * chance - 1)
        variance = steps * log_up**2 * 4 * chance * (1 - chance)
    else:
        times = np.array([wait, maturity], dtype=float)
        variance, final_variance = project.market.variances(times).tolist()
        volatility = float(np.sqrt((final_variance - variance) / max(maturity - wait, 1)))
        factors = factors_from_volatility(volatility, terms.periods_per_year)
        drift = -variance / 2
    # Demand earns nothing until its error is revealed, so the error may as well come at the start.
    revealed = base_case(project).revealed_variances(np.array([[maturity]], dtype=float))
    error_variance = float(revealed[0, 0])
    return _Demand(factors, drift=drift - error_variance / 2, variance=variance + error_variance)
