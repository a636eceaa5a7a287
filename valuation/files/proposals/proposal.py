"""What the reader proposes to count, what it leaves out and why, and what it still has to ask."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from valuation.checks import MAX_NAME_LENGTH
from valuation.files.notation.meanings import Meaning
from valuation.files.notation.units import StatedUnit, without_unit
from valuation.files.notation.vocabulary import COST_PREFIX
from valuation.files.questions import Question
from valuation.files.survey.lines import Line
from valuation.workspace.picks import ONLY_PHASE, PICK_ROLES, Pick, PickRole

REASONS: dict[Meaning, str] = {
    "tax": "a model's income tax",
    "depreciation": "depreciation, which is not cash",
    "add-back": "added back, so not cash",
    "working capital": "working capital",
    "financing": "financing",
    "net": "a net cash flow of other lines",
    "profit": "a profit, which adds up other lines",
    "subtotal": "a subtotal, or part of another line",
    "balance": "a balance or a present value",
    "counter": "a counter, flag or date",
    "quantity": "a quantity",
    "volume": "a quantity",
    "price": "a unit price",
    "tariff": "a unit price",
    "ratio": "a rate or ratio",
    "unknown": "no sign that it is cash",
}
BY_CHOICE = "your choice"


@dataclass(frozen=True)
class LeftOut:
    """``pick`` would count it."""

    pick: Pick
    reason: str
    total: float | None


@dataclass
class Proposal:
    """``lines`` are all those of the sheet that it was read from, counted or not."""

    sheet: str
    lines: Sequence[Line] = ()
    picks: list[Pick] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    decimal: str | None = None
    reconciled: bool = False  # its lines were chosen because they add up to a net row
    tidy: bool = False  # it was read as a table, with a phase and a heading for each line

    @property
    def has_capital(self) -> bool:
        return any(pick.role == "capital" for pick in self.picks)

    def pick(self, line: Line, role: PickRole, unit: StatedUnit, factor: float = 1.0) -> Pick:
        return Pick(
            line.chosen if line.chosen in PICK_ROLES else role,
            line.key,
            str(line.timeline.cells),
            line.phase or ONLY_PHASE,
            line_name(line.name),
            factor,
            currency=unit.currency,
            multiple=unit.multiplier,
            table_key=f"{line.phase}|{line.heading}".casefold() * self.tidy,
        )

    def leave_out(self, line: Line, unit: StatedUnit, reason: str = "") -> None:
        if line.chosen == "ignore":
            reason = BY_CHOICE
        pick = self.pick(line, "revenue" if line.meaning == "revenue" else "cost", unit)
        self.left_out.append(LeftOut(pick, reason or REASONS[line.meaning], line.amounts.sum()))


def line_name(label: str) -> str:
    if label.startswith(COST_PREFIX):
        return label.removeprefix(COST_PREFIX)[:MAX_NAME_LENGTH]
    name = without_unit(label)[:MAX_NAME_LENGTH].strip()
    return name.capitalize() if name.islower() else name


def role_answers(line: Line) -> dict[str, dict[str, object]]:
    roles = {"Revenue": "revenue", "A cost": "cost", "Leave it out": "ignore"}
    return {label: {"roles": {line.heading: role}} for label, role in roles.items()}


def ignoring(lines: Sequence[Line]) -> dict[str, object]:
    return {"roles": dict.fromkeys((line.heading for line in lines), "ignore")}
