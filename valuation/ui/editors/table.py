"""A grid bound to the workspace, in which each good cell counts even while another is wrong."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from valuation.checks import InputError
from valuation.files.notation.cells import listed, quoted
from valuation.ui.components import grid as component
from valuation.ui.components.grid import Cell, Grid, Place
from valuation.ui.editors.fields import draft_text
from valuation.ui.editors.numbers import check_habit, read_number, reads_two_ways, understood
from valuation.ui.editors.pasting import Paste, Way, plan_paste
from valuation.ui.state import inbox
from valuation.ui.state.current import current
from valuation.ui.state.session import Change, Draft, Session, checked
from valuation.workspace import Workspace

# A number, or None for a blank; a text; or a tick's truth.
Edits: TypeAlias = Mapping[Place, Any]

_MESSAGES_SHOWN, _DOUBTS_SHOWN = 5, 2
_TICKS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}


@dataclass
class _Memory:
    layout: int
    paste: Paste | None = None  # waiting for a choice
    # Readings that could have gone either way. They stay in view while typing goes on.
    doubts: dict[Place, str] = field(default_factory=dict)


def edit_table(
    key: str,
    grid: Grid,
    change: Callable[[Workspace, Edits], Workspace],
    take_back: Callable[[Sequence[Place]], Change] | None = None,
) -> None:
    session = current()
    memory = session.view.get(f"{key}:memory")
    if not memory or memory.layout != grid.layout:  # its cells have moved
        session.drafts.pop(key, None)
        memory = session.view[f"{key}:memory"] = _Memory(grid.layout)
    table = _Table(session, key, grid, memory, change, take_back)
    rows = [list(row) for row in grid.rows]
    for (row, column), text in table.refused.items():
        rows[row][column] = replace(rows[row][column], text=text, exact="", mark="refused")
    paste = memory.paste
    # One component serves every phase, so that typing goes on while another is being drawn.
    channel = re.sub(r"\.\d+\.", ".", key)
    component.draw(
        channel,
        replace(grid, rows=rows),
        done=inbox.listen(channel, table.take),
        said="\n".join(
            filter(
                None, [*list(memory.doubts.values())[-_DOUBTS_SHOWN:], session.readings.get(key)]
            )
        ),
        problem=draft_text(key),
        preview=paste and {"title": paste.question, "ways": list(map(_shown, paste.ways))},
    )


def _shown(way: Way) -> dict[str, object]:
    return {"name": way.name, "cells": [(*place, text) for place, text in way.cells.items()]}


@dataclass(frozen=True)
class _Table:
    session: Session
    key: str
    grid: Grid
    memory: _Memory
    change: Callable[[Workspace, Edits], Workspace]
    take_back: Callable[[Sequence[Place]], Change] | None

    @property
    def refused(self) -> dict[Place, str]:
        draft = self.session.drafts.get(self.key)
        return dict(draft.entry) if draft else {}

    def take(self, entry: inbox.Entry) -> None:
        session, paste, self.memory.paste = self.session, self.memory.paste, None
        session.refusals.pop(self.key, None)
        session.readings.clear()
        if "cells" not in entry:
            self.memory.doubts.clear()
        if "history" in entry:
            (session.undo if entry["history"] == "undo" else session.redo)()
        elif entry["layout"] != self.grid.layout:
            session.refusals[self.key] = inbox.TOO_LATE
        elif "cells" in entry:
            self._type({(row, column): text for row, column, text in entry["cells"]})
        elif "paste" in entry:
            self._offer(entry)
        elif paste and entry.get("way") is not None:
            self._paste(paste.ways[entry["way"]])
        elif "back" in entry and self.take_back:
            session.act(self.key, self.take_back([(row, column) for row, column in entry["back"]]))

    def _offer(self, entry: inbox.Entry) -> None:
        rows, columns = (
            range(entry["top"], entry["bottom"] + 1),
            range(entry["left"], entry["right"] + 1),
        )
        try:
            paste = plan_paste(entry["paste"], self.grid, rows, columns, own=entry["own"])
        except InputError as error:
            self.session.refusals[self.key] = str(error)
            return
        if paste.question:
            self.memory.paste = paste
        else:
            self._paste(paste.ways[0])

    def _paste(self, way: Way) -> None:
        self._type(way.cells)
        if len(set(way.cells.values())) > 1:
            self.memory.doubts.clear()
            self.session.readings[self.key] = f"Pasted {way.name[0].lower()}{way.name[1:]}."

    def _type(self, typed: Mapping[Place, str]) -> None:
        """Refused cells are tried again, since this edit may be what they were waiting for."""
        session, texts = self.session, self.refused | dict(typed)
        values, faults = {}, {}
        for place, text in texts.items():
            try:
                if self.grid.cell(place).kind == "number":
                    check_habit(session, self.grid.name(place), text)
                values[place] = _value(self.grid.name(place), self.grid.cell(place), text)
            except InputError as error:
                faults[place] = str(error)
        changed = self._as_many_as_fit(session.workspace, list(values.items()), faults)
        session.drafts.pop(self.key, None)
        partly = changed != session.workspace
        session.settle(changed)
        if faults:
            messages = list(dict.fromkeys(faults.values()))
            if more := len(messages[_MESSAGES_SHOWN:]):
                messages[_MESSAGES_SHOWN:] = [f"And {more} more."]
            session.drafts[self.key] = Draft(
                {p: texts[p] for p in faults}, tuple(messages), partly=partly
            )
        for place, text in list(typed.items())[:1]:
            self.memory.doubts.pop(place, None)
            if (cell := self.grid.cell(place)).numeric and place not in faults:
                said = understood(text, percent=cell.kind == "percent")
                if cell.kind == "number" and reads_two_ways(text):
                    self.memory.doubts[place] = f"{self.grid.name(place)}. {said}"
                else:
                    session.readings[self.key] = said

    def _as_many_as_fit(
        self, workspace: Workspace, edits: list[tuple[Place, Any]], faults: dict[Place, str]
    ) -> Workspace:
        try:
            return checked(lambda w: self.change(w, dict(edits)), workspace) if edits else workspace
        except InputError as error:
            if len(edits) == 1:
                faults[edits[0][0]] = str(error)
                return workspace
        half = len(edits) // 2
        workspace = self._as_many_as_fit(workspace, edits[:half], faults)
        return self._as_many_as_fit(workspace, edits[half:], faults)


def _value(name: str, cell: Cell, text: str) -> Any:
    if cell.numeric:
        return read_number(name, text, percent=cell.kind == "percent")
    if cell.kind == "words":
        return text
    known: Mapping[str, Any] = {option.casefold(): option for option in cell.options} or _TICKS
    if text.casefold() not in known:
        choices = listed(list(cell.options or ("yes", "no")))
        raise InputError(f"{name} must be one of {choices}; it is {quoted(text)}.")
    return known[text.casefold()]
