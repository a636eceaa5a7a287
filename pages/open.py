from functools import partial

import streamlit as st

from valuation.content.elements.blocks import Text
from valuation.files.samples import TEMPLATES
from valuation.ui.display import problem, remark, show
from valuation.ui.editors import uploads
from valuation.ui.editors.opening import importer
from valuation.ui.shell import go_to, start
from valuation.ui.state import storage

session = start(
    "Open",
    "Bring your own financial model, a table of cash flows, a saved project or a report. "
    "Nothing is replaced until you say so.",
)
if session.view.pop("opened", False):
    go_to("overview")


def take_pasted() -> None:
    if text := st.session_state["pasted"]:
        uploads.receive(importer.KEY, "Pasted table", text.encode(errors="replace"))


left, right = st.columns(2, gap="medium")
with left:
    uploads.file_box("A workbook, CSV, saved project or report", importer.KEY)
    with st.container(horizontal=True):
        for layout, label in (("long", "a row a year"), ("wide", "a column a year")):
            template = TEMPLATES[layout]
            st.download_button(
                f"Template: {label}", template.read_bytes(), template.name, on_click="ignore"
            )
with right:
    st.text_area(
        "Or paste cells from a spreadsheet, with their headings",
        key="pasted",
        on_change=take_pasted,
        placeholder="year, phase, revenue, cost",
        height=68,
    )
    st.button("Read the pasted cells", on_click=take_pasted)

if importer.KEY in session.refusals:
    problem(session.refusals[importer.KEY])
if upload := session.view.get(importer.KEY):
    st.divider()
    importer.preview(upload)

st.divider()
keeping = (
    "Every edit to a project is kept in this browser, on this machine; a file that is not yet "
    "opened is not. To share a project or keep it for good, use Save project in the sidebar."
)
show(Text("Work kept in this browser", [keeping], folded=True))
if "reopen" in session.refusals:
    problem(session.refusals["reopen"])
listed = session.kept | session.deleted
for slot, kept in sorted(listed.items(), key=lambda item: item[1].when, reverse=True):
    with st.container(horizontal=True, vertical_alignment="center", width=720):
        if slot in session.deleted:
            remark(f"{kept.name} was deleted. It can come back until you close or reload this tab.")
            st.button(
                "Bring it back", key=f"back-{slot}", on_click=partial(storage.bring_back, slot)
            )
        else:
            remark(f"{kept.name}, {kept.when}")
            st.button("Reopen", key=f"reopen-{slot}", on_click=partial(importer.reopen, slot))
            st.button("Delete", key=f"delete-{slot}", on_click=partial(storage.forget, slot))
with st.popover("Clear all kept work"):
    remark("This cannot be undone.")
    st.button("Delete it all, the open project too", on_click=storage.wipe)
