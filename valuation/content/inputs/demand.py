"""One demand: its forecast in words, and drawn against the capacity."""

from itertools import groupby, pairwise

import numpy as np

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.charts import BLUE, GREY, ORANGE, Plot, Series
from valuation.content.elements.scales import Scale
from valuation.model.editing.demand import rounded
from valuation.model.inputs.capacities import capacities, opening_years
from valuation.model.inputs.project import Project

SERVING_NAMES = {
    False: "Each phase serves its own area",
    True: "Phases add capacity to one forecast",
}
_MOST_SPELLS = 2  # that a title lists
_NOISE = 1e-9


def volume_unit(project: Project) -> str:
    """What one demand is counted in: the analyst's words, or else such as "million units"."""
    named = project.shared_demand.unit if project.shared_demand else ""
    return named or f"{project.unit} units".strip()


def price_unit(project: Project) -> str:
    """That of a tariff, such as "€ per unit"."""
    return f"{project.currency or 'currency'} per unit"


def series_names(project: Project) -> dict[str, str]:
    """Each yearly series of the forecast, with its unit."""
    return {
        "volumes": f"Volume ({volume_unit(project)})",
        "tariffs": f"Tariff ({price_unit(project)})",
        "unit_costs": f"Variable cost ({price_unit(project)})",
    }


def series_text(project: Project, series: str) -> str:
    """Such as "6 in 2031 to 16.6 in 2057": its first and last entries that are not zero."""
    entries = zip(project.years, getattr(project.one_demand(), series), strict=True)
    given = [f"{figures.exact(rounded(entry))} in {year}" for year, entry in entries if entry]
    if len(given) > 1:
        return f"{given[0]} to {given[-1]}"
    return given[0] if given else "none"


def capacity_chart(project: Project) -> Plot:
    """For a project with one demand, or its what-if. The phases open on the plan's dates."""
    years = np.array(project.years)
    planned = np.array(project.one_demand().volumes)
    demand = planned * project.demand
    if standing := project.standing:
        actual = planned * standing.demand_in(project.years, project.valuation_year)
        demand = np.where(years < project.valuation_year, actual, demand)
    capacity = capacities(project.phases) @ (years >= opening_years(project.phases)[:, None])
    unserved = np.where(demand > capacity * (1 + _NOISE), demand - capacity, 0)

    shown = np.logical_or.accumulate(planned > 0) if planned.any() else np.full(len(years), True)
    series = [_steps(project.years, capacity)]
    if np.array_equal(demand, planned):
        series.append(Series("Planned demand", BLUE, years[shown], planned[shown]))
    else:
        name = "Actual and expected demand" if standing else "Demand in this what-if"
        series.append(Series(name, BLUE, years[shown], demand[shown]))
        series.append(Series("Planned demand", GREY, years[shown], planned[shown], "dashed"))

    note = "Each step is a phase that opens on its planned date."
    if standing:
        note = "Each step is a phase that has opened, or that opens as soon as the plan allows."
    if unserved.any():
        share = figures.percent_beside(unserved.sum() / demand.sum(), 0)
        note = f"{share} of all demand goes unserved. {note}"
    largest = max(demand.max(), capacity.max())
    return Plot(
        "capacity",
        _finding(project.years, demand, capacity, unserved),
        note,
        x=Scale("Year", "year"),
        y=Scale(f"A year ({volume_unit(project)})", decimals=0 if largest >= 1000 else 2),
        series=series,
    )


def _steps(years: range, capacity: Floats) -> Series:
    """A point for every year, and two where it rises: LibreOffice drops a short first series."""
    xs = [years[0]]
    ys = [capacity[0]]
    for year, (before, now) in zip(years[1:], pairwise(capacity), strict=True):
        if now != before:
            xs.append(year)
            ys.append(before)
        xs.append(year)
        ys.append(now)
    return Series("Capacity", ORANGE, xs, ys)


def _finding(years: range, demand: Floats, capacity: Floats, unserved: Floats) -> str:
    if not demand.any():
        return "There is no demand to serve"
    short = [year for year, volume in zip(years, unserved, strict=True) if volume]
    if not short:
        fullest = (demand[demand > 0] / capacity[demand > 0]).max()
        return f"Demand stays within the capacity, at {figures.percent(fullest, 0)} of it at most"
    spells = []
    for is_short, run in groupby(years, lambda year: year in short):
        if is_short:
            spells.append(_spell(list(run), last_year=years[-1]))
    if len(spells) > _MOST_SPELLS:
        return f"Demand exceeds the capacity in {len(short)} years, first in {short[0]}"
    return f"Demand exceeds the capacity {figures.joined(spells)}"


def _spell(years: list[int], last_year: int) -> str:
    if len(years) == 1:
        return f"in {years[0]}"
    if years[-1] == last_year:
        return f"from {years[0]} on"
    return f"from {years[0]} to {years[-1]}"
