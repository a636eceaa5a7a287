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
from valuation.financing.government import government_side as _government_side
from valuation.model.break_evens import break_evens
from valuation.model.contract import Contract, Tax
from valuation.model.dcf import irr, npv
from valuation.model.drivers import Swings, responses, tornado
from valuation.model.grid import Axis, sensitivity_table, value_grid
from valuation.model.market import Market, WaccBuildUp, WaccLine
from valuation.model.negotiation import tariff_trades
from valuation.model.negotiation import term_values as _term_values
from valuation.model.outcomes import outcomes
from valuation.model.policy import demand_fan, linked_gates, phase_chain, simulate_policy
from valuation.model.project import CostLine, EndTie, Phase, PreInvestment, Project
from valuation.model.results import value_project
from valuation.model.rules import build_rules
from valuation.model.volatility import estimate_volatility, unlever_volatility
from valuation.ownership import copying
from valuation.pricing.compound import compound_call, critical_values
from valuation.pricing.curves import StepCurve, ZeroCurve

government_side = copying(_government_side, __name__)
term_values = copying(_term_values, __name__)

__all__ = [
    "Axis",
    "Contract",
    "CostLine",
    "EndTie",
    "InputError",
    "Market",
    "Phase",
    "PreInvestment",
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
    "responses",
    "save_project",
    "sensitivity_table",
    "simulate_policy",
    "tariff_trades",
    "term_values",
    "tornado",
    "unlever_volatility",
    "value_grid",
    "value_project",
]
