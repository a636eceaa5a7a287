"""The frame around every page: navigation, the sidebar and start-up."""

import gc
import sys
from datetime import timedelta
from pathlib import Path
from types import CodeType

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from threadpoolctl import threadpool_limits

from valuation.about import APP_FOLDER, PRODUCT
from valuation.caching import cached
from valuation.content.sensitivity.what_ifs import what_if_caution
from valuation.drawing.markup import STYLE, heading_html
from valuation.ui import sidebar
from valuation.ui.components import scripts
from valuation.ui.display import problem, remark, show
from valuation.ui.editors import fields
from valuation.ui.menu import MENU
from valuation.ui.state import downloads, inbox, storage
from valuation.ui.state.current import current, editing, is_editing
from valuation.ui.state.session import Session

_PAGE_COUNT = sum(len(pages) for pages in MENU.values())
_WITHOUT_SIDEBAR = ("present", "new")
# The open project has no results on the first three, and the verdict names its own case.
_WITHOUT_BANNER = ("new", "open", "method", "present", "overview")
_STYLE = STYLE + scripts.STYLE + Path(__file__).with_name("shell.css").read_text(encoding="utf-8")
_NO_SIDEBAR_STYLE = ".stSidebar { display: none; }"  # an empty one outlasts a page switch
_STAGE_STYLE = Path(__file__).with_name("stage.css").read_text(encoding="utf-8")

# The matrices are too small to gain from threads, which would spin and starve the browser.
threadpool_limits(1)
# Reading a workbook makes millions of short-lived objects, and no cycles to collect.
gc.set_threshold(50_000)
# The thread that sends a page to the browser should not wait long on the one that computes it.
sys.setswitchinterval(0.0005)


def run() -> None:
    """Draw the page that the address names, in its frame."""
    st.set_page_config(PRODUCT, layout="wide", initial_sidebar_state=285)
    page = _navigation().url_path or "overview"
    style = _STYLE
    if page == "present":
        style += _STAGE_STYLE
    if page in _WITHOUT_SIDEBAR:
        style += _NO_SIDEBAR_STYLE
    st.html(f"<style>{style}</style>")
    _frame(page)


# An edit reruns this alone. Declaring the navigation again would cost the browser a third more.
# A restarted server knows no fragment, and ignores every entry until the whole script has run.
# Only a fragment with a timer makes the browser ask for that on every reconnection.
@st.fragment(run_every=timedelta(days=1))
def _frame(page: str) -> None:
    for search in current().searches.values():
        search.interrupt()  # the browser asks again if it still wants the answer
    inbox.collect()
    session = current()
    banner = st.container()
    body = st.container(key="page")
    frame = st.container(key="frame")
    with frame:
        inbox.begin_run(page)
        stored = storage.synchronise(session)
    side = None if page in _WITHOUT_SIDEBAR else st.sidebar.container()
    if storage.is_awaited():
        remark("Opening your work…")
        return
    for each in (session, *session.forms.values()):
        if each.notice:
            st.toast(each.notice)
            each.notice = ""
    session.on_screen = set()
    try:
        with editing(session):
            _page_then_sidebar(page, body, side)
            with banner:
                downloads.prepare()
                _warnings(session, stored, page)
                if page not in _WITHOUT_BANNER:
                    show(what_if_caution(session.workspace))
    except Exception:
        with frame:
            inbox.end_run()  # so that the page does not seem busy
        raise
    with frame:
        downloads.deliver()
        inbox.end_run()


def _page_then_sidebar(page: str, body: DeltaGenerator, side: DeltaGenerator | None) -> None:
    """In that order, so that the browser draws the answer first."""

    def draw_sidebar() -> None:
        if side:
            with side:
                sidebar.draw(current())

    try:
        with st.container(key="working"), st.spinner("Working…", show_time=True), body:
            exec(_code(page), {})  # a Page can be run only once for each navigation
    except Exception:
        draw_sidebar()  # Undo must stay at hand
        raise
    draw_sidebar()


def start(title: str | None = None, purpose: str = "") -> Session:
    """Begin a page, with its heading if it has a title. Gives the session that it shows."""
    if not is_editing():
        # A deep link on a cold server runs its page alone. Declaring the navigation ends that.
        _navigation()
        st.rerun()
    if title:
        heading(title, purpose)
    return current()


def heading(title: str, note: str = "") -> None:
    """The page's own title, of which there is one."""
    st.html(heading_html(title, note, level=1))


def go_to(page: str) -> None:
    """Leave for the page with this route in ``MENU``."""
    st.switch_page(_path(page))


def _path(page: str) -> Path:
    return APP_FOLDER / "pages" / f"{page}.py"


@cached(_PAGE_COUNT)
def _code(page: str) -> CodeType:
    return compile(_path(page).read_bytes(), _path(page), "exec")


def _navigation() -> st.Page:
    sections = {}
    for section, titles in MENU.items():
        sections[section] = [
            st.Page(_path(page), title=title, default=page == "overview")
            for page, title in titles.items()
        ]
    return st.navigation(sections, position="top")


def _warnings(session: Session, stored: bool, page: str) -> None:
    if not stored:
        problem(
            "This browser could not keep your latest work: its storage is full or turned off. "
            "Save the project to a file, or delete kept work on the Open page."
        )
    if downloads.KEY in session.refusals:
        problem(session.refusals[downloads.KEY])
    unseen = session.unseen_messages()
    box = inbox.inbox()
    if box.lost:
        problem(inbox.TOO_LATE)
        fields.button("I have seen this", "seen-lost", box.forget_loss)
    if unseen and page != "new":
        problem("An entry could not be used, so these figures keep its earlier value.", *unseen)
        fields.button("Discard it", "discard", session.discard_drafts)
