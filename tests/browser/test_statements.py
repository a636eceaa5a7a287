"""What a page says agrees with its figures, and with what happens when the reader acts on it."""

from playwright.sync_api import expect


def open_example(user, name):
    user.go("Overview")
    user.choose("Open an example", name)


def test_the_slider_turns_the_answer_where_the_room_for_error_says(user):
    open_example(user, "Toll road")
    user.enter("Demand", "-30")
    user.sees("Demand 14.1% below plan would start it")
    user.enter("Demand", "-14.2")
    user.sees("In this what-if: do not go ahead")
    user.enter("Demand", "-14")
    user.sees("In this what-if: go ahead in stages")


def test_an_earlier_opening_is_offered_and_turns_the_answer(user):
    open_example(user, "Toll road")
    user.enter("Late opening", "5")
    user.sees("In this what-if: do not go ahead")
    user.sees("only 3 years late")
    user.enter("Late opening", "3")
    user.sees("In this what-if: go ahead in stages")


def test_a_far_wacc_is_named_and_an_idle_driver_gives_its_range(user):
    open_example(user, "Toll road")
    user.enter("WACC", "14")
    user.sees("below 7.92%")
    user.sees("not between −90% and +200%")


def test_compare_names_the_one_input_that_was_edited(user):
    open_example(user, "Toll road")
    user.go("Compare")
    user.click("Save a copy")
    user.settle()
    user.go("Cash flows")
    user.tab("Assumptions")
    user.type_from("Main line, Tariff", "9\n")
    user.settle()
    user.go("Compare")
    user.sees("the tariff of Main line and the cash flows of Main line")
    user.sees("The scenarios differ in 2 inputs")


def test_the_titles_of_an_airport_that_is_not_built_agree_with_their_pictures(user):
    open_example(user, "Airport")
    user.enter("Demand", "-50")
    user.sees("Terminal is not built, so no later gate is reached")
    user.go("Decisions")
    user.sees("Third pier sets the highest bar: 11.1 million passengers")
    user.go("Contract")
    user.sees("The terms leave the staged value at €0")


def test_the_staged_value_is_measured_from_the_npv(user):
    open_example(user, "Water supply")
    user.sees("€217k below the NPV")
    open_example(user, "Airport")
    user.enter("WACC", "14")
    user.sees("Stopping avoids the loss")


def test_a_guarantee_that_is_hardly_ever_called_has_no_dearest_year_at_zero(user):
    open_example(user, "Toll road")
    user.go("Contract")
    user.enter("Revenue floor", "3")
    user.settle()
    user.go("Grantor")
    user.sees("In any year, payments are rarer than one in twenty")
    expect(user.page.locator(".cards").first).not_to_contain_text("US$0")
