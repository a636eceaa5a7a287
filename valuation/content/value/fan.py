"""The fan of demand, with the rule for each phase drawn through it."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from valuation.checks import Floats
from valuation.content.elements.charts import (
    BLUE,
    GOLD,
    GREY,
    ORANGE,
    PURPLE,
    RING,
    RUST,
    TEAL,
    Plot,
    Series,
)
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.value.thresholds import (
    demand_heading,
    demand_today,
    has_threshold,
    level_text,
    quoted_gate,
    sure_gate,
    two_sided,
)
from valuation.model.decisions.rules import Gate, Window, forecast_fan, gated_windows
from valuation.model.decisions.verdict import verdict
from valuation.model.engine.cases import base_case
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

TWO_SIDED = "High demand can be a reason to stop"
_FARTHEST_DRAWN = 5.0  # times planned demand
_FARTHEST_IN_A_LINE = 1.5  # times the top of the fan
_YEARS_AHEAD = 10  # that are drawn once no gate is left
_LONGEST_NAME = 20  # characters that leave the key room for a verb
_FAN_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
_LINE_COLOURS = (RUST, TEAL, GOLD)  # with more windows than these, each gets one diamond


class _Axis(NamedTuple):
    """The fan's ``times``, from today. Demand is drawn ``in_volumes``, or as a share."""

    project: Project
    times: Floats
    in_volumes: bool

    def plan(self, year: int) -> float:
        """The plan's height in a year, which is zero where no volume is planned."""
        if self.in_volumes:
            return self.project.one_demand().volume_in(year, self.project.first_year)
        return 1.0


def fan_slide(project: Project) -> Plot | None:
    """``fan_chart``, unless demand is certain or nothing follows it."""
    low, high = forecast_fan(project, project.periods[-1:], _FAN_QUANTILES[:2])
    return fan_chart(project) if has_lines_for(project, "demand") and low < high else None


def fan_chart(project: Project) -> Plot:
    """How far demand may stray from plan, with a diamond at each gate or a line for its window."""
    revealed = _error_revealed(project)
    axis = _axis(project, revealed)
    years = axis.times + project.valuation_year
    shares = forecast_fan(project, axis.times, _FAN_QUANTILES)
    plan = np.array([axis.plan(int(year)) for year in years])
    lowest, low, middle, high, highest = shares * plan
    past_years, past_plan, actual = _past(axis)
    plan_years, plan = np.append(past_years[:-1], years), np.append(past_plan[:-1], plan)
    ends = slice(None) if axis.in_volumes else [0, -1]

    lines, gates = _rule(axis, farthest=_FARTHEST_IN_A_LINE * max(shares.max(), 1))
    drawn = [*(gate for line in lines for gate in line), *gates]

    centre = "today's share of plan" if project.is_running else "its forecast"
    notes = [
        _how_to_read(project, gates, has_lines=bool(lines)) if gated_windows(project) else "",
        f"The fan shows how far demand may stray from {centre}.",
    ]
    if revealed is not None:
        year = project.valuation_year + revealed
        notes.append(f"The forecast error comes to light in {year:.0f}.")
    if not all(_is_drawn(gate) for gate in gates):
        notes.append(f"Thresholds above {_FARTHEST_DRAWN:.0%} of plan are not drawn.")
    scale = Scale("Demand (% of plan)", "percent")
    if axis.in_volumes:
        scale = Scale(f"Demand ({demand_heading(project)})", decimals=2)
    return Plot(
        "gates",
        _title(axis, drawn),
        paragraph(*notes),
        x=Scale("Year", "year"),
        y=scale,
        series=[
            Series("9 paths in 10", BLUE, years, highest, "band", low=lowest),
            Series("Half of paths", BLUE, years, high, "band", low=low),
            Series("Middle path", BLUE, years, middle),
            Series("Plan", GREY, plan_years[ends], plan[ends], "dashed"),
            *([Series("Actual", RING, past_years, actual)] if len(actual) > 1 else []),
            *(
                _line(axis, line, colour)
                for line, colour in zip(lines, _LINE_COLOURS, strict=False)
            ),
            *_diamonds(axis, gates),
        ],
    )


def _past(axis: _Axis) -> tuple[Floats, Floats, Floats]:
    """The years from the first revenue to today, with the plan and the actual demand in each."""
    project = axis.project
    earning = np.flatnonzero(project.flows.revenue.any(axis=0))
    if project.standing is None or not earning.size:
        return np.empty(0), np.empty(0), np.empty(0)
    years = range(project.years[earning[0]], project.valuation_year + 1)
    plan = np.array([axis.plan(year) for year in years])
    shares = project.standing.demand_in(years, project.valuation_year)
    return np.array(years, dtype=float), plan, shares * plan


def _rule(axis: _Axis, farthest: float) -> tuple[list[list[Gate]], list[Gate]]:
    """The gates of each window that is drawn as a line, and those that are drawn as diamonds."""
    windows = gated_windows(axis.project)
    has_many = sum(window.can_wait for window in windows) > len(_LINE_COLOURS)
    lines: list[list[Gate]] = []
    gates: list[Gate] = []
    for window in windows:
        if has_many:
            gates.append(quoted_gate(window) or window.reached(0.5))
            continue
        if window.can_wait and not two_sided(window.gates):
            line = _line_gates(axis, window, farthest)
            if len(line) > 1:
                lines.append(line)
                continue
        gates += window.gates
    return lines, [gate for gate in gates if axis.plan(gate.year)]


