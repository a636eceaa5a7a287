"""Widgets bound to the workspace. A refused entry stays in its field, with the reason beside it.

Labels are markdown, so they never hold a user's text.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import streamlit as st

from valuation import checks
from valuation.ui import entries
from valuation.ui.display import problem
from valuation.ui.session import Change
from valuation.ui.state import current
from valuation.workspace import Workspace


@dataclass(frozen=True)
class Binding:
    key: str
    value: Any
    change: Callable[[Workspace, Any], Workspace]


def at(path: str) -> Binding:
    """Bind to a dotted path in the workspace, such as ``project.phases.0.decision_year``."""
    return Binding(path, read(current().workspace, path), lambda w, value: written(w, path, value))


def read(root: Any, path: str) -> Any:
    for part in path.split("."):
        root = root[int(part)] if part.isdigit() else getattr(root, part)
    return root


def written(root: Any, path: str, value: Any) -> Any:
    first, _, rest = path.partition(".")
    value = written(read(root, first), rest, value) if rest else value
    if first.isdigit():
        return [value if i == int(first) else item for i, item in enumerate(root)]
    return replace(root, **{first: value})


def setting(path: str, value: Any) -> Change:
    return lambda workspace: written(workspace, path, value)


def without(path: str, index: int) -> Change:
    def change(workspace: Workspace) -> Workspace:
        kept = [item for position, item in enumerate(read(workspace, path)) if position != index]
        return setting(path, kept)(workspace)

    return change


def number(
    label: str,
    binding: Binding,
    kind: Literal["number", "percent", "whole"] = "number",
    *,
    step: float = 1.0,
    help: str | None = None,
) -> None:
    scale = 100 if kind == "percent" else 1

    def parsed(entry: float | None) -> float:
        if kind == "whole":
            return checks.whole(label, entry, -(2**53), 2**53)
        return float(f"{checks.number(label, entry) / scale:.15g}")

    shown = None if binding.value is None else float(f"{binding.value * scale:.12g}")
    # With any other default, Streamlit would put that default in an emptied field, silently.
    options = {"value": None, "step": float(step), "format": "%g", "help": help}
    _field(st.number_input, label + " (%)" * (scale > 1), binding, shown, parsed, **options)


def text(label: str, binding: Binding, *, help: str | None = None) -> None:
    _field(st.text_input, label, binding, binding.value, str, help=help)


def switch(label: str, binding: Binding, *, help: str | None = None) -> None:
    _field(st.toggle, label, binding, binding.value, bool, help=help)


def choice(
    label: str,
    binding: Binding,
    names: Mapping[Any, str],
    *,
    buttons: bool = False,
    help: str | None = None,
) -> None:
    """Buttons are markdown too, so users' names go in the drop-down form."""
    values = {name: value for value, name in names.items()}
    widget: Any = st.radio if buttons else st.selectbox
    options = {"options": list(values), "help": help} | ({"horizontal": True} if buttons else {})
    _field(widget, label, binding, names[binding.value], values.__getitem__, **options)


def action(
    label: str, key: str, change: Change, *, outdates: str | None = None, **look: Any
) -> None:
    session = current()
    st.button(
        label,
        key=key,
        on_click=session.act,
        args=(key, change),
        kwargs={"outdates": outdates},
        **look,
    )
    if key in session.refusals:
        problem(session.refusals[key])


def pick(label: str, key: str, names: Sequence[str], **look: Any) -> int:
    """Choose what to look at. It survives a page switch, but is no part of the project."""
    view = current().view
    index: int = min(view.get(key, 0), len(names) - 1)

    def remember(name: str) -> None:
        if name in names:
            view[key] = names.index(name)

    st.selectbox(label, names, **entries.bind(key, names[index], remember), **look)
    return index


def _field(
    widget: Callable[..., Any],
    label: str,
    binding: Binding,
    shown: Any,
    parsed: Callable[[Any], Any],
    **options: Any,
) -> None:
    session, key = current(), binding.key

    def take(entry: Any) -> None:
        session.enter(key, entry, lambda workspace: binding.change(workspace, parsed(entry)))

    draft = session.drafts.get(key)
    widget(label, **entries.bind(key, draft.entry if draft else shown, take), **options)
    show_draft(key)


def show_draft(key: str) -> None:
    session = current()
    session.on_screen.add(key)
    if draft := session.drafts.get(key):
        problem(*draft.messages, "The figures still use the earlier value.")
