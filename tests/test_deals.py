"""Small, ordinary deals get the right verdict with nothing but the defaults."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.builders import with_market
from valuation import (
    Axis,
    InputError,
    Prices,
    ReadOptions,
    government_side,
    load_project,
    save_project,
    value_grid,
    value_project,
)
from valuation.cli import main
from valuation.content.answer.cautions import assumed_defaults
from valuation.content.answer.verdict import verdict_block
from valuation.content.value.decisions import phases_table
from valuation.content.value.fan import fan_chart
from valuation.files.loading import load
from valuation.financing import Funding, funding_plan
from valuation.model.editing.starters import new_project
from valuation.model.inputs.contract import Contract
from valuation.workspace import Workspace

DEALS = Path(__file__).parent / "deals"
pytestmark = pytest.mark.filterwarnings("ignore::valuation.ReadingNote")


@pytest.fixture
def valued(capsys):
    def run(source, *flags):
        path = DEALS / source
        assert not main(["value", str(path if path.exists() else source), "--json", *flags])
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    ("name", "flags", "npv"),
    [
        ("obliged.concession.json", [], -29.0),
        ("decommissioning.csv", [], -5.45),
        ("development-construction-operation.csv", [], -25.95),
        ("overhaul.csv", ["--term=Mid-life overhaul:unavoidable=true"], None),
    ],
)
def test_a_deal_that_loses_cannot_be_made_to_pay_by_escaping(valued, name, flags, npv):
    result = valued(name, *flags)
    assert (result["verdict"]["answer"], result["staged_value"]) == ("stop", 0)
    assert npv is None or result["npv"] == pytest.approx(npv, abs=0.03)


def test_the_classic_compound_option_pays_for_its_construction(valued):
    result = valued("development-construction-operation.csv", "--volatility=20%")
    assert result["compound_value"] == pytest.approx(12.25, abs=0.005)
    assert result["compound_value"] == pytest.approx(result["linked_value"])


def test_an_import_asks_whether_an_overhaul_must_be_paid(valued, capsys):
    assert main(["value", str(DEALS / "overhaul.csv")]) == 2
    assert '--term "Mid-life overhaul:unavoidable=true"' in capsys.readouterr().err
    with pytest.raises(InputError, match="Mid-life overhaul earns next to nothing"):
        load_project(DEALS / "overhaul.csv")
    for said in (True, False):
        answer = ReadOptions(unavoidable={"Mid-life overhaul": said})
        assert load_project(DEALS / "overhaul.csv", answer).phases[1].unavoidable is said
    avoidable = valued("overhaul.csv", "--term=Mid-life overhaul:unavoidable=no")
    assert avoidable["staged_value"] == pytest.approx(35.7, abs=0.05)


def test_an_import_starts_with_the_market_of_a_blank_project():
    blank = new_project("blank", 2028)
    assert load_project(DEALS / "decommissioning.csv").market == blank.market
    assert blank.prices == new_project("water", 2028).prices


def test_a_saved_import_keeps_the_flag_on_the_default_that_it_began_with(tmp_path):
    def flagged(project):
        return assumed_defaults(project).paragraphs[0]

    imported = load_project(DEALS / "decommissioning.csv")
    assert "the volatility is 5%" in flagged(imported)
    chosen = with_market(imported, volatility=0.2)
    assert "volatility" not in flagged(chosen)
    save_project(chosen, path := tmp_path / "saved.json")
    document = json.loads(path.read_text()) | {"format_version": 5}
    del document["project"]["default_market"]
    path.write_text(json.dumps(document))
    assert "the volatility is 20%" in flagged(load_project(path))


def test_an_availability_payment_cannot_lose_on_demand(valued):
    assert valued("availability-payment.csv")["chance_of_loss"] == 0


def test_an_imported_grant_follows_neither_the_tariff_nor_a_late_opening():
    axes = Axis("tariff", -0.1, 0, 0.1), Axis("late_opening", 0, 2, 2)
    npvs = value_grid(load_project(DEALS / "capital-grant.csv"), *axes).npv
    assert (npvs[0, 0], npvs[1, 1]) == pytest.approx((10.3, 5.2), abs=0.05)


def test_a_late_opening_loses_only_the_first_year_of_operation(valued):
    plan = load_project(DEALS / "late-opening.concession.json")
    first_year = (24 - 6.5) * 1.02**3 / 1.08**3
    late = valued("late-opening.concession.json")["npv"]
    assert late == pytest.approx(value_project(plan).npv - first_year)
    assert late == pytest.approx(3.4, abs=0.05)


def test_an_import_can_be_given_its_inflation_and_indexation(valued):
    plan = load_project(DEALS / "availability-payment.csv")
    indexed = replace(plan, prices=Prices(2027, inflation=0.01, indexation=0.03))
    axes = Axis("late_opening", 2, 2, 1), Axis("tariff", 0, 0, 1)
    running = sum((30 * 1.03**2 - 7 * 1.01**2) / 1.08**year for year in range(5, 28))
    assert value_grid(indexed, *axes).npv[0, 0] == pytest.approx(
        running - 100 / 1.08 - 100 / 1.08**2
    )
    flags = "--term=inflation=1%", "--term=indexation=3%"
    assert "no inflation" in " ".join(valued("availability-payment.csv")["cautions"])
    assert "no inflation" not in " ".join(valued("availability-payment.csv", *flags)["cautions"])


def test_a_deal_that_loses_on_average_after_tax_says_so(valued):
    result = valued("tax-on-losses.concession.json")
    assert result["staged"]["outcomes"]["mean"] == pytest.approx(-3.7, abs=0.1)
    assert "pays on average" not in result["verdict"]["text"]
    assert "the average outcome is € −3.7 million" in result["verdict"]["text"].replace("\xa0", " ")
    # With a wider margin on plan, the mean alone makes the answer marginal.
    wider = valued("tax-on-losses.concession.json", "--wacc=7%", "--volatility=60%")["verdict"]
    assert wider["marginal"]
    assert "It is marginal: it loses money on average." in wider["text"]


def test_a_pier_that_is_built_to_collect_the_guarantee_is_not_said_to_wait_for_demand():
    workspace = load(DEALS / "empty-pier.concession.json", ReadOptions()).workspace
    verdict = verdict_block(workspace)
    assert verdict.sentence.endswith("pier in 2042 at any demand, to collect the guarantee.")
    assert "7.56" not in f"{verdict.reasons} {phases_table(workspace).rows}"
    assert fan_chart(workspace.case).title == "Second pier is built in 2042, at any demand"
    on_plan = verdict_block(Workspace(workspace.project)).sentence
    assert "passengers, and in 2042 at any demand, to collect the guarantee" in on_plan


def test_a_worse_tariff_never_looks_safer(valued, tmp_path):
    road = load_project("toll-road")
    chances = []
    for tariff in (1.05, 1, 0.9):
        phases = [replace(p, revenue=[tariff * each for each in p.revenue]) for p in road.phases]
        save_project(replace(road, phases=phases), tmp_path / "road.json")
        result = valued(str(tmp_path / "road.json"))
        assert "a loss is more likely than not" in result["verdict"]["text"]
        chances.append(result["chance_of_loss"])
    assert chances == sorted(chances)
    assert chances[1:] == pytest.approx([0.65, 0.69], abs=0.012)


def test_python_and_the_json_give_the_guarantee_that_the_pages_do(valued, tmp_path):
    road = replace(new_project("toll road", 2028), contract=Contract(floor=0.7))
    save_project(road, tmp_path / "road.json")
    in_json = valued(str(tmp_path / "road.json"))["staged"]["government"]["present_values"]
    assert government_side(road).present_values == in_json
    assert in_json["guarantee"] == pytest.approx(31.5, abs=0.05)


def test_the_loans_for_development_and_construction_are_covered_by_the_operation():
    project = load_project(DEALS / "development-construction-operation.csv")
    plan = funding_plan(project, Funding(gearing=0.7, rate=0.06, years=15))
    debt = 0.7 * (2 * (1.06**4 + 1.06**3 + 1.06**2) + 150 * (1.06 + 1))
    cash = (35 - 10) * (1 - 1.06**-15) / 0.06
    assert [loan.llcr for loan in plan.loans] == pytest.approx([cash / debt] * 2)
