import io
import json
import re
import subprocess
import sys
import threading
import tomllib

import pandas as pd
import pytest

from tests.builders import airport, two_phase_deal, with_timing
from tests.model import staged_reference
from valuation import ReadOptions, save_project, value_for_money
from valuation.about import APP_FOLDER, DATA_FOLDER
from valuation.cli import main, progress
from valuation.cli.terms import with_terms
from valuation.files.loading import load
from valuation.files.saved.project_file import dump_workspace
from valuation.financing import lenders_cover
from valuation.workspace import Workspace

SAMPLES = APP_FOLDER / "tests" / "files" / "samples"
FLOWS = str(DATA_FOLDER / "published" / "sewer-two-phase-cash-flows.csv")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(arguments), *capsys.readouterr())


def test_value_as_json(run):
    code, out, err = run("value", "sewer-two-phase", "--json")
    result = json.loads(out)
    assert (code, err) == (0, "")
    values = [result[key] for key in ("npv", "compound_value", "committed_value", "linked_value")]
    assert values == pytest.approx([1_160_726.8, 1_112_635.7, 1_109_556.0, 1_112_539.3], abs=0.05)
    assert (len(result["irr"]), result["wacc"]) == (1, pytest.approx(0.03204463 + 0.78316 * 0.0419))
    assert result["cautions"][0].startswith("Money is spent before its gate")
    assert result["phases"][1].keys() >= {"name", "revenue_pv", "cost_pv", "option_value"}


@pytest.mark.parametrize(
    "flags", [("--rate", "1%", "--volatility", "0.1"), ("--rate=0.01", "--volatility=10%")]
)
def test_overrides_reach_a_published_cell(run, flags):
    assert json.loads(run("value", "sewer-two-phase", "--json", *flags)[1])[
        "compound_value"
    ] == pytest.approx(1_661_102, abs=2.5)
    (row,) = pd.read_csv(io.StringIO(run("table", "sewer-two-phase", *flags)[1])).to_numpy()
    assert row == pytest.approx([0.01, 0.1, 1_827_440, 1_661_102], rel=1.5e-6)


def test_the_staged_value_and_its_errors(run):
    save_project(two_phase_deal(), "deal.json")
    flags = "--forecast-error", "25%", "--capital-error=0.3"
    result = json.loads(run("value", "deal.json", "--json", *flags)[1])
    assert result["staged_value"] == pytest.approx(204.6332, abs=5e-5)
    assert result["contract_value"] == pytest.approx(128.9552, abs=5e-5)
    assert result["staged"]["outcomes"]["chance_of_loss"] == pytest.approx(0.39, abs=0.01)
    assert result["chance_of_loss"] == pytest.approx(0.39 / 0.92, abs=0.01)  # once started
    rules = result["staged"]["rules"]
    assert [rule["thresholds"] for rule in rules] == [
        pytest.approx(each, abs=5e-4) for each in ({"1": 0.837}, {"5": 0.952})
    ]
    assert result["verdict"]["chances"] == [rule["chance"] for rule in rules]
    one_cell = "--measure", "staged", "--rate", "4%", "--volatility", "12%"
    table = pd.read_csv(io.StringIO(run("table", "deal.json", *flags, *one_cell)[1]))
    assert table.staged_value.tolist() == pytest.approx([204.6332], abs=5e-5)


def test_a_phase_that_is_never_built_has_a_null_threshold(run):
    save_project(two_phase_deal(revenue=(120, 0)), "deal.json")
    out = run("value", "deal.json", "--json", "--term=Phase 2:unavoidable=false")[1]
    assert "Infinity" not in out
    assert json.loads(out)["staged"]["rules"][1]["thresholds"] == {"5": None}


def test_the_json_has_one_set_of_figures_for_the_terms(run):
    result = json.loads(run("value", "water-supply", "--json")[1])
    assert not {"terms", "government", "trades"} & result.keys()
    assert result["staged"]["trades"]["value"] == pytest.approx(28.0178, abs=5e-5)
    flows = result["staged"]["government"]["present_values"]  # interest lowers its tax
    assert -2 < sum(flows.values()) - 2 * (flows["grant"] + flows["guarantee"]) < -1.5


