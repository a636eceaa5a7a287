"""Edits to the record of what has happened in a running concession."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from valuation.checks import InputError
from valuation.model.inputs.actuals import Actuals, too_early
from valuation.model.inputs.project import Project


def with_actuals(project: Project, **fields: Any) -> Project:
    """With these fields of its actuals changed. Actuals that record nothing are None."""
    actuals = replace(project.actuals or Actuals(), **fields)
    return replace(project, actuals=None if actuals == Actuals() else actuals)


def with_actual_demand(project: Project, shares: Mapping[int, float | None]) -> Project:
    """Enter these years' demand as shares of plan. None clears a year, and the others stay."""
    for year in [year for year, share in shares.items() if share is not None]:
        if year > project.valuation_year:
            raise InputError(
                f"{year} is after the valuation year, {project.valuation_year}, so its demand is "
                "not known yet. Set a later valuation year first."
            )
        if year < project.first_year:
            raise InputError(too_early(project, year))
    known = {**(project.actuals or Actuals()).demand, **shares}
    demand = {year: share for year, share in known.items() if share is not None}
    return with_actuals(project, demand=demand)
