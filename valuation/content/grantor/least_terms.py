"""The least terms that work: their table, the cost against the floor, and the brief's sentence."""

import math
from dataclasses import dataclass, replace
from itertools import compress

from valuation.checks import InputError
from valuation.content.answer.road_map import whole_chance
from valuation.content.contract.rebalancing import remedy_sentence
from valuation.content.elements.blocks import Block, Table, Text
from valuation.content.elements.charts import BLUE, GREY, ORANGE, Plot, Series
from valuation.content.elements.figures import Money, counted, from_plan, joined, percent
from valuation.content.elements.names import DRIVER_NAMES, in_sentence, level_text
from valuation.content.elements.scales import Scale
from valuation.content.elements.sentences import capitalised, paragraph
from valuation.content.financing.bid import tariff_name, tariff_text
from valuation.content.financing.lenders import cover_finding
from valuation.content.grantor.bids import OTHER_YEARS, cost_meaning, cost_unit
from valuation.content.grantor.cost import USERS_PAY
from valuation.content.grantor.signing import left_out
from valuation.content.grantor.value_for_money import comparison_words
from valuation.financing.lenders import lenders_cover
from valuation.financing.workable import (
    AS_CHEAP,
    Answer,
    Deal,
    Instrument,
    Offer,
    Requirement,
)
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import current_level
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace
from valuation.workspace.least_terms import TermsRow, can_act, deal_in, terms_rows

_AS_NOW = "The terms as they are"
_RECEIPTS = "It receives"
_BAD_CASE = "Its bad case"
_SINGLE_TERMS: tuple[Driver, ...] = ("capital_grant", "floor", "royalty", "length")
_LESS_DEBT = "Less debt usually raises the WACC, which is not allowed for here."


@dataclass(frozen=True)
class TermsBlocks:
    """``instruments`` has, by its first cell, that of each row of the table that can be applied.

    A running concession has no table, and ``failures`` says why.
    """

    table: Table | None
    failures: Text | None
    instruments: dict[str, Instrument]


def terms_blocks(workspace: Workspace) -> TermsBlocks:
    """One table, from the terms that are cheapest for the public."""
    if reason := left_out(workspace.project, "The least terms that work"):
        return TermsBlocks(None, reason, {})
    deal = deal_in(workspace)
    current, *answers = terms_rows(workspace)
    money = Money.of(deal.case)
    rows = [*answers, current]
    if not deal.fails:  # it is then one of the terms that work
        rows.sort(key=lambda row: row.cost)
    names = [_row_name(deal, row) for row in rows]
    columns = _columns(rows, money)
    table = Table(
        title=_title(deal, current, answers, money),
        note=paragraph(
            "Each row changes only what it names, to the least generous level at which the whole "
            "project pays, a bidder would sign and any lenders would lend.",
            cost_meaning(deal.plan),
            "The government's bad case is exceeded one time in twenty." * (_BAD_CASE in columns),
            "The last two columns give the concessionaire's staged value, and the chance that it "
            "would choose to build every phase.",
            _LESS_DEBT * any(row.offer.gearing is not None for row in answers),
        ),
        headings=["Terms", *columns],
        rows=[list(cells) for cells in zip(names, *columns.values(), strict=True)],
        strong=[rows.index(current)],
        unit=cost_unit(deal.case),
    )
    named = zip(names, rows, strict=True)
    instruments = {name: row.instrument for name, row in named if row.instrument}
    return TermsBlocks(table, _failures(deal), instruments)


def terms_slide(workspace: Workspace) -> list[Block]:
    """The table with the columns and the note that fit a slide, unless the loans do not fit."""
    if workspace.funding and not workspace.workable_funding:
        return []
    blocks = terms_blocks(workspace)
    table = blocks.table
    if table is None:
        return []
    is_kept = [heading not in (_RECEIPTS, OTHER_YEARS) for heading in table.headings]
    headings, *rows = (list(compress(cells, is_kept)) for cells in (table.headings, *table.rows))
    note = paragraph(
        "Each row is the least generous level that works.",
        "Its cost allows for receipts and for any difference in length." * (not all(is_kept)),
        *(blocks.failures.paragraphs if blocks.failures else []),
        _LESS_DEBT * (_LESS_DEBT in table.note),
    )
    return [replace(table, headings=headings, rows=rows, note=note)]


def _columns(rows: list[TermsRow], money: Money) -> dict[str, list[str]]:
    """An amount that is zero in every row has no column, and nor has a bad case with no risk."""
    pays = [row.costs.government_pays[0] for row in rows]
    amounts = {
        USERS_PAY: [row.costs.users_pay[0] for row in rows],
        "Government pays": pays,
        _BAD_CASE: [row.bad_case for row in rows],
        _RECEIPTS: [row.costs.government_receives[0] for row in rows],
        OTHER_YEARS: [row.costs.other_years[0] for row in rows],
    }
    if not any(money.shows(row.bad_case - paid) for row, paid in zip(rows, pays, strict=True)):
        del amounts[_BAD_CASE]
    parts = {name: own for name, own in amounts.items() if any(map(money.shows, own))}
    return {
        "Cost to the public": [money(row.cost) for row in rows],
        **{
            name: [money(amount, signed=name == OTHER_YEARS) for amount in own]
            for name, own in parts.items()
        },
        "Concessionaire keeps": [money(row.staged_value) for row in rows],
        "Every phase is built": [whole_chance(row.chance) for row in rows],
    }


