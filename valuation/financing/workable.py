"""The least generous terms on which a bidder would sign and lenders would lend."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

from valuation.caching import cached
from valuation.checks import Floats
from valuation.financing.borrowing import Funding, fitted_funding, longest_term
from valuation.financing.funding import check_funding, funding_plan
from valuation.financing.lenders import FundedCases
from valuation.model.contract.bid_cost import bid_costs
from valuation.model.contract.forecast import on_planned_dates
from valuation.model.contract.search import Found, Lever, Test, least_levels
from valuation.model.decisions.verdict import start_margin
from valuation.model.engine.cases import Cases, base_case, cases_at_once
from valuation.model.engine.interruption import in_steps
from valuation.model.engine.what_ifs import apply_what_ifs, shortest_length
from valuation.model.inputs.drivers import Driver
from valuation.model.inputs.levels import current_level, has_lines_for
from valuation.model.inputs.project import Project
from valuation.model.inputs.staging import staging_of
from valuation.model.inputs.what_ifs import WhatIfs

Instrument: TypeAlias = Literal[
    "tariff", "capital_grant", "floor", "royalty", "length", "mix", "less_debt"
]
# The expected NPV with every phase built is not negative; lenders would lend; a bidder would sign.
Requirement: TypeAlias = Literal["whole", "lenders", "bidder"]

_TARIFFS = np.append(np.arange(-90, 100, 5), np.arange(100, 301, 20)) / 100
_LONGEST = 99  # years
AS_CHEAP = 0.005  # a cost within this share of the cheapest counts as equal to it
_SHARES = np.arange(0, 101, 5) / 100
_TOLERANCE = 1e-6  # of a level; it is wider than the solvers' error


@dataclass(frozen=True)
class Offer:
    """Terms that differ from a plan's. Each that is None stays as it is.

    The ``tariff`` is a change in all revenue from the plan, in place of any tariff what-if.
    """

    tariff: float | None = None
    capital_grant: float | None = None
    floor: float | None = None
    royalty: float | None = None
    length: int | None = None
    gearing: float | None = None

    def with_contract(self, plan: Project) -> Project:
        """The plan with this grant, floor and royalty."""
        shares = {"capital_grant": self.capital_grant, "floor": self.floor, "royalty": self.royalty}
        changed = {term: level for term, level in shares.items() if level is not None}
        return plan.with_contract(**changed) if changed else plan

    def with_gearing(self, funding: Funding | None, plan: Project, case: Project) -> Funding | None:
        """The plan's funding at this gearing, fitted to the years that the case leaves."""
        if funding is None:
            return None
        geared = funding if self.gearing is None else replace(funding, gearing=self.gearing)
        return fitted_funding(geared, plan, case)


@dataclass(frozen=True)
class Answer:
    """One instrument's ``offer``, with the requirement that rules out anything less generous.

    If no level ``works``, the offer is the most generous in the range, and the requirement fails.
    """

    offer: Offer
    requirement: Requirement | None
    works: bool


@dataclass(frozen=True)
class FloorStep:
    """A floor with its least tariff, the cost of that bid, and the requirement that sets it."""

    floor: float
    tariff: float
    cost: float
    requirement: Requirement | None


@dataclass(frozen=True)
class LeastTerm:
    """``least_terms`` describes each field."""

    level: float
    cost: float
    staged_value: float
    floor: float
    gearing: float | None


