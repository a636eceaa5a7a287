"""One cash-flow file on its way to a project, with what the user has said of it so far.

Each room hands its result to the next: ``Book``, ``Findings``, ``Offer``, ``Review``. Only when
picks that the labels left in no doubt fail their review are the proposals asked a second time.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Literal

from valuation.checks import InputError
from valuation.files.notation.cells import Caution, listed, quoted
from valuation.files.options import ReadOptions, answered, as_flags, from_flags
from valuation.files.outcome import Outcome
from valuation.files.picks import following, missing, pointing, repeats
from valuation.files.picks.amounts import check_cell_count, sheets_of
from valuation.files.picks.decisions import Decisions
from valuation.files.picks.given import as_given
from valuation.files.picks.landmarks import with_landmark
from valuation.files.picks.left_out import lines_left_out
from valuation.files.picks.project import Reading, build_project, read_picks
from valuation.files.picks.review import Review, review
from valuation.files.proposals.proposal import Proposal
from valuation.files.proposals.propose import propose, reconsider, unmatched_roles
from valuation.files.questions import Question, Unanswered, whether_unavoidable
from valuation.files.sheets.book import Book, is_workbook
from valuation.files.sheets.source import Source
from valuation.files.survey.findings import Findings
from valuation.files.survey.survey import Survey
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import open_questions
from valuation.workspace import Workspace
from valuation.workspace.picks import ONLY_PHASE, Origin, Pick


@dataclass(frozen=True)
class _Reviewed:
    """A review, and what it was made from."""

    proposal: Proposal
    picks: Sequence[Pick]
    dismissed: Sequence[str]
    review: Review


class Import:
    """The file is read once. Answers and picks only change what is made of its cells."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source = source
        self.options = options
        self.survey = Survey(Book(source, options.encoding))
        self.previous: Workspace | None = None  # the project that this is the next version of
        self._decisions = Decisions()
        self._reviewed: _Reviewed | None = None

    @property
    def book(self) -> Book:
        return self.survey.book

    @property
    def is_edited(self) -> bool:
        """Whether the user has changed a line, or accepted a question."""
        return bool(self._decisions.edits or self._decisions.accepted)

    def follow(self, workspace: Workspace) -> None:
        """Take the picks of an open project, if this file is the next version of its own."""
        if not workspace.origin:
            return
        check_cell_count(workspace.origin.picks)
        before = self.options
        saved = from_flags(workspace.origin.flags)
        sheet = saved.sheet if saved.sheet in self.book.names else None
        self.previous = workspace
        self._start_again(replace(saved, encoding=before.encoding, sheet=sheet))
        if not self._followed:
            self.previous = None
            self._start_again(before)

    def restart(self) -> None:
        """Go back to what the reader proposes unaided."""
        self.previous = None
        self._start_again(ReadOptions(encoding=self.options.encoding))

    def answer(self, answer: Mapping[str, Any]) -> None:
        """Set the reading options of an answer. Another sheet or encoding undoes all edits."""
        options = answered(self.options, answer)
        if options.encoding != self.options.encoding:
            self.survey = Survey(Book(self.source, options.encoding))
        if (options.sheet, options.encoding) != (self.options.sheet, self.options.encoding):
            self._start_again(options)
        else:
            self._read_with(options)

    def accept(self, question: str) -> None:
        """Go on with the lines as they are listed."""
        self._decisions.accepted.add(question)
        self._forget("outcome")

    def slot(self, key: str) -> str:
        """The key that a pick first had, by which the page knows its row."""
        return self._decisions.slot(key)

    def in_slot(self, slot: str) -> Pick | None:
        """The pick in that row of the page, whether it is counted or left out."""
        known = (*self.outcome.picks, *(line.pick for line in self.outcome.left_out))
        if edited := self._decisions.edits.get(slot):
            return edited
        return next((pick for pick in known if pick.key == slot), None)

    def count(self, pick: Pick, instead_of: str | None = None) -> None:
        """Count a pick, in the place of the one with the key ``instead_of`` if that is given."""
        self._decisions.edits[self.slot(instead_of or pick.key)] = pick
        self._forget("outcome")

    def leave_out(self, key: str) -> None:
        """Stop counting the pick with this key. It is listed, so that it can come back."""
        if pick := self.in_slot(self.slot(key)):
            self._decisions.dismissed[pick.key] = pick
        self._decisions.edits[self.slot(key)] = None
        self._forget("outcome")

    @property
    def takes_earlier_choices(self) -> bool:
        """Whether anything of the open project's import makes it differ from a fresh one."""
        if not self.previous:
            return False
        differs = _what_counts(self.proposal) != _what_counts(self._fresh)
        return differs or bool(as_flags(self.options))

    @property
    def proposal(self) -> Proposal:
        """The picks of the last version if they were found again, or else fresh ones."""
        return self._followed or self._fresh

    @cached_property
    def outcome(self) -> Outcome:
        """The proposal with the user's decisions, reviewed."""
        proposal = self.proposal
        picks = self._decisions.applied_to(proposal.picks)
        asked = [q for q in proposal.questions if not self._decisions.settle(q)]
        found = self._review(proposal, picks)
        if any("decimal" in answer for q in asked for answer in q.answers.values()):
            found = Review(Reading(counted=[], faults=[]), faults=[], notes=[])
        notes = [*self._sheets_not_read(picks), *proposal.notes, *found.notes]
        questions = [*found.faults, *asked]
        if not picks and not questions:
            questions.append(Question("No line is counted yet. Point at one.", fault=True))
        if found.project:
            notes += following.fixed_years(self.previous, picks, found.project)
            questions += self._counted_twice(found.reading, notes)
        if self._is_proposed and not questions:
            questions += [doubt for doubt in found.doubts if self._is_open(doubt, found)][:1]
        project = found.project
        if project and not questions:
            project, questions = self._with_unavoidable_phases(project)
        raised = [*(question.text for question in questions), *self._decisions.accepted]
        if any(text.startswith(missing.NO_CAPITAL) for text in raised):
            notes = [note for note in notes if not note.startswith(missing.NO_CAPITAL)]
        return Outcome(
            picks=picks,
            counted=found.reading.counted,
            left_out=lines_left_out(proposal, picks, found, self._decisions),
            questions=questions,
            notes=list(dict.fromkeys(notes)),
            project=project,
            reconciliation=found.reconciliation,
            decimal=found.reading.decimal,
            with_line=partial(self._with_line, found.reading),
        )

    def workspace(self) -> Workspace:
        """A new project, with nothing of any other."""
        outcome = self.outcome
        if outcome.questions or not outcome.project:
            raise Unanswered(outcome.questions, self._way_forward())
        counted = {pick.key for pick in outcome.picks}
        proposed = () if self.options.picks else self._fresh.picks
        passed = [pick for pick in proposed if pick.key not in counted]
        passed += [pick for pick in self._decisions.dismissed.values() if pick.key not in counted]
        origin = Origin(
            file=self.source.name,
            picks=[with_landmark(self.survey, pick) for pick in outcome.picks],
            flags=as_flags(replace(self.options, picks=())),
            passed_over=list(dict.fromkeys(map(following.identity, passed))),
        )
        return Workspace(outcome.project, origin=origin)

    def flags(self) -> list[str] | None:
        """What repeats this import on the command line. None if no flags can."""
        flags = self._reading_flags()
        if flags is None or not self.outcome.project:
            return flags
        return flags + [
            f"--term={phase.name}:unavoidable={str(phase.unavoidable).lower()}"
            for phase in self.outcome.project.phases
            if phase.unavoidable is not None
        ]

    def _reading_flags(self) -> list[str] | None:
        outcome = self.outcome
        if not (self.is_edited or self.previous or self.options.picks) and not outcome.questions:
            return as_flags(self.options)
        if not outcome.picks or any(pick.times for pick in outcome.picks):
            return None
        phased = any(pick.phase != ONLY_PHASE for pick in outcome.picks)
        decimal: Literal[".", ","] | None = "," if outcome.decimal == "," else "."
        if decimal == "." and is_workbook(self.source):
            decimal = None  # its numbers are not text
        pointed = ReadOptions(
            encoding=self.options.encoding,
            decimal=decimal,
            ignore_cost_signs=self.options.ignore_cost_signs,
            picks=[pointing.pick_text(pick, with_phase=phased) for pick in outcome.picks],
        )
        return as_flags(pointed)

    @cached_property
    def _findings(self) -> Findings:
        return Findings(self.survey, self.options)

    @cached_property
    def _fresh(self) -> Proposal:
        """The proposal without regard to any earlier version."""
        if self.options.picks:
            return as_given(self.survey, self.options)
        try:
            proposal = self._proposed()
        except InputError as error:
            return Proposal(self.book.names[0], questions=[Question(str(error))])
        proposal.notes[:0] = [*self.book.sheet(proposal.sheet).notes, *self.survey.unreadable]
        if not self.previous and (unknown := unmatched_roles(self._findings, proposal)):
            text = f"The table has no column or item {quoted(unknown[0])}."
            proposal.questions.insert(0, Question(text))
        return proposal

    def _proposed(self) -> Proposal:
        offer = propose(self._findings)
        trial = offer.trial
        if not trial or self._review(offer.proposal, trial.attempt.proposal.picks).holds:
            return offer.proposal
        return reconsider(self._findings, trial) or offer.proposal

    @cached_property
    def _followed(self) -> Proposal | None:
        if not (self.previous and self.previous.origin):
            return None
        return following.follow(
            self.survey,
            origin=self.previous.origin,
            project=self.previous.project,
            fresh=self._fresh,
            roles=self.options.roles,
        )

    def _sheets_not_read(self, picks: Sequence[Pick]) -> list[str]:
        used = sheets_of(picks)
        others = [name for name in self.book.names if name not in used]
        if len(used) != 1 or not others:
            return []
        return [f"Sheet “{used[0]}” was read, and not {listed(others)}."]

    def _counted_twice(self, reading: Reading, notes: list[str]) -> list[Question]:
        """Asked of a user who is pointing, but only said of picks that are given."""
        if not (self._decisions.edits or self.options.picks):
            return []
        texts = [
            *repeats.shared_cells(reading.counted),
            *repeats.totals_beside_parts(reading.counted),
        ]
        asked = []
        if self._decisions.edits:
            asked = [text for text in texts if text not in self._decisions.accepted]
        notes += [Caution(text) for text in texts if text not in asked]
        return list(map(Question, asked))

    def _with_unavoidable_phases(self, project: Project) -> tuple[Project, list[Question]]:
        """Take the answers on unavoidable phases, and ask about the phases that have none."""
        asked = {project.phases[index].name for index in open_questions(project)}
        earlier = self.previous.project.phases if self.previous else ()
        answers = {phase.name: phase.unavoidable for phase in earlier if phase.name in asked}
        answers |= self.options.unavoidable
        phases = [replace(phase, unavoidable=answers.get(phase.name)) for phase in project.phases]
        try:
            project = replace(project, phases=phases) if answers else project
        except InputError as error:
            return project, [Question(str(error), fault=True)]
        return project, [whether_unavoidable(project, index) for index in open_questions(project)]

    def _with_line(self, reading: Reading, pick: Pick) -> Project | None:
        more = read_picks(
            self.book,
            [pick],
            decimal=reading.decimal,
            ignore_cost_signs=self.options.ignore_cost_signs,
            notes=[],
        )
        with suppress(InputError):
            if more.counted:
                return build_project(self.source.title, [*reading.counted, *more.counted], notes=[])
        return None

    def _review(self, proposal: Proposal, picks: Sequence[Pick]) -> Review:
        """The review that chose a proposal also shows it, until a pick changes."""
        dismissed = self._decisions.dismissed_cells
        last = self._reviewed
        if (
            last
            and last.proposal is proposal
            and last.picks == picks
            and last.dismissed == dismissed
        ):
            return last.review
        found = review(self._findings, proposal, picks, dismissed)
        self._reviewed = _Reviewed(proposal, list(picks), dismissed, found)
        return found

    def _is_open(self, doubt: Question, found: Review) -> bool:
        """Once the user has changed the lines, a net row that disagrees is only a caution."""
        is_of_net_row = doubt is found.reconciliation.question and not doubt.about
        if is_of_net_row and self._decisions.edits:
            return False
        return doubt.text not in self._decisions.accepted

    @property
    def _is_proposed(self) -> bool:
        """What the user pointed at, in this version or the last, is taken as given."""
        is_pointed = bool(self.options.picks or (self.previous and not self.proposal.tidy))
        return bool(self.proposal.picks) and not is_pointed

    def _way_forward(self) -> str:
        questions = self.outcome.questions
        if self.options.picks or all(question.answers or question.fault for question in questions):
            return ""
        return "You can point on the Open page, or with --pick."

    def _start_again(self, options: ReadOptions) -> None:
        self._decisions = Decisions()
        self._read_with(options)

    def _read_with(self, options: ReadOptions) -> None:
        self.options = options
        self._reviewed = None
        self._forget("_findings", "_fresh", "_followed", "outcome")

    def _forget(self, *names: str) -> None:
        for name in names:
            vars(self).pop(name, None)


def _what_counts(proposal: Proposal) -> list[tuple[object, ...]]:
    """For comparing proposals, whatever their picks' names and order."""
    picks = sorted(proposal.picks, key=lambda pick: pick.cells)
    return [(pick.phase, pick.role, pick.cells, pick.when, pick.factor) for pick in picks]
