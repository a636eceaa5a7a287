"""A gate's rule in words: the demand from which to build, as a share of plan or as a volume."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from valuation.content.elements import figures
from valuation.content.elements.figures import percent_beside
from valuation.content.inputs.demand import volume_unit
from valuation.model.contract.negotiation import without_terms
from valuation.model.decisions.rules import Gate, Window, best_windows
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.pricing.intervals import Intervals

_VOLUME_DIGITS = 3
_SURE = 0.99  # of the paths that build


@dataclass(frozen=True)
class DemandUnit:
    """How one year's demand is said. If the plan has no ``volume``, it is a share of plan."""

    volume: float = 0.0
    name: str = ""

    @classmethod
    def of(cls, project: Project, year: int) -> "DemandUnit":
        demand = project.shared_demand
        if demand is None:
            return cls()
        return cls(demand.volume_in(year, project.first_year), volume_unit(project))

    def figure(self, share: float, decimals: int = 1) -> str:
        """Such as "95.2%" or "7.91". The ``decimals`` are those of a share."""
        if self.volume:
            return volume_figure(share * self.volume)
        return percent_beside(share, mark=1, decimals=decimals)

    def after(self, figure: str, plan: str = "plan") -> str:
        """Such as "95.2% of plan" or "7.91 million passengers"."""
        return f"{figure} {self.name}" if self.volume else f"{figure} of {plan}"


SHARES = DemandUnit()


def volume_figure(volume: float) -> str:
    """To three digits, or else whole."""
    before_point = math.floor(math.log10(volume)) + 1 if volume > 0 else _VOLUME_DIGITS
    return figures.number(volume, max(_VOLUME_DIGITS - before_point, 0))


def two_sided(gates: Sequence[Gate]) -> bool:
    """Whether at any of these gates it is best to stop at one demand, yet build at a lower one."""
    return any(_builds_below(gate.stops) for gate in gates)


def _builds_below(stops: Intervals) -> bool:
    return any(low for low, _ in stops)


def has_threshold(gate: Gate) -> bool:
    """Whether its rule is simply to build from one level of demand upwards."""
    return 0 < gate.stop_below < inf and not two_sided([gate])


def least_demand(gate: Gate, unit: DemandUnit = SHARES) -> str:
    """The demand from which to build or, at a two-sided gate, the ranges in which not to."""
    if two_sided([gate]):
        return f"not {stop_text(gate.stops, unit)}"
    if gate.stop_below == 0:
        return "any demand"
    if gate.stop_below == inf:
        return "never"
    return stop_text(gate.stops, unit)


def stop_text(stops: Intervals, unit: DemandUnit = SHARES, verb: str = "stop") -> str:
    """The demand below which to stop, or the ranges in which to."""
    if _builds_below(stops):
        return " or ".join(_range_text(low, high, unit) for low, high in stops)
    _, threshold = stops[0] if stops else (0, 0)
    if threshold == 0:
        return f"never {verb}"
    if threshold == inf:
        return f"always {verb}"
    return unit.figure(threshold)


def _range_text(low: float, high: float, unit: DemandUnit) -> str:
    if high == inf:
        return f"above {unit.figure(low)}"
    if low:
        return f"between {unit.figure(low)} and {unit.figure(high)}"
    return f"below {unit.figure(high)}"


def level_text(project: Project, gate: Gate, plan: str = "plan") -> str:
    """A gate's threshold, or its ranges of stopping, with the unit."""
    unit = DemandUnit.of(project, gate.year)
    return unit.after(stop_text(gate.stops, unit), plan)


def trigger_text(project: Project, trigger: float, plan: str = "plan") -> str:
    """As it was entered."""
    if project.shared_demand:
        return f"{figures.exact(trigger)} {volume_unit(project)}"
    return f"{figures.exact_percent(trigger)} of {plan}"


def demand_heading(project: Project) -> str:
    """The unit of a column of thresholds."""
    return volume_unit(project) if project.shared_demand else "% of plan"


def window_years(window: Window) -> str:
    """Such as "2038–2050", or one year."""
    first = figures.year(window.gates[0].year)
    return f"{first}–{window.gates[-1].year}" if window.can_wait else first


def quoted_gate(window: Window) -> Gate | None:
    """The gate whose threshold stands for a window's: the middle path's, or the nearest to it.

    None if the rule is not simply to build from a threshold up, or if hardly any path is built
    because it reaches one.
    """
    if two_sided(window.gates):
        return None
    candidates = [gate for gate in window.gates if has_threshold(gate)]
    if sum(gate.chance for gate in candidates) < (1 - _SURE) * window.chance:
        return None
    middle = window.reached(0.5).year
    return min(candidates, key=lambda gate: abs(gate.year - middle), default=None)


def sure_gate(window: Window) -> Gate | None:
    """The first gate that builds at any demand, unless the phase ahead is never decided by then."""
    sure = [gate for gate in window.gates if not gate.stops]
    return next((gate for gate in sure if gate.chance or gate == window.gates[-1]), None)


def at_any_demand(project: Project, index: int, gate: Gate) -> str:
    """For a gate that always builds. It names the guarantee if that is the reason."""
    if project.contract and project.contract.has_floor:
        unguaranteed = best_windows(without_terms(project, ["floor"]))[index]
        if any(other.year == gate.year and other.stops for other in unguaranteed.gates):
            return "at any demand, to collect the guarantee"
    return "at any demand"


def when_to_build(project: Project, index: int) -> str:
    """The rule of a phase that can wait, as the words after "build it"."""
    window = best_windows(project)[index]
    middle = window.reached(0.5)
    if quoted := quoted_gate(window):
        rule = f"once demand reaches {level_text(project, quoted)}"
        if sure := sure_gate(window):
            is_due = staging_of(project).obliged[index] and sure == window.gates[-1]
            how = "at the latest" if is_due else at_any_demand(project, index, sure)
            rule += f", and in {sure.year} {how}"
    elif two_sided([middle]):
        rule = f"unless demand is {level_text(project, middle)}"
    elif not middle.stops and middle.chance >= _SURE * window.chance:
        return f"in {middle.year} {at_any_demand(project, index, middle)}"
    elif two_sided(window.gates):
        rule = "as soon as its rule allows"
    else:
        rule = at_any_demand(project, index, middle)
    return f"{rule}; {_likely_year(window)}"


def _likely_year(window: Window) -> str:
    middle = window.reached(0.5)
    if not window.chance:
        return "that is not expected"
    timing = f"half the time that is by {middle.year}"
    if middle.chance > _SURE * window.chance:
        timing = f"that is in {middle.year}"
    is_sure = window.chance > _SURE or not window.gates[-1].stops
    return timing if is_sure else f"if so, {timing}"


def demand_today(project: Project) -> str:
    """Such as "85% of plan", or "85% of plan, at 6.42 million passengers"."""
    share = f"{percent_beside(project.demand, mark=1, decimals=0)} of plan"
    if project.demand == 1:
        share = "on plan"
    unit = DemandUnit.of(project, project.valuation_year)
    return f"{share}, at {unit.after(unit.figure(project.demand))}" if unit.volume else share
