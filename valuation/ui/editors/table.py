"""A grid bound to the workspace, in which each good cell counts even while another is wrong."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from valuation.checks import InputError
from valuation.files.notation.cells import listed, quoted
from valuation.model.inputs.definitions import SUSPECT_RATE
from valuation.ui.components import grid as component
from valuation.ui.components.grid import Cell, Grid, Place
from valuation.ui.editors.fields import draft_text
from valuation.ui.editors.numbers import (
    check_habit,
    percent_hint,
    read_number,
    reads_two_ways,
    understood,
)
from valuation.ui.editors.pasting import Paste, plan_paste
from valuation.ui.editors.placing import Way
from valuation.ui.state import inbox
from valuation.ui.state.current import current
from valuation.ui.state.session import Change, Draft, Session, checked
from valuation.workspace import Workspace

# A number, or None for a blank; a text; or a tick's truth.
Edits: TypeAlias = Mapping[Place, Any]

_MESSAGES_SHOWN = 5
_DOUBTS_SHOWN = 2
_TICKS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False, "": False}


@dataclass
class _Memory:
    """What a table holds between runs, for as long as its layout stays."""

    layout: int
    paste: Paste | None = None  # waiting for a choice
    # Readings that could have gone either way. They stay in view while typing goes on.
    doubts: dict[Place, str] = field(default_factory=dict)


def edit_table(
    key: str,
    grid: Grid,
    change: Callable[[Workspace, Edits], Workspace],
    take_back: Callable[[Sequence[Place]], Change] | None = None,
    *,
    suspect_below: float = SUSPECT_RATE,
    waits: bool = False,
) -> None:
    """Draw a grid, and take what is typed or pasted into it.

    ``change`` applies edits, or raises ``InputError``. ``take_back`` gives the change that returns
    typed cells to their computed amounts. A percentage below ``suspect_below`` gets a hint.
    If the table ``waits``, its refused cells are tried again after an edit of another field.
    """
    session = current()
    memory = session.view.get(f"{key}:memory")
    if not memory or memory.layout != grid.layout:  # its cells have moved
        session.drafts.pop(key, None)
        memory = _Memory(grid.layout)
        session.view[f"{key}:memory"] = memory
    table = _Table(session, key, grid, memory, change, take_back, suspect_below, waits)
    rows = [list(row) for row in grid.rows]
    for (row, column), text in table.refused.items():
        rows[row][column] = replace(rows[row][column], text=text, exact="", mark="refused")
    doubts = list(memory.doubts.values())[-_DOUBTS_SHOWN:]
    readings = filter(
        None, [*doubts, session.readings.get(key), session.readings.get(f"{key}:hint")]
    )
    # One component serves every phase, so that typing goes on while another is being drawn.
    channel = re.sub(r"\.\d+\.", ".", key)
    component.draw(
        channel,
        replace(grid, rows=rows),
        done=inbox.listen(channel, table.take),
        said="\n".join(readings),
        problem=draft_text(key),
        preview=_preview(memory.paste) if memory.paste else None,
    )


def by_row(cells: Edits, fields: Sequence[str]) -> dict[int, dict[str, Any]]:
    """The edits of each row, by the field that each column sets."""
    typed: dict[int, dict[str, Any]] = {}
    for (row, column), value in cells.items():
        typed.setdefault(row, {})[fields[column]] = value
    return typed


def _preview(paste: Paste) -> dict[str, object]:
    ways = []
    for way in paste.ways:
        cells = [(row, column, text) for (row, column), text in way.cells.items()]
        ways.append({"name": way.name, "cells": cells})
    return {"title": paste.question, "ways": ways}


@dataclass(frozen=True)
class _Table:
    session: Session
    key: str
    grid: Grid
    memory: _Memory
    change: Callable[[Workspace, Edits], Workspace]
    take_back: Callable[[Sequence[Place]], Change] | None
    suspect_below: float
    waits: bool

    @property
    def refused(self) -> dict[Place, str]:
        """The text of each cell that was typed and could not be used."""
        draft = self.session.drafts.get(self.key)
        return dict(draft.entry) if draft else {}

    def take(self, entry: inbox.Entry) -> None:
        """Any entry ends the preview of a paste, whether or not it chooses one of its ways."""
        session = self.session
        paste = self.memory.paste
        self.memory.paste = None
        session.refusals.pop(self.key, None)
        session.readings.clear()
        if "cells" not in entry:
            self.memory.doubts.clear()
        if entry.get("history") == "undo":
            session.undo()
        elif "history" in entry:
            session.redo()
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
        rows = range(entry["top"], entry["bottom"] + 1)
        columns = range(entry["left"], entry["right"] + 1)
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
        refused = self.refused
        used = sum(not (place in refused or self.grid.cell(place).locked) for place in way.cells)
        if used and len(set(way.cells.values())) > 1:
            self.memory.doubts.clear()
            said = f"Pasted {way.direction}{way.details}."
            if used < len(way.cells):
                said = f"Only {used} of the {len(way.cells)} pasted cells could be used."
            self.session.readings[self.key] = said

    def _type(self, typed: Mapping[Place, str]) -> None:
        """Refused cells are tried again, since this edit may be what they were waiting for."""
        session = self.session
        locked = dict.fromkeys(filter(None, (self.grid.cell(place).locked for place in typed)))
        typed = {place: text for place, text in typed.items() if not self.grid.cell(place).locked}
        texts = self.refused | typed
        values = {}
        faults = {}
        for place, text in texts.items():
            try:
                values[place] = self._read(place, text)
            except InputError as error:
                faults[place] = str(error)
        changed = self._as_many_as_fit(session.workspace, values, faults)
        session.drafts.pop(self.key, None)
        partly = changed != session.workspace
        session.settle(changed)
        if locked:
            session.refusals[self.key] = " ".join(locked)
        if faults:
            refused = {place: texts[place] for place in faults}
            retry = self._retry(values, faults)
            session.drafts[self.key] = Draft(refused, _messages(faults), retry, partly)
        self._hint({place: values[place] for place in typed if place not in faults})
        if typed:
            first = next(iter(typed))
            self.memory.doubts.pop(first, None)
            if self.grid.cell(first).numeric and first not in faults:
                self._say_reading(first, typed[first])

    def _retry(self, values: Edits, faults: Mapping[Place, str]) -> Change | None:
        """No other edit can mend a cell whose text could not be read."""
        if not self.waits or any(place not in values for place in faults):
            return None
        return lambda workspace: self.change(workspace, {place: values[place] for place in faults})

    def _hint(self, taken: Edits) -> None:
        """Say how percentages are typed, if all that were just entered look like fractions."""
        levels = {p: x for p, x in taken.items() if x and self.grid.cell(p).kind == "percent"}
        if levels:
            largest = max(levels, key=lambda place: abs(levels[place]))
            if hint := percent_hint(levels[largest], self.suspect_below):
                self.session.readings[f"{self.key}:hint"] = f"{self.grid.name(largest)}. {hint}"

    def _read(self, place: Place, text: str) -> Any:
        cell = self.grid.cell(place)
        name = self.grid.name(place)
        if cell.kind == "number":
            check_habit(self.session, name, text)
        if cell.numeric:
            return read_number(name, text, percent=cell.kind == "percent")
        if cell.kind == "words":
            return text
        return _chosen(name, cell, text)

    def _say_reading(self, place: Place, text: str) -> None:
        kind = self.grid.cell(place).kind
        reading = understood(text, percent=kind == "percent")
        if kind == "number" and reads_two_ways(text):
            self.memory.doubts[place] = f"{self.grid.name(place)}. {reading}"
        else:
            self.session.readings[self.key] = reading

    def _as_many_as_fit(
        self, workspace: Workspace, edits: Edits, faults: dict[Place, str]
    ) -> Workspace:
        """Edits that fail together are halved until each that fails is alone, in ``faults``."""
        if not edits:
            return workspace
        try:
            return checked(lambda before: self.change(before, edits), workspace)
        except InputError as error:
            if len(edits) == 1:
                [place] = edits
                faults[place] = str(error)
                return workspace
        items = list(edits.items())
        half = len(items) // 2
        workspace = self._as_many_as_fit(workspace, dict(items[:half]), faults)
        return self._as_many_as_fit(workspace, dict(items[half:]), faults)


def _messages(faults: Mapping[Place, str]) -> tuple[str, ...]:
    """Each once, and only the first few."""
    messages = tuple(dict.fromkeys(faults.values()))
    more = len(messages) - _MESSAGES_SHOWN
    if more > 0:
        return (*messages[:_MESSAGES_SHOWN], f"And {more} more.")
    return messages


def _chosen(name: str, cell: Cell, text: str) -> str | bool:
    """One of the cell's options in any letter case, or a tick's truth."""
    known: Mapping[str, str | bool]
    if cell.options:
        known = {option.casefold(): option for option in cell.options}
        offered = list(cell.options)
    else:
        known = _TICKS
        offered = ["yes", "no"]
    if text.casefold() not in known:
        raise InputError(f"{name} must be one of {listed(offered)}; it is {quoted(text)}.")
    return known[text.casefold()]
