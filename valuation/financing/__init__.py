"""Can the concession be financed? Its funding plan, debt layers, rate risk and hedge exposure."""

from valuation.financing.bids import bid_tariff
from valuation.financing.borrowing import Funding
from valuation.financing.debt_tree import Layers, TreeFactors, layer_risk
from valuation.financing.funding import funding_plan as _funding_plan
from valuation.financing.lenders import lenders_cover
from valuation.financing.loans import LoanTerms
from valuation.financing.rate_risk import component_risk as _component_risk
from valuation.financing.rate_risk import curve_shifts, principal_components
from valuation.financing.saccr import exposure_at_default, exposure_run_off
from valuation.financing.termination import termination_payments
from valuation.financing.trades import Margin, Trade
from valuation.financing.tree_factors import estimate_tree_factors
from valuation.financing.usual_debt import debt_layers as _debt_layers
from valuation.financing.usual_debt import default_loan_terms
from valuation.financing.workable import least_terms
from valuation.ownership import copying

component_risk = copying(_component_risk, __name__)
debt_layers = copying(_debt_layers, __name__)
funding_plan = copying(_funding_plan, __name__)

__all__ = [
    "Funding",
    "Layers",
    "LoanTerms",
    "Margin",
    "Trade",
    "TreeFactors",
    "bid_tariff",
    "component_risk",
    "curve_shifts",
    "debt_layers",
    "default_loan_terms",
    "estimate_tree_factors",
    "exposure_at_default",
    "exposure_run_off",
    "funding_plan",
    "layer_risk",
    "least_terms",
    "lenders_cover",
    "principal_components",
    "termination_payments",
]
