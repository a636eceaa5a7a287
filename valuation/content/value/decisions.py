"""The rule for each gate, which earns the staged value."""

from collections.abc import Sequence
from math import inf

import numpy as np

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import BLUE, GREY, ORANGE, PURPLE, Plot, Series
from valuation.content.elements.figures import NONE, Money, percent_beside
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.sensitivity.what_ifs import centre_name
from valuation.model.decisions.commitment import building_years
from valuation.model.decisions.rules import Gate, best_gates, best_windows, forecast_fan
from valuation.model.decisions.verdict import outlook
from valuation.model.engine.cases import base_case
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import Intervals
from valuation.workspace import Workspace

_TWO_SIDED = "High demand can be a reason to stop"
_FARTHEST_DRAWN = 5.0  # times planned demand
_SHOWN_AS_CERTAIN = 0.9995  # a chance
_FAN_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


def phases_table(workspace: Workspace) -> Table:
    """A row for each gate: its year, the demand from which to build, and the chances."""
    project = workspace.case
    gates = best_gates(project, "staged")
    columns = _phase_columns(project)
    built = "every phase" if len(gates) > 1 else gates[0].phase
    note = paragraph(
        "Each phase is built or dropped at a gate, by the demand that is then expected. Dropping "
        f"one drops all after it. The chances centre demand on {centre_name(workspace)}.",
        _once_started(project),
        _earlier_gates(project),
        _why_two_sided(project),
    )
    return Table(
        f"Seen from today, the chance of building {built} is {figures.chance(gates[-1].chance)}",
        note,
        headings=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
    )


def _phase_columns(project: Project) -> dict[str, list[str]]:
    """By heading."""
    money = Money.of(project)
    gates = best_gates(project, "staged")
    columns = {
        "Phase": [gate.phase for gate in gates],
        "Decided in": [figures.year(gate.year) for gate in gates],
    }
    if has_lines_for(project, "capital"):
        starts = [min(building_years(project, k), default=None) for k in range(len(gates))]
        columns["Built from"] = [figures.year(start) for start in starts]
    rule = "at least, or as shown" if two_sided(gates) else "at least"
    columns[f"Build if demand is {rule} (% of plan)"] = [least_demand(gate) for gate in gates]
    columns["Chance of building, from today"] = [figures.chance(gate.chance) for gate in gates]
    columns["Chance, given the earlier gates"] = [
        NONE if given is None else figures.chance(given) for given in outlook(project).given_earlier
    ]
    if project.has_penalties:
        penalties: list[str] = [money(phase.stop_penalty) for phase in project.phases]
        columns[f"Penalty for stopping ({money.unit})"] = penalties
    return columns


def _once_started(project: Project) -> str:
    """Empty where the table already has this chance: with two phases, or a certain start."""
    gates = best_gates(project, "staged")
    chances = outlook(project)
    if len(gates) <= 2 or chances.from_today[0] >= _SHOWN_AS_CERTAIN:
        return ""
    if chances.given_earlier[1] is None:  # it never starts
        return ""
    finishing = figures.chance(1 - chances.dropped[-1])
    return f"Once {gates[0].phase} is built, the chance of building them all is {finishing}."


def _earlier_gates(project: Project) -> str:
    """Empty unless a gate is taken before the year that was entered."""
    windows = zip(project.phases, best_windows(project), strict=True)
    moved = [phase.name for phase, own in windows if own.gates[0].year != phase.decision_year]
    if not moved:
        return ""
    verb = "are" if len(moved) > 1 else "is"
    return (
        f"{figures.joined(moved)} {verb} decided earlier than entered, since spent money "
        "cannot be taken back."
    )


def _why_two_sided(project: Project) -> str:
    if not two_sided(best_gates(project, "staged")):
        return ""
    cause = "exceed the revenue that follows it"
    if project.has_band:
        cause = "can outgrow what the floor and cap leave of the revenue"
    return f"{_TWO_SIDED}: variable costs {cause}."


