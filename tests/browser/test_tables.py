"""Long tables on the screen, and the CSV files that tables and heatmaps give."""

import csv
from dataclasses import replace

import pytest
from playwright.sync_api import expect

from valuation.content.elements.figures import number
from valuation.files.saved.examples import example
from valuation.files.saved.project_file import dump_workspace

# Whether a click at each corner of the element would land on it.
UNCOVERED = """(node) => {
  const { left, right, top, bottom } = node.getBoundingClientRect();
  return [left + 4, right - 4].every((x) =>
    [top + 4, bottom - 4].every((y) => node.contains(document.elementFromPoint(x, y))));
}"""


def first_table(user):
    return user.page.locator(".lab-table").first


def whole_tables(user):
    user.go("Sensitivity")
    user.page.get_by_role("switch", name="Whole tables").check()
    user.settle()
    return first_table(user)


def column(table, position):
    """The texts in the rows that are drawn."""
    return table.locator(f"tbody [aria-rowindex] > :nth-child({position})").all_text_contents()


def amount(text):
    return float(text.replace(",", "").replace("−", "-").removesuffix("%"))


def downloaded(user, button):
    with user.page.expect_download() as event:
        button.click()
    with event.value.path().open(encoding="utf-8-sig", newline="") as file:
        return event.value.suggested_filename, list(csv.DictReader(file))


def chart_csv(user, chart):
    chart.get_by_role("button", name="Export").click()
    return downloaded(user, chart.get_by_role("button", name="CSV"))


@pytest.fixture
def sensitivity(user):
    """The shared tab, which is left with Sensitivity showing its maps."""
    yield user
    user.go("Sensitivity")
    user.page.get_by_role("switch", name="Whole tables").uncheck()


def test_labels_headings_and_the_csv_button_stay_in_view(sensitivity):
    table = whole_tables(sensitivity)
    rows = table.get_by_role("region")
    rows.hover()
    sensitivity.page.mouse.wheel(10_000, 10_000)
    last = table.locator("[aria-rowindex='32']")
    expect(last.get_by_role("cell").last).to_be_in_viewport(ratio=0.9)
    labels = last.get_by_role("rowheader")
    expect(labels.last).to_have_text("7.0%")
    headings = [table.get_by_role("columnheader", name=name) for name in ("Rate", "60%")]
    for part in (*labels.all(), *headings, table.get_by_role("button", name="CSV")):
        assert part.evaluate(UNCOVERED), part.inner_text()


def test_numbers_sort_as_numbers_and_an_edit_keeps_the_order(sensitivity):
    sensitivity.choose("Open an example", "Toll road")
    table = whole_tables(sensitivity)
    unsorted = column(table, 2)
    _, rows = downloaded(sensitivity, table.get_by_role("button", name="CSV"))
    every = [number(float(list(row.values())[1])) for row in rows]
    rising = sorted(every, key=amount)
    assert rising != sorted(every)  # or the test could not tell numbers from text
    heading = table.get_by_role("columnheader").nth(1)
    for expected in (rising, rising[::-1], unsorted, rising):
        heading.click()
        assert column(table, 2) == expected[: len(unsorted)]
    sensitivity.enter("Demand", "-10")
    sensitivity.sees("demand −10%")
    edited = column(table, 2)
    assert edited != rising[: len(edited)]
    assert edited == sorted(edited, key=amount)


def test_a_table_s_csv_names_its_project_what_if_measure_and_unit(sensitivity):
    user = sensitivity
    user.choose("Open an example", "Airport")
    user.go("Decisions")
    user.enter("Demand", "-5")
    user.sees("demand −5%")
    _, rule = downloaded(user, first_table(user).get_by_role("button", name="CSV"))
    for part in (example("airport").project.name, "What if: demand −5%", "The rule, year by year"):
        assert part in rule[0]["Source"]
    assert "Percentages are written as fractions" in rule[0]["Source"]

    user.go("Open")
    user.choose("Open an example", "Water supply")
    table = whole_tables(user)
    user.enter("Tariff", "10")
    user.sees("tariff +10%")
    _, whole = downloaded(user, table.get_by_role("button", name="CSV"))
    for part in ("water supply", "What if: tariff +10%", "Staged value (€ million)"):
        assert part in whole[0]["Source"]
    assert float(list(whole[0].values())[1]) == pytest.approx(amount(column(table, 2)[0]), abs=0.05)

    user.go("Funding")
    _, waterfall = downloaded(user, first_table(user).get_by_role("button", name="CSV"))
    for part in ("water supply", "What if: tariff +10%", "cash waterfall", "In € million"):
        assert part in waterfall[0]["Source"]


def test_validation_files_name_the_published_case_and_its_last_row_can_be_reached(user):
    user.choose("Open an example", "Toll road")
    user.go("Method")
    user.tab("Validation")
    published = example("sewer-two-phase").project.name
    table = user.page.locator(".lab-table").last
    files = [
        chart_csv(user, user.page.locator(".lab-figure").first),
        downloaded(user, table.get_by_role("button", name="CSV")),
    ]
    for name, rows in files:
        assert published in rows[0]["Source"]
        assert "toll" not in (name + rows[0]["Source"]).lower()
    _, cells = files[-1]
    assert "In NT$ thousand" in cells[0]["Source"]
    table.get_by_role("region").press("End")
    last = table.locator(f"[aria-rowindex='{len(cells) + 1}']")
    expect(last).to_contain_text(f"{float(cells[-1]['Published']):,.0f}")
    user.tab("Method")


def test_every_cell_of_a_heatmap_is_in_its_csv_with_its_verdict(user):
    user.go("Sensitivity")
    chart = user.page.locator(".lab-figure").first
    shown = [amount(text) for text in chart.locator(".cell").all_text_contents()]
    _, rows = chart_csv(user, chart)
    on_map = [list(row.values()) for row in rows if row["Verdict (cells on the map)"]]
    assert [float(row[2]) / 1000 for row in on_map] == pytest.approx(shown, abs=0.5)
    assert ["0.0419", "0.16"] in [row[:2] for row in on_map]


def test_a_phase_s_name_stays_text_in_a_table_and_its_csv(user):
    airport, name = example("airport"), "=1+1<b>pier</b>"
    first, second, *later = airport.project.phases
    project = replace(airport.project, phases=[first, replace(second, name=name), *later])
    user.upload("project.json", dump_workspace(replace(airport, project=project)).encode())
    user.open_with("Open this project")
    user.go("Decisions")
    assert column(first_table(user), 1)[0] == name
    _, rows = downloaded(user, first_table(user).get_by_role("button", name="CSV"))
    assert rows[0]["Phase"] == f"'{name}"
