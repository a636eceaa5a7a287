"""No sentence of the verdict may contradict a figure. Each is read back, and checked."""

import re
from dataclasses import replace
from itertools import pairwise

import pytest

from tests.builders import (
    HOSPITAL,
    RISKY_ROAD,
    SURE_PROFIT,
    deal_with_works,
    random_project,
    staged_project,
    two_phase_deal,
    uncertain_deal,
    with_market,
    with_timing,
)
from tests.content.test_wording import ROAD, THREE
from tests.model import reference
from valuation import Contract, government_side, outcomes, value_project
from valuation.content.answer import summary
from valuation.content.answer.road_map import road_map
from valuation.content.answer.verdict import verdict_block, verdict_in_full
from valuation.content.elements import figures
from valuation.content.method import published
from valuation.content.value import bridge, decisions
from valuation.files.saved.examples import example
from valuation.model.decisions.rules import best_gates
from valuation.model.inputs.what_ifs import WhatIfs
from valuation.model.sensitivity.switching_values import marginal_moves
from valuation.workspace import Workspace

NUMBER = r"(−?\d[\d,]*(?:\.\d+)?)"


def read(pattern, text):
    """The number at the # of the pattern, or None if there is no such sentence."""
    found = re.search(pattern.replace("#", NUMBER), text)
    if not found:
        return None
    return float(found[1].replace(",", "").replace("−", "-"))


def in_full(workspace):
    return verdict_in_full(workspace).replace("\xa0", " ")


def about(value, decimals):
    return pytest.approx(value, abs=0.5001 * 10**-decimals)


@pytest.mark.parametrize(
    "workspace",
    [
        *(Workspace(random_project(seed)) for seed in range(100, 220)),
        *(Workspace(uncertain_deal(seed)) for seed in range(100, 125)),
        *(Workspace(uncertain_deal(s), WhatIfs(demand=-0.3, capital=0.5)) for s in range(125, 140)),
        *(Workspace(deal_with_works(seed)) for seed in range(1, 60, 3)),
    ],
    ids=lambda workspace: workspace.project.name,
)
def test_no_sentence_contradicts_a_figure(workspace):
    project = workspace.case
    text = verdict_block(workspace)
    if not project.flows_by_kind.any():
        assert "nothing to decide" in text.title
        return
    said = in_full(workspace)
    result = value_project(project)
    gates = best_gates(project, "staged")
    digits = figures.Money.of(project).decimals
    table = decisions.phases_table(workspace)
    visible = 0.5 * 10**-digits
    npv, value, risk, compound = (c.figure.value for c in summary.headline_cards(workspace).cards)
    assert (npv, value, compound) == (result.npv, result.staged_value, result.compound_value)

    def column(heading):
        place = next(n for n, name in enumerate(table.headings) if name.startswith(heading))
        return [row[place] for row in table.rows]

    demand = 1 + workspace.what_ifs.demand
    chances = [cell.value for cell in column("Chance of building")]
    stops = any(low <= demand <= high for low, high in gates[0].stops) or value < 0
    assert ("do not go ahead" in text.title.lower()) == stops
    assert ("better than starting" in said or "Do not sign" in said) == stops
    assert ("in stages" in text.title) == (not stops and min(chances) <= 0.9 * chances[0])
    mean = outcomes(project).mean
    loses = not stops and mean < -result.negligible
    assert read("the average outcome is #", said) == (about(mean, digits) if loses else None)
    assert not (loses and "pays on average" in said)
    assert ("marginal" in text.title) == ("It is marginal" in said)
    assert ("marginal" in text.title) == (bool(marginal_moves(project)) or loses)
    if (dropped := read("is dropped is #%", said)) is not None:
        assert dropped >= 10
        assert dropped == about(100 * (1 - min(chances) / chances[0]), 1)

    given = column("Chance, given")
    bars = column("Build if")
    for k, gate in enumerate(gates):
        rule = f"{gate.phase}(?:,|[^.]* demand at the gate is (?:at least|below)) #%"
        if (bar := read(rule, said)) is not None:
            assert bar == about(100 * gate.stop_below, 1)
            assert bar == read("#%", bars[k])
        elif re.search(
            rf"Decide on {gate.phase} in {gate.year}, and build it[ infromt\d]*\.", said
        ):
            assert not gate.stops or given[k].value > 0.99
        if f"Do not build {gate.phase}" in said:
            assert chances[k] == 0
    for before, k in pairwise(reference.gate_groups(workspace.project)[0]):
        if chances[before] > 1e-6:
            assert given[k].value * chances[before] == pytest.approx(chances[k])

    assert ("goes ahead anyway" in said) == stops
    if not stops:  # a path that never starts loses only if it pays a penalty
        unstarted_losses = (1 - chances[0]) * bool(project.phases[0].stop_penalty)
        from_today = risk * chances[0] + unstarted_losses
        assert from_today == pytest.approx(outcomes(project).chance_of_loss, abs=0.01)
    assert read("chance of a loss is (?:under |over )?#%", said) == pytest.approx(100 * risk, abs=1)
    assert ("more likely than not" in text.title) == (not stops and risk > 0.505)

    assert ("NPV is positive" in said) == (stops and npv > visible)
    case = "in this what-if" if workspace.what_ifs.levels else "on plan"
    loss = read(f"every phase {case} loses #", said)
    assert loss == (about(-npv, digits) if not stops and npv < -visible else None)
    worth = read("makes waiting worth #", said)
    assert worth == (about(value, digits) if stops and value > visible else None)
    assert (f"Look again in {gates[0].year}" in said) == (worth is not None)
    unsigned = read("Do not sign: even the best choices lose #", said)
    assert unsigned == (about(-value, digits) if value < 0 else None)
    assert ("If it is already signed" in said) == (value < 0)

    assert ("The government can expect" in said) == project.involves_government
    if project.involves_government:
        paid, received = (read(f"to {verb} #", said) or 0 for verb in ("pay", "receive"))
        net = government_side(project, paths=1000, committed=stops).net_receipts
        assert received - paid == pytest.approx(net, abs=10**-digits)

    worth = read("It is worth #", text.sentence)
    assert (worth is None) == stops
    if worth:
        thousands = {"k": 1e3, "m": 1e6}.get(re.search(r"worth [\d.]+(.)", text.sentence)[1], 1)
        assert worth * thousands == pytest.approx(value, rel=0.005)
    assert ("thanks to" in text.sentence) == (not stops and not loses and npv < -visible)
    for lane, gate in zip(road_map(workspace).lanes, gates, strict=True):
        assert read("#%", lane.label) == pytest.approx(100 * gate.chance, abs=1)
        assert lane.gate == gate.year
        if (bar := read("≥ #%", lane.caption)) is not None:
            assert bar == about(100 * gate.stop_below, 0)

    for steps, end, rounding in (
        (bridge.bridge_steps(project), value, 0),
        (published.compound_steps(project), result.contract_value, 7 * visible),
    ):
        total = npv + sum(step.amount for step in steps if not step.total)
        assert total == pytest.approx(end, abs=result.negligible + rounding)
        assert steps[-1].amount == pytest.approx(end, abs=3 * visible)


