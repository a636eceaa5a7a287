"""Previewing a cash-flow or project file before it replaces anything."""

from functools import partial

import pandas as pd
import streamlit as st

from valuation.checks import InputError
from valuation.content import phases, summary
from valuation.content.blocks import Text
from valuation.files.cash_flows import import_cash_flows, read_cash_flow_table
from valuation.files.cells import Caution, Table, as_text
from valuation.files.layout import find_layout
from valuation.files.project_file import is_project_file, read_workspace
from valuation.files.vocabulary import ROLES
from valuation.model.edits import replace_flows
from valuation.model.project import Project
from valuation.ui import fields
from valuation.ui.display import explained, long_table, problem, remark, show
from valuation.ui.session import on_project
from valuation.ui.state import current
from valuation.ui.uploads import Upload, format_questions
from valuation.workspace import Workspace

KEY = "import"
_SAMPLE_CELLS = 3


def preview(upload: Upload) -> None:
    if is_project_file(upload.source):
        with explained():
            workspace = read_workspace(upload.source)
            show(
                Text(workspace.project.name, [summary.basis_line(workspace.project)]),
                summary.headline_cards(workspace.project),
            )
            st.button("Open this project", type="primary", on_click=_open, args=(workspace,))
        return
    result, mapping = st.columns([3, 2], gap="medium")
    with mapping:
        show(Text("How the file is read", []))
        with st.container(horizontal=True):
            format_questions(upload)
        _tick(upload, "blanks_as_zero", "Read gaps in a line as zero")
        _tick(upload, "ignore_cost_signs", "Read every cost as paid out, whatever its sign")
    with result, explained():
        table = read_cash_flow_table(upload.source, upload.options)
        with mapping:
            _roles(upload, table)
        imported = import_cash_flows(table, upload.options)
        _outcome(imported.project, imported.notes)


def _outcome(project: Project, notes: tuple[str, ...]) -> None:
    session = current()
    cautions = [note for note in notes if isinstance(note, Caution)]
    done = [note for note in notes if note not in cautions]
    show(
        Text("Check before you open it", cautions, caution=True) if cautions else None,
        phases.totals_table(project),
        Text("What the reader did", done) if done else None,
    )
    with st.container(horizontal=True):
        st.button(
            "Open as a new project", type="primary", on_click=_open, args=(Workspace(project),)
        )
        st.button(
            "Replace only the open project's cash flows",
            on_click=partial(_replace, project),
            help="Keeps its market, and the dates and pre-investments of phases with the same "
            "name.",
        )
    if "replace" in session.refusals:
        problem(session.refusals["replace"])
    show(summary.assumed_defaults(project))
    index = fields.pick(
        "Check the years of", "preview-phase", [phase.name for phase in project.phases]
    )
    if (flows := phases.flows_table(project, index)).rows:
        long_table(flows, "imported-flows")


def _roles(upload: Upload, table: Table) -> None:
    try:
        layout = find_layout(table, upload.options.roles)
    except InputError:
        return  # importing gives the same message
    rows = [
        (c.heading, c.role, ", ".join(as_text(row[c.index]) for row in layout.body[:_SAMPLE_CELLS]))
        for c in layout.columns
    ] + [(item, role, "a line") for item, role in layout.items.items()]
    key = f"{upload.identity}-roles-{hash(tuple(name for name, _, _ in rows))}"

    def take() -> None:
        edited = st.session_state[key]["edited_rows"].items()
        chosen = {
            rows[int(row)][0]: cells["Read as"] for row, cells in edited if cells.get("Read as")
        }
        upload.answer(roles={**upload.options.roles, **chosen})

    remark("If a heading was misunderstood, change what it is read as.")
    st.data_editor(
        pd.DataFrame(rows, columns=["Heading", "Read as", "Starts with"]),
        key=key,
        on_change=take,
        hide_index=True,
        disabled=["Heading", "Starts with"],
        placeholder="choose",
        column_config={"Read as": st.column_config.SelectboxColumn(options=ROLES, required=True)},
    )


def _tick(upload: Upload, option: str, label: str) -> None:
    key = f"{upload.identity}-{option}"
    chosen = getattr(upload.options, option)
    st.checkbox(
        label, chosen, key, on_change=lambda: upload.answer(**{option: st.session_state[key]})
    )


def _open(workspace: Workspace) -> None:
    current().open(workspace)
    current().view["opened"] = True


def _replace(flows: Project) -> None:
    session = current()
    session.act("replace", on_project(replace_flows, flows), outdates="project.phases.")
    if "replace" not in session.refusals:
        session.view.pop(KEY, None)
        session.view["opened"] = True


def reopen(slot: str) -> None:
    session = current()
    session.reopen(slot)
    session.view["opened"] = session.slot == slot
