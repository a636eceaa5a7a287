"""The lenders' two tests, in words and as a chart, and cover ratios as readers see them."""

import numpy as np

from valuation.checks import InputError
from valuation.content.elements.blocks import Card
from valuation.content.elements.charts import GREY, MINT, NAVY, ORANGE, RING, Plot, Series
from valuation.content.elements.figures import NONE, exact, joined, number
from valuation.content.elements.names import MEASURE_NAMES
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.financing.borrowing import Funding
from valuation.financing.lenders import (
    LOW_CASE_COVER,
    LendersCover,
    cover_tests,
    lenders_cover,
    misses,
)
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace

_MOST_DECIMALS = 9
_LOW_DEMAND = "demand at its one-in-ten low"


def ratio_text(ratio: float | None) -> str:
    """To two decimals, or a dash if there is no ratio."""
    return NONE if ratio is None or np.isnan(ratio) else number(ratio, 2)


def dscr_text(dscr: float | None, limit: float) -> str:
    """With enough decimals that a miss cannot look like the lenders' limit."""
    if dscr is None or not misses(dscr, limit):
        return ratio_text(dscr)
    for decimals in range(2, _MOST_DECIMALS):
        if round(dscr, decimals) < limit:
            return number(dscr, decimals)
    return number(dscr, _MOST_DECIMALS)


def limit_text(limit: float) -> str:
    """A DSCR that lenders ask for, with all its digits and at least two decimals."""
    return max(exact(limit), number(limit, 2), key=len)


def _base_case(project: Project) -> str:
    """The demand of the first test, which in a running concession is no longer the plan's."""
    return "at today's demand" if project.is_running else "on plan"


def cover_finding(cover: LendersCover, project: Project) -> str:
    """Which test fails, and in which year it fails by most."""
    if cover.on_plan is None:
        return "No debt is left to repay" if project.is_running else "Nothing is borrowed"
    failed = []
    if not cover.meets_on_plan:
        failed.append(f"{_base_case(project)} in {cover.on_plan_year}")
    if not cover.meets_low_case:
        failed.append(f"in the low case in {cover.low_case_year}")
    return f"Lenders' cover fails {joined(failed)}" if failed else "Lenders are covered"


def _on_plan_sentence(cover: LendersCover, funding: Funding, project: Project) -> str:
    when = capitalised(_base_case(project))
    if cover.stops_after:
        when = f"If building stops after {cover.stops_after}"
    elif project.is_running and staging_of(project).undecided:
        when += " and with every remaining phase built"
    return (
        f"{when}, the cash in {cover.on_plan_year} is {dscr_text(cover.on_plan, funding.cover)} "
        f"times the debt payments, and lenders ask for {limit_text(funding.cover)}."
    )


def _low_case_sentence(cover: LendersCover) -> str:
    if cover.low_case is None:
        return ""
    cash = f"With {_LOW_DEMAND}, the cash in {cover.low_case_year} is"
    times = f"{dscr_text(cover.low_case, LOW_CASE_COVER)} times the debt payments"
    if cover.meets_low_case:
        return f"{cash} {times}, and lenders ask for {limit_text(LOW_CASE_COVER)}."
    return f"{cash} only {times}."


def tests_paragraph(cover: LendersCover, funding: Funding, project: Project) -> str:
    """The tightest year of each test."""
    if cover.on_plan is None:
        return ""
    return paragraph(_on_plan_sentence(cover, funding, project), _low_case_sentence(cover))


def cover_line(workspace: Workspace) -> str:
    """Whether the lenders are covered, for the verdict. Empty if there is no funding."""
    funding = workspace.case_funding
    if not funding:
        return ""
    try:
        cover = lenders_cover(workspace.case, funding)
    except InputError as error:
        return f"The lenders' cover could not be tested. {error}"
    project = workspace.case
    return tests_paragraph(cover, funding, project) or f"{cover_finding(cover, project)}."


def failure_sentence(workspace: Workspace) -> str:
    """For a case that lenders refuse: the first test that fails, or why the loans do not fit."""
    decision = workspace.decision
    if not (decision.cover and decision.funding):
        return cover_line(workspace)
    if decision.cover.meets_on_plan:
        return _low_case_sentence(decision.cover)
    return _on_plan_sentence(decision.cover, decision.funding, decision.project)


