"""Who pays, and value for money: check values from a fine grid, and plain simulated paths."""

from dataclasses import replace

import numpy as np
import pytest

from tests.builders import HOSPITAL, deal_with_works, ramping_road, two_phase_deal, with_market
from tests.model import staged_reference
from valuation import (
    Contract,
    Grantor,
    InputError,
    Tax,
    build_rules,
    government_side,
    load_project,
    value_for_money,
    value_project,
)
from valuation.grantor.decision import Decision
from valuation.model.engine.what_ifs import apply_what_ifs
from valuation.model.inputs.what_ifs import WhatIfs

SIGNED = with_market(
    two_phase_deal(penalty=60, contract=Contract(0.7, 1.2, 0.5, 10, 0.05, 0.2), tax=Tax(0.2, 5)),
    forecast_error=0.25,
)
CITY = Grantor(0.6, tax_share=0, rate=0.05, capital_overrun=0.25, running_overrun=0.1)


def size(project):
    result = value_project(project)
    return result.revenue_pv + result.cost_pv


@pytest.mark.parametrize(
    ("project", "amounts", "saving", "overruns"),
    [
        (two_phase_deal(), (1730.1, 0, 0, 1730.1, 1195.6, 345.7), -188.84, (0.2705, 0.6865)),
        (
            two_phase_deal(fixed=(30, 30)),
            (2116.8, 584.2, 0, 2701.0, 1565.2, 591.9),
            -543.94,
            (0.6045, 1.1132),
        ),
        (
            replace(SIGNED, grantor=Grantor(fee_share=1)),
            (0, 2258.7, 333.6, 1925.0, 1450.1, 307.6),
            -167.37,
            (0.1994, 0.5027),
        ),
        (
            replace(SIGNED, grantor=CITY),
            (736.9, 1324.9, 170.9, 1890.9, 1652.0, 231.0),
            -7.94,
            (0.2595, 0.5102),
        ),
    ],
)
def test_the_check_values(project, amounts, saving, overruns):
    side = government_side(project, paths=1000)
    found = value_for_money(project)
    decision = Decision(project, None)
    paid, received = decision.government_pays, decision.government_receives
    own = side.users_pay, paid, received, side.public_cost, found.public_delivery, found.allowance
    assert own == pytest.approx(amounts, rel=1e-3)
    assert (side.net_receipts, found.public_cost) == pytest.approx((received - paid, own[3]))
    assert found.saving == pytest.approx(saving, abs=0.02)
    break_evens = found.break_even_overrun, found.break_even_overrun_without_allowance
    assert break_evens == pytest.approx(overruns, abs=5e-4)


def test_the_dearest_year_of_the_check_values():
    decision = Decision(replace(SIGNED, grantor=Grantor(fee_share=1)), None)
    assert (decision.dearest_year, decision.payments.max()) == pytest.approx((12, 205.0), abs=0.05)


@pytest.mark.parametrize("seed", range(12))
def test_by_default_the_saving_is_minus_the_staged_value(seed):
    plan = replace(deal_with_works(seed), grantor=Grantor(seed % 3 / 2, seed % 2))
    project = apply_what_ifs(plan, WhatIfs(demand=0.1 * (seed % 4 - 1), late_opening=seed % 2))
    staged = value_project(project).staged_value
    assert value_for_money(project).saving == pytest.approx(-staged, abs=1e-7 * size(project))


def test_the_grantor_s_inputs_change_none_of_the_concessionaire_s_values():
    changed = value_project(replace(SIGNED, grantor=replace(CITY, budget=1, comparison_rate=0.2)))
    assert replace(changed, project=SIGNED) == value_project(SIGNED)


