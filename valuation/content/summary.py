"""The headline figures, and the conclusion in plain words."""

from valuation.content import figures
from valuation.content.blocks import Card, Cards, Text
from valuation.content.bridge import steps_to_committed
from valuation.content.figures import Money
from valuation.content.terms import DRIVER_NAMES, MEASURE_NAMES, in_sentence
from valuation.content.what_ifs import changes_from_plan, what_if_words
from valuation.model.cases import MARKET_DRIVERS
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace


def headline_cards(workspace: Workspace, *, brief: bool = False, count: int = 4) -> Cards:
    project = workspace.case
    result, money = value_project(project), Money.of(project)
    recommended = result.prefer_linked and not project.all_revenue_is_fixed
    linked = "Recommended: one" if recommended else "One"
    rows = (
        (result.npv, "Every phase built"),
        (result.compound_value, "With the right to stop before each phase"),
        (result.linked_value, f"{linked} decision at each gate, for all later phases"),
        (result.flexibility, "What the right to stop adds"),
    )
    units = [money.unit] * len(rows)
    if workspace.what_ifs.levels:
        units = [
            f"{money.unit}, {change} from plan" for change in changes_from_plan(workspace).values()
        ]
    units[2] += ", recommended" * (brief and recommended)
    return Cards(
        [
            Card(name, money(amount), unit, meaning * (not brief))
            for name, unit, (amount, meaning) in zip(
                MEASURE_NAMES.values(), units, rows, strict=True
            )
        ][:count]
    )


def conclusion(workspace: Workspace) -> Text:
    project = workspace.case
    basis = "In this what-if" if workspace.what_ifs.levels else "As planned"
    result, money = value_project(project), Money.of(project)
    small = result.negligible
    if abs(result.npv) <= small:
        title, balance = f"{basis}, the concession just breaks even", "just covers costs"
    elif result.npv > 0:
        title = f"{basis}, the concession earns more than it costs"
        balance = f"exceeds costs by {money.words(result.npv)}"
    else:
        title = f"{basis}, the concession loses money"
        balance = f"falls short of costs by {money.words(-result.npv)}"
        # Any option is worth something, so only a worth that matters changes the headline.
        if result.linked_value > 0.01 * result.cost_pv and result.committed_value < 0:
            title += ", but the right to stop makes it worth holding"
    caveat = ", which is no reason to commit to every phase now"
    return Text(
        title,
        [
            f"If every phase is built, revenue {balance} in today's money: that is the NPV.",
            "If the concessionaire may stop before any phase when demand disappoints, the "
            f"concession is worth {money.words(result.compound_value)}: that is the compound "
            f"value{caveat * (result.npv < -small)}.",
            _why_they_differ(project),
        ],
    )


def _why_they_differ(project: Project) -> str:
    """Readers expect the NPV and the flexibility to add up to the compound value."""
    result, money = value_project(project), Money.of(project)
    adds = f"The right to stop adds {money.words(result.flexibility)}"
    gap = result.committed_value - result.npv
    if abs(gap) <= result.negligible:
        return f"{adds}, which is the whole difference between the two."
    main = max(steps_to_committed(project), key=lambda step: step.amount * gap)
    rest = "and another {} is added" if gap > 0 else "but {} comes off"
    return f"{adds} to the NPV, {rest.format(money.words(abs(gap)))}, mainly because {main.cause}."


def market_line(project: Project) -> str:
    market = project.market
    return ", ".join(
        f"{in_sentence(DRIVER_NAMES[driver])} {figures.percent(market.headline(driver))}"
        + (" over 10 years" if market.varies(driver) else "")
        for driver in MARKET_DRIVERS
        if driver != "payout" or market.payout != 0
    )


def basis_line(workspace: Workspace) -> str:
    project = workspace.project
    what_ifs = what_if_words(project, workspace.what_ifs)
    return (
        f"{figures.counted(len(project.phases), 'phase')}, {project.first_year} to "
        f"{project.years[-1]}, valued in {project.valuation_year}; {market_line(project)}."
        + f" What if: {what_ifs}."
        * bool(what_ifs)
    )
