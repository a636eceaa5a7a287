"""The workbook's demand: a running concession's share of plan, and any one demand's forecast."""

import numpy as np

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.names import in_sentence
from valuation.content.inputs.building import BUILDING_NAMES
from valuation.content.inputs.demand import series_names, volume_unit
from valuation.model.inputs.capacities import capacities, opening_years, served_volumes
from valuation.model.inputs.kinds import LineKind
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.reports.workbook.inputs_sheet import (
    Input,
    InputsSheet,
    Rule,
    cell_range,
    fixed_year,
    is_unchanged,
    only_amounts,
)
from valuation.reports.workbook.yearly_sheet import YearlySheet, sum_of, year_columns

DEMAND_SHEET = "Demand"
VOLUME_PATTERN = "#,##0.000"
_PRICES: dict[LineKind, str] = {"revenue": "tariffs", "variable": "unit_costs"}


def capacity_inputs(project: Project) -> dict[str, Input]:
    """By their names in formulas. An opening year is fixed, since the phase's costs are too."""
    inputs = {}
    above_zero = Rule("{this}>0", "be above zero")
    each = zip(
        project.phases, capacities(project.phases), opening_years(project.phases), strict=True
    )
    for k, (phase, capacity, opening) in enumerate(each):
        label = f"{phase.name}: {in_sentence(BUILDING_NAMES['capacity'])}"
        inputs[f"capacity{k}"] = Input(label, figures.exact(capacity), [above_zero])
        label = f"{phase.name}: {in_sentence(BUILDING_NAMES['opening_year'])}"
        if staging_of(project).is_dropped[k]:
            label = f"{phase.name}: dropped, so it opens after the end"
        inputs[f"opens{k}"] = fixed_year(label, opening)
    return inputs


def demand_shares(project: Project) -> Floats:
    """Each year's demand as a share of plan. A what-if leaves the past years as they were."""
    shares = np.full(len(project.years), project.demand)
    if project.standing:
        past = project.years[: project.past_years]
        shares[: len(past)] = project.standing.demand_in(past, project.valuation_year)
    return shares


def write_demand(sheet: YearlySheet, project: Project, inputs: InputsSheet) -> None:
    """For one demand or a running concession. The caller closes the sheet."""
    if project.shared_demand:
        _write_one_demand(sheet, project, inputs)
        return
    note = "The cash flows already hold this demand, so it cannot be edited."
    sheet.begin("Demand", note=note, years=project.years)
    _write_shares(sheet, project, inputs)


def _write_shares(sheet: YearlySheet, project: Project, inputs: InputsSheet) -> None:
    """The row takes the place of the input “demand” in every formula."""
    shares = demand_shares(project)
    label = "Share of plan, actual and then expected"
    row = sheet.constants("demand", label, shares.tolist(), "0.0%")
    columns = year_columns(project.years)
    unchanged = is_unchanged(DEMAND_SHEET, range(row, row + 1), columns, [shares])
    rule = Rule(unchanged, "stay as it was exported")
    inputs.watch(f"The share of plan, on the {DEMAND_SHEET} sheet", [rule], unchanged=unchanged)


def _write_one_demand(sheet: YearlySheet, project: Project, inputs: InputsSheet) -> None:
    """Name a row for each series and for what each phase serves."""
    demand = project.one_demand()
    note = "Blue cells can be edited. Each open phase serves what those before it cannot."
    sheet.begin(f"One demand, {volume_unit(project)}", note=note, years=project.years)
    names = series_names(project)
    rows = [sheet.entries(series, name, getattr(demand, series)) for series, name in names.items()]

    forecast_rows = range(rows[0], rows[-1] + 1)
    columns = year_columns(project.years)
    forecast = [getattr(demand, series) for series in names]
    inputs.watch(
        f"The forecast, on the {DEMAND_SHEET} sheet",
        [only_amounts(cell_range(DEMAND_SHEET, forecast_rows, columns))],
        unchanged=is_unchanged(DEMAND_SHEET, forecast_rows, columns, forecast),
    )
    if project.is_running:
        _write_shares(sheet, project, inputs)

    sheet.heading("Volume served")
    volumes = demand_shares(project) * np.array(demand.volumes)
    served = served_volumes(project.phases, project.years, volumes)
    for k, phase in enumerate(project.phases):
        sheet.line(f"served{k}", phase.name, served_at("{demand}", k), served[k])


def served_at(demand: str, k: int) -> str:
    """A formula for the volume that phase k serves, when ``demand`` is the share of plan."""
    volume = f"{demand}*{{volumes}}"
    together = sum_of(f"capacity{j}" for j in range(k + 1))
    served = f"MIN({volume},{together})"
    if k > 0:
        before = sum_of(f"capacity{j}" for j in range(k))
        served += f"-MIN({volume},{before})"
    return f"IF({{year}}>={{opens{k}}},{served},0)"


def forecast_formula(k: int, kind: LineKind) -> str:
    """For phase k's revenue that follows demand, or its variable cost."""
    return f"{{served{k}}}*{{{_PRICES[kind]}}}"
