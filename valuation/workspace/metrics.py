"""The measures by which scenarios are compared and scored."""

from dataclasses import replace
from typing import Literal, TypeAlias, get_args

import numpy as np

from valuation.financing.funding import funding_plan
from valuation.model.decisions.rules import last_gate
from valuation.model.engine.cases import base_case
from valuation.model.engine.results import value_project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace.cases import Scenario

Metric: TypeAlias = Literal[
    "npv",
    "staged_value",
    "chance_all_built",
    "compound_value",
    "linked_value",
    "contract_value",
    "flexibility",
    "irr",
    "benefit_cost_ratio",
    "chance_complete",
    "payback_years",
    "peak_funding",
    "cost_pv",
    "public_cost",
]
METRICS: tuple[Metric, ...] = get_args(Metric)
# The published method's workings. A score keeps those that it has, but they are not offered.
PUBLISHED_METRICS: tuple[Metric, ...] = (
    "linked_value",
    "contract_value",
    "flexibility",
    "chance_complete",
)
CHANCE_METRICS: tuple[Metric, ...] = ("chance_all_built", "chance_complete")


def public_cost(scenario: Scenario) -> float:
    """What users and the government pay, net, in present value if every phase is built.

    It is what the concessionaire spends on the project, plus what it keeps: the NPV.
    Of the what-ifs only the tariff counts: less demand, or a delay, is not a cheaper bid.
    """
    bid = replace(scenario, what_ifs=WhatIfs(tariff=scenario.what_ifs.tariff))
    case = base_case(bid.case)
    lines = case.present_values
    spent = np.sum([lines.variable, lines.capital, lines.operating])
    cost = value_project(bid.case).npv + spent
    if funding := bid.decision.workable_funding:  # less tax comes back
        relief = funding_plan(bid.case, funding).tax_relief.sum(axis=0)
        [discounts] = case.discounts
        cost += relief @ discounts
    return float(cost)


def measure_metric(scenario: Scenario, metric: Metric) -> float | None:
    """None if the scenario has no such figure, as with several IRRs or no payback."""
    project = scenario.case
    result = value_project(project)
    if metric == "public_cost":
        return public_cost(scenario)
    if metric == "irr":
        return result.irr[0] if len(result.irr) == 1 else None
    if metric == "chance_complete":
        return last_gate(project, "contract").chance
    if metric == "chance_all_built":
        return last_gate(project).chance
    if metric == "payback_years":
        return None if result.payback_year is None else result.payback_year - project.valuation_year
    value: float | None = getattr(result, metric)
    return value
