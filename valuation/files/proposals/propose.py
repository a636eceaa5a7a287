"""Choosing the sheet and the way to read it.

A tidy table is taken at its word. A model must add up to its own net cash flow, or be simple enough
to leave no doubt. Anything else is a guess that the user must confirm.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from valuation.checks import InputError
from valuation.files.notation.cells import Caution, listed, quoted
from valuation.files.notation.meanings import COSTS
from valuation.files.notation.units import StatedUnit
from valuation.files.notation.vocabulary import LINE_ROLES, guess_role
from valuation.files.options import ReadOptions
from valuation.files.proposals import statement
from valuation.files.proposals.finishing import finish
from valuation.files.proposals.plain import MAX_LINES, propose_plain
from valuation.files.proposals.proposal import LeftOut, Proposal
from valuation.files.questions import Question
from valuation.files.survey.labels import title_unit
from valuation.files.survey.layout import Layout, find_layout
from valuation.files.survey.lines import Line
from valuation.files.survey.own_figures import net_rows
from valuation.files.survey.sums import adds_up_the_rest
from valuation.files.survey.survey import Survey
from valuation.files.survey.table import read_table
from valuation.files.survey.terms import Term, explain, terms_of
from valuation.workspace.picks import REVENUE_ROLES

_LONGEST_UNHEADED_TABLE = 1000
_MOST_QUESTIONS = 4  # about a model's rows; beyond that, one guess to check is less work
_UNCONFIRMED = (
    "The lines listed are a guess: they could not be confirmed against a net cash flow of the "
    "workbook's own. Check them, and point at any that are missing."
)


@dataclass(frozen=True)
class _Reading:
    """``layout`` is the long or the wide one; ``phased`` has a column of phases."""

    proposal: Proposal
    layout: bool = False
    phased: bool = False

    @property
    def has_flows(self) -> bool:
        sides = {pick.role in REVENUE_ROLES for pick in self.proposal.picks}
        return len(sides) == 2 or (self.layout and self.phased)

    @property
    def is_statement(self) -> bool:
        return any(
            line.meaning in ("profit", "add-back", "subtotal") for line in self.proposal.lines
        )


def propose(survey: Survey, options: ReadOptions) -> Proposal:
    book = survey.book
    names = survey.names if options.sheet is None else [book.spelt(options.sheet)]
    if not names:
        raise InputError(survey.unreadable[0])
    shown = [name for name in names if not book.is_hidden(name)]
    proposal = _best(survey, shown, options) if shown else None
    if not (proposal and proposal.picks) and shown != names and options.hidden != "skip":
        proposal = _best(survey, names, options)
    proposal = proposal or Proposal(names[0], questions=[Question("Every sheet is hidden.")])
    if book.is_hidden(proposal.sheet) and options.sheet is None and options.hidden != "count":
        text = (
            f"Sheet {quoted(proposal.sheet)} is hidden, and no other has cash flows. Confirm that "
            "it is the one to read (--hidden count)."
        )
        proposal.questions.insert(0, Question(text, {"Read it": {"sheet": proposal.sheet}}))
    finish(survey, proposal, options)
    return proposal


def unmatched_roles(proposal: Proposal, survey: Survey, options: ReadOptions) -> list[str]:
    """The headings that were given a role, and that the file does not have."""
    if not options.roles:
        return []
    sheets = [survey[name].sheet for name in {proposal.sheet, *survey.names}]
    texts = {
        c.casefold() for s in sheets for row in s.rows for c in row.cells if isinstance(c, str)
    }
    texts |= {line.heading.casefold() for line in proposal.lines}
    numbered = tuple(f"column {digit}" for digit in range(10))
    unknown = (heading for heading in options.roles if heading.casefold() not in texts)
    return [heading for heading in unknown if not heading.casefold().startswith(numbered)]


def _best(survey: Survey, names: Sequence[str], options: ReadOptions) -> Proposal:
    first = _first_with_flows(survey, names, options)
    plain = first.proposal
    clean = first.has_flows and not plain.questions
    if first.phased or (
        clean and first.proposal.has_capital and (first.layout or not first.is_statement)
    ):
        return plain
    others = (name for name in survey.names if not survey.book.is_hidden(name))
    searched = dict.fromkeys([*names, *others])
    lines = [line for name in searched for line in _answered(survey.lines(name), options)]
    agreed = clean and _agrees(plain)
    if agreed and first.proposal.has_capital:
        return plain
    irrs = [irr for name in searched for irr in survey[name].irrs]
    nets = net_rows((line for line in lines if line.sheet.name in names), irrs)
    solution = statement.solve(survey, lines, nets)
    if solution and (solution.invests or (not agreed and solution.sheet == plain.sheet)):
        solved = statement.propose_solved(survey, lines, solution, layout=first.layout)
        kept = {pick.cells for pick in solved.picks}
        dropped = [quoted(pick.name) for pick in plain.picks if pick.cells not in kept]
        if clean and dropped and solved.sheet == plain.sheet:
            text = (
                f"Left out, since {solution.net.where} is reached without them: {listed(dropped)}."
            )
            solved.notes.append(Caution(text))
        return solved
    if agreed or (first.has_flows and first.layout) or (clean and not first.is_statement):
        return plain
    if not clean:
        guess = max((_guess(name, lines) for name in names), key=_promise)
        much_to_ask = len(plain.questions) > _MOST_QUESTIONS or not first.has_flows
        elsewhere = guess.sheet != plain.sheet and _promise(guess) > _promise(plain)
        if _promise(guess)[0] and (elsewhere or much_to_ask):
            return guess
    if clean:
        plain.questions.append(Question(_UNCONFIRMED))
    return plain


def _first_with_flows(survey: Survey, names: Sequence[str], options: ReadOptions) -> _Reading:
    readings = []
    for name in names:
        if (reading := _read(survey, name, options)).has_flows:
            return reading
        readings.append(reading)
    return max(
        readings,
        key=lambda r: (
            len(r.proposal.picks),
            len(r.proposal.lines),
            r.layout,
            survey[r.proposal.sheet].sheet.size,
        ),
    )


def _guess(name: str, lines: Sequence[Line]) -> Proposal:
    guess = statement.propose_guess(name, [line for line in lines if line.sheet.name == name])
    guess.questions.append(Question(_UNCONFIRMED))
    return guess


def _promise(proposal: Proposal) -> tuple[bool, bool, bool, bool]:
    """How like a project's cash flows a sheet is."""
    roles = {pick.role for pick in proposal.picks}
    sums_up = any(line.meaning in ("profit", "subtotal") for line in proposal.lines)
    return (
        "revenue" in roles and len(roles) > 1,
        bool(net_rows(proposal.lines)),
        sums_up,
        "capital" in roles,
    )