def test_a_negative_rate_and_a_fixed_wacc(run):
    assert (
        "risk-free rate −0.50%, WACC 7.00%"
        in run("value", "toll-road", "--rate", "-0.5%", "--wacc", "7%")[1]
    )


def test_the_table(run):
    table = pd.read_csv(io.StringIO(run("table", "sewer-three-phase")[1]))
    assert (list(table), len(table)) == (["rate", "volatility", "npv", "compound_value"], 31 * 51)


def test_assumed_defaults_are_always_shown(run):
    assert "Defaults that were assumed" in run("value", FLOWS)[1]
    assert "valuation year is 2008" in json.loads(run("value", FLOWS, "--json")[1])["cautions"][-1]
    assert "valuation year is 2008" in run("table", FLOWS)[2]


def test_a_report_never_overwrites_its_source(run, tmp_path):
    assert run("report", "toll-road", "-o", "road.xlsx")[0] == 0
    written = (tmp_path / "road.xlsx").read_bytes()
    assert "overwrite its source" in run("report", "road.xlsx", "-o", "./road.xlsx")[2]
    assert (tmp_path / "road.xlsx").read_bytes() == written


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["value", "nowhere.csv"], "no file or example"),
        (["value", "."], "Cannot read"),
        (["value", "toll-road", "--rate", "5"], "500%"),
        (["value", "toll-road", "--volatility", "-1%"], "Volatility"),
        (["value", "toll-road", "--wacc", "high"], "--wacc"),
        (["value", "toll-road", "--forecast-error", "-1%"], "forecast error must be between"),
        (["value", "toll-road", "--capital-error", "30"], "capital error must be between"),
        (["value", FLOWS, "--column", "cost=banana"], "role of “cost”"),
        (["value", FLOWS, "--column", "banana=cost"], "no column or item “banana”"),
        (["value", FLOWS, "--pick", "revenue=C2:C9"], "ROLE=CELLS@WHEN"),
        (["value", "toll-road", "--pick", "revenue=1@2030"], "no cells to pick"),
        (["value", str(SAMPLES / "never-calculated.xlsx")], "recalculate it"),
        (["value"], "SOURCE"),
        (["report", "toll-road", "-o", "out.doc"], "must end in"),
        (["report", "toll-road", "-o", "no/folder.html"], "Cannot write"),
        (["--port", "0"], "--port"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, arguments, cause):
    code, out, err = run(*arguments)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_server_keeps_to_this_machine():
    config = tomllib.loads((APP_FOLDER / ".streamlit" / "config.toml").read_text())
    assert (config["server"]["address"], config["browser"]["gatherUsageStats"]) == (
        "127.0.0.1",
        False,
    )


def test_the_package_loads_no_dashboard_or_drawing_library():
    script = "import sys, valuation.financing; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], cwd=APP_FOLDER, text=True
    ).split()
    assert not {"streamlit", "plotly", "matplotlib", "pptx", "xlrd", "pypdf"} & set(loaded)


def test_picks_are_listed_and_valued(run):
    picks = [
        "revenue=Model!B2:I2@Model!B1:I1",
        "operating=Model!B3:I3@Model!B1:I1",
        "capital=Inputs!B2@2030",
    ]
    arguments = [str(SAMPLES / "capex-on-inputs.xlsx"), *(f"--pick={pick}" for pick in picks)]
    _, out, err = run("value", *arguments, "--json")
    assert json.loads(out)["npv"] == pytest.approx(55.795331, abs=5e-7)
    for listing in (err, run("value", *arguments)[1]):
        assert re.search(r"Phase 1 +Capex +Capital cost +Inputs!B2 +−800", listing)


