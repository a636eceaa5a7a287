"""Where a project's cash flows are in the user's own file, as it is saved with the project."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from valuation import checks
from valuation.checks import InputError, settle

PickRole: TypeAlias = Literal[
    "revenue", "fixed_revenue", "grant", "capital", "operating", "variable", "cost", "net"
]
PICK_ROLES: tuple[PickRole, ...] = get_args(PickRole)
REVENUE_ROLES: tuple[PickRole, ...] = ("revenue", "fixed_revenue")
RECEIPT_ROLES: tuple[PickRole, ...] = (*REVENUE_ROLES, "grant")

ONLY_PHASE = "Phase 1"
MAX_PICKS = 2000


@dataclass(frozen=True)
class Landmark:
    """How to find a line again when its rows have moved.

    Its label was in the cell ``at``, under ``heading``, and was number ``nth`` of ``count`` cells
    with that text. If its timeline was recognised, that had the label ``timeline``, and the line
    began after ``skipped`` of its periods.
    """

    label: str
    at: str
    heading: str
    nth: int
    count: int
    timeline: str | None = None
    skipped: int = 0
    to_the_end: bool = False

    def __post_init__(self) -> None:
        for name in ("nth", "count", "skipped"):
            checks.number(f"A landmark's “{name}”", getattr(self, name))


@dataclass(frozen=True)
class Pick:
    """One line of cash: ``cells`` × ``times`` × ``factor``, each cell in its year of ``when``.

    The three are written as in Excel. ``currency`` and ``multiple`` are the unit that the file
    states for the cells, if it does. A line of a tidy table has its phase and heading there as
    ``table_key``; any other has a landmark.
    """

    role: PickRole
    cells: str
    when: str
    phase: str = ONLY_PHASE
    name: str = ""
    factor: float = 1.0
    times: str = ""
    currency: str = ""
    multiple: float | None = None
    table_key: str = ""
    landmark: Landmark | None = None

    def __post_init__(self) -> None:
        checks.one_of(f"The role of {self.cells}", self.role, PICK_ROLES)
        settle(self, phase=checks.label(f"The phase of {self.cells}", self.phase))
        if not checks.number(f"The factor of {self.cells}", self.factor):
            raise InputError(f"The factor of {self.cells} cannot be zero.")
        if self.multiple is not None:
            checks.positive(f"The unit of {self.cells}", self.multiple)

    @property
    def key(self) -> str:
        """What tells it from the other picks: cells may be shared out among years or phases."""
        key = f"{self.cells}@{self.when} {self.phase}"
        in_no_cell = not any(map(str.isalpha, self.cells))
        return f"{key} {self.role}" if in_no_cell else key


@dataclass(frozen=True)
class Origin:
    """The file that a project was imported from, and how.

    ``flags`` are the answers to the reader's questions, as the command takes them. ``passed_over``
    names lines that the reader proposed and the user did not count. ``shift`` is how many years the
    project's calendar has been moved since.
    """

    file: str
    picks: Sequence[Pick]
    flags: Sequence[str] = ()
    passed_over: Sequence[str] = ()
    shift: int = 0

    def __post_init__(self) -> None:
        for name in ("picks", "flags", "passed_over"):
            settle(self, **{name: tuple(getattr(self, name))})
        checks.whole("The number of picks", len(self.picks), 1, MAX_PICKS)
        checks.number("The shift of the calendar", self.shift)
