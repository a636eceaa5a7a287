"""What the user enters reaches the session once: never lost, and never an echo.

Streamlit's callbacks alone do not give that. A second click can interrupt one, and a browser that
has not yet received a field's new value sends the old one back as if it had been typed.
"""

import time
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from valuation.ui.scripts import mount

# Hidden fields that each run sets to its number, so the browser returns the last run it received.
# The first is there because Streamlit fills in a field that the browser has never seen.
_BEGUN, _ENDED = "run-begun", "run-ended"


@dataclass
class _Widget:
    take: Callable[[Any], None]
    known: Any = None
    sent_in: int = 0  # the run that last set its value
    replaced: list[Any] = field(default_factory=list)  # what the browser may hold until then


@dataclass
class _Exchange:
    first_run: int
    run: int
    received: int = 0
    page: str = ""
    page_run: int = 0
    widgets: dict[str, _Widget] = field(default_factory=dict)


def _exchange() -> _Exchange:
    # Runs are counted from the clock, so that one from before a restart is an old one.
    now = time.time_ns() // 1_000_000
    exchange: _Exchange = st.session_state.setdefault("exchange", _Exchange(now + 1, now))
    return exchange


def begin_run(page: str) -> None:
    collect()
    exchange = _exchange()
    exchange.run += 1
    if page != exchange.page:
        exchange.page, exchange.page_run = page, exchange.run
    exchange.widgets = {k: w for k, w in exchange.widgets.items() if k in st.session_state}
    # Read now, before this run's own number takes its place.
    exchange.received = _received()
    _mark(_BEGUN)


def end_run() -> None:
    mount("entries")
    _mark(_ENDED)


def listen(key: str, take: Callable[[Any], None]) -> None:
    """The widget with this key must have ``collect`` as its ``on_change``."""
    _exchange().widgets.setdefault(key, _Widget(take)).take = take


def bind(key: str, value: Any, take: Callable[[Any], None]) -> dict[str, Any]:
    """Make a widget that is about to be drawn show ``value``. Draw it with these options."""
    listen(key, take)
    exchange = _exchange()
    widget, held = exchange.widgets[key], st.session_state.get(key, ...)
    # Setting a widget that already agrees would overwrite what the user is typing in it.
    in_transit = widget.sent_in > exchange.received
    if held != value or in_transit or widget.sent_in < exchange.page_run:
        earlier = widget.replaced if in_transit else []
        # A value set by a run that ended before drawing the widget would come back later.
        st.session_state.pop(key, None)
        st.session_state[key] = value
        widget.known, widget.sent_in, widget.replaced = value, exchange.run, [*earlier, held, value]
    # Without persist_state, a widget whose script loads late would start at its default.
    return {"key": key, "on_change": collect, "persist_state": "session"}


def collect() -> None:
    exchange, received = _exchange(), _received()
    for key, widget in exchange.widgets.items():
        entry = st.session_state.get(key, widget.known)
        if entry != widget.known:
            echo = widget.sent_in > received and entry in widget.replaced
            if received >= exchange.first_run and not echo:
                widget.take(entry)
            widget.known = deepcopy(entry)


def _mark(key: str) -> None:
    st.session_state[key] = _exchange().run
    st.number_input(key, step=1, key=key)


def _received() -> int:
    return int(min(st.session_state.get(key, 0) for key in (_BEGUN, _ENDED)))
