"""What each term is worth, and which terms can stand in for others."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

import numpy as np

from valuation import checks
from valuation.caching import cached
from valuation.checks import Floats
from valuation.model.contract.search import Lever, least_level
from valuation.model.decisions.rules import first_stops
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.interruption import in_steps
from valuation.model.engine.running import as_it_stands
from valuation.model.inputs.contract import Contract
from valuation.model.inputs.drivers import PAYMENTS, Driver
from valuation.model.inputs.levels import Move, current_level, level_limits
from valuation.model.inputs.measures import METHODS, Method
from valuation.model.inputs.project import Project
from valuation.pricing.intervals import Intervals

# A term is named as its driver, but for tax as a whole.
Term: TypeAlias = Driver | Literal["tax"]

# In the order in which they are added: the move that leaves each term out.
_LEFT_OUT: dict[Term, Move] = {
    "tax": Move("tax_rate", 0),
    **{term: Move(term, 0) for term in PAYMENTS},
    "grant": Move("grant", -1),
    "floor": Move("floor", 0),
    "cap": Move("cap", np.inf),
    "stop_penalty": Move("stop_penalty", -1),
}
_TRADED: tuple[Driver, ...] = ("floor", "capital_grant", "length")


@dataclass(frozen=True)
class TermValue:
    """What the term adds: ``added`` to those before it, ``alone`` to none, ``last`` to all others.

    ``stops`` are each phase's ranges of demand in which to stop, with it and those before it.
    """

    term: Term
    added: float
    alone: float
    last: float
    stops: Sequence[Intervals] = field(kw_only=True)


@dataclass(frozen=True)
class TermValues:
    """``value`` and ``stops`` are those with no terms. Each term's ``added`` leads on from it."""

    value: float
    stops: Sequence[Intervals]
    terms: tuple[TermValue, ...]


@dataclass(frozen=True)
class Trades:
    """The measure's ``value``, what it is ``after_cut``, and each level that restores it alone.

    None means that no level does. ``length`` is the fewest whole years.
    """

    value: float
    after_cut: float
    floor: float | None
    capital_grant: float | None
    length: int | None


def terms_set(project: Project) -> list[Term]:
    """Those that the project has."""
    contract = project.contract or Contract()
    is_set: dict[Term, bool] = {
        "tax": project.tax is not None,
        **{term: getattr(contract, term) > 0 for term in PAYMENTS},
        "grant": project.has_grant_lines,
        "floor": contract.has_floor,
        "cap": contract.has_cap,
        "stop_penalty": project.has_penalties,
    }
    return [term for term in _LEFT_OUT if is_set[term]]


def without_terms(project: Project, dropped: Sequence[Term]) -> Project:
    """The floor's and the cap's details stay, and then have no effect."""
    if "stop_penalty" in dropped:
        phases = [replace(phase, stop_penalty=0) for phase in project.phases]
        project = replace(project, phases=phases)
    if "grant" in dropped:
        project = replace(project, phases=[replace(phase, grant=None) for phase in project.phases])
    contract = project.contract
    if contract:
        unset = {term: level for term, level in vars(Contract()).items() if term in dropped}
        contract = replace(contract, **unset)
    return replace(project, contract=contract, tax=None if "tax" in dropped else project.tax)


@cached(32)
def term_values(project: Project, *, measure: Method = "staged") -> TermValues:
    """What each of a project's terms is worth to the concessionaire.

    Terms interact, so each one's worth depends on the order in which they are added: tax, royalty,
    capital grant, grant in amounts, floor, cap and penalties.

    Parameters
    ----------
    project : Project
    measure : {"staged", "contract"}
        The staged value, which the pages show, or the published method's value.

    Returns
    -------
    TermValues
        The ``value`` with no terms, in the project's unit, and each phase's ``stops``: ranges of
        demand, as shares of plan, in the first year in which it may be decided. Each of ``terms``
        has its ``term``, what it is worth ``added`` to those before it, ``alone`` and ``last``, and
        the ``stops`` with it and those before it.

    Raises
    ------
    InputError
        If the measure is unknown.
    """
    checks.one_of("measure", measure, METHODS)
    project = as_it_stands(project)
    terms = terms_set(project)
    # Each case is given by the terms that it drops.
    in_order = [terms[kept:] for kept in range(len(terms) + 1)]
    all_others = [[other for other in terms if other != term] for term in terms]
    itself = [[term] for term in terms]
    values = _values_without(project, [*in_order, *all_others, *itself], measure)
    steps, alone, without = np.split(values, [len(in_order), len(in_order) + len(terms)])
    stops = [first_stops(without_terms(project, left), measure) for left in in_steps(in_order)]
    worth = tuple(
        TermValue(
            term,
            added=float(steps[index + 1] - steps[index]),
            alone=float(alone[index] - steps[0]),
            last=float(steps[-1] - without[index]),
            stops=stops[index + 1],
        )
        for index, term in enumerate(terms)
    )
    return TermValues(value=float(steps[0]), stops=stops[0], terms=worth)


def _values_without(project: Project, cases: Sequence[Sequence[Term]], measure: Method) -> Floats:
    changes = {}
    for term in terms_set(project):
        driver, level = _LEFT_OUT[term]
        changes[driver] = [level if term in dropped else np.nan for dropped in cases]
    return Cases(project, changes).measure(measure)


def check_cut(cut: float) -> float:
    """Refuse a cut of nothing, or of everything."""
    return checks.fraction("The cut in the tariff", cut, 0.0001, 0.99)


@cached(32)
def tariff_trades(
    project: Project,
    cut: float,
    *,
    delay_from: int = 0,
    delay: int = 0,
    measure: Method = "staged",
) -> Trades:
    """Which floor, grant or length would make up for a lower tariff.

    Parameters
    ----------
    project : Project
    cut : float, 0.0001 to 0.99
        0.05 lowers all revenue by 5%, and the floor and cap with it.
    delay_from : int
        The index of the first phase that a delay moves, from zero.
    delay : int
        The years by which that phase is late already.
    measure : {"staged", "contract"}
        The staged value, which the pages show, or the published method's value.

    Returns
    -------
    Trades
        The ``value`` and that ``after_cut``, in the project's unit. The ``floor``, the
        ``capital_grant`` and the ``length`` in whole years each restore it alone, or are None.

    Raises
    ------
    InputError
        If the cut or a delay is outside its limits, or the measure is unknown.
    """
    check_cut(cut)
    checks.one_of("measure", measure, METHODS)

    def values(changes: dict[Driver, Any]) -> Floats:
        return Cases(project, changes, delay_from=delay_from, delay=delay).measure(measure)

    value, after_cut = values({"tariff": [0, -cut]}).tolist()
    noise = 1e-9 * base_case(project).revenue_pv.sum()

    def restoring(term: Driver) -> float | None:
        now = current_level(project, term)
        highest = level_limits(project, term).high
        is_whole = term == "length"
        levels = np.arange(now, highest + 1) if is_whole else np.linspace(now, highest, 21)
        lever = Lever[Driver](term, levels, {"tariff": -cut}, whole=is_whole)
        return least_level(lever, lambda changes: values(changes) - value, noise)

    floor, grant, length = map(restoring, in_steps(_TRADED))
    return Trades(value, after_cut, floor, grant, None if length is None else int(length))
