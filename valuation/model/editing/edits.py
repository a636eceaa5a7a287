"""Edits to a project. Each returns a new, validated project; phases are counted from zero."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from valuation import checks
from valuation.checks import Floats, InputError
from valuation.model.editing.computed import compute_phase, recomputed, take_back
from valuation.model.editing.demand import on_their_own
from valuation.model.editing.serving import rebuilt
from valuation.model.engine.endings import end_ties, tied_amounts
from valuation.model.inputs.actuals import Actuals
from valuation.model.inputs.demand import SERIES, SharedDemand
from valuation.model.inputs.formulas import forecast_lines, price_index, typed_over
from valuation.model.inputs.kinds import BUILDING_KINDS
from valuation.model.inputs.phase import (
    FIXED_REVENUE,
    REVENUE,
    CostLine,
    EndTie,
    Phase,
    PreInvestment,
)
from valuation.model.inputs.project import Project, check_year_count
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.windows import first_with_choice


def free_name(stem: str, taken: Iterable[str], start: int = 1) -> str:
    """The first of "Stem 1", "Stem 2" and so on that is not taken, whatever its case."""
    used = {name.casefold() for name in taken}
    return next(f"{stem} {n}" for n in count(start) if f"{stem} {n}".casefold() not in used)


def change_phase(project: Project, index: int, **fields: Any) -> Project:
    """Set some fields of one phase."""
    return project.with_phase(index, replace(project.phases[index], **fields))


def set_lines(project: Project, index: int, lines: Mapping[str, Sequence[float]]) -> Project:
    """Give new amounts to the lines of a phase that are named."""
    phase = project.phases[index].with_amounts(lambda name, old: lines.get(name, old))
    return project.with_phase(index, phase)


def set_amounts(project: Project, index: int, cells: Mapping[tuple[str, int], float]) -> Project:
    """Type amounts into cells, each a line and a year. Computed ones no longer follow."""

    def typed(line: str, old: Sequence[float]) -> list[float]:
        by_year = zip(project.years, old, strict=True)
        return [cells.get((line, year), amount) for year, amount in by_year]

    phase = project.phases[index].with_amounts(typed)
    links = []
    for link in phase.computed:
        years = [year for line, year in cells if line == link.line]
        links.append(replace(link, typed_years=[*link.typed_years, *years]))
    return project.with_phase(index, replace(phase, computed=links))


def set_end_tie(project: Project, index: int, tie: EndTie) -> Project:
    """In place of any tie that the line has."""
    others = [other for other in project.phases[index].end_ties if other.line != tie.line]
    return change_phase(project, index, end_ties=[*others, tie])


def add_phase(project: Project) -> Project:
    """An empty one, decided a year after the last. It is computed if all the others are."""
    zeros = [0.0] * len(project.years)
    name = free_name("Phase", [phase.name for phase in project.phases], len(project.phases) + 1)
    last = project.phases[-1]
    year = min(last.decision_year + 1, project.years[-1])
    phase = Phase(name, zeros, [CostLine("Cost", zeros)], year)
    if last.opening_year is not None:  # it adds as much again, and opens no sooner
        year = max(year, last.opening_year - 1)
        opening = min(year + 2, project.years[-1])
        phase = replace(phase, decision_year=year, capacity=last.capacity, opening_year=opening)
    added = rebuilt(project, phases=[*project.phases, phase])
    computed = all(other.computed for other in project.phases)
    return compute_phase(added, len(project.phases)) if computed else added


def rename_phase(project: Project, index: int, name: str) -> Project:
    """Pre-investments for it, and its actuals, follow the name."""
    old = project.phases[index].name
    name = checks.label("A phase's name", name)
    others = [phase.name for phase in project.phases if phase.name != old]
    checks.distinct("phases", [*others, name])
    phases = [
        replace(
            phase,
            name=name if phase.name == old else phase.name,
            pre_investments=[
                PreInvestment(name if early.for_phase == old else early.for_phase, early.share)
                for early in phase.pre_investments
            ],
        )
        for phase in project.phases
    ]
    names = {phase.name: phase.name for phase in project.phases} | {old: name}
    return replace(project, phases=phases, actuals=_actuals_of(project, names))


def _actuals_of(project: Project, names: Mapping[str, str], years: int = 0) -> Actuals | None:
    """The actuals of the phases in ``names``, under their new names and so many years later."""
    actuals = project.actuals
    if actuals is None:
        return None
    # Dropping a phase dropped those after it too, so the first of them that is left stands for it.
    order = [phase.name for phase in project.phases]
    dropped = order[order.index(actuals.dropped) :] if actuals.dropped in order else []
    return Actuals(
        demand={year + years: share for year, share in actuals.demand.items()},
        decided={names[own]: year + years for own, year in actuals.decided.items() if own in names},
        dropped=next((names[own] for own in dropped if own in names), None),
    )


def remove_phase(project: Project, index: int) -> Project:
    """What earlier phases pre-invested for it becomes part of their own cost.

    A phase that becomes the first to earn from demand has a fixed date, as have those before it.
    A phase that becomes the first to earn is no longer unavoidable.
    """
    others = [phase for position, phase in enumerate(project.phases) if position != index]
    kept = without_orphans(others)
    no_choice: dict[str, Any] = {"latest_year": None, "trigger": None, "obliged": False}
    plain_phases = [replace(phase, **no_choice, unavoidable=None) for phase in kept]
    plain = rebuilt(project, phases=plain_phases, actuals=None)
    for position in range(first_with_choice(plain)):
        kept[position] = replace(kept[position], **no_choice)
    for position in range(staging_of(plain).first_earning + 1):
        kept[position] = replace(kept[position], unavoidable=None)
    gated = [phase.name for phase in kept if not phase.unavoidable]
    return rebuilt(project, phases=kept, actuals=_actuals_of(project, {own: own for own in gated}))


def lost_choices(before: Project, after: Project) -> bool:
    """Whether a phase that is in both had a choice of date or a pre-investment that it lost."""
    earlier = {phase.name: phase for phase in before.phases}
    return any(
        (old.timing_terms, len(old.pre_investments), bool(old.unavoidable))
        != (phase.timing_terms, len(phase.pre_investments), bool(phase.unavoidable))
        for phase in after.phases
        if (old := earlier.get(phase.name))
    )


def rename_cost_line(project: Project, index: int, line: int, name: str) -> Project:
    """Its formula and its tie to the end follow the name."""
    phase = project.phases[index]
    old = phase.costs[line].name
    costs = list(phase.costs)
    costs[line] = replace(costs[line], name=name)
    return change_phase(project, index, costs=costs, **_notes(phase, {old: costs[line].name}))


def add_cost_line(project: Project, index: int) -> Project:
    """An empty one."""
    phase = project.phases[index]
    line = CostLine(free_name("Cost", phase.lines, 2), [0.0] * len(project.years))
    return change_phase(project, index, costs=[*phase.costs, line])


def add_fixed_revenue(project: Project, index: int) -> Project:
    """An empty line."""
    return change_phase(project, index, fixed_revenue=[0.0] * len(project.years))


def add_grant(project: Project, index: int) -> Project:
    """An empty line."""
    return change_phase(project, index, grant=[0.0] * len(project.years))


def fix_revenue(project: Project, index: int) -> Project:
    """Make all of a phase's revenue fixed."""
    zeros = [0.0] * len(project.years)
    total = project.revenues[index].tolist()
    notes = _revenue_notes(project.phases[index], FIXED_REVENUE)
    return change_phase(project, index, revenue=zeros, fixed_revenue=total, **notes)