def _read(survey: Survey, name: str, options: ReadOptions) -> _Reading:
    """As a tidy table if it is one, and otherwise block by block."""
    sheet = survey[name].sheet
    if not sheet.rows:
        empty = Question(f"{f'Sheet “{name}”' if name else survey.book.source.name} is empty.")
        return _Reading(Proposal(name, questions=[empty]))
    layout = phased = wide = False
    try:
        found = find_layout(sheet, options.roles)
        wide, (layout, phased) = bool(found.years), _kind_of(found, options)
        if not layout and len(found.body) > _LONGEST_UNHEADED_TABLE:
            raise InputError(
                f"{name or 'The table'} has too many rows to be a table of cash flows."
            )
        table = read_table(sheet, found, options.roles, options.phases)
        layout = layout and not _is_model(table.lines, wide and not phased)
        phased = phased or len({line.phase for line in table.lines}) > 1
        tidy = Proposal(name, table.lines, notes=table.notes, tidy=True)
        reading = _Reading(propose_plain(tidy, table.title, options, layout=layout), layout, phased)
        totalled = sum(adds_up_the_rest(line.amounts.tolist(), 0) for line in table.lines) > 1
        settled = reading.has_flows and not totalled and (not tidy.questions or sheet.delimiter)
        if layout or settled or not survey.lines(name):
            return reading
        fault = None
    except InputError as error:
        fault = Question(str(error))
    lines = _answered(survey.lines(name), options)
    layout = layout and not _is_model(lines, wide and not phased)
    blocks, phases = _blocks(name, lines, options, layout), {line.phase for line in lines}
    # Blocks make sense of some tables that are not tidy, but must not paper over a slip in one.
    understood = (wide or not phased) and (
        len(phases) > 1 or any(line.timeline.splits_years for line in lines)
    )
    unhelped = (blocks.questions or not understood) if layout else not lines
    # In a text file, a row that outruns the headings has a separator inside a number.
    slipped = wide and sheet.delimiter and sheet.width > len(found.header.cells)
    if fault and (slipped or (unhelped and (layout or len(survey.book.names) == 1))):
        blocks.questions[:] = [fault, *(q for q in blocks.questions if q.answers and not phased)]
        if phased:  # a guess could mix its phases up
            blocks.left_out[:0] = [LeftOut(pick, "not read", None) for pick in blocks.picks]
            blocks.picks.clear()
    return _Reading(blocks, layout, phased and (layout or len(phases) > 1))


