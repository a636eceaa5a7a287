"""An edit changes only what it is about, or says what else it changed."""

import re

import pytest
from playwright.sync_api import expect

from valuation.about import APP_FOLDER

MODEL = APP_FOLDER / "data" / "toll-road-model.xlsx"
PRICES = (APP_FOLDER / "tests/files/samples/prices-clean.csv").read_bytes()


def open_example(user, title, page):
    user.choose("Open an example", title)
    user.go(page)


def radio(user, name):
    user.page.get_by_role("radio", name=name).check()
    user.settle()


def is_told(user, words):
    expect(user.page.get_by_test_id("stToast").filter(has_text=words)).to_be_visible()


def button(user, name):
    return user.page.get_by_role("button", name=name, exact=True)


def chosen(user, label):
    return user.page.get_by_role("combobox", name=label)


def test_own_areas_come_back_after_one_demand_an_edit_and_a_reload(user):
    user.upload(MODEL.name, MODEL.read_bytes())
    user.open_with("Open as a new project")
    before = user.saved()["project"]["phases"]
    user.go("Cash flows")
    user.tab("Assumptions")
    radio(user, "one forecast")
    user.enter("Volatility", "9")
    user.settle()
    user.page.reload()
    user.settle()
    radio(user, "own area")
    assert user.saved()["project"]["phases"] == before


def test_typed_capital_counts_once_after_its_building_years_move(user):
    open_example(user, "Toll road", "Cash flows")
    project = user.saved()["project"]
    start = project["phases"][0]["assumptions"]["start_year"]
    user.type_from(f"Capital, {start}", "77\t")
    user.tab("Assumptions")
    user.type_from(f"{project['phases'][0]['name']}, First building year", f"{start + 1}\t")
    is_told(user, "have moved with the building years")
    capital = user.saved()["project"]["phases"][0]["costs"][0]["amounts"]
    assert capital[start - project["first_year"] :][:2] == [0, 77]


def test_a_later_last_year_adds_revenue_to_a_typed_forecast(user):
    open_example(user, "Airport", "Cash flows")
    user.tab("Assumptions")
    user.choose("Forecast comes from", "Yearly figures")
    user.tab("Project and years")
    user.enter("Last year", str(int(user.field("Last year").input_value()) + 1))
    is_told(user, "repeat their last year")
    *_, last, added = user.saved()["project"]["phases"][0]["revenue"]
    assert added == pytest.approx(last * 1.02)


def test_a_form_on_new_keeps_what_was_typed_and_is_created_once(user):
    user.go("New")
    radio(user, "Airport")
    user.enter("Year of the prices", "2020")
    user.enter("First year", "2035")
    user.enter("Growth", "900")
    user.sees("must be between")
    radio(user, "own area")
    user.go("Overview")
    user.choose("Open an example", "Water supply")
    user.go("New")
    expect(user.field("First year")).to_have_value("2035")
    expect(user.field("Year of the prices")).to_have_value("2020")
    button(user, "Create the project").dblclick()
    user.settle("overview")
    user.go("Open")
    expect(button(user, "Reopen")).to_have_count(0)


def test_the_wacc_s_formula_outlives_a_drag_and_a_reload(user):
    formula = user.saved()["project"]["market"]["wacc"]
    user.page.get_by_role("slider", name="WACC").press("ArrowRight")
    user.settle()
    user.page.reload()
    user.settle()
    assert isinstance(user.saved()["project"]["market"]["wacc"], float)
    user.page.get_by_role("switch", name="Follows the rate").click()
    assert user.saved()["project"]["market"]["wacc"] == formula


def test_the_dates_say_which_year_is_used_and_what_a_removal_cleared(user):
    open_example(user, "Airport", "Cash flows")
    user.tab("Name and dates")
    gate = int(user.field("Decision year").input_value())
    user.enter("Decision year", str(gate + 3))
    user.sees(f"The staged value decides it in {gate},")
    user.click("Remove this phase")
    is_told(user, "Another phase lost a window")


