"""Which phases have a gate, which of them cannot be dropped, and when each gate is taken.

Dropping a phase drops all the phases after it. The rules here keep that from becoming a way out of
a closing cost or an obligation. docs/staged-value.md explains them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats, InputError, Whole
from valuation.model.inputs.phase import Phase, PhaseRole, WhatIfPhase

if TYPE_CHECKING:
    from valuation.model.inputs.project import Project

_NEXT_TO_NOTHING = 0.25  # revenue as a share of costs, both summed over the years


@dataclass(frozen=True, eq=False)
class Staging:
    """How a project's phases are decided. Each array has an entry for each phase.

    An ``unavoidable`` phase has no gate, and is paid whenever the ``first_earning`` phase is built.
    An ``obliged`` phase cannot be dropped, because the contract obliges it or a phase after it.

    A *stage* is a phase's place in the ``order`` of decisions, in which the unavoidable phases come
    straight after the first earning phase. Without any, a phase's stage is its index.

    In a running concession the first ``built`` stages are built, and those from ``kept`` on are
    dropped. Before signing, ``built`` is zero and ``kept`` is the number of phases.
    """

    roles: tuple[PhaseRole, ...]
    first_earning: int
    unavoidable: NDArray[np.bool_]
    obliged: NDArray[np.bool_]
    built: int
    kept: int

    @cached_property
    def is_built(self) -> NDArray[np.bool_]:
        return self.stages < self.built

    @cached_property
    def is_dropped(self) -> NDArray[np.bool_]:
        return self.stages >= self.kept

    @cached_property
    def undecided(self) -> list[int]:
        """The phases that have a gate, and are neither built nor dropped."""
        return [phase for phase in self.gated if self.built <= self.stages[phase] < self.kept]

    @cached_property
    def has_unavoidable(self) -> bool:
        return bool(self.unavoidable.any())

    @cached_property
    def gated(self) -> list[int]:
        """The phases that have a gate of their own."""
        return np.flatnonzero(~self.unavoidable).tolist()

    @cached_property
    def decided_with(self) -> Whole:
        """For each phase, the phase whose gate decides it."""
        return np.where(self.unavoidable, self.first_earning, np.arange(len(self.roles)))

    @cached_property
    def order(self) -> Whole:
        """The phase at each stage."""
        return self.decided_with.argsort(kind="stable")

    @cached_property
    def stages(self) -> Whole:
        """The stage of each phase."""
        return self.order.argsort()

    @cached_property
    def last_alongside(self) -> Whole:
        """For each phase, the last phase in ``order`` that is decided at the same gate."""
        gates = self.decided_with[self.order]
        return self.order[gates.searchsorted(self.decided_with, side="right") - 1]

    @cached_property
    def from_first_earning(self) -> list[int]:
        """The phases that have a gate, from the first earning phase on."""
        return [phase for phase in self.gated if phase >= self.first_earning]

    @cached_property
    def stopping_points(self) -> list[int]:
        """Those of ``from_first_earning`` after which building can stop, and the last of them."""
        phases = self.from_first_earning
        is_certain = self.obliged | self.is_built
        return [phase for phase, later in pairwise(phases) if not is_certain[later]] + phases[-1:]

    def decided_at(self, phase: int) -> list[int]:
        """The phases that this phase's gate decides: itself, and any that come with it."""
        return np.flatnonzero(self.decided_with == phase).tolist()

    def next_earning(self, phase: int) -> int | None:
        """The first earning phase after this one that has a gate."""
        return next((k for k in self.gated if k > phase and self.roles[k] == "earning"), None)

    def is_between(self, phase: int) -> bool:
        """Whether a phase earns next to nothing and stands between two phases that earn."""
        is_later = phase > self.first_earning and self.roles[phase] == "costs"
        return is_later and "earning" in self.roles[phase:]

    def joined(self, amounts: Floats, axis: int = -2) -> Floats:
        """Move the amounts of the unavoidable phases to the first earning phase."""
        if not self.has_unavoidable:
            return amounts
        by_phase = np.moveaxis(amounts, axis, 0).copy()
        by_phase[self.first_earning] += by_phase[self.unavoidable].sum(axis=0)
        by_phase[self.unavoidable] = 0
        return np.moveaxis(by_phase, 0, axis)

    def at_gates(self, amounts: Floats) -> Floats:
        """From cases by phases to cases by stages, with nothing left at an unavoidable stage."""
        return self.joined(amounts, axis=1)[:, self.order] if self.has_unavoidable else amounts

    def running_totals(self, amounts: Floats) -> Floats:
        """Add to each phase's yearly amounts those of the phases that are decided before it."""
        if not self.has_unavoidable:
            return amounts.cumsum(axis=-2)
        return amounts[..., self.order, :].cumsum(axis=-2)[..., self.stages, :]

    def increments(self, totals: Floats) -> Floats:
        """The reverse of ``running_totals``."""
        if not self.has_unavoidable:
            return np.diff(totals, axis=-2, prepend=0)
        return np.diff(totals[..., self.order, :], axis=-2, prepend=0)[..., self.stages, :]

    def gates_taken(self, gates: Floats, first_flows: Floats) -> Floats:
        """When the staged value takes each phase's gate. All three arrays are cases by phases.

        Spent money cannot be taken back, so a late gate moves to the year before its first flow.
        Times are years from the valuation year, and never is infinite.
        """
        in_time = np.where(gates > first_flows, np.maximum(first_flows - 1, 0), gates)
        # No gate comes after that of a later stage.
        taken = np.minimum.accumulate(in_time[:, self.order[::-1]], axis=1)[:, ::-1]
        return np.asarray(taken[:, self.stages[self.decided_with]])

    def window_ends(self, latest: Floats, phases: Sequence[Phase]) -> Floats:
        """From each phase's own latest date to that of each stage. Both have a row for each case.

        An obliged phase keeps its own latest date, and cuts the windows ahead of it to that date.
        Any other phase takes the latest date of the one ahead, if that is later than its own.
        """
        is_deadline = self.obliged & [phase.obliged for phase in phases]
        deadlines = np.where(is_deadline, latest, np.inf)
        deadlines = np.minimum.accumulate(deadlines[:, ::-1], axis=1)[:, ::-1]
        deadlines[:, : self.first_earning + 1] = np.inf
        return np.maximum.accumulate(np.minimum(latest, deadlines)[:, self.order], axis=1)


