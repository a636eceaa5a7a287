"""Editors for the heatmap's axes, the tornado's swings and the simulation's size."""

from dataclasses import replace
from functools import partial
from typing import Literal

from valuation.content.names import DRIVER_MEANINGS, DRIVER_NAMES, in_sentence
from valuation.model.levels import TERM_DRIVERS, YEAR_DRIVERS, Driver, shown_drivers
from valuation.ui.components.form import group
from valuation.ui.editors import fields
from valuation.ui.editors.what_ifs import delayed_phase
from valuation.ui.state.bindings import Binding, at, setting, written
from valuation.ui.state.current import current
from valuation.workspace import Workspace


def driver(label: str, side: Literal["rows", "columns"]) -> None:
    def change(workspace: Workspace, chosen: Driver) -> Workspace:
        now = workspace.sensitivity
        own, other = (now.rows, now.columns) if side == "rows" else (now.columns, now.rows)
        other = own if chosen == other else other  # picking the other side's driver swaps them
        rows, columns = (chosen, other) if side == "rows" else (other, chosen)
        return replace(workspace, sensitivity=replace(now, rows=rows, columns=columns))

    binding = replace(at(f"sensitivity.{side}"), change=change)
    # A saved project may have an axis that is no longer offered.
    names = {d: DRIVER_NAMES[d] for d in (*shown_drivers(current().project), binding.value)}
    fields.choice(label, binding, names, help=DRIVER_MEANINGS[binding.value])


def ranges(workspace: Workspace) -> None:
    def change(driver: Driver, part: str, workspace: Workspace, level: float) -> Workspace:
        return workspace.with_axis(written(workspace.axis(driver), part, float(level)))

    chosen = workspace.sensitivity
    with group("ranges", "row"):
        for driver in (chosen.rows, chosen.columns):
            for part, word in {"start": "from", "stop": "to", "step": "step"}.items():
                level = getattr(workspace.axis(driver), part)
                binding = Binding(f"range.{driver}.{part}", level, partial(change, driver, part))
                fields.number(f"{DRIVER_NAMES[driver]} {word}", binding, _kind(driver))
        if "delay" in (chosen.rows, chosen.columns):
            delayed_phase(workspace, "First phase delayed")
        usual = setting("sensitivity.ranges", ())
        fields.action("Back to the usual ranges", "usual-ranges", usual, outdates="range.")


def swings(workspace: Workspace) -> None:
    with group("swings", "row"):
        for driver in shown_drivers(workspace.project):
            if driver in TERM_DRIVERS or driver == "stop_penalty":
                continue
            label = DRIVER_NAMES[driver] + " (years)" * (driver in YEAR_DRIVERS)
            size = workspace.sensitivity.swings.size(driver)
            binding = replace(at(f"sensitivity.swings.{driver}"), value=size)
            fields.number(f"Swing of {in_sentence(label)}", binding, _kind(driver))
        if workspace.project.has_terms:
            fields.number("Swing of each term (points)", at("sensitivity.swings.terms"), "percent")
        delayed_phase(workspace, "First phase delayed")


def simulation() -> None:
    fields.number("Paths", at("simulation.paths"), "whole", step=50_000)
    fields.number("Seed", at("simulation.seed"), "whole")


def _kind(driver: Driver) -> Literal["whole", "percent"]:
    return "whole" if driver in YEAR_DRIVERS else "percent"
