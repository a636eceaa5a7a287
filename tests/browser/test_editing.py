"""The grid and the fields under a spreadsheet user's hands, in both browsers."""

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.parametrize("browser", ["chromium", "firefox"], indirect=True)

NPV, GROWTH = 1_160_726.8, 1.03204463 + 0.78316 * 0.0419
COST = "O&M and depreciation"


@pytest.fixture
def editor(user):
    user.go("Cash flows")
    return user


def npv_with(*extra):
    return f"{NPV + sum(amount / GROWTH**year for year, amount in enumerate(extra, start=1)):,.0f}"


def saved_lines(user):
    phase = user.saved()["project"]["phases"][0]
    return phase["revenue"], phase["costs"][0]["amounts"]


def test_fast_typing_loses_nothing_whatever_is_clicked_next(editor):
    editor.cell("Revenue, 2009").click()
    for amount in range(1001, 1013):
        editor.page.keyboard.type(str(amount))
        editor.press("Enter" if amount % 2 else "ArrowDown")
    editor.page.keyboard.type("1013")
    editor.page.get_by_role("link", name="Sensitivity").click()
    editor.sees("The current case is outlined")
    editor.go("Cash flows")
    editor.type_from("Revenue, 2022", "1014")
    editor.tab("Lines and kinds")
    editor.tab("Amounts")
    editor.type_from("Revenue, 2023", "1015")
    assert saved_lines(editor)[0][:15] == list(range(1001, 1016))


def test_an_entry_begun_before_its_table_is_redrawn_stays_whole(editor, server):
    with server.paused():
        editor.page.get_by_role("combobox", name="Phase").select_option("Phase 2")
        editor.type_from("Revenue, 2009", "123")
    editor.settle()
    editor.page.keyboard.type("456\n7\n")
    first, second = (phase["revenue"][:2] for phase in editor.saved()["project"]["phases"])
    assert (first, second) == ([0, 0], [123456, 7])


def test_the_keys_of_a_spreadsheet(editor):
    editor.type_from("Revenue, 2009", "1\t2\t3\t4\n")
    expect(editor.cell("Revenue, 2011")).to_be_focused()
    editor.page.keyboard.type("99")
    editor.press("Escape", "ArrowUp", "F2", "ArrowLeft", "5", "Enter")
    editor.press("Control+Home", "Shift+ArrowDown", "Shift+ArrowRight", "Control+c")
    editor.press("ArrowDown", "ArrowDown", "Control+v")
    editor.settle()
    editor.press("ArrowDown", "Shift+ArrowDown", "Shift+ArrowDown", "Control+d")
    editor.press("ArrowRight", "Shift+ArrowDown", "Shift+ArrowDown", "Delete")
    revenue, cost = saved_lines(editor)
    assert (revenue[:6], cost[:6]) == ([1, 53, 1, 53, 53, 53], [2, 4, 2, 0, 0, 0])
    editor.cell("Revenue, 2009").click()
    editor.press("Control+z", "Control+z")
    expect(editor.cell(f"{COST}, 2012")).to_have_value("4.00")
    editor.press("Control+y")
    expect(editor.cell("Revenue, 2014")).to_have_value("53.00")


def test_a_range_is_dragged_and_filled_under_frozen_headings(editor):
    editor.cell("Revenue, 2009").drag_to(editor.cell(f"{COST}, 2011"))
    editor.page.keyboard.type("7")
    editor.press("Control+Enter")
    editor.cell("Revenue, 2011").click()
    editor.click("Fill down")
    expect(editor.page.locator(".lab-grid tfoot td").first).to_have_text("245.00")
    editor.press("Control+End")
    expect(editor.cell(f"{COST}, 2043")).to_be_focused()
    frame, heading = (
        editor.page.locator(f".lab-grid {part}").first.bounding_box()
        for part in (".scroller", "th")
    )
    assert heading["y"] == pytest.approx(frame["y"], abs=2)
    assert saved_lines(editor)[1][:3] == [7, 7, 7]


