"""Whether the concession is better value than delivering the same service publicly."""

from dataclasses import dataclass
from math import nan

from valuation.content.elements.blocks import Card, Cards, Table, Text
from valuation.content.elements.charts import BLUE, GOLD, GREY, TEAL, Bars, BarSet
from valuation.content.elements.figures import NONE, Money, exact_percent, joined, percent
from valuation.content.elements.names import MEASURE_NAMES
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.grantor.cost import rate_words
from valuation.content.grantor.signing import left_out
from valuation.content.sensitivity.what_ifs import REFERENCES
from valuation.content.value.bridge import Step, steps_table
from valuation.grantor.comparator import ValueForMoney
from valuation.grantor.decision import Decision
from valuation.model.inputs.levels import has_lines_for
from valuation.model.inputs.project import Project

_LABEL = "Break-even overrun"
_PUBLIC = "Public delivery"
_ALLOWANCE = "Allowance for risk"
_CONCESSION = "The concession"
_HALF_A_POINT = 0.005


@dataclass(frozen=True)
class ValueBlocks:
    cards: Cards
    overruns: Bars
    ways: Bars
    table: Table


def no_comparison(decision: Decision) -> Text:
    """Why ``value_blocks`` has none."""
    if reason := left_out(decision.project, "Value for money"):
        return reason
    why = "No bidder would sign these terms" if decision.no_bidder else "The project has no costs"
    return Text("There is no value for money to show", [f"{why}, so there is nothing to compare."])


def _overruns(decision: Decision) -> tuple[float, float] | None:
    """The break-even overrun with the allowance for risk, and without it."""
    found = decision.value_for_money
    if not found or found.break_even_overrun is None:
        return None
    without = found.break_even_overrun_without_allowance
    return None if without is None else (found.break_even_overrun, without)


def overrun_card(decision: Decision) -> Card:
    """The break-even overrun, with the one that gives risk no price as its caption."""
    overruns = _overruns(decision)
    if not overruns:
        caption = "No bidder" if decision.no_bidder else "There are no costs"
        return Card(_LABEL, NONE, caption)
    priced, unpriced = overruns
    meaning = f"{_finding(decision.project, priced, unpriced)}."
    caption = f"{percent(unpriced, 0)} if risk has no price"
    return Card(_LABEL, percent(priced, 0), caption, meaning)


def _finding(project: Project, priced: float, unpriced: float) -> str:
    what = "capital" if has_lines_for(project, "capital") else "costs"
    overrun = f"if the public would overrun its {what} by more than"
    if priced >= _HALF_A_POINT:
        other = f"by {percent(unpriced, 0)}" if unpriced >= _HALF_A_POINT else "with no overrun"
        return (
            f"The concession is better value {overrun} {percent(priced, 0)}, or {other} if risk is "
            "given no price"
        )
    said = f"The concession is at least as good value even if the public would keep to its {what}"
    if unpriced >= _HALF_A_POINT:
        return f"{said}, but with no price on risk only {overrun} {percent(unpriced, 0)}"
    return f"{said}, whether or not risk is given a price"


def value_blocks(decision: Decision) -> ValueBlocks | None:
    """None if no bidder would sign, there are no costs, or the concession is running."""
    found = decision.value_for_money
    overruns = _overruns(decision)
    if not (found and overruns):
        return None
    project = decision.project
    money = Money.of(project)
    assumed = _assumed_overruns(project)
    saving = Card.amount(
        MEASURE_NAMES["saving"],
        money,
        found.saving,
        f"With {assumed}",
        "This is the cost of public delivery, with the allowance for risk, less that of the "
        "concession. Below zero, public delivery is the cheaper.",
    )
    allowance = Card.amount(_ALLOWANCE, money, found.allowance, "Added to public delivery")
    return ValueBlocks(
        cards=Cards([overrun_card(decision), saving, allowance]),
        overruns=_overruns_chart(project, *overruns),
        ways=_ways_chart(project, found),
        table=steps_table("From public delivery to the saving", _steps(project, found), money),
    )


