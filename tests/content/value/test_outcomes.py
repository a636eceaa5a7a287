"""The range of outcomes, in words and in its chart."""

import re

import pytest

from tests.builders import SURE_PROFIT, two_phase_deal
from tests.content.deals import PAYS, deal
from tests.content.test_wording import ROAD
from tests.model.engine.test_staged import SIGNED_UNSURE
from valuation import Tax, outcomes, value_project
from valuation.content.value.outcomes import loss_card, outcome_blocks, outcome_chart, outcome_table
from valuation.files.saved.examples import example
from valuation.model.decisions.rules import best_gates


def test_the_bad_case_of_a_wide_and_steady_margin_is_a_gain():
    assert re.fullmatch(r"9 in 10 gain [\d.]+ or more", loss_card(deal(volatility=0.02)).caption)


def test_the_bad_case_of_a_thin_and_volatile_margin_is_a_loss():
    caption = loss_card(deal(revenue=45, volatility=0.3)).caption
    assert re.fullmatch(r"1 in 10 loses [\d.]+ or more", caption)


def test_losses_are_drawn_left_of_zero_and_gains_right_of_it():
    drawn = {series.name: series.x[series.y > 0] for series in outcome_chart(PAYS).series}
    assert drawn["Loss"].max() < 0 < drawn["Gain"].min()


@pytest.mark.parametrize(
    ("project", "word"),
    [
        # A year of losses earns no refund, though the staged value counts one.
        (deal(revenue=70, operating=10, tax=Tax(0.4, 10, loss_years=0)), "less"),
        # A year of losses uses up none of the holiday, which then shelters a later year.
        (deal(revenue=48, tax=Tax(0.4, 10, loss_years=0, holiday=15)), "more"),
    ],
    ids=["no refund", "a longer holiday"],
)
def test_each_path_s_own_tax_is_set_against_the_staged_value(project, word):
    assert f"{word} than the staged value" in outcome_table(project).note
    assert (outcomes(project).mean > value_project(project).staged_value) == (word == "more")


def test_the_chart_of_outcomes_holds_the_chances_of_its_table():
    chart, table = outcome_blocks(two_phase_deal())
    losses, *_, committed = chart.series
    assert (losses.name, committed.name) == ("Loss", table.rows[1][0])
    [unstarted] = (series.y.sum() for series in chart.series if series.name == "Never starts")
    for series, row, started in zip(
        (losses, committed), table.rows, (1 - unstarted, 1), strict=True
    ):
        losing = series.y[series.x < 0].sum() / started
        assert losing == pytest.approx(row[1].value, abs=0.003)  # the very worst are not drawn


def test_paths_that_never_start_are_neither_gains_nor_losses():
    [unstarted] = (series for series in outcome_chart(ROAD).series if series.name == "Never starts")
    assert unstarted.y.sum() == pytest.approx(1 - best_gates(ROAD, "staged")[0].chance, abs=0.01)


def test_the_chart_of_outcomes_credits_staging_only_with_a_real_gain():
    assert "lifts the one-in-ten bad case from" in outcome_chart(ROAD).title
    assert outcome_chart(example("sewer-two-phase").project).title.startswith("Eight outcomes")


def test_a_certain_outcome_has_no_chart():
    assert outcome_chart(SURE_PROFIT) is None
    assert outcome_table(SURE_PROFIT).rows == [["Every phase, come what may", "0%", *["23"] * 3]]


def test_the_gap_that_exact_tax_makes_is_said_where_it_is_material():
    assert "averages 3 less than the staged value" in outcome_table(SIGNED_UNSURE).note.replace(
        "\xa0", ""
    )
    assert "averages" not in outcome_table(example("water-supply").project).note