@cached(64)
def staging_of(project: "Project") -> Staging:
    """Its arrays are shared, and must not be changed."""
    roles = _roles(project)
    earning = [index for index, role in enumerate(roles) if role == "earning"]
    first_earning = min(earning, default=0)
    last_earning = max(earning, default=len(roles))

    unavoidable = np.zeros(len(roles), dtype=bool)
    obliged = np.array([phase.obliged for phase in project.phases])
    is_obliged_later = False
    for index in reversed(range(first_earning + 1, len(roles))):
        phase = project.phases[index]
        is_closing_cost = roles[index] == "costs" and index > last_earning
        unavoidable[index] = is_closing_cost if phase.unavoidable is None else phase.unavoidable
        if unavoidable[index]:
            obliged[index] = False
        else:
            is_obliged_later = obliged[index] = is_obliged_later or phase.obliged
    standing = project.standing
    built, kept = (standing.built, standing.kept) if standing else (0, len(roles))
    return Staging(roles, first_earning, unavoidable, obliged, built, kept)


def _roles(project: "Project") -> tuple[PhaseRole, ...]:
    """A what-if keeps the roles of its plan, so that lower demand cannot take a gate away."""
    if pinned := [phase.role for phase in project.phases if isinstance(phase, WhatIfPhase)]:
        return tuple(pinned)
    if project.shared_demand:  # every phase earns if demand is high enough
        return tuple(_role(earns=True, cost=0) for _ in project.phases)
    revenues = project.revenues.sum(axis=1)
    costs = project.costs.sum(axis=1)
    earns = (revenues > 0) & (revenues >= _NEXT_TO_NOTHING * costs)
    if revenues.any() and not earns.any():
        # Where grants pay for nearly everything, the phases are measured against the best of them.
        covered = revenues / np.where(costs > 0, costs, 1)
        earns = covered >= _NEXT_TO_NOTHING * covered.max()
    return tuple(_role(earning, cost) for earning, cost in zip(earns, costs, strict=True))


def _role(earns: bool, cost: float) -> PhaseRole:
    if earns:
        return "earning"
    return "costs" if cost else "empty"


def check_unavoidable(project: "Project") -> None:
    """Refuse an unavoidable phase that does not come after the first earning phase."""
    first_earning = staging_of(project).first_earning
    for phase in project.phases[: first_earning + 1]:
        if phase.unavoidable:
            raise InputError(
                f"{phase.name} cannot be unavoidable: only phases after "
                f"{project.phases[first_earning].name} can, since that is the first phase to earn."
            )


def open_questions(project: "Project") -> list[int]:
    """The phases of which only the user can say whether they are unavoidable, and has not."""
    staging = staging_of(project)
    return [
        index
        for index, phase in enumerate(project.phases)
        if phase.unavoidable is None and staging.is_between(index)
    ]


def works_for(project: "Project", index: int) -> int | None:
    """The phase for which all of this phase is a pre-investment, if there is one.

    A phase that earns next to nothing serves the next earning phase, unless it has pre-investments
    of its own. Otherwise that phase's compound option would get its works for nothing.
    """
    staging = staging_of(project)
    if staging.roles[index] != "costs" or staging.unavoidable[index]:
        return None
    return None if project.phases[index].pre_investments else staging.next_earning(index)


def chain_shares(project: "Project") -> Floats:
    """``shares[j, k]`` is the part of phase j's cost that belongs to phase k's compound option."""
    staging = staging_of(project)
    position = {phase.name: index for index, phase in enumerate(project.phases)}
    shares = np.zeros((len(position), len(position)))
    for index in staging.gated:
        for early in project.phases[index].pre_investments:
            # What is spent for an unavoidable phase is spent for the first earning phase.
            served = staging.decided_with[position[early.for_phase]]
            shares[index, max(served, index)] += early.share
        if (next_earning := works_for(project, index)) is not None:
            shares[index, next_earning] = 1
    shares[np.arange(len(shares)), staging.decided_with] += np.maximum(1 - shares.sum(axis=1), 0)
    return shares


def forecast_revealed(gates: Floats, first_revenues: Floats) -> Floats:
    """One column: the first year with revenue that follows demand, once its phase is decided."""
    first_to_earn = first_revenues.argmin(axis=1, keepdims=True)
    return np.take_along_axis(np.maximum(first_revenues, gates + 1), first_to_earn, axis=1)
