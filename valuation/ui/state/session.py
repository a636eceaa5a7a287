"""One user's open work. The workspace is always valid; an entry that is not waits as a draft."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, NamedTuple, TypeAlias

from valuation.checks import InputError
from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import dump_workspace, read_workspace
from valuation.files.sheets.source import Source
from valuation.model.engine.results import value_project
from valuation.model.inputs.project import Project
from valuation.ui.searches import Search
from valuation.workspace import Workspace

Change: TypeAlias = Callable[[Workspace], Workspace]

_UNDO_STEPS = 200


def new_id() -> str:
    return secrets.token_hex(6)


def on_project(edit: Callable[..., Project], *arguments: Any) -> Change:
    """The change that replaces the plan with ``edit(plan, *arguments)``."""
    return lambda workspace: replace(workspace, project=edit(workspace.project, *arguments))


@dataclass(frozen=True)
class Draft:
    """``retry`` is tried after other edits, since one of them may be what it was waiting for."""

    entry: Any
    messages: tuple[str, ...]
    retry: Change | None = None
    partly: bool = False  # the rest of its edit was taken


@dataclass(frozen=True)
class Kept:
    """Earlier work, as the text of its project file."""

    name: str
    when: str
    text: str


@dataclass
class Download:
    """A file that was asked for, until the browser has it."""

    name: str
    make: Callable[[], bytes]
    content: str | None = None  # in base 64, once it is made
    identity: str = field(default_factory=new_id)


class _Drag(NamedTuple):
    number: int  # the browser's, the same for every position of one drag
    reached: Workspace


@dataclass
class Session:
    """Drafts, refusals and readings are held by the key of their field, table or button."""

    workspace: Workspace = field(default_factory=lambda: example(EXAMPLES[0]))
    identity: str = field(default_factory=new_id)
    slot: str = field(default_factory=new_id)  # where the browser keeps this work
    kept: dict[str, Kept] = field(default_factory=dict)  # by their slots
    deleted: dict[str, Kept] = field(default_factory=dict)  # kept work that can still come back
    past: list[Workspace] = field(default_factory=list)
    future: list[Workspace] = field(default_factory=list)
    drafts: dict[str, Draft] = field(default_factory=dict)
    refusals: dict[str, str] = field(default_factory=dict)  # why a button could not do its work
    on_screen: set[str] = field(default_factory=set)  # the keys that this run has drawn
    view: dict[str, Any] = field(default_factory=dict)  # choices that are no part of the project
    readings: dict[str, str] = field(default_factory=dict)  # how the last entry was understood
    downloads: list[Download] = field(default_factory=list)
    searches: dict[str, Search] = field(default_factory=dict)  # by their charts
    notice: str = ""
    _last_drag: _Drag | None = None

    @property
    def project(self) -> Project:
        """The plan, which editors change. Results are of ``workspace.case``."""
        return self.workspace.project

    @property
    def example_name(self) -> str | None:
        """The example that is open, if it is untouched."""
        return next((name for name in EXAMPLES if example(name) == self.workspace), None)

    @property
    def forms(self) -> dict[str, Any]:
        """The projects that are being filled in on New, by their keys in ``view``."""
        return {key: form for key, form in self.view.items() if isinstance(form, Session)}

    def unseen_messages(self) -> list[str]:
        """Why each draft was refused whose field is not on this page."""
        unseen = [draft for key, draft in self.drafts.items() if key not in self.on_screen]
        return [message for draft in unseen for message in draft.messages]

    def enter(self, key: str, entry: Any, change: Change) -> None:
        """Take what was typed in a field, or keep it as a draft with the reason."""
        try:
            changed = checked(change, self.workspace)
        except InputError as error:
            self.drafts[key] = Draft(entry, messages=(str(error),), retry=change)
            return
        self.drafts.pop(key, None)
        self.settle(changed)

    def drag(self, drag: int, key: str, entry: Any, change: Change) -> None:
        """Take one position of a slider. All of one drag make one step to undo."""
        before = self.workspace
        is_resumed = self._last_drag == _Drag(drag, reached=before)
        self.enter(key, entry, change)
        if self.workspace == before:
            return
        self._last_drag = _Drag(drag, reached=self.workspace)
        if is_resumed:
            self.past.pop()
        if self.past and self.past[-1] == self.workspace:  # it is back where it began
            self.past.pop()
            self._last_drag = None

    def settle(self, changed: Workspace) -> None:
        """Commit an edit, with the drafts on screen that were waiting for it."""
        for other, draft in list(self.drafts.items()):
            if draft.retry and other in self.on_screen:
                try:
                    changed = checked(draft.retry, changed)
                    del self.drafts[other]
                except InputError as error:
                    self.drafts[other] = replace(draft, messages=(str(error),))
        self.commit(changed)

    def act(self, key: str, change: Change, *, outdates: str | None = None) -> None:
        """Do a button's work. Drafts whose keys start with ``outdates`` no longer apply."""
        try:
            self.commit(checked(change, self.workspace))
        except InputError as error:
            self.refusals[key] = str(error)
            return
        if outdates:
            self.discard_drafts(outdates)

    def commit(self, changed: Workspace) -> None:
        """Make a checked workspace the open one, as one step to undo if it differs."""
        self.refusals.clear()
        self.readings.clear()
        if _begins_to_run(self.project, changed.project):
            self.notice = (
                f"The plan now begins before the valuation year, {self.project.valuation_year}, so "
                "it is valued as a running concession, and earlier flows count in no value."
            )
        if changed != self.workspace:
            self.past = [*self.past, self.workspace][-_UNDO_STEPS:]
            self.workspace = changed
            self.future = []

    def discard_drafts(self, prefix: str = "") -> None:
        """Those whose keys start with ``prefix``: by default, all."""
        self.drafts = {
            key: draft for key, draft in self.drafts.items() if not key.startswith(prefix)
        }
        self.readings.clear()

    def discard_unseen(self) -> None:
        """Drop the drafts whose fields are gone, for a form that has no other page to show them."""
        self.drafts = {key: draft for key, draft in self.drafts.items() if key in self.on_screen}

    def undo(self) -> None:
        """An entry that was refused is the latest edit, so it goes first."""
        if self.past and all(draft.partly for draft in self.drafts.values()):
            self.future.append(self.workspace)
            self.workspace = self.past.pop()
        self.discard_drafts()

    def redo(self) -> None:
        if self.future:
            self.past.append(self.workspace)
            self.workspace = self.future.pop()
        self.discard_drafts()

    def open(self, workspace: Workspace, slot: str | None = None) -> None:
        """Change projects. The one that was open is kept, unless it is an untouched example."""
        _check_usable(workspace)
        if not self.example_name:
            self.kept[self.slot] = self.snapshot()
            self.notice = "Your earlier work is kept on the Open page."
        self.workspace = workspace
        self.slot = slot or new_id()
        self.kept.pop(self.slot, None)
        self.past = []
        self.future = []
        self.view = self.forms | {key: self.view[key] for key in ["starter"] if key in self.view}
        self.refusals.clear()
        self.discard_drafts()

    def reopen(self, slot: str) -> None:
        """Open kept work. If it cannot be read, the refusal under "reopen" says why."""
        try:
            text = self.kept[slot].text.encode(errors="replace")
            self.open(read_workspace(Source("The work kept in this browser", text)), slot)
        except InputError as error:
            self.refusals["reopen"] = str(error)

    def snapshot(self) -> Kept:
        """The open work as it would be kept, dated now."""
        when = datetime.now().isoformat(" ", "seconds")
        return Kept(self.project.name, when, dump_workspace(self.workspace))


def _begins_to_run(before: Project, after: Project) -> bool:
    """Whether an earlier date of the plan, and not a later valuation year, makes it running."""
    is_same_year = before.valuation_year == after.valuation_year
    return is_same_year and after.is_running and not before.is_running


def checked(change: Change, workspace: Workspace) -> Workspace:
    """The changed workspace, or ``InputError`` if it may not become the open one."""
    changed = change(workspace)
    _check_usable(changed)
    return changed


def _check_usable(workspace: Workspace) -> None:
    """Only what can be valued and saved may become the open workspace."""
    value_project(workspace.project)
    value_project(workspace.case)
    dump_workspace(workspace)
