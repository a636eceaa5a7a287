"""Where a new project starts. Every figure with no source here is invented, and illustrative."""

from dataclasses import dataclass, field, replace

from valuation.model.editing.computed import set_assumptions
from valuation.model.editing.demand import with_one_demand
from valuation.model.inputs.assumptions import Assumptions, Prices
from valuation.model.inputs.demand import DemandAssumptions, SharedDemand
from valuation.model.inputs.grantor import Grantor
from valuation.model.inputs.market import Market
from valuation.model.inputs.phase import CostLine, Phase
from valuation.model.inputs.project import Project


@dataclass(frozen=True)
class OneDemand:
    """A forecast in ``unit``, and the capacity that each phase adds."""

    unit: str
    assumed: DemandAssumptions
    capacities: tuple[float, ...]


@dataclass(frozen=True)
class Starter:
    """Starts and latest years are counted from the concession's first. Money is in millions."""

    title: str
    years: int
    inflation: float
    phases: dict[str, Assumptions]
    market: Market
    source: str
    demand: OneDemand | None = None
    latest_years: dict[str, int] = field(default_factory=dict)  # by the phase's name
    grantor: Grantor = field(default_factory=Grantor)
    tariff_indexed: float = 1.0
    is_for_grantor: bool = False  # whether it opens on the grantor's brief


# A blank project and an imported file both start with this market.
BLANK_MARKET = Market(volatility=0.05, forecast_error=0.2)

_INVENTED = "Begun from an illustrative starting point, with invented figures."

STARTERS = {
    "blank": Starter(
        title="Blank",
        years=30,
        inflation=0.02,
        phases={"Phase 1": Assumptions(start_year=0)},
        market=BLANK_MARKET,
        source="Begun with an illustrative volatility and forecast error.",
    ),
    "water": Starter(
        title="Water supply",
        years=30,
        inflation=0.02,
        phases={
            "Treatment works": Assumptions(
                start_year=0,
                capital_cost=120,
                build_years=3,
                volume=18,
                ramp_up_years=3,
                growth=0.005,
                tariff=1.05,
                operating_cost=3.5,
                cost_per_unit=0.22,
            ),
            "Network extension": Assumptions(
                start_year=7,
                capital_cost=55,
                build_years=2,
                volume=9,
                ramp_up_years=4,
                growth=0.005,
                tariff=1.05,
                operating_cost=1.4,
                cost_per_unit=0.22,
            ),
        },
        market=Market(volatility=0.044, forecast_error=0.15),
        source=f"{_INVENTED} Only the volatility, 4.4%, is real: that of New York's water use "
        "from 1979 to 2019 (NYC Open Data).",
    ),
    "city sewer": Starter(
        title="City sewer",
        years=35,
        inflation=0.02,
        phases={
            "Plant and city centre": Assumptions(
                start_year=0,
                capital_cost=150,
                build_years=3,
                volume=14,
                ramp_up_years=5,
                tariff=1.55,
                operating_cost=3.2,
                cost_per_unit=0.15,
            ),
            "Eastern districts": Assumptions(
                start_year=6,
                capital_cost=58,
                build_years=2,
                volume=6,
                ramp_up_years=4,
                tariff=1.55,
                operating_cost=1.0,
                cost_per_unit=0.15,
            ),
            "Outer villages": Assumptions(
                start_year=11,
                capital_cost=27,
                build_years=2,
                volume=3,
                ramp_up_years=3,
                tariff=1.55,
                operating_cost=0.6,
                cost_per_unit=0.15,
            ),
        },
        market=Market(volatility=0.03, forecast_error=0.15),
        source=f"{_INVENTED} Its volatility and forecast error are illustrative too.",
        grantor=Grantor(fee_share=1.0),
        tariff_indexed=0.6,
        is_for_grantor=True,
    ),
    "toll road": Starter(
        title="Toll road",
        years=35,
        inflation=0.02,
        phases={
            "Main line": Assumptions(
                start_year=0,
                capital_cost=420,
                build_years=3,
                volume=9,
                ramp_up_years=4,
                growth=0.015,
                tariff=5.2,
                operating_cost=8,
                cost_per_unit=0.2,
            ),
            "Spur": Assumptions(
                start_year=8,
                capital_cost=150,
                build_years=2,
                volume=4.5,
                ramp_up_years=3,
                growth=0.015,
                tariff=3.6,
                operating_cost=2.6,
                cost_per_unit=0.2,
            ),
        },
        market=Market(volatility=0.05, forecast_error=0.3),
        source=f"{_INVENTED} Its volatility and forecast error are illustrative too.",
    ),
    "airport": Starter(
        title="Airport",
        years=35,
        inflation=0.02,
        phases={
            "Terminal": Assumptions(
                start_year=0, capital_cost=480, build_years=3, operating_cost=24
            ),
            "Second pier": Assumptions(
                start_year=8, capital_cost=130, build_years=2, operating_cost=4
            ),
            "Third pier": Assumptions(
                start_year=18, capital_cost=100, build_years=2, operating_cost=3
            ),
        },
        market=Market(volatility=0.05, forecast_error=0.2),
        source=f"{_INVENTED} Its traffic, volatility and forecast error are illustrative too.",
        demand=OneDemand(
            unit="million passengers",
            assumed=DemandAssumptions(volume=6, growth=0.035, tariff=12, cost_per_unit=2),
            capacities=(7.5, 3.5, 4),
        ),
        latest_years={"Second pier": 19, "Third pier": 25},
    ),
    "availability": Starter(
        title="Availability-paid facility",
        years=27,
        inflation=0.02,
        phases={
            "Facility": Assumptions(
                start_year=0, capital_cost=200, build_years=2, payment=24, operating_cost=6.5
            )
        },
        market=Market(volatility=0.05),
        source=_INVENTED,
    ),
}


def new_project(starter: str, first_year: int) -> Project:
    """Valued in the year before its first, with each phase decided in the year before it starts."""
    chosen = STARTERS[starter]
    zeros = [0.0] * chosen.years
    assumed = {
        name: replace(own, start_year=first_year + own.start_year)
        for name, own in chosen.phases.items()
    }
    project = Project(
        name="New project" if starter == "blank" else f"{chosen.title} (illustrative)",
        valuation_year=first_year - 1,
        first_year=first_year,
        phases=[
            Phase(name, zeros, [CostLine("Cost", zeros)], decision_year=own.start_year - 1)
            for name, own in assumed.items()
        ],
        market=chosen.market,
        unit="million",
        source=chosen.source,
        imported=True,
        default_market=chosen.market,
        grantor=chosen.grantor,
        prices=Prices(
            first_year - 1,
            inflation=chosen.inflation,
            indexation=chosen.inflation,
            tariff_indexed=chosen.tariff_indexed,
        ),
    )
    project = set_assumptions(project, dict(enumerate(assumed.values())))
    if demand := chosen.demand:
        forecast = SharedDemand(zeros, zeros, zeros, demand.unit, demand.assumed)
        openings = [own.opening_year for own in assumed.values()]
        project = with_one_demand(project, forecast, demand.capacities, openings)
    latest_years = {name: first_year + year for name, year in chosen.latest_years.items()}
    phases = [replace(phase, latest_year=latest_years.get(phase.name)) for phase in project.phases]
    return replace(project, phases=phases)
