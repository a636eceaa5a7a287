"""Keeps computed lines in step with their assumptions. Phases are counted from zero."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

import numpy as np

from valuation.checks import InputError
from valuation.model.editing.serving import VOLUME_FORMULAS, rebuilt
from valuation.model.inputs.assumptions import Assumptions, Computed, Formula, Prices
from valuation.model.inputs.formulas import (
    assumptions_of,
    computed_amounts,
    forecast_lines,
    prices_of,
    typed_over,
)
from valuation.model.inputs.kinds import BUILDING_KINDS, CostKind
from valuation.model.inputs.phase import FIXED_REVENUE, REVENUE, CostLine, Phase
from valuation.model.inputs.project import Project

_REVENUE_LINES: dict[Formula, str] = {"sales": REVENUE, "payment": FIXED_REVENUE}
_COST_LINES: dict[Formula, tuple[str, CostKind]] = {
    "capital": ("Capital", "capital"),
    "operating": ("Operating", "operating"),
    "per_unit": ("Variable", "variable"),
}
_ALWAYS: tuple[Formula, ...] = ("sales", "capital", "operating")


def unused_formulas(project: Project, phase: Phase) -> list[Formula]:
    """Those that give amounts which no line takes."""
    used = {link.formula for link in phase.computed}
    if "running" in used:
        used |= {"operating", "per_unit"}
    if project.shared_demand:
        used.update(VOLUME_FORMULAS)
    amounts = computed_amounts(project, phase)
    formulas = (*_REVENUE_LINES, *_COST_LINES)
    return [formula for formula in formulas if formula not in used and amounts[formula].any()]


def set_assumptions(project: Project, assumed: Mapping[int, Assumptions]) -> Project:
    """An empty phase becomes a computed one. A gate keeps its distance from the start of building.

    A computed phase gains a line when an assumption first gives amounts. Amounts that were typed
    for its building years, or for its first years of operation, move with those years.
    """
    project = _marked(project)
    phases = [
        _with_assumptions(project, phase, assumed[index]) if index in assumed else phase
        for index, phase in enumerate(project.phases)
    ]
    return recomputed(project, phases)


def _with_assumptions(project: Project, old: Phase, assumed: Assumptions) -> Phase:
    new = replace(old, assumptions=assumed)
    is_typed = not old.computed and project.active_years(old)
    if is_typed:
        return new
    assumed.check_fits(old.name, project.years)
    if not old.computed:
        new = _all_computed(new)
    moved = assumed.start_year - assumptions_of(project, old).start_year
    new = _with_gate_moved(project, new, moved)
    if old.computed:
        new = _with_typed_moved(project, new, assumptions_of(project, old), assumed)
    opening_moves = assumed.opening_year != assumptions_of(project, old).opening_year
    if project.shared_demand and (opening_moves or not old.computed):
        new = replace(new, opening_year=assumed.opening_year)
    passed_over = unused_formulas(project, old) if old.computed else []
    for formula in unused_formulas(project, new):
        if formula not in passed_over:
            new = _with_line(new, formula)
    return new


def set_prices(project: Project, prices: Prices) -> Project:
    """Computed lines follow them."""
    return recomputed(replace(_marked(project), prices=prices))


def compute_phase(project: Project, index: int) -> Project:
    """Replace a phase's revenue and costs with the lines that its assumptions give."""
    phase = project.phases[index]
    assumed = assumptions_of(project, phase)
    assumed.check_fits(phase.name, project.years)
    phase = _all_computed(replace(phase, assumptions=assumed))
    for formula in unused_formulas(project, phase):
        phase = _with_line(phase, formula)
    if project.shared_demand:
        phase = replace(phase, opening_year=assumed.opening_year)
    project = _marked(project)
    return recomputed(project, [*project.phases[:index], phase, *project.phases[index + 1 :]])


def set_formula(project: Project, index: int, line: str, formula: Formula | None) -> Project:
    """With None the line is typed, and keeps the amounts that it has."""
    project = _marked(project)
    phase = project.phases[index]
    links = [link for link in phase.computed if link.line != line]
    if formula:
        _check_computable(project, phase, line, formula)
        if twin := next((link.line for link in links if _overlap(link.formula, formula)), None):
            raise InputError(f"“{twin}” is already computed so, and it would count twice.")
        links.append(Computed(line, formula))
    phase = replace(phase, computed=links, assumptions=assumptions_of(project, phase))
    return recomputed(project.with_phase(index, phase))


def _check_computable(project: Project, phase: Phase, line: str, formula: Formula) -> None:
    if line in forecast_lines(project, phase):
        raise InputError(f"With one demand, “{line}” follows the forecast and the capacities.")
    if project.shared_demand and formula in VOLUME_FORMULAS:
        raise InputError(f"With one demand, {phase.name} has no volume of its own.")


def opens_as_assumed(phase: Phase) -> bool:
    """Whether its opening year follows from the building years of its assumptions."""
    assumed = phase.assumptions
    return bool(phase.computed and assumed and assumed.opening_year == phase.opening_year)


def take_back(project: Project, index: int, cells: Collection[tuple[str, int]]) -> Project:
    """Compute again the cells, each a line and a year, that were typed over."""
    project = _marked(project)
    phase = project.phases[index]
    links = [
        replace(link, typed_years=[y for y in link.typed_years if (link.line, y) not in cells])
        for link in phase.computed
    ]
    return recomputed(project.with_phase(index, replace(phase, computed=links)))


