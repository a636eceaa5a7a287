"""Editors for the heatmap's axes and the tornado's swings."""

from dataclasses import replace
from functools import partial
from typing import Literal

import streamlit as st

from valuation.content.terms import DRIVER_MEANINGS, DRIVER_NAMES
from valuation.model.cases import DRIVERS, YEAR_DRIVERS, Driver
from valuation.ui import fields
from valuation.ui.fields import Binding, at
from valuation.workspace import Workspace


def driver(label: str, side: Literal["rows", "columns"]) -> None:
    def change(workspace: Workspace, chosen: Driver) -> Workspace:
        now = workspace.sensitivity
        own, other = (now.rows, now.columns) if side == "rows" else (now.columns, now.rows)
        other = own if chosen == other else other  # picking the other side's driver swaps them
        rows, columns = (chosen, other) if side == "rows" else (other, chosen)
        return replace(workspace, sensitivity=replace(now, rows=rows, columns=columns))

    binding = replace(at(f"sensitivity.{side}"), change=change)
    fields.choice(label, binding, DRIVER_NAMES, help=DRIVER_MEANINGS[binding.value])


def ranges(workspace: Workspace) -> None:
    def change(driver: Driver, part: str, workspace: Workspace, level: float) -> Workspace:
        return workspace.with_axis(fields.written(workspace.axis(driver), part, float(level)))

    chosen = workspace.sensitivity
    for driver in (chosen.rows, chosen.columns):
        labels = {"start": f"{DRIVER_NAMES[driver]} from", "stop": "To", "step": "Step"}
        for column, (part, label) in zip(st.columns(3, width=560), labels.items(), strict=True):
            level = getattr(workspace.axis(driver), part)
            with column:
                binding = Binding(f"range.{driver}.{part}", level, partial(change, driver, part))
                fields.number(label, binding, _kind(driver))
    names = [phase.name for phase in workspace.project.phases]
    delayed = replace(at("sensitivity.delay_from"), value=names[workspace.delay_from])
    fields.choice(
        "A delay moves this phase and all after it", delayed, {name: name for name in names}
    )
    fields.action(
        "Back to the usual ranges",
        "usual-ranges",
        fields.setting("sensitivity.ranges", ()),
        outdates="range.",
    )


def swings() -> None:
    cells = [cell for _ in range(2) for cell in st.columns(len(DRIVERS) // 2)]
    for cell, driver in zip(cells, DRIVERS, strict=True):
        label = DRIVER_NAMES[driver] + " (years)" * (driver in YEAR_DRIVERS)
        with cell:
            fields.number(
                label,
                at(f"sensitivity.swings.{driver}"),
                _kind(driver),
                help=DRIVER_MEANINGS[driver],
            )


def _kind(driver: Driver) -> Literal["whole", "percent"]:
    return "whole" if driver in YEAR_DRIVERS else "percent"