def test_what_is_left_out_reconciled_and_doubted_is_printed(run):
    out = run("value", str(SAMPLES / "depreciation-added-back.xlsx"))[1]
    assert re.search(r"Depreciation +Model!B5:I5 +depreciation, which is not cash", out)
    assert "add up to “Net cash flow” (Model, row 9) in every year" in out
    assert re.search(r"which is not cash +−800 +−528", out)  # what counting it would do
    alone = run("value", str(SAMPLES / "capex-on-inputs.xlsx"), "--sheet", "Model", "--json")[1]
    cautions = json.loads(alone)["cautions"]
    assert cautions[0].startswith("No capital outflow was found")


def test_terms_and_funding_by_flags(run, tmp_path):
    save_project(two_phase_deal((10, 10)), tmp_path / "deal.json")
    terms = (
        "floor=70% cap=1.2 shared_above_cap=50% band_years=10 royalty=5% capital_grant=20% "
        "tax.rate=20% tax.depreciation_years=5 stop_penalty=9 funding.gearing=50% funding.rate=6% "
        "funding.years=10 funding.repayment=equal_principal"
    )
    penalties = "Phase 1:stop_penalty=60", "Phase 2:stop_penalty=60"
    flags = [f"--term={term}" for term in (*terms.split(), *penalties)]
    result = json.loads(run("value", "deal.json", "--json", *flags)[1])
    assert (result["npv"], result["contract_value"]) == pytest.approx(
        (170.9556, 112.2851), abs=5e-5
    )
    staged = result["staged"]
    with_no_terms = staged_reference.staged_value(two_phase_deal((10, 10)))
    assert with_no_terms + sum(staged["terms"].values()) == pytest.approx(result["staged_value"])
    assert result["funding"]["debt"] == pytest.approx(0.5 * 0.8 * 1200)
    assert staged["government"]["present_values"]["grant"] > 0 < staged["trades"]["floor"]
    market = "--rate=4%", "--volatility=12%", "--measure=contract"
    table = pd.read_csv(io.StringIO(run("table", "deal.json", *market, *flags)[1]))
    assert table.contract_value.tolist() == pytest.approx([112.2851], abs=5e-5)


def test_the_summary_and_its_json_give_the_verdict(run):
    brief, _, tables = run("value", "toll-road")[1].partition("\nWhy\n")
    assert (
        "\n\nGo ahead in stages, but a loss is more likely than not\nIt is worth US$139m" in brief
    )
    assert len(brief.split("\n\n")) == 5  # name, verdict, figures, road map and room for error
    assert tables.startswith("The first gate commits")
    refused = json.loads(run("value", "toll-road", "--wacc=9%", "--json")[1])["verdict"]
    assert (refused["answer"], refused["marginal"], len(refused["chances"])) == ("stop", False, 3)
    assert refused["text"].startswith("Do not go ahead. At planned demand")


def test_the_appendix_can_be_left_out(run, tmp_path):
    for flags in ([], ["--no-appendix"]):
        run("report", "toll-road", "-o", "out.html", *flags)
        assert ("Appendix:" in (tmp_path / "out.html").read_text(encoding="utf-8")) == (not flags)


def test_a_report_carries_only_the_scenarios_that_are_named(run, tmp_path):
    bids = Workspace(two_phase_deal()).with_scenario("Ours").with_scenario("Rival's")
    (tmp_path / "bids.json").write_text(dump_workspace(bids), encoding="utf-8")
    for flags, expected in (([], []), (["--scenario", "Ours"], ["Ours"])):
        _, _, notes = run("report", "bids.json", "-o", "out.html", *flags)
        assert ("left out" in notes) == (not flags)
        assert [s.name for s in load("out.html", ReadOptions()).workspace.scenarios] == expected
        assert "Rival" not in (tmp_path / "out.html").read_text(encoding="utf-8")
    status, _, error = run("report", "bids.json", "-o", "out.html", "--scenario", "Theirs")
    assert (status, "No scenario is named “Theirs”" in error) == (2, True)


