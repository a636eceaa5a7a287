"""The example projects that ship with the product."""

from functools import cache

from valuation.about import DATA_FOLDER
from valuation.files.saved.project_file import SUFFIX, read_workspace
from valuation.files.sheets.source import Source
from valuation.workspace import Workspace

PUBLISHED_EXAMPLES = ("sewer-two-phase", "sewer-three-phase")
EXAMPLES = (*PUBLISHED_EXAMPLES, "toll-road", "water-supply", "airport", "city-sewer")


@cache
def example(name: str) -> Workspace:
    """The workspace of one of ``EXAMPLES``. It is shared."""
    return read_workspace(Source.open(DATA_FOLDER / "examples" / f"{name}{SUFFIX}"))