def _assumed_overruns(project: Project) -> str:
    grantor = project.grantor
    levels = {"capital": grantor.capital_overrun, "running": grantor.running_overrun}
    named = [f"a {kind} overrun of {exact_percent(own)}" for kind, own in levels.items() if own]
    return joined(named) or "no public overrun"


def _overruns_chart(project: Project, priced: float, unpriced: float) -> Bars:
    past = REFERENCES["capital"]
    own = {_LABEL: priced, "With no price on risk": unpriced}
    levels = [*own.values(), *past.levels.values()]
    zeros = [0.0] * len(levels)
    running = project.grantor.running_overrun
    return Bars(
        key="break-even-overrun",
        title=_finding(project, priced, unpriced),
        note=paragraph(
            "This compares two ways of delivering the project, and does not say whether it is "
            "worth having.",
            "The first figure charges public delivery for the risks that it would keep.",
            f"It assumes a running overrun of {exact_percent(running)}." if running else "",
            f"The overruns of past projects are of capital, from {past.source}",
        ),
        rows=[*own, *past.levels],
        scale=Scale("Overrun (% of plan)", "percent"),
        sets=[
            BarSet("This concession", BLUE, [*own.values(), *[nan] * len(past.levels)], zeros),
            BarSet("Past projects", GREY, [*[nan] * len(own), *past.levels.values()], zeros),
        ],
        labels=[percent(level, 0) for level in levels],
    )


def comparison_words(project: Project) -> str:
    """The rate at which ways of delivery and bids are compared."""
    rate = project.grantor.comparison_rate
    return (
        "investors' required return (the WACC)"
        if rate is None
        else f"the comparison rate of {exact_percent(rate)}"
    )


def _ways_chart(project: Project, found: ValueForMoney) -> Bars:
    money = Money.of(project)
    with_risk = found.public_delivery + found.allowance
    finding = "the two ways cost the same"
    if money.shows(found.saving):
        cheaper = "the concession" if found.saving > 0 else "public delivery"
        finding = f"{cheaper} is {money.short(abs(found.saving))} cheaper"
    flatters = ""
    if project.grantor.comparison_rate is None:
        flatters = (
            "That credits all the extra cost of private finance to risk, which flatters a deal "
            "that passes little risk on, such as one with a fixed payment or a high floor."
        )
    return Bars(
        key="value-for-money",
        title=f"With {_assumed_overruns(project)}, {finding} once risk is allowed for",
        note=paragraph(
            f"Both ways give the same service, valued at {rate_words(project)}. The allowance is "
            f"what comparing them at {comparison_words(project)} adds.",
            flatters,
        ),
        rows=[_PUBLIC, _ALLOWANCE, f"{_PUBLIC}, with risk", _CONCESSION],
        scale=Scale.money("Cost to the public today", money),
        sets=[
            BarSet(_PUBLIC, TEAL, [found.public_delivery, nan, with_risk, nan]),
            BarSet(_ALLOWANCE, GOLD, [nan, with_risk, nan, nan], [0, found.public_delivery, 0, 0]),
            BarSet(_CONCESSION, BLUE, [nan, nan, nan, found.public_cost]),
        ],
        labels=[
            money.short(found.public_delivery),
            money.short(found.allowance, signed=True),
            *money.apart(with_risk, found.public_cost),
        ],
        joins=[found.public_delivery, with_risk, with_risk],
    )


def _steps(project: Project, found: ValueForMoney) -> list[Step]:
    delivery = (
        f"the costs of the works, with {_assumed_overruns(project)}, at {rate_words(project)}"
    )
    allowance = f"what comparing the two ways at {comparison_words(project)} adds"
    return [
        Step(_PUBLIC, found.public_delivery, delivery, total=True),
        Step(_ALLOWANCE, found.allowance, allowance),
        Step(_CONCESSION, -found.public_cost, f"its cost to the public, at {rate_words(project)}"),
        Step("Saving", found.saving, "below zero, public delivery is the cheaper", total=True),
    ]
