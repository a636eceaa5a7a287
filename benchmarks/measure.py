"""What every benchmark shares."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from tests.builders import staged_project
from valuation import Project, load_project
from valuation.files.saved.examples import EXAMPLES


@dataclass(frozen=True)
class Reading:
    name: str
    value: float
    unit: str
    limit: float | None = None

    @property
    def missed(self) -> bool:
        return self.limit is not None and self.value > self.limit

    def __str__(self) -> str:
        target = (
            ""
            if self.limit is None
            else f"at most {self.limit:,.{1 if self.limit < 100 else 0}f} {self.unit}"
        )
        value = f"{self.value:,.{1 if self.value < 100 else 0}f} {self.unit}"
        return f"{self.name:<54}{value:>12}   {target}{'   MISSED' * self.missed}".rstrip()


def median_ms(work: Callable[[int], object], repeats: int = 9) -> float:
    """``work`` gets the number of the repeat, so that it can keep clear of any cache."""
    times = []
    for repeat in range(repeats):
        start = time.perf_counter()
        work(repeat)
        times.append(time.perf_counter() - start)
    return 1000 * statistics.median(times)


def side_by_side(works: Sequence[Callable[[int], object]], rounds: int = 15) -> list[float]:
    """Each one's median time. They take turns, so that a slow spell of the machine falls on all."""
    times = [[median_ms(work, 5) for work in works] for _ in range(rounds)]
    return [statistics.median(own) for own in zip(*times, strict=True)]


def projects() -> dict[str, Project]:
    return {name: load_project(name) for name in EXAMPLES} | {"ten phases": staged_project(10)}


def ten_windows() -> Project:
    """Ten phases, each of the later ones free to wait ten years."""
    project: Project = staged_project(10)
    later = [replace(phase, latest_year=phase.decision_year + 10) for phase in project.phases[1:]]
    return replace(project, phases=[project.phases[0], *later])
