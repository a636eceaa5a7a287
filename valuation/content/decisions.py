"""The rule for each gate, and the evidence that it earns the value with the right to stop."""

from collections.abc import Sequence
from math import inf

import numpy as np

from valuation.content import figures
from valuation.content.blocks import Table
from valuation.content.charts import BLUE, GREY, ORANGE, PURPLE, Plot, Scale, Series
from valuation.content.figures import NONE, Money, percent_beside
from valuation.content.names import MEASURE_NAMES, in_sentence
from valuation.content.what_ifs import centre_name
from valuation.model.cases import base_case
from valuation.model.policy import Gate, best_gates, chain_gates, forecast_fan, simulate_policy
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import outlook
from valuation.pricing.any_gain import Intervals
from valuation.workspace import Workspace

RISK_NEUTRAL = (
    "Risk-neutral chances are for pricing, not forecasts: they let the value of revenue grow at "
    "the risk-free rate rather than at the WACC."
)
_CHANCE = "Risk-neutral chance, from today"
_STOP = "Stop if demand is below (% of plan)"
_TWO_SIDED = "High demand can be a reason to stop"
_FARTHEST_DRAWN = 5.0


def phases_table(workspace: Workspace) -> Table:
    project, money = workspace.case, Money.of(workspace.case)
    gates, chances = best_gates(project), outlook(project)
    rows = [
        [
            gate.phase,
            figures.year(gate.year),
            least_demand(gate),
            figures.chance(from_today),
            NONE if given is None else figures.chance(given),
            *[money(phase.stop_penalty)] * project.has_penalties,
        ]
        for gate, phase, from_today, given in zip(
            gates, project.phases, chances.from_today, chances.given_earlier, strict=True
        )
    ]
    cause = "exceed the revenue that follows it"
    if project.has_band:
        cause = "can outgrow what the floor and cap leave of the revenue"
    started = ""
    if len(gates) > 2 and chances.given_earlier[1] is not None and chances.from_today[0] < 0.9995:
        finishing = figures.chance(1 - chances.dropped[-1])
        started = (
            f" Once {gates[0].phase} is built, the chance of building them all is {finishing}."
        )
    built = "every phase" if gates[1:] else gates[0].phase
    return Table(
        f"Seen from today, the chance of building {built} is {rows[-1][3]}",
        "Each phase is built or dropped at a gate, by the demand that is then expected. Dropping "
        f"one drops all after it. The chances centre demand on {centre_name(workspace)}."
        + started
        + f" {_TWO_SIDED}: variable costs {cause}." * two_sided(gates),
        [
            "Phase",
            "Decided in",
            f"Build if demand is at least{', or as shown' * two_sided(gates)} (% of plan)",
            "Chance of building, from today",
            "Chance, given the earlier gates",
            *[f"Penalty for stopping ({money.unit})"] * project.has_penalties,
        ],
        rows,
    )


def least_demand(gate: Gate) -> str:
    if two_sided([gate]):
        return f"not {_threshold(gate)}"
    return {0: "any demand", inf: "never"}.get(gate.stop_below) or _threshold(gate)


def gates_table(project: Project) -> Table:
    money, gates = Money.of(project), best_gates(project)
    outlay = "whole cost, running costs included"
    if project.has_mixed_kinds:
        outlay = "capital and operating costs less its fixed revenue"
    if project.has_terms:
        outlay = "net cost that does not follow demand, after any grant and tax"
    return Table(
        "For the method's readers: outlays, and the chances that are used in pricing",
        f"The outlay is the phase's {outlay}, as one sum at its gate. {RISK_NEUTRAL}",
        ["Phase", "Year", f"Outlay ({money.unit})", _stop_heading(gates), _CHANCE],
        [_gate_row(gate, money) for gate in gates],
    )


def fan_chart(project: Project) -> Plot:
    gates = best_gates(project)
    horizon = max(gates[-1].year - project.valuation_year + 1, 3)
    times = np.unique(
        np.append(np.linspace(0, 1, 5) ** 2, np.linspace(0, horizon, 2 * horizon + 1))
    )
    years = times + project.valuation_year
    lowest, low, middle, high, highest = forecast_fan(project, times, (0.05, 0.25, 0.5, 0.75, 0.95))
    drawn = [gate for gate in gates if gate.stop_below <= _FARTHEST_DRAWN]
    hardest = max(gates, key=lambda gate: gate.stop_below)
    title = f"{hardest.phase} sets the highest bar: {_threshold(hardest)} of planned demand"
    if len(gates) == 1:
        title = f"{hardest.phase} needs {_threshold(hardest)} of planned demand"
    if hardest.stop_below in (0, inf):
        title = f"{hardest.phase} {'never' if hardest.stop_below else 'always'} goes ahead"
    marks = [Series("Stop below", ORANGE, *_marks(gates, 1), "points")]
    side = "below a diamond"
    if two_sided(gates):
        title, side = _TWO_SIDED, "on the side of a diamond that the key names"
        upper = [gate for gate in gates if 0 < gate.stop_from <= _FARTHEST_DRAWN]
        marks = marks * bool(drawn)
        marks.append(Series("Stop above", PURPLE, *_marks(gates, 0), "points"))
        drawn = [gate for gate in gates if gate in drawn + upper]
    return Plot(
        "gates",
        title,
        f"The concessionaire stops if demand is {side} when its year comes. The shading "
        "shows how far demand may stray from its forecast."
        + " Thresholds above 500% of plan are not drawn."
        * (len(drawn) < len(gates)),
        Scale("Year", "year"),
        Scale("Demand (% of plan)", "percent"),
        [
            Series("9 paths in 10", BLUE, years, highest, "band", lowest),
            Series("Half of paths", BLUE, years, high, "band", low),
            Series("Middle path", BLUE, years, middle),
            Series("Plan", GREY, years[[0, -1]], [1, 1], "dashed"),
            *marks,
        ],
    )


