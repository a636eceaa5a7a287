"""The words that change once a concession is signed and running."""

from valuation.content.elements.blocks import Text
from valuation.model.inputs.project import Project, unsigned_only


def left_out(project: Project, subject: str) -> Text | None:
    """The one sentence that a running concession shows instead. None for any other project."""
    if not project.is_running:
        return None
    return Text("This applies only before signing", [unsigned_only(project, subject)])


def building_words(project: Project) -> str:
    """Which phases a figure counts when it leaves the concessionaire no choice."""
    if project.is_running:
        return "each remaining phase built on its planned date, or at once if that has passed"
    return "every phase built on its planned date"


def from_now(project: Project) -> str:
    """The words that say that a running concession's amounts leave out its past."""
    return f" from {project.valuation_year} on" if project.is_running else ""
