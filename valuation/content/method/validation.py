"""Computed results against published ones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from valuation.caching import cached
from valuation.content.elements import figures
from valuation.content.elements.blocks import Table, Text
from valuation.content.elements.charts import Heatmap
from valuation.content.elements.figures import Money, number, percent
from valuation.content.elements.names import driver_scale
from valuation.content.elements.scales import Scale
from valuation.files.samples import published_table
from valuation.files.saved.examples import PUBLISHED_EXAMPLES, example
from valuation.financing.office_case import PUBLISHED_YIELDS, office_case
from valuation.heatmaps import sensitivity_table
from valuation.model.sensitivity.axes import (
    PUBLISHED_RATES,
    PUBLISHED_VOLATILITIES,
)

PROVENANCE = Text(
    "Some inputs were recovered, not published",
    [
        "The cash flows and the tables come from Chia-Chi Pi, “A martingale solution of n-fold "
        "sequential compound call options and its application in the evaluation of multi-phase "
        "water and sanitation network projects”, master's thesis, National Chiao Tung University, "
        "2008.",
        "The pages that state the option inputs were not available. The WACC line, the decision "
        "and cost years and the pre-investment shares were recovered by fitting the published "
        "tables. The match shows that a few inputs and this method explain the tables; it is not "
        "an independent test of those inputs.",
    ],
    caution=True,
    folded=True,
)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Published columns end in ``_published``; ``gap`` and ``npv_gap`` are computed less them."""

    sound: pd.DataFrame
    flagged: pd.DataFrame


@cached(len(PUBLISHED_EXAMPLES))
def compare(name: str) -> Comparison:
    """A published example's table beside ours, with a row for each rate and volatility."""
    computed = sensitivity_table(example(name).project)
    cells = computed.merge(
        published_table(name), on=["rate", "volatility"], suffixes=("", "_published")
    )
    cells["gap"] = cells.compound_value - cells.compound_value_published
    cells["npv_gap"] = cells.npv - cells.npv_published
    is_sound = cells.status == "ok"
    return Comparison(sound=cells[is_sound], flagged=cells[~is_sound])


def agreement_table() -> Table:
    """For each published example, how many cells are compared and the largest differences."""
    cases = {example(name).project.name: compare(name) for name in PUBLISHED_EXAMPLES}
    sound = pd.concat([case.sound for case in cases.values()])
    worst = (sound.gap / sound.compound_value_published).abs().max()
    return Table(
        f"All {len(sound):,} sound published values are reproduced to within "
        f"{percent(np.ceil(worst * 1e6) / 1e6, 4)}",
        "Each is computed from the cash flows.",
        headings=[
            "Case",
            "Sound cells",
            "Flagged cells",
            "Largest difference: compound value",
            "NPV",
        ],
        rows=[
            [
                name,
                number(len(case.sound)),
                number(len(case.flagged)),
                _bound(case.sound.gap),
                _bound(case.sound.npv_gap),
            ]
            for name, case in cases.items()
        ],
        unit="NT$ thousand",
    )


def difference_map(name: str) -> Heatmap:
    """The computed less the published compound value, over the published grid."""
    project = example(name).project
    case = compare(name)
    rates = PUBLISHED_RATES.levels
    volatilities = PUBLISHED_VOLATILITIES.levels
    gaps = case.sound.pivot(index="rate", columns="volatility", values="gap")
    return Heatmap(
        f"validation-{name}",
        f"{project.name}: sound cells agree to within {_bound(case.sound.gap)}",
        "Crosses are flagged cells, which are left out. A blank column was not published.",
        x=driver_scale(project, "volatility"),
        y=driver_scale(project, "rate"),
        scale=Scale(f"Computed less published ({Money.of(project).unit})", decimals=1),
        xs=volatilities,
        ys=rates,
        values=np.asarray(gaps.reindex(index=rates, columns=volatilities)),
        flagged=list(zip(case.flagged.volatility, case.flagged.rate, strict=True)),
    )


def cells_table(name: str, *, flagged: bool) -> Table:
    """Every flagged cell of a published example, or else every sound one."""
    if flagged:
        cells = compare(name).flagged
        noun = "flagged cell"
        note = (
            "“misread” has one digit wrong in the available copy. “misprint” is out of line in the "
            "source itself, whatever the model."
        )
    else:
        cells = compare(name).sound
        noun = "sound cell"
        note = ""
    columns: dict[str, list[str]] = {
        "Rate": [percent(rate, 1) for rate in cells.rate],
        "Volatility": [percent(volatility, 0) for volatility in cells.volatility],
        "Status": list(cells.status),
        "Published": [number(value) for value in cells.compound_value_published],
        "Computed": [number(value) for value in cells.compound_value],
        "Difference": [number(gap) for gap in cells.gap],
        "Published NPV": [number(npv) for npv in cells.npv_published],
        "Computed NPV": [number(npv) for npv in cells.npv],
    }
    return Table(
        figures.counted(len(cells), noun),
        f"Published, Computed and Difference are of the compound value. {note}".strip(),
        headings=list(columns),
        rows=[list(row) for row in zip(*columns.values(), strict=True)],
        unit=Money.of(example(name).project).unit,
        label_columns=2,
    )


def _bound(gaps: "pd.Series[float]") -> str:
    """Rounded up, so that "within" is true."""
    return number(np.ceil(gaps.abs().max() * 10) / 10, 1)


def office_table() -> Table:
    """The debt tree's mezzanine yields beside the published ones, for each senior share."""
    rows = []
    gaps = []
    for senior_share, published in PUBLISHED_YIELDS.items():
        computed = office_case(senior_share).mezzanine_yield
        rows.append([percent(senior_share, 0), percent(published), percent(computed)])
        gaps.append(abs(computed - published))
    basis_points = np.ceil(max(gaps) * 1e4)
    return Table(
        f"The debt tree matches a published office case to {number(basis_points / 100, 2)} "
        "point of yield",
        "From Ho and Calero Cuervo (2020), doi:10.22158/jepf.v6n3p65. The paper's tree pays more "
        "at default nodes than its own income formula gives, so its yields are a little higher.",
        headings=["Senior share", "Published mezzanine yield", "Computed"],
        rows=rows,
    )
