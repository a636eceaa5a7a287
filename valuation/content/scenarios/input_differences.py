"""The inputs in which scenarios differ, side by side."""

from collections.abc import Sequence
from typing import TypeAlias

from valuation.content.elements.blocks import Table
from valuation.content.elements.figures import NONE, Money, counted
from valuation.content.elements.names import in_sentence
from valuation.content.financing.funding import funding_inputs
from valuation.content.inputs.assumptions import (
    assumed_inputs,
    forecast_inputs,
    general_inputs,
    phase_inputs,
)
from valuation.content.inputs.building import building_inputs
from valuation.content.inputs.demand import SERVING_NAMES, series_names
from valuation.content.sensitivity.what_ifs import what_if_words
from valuation.model.inputs.project import Project
from valuation.workspace.cases import Scenario

_Profile: TypeAlias = dict[int, float]  # a line's amounts by year, without the zeros


class _LineTotals:
    """Equal totals can hide different years, so each further yearly profile gets a number."""

    def __init__(self) -> None:
        self._seen: dict[tuple[str, str], list[_Profile]] = {}

    def text(self, name: str, total: str, profile: _Profile) -> str:
        """The total, numbered if an earlier scenario reached it by another profile."""
        seen = self._seen.setdefault((name, total), [])
        if profile not in seen:
            seen.append(profile)
        number = seen.index(profile) + 1
        return total if number == 1 else f"{total} (yearly profile {number})"


def inputs_table(scenarios: Sequence[Scenario]) -> Table:
    """A column for each scenario, and a row for each input that is not the same in all."""
    totals = _LineTotals()
    columns = [_inputs(scenario, totals) for scenario in scenarios]
    rows = []
    for name in dict.fromkeys(name for inputs in columns for name in inputs):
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
    money = Money.of(scenario.case)
    inputs = general_inputs(project)
    inputs["What if"] = what_if_words(project, scenario.what_ifs) or "as planned"
    if scenario.funding:
        inputs |= funding_inputs(scenario.funding)
    inputs["Phases"] = ", ".join(phase.name for phase in project.phases)
    inputs["Demand"] = SERVING_NAMES[project.shared_demand is not None]
    for name, text in _forecast(project, totals).items():
        inputs[f"Forecast: {in_sentence(name)}"] = text
    for index, phase in enumerate(project.phases):
        own = phase_inputs(project, index) | building_inputs(project, phase)
        own |= assumed_inputs(project, phase)
        for name, text in own.items():
            inputs[f"{phase.name}: {in_sentence(name)}"] = text
        for line, amounts in phase.lines.items():
            name = f"{phase.name}: {line}, all years"
            inputs[name] = totals.text(name, money(sum(amounts)), _profile(project, amounts))
    return inputs


def _forecast(project: Project, totals: _LineTotals) -> dict[str, str]:
    inputs = forecast_inputs(project)
    demand = project.shared_demand
    if demand and not demand.assumed:
        for series, name in series_names(project).items():
            profile = _profile(project, getattr(demand, series))
            inputs[name] = totals.text(name, inputs[name], profile)
    return inputs


def _profile(project: Project, amounts: Sequence[float]) -> _Profile:
    by_year = zip(project.years, amounts, strict=True)
    return {year: amount for year, amount in by_year if amount}
