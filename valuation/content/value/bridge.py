"""The bridge from the NPV to the staged value, and how any bridge is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import nan

from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import BLUE, GREY, ORANGE, Bars, BarSet, Kind
from valuation.content.elements.figures import Money
from valuation.content.elements.names import DRIVER_NAMES, MEASURE_NAMES
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised
from valuation.model.decisions.verdict import staged_steps
from valuation.model.engine.results import value_project
from valuation.model.inputs.contract import Contract
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of

HOW_TO_READ = "Read from the top. Blue steps add to the NPV, and orange steps take away."
STOPPING_CAUSE = "phases that would lose money need not be built"

_WAITING_CAUSE = "a phase can be put off until it pays best"

_TOTAL = Kind("Value", GREY)
_ADDS = Kind("Adds", BLUE)
_TAKES_AWAY = Kind("Takes away", ORANGE)


@dataclass(frozen=True)
class Step:
    """A row of a bridge: a change or a ``total``. Its ``cause`` is a clause, in lower case."""

    name: str
    amount: float
    cause: str = ""
    total: bool = False


def bridge_chart(project: Project) -> Bars:
    """A waterfall from the NPV to the staged value."""
    result = value_project(project)
    money = Money.of(project)
    npv, staged = money.apart(result.npv, result.staged_value)
    title = f"From an NPV of {npv} to a staged value of {staged}"
    return waterfall("bridge", title, HOW_TO_READ, bridge_steps(project), money)


def is_worth_a_slide(rows: Sequence[Step], money: Money) -> bool:
    """A bridge of one step is not, and nor is one that ends where it starts."""
    changes = [row for row in rows if not row.total and money.shows(row.amount)]
    return len(changes) > 1 and money.short(rows[0].amount) != money.short(rows[-1].amount)


def bridge_slide(project: Project) -> Bars | None:
    """``bridge_chart``, if it is worth a slide."""
    is_worth_it = is_worth_a_slide(bridge_steps(project), Money.of(project))
    return bridge_chart(project) if is_worth_it else None


def bridge_table(project: Project) -> Table:
    """The waterfall's steps in full, each with its cause."""
    title = "Each step from the NPV to the staged value has one cause"
    return steps_table(title, bridge_steps(project), Money.of(project))


def bridge_steps(project: Project) -> list[Step]:
    """The NPV, a step for each feature that the project has, and the staged value."""
    staged_value = value_project(project).staged_value
    steps = staged_steps(project)
    rows = [npv_step(project)]
    if project.shared_demand:
        rows.append(_capacity_step(steps.capacity))
    if project.has_band:
        rows.append(band_step(project, steps.band))
    if staging_of(project).undecided:
        rows.append(Step("Right to stop", steps.stopping, STOPPING_CAUSE))
    if project.has_penalties:
        rows.append(penalty_step(steps.penalties))
    if project.has_windows:
        rows.append(Step("Right to wait", steps.waiting, _WAITING_CAUSE))
    if project.has_obligations:
        rows.append(obligation_step(project, steps.obligations))
    best = "the best choice at each gate, discounted like the NPV"
    rows.append(Step(MEASURE_NAMES["staged"], staged_value, best, total=True))
    return rows


def largest_gain(project: Project) -> Step:
    """What does most to lift the staged value above the NPV, named as in "thanks to the …"."""
    steps = staged_steps(project)
    gains = {
        "stopping": Step("right to stop", steps.stopping, STOPPING_CAUSE),
        "waiting": Step("right to wait", steps.waiting, _WAITING_CAUSE),
        "band": replace(band_step(project, steps.band), name="revenue floor"),
        "capacity": replace(_capacity_step(steps.capacity), name="spare capacity"),
    }
    return gains[steps.largest_gain]


def largest_loss(project: Project) -> Step | None:
    """Only a capacity or a cap can take the staged value below the NPV. None with neither."""
    steps = staged_steps(project)
    losses = [band_step(project, steps.band)] if project.has_band else []
    if project.shared_demand:
        losses.append(_capacity_step(steps.capacity))
    return min(losses, key=lambda step: step.amount, default=None)


def _capacity_step(amount: float) -> Step:
    if amount > 0:
        return Step("Capacity", amount, "good years would fill what stands empty on plan")
    return Step("Capacity", amount, "good years are capped by the capacity, and bad ones are not")


def obligation_step(project: Project, amount: float) -> Step:
    """What triggers and obligations add, named for those that the project has."""
    has_trigger = any(phase.trigger is not None for phase in project.phases)
    is_obliged = any(phase.obliged for phase in project.phases)
    name = "Triggers" if has_trigger else "Obligations"
    if has_trigger and is_obliged:
        name = "Triggers and obligations"
    return Step(name, amount, "the contract can force building when that does not pay best")


def npv_step(project: Project) -> Step:
    """The total from which a bridge starts."""
    cause = "revenue less costs as forecast, discounted at the WACC"
    return Step(MEASURE_NAMES["npv"], value_project(project).npv, cause, total=True)


def band_step(project: Project, amount: float) -> Step:
    """What the floor and cap add, named for those that the contract has."""
    contract = project.contract or Contract()
    floor = "the floor pays when demand is low"
    cap = "the cap takes revenue when demand is high"
    if not contract.has_cap:
        return Step(DRIVER_NAMES["floor"], amount, floor)
    if not contract.has_floor:
        return Step(DRIVER_NAMES["cap"], amount, cap)
    if amount < 0:
        cause = f"{cap}, which outweighs the floor"
    else:
        cause = f"{floor}, which outweighs the cap"
    return Step("Floor and cap", amount, cause)


def penalty_step(amount: float) -> Step:
    """What the penalties add, which is never more than zero."""
    return Step(DRIVER_NAMES["stop_penalty"], amount, "stopping carries a penalty")


def waterfall(
    key: str,
    title: str,
    note: str,
    rows: Sequence[Step],
    money: Money,
    legend: Sequence[str] = (_TOTAL.name, _ADDS.name, _TAKES_AWAY.name),
) -> Bars:
    """A total's bar starts at zero, and any other where the last one ended.

    ``legend`` names the totals, the steps that add and the steps that take away.
    """
    starts: list[float] = []
    ends: list[float] = []
    for row in rows:
        start = 0.0 if row.total or not ends else ends[-1]
        starts.append(start)
        ends.append(start + row.amount)

    kinds = [_kind(row) for row in rows]
    sets = []
    for kind, name in zip((_TOTAL, _ADDS, _TAKES_AWAY), legend, strict=True):
        if kind in kinds:
            own_ends = [end if own == kind else nan for end, own in zip(ends, kinds, strict=True)]
            sets.append(BarSet(name, kind.colour, ends=own_ends, starts=starts))
    return Bars(
        key,
        title,
        note,
        rows=[row.name for row in rows],
        scale=Scale.money("Value today", money),
        sets=sets,
        labels=[money.short(row.amount, signed=not row.total) for row in rows],
        joins=ends[:-1],
    )


def _kind(step: Step) -> Kind:
    if step.total:
        return _TOTAL
    return _ADDS if step.amount >= 0 else _TAKES_AWAY


def steps_table(title: str, rows: Sequence[Step], money: Money) -> Table:
    """Any bridge as a table. Every step must have a cause."""
    return Table(
        title,
        note="The steps add up exactly before rounding.",
        headings=["Step", money.unit, "Why"],
        rows=[
            [row.name, money(row.amount, signed=not row.total), capitalised(row.cause)]
            for row in rows
        ],
        strong=[position for position, row in enumerate(rows) if row.total],
    )