@pytest.mark.parametrize(
    ("workspace", "expected"),
    [
        (Workspace(SURE_PROFIT), "Go ahead. The first gate commits 100 of capital; 200 waits"),
        (Workspace(HOSPITAL), "would commit 200 of capital"),
        (Workspace(HOSPITAL), "If it goes ahead anyway, the chance of a loss is"),
        (Workspace(RISKY_ROAD), "Go ahead, but a loss is more likely than not"),
        (Workspace(RISKY_ROAD), "300 of capital; none waits"),
        (Workspace(RISKY_ROAD), "an opening 2 years late"),
        (Workspace(two_phase_deal(gates=(1, 1))), "commits 1,200 of capital; none waits"),
        (Workspace(two_phase_deal(revenue=(150, 40))), "commits 700 of capital; 500 waits"),
        (Workspace(two_phase_deal(revenue=(190, 0))), "with it 500 that cannot be avoided later"),
        (Workspace(THREE), "Decide on Phase 2 in 2014, and build it unless"),
        (Workspace(ROAD), "Decide on Main line in 2027, and build it from 2028 to 2030 only if"),
        (Workspace(ROAD), "Once it has started, the chance of a loss is 65%"),
        (Workspace(ROAD), "but phases that would lose money need not be built"),
        (Workspace(ROAD, WhatIfs(demand=-0.15)), "do not go ahead, but it is marginal"),
        (Workspace(ROAD, WhatIfs(demand=-0.3)), "Look again in 2027, and build Main line only if"),
        (Workspace(staged_project(6)), "; District 6, "),
        (Workspace(two_phase_deal(revenue=(100, 60), penalty=600)), "already signed, start: that"),
        (Workspace(two_phase_deal(revenue=(60, 60), penalty=50)), "signed, stop and pay the pen"),
        (
            Workspace(with_market(two_phase_deal(revenue=(102, 60), penalty=50), volatility=0.2)),
            "which is less than the penalty for stopping",
        ),
        (
            Workspace(replace(RISKY_ROAD, contract=Contract(cap=1))),
            "The NPV is positive, but the cap takes revenue",
        ),
        (
            Workspace(with_timing(two_phase_deal(revenue=(150, 0)), unavoidable=[False])),
            "Do not build Phase 2",
        ),
        (Workspace(two_phase_deal(), WhatIfs(demand=-1)), "without demand it cannot pay"),
        (Workspace(two_phase_deal(), WhatIfs(delay=19)), "This what-if leaves no cash flows"),
        (example("water-supply"), "times the debt payments, and lenders ask for 1.20"),
        (
            replace(example("water-supply"), what_ifs=WhatIfs(tariff=-0.1)),
            "in 2036 is 1.05 times",
        ),
    ],
)
def test_the_verdict_gives_its_reasons(workspace, expected):
    assert expected in in_full(workspace)
