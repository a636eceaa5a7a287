"""Scenarios side by side, and their score."""

from collections.abc import Sequence
from math import nan

from valuation.checks import InputError
from valuation.content import figures
from valuation.content.assumptions import assumed_inputs, general_inputs, phase_inputs
from valuation.content.blocks import Block, Table
from valuation.content.charts import BLUE, GREY, PALETTE, TEAL, Bars, BarSet, Plot, Scale, Series
from valuation.content.figures import NONE, Money
from valuation.content.funding import funding_inputs, plan_cards
from valuation.content.phases import irr_text
from valuation.content.terms import METRIC_NAMES, in_sentence
from valuation.content.what_ifs import what_if_words
from valuation.model.government import government_side
from valuation.model.ledger import net_after_terms
from valuation.model.policy import FEWEST_PATHS
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.scoring import (
    METRICS,
    Metric,
    Scenario,
    Score,
    ScoreLine,
    check_comparable,
    measure_metric,
    rank_scenarios,
)
from valuation.workspace import Workspace

_VOLATILITY_CAVEAT = (
    " Volatilities differ, and a higher one raises option values: the concessionaire keeps the "
    "gains and can stop before the losses."
)


def side_by_side(scenarios: Sequence[Scenario]) -> list[Block]:
    check_comparable(scenarios)
    blocks: list[Block] = [_results_table(scenarios), _values_chart(scenarios)]
    return blocks + ([_flows_chart(scenarios), _inputs_table(scenarios)] if scenarios[1:] else [])


def ranking(workspace: Workspace) -> list[Block]:
    scores = rank_scenarios(workspace.scenarios, workspace.criteria)
    first = [score.scenario.name for score in scores if score.rank == 1]
    title = f"{figures.joined(first)} {'ranks' if len(first) == 1 else 'tie for'} first"
    decimals = _point_decimals(scores)
    chart = Bars(
        "scores",
        title if first else "No scenario has every measure that the score needs",
        "The ranking follows the chosen measures and weights, and is only as sound as they are."
        + _VOLATILITY_CAVEAT * (len({s.case.market.volatility for s in workspace.scenarios}) > 1),
        [f"{score.rank or NONE}. {score.scenario.name}" for score in scores],
        Scale("Score (points)", decimals=decimals),
        [BarSet("Score", BLUE, [nan if score.total is None else score.total for score in scores])],
        labels=[_points(score.total, decimals) for score in scores],
    )
    return [chart, _working_table(scores)]


def _metric_text(project: Project, metric: Metric) -> str:
    value = measure_metric(project, metric)
    if metric == "irr":
        return irr_text(value_project(project).irr)
    if value is None:
        return "never" if metric == "payback_years" else NONE
    if metric == "chance_complete":
        return figures.chance(value)
    decimals = {"benefit_cost_ratio": 2, "payback_years": 0}
    return figures.number(value, decimals.get(metric, Money.of(project).decimals))


def _any_terms(scenarios: Sequence[Scenario]) -> bool:
    return any(scenario.project.has_terms for scenario in scenarios)


def _deal_results(scenario: Scenario, with_government: bool) -> dict[str, str]:
    project, results = scenario.case, dict[str, str]()
    if with_government:  # no expected amount is simulated
        net = government_side(project, paths=FEWEST_PATHS).net_receipts
        results["Expected net to the government"] = Money.of(project)(net, signed=True)
    if funding := scenario.case_funding:
        try:
            results |= {c.label: c.figure for c in plan_cards(project, funding)}
        except InputError:
            results["Debt"] = "does not fit"
    return results


def _results_table(scenarios: Sequence[Scenario]) -> Table:
    best = max(scenarios, key=lambda scenario: value_project(scenario.case).npv)
    deals = [_deal_results(scenario, _any_terms(scenarios)) for scenario in scenarios]
    names = dict.fromkeys(name for results in deals for name in results)
    years = {scenario.case.valuation_year for scenario in scenarios}
    return Table(
        f"No scenario has a higher NPV than {best.name}",
        f"Amounts in {Money.of(best.case).unit}. Peak funding is the deepest that the running "
        "total of net flows goes."
        + " The valuation years differ, so the values are in different years' money."
        * (len(years) > 1),
        ["Result", *(scenario.name for scenario in scenarios)],
        [
            [METRIC_NAMES[m], *(_metric_text(s.case, m) for s in scenarios)]
            for m in METRICS
            if m != "contract_value" or _any_terms(scenarios)
        ]
        + [[name, *(results.get(name, NONE) for results in deals)] for name in names],
    )


