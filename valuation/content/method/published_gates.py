"""The published method's gates: outlays, thresholds, risk-neutral chances and their simulation."""

from collections.abc import Sequence
from math import inf

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.figures import Money
from valuation.content.elements.names import MEASURE_NAMES, has_own_contract_value, in_sentence
from valuation.content.elements.sentences import paragraph
from valuation.content.value.decisions import unavoidable_note
from valuation.content.value.thresholds import stop_text, two_sided
from valuation.model.decisions.published_policy import chain_asset, phase_chain, simulate_policy
from valuation.model.decisions.rules import Gate, best_gates
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_RISK_NEUTRAL = (
    "Risk-neutral chances are for pricing, not forecasts: they let the value of revenue grow at "
    "the risk-free rate rather than at the WACC."
)
_CHANCE = "Risk-neutral chance, from today"


def gates_table(project: Project) -> Table | Text:
    """The gates of the linked or contract value, where one decision covers all later phases."""
    if not staging_of(project).undecided:
        return Text("No gate is left", ["The compound value is then the NPV of what is built."])
    money = Money.of(project)
    gates = [best_gates(project, "contract")[index] for index in staging_of(project).undecided]
    outlay = "whole cost, running costs included"
    if project.has_mixed_kinds:
        outlay = "capital and operating costs less its fixed revenue"
    if project.has_terms:
        outlay = "net cost that does not follow demand, after any grant and tax"
    return Table(
        f"The {in_sentence(_value_name(project))} is priced on these outlays and chances",
        f"The outlay is the phase's {outlay}, as one sum at its gate. "
        + paragraph(unavoidable_note(project), _RISK_NEUTRAL),
        headings=["Phase", "Year", f"Outlay ({money.unit})", _stop_heading(gates), _CHANCE],
        rows=[_gate_row(gate, money) for gate in gates],
    )


def chain_table(project: Project, index: int) -> Table:
    """The gates of one phase's own compound option, with their critical values."""
    money = Money.of(project)
    phase = value_project(project).phases[index]
    gates = phase_chain(project, index)
    asset_value = chain_asset(project, index)
    asset = "demand-driven revenue, less variable costs," if project.has_mixed_kinds else "revenue"
    if project.has_terms:
        asset += " after any royalty and tax"
    rows = []
    for gate in gates:
        critical_value = "none" if gate.critical_value == inf else money(gate.critical_value)
        rows.append([*_gate_row(gate, money), critical_value])
    return Table(
        f"On its own, {phase.name} is an option worth {money.short(phase.option_value)}",
        "At earlier gates the outlay is the pre-investment for this "
        f"phase. The critical value is what this phase's {asset} must then be worth for the outlay "
        f"to pay; today it is worth {money(asset_value)}.",
        headings=["Gate of", "Year", "Outlay", _stop_heading(gates), _CHANCE, "Critical value"],
        rows=rows,
        detail=True,
        unit=money.unit,
    )


def simulation_table(workspace: Workspace) -> Table:
    """The exact value and chances, beside those from following the rule along random paths."""
    project = workspace.case
    settings = workspace.simulation
    run = simulate_policy(project, paths=settings.paths, seed=settings.seed)
    result = value_project(project)
    money = Money.of(project)
    exact = result.contract_value
    is_inside = run.low - result.negligible <= exact <= run.high + result.negligible

    value_name = f"{_value_name(project)} ({money.unit})"
    rows = [[value_name, money(exact), money(run.value), money(run.low), money(run.high)]]
    for gate, simulated in zip(best_gates(project, "contract"), run.passed, strict=True):
        name = f"Risk-neutral chance of building {gate.phase}, from today"
        rows.append([name, figures.chance(gate.chance), figures.chance(simulated), "", ""])
    side = "inside" if is_inside else "outside"
    return Table(
        f"The exact value lies {side} the simulation's 95% interval",
        f"The rule was followed along {settings.paths:,} random paths of demand, with seed "
        f"{settings.seed}. By chance alone about one seed in twenty misses the exact value, and "
        "more do when stopping is very rare.",
        headings=["Figure", "Exact", "Simulated", "95% interval, from", "to"],
        rows=rows,
        strong=[0],
    )


def _gate_row(gate: Gate, money: Money) -> list[str]:
    return [
        gate.phase,
        figures.year(gate.year),
        money(gate.outlay),
        stop_text(gate.stops),
        figures.chance(gate.chance),
    ]


def _stop_heading(gates: Sequence[Gate]) -> str:
    rule = "below, or as shown" if two_sided(gates) else "below"
    return f"Stop if demand is {rule} (% of plan)"


def _value_name(project: Project) -> str:
    return MEASURE_NAMES["contract" if has_own_contract_value(project) else "linked"]
