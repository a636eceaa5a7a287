"""The bridge from the NPV to the value with the right to stop, and the cause of each step."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

from valuation.content.blocks import Table
from valuation.content.charts import BLUE, GREY, ORANGE, Bars, BarSet, Scale
from valuation.content.figures import Money
from valuation.content.names import MEASURE_NAMES, in_sentence
from valuation.model.cases import base_case
from valuation.model.contract import Contract
from valuation.model.negotiation import without_terms
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.model.verdict import Cause

COMMITTED = "Value before flexibility"
_NAMES: dict[Cause, str] = {
    "carry": "Costs treated as certain",
    "timing": "Costs paid when decided",
    "payout": "Waiting for the decision",
    "stopping": "Flexibility (right to stop)",
    "band": "Floor and cap",
    "penalties": "Penalties for stopping",
}


@dataclass(frozen=True)
class Step:
    name: str
    amount: float
    cause: str = ""
    total: bool = False


def bridge_chart(project: Project) -> Bars:
    money, rows = Money.of(project), _shown(project)
    return waterfall(
        "bridge",
        f"From an NPV of {money(rows[0].amount)} to a {in_sentence(rows[-1].name)} of "
        f"{money(rows[-1].amount)}",
        "Read from the top. Blue steps add to the NPV, and orange steps take away.",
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
    money, rows = Money.of(project), _shown(project)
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


def _shown(project: Project) -> list[Step]:
    """Steps of nothing are left out, and with them a subtotal that would repeat the NPV."""
    money = Money.of(project)
    first, *rest = (
        step
        for step in bridge_steps(project)
        if step.total or step.name == _NAMES["stopping"] or money(step.amount).strip("0.")
    )
    return [first, *rest[rest[0].total :]]


def bridge_steps(project: Project) -> list[Step]:
    result = value_project(project)
    free = result.linked_value
    if project.has_band:
        free = float(base_case(without_terms(project, ["stop_penalty"])).contract[0])

    def step(cause: Cause, amount: float) -> Step:
        return Step(_NAMES[cause], amount, cause_text(project, cause, amount))

    counted = "what the floor and cap pay at just this demand is replaced by their average"
    built = (
        "every phase is still built, come what may" + ", with no floor or cap" * project.has_band
    )
    return [
        Step(MEASURE_NAMES["npv"], result.npv, "revenue less costs, discounted at the WACC", True),
        step("carry", result.cost_carry),
        step("timing", result.timing),
        step("payout", result.payout),
        Step("Floor and cap in the NPV", result.band_payments, counted),
        Step(COMMITTED, result.committed_value, built, True),
        step("stopping", result.linked_value - result.committed_value),
        step("band", free - result.linked_value),
        step("penalties", result.contract_value - free),
        Step(
            MEASURE_NAMES["contract"], result.contract_value, "the best choice at each gate", True
        ),
    ]


def why_below_npv(project: Project) -> str:
    """Penalties are no cause: at worst they take back what the right to stop adds."""
    result = value_project(project)
    amounts: dict[Cause, float] = {
        "carry": result.cost_carry,
        "timing": result.timing,
        "payout": result.payout,
        "band": result.band_payments + result.contract_value - result.committed_value,
    }
    main = min(amounts, key=amounts.__getitem__)
    return cause_text(project, main, amounts[main])


def cause_text(project: Project, cause: Cause, amount: float) -> str:
    """A clause to follow “because”, for a step of this amount."""
    if cause == "band":
        contract = project.contract or Contract()
        floor = "the floor pays when demand is low" + ", which outweighs the cap" * contract.has_cap
        cap = "the cap takes revenue when demand is high"
        cap += ", which outweighs the floor" * contract.has_floor
        return floor if contract.has_floor and (amount >= 0 or not contract.has_cap) else cap
    weight = "more" if amount < 0 else "less"
    certain = "future costs as certain, so it discounts them "
    certain += f"{'less' if amount < 0 else 'more'} than the NPV does"
    if project.flows_by_kind[1].any():
        certain = "fixed revenue and fixed costs as certain, and values them at the risk-free rate"
    return {
        "carry": f"the right-to-stop method treats {certain}",
        "timing": f"costs weigh {weight} when they are paid in the year of their decision, rather "
        "than in their cost year",
        "payout": f"a phase {'loses' if amount < 0 else 'gains'} value while it awaits its gate",
        "stopping": "phases that would lose money need not be built",
        "penalties": "stopping carries a penalty",
    }[cause]
