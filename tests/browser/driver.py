"""A real server and a real browser, for the browser tests and the benchmark."""

import atexit
import json
import os
import re
import shutil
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
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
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
        deadline = time.monotonic() + 90
        while self.process.poll() is None and time.monotonic() < deadline:
            with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
                return self
            time.sleep(0.1)
        self.__exit__()
        raise RuntimeError("The server did not start.")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


@cache
def _downloads():
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def launched(playwright, name):
    expect.set_options(timeout=30_000)
    options = {
        "chromium": {"executable_path": CHROMIUM, "args": _QUIET},
        # The system's own build, driven through WebDriver BiDi.
        "firefox": {"executable_path": FIREFOX, "channel": "moz-firefox"},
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
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(url)
        self.settle()

    def settle(self):
        """Until the page is drawn, and shows every entry."""
        self.page.wait_for_function("window.Plotly && document.querySelector('.lab-form')")
        for _ in range(2):
            self.page.wait_for_timeout(100)
            self.page.wait_for_selector(
                "body:not(:has(> .lab-busy)) [data-test-script-state=notRunning]"
            )

    def go(self, name):
        if group := next(group for group, pages in MENU.items() if name in pages.values()):
            self.page.get_by_role("button", name=group, exact=True).click()
        self.page.get_by_role("menuitem" if group else "link", name=name, exact=True).click()
        self.settle()

    def field(self, label):
        return self.page.get_by_role("spinbutton", name=label)

    def enter(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def click(self, name):
        self.page.get_by_role("button", name=name).click()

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
        self.click("Save project")
        for _ in range(600):
            for file in set(_downloads().iterdir()) - before:
                with suppress(OSError, ValueError):  # it is still being written
                    return json.loads(file.read_text(encoding="utf-8"))
            self.page.wait_for_timeout(50)
        raise AssertionError("No project was saved.")

    def sees(self, text):
        expect(self.page.get_by_test_id("stMain")).to_contain_text(text)

    def download(self, name):
        with self.page.expect_download() as event:
            self.click(name)
        return event.value
