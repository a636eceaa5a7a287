"""A first attempt at the sheets, by their labels alone: as a tidy table, or block by block."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from valuation.checks import InputError
from valuation.files.notation.meanings import COSTS
from valuation.files.notation.units import StatedUnit
from valuation.files.options import ReadOptions
from valuation.files.proposals.finishing import needs_pointing
from valuation.files.proposals.plain import MAX_LINES, propose_plain
from valuation.files.proposals.proposal import Proposal
from valuation.files.questions import Question
from valuation.files.survey.findings import Findings
from valuation.files.survey.labels import title_unit
from valuation.files.survey.lines import Line
from valuation.files.survey.sums import adds_up_the_rest
from valuation.files.survey.table import Table
from valuation.files.survey.tidy import LONGEST_UNHEADED_TABLE, is_model
from valuation.workspace.picks import RECEIPT_ROLES


@dataclass(frozen=True)
class Attempt:
    """What one sheet's labels propose."""

    proposal: Proposal
    is_standard: bool = False  # it has the long or the wide layout
    is_phased: bool = False
    is_broken: bool = False  # by a slip in its layout
    notes: Sequence[str] = ()  # on how the table was laid out

    @property
    def has_flows(self) -> bool:
        """Whether it has both revenue and cost, or is laid out as a table of phases."""
        sides = {pick.role in RECEIPT_ROLES for pick in self.proposal.picks}
        return len(sides) == 2 or (self.is_standard and self.is_phased)

    @property
    def is_faulty(self) -> bool:
        """Whether the file must be corrected or explained. No net row can settle that."""
        return self.is_broken or any(question.fault for question in self.proposal.questions)

    @property
    def is_clean(self) -> bool:
        """Whether it has flows, and leaves nothing to ask."""
        return self.has_flows and not self.proposal.questions

    @property
    def is_whole(self) -> bool:
        """Whether it looks like all of a project, so that no other sheet is needed."""
        return self.is_phased or (self.is_clean and self.proposal.has_capital)


def first_with_flows(findings: Findings, names: Sequence[str]) -> Attempt:
    """Later sheets are then not tried. If none has flows, the fullest."""
    attempts = []
    for name in names:
        attempt = _attempt(findings, name)
        if attempt.has_flows:
            return attempt
        attempts.append(attempt)

    def fullness(attempt: Attempt) -> tuple[int, ...]:
        proposal = attempt.proposal
        cells = findings.survey[proposal.sheet].sheet.size
        return len(proposal.picks), len(proposal.lines), attempt.is_standard, cells

    return max(attempts, key=fullness)


def _attempt(findings: Findings, name: str) -> Attempt:
    survey = findings.survey
    if not survey[name].sheet.rows:
        where = f"Sheet “{name}”" if name else survey.book.source.name
        return Attempt(Proposal(name, questions=[Question(f"{where} is empty.")]))
    found = findings.table(name)
    fault = found.fault
    if found.table:
        try:
            if attempt := _as_table(findings, name, found.table):
                return attempt
        except InputError as error:
            fault = str(error)
    return _as_blocks(findings, name, fault)


def _as_table(findings: Findings, name: str, table: Table) -> Attempt | None:
    """None if the sheet may make more sense block by block."""
    found = findings.table(name)
    proposal = Proposal(name, table.lines, notes=list(table.notes), tidy=True)
    propose_plain(proposal, table.title, findings.options, is_standard=found.is_standard)
    attempt = Attempt(
        proposal, is_standard=found.is_standard, is_phased=found.is_phased, notes=table.notes
    )
    starts_with_totals = sum(adds_up_the_rest(x.amounts.tolist(), 0) for x in table.lines) > 1
    is_text = bool(findings.survey[name].sheet.delimiter)
    is_settled = (
        attempt.has_flows and not starts_with_totals and (is_text or not proposal.questions)
    )
    if found.is_standard or is_settled or not findings.survey.lines(name):
        return attempt
    return None


def _as_blocks(findings: Findings, name: str, fault: str | None) -> Attempt:
    """Blocks make sense of some tables that are not tidy, but must not paper over a ``fault``."""
    found = findings.table(name)
    lines = findings.lines(name)
    is_phased = found.is_phased
    is_standard = found.is_standard and not is_model(
        lines, by_profit=found.is_wide and not is_phased
    )
    proposal = _block_proposal(name, lines, findings.options, is_standard=is_standard)
    has_phases = len({line.phase for line in lines}) > 1
    if is_standard:
        is_understood = (found.is_wide or not is_phased) and (
            has_phases or any(line.timeline.splits_years for line in lines)
        )
        is_unhelped = bool(proposal.questions) or not is_understood
    else:
        is_unhelped = not lines and bool(findings.survey[name].sheet.delimiter)
    if fault is None or not (found.outruns_headings or is_unhelped):
        is_phased = is_phased and (is_standard or has_phases)
        return Attempt(proposal, is_standard=is_standard, is_phased=is_phased)
    if is_phased:  # a guess could mix its phases up
        proposal.picks.clear()
        proposal.questions.clear()
    answerable = [question for question in proposal.questions if question.answers]
    proposal.questions = [Question(fault), *answerable]
    return Attempt(
        proposal, is_standard=is_standard, is_phased=is_phased, is_broken=is_standard and is_phased
    )


def _block_proposal(
    name: str, lines: Sequence[Line], options: ReadOptions, *, is_standard: bool
) -> Proposal:
    per_phase = Counter(x.phase for x in lines if x.meaning in ("revenue", *COSTS, "unknown"))
    if len(lines) > LONGEST_UNHEADED_TABLE or max(per_phase.values(), default=0) > MAX_LINES:
        return needs_pointing(Proposal(name, lines))
    title = StatedUnit()
    if lines:
        timeline = lines[0].timeline
        title = title_unit(lines[0].sheet, timeline.cells.first_row, timeline.label)
    return propose_plain(Proposal(name, lines), title, options, is_standard=is_standard)
