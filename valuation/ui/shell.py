"""The frame around every page: navigation, the sidebar and start-up."""

import gc
from contextvars import ContextVar
from html import escape
from pathlib import Path

import streamlit as st
from threadpoolctl import threadpool_limits

from valuation.about import APP_FOLDER, PRODUCT
from valuation.content.terms import PART_NAMES
from valuation.content.what_ifs import what_if_caution
from valuation.drawing.markup import STYLE
from valuation.ui import sidebar
from valuation.ui.components import chart, scripts
from valuation.ui.display import problem, remark, show
from valuation.ui.editors import fields
from valuation.ui.state import inbox, storage
from valuation.ui.state.current import current
from valuation.ui.state.session import Session

_MAIN_PAGES = {
    "overview": "Overview",
    "new": "New",
    "open": "Open",
    "cash_flows": "Cash flows",
    "market": "Market",
    "sensitivity": "Sensitivity",
    "decisions": "Decisions",
    "compare": "Compare",
    "present": "Present",
    "reports": "Reports",
    "method": "Method",
}
# The open project has no results on these.
_WITHOUT_RESULTS = ("new", "open", "method")
_STYLE = STYLE + scripts.STYLE + Path(__file__).with_name("shell.css").read_text(encoding="utf-8")
_STAGE_STYLE = Path(__file__).with_name("stage.css").read_text(encoding="utf-8")
_framed = ContextVar("framed", default=False)

# The matrices are too small to gain from threads, which would spin and starve the browser.
threadpool_limits(1)
# Reading a workbook makes millions of short-lived objects, and no cycles to collect.
gc.set_threshold(50_000)


def run() -> None:
    st.set_page_config(PRODUCT, layout="wide", initial_sidebar_state=285)
    page = _navigation()
    inbox.collect()
    session = current()
    st.html(f"<style>{_STYLE}{_STAGE_STYLE * (page.url_path == 'present')}</style>")
    with (frame := st.container(key="frame")):
        inbox.begin_run()
        stored = storage.synchronise(session)
    if storage.is_awaited():
        remark("Opening your work…")
        return
    try:
        _draw(page, session, stored)
    except Exception:
        with frame:
            inbox.end_run()  # so that the page does not stay dimmed
        raise
    with frame:
        inbox.end_run()
        if not inbox.listen("plotly", lambda _: None) and st.context.url:
            chart.load_plotly()


def _draw(page: st.Page, session: Session, stored: bool) -> None:
    if session.notice:
        st.toast(session.notice)
        session.notice = ""
    banner, session.on_screen = st.container(key="banner"), set()
    if page.url_path not in ("present", "new"):
        with st.sidebar:
            sidebar.draw(session)
    token = _framed.set(True)
    try:
        page.run()
    finally:
        _framed.reset(token)
    with banner:
        _warnings(session, stored)
        if page.url_path not in _WITHOUT_RESULTS:
            show(what_if_caution(session.workspace))


def start(title: str | None = None, purpose: str = "") -> Session:
    """Begin a page."""
    if not _framed.get():
        # A deep link on a cold server runs its page alone. Declaring the navigation ends that.
        _navigation()
        st.rerun()
    if title:
        heading(title, purpose)
    return current()


def heading(title: str, note: str) -> None:
    st.html(f'<div class="lab"><h1>{escape(title)}</h1><p class="note">{escape(note)}</p></div>')


def go_to(page: str) -> None:
    st.switch_page(_path(page))


def link(page: str, label: str) -> None:
    st.page_link(_path(page), label=label, icon=":material/arrow_forward:")


def _path(page: str) -> Path:
    return APP_FOLDER / "pages" / f"{page}.py"


def _navigation() -> st.Page:
    sections = {"": _MAIN_PAGES.items(), "Financing": PART_NAMES.items()}
    return st.navigation(
        {
            section: [
                st.Page(_path(name), title=title, default=name == "overview")
                for name, title in pages
            ]
            for section, pages in sections.items()
        },
        position="top",
    )


def _warnings(session: Session, stored: bool) -> None:
    if not stored:
        problem(
            "This browser could not keep your latest work: its storage is full or turned off. "
            "Save the project to a file, or delete kept work on the Open page."
        )
    unseen = [
        m for key, d in session.drafts.items() if key not in session.on_screen for m in d.messages
    ]
    if unseen:
        problem("An entry could not be used, so these figures keep its earlier value.", *unseen)
        fields.button("Discard it", "discard", session.discard_drafts)
