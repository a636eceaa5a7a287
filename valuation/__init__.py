"""Concession Lab: DCF and compound-option values of multi-phase concessions.

The names here and in ``valuation.financing`` are the public interface. Rates are fractions.
"""

from valuation.about import VERSION as __version__
from valuation.checks import InputError
from valuation.files.loading import (
    ReadingNote,
    load_prices,
    load_project,
    load_yields,
    save_project,
)
from valuation.files.options import ReadOptions
from valuation.grantor.comparator import value_for_money
from valuation.grantor.side import government_side as _government_side
from valuation.heatmaps import sensitivity_table, value_grid
from valuation.model.contract.bid_cost import bid_cost
from valuation.model.contract.negotiation import tariff_trades
from valuation.model.contract.negotiation import term_values as _term_values
from valuation.model.contract.rebalancing import rebalance as _rebalance
from valuation.model.decisions.outcomes import outcomes
from valuation.model.decisions.published_policy import (
    demand_fan,
    linked_gates,
    phase_chain,
    simulate_policy,
)
from valuation.model.decisions.rules import build_rules
from valuation.model.editing.demand import share_demand
from valuation.model.engine.dcf import irr, npv
from valuation.model.engine.results import value_project
from valuation.model.history.volatility import estimate_volatility, unlever_volatility
from valuation.model.inputs.actuals import Actuals
from valuation.model.inputs.assumptions import Prices
from valuation.model.inputs.contract import Contract, Tax
from valuation.model.inputs.grantor import Grantor
from valuation.model.inputs.market import Market, WaccBuildUp, WaccLine
from valuation.model.inputs.phase import CostLine, EndTie, Phase, PreInvestment
from valuation.model.inputs.project import Project
from valuation.model.sensitivity.axes import Axis
from valuation.model.sensitivity.break_evens import break_evens
from valuation.model.sensitivity.tornado import Swings, responses, tornado
from valuation.ownership import copying
from valuation.pricing.compound import compound_call, critical_values
from valuation.pricing.curves import StepCurve, ZeroCurve

government_side = copying(_government_side, __name__)
rebalance = copying(_rebalance, __name__)
term_values = copying(_term_values, __name__)

__all__ = [
    "Actuals",
    "Axis",
    "Contract",
    "CostLine",
    "EndTie",
    "Grantor",
    "InputError",
    "Market",
    "Phase",
    "PreInvestment",
    "Prices",
    "Project",
    "ReadOptions",
    "ReadingNote",
    "StepCurve",
    "Swings",
    "Tax",
    "WaccBuildUp",
    "WaccLine",
    "ZeroCurve",
    "__version__",
    "bid_cost",
    "break_evens",
    "build_rules",
    "compound_call",
    "critical_values",
    "demand_fan",
    "estimate_volatility",
    "government_side",
    "irr",
    "linked_gates",
    "load_prices",
    "load_project",
    "load_yields",
    "npv",
    "outcomes",
    "phase_chain",
    "rebalance",
    "responses",
    "save_project",
    "sensitivity_table",
    "share_demand",
    "simulate_policy",
    "tariff_trades",
    "term_values",
    "tornado",
    "unlever_volatility",
    "value_for_money",
    "value_grid",
    "value_project",
]
