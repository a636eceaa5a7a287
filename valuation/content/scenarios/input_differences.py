"""The inputs in which scenarios differ, side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from valuation.caching import cached
from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import NONE, Money, counted
from valuation.content.elements.names import in_sentence
from valuation.content.financing.funding import funding_inputs
from valuation.content.inputs.actuals import actual_inputs
from valuation.content.inputs.assumptions import (
    assumed_inputs,
    forecast_inputs,
    general_inputs,
    phase_inputs,
)
from valuation.content.inputs.building import building_inputs
from valuation.content.inputs.demand import SERVING_NAMES, series_names
from valuation.content.sensitivity.what_ifs import what_if_words
from valuation.model.editing.computed import set_prices
from valuation.model.inputs.formulas import prices_of
from valuation.model.inputs.project import Project
from valuation.workspace.cases import Scenario

Profile: TypeAlias = dict[int, float]  # a line's amounts by year, without the zeros

_DIGITS = 10  # amounts that agree to so many differ only by rounding


@cached(32)
def comparable(project: Project) -> Project:
    """With its computed lines computed afresh, since a file may hold them rounded."""
    return set_prices(project, prices_of(project))


def profile(project: Project, amounts: Sequence[float]) -> Profile:
    """The amounts in a form in which rounding makes no difference."""
    by_year = zip(project.years, amounts, strict=True)
    return {year: float(f"{amount:.{_DIGITS}g}") for year, amount in by_year if amount}


def own_inputs(project: Project, index: int) -> dict[str, str]:
    """By its name, each input of one phase but its amounts."""
    phase = project.phases[index]
    inputs = phase_inputs(project, index) | building_inputs(project, phase)
    if not phase.stop_penalty:  # it is listed as zero only because another phase has one
        inputs.pop("Penalty for stopping", None)
    return inputs | assumed_inputs(project, phase)


class _LineTotals:
    """Equal totals can hide different years, so each further yearly profile gets a number."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], list[Profile]] = {}

    def text(self, name: str, total: str, by_year: Profile) -> str:
        """The total, numbered if an earlier scenario reached it by another profile."""
        seen = self._seen.setdefault((name, total), [])
        if by_year not in seen:
            seen.append(by_year)
        number = seen.index(by_year) + 1
        return total if number == 1 else f"{total} (yearly profile {number})"


def inputs_table(scenarios: Sequence[Scenario]) -> Table:
    """A column for each scenario, and a row for each input that is not the same in all."""
    totals = _LineTotals()
    money = Money.of(scenarios[0].case)  # one for all, so that equal totals read the same
    projects = [comparable(scenario.project) for scenario in scenarios]
    settings = [
        _inputs(replace(scenario, project=project), totals)
        for scenario, project in zip(scenarios, projects, strict=True)
    ]
    flows = [_flows(project, money, totals) for project in projects]
    columns = [own | lines for own, lines in zip(settings, flows, strict=True)]
    rows = []
    # The cash flows come last, since the other inputs are their cause.
    for name in dict.fromkeys(name for inputs in (*settings, *flows) for name in inputs):
        cells = [inputs.get(name, NONE) for inputs in columns]
        if len(set(cells)) > 1:
            rows.append([name, *cells])
    return Table(
        title=f"The scenarios differ in {counted(len(rows), 'input')}",
        note="Inputs that are the same in every scenario are left out.",
        headings=["Input", *(scenario.name for scenario in scenarios)],
        rows=rows,
        detail=True,
    )


def _inputs(scenario: Scenario, totals: _LineTotals) -> dict[str, str]:
    project = scenario.project
    inputs = general_inputs(project) | actual_inputs(project)
    inputs["What if"] = what_if_words(project, scenario.what_ifs) or "as planned"
    if scenario.funding:
        inputs |= funding_inputs(scenario.funding)
    inputs["Phases"] = ", ".join(phase.name for phase in project.phases)
    inputs["Demand"] = SERVING_NAMES[project.shared_demand is not None]
    for name, text in _forecast(project, totals).items():
        inputs[f"Forecast: {in_sentence(name)}"] = text
    for index, phase in enumerate(project.phases):
        for name, text in own_inputs(project, index).items():
            inputs[f"{phase.name}: {in_sentence(name)}"] = text
    return inputs


def _flows(project: Project, money: Money, totals: _LineTotals) -> dict[str, str]:
    flows = {}
    for phase in project.phases:
        for line, amounts in phase.lines.items():
            name = f"{phase.name}: {line}, all years"
            flows[name] = totals.text(name, money(sum(amounts)), profile(project, amounts))
    return flows


def _forecast(project: Project, totals: _LineTotals) -> dict[str, str]:
    inputs = forecast_inputs(project)
    demand = project.shared_demand
    if demand and not demand.assumed:
        for series, name in series_names(project).items():
            by_year = profile(project, getattr(demand, series))
            inputs[name] = totals.text(name, inputs[name], by_year)
    return inputs