def cover_cards(project: Project, funding: Funding) -> list[Card]:
    """The least DSCR of each test."""
    cover = lenders_cover(project, funding)
    on_plan, low_case = _meanings(project)
    return [
        Card(
            label=MEASURE_NAMES["least_dscr"],
            figure=dscr_text(cover.on_plan, funding.cover),
            caption=f"{capitalised(_base_case(project))}; lenders ask {limit_text(funding.cover)}",
            meaning=on_plan,
            leads=True,
        ),
        Card(
            label="Low-case DSCR",
            figure=dscr_text(cover.low_case, LOW_CASE_COVER),
            caption=f"Low demand; lenders ask {limit_text(LOW_CASE_COVER)}",
            meaning=low_case,
        ),
    ]


def _meanings(project: Project) -> tuple[str, str]:
    on_plan = (
        "The debt service cover ratio (DSCR) is a year's cash over its interest and principal."
    )
    low_case = f"The low case has each year's {_LOW_DEMAND}, and the same debt payments."
    first, *later = staging_of(project).stopping_points
    if later:
        on_plan += (
            f" {capitalised(_base_case(project))}, it is the least wherever building can stop."
        )
        low_case += f" It counts on no phase after {project.phases[first].name}."
    if project.is_running:
        on_plan += f" It is tested from {project.valuation_year} on."
    return on_plan, low_case


def cover_chart(project: Project, funding: Funding) -> Plot | None:
    """Both tests, year by year, each with its limit. None if there is no debt to cover."""
    cover = lenders_cover(project, funding)
    if cover.on_plan is None:
        return None
    tests = cover_tests(project, funding)
    # A last small loan has a huge cover, which would flatten the years that matter.
    top = float(np.ceil(2 * max(funding.cover, cover.on_plan)))
    first = int(np.isfinite(tests.on_plan).argmax())
    last = np.flatnonzero((tests.on_plan <= top) | np.isfinite(tests.low_case))[-1]
    span = slice(first, last + 1)
    years = list(project.years[span])
    dscr = np.nan_to_num(tests.on_plan[span])
    is_short = misses(tests.on_plan[span], funding.cover)
    is_off_chart = dscr > top
    name = capitalised(_base_case(project))
    columns = [
        Series(name, MINT, years, dscr * ~(is_short | is_off_chart), "columns"),
        Series(f"{name}, too low", ORANGE, years, dscr * is_short, "columns"),
        Series(f"{name}, above {top:g}", GREY, years, np.where(is_off_chart, top, 0.0), "columns"),
    ]
    series = [own for own in columns if np.any(own.y)] or columns[:1]
    limit = f"Limit {_base_case(project)}"
    series.append(Series(limit, NAVY, years, [funding.cover] * len(years), "dashed"))
    if cover.low_case is not None:
        low_case = np.where(tests.low_case[span] > top, np.nan, tests.low_case[span])
        series.append(Series("Low case", RING, years, low_case))
        series.append(
            Series("Limit in the low case", RING, years, [LOW_CASE_COVER] * len(years), "dashed")
        )
    basis = "after" if funding.cover_basis == "after_tax" else "before"
    later = ""
    if np.isfinite(tests.on_plan[last + 1 :]).any():
        later = f"After {years[-1]} the cover is above {top:g}."
    return Plot(
        key="funding-cover",
        title=_chart_title(cover, funding, project),
        note=paragraph(*_meanings(project), f"The cash is taken {basis} tax.", later),
        x=Scale("Year", "year"),
        y=Scale("DSCR (times)", decimals=2),
        series=series,
    )


def _chart_title(cover: LendersCover, funding: Funding, project: Project) -> str:
    on_plan = dscr_text(cover.on_plan, funding.cover)
    title = f"{cover_finding(cover, project)}: cash is at least {on_plan} times the debt payments"
    if cover.low_case is not None:
        title += f", or {dscr_text(cover.low_case, LOW_CASE_COVER)} with low demand"
    return title
