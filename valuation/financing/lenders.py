"""The two tests by which lenders judge a funding plan, for one project or for many cases."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from valuation.caching import cached
from valuation.checks import Floats, Whole
from valuation.financing.borrowing import Funding
from valuation.financing.funding import (
    COVER_ROUNDING,
    FundingPlan,
    check_funding,
    funded,
    funding_plan,
)
from valuation.financing.waterfall import CashWaterfall, openings
from valuation.model.decisions.rules import fan
from valuation.model.engine.cases import Cases, base_case
from valuation.model.engine.interruption import checkpoint
from valuation.model.inputs.project import Project
from valuation.pricing.band import distinct_rows

LOW_CASE = 0.1  # the chance that a year's demand is lower still
LOW_CASE_COVER = 1.0


@dataclass(frozen=True)
class LendersCover:
    """Each test's least DSCR and the year of it, which are None if the test has no debt to cover.

    ``stops_after`` names the phase after which building stops where the cover on plan is least.
    It is None if the cover is least with every phase built.
    """

    on_plan: float | None
    low_case: float | None
    is_met: bool
    meets_on_plan: bool
    meets_low_case: bool
    on_plan_year: int | None
    low_case_year: int | None
    stops_after: str | None


@dataclass(frozen=True, eq=False)
class CoverTests:
    """Each test's DSCR in each year, after any axis of cases. It is NaN with no debt service.

    ``low_demand`` multiplies the demand of the plan's ledger in the low case.
    """

    plan: FundingPlan
    low_demand: Floats

    @cached_property
    def by_stopping_point(self) -> Floats:
        """On plan, with a row for each phase after which building can stop."""
        return self.plan.dscr_up_to(self.plan.waterfall.ledger.staging.stopping_points)

    @property
    def on_plan(self) -> Floats:
        """The least of those rows in each year."""
        return np.asarray(np.fmin.reduce(self.by_stopping_point, axis=-2))

    @cached_property
    def low_case(self) -> Floats:
        """Of the phases that are certain once the first earning phase is built."""
        waterfall = self.plan.waterfall
        ledger = waterfall.ledger.at_demand(self.low_demand)
        low = replace(self.plan, waterfall=waterfall.with_ledger(ledger))
        return low.dscr_up_to(ledger.staging.stopping_points[:1])[..., 0, :]

    @property
    def headroom(self) -> Floats:
        """By how much the tighter test is passed, which is NaN with no debt."""
        funding = self.plan.funding
        on_plan = least(self.on_plan) - funding.cover
        if funding.repayment == "sculpted":  # it is sized to pass that test with no room to spare
            on_plan = np.where(misses(on_plan, 0), on_plan, np.nan)
        return np.asarray(np.fmin(on_plan, least(self.low_case) - LOW_CASE_COVER))


def least(dscr: Floats) -> Floats:
    """Over the years. It is NaN if there is no debt service."""
    return np.asarray(np.fmin.reduce(dscr, axis=-1))


def misses(dscr: Floats | float, limit: float) -> NDArray[np.bool_]:
    """Whether each DSCR is below the limit by more than rounding."""
    return np.asarray(dscr < limit - COVER_ROUNDING)


def low_demand(cases: Cases) -> Floats:
    """Each year's demand in the low case, as a share of the case's own: cases by years."""
    variances = cases.demand_variances(cases.periods, "staged")
    return fan(variances.ravel(), [LOW_CASE]).reshape(variances.shape)


@cached(32)
def cover_tests(project: Project, funding: Funding) -> CoverTests:
    """For one project."""
    return CoverTests(funding_plan(project, funding), low_demand(base_case(project))[0])


def lenders_cover(project: Project, funding: Funding) -> LendersCover:
    """Test a funding plan as lenders would, who rely neither on a later phase nor on the plan.

    Parameters
    ----------
    project : Project
    funding : Funding
        The terms on which each phase borrows, with the ``cover`` that lenders ask for.

    Returns
    -------
    LendersCover
        ``on_plan`` and ``low_case`` are the least DSCR of each test, and None if it has no debt to
        cover. ``is_met`` says whether both pass, and ``meets_on_plan`` and ``meets_low_case``
        whether each does. ``on_plan_year`` and ``low_case_year`` are the leanest years, and
        ``stops_after`` is the last phase that is built in the leanest case on plan, or None if
        that is every phase.

    Raises
    ------
    InputError
        If ``funding`` is not a ``Funding``, or ``funding_plan`` refuses it.

    Notes
    -----
    On plan, building may stop after any phase at which it can, from the first earning phase on, or
    run to the end. The least DSCR must reach the lenders' cover.

    The low case has only the phases that are certain once the first earning phase is built. The
    loans' payments stay as on plan, and the band and any capacity apply. The least DSCR must reach
    1. With S(t) for the variance of ln demand in year t, forecast error included::

        demand(t) = exp(-1.2816 √S(t) - S(t) / 2)

    References
    ----------
    .. [1] docs/financing.md, "The lenders' tests".
    """
    check_funding(funding)
    tests = cover_tests(project, funding)
    on_plan, on_plan_year = _leanest(tests.on_plan, project)
    low_case, low_case_year = _leanest(tests.low_case, project)
    stops_after = None
    if on_plan is not None:
        points = tests.plan.waterfall.ledger.staging.stopping_points
        is_least = least(tests.by_stopping_point) <= on_plan + COVER_ROUNDING
        if not is_least[-1]:
            stops_after = project.phases[points[is_least.argmax()]].name
    meets_on_plan = not misses(tests.on_plan, funding.cover).any()
    meets_low_case = not misses(tests.low_case, LOW_CASE_COVER).any()
    return LendersCover(
        on_plan=on_plan,
        low_case=low_case,
        is_met=meets_on_plan and meets_low_case,
        meets_on_plan=meets_on_plan,
        meets_low_case=meets_low_case,
        on_plan_year=on_plan_year,
        low_case_year=low_case_year,
        stops_after=stops_after,
    )


def _leanest(dscr: Floats, project: Project) -> tuple[float | None, int | None]:
    """The least DSCR, and the first of the years that tie for it, as a sculpted loan's do."""
    lowest = float(least(dscr))
    if np.isnan(lowest):
        return None, None
    return lowest, project.years[int((dscr <= lowest + COVER_ROUNDING).argmax())]


