"""The published method's values, and its bridge from the NPV."""

from valuation.content.elements.blocks import Table
from valuation.content.elements.charts import Bars
from valuation.content.elements.figures import Money
from valuation.content.elements.names import MEASURE_NAMES
from valuation.content.value.bridge import (
    HOW_TO_READ,
    STOPPING_CAUSE,
    Step,
    band_step,
    is_worth_a_slide,
    npv_step,
    penalty_step,
    steps_table,
    waterfall,
)
from valuation.model.contract.negotiation import without_terms
from valuation.model.engine.cases import base_case
from valuation.model.engine.results import Valuation, value_project
from valuation.model.inputs.measures import Measure
from valuation.model.inputs.project import Project

COMMITTED = "Value before flexibility"


def compound_chart(project: Project) -> Bars:
    """A waterfall from the NPV through the published method's values."""
    result = value_project(project)
    money = Money.of(project)
    npv, compound = money.apart(result.npv, result.compound_value)
    title = f"From an NPV of {npv} to a compound value of {compound}"
    return waterfall("compound-bridge", title, HOW_TO_READ, compound_steps(project), money)


def compound_slide(project: Project) -> Bars | None:
    """``compound_chart``, if it is worth a slide."""
    is_worth_it = is_worth_a_slide(compound_steps(project), Money.of(project))
    return compound_chart(project) if is_worth_it else None


def compound_table(project: Project) -> Table:
    """The waterfall's steps in full, each with its cause."""
    title = "Each step of the published method has one cause"
    return steps_table(title, compound_steps(project), Money.of(project))


def compound_steps(project: Project) -> list[Step]:
    """On to the linked and the contract value. Steps of nothing are left out, with their totals."""
    result = value_project(project)
    money = Money.of(project)

    def leading_to(total: Step, steps: list[Step]) -> list[Step]:
        shown = [step for step in steps if money.shows(step.amount)]
        return [*shown, total] if shown else []

    built = "every phase is still built, come what may"
    if project.has_band:
        built += ", with no floor or cap"
    committed = Step(COMMITTED, result.committed_value, built, total=True)
    compound = _total(result, "compound", "each phase judged alone")
    linked = _total(result, "linked", "one decision at each gate")
    contract = _total(result, "contract", "one decision at each gate, under the terms as signed")
    in_order = Step(
        "Phases taken in order",
        result.linked_value - result.compound_value,
        "a phase cannot be skipped, or its early works left out, while the rest go on",
    )
    return [
        npv_step(project),
        *leading_to(committed, _discounting_steps(project)),
        Step("Flexibility", result.flexibility, STOPPING_CAUSE),
        compound,
        *leading_to(linked, [in_order]),
        *leading_to(contract, _term_steps(project)),
    ]


def _total(result: Valuation, measure: Measure, meaning: str) -> Step:
    return Step(MEASURE_NAMES[measure], result.measure(measure), meaning, total=True)


def _discounting_steps(project: Project) -> list[Step]:
    """From the NPV to the value before flexibility."""
    result = value_project(project)
    discounted = "less" if result.cost_carry < 0 else "more"
    carry = f"future costs are taken as certain, and so discounted {discounted} than in the NPV"
    if any(any(phase.fixed_revenue) for phase in project.phases):
        carry = "fixed revenue and fixed costs are taken as certain, at the risk-free rate"
    weight = "more" if result.timing < 0 else "less"
    timing = (
        f"costs weigh {weight} when they are paid in the year of their decision, rather than in "
        "their cost year"
    )
    payout = f"a phase {'loses' if result.payout < 0 else 'gains'} value while it awaits its gate"
    counted = "what the floor and cap pay at just this demand is left out"
    return [
        Step("Costs treated as certain", result.cost_carry, carry),
        Step("Costs paid when decided", result.timing, timing),
        Step("Waiting for the decision", result.payout, payout),
        Step("Floor and cap in the NPV", result.band_payments, counted),
    ]


def _term_steps(project: Project) -> list[Step]:
    """From the linked to the contract value: first the floor and cap, then the penalties."""
    result = value_project(project)
    before_penalties = result.linked_value
    if project.has_band:
        before_penalties = float(base_case(without_terms(project, ["stop_penalty"])).contract[0])
    return [
        band_step(project, before_penalties - result.linked_value),
        penalty_step(result.contract_value - before_penalties),
    ]
