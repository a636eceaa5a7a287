"""Flows tied to the end, against sums that are written out by hand."""

from dataclasses import replace
from pathlib import Path

import pytest

from tests.files.reading import read
from valuation import Axis, CostLine, EndTie, Phase, Project, load_project, value_grid
from valuation.model import edits
from valuation.model.endings import end_ties

CAPITAL = [500, 300, 0, 0, 0, 0, 0, 0]
REVENUE = [0, 0, 200, 220, 240, 260, 280, 300]
RUNNING = [0, 0, 40, 42, 44, 46, 48, 50]
NET = [-500, -300, 160, 178, 196, 214, 232, 250]
LAST = [0] * 7 + [1]


def project(revenue=REVENUE, fixed=(), **costs):
    costs = {"Capital": CAPITAL, "Running": RUNNING} | costs
    years = max(map(len, [revenue, *costs.values()]))

    def padded(amounts):
        return [*amounts, *[0] * (years - len(amounts))]

    lines = [CostLine(name, padded(amounts)) for name, amounts in costs.items()]
    phase = Phase("Works", padded(revenue), lines, 2029, fixed_revenue=fixed and padded(fixed))
    return Project("Illustrative", 2029, 2030, [phase])


def npv_at(subject, delay, length):
    axes = Axis("delay", delay, delay, 1), Axis("length", length, length, 1)
    return value_grid(subject, *axes, measure="npv").values[0, 0]


def discounted(flows):
    return sum(flow / 1.08**year for year, flow in enumerate(flows, start=1))


def plus(amounts, last):
    return [*amounts[:-1], amounts[-1] + last]


@pytest.mark.filterwarnings("ignore::valuation.ReadingNote")
def test_the_handback_sample():
    handback = load_project(Path(__file__).parents[1] / "files" / "samples" / "handback.csv")
    assert npv_at(handback, 1, 8) == pytest.approx(-135.388257, abs=5e-7)
    assert npv_at(handback, 0, 10) == pytest.approx(247.753053, abs=5e-7)


# Each with what falls in the last running year, and in the years after it.
ENDINGS = {
    "nothing": (project(), 0, []),
    "a line of its own": (project(Other=[150 * n for n in LAST]), -150, []),
    "in the running costs": (project(Running=plus(RUNNING, 150)), -150, []),
    "in the capital": (project(Capital=plus(CAPITAL, 150)), -150, []),
    "a residual value in the revenue": (project(plus(REVENUE, 400)), 400, []),
    "a fixed residual value": (project(fixed=[400 * n for n in LAST]), 400, []),
    "a residual value a year later": (project([*REVENUE, 310]), 0, [310]),
    "empty years": (project([*REVENUE, 0, 0]), 0, [0, 0]),
    "clearing up afterwards": (project(Running=[*RUNNING, 70, 30]), 0, [-70, -30]),
    "a handback, then an empty year": (project(Other=[*plus([0] * 8, 150), 0]), -150, [0]),
}


@pytest.mark.parametrize("name", ENDINGS)
@pytest.mark.parametrize(("delay", "added"), [(0, 0), (1, 0), (3, 0), (0, 2), (0, -2), (2, 3)])
def test_they_stay_at_the_end_once(name, delay, added):
    subject, closing, after = ENDINGS[name]
    running = [*[0] * delay, *NET, *[NET[-1]] * 5][: len(NET) + added]
    expected = discounted([*plus(running, closing), *after])
    assert npv_at(subject, delay, len(subject.years) + added) == pytest.approx(expected, abs=1e-9)


def test_a_named_handback_may_take_several_years():
    subject = project(Handback=[0] * 5 + [10, 20, 30])
    flows = [*NET[:7], NET[7] - 10, NET[7] - 20, NET[7] - 30]
    assert npv_at(subject, 0, 10) == pytest.approx(discounted(flows))


def test_a_small_residual_value_is_known_from_its_column():
    rows = zip(range(2030, 2038), REVENUE, RUNNING, CAPITAL, LAST, strict=True)
    text = "Year,Phase,Revenue,Opex,Capex,Residual value\n" + "".join(
        f"{year},Works,{revenue},{running},{capital},{20 * last}\n"
        for year, revenue, running, capital, last in rows
    )
    subject = read(text, roles={"Residual value": "revenue"}).project
    assert npv_at(subject, 0, 9) == pytest.approx(discounted([*NET, NET[-1] + 20]))


def test_the_analyst_s_word_comes_first():
    subject = project(Other=[150 * n for n in LAST])
    recurring = edits.set_end_tie(subject, 0, EndTie("Other", 0))
    assert npv_at(recurring, 0, 9) == pytest.approx(discounted([*plus(NET, -150), 100]))
    partly = edits.set_end_tie(subject, 0, EndTie("Other", 1, 100))
    assert npv_at(partly, 0, 9) == pytest.approx(discounted([*plus(NET, -50), 100]))
    renamed = edits.rename_cost_line(partly, 0, 2, "Clearing")
    assert renamed.phases[0].end_ties == (EndTie("Clearing", 1, 100),)
    assert edits.remove_cost_line(partly, 0, 2).phases[0].end_ties == ()


def test_a_phase_that_never_starts_hands_nothing_back():
    first = project().phases[0]
    late = Phase("Late", [0] * 6 + [50, 50], [CostLine("Handback", [9 * n for n in LAST])], 2035)
    both = replace(project(), phases=[first, late])
    assert npv_at(both, 0, 6) == pytest.approx(discounted(NET[:6]))


@pytest.mark.parametrize("name", ["sewer-two-phase", "sewer-three-phase", "toll-road"])
def test_nothing_in_the_examples_is_tied(name):
    assert not any(tie.years for ties in end_ties(load_project(name)) for tie in ties.values())


def test_a_ramp_up_or_a_single_earning_year_is_no_one_off():
    for revenue in ([0] * 5 + [100, 200, 300], [0] * 7 + [242], [0] * 4 + [10, 20, 40, 80]):
        assert end_ties(project(revenue))[0]["Revenue"].years == 0
