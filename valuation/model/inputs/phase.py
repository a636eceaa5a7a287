"""One phase of a concession: its gate, and its lines of yearly amounts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from valuation import checks
from valuation.checks import MAX_YEARS, InputError, settle
from valuation.model.inputs.assumptions import Assumptions, Computed
from valuation.model.inputs.kinds import COST_KINDS, CostKind, LineKind

# A phase earns, or it has costs and earns next to nothing, or it has neither costs nor revenue.
PhaseRole: TypeAlias = Literal["earning", "costs", "empty"]

REVENUE = "Revenue"
FIXED_REVENUE = "Fixed revenue"
GRANT = "Grant"
_MAX_COST_LINES = 40
_NO_LIMIT = 2**53


@dataclass(frozen=True)
class CostLine:
    """A named cost of one phase.

    Parameters
    ----------
    name : str
        Up to 80 characters, and its own within the phase.
    amounts : sequence of float
        One for each year of the project, in the project's unit. None is negative.
    kind : {"operating", "capital", "variable"}
        A variable cost follows demand. Capital is depreciated, and can be granted and borrowed.

    Raises
    ------
    InputError
        If the name is empty or the kind is unknown. ``Project`` checks the amounts.
    """

    name: str
    amounts: Sequence[float]
    kind: CostKind = "operating"

    def __post_init__(self) -> None:
        settle(self, name=checks.label("A cost line's name", self.name))
        settle(self, amounts=checks.yearly(f"“{self.name}”", self.amounts))
        checks.one_of(f"The kind of “{self.name}”", self.kind, COST_KINDS)


@dataclass(frozen=True)
class PreInvestment:
    """A share of a phase's cost that is spent for the sake of a later phase.

    In the published method it is the later phase's outlay at the earlier gate. The NPV and the
    staged value do not depend on it.

    Parameters
    ----------
    for_phase : str
        The later phase's name.
    share : float, 0 to 1
        Of the phase's costs that do not follow demand, less its fixed revenue.

    Raises
    ------
    InputError
        If the name is not text. ``Phase`` checks the share, and ``Project`` the name.
    """

    for_phase: str
    share: float

    def __post_init__(self) -> None:
        checks.text("The phase that a pre-investment is for", self.for_phase)


@dataclass(frozen=True)
class EndTie:
    """Flows that stay at the concession's end, such as a handback, whatever its delay or length.

    Parameters
    ----------
    line : str
        The name of a cost line, "Revenue", "Fixed revenue" or "Grant".
    years : int, 0 to 150
        How many of the line's last years of flows are tied. Zero ties nothing.
    amount : float or None
        If it is given, only so much of the first of those years is tied, in the project's unit.

    Raises
    ------
    InputError
        If the years are outside their limits, or the amount is negative.
    """

    line: str
    years: int = 1
    amount: float | None = None

    def __post_init__(self) -> None:
        checks.text("The line that is tied to the end", self.line)
        name = f"The years of “{self.line}” that are tied to the end"
        settle(self, years=checks.whole(name, self.years, 0, MAX_YEARS))
        if self.amount is not None:
            checks.number(f"The amount of “{self.line}” that is tied to the end", self.amount, 0)


@dataclass(frozen=True)
class Phase:
    """A stage that is built, or not, at its gate. Stopping there drops all later phases too.

    Amounts are in the project's unit, with one for each of its years, and none is negative.

    Parameters
    ----------
    name : str
        Up to 80 characters, and its own within the project.
    revenue : sequence of float
        The planned revenue that follows demand.
    costs : sequence of CostLine
        From 1 to 40 lines.
    decision_year : int
        The calendar year of its gate.
    cost_year : int or None
        The year to which the published method rolls its costs up. None is the decision year.
    pre_investments : sequence of PreInvestment
        Their shares add up to 1 at most.
    fixed_revenue : sequence of float
        Revenue that does not follow demand, such as an availability payment. It may be empty.
    stop_penalty : float
        Paid for stopping at its gate, or in its latest year, in that year's money. In the staged
        value, dropping an earlier phase does not escape it once the first earning phase is built.
    latest_year : int or None
        The staged value may wait until this year to decide it, and its flows move with the
        decision. It must leave a year of operation. A later one of the phase ahead counts instead.
    trigger : float or None
        Building is obliged in any year of the decision in which demand is at least this: a share of
        plan, or a volume after ``share_demand``.
    obliged : bool
        It cannot be dropped in its latest year, and nor can the phases between it and the first
        earning phase. These three are for the phases after the first that earns from demand.
    grant : sequence of float or None
        A capital grant in yearly amounts. It moves with the capital, and lowers what is depreciated
        and borrowed. It follows neither the tariff, demand nor a change in the capital cost.
    unavoidable : bool or None
        An unavoidable phase has no gate, and is paid whenever the first earning phase is built.
        Only a later phase can be one. With None, a phase is unavoidable if it comes after the last
        earning phase and its revenue is under a quarter of its costs.
    end_ties : sequence of EndTie
        Which flows stay at the concession's end. For other lines that is inferred.
    assumptions, computed
        The dashboard's formulas for the lines. They are not public.
    capacity, opening_year
        ``share_demand`` sets them.

    Raises
    ------
    InputError
        If a name is empty or used twice, or a year, share, penalty or trigger is out of limits.
        ``Project`` checks the amounts and the order of the dates.
    """

    name: str
    revenue: Sequence[float]
    costs: Sequence[CostLine]
    decision_year: int
    cost_year: int | None = None
    pre_investments: Sequence[PreInvestment] = ()
    fixed_revenue: Sequence[float] = ()
    stop_penalty: float = 0.0
    latest_year: int | None = None
    trigger: float | None = None
    obliged: bool = False
    grant: Sequence[float] | None = None
    unavoidable: bool | None = None
    end_ties: Sequence[EndTie] = field(default=(), kw_only=True)
    assumptions: Assumptions | None = field(default=None, kw_only=True)
    computed: Sequence[Computed] = field(default=(), kw_only=True)
    capacity: float | None = field(default=None, kw_only=True)
    opening_year: int | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        name = checks.label("A phase's name", self.name)
        settle(
            self,
            name=name,
            revenue=checks.yearly(f"{name}: revenue", self.revenue),
            costs=checks.entries(f"{name}: costs", self.costs),
            pre_investments=checks.entries(f"{name}: pre_investments", self.pre_investments),
            fixed_revenue=checks.yearly(f"{name}: fixed_revenue", self.fixed_revenue),
        )
        if self.grant is not None:
            settle(self, grant=checks.yearly(f"{name}: grant", self.grant) or None)
        self._settle_gate()
        self._settle_window()
        self._settle_capacity()
        self._settle_lines()
        self._check_pre_investments()

    @property
    def effective_cost_year(self) -> int:
        """The cost year, or the decision year if none is given."""
        return self.decision_year if self.cost_year is None else self.cost_year

    @property
    def timing_terms(self) -> list[str]:
        """Which of a latest year, a trigger and an obligation it has, in words."""
        is_set = {
            "a latest year": self.latest_year is not None,
            "a trigger": self.trigger is not None,
            "an obligation to build": self.obliged,
        }
        return [words for words in is_set if is_set[words]]

    @property
    def revenues(self) -> dict[str, Sequence[float]]:
        """The one or two lines of revenue, by name."""
        if self.fixed_revenue:
            return {REVENUE: self.revenue, FIXED_REVENUE: self.fixed_revenue}
        return {REVENUE: self.revenue}

    @property
    def receipts(self) -> dict[str, Sequence[float]]:
        """The lines of revenue and any grant, by name."""
        return self.revenues | {GRANT: self.grant} if self.grant else self.revenues

    @property
    def lines(self) -> dict[str, Sequence[float]]:
        """The receipts and then each cost line, by name."""
        return self.receipts | {line.name: line.amounts for line in self.costs}

    @property
    def kinds(self) -> dict[str, LineKind]:
        """The kind of each of ``lines``."""
        kinds: dict[str, LineKind] = {REVENUE: "revenue"}
        if self.fixed_revenue:
            kinds[FIXED_REVENUE] = "fixed_revenue"
        if self.grant:
            kinds[GRANT] = "grant"
        return kinds | {line.name: line.kind for line in self.costs}

    def with_amounts(self, change: Callable[[str, Sequence[float]], Sequence[float]]) -> "Phase":
        """``change`` is given each line's name and amounts."""
        return replace(
            self,
            revenue=change(REVENUE, self.revenue),
            fixed_revenue=change(FIXED_REVENUE, self.fixed_revenue) if self.fixed_revenue else (),
            grant=change(GRANT, self.grant) if self.grant else None,
            costs=[replace(line, amounts=change(line.name, line.amounts)) for line in self.costs],
        )

    def with_dates_moved(self, years: int, until: int = _NO_LIMIT) -> "Phase":
        """Its own dates alone, and not its lines. The gate and the cost year stop at ``until``."""

        def moved(year: int | None, last: int = _NO_LIMIT) -> int | None:
            return None if year is None else min(year + years, last)

        return replace(
            self,
            decision_year=min(self.decision_year + years, until),
            cost_year=moved(self.cost_year, until),
            latest_year=moved(self.latest_year),
            opening_year=moved(self.opening_year),
        )

    def _settle_gate(self) -> None:
        name = self.name
        settle(self, decision_year=checks.year(f"{name}: the decision year", self.decision_year))
        if self.cost_year is not None:
            settle(self, cost_year=checks.year(f"{name}: the cost year", self.cost_year))
        penalty = checks.number(f"{name}: the penalty for stopping", self.stop_penalty, 0)
        settle(self, stop_penalty=penalty)
        if self.unavoidable is not None:
            checks.one_of(f"{name}: unavoidable", self.unavoidable, (False, True, None))
            settle(self, unavoidable=bool(self.unavoidable))

    def _settle_window(self) -> None:
        name = self.name
        if self.latest_year is not None:
            latest = checks.year(f"{name}: the latest year", self.latest_year)
            settle(self, latest_year=latest)
            if latest < self.decision_year:
                raise InputError(
                    f"{name}: the latest year, {latest}, is before the decision year, "
                    f"{self.decision_year}."
                )
        if self.trigger is not None:
            settle(self, trigger=checks.number(f"{name}: the trigger", self.trigger))
            if self.trigger < 0:  # it is not quoted, since it may be a share or a volume
                raise InputError(f"{name}: the trigger cannot be negative.")
        checks.one_of(f"{name}: obliged", self.obliged, (False, True))
        settle(self, obliged=bool(self.obliged))

    def _settle_capacity(self) -> None:
        name = self.name
        if self.capacity is not None:
            settle(self, capacity=checks.positive(f"{name}: the capacity", self.capacity))
        if self.opening_year is not None:
            settle(self, opening_year=checks.year(f"{name}: the opening year", self.opening_year))

    def _settle_lines(self) -> None:
        name = self.name
        if not 1 <= len(self.costs) <= _MAX_COST_LINES:
            raise InputError(f"{name} must have between 1 and {_MAX_COST_LINES} cost lines.")
        checks.distinct(f"lines of {name}", [*self.receipts, *(line.name for line in self.costs)])
        # What was said of a line goes with it.
        lines = self.lines
        for notes, words in (("end_ties", "end ties"), ("computed", "computed")):
            given = checks.entries(f"{name}: {notes}", getattr(self, notes))
            kept = tuple(note for note in given if note.line in lines)
            checks.distinct(f"{words} of {name}", [note.line for note in kept])
            settle(self, **{notes: kept})
        if self.computed and not self.assumptions:
            raise InputError(f"{name} has computed lines, but no assumptions.")

    def _check_pre_investments(self) -> None:
        name = self.name
        later = [early.for_phase for early in self.pre_investments]
        checks.distinct(f"pre-investments of {name}", later)
        total = sum(
            checks.fraction(f"{name}: the pre-investment for {early.for_phase}", early.share, 0, 1)
            for early in self.pre_investments
        )
        if total > 1 + 1e-12:
            raise InputError(
                f"{name}: the pre-investment shares add up to {total * 100:g}%, more than 100%."
            )


@dataclass(frozen=True)
class WhatIfPhase(Phase):
    """A phase of a what-if, whose lines are typed and whose dates may have moved past the end.

    It keeps the ``role`` that it has in the plan.
    """

    role: PhaseRole = field(kw_only=True)
