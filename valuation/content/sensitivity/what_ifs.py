"""What-ifs in words, and the published figures that help to choose them."""

from dataclasses import dataclass

from valuation.content.elements import figures
from valuation.content.elements.blocks import Text
from valuation.content.elements.figures import Money
from valuation.content.elements.names import DRIVER_NAMES, HEADLINES, in_sentence, level_text
from valuation.model.engine.cases import base_case
from valuation.model.engine.results import value_project
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.drivers import DRIVERS, Driver
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace


@dataclass(frozen=True)
class References:
    """Published levels of a driver, by name. ``topic`` says what they are, with no full stop."""

    topic: str
    levels: dict[str, float]
    source: str
    remark: str = ""

    @property
    def introduction(self) -> str:
        """The sentences that stand over a list of the levels."""
        return f"{self.topic}. {self.remark}" if self.remark else f"{self.topic}."


# data/README.md has the sources in full, and the series behind the volatilities.
REFERENCES: dict[Driver, References] = {
    "capital": References(
        topic="By how much past projects overran their capital budgets, on average",
        levels={
            "Roads": 0.20,
            "Bridges and tunnels": 0.34,
            "Rail": 0.45,
            "UK standard civil works": 0.44,
            "UK non-standard civil works": 0.66,
        },
        source="Flyvbjerg, Holm and Buhl (2003); for the UK, the upper bounds on optimism bias in "
        "HM Treasury's Green Book guidance.",
    ),
    "volatility": References(
        topic="How much yearly demand has swung",
        remark="It is far steadier than the share prices from which volatility is often taken, and "
        "the option values depend on the difference.",
        levels={
            "San Francisco airport, 2006–19": 0.025,
            "New York's water, 1979–2019": 0.044,
            "Australian airlines, 1970–2016": 0.071,
            "San Francisco airport, with 2020": 0.35,
        },
        source="Computed from series of DataSF, NYC Open Data and the World Bank.",
    ),
}


def why_idle(project: Project, driver: Driver) -> str:
    """Why a what-if has nothing to act on. Empty if it has."""
    acts_on = DRIVERS[driver].acts_on
    if not has_lines_for(project, driver):
        return acts_on.if_none
    project = as_it_stands(project)
    if project.standing is None:
        return ""
    if driver == "delay" and not staging_of(project).undecided:
        return "No phase is left to decide."
    if driver == "late_opening" and all(project.standing.has_opened):
        return "No phase is left to open."
    if driver == "forecast_error" and base_case(project).revealed.item() <= 0:
        return "The forecast error has already come to light."
    flows = project.flows
    if not any(flows.of(kind)[:, project.past_years :].any() for kind in acts_on.kinds):
        return "All the amounts that it would change are past."
    return ""


def what_if_words(project: Project, what_ifs: WhatIfs, *, as_title: bool = False) -> str:
    """Such as "demand −10% and opening 2 years late". A title opens with a capital."""
    phrases: list[str] = []
    for driver, level in what_ifs.levels.items():
        phrase = level_words(driver, level, as_title=as_title and not phrases)
        if driver == "delay" and (first := what_ifs.first_delayed(project)):
            phrase += f" from {project.phases[first].name}"
        phrases.append(phrase)
    return figures.joined(phrases)


def level_words(driver: Driver, level: float, *, as_title: bool = False) -> str:
    """One driver at a level, such as "capital cost +20%". A title opens with a capital."""
    subject = DRIVER_NAMES[driver]
    amount = level_text(driver, level)
    if driver == "late_opening":
        subject = "Opening"
        amount = f"{amount} late"
    elif driver == "delay":
        subject = "A postponement of"
    return f"{subject if as_title else in_sentence(subject)} {amount}"


def late_opening_note(project: Project) -> str:
    """A warning for a project with no capital lines. Empty for any other."""
    if has_lines_for(project, "capital"):
        return ""
    return "No cost line is of the kind Capital, so a late opening puts off every cost."


def postponement_note(workspace: Workspace) -> str:
    """Which phases a postponement moves. Empty if it moves them all."""
    if workspace.delay_from <= min(staging_of(workspace.case).undecided, default=0):
        is_built = staging_of(workspace.case).built
        return "A postponement moves only the phases that are left to decide." if is_built else ""
    first = workspace.project.phases[workspace.delay_from]
    return f"A postponement moves {first.name} and later phases only."


def centre_name(workspace: Workspace) -> str:
    """The case, as in "demand is centred on the plan"."""
    if workspace.what_ifs.levels:
        return "this what-if"
    return "today's share of plan" if workspace.project.is_running else "the plan"


def base_name(workspace: Workspace) -> str:
    """The case, as in "5% above plan"."""
    return "this what-if" if workspace.what_ifs.levels else "plan"


def changes_from_plan(case: Project, plan: Project) -> dict[Measure, str]:
    """Each headline value of the case less the plan's, as a short amount with its sign."""
    current = value_project(case)
    planned = value_project(plan)
    money = Money.of(case)
    return {
        measure: money.short(current.measure(measure) - planned.measure(measure), signed=True)
        for measure in HEADLINES
    }


def what_if_caution(workspace: Workspace) -> Text | None:
    """The reminder that the results are not the plan's. None if no what-if is set."""
    what_ifs = workspace.what_ifs
    if not what_ifs.levels:
        return None
    plan = value_project(workspace.project)
    case = value_project(workspace.case)
    money = Money.of(workspace.case)
    text = (
        f"This is not the plan. It moves the NPV from {money.words(plan.npv, case.npv)}, and the "
        f"staged value from {money.words(plan.staged_value, case.staged_value)}."
    )
    if what_ifs.demand and workspace.project.has_band:
        text += " The floor and cap stay where they were signed."
    if what_ifs.late_opening and (note := late_opening_note(workspace.project)):
        text += f" {note}"
    words = what_if_words(workspace.project, what_ifs)
    return Text(f"What if: {words}", [text], caution=True, folded=True)


def overrun_line() -> str:
    """The published overruns of capital cost, as running text."""
    overruns = REFERENCES["capital"]
    listed = ", ".join(
        f"{in_sentence(name)} {figures.percent(level, 0)}"
        for name, level in overruns.levels.items()
    )
    return f"{overruns.topic}: {listed}. Sources: {overruns.source}"