def unfix_revenue(project: Project, index: int) -> Project:
    """Let all of a phase's revenue follow demand."""
    total = project.revenues[index].tolist()
    notes = _revenue_notes(project.phases[index], REVENUE)
    return change_phase(project, index, revenue=total, fixed_revenue=(), **notes)


def remove_cost_line(project: Project, index: int, line: int) -> Project:
    costs = [cost for position, cost in enumerate(project.phases[index].costs) if position != line]
    return change_phase(project, index, costs=costs)


def set_years(project: Project, first: int, last: int, *, run_on: bool | None = None) -> Project:
    """Add or drop years at either end. Flows keep their years.

    A computed phase runs on to the new end. With ``run_on``, which is the default with one demand,
    so do the other phases and a typed forecast. Typed amounts that run on repeat their last year
    of operation at later prices.
    """
    if last < first:
        raise InputError(f"The last year, {last}, is before the first year, {first}.")
    check_year_count(last - first + 1)

    def resized(_: str, amounts: Sequence[float]) -> list[float]:
        by_year = dict(zip(project.years, amounts, strict=True))
        return [by_year.get(year, 0.0) for year in range(first, last + 1)]

    phases = [
        replace(phase.with_amounts(resized), computed=typed_over(project, phase))
        for phase in project.phases
    ]
    for phase in phases:
        if phase.computed and phase.assumptions:
            phase.assumptions.check_fits(phase.name, range(first, last + 1))
    demand = project.shared_demand
    if demand:
        series = {name: resized(name, getattr(demand, name)) for name in SERIES}
        demand = SharedDemand(**series, unit=demand.unit, assumed=demand.assumed)
    changed = recomputed(rebuilt(project, first_year=first, phases=phases, shared_demand=demand))
    if last == project.years[-1]:
        return changed
    if run_on is None:
        run_on = demand is not None
    for index, phase in enumerate(project.phases):
        if phase.computed or run_on:
            changed = _with_lines_run_on(project, _with_end_moved(project, changed, index), index)
    return _with_forecast_run_on(project, changed) if run_on else changed


