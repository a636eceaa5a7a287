"""The answer on one screen, as the Overview and the stage show it."""

from html import escape

import streamlit as st

from valuation.content.answer.grantor import grantor_cards, grantor_verdict
from valuation.content.answer.next_gate import value_split_chart
from valuation.content.answer.road_map import road_map
from valuation.content.answer.room_for_error import ROOM_FOR_ERROR, room_for_error_chart
from valuation.content.answer.summary import headline_cards, value_cards
from valuation.content.answer.verdict import verdict_block
from valuation.content.grantor.least_terms import room_sentence
from valuation.content.grantor.payments import payments_chart
from valuation.drawing.markup import Remedies, block_html
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.ui.display import say_when_found, show, show_when_found
from valuation.workspace import Workspace

_PAYMENTS_HEIGHT = 335  # pixels, which leave the whole brief in sight on a laptop


def show_brief(
    workspace: Workspace,
    plan: Project | None = None,
    remedies: Remedies | None = None,
    *,
    export: bool = True,
) -> None:
    """For the workspace's side. Changes are measured from ``plan``, by default its own."""
    if workspace.side == "grantor" and (verdict := grantor_verdict(workspace)).answer:
        cards = grantor_cards(workspace)
        timeline = road_map(workspace)
        known = block_html(verdict, remedies=remedies)
        say_when_found("verdict", lambda own: escape(room_sentence(own)), workspace, known)
        show(cards)
        payments, phases = st.columns(2, gap="medium")
        with payments:
            show_when_found(
                "payments",
                payments_chart,
                workspace,
                export=export,
                doing="Simulating the payments",
                plot_height=_PAYMENTS_HEIGHT,
            )
        with phases:
            show(timeline, export=export)
        return
    verdict = verdict_block(workspace)
    if not verdict.answer:
        show(verdict, value_cards(workspace, plan))
        return
    # All is computed first, so that the browser gets it at once and draws it once.
    cards = headline_cards(workspace, plan)
    timeline = road_map(workspace)
    show(verdict, cards, remedies=remedies)
    phases, room = st.columns([3, 2], gap="medium")
    with phases:
        show(timeline, export=export)
    with room:
        if staging_of(workspace.case).built:
            show(value_split_chart(workspace.case), export=export)
        else:
            show_when_found(ROOM_FOR_ERROR, room_for_error_chart, workspace, export=export)