def recomputed(project: Project, phases: Sequence[Phase] = ()) -> Project:
    """Write each formula's amounts into its line, apart from the years marked as typed.

    New ``phases`` may be given, whose dates would not fit their old amounts.
    """

    def refreshed(phase: Phase) -> Phase:
        amounts = computed_amounts(project, phase)
        lines = {
            link.line: np.where(
                np.isin(project.years, link.typed_years),
                phase.lines[link.line],
                amounts[link.formula],
            ).tolist()
            for link in phase.computed
        }
        return phase.with_amounts(lambda name, old: lines.get(name, old))

    phases = phases or project.phases
    return rebuilt(project, phases=[refreshed(p) if p.computed else p for p in phases])


def _marked(project: Project) -> Project:
    """Fix the prices' year and what is typed, before the formulas change."""
    phases = [replace(phase, computed=typed_over(project, phase)) for phase in project.phases]
    return replace(project, phases=phases, prices=prices_of(project))


def _overlap(one: Formula, other: Formula) -> bool:
    return one == other or {one, other} in ({"running", "operating"}, {"running", "per_unit"})


def _with_gate_moved(project: Project, phase: Phase, years: int) -> Phase:
    def moved(year: int) -> int:
        return min(max(year + years, project.signing_year), project.years[-1])

    cost_year = None if phase.cost_year is None else moved(phase.cost_year)
    return replace(phase, decision_year=moved(phase.decision_year), cost_year=cost_year)


def typed_cells(project: Project) -> dict[tuple[int, str, int], float]:
    """The amounts of computed phases that follow no formula, by phase, line and year."""
    cells = {}
    for index, phase in enumerate(project.phases):
        if not phase.computed:
            continue
        typed_years = {link.line: link.typed_years for link in typed_over(project, phase)}
        typed_years |= dict.fromkeys(forecast_lines(project, phase), ())
        for line, amounts in phase.lines.items():
            for year, amount in zip(project.years, amounts, strict=True):
                if amount and year in typed_years.get(line, project.years):
                    cells[index, line, year] = amount
    return cells


def _with_typed_moved(project: Project, phase: Phase, old: Assumptions, new: Assumptions) -> Phase:
    """Move typed amounts with the years that they were typed for.

    Typed capital that stayed behind would count twice, once beside the formula's new years.
    """
    years = project.years
    links = {link.line: link for link in phase.computed}
    lines = {}
    for line, amounts in phase.lines.items():
        by_year = dict(zip(years, amounts, strict=True))
        link = links.get(line)
        typed = link.typed_years if link else [year for year in years if by_year[year]]
        is_building = phase.kinds[line] in BUILDING_KINDS
        if is_building:
            leaving = [year for year in typed if year < old.opening_year and year in years]
            is_spread = bool(link and leaving and new.build_years != old.build_years)
            arriving = _moved_works(by_year, leaving, old, new, is_spread=is_spread)
        elif link:
            leaving = list(takewhile(typed.__contains__, range(old.opening_year, years.stop)))
            shift = new.opening_year - old.opening_year
            arriving = {year + shift: by_year[year] for year in leaving if year + shift in years}
        else:
            continue
        staying = [year for year in typed if year not in leaving]
        moved = {year: by_year[year] if year in staying else 0.0 for year in years}
        for year, amount in arriving.items():
            # A renewal in the year in which capital arrives is still to be paid.
            moved[year] = amount + (moved[year] if is_building else 0.0)
        lines[line] = list(moved.values())
        if link:
            links[line] = replace(link, typed_years=[*staying, *arriving])
    phase = phase.with_amounts(lambda name, amounts: lines.get(name, amounts))
    return replace(phase, computed=list(links.values()))


def _moved_works(
    by_year: Mapping[int, float],
    leaving: Sequence[int],
    old: Assumptions,
    new: Assumptions,
    *,
    is_spread: bool,
) -> dict[int, float]:
    """Where a line's typed building amounts arrive. Their total stays the same.

    If ``is_spread``, the whole cost of the old building years is divided among the new ones.
    """
    arriving: dict[int, float] = {}
    if is_spread:
        building = range(old.start_year, old.opening_year)
        each = sum(by_year.get(year, 0.0) for year in building) / new.build_years
        arriving = dict.fromkeys(range(new.start_year, new.opening_year), each)
        leaving = [year for year in leaving if year not in building]
    for year in leaving:
        place = max(year + new.start_year - old.start_year, min(by_year))
        place = min(place, max(by_year))
        arriving[place] = arriving.get(place, 0.0) + by_year[year]
    return arriving


def _all_computed(phase: Phase) -> Phase:
    zeros = [0.0] * len(phase.revenue)
    costs = {f: CostLine(name, zeros, kind) for f, (name, kind) in _COST_LINES.items()}
    names = _REVENUE_LINES | {formula: line.name for formula, line in costs.items()}
    return replace(
        phase,
        revenue=zeros,
        fixed_revenue=(),
        costs=[line for formula, line in costs.items() if formula in _ALWAYS],
        computed=[Computed(names[formula], formula) for formula in _ALWAYS],
        end_ties=(),
    )


def _with_line(phase: Phase, formula: Formula) -> Phase:
    """Unchanged if the formula's usual line is there already, and holds something else."""
    zeros = [0.0] * len(phase.revenue)
    name = _REVENUE_LINES.get(formula) or _COST_LINES[formula][0]
    taken = {line.casefold() for line, amounts in phase.lines.items() if any(amounts)}
    if name.casefold() in taken | {link.line.casefold() for link in phase.computed}:
        return phase
    links = [*phase.computed, Computed(name, formula)]
    if formula in _REVENUE_LINES:
        fixed = zeros if name == FIXED_REVENUE else phase.fixed_revenue
        return replace(phase, fixed_revenue=fixed, computed=links)
    others = [line for line in phase.costs if line.name.casefold() != name.casefold()]
    line = CostLine(name, zeros, _COST_LINES[formula][1])
    return replace(phase, costs=[*others, line], computed=links)
