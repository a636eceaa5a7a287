"""The measures by which scenarios are compared and scored."""

from typing import Literal, TypeAlias, get_args

from valuation.model.decisions.rules import last_gate
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.workspace.bids import as_bid, costs_of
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


def measure_metric(scenario: Scenario, metric: Metric, plan: Project) -> float | None:
    """None if the scenario has no such figure, as with several IRRs or no payback.

    The public's cost is that of the scenario as a bid for ``plan``.
    """
    project = scenario.case
    result = value_project(project)
    if metric == "public_cost":
        return float(costs_of(as_bid(scenario), plan).total[0])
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
