import os
from functools import cache

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, FIREFOX, LIMIT_MS, Server, User, launched

LAPTOP = {"width": 1366, "height": 768}


@pytest.fixture(scope="package")
def playwright():
    with sync_playwright() as running:
        yield running


@pytest.fixture(scope="package")
def browser(request, playwright):
    """Chromium, unless a test is parametrised with another."""
    name = getattr(request, "param", "chromium")
    if not {"chromium": CHROMIUM, "firefox": FIREFOX}[name]:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed.")
    with launched(playwright, name) as running:
        yield running


@pytest.fixture(scope="package")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def context(browser):
    with browser.new_context(viewport=LAPTOP) as fresh:
        fresh.set_default_timeout(LIMIT_MS)
        yield fresh


@pytest.fixture(scope="package")
def shared_tab(browser, server):
    @cache
    def opened():
        return User(browser.new_context(viewport=LAPTOP), f"{server.url}/open")

    return opened


@pytest.fixture
def user(request, shared_tab):
    """On the Open page, with the first example and no kept work.

    Loading the dashboard takes longer than most tests, so they share a tab. A test of loading, or
    one that alters the browser, opens its own in ``context``.
    """
    user, failures = shared_tab(), request.session.testsfailed
    yield user
    cleared = False
    try:
        if request.session.testsfailed == failures:
            clear_work(user)
            cleared = True
    finally:
        if not cleared:  # so that one failure does not cause the next
            shared_tab.cache_clear()
            user.page.context.close()


def clear_work(user):
    user.page.set_viewport_size(LAPTOP)
    user.settle()
    if user.page.url.endswith("/open"):
        user.go("New")  # only leaving the page empties its file box
    user.go("Open")
    # Something to see disappear, even if the test kept no work.
    user.page.evaluate("localStorage.setItem('concession-lab:work:marker', '')")
    user.click("Clear all kept work")
    user.click("Delete it all")
    user.page.wait_for_function("!('concession-lab:work:marker' in localStorage)")
    user.press("Escape")
    user.settle()