def test_a_pasted_row_of_years_waits_for_a_choice(editor):
    editor.cell("Revenue, 2009").click()
    editor.paste("1.000,50\t2.000\r\n")
    editor.sees("Down the column: 2 cells of Revenue")
    editor.sees(npv_with())
    expect(editor.page.locator(".pasted")).to_have_text(["1000.5", "2000"])
    editor.press("Enter")
    editor.sees(npv_with(1000.5, 2000))
    editor.paste("5\t6\t7")
    editor.click("Cancel")
    editor.paste("300\n400\n")
    editor.sees(npv_with(300, 400))


def test_a_bad_cell_is_named_and_the_good_one_counts(editor):
    editor.type_from("Revenue, 2009", "1,2,3\n20000\n")
    editor.sees("2009: Revenue must be a number; it is “1,2,3”")
    editor.sees(npv_with(0, 20_000))
    editor.go("Overview")
    editor.sees("An entry could not be used")
    editor.go("Cash flows")
    editor.type_from("Revenue, 2009", "1.234,56\n")
    editor.sees("was read as 1,234.56")
    editor.sees(npv_with(1234.56, 20_000))
    expect(editor.page.get_by_role("alert")).to_have_count(0)


def test_a_field_shows_what_it_understood(user):
    user.go("Compound value")
    user.tab("Check by simulation")
    for label, typed, read in (("WACC", "7,125", "7.125"), ("Paths", "60.000,00", "60,000")):
        user.field(label).click()
        user.press("Control+a")
        user.page.keyboard.type(typed + "\n")
        expect(user.field(label)).to_have_value(read)
        expect(user.page.get_by_text(f"“{typed}” was read as {read}")).to_be_visible()
    user.sees("60,000 random paths")
    user.enter("Volatility", "0,25")
    expect(user.page.get_by_text("This is 0.25%. For 25%, type 25.")).to_be_visible()
    user.enter("Volatility", "")
    expect(user.page.get_by_role("alert")).to_contain_text("Volatility is empty")
    user.field("Tariff").click()
    user.press("ArrowDown", "ArrowDown")
    user.sees("What if: tariff −10%")


def test_two_phases_from_a_blank_page(user, server):
    user.go("New")
    user.enter("First year", "2031")
    user.enter("Years", "20")
    user.enter("Inflation", "0")
    user.enter("Tariff indexation", "0")
    user.click("Add a phase")
    user.settle()
    user.type_from("Phase 2, Name", "North\n2036\n500\n1\n90\n1\n0\n1\n25\n")
    user.type_from("Phase 1, Name", "South\n2032\n700\n1\n120\n1\n0\n1\n30\n")
    user.settle()
    user.page.reload()
    user.settle()
    user.page.get_by_role("textbox", name="Currency", exact=True).fill("GBP")
    with server.paused():  # the currency renames the rows in the middle of the next entry
        user.type_from("Phase 1, Capital", "70")
    user.settle()
    user.page.keyboard.type("0.000000\n")
    user.open_with("Create the project")
    user.sees("From an NPV of GBP 146m to")
    user.sees("GBP million")
    user.go("Cash flows")
    user.type_from("Revenue, 2033", "0\n")
    user.settle()
    user.page.reload()
    user.click("Take back the typed-over cell")
    expect(user.cell("Revenue, 2033")).to_have_value("120")


def test_one_demand_is_turned_on_and_its_revenue_is_not_typed_into(editor):
    editor.tab("Assumptions")
    editor.page.get_by_role("radio", name="Phases add capacity to one forecast").check()
    editor.sees("Demand stays within the capacity")
    editor.type_from("Capacity, Phase 2", "1\n")
    editor.sees("Demand exceeds the capacity")
    editor.tab("Amounts")
    editor.type_from("Revenue, 2009", "5\t6\n")
    revenue, costs = saved_lines(editor)
    assert (revenue[0], costs[0]) == (0, 6)
    expect(editor.cell("Revenue, 2009")).to_have_value("0")