def _kind_of(layout: Layout, options: ReadOptions) -> tuple[bool, bool]:
    """Whether it is the long or wide layout, and has a phase column. Stand-ins do not count."""
    given = {heading.casefold(): role for heading, role in options.roles.items()}
    roles = {
        column.role
        for column in layout.columns
        if column.role == (given.get(column.heading.casefold()) or guess_role(column.heading))
        or column.role == "year"
    }
    long = "year" in roles and bool(roles & {*LINE_ROLES, "amount"})
    tidy = bool(roles & {"item", "phase"}) if layout.years else long
    return tidy, tidy and "phase" in roles


def _is_model(lines: Sequence[Line], by_profit: bool) -> bool:
    meanings = {line.meaning for line in lines}
    return "add-back" in meanings or (by_profit and "profit" in meanings)


def _blocks(name: str, lines: Sequence[Line], options: ReadOptions, layout: bool) -> Proposal:
    if len(lines) > _LONGEST_UNHEADED_TABLE:
        return Proposal(name, lines, questions=[Question(_UNCONFIRMED)])
    if sum(line.meaning in ("revenue", *COSTS) for line in lines) > MAX_LINES:
        return _guess(name, lines)
    title = StatedUnit()
    if lines:
        timeline = lines[0].timeline
        title = title_unit(lines[0].sheet, timeline.cells.places[0][0], timeline.label)
    return propose_plain(Proposal(name, lines), title, options, layout=layout)


def _answered(lines: Iterable[Line], options: ReadOptions) -> list[Line]:
    roles = {heading.casefold(): role for heading, role in options.roles.items()}
    phases = {name.casefold(): phase for name, phase in options.phases.items()}
    answered = []
    for line in lines:
        role, phase = roles.get(line.heading.casefold()), phases.get(line.phase.casefold())
        if options.hidden == "skip" and line.is_hidden:
            role = "ignore"
        if role or phase or options.decimal == ",":
            line = replace(
                line, chosen=role, phase=phase or line.phase, decimal=options.decimal or "."
            )
        answered.append(line)
    return answered


def _agrees(proposal: Proposal) -> bool:
    """Whether a model's lines reach its net row, or have none to reach and no revenue twice."""
    picks = {pick.cells: pick for pick in proposal.picks}
    counted = [line for line in proposal.lines if line.key in picks]
    if not (nets := net_rows(proposal.lines)):
        meanings = {line.meaning for line in proposal.lines}
        running = any(line.meaning == "cost" and not line.is_capital for line in counted)
        # Depreciation may hide in a cost line, and running costs in a profit.
        if "add-back" in meanings and "depreciation" not in meanings:
            return False
        if meanings & {"profit", "subtotal"} and not running:
            return False
        profits = [line.index for line in proposal.lines if line.meaning == "profit"]
        earning = [line.index for line in counted if line.meaning == "revenue"]
        return not any(min(earning, default=0) < i < max(earning, default=0) for i in profits)
    flows: dict[int, float] = {}
    capital = []
    for line in counted:
        sign = 1 if line.meaning == "revenue" else -1
        amounts = {y: abs(a) * picks[line.key].factor for y, a in line.by_year.items()}
        flows |= {year: flows.get(year, 0.0) + sign * amount for year, amount in amounts.items()}
        capital += [Term(line, "cost", amounts, 1)] * (picks[line.key].role == "capital")
    aside = [x for x in proposal.lines if x.meaning in ("tax", "financing") and x not in counted]
    return any(
        explain(net, flows, [*terms_of(aside, net, unknown=False), *capital], most=6) is not None
        for net in nets[:4]
    )