def fan_chart(project: Project) -> Plot:
    """How far demand may stray from plan, with a diamond at each gate's threshold."""
    gates = best_gates(project, "staged")
    revealed = _error_revealed(project)
    times = _fan_times(gates[-1].year - project.valuation_year, revealed)
    years = times + project.valuation_year
    lowest, low, middle, high, highest = forecast_fan(project, times, _FAN_QUANTILES)

    side = "on the side of a diamond that the key names" if two_sided(gates) else "below a diamond"
    notes = [
        f"The concessionaire stops if demand is {side} when its year comes. The fan "
        "shows how far demand may stray from its forecast."
    ]
    if revealed is not None:
        notes.append(
            f"The forecast error comes to light in {project.valuation_year + revealed:.0f}."
        )
    if not all(_is_drawn(gate) for gate in gates):
        notes.append(f"Thresholds above {_FARTHEST_DRAWN:.0%} of plan are not drawn.")
    return Plot(
        "gates",
        _fan_title(gates),
        paragraph(*notes),
        x=Scale("Year", "year"),
        y=Scale("Demand (% of plan)", "percent"),
        series=[
            Series("9 paths in 10", BLUE, years, highest, "band", low=lowest),
            Series("Half of paths", BLUE, years, high, "band", low=low),
            Series("Middle path", BLUE, years, middle),
            Series("Plan", GREY, years[[0, -1]], [1, 1], "dashed"),
            *_diamonds(gates),
        ],
    )


def _error_revealed(project: Project) -> float | None:
    """The years from today until the forecast error is known. None if there is none to know."""
    revealed = float(base_case(project).revealed[0, 0])
    return revealed if project.market.forecast_error and revealed < inf else None


def _fan_times(last_gate: int, revealed: float | None) -> Floats:
    """In years from today: every half year, and closer where the fan widens fast."""
    around_error = [] if revealed is None else [revealed - 0.01, revealed + 1]
    horizon = int(max(last_gate + 1, 3, *around_error))
    first_year = np.linspace(0, 1, 5) ** 2
    half_years = np.linspace(0, horizon, 2 * horizon + 1)
    return np.unique([*first_year, *half_years, *around_error])


def _fan_title(gates: Sequence[Gate]) -> str:
    if two_sided(gates):
        return _TWO_SIDED
    hardest = max(gates, key=lambda gate: gate.stop_below)
    if hardest.stop_below == 0:
        return f"{hardest.phase} always goes ahead"
    if hardest.stop_below == inf:
        return f"{hardest.phase} never goes ahead"
    threshold = stop_text(hardest.stops)
    if len(gates) == 1:
        return f"{hardest.phase} needs {threshold} of planned demand"
    return f"{hardest.phase} sets the highest bar: {threshold} of planned demand"


def _is_drawn(gate: Gate) -> bool:
    return gate.stop_below <= _FARTHEST_DRAWN or 0 < gate.stop_from <= _FARTHEST_DRAWN


def _diamonds(gates: Sequence[Gate]) -> list[Series]:
    """Stop below the top of each range of stopping, and above its bottom."""
    tops = []
    bottoms = []
    for gate in gates:
        if not gate.stops:
            tops.append((gate.year, 0.0))
        for low, high in gate.stops:
            tops.append((gate.year, high))
            if low:
                bottoms.append((gate.year, low))
    below = _points("Stop below", ORANGE, tops)
    if not two_sided(gates):
        return [below]
    above = _points("Stop above", PURPLE, bottoms)
    if any(gate.stop_below <= _FARTHEST_DRAWN for gate in gates):
        return [below, above]
    return [above]


def _points(name: str, colour: str, levels: Sequence[tuple[int, float]]) -> Series:
    drawn = [(year, level) for year, level in levels if level <= _FARTHEST_DRAWN]
    years = [year for year, _ in drawn]
    return Series(name, colour, years, [level for _, level in drawn], "points")


def two_sided(gates: Sequence[Gate]) -> bool:
    """Whether at any of these gates it is best to stop at one demand, yet build at a lower one."""
    return any(_builds_below(gate.stops) for gate in gates)


def _builds_below(stops: Intervals) -> bool:
    return any(low for low, _ in stops)


def least_demand(gate: Gate) -> str:
    """The share of plan from which to build or, at a two-sided gate, the ranges in which not to."""
    if two_sided([gate]):
        return f"not {stop_text(gate.stops)}"
    if gate.stop_below == 0:
        return "any demand"
    if gate.stop_below == inf:
        return "never"
    return stop_text(gate.stops)


def stop_text(stops: Intervals) -> str:
    """The demand below which to stop, or the ranges in which to."""
    if _builds_below(stops):
        return " or ".join(_range_text(low, high) for low, high in stops)
    _, threshold = stops[0] if stops else (0, 0)
    if threshold == 0:
        return "never stop"
    if threshold == inf:
        return "always stop"
    return _share_of_plan(threshold)


def _range_text(low: float, high: float) -> str:
    if high == inf:
        return f"above {_share_of_plan(low)}"
    if low:
        return f"between {_share_of_plan(low)} and {_share_of_plan(high)}"
    return f"below {_share_of_plan(high)}"


def _share_of_plan(demand: float) -> str:
    return percent_beside(demand, mark=1)
