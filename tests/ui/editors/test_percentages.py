"""Every field that takes a percentage treats it alike."""

from dataclasses import replace

import pytest

from tests.ui.dashboard import Dashboard
from valuation import Contract
from valuation.files.saved.examples import example
from valuation.financing import Funding
from valuation.model.inputs.market import WaccBuildUp

PLACES = [
    ("market", "WACC"),
    ("market", "Volatility and payout"),
    ("cash_flows", "Assumptions"),
    ("contract", None),
    ("funding", None),
    ("debt_layers", None),
    ("rate_risk", None),
    ("sensitivity", None),
    ("sensitivity", "Tornado and break-evens"),
    ("grantor", "What does it cost?"),
]


def fields_in_percent(page, tab):
    workspace = example("toll-road")
    market = replace(workspace.project.market, wacc=WaccBuildUp())
    project = replace(workspace.project, market=market, contract=Contract(floor=0.7))
    lab = Dashboard(page, replace(workspace, project=project, funding=Funding(0.6, 0.06, 15)), tab)
    if page == "sensitivity":
        lab.set("Set the ranges", True)
    controls = [control for form in lab.components("form") for control in form["controls"]]
    return lab, [c for c in controls if c["unit"] == "%" and not c["disabled"]]


@pytest.mark.parametrize(("page", "tab"), PLACES)
def test_a_refusal_never_quotes_a_percentage_as_a_fraction(page, tab):
    lab, controls = fields_in_percent(page, tab)
    listeners = lab.app.session_state["inbox"].listeners
    assert controls
    for control in controls:
        listeners[control["key"]].take({"value": "-4321"})
        [message] = lab.session.drafts.pop(control["key"]).messages
        assert "43.21" not in message, message
