"""A grant in amounts acts as the capital grant does, and follows only the capital's dates."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import timed_deal, two_phase_deal
from valuation import Contract, InputError, government_side, term_values, value_project
from valuation.financing import Funding, funding_plan
from valuation.model.editing import edits
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

FUNDING = Funding(0.7, 0.06, 12)


def in_amounts(project, share):
    capital = project.flows.capital
    phases = [replace(phase, grant=share * capital[k]) for k, phase in enumerate(project.phases)]
    return replace(project, phases=phases)


@pytest.mark.parametrize("seed", range(10))
def test_it_gives_every_figure_of_the_same_grant_as_a_share(seed):
    deal = timed_deal(seed)
    terms = deal.contract or Contract()
    as_share = replace(deal, contract=replace(terms, capital_grant=0.3))
    as_amounts = in_amounts(replace(deal, contract=replace(terms, capital_grant=0)), 0.3)

    def figures(plan):
        project = apply_what_ifs(plan, WhatIfs(tariff=0.1, demand=-0.1, late_opening=1, delay=1))
        result = value_project(project)
        side = government_side(project, paths=1000, funding=FUNDING)
        funded = funding_plan(project, FUNDING)
        return [
            *(result.npv, result.staged_value, result.compound_value, result.cost_pv),
            *(*side.present_values.values(), side.self_liquidating_ratio, side.break_even_grant),
            *(funded.debt, funded.min_dscr, *funded.sources_and_uses.sources.values()),
            *(term.added for term in term_values(project).terms),
        ]

    assert figures(as_amounts) == pytest.approx(figures(as_share), rel=1e-6, abs=1e-6)


def test_it_does_not_follow_the_capital_s_what_if():
    deal = two_phase_deal()
    npvs = [
        value_project(apply_what_ifs(each, WhatIfs(capital=0.5))).npv
        for each in (deal, in_amounts(deal, 0.2))
    ]
    assert npvs[1] - npvs[0] == pytest.approx(140 / 1.08**2 + 100 / 1.08**6)


def test_a_grant_that_comes_early_is_held_for_the_capital_and_not_paid_to_equity():
    years = np.arange(1, 21)
    early, on_time = (
        funding_plan(edits.change_phase(two_phase_deal(), 0, grant=200 * (years == year)), FUNDING)
        for year in (1, 2)
    )
    assert early.equity_flows == pytest.approx(on_time.equity_flows)
    assert early.loans[0].debt == pytest.approx(0.7 * 500)


def test_a_grant_larger_than_the_capital_leaves_nothing_to_borrow():
    plan = funding_plan(in_amounts(two_phase_deal(), 1.5), FUNDING)
    assert (plan.debt, plan.equity_flows[2]) == (0, 350 + 90)


@pytest.mark.parametrize(
    ("grant", "message"),
    [([1] * 19, "Grant has 19 amounts for 20 years"), ([-1] * 20, "Grant cannot be negative")],
)
def test_impossible_amounts_are_named(grant, message):
    with pytest.raises(InputError, match=message):
        edits.change_phase(two_phase_deal(), 0, grant=grant)