def test_a_double_click_acts_once_and_a_list_keeps_its_choice(user):
    open_example(user, "Toll road", "Compare")
    for tariff in ("1", "2", "3"):
        user.enter("Tariff", tariff)
        user.settle()
        button(user, "Save a copy").dblclick(delay=120)
        user.settle()
    names = [each["name"] for each in user.saved()["scenarios"]]
    assert len(names) == 3
    user.choose("Saved scenario", names[1])
    user.click("Keep the what-ifs")  # which is listed before the copies
    user.settle()
    expect(chosen(user, "Saved scenario")).to_have_value(names[1])
    button(user, "Remove").dblclick(delay=120)
    user.settle()
    assert [each["name"] for each in user.saved()["scenarios"]] == [names[0], names[2]]


def test_deleted_work_can_be_brought_back(user):
    user.enter("Volatility", "33")
    user.choose("Open an example", "Toll road")
    button(user, "Delete").click()
    user.sees("was deleted")
    assert not user.page.evaluate("JSON.stringify(localStorage).includes('0.33')")
    user.click("Bring it back")
    expect(button(user, "Reopen")).to_be_visible()
    user.page.wait_for_function("JSON.stringify(localStorage).includes('0.33')")
    user.page.reload()
    user.open_with("Reopen")
    user.sees("volatility 33.00%")


def test_whatever_comes_from_a_rival_s_copy_carries_its_name(user):
    open_example(user, "Toll road", "Contract")
    user.enter("Royalty", "7")
    user.go("Compare")
    user.page.get_by_role("textbox", name="Name for the current case").fill("Rival")
    user.click("Save a copy")
    user.go("Contract")
    user.enter("Royalty", "1")
    user.go("Present")
    user.choose("Scenario", "1. Rival")
    user.enter("Demand", "-10")
    user.settle()
    button(user, "Keep").click()
    user.go("Compare")
    user.click("Make it the current case")
    user.enter("Demand", "5")
    user.settle()
    user.click("Save a copy")
    names = [each["name"] for each in user.saved()["scenarios"]]
    assert names == ["Rival", "Rival: Demand −10%", "Earlier case", "Rival: Demand +5%"]


def test_a_case_is_as_far_from_plan_once_it_is_kept(user):
    open_example(user, "Toll road", "Present")
    user.page.get_by_role("switch", name="Market").click()
    user.enter("WACC", "9")
    user.sees("from plan")
    changes = user.page.get_by_text(re.compile("from plan$"))
    before = changes.all_text_contents()
    button(user, "Keep").click()
    user.settle()
    button(user, "Reset").click()
    chosen(user, "Scenario").select_option(index=1)
    user.sees("scenario “")
    expect(changes).to_have_text(before)


def test_a_refused_paste_is_not_called_pasted(user):
    open_example(user, "Airport", "Cash flows")
    user.cell("Revenue, ").first.click()
    user.paste("1\n2\n3")
    user.sees("follow the forecast")
    expect(user.page.get_by_text("Pasted")).to_have_count(0)


def test_market_says_why_a_curve_is_idle_and_which_history_is_in_use(user):
    open_example(user, "Toll road", "Market")
    user.enter("WACC", "8")
    radio(user, "Zero curve")
    user.sees("The WACC is fixed, so this rate moves neither")
    user.tab("Estimate volatility from prices")
    for name in ("first", "second"):
        user.upload(f"{name}.csv", PRICES)
        user.sees(f"The history in use is “{name}”")
    user.click("Undo")
    user.sees("The history in use is “first”")
    expect(user.page.get_by_text("second")).to_have_count(0)


def test_a_fraction_gets_the_same_hint_in_a_field_and_in_a_table(user):
    open_example(user, "Toll road", "Cash flows")
    user.tab("Assumptions")
    user.enter("Inflation", "0.02")
    user.sees("This is 0.02%. For 2%, type 2.")
    user.page.get_by_label(re.compile(", Growth")).click()
    user.page.keyboard.type("0.03")
    user.press("Enter")
    user.sees("This is 0.03%. For 3%, type 3.")