def offer_words(deal: Deal, offer: Offer) -> str:
    """Such as "revenue floor 70% and tariff +2.59%"."""
    parts = [
        _term_words(deal, term, getattr(offer, term))
        for term in _SINGLE_TERMS
        if getattr(offer, term) is not None
    ]
    if offer.tariff is not None:
        parts.append(tariff_text(deal.plan, offer.tariff))
    if offer.gearing is not None:
        parts.append(f"gearing {percent(offer.gearing)}" if offer.gearing else "no debt")
    return joined(parts)


def _term_words(deal: Deal, term: Driver, level: float) -> str:
    name = in_sentence(DRIVER_NAMES[term])
    words = f"{name} {level_text(term, level)}" if level else f"no {name}"
    now = current_level(deal.plan, term)
    return f"{words} (from {level_text(term, now, with_years=False)})" if now else words


def _row_name(deal: Deal, row: TermsRow) -> str:
    name = capitalised(offer_words(deal, row.offer)) if row.instrument else _AS_NOW
    return f"{name}, over budget" if row.is_over_budget else name


def _title(deal: Deal, current: TermsRow, answers: list[TermsRow], money: Money) -> str:
    if deal.fails:
        fault = capitalised(_fault_words(deal, Offer(), deal.fails, in_full=False))
        if not answers:
            return f"{fault}, and none of these terms puts that right"
        least = money.short(answers[0].cost)
        return f"{fault}: the cheapest terms that work cost the public {least}"
    saving = current.cost - answers[0].cost if answers else 0.0
    if saving > 0 and money.shows(saving):
        return f"The terms work, but less generous ones would save the public {money.short(saving)}"
    return "The terms work, and none of these would cost the public less"


def _unpaid_words(deal: Deal) -> str:
    has_later_phases = len(staging_of(deal.plan).gated) > 1
    return f"{'building every phase' if has_later_phases else 'the project'} would not pay"


def _fault_words(deal: Deal, offer: Offer, fails: Requirement, *, in_full: bool) -> str:
    if fails != "lenders":
        return "no bidder would sign" if fails == "bidder" else _unpaid_words(deal)
    funding = deal.funding_on(offer)
    if in_full and funding:
        cover = lenders_cover(deal.case_on(offer), funding)
        if not cover.is_met:
            return in_sentence(cover_finding(cover, deal.plan))
    return "lenders would not lend"


def _failures(deal: Deal) -> Text | None:
    """For a deal that does not work, the test that fails at the far end of each useless term."""
    if not deal.fails:
        return None
    failed: dict[Instrument, Answer] = {
        instrument: answer
        for instrument, answer in deal.answers.items()
        if not answer.works
        and can_act(deal.plan, instrument)
        and (instrument != "royalty" or current_level(deal.plan, "royalty"))
    }
    ends_by_fault: dict[str, list[str]] = {}
    for answer in failed.values():
        if answer.requirement:
            fault = _fault_words(deal, answer.offer, answer.requirement, in_full=True)
            ends_by_fault.setdefault(fault, []).append(_end_words(deal, answer.offer))
    sentences = [
        f"Even with {joined(ends, 'or')}, {fault}." for fault, ends in ends_by_fault.items()
    ]
    names = [_instrument_name(deal, instrument) for instrument in failed]
    return Text(f"No {joined(names, 'or')} works alone", sentences) if failed else None


def _instrument_name(deal: Deal, instrument: Instrument) -> str:
    if instrument == "tariff":
        return tariff_name(deal.plan)
    return next(in_sentence(DRIVER_NAMES[term]) for term in _SINGLE_TERMS if term == instrument)


def _end_words(deal: Deal, offer: Offer) -> str:
    if offer.length:
        return f"a length of {counted(offer.length, 'year')}"
    if offer.royalty is not None:
        return "no royalty"
    if offer.tariff is not None:
        return f"a {tariff_name(deal.plan)} {1 + offer.tariff:g} times the plan's"
    if offer.floor is None:
        return "a grant of all the capital"
    period = current_level(deal.plan, "band_years")
    lasting = f" for {counted(period, 'year')}" if math.isfinite(period) else ""
    return f"a floor of {level_text('floor', offer.floor)}{lasting}"


