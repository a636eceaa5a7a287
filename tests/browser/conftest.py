import os

import pytest

from tests.browser.driver import CHROMIUM, Server, User, chromium


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed.")
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="package")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def context(browser):
    with browser.new_context(viewport={"width": 1366, "height": 768}) as fresh:
        yield fresh


@pytest.fixture
def user(context, server):
    return User(context, server.url)