def _values_chart(scenarios: Sequence[Scenario]) -> Bars:
    money = Money.of(scenarios[0].case)
    results = [value_project(scenario.case) for scenario in scenarios]
    lead: Metric = "contract_value" if _any_terms(scenarios) else "linked_value"
    values = [getattr(result, lead) for result in results]
    colours: dict[Metric, str] = {"npv": GREY, "compound_value": BLUE, lead: TEAL}
    return Bars(
        "scenario-values",
        f"The {in_sentence(METRIC_NAMES[lead])} {money.spread(min(values), max(values))}",
        "",
        [scenario.name for scenario in scenarios],
        Scale.money("Value today", money),
        [
            BarSet(METRIC_NAMES[metric], colour, [getattr(result, metric) for result in results])
            for metric, colour in colours.items()
        ],
        side_by_side=True,
    )


def _flows_chart(scenarios: Sequence[Scenario]) -> Plot:
    deepest = max(scenarios, key=lambda scenario: value_project(scenario.case).peak_funding)
    money, funding = Money.of(deepest.case), value_project(deepest.case).peak_funding
    return Plot(
        "scenario-cash-flows",
        f"Peak funding is at most {money.words(funding)}",
        "The running total of revenue less costs, not discounted. Scenarios with the same cash "
        "flows share a line.",
        Scale("Year", "year"),
        Scale.money("Running total", money),
        [
            Series(
                scenario.name,
                PALETTE[position % len(PALETTE)],
                list(scenario.case.years),
                net_after_terms(scenario.case).cumsum(),
                "dashed" if (position + position // len(PALETTE)) % 2 else "line",
            )
            for position, scenario in enumerate(scenarios)
        ],
    )


def _inputs_table(scenarios: Sequence[Scenario]) -> Table:
    columns = [dict(general_inputs(scenario.project)) for scenario in scenarios]
    profiles: dict[tuple[str, str], list[object]] = {}
    for inputs, scenario in zip(columns, scenarios, strict=True):
        project, money = scenario.project, Money.of(scenario.case)
        inputs["What if"] = what_if_words(project, scenario.what_ifs) or "as planned"
        inputs |= funding_inputs(scenario.funding) if scenario.funding else {}
        inputs["Phases"] = ", ".join(phase.name for phase in project.phases)
        for index, phase in enumerate(project.phases):
            own = phase_inputs(project, index) | assumed_inputs(project, phase)
            inputs |= {f"{phase.name}: {in_sentence(name)}": text for name, text in own.items()}
            for line, amounts in phase.lines.items():
                # Equal totals can hide different years, so each yearly profile gets a number.
                name, total = f"{phase.name}: {line}, all years", money(sum(amounts))
                flows = [(y, a) for y, a in zip(project.years, amounts, strict=True) if a]
                seen = profiles.setdefault((name, total), [])
                seen += [flows] * (flows not in seen)
                variant = seen.index(flows)
                inputs[name] = f"{total} (yearly profile {variant + 1})" if variant else total
    names = dict.fromkeys(name for inputs in columns for name in inputs)
    rows = [[name, *(inputs.get(name, NONE) for inputs in columns)] for name in names]
    rows = [row for row in rows if len(set(row[1:])) > 1]
    return Table(
        f"The scenarios differ in {figures.counted(len(rows), 'input')}",
        "Inputs that are the same in every scenario are left out.",
        ["Input", *(scenario.name for scenario in scenarios)],
        rows,
    )


def _working_table(scores: Sequence[Score]) -> Table:
    rows, totals, decimals = list[list[str]](), [], _point_decimals(scores)
    for score in scores:
        name = score.scenario.name
        for line in score.lines:
            rule = line.criterion
            rows.append(
                [
                    name,
                    METRIC_NAMES[rule.metric],
                    "Penalty" if rule.penalty else "Reward",
                    NONE if rule.penalty else figures.exact(rule.scale),
                    _measured(score.scenario.case, line),
                    figures.exact(rule.weight),
                    NONE if rule.penalty else figures.exact(score.scenario.factor),
                    _points(line.points, decimals),
                ]
            )
        totals.append(len(rows))
        rows.append([name, "Score", "", "", "", "", "", _points(score.total, decimals)])
    return Table(
        "Every line of the score is shown with its factors",
        "A reward is scale × value × weight × the scenario's factor. A penalty is value × weight. "
        "Rates and chances count as fractions. A scenario that lacks a measure is not ranked.",
        ["Scenario", "Measure", "Kind", "Scale", "Value", "Weight", "Factor", "Points"],
        rows,
        strong=totals,
    )


def _measured(project: Project, line: ScoreLine) -> str:
    if line.value is None:
        return "none"
    if line.criterion.metric in ("irr", "benefit_cost_ratio", "chance_complete"):
        return figures.number(line.value, 4)
    return _metric_text(project, line.criterion.metric)


def _point_decimals(scores: Sequence[Score]) -> int:
    largest = max(abs(line.points or 0) for score in scores for line in score.lines)
    return 0 if largest >= 1000 else 2 if largest >= 1 else 4


def _points(points: float | None, decimals: int) -> str:
    return "no score" if points is None else figures.number(points, decimals)
