"""What holds for every proposal, however its lines were chosen."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

from valuation.files.notation.addresses import Range, address, is_range, parse_range
from valuation.files.notation.cells import (
    UNCALCULATED,
    error_advice,
    is_error,
    listed,
    quoted,
)
from valuation.files.options import ReadOptions
from valuation.files.proposals import doubts
from valuation.files.proposals.proposal import Proposal, line_pick
from valuation.files.questions import MOST_QUESTIONS, Question
from valuation.files.sheets.sheet import Sheet
from valuation.files.survey.labels import unit_of
from valuation.files.survey.own_figures import net_rows
from valuation.files.survey.survey import Survey
from valuation.messages import Hint, Message
from valuation.workspace.picks import PICK_ROLES, RECEIPT_ROLES, Pick

_FEW_ERRORS = 10


def finish(survey: Survey, proposal: Proposal, options: ReadOptions) -> None:
    """Add the picks that answers call for, and the questions that any picks may raise."""
    sheet = survey[proposal.sheet].sheet
    if not proposal.picks and not proposal.questions:
        _take_net_rows(proposal)
    if options.roles and proposal.picks and options.sheet is None:
        _take_from_other_sheets(survey, proposal, options)
    counted = {pick.cells for pick in proposal.picks}
    lines = [line for line in proposal.lines if line.key in counted]
    proposal.questions += doubts.phase_names(lines, options)
    proposal.questions += _repeated_years(proposal)
    if not proposal.questions:
        proposal.questions += _missing_sides(proposal)
    asked = {str(question.answers or question.text) for question in proposal.questions}
    if len(asked) > MOST_QUESTIONS:
        needs_pointing(proposal)
    elif proposal.questions:
        proposal.questions[:0] = _likely_cause(sheet, proposal)
    if options.hidden == "skip":
        proposal.picks = [_without_hidden(survey, pick, proposal.notes) for pick in proposal.picks]


def needs_pointing(proposal: Proposal) -> Proposal:
    """A table keeps the lines that are plain. In a model, even those may count an amount twice."""
    where = f"Sheet {quoted(proposal.sheet)}" if proposal.sheet else "The table"
    text = f"{where} leaves too much unclear, so the file needs pointing at."
    if proposal.tidy and not any(line.meaning in ("profit", "subtotal") for line in proposal.lines):
        about = {key for question in proposal.questions for key in question.about}
        names = listed((quoted(x.heading) for x in proposal.lines if x.key in about), 4)
        faults = [question for question in proposal.questions if question.fault]
        proposal.questions = [*faults, Question(f"{text} Check {names or 'each line'}.")]
        return proposal
    proposal.questions = [Question(text, until_pointed=True)]
    proposal.picks = []
    proposal.left_out = []
    proposal.notes = []
    for line in proposal.lines:
        if not line.is_empty:
            proposal.leave_out(line, unit_of(line))
    return proposal


def _take_net_rows(proposal: Proposal) -> None:
    """A net cash flow is all that some files have."""
    nets = net_rows(proposal.lines)
    if len(nets) == 1 and not nets[0].is_operating:
        proposal.picks = [proposal.pick(line, "net", unit_of(line)) for line in nets[0].lines]


def _take_from_other_sheets(survey: Survey, proposal: Proposal, options: ReadOptions) -> None:
    """A line that was given a role counts where it stands, if no line here has its label."""
    roles = {name.casefold(): role for name, role in options.roles.items() if role in PICK_ROLES}
    for name in (*(line.heading for line in proposal.lines), *(p.name for p in proposal.picks)):
        roles.pop(name.casefold(), None)
    phases = {pick.phase for pick in proposal.picks}
    for line in (line for name in survey.names for line in survey.lines(name)):
        if not line.is_empty and (role := roles.pop(line.heading.casefold(), None)):
            phase = min(phases) if len(phases) == 1 else line.phase
            chosen = replace(line, chosen=role, phase=phase)
            proposal.picks.append(line_pick(chosen, "cost", unit_of(line)))


def _repeated_years(proposal: Proposal) -> Iterator[Question]:
    picked = {pick.when for pick in proposal.picks}
    for timeline in dict.fromkeys(line.timeline for line in proposal.lines):
        if timeline.repeated_year is not None and str(timeline.cells) in picked:
            yield Question(
                f"Year {timeline.repeated_year} stands more than once in {timeline.cells}. "
                "Parts of a year are added up, but two versions of it, such as budget and "
                "forecast, must not be. Check which these are."
            )


def _missing_sides(proposal: Proposal) -> Iterator[Question]:
    roles = {pick.role for pick in proposal.picks}
    if not roles:
        yield Question("No timeline with lines of cash was found.", until_pointed=True)
        return
    has = {"revenue": roles & {*RECEIPT_ROLES, "net"}, "cost": roles - {*RECEIPT_ROLES}}
    for side in (side for side, found in has.items() if not found):
        yield Question(
            Message(
                f"The table has no {side}. Add it, with zeros if there is none, or say which line "
                "holds it",
                Hint(f"--column HEADING={side}"),
                ".",
            ),
            until_pointed=True,
        )


def _likely_cause(sheet: Sheet, proposal: Proposal) -> list[Question]:
    """An error where a year or a label should be explains questions that seem to be about else."""
    in_lines = {
        place
        for pick in proposal.picks
        if is_range(pick.cells)
        for place in parse_range(pick.cells).places
    }
    errors = [
        (row.number, column)
        for row in sheet.rows
        for column, cell in enumerate(row.cells)
        if isinstance(cell, str) and is_error(cell) and (row.number, column) not in in_lines
    ]
    unsaved = [place for place in errors if sheet[place] == UNCALCULATED]
    if unsaved or 0 < len(errors) <= _FEW_ERRORS:
        place = unsaved[0] if unsaved else errors[0]
        cell = address(sheet.name, place)
        if not any(f" {cell} " in question.text for question in proposal.questions):
            return [Question(f"{cell} {error_advice(sheet[place])}", until_pointed=True)]
    return []


def _without_hidden(survey: Survey, pick: Pick, notes: list[str]) -> Pick:
    if not (is_range(pick.cells) and is_range(pick.when)):
        return pick
    cells = parse_range(pick.cells)
    shown = [not survey[cells.sheet].sheet.hides(place) for place in cells.places]
    if all(shown) or not any(shown):
        return pick

    def kept(text: str) -> str:
        own = parse_range(text)
        return str(Range(own.sheet, tuple(compress(own.places, shown))))

    notes.append(f"Hidden cells were left out of {quoted(pick.name)} ({pick.cells}).")
    return replace(
        pick,
        cells=kept(pick.cells),
        when=kept(pick.when),
        times=kept(pick.times) if pick.times else "",
    )
