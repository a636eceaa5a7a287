import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import CHROMIUM, FIREFOX, LIMIT_MS, Server, User, launched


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
    with browser.new_context(viewport={"width": 1366, "height": 768}) as fresh:
        fresh.set_default_timeout(LIMIT_MS)
        yield fresh


@pytest.fixture
def user(context, server):
    return User(context, server.url)
