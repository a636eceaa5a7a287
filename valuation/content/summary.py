"""The headline figures, and the conclusion in plain words."""

from valuation.content import figures
from valuation.content.blocks import Card, Cards, Text
from valuation.content.bridge import bridge_steps, steps_to_committed
from valuation.content.figures import Money
from valuation.content.terms import DRIVER_NAMES, MEASURE_NAMES, in_sentence
from valuation.content.what_ifs import changes_from_plan, headline_measures, what_if_words
from valuation.model.levels import MARKET_DRIVERS, Measure
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace


def headline_cards(workspace: Workspace, *, brief: bool = False, count: int = 4) -> Cards:
    project = workspace.case
    result, money = value_project(project), Money.of(project)
    recommended = result.prefer_linked and not project.all_revenue_is_fixed
    linked = "Recommended: one" if recommended else "One"
    meanings = {
        "npv": "Every phase built" + ", after the terms and any tax" * project.has_terms,
        "contract": "With the right to stop, and every term of the contract",
        "compound": "Each phase judged alone, with no floor, cap or penalty"
        if project.has_terms
        else "With the right to stop before each phase",
        "linked": f"{linked} decision at each gate, for all later phases",
        "flexibility": "What the right to stop adds",
    }
    changes = changes_from_plan(workspace) if workspace.what_ifs.levels else {}

    def card(measure: Measure) -> Card:
        unit = money.unit + (f", {changes[measure]} from plan" if changes else "")
        unit += ", recommended" * (brief and recommended and measure == "linked")
        amount = money(result.measure(measure))
        return Card(MEASURE_NAMES[measure], amount, unit, meanings[measure] * (not brief))

    return Cards([card(measure) for measure in headline_measures(project)[:count]])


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
        if result.contract_value > 0.01 * result.cost_pv and result.committed_value < 0:
            saving = (
                "its terms and the right to stop make"
                if project.has_band
                else "the right to stop makes"
            )
            title += f", but {saving} it worth holding"
    caveat = ", which is no reason to commit to every phase now"
    option, signed = headline_measures(project)[1], project.has_terms
    return Text(
        title,
        [
            f"If every phase is built, revenue {balance} in today's money"
            f"{', after the terms and any tax' * signed}: that is the NPV.",
            "If the concessionaire may stop before any phase when demand disappoints, "
            f"{'on the terms of the contract, ' * signed}the concession is worth "
            f"{money.words(result.measure(option))}: that is the "
            f"{in_sentence(MEASURE_NAMES[option])}{caveat * (result.npv < -small)}.",
            _main_step(project) if signed else _why_they_differ(project),
        ],
    )


def _main_step(project: Project) -> str:
    result, money = value_project(project), Money.of(project)
    gap = result.contract_value - result.npv
    if abs(gap) <= result.negligible:
        return "The two values are the same."
    steps = (step for step in bridge_steps(project) if not step.total)
    return (
        f"It is {money.words(abs(gap))} {'above' if gap > 0 else 'below'} the NPV, mainly because "
        f"{max(steps, key=lambda step: step.amount * gap).cause}."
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
