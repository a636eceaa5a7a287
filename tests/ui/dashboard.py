"""The dashboard without a browser. Entries are sent to it as the components would send them."""

import html
import json
import re

from streamlit.testing.v1 import AppTest

from valuation.about import APP_FOLDER
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace, read_workspace
from valuation.files.sheets.source import Source
from valuation.ui.state.session import Session

TABS = {
    "cash_flows": (
        "Assumptions",
        "Name and dates",
        "Lines and kinds",
        "The end",
        "Project and years",
        "What has happened",
    ),
    "market": (
        "WACC",
        "Volatility and payout",
        "Forecast and capital errors",
        "Estimate volatility from prices",
    ),
    "contract": ("The least terms that work",),
    "compare": ("Bids",),
    "grantor": (
        "What does it cost?",
        "Is it better than doing it ourselves?",
        "What if it ends early?",
    ),
    "compound": ("Gates", "Check by simulation"),
    "sensitivity": ("Tornado and break-evens",),
    "method": ("Validation",),
    "present": ("Phases", "Demand", "Outcomes", "Bridge", "Heatmap"),
}


class Dashboard:
    """Each method that acts gives the dashboard back, so that steps can be chained."""

    def __init__(self, page, workspace=None, tab=None):
        self.app = AppTest.from_file(str(APP_FOLDER / "app.py"), default_timeout=60)
        self.session = Session(workspace or example(EXAMPLES[0]))
        self.app.session_state["lab"] = self.session
        self.sent = 0
        self.app.run()
        self.go(page, tab)

    def go(self, page, tab=None):
        """A page with tabs opens on its first, unless another is named."""
        self.app.switch_page(f"pages/{page}.py")
        self.run()
        if page not in TABS:
            return self
        return self.set("Show", tab or self.tabs()[0], "tabs")

    def tabs(self):
        return self.control("Show", "tabs")["options"]

    def run(self):
        assert not self.app.run().exception
        # Whatever the editors did must survive saving.
        saved = dump_workspace(self.session.workspace).encode()
        assert read_workspace(Source("saved", saved)) == self.session.workspace
        return self

    def components(self, name):
        """The data of each mounted component of this kind."""
        mounted = [element.proto for element in self.app.get("bidi_component")]
        return [json.loads(each.json) for each in mounted if each.component_name == f"lab_{name}"]

    def control(self, label, kind=None):
        """The one with the shortest label that starts so."""
        controls = [control for form in self.components("form") for control in form["controls"]]
        kinds = [kind] if kind else ["number", "text", "select", "radio", "switch", "button"]
        found = [c for c in controls if c["label"].startswith(label) and c["kind"] in kinds]
        return min(found, key=lambda control: (len(control["label"]), kinds.index(control["kind"])))

    def send(self, *entries):
        """As if they had arrived together."""
        numbered = [entry | {"id": self.sent + n} for n, entry in enumerate(entries, start=1)]
        self.sent += len(entries)
        self.app.session_state["courier"] = {"entries": numbered}
        return self.run()

    def set(self, label, value, kind=None):
        control = self.control(label, kind)
        assert not control["disabled"]
        return self.send({"key": control["key"], "value": value})

    def click(self, label):
        """A button, in a form or behind one of the verdict's flags."""
        if remedy := re.search(f'data-entry="([^"]+)">{label}', " ".join(self.markup())):
            return self.send({"key": remedy[1]})
        return self.set(label, None, "button")

    def markup(self):
        """The HTML of the page's words, and of its charts' headings and scenes."""
        bodies = [element.proto.body for element in self.app.get("html")]
        bodies += [chart["heading"] + chart.get("scene", "") for chart in self.components("chart")]
        bodies += [table["heading"] for table in self.components("table")]
        for words in self.components("words"):
            bodies.append(words["known"].replace("data-later>", f">{words['found']}"))
        return [body for body in bodies if not body.startswith("<style>")]

    def grid(self, title):
        return next(grid for grid in self.components("grid") if grid["title"].startswith(title))

    def place(self, title, row, column):
        """From a row's index or the start of its label, and a column's title."""
        grid = self.grid(title)
        if isinstance(row, str):
            row = next(n for n, label in enumerate(grid["labels"]) if label.startswith(row))
        return row, grid["columns"].index(column)

    def cell(self, title, row, column):
        row, column = self.place(title, row, column)
        return self.grid(title)["rows"][row][column]

    def tell(self, title, **entry):
        """Send an entry from the grid whose title starts so."""
        grid = self.grid(title)
        return self.send({"key": grid["key"], "layout": grid["layout"], **entry})

    def type(self, title, row, column, text):
        return self.tell(title, cells=[[*self.place(title, row, column), text]])

    def text(self, containing=""):
        """With what is one click away."""
        shown = " ".join(body for body in self.markup() if containing in body)
        return html.unescape(re.sub("<[^>]+>", " ", shown)).replace("\xa0", " ")

    @property
    def problems(self):
        """Every alert, and every refusal beside a field or a grid."""
        parts = [c for form in self.components("form") for c in form["controls"]]
        said = [part["problem"] for part in parts + self.components("grid")]
        return " ".join([self.text('role="alert"'), *said]).strip()
