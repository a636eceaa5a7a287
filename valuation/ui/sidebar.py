"""What is at hand on every page: the market, what-ifs, undo, examples and saving."""

from valuation.files.saved.examples import EXAMPLES, example
from valuation.files.saved.project_file import SUFFIX, dump_workspace
from valuation.ui.components.form import group
from valuation.ui.display import download
from valuation.ui.editors import fields, what_ifs
from valuation.ui.state.session import Session


def draw(session: Session) -> None:
    def open_example(place: int) -> None:
        if place > 0:  # the first entry only prompts
            session.open(example(EXAMPLES[place - 1]))

    with group("sidebar", "compact"):
        fields.heading("What if")
        what_ifs.departures()
        fields.heading("Market")
        what_ifs.market()
        fields.heading("Project", session.project.name)
        undo_button(session)
        fields.button("Redo", "redo", session.redo, disabled=not session.future, repeats=True)
        download("Save project", SUFFIX, lambda workspace: dump_workspace(workspace).encode())
        titles = ["Choose…", *map(example_title, EXAMPLES)]
        fields.menu("Open an example", "example", titles, chosen=0, take=open_example)


def undo_button(session: Session) -> None:
    can_undo = session.past or session.drafts
    fields.button("Undo", "undo", session.undo, disabled=not can_undo, repeats=True)


def example_title(name: str) -> str:
    """Such as "Sewer two-phase" for ``sewer-two-phase``."""
    return name.replace("-", " ", 1).capitalize()
