"""The answer on one screen, as the Overview and the stage show it."""

import streamlit as st

from valuation.content.road_map import road_map
from valuation.content.room import room_chart
from valuation.content.summary import headline_cards
from valuation.content.verdict import verdict_block
from valuation.drawing.markup import Remedies
from valuation.model.project import Project
from valuation.ui.display import explained, show, show_when_found
from valuation.workspace import Workspace


def show_brief(
    workspace: Workspace,
    plan: Project | None = None,
    remedies: Remedies | None = None,
    *,
    export: bool = True,
) -> None:
    """Changes are measured from ``plan``, by default the workspace's own."""
    verdict = verdict_block(workspace)
    show(verdict, remedies=remedies)
    with explained():
        show(headline_cards(workspace, plan))
    if not verdict.answer:
        return
    phases, room = st.columns([3, 2], gap="medium")
    with phases:
        show(road_map(workspace), export=export)
    with room:
        show_when_found("room-for-error", room_chart, workspace, export=export)
