import pytest
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.driver import Server, User


@pytest.fixture
def user(context, server):
    """In a browser profile that has never held any work."""
    return User(context, server.url)


def edited(user, volatility):
    user.enter("Volatility", volatility)
    user.sees(f"volatility {volatility}.00%")


def test_work_outlives_a_reload_and_the_server(context):
    server = Server()
    with server:
        user = User(context, server.url)
        edited(user, "33")
        user.page.reload()
        user.sees("volatility 33.00%")
        edited(user, "34")
        user.enter("Risk-free rate", "7")
        user.sees("WACC 8.69%")
    user.enter("Risk-free rate", "1")  # while there is no server
    with server:
        user.sees("risk-free rate 1.00%, WACC 3.99%, volatility 34.00%")
        User(context, server.url).sees("risk-free rate 1.00%")


def test_a_page_that_was_only_opened_outlives_the_server(context):
    """Its last run was of the whole script, where an edit's is of the fragment."""
    server = Server()
    with server:
        user = User(context, server.url)
        edited(user, "33")
        user.go("Decisions")
    user.enter("Volatility", "34")
    with server:
        user.settle()
        assert user.saved()["project"]["market"]["volatility"] == 0.34


def test_no_message_relies_on_the_browser_s_cache(context, server):
    """One that has just expired there would end the connection for good."""
    frames = []
    errors = []

    def watch(page):
        page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))

    context.on("page", watch)
    user = User(context, f"{server.url}/cash_flows")
    user.enter("Volatility", "33")
    user.go("Overview")
    edited(user, "34")
    user.go("Decisions")
    kinds = {ForwardMsg.FromString(frame).WhichOneof("type") for frame in frames}
    assert "delta" in kinds
    assert "ref_hash" not in kinds
    assert [error for error in errors if "component" in error] == []


def test_a_restart_repeats_nothing(context):
    server = Server()
    with server:
        user = User(context, f"{server.url}/cash_flows")
        user.click("Add a phase")
        user.sees("Phase 3 does not pay back")
    user.type_from("Revenue, 2020", "42\n43\n")
    with server:
        expect(user.page.locator(".lab-grid tfoot td").first).to_have_text("85")
        assert len(user.saved()["project"]["phases"]) == 3


def test_two_users_never_see_each_other_s_work(user, browser, server):
    edited(user, "33")
    with browser.new_context() as elsewhere:
        other = User(elsewhere, server.url)
        other.sees("volatility 16.00%")
        other.go("Open")
        expect(other.page.get_by_role("button", name="Clear all kept work")).to_be_visible()
        expect(other.page.get_by_role("button", name="Reopen")).to_have_count(0)


def test_two_tabs_do_not_overwrite_each_other(user, context, server):
    edited(user, "33")
    second = User(context, server.url)
    second.sees("volatility 33.00%")
    edited(second, "44")
    edited(user, "55")
    for tab, volatility in ((user, "55"), (second, "44")):
        tab.page.reload()
        tab.sees(f"volatility {volatility}.00%")


def test_an_example_keeps_unsaved_work_until_it_is_cleared(user):
    edited(user, "33")
    user.choose("Open an example", "Toll road")
    user.page.reload()
    user.sees("Toll road (illustrative)")
    user.go("Open")
    user.open_with("Reopen")
    user.sees("volatility 33.00%")
    user.go("Open")
    user.click("Clear all kept work")
    user.click("Delete it all")
    user.page.wait_for_function("!JSON.stringify(localStorage).includes('revenue')")
    user.page.reload()
    user.settle()
    expect(user.field("Volatility")).to_have_value("16")


def test_a_full_browser_store_is_reported(user):
    user.page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full'); }; }")
    edited(user, "33")
    user.sees("could not keep your latest work")


def test_a_reload_never_shows_the_example_first(user):
    user.choose("Open an example", "Toll road")
    edited(user, "33")
    user.page.add_init_script(
        "window.flashed = false;"
        "new MutationObserver(() => { flashed ||= /Two-phase/.test(document.body?.textContent) })"
        ".observe(document, { subtree: true, childList: true, characterData: true })"
    )
    user.page.reload()
    user.sees("volatility 33.00%")
    assert user.page.evaluate("window.flashed") is False


def test_a_cell_entered_an_instant_before_a_reload_is_kept_once(context, server):
    def connect(socket):
        line = socket.connect_to_server()
        socket.on_message(lambda message: None if is_cut else line.send(message))

    is_cut = False
    context.route_web_socket(f"ws://127.0.0.1:{server.port}/**", connect)
    user = User(context, f"{server.url}/cash_flows")
    user.click("Add a phase")
    user.sees("Phase 3 does not pay back")
    is_cut = True
    user.type_from("Revenue, 2020", "42\n43\n")
    user.page.goto("about:blank")
    is_cut = False
    for _ in range(2):
        user.page.goto(f"{server.url}/cash_flows")
        expect(user.page.locator(".lab-grid tfoot td").first).to_have_text("85")
        assert len(user.saved()["project"]["phases"]) == 3
