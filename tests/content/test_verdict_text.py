"""No sentence of the verdict may contradict a figure. Each is read back, and checked."""

import re
from dataclasses import replace

import pytest

from tests.builders import random_deal, random_project, staged_project, two_phase_deal
from tests.content.test_wording import ROAD, THREE, TWO, words
from valuation import government_side, value_project
from valuation.content import bridge, decisions, figures, summary
from valuation.content.verdict import verdict_text
from valuation.files.saved.examples import example
from valuation.model.overturns import marginal_moves
from valuation.model.policy import best_gates
from valuation.model.what_ifs import WhatIfs
from valuation.workspace import Workspace

NUMBER = r"(−?\d[\d,]*(?:\.\d+)?)"


def read(pattern, text):
    """The number at the # of the pattern, or None if there is no such sentence."""
    found = re.search(pattern.replace("#", NUMBER), text)
    return found and float(found[1].replace(",", "").replace("−", "-"))


def about(value, decimals):
    return pytest.approx(value, abs=0.5001 * 10**-decimals)


@pytest.mark.parametrize(
    "workspace",
    [
        *(Workspace(random_project(seed)) for seed in range(100, 220)),
        *(Workspace(random_deal(seed)) for seed in range(100, 125)),
        *(Workspace(random_deal(s), WhatIfs(demand=-0.3, capital=0.5)) for s in range(125, 140)),
    ],
    ids=lambda workspace: workspace.project.name,
)
def test_no_sentence_contradicts_a_figure(workspace):
    project, text = workspace.case, verdict_text(workspace)
    if not project.flows_by_kind.any():
        assert "nothing to decide" in text.title
        return
    said, result, gates = words(text), value_project(project), best_gates(project)
    digits, rows = figures.Money.of(project).decimals, decisions.phases_table(workspace).rows
    visible = max(0.5 * 10**-digits, result.negligible)
    npv, value = (card.figure.value for card in summary.headline_cards(workspace).cards)
    assert (npv, value) == (result.npv, result.contract_value)

    demand, chances = 1 + workspace.what_ifs.demand, [row[3].value for row in rows]
    stops = any(low <= demand <= high for low, high in gates[0].stops)
    assert ("do not go ahead" in text.title.lower()) == stops == ("better than starting" in said)
    assert ("in stages" in text.title) == (not stops and chances[-1] <= 0.9 * chances[0])
    assert ("marginal" in text.title) == ("It is marginal" in said)
    assert ("marginal" in text.title) == bool(marginal_moves(project))
    if (dropped := read("is dropped is #%", said)) is not None:
        assert dropped >= 10
        assert dropped == about(100 * (1 - chances[-1] / chances[0]), 1)

    for k, (gate, row) in enumerate(zip(gates, rows, strict=True)):
        rule = f"{gate.phase}(?:,| only if demand in {gate.year} is at least| in .{{27}} below) #%"
        if (bar := read(rule, said)) is not None:
            assert bar == about(100 * gate.stop_below, 1)
            assert bar == read("#%", row[2])
        elif f"uild {gate.phase} in {gate.year}." in said:
            assert not gate.stops or row[4].value > 0.99
        if f"Do not build {gate.phase}" in said:
            assert chances[k] == 0
        if k and chances[k - 1] > 1e-6:
            assert row[4].value * chances[k - 1] == pytest.approx(chances[k])

    assert ("NPV is positive" in said) == (stops and npv > visible)
    loss = read("come what may, loses #", said)
    assert loss == (about(-npv, digits) if not stops and npv < -visible else None)
    gap = read("The NPV is # above", said)
    assert gap == (about(npv - value, digits) if npv - value > visible else None)
    worth = read("is still worth #", said)
    assert worth == (about(value, digits) if stops and value > visible else None)
    assert ("walking away is not free" in said) == (not stops and value < -visible)
    if value < -visible:
        assert project.phases[0].stop_penalty
    if worth:
        assert gates[0].chance > 0

    assert ("The government can expect" in said) == project.has_terms
    if project.has_terms:
        paid, received = (read(f"to {verb} #", said) or 0 for verb in ("pay", "receive"))
        net = government_side(project, paths=1000).net_receipts
        assert received - paid == pytest.approx(net, abs=10**-digits)

    steps = bridge.bridge_steps(project)
    total = npv + sum(step.amount for step in steps if not step.total)
    assert total == pytest.approx(value, abs=result.negligible)
    published = words(summary.published_method(project))
    assert read("compound value of #", published) == about(result.compound_value, digits)
    if (apart := read("Here it is # ", published)) is not None:
        signed = apart if " above " in published else -apart
        assert signed == about(result.compound_value - value, digits)


@pytest.mark.parametrize(
    ("workspace", "expected"),
    [
        (Workspace(TWO), "NPV is NT$ 48,187 thousand above the value with the right to stop, main"),
        (Workspace(THREE), "Go ahead Build Phase 1 in 2011. Then build Phase 2 in 2019, unless"),
        (Workspace(ROAD), "mainly because phases that would lose money need not be built"),
        (Workspace(ROAD, WhatIfs(demand=-0.15)), "do not go ahead, but it is marginal"),
        (Workspace(ROAD, WhatIfs(demand=-0.3)), "That is no reason to commit now"),
        (Workspace(staged_project(6)), "; District 6, "),
        (
            Workspace(two_phase_deal(revenue=(100, 60), penalty=600)),
            "Starting is still better than stopping, mainly because stopping carries a penalty",
        ),
        (Workspace(two_phase_deal(revenue=(90, 70), penalty=300)), "because stopping carries a"),
        (Workspace(two_phase_deal(revenue=(90, 70), penalty=2000)), "stop, mainly because the rig"),
        (Workspace(random_project(1012)), "Do not build P4"),
        (Workspace(two_phase_deal(), WhatIfs(demand=-1)), "without demand it cannot pay"),
        (Workspace(two_phase_deal(), WhatIfs(delay=19)), "This what-if leaves no cash flows"),
        (Workspace(two_phase_deal(revenue=(0, 0), fixed=(130, 87))), "stages” with tariffs 1."),
        (example("water-supply"), "meets the lenders' cover in every year"),
        (replace(example("water-supply"), what_ifs=WhatIfs(tariff=-0.1)), "misses the lenders'"),
    ],
)
def test_the_verdict_gives_its_reasons(workspace, expected):
    assert expected in words(verdict_text(workspace))


def test_the_published_method_is_explained_only_when_it_differs():
    assert "much the same" in words(summary.published_method(THREE))
    assert "because it judges each phase alone" in words(summary.published_method(ROAD))
    water = example("water-supply").project
    assert "leaves out any floor, cap and penalty" in words(summary.published_method(water))


@pytest.mark.parametrize(
    ("value", "mark", "shown"), [(1.0004, 1, "100.04%"), (0.0503, 0.05, "5.03%"), (1, 1, "100.0%")]
)
def test_rounding_does_not_land_on_the_level_that_decides(value, mark, shown):
    assert figures.percent_beside(value, mark) == shown
