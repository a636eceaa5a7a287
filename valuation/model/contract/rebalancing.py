"""What would restore a running concession: its shortfall against the plan, and each way to end it.

It counts only the phases that are built or obliged, since no one is owed for an option.
"""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats, InputError
from valuation.model.contract.bid_cost import bid_costs
from valuation.model.contract.search import Lever, least_levels
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.ledger import net_after_terms
from valuation.model.engine.running import as_it_stands, at_actual_demand
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.actuals import Standing
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import current_level, level_limits
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs

Remedy: TypeAlias = Literal["tariff", "floor", "royalty", "length", "payment"]

_TARIFF_RISES = np.concatenate([np.linspace(0, 1, 11), [1.5, 2, 3, 5, 10]])
_STEPS = 11  # of a floor or a royalty that are scanned
_TOLERANCE = 1e-9


class RemedyCost(NamedTuple):
    """What a remedy adds for each payer, as a present value at the grantor's comparison rate."""

    users: float
    government: float

    @property
    def total(self) -> float:
        """What it costs the public."""
        return self.users + self.government


@dataclass(frozen=True)
class Rebalancing:
    """The result of ``rebalance``, which describes each field."""

    shortfall: float
    past_loss: float
    tariff: float | None = None
    floor: float | None = None
    royalty: float | None = None
    length: int | None = None
    costs: dict[Remedy, RemedyCost] = field(default_factory=dict)


class Shortfall(NamedTuple):
    """The staged value of the ``owed`` phases: had demand been on plan, and as things stand."""

    owed: Project
    on_plan: float
    value: float
    past_loss: float

    @property
    def amount(self) -> float:
        """It is negative if the concession is ahead of its plan, and zero within rounding."""
        gap = self.on_plan - self.value
        return gap if abs(gap) > base_case(self.owed).noise else 0.0


@cached(32)
def rebalance(project: Project) -> Rebalancing:
    """Find how far a running concession falls short of its plan, and what would make that good.

    Only the phases that are built or obliged count. Demand is normally the concessionaire's own
    risk, so this is the price of a renegotiation and no entitlement.

    Parameters
    ----------
    project : Project
        With a valuation year after its signing, and its ``actuals``.

    Returns
    -------
    Rebalancing
        The ``shortfall`` is the staged value that those phases would have today had demand been on
        plan throughout, less the one that they have. It is negative if they are ahead of the plan.
        The ``past_loss`` is the past years' flows on plan less the actual ones, after tax, carried
        to today at the WACC. Both are in the project's unit.

        Each of four terms, changed from the valuation year on, makes the shortfall good alone: a
        ``tariff`` that is higher by this fraction, a ``floor`` at this share of plan, this
        ``royalty``, or a ``length`` of so many years in all. Each is None if no level does, or if
        there is no shortfall. A single payment today, before any tax, equals the shortfall.

        ``costs`` leads from each of those names that has a level, and from "payment", to what it
        adds for the ``users`` and for the ``government``, and their ``total``. These are expected
        present values at the grantor's comparison rate.

    Raises
    ------
    InputError
        If no phase of the concession is built by its valuation year.

    References
    ----------
    .. [1] docs/running.md, "What would restore the deal".
    """
    found = shortfall_of(project)
    if found.amount <= 0:
        return Rebalancing(found.amount, found.past_loss)
    owed = found.owed

    def margins(changes: dict[Driver, Floats]) -> Floats:
        return Cases(owed, changes).staged - found.on_plan

    levers = _levers(owed)
    answers = least_levels(levers, {"": margins}, _TOLERANCE, base_case(owed).noise)
    tariff, floor, royalty, length = (answer.level for answer in answers)
    levels: dict[Remedy, float | None] = {
        "tariff": tariff,
        "floor": floor,
        "royalty": royalty,
        "length": length,
    }
    costs = {name: _cost(owed, name, level) for name, level in levels.items() if level is not None}
    costs["payment"] = RemedyCost(users=0.0, government=found.amount)
    years = None if length is None else int(length)
    return Rebalancing(found.amount, found.past_loss, tariff, floor, royalty, years, costs)


@cached(32)
def shortfall_of(project: Project) -> Shortfall:
    """The figures that need no search. A what-if counts in the value, and not in the plan's."""
    project = as_it_stands(project)
    if not (project.standing and project.standing.built):
        raise InputError(
            f"No phase is built by the valuation year, {project.valuation_year}, so there is no "
            "running concession to rebalance. Set a later valuation year."
        )
    standing = _owed(project, project.standing)
    owed = replace(_only_owed(project, project), actuals=standing)
    on_plan = at_actual_demand(replace(standing, demand={}), project.valuation_year)
    on_plan = replace(on_plan, market=project.market)

    case = base_case(owed)
    past = slice(project.past_years)
    missed = net_after_terms(on_plan)[past] - net_after_terms(owed)[past]
    return Shortfall(
        owed,
        on_plan=float(base_case(on_plan).staged[0]),
        value=float(case.staged[0]),
        past_loss=float(missed @ case.rates.carried_to_today(case.periods)[0, past]),
    )


def _owed_phases(project: Project) -> list[int]:
    """An obligation binds only once the first earning phase is built."""
    staging = staging_of(project)
    is_owed = staging.is_built | (staging.obliged & staging.is_built[staging.first_earning])
    return np.flatnonzero(is_owed).tolist()


def _only_owed(version: Project, project: Project) -> Project:
    """A ``version`` of the project with only the phases that are built or obliged in it."""
    unavoidable = staging_of(project).unavoidable.tolist()
    phases = [
        replace(version.phases[k], pre_investments=(), unavoidable=unavoidable[k])
        for k in _owed_phases(project)
    ]
    return replace(version, phases=phases, actuals=None)


def _owed(project: Project, standing: Standing) -> Standing:
    owed = _owed_phases(project)
    return replace(
        standing,
        plan=_only_owed(standing.plan, project),
        kept=len(owed),
        has_opened=tuple(standing.has_opened[index] for index in owed),
    )


def _levers(project: Project) -> list[Lever[Driver]]:
    def steps(term: Driver, to: float) -> Floats:
        return np.linspace(current_level(project, term), to, _STEPS)

    lengths = np.arange(len(project.years), level_limits(project, "length").high + 1, dtype=float)
    return [
        Lever("tariff", _TARIFF_RISES),
        Lever("floor", steps("floor", level_limits(project, "floor").high)),
        Lever("royalty", steps("royalty", 0)),
        Lever("length", lengths, whole=True),
    ]


def _cost(project: Project, remedy: Remedy, level: float) -> RemedyCost:
    """As the cost of a bid. The public saves the costs of the years that an extension adds."""
    if remedy == "tariff":
        changed = apply_what_ifs(project, WhatIfs(tariff=level))
    elif remedy == "length":
        changed = apply_what_ifs(project, WhatIfs(), int(level))
    else:
        changed = project.with_contract(**{remedy: level})
    before, after = bid_costs(project, project), bid_costs(changed, project)
    users = (after.users_pay - before.users_pay).item()
    return RemedyCost(users, government=(after.total - before.total).item() - users)
