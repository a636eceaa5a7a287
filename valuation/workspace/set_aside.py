"""Inputs that the analyst has switched away from, which come back when they switch again."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from valuation import checks
from valuation.checks import InputError, settle
from valuation.model.editing import areas, demand
from valuation.model.editing.edits import set_years, shift_calendar
from valuation.model.engine.running import as_signed
from valuation.model.inputs.contract import Tax
from valuation.model.inputs.market import Market, WaccBuildUp, WaccLine
from valuation.model.inputs.project import Project
from valuation.pricing.curves import StepCurve, ZeroCurve

_CURVES = ("rate", "volatility", "payout")


@dataclass(frozen=True)
class SetAside:
    """No result depends on these. They are saved, so that a reload does not lose them."""

    waccs: Sequence[WaccLine | WaccBuildUp] = ()  # at most one of each kind, the latest first
    rate: ZeroCurve | None = None
    volatility: StepCurve | None = None
    payout: StepCurve | None = None
    tax: Tax | None = None
    serving: Project | None = None  # the plan when it last served demand in the other way
    forecast: Project | None = None  # the plan when its forecast last had the other source
    valuation_year: int | None = None  # the one that was moved on from, if it is before signing

    def __post_init__(self) -> None:
        settle(self, waccs=tuple(self.waccs))
        if self.valuation_year is not None:
            year = checks.year("The earlier valuation year", self.valuation_year)
            settle(self, valuation_year=year)

    def of_kind(self, field: str, kind: type) -> Any:
        """The curve or formula of this kind that a field of the market last had, or None."""
        held = self.waccs if field == "wacc" else [getattr(self, field)]
        return next((each for each in held if isinstance(each, kind)), None)

    def after_market(self, old: Market, new: Market) -> "SetAside":
        """Set aside each curve or formula that the new market replaces by another kind."""
        changes: dict[str, Any] = {}
        for field in _CURVES:
            if new.varies(field):
                changes[field] = None
            elif old.varies(field):
                changes[field] = getattr(old, field)
        unused = [wacc for wacc in (old.wacc, *self.waccs) if type(wacc) is not type(new.wacc)]
        changes["waccs"] = [wacc for wacc in unused if isinstance(wacc, WaccLine | WaccBuildUp)]
        return replace(self, **changes)

    def with_plans_edited(self, edit: Callable[[Project], Project]) -> "SetAside":
        """Apply an edit of the plan's names or calendar to the earlier plans too."""
        return replace(
            self,
            serving=self.serving and edit(self.serving),
            forecast=self.forecast and edit(self.forecast),
        )

    def with_calendar_shifted(self, years: int) -> "SetAside":
        """Relabel every date by so many years."""
        shifted = self.with_plans_edited(lambda plan: shift_calendar(plan, years))
        if self.valuation_year is None:
            return shifted
        return replace(shifted, valuation_year=self.valuation_year + years)


class Switched(NamedTuple):
    project: Project
    set_aside: SetAside
    is_guessed: bool  # there were no earlier figures to bring back


def switched(
    project: Project, set_aside: SetAside, choice: Literal["serving", "forecast"]
) -> Switched:
    """Take the other way of serving demand, or the other source of the forecast.

    Each way keeps its own figures. The first time, they are guessed from the present ones.
    The switch is made on the signed plan, so that no actuals are set aside or brought back.
    """
    today: dict[str, Any] = {"valuation_year": project.valuation_year, "actuals": project.actuals}
    project = as_signed(project)
    guess, restore = {
        "serving": (_other_serving, areas.served_as),
        "forecast": (_other_source, demand.forecast_as),
    }[choice]
    changed = None
    earlier = getattr(set_aside, choice)
    if earlier and _way(earlier, choice) != _way(project, choice):
        with suppress(InputError):  # the earlier figures no longer fit the plan's dates or lines
            changed = restore(project, _over_years_of(project, earlier))
    result = changed or guess(project)
    kept: dict[str, Any] = {choice: project}
    with suppress(InputError):
        if guess(result) == project:
            kept[choice] = None
    result = replace(result, **today)
    return Switched(result, replace(set_aside, **kept), is_guessed=changed is None)


def _over_years_of(project: Project, earlier: Project) -> Project:
    """The earlier plan earns in any added years only if the plan does, since its costs stay."""
    added = project.years[-1] - earlier.years[-1]
    earns = added > 0 and bool(project.revenues[:, -added:].any())
    return set_years(earlier, project.first_year, project.years[-1], run_on=earns)


def _way(project: Project, choice: str) -> bool:
    shared = project.shared_demand
    return bool(shared and (choice == "serving" or shared.assumed))


def _other_serving(project: Project) -> Project:
    return areas.part_areas(project) if project.shared_demand else areas.join_areas(project)


def _other_source(project: Project) -> Project:
    if project.one_demand().assumed:
        return demand.change_demand(project, assumed=None)
    return demand.compute_demand(project)
