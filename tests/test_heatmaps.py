"""A map of the grantor's or the lenders' figures equals each cell's own project, valued alone."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import deal_with_works, two_phase_deal, uncertain_deal
from valuation import Axis, Grantor, InputError, tornado, value_grid, value_project
from valuation.files.saved.examples import example
from valuation.financing import Funding
from valuation.grantor.decision import Decision
from valuation.heatmaps import Cells, cell_answers
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.drivers import DRIVERS, GRANTOR_DRIVERS
from valuation.model.inputs.grantor import GRANTOR_FIELDS
from valuation.model.inputs.what_ifs import WhatIfs

MEASURES = ("saving", "public_cost", "dearest_year", "least_dscr")
SEWER = example("city-sewer")


def alone(project, funding):
    decision = Decision(project, funding)
    value = decision.value_for_money
    saving = value.saving if value else np.nan
    return saving, decision.public_cost, decision.payments.max(), decision.cover.on_plan or np.nan


def mapped(project, rows, columns, funding):
    grids = [value_grid(project, rows, columns, measure=m, funding=funding) for m in MEASURES]
    return np.stack([grid.values for grid in grids], axis=-1)


@pytest.mark.parametrize("seed", range(8))
def test_each_cell_has_the_figures_and_the_answer_of_its_own_what_if(seed):
    plan = uncertain_deal(seed) if seed % 4 == 3 else deal_with_works(seed)
    plan = replace(plan, grantor=Grantor(0.6, 0.9, 0.5, budget=250))
    repayment = ("annuity", "sculpted")[seed % 2]
    funding = Funding(0.7, 0.06, 8, repayment, ramp_up_years=seed % 3, maintenance_years=3)
    rows = Axis("demand", -0.3, 0.3, 0.3) if seed < 6 else Axis("late_opening", 0, 2, 1)
    volatilities = Axis("volatility", 0, 0.12, 0.06)
    found = mapped(plan, rows, volatilities, funding)
    levels = [tuple(axis.levels.tolist()) for axis in (rows, volatilities)]
    answers = cell_answers(Cells(plan, rows.driver, "volatility", *levels, funding=funding))
    size = value_project(plan).revenue_pv
    for (row, column), _ in np.ndenumerate(found[..., 0]):
        market = plan.market.with_headline("volatility", levels[1][column])
        what_if = WhatIfs().with_level(rows.driver, levels[0][row])
        project = apply_what_ifs(replace(plan, market=market), what_if)
        *amounts, dscr = alone(project, funding)
        assert found[row, column, :3] == pytest.approx(amounts, abs=1e-6 * size, nan_ok=True)
        assert found[row, column, 3] == pytest.approx(dscr, nan_ok=True)
        assert answers[row][column] == Decision(project, funding).answer


@pytest.mark.parametrize("driver", GRANTOR_DRIVERS)
def test_each_of_the_grantor_s_inputs_is_an_axis_of_the_measures_that_it_moves(driver):
    plan = two_phase_deal(fixed=(10, 10), tax=SEWER.project.tax, grantor=Grantor(0.5))
    funding = Funding(0.7, 0.06, 12)
    axis = Axis(driver, 0.05, 0.45, 0.4)
    found = mapped(plan, axis, Axis("tariff", 0, 0, 1), funding)[:, 0]
    for level, own in zip(axis.levels.tolist(), found, strict=True):
        grantor = replace(plan.grantor, **{GRANTOR_FIELDS[driver]: level})
        assert own == pytest.approx(alone(replace(plan, grantor=grantor), funding), rel=1e-6)
    moved = {measure for measure, own in zip(MEASURES, found.T, strict=True) if np.ptp(own) > 1e-6}
    assert moved == set(DRIVERS[driver].counts_in)


def test_a_shorter_concession_cuts_each_cell_s_loans_and_its_flows():
    lengths = Axis("length", 20, 35, 15)
    short, whole = mapped(SEWER.project, lengths, Axis("tariff", 0.3, 0.3, 1), SEWER.funding)[:, 0]
    plan = apply_what_ifs(SEWER.project, WhatIfs(tariff=0.3))
    assert whole == pytest.approx(alone(plan, SEWER.funding), rel=1e-6)
    phases = [phase.with_amounts(lambda _, own: own[:20]) for phase in plan.phases]
    cut = alone(replace(plan, phases=phases), replace(SEWER.funding, years=17))
    assert short == pytest.approx(cut, rel=1e-6)


def test_the_dscr_needs_loans_and_the_tornado_takes_none_of_the_grantor_s_inputs():
    with pytest.raises(InputError, match="needs a funding plan"):
        value_grid(SEWER.project, measure="least_dscr")
    with pytest.raises(InputError, match="drivers must be one of"):
        tornado(SEWER.project, drivers=["fee_share"])
