"""Writes another tariff or length into a plan, so that the plan gives what the what-if gave."""

from dataclasses import replace
from typing import Any, TypeVar

from valuation.model.editing.serving import rebuilt
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.assumptions import Assumptions
from valuation.model.inputs.demand import DemandAssumptions
from valuation.model.inputs.formulas import typed_over
from valuation.model.inputs.phase import Phase
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.inputs.windows import last_useful_years

_Priced = TypeVar("_Priced", Assumptions, DemandAssumptions)


def signed(plan: Project, tariff: float = 0.0, length: int | None = None) -> Project:
    """The plan with all its revenue changed by ``tariff``, and ``length`` years long.

    Its assumptions take the new prices. Years that are added repeat the last one, so they count as
    typed, and so does then a forecast of one demand.
    """
    if plan.is_running:  # its what-ifs hold the actual demand, which is no part of the plan
        if tariff or length not in (None, len(plan.years)):
            plan.check_unsigned("A plan with another tariff or length")
        return plan
    case = apply_what_ifs(plan, WhatIfs(tariff=tariff), length)
    if case is plan:
        return plan
    phases = [
        _as_planned(plan, own, changed, tariff, case.years)
        for own, changed in zip(plan.phases, case.phases, strict=True)
    ]
    demand = case.shared_demand
    if demand and (assumed := plan.one_demand().assumed) and len(case.years) <= len(plan.years):
        demand = replace(demand, assumed=_repriced(assumed, tariff))
    undated = [replace(phase, latest_year=None) for phase in phases]
    written = rebuilt(plan, phases=undated, shared_demand=demand)

    # A window must leave a year of operation, and new revenue must not give or take a gate.
    lasts = last_useful_years(written)
    was_unavoidable = staging_of(plan).unavoidable
    flips = (staging_of(written).unavoidable != was_unavoidable).tolist()
    phases = [
        replace(
            phase,
            latest_year=_cut(phases[index], lasts[index]),
            unavoidable=bool(was_unavoidable[index]) if flips[index] else phase.unavoidable,
        )
        for index, phase in enumerate(written.phases)
    ]
    return replace(written, phases=phases)


def _as_planned(plan: Project, own: Phase, changed: Phase, tariff: float, years: range) -> Phase:
    """A what-if's phase, with the assumptions and the formulas that the plan has for it."""
    links = [
        replace(link, typed_years=[year for year in link.typed_years if year in years])
        for link in typed_over(plan, own)
    ]
    # Ties that the plan inferred need stating only if the end has moved.
    stated = {tie.line for tie in own.end_ties}
    ties = [tie for tie in changed.end_ties if years != plan.years or tie.line in stated]
    return replace(
        own.with_amounts(lambda line, _: changed.lines[line]),
        decision_year=changed.decision_year,
        cost_year=changed.cost_year,
        latest_year=changed.latest_year,
        assumptions=_repriced(own.assumptions, tariff) if own.assumptions else None,
        computed=links,
        end_ties=ties,
    )


def _repriced(assumed: _Priced, tariff: float) -> _Priced:
    prices = {name: vars(assumed)[name] for name in ("tariff", "payment") if name in vars(assumed)}
    # Fourteen figures drop the noise of the product, and still agree with the lines.
    tidy: dict[str, Any] = {
        name: float(f"{price * (1 + tariff):.14g}") for name, price in prices.items()
    }
    return replace(assumed, **tidy)


def _cut(phase: Phase, last: int) -> int | None:
    if phase.latest_year is None or last < phase.decision_year:
        return None
    return min(phase.latest_year, last)
