"""Checking the lines that are counted against the workbook's own net cash flow and IRR."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from valuation.files.notation.addresses import is_range, parse_range
from valuation.files.notation.cells import Caution, listed, quoted
from valuation.files.notation.meanings import SET_ASIDE
from valuation.files.picks.amounts import Counted
from valuation.files.survey.lines import Line
from valuation.files.survey.own_figures import Figure, NetRow, is_of_equity, net_rows
from valuation.files.survey.returns import is_among, rates_of
from valuation.files.survey.sums import aligned, allowance
from valuation.files.survey.terms import Term, explain, terms_of
from valuation.model.dcf import irr

_NET_ROWS_TRIED = 8
_MOST_DIFFERENCES = 5
_PLAUSIBLE_RETURNS = -0.10, 0.40


@dataclass(frozen=True)
class Reconciliation:
    """``agrees`` is None if the workbook has no figure of its own. ``own_flows`` is its net row."""

    agrees: bool | None = None
    findings: Sequence[str] = ()
    own_flows: dict[int, float] = field(default_factory=dict)
    set_aside: Sequence[str] = ()  # what only one of the two has, such as tax


def reconcile(
    counted: Sequence[Counted], lines: Sequence[Line], irrs: Sequence[Figure]
) -> Reconciliation:
    flows = net_flows(counted)
    calendar = max(flows) >= 1000
    nets = [net for net in net_rows(lines, irrs) if net.lines[0].timeline.is_calendar == calendar]
    sheets = {parse_range(c.pick.cells).sheet for c in counted if is_range(c.pick.cells)}
    nets.sort(key=lambda net: (net.rank[:3], net.lines[0].sheet.name in sheets), reverse=True)
    own_rates = rates_of((line.periods, line.flows) for line in counted)
    explained = _explained(counted, flows, lines, nets[:_NET_ROWS_TRIED])
    if explained:
        net, terms = explained
        # A net row of the operating years alone has no place for the capital.
        kinds = {"capital" if _is_our_capital(t) and not net.invests else t.meaning for t in terms}
        agrees = kinds <= {"capital", *SET_ASIDE}
        findings = [_difference(net, terms), *_irr_beside(net, terms, own_rates, irrs)]
        return Reconciliation(agrees, findings, net.by_year, sorted(kinds))
    same = next(iter(_matching(irrs, own_rates)), None)
    findings = [f"The lines counted give the workbook's own {_stated(same)}."] if same else []
    if same or not (nets or irrs):
        return Reconciliation(True if same else None, findings)
    if irrs:
        stated = min(irrs, key=lambda figure: is_of_equity(figure.label))
        ours = f"give {own_rates[0]:.2%}" if own_rates else "have no IRR"
        findings.append(
            f"The workbook's {_stated(stated)} is not that of the lines counted, which {ours}."
        )
    if not nets:
        return Reconciliation(False, findings)
    net, finding = _mismatch(flows, lines, nets[:_NET_ROWS_TRIED])
    return Reconciliation(False, [finding, *findings], net.by_year)


def implausible(counted: Sequence[Counted]) -> list[str]:
    by_year = net_flows(counted)
    flows = np.array([by_year.get(year, 0.0) for year in range(min(by_year), max(by_year) + 1)])
    first = next((flow for flow in flows if abs(flow) > 1e-9 * np.abs(flows).max()), 0)
    if first > 0 and not any(line.pick.role == "capital" and line.flows.any() for line in counted):
        return [
            Caution(
                "No capital outflow was found: the project has no outflow before its revenue. If "
                "its capital cost stands elsewhere, such as in one cell of an inputs sheet, point "
                "at it and give its year (--pick)."
            )
        ]
    rates, (low, high) = irr(flows), _PLAUSIBLE_RETURNS
    if any(low <= rate <= high for rate in rates) or not flows.any():
        return []
    found = (
        f"The return, {max(rates):.1%} a year, is implausible"
        if rates
        else "The flows have no IRR, which is implausible"
    )
    if first > 0:
        found += ", and there is no net outflow before the revenue"
    return [Caution(f"{found}. Check for a line that is missing, repeated or in another unit.")]


def net_flows(counted: Iterable[Counted]) -> dict[int, float]:
    sums: dict[int, float] = {}
    for line in counted:
        sums |= {year: sums.get(year, 0.0) + flow for year, flow in line.by_year.items()}
    return sums


def _explained(
    counted: Sequence[Counted],
    flows: dict[int, float],
    lines: Sequence[Line],
    nets: Sequence[NetRow],
) -> tuple[NetRow, list[Term]] | None:
    """The net row that differs least, by lines that it has and we do not, or the reverse."""
    picked = {line.pick.cells for line in counted}
    aside = [line for line in lines if line.key not in picked]
    ours = [Term(line, "cost", line.by_year, -1) for line in counted if line.flows.any()]
    if len(counted) > 1:  # a net row that is itself counted proves nothing of the others
        nets = [net for net in nets if not any(line.key in picked for line in net.lines)]
    for net in nets:
        if explain(net, flows, (), most=0) is not None:
            return net, []
    set_aside = [line for line in aside if line.meaning in SET_ASIDE]
    for pool, extra in ((set_aside, []), (aside, ours)):
        for net in nets:
            terms = [*extra, *terms_of(pool, net, unknown=True)]
            found = explain(net, flows, terms, most=_MOST_DIFFERENCES)
            # Taking every line away explains nothing.
            if found and sum(term in ours for term in found) < len(ours):
                return net, found
    return None


def _is_our_capital(term: Term) -> bool:
    return isinstance(term.source, Counted) and term.source.pick.role == "capital"


def _mismatch(
    flows: dict[int, float], lines: Sequence[Line], nets: Sequence[NetRow]
) -> tuple[NetRow, str]:
    """The nearest net row, with or without one line of tax, and the years in which it differs."""
    taxes, tries = [line for line in lines if line.meaning == "tax"], []
    for net in (net for net in nets if net.rank[:3] == nets[0].rank[:3]):
        for tax in (None, *list(terms_of(taxes, net, unknown=False))[:_NET_ROWS_TRIED]):
            years, (theirs, ours, extra) = aligned([net.by_year, flows, tax.by_year if tax else {}])
            ours = ours + extra * (tax.sign if tax else 0)
            gaps = np.abs(theirs - ours)
            apart = [
                year for year, gap in zip(years, gaps, strict=True) if gap > allowance(theirs, 4)
            ]
            with_tax = (
                f", even with {tax.source.where}," if tax and isinstance(tax.source, Line) else ""
            )
            worst = int(gaps.argmax())
            text = (
                f"The lines counted{with_tax} differ from {net.where} in {len(apart)} of "
                f"{len(years)} "
                f"years. In year {years[worst]} they give {_amount(ours[worst])}, and it has "
                f"{_amount(theirs[worst])}."
            )
            tries.append(((len(apart), bool(tax), float(gaps.sum())), net, text))
    return min(tries, key=lambda found: found[0])[1:]


def _difference(net: NetRow, terms: Sequence[Term]) -> str:
    theirs = listed(term.source.where for term in terms if isinstance(term.source, Line))
    ours = listed(
        quoted(term.source.pick.name or term.source.pick.cells)
        for term in terms
        if isinstance(term.source, Counted)
    )
    buts = [f"also has {theirs}, left out here"] * bool(theirs)
    buts += [f"leaves out {ours}"] * bool(ours)
    but = f", except that it {', and '.join(buts)}" * bool(buts)
    return f"The lines counted add up to {net.where} in every year{but}."


def _irr_beside(
    net: NetRow, terms: Sequence[Term], own_rates: Sequence[float], irrs: Sequence[Figure]
) -> list[str]:
    theirs = net.rates
    if terms and (same := _matching(irrs, theirs)):
        ours = f"give {own_rates[-1]:.2%} on the same dates" if own_rates else "have none"
        return [f"That row gives the workbook's {_stated(same[0])}. The lines counted {ours}."]
    if same := _matching(irrs, own_rates):
        return [f"They give the workbook's own {_stated(same[0])}."]
    project = [figure for figure in irrs if not is_of_equity(figure.label)]
    return [
        f"The workbook's {_stated(figure)} is not the IRR of that row." for figure in project[:1]
    ]


def _matching(irrs: Sequence[Figure], rates: Sequence[float]) -> list[Figure]:
    return [f for f in irrs if is_among(f.value, rates)]


def _stated(figure: Figure) -> str:
    return f"{figure.where} of {figure.value:.2%}"


def _amount(value: float) -> str:
    return f"{value:z,.{0 if abs(value) >= 100 else 2}f}"
