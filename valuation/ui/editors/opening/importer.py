"""Showing what a file holds before it replaces anything."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import partial

import streamlit as st

from valuation.checks import InputError
from valuation.content.answer import summary
from valuation.content.answer.cautions import assumed_defaults
from valuation.content.elements.blocks import Text
from valuation.content.inputs import imports
from valuation.content.inputs.actuals import already_running
from valuation.files.importing import Import
from valuation.files.loading import Loaded, open_file
from valuation.files.notation.cells import Caution
from valuation.files.options import as_flags
from valuation.files.questions import Question
from valuation.files.saved.embedded import ReshapedReport
from valuation.files.sheets.book import is_workbook
from valuation.files.sheets.source import WrongEncoding
from valuation.files.survey.findings import ALL_CASES
from valuation.messages import without_flags
from valuation.model.inputs.project import Project
from valuation.ui.display import explained, problem, remark, show
from valuation.ui.editors.opening import parts
from valuation.ui.editors.opening.actions import Desk
from valuation.ui.editors.uploads import Upload, format_questions
from valuation.ui.state import inbox
from valuation.ui.state.current import current
from valuation.workspace import Workspace

KEY = "import"
_ENDS_ONE_DEMAND = (
    "Updating drops the open project's one forecast and its capacities: each phase then serves its "
    "own area, with this file's revenue."
)


def preview(upload: Upload) -> None:
    """Show a file's saved project, its import, or why it cannot be read."""
    if upload.opened is None:
        with st.spinner("Reading the file…"):
            upload.opened = _opened(upload)
    if isinstance(upload.opened, Desk):
        _import(upload, upload.opened)
    elif isinstance(upload.opened, Loaded):
        _saved(upload, upload.opened)
    else:
        problem(str(upload.opened))
        if isinstance(upload.opened, ReshapedReport):
            st.button("Read its cells instead", on_click=_read_cells, args=(upload,))
        elif isinstance(upload.opened, WrongEncoding):
            format_questions(upload, lambda: setattr(upload, "opened", None))


def reopen(slot: str) -> None:
    """Open work that is kept in the browser, and go on to it if that succeeds."""
    session = current()
    session.reopen(slot)
    session.view["opened"] = session.slot == slot


def _opened(upload: Upload) -> Desk | Loaded | InputError:
    try:
        opened = open_file(upload.source, upload.options)
        if isinstance(opened, Loaded):
            return opened
        opened.follow(current().workspace)
        return Desk(opened, upload.identity)
    except InputError as error:
        return error


def _saved(upload: Upload, loaded: Loaded) -> None:
    project = loaded.workspace.project
    cautions = [note for note in loaded.notes if isinstance(note, Caution)]
    with explained():
        show(
            Text(
                project.name,
                [
                    summary.basis_line(loaded.workspace),
                    *(n for n in loaded.notes if n not in cautions),
                ],
            ),
            Text("Changed since it was made", cautions, caution=True) if cautions else None,
            summary.headline_cards(loaded.workspace),
        )
        with st.container(horizontal=True):
            st.button("Open this project", type="primary", on_click=_open, args=(loaded.workspace,))
            if upload.source.name.lower().endswith(".xlsx") and is_workbook(upload.source):
                st.button("Read its cells instead", on_click=_read_cells, args=(upload,))


def _import(upload: Upload, desk: Desk) -> None:
    work = desk.work
    outcome = work.outcome
    project = _as_it_would_be(work, outcome.project) if outcome.project else None
    # Each part keeps its place on the page, so that the sheet keeps its scroll and selection.
    asking, result, lines, below, sheet, about = (st.container() for _ in range(6))
    with asking:
        parts.questions(desk)
        _case_choice(work)
    words, beside = result.columns([6, 5], gap="medium")
    # A suggestion's lines must be in view when it is confirmed, so its chart gives way to them.
    is_suggestion = bool(outcome.questions or work.proposal.questions)
    with words, explained():
        if project:
            show(imports.found_text(project), imports.agreement(outcome))
    with beside if is_suggestion else words, explained():
        if cautions := imports.cautions(outcome):
            show(replace(cautions, paragraphs=list(map(without_flags, cautions.paragraphs))))
        _buttons(work)
        if work.previous and project:
            show(imports.changes(current().project, project))
    with below if is_suggestion else beside, explained():
        if project:
            show(imports.yearly_chart(outcome, project), export=False)
    with lines:
        parts.lines(desk, partial(_as_it_would_be, work))
    with sheet:
        parts.sheet(desk)
    with about:
        show(imports.what_was_done(outcome), assumed_defaults(project) if project else None)
        _repeating(upload, work)


def _case_choice(work: Import) -> None:
    sheet = work.proposal.sheet
    if not (cases := work.findings.cases.get(sheet)):
        return
    names = {case: case for case in cases} | {ALL_CASES: "All of them, each as a phase"}
    key = f"import-case-{id(work.proposal)}"
    st.selectbox(
        "The case to read",
        list(names),
        list(names).index(work.findings.case(sheet) or cases[0]),
        names.__getitem__,
        key=key,
        on_change=lambda: work.answer({"case": st.session_state[key]}),
        width=360,
    )


