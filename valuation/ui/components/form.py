"""Fields and buttons, alone or several in one component, which is quicker to redraw."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from valuation.ui.components.scripts import mount

Layout: TypeAlias = Literal["stack", "row", "compact", "pairs"]
ControlKind: TypeAlias = Literal[
    "number", "text", "select", "radio", "tabs", "switch", "button", "heading"
]


@dataclass(frozen=True)
class Control:
    """``done`` is the number of the last entry that was taken from it."""

    kind: ControlKind
    key: str
    label: str
    value: str | bool = ""
    unit: str = ""
    options: Sequence[str] = ()
    offers: dict[str, Any] | None = None  # published levels to choose from
    slider: dict[str, float] | None = None  # its min, max, step and value
    placeholder: str = ""
    help: str = ""
    note: str = ""
    problem: str = ""
    disabled: bool = False
    primary: bool = False
    repeats: bool = False  # both clicks of a double click count
    done: int = 0


_gathered: ContextVar[list[Control] | None] = ContextVar("gathered", default=None)


def draw(control: Control, width: int | None = None) -> None:
    """Add it to the open group, or else draw it alone, ``width`` pixels wide if that is given."""
    gathered = _gathered.get()
    if gathered is not None:
        gathered.append(control)
    elif width:
        _mount(control.key, "stack", [control], width)
    elif control.kind in ("button", "switch", "radio"):
        _mount(control.key, "stack", [control], "content")
    else:
        _mount(control.key, "stack", [control], "stretch")


@contextmanager
def group(key: str, layout: Layout = "stack") -> Iterator[None]:
    """Gathers the controls that are drawn inside it."""
    controls: list[Control] = []
    token = _gathered.set(controls)
    try:
        yield
    finally:
        _gathered.reset(token)
    _mount(key, layout, controls, "stretch")


def _mount(key: str, layout: Layout, controls: Sequence[Control], width: int | str) -> None:
    data = {"layout": layout, "controls": [vars(control) for control in controls]}
    mount("form", f"form-{key}", data=data, width=width)