def _run_on(old: Project, new: Project, amounts: Sequence[float], prices: Floats) -> Floats:
    """What a series of the old project adds to the new one, by repeating its last operating year.

    ``prices`` has an entry for each of the new project's years.
    """
    added = np.zeros(len(new.years))
    earning = np.flatnonzero(old.revenues.any(axis=0))
    if earning.size and (final := old.years[earning[-1]]) in new.years:
        start = final - new.first_year
        extra = slice(start + 1, start + 1 + max(new.years[-1] - old.years[-1], 0))
        added[extra] = amounts[earning[-1]] * prices[extra] / prices[start]
    return added


def _with_lines_run_on(old: Project, new: Project, index: int) -> Project:
    """Extend a phase's typed revenue and running costs. Its capital and grant do not recur."""
    phase = new.phases[index]
    followed = {link.line for link in phase.computed} | set(forecast_lines(new, phase))
    lines = {}
    for line, amounts in old.phases[index].lines.items():
        kind = old.phases[index].kinds[line]
        if line not in followed and kind not in BUILDING_KINDS:
            untied = amounts - tied_amounts(amounts, end_ties(old)[index][line])
            added = _run_on(old, new, untied.tolist(), price_index(new, phase, kind))
            lines[line] = (added + phase.lines[line]).tolist()
    return set_lines(new, index, lines)


def _with_forecast_run_on(old: Project, new: Project) -> Project:
    """Extend a typed forecast at its last volume."""
    if old.shared_demand is None or old.shared_demand.assumed:
        return new
    prices = {
        "volumes": np.ones(len(new.years)),
        "tariffs": price_index(new, new.phases[0], "revenue"),
        "unit_costs": price_index(new, new.phases[0], "variable"),
    }
    series: dict[str, Any] = {}
    for name in SERIES:
        added = _run_on(old, new, getattr(old.shared_demand, name), prices[name])
        series[name] = np.where(added > 0, added, getattr(new.shared_demand, name)).tolist()
    return rebuilt(new, shared_demand=replace(new.one_demand(), **series))