class FundedCases:
    """Each case's own loans, whose terms are cut to the years that the case leaves."""

    def __init__(self, cases: Cases, funding: Funding) -> None:
        self._cases = cases
        self._plans = list(_plans(cases, funding))

    @property
    def tax_relief(self) -> Floats:
        """Cases by phases by years."""
        relief = np.zeros((len(self._cases.times), *self._cases.ledger.signed.shape[1:]))
        for rows, plan in self._plans:
            relief[rows, :, : plan.waterfall.year_count] = plan.tax_relief
        return relief

    @property
    def least_on_plan(self) -> Floats:
        """The least DSCR of the test on plan, for each case."""
        return self._by_case(lambda tests: least(tests.on_plan))

    @property
    def headroom(self) -> Floats:
        """That of the tighter test, for each case."""
        return self._by_case(lambda tests: tests.headroom)

    @property
    def margins(self) -> Floats:
        """The headroom for a search, where rounding fails no case and one with no debt passes."""
        return np.nan_to_num(self.headroom + COVER_ROUNDING / 2, nan=1.0)

    def _by_case(self, figure: Callable[[CoverTests], Floats]) -> Floats:
        found = np.empty(len(self._cases.times))
        low = low_demand(self._cases)
        for rows, plan in self._plans:
            found[rows] = figure(CoverTests(plan, low[rows, None, : plan.waterfall.year_count]))
        return found


def _plans(cases: Cases, funding: Funding) -> Iterator[tuple[Whole, FundingPlan]]:
    """One plan for each group of cases whose loans start and end together."""
    ledger = cases.ledger
    planned = ledger.on_plan()
    lengths = ledger.terms.length[:, 0].astype(np.intp)
    starts = np.minimum(openings(planned, planned.earnings), lengths)
    ends = np.minimum(lengths, starts.max(axis=1, keepdims=True) + funding.years)
    firsts, groups = distinct_rows(np.hstack([ends, starts]))
    for group, first in enumerate(firsts):
        checkpoint()
        rows = np.arange(len(cases.times))
        own = ledger
        if len(firsts) > 1:
            rows = np.flatnonzero(groups == group)
            own = ledger.of_cases(rows, int(lengths[rows].max()))
            planned = own.on_plan()
        waterfall = CashWaterfall(
            planned, planned.earnings, starts[first], funding.maintenance_years
        )
        yield rows, funded(cases.project, funding, waterfall, own)