def _as_it_would_be(work: Import, project: Project) -> Project:
    """The next version of a model is previewed with the gates and the market that it will keep."""
    if work.previous:
        with suppress(InputError):  # pressing Update gives the reason
            return current().workspace.with_flows_of(Workspace(project)).project
    return project


def _buttons(work: Import) -> None:
    session = current()
    outcome = work.outcome
    blocked = not outcome.can_be_confirmed
    confirm = "Confirm and {}" if outcome.questions and not blocked else "{}"
    names = {phase.name for phase in session.project.phases}
    from_file = session.project.imported or session.workspace.origin
    could_update = bool(
        work.previous or (from_file and names & {pick.phase for pick in outcome.picks})
    )
    running = None
    if outcome.project and not work.takes_earlier_choices:
        running = _valued_this_year(outcome.project)
    with st.container(horizontal=True):
        if work.takes_earlier_choices:
            st.button("This is a different model", on_click=work.restart)
        else:
            st.button(
                confirm.format("open as a new project").capitalize(),
                type="secondary" if work.previous else "primary",
                disabled=blocked,
                on_click=_open_import,
                args=(work, outcome.questions),
            )
        if running:
            st.button(
                confirm.format(f"value it from {running.valuation_year}").capitalize(),
                disabled=blocked,
                on_click=_open_import,
                args=(work, outcome.questions, running.valuation_year),
                help="Opens it as a new project, which is already running.",
            )
        if could_update:
            st.button(
                confirm.format("update the open project").capitalize(),
                type="primary" if work.previous else "secondary",
                disabled=blocked,
                on_click=_update,
                args=(work, outcome.questions),
                help="Takes these cash flows, and keeps the gates, the market and the scenarios.",
            )
    if running and not blocked:
        remark(already_running(running))
    if could_update and session.project.shared_demand:
        remark(_ENDS_ONE_DEMAND)
    if outcome.questions and not blocked:
        remark("Nothing counts until you confirm. First check what is marked, and correct it.")
    if "update" in session.refusals:
        problem(session.refusals["update"])


def this_year() -> int:
    """The year by the clock. It is only ever offered, so that no result depends on the clock."""
    return date.today().year


def _valued_this_year(project: Project) -> Project | None:
    """None unless the project is under way. Years counted from 0 or 1 have long since ended."""
    year = this_year()
    if project.first_year < year <= project.years[-1]:
        with suppress(InputError):
            running = replace(project, valuation_year=year)
            if (running.revenues + running.costs)[:, running.past_years :].any():
                return running
    return None


def _repeating(upload: Upload, work: Import) -> None:
    if options := work.repeating():
        file = work.source.name
        arguments = ["value", f"./{file}" if file.startswith("-") else file]
        show(Text("To repeat this import", []))
        st.code(imports.command(arguments, as_flags(options)), language=None, wrap_lines=True)

    def answer() -> None:
        try:
            work.answer({"encoding": upload.options.encoding, "decimal": upload.options.decimal})
        except InputError as error:
            upload.opened = error

    with st.container(horizontal=True, vertical_alignment="bottom"):
        if not is_workbook(upload.source):
            format_questions(upload, answer)
        if work.is_edited or as_flags(work.options):
            st.button("Go back to the reader's proposal", on_click=work.restart)


def _read_cells(upload: Upload) -> None:
    upload.opened = Desk(Import(upload.source, upload.options), upload.identity)


def _open(workspace: Workspace) -> None:
    session = current()
    try:
        session.open(workspace)
        session.view["opened"] = True
    except InputError as error:
        session.refusals[KEY] = str(error)


def _open_import(work: Import, shown: Sequence[Question], year: int | None = None) -> None:
    if not _is_confirmed(shown):
        return
    workspace = work.workspace(shown)
    try:
        _open(workspace if year is None else workspace.valued_in(year))
    except InputError as error:  # an edit that arrived with the click has changed the years
        current().refusals[KEY] = str(error)


def _update(work: Import, shown: Sequence[Question]) -> None:
    session = current()
    had_one_demand = session.project.shared_demand is not None
    if _is_confirmed(shown):
        session.act(
            "update", lambda w: w.with_flows_of(work.workspace(shown)), outdates="project.phases."
        )
        if "update" not in session.refusals:
            if had_one_demand:
                session.notice = "Each phase now serves its own area. Undo brings one demand back."
            session.view.pop(KEY, None)
            session.view["opened"] = True


def _is_confirmed(shown: Sequence[Question]) -> bool:
    """An edit may arrive together with the click that follows it, and must count first.

    The click confirms only the questions that were ``shown``, and none that the edit has raised.
    """
    upload = current().view.get(KEY)
    if not (upload and isinstance(upload.opened, Desk)):
        return False
    inbox.collect()
    outcome = upload.opened.work.outcome
    is_seen = outcome.can_be_confirmed and all(question in shown for question in outcome.questions)
    return is_seen and not (inbox.inbox().waiting or upload.opened.refusals)
