"""Each step of a bridge says which way it goes, and why."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import with_market
from tests.content.deals import PAYS, deal
from tests.content.test_wording import TWO
from valuation import Contract
from valuation.content.elements.charts import BLUE, ORANGE
from valuation.content.method import published
from valuation.content.value import bridge


def step_named(name, steps):
    [step] = (step for step in steps if step.name == name)
    return step


def bar_named(name, chart):
    row = chart.rows.index(name)
    [bars] = (bars for bars in chart.sets if np.isfinite(bars.ends[row]))
    return bars.name, bars.colour


def test_each_waterfall_lands_on_its_value():
    assert bridge.bridge_chart(TWO).labels == ["NT$1.16bn", "+NT$825k", "NT$1.16bn"]
    chart = published.compound_chart(TWO)
    assert chart.joins[:6] == pytest.approx(
        [1_160_727, 1_077_318, 1_109_556, 1_109_556, 1_112_636, 1_112_636], abs=1
    )
    assert chart.joins[-1] == pytest.approx(1_112_539.3, abs=0.05)


@pytest.mark.parametrize(
    ("contract", "name", "cause"),
    [
        (Contract(floor=1), "Revenue floor", "the floor pays when demand is low"),
        (Contract(cap=1), "Revenue cap", "the cap takes revenue when demand is high"),
        (
            Contract(floor=1, cap=10),
            "Floor and cap",
            "the floor pays when demand is low, which outweighs the cap",
        ),
        (
            Contract(floor=0.1, cap=1),
            "Floor and cap",
            "the cap takes revenue when demand is high, which outweighs the floor",
        ),
    ],
)
def test_the_limit_that_stands_at_the_plan_is_the_cause(contract, name, cause):
    assert step_named(name, bridge.bridge_steps(deal(contract=contract))).cause == cause


def test_a_floor_adds_and_a_cap_takes_away():
    floor = bridge.bridge_chart(deal(contract=Contract(floor=1)))
    cap = bridge.bridge_chart(deal(contract=Contract(cap=1)))
    assert bar_named("Revenue floor", floor) == ("Adds", BLUE)
    assert bar_named("Revenue cap", cap) == ("Takes away", ORANGE)
    assert "Blue steps add to the NPV, and orange steps take away" in floor.note


@pytest.mark.parametrize(("rate", "word"), [(0.01, "less"), (0.15, "more")])
def test_certain_costs_are_discounted_less_if_the_safe_rate_is_below_the_wacc(rate, word):
    project = with_market(deal(start=2030), rate=rate, wacc=0.08)
    step = step_named("Costs treated as certain", published.compound_steps(project))
    assert f"discounted {word} than in the NPV" in step.cause


@pytest.mark.parametrize(("cost_year", "word"), [(2032, "more"), (2027, "less")])
def test_costs_weigh_more_if_they_are_decided_before_their_cost_year(cost_year, word):
    project = deal(start=2030)
    project = project.with_phase(0, replace(project.phases[0], cost_year=cost_year))
    step = step_named("Costs paid when decided", published.compound_steps(project))
    assert f"costs weigh {word} when they are paid in the year of their decision" in step.cause


@pytest.mark.parametrize(("payout", "word"), [(0.03, "loses"), (-0.03, "gains")])
def test_a_phase_that_pays_out_loses_value_while_it_waits(payout, word):
    project = with_market(deal(start=2030), payout=payout)
    step = step_named("Waiting for the decision", published.compound_steps(project))
    assert step.cause == f"a phase {word} value while it awaits its gate"


def test_the_table_gives_each_cause_as_a_sentence():
    causes = {name: cause for name, _, cause in bridge.bridge_table(PAYS).rows}
    assert causes["NPV"] == "Revenue less costs as forecast, discounted at the WACC"