def chain_table(project: Project, index: int) -> Table:
    money, phase = Money.of(project), value_project(project).phases[index]
    gates, moving = chain_gates(project, index), base_case(project).moving_pv[0, index]
    asset = "demand-driven revenue, less variable costs," if project.has_mixed_kinds else "revenue"
    asset += " after any royalty and tax" * project.has_terms
    return Table(
        f"On its own, {phase.name} is an option worth {money.words(phase.option_value)}",
        "This explains the compound value; the rule to follow is that of the "
        f"{in_sentence(MEASURE_NAMES['contract'])}. "
        f"Amounts in {money.unit}. At earlier gates the outlay is the pre-investment for this "
        f"phase. The critical value is what this phase's {asset} must then be worth for the outlay "
        f"to pay; today it is worth {money(moving)}.",
        ["Gate of", "Year", "Outlay", _stop_heading(gates), _CHANCE, "Critical value"],
        [
            [
                *_gate_row(gate, money),
                "none" if gate.critical_value == inf else money(gate.critical_value),
            ]
            for gate in gates
        ],
        detail=True,
    )


def simulation_table(workspace: Workspace) -> Table:
    project, chosen = workspace.case, workspace.simulation
    run = simulate_policy(project, paths=chosen.paths, seed=chosen.seed)
    result, money = value_project(project), Money.of(project)
    inside = run.low - result.negligible <= result.contract_value <= run.high + result.negligible
    return Table(
        f"The exact value lies {'inside' if inside else 'outside'} the simulation's 95% interval",
        f"The rule was followed along {chosen.paths:,} random paths of demand, with seed "
        f"{chosen.seed}. By chance alone about one seed in twenty misses the exact value, and more "
        "do when stopping is very rare.",
        ["Figure", "Exact", "Simulated", "95% interval, from", "to"],
        [
            [
                f"{MEASURE_NAMES['contract']} ({money.unit})",
                *map(money, (result.contract_value, run.value, run.low, run.high)),
            ],
            *(
                [
                    f"Risk-neutral chance of building {gate.phase}, from today",
                    *map(figures.chance, (gate.chance, seen)),
                    "",
                    "",
                ]
                for gate, seen in zip(best_gates(project), run.passed, strict=True)
            ),
        ],
        strong=[0],
    )


def _gate_row(gate: Gate, money: Money) -> list[str]:
    cells = figures.year(gate.year), money(gate.outlay), _threshold(gate)
    return [gate.phase, *cells, figures.chance(gate.chance)]


def _marks(gates: Sequence[Gate], end: int) -> tuple[list[int], list[float]]:
    """The lower (0) or upper (1) end of each range of stopping that can be drawn."""
    marks = [(g.year, stop[end]) for g in gates for stop in g.stops or [(0.0, 0.0)]]
    marks = [(year, level) for year, level in marks if level <= _FARTHEST_DRAWN and (end or level)]
    return [year for year, _ in marks], [level for _, level in marks]


def two_sided(gates: Sequence[Gate]) -> bool:
    return any(low for gate in gates for low, _ in gate.stops)


def _stop_heading(gates: Sequence[Gate]) -> str:
    return "Stop if demand is below, or as shown (% of plan)" if two_sided(gates) else _STOP


def _threshold(gate: Gate) -> str:
    return stop_text(gate.stops)


def stop_text(stops: Intervals) -> str:
    """The demand below which to stop, or the ranges in which to."""
    if not any(low for low, _ in stops):
        highest = stops[0][1] if stops else 0
        return {0: "never stop", inf: "always stop"}.get(highest) or percent_beside(highest, 1)

    def words(low: float, high: float) -> str:
        start, end = (percent_beside(level, 1) for level in (low, high))
        return (
            f"above {start}"
            if high == inf
            else f"between {start} and {end}"
            if low
            else f"below {end}"
        )

    return " or ".join(words(*stop) for stop in stops)
