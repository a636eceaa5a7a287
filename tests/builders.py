"""Projects that tests and benchmarks share. All their figures are invented."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from valuation import (
    Actuals,
    Contract,
    CostLine,
    InputError,
    Market,
    Phase,
    PreInvestment,
    Project,
    StepCurve,
    Tax,
    WaccLine,
    ZeroCurve,
    share_demand,
)
from valuation.model.editing import edits
from valuation.model.inputs.assumptions import Assumptions, Computed, Prices
from valuation.model.inputs.windows import decision_windows, last_useful_years
from valuation.workspace import FINANCING_PARTS, Workspace
from valuation.workspace.cases import Scenario

AWKWARD_NAMES = ["=1+1", "<b>", "#x", "$a$", "*a*", "第一期污水", "_under", "<r>x</r>", "%{x} & co"]
LONG_NAMES = [
    "第一期污水下水道系統及水資源回收中心新建工程暨用戶接管",
    *(f"Northern interceptor sewer and pumping stations, stage {n}" for n in range(2, 11)),
]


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
    first, *others = project.phases[0].costs
    return edits.change_phase(project, 0, costs=[replace(first, name="=SUM(A1) $b$ <i>"), *others])


def random_project(seed: int) -> Project:
    """Includes phases with no revenue or no cost, shared gates, and gates in the valuation year."""
    random = np.random.default_rng(seed)
    count, years = int(random.integers(1, 7)), 30
    gates = 2030 + np.sort(random.integers(0, 16, count))
    phases = []
    for k, gate in enumerate(gates.tolist()):
        running = np.arange(2031, 2031 + years) > gate
        revenue, cost = (
            random.uniform(50, 150, (2, years)) * running * (random.random((2, 1)) > 0.15)
        )
        early = [
            PreInvestment(f"P{j}", random.uniform(0, 0.1))
            for j in range(k + 1, count)
            if random.random() < 0.7
        ]
        cost_year = None if random.random() < 0.5 else 2030 + int(random.integers(0, 16))
        phases.append(
            Phase(
                f"P{k}", revenue.tolist(), [CostLine("Cost", cost.tolist())], gate, cost_year, early
            )
        )
    market = Market(
        ZeroCurve([2, 10], random.uniform(0, 0.06, 2))
        if seed % 3 == 0
        else random.uniform(-0.01, 0.07),
        WaccLine(0.03, 0.8),
        StepCurve([4, 9], random.uniform(0.05, 0.6, 2))
        if seed % 4 == 0
        else random.uniform(0.05, 0.8) * (seed % 13 != 5),
        random.uniform(0, 0.03),
        "wacc" if seed % 2 else "risk_free",
    )
    return Project(f"Random {seed}", 2030, 2031, phases, market)


def two_phase_deal(
    variable=(0, 0), fixed=(0, 0), revenue=(120, 90), gates=(1, 5), penalty=0.0, **terms
) -> Project:
    """The case that an independent fine grid has valued, under many terms."""
    years = np.arange(1, 21)

    def phase(k, capital, operating):
        running = gates[k] + 2 <= years
        costs = [
            CostLine("Capital", capital * (gates[k] + 1 == years), "capital"),
            CostLine("Operating", max(operating - variable[k], 0) * running),
            CostLine("Variable", variable[k] * running, "variable"),
        ]
        earned, paid = revenue[k] * running, fixed[k] * running
        return Phase(f"Phase {k + 1}", earned, costs, gates[k], None, (), paid, penalty)

    phases = [phase(0, 700, 30), phase(1, 500, 25)]
    return Project("Deal", 0, 1, phases, **{"market": Market(0.04, 0.08, 0.12)} | terms)


def random_deal(seed: int) -> Project:
    """Every term at random, with renewals, late and shared gates, and phases that earn nothing."""
    random, years = np.random.default_rng(seed), np.arange(2031, 2061)

    def sometimes(value, otherwise=0):
        return value if random.random() < 0.7 else otherwise

    phases = []
    for k, gate in enumerate(
        (2030 + np.sort(random.integers(0, 9, random.integers(1, 4)))).tolist()
    ):
        start = max(gate + int(random.integers(-3, 1) if random.random() < 0.2 else 1), 2031)
        age = years - start - int(random.integers(0, 3))
        volume = np.clip(age / random.integers(1, 4), 0, 1) * 1.02**age * (random.random() > 0.1)
        capital = random.uniform(150, 400) * ((years >= start) & (age <= 0))
        capital += sometimes(60.0) * (age > 0) * (age % 11 == 0)
        costs = [
            CostLine("Capital", capital.tolist(), "capital"),
            CostLine("Operating", (random.uniform(5, 30) * (volume > 0)).tolist()),
            CostLine("Variable", (sometimes(random.uniform(0, 50)) * volume).tolist(), "variable"),
        ]
        revenue, fixed = (
            (random.uniform(90, 170) * volume).tolist(),
            sometimes(0.0, 15.0) * (volume > 0),
        )
        cost_year, penalty = sometimes(None, gate + 1), sometimes(random.uniform(0, 80))
        phases.append(Phase(f"P{k}", revenue, costs, gate, cost_year, (), fixed.tolist(), penalty))
    contract = Contract(
        sometimes(random.uniform(0.5, 1)),
        sometimes(random.uniform(1, 1.4), None),
        sometimes(random.uniform(0, 1), 1),
        sometimes(int(random.integers(1, 20)), None),
        sometimes(random.uniform(0, 0.1)),
        sometimes(random.uniform(0, 0.4)),
    )
    tax = Tax(random.uniform(0.1, 0.4), *random.integers([1, 0, 0], [35, 8, 6]).tolist())
    market = random_project(seed).market
    return Project(
        f"Deal {seed}", 2030, 2031, phases, market, contract=contract, tax=sometimes(tax, None)
    )


def with_market(project: Project, **levels) -> Project:
    return replace(project, market=replace(project.market, **levels))


def uncertain_deal(seed: int) -> Project:
    """A random deal, most often with a forecast error."""
    error = np.random.default_rng(seed).uniform(0, 0.5) if seed % 4 else 0.0
    return with_market(random_deal(seed), forecast_error=error)


def built_in_two_years(*phases: tuple, volatility: float = 0.2, **terms) -> Project:
    """From 2027 to 2056. Each phase has a first year, capital, revenue and an operating cost.

    It may go on with fixed revenue and a penalty, and is decided in the year before it is built.
    """
    years = np.arange(2027, 2057)

    def phase(number, start, capital, revenue, operating, fixed=0, penalty=0):
        building, running = (years >= start) & (years < start + 2), years >= start + 2
        costs = [
            CostLine("Capital", capital / 2 * building, "capital"),
            CostLine("Operating", operating * running),
        ]
        earned, paid = revenue * running, fixed * running
        return Phase(f"Phase {number}", earned, costs, start - 1, None, (), paid, penalty)

    made = [phase(number, *each) for number, each in enumerate(phases, start=1)]
    return Project("Deal", 2026, 2027, made, Market(0.04, 0.08, volatility), **terms)


SURE_PROFIT = built_in_two_years((2027, 100, 16, 5.5), (2035, 200, 34, 10, 0, 1000), volatility=0)
HOSPITAL = built_in_two_years((2027, 200, 0.2, 6, 19.5), (2035, 150, 0.2, 4, 29))
RISKY_ROAD = built_in_two_years((2027, 300, 48, 15))


def ramping_road(scale: float = 1.0, renewal: float = 0.0, **terms) -> Project:
    """The road whose loan, cover and termination payments an independent model has found."""
    years = np.arange(1, 31)
    revenue = scale * np.clip(16.0 * (years - 3), 0, 48)
    costs = [
        CostLine("Capital", 100.0 * (years <= 3) + renewal * (years == 15), "capital"),
        CostLine("Operating", 12.0 * (years > 3)),
    ]
    market = Market(0.04, 0.08, 0.05, forecast_error=0.3)
    phases = [Phase("Road", revenue, costs, 0)]
    return Project("Road", 0, 1, phases, **{"market": market, "tax": Tax(0.2, 25)} | terms)


def with_timing(project: Project, **terms) -> Project:
    """Each term, such as ``latest_year``, has an entry for each phase after the first."""
    later = [
        replace(phase, **{term: levels[k] for term, levels in terms.items()})
        for k, phase in enumerate(project.phases[1:])
    ]
    return replace(project, phases=[project.phases[0], *later])


def airport(**terms) -> Project:
    """The three-phase airport that an independent fine grid has valued, free to stop."""
    years = np.arange(1, 31)

    def phase(name, gate, capital, opening, operating):
        costs = [
            CostLine("Capital", capital * ((gate < years) & (years < opening)), "capital"),
            CostLine("Operating", operating * (years >= opening)),
        ]
        return Phase(name, 0.0 * years, costs, gate)

    phases = [
        phase("Terminal", 0, 120.0, 4, 20.0),
        phase("Second pier", 8, 55.0, 11, 4.0),
        phase("Third pier", 15, 40.0, 18, 3.0),
    ]
    market = Market(0.04, 0.08, 0.05, forecast_error=0.2)
    project = Project("Airport", 0, 1, phases, **{"market": market} | terms)
    volumes = 6 * 1.04 ** (years - 4.0) * (years >= 4)
    return share_demand(project, volumes, [12] * 30, [7.5, 3, 3], [4, 11, 18], [2] * 30)


_DEAL_YEARS = range(2031, 2061)


def timed_deal(seed: int) -> Project:
    """Two to four phases, typed or computed, with windows, triggers, obligations and every term.

    No flow is tied to the end, and revenue runs to the last year.
    """
    random = np.random.default_rng([seed, 1])
    project = _fixed_date_deal(f"Timed {seed}", random, count=int(random.integers(2, 5)))
    return _with_random_timing(project, random)


def capacity_deal(seed: int) -> Project:
    """As ``timed_deal``, with one demand and from one to four phases."""
    random = np.random.default_rng([seed, 2])
    count = int(random.choice([1, 2, 3, 4], p=[0.15, 0.35, 0.35, 0.15]))
    project = _fixed_date_deal(f"Capacity {seed}", random, count)
    project = _with_random_timing(project, random)
    years = np.array(project.years)
    openings = [int(years[revenue > 0][0]) for revenue in project.flows.revenue]
    age = years - openings[0]
    volumes = random.uniform(7, 11) * random.uniform(1.04, 1.09) ** age * (age >= 0)
    tariffs = random.uniform(14, 22) * random.uniform(1, 1.03) ** age
    unit_costs = _sometimes(random, 0.7, random.uniform(0, 3)) * 1.02**age
    capacities = [random.uniform(7, 11), *random.uniform(4, 8, count - 1)]
    return share_demand(project, volumes, tariffs, capacities, openings, unit_costs)


def _sometimes(random, chance, value, otherwise=0):
    return value if random.random() < chance else otherwise


def _fixed_date_deal(name: str, random, count: int) -> Project:
    """Each phase starts and opens no sooner than the one ahead, and all open by 2051."""
    prices = Prices(2030, random.uniform(0, 0.04), random.uniform(0, 0.03))
    gate = 2030 + int(random.integers(0, 2))
    opening = gate
    phases = []
    for k in range(count):
        opening = max(opening, gate + int(random.integers(2, 5)))
        phases.append(_random_phase(f"P{k}", random, prices, gate, opening))
        gate += int(random.integers(0, 6))
    if random.random() < 0.25:
        # The gates from one phase on are dated late, which keeps them in order.
        for k in range(int(random.integers(0, count)), count):
            phases[k] = replace(phases[k], decision_year=phases[k].decision_year + 3)
    return Project(
        name,
        2030,
        _DEAL_YEARS[0],
        phases,
        _random_market(random),
        contract=_sometimes(random, 0.8, _random_contract(random), None),
        tax=_sometimes(random, 0.6, _random_tax(random), None),
        prices=prices,
    )


def _random_phase(name: str, random, prices: Prices, gate: int, opening: int) -> Phase:
    """Half are computed, some of those with one year typed over. Some have a typed renewal."""
    assumed = Assumptions(
        start_year=gate + 1,
        capital_cost=random.uniform(450, 1000),
        build_years=opening - gate - 1,
        volume=random.uniform(7, 11),
        ramp_up_years=int(random.integers(1, 4)),
        growth=random.uniform(0, 0.03),
        tariff=10.0,
        payment=_sometimes(random, 0.3, 12.0),
        operating_cost=random.uniform(5, 25),
        cost_per_unit=_sometimes(random, 0.6, random.uniform(0, 3)),
    )
    amounts = assumed.amounts(prices, _DEAL_YEARS)
    typed_years = _sometimes(random, 0.3, [opening + 1], [])
    amounts["operating"][np.isin(_DEAL_YEARS, typed_years)] = 30.0
    renewal = _sometimes(random, 0.3, 60.0) * (np.array(_DEAL_YEARS) == opening + 3)
    costs = [
        CostLine("Capital", amounts["capital"], "capital"),
        CostLine("Operating", amounts["operating"]),
        CostLine("Variable", amounts["per_unit"], "variable"),
        CostLine("Renewal", renewal, "capital"),
    ]
    typed = Phase(
        name,
        amounts["sales"],
        costs,
        gate,
        fixed_revenue=amounts["payment"],
        stop_penalty=_sometimes(random, 0.5, random.uniform(0, 80)),
    )
    links = [
        Computed("Revenue", "sales"),
        Computed("Fixed revenue", "payment"),
        Computed("Capital", "capital"),
        Computed("Operating", "operating", typed_years),
        Computed("Variable", "per_unit"),
    ]
    return _sometimes(random, 0.5, replace(typed, assumptions=assumed, computed=links), typed)


def _random_market(random) -> Market:
    curve = StepCurve([4, 9], random.uniform(0.03, 0.25, 2))
    volatility = _sometimes(random, 0.25, curve, random.uniform(0.03, 0.25))
    return Market(
        _sometimes(random, 0.25, ZeroCurve([2, 10], random.uniform(0.02, 0.06, 2)), 0.04),
        WaccLine(0.04, 0.8),
        _sometimes(random, 0.8, volatility),
        forecast_error=_sometimes(random, 0.7, random.uniform(0.05, 0.4)),
    )


def _random_contract(random) -> Contract:
    return Contract(
        floor=_sometimes(random, 0.6, random.uniform(0.5, 1)),
        cap=_sometimes(random, 0.5, random.uniform(1, 1.4), None),
        shared_above_cap=_sometimes(random, 0.7, random.uniform(0, 1), 1),
        band_years=_sometimes(random, 0.6, int(random.integers(1, 20)), None),
        royalty=_sometimes(random, 0.5, random.uniform(0, 0.1)),
        capital_grant=_sometimes(random, 0.5, random.uniform(0, 0.4)),
    )


def _random_tax(random) -> Tax:
    return Tax(
        rate=random.uniform(0.1, 0.4),
        depreciation_years=int(random.integers(1, 35)),
        loss_years=int(random.integers(0, 8)),
        holiday=_sometimes(random, 0.6, int(random.integers(1, 6))),
    )


def _with_random_timing(project: Project, random) -> Project:
    """A phase with no latest year of its own may inherit that of the one ahead."""
    latest_years = []
    triggers = []
    obliged = []
    for index, phase in enumerate(project.phases[1:], start=1):
        latest = phase.decision_year + int(random.integers(1, 9))
        latest = min(latest, last_useful_years(project)[index])
        latest_years.append(_sometimes(random, 0.7, latest, None))
        triggers.append(_sometimes(random, 0.4, random.uniform(0.7, 1.3), None))
        obliged.append(bool(random.random() < 0.25))
    return with_timing(project, latest_year=latest_years, trigger=triggers, obliged=obliged)


def with_works(project: Project, seed: int) -> Project:
    """With grants in amounts, and phases that earn next to nothing wherever they may stand.

    Some phases are marked as unavoidable, and some as avoidable. No flow is tied to the end.
    """
    random, years = np.random.default_rng([seed, 3]), np.array(project.years)

    def granted(phase):
        share = random.uniform(0.1, 0.5)
        grant = np.roll(share * np.array(phase.costs[0].amounts), random.integers(-1, 2))
        grant[-1] = 0
        return replace(phase, grant=_sometimes(random, 0.5, grant, None))

    def works(name, gate, year):
        capital = CostLine("Capital", random.uniform(20, 150) * (years == year), "capital")
        scrap = _sometimes(random, 0.4, 3.0) * (years == year + 1) * (year > 2040)
        penalty = _sometimes(random, 0.5, random.uniform(0, 120))
        return Phase(name, scrap, [capital], gate, stop_penalty=penalty)

    first, *later = map(granted, project.phases)
    later = [replace(phase, unavoidable=_sometimes(random, 0.2, True, None)) for phase in later]
    if project.shared_demand:  # each phase needs a capacity
        return replace(project, phases=[first, *later])
    if later and random.random() < 0.6:
        overhaul = works("Overhaul", later[0].decision_year, 2045)
        later.insert(0, replace(overhaul, unavoidable=[True, False, None][random.integers(3)]))
    if random.random() < 0.7:
        closing = works("Closing", project.phases[-1].decision_year, 2052)
        later.append(replace(closing, unavoidable=_sometimes(random, 0.8, None, False)))
    ahead = [works("Permits", 2030, 2031)] if random.random() < 0.4 else []
    return replace(project, phases=[*ahead, first, *later])


def without_timing(project: Project) -> Project:
    """With every phase free to stop on its planned date."""
    fixed = {"latest_year": None, "trigger": None, "obliged": False}
    return replace(project, phases=[replace(phase, **fixed) for phase in project.phases])


def deal_with_works(seed: int) -> Project:
    """In turn, one with windows, one with fixed dates, and one with one demand."""
    plain = (timed_deal(seed), without_timing(timed_deal(seed)), capacity_deal(seed))[seed % 3]
    return replace(with_works(plain, seed), name=f"Works {seed}")


def path_average(found):
    """The plain average of the paths. Without tax, ``found.mean`` does not depend on them."""
    return found._values.mean()


def years_on(project: Project, year: int, demand=None, decided=None, dropped=None) -> Project:
    """The signed project, valued in a later year."""
    return replace(
        project, valuation_year=year, actuals=Actuals(demand or {}, decided or {}, dropped)
    )


def running_deal(seed: int, at_gate: bool = False) -> Project:
    """A random deal in a random year of its life, with random demand and decisions so far."""
    random = np.random.default_rng(seed)
    signed = (timed_deal, capacity_deal, deal_with_works)[seed % 3](seed)
    today = signed.first_year + int(random.integers(1, 14))
    if at_gate:
        today = max(
            int(random.choice(decision_windows(signed)[-1])) - seed % 2, signed.first_year + 1
        )
    known = [year for year in range(signed.first_year, today + 3) if random.random() < 0.5]
    demand = {year: float(random.uniform(0.6, 1.35)) for year in known}
    project = years_on(signed, today, demand)
    for phase, window in zip(signed.phases, decision_windows(signed), strict=True):
        choice = random.random()
        with suppress(InputError):  # it may be unavoidable, obliged, or ahead of an earlier phase
            if choice < 0.4:
                decided = {**project.actuals.decided, phase.name: int(random.choice(window))}
                project = years_on(signed, today, demand, decided, project.actuals.dropped)
            elif choice < 0.6 and not project.actuals.dropped:
                project = years_on(signed, today, demand, project.actuals.decided, phase.name)
    return project
