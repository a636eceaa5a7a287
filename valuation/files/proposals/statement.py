"""The proposal for a whole model, where most rows are workings and cash appears more than once.

It counts the lines that add up to the model's own net cash flow. Failing that it guesses, and asks.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from valuation.files.notation.cells import Caution, listed, quoted
from valuation.files.notation.meanings import SET_ASIDE
from valuation.files.notation.units import StatedUnit, bare_words
from valuation.files.notation.vocabulary import is_generic, mentions_total
from valuation.files.proposals.proposal import LeftOut, Proposal, line_name, role_answers
from valuation.files.questions import Question
from valuation.files.survey.labels import is_words, line_unit, title_unit, unit_of
from valuation.files.survey.lines import Line
from valuation.files.survey.own_figures import Figure, NetRow, net_rows
from valuation.files.survey.sums import aligned
from valuation.files.survey.survey import Survey
from valuation.files.survey.terms import Term, explain, terms_of
from valuation.workspace.picks import Pick, PickRole

_LIKELY_WANTED = ("revenue", "cost", "tax", "working capital", "net")
_NET_ROWS_TRIED = 6
_MOST_LINES = 16
_MOST_GUESSED = 6
_MOST_CELLS_OFFERED = 6
_NOISE = 1e-9


@dataclass(frozen=True)
class Solution:
    net: NetRow
    terms: Sequence[Term]

    @property
    def rank(self) -> tuple[bool, ...]:
        meanings = {term.meaning for term in self.terms}
        plain = (kind not in meanings for kind in ("unknown", "financing", "depreciation"))
        return self.invests, *self.net.rank[1:3], *plain

    @property
    def invests(self) -> bool:
        """Whether it is the lines that count, and not financing, that start with an outflow."""
        own = [term for term in self.terms if term.meaning not in SET_ASIDE]
        flows = np.array([term.sign for term in own]) @ aligned([term.by_year for term in own])[1]
        first = next((flow for flow in flows if abs(flow) > 1e-6 * abs(flows).max()), 0)
        return self.net.invests and first < 0

    @property
    def sheet(self) -> str:
        return self.net.lines[0].sheet.name

    @property
    def revenue(self) -> float:
        earned = (term for term in self.terms if term.meaning == "revenue")
        return round(sum(term.sign * sum(term.by_year.values()) for term in earned), 6)


def solve(survey: Survey, lines: Sequence[Line], nets: Sequence[NetRow]) -> Solution | None:
    best = None
    for solution in filter(None, (_solve(survey, lines, net) for net in nets[:_NET_ROWS_TRIED])):
        best = max(best or solution, solution, key=lambda solution: solution.rank)
        if best.invests and "unknown" not in {term.meaning for term in best.terms}:
            break
    return best


def propose_solved(
    survey: Survey, lines: Sequence[Line], solution: Solution, *, layout: bool
) -> Proposal:
    """With ``layout``, tax and depreciation count as they do in any tidy table."""
    net = solution.net.lines[0]
    proposal = Proposal(
        net.sheet.name, [line for line in lines if line.sheet is net.sheet], reconciled=True
    )
    uncounted = ("financing",) if layout else SET_ASIDE
    for term in sorted(solution.terms, key=lambda term: term.meaning != "revenue"):
        if isinstance(source := term.source, Figure):
            proposal.picks.append(_cell_pick(survey, source, min(term.by_year)))
        elif isinstance(source, Line) and term.meaning not in uncounted:
            proposal.picks.append(_signed_pick(proposal, source, term.sign))
            if term.meaning == "unknown":
                proposal.questions.append(_unknown_question(source, solution.net))
    counted = {pick.cells for pick in proposal.picks}
    for line in lines:
        if (
            line.chosen not in (None, "ignore")
            and line.key not in counted
            and line.sheet is net.sheet
        ):
            proposal.picks.append(_line_pick(proposal, line))
    _leave_out_the_rest(proposal, f"not needed to reach {quoted(net.name)}")
    _point_out_rivals(survey, lines, solution, proposal)
    return proposal


def propose_guess(sheet: str, lines: Sequence[Line]) -> Proposal:
    proposal = Proposal(sheet, lines)
    end = max((line.index for net in net_rows(lines)[:1] for line in net.lines), default=0)
    kinds: tuple[Callable[[Line], bool], ...] = (
        lambda line: line.meaning == "revenue",
        lambda line: line.meaning == "cost" and line.kind == "operating",
        lambda line: line.is_capital,
    )
    for phase in dict.fromkeys(line.phase for line in lines if line.phase):
        own = [x for x in lines if x.phase == phase and x.chosen != "ignore" and not x.is_empty]
        own = [line for line in own if not any(map(is_words, line.cells))]
        above = [line for line in own if line.index < end]
        own = above if {"revenue", "cost"} <= {line.meaning for line in above} else own
        for is_kind in kinds:
            alike = list({tuple(abs(x.amounts)): x for x in reversed(own) if is_kind(x)}.values())
            totals = [x for x in alike if mentions_total(x.name) or is_generic(x.name)]
            chosen = [max(totals, key=lambda x: abs(x.amounts.sum()))] if totals else alike[::-1]
            proposal.picks += [_line_pick(proposal, line) for line in chosen[:_MOST_GUESSED]]
    _leave_out_the_rest(proposal, "perhaps part of a line that is counted")
    return proposal


def offer_capital_cells(survey: Survey, proposal: Proposal, first_year: int) -> None:
    """List the single cells that may hold a capital cost that no line has."""
    cells = [cell for name in survey.names for cell in survey[name].capital_cells]
    cells.sort(key=lambda cell: -abs(cell.value))
    proposal.left_out[:0] = [
        LeftOut(_cell_pick(survey, cell, first_year), "one cell, which needs a year", cell.value)
        for cell in cells[:_MOST_CELLS_OFFERED]
    ]


def _solve(survey: Survey, lines: Sequence[Line], net: NetRow) -> Solution | None:
    sheet = net.lines[0].sheet
    own = [line for line in lines if line.sheet is sheet]
    if len(net.lines) == 1 and net.lines[0].phase and len({x.phase for x in own if x.phase}) > 1:
        return None  # it belongs to one phase of several
    if sum(map(bool, net.by_year.values())) < 3:
        return None  # too few years to tell a sum from a coincidence
    cells, tried = list(_cell_terms(survey, net)), set()
    for pool, unknown in ((own, False), (lines, False), (own, True), (lines, True)):
        terms = [*terms_of(pool, net, unknown=unknown), *cells]
        found = None if len(terms) in tried else _earning_and_paying(net, terms)
        tried.add(len(terms))
        if found and net.invests and not any(map(_is_capital, found)):
            # One line may hold capital and running costs together, and others hold them apart.
            apart = [t for t in terms if t.meaning != "cost" or t not in found]
            found = _earning_and_paying(net, apart) or found
        # An operating cash flow adds up just as well, and leaves the capital out.
        capital = any(line.is_capital and not line.is_empty for line in lines)
        solution = Solution(net, found) if found else None
        if solution and (solution.invests or not capital or any(map(_is_capital, solution.terms))):
            return solution
    return None


def _earning_and_paying(net: NetRow, terms: Sequence[Term]) -> list[Term] | None:
    if not any(term.meaning == "revenue" for term in terms):
        return None
    found = explain(net, {}, terms, most=_MOST_LINES)
    meanings = {term.meaning for term in found or ()}
    return found if "revenue" in meanings and meanings & {"cost", "unknown"} else None


def _is_capital(term: Term) -> bool:
    return isinstance(term.source, Figure) or (
        isinstance(term.source, Line) and term.source.is_capital
    )


def _cell_terms(survey: Survey, net: NetRow) -> Iterator[Term]:
    if net.invests:
        year = min(year for year, flow in net.by_year.items() if flow < 0)
        for name in sorted(survey.names, key=lambda name: name != net.lines[0].sheet.name):
            for cell in survey[name].capital_cells:
                yield Term(cell, "cost", {year: abs(cell.value)}, -1, net.lines[0].phase)


def _cell_pick(survey: Survey, cell: Figure, year: int) -> Pick:
    title = title_unit(survey[cell.sheet].sheet, cell.place[0])
    unit: StatedUnit = line_unit(cell.label, cell.unit, title)
    name = line_name(cell.label)
    return Pick(
        "capital", cell.key, str(year), name=name, currency=unit.currency, multiple=unit.multiplier
    )


def _line_pick(proposal: Proposal, line: Line) -> Pick:
    role = "revenue" if line.meaning == "revenue" else line.kind
    return proposal.pick(line, role, unit_of(line))


def _signed_pick(proposal: Proposal, line: Line, sign: int) -> Pick:
    flows = line.amounts * sign
    noise = _NOISE * abs(flows).max()
    receives, pays = flows.max() > noise, flows.min() < -noise
    role: PickRole = "net" if receives and pays else "revenue" if receives else line.kind
    pick = proposal.pick(line, role, unit_of(line), sign if receives else 1)
    return replace(pick, name=pick.name or f"Line {line.key}")


def _unknown_question(line: Line, net: NetRow) -> Question:
    return Question(
        f"{line.where} is part of {net.where}, but it is not clear what it is. Say whether it is "
        f'revenue, a cost or to be left out (--column "{line.heading}=cost").',
        role_answers(line) if line.heading else {},
        [line.key],
    )


def _leave_out_the_rest(proposal: Proposal, reason_for_cash: str) -> None:
    counted = {pick.cells for pick in proposal.picks}
    for line in sorted(proposal.lines, key=lambda line: line.meaning not in _LIKELY_WANTED):
        if line.key not in counted and not line.is_empty:
            cash = line.meaning in ("revenue", "cost")
            proposal.leave_out(line, unit_of(line), reason_for_cash * cash)


def _point_out_rivals(
    survey: Survey, lines: Sequence[Line], solution: Solution, proposal: Proposal
) -> None:
    """Scenarios, or phases with names of their own, each have a net row of the same name."""
    own = solution.net.lines[0]
    alike = [
        net
        for net in net_rows(x for x in lines if bare_words(x.name) == bare_words(own.name))
        if own not in net.lines and net.by_year != solution.net.by_year
    ]
    rivals = [
        other.net
        for other in filter(None, (_solve(survey, lines, net) for net in alike[:3]))
        if other.revenue != solution.revenue
    ]
    if rivals:
        text = (
            f"These lines add up to {own.where}. Other lines add up to "
            f"{listed(net.where for net in rivals)}, and are not counted. Check whether they are "
            "another case or another phase."
        )
        if any(net.lines[0].sheet is own.sheet for net in rivals):
            proposal.questions.append(Question(text))
        else:
            proposal.notes.append(Caution(text))
