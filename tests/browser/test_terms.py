"""The least terms follow their page, and a rival's bid stays out of a report until it is ticked."""

from playwright.sync_api import expect

from tests.browser.driver import User


def open_water(user):
    user.choose("Open an example", "Water supply")
    user.settle()
    user.go("Contract")
    user.tab("The least terms that work")


def test_a_double_click_applies_one_row_and_one_undo_takes_it_back(user):
    open_water(user)
    expect(user.page.get_by_role("figure")).to_be_visible()
    row = user.page.get_by_role("row", name="Capital grant")
    row.get_by_role("button", name="Apply").dblclick()
    expect(
        user.page.get_by_text("The plan now has capital grant 28.52% (from 25%)")
    ).to_be_visible()
    user.sees("The terms work")
    user.click("Undo")
    expect(user.field("Capital grant")).to_have_value("25")
    expect(user.page.get_by_role("button", name="Undo")).to_be_disabled()


def test_the_table_holds_up_no_edit_shows_progress_and_cannot_be_applied_while_stale(
    context, server
):
    user, held = User(context, server.url), []
    open_water(user)
    user.page.route("**/lab/searches/*", lambda route: held.append(route))
    user.enter("Demand", "-5")
    expect(user.page.get_by_text("What if: demand −5%")).to_be_visible()
    table = user.page.locator(".lab-words")
    expect(table.get_by_role("progressbar")).to_be_visible()
    assert table.locator("[data-later]").evaluate("part => part.inert")
    user.until(lambda: len(held) == 2, "The table and its chart were not asked for.")
    for route in held:
        route.continue_()
    user.settle()
    expect(table.get_by_role("progressbar")).to_have_count(0)
    expect(table.get_by_role("button", name="Apply").first).to_be_enabled()


def test_a_bid_is_typed_as_a_row_and_is_in_a_report_only_once_it_is_ticked(user):
    user.go("Compare")
    user.tab("Bids")
    user.click("Add a bid")
    user.page.get_by_role("gridcell", name="Bid 1").click()
    user.page.keyboard.type("Sealed")
    user.press("Tab")
    user.page.keyboard.type("-4\n")
    user.sees("“Sealed” costs the public")
    assert user.saved()["bids"][0]["price"] == -0.04
    user.go("Reports")
    assert "Sealed" not in user.download("Interactive page").path().read_text(encoding="utf-8")
    user.page.get_by_role("switch", name="Bid: Sealed").click()
    assert "Sealed" in user.download("Interactive page").path().read_text(encoding="utf-8")