def test_only_a_project_with_terms_is_told_of_them(run):
    plain = json.loads(run("value", "toll-road", "--json")[1])
    assert plain["contract_value"] == plain["linked_value"]
    assert not plain.keys() & {"terms", "government", "trades", "funding"}
    summary = run("value", "water-supply")[1]
    assert all(part in summary for part in ("Floor and cap", "Self-liquidating", "Bid tariff"))


@pytest.mark.parametrize(
    ("source", "term", "message"),
    [
        ("water-supply", "floor=130%", "is above the cap"),
        ("water-supply", "funding.years=35", "outlives the concession"),
        ("water-supply", "flor=1", "The names are floor, cap"),
        ("water-supply", "royalty=some", "royalty must be a number"),
        ("water-supply", "Nowhere:stop_penalty=1", "must be one of 'Treatment works'"),
        ("water-supply", "latest_year=2040", "needs its phase, as in “Coastal towns:latest_year”"),
        ("water-supply", "Nowhere:obliged=1", "must be one of 'Treatment works'"),
        ("water-supply", "Treatment works:trigger=90%", "it is the first phase"),
        ("water-supply", "Coastal towns:trigger=90", "a share of plan up to 1000%"),
        ("water-supply", "Coastal towns:trigger=high", "such as 0.9 or 90%, or none"),
        ("water-supply", "Coastal towns:obliged=2", "must be true or false"),
        ("water-supply", "Coastal towns:latest_year=2040.5", "must be a whole number"),
        ("water-supply", "Coastal towns:latest_year=2090", "leaves no year to operate"),
        ("airport", "Third pier:trigger=90%", "must be a volume"),
        ("toll-road", "tax.rate=20%", "also needs --term for tax.depreciation_years"),
    ],
)
def test_a_bad_term_is_named(run, source, term, message):
    code, out, err = run("value", source, "--term", term)
    assert (code, out, message in err) == (2, "", True)


@pytest.mark.parametrize(("source", "special"), [(FLOWS, False), ("water-supply", True)])
def test_valuing_loads_none_of_the_slow_libraries(source, special):
    script = f"import sys, valuation.cli as c; c.main(['value', {source!r}]); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=APP_FOLDER).decode()
    loaded = set(output.splitlines()[-1].split())
    assert ("scipy.special" in loaded) == special
    assert not loaded & {"pandas", "scipy.optimize", "scipy.interpolate", "matplotlib", "streamlit"}


def test_slow_work_counts_its_seconds_on_a_terminal_and_then_clears_the_line(monkeypatch, capsys):
    shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            shown.set()

    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.working(0.001):
        print("A note", file=sys.stderr)
        print("A result")
        assert shown.wait(60)
    assert re.fullmatch(r"(\rWorking… \d+ s)+\r +\rA note\n", terminal.getvalue())
    assert capsys.readouterr().out == "A result\n"


def test_terms_set_and_clear_a_choice_of_date():
    plain = Workspace(two_phase_deal())
    name = plain.project.phases[1].name
    terms = [f"{name}:{term}" for term in ("latest_year=10", "trigger=90%", "obliged=Yes")]
    timed = with_terms(plain, terms)
    assert timed.project == with_timing(
        plain.project, latest_year=[10], trigger=[0.9], obliged=[True]
    )
    terms = [f"{name}:{term}=none" for term in ("latest_year", "trigger", "obliged")]
    assert with_terms(timed, terms) == plain
    by_volume = with_terms(Workspace(airport()), ["Third pier:trigger=19.45"])
    assert by_volume.project == with_timing(airport(), trigger=[None, 19.45])