def _how_to_read(project: Project, gates: Sequence[Gate], *, has_lines: bool) -> str:
    side = "on the side of a diamond that the key names" if two_sided(gates) else "below a diamond"
    stops = f"The concessionaire stops if demand is {side} when its year comes."
    if has_lines:
        builds = "A phase is built once demand reaches its line, and dropped if it never does."
        if any(sure_gate(window) for window in gated_windows(project) if window.can_wait):
            builds += " Where a line falls to zero, the phase is built at any demand."
        return paragraph(builds, stops if gates else "")
    if _waits_at_any(project, gates):
        return (
            f"The concessionaire does not build if demand is {side}: it waits, or in a phase's "
            "last year it stops."
        )
    return stops


def _waits_at_any(project: Project, gates: Sequence[Gate]) -> bool:
    waiting = {window.gates[0].phase for window in gated_windows(project) if window.can_wait}
    return any(gate.phase in waiting for gate in gates)


def _error_revealed(project: Project) -> float | None:
    """The years from today until the forecast error is known. None if there is none to know."""
    revealed = float(base_case(project).revealed[0, 0])
    return revealed if project.market.forecast_error and 0 < revealed < inf else None


def _axis(project: Project, revealed: float | None) -> _Axis:
    """Volumes are yearly. Shares are half-yearly, and closer where the fan widens fast."""
    gate_years = [gate.year for window in gated_windows(project) for gate in window.gates]
    if not gate_years:
        gate_years = [min(project.valuation_year + _YEARS_AHEAD, project.years[-1] - 1)]
    around_error = [] if revealed is None else [revealed - 0.01, revealed + 1]
    horizon = int(max(max(gate_years) - project.valuation_year + 1, 3, *around_error))
    if demand := project.shared_demand:
        with_volume = project.periods[(np.array(demand.volumes) > 0) & (project.periods >= 0)]
        if len(with_volume) > 1 and with_volume[0] + project.valuation_year <= max(gate_years):
            return _Axis(project, with_volume[with_volume <= horizon], in_volumes=True)
    first_year = np.linspace(0, 1, 5) ** 2
    half_years = np.linspace(0, horizon, 2 * horizon + 1)
    return _Axis(project, np.unique([*first_year, *half_years, *around_error]), in_volumes=False)


def _title(axis: _Axis, drawn: Sequence[Gate]) -> str:
    project = axis.project
    if staging_of(project).built:
        return f"Demand is {demand_today(project)}"
    for window in gated_windows(project):
        is_awaited = window.can_wait and window.chance > 0 and verdict(project) != "stop"
        if is_awaited and (gate := quoted_gate(window)):
            return f"Build {gate.phase} once demand reaches {level_text(project, gate)}"
        if is_awaited and not (middle := window.reached(0.5)).stops:
            return f"{middle.phase} is built in {middle.year}, at any demand"
    gates = [window.reached(0.5) for window in gated_windows(project)]
    if two_sided(gates):
        return TWO_SIDED
    hardest = max(gates, key=lambda gate: gate.stop_below)
    if hardest.stop_below == 0:
        return f"{hardest.phase} always goes ahead"
    if hardest.stop_below == inf:
        return f"{hardest.phase} never goes ahead"
    if len(gates) == 1:
        return f"{hardest.phase} needs {level_text(project, hardest, plan='planned demand')}"
    # In volumes, a smaller share of a later year's plan can be the higher bar.
    highest = max(
        filter(has_threshold, drawn),
        key=lambda gate: gate.stop_below * axis.plan(gate.year),
        default=hardest,
    )
    threshold = level_text(project, highest, plan="planned demand")
    return f"{highest.phase} sets the highest bar: {threshold}"


def _line_gates(axis: _Axis, window: Window, farthest: float) -> list[Gate]:
    """Without the years in which the threshold is far above the fan, or there is none.

    The line ends at zero in the year in which the phase is built at any demand.
    """
    sure = sure_gate(window)
    drawn = [
        gate
        for gate in window.gates
        if has_threshold(gate) and gate.stop_below <= farthest and axis.plan(gate.year)
    ]
    if sure and drawn and drawn[0].year < sure.year:
        drawn = [*(gate for gate in drawn if gate.year < sure.year), sure]
    return drawn


def _line(axis: _Axis, drawn: Sequence[Gate], colour: str) -> Series:
    levels = [gate.stop_below * axis.plan(gate.year) for gate in drawn]
    name = drawn[0].phase
    if len(name) <= _LONGEST_NAME:
        name = f"Build {name}"
    return Series(name, colour, [gate.year for gate in drawn], levels)


def _is_drawn(gate: Gate) -> bool:
    return gate.stop_below <= _FARTHEST_DRAWN or 0 < gate.stop_from <= _FARTHEST_DRAWN


def _diamonds(axis: _Axis, gates: Sequence[Gate]) -> list[Series]:
    """Stop below the top of each range of stopping, and above its bottom."""
    if not gates:
        return []
    tops = []
    bottoms = []
    for gate in gates:
        if not gate.stops:
            tops.append((gate.year, 0.0))
        for low, high in gate.stops:
            tops.append((gate.year, high))
            if low:
                bottoms.append((gate.year, low))
    verb = "Wait or stop" if _waits_at_any(axis.project, gates) else "Stop"
    below = _points(axis, f"{verb} below", ORANGE, tops)
    if not two_sided(gates):
        return [below]
    above = _points(axis, f"{verb} above", PURPLE, bottoms)
    if any(gate.stop_below <= _FARTHEST_DRAWN for gate in gates):
        return [below, above]
    return [above]


def _points(axis: _Axis, name: str, colour: str, levels: Sequence[tuple[int, float]]) -> Series:
    drawn = [(year, level) for year, level in levels if level <= _FARTHEST_DRAWN]
    heights = [level * axis.plan(year) for year, level in drawn]
    return Series(name, colour, [year for year, _ in drawn], heights, "points")
