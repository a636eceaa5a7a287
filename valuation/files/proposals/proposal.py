"""What the reader proposes to count, what it leaves out and why, and what it still has to ask."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from valuation.checks import MAX_NAME_LENGTH
from valuation.files.notation.meanings import COSTS, Meaning, receipt_kind
from valuation.files.notation.units import StatedUnit, without_unit
from valuation.files.notation.vocabulary import COST_PREFIX
from valuation.files.questions import Question
from valuation.files.survey.labels import line_unit, title_unit
from valuation.files.survey.lines import Line
from valuation.files.survey.own_figures import Figure
from valuation.files.survey.survey import Survey
from valuation.messages import Hint, Message
from valuation.workspace.picks import ONLY_PHASE, PICK_ROLES, RECEIPT_ROLES, Pick, PickRole

REASONS: dict[Meaning, str] = {
    "tax": "a model's income tax",
    "depreciation": "depreciation, which is not cash",
    "add-back": "added back, so not cash",
    "working capital": "working capital",
    "financing": "financing",
    "net": "a net cash flow of other lines",
    "profit": "a profit, which adds up other lines",
    "subtotal": "a subtotal",
    "memo": "a memo, or part of another line",
    "balance": "a balance or a present value",
    "counter": "a counter, flag or date",
    "quantity": "a quantity",
    "volume": "a quantity",
    "price": "a unit price",
    "tariff": "a unit price",
    "ratio": "a rate or ratio",
    "unknown": "its label does not say what it is",
}
BY_CHOICE = "your choice"
_RECEIPT_ANSWERS = {"revenue": "Revenue", "fixed_revenue": "Fixed revenue", "grant": "A grant"}


@dataclass(frozen=True)
class LeftOut:
    """``pick`` would count it. ``ways`` are the picks by which it may be cash that is missing."""

    pick: Pick
    reason: str
    total: float | None
    ways: Sequence[Pick] = ()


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
    tidy: bool = False  # it was read as a table, with a phase and a heading for each line

    @property
    def has_capital(self) -> bool:
        return any(pick.role == "capital" for pick in self.picks)

    def copy(self) -> "Proposal":
        """One whose lists can be changed without changing these."""
        return replace(
            self,
            picks=list(self.picks),
            left_out=list(self.left_out),
            questions=list(self.questions),
            notes=list(self.notes),
        )

    def pick(self, line: Line, role: PickRole, unit: StatedUnit, factor: float = 1.0) -> Pick:
        """The pick that would count one of its lines."""
        return line_pick(line, role, unit, factor=factor, in_table=self.tidy)

    def leave_out(
        self, line: Line, unit: StatedUnit, reason: str = "", *, sure: bool = False
    ) -> None:
        """List one of its lines as not counted."""
        self.left_out.append(left_out(line, unit, reason, sure=sure, in_table=self.tidy))


def line_pick(
    line: Line, role: PickRole, unit: StatedUnit, *, factor: float = 1.0, in_table: bool = False
) -> Pick:
    """The pick that counts a line. A role that the user chose overrides ``role``."""
    if line.chosen in RECEIPT_ROLES and line.amounts.min() < 0 >= line.amounts.max():
        factor = -abs(factor)  # a credit among costs
    if role == "revenue":
        role = receipt_kind(line.name)
    return Pick(
        role=line.chosen if line.chosen in PICK_ROLES else role,
        cells=line.key,
        when=str(line.timeline.cells),
        phase=line.phase or ONLY_PHASE,
        name=line_name(line.name),
        factor=factor,
        currency=unit.currency,
        multiple=unit.multiplier,
        table_key=f"{line.phase}|{line.heading}".casefold() if in_table else "",
    )


def left_out(
    line: Line, unit: StatedUnit, reason: str = "", *, sure: bool = False, in_table: bool = False
) -> LeftOut:
    """It is ``sure`` to be no missing cash if it is proven to be in another line."""
    role: PickRole = "revenue" if line.meaning == "revenue" else line.kind
    pick = line_pick(line, role, unit, in_table=in_table)
    if line.chosen == "ignore":
        reason = BY_CHOICE
    elif not reason:
        reason = REASONS.get(line.meaning, "not picked")
    ways = () if sure else _ways_to_count(pick, line)
    return LeftOut(pick, reason, total=line.amounts.sum(), ways=ways)


def _ways_to_count(pick: Pick, line: Line) -> list[Pick]:
    low = line.amounts.min()
    high = line.amounts.max()
    if line.meaning not in ("revenue", *COSTS, "financing", "memo", "unknown") or low == high == 0:
        return []
    if low < 0 < high:
        return [replace(pick, role="net")]
    received = replace(pick, role=receipt_kind(line.name))
    paid = replace(pick, role=line.kind)
    if low < 0 or line.meaning in COSTS:
        return [paid]
    return [received] if line.meaning == "revenue" else [received, paid]


def cell_pick(survey: Survey, cell: Figure, year: int) -> Pick:
    """For a capital cost that stands in one cell."""
    row, _ = cell.place
    unit = line_unit(cell.label, cell.unit, title_unit(survey[cell.sheet].sheet, row))
    name = line_name(cell.label)
    return Pick(
        "capital", cell.key, str(year), name=name, currency=unit.currency, multiple=unit.multiplier
    )


def line_name(label: str) -> str:
    """A label less its unit, fit to name a line of the project."""
    if label.startswith(COST_PREFIX):
        return label.removeprefix(COST_PREFIX)[:MAX_NAME_LENGTH]
    name = without_unit(label)[:MAX_NAME_LENGTH].strip()
    return name.capitalize() if name.islower() else name


def role_answers(line: Line) -> dict[str, dict[str, object]]:
    """The answers that make a line money received, a cost or nothing, by their labels."""
    received = receipt_kind(line.name)
    roles: dict[str, str] = {_RECEIPT_ANSWERS[role]: role for role in (received, "revenue")}
    roles |= {"A cost": "cost", "Leave it out": "ignore"}
    return {label: {"roles": {line.heading: role}} for label, role in roles.items()}


def role_hint(line: Line) -> Hint:
    """The flags that give the same answers as ``role_answers``."""
    return Hint(f'--column "{line.heading}=cost", or ={receipt_kind(line.name)} or =ignore')


def plain_role(line: Line) -> PickRole:
    """The role that counts a line of revenue or of cost as its label names it."""
    return receipt_kind(line.name) if line.meaning == "revenue" else "cost"


def ignoring(lines: Sequence[Line]) -> dict[str, object]:
    """The answer that leaves these lines out, and any others with their headings."""
    return {"roles": dict.fromkeys((line.heading for line in lines), "ignore")}


def whether_to_count(text: str, lines: Sequence[Line], others: Sequence[Line]) -> Question:
    """Answers go by heading, so there are none if any of the ``others`` shares one."""
    headings = {line.heading for line in lines}
    keys = [line.key for line in lines]
    if "" in headings or headings & {line.heading for line in others}:
        return Question(f"{text} Point at any that should count.", about=keys)
    answers = {"Leave it out" if len(lines) == 1 else "Leave them out": ignoring(lines)}
    if all(line.meaning in ("revenue", "cost") for line in lines):
        answers["Count"] = {"roles": {line.heading: plain_role(line) for line in lines}}
    elif len(headings) == 1:
        answers = role_answers(lines[0])
    message = Message(f"{text} Say whether to count it", role_hint(lines[0]), ".")
    return Question(message, answers, keys)
