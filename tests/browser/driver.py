"""A real server and a real browser, for the browser tests and the benchmark."""

import atexit
import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from valuation.about import APP_FOLDER
from valuation.ui.menu import MENU

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
LIMIT_MS = 90_000  # it only bounds a failure, since every wait ends with its condition
_POLL_MS = 20
_UNUSED_FEATURES = [
    # Each window would spend a second on drawing the address bar's menus.
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    # This list replaces Playwright's, so it repeats what calls out or holds back input.
    "AimEnabled",
    "DialMediaRouteProvider",
    "HttpsUpgrades",
    "LensOverlay",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "PaintHolding",
    "Translate",
]
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    f"--disable-features={','.join(_UNUSED_FEATURES)}",
    # With a driver attached, V8 would otherwise parse Plotly again for its stack traces.
    "--js-flags=--no-enable-lazy-source-positions",
]
_FIREFOX_PREFERENCES = {
    # The panel of downloads would take the focus from the page.
    "browser.download.alwaysOpenPanel": False,
    "browser.download.panel.shown": True,
}
# The receipt, which a run mounts after the page and the browser's storage, names the page and takes
# the busy bar away. The bar is back as soon as an entry is made.
_SETTLED = """(route) => {
  const drawn = document.body?.dataset.labPage;
  return window.Plotly && drawn && drawn === (route ?? drawn)
    && !document.querySelector("body > .lab-busy")
    && !document.querySelector(".lab-figure[aria-busy=true]")
    && document.querySelector(".lab-form")
    && document.querySelector("[data-test-script-state=notRunning]")
    && true;
}"""
_COPY_BOX = """(value) => {
  const [was, box] = [document.activeElement, document.createElement("textarea")];
  document.body.append(Object.assign(box, { value, style: "position: fixed; top: 0" }));
  box.focus();
  box.select();
  window.backFromBox = () => [box.remove(), was.focus()] && null;
}"""


class Server:
    def __init__(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"

    def __enter__(self):
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(filter(None, [str(APP_FOLDER), os.getenv("PYTHONPATH")])),
            "STREAMLIT_SERVER_HEADLESS": "true",
        }
        command = [sys.executable, "-m", "valuation", "--port", str(self.port)]
        self.process = subprocess.Popen(
            command, cwd=tempfile.gettempdir(), env=environment, stdout=subprocess.DEVNULL
        )
        deadline = time.monotonic() + LIMIT_MS / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return self
            time.sleep(_POLL_MS / 1000)
        self.__exit__()
        raise RuntimeError("The server did not start.")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def paused(self):
        """Whatever is done meanwhile comes before the server's answer, on any machine."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)


@cache
def _downloads():
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def launched(playwright, name):
    expect.set_options(timeout=LIMIT_MS)
    options = {
        "chromium": {"executable_path": CHROMIUM, "args": _QUIET},
        # The system's own build, driven through WebDriver BiDi.
        "firefox": {
            "executable_path": FIREFOX,
            "channel": "moz-firefox",
            "firefox_user_prefs": _FIREFOX_PREFERENCES,
        },
    }
    browser = getattr(playwright, name).launch(downloads_path=_downloads(), **options[name])
    yield browser
    browser.close()


@contextmanager
def chromium():
    with sync_playwright() as playwright, launched(playwright, "chromium") as browser:
        yield browser


class User:
    """One tab. Users who share a ``context`` share a browser profile."""

    def __init__(self, context, url):
        self.page, self.requests = context.new_page(), []
        self.page.set_default_timeout(LIMIT_MS)
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(url)
        self.settle()

    def settle(self, route=None):
        """Until the page is drawn, and every entry is shown and stored.

        Streamlit's own buttons and uploads make no entry, so wait for their result with ``sees``.
        """
        self.page.wait_for_function(_SETTLED, arg=route, polling=_POLL_MS)

    def until(self, find, failure):
        """For what happens outside the page. Returns what was found."""
        deadline = time.monotonic() + LIMIT_MS / 1000
        while not (found := find()):
            assert time.monotonic() < deadline, failure
            self.page.evaluate("new Promise(requestAnimationFrame)")  # lets event handlers run
        return found

    def go(self, name):
        [(group, route)] = (
            (group, route) for group in MENU for route in MENU[group] if MENU[group][route] == name
        )
        if group:
            self.page.get_by_role("button", name=group, exact=True).click()
        link = self.page.get_by_role("link", name=name, exact=True)
        # Within a group, its role depends on Streamlit's version.
        link.or_(self.page.get_by_role("menuitem", name=name, exact=True)).click()
        self.settle(route)

    def field(self, label):
        return self.page.get_by_role("spinbutton", name=label)

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def click(self, name):
        self.page.get_by_role("button", name=name).click()

    def open_with(self, button):
        """Press a button that opens a project, and wait until Overview has replaced this page.

        A preview has the Overview's own cards and words, so they do not show which page is drawn.
        """
        self.click(button)
        self.settle("overview")

    def upload(self, name, data):
        self.page.locator("input[type=file]").set_input_files(
            {"name": name, "mimeType": "text/plain", "buffer": data}
        )

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).select_option(option)
        self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.settle()

    def cell(self, name):
        """By its column and row, as a screen reader says it: “Revenue, 2030”."""
        return self.page.get_by_label(re.compile(f"^{re.escape(name)}"))

    def type_from(self, cell, keys):
        self.cell(cell).click()
        for part in re.split("(\t)", keys):
            self.press("Tab") if part == "\t" else self.page.keyboard.type(part)

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def paste(self, text):
        """Through the real clipboard, from a box that stands in for a spreadsheet."""
        self.page.evaluate(_COPY_BOX, text)
        self.press("Control+c")
        self.page.evaluate("window.backFromBox()")
        self.press("Control+v")

    def saved(self):
        """From the folder itself, since Firefox does not announce this download."""
        before = set(_downloads().iterdir())

        def project():
            for file in set(_downloads().iterdir()) - before:
                with suppress(OSError, ValueError):  # it is still being written
                    return json.loads(file.read_text(encoding="utf-8"))

        self.click("Save project")
        return self.until(project, "No project was saved.")

    def sees(self, text):
        """In the answer to every entry so far, and with the rest of that answer drawn."""
        self.settle()
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text)
        self.settle()

    def download(self, name):
        with self.page.expect_download() as event:
            self.click(name)
        return event.value
