"""What the user enters reaches the session once: never lost, and never an echo.

Streamlit's callbacks alone do not give that. A second click can interrupt one, and a browser that
has not yet received a field's new value sends the old one back as if it had been typed.
"""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from valuation.ui.scripts import mount

# A hidden field, set at the end of each run. The browser returns the last one that it received.
_RECEIPT = "receipt"


@dataclass
class _Widget:
    take: Callable[[Any], None]
    known: Any = None
    sent_in: int = 0  # the run that last set its value
    replaced: list[Any] = field(default_factory=list)  # what the browser may hold until then


@dataclass
class _Exchange:
    run: int = 0
    page: str = ""
    page_run: int = 0
    widgets: dict[str, _Widget] = field(default_factory=dict)


def _exchange() -> _Exchange:
    exchange: _Exchange = st.session_state.setdefault("exchange", _Exchange())
    return exchange


def begin_run(page: str) -> None:
    collect()
    exchange = _exchange()
    exchange.run += 1
    if page != exchange.page:
        exchange.page, exchange.page_run = page, exchange.run
    exchange.widgets = {k: w for k, w in exchange.widgets.items() if k in st.session_state}


def end_run() -> None:
    mount("entries")
    st.session_state[_RECEIPT] = _exchange().run
    st.number_input("Last run received", step=1, key=_RECEIPT)


def listen(key: str, take: Callable[[Any], None]) -> None:
    """The widget with this key must have ``collect`` as its ``on_change``."""
    _exchange().widgets.setdefault(key, _Widget(take)).take = take


def bind(key: str, value: Any, take: Callable[[Any], None]) -> None:
    """Listen to a widget that is about to be drawn, and make it show ``value``."""
    listen(key, take)
    exchange = _exchange()
    widget, held = exchange.widgets[key], st.session_state.get(key, ...)
    # Setting a widget that already agrees would overwrite what the user is typing in it.
    if held != value or _in_transit(widget) or widget.sent_in < exchange.page_run:
        earlier = widget.replaced if _in_transit(widget) else []
        # A value set by a run that ended before drawing the widget would come back later.
        st.session_state.pop(key, None)
        st.session_state[key] = value
        widget.known, widget.sent_in, widget.replaced = value, exchange.run, [*earlier, held, value]


def collect() -> None:
    for key, widget in _exchange().widgets.items():
        entry = st.session_state.get(key, widget.known)
        if entry != widget.known:
            if not (_in_transit(widget) and entry in widget.replaced):
                widget.take(entry)
            widget.known = deepcopy(entry)


def _in_transit(widget: _Widget) -> bool:
    return bool(widget.sent_in > st.session_state.get(_RECEIPT, 0))
