"""The bridge from the NPV to the compound value, or to the contract value if there are terms."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import nan

from valuation.content.blocks import Table
from valuation.content.charts import BLUE, GREY, ORANGE, Bars, BarSet, Scale
from valuation.content.figures import Money
from valuation.content.terms import MEASURE_NAMES, in_sentence
from valuation.model.cases import base_case
from valuation.model.negotiation import without_terms
from valuation.model.project import Project
from valuation.model.results import value_project

_STOPPING = "Right to stop"  # the linked value's, where flexibility is the compound value's


@dataclass(frozen=True)
class Step:
    name: str
    amount: float
    cause: str = ""
    total: bool = False


def steps_to_committed(project: Project) -> list[Step]:
    """The steps between the NPV and the committed value."""
    return list(takewhile(lambda step: not step.total, bridge_steps(project)[1:]))


def bridge_chart(project: Project) -> Bars:
    result, money = value_project(project), Money.of(project)
    rows = [
        row
        for row in bridge_steps(project)
        if row.total or row.name in ("Flexibility", _STOPPING) or money(row.amount).strip("0.")
    ]
    return waterfall(
        "bridge",
        f"From an NPV of {money(result.npv)} to a {in_sentence(rows[-1].name)} of "
        f"{money(rows[-1].amount)}",
        "The committed value is what the option method gives if every phase must be built"
        f"{', with no floor or cap' * project.has_band}."
        + " Flexibility is what the right to stop adds to it."
        * (not project.has_terms),
        rows,
        money,
    )


def waterfall(key: str, title: str, note: str, rows: Sequence[Step], money: Money) -> Bars:
    starts, ends = list[float](), list[float]()
    for row in rows:
        starts.append(0.0 if row.total else ends[-1])
        ends.append(starts[-1] + row.amount)
    kinds = ["Value" if row.total else "Adds" if row.amount >= 0 else "Takes away" for row in rows]
    return Bars(
        key,
        title,
        note,
        [row.name for row in rows],
        Scale.money("Value today", money),
        [
            BarSet(
                kind,
                colour,
                [end if k == kind else nan for end, k in zip(ends, kinds, strict=True)],
                starts,
            )
            for kind, colour in (("Value", GREY), ("Adds", BLUE), ("Takes away", ORANGE))
            if kind in kinds
        ],
        labels=[money(row.amount, signed=not row.total) for row in rows],
        joins=ends[:-1],
    )


def bridge_table(project: Project) -> Table:
    money, rows = Money.of(project), bridge_steps(project)
    return Table(
        "Each step between the two values has one cause",
        "The steps add up exactly before rounding.",
        ["Step", money.unit, "Why"],
        [
            [
                row.name,
                money(row.amount, signed=not row.total),
                row.cause[0].upper() + row.cause[1:],
            ]
            for row in rows
        ],
        strong=[position for position, row in enumerate(rows) if row.total],
    )


def bridge_steps(project: Project) -> list[Step]:
    result = value_project(project)
    carry = (
        "the option method treats costs as certain and discounts them at the risk-free rate, so "
        f"they weigh {'more' if result.cost_carry <= 0 else 'less'} than in the NPV"
        if project.market.cost_growth == "wacc"
        else "costs are set to grow at the risk-free rate, so there is none"
    )
    if project.market.cost_growth == "wacc" and project.flows_by_kind[1].any():
        carry = (
            "the option method treats fixed revenue and fixed costs as certain, and discounts them "
            "at the risk-free rate"
        )
    counted = Step(
        "Floor and cap in the NPV",
        result.band_payments,
        "what they pay at this demand is taken out here, and valued below for every demand",
    )
    return [
        Step(MEASURE_NAMES["npv"], result.npv, "revenue less costs, discounted at the WACC", True),
        Step("Cost carry", result.cost_carry, carry),
        Step("Timing", result.timing, "costs are paid in the decision year, not in the cost year"),
        Step("Payout", result.payout, "a phase's value changes while it waits for its decision"),
        *[counted] * bool(counted.amount),
        Step(
            "Committed value", result.committed_value, "every phase is built, come what may", True
        ),
        *_from_committed(project),
    ]


def _from_committed(project: Project) -> list[Step]:
    result, stopping = value_project(project), "stopping avoids phases that would lose money"
    if not project.has_terms:
        together = "the phases' options together"
        return [
            Step("Flexibility", result.flexibility, stopping),
            Step(MEASURE_NAMES["compound"], result.compound_value, together, True),
        ]
    steps = [Step(_STOPPING, result.linked_value - result.committed_value, stopping)]
    free = result.linked_value
    if project.has_band:
        free = float(base_case(without_terms(project, ["stop_penalty"])).contract[0])
        band = free - result.linked_value
        gains = band >= 0 if project.contract and project.contract.has_floor else False
        cause = (
            "the floor pays when demand is low"
            if gains
            else "the cap takes revenue when demand is high"
        )
        if project.contract and project.contract.has_floor and project.contract.has_cap:
            cause += f", which outweighs the {'cap' if gains else 'floor'}"
        steps.append(Step("Floor and cap", band, cause))
    if project.has_penalties:
        steps.append(Step("Penalties", result.contract_value - free, "stopping has a price"))
    signed = "one decision at each gate, on the terms signed"
    return [*steps, Step(MEASURE_NAMES["contract"], result.contract_value, signed, True)]
