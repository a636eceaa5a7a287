"""The answer on one screen, for the side whose decision it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from valuation.checks import InputError
from valuation.content.answer.grantor import grantor_cards, grantor_title, grantor_verdict
from valuation.content.answer.next_gate import value_split_chart
from valuation.content.answer.road_map import road_map
from valuation.content.answer.room_for_error import room_for_error_chart
from valuation.content.answer.summary import headline_cards
from valuation.content.answer.verdict import verdict_block, verdict_title
from valuation.content.elements.blocks import Cards, Verdict
from valuation.content.elements.charts import Lanes, Plot
from valuation.content.elements.sentences import paragraph
from valuation.content.grantor.least_terms import room_sentence
from valuation.content.grantor.payments import payments_chart
from valuation.model.inputs.staging import staging_of
from valuation.workspace import Workspace


@dataclass(frozen=True, kw_only=True)
class Brief:
    """It has up to two ``pictures``, in reading order. A verdict with no answer has none."""

    verdict: Verdict
    cards: Cards
    pictures: Sequence[Lanes | Plot] = ()


def brief_of(workspace: Workspace) -> Brief:
    """For the workspace's current case, with any what-ifs."""
    if workspace.side == "grantor" and (verdict := grantor_verdict(workspace)).answer:
        verdict = replace(verdict, sentence=paragraph(verdict.sentence, room_sentence(workspace)))
        pictures = payments_chart(workspace), road_map(workspace)
        return Brief(verdict=verdict, cards=grantor_cards(workspace), pictures=pictures)
    verdict = verdict_block(workspace)
    cards = headline_cards(workspace)
    if not verdict.answer:
        return Brief(verdict=verdict, cards=cards)
    return Brief(verdict=verdict, cards=cards, pictures=[road_map(workspace), *_room(workspace)])


def brief_title(workspace: Workspace) -> str:
    """The brief's heading alone."""
    return grantor_title(workspace) if workspace.side == "grantor" else verdict_title(workspace)


def _room(workspace: Workspace) -> list[Lanes]:
    """Once a phase is built, the parts of the value take the place of the room for error."""
    if staging_of(workspace.case).built:
        return [value_split_chart(workspace.case)]
    try:
        return [room_for_error_chart(workspace)]
    except InputError:  # the verdict stands without it
        return []
