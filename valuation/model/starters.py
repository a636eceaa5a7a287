"""Where a new project starts. Every figure here is invented, and illustrative."""

from dataclasses import dataclass, replace

from valuation.model.assumptions import Assumptions, Prices
from valuation.model.computed import set_assumptions
from valuation.model.project import CostLine, Phase, Project


@dataclass(frozen=True)
class Starter:
    """Each phase's start is counted from the concession's first year. Money is in millions."""

    title: str
    years: int
    inflation: float
    phases: dict[str, Assumptions]


STARTERS = {
    "blank": Starter("Blank", 30, 0.0, {"Phase 1": Assumptions(0)}),
    "water": Starter(
        "Water supply",
        30,
        0.02,
        {
            "Treatment works": Assumptions(0, 120, 3, 18, 3, 0.005, 1.05, 0, 3.5, 0.22),
            "Network extension": Assumptions(7, 55, 2, 9, 4, 0.005, 1.05, 0, 1.4, 0.22),
        },
    ),
    "toll road": Starter(
        "Toll road",
        35,
        0.02,
        {
            "Main line": Assumptions(0, 420, 3, 9, 4, 0.015, 5.2, 0, 8, 0.2),
            "Spur": Assumptions(8, 150, 2, 4.5, 3, 0.015, 3.6, 0, 2.6, 0.2),
        },
    ),
    "availability": Starter(
        "Availability-paid facility",
        27,
        0.02,
        {"Facility": Assumptions(0, 200, 2, payment=24, operating_cost=6.5)},
    ),
}


def new_project(starter: str, first_year: int) -> Project:
    """Valued in the year before its first, with each phase decided in the year before it starts."""
    chosen = STARTERS[starter]
    zeros, invented = [0.0] * chosen.years, starter != "blank"
    project = Project(
        f"{chosen.title} (illustrative)" if invented else "New project",
        first_year - 1,
        first_year,
        [
            Phase(name, zeros, [CostLine("Cost", zeros)], first_year + assumed.start_year - 1)
            for name, assumed in chosen.phases.items()
        ],
        unit="million",
        source="Begun from an illustrative starting point, with invented figures." * invented,
        imported=True,
        prices=Prices(first_year - 1, chosen.inflation, chosen.inflation),
    )
    assumed = [replace(a, start_year=first_year + a.start_year) for a in chosen.phases.values()]
    return set_assumptions(project, dict(enumerate(assumed)))
