"""Pages that only a browser can show to be live."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, User
from valuation import Axis, load_project, value_grid
from valuation.ui import plotly_script

AT_ONE_PERCENT = value_grid(
    load_project("sewer-two-phase"),
    Axis("rate", 0.01, 0.01, 1),
    Axis("volatility", 0.16, 0.16, 1),
    measure="staged",
).values.item()


def test_a_deep_link_on_a_cold_server(context):
    with Server() as cold:
        user = User(context, f"{cold.url}/sensitivity")
        user.sees("The compound value is above the NPV in")
        expect(user.page.locator(".cell")).to_have_count(2 * 8 * 12)
        user.go("Overview")
        user.sees("1,112,636")
        assert all(url.startswith((cold.url, "data:", "blob:")) for url in user.requests)


def test_plotly_starts_with_the_page_and_may_be_kept(context, server):
    first = context.request.get(f"{server.url}/decisions", headers={"Accept": "text/html"})
    again = {"Accept": "text/html", "If-None-Match": first.headers.get("etag", "*")}
    for page in (first, context.request.get(f"{server.url}/decisions", headers=again)):
        assert page.text().count(f'<script async src="{plotly_script.ADDRESS}"') == 1
    script = context.request.get(f"{server.url}/{plotly_script.ADDRESS}")
    assert "plotly.js" in script.text()[:100]
    assert "immutable" in script.headers["cache-control"]


def test_charts_follow_an_edit_and_the_window(user):
    user.go("Overview")
    bridge = user.page.get_by_role("figure", name="From an NPV")
    bridge.scroll_into_view_if_needed()
    expect(bridge).to_contain_text("NT$1.16bn")
    user.enter("Risk-free rate", "1")
    expect(bridge).to_contain_text(f"NT${AT_ONE_PERCENT / 1e6:.2f}bn")
    wide = bridge.bounding_box()["width"]
    user.page.set_viewport_size({"width": 1300, "height": 768})

    def fits():
        room, drawn = (box.bounding_box()["width"] for box in (bridge, picture))
        return room < wide and drawn == pytest.approx(room, abs=1)

    picture = bridge.locator("svg").first
    user.until(fits, "The chart did not follow the window.")


def test_a_slow_line_does_not_turn_the_old_wacc_into_an_entry(context, server):
    delayed, sockets = [], []

    def connect(socket):
        def relay(message):
            delayed.append(message) if slow else socket.send(message)

        sockets.append(socket)
        socket.connect_to_server().on_message(relay)

    def wait_for_answer(words):
        user.until(lambda: any(words in message for message in delayed), "No answer was sent.")

    slow = False
    context.route_web_socket(f"ws://127.0.0.1:{server.port}/**", connect)
    user = User(context, server.url)
    slow = True
    user.enter("Risk-free rate", "1")
    wait_for_answer(b"risk-free rate 1.00%")
    user.enter("Volatility", "20")
    wait_for_answer(b"volatility 20.00%")
    while delayed:
        sockets[-1].send(delayed.pop(0))
    slow = False
    user.sees("risk-free rate 1.00%, WACC 3.99%, volatility 20.00%")
    user.enter("WACC", "6.486")  # typed on purpose, the old figure counts
    user.sees("WACC 6.49%")


def test_the_projector_view_is_live(user):
    user.go("Present")
    user.page.get_by_label("Market", exact=True).check()
    expect(user.field("Volatility")).to_have_value("16")
    user.enter("Risk-free rate", "1")
    user.sees(f"{AT_ONE_PERCENT:,.0f}")
    user.go("Overview")
    expect(user.field("Risk-free rate")).to_have_value("4.19")


@pytest.mark.parametrize(
    ("example", "size"),
    [("Water supply", (1024, 768)), ("Water supply", (768, 1024)), ("City sewer", (1024, 768))],
)
def test_the_stage_holds_the_whole_verdict_on_a_projector_and_a_tablet(user, example, size):
    user.choose("Open an example", example)
    user.go("Present")
    user.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    user.enter("Demand", "-5")
    user.sees("Not the plan: demand −5%")
    for part in (
        user.page.locator(".verdict"),
        user.page.locator(".cards"),
        user.field("Late opening"),
    ):
        expect(part).to_be_in_viewport(ratio=1)
    for picture in user.page.get_by_role("figure").all():
        expect(picture).to_be_in_viewport(ratio=1 if size[0] > size[1] else 0.1)
    user.tab("Heatmap")
    expect(user.page.get_by_role("figure")).to_be_in_viewport(ratio=1)


def test_a_curve_is_edited_and_then_shifted(user):
    user.go("Market")
    user.page.get_by_label("Zero curve").click()
    user.type_from("Zero rate (%), row 6", "5.19\n")
    user.sees("forward rate stays at 7.19%")
    user.enter("Risk-free rate", "5.19")
    user.sees("forward rate stays at 8.19%")
    user.type_from("Maturity (years), row 1", "3\t3\n")  # its row stays where it is
    user.sees("0.9139")
    expect(user.cell("Zero rate (%), row 2")).to_have_value("5.19")


def test_trades_are_edited_by_key_and_by_menu(context, server):
    user = User(context, f"{server.url}/hedge_exposure")
    user.type_from("End, row 1", "1\n")
    user.sees("Senior loan swap ends in year 1, which is not after its start")
    user.sees("Exposure at default")
    user.type_from("Start, row 1", "0\n")
    user.cell("Side, row 1").select_option(index=0)
    user.cell("Amortising, row 1").check()
    [trade] = user.saved()["hedges"]["trades"]
    assert (trade["end"], trade["long"], trade["amortising"]) == (1, True, True)


def test_a_trade_s_categories_follow_its_kind(user):
    user.go("Hedge exposure")
    for kind, category in (("Commodity swap", "Metals"), ("Credit swap", "BB")):
        user.cell("Kind, row 1").select_option(kind)
        user.settle()
        user.cell("Category, row 1").select_option(category)
        user.settle()
    assert user.saved()["hedges"]["trades"][0]["category"] == "BB"


def test_a_page_opens_at_its_top(user):
    user.go("Overview")
    user.page.get_by_role("figure").last.scroll_into_view_if_needed()
    user.go("Decisions")
    expect(user.page.get_by_role("heading", level=1)).to_be_in_viewport()


def test_a_reference_figure_is_one_click_away(user):
    user.go("Overview")
    user.choose("Open an example", "Toll road")
    user.click("Reference figures: Capital cost")
    user.click("Roads: 20%")
    user.sees("What if: capital cost +20%")


def test_terms_are_typed_emptied_and_kept(user):
    user.go("Contract")
    cap = user.field("Revenue cap")
    expect(cap).to_have_attribute("placeholder", "none")
    user.enter("Revenue cap", "120")
    user.sees("The terms take the staged value from")
    user.enter("Revenue floor", "130")
    user.sees("is above the cap, 120%")
    user.enter("Revenue cap", "")
    user.sees("Without the revenue floor, the value would be")
    user.page.reload()
    expect(user.field("Revenue floor")).to_have_value("130")
    expect(cap).to_have_value("")
