"""Fields and buttons bound to the workspace. A refused entry stays, with the reason.

Everywhere ``look`` takes fields of ``Control``, such as ``help`` or ``disabled``, and ``width``.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from valuation import checks
from valuation.content.elements.figures import exact, exact_percent
from valuation.content.sensitivity.what_ifs import References
from valuation.model.inputs.definitions import SUSPECT_RATE, Range
from valuation.ui.components import form
from valuation.ui.components.form import Control, ControlKind
from valuation.ui.editors.numbers import (
    all_digits,
    check_habit,
    percent_hint,
    read_number,
    understood,
)
from valuation.ui.state import inbox
from valuation.ui.state.bindings import Binding
from valuation.ui.state.current import current
from valuation.ui.state.session import Change
from valuation.workspace import Workspace

NumberKind: TypeAlias = Literal["number", "percent", "whole", "year"]

_LARGEST_WHOLE = 2**53  # up to here a float holds every whole number


def number(
    label: str,
    binding: Binding,
    kind: NumberKind = "number",
    *,
    step: float = 1.0,
    blank: float | None = None,
    unset: str = "",
    suspect_below: float = SUSPECT_RATE,
    references: References | None = None,
    slider: Range | None = None,
    **look: Any,
) -> None:
    """``blank`` is what an emptied field means, if anything.

    With ``unset``, it means None, and those words stand in the empty field. Steps then start
    from ``blank``. A percentage below ``suspect_below`` was probably typed as a fraction.
    ``step`` and ``slider`` are in the unit that is shown, so in percent for a percentage.
    """
    session = current()
    percent = kind == "percent"
    scale = 100 if percent else 1

    def as_shown(value: float | None) -> float:
        if value is None:
            value = blank or 0
        return value * scale

    level = as_shown(binding.value)  # steps count from here, however many arrive together

    def parsed(text: str) -> float | None:
        if unset and not text.strip():
            return None
        if kind == "number":
            check_habit(session, label, text)
        value = read_number(label, text, percent=percent)
        value = checks.number(label, blank if value is None else value)
        if kind in ("whole", "year"):
            return checks.whole(label, value, -_LARGEST_WHOLE, _LARGEST_WHOLE)
        return value

    def take(entry: inbox.Entry) -> None:
        nonlocal level
        stepped = "steps" in entry
        text = all_digits(round(level + entry["steps"] * step, 10)) if stepped else entry["value"]

        def change(workspace: Workspace) -> Workspace:
            return binding.change(workspace, parsed(text))

        if "drag" in entry:
            session.drag(entry["drag"], binding.key, text, change)
        else:
            session.enter(binding.key, text, change)
        if binding.key not in session.drafts:
            level = as_shown(parsed(text))
            session.readings[binding.key] = "" if stepped else understood(text, percent=percent)

    if binding.value is None:
        shown = ""
    elif kind == "year":
        shown = str(binding.value)
    else:
        shown = exact(level)
    if percent and (hint := percent_hint(level / scale, suspect_below)):
        look["note"] = f"{hint} {look.get('note', '')}".strip()
    if slider:
        look["slider"] = {
            "min": slider.start,
            "max": slider.stop,
            "step": slider.step,
            "value": level,
        }
    if references:
        look["offers"] = _offers(references)
    look.setdefault("unit", "%" if percent else "")
    look.setdefault("placeholder", unset)
    _draw("number", binding.key, label, value=shown, take=take, **look)


def _offers(references: References) -> dict[str, Any]:
    """Each choice is its name, its level in words, and the text that choosing it enters."""
    choices = [
        (name, exact_percent(level), exact(level * 100))
        for name, level in references.levels.items()
    ]
    return {
        "introduction": references.introduction,
        "choices": choices,
        "source": references.source,
    }


def text(label: str, binding: Binding, **look: Any) -> None:
    _draw("text", binding.key, label, value=binding.value, take=_entering(binding, str), **look)


def switch(label: str, binding: Binding, **look: Any) -> None:
    _draw("switch", binding.key, label, value=binding.value, take=_entering(binding, bool), **look)


def choice(
    label: str, binding: Binding, names: Mapping[Any, str], *, buttons: bool = False, **look: Any
) -> None:
    """One of the values in ``names``, chosen by its name from a list or from ``buttons``."""
    values = {name: value for value, name in names.items()}
    take = _entering(binding, values.__getitem__)
    kind: ControlKind = "radio" if buttons else "select"
    _draw(
        kind,
        binding.key,
        label,
        value=names[binding.value],
        take=take,
        options=list(values),
        **look,
    )


def button(label: str, key: str, work: Callable[[], object], **look: Any) -> None:
    """A button whose work is no edit of the workspace. For an edit, use ``action``."""
    _draw("button", key, label, value="", take=lambda _: work(), **look)


def action(
    label: str, key: str, change: Change, *, outdates: str | None = None, **look: Any
) -> None:
    """A button that edits the workspace. It drops the drafts whose keys start with ``outdates``."""
    button(label, key, lambda: current().act(key, change, outdates=outdates), **look)


def menu(
    label: str,
    key: str,
    names: Sequence[str],
    chosen: int,
    take: Callable[[int], object],
    *,
    kind: ControlKind = "select",
    **look: Any,
) -> None:
    """A choice that is no part of the project. ``chosen`` and what ``take`` gets are indexes."""
    indexes = {name: index for index, name in enumerate(names)}

    def take_entry(entry: inbox.Entry) -> None:
        take(indexes[entry["value"]])

    _draw(kind, key, label, value=names[chosen], take=take_entry, options=list(names), **look)


def pick(
    label: str,
    key: str,
    names: Sequence[str],
    *,
    labels: Sequence[str] = (),
    else_first: bool = False,
    **look: Any,
) -> int:
    """Choose what to look at, and give its index. The choice survives a page switch.

    It follows its name when the list changes. Once the name is gone, the entry in its place is
    chosen, or with ``else_first`` the first. ``labels`` are shown for names that may repeat.
    """
    view = current().view
    index: int = view.get(key, 0)
    before = view.get(f"{key}:names", list(names))
    if index < len(before) and before != list(names):
        places = [place for place, name in enumerate(names) if name == before[index]]
        otherwise = 0 if else_first else index
        index = min(places, key=lambda place: abs(place - index), default=otherwise)
    view[key] = index = min(index, len(names) - 1)
    view[f"{key}:names"] = list(names)
    menu(
        label,
        key,
        labels or names,
        chosen=index,
        take=lambda picked: view.update({key: picked}),
        **look,
    )
    return index


def tabs(key: str, *names: str) -> str:
    """The open one. Streamlit's own tabs take long to redraw, and can overtake an entry."""
    return names[pick("Show", key, names, else_first=True, kind="tabs")]


