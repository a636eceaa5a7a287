"""Scenarios side by side."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from valuation.checks import MAX_NAME_LENGTH, InputError
from valuation.content.answer.verdict import answer_text
from valuation.content.elements import figures
from valuation.content.elements.blocks import Block, Table, Text
from valuation.content.elements.charts import BLUE, GREY, PALETTE, Bars, BarSet, Plot, Series
from valuation.content.elements.figures import NONE, Money
from valuation.content.elements.names import ANSWER_NAMES, METRIC_NAMES, in_sentence
from valuation.content.elements.scales import Scale
from valuation.content.financing.funding import DEBT, ratio_cards
from valuation.content.grantor.bids import cost_meaning
from valuation.content.scenarios.descriptions import kinds_table, unfit_cautions
from valuation.content.scenarios.input_differences import inputs_table
from valuation.content.sensitivity.what_ifs import what_if_words, why_idle
from valuation.content.value.outcomes import LOSS_CHANCE, chance_of_never_starting, loss_chance
from valuation.content.value.phases import irr_text
from valuation.financing.funding import funding_plan
from valuation.model.decisions.verdict import Answer, outlook, verdict
from valuation.model.engine.ledger import net_after_terms
from valuation.model.engine.results import value_project
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.drivers import DRIVERS
from valuation.model.inputs.project import Project
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.workspace import Workspace
from valuation.workspace.cases import Scenario
from valuation.workspace.metrics import (
    CHANCE_METRICS,
    METRICS,
    PUBLISHED_METRICS,
    Metric,
    measure_metric,
)
from valuation.workspace.scenarios import CURRENT, compared

_LEADING: tuple[Metric, ...] = ("npv", "staged_value", "chance_all_built", "public_cost")
_OF_THE_WHOLE_LIFE: tuple[Metric, ...] = ("public_cost", "irr", "payback_years", "peak_funding")
_CURRENT_MARK = " (current)"
_METRIC_DECIMALS: dict[Metric, int] = {"benefit_cost_ratio": 2, "payback_years": 0}


@dataclass(frozen=True, kw_only=True)
class ComparisonBlocks:
    """``kinds`` needs a saved scenario, ``flows`` a second case, and ``inputs`` a copy as well."""

    values: Bars
    results: Table
    cautions: Sequence[Text]
    kinds: Table | None
    flows: Plot | None
    inputs: Table | None

    @property
    def details(self) -> list[Block | None]:
        """All but the chart of values, in reading order."""
        return [self.results, *self.cautions, self.kinds, self.flows, self.inputs]


def standard_stresses(workspace: Workspace) -> list[Scenario]:
    """The current case and some setbacks to the plan, until the analyst saves scenarios."""
    plan = workspace.project
    scenarios = [workspace.as_scenario(CURRENT)]
    for driver, declared in DRIVERS.items():
        if declared.setback is None or why_idle(plan, driver):
            continue
        setback = WhatIfs().with_level(driver, declared.setback)
        name = f"{'With' if plan.is_running else 'Plan with'} {what_if_words(plan, setback)}"
        with suppress(InputError):
            apply_what_ifs(plan, setback)  # it refuses an amount that passes its limit
            scenarios.append(Scenario(name, plan, what_ifs=setback, funding=workspace.funding))
    return scenarios


def comparison_blocks(workspace: Workspace) -> ComparisonBlocks:
    """The current case beside the saved scenarios, or else beside the standard stresses."""
    scenarios = compared(workspace) if workspace.saved else standard_stresses(workspace)
    scenarios = _with_current_marked(workspace, scenarios)
    has_several = len(scenarios) > 1
    return ComparisonBlocks(
        values=_values_chart(scenarios),
        results=_results_table(scenarios, workspace.project),
        cautions=unfit_cautions(workspace),
        kinds=kinds_table(workspace) if workspace.saved else None,
        flows=_flows_chart(scenarios) if has_several else None,
        inputs=inputs_table(scenarios) if has_several and workspace.scenarios else None,
    )


def _with_current_marked(workspace: Workspace, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """A saved scenario may stand for the current case."""
    current = workspace.as_scenario(CURRENT)
    place = next(n for n, each in enumerate(scenarios) if current.is_same_case(each))
    stand_in = scenarios[place]
    marked = list(scenarios)
    if any(saved.name == stand_in.name for saved in workspace.saved):
        room = MAX_NAME_LENGTH - len(_CURRENT_MARK)
        marked[place] = replace(stand_in, name=stand_in.name[:room] + _CURRENT_MARK)
    return marked


def metric_text(scenario: Scenario, metric: Metric, plan: Project) -> str:
    """One measure of a scenario, for a table's cell. An amount is in the project's unit."""
    project = scenario.case
    if metric == "irr":
        return irr_text(value_project(project).irr)
    value = measure_metric(scenario, metric, plan)
    if value is None:
        return "never" if metric == "payback_years" else NONE
    if metric in CHANCE_METRICS:
        return figures.chance(value)
    return figures.number(value, _METRIC_DECIMALS.get(metric, Money.of(project).decimals))


def _results_table(scenarios: Sequence[Scenario], plan: Project) -> Table:
    answers = [verdict(scenario.case) for scenario in scenarios]
    return Table(
        title=_results_title(scenarios, answers),
        note=_results_note(scenarios, answers, plan),
        headings=["Result", *(scenario.name for scenario in scenarios)],
        rows=[
            ["Verdict", *(answer_text(scenario.case) for scenario in scenarios)],
            *_risk_rows(scenarios),
            *_metric_rows(scenarios, plan),
            *_deal_rows(scenarios),
        ],
        strong=[0],
        unit=Money.of(scenarios[0].case).unit,
    )


def _results_title(scenarios: Sequence[Scenario], answers: Sequence[Answer]) -> str:
    if len(set(answers)) > 1:
        return "The verdict depends on the scenario"
    where = "every scenario" if len(scenarios) > 1 else scenarios[0].name
    return f"The verdict is “{in_sentence(ANSWER_NAMES[answers[0]])}” in {where}"


def _results_note(scenarios: Sequence[Scenario], answers: Sequence[Answer], plan: Project) -> str:
    note = (
        f"{cost_meaning(plan)} Of the what-ifs, only the tariff changes it. "
        "Peak funding is the deepest that the running total of net flows goes."
    )
    if _are_running(scenarios):
        note = "Only the years from the valuation year on count."
    if any(chance_of_never_starting(scenario.case) for scenario in scenarios):
        note += " The chance of a loss is that once the project has started."
    if "stop" in answers:
        note += " Beside “do not go ahead”, the chance of a loss is that of going ahead anyway."
    if len({scenario.case.valuation_year for scenario in scenarios}) > 1:
        note += " The valuation years differ, so the values are in different years' money."
    return note


def _risk_rows(scenarios: Sequence[Scenario]) -> list[list[str]]:
    """The chance of a loss is that once started, so the chance of never starting is beside it."""
    cases = [scenario.case for scenario in scenarios]
    rows = [[LOSS_CHANCE, *map(loss_chance, cases)]]
    if any(chance_of_never_starting(case) for case in cases):
        starts = (outlook(case).from_today[0] for case in cases)
        never = (figures.chance(1 - start) for start in starts)
        rows.append(["Chance of never starting", *never])
    return rows


def _metric_rows(scenarios: Sequence[Scenario], plan: Project) -> list[list[str]]:
    others = [metric for metric in METRICS if metric not in _LEADING + PUBLISHED_METRICS]
    return [
        [METRIC_NAMES[metric], *(metric_text(scenario, metric, plan) for scenario in scenarios)]
        for metric in (*_LEADING, *others)
        if not (metric in _OF_THE_WHOLE_LIFE and _are_running(scenarios))
    ]


def _are_running(scenarios: Sequence[Scenario]) -> bool:
    return all(scenario.project.is_running for scenario in scenarios)


def _deal_rows(scenarios: Sequence[Scenario]) -> list[list[str]]:
    """The government's result if it has one in any scenario, and the lenders' if any has loans."""
    rows = []
    if any(scenario.project.involves_government for scenario in scenarios):
        rows.append(["Expected net to the government", *map(_government_net, scenarios)])
    columns = [_funding_results(scenario) for scenario in scenarios]
    for name in dict.fromkeys(name for results in columns for name in results):
        rows.append([name, *(results.get(name, NONE) for results in columns)])
    return rows


def _government_net(scenario: Scenario) -> str:
    decision = scenario.decision
    net = Money.of(scenario.case)(decision.net_receipts, signed=True)
    return f"{net} if built" if decision.no_bidder else net


def _funding_results(scenario: Scenario) -> dict[str, str]:
    funding = scenario.case_funding
    if not funding:
        return {}
    try:
        plan = funding_plan(scenario.case, funding)
    except InputError:
        return {DEBT: "does not fit"}
    debt = Money.of(scenario.case)(plan.debt)
    return {DEBT: debt} | {card.label: card.figure for card in ratio_cards(plan)}


def _values_chart(scenarios: Sequence[Scenario]) -> Bars:
    money = Money.of(scenarios[0].case)
    results = [value_project(scenario.case) for scenario in scenarios]
    answers = [verdict(scenario.case) for scenario in scenarios]
    stops = answers.count("stop")
    if any(scenario.project.is_running for scenario in scenarios):
        values = [result.staged_value for result in results]
        title = f"The staged value {money.range_clause(min(values), max(values))}"
    elif not stops:
        title = "It goes ahead in every scenario"
    elif stops == len(scenarios):
        title = "It goes ahead in no scenario"
    else:
        title = f"It does not go ahead in {stops} of the {len(scenarios)} scenarios"
    return Bars(
        key="scenario-values",
        title=title,
        note="The figures are staged values, each with its verdict.",
        rows=[scenario.name for scenario in scenarios],
        scale=Scale.money("Value today", money),
        sets=[
            BarSet(METRIC_NAMES["npv"], GREY, [result.npv for result in results]),
            BarSet(METRIC_NAMES["staged_value"], BLUE, [result.staged_value for result in results]),
        ],
        labels=[
            f"{money.short(result.staged_value)}: {in_sentence(ANSWER_NAMES[answer])}"
            for result, answer in zip(results, answers, strict=True)
        ],
        side_by_side=True,
    )


def _flows_chart(scenarios: Sequence[Scenario]) -> Plot:
    deepest = max(scenarios, key=lambda scenario: value_project(scenario.case).peak_funding)
    money = Money.of(deepest.case)
    title = f"Peak funding is at most {money.short(value_project(deepest.case).peak_funding)}"
    if _are_running(scenarios):
        title = "The net flows still to come add up like this"
    return Plot(
        key="scenario-cash-flows",
        title=title,
        note="The running total of revenue less costs, not discounted. Scenarios with the same "
        "cash flows share a line.",
        x=Scale("Year", "year"),
        y=Scale.money("Running total", money),
        series=[_running_total(scenario, position) for position, scenario in enumerate(scenarios)],
    )


def _running_total(scenario: Scenario, position: int) -> Series:
    """Neighbours alternate solid and dashed, and a colour that comes round again changes style."""
    ahead = slice(scenario.project.past_years, None)
    rounds, colour = divmod(position, len(PALETTE))
    return Series(
        name=scenario.name,
        colour=PALETTE[colour],
        x=list(scenario.case.years[ahead]),
        y=net_after_terms(scenario.case)[ahead].cumsum(),
        style="dashed" if (position + rounds) % 2 else "line",
    )
