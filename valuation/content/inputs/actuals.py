"""What has happened in a running concession, in words, as a table and as a chart."""

import numpy as np

from valuation.content.elements import figures
from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import BLUE, GREY, Plot, Series
from valuation.content.elements.figures import Money
from valuation.content.elements.names import DRIVER_NAMES, in_sentence
from valuation.content.elements.scales import Scale
from valuation.content.inputs.demand import volume_unit
from valuation.model.editing.actuals import DemandMeasure, demand_as, demand_measures
from valuation.model.engine.results import value_project
from valuation.model.inputs.actuals import Actuals, progress_of
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

DROPPED = "Dropped"
_CURVES: tuple[Driver, ...] = ("rate", "volatility", "payout")


def measure_names(project: Project) -> dict[DemandMeasure, str]:
    """Each way in which the project's demand can be given, with its unit."""
    names = {
        "share": "Share of plan (%)",
        "volume": f"Volume ({volume_unit(project)})",
        "revenue": f"Revenue ({Money.of(project).unit})",
    }
    return {measure: names[measure] for measure in demand_measures(project)}


def decided_in(year: int) -> str:
    """The outcome of a phase that was decided in this year."""
    return f"Decided in {year}"


def outcome_words(project: Project, index: int) -> str:
    """What has become of a phase that has a gate, by the valuation year."""
    progress = progress_of(project)
    window = progress.windows[index]
    if index > progress.dropped:
        return f"{DROPPED} with {project.phases[progress.dropped].name}"
    if index == progress.dropped:
        return DROPPED
    if index in progress.decided:
        year = progress.decided[index]
        if year == window[0]:
            return f"{decided_in(year)}, as planned"
        recorded = (project.actuals or Actuals()).decided.get(project.phases[index].name)
        return decided_in(year) + ("" if year == recorded else ", with the phase ahead")
    if window[0] > project.valuation_year:
        return f"To be decided from {window[0]}"
    return "Not decided yet"


def _share_text(share: float) -> str:
    return figures.exact_percent(round(share, 4))


def _known_demand(project: Project) -> dict[int, float]:
    demand = (project.actuals or Actuals()).demand
    return {year: share for year, share in demand.items() if year <= project.valuation_year}


def _outcomes(project: Project) -> dict[str, str]:
    gated = staging_of(project).gated
    return {project.phases[index].name: outcome_words(project, index) for index in gated}


def actual_inputs(project: Project) -> dict[str, str]:
    """By its name, each of the actuals that count. A project that is not running has none."""
    if not project.is_running:
        return {}
    demand = {
        f"Actual demand in {year}": f"{_share_text(share)} of plan"
        for year, share in _known_demand(project).items()
    }
    return demand | {f"{name}: so far": words for name, words in _outcomes(project).items()}


def actuals_table(project: Project) -> Table | None:
    """The demand and the decisions so far. None unless the concession is running."""
    if not project.is_running:
        return None
    rows = [[name, words] for name, words in _outcomes(project).items()]
    known = [f"{_share_text(share)} in {year}" for year, share in _known_demand(project).items()]
    if has_lines_for(project, "demand"):
        rows.append(["Demand as a share of plan", figures.joined(known) or "On plan"])
    return Table(
        title=f"The valuation takes this as having happened by {project.valuation_year}",
        note="Each share of plan holds until the next, and the last is expected to last."
        if known
        else "",
        headings=["Subject", "So far"],
        rows=rows,
    )


def actual_demand_chart(project: Project) -> Plot | None:
    """Demand against the plan, as a volume or else as revenue. None if it has neither."""
    names = measure_names(project)
    measure = next((own for own in names if own != "share"), None)
    if measure is None:
        return None
    today = project.valuation_year
    years = np.array(project.years)
    shares = (project.actuals or Actuals()).demand_in(project.years, today)
    planned = demand_as(project, np.ones(len(years)), measure)
    demand = demand_as(project, shares, measure)
    past, coming = years <= today, years >= today
    level = "on plan" if shares[-1] == 1 else f"at {_share_text(round(shares[-1], 3))} of plan"
    return Plot(
        "actual-demand",
        f"Demand stands {level} in {today}",
        "" if project.shared_demand else "The plan has each phase on its actual date.",
        x=Scale("Year", "year"),
        y=Scale(names[measure], decimals=0 if planned.max() >= 1000 else 2),
        series=[
            Series("Plan", GREY, years, planned),
            Series("Actual", BLUE, years[past], demand[past]),
            Series("Expected", BLUE, years[coming], demand[coming], "dashed"),
        ],
    )


def past_years_note(project: Project) -> str:
    """For the table of a running concession's planned amounts."""
    return (
        f"The years before {project.valuation_year} are past, and count in no value. The table "
        "holds the signed plan, and the chart follows what has happened."
    )


def inputs_to_check(project: Project) -> str:
    """Ask for a check of the inputs that are read from the valuation year. Empty if none are."""
    curves = [driver for driver in _CURVES if project.market.varies(driver)]
    names = [f"the {in_sentence(DRIVER_NAMES[driver])} curve on Market" for driver in curves]
    if project.grantor.budget is not None:
        names.append("the budget on Grantor")
    if not names:
        return ""
    verb = "It is" if len(names) == 1 else "They are"
    return f"Check {figures.joined(names)}. {verb} now read from {project.valuation_year}."


def already_running(project: Project) -> str:
    """What the offer to value an imported file from this year would give."""
    today = project.valuation_year
    npv = Money.of(project).words(value_project(project).npv)
    return (
        f"The years before {today} are already past. Valued from {today}, the flows that remain "
        f"have an NPV of {npv}."
    )