def view_switch(label: str, key: str, **look: Any) -> bool:
    """A switch that is no part of the project. Gives whether it is on."""
    view = current().view
    on: bool = view.get(key, False)
    _draw(
        "switch",
        key,
        label,
        value=on,
        take=lambda entry: view.update({key: entry["value"]}),
        **look,
    )
    return on


def heading(title: str, note: str = "") -> None:
    """A title among the controls of a group."""
    form.draw(Control("heading", f"heading-{title}", title, note=note))


def draft_text(key: str) -> str:
    """Why the entry or the button under this key was refused, if it was.

    The key then counts as on screen, so that the page's banner does not say it again.
    """
    session = current()
    session.on_screen.add(key)
    lines = [session.refusals.get(key)]
    if draft := session.drafts.get(key):
        lines += [*draft.messages, "The figures still use the earlier value."]
    return "\n".join(filter(None, lines))


def _entering(binding: Binding, parsed: Callable[[Any], Any]) -> Callable[[inbox.Entry], None]:
    def take(entry: inbox.Entry) -> None:
        value = entry["value"]
        current().enter(binding.key, value, lambda w: binding.change(w, parsed(value)))

    return take


def _draw(
    kind: ControlKind,
    key: str,
    label: str,
    *,
    value: str | bool,
    take: Callable[[inbox.Entry], object],
    width: int | None = None,
    note: str = "",
    **look: Any,
) -> None:
    session = current()
    draft = session.drafts.get(key)
    notes = [session.readings.get(key), note]
    control = Control(
        kind,
        key,
        label,
        value=draft.entry if draft else value,
        problem=draft_text(key),
        note=" ".join(filter(None, notes)),
        done=inbox.listen(key, take),
        **look,
    )
    form.draw(control, width)
