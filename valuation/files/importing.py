"""One cash-flow file on its way to a project, with what the user has said of it so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from valuation.checks import InputError
from valuation.files.notation.addresses import is_range, overlap, parse_range
from valuation.files.notation.cells import Caution, listed, quoted
from valuation.files.options import ReadOptions, answered, as_flags, from_flags
from valuation.files.picks import following, pointing, repeats
from valuation.files.picks.amounts import Counted, check_cell_count
from valuation.files.picks.project import Reading, build_project, read_picks
from valuation.files.picks.reconciliation import Reconciliation, implausible, reconcile
from valuation.files.proposals.proposal import BY_CHOICE, REASONS, LeftOut, Proposal
from valuation.files.proposals.propose import propose, unmatched_roles
from valuation.files.questions import Question, Unanswered
from valuation.files.sheets.book import Book, is_workbook
from valuation.files.sheets.source import Source
from valuation.files.survey.labels import unit_of
from valuation.files.survey.survey import Survey
from valuation.model.project import Project
from valuation.workspace import Workspace
from valuation.workspace.picks import ONLY_PHASE, Origin, Pick


@dataclass(frozen=True)
class Outcome:
    """``project`` is None while a pick cannot be read. It counts once no question is open."""

    picks: Sequence[Pick]
    counted: Sequence[Counted]
    left_out: Sequence[LeftOut]
    questions: Sequence[Question]
    notes: Sequence[str]
    project: Project | None = None
    reconciliation: Reconciliation = field(default_factory=Reconciliation)
    decimal: str = "."

    @property
    def cautions(self) -> list[str]:
        doubted = self.reconciliation.findings if self.reconciliation.agrees is False else ()
        return [*doubted, *(note for note in self.notes if isinstance(note, Caution))]

    @property
    def remarks(self) -> list[str]:
        """All that was skipped, converted, guessed or doubted, for a reader who sees no tables."""
        left = (f"{quoted(x.pick.name or x.pick.cells)} ({x.reason})" for x in self.left_out)
        omitted = [f"Not used: {listed(left, 20)}."] * bool(self.left_out)
        return list(dict.fromkeys([*self.notes, *omitted, *self.cautions]))


class Import:
    """The file is read once. Answers and picks only change what is made of its cells."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.source, self.options = source, options
        self.survey = Survey(Book(source, options.encoding))
        self.previous: Workspace | None = None  # the project that this is the next version of
        self._edits: dict[str, Pick | None] = {}
        self._accepted: set[str] = set()
        self._dismissed: dict[str, Pick] = {}  # what the user left out, so that it can come back

    @property
    def book(self) -> Book:
        return self.survey.book

    @property
    def is_edited(self) -> bool:
        return bool(self._edits or self._accepted)

    def follow(self, workspace: Workspace) -> None:
        """Take the picks of an open project, if this file is the next version of its own."""
        if not workspace.origin:
            return
        check_cell_count(workspace.origin.picks)
        before, saved = self.options, from_flags(workspace.origin.flags)
        saved = replace(
            saved,
            encoding=before.encoding,
            sheet=saved.sheet if saved.sheet in self.book.names else None,
        )
        self.previous = workspace
        self._start_again(saved)
        if not self._followed:
            self.previous = None
            self._start_again(before)

    def restart(self) -> None:
        """Go back to what the reader proposes unaided."""
        self.previous = None
        self._start_again(ReadOptions(encoding=self.options.encoding))

    def answer(self, answer: Mapping[str, Any]) -> None:
        options = answered(self.options, answer)
        if options.encoding != self.options.encoding:
            self.survey = Survey(Book(self.source, options.encoding))
        if (options.sheet, options.encoding) != (self.options.sheet, self.options.encoding):
            self._start_again(options)
        else:
            self.options = options
            self._forget("_fresh", "_followed", "outcome")

    def accept(self, question: str) -> None:
        """Go on with the lines as they are listed."""
        self._accepted.add(question)
        self._forget("outcome")

    def slot(self, key: str) -> str:
        """The key that a pick first had. It keeps that, and its place, when its cells change."""
        return next((slot for slot, pick in self._edits.items() if pick and pick.key == key), key)

    def in_slot(self, slot: str) -> Pick | None:
        known = (*self.outcome.picks, *(line.pick for line in self.outcome.left_out))
        return self._edits.get(slot) or next((pick for pick in known if pick.key == slot), None)

    def count(self, pick: Pick, instead_of: str | None = None) -> None:
        self._edits[self.slot(instead_of or pick.key)] = pick
        self._forget("outcome")

    def leave_out(self, key: str) -> None:
        if pick := self.in_slot(self.slot(key)):
            self._dismissed[pick.key] = pick
        self._edits[self.slot(key)] = None
        self._forget("outcome")

    @property
    def takes_earlier_choices(self) -> bool:
        """Whether anything of the open project's import makes it differ from a fresh one."""
        if not self.previous:
            return False
        lines = [
            [
                (p.phase, p.role, p.cells, p.when, p.factor)
                for p in sorted(own.picks, key=lambda p: p.cells)
            ]
            for own in (self.proposal, self._fresh)
        ]
        return lines[0] != lines[1] or bool(as_flags(self.options))

    @property
    def proposal(self) -> Proposal:
        return self._followed or self._fresh

    @cached_property
    def outcome(self) -> Outcome:
        proposal, options = self.proposal, self.options
        edited = {pick.key: pick for pick in proposal.picks} | self._edits
        picks = list(filter(None, edited.values())) if self._edits else proposal.picks
        notes = [*self._sheets_not_read(picks), *proposal.notes]
        decimal = options.decimal or proposal.decimal
        reading = read_picks(self.book, picks, decimal, options.ignore_cost_signs, notes)
        asked = [q for q in proposal.questions if not self._is_settled(q)]
        if any("decimal" in answer for q in asked for answer in q.answers.values()):
            reading = replace(reading, counted=[], faults=[])
        questions, project, checked = [*reading.faults, *asked], None, Reconciliation()
        if not picks and not questions:
            questions.append(Question("No line is counted yet. Point at one.", fault=True))
        if reading.counted and not reading.faults:
            try:
                project = build_project(self.source.title, reading.counted, notes)
                checked = self._reconcile(reading)
                notes += implausible(reading.counted)
                notes += following.fixed_years(self.previous, picks, project)
                questions += self._counted_twice(reading, notes)
            except InputError as error:
                questions.append(Question(str(error), fault=True))
        left_out, notes = self._left_out(picks), list(dict.fromkeys(notes))
        return Outcome(
            picks, reading.counted, left_out, questions, notes, project, checked, reading.decimal
        )

    def workspace(self) -> Workspace:
        """A new project, with nothing of any other."""
        outcome = self.outcome
        if outcome.questions or not outcome.project:
            raise Unanswered(outcome.questions, self._way_forward())
        counted = {pick.key for pick in outcome.picks}
        proposed = () if self.options.picks else self._fresh.picks
        passed = [pick for pick in proposed if pick.key not in counted]
        passed += [pick for pick in self._dismissed.values() if pick.key not in counted]
        origin = Origin(
            self.source.name,
            [following.with_landmark(self.survey, pick) for pick in outcome.picks],
            as_flags(replace(self.options, picks=())),
            list(dict.fromkeys(map(following.identity, passed))),
        )
        return Workspace(outcome.project, origin=origin)

    def flags(self) -> list[str] | None:
        """What repeats this import on the command line. None if no flags can."""
        outcome = self.outcome
        if not (self.is_edited or self.previous or self.options.picks) and not outcome.questions:
            return as_flags(self.options)
        if not outcome.picks or any(pick.times for pick in outcome.picks):
            return None
        phased = any(pick.phase != ONLY_PHASE for pick in outcome.picks)
        text = not is_workbook(self.source) or outcome.decimal != "."
        pointed = ReadOptions(
            encoding=self.options.encoding,
            decimal="," if outcome.decimal == "," else "." if text else None,
            ignore_cost_signs=self.options.ignore_cost_signs,
            picks=[pointing.pick_text(pick, with_phase=phased) for pick in outcome.picks],
        )
        return as_flags(pointed)

    @cached_property
    def _fresh(self) -> Proposal:
        if self.options.picks:
            return self._pointed()
        try:
            proposal = propose(self.survey, self.options)
        except InputError as error:
            return Proposal(self.book.names[0], questions=[Question(str(error))])
        if not self.previous and (unknown := unmatched_roles(proposal, self.survey, self.options)):
            text = f"The table has no column or item {quoted(unknown[0])}."
            proposal.questions.insert(0, Question(text))
        return proposal

    @cached_property
    def _followed(self) -> Proposal | None:
        if not (self.previous and self.previous.origin):
            return None
        return following.follow(
            self.survey,
            self.previous.origin,
            self.previous.project,
            self._fresh,
            self.options.roles,
        )

    def _pointed(self) -> Proposal:
        """Picks are taken as given. The other lines of their sheets are only listed."""
        picks = pointing.parse_picks(tuple(self.options.picks))
        check_cell_count(picks)
        if self.options.sheet:
            sheet = self.options.sheet
            picks = [
                replace(p, cells=str(pointing.located(self.book, p.cells, sheet)))
                if is_range(p.cells)
                else p
                for p in picks
            ]
        picks = [pointing.described(self.book, pick) for pick in picks]
        names = dict.fromkeys(parse_range(p.cells).sheet for p in picks if is_range(p.cells))
        lines = [line for name in names for line in self.survey.lines(name)]
        proposal = Proposal(next(iter(names), self.book.names[0]), lines, picks)
        proposal.notes += [note for name in names for note in self.book.sheet(name).notes]
        for line in (line for line in lines if not line.is_empty):
            proposal.leave_out(line, unit_of(line), REASONS.get(line.meaning, "not picked"))
        return proposal

    def _left_out(self, picks: Sequence[Pick]) -> list[LeftOut]:
        taken = [cells for pick in picks for cells in (pick.cells, pick.times) if cells]
        lines = {line.key: line for line in self.proposal.lines} if self._dismissed else {}
        removed = [
            LeftOut(
                pick, BY_CHOICE, lines[pick.cells].amounts.sum() if pick.cells in lines else None
            )
            for pick in self._dismissed.values()
            if pick not in picks
        ]
        listed_once = {line.pick.cells: line for line in (*self.proposal.left_out, *removed)}
        return [
            line
            for line in sorted(listed_once.values(), key=lambda line: line.reason != BY_CHOICE)
            if not any(overlap(line.pick.cells, cells) for cells in taken)
        ]

    def _sheets_not_read(self, picks: Sequence[Pick]) -> list[str]:
        used = {parse_range(pick.cells).sheet for pick in picks if is_range(pick.cells)}
        others = [name for name in self.book.names if name not in used]
        if len(used) != 1 or not others:
            return []
        return [f"Sheet “{used.pop()}” was read, and not {listed(others)}."]

    def _counted_twice(self, reading: Reading, notes: list[str]) -> list[Question]:
        """Asked of a user who is pointing, but only said of picks that are given."""
        if not (self._edits or self.options.picks):
            return []
        texts = [
            *repeats.shared_cells(reading.counted),
            *repeats.totals_beside_parts(reading.counted),
        ]
        asked = [text for text in texts if self._edits and text not in self._accepted]
        notes += [Caution(text) for text in texts if text not in asked]
        return list(map(Question, asked))

    def _reconcile(self, reading: Reading) -> Reconciliation:
        survey, proposal = self.survey, self.proposal
        picked = (line.pick.cells for line in reading.counted)
        names = dict.fromkeys(parse_range(cells).sheet for cells in picked if is_range(cells))
        names |= dict.fromkeys(name for name in survey.names if not self.book.is_hidden(name))
        if proposal.tidy and not self._edits:
            lines = list(proposal.lines)  # another sheet's net row may belong to another case
        else:
            own = {proposal.sheet: proposal.lines} if proposal.tidy else {}
            lines = [line for name in names for line in own.get(name) or survey.lines(name)]
        if reading.decimal != ".":
            lines = [replace(line, decimal=reading.decimal) for line in lines]
        return reconcile(
            reading.counted, lines, [irr for name in names for irr in survey[name].irrs]
        )

    def _is_settled(self, question: Question) -> bool:
        if question.text in self._accepted and not question.fault:
            return True
        if question.until_pointed and any(self._edits.values()):
            return True
        decided = [
            pick.cells for pick in (*self._edits.values(), *self._dismissed.values()) if pick
        ]
        return any(overlap(cells, other) for cells in decided for other in question.about)

    def _way_forward(self) -> str:
        questions = self.outcome.questions
        if self.options.picks or all(question.answers or question.fault for question in questions):
            return ""
        picks = [flag for flag in self.flags() or () if flag.startswith("--pick=")]
        guess = " ".join(f'--pick "{flag.removeprefix("--pick=")}"' for flag in picks)
        offer = f" The reader's guess is: {guess}" * (0 < len(picks) <= 12)
        return f"You can also point at the cells, on the Open page or with --pick.{offer}"

    def _start_again(self, options: ReadOptions) -> None:
        self.options, self._edits, self._accepted, self._dismissed = options, {}, set(), {}
        self._forget("_fresh", "_followed", "outcome")

    def _forget(self, *names: str) -> None:
        for name in names:
            vars(self).pop(name, None)
