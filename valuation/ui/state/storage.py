"""Keeps work in the browser's own storage, so that it outlives a reload or the server."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, field

import streamlit as st

from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace, read_workspace
from valuation.files.sheets.source import Source
from valuation.ui.components.scripts import mount
from valuation.ui.state.current import current
from valuation.ui.state.inbox import inbox
from valuation.ui.state.session import Kept, Session

_KEPT_CHOICES = (
    "phase",
    "flow-tab",
    "market-tab",
    "starter",
    "trade",
    "scenario",
    "stage-scenario",
)


@dataclass
class _Link:
    heard: bool = False  # nothing is written until the browser has said what it holds
    failed: bool = False
    # By slot, the number of the latest order for it, and the work to put back or None to delete.
    orders: dict[str, tuple[int, dict[str, str] | None]] = field(default_factory=dict)
    wipes: int = 0  # how often it was asked to delete everything


def _link() -> _Link:
    link: _Link = st.session_state.setdefault("storage-link", _Link())
    return link


def synchronise(session: Session) -> bool:
    """Send the open work to the browser. False if the browser could not keep it."""
    link = _link()
    untouched = session.example_name  # an example is kept by its name alone
    data = {
        "session": session.identity,
        "heard": link.heard,
        "done": inbox().done,
        "slot": untouched or session.slot,
        "work": None if untouched else asdict(session.snapshot()),
        "view": json.dumps(_view(session)),
        "orders": link.orders,
        "wipes": link.wipes,
    }
    mount("storage", data=data, on_found_change=_restore, on_failed_change=_note_failure)
    return not link.failed


def is_awaited() -> bool:
    """Whether a browser has yet to say what work it holds. Until then there is nothing to show."""
    return not _link().heard and st.context.url is not None


def forget(slot: str) -> None:
    """Delete one piece of kept work, here and in the browser."""
    session = current()
    if kept := session.kept.pop(slot, None):
        session.deleted[slot] = kept
        _order(slot, None)


def bring_back(slot: str) -> None:
    """Undo the deletion of one piece of kept work."""
    session = current()
    if kept := session.deleted.pop(slot, None):
        session.kept[slot] = kept
        _order(slot, asdict(kept))


def _order(slot: str, work: dict[str, str] | None) -> None:
    orders = _link().orders
    orders[slot] = (1 + max((number for number, _ in orders.values()), default=0), work)


def wipe() -> None:
    """Delete all work, the open project included, here and in the browser."""
    st.session_state["lab"] = Session(
        identity=current().identity, notice="All kept work was cleared."
    )
    _link().wipes += 1


def _restore() -> None:
    session = current()
    link = _link()
    found = st.session_state["storage"].get("found")
    if link.heard or not found or found["session"] != session.identity:
        return
    slots = {slot: Kept(**work) for slot, work in found["slots"].items()}
    session.kept = slots | session.kept
    last = found["last"]
    if last in EXAMPLES:
        session.open(example(last))
    elif last in slots:
        session.reopen(last)
        session.notice = "Your work was restored."
        if "reopen" in session.refusals:
            session.notice = "Your last work could not be restored. See the Open page."
    with suppress(ValueError):  # it is damaged
        _restore_view(session, dict(json.loads(found.get("view") or "{}")))
    link.heard = True


def _view(session: Session) -> dict[str, int | str]:
    """The choices that entries depend on, and the forms of projects not yet created."""
    chosen = {key: session.view[key] for key in _KEPT_CHOICES if key in session.view}
    return chosen | {key: dump_workspace(form.workspace) for key, form in session.forms.items()}


def _restore_view(session: Session, view: dict[str, object]) -> None:
    for key, kept in view.items():
        if isinstance(kept, int) and key in _KEPT_CHOICES:
            session.view[key] = kept
        elif isinstance(kept, str):
            source = Source("A form", kept.encode(errors="replace"))
            session.view[key] = Session(read_workspace(source))


def _note_failure() -> None:
    _link().failed = bool(st.session_state["storage"].get("failed"))