def floor_chart(workspace: Workspace) -> Plot | None:
    """The cost of each floor with its least tariff. None if the floor makes no difference."""
    if workspace.project.is_running:
        return None
    deal = deal_in(workspace)
    steps = deal.floor_steps
    costs = [step.cost for step in steps]
    if not steps or max(costs) - min(costs) <= AS_CHEAP * abs(min(costs)):
        return None
    money = Money.of(deal.case)
    name = tariff_name(deal.plan)
    best = deal.best_step
    title = f"A floor is no cheaper for the public than a higher {name}"
    if best.floor != steps[0].floor:
        title = (
            f"A floor of {level_text('floor', best.floor)} costs the public "
            f"{money.short(steps[0].cost - best.cost)} less than "
            f"{'one of ' + level_text('floor', steps[0].floor) if steps[0].floor else 'none'}"
        )
    series = [Series("Cost", GREY, [step.floor for step in steps], costs)]
    for who_needs, colour, by_lenders in (
        ("lenders need", ORANGE, True),
        ("a bidder needs", BLUE, False),
    ):
        own = [step for step in steps if (step.requirement == "lenders") == by_lenders]
        if own:
            floors = [step.floor for step in own]
            label = f"{capitalised(name)} that {who_needs}"
            series.append(Series(label, colour, floors, [step.cost for step in own], "points"))
    why = (
        f"The {name} that lenders need must cover their low case, and the concessionaire keeps "
        "the surplus in every other case. A floor pays only when demand is low."
    )
    return Plot(
        key="cost-by-floor",
        title=title,
        note=paragraph(
            f"Each floor has the least {name} that works with it. Costs are at "
            f"{comparison_words(deal.plan)}, with every phase built.",
            why * any(step.requirement == "lenders" for step in steps),
        ),
        x=Scale(f"{DRIVER_NAMES['floor']} (% of plan)", "percent"),
        y=Scale.money("Cost to the public", money),
        series=series,
        with_zero=False,
    )


def room_sentence(workspace: Workspace) -> str:
    """For the brief: how far the tariff could fall, or must rise. Empty if that cannot be said."""
    if workspace.project.is_running:
        return remedy_sentence(workspace)
    deal = deal_in(workspace)
    now = 1 + workspace.what_ifs.tariff
    if not (now and can_act(deal.plan, "tariff")):
        return ""
    try:
        answer = deal.tariff
    except InputError:  # the loans cannot be arranged, as the verdict says
        return ""
    name = tariff_name(deal.plan)
    if not (answer.works and answer.offer.tariff is not None):
        return f"No {name} alone would be enough." if deal.fails else ""
    change = (1 + answer.offer.tariff) / now - 1
    if deal.fails:
        return _rise_sentence(workspace, answer, answer.offer.tariff) if change > 0 else ""
    fall = math.floor(-100 * change + 1e-9)
    if fall < 1:
        return f"The {name} could hardly fall."
    how_far = f"{fall}%"
    if workspace.what_ifs.tariff:
        how_far = f"to {from_plan(_rounded_up(answer.offer.tariff))}"
    if answer.requirement is None:
        return f"The {name} could fall {how_far} and still work."
    ends = {"lenders": "lenders would refuse", "bidder": "bidders would refuse"}
    end = ends.get(answer.requirement, _unpaid_words(deal))
    return f"The {name} could fall {how_far} before {end}."


def _rounded_up(change: float) -> float:
    """To a tenth of a point, so that the tariff that is named is enough."""
    return math.ceil(1000 * change) / 1000


def _rise_sentence(workspace: Workspace, answer: Answer, tariff: float) -> str:
    decision = workspace.decision
    level = _rounded_up(tariff)
    how_far = from_plan(level) if workspace.what_ifs.tariff else f"{percent(level, 1)} higher"
    higher = f"{tariff_name(workspace.project)} {how_far}"
    refusing = {
        "a bidder": decision.no_bidder,
        "lenders": decision.cover and not decision.cover.is_met,
    }
    satisfied = joined([who for who, refuses in refusing.items() if refuses])
    effect = f"satisfy {satisfied}" if satisfied else "pay for every phase"
    is_held = workspace.funding and answer.offer.gearing != workspace.funding.gearing
    return f"A {higher} would {effect}{', with no more debt' if is_held else ''}."


def applied_sentences(before: Workspace, after: Workspace, offer: Offer) -> str:
    """What applying a row has done, with anything else that had to change."""
    old, new = before.project, after.project
    windows = zip(old.phases, new.phases, strict=True)
    effects = {
        "The tariff what-if is cleared.": before.what_ifs != after.what_ifs,
        "The added years repeat the last one, as typed amounts.": len(new.years) > len(old.years),
        "A latest year is brought forward to fit.": any(
            own.latest_year != changed.latest_year for own, changed in windows
        ),
        "The loan's term is cut to fit.": bool(
            before.funding and after.funding and before.funding.years != after.funding.years
        ),
    }
    return paragraph(
        f"The plan now has {offer_words(deal_in(before), offer)}.",
        *(said for said, applies in effects.items() if applies),
        "Undo takes it back.",
    )
