"""What the best policy says at planned demand: go ahead, go ahead in stages, or do not."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np

from valuation.checks import Floats
from valuation.model.cases import Cases, base_case
from valuation.model.policy import forecast, forecast_stops
from valuation.model.project import Project
from valuation.model.results import value_project
from valuation.pricing.chances import completions, pass_chances

Answer: TypeAlias = Literal["go", "stages", "stop"]
Cause: TypeAlias = Literal["carry", "timing", "payout", "stopping", "band", "penalties"]

STAGED_FROM = 0.1  # the chance that a later phase is dropped
_TIE = 1e-9  # of the project's size
_NEVER = 1e-7  # a chance too small to divide by


@dataclass(frozen=True)
class Outlook:
    """Chances of building each phase if demand is centred on the plan.

    ``given_earlier`` is None for a gate that is never reached. ``dropped`` is the chance of not
    building the phase, given that the first is built.
    """

    from_today: tuple[float, ...]
    given_earlier: tuple[float | None, ...]
    dropped: tuple[float, ...]


@lru_cache(maxsize=64)
def outlook(project: Project) -> Outlook:
    chances = pass_chances(forecast(project)).tolist()
    pairs = zip(chances, [1.0, *chances], strict=False)
    return Outlook(
        tuple(chances),
        tuple(chance / before if before > _NEVER else None for chance, before in pairs),
        tuple(1 - chance / chances[0] if chances[0] > _NEVER else 1.0 for chance in chances),
    )


@lru_cache(maxsize=64)
def verdict(project: Project) -> Answer:
    room = start_room(base_case(project))[0]
    return answer(room, STAGED_FROM - outlook(project).dropped[-1])


def answer(to_start: float, to_finish: float) -> Answer:
    return "stop" if to_start < 0 else "go" if to_finish > 0 else "stages"


def start_room(cases: Cases) -> Floats:
    """Negative where stopping at the first gate is best, or nothing is left. A tie goes ahead."""
    size = (np.abs(cases.receipts) + np.abs(cases.net_outlays)).sum(axis=1)
    return np.asarray(
        np.where(size > 0, cases.first_gain / np.where(size > 0, size, 1) + _TIE, -_TIE)
    )


def finish_room(cases: Cases) -> Floats:
    """Positive where a project that has started is unlikely to drop a phase."""
    if len(cases.project.phases) == 1:
        return np.full(len(cases.times), STAGED_FROM)
    stops, variances = forecast_stops(cases), cases.variances
    for own, variance in zip(stops, variances[:, 0], strict=True):
        own[0] = own[0] if variance else []  # a start that is decided now tells nothing of demand
    started = completions([own[:1] for own in stops], variances[:, :1])
    finished = completions(stops, variances) / np.where(started > _NEVER, started, np.inf)
    return np.asarray(finished - (1 - STAGED_FROM))


def start_steps(project: Project) -> dict[Cause, float]:
    """What leads from the NPV to the gain from starting, brought back to today at the WACC."""
    case, result = base_case(project), value_project(project)
    first = case.times[:, :1]
    back, moving = float(case.against_wacc(first)[0, 0]), float(case.moving_pv.sum())
    receipts = float((case.receipts / case.priced_demand(first)).sum()) * back
    costs, timing = float(case.outlays.sum()) * back, result.timing * back
    free, banded, signed = (
        float(gain[0]) * back
        for gain in (
            case.first_gain_with(case.outlays),
            case.first_gain_with(case.outlays, case.bands),
            case.first_gain,
        )
    )
    return {
        "carry": float(case.fixed_pv.sum()) - costs - timing,
        "timing": timing,
        "payout": receipts - moving,
        "stopping": free - (receipts - costs),
        "band": banded - free + result.band_payments,
        "penalties": signed - banded,
    }
