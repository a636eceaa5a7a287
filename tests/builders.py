"""Projects that tests and benchmarks share. All their figures are invented."""

from dataclasses import replace

from valuation import CostLine, Market, Phase, PreInvestment, Project, WaccLine
from valuation.model import edits
from valuation.model.scoring import Scenario
from valuation.workspace import FINANCING_PARTS, Workspace

AWKWARD_NAMES = ["=1+1", "<b>", "#x", "$a$", "*a*", "第一期污水", "_under", "<r>x</r>", "%{x} & co"]


def staged_project(count: int, names: list[str] | None = None) -> Project:
    """Phases three years apart, each near break-even and pre-investing for all later ones."""
    names = names or [f"District {k + 1}" for k in range(count)]
    years = range(2031, 2031 + 3 * count + 25)
    phases = []
    for k, name in enumerate(names):
        start = years[0] + 1 + 3 * k
        revenue = [(21_000.0 + 900 * k) * (year >= start + 2) for year in years]
        costs = [
            CostLine(
                "Capital",
                [(88_000.0 + 2_500 * (k % 4)) * (0 <= year - start < 2) for year in years],
            ),
            CostLine("Operating", [5_000.0 * (year >= start + 2) for year in years]),
        ]
        early = [PreInvestment(later, 0.01) for later in names[k + 1 :]]
        phases.append(Phase(name, revenue, costs, start - 1, pre_investments=early))
    market = Market(0.04, WaccLine(0.03, 0.8), 0.25)
    return Project(
        f"{count} districts (illustrative)", 2030, years[0], phases, market, "€", "thousand"
    )


def full_workspace(project: Project) -> Workspace:
    """With scenarios, and every financing part in its reports."""
    lean = [0.8 * amount for amount in project.phases[0].revenue]
    scenarios = [
        Scenario("Base", project),
        Scenario("Low demand", edits.change_phase(project, 0, revenue=lean), 0.9),
        Scenario("=2+2", replace(project, market=replace(project.market, volatility=0.4))),
    ]
    return Workspace(project, scenarios=scenarios, reported=FINANCING_PARTS)


def awkward_project() -> Project:
    project = replace(
        staged_project(len(AWKWARD_NAMES), AWKWARD_NAMES), name="=1+1 <b>#x $a$ *a* 下水道"
    )
    return edits.rename_cost_line(project, 0, 0, "=SUM(A1) $b$ <i>")