def test_the_side_chooses_the_brief_and_is_otherwise_the_project_s_own(run):
    assert run("value", "city-sewer")[1].split("\n")[2] == "The terms work"
    assert "Go ahead in stages" in run("value", "city-sewer", "--side", "concessionaire")[1][:60]
    _, printed, _ = run("value", "toll-road", "--side", "grantor")
    assert all(words in printed for words in ("Cost to the public", "The deal is", "could owe"))
    assert run("report", "toll-road", "--side", "grantor", "--no-appendix", "-o", "a.html")[0] == 0
    assert load("a.html", ReadOptions()).workspace.side == "grantor"
    assert "invalid choice: 'bank'" in run("value", "toll-road", "--side", "bank")[2]


def test_the_grantor_s_inputs_and_the_new_loan_terms_reach_the_json(run):
    terms = ["grantor.fee_share=50%", "grantor.budget=none", "grantor.rate=3%", "tariff_indexed=1"]
    terms += ["funding.ramp_up_years=3", "funding.maintenance_years=2"]
    fields = json.loads(run("value", "city-sewer", "--json", *(f"--term={t}" for t in terms))[1])
    workspace = with_terms(load("city-sewer", ReadOptions()).workspace, terms)
    project, funding = workspace.project, workspace.funding
    assert (project.grantor.rate, project.grantor.budget, funding.ramp_up_years) == (0.03, None, 3)
    grantor = fields["grantor"]
    assert vars(value_for_money(project, funding)).items() <= grantor.items()
    assert grantor["users_pay"] == pytest.approx(grantor["present_values"]["fees"])
    assert (grantor["answer"], grantor["chance_over_budget"]) == ("works", None)
    assert fields["funding"]["lenders_cover"] == vars(lenders_cover(project, funding))


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("grantor.fee_share=100", "share of the tariff (fee share) must be between 0% and 100%"),
        ("grantor.budget=5%", "grantor.budget must be an amount a year, or none"),
        ("grantor.tax_share=none", "grantor.tax_share must be a number"),
        ("funding.ramp_up_years=30", "The ramp-up years, 30, leave no year"),
    ],
)
def test_an_impossible_input_of_the_grantor_s_is_named(run, term, message):
    status, _, error = run("value", "city-sewer", "--term", term)
    assert status != 0
    assert message in error


def test_a_running_concession_is_valued_from_the_command_line(run):
    signed = with_timing(two_phase_deal(), latest_year=[10])
    save_project(signed, "deal.concession.json")
    low = ["--actual", "3=80%", "--actual", "4=0.83", "--actual", "5=85%"]
    flags = ["deal.concession.json", "--forecast-error", "25%", *low, "--valuation-year"]
    result = json.loads(run("value", *flags, "6", "--json")[1])
    assert (result["npv"], result["staged_value"]) == pytest.approx((579.5151, 671.8916), abs=1e-4)
    assert (result["verdict"]["answer"], result["running"]["next_phase"]) == ("wait", "Phase 2")
    assert "Demand is 85% of plan, and Phase 2 pays from 105.2%." in run("value", *flags, "6")[1]
    decided = json.loads(run("value", *flags, "9", "--decided", "Phase 2=7", "--json")[1])
    assert decided["staged_value"] == pytest.approx(1005.1621, abs=1e-4)
    dropped = json.loads(run("value", *flags, "6", "--dropped", "Phase 2", "--json")[1])
    assert dropped["staged_value"] == pytest.approx(result["running"]["built_value"])
    assert dropped["verdict"]["answer"] == "running"


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--valuation-year 2037 --actual 2040=0.9", "2040 is after the valuation year, 2037"),
        ("--valuation-year 2037 --actual 2035=0", "must be above zero"),
        ("--valuation-year 2037 --actual 2035", "is not a year and a share"),
        ("--valuation-year 2037 --decided Terminal=2030", "its only decision year is 2027"),
        ("--valuation-year 2037 --decided Terminal=2040", "after the valuation year"),
        ("--valuation-year 2099", "must be a year of the concession"),
        ("--dropped Terminal", "Give a later one with --valuation-year"),
    ],
)
def test_bad_actuals_are_refused_on_the_command_line(run, flags, message):
    code, out, err = run("value", "airport", *flags.split())
    assert (code, out) == (2, "")
    assert message in err
