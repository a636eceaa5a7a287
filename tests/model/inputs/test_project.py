from dataclasses import FrozenInstanceError, replace

import pytest

from tests.builders import staged_project
from valuation import InputError, Market, PreInvestment, load_project, value_project
from valuation.model.editing import edits, remedies
from valuation.model.inputs.staging import chain_shares

PROJECT = staged_project(3)


def with_cell(value):
    return edits.change_phase(PROJECT, 1, revenue=[0, 0, value, *PROJECT.phases[1].revenue[3:]])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: with_cell(None), "District 2, 2033: Revenue is empty"),
        (lambda: with_cell("abc"), "District 2, 2033: Revenue must be a number"),
        (lambda: with_cell(float("nan")), "District 2, 2033: Revenue must be a number"),
        (lambda: with_cell(-5), "District 2, 2033: Revenue cannot be negative"),
        (
            lambda: edits.change_phase(PROJECT, 0, decision_year=2036),
            "out of order.*District 2, 2034",
        ),
        (
            lambda: edits.change_phase(PROJECT, 0, decision_year=2020),
            "District 1: the decision year",
        ),
        (
            lambda: edits.change_phase(
                PROJECT, 0, pre_investments=[PreInvestment(f"District {n}", 0.6) for n in (2, 3)]
            ),
            "District 1: the pre-investment shares add up to 120%",
        ),
        (
            lambda: edits.change_phase(
                PROJECT, 1, pre_investments=[PreInvestment("District 1", 0.1)]
            ),
            "not a later phase",
        ),
        (lambda: edits.rename_phase(PROJECT, 0, "district 2"), "Two phases"),
        (lambda: edits.set_years(PROJECT, 2031, 2400), "150 years"),
        (lambda: staged_project(31), "30 phases"),
        (lambda: Market(volatility=-0.1), "Volatility must be between 0% and 300%; it is -10%"),
        (lambda: Market(rate=5), "risk-free rate .* it is 500%"),
    ],
)
def test_bad_input_names_its_place(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_project_cannot_be_changed():
    phases = list(PROJECT.phases)
    project = replace(PROJECT, phases=phases)
    phases.pop()
    assert project == PROJECT
    with pytest.raises(FrozenInstanceError):
        project.name = "Other"


@pytest.mark.parametrize(
    "edit",
    [
        lambda p: edits.rename_phase(p, 2, "Harbour"),
        lambda p: edits.shift_calendar(p, -2000),
        lambda p: edits.set_years(p, 2008, 2060),
        lambda p: edits.add_cost_line(p, 0),
        lambda p: edits.remove_phase(edits.add_phase(p), 3),
        edits.add_phase,
        lambda p: edits.replace_flows(p, remedies.align_dates(p)),
    ],
)
def test_edits_that_leave_the_value_alone(edit):
    assert value_project(edit(load_project("sewer-three-phase"))).compound_value == pytest.approx(
        4_214_901.1, abs=0.05
    )


def test_removing_a_phase_returns_its_pre_investments():
    assert chain_shares(edits.remove_phase(PROJECT, 1)).tolist() == [[0.99, 0.01], [0, 1]]