def _with_end_moved(old: Project, new: Project, index: int) -> Project:
    """The phase runs to the new end, so what is tied to the end goes there too."""
    added = new.years[-1] - old.years[-1]
    for line, amounts in old.phases[index].lines.items():
        tied = tied_amounts(amounts, end_ties(old)[index][line]).tolist()
        moving = {year: amount for year, amount in zip(old.years, tied, strict=True) if amount}
        if not moving or line in forecast_lines(old, old.phases[index]):
            continue
        left = {
            (line, year): amounts[year - old.first_year] - amount for year, amount in moving.items()
        }
        new = take_back(set_amounts(new, index, left), index, left)
        now = dict(zip(new.years, new.phases[index].lines[line], strict=True))
        arrived = {
            (line, year + added): now[year + added] + amount
            for year, amount in moving.items()
            if year + added in now
        }
        if arrived:
            new = set_amounts(new, index, arrived)
    return new


def shift_calendar(project: Project, years: int) -> Project:
    """Relabel every date. No value changes."""
    prices = project.prices
    return replace(
        project,
        valuation_year=project.valuation_year + years,
        first_year=project.first_year + years,
        prices=replace(prices, year=prices.year + years) if prices else None,
        phases=[_with_calendar_shifted(phase, years) for phase in project.phases],
        actuals=_actuals_of(project, {phase.name: phase.name for phase in project.phases}, years),
    )


def _with_calendar_shifted(phase: Phase, years: int) -> Phase:
    assumed = phase.assumptions
    return replace(
        phase.with_dates_moved(years),
        assumptions=replace(assumed, start_year=assumed.start_year + years) if assumed else None,
        computed=[
            replace(link, typed_years=[year + years for year in link.typed_years])
            for link in phase.computed
        ],
    )


def replace_flows(project: Project, flows: Project) -> Project:
    """Take another project's cash flows. Phases of the same name keep their dates and shares.

    They replace any one demand, which would overwrite their revenue.
    """
    known = {phase.name: phase for phase in on_their_own(project)}
    phases = [_next_version(known.get(new.name, new), new) for new in flows.phases]
    labelled = flows if flows.currency or flows.unit else project
    valuation_year = project.valuation_year
    if not project.is_running:
        valuation_year = min(valuation_year, flows.first_year, *(p.decision_year for p in phases))
    return replace(
        project,
        valuation_year=valuation_year,
        actuals=_actuals_of(project, {phase.name: phase.name for phase in phases}),
        first_year=flows.first_year,
        phases=without_orphans(sorted(phases, key=lambda phase: phase.decision_year)),
        currency=flows.currency or project.currency,
        unit=labelled.unit,
        shared_demand=None,
    )


def _next_version(old: Phase, new: Phase) -> Phase:
    return replace(
        old,
        revenue=new.revenue,
        fixed_revenue=new.fixed_revenue,
        grant=new.grant,
        costs=new.costs,
        unavoidable=new.unavoidable if old.unavoidable is None else old.unavoidable,
        computed=(),
        end_ties=_next_ties(old, new),
    )


def _next_ties(old: Phase, new: Phase) -> list[EndTie]:
    """An amount belongs to the version that it came from."""
    kept = {tie.line: tie for tie in old.end_ties if tie.amount is None}
    return list(({tie.line: tie for tie in new.end_ties} | kept).values())


def _notes(phase: Phase, moves: Mapping[str, str]) -> dict[str, Any]:
    """What is said of a phase's lines, once some have other names. An empty name drops it."""
    return {
        field: [
            replace(note, line=moves.get(note.line, note.line)) for note in getattr(phase, field)
        ]
        for field in ("computed", "end_ties")
    }


def _revenue_notes(phase: Phase, merged: str) -> dict[str, Any]:
    """A sum of two lines follows neither's formula."""
    earning = [name for name, amounts in phase.revenues.items() if any(amounts)] or [REVENUE]
    return _notes(phase, {name: merged if earning == [name] else "" for name in phase.revenues})


def without_orphans(phases: Sequence[Phase]) -> list[Phase]:
    """Without the pre-investments for phases that are not among these."""
    names = {phase.name for phase in phases}
    return [
        replace(phase, pre_investments=[p for p in phase.pre_investments if p.for_phase in names])
        for phase in phases
    ]
