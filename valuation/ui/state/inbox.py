"""Takes the entries in the browser's outbox, each once and in order.

Streamlit can abandon a run at any call to it, reading its state included. A listener makes none, so
no entry is ever half taken.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import streamlit as st

from valuation.ui.components.scripts import mount
from valuation.ui.state.current import current, editing
from valuation.ui.state.session import Session

Entry: TypeAlias = Mapping[str, Any]

TOO_LATE = "An entry arrived after its place had changed, and was not used. Please enter it again."


@dataclass
class Inbox:
    # Listeners outlive their page, since an entry may arrive with the click that leaves it.
    listeners: dict[str, tuple[Session, Callable[[Entry], object]]] = field(default_factory=dict)
    answered: dict[str, int] = field(default_factory=dict)
    done: int = 0
    drawn: bool = False  # after a restart, entries wait for their page to be drawn


def inbox() -> Inbox:
    held: Inbox = st.session_state.setdefault("inbox", Inbox())
    return held


def listen(key: str, take: Callable[[Entry], object]) -> int:
    """Returns the number of the last entry taken under this key."""
    box = inbox()
    box.listeners[key] = current(), take
    return box.answered.get(key, 0)


def collect() -> None:
    box, opened = inbox(), current()
    for entry in _waiting() if box.drawn else ():
        box.done = box.answered[entry["key"]] = entry["id"]
        try:
            session, take = box.listeners[entry["key"]]
            with editing(session):
                take(entry)
        except LookupError:  # such as a phase that has just been removed
            opened.notice = TOO_LATE


def begin_run() -> None:
    mount("courier", data={"done": inbox().done}, on_entries_change=lambda: None)


def end_run() -> None:
    box = inbox()
    was_drawn, box.drawn = box.drawn, True
    if not was_drawn and _waiting():
        st.rerun()
    mount("receipt", data={"done": box.done})


def _waiting() -> list[Entry]:
    entries = (st.session_state.get("courier") or {}).get("entries") or ()
    return [entry for entry in entries if entry["id"] > inbox().done]
