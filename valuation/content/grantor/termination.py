"""What the government would owe if the concession ended early."""

from dataclasses import dataclass

from valuation.checks import Floats
from valuation.content.elements import figures
from valuation.content.elements.blocks import Card, Cards, Table
from valuation.content.elements.charts import BLUE, ORANGE, TEAL, Plot, Series
from valuation.content.elements.figures import Money, exact_percent
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import paragraph
from valuation.content.grantor.signing import building_words
from valuation.financing.termination import owed_by_cause
from valuation.grantor.decision import Decision
from valuation.model.inputs.grantor import CAUSES, Cause, Grantor

CAUSE_NAMES: dict[Cause, str] = {
    "grantor_default": "Grantor's default or choice",
    "force_majeure": "Force majeure",
    "concessionaire_default": "Concessionaire's default",
}
_COLOURS = dict(zip(CAUSES, (ORANGE, BLUE, TEAL), strict=True))
_MISSED_RETURN = (
    "With demand below plan, equity's claim on the grantor's default keeps growing, because the "
    "returns that it has missed are carried forward at its planned IRR."
)


@dataclass(frozen=True)
class TerminationBlocks:
    cards: Cards
    chart: Plot
    yearly: Table


def termination_blocks(decision: Decision) -> TerminationBlocks | None:
    """None if nothing would ever be owed."""
    project = decision.project
    money = Money.of(project)
    owed = owed_by_cause(project, decision.workable_funding)
    dearest = max(owed.values(), key=max)
    if not money.shows(dearest.max()):
        return None

    years = project.years[project.past_years :]

    def peak_year(amounts: Floats) -> int:
        return years[int(amounts.argmax())]

    cards = [
        Card.amount(
            CAUSE_NAMES[cause],
            money.showing(amounts.max()),
            amounts.max(),
            f"At its peak, in {peak_year(amounts)}" if amounts.any() else "Nothing is owed",
            f"The government pays {payment_words(project.grantor, cause)}.",
        )
        for cause, amounts in owed.items()
    ]
    all_equity = "" if decision.workable_funding else "With no loans, equity pays for everything."
    is_behind_plan = project.is_running and project.demand < 1 and owed["grantor_default"][-1] > 0
    chart = Plot(
        key="termination",
        title=f"If it ended early, the government could owe up to {money.short(dearest.max())}, "
        f"in {peak_year(dearest)}",
        note=paragraph(
            f"Each year is an alternative, in its own money, with {building_words(project)}.",
            "Breakage costs and insurance are left out.",
            all_equity,
            _MISSED_RETURN if is_behind_plan else "",
        ),
        x=Scale("Year in which it ends", "year"),
        y=Scale.money("Owed", money),
        series=[
            Series(CAUSE_NAMES[cause], _COLOURS[cause], list(years), amounts)
            for cause, amounts in owed.items()
            if amounts.any()
        ],
    )
    yearly = Table(
        title="What the government would owe on termination, year by year",
        note=chart.note,
        headings=["Year", *CAUSE_NAMES.values()],
        rows=[
            [figures.year(year), *(money.finer(amounts[place]) for amounts in owed.values())]
            for place, year in enumerate(years)
        ],
        detail=True,
        unit=money.unit,
    )
    return TerminationBlocks(Cards(cards), chart, yearly)


def equity_claim(cause: Cause) -> str:
    """What equity can claim if the concession ends for this cause."""
    if cause == "grantor_default":
        return "the sum that gives equity its planned IRR"
    return "the equity that is not yet paid back"


def payment_words(grantor: Grantor, cause: Cause) -> str:
    """Such as "80% of the debt"."""
    claims = {"debt": "the debt", "equity": equity_claim(cause)}
    parts = [
        f"{exact_percent(share)} of {words}"
        for claim, words in claims.items()
        if (share := grantor.share(cause, claim))
    ]
    return figures.joined(parts) or "nothing"
