"""The two figures that lead, the published method's beside them, and what they rest on."""

from valuation.content import figures
from valuation.content.blocks import Card, Cards, Text
from valuation.content.figures import Money
from valuation.content.names import DRIVER_NAMES, HEADLINES, MEASURE_NAMES, in_sentence
from valuation.content.what_ifs import changes_from_plan, what_if_words
from valuation.model.levels import MARKET_DRIVERS, Measure
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.workspace import Workspace


def headline_cards(
    workspace: Workspace, *, brief: bool = False, plan: Project | None = None
) -> Cards:
    """Changes are measured from ``plan``, by default the workspace's own."""
    project, plan = workspace.case, plan or workspace.project
    result, money = value_project(project), Money.of(project)
    terms = ", after the contract's terms and any tax" * project.has_terms
    meanings = {
        "npv": "Net present value: revenue less costs in today's money, if every phase must be "
        f"built{terms}",
        "contract": "What the concession is worth today, if the concessionaire may stop before "
        f"any phase when demand disappoints{terms}",
    }
    changes = changes_from_plan(project, plan) if project != plan else {}

    def card(measure: Measure) -> Card:
        unit = money.unit + (f", {changes[measure]} from plan" if changes else "")
        amount = money(result.measure(measure))
        return Card(MEASURE_NAMES[measure], amount, unit, meanings[measure] * (not brief))

    return Cards(list(map(card, HEADLINES)))


def published_method(project: Project) -> Text:
    result, money = value_project(project), Money.of(project)
    lead, gap = (
        in_sentence(MEASURE_NAMES["contract"]),
        result.compound_value - result.contract_value,
    )
    parts = {
        "it judges each phase alone, as if one could be skipped, or its early works for others "
        "left out, while the rest went on": result.compound_value - result.linked_value,
        "it leaves out any floor, cap and penalty": result.linked_value - result.contract_value,
    }
    compared = f"Here it is much the same as the {lead}."
    if result.is_material(gap):
        main = max(parts, key=lambda cause: parts[cause] * gap)
        compared = (
            f"Here it is {money.words(abs(gap))} {'above' if gap > 0 else 'below'} the {lead}, "
            f"{'mainly ' * all(map(result.is_material, parts.values()))}because {main}. Rely on "
            f"the {lead}: a concessionaire must take the phases whole, in order and as signed."
        )
    return Text(
        f"The published method gives a compound value of {money.words(result.compound_value)}",
        [
            "The n-fold compound option method values each phase as a choice of its own, and adds "
            f"them up. {compared}"
        ],
    )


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
