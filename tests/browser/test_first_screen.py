"""What a committee sees first, and the sliders and searches that keep it live."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from tests.browser.driver import User
from tests.builders import LONG_NAMES, RISKY_ROAD, staged_project
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.ui.menu import MENU
from valuation.workspace import Workspace

WORKSPACES = {
    "water": example("water-supply"),
    "ten long names": Workspace(replace(staged_project(10, LONG_NAMES), imported=True)),
    "one phase that stops": Workspace(RISKY_ROAD, WhatIfs(tariff=-0.3)),
}
WORDS_IN_VIEW = """() => {
  const texts = document.createTreeWalker(document.querySelector(".st-key-page"), 4);
  let words = 0;
  while (texts.nextNode()) {
    const { parentElement: holder, data } = texts.currentNode;
    const shown = holder.checkVisibility() && holder.getBoundingClientRect().top < innerHeight;
    const own = data.split(/\\s+/).filter((part) => /\\w/.test(part)); // an arrow is no word
    if (shown && !holder.closest("[role=figure]")) words += own.length;
  }
  return words;
}"""
HEIGHT_OUT_OF_VIEW = "main => main.scrollHeight - main.clientHeight"
TYPE_SIZES = "parts => parts.map((part) => parseFloat(getComputedStyle(part).fontSize))"
LEVELS = "headings => headings.map((heading) => Number(heading.tagName[1]))"


@pytest.mark.parametrize("name", WORKSPACES)
def test_the_first_screen_holds_the_whole_answer_in_few_words(user, name):
    user.upload("project.json", dump_workspace(WORKSPACES[name]).encode())
    user.open_with("Open this project")
    expect(user.page.locator(".card")).to_have_count(4)
    pictures = user.page.get_by_role("figure")
    expect(pictures).to_have_count(4)  # until all are there, the table below them is in view
    for picture in pictures.all()[:2]:
        expect(picture.locator(".scene")).to_be_in_viewport(ratio=1)
    assert 40 < user.page.evaluate(WORDS_IN_VIEW) <= 120


@pytest.mark.parametrize("name", [*WORKSPACES, "city sewer"])
def test_the_grantor_s_first_screen_is_as_brief(user, name):
    workspace = replace(WORKSPACES.get(name, example("city-sewer")), side="concessionaire")
    user.upload("project.json", dump_workspace(workspace).encode())
    user.open_with("Open this project")
    user.page.get_by_role("radio", name="Grantor").check()
    user.sees("For the concessionaire: NPV")
    user.settle()
    expect(user.page.locator(".card")).to_have_count(4)
    pictures = user.page.get_by_role("figure")
    expect(pictures).to_have_count(2)
    expect(pictures.first.locator(".barlayer")).to_be_visible()
    expect(pictures.first).to_be_in_viewport(ratio=1)
    expect(pictures.last.locator(".scene")).to_be_in_viewport(ratio=1)
    assert 40 < user.page.evaluate(WORDS_IN_VIEW) <= 120
    assert user.saved()["side"] == "grantor"


def test_reasons_and_remedies_are_one_click_behind_the_verdict(user):
    user.upload("project.json", dump_workspace(WORKSPACES["ten long names"]).encode())
    user.open_with("Open this project")
    reasons = user.page.get_by_text("The first gate commits")
    expect(reasons).to_be_hidden()
    user.click("Why?")
    expect(reasons).to_be_in_viewport(ratio=1)
    user.press("Escape")
    user.click("1 thing to check")
    user.click("I have checked these")
    expect(user.page.locator(".flag")).to_have_count(1)


def test_no_page_skips_a_level_of_heading(user):
    for title in (title for pages in MENU.values() for title in pages.values()):
        user.go(title)
        headings = user.page.get_by_test_id("stMain").locator("h1, h2, h3, h4")
        first, *others = headings.evaluate_all(LEVELS)
        assert (first, set(others) <= {2}) == (1, True), title


def test_figures_follow_a_drag_the_newest_position_wins_and_one_undo_ends_it(user, server):
    user.go("Overview")
    track = user.page.get_by_role("slider", name="Tariff").bounding_box()
    mouse, y = user.page.mouse, track["y"] + track["height"] / 2
    mouse.move(track["x"] + track["width"] / 2, y)
    mouse.down()
    mouse.move(track["x"] + track["width"], y)
    user.sees("What if: tariff +50%")  # while it is still held
    with server.paused():
        mouse.move(track["x"], y, steps=30)
        assert user.page.evaluate("concessionLabOutbox.waiting.length") == 1
        mouse.up()
    user.sees("What if: tariff −50%")
    user.click("Undo")
    expect(user.page.get_by_role("slider", name="Tariff")).to_have_value("0")
    expect(user.page.get_by_role("button", name="Undo")).to_be_disabled()


def test_a_search_is_marked_stale_and_holds_up_no_edit(context, server):
    user, held = User(context, server.url), []
    room = user.page.locator(".lab-figure").nth(1)
    before = room.get_by_role("heading").inner_text()
    user.page.route("**/lab/searches/*", lambda route: held.append(route))
    for count, tariff in enumerate(("-5", "-10"), start=1):
        user.enter("Tariff", tariff)
        expect(user.page.locator(".verdict")).to_contain_text(f"tariff −{tariff[1:]}%")
        expect(room).to_have_attribute("aria-busy", "true")
        user.until(lambda count=count: len(held) == count, "No search was asked for.")
    for route in reversed(held):
        route.continue_()
    user.settle()
    planned, now = (float(text.split()[1][:-1]) for text in (before, room.inner_text()))
    assert now == planned  # the slider's level does not depend on where it stands
    assert "below plan" in room.get_by_role("heading").inner_text()
    assert "below plan" not in before


def test_on_a_tablet_charts_stack_at_full_size(user):
    user.page.set_viewport_size({"width": 1024, "height": 768})
    user.go("Overview")
    road_map, room = (each.bounding_box() for each in user.page.get_by_role("figure").all()[:2])
    assert room["y"] > road_map["y"] + road_map["height"]
    assert room["width"] == pytest.approx(road_map["width"], abs=1)


def test_on_a_projector_the_what_ifs_share_one_row_and_show_their_figures(user):
    user.page.set_viewport_size({"width": 1024, "height": 768})
    user.go("Present")
    user.page.get_by_role("switch", name="Market").click()
    user.enter("Tariff", "-12.5")
    user.sees("tariff −12.5%")
    tops = [user.field(name).bounding_box()["y"] for name in ("Tariff", "Postponement")]
    assert tops[0] == tops[1]
    for name in ("Tariff", "WACC"):
        assert user.field(name).evaluate("box => box.scrollWidth <= box.clientWidth")


@pytest.mark.parametrize("name", EXAMPLES)
def test_a_projector_holds_every_view_with_a_scenario_what_ifs_and_the_market(user, name):
    user.upload("project.json", dump_workspace(example(name)).encode())
    user.open_with("Open this project")
    user.page.set_viewport_size({"width": 1024, "height": 768})
    user.go("Present")
    user.enter("Operating cost", "5")
    user.settle()
    user.click("Keep")
    user.page.get_by_role("combobox", name="Scenario").select_option(index=1)
    user.page.get_by_role("switch", name="Market").check()
    user.settle()
    user.enter("Postponement", "1")  # which adds the list of phases
    user.enter("Volatility", "12")
    user.sees("volatility 12%")
    main = user.page.get_by_test_id("stMain")
    for view in reversed(user.page.get_by_role("tab").all_inner_texts()):
        user.tab(view)
        assert main.evaluate(HEIGHT_OUT_OF_VIEW) == 0, view
        assert min(main.locator("h1, .scene > div").evaluate_all(TYPE_SIZES)) >= 11, view
    user.page.get_by_role("switch", name="Market").uncheck()
