import json
from dataclasses import replace
from pathlib import Path

import pytest

from tests.builders import airport, random_project, two_phase_deal, with_timing
from valuation import InputError, ReadingNote, load_project, save_project, value_project
from valuation.files.saved.project_file import FORMAT_VERSION, dump_workspace, read_workspace
from valuation.files.sheets.source import Source
from valuation.model.editing.computed import set_assumptions
from valuation.model.editing.starters import new_project
from valuation.workspace import Workspace

SAMPLES = Path(__file__).parents[1] / "samples"
TEXT = (SAMPLES / "version-1.concession.json").read_text(encoding="utf-8")


def read(text):
    return read_workspace(Source("saved.json", text.encode()))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_format_version_opens_whole(version):
    workspace = read_workspace(Source.open(SAMPLES / f"version-{version}.concession.json"))
    assert value_project(workspace.scenarios[0].project).compound_value == pytest.approx(
        1_112_635.7, abs=0.05
    )
    untouched = Workspace(workspace.project)
    unset = [name for name, value in vars(workspace).items() if value == getattr(untouched, name)]
    later = ["funding", "targets", "origin"] if version == 1 else []
    if version < 5:
        later.append("variations")
    if version < 6:
        later += ["side", "bids", "set_aside", "copied_from"]
    assert unset == ["project", *later]
    assert (workspace.project.actuals is None) == (version < 6)


def test_version_1_gains_kinds_by_name_and_loses_nothing():
    text = TEXT.replace("O&M and depreciation", "Construction")
    saved = json.loads(dump_workspace(read(text)))
    old = json.loads(text)
    [plan] = (each["plan"] for each in old.pop("plans"))
    assert saved["project"]["prices"]["inflation"] == plan.pop("inflation")
    assert plan.items() <= saved["project"]["phases"][1]["assumptions"].items()
    assert saved["what_ifs"]["delay_from"] == old["sensitivity"].pop("delay_from")
    assert holds(saved, old | {"format_version": FORMAT_VERSION})
    for project in (saved["project"], *(scenario["project"] for scenario in saved["scenarios"])):
        assert {line["kind"] for p in project["phases"] for line in p["costs"]} == {"capital"}


def holds(new, old):
    """Whether everything in the old is in the new, which may have more fields."""
    if isinstance(old, dict):
        return all(holds(new[name], part) for name, part in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def test_version_1_assumptions_come_alive_only_where_the_amounts_still_follow_them():
    document = json.loads(TEXT)
    [saved] = document["plans"]
    other = saved["plan"] | {"inflation": 0.05, "ramp_up_years": 0}
    document["plans"].append({"phase": "Phase 1", "plan": other})
    years = range(2009, 2044)
    revenue = [150 * 1.05 ** (year - 2008) * (year >= 2018) for year in years]
    document["project"]["phases"][0]["revenue"] = revenue
    project = read(json.dumps(document)).project
    assert [[link.line for link in phase.computed] for phase in project.phases] == [["Revenue"], []]
    dearer = replace(project.phases[0].assumptions, tariff=6)
    assert set_assumptions(project, {0: dearer}).revenues[0] == pytest.approx(
        [2 * r for r in revenue]
    )


def test_version_2_opens_from_before_it_had_assumptions():
    early = read_workspace(Source.open(SAMPLES / "version-2-early.concession.json"))
    assert early.origin
    assert early.project.phases[1].assumptions == read(TEXT).project.phases[1].assumptions


@pytest.mark.parametrize(
    "name", ["version-2-no-terms", "version-2", "version-3", "version-4", "version-5"]
)
def test_versions_2_to_5_lose_nothing(name):
    text = (SAMPLES / f"{name}.concession.json").read_text(encoding="utf-8")
    old = json.loads(text) | {"format_version": FORMAT_VERSION}
    assert holds(json.loads(dump_workspace(read(text))), old)
    assert read(text).project.has_terms == (name != "version-2-no-terms")


def test_a_script_is_told_of_saved_what_ifs():
    with pytest.warns(ReadingNote, match="its plan, without them"):
        load_project(SAMPLES / "version-2.concession.json")


def test_saving_writes_the_current_version_s_sample_again():
    """A failure here means that the format changed: it needs a new version and a migration."""
    text = (SAMPLES / f"version-{FORMAT_VERSION}.concession.json").read_text(encoding="utf-8")
    assert json.loads(dump_workspace(read(text))) == json.loads(text)


@pytest.mark.parametrize(
    "project",
    [
        with_timing(two_phase_deal(), latest_year=[10], trigger=[0.9], obliged=[True]),
        with_timing(airport(), latest_year=[20, 24], trigger=[6.75, None]),
        new_project("airport", 2030),
    ],
)
def test_windows_and_one_demand_open_again_exactly(project):
    assert read(dump_workspace(Workspace(project))).project == project


def test_a_forecast_that_was_edited_apart_from_its_lines_is_refused():
    document = json.loads(dump_workspace(Workspace(airport())))
    document["project"]["shared_demand"]["tariffs"][9] = 13.0
    with pytest.raises(InputError, match="its revenue follows the forecast"):
        read(json.dumps(document))


@pytest.mark.parametrize("seed", range(6))
def test_a_project_opens_again_exactly(seed, tmp_path):
    save_project(random_project(seed), tmp_path / "p.json")
    assert load_project(tmp_path / "p.json") == random_project(seed)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace('"format_version": 1', '"format_version": 99'), "newer Concession Lab"),
        (TEXT[:500], "damaged at line"),
        ('{"a": 1}', "not a Concession Lab project"),
        (
            TEXT.replace('"valuation_year": 2008', '"valuation_year": "x"', 1),
            "project > valuation_year",
        ),
        (TEXT.replace('"volatility": 0.16', '"volatility": -1', 1), "Volatility must be"),
        (TEXT.replace('"cost_growth"', '"cost_growht"', 1), "Unknown field"),
        (TEXT.replace('"unit":', '"unit": "", "unit":', 1), "given twice"),
        ("[" * 100_000, "damaged"),
    ],
    ids=range(8),
)
def test_a_newer_or_damaged_file_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