@pytest.mark.parametrize("committed", [False, True])
@pytest.mark.parametrize("seed", range(9))
def test_every_amount_is_that_of_plain_paths(seed, committed):
    # Each path's own tax is not the approximate one, so this government gets none.
    grantor = Grantor(0.7, 0.4, 0, 0.03, 0.07, capital_overrun=0.2, running_overrun=0.1)
    plan = replace(deal_with_works(seed), grantor=grantor)
    demand = (1.0, 1.2, 0.9)[seed // 3]
    highest = Decision(plan, None).payments_with_every_phase.max()
    plan = replace(plan, grantor=replace(grantor, budget=0.9 * highest, budget_growth=0.005))
    project = apply_what_ifs(plan, WhatIfs(demand=demand - 1))
    rules = None if committed else build_rules(project)
    count = 20_000
    paths = staged_reference.follow(replace(plan, tax=None), rules, count, demand=demand).amounts
    years = np.arange(paths["sales"].shape[1])
    items = {"fees": 0.7 * paths["sales"], "availability": 0.4 * paths["fixed_revenue"]}
    paid = sum(items.values()) + paths["grant"] + paths["guarantee"]
    users = 0.3 * paths["sales"] + 0.6 * paths["fixed_revenue"]
    cost = users + paid - paths["royalty"] - paths["shared"] - paths["penalties"]
    delivery = 1.2 * paths["capital"] + 1.1 * paths["running"]

    def is_the_mean(found, amounts):
        errors = 4.5 * amounts.std(axis=0) / count**0.5 + 3e-5 * size(project)
        return (np.abs(found - amounts.mean(axis=0)) <= errors).all()

    side = government_side(project, committed=committed)
    for item, amounts in items.items():
        assert is_the_mean(side.yearly[item], amounts), item
    assert is_the_mean(side.users_pay, users @ 1.03**-years)
    assert is_the_mean(side.public_cost, cost @ 1.03**-years)
    low, high = np.quantile(paid, [0.942, 0.958], axis=0)
    bad_case = side.yearly["payments_bad_case"]
    assert ((low - 1e-9 <= bad_case) & (bad_case <= high + 1e-9)).all()
    over = (paid > plan.grantor.budget * 1.005**years).any(axis=1).mean()
    assert side.chance_over_budget == pytest.approx(over, abs=0.015)
    if not committed:
        found = value_for_money(project)
        assert is_the_mean(found.public_delivery, delivery @ 1.03**-years)
        assert is_the_mean(found.saving, (delivery - cost) @ 1.07**-years)


def test_the_tax_share_scales_the_tax_alone():
    whole = government_side(SIGNED, paths=1000).present_values
    part = government_side(replace(SIGNED, grantor=Grantor(tax_share=0.3)), paths=1000)
    assert part.present_values == pytest.approx(whole | {"tax": 0.3 * whole["tax"]})


@pytest.mark.parametrize(
    "project", [replace(SIGNED, grantor=CITY), load_project("sewer-two-phase")]
)
def test_the_break_even_overrun_leaves_no_saving(project):
    """The published sewer has no capital lines, so its overrun is of all costs."""
    found = value_for_money(project)

    def at(overrun):
        grantor = replace(project.grantor, capital_overrun=overrun)
        return value_for_money(replace(project, grantor=grantor))

    assert at(found.break_even_overrun).saving == pytest.approx(0, abs=1e-9 * size(project))
    unpriced = at(found.break_even_overrun_without_allowance)
    assert unpriced.public_delivery == pytest.approx(unpriced.public_cost)


def test_a_project_that_is_never_built_has_no_break_even_overrun():
    found = value_for_money(ramping_road())
    assert (found.public_cost, found.break_even_overrun) == (0, None)


def test_the_government_pays_fixed_revenue_by_default():
    side = government_side(HOSPITAL, paths=1000, committed=True)
    fixed = HOSPITAL.flows.fixed_revenue.sum(axis=0)
    assert side.table.availability.loc[2027:].tolist() == pytest.approx(fixed)
    assert side.chance_over_budget is None


def test_the_budget_is_tested_with_every_phase_built_and_before_receipts():
    project = two_phase_deal(contract=Contract(royalty=0.1), grantor=Grantor(1, budget=205))
    decision = Decision(project, None)
    assert decision.payments.max() < 205  # the second phase is often dropped
    assert decision.years_over_budget == list(range(7, 21))  # 120 + 90
    rising = replace(project, grantor=Grantor(1, budget=200, budget_growth=0.005))
    assert Decision(rising, None).years_over_budget == [7, 8, 9]  # 200 × 1.005^10 is 210.2


def test_with_curves_the_two_rates_follow_them_unless_they_are_set():
    project = next(p for p in map(deal_with_works, range(20)) if p.market.varies("rate"))
    side = government_side(replace(project, grantor=Grantor(1)), paths=1000)
    years = np.arange(len(side.years))
    risk_free = np.exp(-project.market.zero_rates(years) * years)
    assert side.present_values["fees"] == pytest.approx(side.yearly["fees"] @ risk_free)
    at_own_rate = replace(project, grantor=Grantor(rate=0.05, comparison_rate=0.05))
    assert value_for_money(at_own_rate).allowance == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("fee_share", 1.5, "share of the tariff .* between 0% and 100%"),
        ("payment_share", -0.1, "share of fixed revenue"),
        ("tax_share", "all", "share of the income tax .* must be a number"),
        ("rate", 5, "grantor's discount rate must be between"),
        ("comparison_rate", float("nan"), "comparison rate must be a number"),
        ("budget", -1, "The budget cannot be negative"),
        ("budget_growth", 2, "budget's growth"),
        ("capital_overrun", 25, "capital overrun"),
        ("running_overrun", None, "running overrun is empty"),
        ("concessionaire_default_debt", 80, "debt that is paid on the concessionaire's default"),
        ("force_majeure_equity", -1, "equity that is paid on force majeure"),
    ],
)
def test_an_impossible_input_is_named(field, value, message):
    with pytest.raises(InputError, match=message):
        Grantor(**{field: value})


def test_arguments_of_the_wrong_kind_are_refused():
    with pytest.raises(InputError, match="grantor must be a Grantor"):
        replace(SIGNED, grantor=None)
    with pytest.raises(InputError, match="funding must be a Funding or None"):
        value_for_money(SIGNED, 0.7)