@dataclass(frozen=True)
class Deal:
    """A plan under some what-ifs, with its funding. Each answer is found when it is first read."""

    plan: Project
    funding: Funding | None = None
    what_ifs: WhatIfs = field(default_factory=WhatIfs)

    @property
    def case(self) -> Project:
        return self.case_on(Offer())

    def case_on(self, offer: Offer) -> Project:
        """The case that results from signing on these terms."""
        what_ifs = self.what_ifs
        if offer.tariff is not None:
            what_ifs = replace(what_ifs, tariff=offer.tariff)
        return apply_what_ifs(offer.with_contract(self.plan), what_ifs, offer.length)

    def funding_on(self, offer: Offer) -> Funding | None:
        """The funding of that case."""
        return offer.with_gearing(self.funding, self.plan, self.case_on(offer))

    @cached_property
    def gearing(self) -> float | None:
        """The most that is borrowed on any terms. None if there is no funding.

        More revenue would only make a sculpted loan larger, so the ceiling is what is borrowed now
        by the loans that the low case tests.
        """
        funding = self.funding_on(Offer())
        if funding is None:
            return None
        loans = funding_plan(self.case, funding).schedules  # it refuses a term that does not fit
        if funding.repayment != "sculpted":
            return funding.gearing
        certain = staging_of(self.plan).stopping_points[0]
        gearings = (float(loan.gearing) for loan in loans if loan.phase <= certain)
        return max(gearings, default=funding.gearing)

    @cached_property
    def fails(self) -> Requirement | None:
        """The first requirement that the current terms fail, if they fail any."""
        [found] = self._least([Lever("tariff", np.array([self.what_ifs.tariff]))])
        return found.test

    @cached_property
    def tariff(self) -> Answer:
        """The answer for the tariff alone, which is much quicker to find than all of them."""
        [answer] = self._alone([Lever("tariff", _TARIFFS)])
        return answer

    @cached_property
    def answers(self) -> dict[Instrument, Answer]:
        """For each instrument that the deal has."""
        answers: dict[Instrument, Answer] = {}
        steps = self._tariff_alone, self._shares, self._length, self._mix, self._less_debt
        for step in in_steps(steps):
            answers |= step()
        return answers

    @cached_property
    def floor_steps(self) -> list[FloorStep]:
        """Each floor, in steps of five points, at which some tariff works."""
        if not has_lines_for(self.plan, "floor"):
            return []
        floors = _SHARES[self._highest_floor + _TOLERANCE >= _SHARES].clip(max=self._highest_floor)
        found = self._least([Lever("tariff", _TARIFFS, {"floor": floor}) for floor in floors])
        steps = [
            (floor, own.level, own.test)
            for floor, own in zip(floors.tolist(), found, strict=True)
            if own.level is not None
        ]
        if not steps:
            return []
        at_plan_s_tariff = self.case_on(Offer(tariff=0.0))
        levels: dict[Driver, Any] = {
            "floor": [floor for floor, _, _ in steps],
            "tariff": [tariff for _, tariff, _ in steps],
        }
        costs = bid_costs(at_plan_s_tariff, at_plan_s_tariff, levels).total.tolist()
        return [
            FloorStep(floor, tariff, cost, requirement)
            for (floor, tariff, requirement), cost in zip(steps, costs, strict=True)
        ]

    @property
    def best_step(self) -> FloorStep:
        """Of some ``floor_steps``, the lowest floor that is as cheap as any."""
        cheapest = min(step.cost for step in self.floor_steps)
        limit = cheapest + AS_CHEAP * abs(cheapest)
        return next(step for step in self.floor_steps if step.cost <= limit)

    # The instruments.

    def _tariff_alone(self) -> dict[Instrument, Answer]:
        return {"tariff": self.tariff}

    def _shares(self) -> dict[Instrument, Answer]:
        levers: dict[Instrument, Lever[Driver]] = {"capital_grant": Lever("capital_grant", _SHARES)}
        if has_lines_for(self.plan, "floor"):
            levers["floor"] = Lever("floor", _SHARES * self._highest_floor)
            levers["royalty"] = Lever("royalty", _SHARES[::-1])
        return dict(zip(levers, self._alone(list(levers.values())), strict=True))

    @property
    def _highest_floor(self) -> float:
        return min(1.0, current_level(self.plan, "cap"))

    def _length(self) -> dict[Instrument, Answer]:
        case = self.case
        shortest = max(shortest_length(self.plan), shortest_length(case))
        funding = self.funding_on(Offer())
        if funding and funding_plan(case, funding).schedules:
            shortest = max(shortest, len(case.years) - longest_term(case) + funding.years)
        lengths = np.arange(shortest, max(_LONGEST, len(case.years)) + 1.0)
        while True:
            [answer] = self._alone([Lever("length", lengths, whole=True)])
            # Once the added years are written in, a phase that opens late takes their prices. That
            # can move its value a little, so the answer is confirmed on the written years.
            fails = answer.works and self._written_out(answer.offer).fails
            lengths = lengths[lengths > (answer.offer.length or 0)]
            if not (fails and len(lengths)):
                return {"length": Answer(answer.offer, fails, works=False) if fails else answer}

    def _written_out(self, offer: Offer) -> "Deal":
        return Deal(self.case_on(offer), self.funding_on(offer))

    def _mix(self) -> dict[Instrument, Answer]:
        if not self.floor_steps:
            return {}
        best = self.best_step
        offer = Offer(tariff=best.tariff, floor=best.floor, gearing=self.gearing)
        return {"mix": Answer(offer, best.requirement, works=True)}

    def _less_debt(self) -> dict[Instrument, Answer]:
        funding = self.funding
        if not (funding and self.gearing and self.tariff.requirement == "lenders"):
            return {}
        [signed] = self._least([Lever("tariff", _TARIFFS)], without="lenders")
        if signed.level is None:
            return {}
        cases = self.cases({"tariff": [signed.level]})

        def cover(levels: dict[str, Floats]) -> Floats:
            geared = (replace(funding, gearing=level) for level in levels["gearing"].tolist())
            return np.concatenate([FundedCases(cases, own).margins for own in geared])

        gearings = np.linspace(self.gearing, 0, 7)
        [found] = least_levels([Lever("gearing", gearings)], {"lenders": cover}, _TOLERANCE)
        if found.test is None:
            return {}
        offer = Offer(tariff=signed.level, gearing=found.level)
        return {"less_debt": Answer(offer, signed.test, works=True)}

    # The search.

    def _alone(self, levers: list[Lever[Driver]]) -> list[Answer]:
        answers = []
        for lever, found in zip(levers, self._least(levers), strict=True):
            level = float(lever.levels[-1]) if found.level is None else found.level
            changed: dict[str, Any] = {lever.term: int(level) if lever.whole else level}
            offer = Offer(**changed, gearing=self.gearing)
            answers.append(Answer(offer, found.test, works=found.level is not None))
        return answers

    def _least(
        self, levers: list[Lever[Driver]], without: Requirement | None = None
    ) -> list[Found[Requirement]]:
        tests = {name: test for name, test in self._tests.items() if name != without}
        return least_levels(levers, tests, _TOLERANCE)

    @cached_property
    def _tests(self) -> dict[Requirement, Test[Driver]]:
        """From the quickest to the slowest."""
        noise = base_case(self.case).noise
        tests: dict[Requirement, Test[Driver]] = {}
        tests["whole"] = self._test(
            on_planned_dates(self.plan), lambda cases: cases.stages.committed + noise
        )
        if self.funding and self.gearing:
            loans = replace(self.funding, gearing=self.gearing)
            tests["lenders"] = self._test(
                self.plan, lambda cases: FundedCases(cases, loans).margins
            )
        tests["bidder"] = self._test(self.plan, start_margin)
        return tests

    def _test(self, project: Project, margins: Callable[[Cases], Floats]) -> Test[Driver]:
        """It values only so many cases together, to keep within memory."""

        def test(levels: dict[Driver, Floats]) -> Floats:
            count = len(next(iter(levels.values())))
            parts = np.array_split(np.arange(count), math.ceil(count / cases_at_once(project)))
            in_parts = ({term: own[part] for term, own in levels.items()} for part in parts)
            return np.concatenate([margins(self.cases(own, project)) for own in in_parts])

        return test

    def cases(self, levels: Mapping[Driver, Any], project: Project | None = None) -> Cases:
        """The plan, or a ``project`` that stands in for it, at these levels and the what-ifs."""
        project = project or self.plan
        what_ifs = self.what_ifs
        return Cases(
            project, {**what_ifs.levels, **levels}, delay_from=what_ifs.first_delayed(project)
        )


