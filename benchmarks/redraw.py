"""From the Enter that ends an edit to the last change on the screen, in Chromium."""

import statistics
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.measure import Reading, projects, ten_windows
from tests.browser.driver import Server, User, chromium
from valuation import Project
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace
from valuation.workspace import Workspace

_LIMIT_MS, _LARGE_LIMIT_MS = 200, 400  # ten phases are large, and so is a whole contract
_SEARCH_LIMIT_MS = 500  # on the examples
_CHARTS_LIMIT_MS = 200  # after the text, in a new tab
_TIMES_CONCESSIONAIRE = 1.5  # the limit of the grantor's first screen
_REPEATS = 11
_BIDS = 5
_LAPTOP = {"width": 1366, "height": 768}
# Each edit changes what its page draws, so no cached result can serve.
_FIELDS = (
    ("Overview", "Volatility"),
    ("Sensitivity", "WACC"),
    ("Decisions", "Volatility"),
    ("Overview", "Tariff"),
)
_TERM_FIELDS = (("Contract", "Royalty"), ("Funding", "Interest rate"), ("Grantor", "Demand"))
# Where a search follows, the answer is the verdict, its figures and road map, or the map's cells.
_ANSWERS = dict.fromkeys(("Overview", "Sensitivity"), ".verdict, .cards, .lab-scene")
_RESULTS = ".lab, .lab-block, .js-plotly-plot"
_STOPWATCH = """() => {
  addEventListener("keydown", () => (window.pressed = performance.now()), true);
  const note = (name) => requestAnimationFrame(() => (window[name] = performance.now()));
  const holds = (node) => node.closest?.(window.watched) || node.querySelector?.(window.watched);
  new MutationObserver((changes) => {
    const isFound = ({ oldValue, target }) => oldValue === "true" && target.ariaBusy === "false";
    const isDrawn = ({ type, target, addedNodes }) =>
      type !== "attributes" && (target.closest?.(window.watched) || [...addedNodes].some(holds));
    if (changes.some(isFound)) note("found");
    else if (changes.some(isDrawn)) note("drawn");
  }).observe(document.body, {
    subtree: true, childList: true, characterData: true,
    attributeFilter: ["aria-busy"], attributeOldValue: true,
  });
}"""
_ARRIVALS = """
  window.arrived = {};
  new MutationObserver(() => {
    for (const part of [".verdict", ".lab-scene .scene", "h1 ~ .about", ".lab-chart svg"])
      if (document.querySelector(part)) arrived[part] ??= performance.now();
  }).observe(document, { subtree: true, childList: true });
"""
_FIRST_PARTS = {
    "": (".verdict", ".lab-scene .scene"),
    "decisions": ("h1 ~ .about", ".lab-chart svg"),
}


def readings() -> Iterator[Reading]:
    with Server() as server, chromium() as browser:
        for name, project in (projects() | {"ten windows": ten_windows()}).items():
            workspace = example(name) if name in EXAMPLES else Workspace(project)
            workspace = replace(workspace, side="concessionaire")
            with browser.new_context(viewport=_LAPTOP) as context:
                yield from _edits(User(context, f"{server.url}/open"), name, workspace)
        with browser.new_context(viewport=_LAPTOP) as context:
            yield from _new_tabs(context, server.url)


def _edits(user: Any, name: str, workspace: Workspace) -> Iterator[Reading]:
    project = workspace.project
    user.upload("project.json", dump_workspace(workspace).encode())
    user.open_with("Open this project")
    user.page.evaluate(_STOPWATCH)
    # A window's mesh is finest at a low volatility, so that is the harder case.
    volatility = 100 * project.market.headline("volatility") + 0.1 if project.has_windows else 30
    for page, field in _FIELDS + _TERM_FIELDS * project.has_terms:
        if page == "Funding" and not workspace.funding:
            continue
        user.go(page)
        edit = partial(_enter, field, volatility if field == "Volatility" else 5)
        drawn, found = _medians_ms(user, edit, _ANSWERS.get(page, _RESULTS))
        yield Reading(f"{field} on {page}, {name}", drawn, "ms", _limit(name, project, page))
        if page in _ANSWERS:
            has_target = name in EXAMPLES and not project.has_windows
            yield Reading("  and its search", found, "ms", _SEARCH_LIMIT_MS if has_target else None)
    user.click("Reset")
    yield from _both_sides(user, name)
    yield from _terms_and_bids(user, name, project)
    user.go("Cash flows")
    line = "Capital" if project.shared_demand else "Revenue"
    user.cell(f"{line}, {project.first_year}").click()
    drawn, _ = _medians_ms(user, _type, _RESULTS)
    yield Reading(f"A cell on Cash flows, {name}", drawn, "ms", _limit(name, project, "Cash flows"))


