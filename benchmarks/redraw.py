"""From the Enter that ends an edit to the last change on the screen, in Chromium."""

import statistics
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.measure import Reading, projects
from tests.browser.driver import Server, User, chromium
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace
from valuation.workspace import Workspace

_LIMIT_MS, _LARGE_LIMIT_MS = 200, 400  # ten phases are large, and so is a whole contract
_REPEATS = 11
# Each edit changes what its page draws, so no cached result can serve.
_FIELDS = (
    ("Overview", "Volatility"),
    ("Sensitivity", "WACC"),
    ("Decisions", "Volatility"),
    ("Overview", "Tariff"),
)
_TERM_FIELDS = (("Contract", "Royalty"), ("Funding", "Interest rate"))
_STOPWATCH = """() => {
  addEventListener("keydown", () => (window.pressed = performance.now()), true);
  new MutationObserver((changes) => {
    const results = ".lab, .lab-block, .js-plotly-plot";
    const inResult = ({ target, addedNodes }) =>
      [target, ...addedNodes].some((node) => node.closest?.(results));
    if (changes.some(inResult)) requestAnimationFrame(() => (window.drawn = performance.now()));
  }).observe(document.body, { subtree: true, childList: true, characterData: true });
}"""


def readings() -> Iterator[Reading]:
    with Server() as server, chromium() as browser:
        for name, project in projects().items():
            workspace = example(name) if name in EXAMPLES else Workspace(project)
            with browser.new_context(viewport={"width": 1366, "height": 768}) as context:
                user = User(context, f"{server.url}/open")
                user.upload("project.json", dump_workspace(workspace).encode())
                user.click("Open this project")
                user.sees("valued in")
                user.page.evaluate(_STOPWATCH)
                limit = _LARGE_LIMIT_MS if project.has_terms or name not in EXAMPLES else _LIMIT_MS
                for page, field in _FIELDS + _TERM_FIELDS * project.has_terms:
                    user.go(page)
                    taken = _median_ms(user, partial(_enter, field))
                    yield Reading(f"{field} on {page}, {name}", taken, "ms", limit)
                user.click("Reset")
                user.go("Cash flows")
                user.cell(f"Revenue, {project.first_year}").click()
                taken = _median_ms(user, lambda u, n: u.page.keyboard.type(f"{5000 * (n + 1)}\n"))
                yield Reading(f"A cell on Cash flows, {name}", taken, "ms", limit)


def _enter(field: str, user: Any, repeat: int) -> None:
    user.enter(field, f"{(30 if field == 'Volatility' else 5) + repeat / 4}")


def _median_ms(user: Any, edit: Any) -> float:
    times = []
    for repeat in range(_REPEATS):
        edit(user, repeat)
        user.page.wait_for_function("window.drawn > window.pressed", polling=500)
        user.settle()
        times.append(float(user.page.evaluate("window.drawn - window.pressed")))
    return statistics.median(times)