@cached(16)
def deal_of(plan: Project, funding: Funding | None, what_ifs: WhatIfs) -> Deal:
    """The same object for the same inputs, so that its answers are found once."""
    plan.check_unsigned("The least terms that work")
    return Deal(plan, funding, what_ifs)


def least_terms(
    project: Project, funding: Funding | None = None
) -> dict[Instrument, LeastTerm | None]:
    """Find, for each instrument, the level that is least generous and still works.

    Terms work if the verdict is not "do not go ahead", the expected NPV with every phase built on
    its planned date is not negative, and any funding passes both of the lenders' tests. For a deal
    that does not work, the answers are the support that it needs. For one that does, they are the
    fair tariff, the highest royalty and the shortest term.

    Parameters
    ----------
    project : Project
    funding : Funding, optional
        The loans are sized anew for each set of terms. Sculpted loans keep to the gearing that the
        first earning phase has on the project's own terms. By default there are no loans to test.

    Returns
    -------
    dict
        The keys are below. An entry is None if no level works, or the project cannot have that
        instrument. Otherwise it has the ``level``, the ``cost`` of that bid and the
        concessionaire's ``staged_value``, both in the project's unit, and the ``floor`` and the
        ``gearing`` that go with it. The gearing is None with no funding.

        - ``tariff``: a change in all revenue, from -0.9 to 3.
        - ``capital_grant`` and ``royalty``: from 0 to 1.
        - ``floor``: from 0 to the lesser of 1 and the cap.
        - ``length``: whole years up to 99, from the fewest that hold the first loan and leave every
          phase a year of operation.
        - ``mix``: the least tariff at the lowest floor, in steps of 0.05, whose cost is within 0.5%
          of the cheapest.
        - ``less_debt``: the least tariff at which a bidder would sign, with the highest gearing
          that lenders then accept. It is None if they accept the funding as it is.

    Raises
    ------
    InputError
        If the concession is already running, ``funding`` is not a ``Funding``, or ``funding_plan``
        refuses it. ``rebalance`` finds the terms that would restore a running concession.

    References
    ----------
    .. [1] docs/terms.md, "The least terms that work".
    """
    check_funding(funding, optional=True)
    return valued_answers(deal_of(project, funding, WhatIfs()))


def valued_answers(deal: Deal) -> dict[Instrument, LeastTerm | None]:
    """As ``least_terms``, for a deal that may have what-ifs."""
    return dict.fromkeys(get_args(Instrument)) | {
        instrument: _valued(deal, instrument, answer.offer)
        for instrument, answer in deal.answers.items()
        if answer.works
    }


def _valued(deal: Deal, instrument: Instrument, offer: Offer) -> LeastTerm:
    case = deal.case_on(offer)
    # A length is valued as a heatmap's axis values it.
    cases = deal.cases({"length": [offer.length]}) if offer.length else base_case(case)
    return LeastTerm(
        level=offer.tariff if offer.tariff is not None else getattr(offer, instrument),
        cost=float(bid_costs(case, deal.case).total[0]),
        staged_value=float(cases.staged[0]),
        floor=current_level(case, "floor"),
        gearing=offer.gearing,
    )