def _terms_and_bids(user: Any, name: str, project: Project) -> Iterator[Reading]:
    user.go("Contract")
    user.tab("The least terms that work")
    drawn, found = _medians_ms(user, partial(_enter, "Demand", 1), _RESULTS)
    yield Reading(f"Demand beside the least terms, {name}", drawn, "ms", _LIMIT_MS)
    yield Reading("  and their table", found, "ms")
    user.click("Reset")
    user.go("Compare")
    user.tab("Bids")
    for _ in range(_BIDS):
        user.click("Add a bid")

    def type_floor(user: Any, repeat: int) -> None:
        user.cell(f"Revenue floor, row {repeat % _BIDS + 1}").click()
        user.page.keyboard.type(f"{50 + repeat}\n")

    drawn, _ = _medians_ms(user, type_floor, _RESULTS)
    yield Reading(f"A cell of five bids, {name}", drawn, "ms", _limit(name, project, "Compare"))


def _both_sides(user: Any, name: str) -> Iterator[Reading]:
    """They take turns, so that a slow spell of the machine falls on both."""
    user.go("Overview")
    times: dict[str, list[tuple[float, float]]] = {"Grantor": [], "Concessionaire": []}
    for turn, side in enumerate([*times] * 2):
        user.page.get_by_role("radio", name=side).check()
        user.settle()
        edit = partial(_enter, "Tariff", 0.05 * (turn + 1))
        times[side].append(_medians_ms(user, edit, _ANSWERS["Overview"]))
    grantor, concessionaire = (np.mean(own, axis=0).tolist() for own in times.values())
    parts = (f"Tariff on the grantor's Overview, {name}", "  and its payments")
    for part, taken, base in zip(parts, grantor, concessionaire, strict=True):
        yield Reading(part, taken, "ms", _TIMES_CONCESSIONAIRE * base)
    user.click("Reset")


def _limit(name: str, project: Project, page: str) -> float | None:
    is_example = name in EXAMPLES
    if project.has_windows:
        return _LARGE_LIMIT_MS if is_example and page == "Overview" else None
    if project.has_terms and page not in _ANSWERS:
        return _LARGE_LIMIT_MS
    return _LIMIT_MS if is_example else _LARGE_LIMIT_MS


def _new_tabs(context: Any, url: str) -> Iterator[Reading]:
    context.add_init_script(_ARRIVALS)
    for route, (text, chart) in _FIRST_PARTS.items():
        waits = []
        for _ in range(5):
            page = User(context, f"{url}/{route}").page
            page.wait_for_selector(chart)
            arrived = page.evaluate("window.arrived")
            waits.append(arrived[chart] - arrived[text])
            page.close()
        name = f"The first chart after the text, in a new tab, /{route}"
        yield Reading(name, statistics.median(waits), "ms", _CHARTS_LIMIT_MS)


def _enter(field: str, first: float, user: Any, repeat: int) -> None:
    user.enter(field, f"{first + repeat / 4:g}")


def _type(user: Any, repeat: int) -> None:
    user.page.keyboard.type(f"{5000 * (repeat + 1)}\n")


def _medians_ms(user: Any, edit: Any, watched: str) -> tuple[float, float]:
    """Until the last change to what is ``watched``, and until any search is answered."""
    user.page.evaluate("(watched) => { window.watched = watched; }", watched)
    times = []
    for repeat in range(_REPEATS):
        edit(user, repeat)
        user.page.wait_for_function("window.drawn > window.pressed", polling=500)
        user.settle()
        user.page.evaluate("new Promise(requestAnimationFrame)")
        times.append(user.page.evaluate("[drawn - pressed, (window.found ?? 0) - pressed]"))
    drawn, found = map(statistics.median, zip(*times, strict=True))
    return drawn, found
