"""Saying what has happened in a running concession."""

from playwright.sync_api import expect

from tests.browser.driver import User


def ten_years_on(user):
    user.choose("Open an example", "Airport")
    user.go("Cash flows")
    user.tab("What has happened")
    user.enter("Valuation year", "2037")
    user.sees("Demand stands on plan in 2037")


def test_pasted_demand_outlives_a_reload(context, server):
    user = User(context, server.url)
    ten_years_on(user)
    user.cell("Share of plan (%), 2035").click()
    user.paste("80\n83\n85")
    user.sees("Demand stands at 85% of plan in 2037")
    user.settle()
    user.page.reload()
    user.tab("What has happened")
    user.sees("Demand stands at 85% of plan in 2037")


def test_a_decision_is_kept_on_the_way_back_to_signing(user):
    ten_years_on(user)
    user.choose("Second pier", "Decided in 2036")
    user.click("Back to 2027")
    user.sees("The actuals that you entered are kept")
    user.enter("Valuation year", "2037")
    expect(user.page.get_by_role("combobox", name="Second pier")).to_have_value("Decided in 2036")
