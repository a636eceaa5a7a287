"""The rule for each gate, and the evidence that it gives the linked value."""

from math import inf

import numpy as np

from valuation.content import figures
from valuation.content.blocks import Table, Text
from valuation.content.charts import BLUE, GREY, ORANGE, Plot, Scale, Series
from valuation.content.figures import Money
from valuation.model.policy import Gate, demand_fan, linked_gates, phase_chain, simulate_policy
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace

RISK_NEUTRAL = (
    "Risk-neutral chances are for pricing, not forecasts: they let the value of revenue grow at "
    "the risk-free rate rather than at the WACC."
)
_CHANCE = "Chance of going ahead (risk-neutral)"
_STOP = "Stop if demand is below (% of plan)"
_FARTHEST_DRAWN = 5.0


def rule_text(project: Project) -> Text:
    money, gates = Money.of(project), linked_gates(project)

    def rule(gate: Gate) -> str:
        if gate.stop_below == inf:
            return f"In {gate.year}, stop: no revenue follows to pay for {gate.phase}."
        if gate.stop_below == 0:
            return f"In {gate.year}, go ahead with {gate.phase} whatever the demand."
        return (
            f"In {gate.year}, commit {money.words(gate.outlay)} to {gate.phase} if expected demand "
            f"is above {_threshold(gate)} of plan; otherwise stop for good."
        )

    return Text(
        "Go ahead only while demand clears the bar at each gate", [rule(gate) for gate in gates]
    )


def gates_table(project: Project) -> Table:
    money, gates = Money.of(project), linked_gates(project)
    return Table(
        f"The risk-neutral chance of building every phase is {figures.chance(gates[-1].chance)}",
        "The outlay is the phase's whole cost, running costs included, as one sum at its gate. "
        f"Each chance includes passing the earlier gates. {RISK_NEUTRAL}",
        ["Phase", "Year", f"Outlay ({money.unit})", _STOP, _CHANCE],
        [_gate_row(gate, money) for gate in gates],
    )


def fan_chart(project: Project) -> Plot:
    gates = linked_gates(project)
    horizon = max(gates[-1].year - project.valuation_year + 1, 3)
    times = np.unique(
        np.append(np.linspace(0, 1, 5) ** 2, np.linspace(0, horizon, 2 * horizon + 1))
    )
    years = times + project.valuation_year
    lowest, low, middle, high, highest = demand_fan(project, times, (0.05, 0.25, 0.5, 0.75, 0.95))
    drawn = [gate for gate in gates if gate.stop_below <= _FARTHEST_DRAWN]
    hardest = max(gates, key=lambda gate: gate.stop_below)
    title = f"{hardest.phase} sets the highest bar: {_threshold(hardest)} of planned demand"
    if len(gates) == 1:
        title = f"{hardest.phase} needs {_threshold(hardest)} of planned demand"
    if hardest.stop_below in (0, inf):
        title = f"{hardest.phase} {'never' if hardest.stop_below else 'always'} goes ahead"
    return Plot(
        "gates",
        title,
        "The concessionaire stops if demand is below a diamond when its year comes. The shaded "
        "paths are adjusted for risk (risk-neutral), and are not a forecast."
        + " Thresholds above 500% of plan are not drawn."
        * (len(drawn) < len(gates)),
        Scale("Year", "year"),
        Scale("Demand (% of plan)", "percent"),
        [
            Series("9 paths in 10", BLUE, years, highest, "band", lowest),
            Series("Half of paths", BLUE, years, high, "band", low),
            Series("Middle path", BLUE, years, middle),
            Series("Plan", GREY, years[[0, -1]], [1, 1], "dashed"),
            Series(
                "Stop below",
                ORANGE,
                [gate.year for gate in drawn],
                [gate.stop_below for gate in drawn],
                "points",
            ),
        ],
    )


def chain_table(project: Project, index: int) -> Table:
    money, phase = Money.of(project), value_project(project).phases[index]
    return Table(
        f"On its own, {phase.name} is an option worth {money.words(phase.option_value)}",
        "This explains the compound value; the rule to follow is that of the linked value. "
        f"Amounts in {money.unit}. At earlier gates the outlay is the pre-investment for this "
        "phase. The critical value is what this phase's revenue must then be worth for the outlay "
        f"to pay; today it is worth {money(phase.revenue_pv)}.",
        ["Gate of", "Year", "Outlay", _STOP, _CHANCE, "Critical value"],
        [
            [
                *_gate_row(gate, money),
                "none" if gate.stop_below == inf else money(gate.critical_value),
            ]
            for gate in phase_chain(project, index)
        ],
        detail=True,
    )


def simulation_table(workspace: Workspace) -> Table:
    project, chosen = workspace.project, workspace.simulation
    run = simulate_policy(project, paths=chosen.paths, seed=chosen.seed)
    result, money = value_project(project), Money.of(project)
    inside = run.low - result.negligible <= result.linked_value <= run.high + result.negligible
    return Table(
        f"The exact value lies {'inside' if inside else 'outside'} the simulation's 95% interval",
        f"The rule was followed along {chosen.paths:,} random paths of demand, with seed "
        f"{chosen.seed}. By chance alone about one seed in twenty misses the exact value, and more "
        "do when stopping is very rare.",
        ["Figure", "Exact", "Simulated", "95% interval, from", "to"],
        [
            [
                f"Linked value ({money.unit})",
                *map(money, (result.linked_value, run.value, run.low, run.high)),
            ],
            *(
                [
                    f"Chance of building {gate.phase}",
                    *map(figures.chance, (gate.chance, seen)),
                    "",
                    "",
                ]
                for gate, seen in zip(linked_gates(project), run.passed, strict=True)
            ),
        ],
        strong=[0],
    )


def _gate_row(gate: Gate, money: Money) -> list[str]:
    cells = figures.year(gate.year), money(gate.outlay), _threshold(gate)
    return [gate.phase, *cells, figures.chance(gate.chance)]


def _threshold(gate: Gate) -> str:
    words = {0: "never stop", inf: "always stop"}
    return words.get(gate.stop_below) or figures.percent(gate.stop_below, 1)
