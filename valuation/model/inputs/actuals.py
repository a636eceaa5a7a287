"""What has happened in a running concession, and which phases that leaves to be decided."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError, settle
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.windows import decision_windows

if TYPE_CHECKING:
    from valuation.model.inputs.project import Project

HIGHEST_DEMAND = 10.0  # as a share of plan


@dataclass(frozen=True)
class Actuals:
    """What has happened since the concession was signed. The signed plan stays as it is.

    Actuals count once the project's valuation year comes after its signing. Those of years after
    the valuation year are kept, and ignored.

    Parameters
    ----------
    demand : mapping from int to float
        Each calendar year's demand as a share of plan, above 0 and up to 10. A year that is not
        given takes the demand of the year before, and the years before the first are on plan. The
        valuation year's demand is expected to last.
    decided : mapping from str to int
        For a phase's name, the year in which it was decided to build it. A phase that is not listed
        is taken as built on its planned date once its latest year has passed.
    dropped : str or None
        The name of a phase that was dropped, together with all the phases after it.

    Raises
    ------
    InputError
        If a year is not whole or a demand is outside its limits. ``Project`` refuses an unknown
        phase, a phase that was decided outside its window or ahead of an earlier one, and a dropped
        phase that cannot be dropped.
    """

    demand: Mapping[int, float] = field(default_factory=dict)
    decided: Mapping[str, int] = field(default_factory=dict)
    dropped: str | None = None

    def __post_init__(self) -> None:
        for name in ("demand", "decided"):
            if not isinstance(given := getattr(self, name), Mapping):
                raise InputError(f"{name} must be a dictionary; it is {checks.shown(given)}.")
        demand = {
            checks.year("The year of an actual demand", year): _checked_demand(year, share)
            for year, share in self.demand.items()
        }
        decided = {
            checks.label("A decided phase's name", name): checks.year(
                f"{name}: the year in which it was decided", year
            )
            for name, year in self.decided.items()
        }
        settle(self, demand=dict(sorted(demand.items())), decided=decided)
        if self.dropped is not None:
            settle(self, dropped=checks.label("The dropped phase's name", self.dropped))

    def __hash__(self) -> int:
        return hash((*self.demand.items(), frozenset(self.decided.items()), self.dropped))

    def demand_in(self, years: range, valuation_year: int) -> Floats:
        """Each year's demand as a share of plan, which stays at the valuation year's level."""
        known = {year: share for year, share in self.demand.items() if year <= valuation_year}
        places = np.searchsorted(list(known), years, side="right")
        return np.asarray(np.append(1.0, list(known.values()))[places])


@dataclass(frozen=True, kw_only=True)
class Standing(Actuals):
    """The actuals of a project that has been written out as it stands in its valuation year.

    ``plan`` is the signed plan with its phases on their actual dates, from which the past and the
    loans follow. The first ``built`` stages are built, and those from ``kept`` on are dropped.
    ``has_opened`` says of each phase whether it is too late for it to open late.
    """

    plan: "Project"
    built: int
    kept: int
    has_opened: tuple[bool, ...]

    __hash__ = Actuals.__hash__  # hashing the plan too would double the time of every cached call


def _checked_demand(year: int, share: float) -> float:
    name = f"The actual demand of {year}"
    if checks.number(name, share) <= 0:
        raise InputError(
            f"{name} must be above zero. If the concession was closed that year, enter a small "
            "figure, such as 1% of plan."
        )
    return checks.fraction(name, share, 0, HIGHEST_DEMAND)


class Progress(NamedTuple):
    """How far a signed plan has come by its valuation year.

    ``windows`` has the years in which each phase could be decided when the plan was signed.
    ``decided`` has the year of each phase that is built and has a gate, by its index. ``dropped``
    is the index of the first phase that is dropped, or else the number of phases.
    """

    windows: list[range]
    decided: dict[int, int]
    dropped: int


def progress_of(project: "Project") -> Progress:
    """Apply the actuals to a running project's plan, and refuse those that it does not allow."""
    actuals = project.actuals or Actuals()
    today = project.valuation_year
    windows = decision_windows(project)
    _check_record(project, actuals, windows)
    names = [phase.name for phase in project.phases]
    dropped = len(names)
    if actuals.dropped and windows[names.index(actuals.dropped)][0] <= today:
        dropped = names.index(actuals.dropped)

    decided: dict[int, int] = {}
    waiting = None  # the first phase that is still to be decided
    for index in [index for index in staging_of(project).gated if index < dropped]:
        year = actuals.decided.get(names[index], today + 1)
        ahead = max(decided, default=None)
        if year <= today:
            if waiting is not None:
                raise InputError(
                    f"{names[index]} cannot have been decided in {year}, ahead of "
                    f"{names[waiting]}. Enter the year in which {names[waiting]} was decided first."
                )
            if ahead is not None and year < decided[ahead]:
                raise InputError(
                    f"{names[index]} cannot have been decided in {year}, ahead of {names[ahead]}, "
                    f"which was decided in {decided[ahead]}."
                )
            decided[index] = year
        elif windows[index][-1] < today:
            decided[index] = max([windows[index][0], *decided.values()])
        elif waiting is None:
            waiting = index
    return Progress(windows, decided, dropped)


def too_early(project: "Project", year: int) -> str:
    """The sentence that refuses an actual demand of a year before the concession."""
    return (
        f"There can be no actual demand for {year}: the concession began in {project.first_year}."
    )


def _check_record(project: "Project", actuals: Actuals, windows: list[range]) -> None:
    first = min(actuals.demand, default=project.first_year)
    if first < project.first_year - checks.MAX_LEAD_YEARS:
        raise InputError(too_early(project, first))
    for name, year in actuals.decided.items():
        window = windows[_index_of(project, name)]
        if year not in window:
            allowed = f"it could be decided from {window[0]} to {window[-1]}"
            if len(window) == 1:
                allowed = f"its only decision year is {window[0]}"
            raise InputError(f"{name} cannot have been decided in {year}, because {allowed}.")
    if actuals.dropped is None:
        return
    staging = staging_of(project)
    index = _index_of(project, actuals.dropped)
    refusal = f"{actuals.dropped} cannot have been dropped"
    if index <= staging.first_earning:
        raise InputError(
            f"{refusal}: the concession would never open, so nothing is left to value."
        )
    if staging.obliged[index]:
        raise InputError(f"{refusal}, because the contract obliges it or a phase after it.")
    for phase in project.phases[index:]:
        if phase.name in actuals.decided:
            raise InputError(
                f"{refusal}, because {phase.name} is recorded as decided in "
                f"{actuals.decided[phase.name]}. Dropping a phase drops all the phases after it."
            )


def _index_of(project: "Project", name: str) -> int:
    names = [phase.name for phase in project.phases]
    if name not in names:
        known = ", ".join(f"“{own}”" for own in names)
        raise InputError(f"The actuals name “{name}”, which is no phase. The phases are {known}.")
    if staging_of(project).unavoidable[names.index(name)]:
        raise InputError(f"{name} is unavoidable, so it is neither decided nor dropped on its own.")
    return names.index(name)
