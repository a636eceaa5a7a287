"""A running concession, written out as it stands in its valuation year.

The result is a project like any other, so the one engine values it. Its phases are on their actual
dates, its lines hold the actual demand, and its dropped phases have no flows. docs/running.md has
the rules.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from valuation.caching import cached
from valuation.checks import LAST_YEAR, MAX_YEARS, Floats
from valuation.model.engine.endings import end_ties, split_by_line
from valuation.model.engine.ledger import ledger_of
from valuation.model.inputs.actuals import Actuals, Progress, Standing, progress_of
from valuation.model.inputs.capacities import served_volumes
from valuation.model.inputs.contract import Contract, OffPlan
from valuation.model.inputs.phase import REVENUE, Phase, WhatIfPhase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of


def as_it_stands(project: Project) -> Project:
    """Write out a running concession. Any other project is returned as it is."""
    return _written_out(project) if project.is_running and not project.standing else project


def as_signed(project: Project) -> Project:
    """The plan as it was valued at its signing, with no actuals."""
    return replace(project, valuation_year=project.signing_year, actuals=None)


@cached(64)
def _written_out(project: Project) -> Project:
    progress = progress_of(project)
    staging = staging_of(project)
    plan = _on_actual_dates(project, progress)
    is_built = np.isin(staging.decided_with, list(progress.decided))
    is_dropped = staging.decided_with >= progress.dropped

    earns = ledger_of(plan).has_revenue
    has_earned = earns[:, : project.past_years].any(axis=1)
    serves_others = is_built & ~earns.any(axis=1) & has_earned.any()
    standing = Standing(
        **vars(project.actuals or Actuals()),
        plan=plan,
        built=int(is_built.sum()),
        kept=int((~is_dropped).sum()),
        has_opened=tuple((has_earned | serves_others | is_dropped).tolist()),
    )
    return at_actual_demand(standing, project.valuation_year)


def _on_actual_dates(project: Project, progress: Progress) -> Project:
    """The signed plan with each phase on its actual date, or at once if its date has passed."""
    signed = as_signed(project)
    staging = staging_of(project)
    today = project.valuation_year
    waits = np.zeros(len(project.phases), dtype=np.intp)
    for index in staging.gated:
        planned = progress.windows[index][0]
        if index < progress.dropped:
            waits[index] = progress.decided.get(index, max(planned, today)) - planned
    is_dropped = staging.decided_with >= progress.dropped

    phases: list[Phase] = []
    for index, phase in enumerate(project.phases):
        moved = phase
        if waits[index] or is_dropped[index]:
            flows = split_by_line(signed).moved(waits, 0, len(project.years))[:, index]
            lines = dict(zip(phase.lines, (flows * ~is_dropped[index]).tolist(), strict=False))
            moved = phase.with_amounts(lines.get).with_dates_moved(waits[index], project.years[-1])
        dates = _dates(project, progress, index, has_moved=waits[index] > 0)
        dates["decision_year"] = max([dates["decision_year"], *(p.decision_year for p in phases)])
        ties = list(end_ties(signed)[index].values())
        fields: dict[str, Any] = vars(moved) | dates | {"computed": (), "end_ties": ties}
        phases.append(WhatIfPhase(**fields, role=staging.roles[index]))
    if project.shared_demand:
        phases = _at_demand(signed, phases, np.ones(len(project.years)))
    return replace(signed, phases=phases)


def _dates(project: Project, progress: Progress, index: int, *, has_moved: bool) -> dict[str, Any]:
    """A phase's fields of timing. Only a phase that is still to be decided keeps a choice."""
    phase = project.phases[index]
    window = progress.windows[index]
    no_choice = {"latest_year": None, "trigger": None, "obliged": False}
    if staging_of(project).unavoidable[index]:
        return no_choice | {"decision_year": project.signing_year}
    if index in progress.decided:
        return no_choice | {"decision_year": progress.decided[index]}
    if index >= progress.dropped:
        # Its penalty falls in its latest year, and it stays closed however long the concession is.
        never = min(project.first_year + MAX_YEARS, LAST_YEAR) if project.shared_demand else None
        return no_choice | {"decision_year": window[-1], "opening_year": never}
    year = project.valuation_year if has_moved else phase.decision_year
    has_window = window[-1] > max(window[0], project.valuation_year)
    return {
        "decision_year": min(year, window[-1]) if has_window else year,
        "latest_year": window[-1] if has_window else None,
    }


def at_actual_demand(standing: Standing, valuation_year: int) -> Project:
    """The plan of ``standing``, with the actual demand so far and today's level from then on."""
    plan = standing.plan
    demand = standing.demand_in(plan.years, valuation_year)
    phases, contract = plan.phases, plan.contract
    if (demand != 1).any():
        phases = _at_demand(plan, phases, demand)
    if demand[-1] != 1:
        contract = OffPlan(**vars(contract or Contract()), demand=float(demand[-1]))
    return replace(
        plan, valuation_year=valuation_year, phases=phases, contract=contract, actuals=standing
    )


def _at_demand(plan: Project, phases: Sequence[Phase], demand: Floats) -> list[Phase]:
    """The phases with their revenue and variable costs at each year's share of the plan."""
    shared = plan.shared_demand
    if shared:
        served = served_volumes(phases, plan.years, np.array(shared.volumes) * demand)
        return [
            serving(phase, own * shared.tariffs, own * shared.unit_costs)
            for phase, own in zip(phases, served, strict=True)
        ]

    def scaled(phase: Phase) -> Phase:
        moving = [line for line, kind in phase.kinds.items() if kind in ("revenue", "variable")]
        return phase.with_amounts(
            {line: (demand * phase.lines[line]).tolist() for line in moving}.get
        )

    return list(map(scaled, phases))


def serving(phase: Phase, revenue: Floats, variable_costs: Floats) -> Phase:
    """With one demand, a phase's first variable line takes all of its variable costs."""
    variable = [line.name for line in phase.costs if line.kind == "variable"]
    lines = dict.fromkeys(variable, [0.0] * len(revenue))
    lines |= dict.fromkeys(variable[:1], variable_costs.tolist())
    lines[REVENUE] = revenue.tolist()
    return phase.with_amounts(lines.get)
