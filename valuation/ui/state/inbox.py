"""Takes the entries in the browser's outbox, each once and in order.

Streamlit can abandon a run at any call to it, reading its state included. A listener makes none, so
no entry is ever half taken.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import streamlit as st

from valuation.ui import plotly_script
from valuation.ui.components.scripts import mount
from valuation.ui.state.current import current, editing
from valuation.ui.state.session import Session

Entry: TypeAlias = Mapping[str, Any]

TOO_LATE = "An entry arrived after its place had changed, and was not used. Please enter it again."


@dataclass
class Inbox:
    # Listeners outlive their page, since an entry may arrive with the click that leaves it.
    listeners: dict[str, tuple[Session, Callable[[Entry], object]]] = field(default_factory=dict)
    waiting: dict[int, Entry] = field(default_factory=dict)
    answered: dict[str, int] = field(default_factory=dict)
    done: int = 0
    drawn: bool = False  # whether the listeners have seen every entry that was taken
    lost: bool = False
    page: str = ""


def inbox() -> Inbox:
    held: Inbox = st.session_state.setdefault("inbox", Inbox())
    return held


def listen(key: str, take: Callable[[Entry], object]) -> int:
    """Returns the number of the last entry taken under this key."""
    box = inbox()
    box.listeners[key] = current(), take
    return box.answered.get(key, 0)


def collect() -> None:
    """An entry may change what the next one means, as choosing a phase does, so the page is drawn
    between them. Only cells of one table, or steps of one field, are taken together."""
    box, last = inbox(), None
    sent = (st.session_state.get("courier") or {}).get("entries") or ()
    box.waiting |= {entry["id"]: entry for entry in sent if entry["id"] > box.done}
    for number, entry in sorted(box.waiting.items()):
        in_a_run = "steps" in entry or {"cells", "layout"} <= entry.keys()
        if not (box.drawn or (in_a_run and entry["key"] == last)):
            return
        del box.waiting[number]
        box.done = box.answered[entry["key"]] = number
        box.drawn, last = False, entry["key"] if in_a_run else None
        try:
            session, take = box.listeners[entry["key"]]
            with editing(session):
                take(entry)
        except LookupError:  # such as a phase that has just been removed
            box.lost = True


def begin_run(page: str) -> None:
    box = inbox()
    box.page = page
    data = {"done": box.done, "page": page, "plotly": plotly_script.ADDRESS}
    mount("courier", data=data, on_entries_change=lambda: None)


def end_run() -> None:
    box = inbox()
    box.drawn = True
    if box.waiting:
        st.rerun()
    mount("receipt", data={"done": box.done, "page": box.page})
