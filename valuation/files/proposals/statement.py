"""The proposal from a workbook's own net cash flow: the lines that add up to it in every year."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from valuation.files.notation.glossary import PERHAPS_SET_ASIDE
from valuation.files.notation.meanings import SET_ASIDE
from valuation.files.proposals import doubts
from valuation.files.proposals.proposal import Proposal, cell_pick
from valuation.files.survey.labels import unit_of
from valuation.files.survey.lines import Line, hides_receipts
from valuation.files.survey.own_figures import Figure, NetRow
from valuation.files.survey.sums import aligned
from valuation.files.survey.survey import Survey
from valuation.files.survey.terms import Term, explain, terms_of
from valuation.workspace.picks import Pick, PickRole

_NET_ROWS_TRIED = 6
_MOST_LINES = 16
_NOISE = 1e-9


@dataclass(frozen=True)
class Solution:
    net: NetRow
    terms: Sequence[Term]

    @property
    def rank(self) -> tuple[bool, ...]:
        """The best is highest: by its net row, and then by how plain its lines are."""
        meanings = {term.meaning for term in self.terms}
        standing = self.net.rank.standing
        return (
            self.invests,
            standing.is_before_financing,
            standing.gives_stated_irr,
            "unknown" not in meanings,
            "financing" not in meanings,
            "depreciation" not in meanings,
        )

    @property
    def invests(self) -> bool:
        """Whether it is the lines that count, and not financing, that start with an outflow."""
        own = [term for term in self.terms if term.meaning not in SET_ASIDE]
        flows = np.array([term.sign for term in own]) @ aligned([term.by_year for term in own]).rows
        first = next((flow for flow in flows if abs(flow) > 1e-6 * abs(flows).max()), 0)
        return self.net.invests and first < 0


def solve(survey: Survey, lines: Sequence[Line], nets: Sequence[NetRow]) -> Solution | None:
    """An operating cash flow adds up just as well, but settles nothing: it has no capital."""
    best = None
    finals = [net for net in nets if not net.is_operating][:_NET_ROWS_TRIED]
    for solution in filter(None, (_solve(survey, lines, net) for net in finals)):
        if best is None or solution.rank > best.rank:
            best = solution
        if best.invests and "unknown" not in {term.meaning for term in best.terms}:
            break
    return best


def propose_solved(
    survey: Survey, proposal: Proposal, solution: Solution, *, is_standard: bool
) -> Proposal:
    """Fill it in. If the table ``is_standard``, its tax and depreciation count."""
    uncounted = ("financing",) if is_standard else SET_ASIDE
    unclear = []
    for term in sorted(solution.terms, key=lambda term: term.meaning != "revenue"):
        if isinstance(source := term.source, Figure):
            proposal.picks.append(cell_pick(survey, source, min(term.by_year)))
        elif isinstance(source, Line) and term.meaning not in uncounted:
            proposal.picks.append(_signed_pick(proposal, source, term.sign, solution))
            if term.meaning == "unknown" and _may_be_set_aside(source, solution):
                unclear.append(source)
    proposal.questions += doubts.unknown_lines(unclear)
    counted = {pick.cells for pick in proposal.picks}
    for line in (line for line in proposal.lines if line.key not in counted):
        if line.chosen not in (None, "ignore"):
            role = "revenue" if line.meaning == "revenue" else line.kind
            proposal.picks.append(proposal.pick(line, role, unit_of(line)))
        elif not line.is_empty:
            is_cash = line.meaning in ("revenue", "cost", "unknown")
            reason = "not needed for the net row" if is_cash else ""
            proposal.leave_out(line, unit_of(line), reason)
    return proposal


def _may_be_set_aside(line: Line, solution: Solution) -> bool:
    """The net row settles that a line is in it, but not whether it is tax or financing."""
    is_financed = solution.net.is_of_equity or "financing" in {t.meaning for t in solution.terms}
    return is_financed or bool(re.search(PERHAPS_SET_ASIDE, f"{line.name} {line.section}", re.I))


def _solve(survey: Survey, lines: Sequence[Line], net: NetRow) -> Solution | None:
    own = [line for line in lines if line.sheet is net.lines[0].sheet]
    if len(net.lines) == 1 and net.lines[0].phase and len({x.phase for x in own if x.phase}) > 1:
        return None  # it belongs to one phase of several
    if sum(map(bool, net.by_year.values())) < 3:
        return None  # too few years to tell a sum from a coincidence
    cells = list(_cell_terms(survey, net))
    tried = set()
    for pool, unknown in ((own, False), (lines, False), (own, True), (lines, True)):
        terms = [*terms_of(pool, net, unknown=unknown), *cells]
        found = None if len(terms) in tried else _earning_and_paying(net, terms)
        tried.add(len(terms))
        if found and net.invests and not any(map(_is_capital, found)):
            # One line may hold capital and running costs together, and others hold them apart.
            apart = [t for t in terms if t.meaning != "cost" or t not in found]
            found = _earning_and_paying(net, apart) or found
        found = _with_receipts_apart(net, terms, found) if found else None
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


def _with_receipts_apart(net: NetRow, terms: Sequence[Term], found: list[Term]) -> list[Term]:
    """Take the parts of a total of revenue, if one of them is a grant or a fixed payment."""
    unused = [t.source for t in terms if t not in found and isinstance(t.source, Line)]

    def may_hide_one(term: Term) -> bool:
        total = term.source
        return isinstance(total, Line) and any(
            hides_receipts(total, [part]) and _fits_within(part, total) for part in unused
        )

    totals = list(filter(may_hide_one, found))
    others = [term for term in terms if term not in totals]
    apart = _earning_and_paying(net, others) if totals else None
    return _with_receipts_apart(net, others, apart) if apart else found


def _fits_within(part: Line, total: Line) -> bool:
    return all(abs(own) <= abs(total.by_year.get(year, 0)) for year, own in part.by_year.items())


def _is_capital(term: Term) -> bool:
    return isinstance(term.source, Figure) or (
        isinstance(term.source, Line) and term.source.is_capital
    )


def _cell_terms(survey: Survey, net: NetRow) -> Iterator[Term]:
    if net.invests:
        year = min(year for year, flow in net.by_year.items() if flow < 0)
        for name in sorted(survey.names, key=lambda name: name != net.lines[0].sheet.name):
            for cell in survey[name].capital_cells:
                yield Term(cell, "cost", {year: abs(cell.value)}, sign=-1, phase=net.lines[0].phase)


def _signed_pick(proposal: Proposal, line: Line, sign: int, solution: Solution) -> Pick:
    flows = line.amounts * sign
    noise = _NOISE * abs(flows).max()
    receives = flows.max() > noise
    pays = flows.min() < -noise
    role: PickRole = line.kind
    if receives:
        role = "net" if pays else "revenue"
    elif role == "operating" and line.meaning == "unknown":
        years = [year for year, amount in line.by_year.items() if amount]
        if all(solution.net.by_year.get(year, 0) < 0 for year in years):
            role = "capital"
    pick = proposal.pick(line, role, unit_of(line), sign if receives else 1)
    return replace(pick, name=pick.name or f"Line {line.key}")
